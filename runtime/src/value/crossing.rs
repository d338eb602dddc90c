//! The services that carry strings and lists between C and a library.
//!
//! `name` is a string among the library's constants, which says what the value is.

use std::ffi::{CStr, c_char};
use std::ptr;

use super::entry::{or_leave, string_at};
use super::heap::Object;
use super::list::elements;
use super::run::Run;
use super::wrapper::Output;
use crate::failure::{Outcome, Stop};

const NUMBER_SIZE: usize = 8;

unsafe fn fault<T>(name: i64, fault: &str) -> Outcome<T> {
    // SAFETY: compiled code names a string among its constants.
    Err(Stop::error(format!("{} {fault}", unsafe { string_at(name as *const u8) })))
}

pub unsafe fn text_from_c(address: i64, name: i64) -> Object {
    // SAFETY: the host passes null or a C string, and nothing is owned when a failure leaves.
    unsafe {
        let text = match (address as *const c_char).as_ref().map(|start| CStr::from_ptr(start).to_str()) {
            None => fault(name, "is NULL"),
            Some(Err(_)) => fault(name, "is not valid UTF-8"),
            Some(Ok(text)) => text.to_owned().deliver(),
        };
        or_leave(text, 0)
    }
}

/// Gives the address at which a list can view the host's array, like a constant of the program.
pub unsafe fn numbers_from_c(address: i64, length: i64, name: i64) -> i64 {
    // SAFETY: compiled code is the caller.
    unsafe {
        let first = match length as usize {
            0 => Ok(ptr::dangling::<u64>() as i64),
            _ if address == 0 => fault(name, "is NULL, but its length is not 0"),
            _ if !(address as *const u64).is_aligned() => fault(name, "is not aligned to 8 bytes"),
            length if length > isize::MAX as usize / NUMBER_SIZE => fault(name, "has an impossible length"),
            _ => Ok(address),
        };
        or_leave(first, 0)
    }
}

pub unsafe fn text_to_c(_buffer: Object, first: i64, length: i64, name: i64) -> i64 {
    // SAFETY: compiled code lends a text, and the string is dropped before a failure leaves.
    unsafe {
        let copy = match elements::<char>(first, length) {
            text if text.contains(&'\0') => fault(name, "holds a NUL character, which a C string cannot"),
            text => copy_for_host(String::from_iter(text.iter().chain(&['\0'])).as_bytes()),
        };
        or_leave(copy, 0)
    }
}

pub unsafe fn numbers_to_c(_buffer: Object, first: i64, length: i64, length_address: i64) -> i64 {
    // SAFETY: compiled code lends a list of numbers, and the host passed null or room for a length.
    unsafe {
        let copy = or_leave(copy_for_host(elements(first, length * NUMBER_SIZE as i64)), 0);
        if let Some(place) = (length_address as *mut usize).as_mut() {
            *place = length as usize;
        }
        copy
    }
}

/// Never null, which stands for a failure.
fn copy_for_host(bytes: &[u8]) -> Outcome<i64> {
    // SAFETY: `malloc` takes any size, and gives that much room or null.
    unsafe {
        let copy = libc::malloc(bytes.len().max(1)).cast::<u8>();
        if copy.is_null() {
            return Err(Stop::error("out of memory: no room for the result"));
        }
        copy.copy_from_nonoverlapping(bytes.as_ptr(), bytes.len());
        Ok(copy as i64)
    }
}

/// Waits for a call's tasks, and fails if one of them has.
pub unsafe fn settle_tasks() {
    let ending = Run::settle_call();
    // SAFETY: compiled code is the caller, and no site is named.
    unsafe { or_leave(ending, 0) }
}
