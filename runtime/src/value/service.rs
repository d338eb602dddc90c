//! The routines that only the low IR calls. Each is unsafe to call with anything but the words that
//! its row in the table describes.

use std::slice;

use super::context::{is_interrupted, set_further_results};
pub use super::crossing::*;
use super::entry::{leave, or_leave, string_at};
use super::heap::{self, Object};
pub use super::heap::{free as free_object, release, retain};
use super::list::{End, List, elements};
use super::run::{self, Run};
pub use super::shared::share;
use super::suspension::{Begun, Closure, Suspension};
pub use super::vectors::{floats_accumulate, floats_apply};
use crate::failure::{Outcome, Stop};
use crate::layout::Layout;

pub unsafe fn allocate(layout: i64, size: i64) -> Object {
    // SAFETY: compiled code is the caller, and no site is named.
    unsafe { or_leave(heap::allocate(Layout(layout as u32), size as usize), 0) }
}

/// Releases the references at these offsets among the globals, except those that were never set.
/// Tasks may read them, so it waits for those first.
pub unsafe fn release_globals(globals: i64, offsets: i64, count: i64) {
    Run::current().wait_for_tasks();
    // SAFETY: the offsets are a constant of the program, and the globals own their references.
    unsafe {
        for &offset in slice::from_raw_parts(offsets as *const u32, count as usize) {
            let object = ((globals + i64::from(offset)) as *mut Object).replace(std::ptr::null_mut());
            if !object.is_null() {
                release(object);
            }
        }
    }
}

/// Gives a list's buffer and first address to compiled code, which knows its length.
unsafe fn deliver(list: Outcome<List>) -> Object {
    // SAFETY: compiled code is the caller, and no site is named.
    unsafe { deliver_or_blame(list, 0) }
}

unsafe fn deliver_or_blame(list: Outcome<List>, site: i64) -> Object {
    // SAFETY: compiled code is the caller, and names one of its sites or none.
    let (buffer, first, _) = unsafe { or_leave(list, site) }.into_words();
    set_further_results([first as u64]);
    buffer
}

pub unsafe fn list_new(length: i64, layout: i64, site: i64) -> Object {
    // SAFETY: compiled code is the caller.
    unsafe { deliver_or_blame(List::unwritten(length as usize, Layout(layout as u32)), site) }
}

/// Copies a new list's first element, which holds no references, over all the others.
pub unsafe fn list_fill(_buffer: Object, first: i64, length: i64, layout: i64) {
    let stride = Layout(layout as u32).detail();
    let (first, size) = (first as *mut u8, length as usize * stride);
    // What is copied from stays small enough for the cache.
    let most = stride * (16_384 / stride);
    let mut filled = stride;
    while filled < size {
        let step = filled.min(most).min(size - filled);
        // SAFETY: both ranges lie in the list, and the source ends before the target starts.
        unsafe { first.add(filled).copy_from_nonoverlapping(first, step) };
        filled += step;
    }
}

pub unsafe fn list_unshare(buffer: Object, first: i64, length: i64, layout: i64) -> Object {
    // SAFETY: compiled code gives up a list.
    unsafe { deliver(List::from_words(buffer, first, length, layout).unshared()) }
}

pub unsafe fn list_grow_front(buffer: Object, first: i64, length: i64, layout: i64) -> Object {
    // SAFETY: compiled code gives up a list.
    unsafe { deliver(List::from_words(buffer, first, length, layout).grown(End::Front, 1)) }
}

pub unsafe fn list_grow_back(buffer: Object, first: i64, length: i64, layout: i64) -> Object {
    // SAFETY: compiled code gives up a list.
    unsafe { deliver(List::from_words(buffer, first, length, layout).grown(End::Back, 1)) }
}

pub unsafe fn list_concat(
    left: Object,
    left_first: i64,
    left_length: i64,
    right: Object,
    right_first: i64,
    right_length: i64,
    layout: i64,
) -> Object {
    // SAFETY: compiled code gives up two lists.
    unsafe {
        let left = List::from_words(left, left_first, left_length, layout);
        deliver(left.concat(List::from_words(right, right_first, right_length, layout)))
    }
}

/// Gives compiled code a closure's environment, whether there is one to call, and its code.
fn deliver_closure(closure: Option<Closure>) -> Object {
    set_further_results([
        closure.is_some().into(),
        closure.as_ref().map_or(0, |closure| closure.code as u64),
    ]);
    closure.map_or(heap::nil(), |closure| closure.environment)
}

/// Gives the closure that computes a suspension, or none when its result is there.
pub unsafe fn suspension_begin(suspension: Object, site: i64) -> Object {
    // SAFETY: compiled code is the caller, lends a suspension, and names one of its sites.
    unsafe {
        match or_leave(Suspension::at(suspension).begin(), site) {
            Begun::Closure(closure) => deliver_closure(Some(closure)),
            Begun::Ready => deliver_closure(None),
            Begun::Failed(stop) => leave(stop.clone(), 0),
        }
    }
}

pub unsafe fn suspension_finish(suspension: Object) {
    // SAFETY: compiled code lends a suspension that it began and has stored the result in.
    unsafe { Suspension::at(suspension).finish() }
}

pub unsafe fn suspension_knot(knot: Object) {
    // SAFETY: compiled code lends a new suspension without a closure. It must stay alive while it
    // counts as being computed, even if no path leads to its tie.
    unsafe {
        retain(knot);
        Suspension::at(knot).try_begin();
        run::exempt_from_leak_check(knot);
    }
}

pub unsafe fn suspension_tie(knot: Object) {
    // SAFETY: compiled code has stored the value in a knot, which `suspension_knot` retained.
    unsafe {
        Suspension::at(knot).finish();
        release(knot);
    }
}

/// Gives the promise that this thread entered the program for, and the code that takes it, if any.
pub unsafe fn task_assigned() -> Object {
    deliver_closure(run::take_assignment())
}

/// Like `suspension_begin`, but gives no closure at once if another thread was first.
pub unsafe fn task_begin(promise: Object) -> Object {
    // SAFETY: compiled code lends a suspension.
    deliver_closure(unsafe { Suspension::at(promise) }.try_begin())
}

pub unsafe fn task_spawn(promise: Object, code: i64) {
    // SAFETY: compiled code is the caller, and lends a new suspension.
    unsafe {
        Suspension::at(promise).seed_random_stream();
        task_fork(promise, code);
    }
}

/// Draws no random number, since whether a loop forks depends on the clock.
pub unsafe fn task_fork(promise: Object, code: i64) {
    // SAFETY: compiled code is the caller, and lends a new suspension.
    unsafe {
        let spawned = Run::current().spawn(promise, code);
        or_leave(spawned, 0)
    }
}

macro_rules! checked {
    ($($name:ident = $method:ident $operator:literal;)*) => {
        $(pub unsafe fn $name(left: i64, right: i64, site: i64) -> i64 {
            let result = left.$method(right).ok_or_else(|| Stop::overflow(left, $operator, right));
            // SAFETY: compiled code is the caller, and names one of its sites.
            unsafe { or_leave(result, site) }
        })*
    };
}

checked! {
    checked_add = checked_add "+";
    checked_subtract = checked_sub "-";
    checked_multiply = checked_mul "*";
}

macro_rules! failures {
    ($($name:ident($($value:ident),*) = $stop:expr;)*) => {
        $(pub unsafe fn $name($($value: i64,)* site: i64) {
            // SAFETY: compiled code is the caller, and names one of its sites.
            unsafe { leave($stop, site) }
        })*
    };
}

failures! {
    fail_divide(left, right) =
        if right == 0 { Stop::division_by_zero() } else { Stop::overflow(left, "/", right) };
    fail_index(index, length) = Stop::index(index, length);
    fail_slice(start, end, length) = Stop::slice(start, end, length);
    fail_lengths_differ(left, right) = Stop::lengths_differ(left, right);
    fail_wrong_length(found, needed) = Stop::wrong_length(found, needed);
}

pub unsafe fn fail_stack(name: i64) {
    if is_interrupted() {
        // SAFETY: compiled code is the caller.
        unsafe { leave(Stop::Interrupted, 0) }
    }
    // SAFETY: compiled code is the caller, and names a string among its constants.
    unsafe {
        let distance = i64::from((name as *const u32).sub(1).read());
        leave(
            Stop::stack_overflow(string_at(name as *const u8)),
            if distance == 0 { 0 } else { name - distance },
        )
    }
}

pub unsafe fn fail_text(_buffer: Object, first: i64, length: i64, site: i64) {
    // SAFETY: compiled code is the caller, lends a text, and names one of its sites.
    unsafe { leave(Stop::error(String::from_iter(elements::<char>(first, length))), site) }
}
