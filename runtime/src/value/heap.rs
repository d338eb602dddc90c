//! Allocation and reference counts.

use std::sync::atomic::{AtomicI32, Ordering};

use super::context::{CONTEXT, Context};
use super::list::Buffer;
use super::{foreign, shared, system};
use crate::failure::{Outcome, Stop};
use crate::layout::{Form, Layout, MANY_REFERENCES, MAX_CLASS};

const CHUNK_SIZE: usize = 1 << 16;
/// So many bytes go on a free list at once, where compiled code takes them without a call.
const BATCH_SIZE: usize = 1 << 11;
/// How deep `free` recurses before it puts objects aside for later.
const MAX_DEPTH: u32 = 64;

#[repr(C, align(8))]
pub struct Header {
    /// Negative if threads share the object.
    pub count: AtomicI32,
    pub layout: Layout,
}

pub type Object = *mut Header;

/// An immortal buffer without room.
pub fn nil() -> Object {
    static NIL: [u64; 4] = [0; 4];
    NIL.as_ptr().cast_mut().cast()
}

/// # Safety
/// The object is live.
#[inline]
pub unsafe fn count(object: Object) -> i32 {
    // SAFETY: the caller's promise. A relaxed load of this size works on read-only memory.
    unsafe { (*object).count.load(Ordering::Relaxed) }
}

/// An object of `size` bytes, header included, with a count of one and nothing else set.
#[inline]
pub fn allocate(layout: Layout, size: usize) -> Outcome<Object> {
    let words = size.div_ceil(8).max(1);
    let class = if words <= MAX_CLASS { words } else { 0 };
    CONTEXT.with(|context| {
        let mut cell = context.free[class].get();
        if cell.is_null() {
            cell = allocate_fresh(context, class, size)?;
        } else {
            // SAFETY: a free cell starts with the address of the next.
            context.free[class].set(unsafe { cell.cast::<*mut u8>().read() });
        }
        context.live.set(context.live.get() + 1);
        let object: Object = cell.cast();
        // SAFETY: the cell is aligned, at least a word long, and nobody else's.
        unsafe { object.write(Header { count: AtomicI32::new(1), layout: layout.with_class(class) }) };
        Ok(object)
    })
}

#[inline(never)]
fn allocate_fresh(context: &Context, class: usize, size: usize) -> Outcome<*mut u8> {
    let malloc = |size| system::allocate(size).ok_or_else(|| Stop::error("out of memory"));
    if class == 0 {
        return malloc(size);
    }
    if let Some(cell) = shared::returned_cells(class) {
        // SAFETY: a free cell starts with the address of the next.
        context.free[class].set(unsafe { cell.cast::<*mut u8>().read() });
        return Ok(cell);
    }
    let (size, count) = (class * 8, BATCH_SIZE / (class * 8));
    if context.fresh_size.get() < size * count {
        context.fresh.set(malloc(CHUNK_SIZE)?);
        context.fresh_size.set(CHUNK_SIZE);
    }
    context.fresh_size.set(context.fresh_size.get() - size * count);
    let first = context.fresh.replace(context.fresh.get().wrapping_add(size * count));
    for index in (1..count).rev() {
        // SAFETY: the cell lies in the part of the chunk that has just been cut off.
        unsafe {
            let cell = first.add(index * size);
            cell.cast::<*mut u8>().write(context.free[class].replace(cell));
        }
    }
    Ok(first)
}

/// # Safety
/// The object is live.
#[inline]
pub unsafe fn retain(object: Object) {
    // SAFETY: the caller's promise. A count that wraps makes its object immortal.
    unsafe {
        match count(object) {
            count @ 1.. => (*object).count.store(count.wrapping_add(1), Ordering::Relaxed),
            0 => {}
            _ => shared::retain(object),
        }
    }
}

/// # Safety
/// The caller owns this reference.
#[inline]
pub unsafe fn release(object: Object) {
    // SAFETY: the caller's promise.
    unsafe {
        if was_last(object) {
            free(object);
        }
    }
}

/// Gives up a reference, unless it is the last one to an unshared object, which the caller must then free.
#[inline]
unsafe fn was_last(object: Object) -> bool {
    // SAFETY: the caller owns a reference, so the object is live.
    unsafe {
        let count = count(object);
        if count == 1 {
            return true;
        }
        if count > 0 {
            (*object).count.store(count - 1, Ordering::Relaxed);
        } else if count < 0 {
            shared::release(object);
        }
        false
    }
}

/// Frees an object and whatever only it holds, in bounded stack.
///
/// # Safety
/// The caller owns the last reference.
#[inline]
pub unsafe fn free(object: Object) {
    // SAFETY: the caller's promise.
    unsafe {
        let layout = (*object).layout;
        if layout.references() == 0 && layout.form() != Form::Foreign {
            CONTEXT.with(|context| recycle(context, object));
        } else {
            free_with_content(object);
        }
    }
}

#[inline(never)]
unsafe fn free_with_content(object: Object) {
    let mut later = Vec::new();
    let mut next = Some(object);
    while let Some(object) = next {
        // SAFETY: the first is the caller's, and each later one was its dead holder's last reference.
        CONTEXT.with(|context| unsafe { free_within(context, object, MAX_DEPTH, &mut later) });
        next = later.pop();
    }
}

unsafe fn free_within(context: &Context, object: Object, depth: u32, later: &mut Vec<Object>) {
    // SAFETY: nothing else refers to the object, and it owned its references.
    unsafe {
        let layout = (*object).layout;
        if !layout.is_small_record() {
            return free_other(context, object, depth, later);
        }
        for index in 0..layout.references() {
            release_within(context, object.add(1 + index).cast::<Object>().read(), depth, later);
        }
        recycle(context, object);
    }
}

/// Kept apart, so that freeing a tree of records saves no registers for it.
#[inline(never)]
unsafe fn free_other(context: &Context, object: Object, depth: u32, later: &mut Vec<Object>) {
    // SAFETY: as in `free_within`.
    unsafe {
        match (*object).layout.form() {
            Form::Foreign => foreign::drop_content(object),
            _ => each_reference(object, |child| release_within(context, child, depth, later)),
        }
        recycle(context, object);
    }
}

#[inline(always)]
unsafe fn release_within(context: &Context, child: Object, depth: u32, later: &mut Vec<Object>) {
    // SAFETY: the child's dead holder owned this reference.
    unsafe {
        if was_last(child) {
            if depth == 0 { later.push(child) } else { free_within(context, child, depth - 1, later) }
        }
    }
}

/// Visits the references that an object owns.
///
/// # Safety
/// The object is complete, and no other thread is changing it.
#[inline(always)]
pub unsafe fn each_reference(object: Object, mut visit: impl FnMut(Object)) {
    // SAFETY: the object's layout says which of its words are references.
    unsafe {
        let mut visit_all = |first: *const Object, count: usize| {
            for index in 0..count {
                visit(first.add(index).read());
            }
        };
        let layout = (*object).layout;
        let fields = object.add(1).cast::<Object>();
        match layout.form() {
            Form::Record if layout.references() == MANY_REFERENCES as usize => {
                visit_all(fields.add(1), fields.cast::<usize>().read());
            }
            Form::Record | Form::Suspension => visit_all(fields, layout.references()),
            Form::Buffer if layout.references() > 0 => {
                let Buffer { low, high, .. } = *object.cast::<Buffer>();
                for offset in (0..high.addr() - low.addr()).step_by(layout.detail()) {
                    visit_all(low.add(offset).cast(), layout.references());
                }
            }
            Form::Buffer | Form::Foreign => {}
        }
    }
}

#[inline]
unsafe fn recycle(context: &Context, object: Object) {
    context.live.set(context.live.get() - 1);
    // SAFETY: the object is dead and holds nothing, and its class says where it came from.
    unsafe {
        let class = (*object).layout.class();
        if cfg!(debug_assertions) {
            // So that a test notices a use after this.
            object.cast::<u8>().write_bytes(0xdd, class * 8);
        }
        match class {
            0 => system::free(object.cast()),
            _ => object.cast::<*mut u8>().write(context.free[class].replace(object.cast())),
        }
    }
}
