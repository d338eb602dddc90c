//! Lazy values and promises: which thread computes one, and what the others find.
//!
//! After its references a suspension has two words, its state and a detail.
//!
//! | state | detail |
//! | --- | --- |
//! | `PENDING`, with a task's ticket above the tag | the closure's code |
//! | the thread that computes it, with `AWAITED` if another sleeps | what that thread began before |
//! | `READY`, or `READY_SHARED` | |
//! | `FAILED` | the address of the reason |
//!
//! A promise has a third: its task's own random stream, so that what a task draws does not depend on
//! the thread that runs it. While it runs, the word keeps that thread's stream.

use std::ptr;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed};
use std::sync::atomic::{AtomicU64, AtomicUsize};

use super::context::{CONTEXT, is_interrupted, this_thread};
use super::heap::{self, Object};
use super::run::Run;
use super::{shared, waiting};
use crate::failure::{Outcome, Stop};
use crate::layout;
use crate::random;

const TAG_BITS: u32 = 3;
const TAG: usize = (1 << TAG_BITS) - 1;
pub const AWAITED: usize = 1;
const READY: usize = layout::READY as usize;
/// Compiled code does not know this state, so it asks the runtime, whose load is ordered.
const READY_SHARED: usize = 3;
const FAILED: usize = 4;
const PENDING: usize = layout::PENDING as usize;

/// The thread that computes a suspension in this state.
pub fn computing_thread(state: usize) -> Option<usize> {
    (state & TAG <= AWAITED).then_some(state & !AWAITED)
}

/// Owns its environment.
pub struct Closure {
    pub code: i64,
    pub environment: Object,
}

pub enum Begun {
    /// This thread must call it, store the result and finish.
    Closure(Closure),
    Ready,
    Failed(&'static Stop),
}

#[derive(Clone, Copy)]
pub struct Suspension(Object);

impl Suspension {
    /// # Safety
    /// The object is a suspension. It stays alive while it is used, and from when it is begun until
    /// it has finished or failed.
    #[inline]
    pub unsafe fn at(object: Object) -> Suspension {
        Suspension(object)
    }

    #[inline]
    fn words(&self) -> &[AtomicUsize; 2] {
        // SAFETY: the suspension is alive, and these words follow its references.
        unsafe { &*self.0.add(1 + (*self.0).layout.references()).cast() }
    }

    #[inline]
    fn state(&self) -> &AtomicUsize {
        &self.words()[0]
    }

    #[inline]
    fn detail(&self) -> &AtomicUsize {
        &self.words()[1]
    }

    #[inline]
    fn is_shared(self) -> bool {
        // SAFETY: the suspension is alive.
        unsafe { heap::count(self.0) < 0 }
    }

    /// No other thread has seen it yet.
    pub fn note_shared(self) {
        if self.state().load(Relaxed) == READY {
            self.state().store(READY_SHARED, Relaxed);
        }
    }

    /// Gives a new promise its place in the queue.
    pub fn prepare_task(self, ticket: usize) {
        self.state().store(ticket << TAG_BITS | PENDING, Relaxed);
    }

    /// Gives a new promise its random stream.
    pub fn seed_random_stream(self) {
        if let Some(stream) = self.random_stream() {
            stream.store(random::draw(), Relaxed);
        }
    }

    fn random_stream(&self) -> Option<&AtomicU64> {
        // SAFETY: the suspension is alive, and a promise has this word after the other two.
        unsafe {
            let layout = (*self.0).layout;
            layout.is_promise().then(|| &*self.0.add(3 + layout.references()).cast())
        }
    }

    fn exchange_random_streams(self) {
        if let Some(stream) = self.random_stream() {
            stream.store(random::switch_stream(stream.load(Relaxed)), Relaxed);
        }
    }

    /// Takes the closure out, unless some thread has.
    #[inline]
    pub fn try_begin(self) -> Option<Closure> {
        let state = self.state().load(Relaxed);
        if state & TAG != PENDING {
            return None;
        }
        if self.is_shared() {
            self.state().compare_exchange(state, this_thread(), Acquire, Relaxed).ok()?;
            self.exchange_random_streams();
        } else {
            self.state().store(this_thread(), Relaxed);
        }
        let code = self.detail().load(Relaxed) as i64;
        let before = CONTEXT.with(|context| context.computing.replace(self.0));
        self.detail().store(before.expose_provenance(), Relaxed);
        // SAFETY: the environment is the first reference, and only this thread has won it.
        let environment = unsafe { self.0.add(1).cast::<Object>().replace(heap::nil()) };
        Some(Closure { code, environment })
    }

    /// Waits if another thread is computing it.
    #[inline]
    pub fn begin(self) -> Outcome<Begun> {
        let ticket = self.state().load(Relaxed) >> TAG_BITS;
        let Some(closure) = self.try_begin() else { return self.outcome() };
        if ticket != 0 {
            Run::withdraw(ticket);
        }
        Ok(Begun::Closure(closure))
    }

    #[inline(never)]
    fn outcome(self) -> Outcome<Begun> {
        if computing_thread(self.state().load(Relaxed)).is_some() {
            waiting::wait(self.state())?;
        }
        if self.state().load(Acquire) != FAILED {
            return Ok(Begun::Ready);
        }
        // SAFETY: `fail_unfinished` put there a reason that is never freed.
        match unsafe { &*ptr::with_exposed_provenance(self.detail().load(Relaxed)) } {
            Stop::Interrupted if is_interrupted() => Err(Stop::Interrupted),
            Stop::Interrupted => {
                Err(Stop::error("this value has no result: its computation was interrupted"))
            }
            stop => Ok(Begun::Failed(stop)),
        }
    }

    /// # Safety
    /// This thread began it, and has stored its result.
    #[inline]
    pub unsafe fn finish(self) {
        self.unlink();
        if self.is_shared() {
            // SAFETY: the result is complete, and no other thread looks at it yet.
            unsafe { heap::each_reference(self.0, |part| shared::share(part)) };
            self.exchange_random_streams();
            self.publish(READY_SHARED);
        } else {
            self.state().store(READY, Relaxed);
        }
    }

    fn begun_before(self) -> Object {
        ptr::with_exposed_provenance_mut(self.detail().load(Relaxed))
    }

    /// Takes it off this thread's chain, where only knots can stand before it.
    #[inline]
    fn unlink(self) {
        let mut later = Suspension(CONTEXT.with(|context| context.computing.get()));
        if later.0 == self.0 {
            return CONTEXT.with(|context| context.computing.set(self.begun_before()));
        }
        while later.begun_before() != self.0 {
            later = Suspension(later.begun_before());
        }
        later.detail().store(self.detail().load(Relaxed), Relaxed);
    }

    fn publish(self, state: usize) {
        if self.state().swap(state, AcqRel) & AWAITED != 0 {
            waiting::wake_all();
        }
    }
}

/// Fails every suspension that this thread has begun and will now never finish. Like the other
/// objects of a failed computation, they and their reason are never freed.
pub fn fail_unfinished(reason: impl FnOnce() -> Stop) {
    let mut next = CONTEXT.with(|context| context.computing.replace(ptr::null_mut()));
    if next.is_null() {
        return;
    }
    let reason = Box::into_raw(Box::new(reason())).expose_provenance();
    while !next.is_null() {
        let suspension = Suspension(next);
        next = suspension.begun_before();
        suspension.detail().store(reason, Relaxed);
        suspension.publish(FAILED);
    }
}
