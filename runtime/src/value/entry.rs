//! The way into compiled code, and the way out of it when it fails.
//!
//! A program runs as a coroutine on a stack of its own. To fail is to suspend it and never resume.
//! Only compiled frames and one wrapper are on that stack then, and they own nothing that Rust
//! would drop.

use std::ffi::{CStr, c_char, c_int, c_void};
use std::io::{self, IsTerminal, Write};
use std::sync::LazyLock;
use std::{env, ptr, slice};

use corosensei::{Coroutine, CoroutineResult, Yielder};

use super::context::CONTEXT;
use super::run::Run;
use super::system::{self, Stack};
use crate::failure::{Outcome, Place, Stop};
use crate::layout::SiteRecord;
use crate::output;

/// A compiled program. It takes its thread's context.
pub type Entry = unsafe extern "C" fn(context: *const c_void);

/// How each of a run's threads enters the program.
#[derive(Clone, Copy)]
pub enum Start {
    Native(Entry),
    /// An interpreter, which takes the context and this word.
    Interpreted(unsafe fn(*const c_void, u64), u64),
}

impl From<Entry> for Start {
    fn from(entry: Entry) -> Start {
        Start::Native(entry)
    }
}

/// What an executable's `main` calls, with its own two arguments and the program's [`Entry`].
pub const MAIN_SYMBOL: &str = "vec3_main";

/// Runs a program and its tasks, and flushes its output. Gives the number of objects that it left alive.
///
/// # Safety
/// `entry` was compiled from verified low IR.
pub unsafe fn run(entry: impl Into<Start>, arguments: Vec<String>) -> Result<usize, Stop> {
    // SAFETY: the caller's promise.
    let ending = unsafe { Run::new(entry.into(), arguments, false) }.main();
    after_flush(ending, output::flush())
}

/// Runs compiled code on a stack, to its end or its failure. Only an end gives the stack back, as an
/// overflow would have committed all of it.
///
/// # Safety
/// As for [`run`], and this thread's stack limit is that of `stack`, or raised.
pub unsafe fn execute(entry: Start, stack: Stack) -> Outcome<Stack> {
    let context = CONTEXT.with(|context| ptr::from_ref(context).cast());
    let mut program = Coroutine::with_stack(stack, move |way_out: &Yielder<(), Stop>, ()| {
        CONTEXT.with(|context| context.way_out.set(way_out));
        // SAFETY: the caller's promise.
        unsafe {
            match entry {
                Start::Native(entry) => entry(context),
                Start::Interpreted(interpret, word) => interpret(context, word),
            }
        }
    });
    let ending = program.resume(());
    crate::calculus::trace::reset();
    CONTEXT.with(|context| context.way_out.set(ptr::null()));
    match ending {
        CoroutineResult::Return(()) => Ok(program.into_stack()),
        CoroutineResult::Yield(stop) => {
            // SAFETY: no frame on the abandoned stack has anything to drop.
            unsafe { program.force_reset() };
            Err(stop)
        }
    }
}

/// A failure to flush matters unless the program has one of its own.
fn after_flush<T>(ending: Outcome<T>, flushed: Outcome<()>) -> Outcome<T> {
    match ending {
        Ok(_) | Err(Stop::Exit(0)) => flushed.and(ending),
        Err(_) => ending,
    }
}

/// Runs a program as all that this process does: handles Ctrl-C, checks for leaks if asked to,
/// reports any error, and gives the exit code.
///
/// # Safety
/// As for [`run`].
pub unsafe fn run_as_process(entry: impl Into<Start>, arguments: Vec<String>) -> i32 {
    system::take_over_process();
    super::faults::report_faults();
    // SAFETY: the caller's promise.
    let ending = unsafe { Run::new(entry.into(), arguments, true) }.main();
    report(match after_flush(ending, output::flush()) {
        Ok(live @ 1..) if checks_leaks() => Stop::leaked(live),
        Ok(_) => Stop::Exit(0),
        Err(stop) => stop,
    })
}

pub fn checks_leaks() -> bool {
    static CHECKS: LazyLock<bool> =
        LazyLock::new(|| env::var_os("VEC3_LEAK_CHECK").is_some_and(|v| v == "1"));
    *CHECKS
}

/// Ends a process in which other threads may be running compiled code that nothing can stop.
pub fn end_process(stop: Stop) -> ! {
    output::end_process(|flushed| after_flush(Err::<(), _>(stop), flushed).map_or_else(report, |()| 0))
}

/// Shows any error, and gives the exit code.
fn report(stop: Stop) -> i32 {
    match stop {
        Stop::Exit(code) => code,
        Stop::Interrupted => output::INTERRUPTED_CODE,
        Stop::Error(error) => {
            let colour = io::stderr().is_terminal() && env::var_os("NO_COLOR").is_none_or(|v| v.is_empty());
            // With standard error closed, the exit code is all that can be said.
            let _ = io::stderr().write_all(error.render(colour).as_bytes());
            1
        }
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn vec3_main(count: c_int, arguments: *const *const c_char, entry: Entry) -> c_int {
    // SAFETY: these are the arguments of C's `main`, and the compiler's own entry.
    unsafe {
        let arguments = slice::from_raw_parts(arguments, count as usize).iter().skip(1);
        let text = |&argument| CStr::from_ptr(argument).to_string_lossy().into_owned();
        run_as_process(entry, arguments.map(text).collect())
    }
}

/// Abandons the running program.
///
/// # Safety
/// Compiled code called the caller, which owns nothing. `site` is 0 or a [`SiteRecord`]'s address.
#[cold]
pub unsafe fn leave(mut stop: Stop, site: i64) -> ! {
    // SAFETY: the caller's promises; while compiled code runs, the way out is set.
    unsafe {
        if let (Stop::Error(error), 1..) = (&mut stop, site) {
            error.place = Some(place_at(site as *const u8));
        }
        super::trace::abandon(&mut stop);
        (*CONTEXT.with(|context| context.way_out.get())).suspend(stop);
    }
    unreachable!("a program that has stopped is never resumed")
}

/// # Safety
/// As for [`leave`].
#[inline]
pub unsafe fn or_leave<T>(outcome: Outcome<T>, site: i64) -> T {
    // SAFETY: the caller's promise.
    outcome.unwrap_or_else(|stop| unsafe { leave(stop, site) })
}

unsafe fn place_at(site: *const u8) -> Place {
    // SAFETY: the compiler laid out a record here, after its two strings.
    unsafe {
        let SiteRecord { file, excerpt, line, column, width, excerpt_offset } = *site.cast();
        let string = |distance: u32| string_at(site.sub(distance as usize)).to_owned();
        Place { file: string(file), line, column, width, excerpt: string(excerpt), excerpt_offset }
    }
}

/// # Safety
/// `start` is a string among the constants of a program that outlives the result.
pub unsafe fn string_at<'a>(start: *const u8) -> &'a str {
    // SAFETY: the caller's promise; the compiler copied the bytes from a `str`.
    unsafe {
        let length = start.cast::<u32>().read() as usize;
        str::from_utf8_unchecked(slice::from_raw_parts(start.add(4), length))
    }
}
