//! What the user sees when Vec3 itself fails: a panic, a crash, or no memory for Rust's own values.
//!
//! Each first flushes what the program has printed. A library must leave all this to its host.

use std::io::{self, Write};
use std::sync::Once;
use std::{env, mem, panic, ptr};

use super::context::CONTEXT;
use super::{room, system};
use crate::{output, pool};

/// The same as Rust gives a panic that reaches `main`.
const INTERNAL_ERROR_CODE: i32 = 101;

const REQUEST: &str = concat!(
    "This is a fault in Vec3 ",
    env!("CARGO_PKG_VERSION"),
    ". Please report it, with the program and the command that ran it.\n"
);

static REPORTING: Once = Once::new();

/// For the owner of the process. With `RUST_BACKTRACE=full`, a panic stays as Rust shows it.
pub fn report_faults() {
    REPORTING.call_once(|| {
        if env::var_os("RUST_BACKTRACE").is_none_or(|value| value != "full") {
            panic::set_hook(Box::new(on_panic));
        }
        // SAFETY: the handler makes only calls that are safe in one, and a zeroed action is valid.
        unsafe {
            let mut action: libc::sigaction = mem::zeroed();
            action.sa_sigaction = on_crash as *const () as usize;
            action.sa_flags = libc::SA_ONSTACK | libc::SA_RESETHAND;
            for signal in [libc::SIGABRT, libc::SIGBUS, libc::SIGILL, libc::SIGSEGV] {
                libc::sigaction(signal, &action, ptr::null_mut());
            }
            // A write beyond `ulimit -f` then fails as one to a full disk does.
            libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
        }
    });
}

fn on_panic(panic: &panic::PanicHookInfo) {
    output::salvage();
    let cause = panic.payload_as_str().and_then(|text| text.lines().next()).unwrap_or("a panic");
    let place = panic.location().map(|place| format!(" ({}:{})", place.file(), place.line()));
    // With standard error closed, the exit code is all that can be said.
    let _ = write!(io::stderr(), "internal error: {cause:.300}{}\n{REQUEST}", place.unwrap_or_default());
    // Nothing can unwind through compiled code, but a session or a server outlives a panic of the compiler.
    let is_running = pool::is_worker() || CONTEXT.with(|context| !context.way_out.get().is_null());
    if is_running || cfg!(panic = "abort") {
        system::exit_at_once(INTERNAL_ERROR_CODE);
    }
}

/// It neither waits nor allocates.
fn tell(text: &str) {
    drop(system::write_all(libc::STDERR_FILENO, text.as_bytes()));
}

/// Returns only where faults are the host's to report.
#[cold]
pub fn on_lack_of_memory() {
    if REPORTING.is_completed() {
        output::salvage();
        tell("error: out of memory\n");
        system::exit_at_once(1);
    }
}

extern "C" fn on_crash(signal: libc::c_int) {
    output::salvage();
    tell("internal error: the process has crashed\n");
    if room::memory_limit().is_some() {
        tell(
            "The limit on its memory (`ulimit`) may leave too little stack. If it crashes without one too:\n",
        );
    }
    tell(REQUEST);
    // SAFETY: the default action is back, and ends the process as a debugger or a shell expects.
    unsafe { libc::raise(signal) };
}

#[cfg(test)]
mod tests {
    use std::process::Command;

    use super::*;

    /// The test runs itself again, to panic in a process of its own.
    #[test]
    fn a_panic_asks_for_a_report_and_keeps_the_output() {
        if env::var_os("PANIC_NOW").is_some() {
            report_faults();
            output::write("printed before\n").unwrap();
            panic!("an invariant is broken\nin many lines");
        }
        let mut child = Command::new(env::current_exe().unwrap());
        child.args(["--nocapture", "a_panic_asks"]).envs([("PANIC_NOW", "1"), ("RUST_BACKTRACE", "1")]);
        let ended = child.output().unwrap();
        let [stdout, stderr] = [ended.stdout, ended.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert!(stdout.contains("printed before\n"), "{stdout}");
        let (cause, rest) = stderr.split_once('\n').unwrap();
        assert!(
            cause.starts_with("internal error: an invariant is broken (") && cause.contains("faults.rs:")
        );
        assert!(rest.starts_with(REQUEST) && !rest.contains("backtrace"), "{stderr}");
    }
}
