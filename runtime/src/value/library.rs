//! Calls from C into a library.
//!
//! An exported function puts its arguments in a [`Frame`] and calls `vec3_call`, which runs its code as
//! a coroutine on a stack that the thread keeps. One runtime may serve several libraries, so what
//! belongs to a library lies among its own globals.

use std::cell::{Cell, RefCell};
use std::ffi::{CString, c_char, c_void};
use std::sync::OnceLock;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed};
use std::sync::atomic::{AtomicPtr, AtomicU64};
use std::{hint, mem, ptr, thread};

use corosensei::{Coroutine, CoroutineResult, Yielder};

use super::context::{CONTEXT, Context};
use super::entry::{self, Entry};
use super::run::Run;
use super::system::Stack;
use super::{ledger, shared, suspension};
use crate::failure::{Outcome, Place, Stop};
use crate::{calculus, layout, output};

/// What an exported function calls, with its library's record, the [`Entry`], its code and its frame.
pub const CALL_SYMBOL: &str = "vec3_call";

/// What a library shows besides its exports. Each works for all the libraries of a process.
pub const INTERFACE_SYMBOLS: [&str; 3] = ["vec3_last_error", "vec3_free", "vec3_error_slot"];

/// Less than a program's, since many threads of the host may overflow theirs at once.
const STACK_SIZE: usize = 512 << 20;

/// Zeros until the first call.
#[repr(C)]
struct Library {
    top_level: AtomicPtr<OnceLock<Outcome<()>>>,
    /// Not 0 if it makes lazy values or tasks, through which a call's objects may reach other threads.
    suspends: AtomicU64,
}

/// The arguments follow it.
#[repr(C)]
struct Frame {
    result: u64,
    /// Null, or where the length of a list that is returned goes.
    length: *mut usize,
}

const _: () = assert!(size_of::<Library>() == layout::LIBRARY_SIZE as usize);
const _: () = assert!(mem::offset_of!(Library, suspends) == layout::LIBRARY_SUSPENDS as usize);
const _: () = assert!(size_of::<Frame>() == layout::FRAME_ARGUMENTS as usize);
const _: () = assert!(mem::offset_of!(Frame, length) == layout::FRAME_LENGTH as usize);

type Code = unsafe extern "C" fn(context: *const c_void, frame: *mut Frame);

/// What a thread keeps from one call to the next.
struct Caller {
    /// The one that it last called, whose top level has run.
    library: *const Library,
    stack: Stack,
    context: *const Context,
    error: *mut *const c_char,
    has_ledger: bool,
}

thread_local! {
    static CALLER: RefCell<Option<Caller>> = const { RefCell::new(None) };
    static ERROR: Cell<*const c_char> = const { Cell::new(ptr::null()) };
    /// The text that this runtime last put in the error slot.
    static MESSAGE: Message = const { Message(Cell::new(None)) };
}

struct Message(Cell<Option<CString>>);

impl Drop for Message {
    fn drop(&mut self) {
        // SAFETY: the slot is this thread's, and has no destructor.
        unsafe { *error_slot() = ptr::null() };
    }
}

#[unsafe(no_mangle)]
extern "C" fn vec3_error_slot() -> *mut *const c_char {
    ERROR.with(Cell::as_ptr)
}

/// A C program that links two libraries gets the `vec3_last_error` of the first. So each library lets
/// the linker choose the slot too, which a direct call would not.
fn error_slot() -> *mut *const c_char {
    hint::black_box(vec3_error_slot as extern "C" fn() -> _)()
}

#[unsafe(no_mangle)]
extern "C" fn vec3_last_error() -> *const c_char {
    // SAFETY: the slot is this thread's.
    unsafe { *error_slot() }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn vec3_free(result: *const c_void) {
    // SAFETY: the host gives back a result, which came from `malloc`, or null.
    unsafe { libc::free(result.cast_mut()) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn vec3_call(library: &Library, entry: Entry, code: Code, frame: *mut Frame) {
    // SAFETY: the compiler wrote the caller, and these are its library's own.
    unsafe {
        let attempt = CALLER.try_with(|caller| {
            match &mut *caller.try_borrow_mut().ok()? {
                Some(caller) if ptr::eq(caller.library, library) => caller.run(code, frame),
                other => attach_and_run(other, library, entry, code, frame),
            }
            Some(())
        });
        if attempt != Ok(Some(())) {
            call_apart(library, entry, code, frame);
        }
    }
}

#[inline(never)]
unsafe fn attach_and_run(
    caller: &mut Option<Caller>,
    library: &Library,
    entry: Entry,
    code: Code,
    frame: *mut Frame,
) {
    // SAFETY: as in `vec3_call`.
    unsafe {
        match attach(caller, library, entry) {
            Ok(caller) => caller.run(code, frame),
            Err(stop) => report(stop, frame),
        }
    }
}

/// Lends a new thread to one whose own state is gone, as it is in a handler of `atexit`.
#[cold]
unsafe fn call_apart(library: &Library, entry: Entry, code: Code, frame: *mut Frame) {
    let addresses = (ptr::from_ref(library).expose_provenance(), frame.expose_provenance());
    let started = thread::Builder::new().spawn(move || {
        let (library, frame) =
            (ptr::with_exposed_provenance(addresses.0), ptr::with_exposed_provenance_mut(addresses.1));
        // SAFETY: as in `vec3_call`, which waits for this thread.
        unsafe { attach_and_run(&mut None, &*library, entry, code, frame) };
        MESSAGE.with(|message| message.0.take())
    });
    // SAFETY: the slot is this thread's, and the frame is the caller's.
    unsafe {
        match started.map(|thread| thread.join().expect("the runtime does not panic")) {
            Ok(None) => *error_slot() = ptr::null(),
            Ok(Some(message)) => report(Stop::error(message.to_string_lossy()), frame),
            Err(cause) => report(Stop::error(format!("cannot start a thread: {cause}")), frame),
        }
    }
}

/// Makes this thread ready to call a library, and runs its top level unless some thread has.
unsafe fn attach<'a>(
    caller: &'a mut Option<Caller>,
    library: &Library,
    entry: Entry,
) -> Outcome<&'a mut Caller> {
    let run_top_level = || {
        // What the top level makes must outlive any ledger.
        *caller = None;
        output::flush_each_line();
        // SAFETY: the entry is a library's, which stays loaded.
        unsafe { entry::run(entry, Vec::new()) }.map(drop)
    };
    library.top_level().get_or_init(run_top_level).clone()?;
    let suspends = library.suspends.load(Relaxed) != 0;
    let caller = match caller {
        Some(caller) => caller,
        None => caller.insert(Caller::new(!suspends)?),
    };
    if suspends {
        ledger::abandon();
        caller.has_ledger = false;
    }
    // Only tasks need the run to be this library's own.
    if suspends || caller.library.is_null() {
        // SAFETY: as above.
        unsafe { Run::new(entry.into(), Vec::new(), false) }.adopt_this_thread();
    }
    caller.library = library;
    Ok(caller)
}

impl Library {
    fn top_level(&self) -> &OnceLock<Outcome<()>> {
        let mut known = self.top_level.load(Acquire);
        // SAFETY: the box that wins the race is never freed, and no other is ever seen.
        unsafe {
            if known.is_null() {
                let new = Box::into_raw(Box::default());
                known = self.top_level.compare_exchange(known, new, AcqRel, Acquire).map_or_else(
                    |winner| {
                        drop(Box::from_raw(new));
                        winner
                    },
                    |_| new,
                );
            }
            &*known
        }
    }
}

impl Caller {
    fn new(has_ledger: bool) -> Outcome<Caller> {
        let stack = Stack::of_at_most(STACK_SIZE, 1)?;
        let context = CONTEXT.with(|context| {
            context.stack_limit.store(stack.checked_limit(), Relaxed);
            ptr::from_ref(context)
        });
        if has_ledger {
            ledger::open();
        }
        Ok(Caller { library: ptr::null(), stack, context, error: error_slot(), has_ledger })
    }

    #[inline(always)]
    unsafe fn run(&mut self, code: Code, frame: *mut Frame) {
        // SAFETY: the context and the slot are this thread's, the limit is this stack's, and the
        // coroutine is over before its borrows are. A stack that is abandoned has nothing to drop.
        unsafe {
            let context = &*self.context;
            let body = move |way_out: &Yielder<(), Stop>, ()| {
                context.way_out.set(way_out);
                code(ptr::from_ref(context).cast(), frame);
            };
            let mut program = Coroutine::with_stack_unchecked(&mut self.stack, body);
            let ending = program.resume(());
            // To drop it would only cost a look at whether it must be unwound.
            mem::forget(program);
            *self.error = ptr::null();
            match ending {
                CoroutineResult::Yield(stop) => self.recover(stop, frame),
                _ if context.live.get() != 0 && self.has_ledger && entry::checks_leaks() => {
                    self.recover(Stop::leaked(context.live.get().unsigned_abs()), frame)
                }
                CoroutineResult::Return(()) => {}
            }
        }
    }

    #[cold]
    unsafe fn recover(&mut self, stop: Stop, frame: *mut Frame) {
        self.stack.give_back_pages();
        calculus::trace::reset();
        if self.has_ledger {
            // SAFETY: the call's objects could be reached only from the stack that it has left.
            unsafe { ledger::free_all() };
        } else {
            suspension::fail_unfinished(|| stop.clone());
            // Tasks may be reading the host's arrays. Their errors come second to this one.
            let _ = Run::settle_call();
        }
        // SAFETY: the frame is the caller's.
        unsafe { report(stop, frame) }
    }
}

impl Drop for Caller {
    fn drop(&mut self) {
        if self.has_ledger {
            // SAFETY: no call is in progress, and none leaves an object behind.
            unsafe { ledger::free_all() };
            ledger::abandon();
        } else {
            shared::return_free_cells();
        }
    }
}

#[cold]
unsafe fn report(stop: Stop, frame: *mut Frame) {
    let text = match stop {
        Stop::Exit(code) => format!("the library tried to end the process, with exit code {code}"),
        Stop::Interrupted => "the call was interrupted".to_owned(),
        Stop::Error(error) => match error.place {
            Some(Place { file, line, column, .. }) => format!("{file}:{line}:{column}: {}", error.message),
            None => error.message,
        },
    };
    let mut text = Some(CString::new(text.replace('\0', "\\0")).expect("no NUL is left"));
    // SAFETY: the slot is this thread's, and the frame is the caller's.
    unsafe {
        *error_slot() = text.as_ref().map_or(ptr::null(), |text| text.as_ptr());
        (*frame).result = 0;
        if let Some(length) = (*frame).length.as_mut() {
            *length = 0;
        }
    }
    // A thread that is ending has nowhere left to keep it.
    let _ = MESSAGE.try_with(|message| message.0.set(text.take()));
    mem::forget(text);
}
