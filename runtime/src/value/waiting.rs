//! Sleeping until another thread has computed a suspension.
//!
//! A thread runs nothing on top of a computation but what that computation needs. So threads that
//! wait for each other in a ring have found a value that needs itself, and the last to join says so.

use std::ptr;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Acquire;
use std::sync::{Condvar, Mutex, PoisonError};

use super::context::{is_interrupted, this_thread};
use super::suspension::{AWAITED, computing_thread};
use crate::failure::{Outcome, Stop};

struct Sleeper {
    thread: usize,
    /// The address of the state that it waits on.
    state: usize,
}

static SLEEPERS: Mutex<Vec<Sleeper>> = Mutex::new(Vec::new());
static CHANGED: Condvar = Condvar::new();

/// Returns when no thread is computing the suspension that has this state.
pub fn wait(state: &AtomicUsize) -> Outcome<()> {
    let mut sleepers = SLEEPERS.lock().unwrap_or_else(PoisonError::into_inner);
    let thread = this_thread();
    while let Ok(seen) = state.try_update(Acquire, Acquire, |s| computing_thread(s).map(|_| s | AWAITED)) {
        if is_interrupted() {
            return Err(Stop::Interrupted);
        }
        let mut blockers = std::iter::successors(computing_thread(seen), |&other| blocker(&sleepers, other));
        if blockers.any(|other| other == thread) {
            return Err(Stop::needs_itself());
        }
        sleepers.push(Sleeper { thread, state: state.as_ptr().expose_provenance() });
        sleepers = CHANGED.wait(sleepers).unwrap_or_else(PoisonError::into_inner);
        sleepers.retain(|sleeper| sleeper.thread != thread);
    }
    Ok(())
}

/// The thread that `thread` is waiting for.
fn blocker(sleepers: &[Sleeper], thread: usize) -> Option<usize> {
    let sleeper = sleepers.iter().find(|sleeper| sleeper.thread == thread)?;
    // SAFETY: a sleeper keeps its suspension alive until it has taken itself off the list.
    computing_thread(unsafe { &*ptr::with_exposed_provenance::<AtomicUsize>(sleeper.state) }.load(Acquire))
}

pub fn wake_all() {
    // Whoever has decided to sleep is asleep by the time that the lock is free.
    drop(SLEEPERS.lock());
    CHANGED.notify_all();
}
