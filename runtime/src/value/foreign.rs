//! Objects that hold a Rust value: bigints, rationals and writers.

use dashu_int::IBig;
use dashu_ratio::RBig;

use super::heap::{self, Object};
use super::ledger;
use crate::failure::{Outcome, Stop};
use crate::layout::{Form, HEADER_SIZE, Layout};
use crate::write::Writer;

/// A list that is never built can be too long to print, and its text would fill the memory.
const MAX_TEXT_SIZE: usize = 1 << 30;

/// Any thread may read one, and any may free it.
pub trait Foreign: Send + Sync {
    /// What the header says of this type.
    const TAG: usize;
}

impl Foreign for IBig {
    const TAG: usize = 0;
}

impl Foreign for RBig {
    const TAG: usize = 1;
}

impl Foreign for Writer {
    const TAG: usize = 2;
}

pub fn content<T: Foreign>(object: Object) -> *mut T {
    const { assert!(align_of::<T>() <= HEADER_SIZE as usize) };
    object.wrapping_add(1).cast()
}

pub fn new<T: Foreign>(value: T) -> Outcome<Object> {
    let layout = Layout::new(Form::Foreign, 0, T::TAG as u16);
    let object = heap::allocate(layout, HEADER_SIZE as usize + size_of::<T>())?;
    // SAFETY: the object is new, and has aligned room for a `T`.
    unsafe { content::<T>(object).write(value) };
    ledger::note(|ledger| ledger.foreign.insert(object));
    Ok(object)
}

/// # Safety
/// The object is foreign and is being freed.
pub unsafe fn drop_content(object: Object) {
    ledger::note(|ledger| ledger.foreign.remove(&object));
    // SAFETY: `new` put there the type that the tag names.
    unsafe {
        match (*object).layout.detail() {
            IBig::TAG => content::<IBig>(object).drop_in_place(),
            RBig::TAG => content::<RBig>(object).drop_in_place(),
            _ => content::<Writer>(object).drop_in_place(),
        }
    }
}

/// The only reference to a writer.
pub struct UniqueWriter(Object);

impl UniqueWriter {
    /// Copies the writer if it is shared, as it is when an optimiser has merged two equal calls.
    ///
    /// # Safety
    /// The caller gives up a reference to a writer.
    pub unsafe fn claim(object: Object) -> Outcome<UniqueWriter> {
        // SAFETY: the caller's promise.
        unsafe {
            let writer = &*content::<Writer>(object);
            if writer.0.len() > MAX_TEXT_SIZE {
                return Err(Stop::error("out of memory: a value's text is longer than 1 GiB"));
            }
            if heap::count(object) == 1 {
                return Ok(UniqueWriter(object));
            }
            let copy = new(writer.clone())?;
            heap::release(object);
            Ok(UniqueWriter(copy))
        }
    }

    pub fn text(&mut self) -> &mut String {
        // SAFETY: nothing else refers to the writer.
        unsafe { &mut (*content::<Writer>(self.0)).0 }
    }

    pub fn into_object(self) -> Object {
        std::mem::ManuallyDrop::new(self).0
    }
}

impl Drop for UniqueWriter {
    fn drop(&mut self) {
        // SAFETY: this is the last reference.
        unsafe { heap::free(self.0) }
    }
}
