//! What the thread that hears the window must know of the running job.

use std::process::ChildStdin;
use std::sync::mpsc::Sender;
use std::sync::{Mutex, MutexGuard, PoisonError};

use rustix::process::Pid;

pub struct Running {
    /// The number of jobs that have ended.
    pub ended: usize,
    pub is_interrupted: bool,
    /// The thread that waits for a line of input.
    pub reader: Option<Sender<String>>,
    /// The executable that the C backend has made, while nothing has waited for it.
    pub executable: Option<(Pid, ChildStdin)>,
}

static RUNNING: Mutex<Running> =
    Mutex::new(Running { ended: 0, is_interrupted: false, reader: None, executable: None });

pub fn running() -> MutexGuard<'static, Running> {
    RUNNING.lock().unwrap_or_else(PoisonError::into_inner)
}
