//! Buffered standard output, which Ctrl-C can flush, or a host that takes its place.

use std::io::{self, ErrorKind, IsTerminal};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use crate::failure::{Outcome, Stop};
use crate::value::system;

const CAPACITY: usize = 1 << 15;
pub const INTERRUPTED_CODE: i32 = 130;

/// Takes each line that a program prints, as it is printed. An error becomes the program's.
pub type TextHost = Arc<dyn Fn(&str) -> Result<(), String> + Send + Sync>;

static HOST: Mutex<Option<TextHost>> = Mutex::new(None);
/// Spares a program without a host a second lock for each line.
static HAS_HOST: AtomicBool = AtomicBool::new(false);
static PENDING: Mutex<Vec<u8>> = Mutex::new(Vec::new());
static INTERRUPTED: AtomicBool = AtomicBool::new(false);
static IS_GUEST: AtomicBool = AtomicBool::new(false);
static TERMINAL: LazyLock<bool> = LazyLock::new(|| io::stdout().is_terminal());

/// With `None`, text goes to standard output.
pub fn set_text_host(host: Option<TextHost>) {
    let mut current = HOST.lock().unwrap_or_else(PoisonError::into_inner);
    HAS_HOST.store(host.is_some(), Ordering::Relaxed);
    *current = host;
}

fn host() -> Option<TextHost> {
    HAS_HOST.load(Ordering::Relaxed).then(|| HOST.lock().unwrap_or_else(PoisonError::into_inner).clone())?
}

pub fn write(line: &str) -> Outcome<()> {
    if let Some(host) = host() {
        return host(line).map_err(Stop::error);
    }
    with_pending(|pending| {
        pending.extend_from_slice(line.as_bytes());
        let is_due = *TERMINAL || IS_GUEST.load(Ordering::Relaxed) || pending.len() >= CAPACITY;
        if is_due { drain(pending) } else { Ok(()) }
    })
}

/// For a library, which cannot know when its host will end.
pub fn flush_each_line() {
    IS_GUEST.store(true, Ordering::Relaxed);
}

pub fn flush() -> Outcome<()> {
    with_pending(drain)
}

/// Flushes and ends the process, though other threads may still print or want to end it too.
/// `report` is told how the flush went, and gives the exit code.
pub fn end_process(report: impl FnOnce(Outcome<()>) -> i32) -> ! {
    let mut pending = PENDING.lock().unwrap_or_else(PoisonError::into_inner);
    system::exit_at_once(report(drain(&mut pending)))
}

/// Flushes and ends the process. This runs in a signal handler, so it neither waits nor allocates:
/// if the buffer is in use, its user comes back here when it is done. A second Ctrl-C gives up on
/// a reader that takes nothing.
pub fn interrupt() {
    if INTERRUPTED.swap(true, Ordering::SeqCst) {
        system::exit_at_once(INTERRUPTED_CODE);
    }
    finish_interrupt();
}

/// Writes what it can before a fault is reported, without waiting or allocating.
pub fn salvage() {
    if let Ok(mut pending) = PENDING.try_lock() {
        // The fault matters more than a failure of this.
        let _ = system::write_all(libc::STDOUT_FILENO, &pending);
        pending.clear();
    }
}

fn finish_interrupt() {
    if let Ok(pending) = PENDING.try_lock() {
        // Nobody is left to hear of a failure.
        let _ = system::write_all(libc::STDOUT_FILENO, &pending);
        system::exit_at_once(INTERRUPTED_CODE);
    }
}

fn with_pending(action: impl FnOnce(&mut Vec<u8>) -> Outcome<()>) -> Outcome<()> {
    let outcome = action(&mut PENDING.lock().unwrap_or_else(PoisonError::into_inner));
    if INTERRUPTED.load(Ordering::SeqCst) {
        finish_interrupt();
    }
    outcome
}

fn drain(pending: &mut Vec<u8>) -> Outcome<()> {
    let written = system::write_all(libc::STDOUT_FILENO, pending);
    pending.clear();
    written.map_err(|error| match error.kind() {
        ErrorKind::BrokenPipe => Stop::Exit(0),
        _ => Stop::error(format!("cannot write the output: {error}")),
    })
}
