//! A compiled function of type `() -> unit`, which the runtime holds but cannot call.

use super::context::set_further_results;
use super::heap::{self, Object};
use super::run::Run;
use super::shared;
use super::wrapper::{Input, Output};
use crate::failure::Outcome;

/// An argument of a primitive.
pub struct LentAction {
    code: i64,
    environment: Object,
}

/// Owns a count of its environment, and must not outlive its code.
pub struct Action(LentAction);

// SAFETY: the environment is shared or immortal.
unsafe impl Send for Action {}

impl LentAction {
    /// # Safety
    /// These are the words of a closure that outlives the result.
    pub unsafe fn new(code: i64, environment: Object) -> LentAction {
        LentAction { code, environment }
    }

    /// Nothing outside a session, where compiled code may be unable to count a shared object.
    pub fn keep(self) -> Option<Action> {
        Run::current().keyboard.as_ref()?;
        // SAFETY: the closure is live, and a session's code expects any object to be shared.
        unsafe {
            heap::retain(self.environment);
            shared::share(self.environment);
        }
        Some(Action(self))
    }
}

impl Clone for Action {
    fn clone(&self) -> Action {
        // SAFETY: this owns a count.
        unsafe { heap::retain(self.0.environment) };
        Action(LentAction { ..self.0 })
    }
}

impl Drop for Action {
    fn drop(&mut self) {
        // SAFETY: this owns a count.
        unsafe { heap::release(self.0.environment) };
    }
}

impl Input for LentAction {}

impl Output for Action {
    type First = i64;

    fn deliver(self) -> Outcome<i64> {
        let LentAction { code, environment } = self.0;
        std::mem::forget(self);
        set_further_results([environment.expose_provenance() as u64]);
        Ok(code)
    }
}
