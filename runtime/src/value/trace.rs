//! How a failure learns which calls were in progress.

use std::ptr;

use super::context::CONTEXT;
use crate::failure::{Frame, Stop};

/// The first field of an interpreter's state. The function is given that field's address.
#[repr(transparent)]
pub struct Tracer(pub unsafe fn(*const Tracer) -> Vec<Frame>);

/// Says whom to ask if the running program fails, and gives the one before.
///
/// # Safety
/// `tracer` is null, or can be asked during any routine until it is replaced or the program stops.
#[inline]
pub unsafe fn replace_tracer(tracer: *const Tracer) -> *const Tracer {
    CONTEXT.with(|context| context.tracer.replace(tracer))
}

/// Gives an error its trace, and forgets the tracer, whose stack is about to be left for good.
pub fn abandon(stop: &mut Stop) {
    // SAFETY: the promise that was made to `replace_tracer`.
    unsafe {
        let tracer = replace_tracer(ptr::null());
        // A task's error keeps its own trace when the thread that awaits it fails in turn.
        if let (Stop::Error(error), false) = (stop, tracer.is_null())
            && error.trace.is_empty()
        {
            error.trace = ((*tracer).0)(tracer);
        }
    }
}
