//! Runs bytecode.
//!
//! Frames lie on the program's own stack, a little below the interpreter's Rust frame, and a routine
//! is called with the stack pointer moved below them:
//!
//! ```text
//! high   Activation | room for signal handlers | frame | frame | … | a routine | Activation | …   low
//! ```
//!
//! So the stack's limit means what it does for native code, a routine may call back in, and an
//! activation that is abandoned leaves nothing behind.

mod instructions;
mod link;
mod operand;
#[cfg(all(test, threaded))]
mod tests;

use std::cell::Cell;
use std::ffi::c_void;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::{iter, ptr};

use corosensei::stack::{STACK_ALIGNMENT, Stack, StackPointer};
use vec3_ir::low::Program;
use vec3_runtime::layout::{RESULTS, STACK_LIMIT};
use vec3_runtime::{Frame, Start, Stop, Thunk, Tracer};

pub use instructions::Opcode;
use link::Linked;
pub use link::Loaded;

use crate::{compile, trace};

/// What the instructions themselves and a signal handler may use of the stack.
const ROOM: usize = 32 << 10;

/// Compiles a program into this process.
pub fn load(program: &Program) -> Loaded {
    Loaded::new(compile(program))
}

/// Runs a program, reports any run-time error on standard error, and gives the exit code.
pub fn run(program: &Program, arguments: Vec<String>) -> i32 {
    let loaded = load(program);
    // SAFETY: the program was compiled from low IR, and stays loaded meanwhile.
    unsafe { vec3_runtime::run_as_process(Start::Interpreted(start, loaded.entry()), arguments) }
}

impl Loaded {
    /// Gives the number of objects that the program left alive.
    pub fn run(&self, arguments: Vec<String>) -> Result<usize, Stop> {
        // SAFETY: as in `run`.
        unsafe { vec3_runtime::run(Start::Interpreted(start, self.entry()), arguments) }
    }
}

unsafe fn start(context: *const c_void, entry: u64) {
    // SAFETY: the runtime is the caller, and a program's entry takes and gives nothing.
    unsafe { call(context, entry, &[], &mut []) }
}

/// Calls a code word of any loaded program. It may be called from a routine, and on any thread.
///
/// # Safety
/// This runs on a stack of the runtime's, and `context` is this thread's. The code stays loaded, and
/// takes and gives these words. No frame up to the runtime's owns anything, as a failure skips them.
pub unsafe fn call(context: *const c_void, code: u64, arguments: &[u64], results: &mut [u64]) {
    let activation = Activation {
        tracer: Tracer(calls_in_progress),
        context: context.cast(),
        outer: Cell::new(ptr::null()),
        waiting: Cell::new(Position { pc: ptr::null(), frame: ptr::null_mut() }),
    };
    let frame = ptr::with_exposed_provenance_mut::<u64>((&raw const activation).addr() - ROOM);
    // SAFETY: the stack has a margin beyond its limit, and nothing else uses it below `ROOM`.
    unsafe {
        activation.outer.set(vec3_runtime::replace_tracer((&raw const activation).cast()));
        frame.cast::<*const Linked>().write(link::OUTERMOST.as_ptr());
        arguments.iter().enumerate().for_each(|(index, &word)| frame.sub(index + 1).write(word));
        let mut position = Position { pc: code as *const Linked, frame };
        while !position.pc.is_null() {
            position = position.execute(&activation);
        }
        results.iter_mut().enumerate().for_each(|(index, word)| *word = frame.sub(index + 1).read());
        vec3_runtime::replace_tracer(activation.outer.get());
    }
}

/// One call from outside, with the calls that it makes.
#[repr(C)]
struct Activation {
    tracer: Tracer,
    context: *const u8,
    /// The tracer of the activation whose routine made this one.
    outer: Cell<*const Tracer>,
    /// Where the latest routine was called.
    waiting: Cell<Position>,
}

/// `frame` is the address of the caller's link. The registers lie below it, from the first down.
#[derive(Clone, Copy)]
struct Position {
    pc: *const Linked,
    frame: *mut u64,
}

/// Runs at least one instruction, and says where to go on.
type Handler = unsafe fn(*const Linked, *mut u64, &Activation) -> Position;

// Every function here requires a position that verified code has reached.
impl Position {
    #[inline(always)]
    unsafe fn execute(self, activation: &Activation) -> Position {
        // SAFETY: verified code never reaches a header, which alone has no handler.
        unsafe { (*self.pc).handler.unwrap_unchecked()(self.pc, self.frame, activation) }
    }

    /// The last step of a handler. Where that is sure to become a jump, it skips the loop in `call`.
    #[inline(always)]
    unsafe fn resume(self, activation: &Activation) -> Position {
        // SAFETY: as for `execute`.
        if cfg!(threaded) { unsafe { self.execute(activation) } } else { self }
    }

    #[inline(always)]
    fn next(self) -> Position {
        Position { pc: self.pc.wrapping_add(1), ..self }
    }

    /// The call that this frame returns to.
    #[inline(always)]
    unsafe fn caller(self) -> Position {
        // SAFETY: a call writes its own address in its link.
        unsafe {
            let pc = self.frame.cast::<*const Linked>().read();
            Position { pc, frame: self.frame.byte_offset(-(*pc).link()) }
        }
    }
}

impl Activation {
    #[inline(always)]
    unsafe fn stack_limit(&self) -> usize {
        // SAFETY: the context outlives the activation.
        unsafe { (*self.context.offset(STACK_LIMIT as isize).cast::<AtomicUsize>()).load(Ordering::Relaxed) }
    }

    /// # Safety
    /// The latest routine gave that many results after its first.
    #[inline(always)]
    unsafe fn further_result(&self, index: isize) -> u64 {
        // SAFETY: the caller's promise.
        unsafe { self.context.offset(RESULTS as isize).cast::<u64>().offset(index).read() }
    }

    /// # Safety
    /// `arguments` are the routine's, and no register below them is in use.
    #[inline(never)]
    unsafe fn call_routine(&self, position: Position, thunk: Thunk, arguments: *mut u64) -> u64 {
        self.waiting.set(position);
        // SAFETY: the caller's promise.
        corosensei::on_stack(Below(arguments.addr()), move || unsafe { thunk(arguments) })
    }
}

/// The rest of the program's stack, below this address.
struct Below(usize);

// SAFETY: it is the end of a stack of the runtime's, which has a margin and a guard.
unsafe impl Stack for Below {
    #[inline]
    fn base(&self) -> StackPointer {
        StackPointer::new(self.0 & !(STACK_ALIGNMENT - 1)).expect("a stack does not lie at zero")
    }

    /// Only Windows and the sanitisers ask.
    fn limit(&self) -> StackPointer {
        StackPointer::MIN
    }
}

/// # Safety
/// `tracer` is the start of an activation that waits for a routine.
unsafe fn calls_in_progress(tracer: *const Tracer) -> Vec<Frame> {
    // SAFETY: each outer activation waits for a routine too, and the links lead to `OUTERMOST`.
    unsafe {
        let activation = |tracer: *const Tracer| tracer.cast::<Activation>().as_ref();
        let activations = iter::successors(activation(tracer), |inner| activation(inner.outer.get()));
        let positions = activations.flat_map(|activation| {
            let caller =
                |callee: &Position| Some(callee.caller()).filter(|at| at.pc != link::OUTERMOST.as_ptr());
            iter::successors(Some(activation.waiting.get()), caller)
        });
        trace::summarise(positions.map(|at| at.pc as usize), |pc| link::locate(pc as *const Linked))
    }
}
