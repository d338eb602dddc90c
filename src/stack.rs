//! Threads with a large stack. The compiler recurses over trees, and a long chain of operators is a
//! deep one.

use std::panic;
use std::sync::{Arc, Mutex};
use std::thread::{self, Builder, JoinHandle};

use crate::Error;

/// Only the pages that are touched take memory.
fn largest<T>(spawn: impl Fn(Builder) -> std::io::Result<T>) -> Result<T, Error> {
    let started =
        vec3_runtime::compiler_stack_sizes().find_map(|size| spawn(Builder::new().stack_size(size)).ok());
    started.ok_or_else(|| Error::environment("cannot start a thread"))
}

/// Waits for the work to end.
pub fn run<T: Send>(work: impl Fn() -> Result<T, Error> + Sync) -> Result<T, Error> {
    thread::scope(|scope| {
        let worker = largest(|builder| builder.spawn_scoped(scope, &work))?;
        worker.join().unwrap_or_else(|payload| panic::resume_unwind(payload))
    })
}

pub fn spawn(work: impl FnOnce() + Send + 'static) -> Result<JoinHandle<()>, Error> {
    // A thread that fails to start takes its closure with it, so each attempt gets only a share.
    let shared = Arc::new(Mutex::new(Some(work)));
    largest(|builder| {
        let shared = shared.clone();
        builder.spawn(move || shared.lock().ok().and_then(|mut work| work.take()).map_or((), |work| work()))
    })
}
