//! What each thread keeps for the compiled code that it runs.

use std::cell::Cell;
use std::mem::offset_of;
use std::ptr;
use std::sync::atomic::{AtomicUsize, Ordering};

use corosensei::Yielder;

use super::heap::Object;
use super::trace::Tracer;
use crate::failure::Stop;
use crate::layout::{self, MAX_CLASS, MAX_WORDS};

#[repr(C)]
pub struct Context {
    pub stack_limit: AtomicUsize,
    pub results: [Cell<u64>; MAX_WORDS],
    /// For each size in words, a chain of free cells, each starting with the address of the next.
    pub free: [Cell<*mut u8>; MAX_CLASS + 1],
    /// Objects allocated less objects freed.
    pub live: Cell<isize>,
    /// The part of the newest chunk that no cell has been cut from.
    pub fresh: Cell<*mut u8>,
    pub fresh_size: Cell<usize>,
    /// The newest of the suspensions that this thread is computing. Each links to the one before.
    pub computing: Cell<Object>,
    /// The way back to the entry point, while a program runs.
    pub way_out: Cell<*const Yielder<(), Stop>>,
    /// Null unless an interpreter runs. Like the way out, it belongs to the stack that is in use.
    pub tracer: Cell<*const Tracer>,
}

const _: () = assert!(offset_of!(Context, stack_limit) == layout::STACK_LIMIT as usize);
const _: () = assert!(offset_of!(Context, results) == layout::RESULTS as usize);
const _: () = assert!(offset_of!(Context, free) == layout::FREE_CELLS as usize);
const _: () = assert!(offset_of!(Context, live) == layout::LIVE as usize);

thread_local! {
    pub static CONTEXT: Context = const {
        Context {
            stack_limit: AtomicUsize::new(0),
            results: [const { Cell::new(0) }; MAX_WORDS],
            free: [const { Cell::new(ptr::null_mut()) }; MAX_CLASS + 1],
            fresh: Cell::new(ptr::null_mut()),
            fresh_size: Cell::new(0),
            live: Cell::new(0),
            computing: Cell::new(ptr::null_mut()),
            way_out: Cell::new(ptr::null()),
            tracer: Cell::new(ptr::null()),
        }
    };
}

impl Context {
    /// Starts again without free cells or live objects.
    pub fn forget_heap(&self) {
        self.free.iter().for_each(|chain| chain.set(ptr::null_mut()));
        self.fresh_size.set(0);
        self.live.set(0);
    }
}

/// A stack limit that makes compiled code's next check fail, which is how another thread stops it.
pub const RAISED: usize = usize::MAX;

pub fn is_interrupted() -> bool {
    CONTEXT.with(|context| context.stack_limit.load(Ordering::Relaxed) == RAISED)
}

/// A multiple of 8 that stands for this thread: the address of its stack limit.
#[inline]
pub fn this_thread() -> usize {
    CONTEXT.with(|context| context.stack_limit.as_ptr().expose_provenance())
}

pub fn live_objects() -> isize {
    CONTEXT.with(|context| context.live.get())
}

/// Leaves the results after a routine's first where compiled code looks for them.
#[inline]
pub fn set_further_results<const N: usize>(words: [u64; N]) {
    CONTEXT.with(|context| context.results.iter().zip(words).for_each(|(slot, word)| slot.set(word)));
}
