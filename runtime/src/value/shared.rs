//! Objects that several threads can reach.
//!
//! Such an object has its count negated, and the count then changes atomically, as in Perceus.
//! Whatever a shared object refers to is shared or immortal.

use std::ptr;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicPtr, fence};

use super::context::CONTEXT;
use super::foreign;
use super::heap::{self, Object};
use super::list::Buffer;
use super::suspension::Suspension;
use crate::layout::{Form, MAX_CLASS};

/// A count from here down no longer changes, so it cannot wrap however many threads race.
const STUCK: i32 = i32::MIN / 2;

/// For each size in words, a chain of the cells of dead shared objects. On the free list of the
/// thread that happened to free them, they would pile up while another thread asks for new ones.
static RETURNED: [AtomicPtr<u8>; MAX_CLASS + 1] = [const { AtomicPtr::new(ptr::null_mut()) }; MAX_CLASS + 1];

/// Takes the whole chain of one size.
#[inline]
pub fn returned_cells(class: usize) -> Option<*mut u8> {
    if RETURNED[class].load(Relaxed).is_null() {
        return None;
    }
    Some(RETURNED[class].swap(ptr::null_mut(), Acquire)).filter(|first| !first.is_null())
}

/// Leaves the free cells of a thread that is ending to the others.
pub fn return_free_cells() {
    for (class, returned) in RETURNED.iter().enumerate() {
        let first = CONTEXT.with(|context| context.free[class].replace(ptr::null_mut()));
        let link = |cell: *mut u8| (!cell.is_null()).then_some(cell.cast::<*mut u8>());
        // SAFETY: a free cell starts with the address of the next, and these are nobody else's.
        unsafe {
            let Some(last) = std::iter::successors(link(first), |cell| link(cell.read())).last() else {
                continue;
            };
            returned.update(Release, Relaxed, |next| {
                last.write(next);
                first
            });
        }
    }
}

/// Marks an object, and all that it reaches, as shared.
///
/// # Safety
/// The object is live and complete.
pub unsafe fn share(object: Object) {
    let mut pending = Vec::new();
    // SAFETY: only this thread can reach an object whose count is positive.
    unsafe {
        let mut next = mark(object).then_some(object);
        while let Some(object) = next {
            heap::each_reference(object, |child| {
                if mark(child) && (*child).layout.references() > 0 {
                    pending.push(child);
                }
            });
            next = pending.pop();
        }
    }
}

/// Marks one object, and says whether that is news.
unsafe fn mark(object: Object) -> bool {
    // SAFETY: the object is live, and only this thread can reach it if its count is positive.
    unsafe {
        let count @ 1.. = heap::count(object) else { return false };
        (*object).count.store(-count, Relaxed);
        let layout = (*object).layout;
        match layout.form() {
            // Any list that reaches an end of such a buffer may grow in place, so it loses its ends.
            Form::Buffer if layout.references() == 0 => {
                let buffer = object.cast::<Buffer>();
                ((*buffer).low, (*buffer).high) = (ptr::null_mut(), ptr::null_mut());
            }
            Form::Suspension => Suspension::at(object).note_shared(),
            _ => {}
        }
        true
    }
}

/// # Safety
/// The object is live and shared.
#[cold]
pub unsafe fn retain(object: Object) {
    // SAFETY: the caller's promise.
    let count = unsafe { &(*object).count };
    if count.load(Relaxed) > STUCK {
        count.fetch_sub(1, Relaxed);
    }
}

/// # Safety
/// The caller owns this reference to a shared object.
#[cold]
#[inline(never)]
pub unsafe fn release(object: Object) {
    let mut dead = Vec::new();
    // SAFETY: the caller's promise; each dead object owned its references.
    unsafe {
        let mut next = was_last(object).then_some(object);
        while let Some(object) = next {
            heap::each_reference(object, |child| match was_last(child) {
                true if (*child).layout.references() == 0 => recycle(child),
                true => dead.push(child),
                false => {}
            });
            recycle(object);
            next = dead.pop();
        }
    }
}

unsafe fn was_last(object: Object) -> bool {
    // SAFETY: the caller owns a reference to a shared or immortal object.
    let was_last = unsafe {
        match heap::count(object) {
            -1 => true,
            0 | ..=STUCK => false,
            _ => (*object).count.fetch_add(1, Release) == -1,
        }
    };
    if was_last {
        fence(Acquire);
    }
    was_last
}

unsafe fn recycle(object: Object) {
    CONTEXT.with(|context| context.live.set(context.live.get() - 1));
    // SAFETY: the object is dead and holds no references, and its class says where it came from.
    unsafe {
        let layout = (*object).layout;
        if layout.form() == Form::Foreign {
            foreign::drop_content(object);
        }
        if layout.class() == 0 {
            return libc::free(object.cast());
        }
        RETURNED[layout.class()].update(Release, Relaxed, |next| {
            object.cast::<*mut u8>().write(next);
            object.cast()
        });
    }
}
