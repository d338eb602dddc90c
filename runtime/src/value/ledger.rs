//! What a thread that calls a library has allocated, so that a failed call leaks nothing.
//!
//! Without lazy values and tasks, no object of a call is seen by another thread or outlives the call.
//! After a failure the thread's whole heap is therefore garbage.

use std::cell::RefCell;
use std::mem::ManuallyDrop;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use rustc_hash::FxHashSet;

use super::context::{CONTEXT, Context};
use super::foreign;
use super::heap::Object;

#[derive(Default)]
pub struct Ledger {
    /// From `malloc`: large objects, and the chunks that small ones are cut from.
    pub blocks: FxHashSet<*mut u8>,
    /// The objects that hold a Rust value.
    pub foreign: FxHashSet<Object>,
}

/// Spares a program that is no library the look at its thread's ledger.
static IS_IN_USE: AtomicBool = AtomicBool::new(false);

thread_local! {
    /// It has no destructor, so that its owner's can still use it.
    static LEDGER: RefCell<ManuallyDrop<Option<Ledger>>> = const { RefCell::new(ManuallyDrop::new(None)) };
}

/// Starts one for this thread, which gives up the free cells that it has.
pub fn open() {
    IS_IN_USE.store(true, Relaxed);
    CONTEXT.with(Context::forget_heap);
    LEDGER.with_borrow_mut(|ledger| **ledger = Some(Ledger::default()));
}

/// Ends this thread's, if it has one, and frees nothing that it lists.
pub fn abandon() {
    LEDGER.with_borrow_mut(|ledger| **ledger = None);
}

#[inline]
pub fn note<T>(change: impl FnOnce(&mut Ledger) -> T) {
    if IS_IN_USE.load(Relaxed) {
        LEDGER.with_borrow_mut(|ledger| ledger.as_mut().map(change));
    }
}

/// # Safety
/// Nothing that this thread has allocated since it opened its ledger is used again.
pub unsafe fn free_all() {
    let Some(ledger) = LEDGER.with_borrow_mut(|ledger| ledger.replace(Ledger::default())) else { return };
    CONTEXT.with(Context::forget_heap);
    // SAFETY: the caller's promise. The contents go first, as they lie in the blocks.
    unsafe {
        ledger.foreign.into_iter().for_each(|object| foreign::drop_content(object));
        ledger.blocks.into_iter().for_each(|block| libc::free(block.cast()));
    }
}
