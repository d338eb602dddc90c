//! One run of a program, or of a session's entry: its main thread and its tasks.
//!
//! Tasks wait in the run's own queue, which threads of the pool drain. A thread that awaits a task
//! can thus withdraw it, and the result is not kept alive until the pool gets round to it.

use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, HashSet};
use std::ptr;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

use super::context::{CONTEXT, RAISED, live_objects, this_thread};
use super::entry::{self, Start};
use super::heap::{self, Object};
use super::suspension::{self, Closure, Suspension};
use super::system::Stack;
use super::{shared, waiting};
use crate::failure::{Outcome, Stop};
use crate::keyboard::Keyboard;
use crate::{pool, world};

pub struct Run {
    entry: Start,
    arguments: Arc<[String]>,
    /// Whether the process ends with it, so that its threads need not be stopped.
    owns_process: bool,
    /// Set in a session.
    pub keyboard: Option<Keyboard>,
    state: Mutex<State>,
    became_idle: Condvar,
}

#[derive(Default)]
struct State {
    /// By their tickets.
    queue: BTreeMap<usize, Task>,
    /// How many threads of the pool have been asked to drain the queue.
    drainers: usize,
    /// How many tasks they have taken and not finished.
    busy: usize,
    /// The threads that are running compiled code.
    threads: Vec<usize>,
    /// Why all of them must stop.
    stop: Option<Stop>,
    /// The error of the earliest task that failed, with its ticket.
    failure: Option<(usize, Stop)>,
    /// Objects allocated less objects freed, on the pool's threads.
    live: isize,
    knots: Vec<Reference>,
}

impl State {
    fn has_tasks(&self) -> bool {
        self.busy > 0 || !self.queue.is_empty()
    }
}

/// Owns a count.
struct Reference(Object);

// SAFETY: a promise is shared, and a knot is looked at only when every other thread has finished.
unsafe impl Send for Reference {}

struct Task {
    promise: Reference,
    /// Takes the promise, and computes it.
    code: i64,
}

static RUNS: Mutex<Vec<Arc<Run>>> = Mutex::new(Vec::new());
static NEXT_TICKET: AtomicUsize = AtomicUsize::new(1);

thread_local! {
    static CURRENT: RefCell<Option<Arc<Run>>> = const { RefCell::new(None) };
    static ASSIGNMENT: Cell<Option<Task>> = const { Cell::new(None) };
    static HAS_SPAWNED: Cell<bool> = const { Cell::new(false) };
    /// A thread of the pool runs all its tasks on this.
    static TASK_STACK: Cell<Option<Stack>> = const { Cell::new(None) };
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Stops every entry of a session that is running in this process, with its tasks.
pub fn interrupt() {
    lock(&RUNS).iter().for_each(|run| run.stop(Stop::Interrupted));
}

/// The task that this thread has entered the program for.
pub fn take_assignment() -> Option<Closure> {
    ASSIGNMENT.take().map(|task| Closure { code: task.code, environment: task.promise.0 })
}

/// The cycle that a knot makes may outlive it, so the leak check keeps the knot to find the cycle by.
///
/// # Safety
/// The knot is live.
pub unsafe fn exempt_from_leak_check(knot: Object) {
    if entry::checks_leaks() {
        // SAFETY: the caller's promise.
        unsafe { heap::retain(knot) };
        lock(&Run::current().state).knots.push(Reference(knot));
    }
}

/// How many objects these keep alive, themselves included.
fn count_held(roots: &[Reference]) -> isize {
    let mut pending: Vec<Object> = roots.iter().map(|root| root.0).collect();
    let mut seen = HashSet::new();
    while let Some(object) = pending.pop() {
        // SAFETY: the roots keep all of these alive, and the run's threads have finished.
        unsafe {
            if heap::count(object) != 0 && seen.insert(object) {
                heap::each_reference(object, |child| pending.push(child));
            }
        }
    }
    seen.len() as isize
}

impl Run {
    /// # Safety
    /// `entry` was compiled from verified low IR, and can be called until [`Run::main`] returns.
    pub unsafe fn new(entry: Start, arguments: Vec<String>, owns_process: bool) -> Arc<Run> {
        let (state, became_idle) = Default::default();
        Arc::new(Run {
            entry,
            arguments: arguments.into(),
            owns_process,
            keyboard: Keyboard::attached(),
            state,
            became_idle,
        })
    }

    pub fn current() -> Arc<Run> {
        CURRENT.with_borrow(Option::clone).expect("compiled code runs only within a run")
    }

    /// Runs the program and waits for its tasks. Gives the number of objects that they leaked.
    pub fn main(self: Arc<Run>) -> Outcome<usize> {
        let (stack, live) = (Stack::new(1)?, live_objects());
        lock(&RUNS).push(self.clone());
        if let Err(stop) = self.execute(stack) {
            self.stop(stop);
        }
        let ending = self.settle();
        lock(&RUNS).retain(|run| !Arc::ptr_eq(run, &self));
        let state = lock(&self.state);
        ending.map(|()| (live_objects() + state.live - count_held(&state.knots)).abs_diff(live))
    }

    /// Makes it the run of the tasks that this thread's calls of a library start.
    pub fn adopt_this_thread(self: Arc<Run>) {
        CURRENT.set(Some(self));
    }

    /// Settles a call of a library, at no cost if it started no task.
    pub fn settle_call() -> Outcome<()> {
        if HAS_SPAWNED.get() { Run::current().settle() } else { Ok(()) }
    }

    /// Waits for the tasks, and takes what went wrong in the run so far.
    fn settle(&self) -> Outcome<()> {
        HAS_SPAWNED.set(false);
        self.wait_for_tasks();
        let mut state = lock(&self.state);
        // Had the main thread awaited a task that failed, it would have failed too.
        state.stop.take().or(state.failure.take().map(|(_, error)| error)).map_or(Ok(()), Err)
    }

    /// Enters the program on this thread.
    fn execute(self: &Arc<Run>, stack: Stack) -> Outcome<Stack> {
        let thread = this_thread();
        {
            let mut state = lock(&self.state);
            if state.stop.is_some() {
                return Err(Stop::Interrupted);
            }
            CONTEXT.with(|context| context.stack_limit.store(stack.checked_limit(), Relaxed));
            state.threads.push(thread);
        }
        CURRENT.set(Some(self.clone()));
        world::set_arguments(self.arguments.clone());
        // SAFETY: the promise that was made to `new`, and the limit is this stack's.
        let ending = unsafe { entry::execute(self.entry, stack) };
        CURRENT.set(None);
        lock(&self.state).threads.retain(|&other| other != thread);
        suspension::fail_unfinished(|| ending.as_ref().err().cloned().unwrap_or_else(Stop::needs_itself));
        ending
    }

    /// Makes every thread leave at its next check. The first reason stands.
    fn stop(&self, reason: Stop) {
        let mut state = lock(&self.state);
        if self.owns_process && state.has_tasks() {
            entry::end_process(reason);
        }
        state.stop.get_or_insert(reason);
        for &thread in &state.threads {
            // SAFETY: this is the address of a thread's stack limit, and a thread takes it off the
            // list before it ends.
            unsafe { &*ptr::with_exposed_provenance::<AtomicUsize>(thread) }.store(RAISED, Relaxed);
        }
        drop(state);
        waiting::wake_all();
    }

    /// For the main thread, when it has nothing else left to do.
    pub fn wait_for_tasks(&self) {
        // A task may be waiting for a knot that was never tied.
        suspension::fail_unfinished(Stop::needs_itself);
        drop(self.became_idle.wait_while(lock(&self.state), |state| state.has_tasks()));
    }

    pub fn has_tasks(&self) -> bool {
        lock(&self.state).has_tasks()
    }

    /// Sleeps until there are no tasks, or one has failed.
    pub fn leave_tasks_to_pool(&self) {
        drop(
            self.became_idle
                .wait_while(lock(&self.state), |state| state.has_tasks() && state.failure.is_none()),
        );
    }

    /// # Safety
    /// `promise` is a new suspension, and `code` is the address of a function that computes it.
    pub unsafe fn spawn(self: Arc<Run>, promise: Object, code: i64) -> Outcome<()> {
        let (pool, ticket) = (pool::pool()?, NEXT_TICKET.fetch_add(1, Relaxed));
        // SAFETY: the caller's promise.
        unsafe {
            Suspension::at(promise).prepare_task(ticket);
            heap::retain(promise);
            shared::share(promise);
        }
        HAS_SPAWNED.set(true);
        let mut state = lock(&self.state);
        state.queue.insert(ticket, Task { promise: Reference(promise), code });
        if state.drainers < pool.current_num_threads() {
            state.drainers += 1;
            drop(state);
            pool.spawn(move || self.drain());
        }
        Ok(())
    }

    /// Takes a task that this thread has begun out of the queue.
    #[inline(never)]
    pub fn withdraw(ticket: usize) {
        let task = lock(&Run::current().state).queue.remove(&ticket);
        if let Some(task) = task {
            // SAFETY: the queue owned this reference.
            unsafe { heap::release(task.promise.0) };
        }
    }

    fn drain(self: Arc<Run>) {
        let mut state = lock(&self.state);
        while let Some((ticket, task)) = state.queue.pop_first() {
            state.busy += 1;
            drop(state);
            let live = live_objects();
            let error = match self.perform(task) {
                Ok(()) => None,
                Err(error @ Stop::Error(_)) => Some(error),
                Err(stop) => {
                    self.stop(stop);
                    None
                }
            };
            state = lock(&self.state);
            if let Some(error) = error
                && state.failure.as_ref().is_none_or(|&(earliest, _)| ticket < earliest)
            {
                state.failure = Some((ticket, error));
                self.became_idle.notify_all();
            }
            state.live += live_objects() - live;
            state.busy -= 1;
        }
        state.drainers -= 1;
        if state.busy == 0 {
            self.became_idle.notify_all();
        }
    }

    fn perform(self: &Arc<Run>, task: Task) -> Outcome<()> {
        ASSIGNMENT.set(Some(task));
        let stack = TASK_STACK.take().map_or_else(|| Stack::new(pool::pool()?.current_num_threads()), Ok);
        let ending = stack.and_then(|stack| self.execute(stack)).map(|stack| TASK_STACK.set(Some(stack)));
        if let (Some(never_started), Err(stop)) = (ASSIGNMENT.take(), &ending) {
            // SAFETY: the task owns a reference to its promise, and never gives it up.
            if unsafe { Suspension::at(never_started.promise.0) }.try_begin().is_none() {
                return Ok(());
            }
            suspension::fail_unfinished(|| stop.clone());
        }
        ending
    }
}
