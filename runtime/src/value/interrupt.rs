//! Stopping compiled code from another thread. Raising its stack limit makes its next check fail.

use std::ptr;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::context::CONTEXT;

const RAISED: usize = usize::MAX;

/// The address of the stack limit of each thread that runs a program.
static RUNNING: Mutex<Vec<usize>> = Mutex::new(Vec::new());

fn running() -> MutexGuard<'static, Vec<usize>> {
    RUNNING.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Stops every entry of a session that is running in this process.
pub fn interrupt() {
    for &limit in running().iter() {
        // SAFETY: a thread takes its address off the list before it ends.
        unsafe { &*ptr::with_exposed_provenance::<AtomicUsize>(limit) }.store(RAISED, Ordering::Relaxed);
    }
}

pub fn is_interrupted() -> bool {
    CONTEXT.with(|context| context.stack_limit.load(Ordering::Relaxed) == RAISED)
}

/// While it lives, this thread can be interrupted.
pub struct Interruptible(usize);

impl Interruptible {
    pub fn new() -> Self {
        let limit = CONTEXT.with(|context| context.stack_limit.as_ptr().expose_provenance());
        running().push(limit);
        Interruptible(limit)
    }
}

impl Drop for Interruptible {
    fn drop(&mut self) {
        running().retain(|&limit| limit != self.0);
    }
}
