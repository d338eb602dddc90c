//! The handlers that `on` records, for a session's host to apply.
//!
//! The runtime cannot call compiled code. So the host chooses a handler with [`Keyboard::press`], and
//! runs a program that calls what [`key_handler`] gives. That reads and sets the shape's centre here.
//!
//! A plot of functions leaves a handler too, under [`Keyboard::SAMPLER`]. It takes the "centre" for a
//! range of x, and shows the figure again for that range.

use std::cell::RefCell;
use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::complex::Complex;
use crate::failure::{Outcome, Stop};
use crate::pictures::check_drawing;
use crate::value::action::{Action, LentAction};
use crate::value::run::Run;

const KEYS: [&str; 4] = ["Left", "Right", "Up", "Down"];

/// The handlers of one session. They point into its entries' code, so clear it before unloading that.
#[derive(Clone, Default)]
pub struct Keyboard(Arc<Mutex<Keys>>);

#[derive(Default)]
struct Keys {
    /// By drawing and key.
    accepted: HashMap<(i64, String), Action>,
    /// Those of the run in progress.
    pending: HashMap<(i64, String), Action>,
    pressed: Option<Action>,
    centre: [f64; 2],
}

thread_local!(static ATTACHED: RefCell<Option<Keyboard>> = const { RefCell::new(None) });

impl Keyboard {
    /// No key has this name.
    pub const SAMPLER: &str = "sampler";

    /// Records the handlers of all that this thread runs from now on, which must be a session's entries.
    pub fn attach() -> Keyboard {
        ATTACHED.with_borrow_mut(|attached| attached.insert(Keyboard::default()).clone())
    }

    pub(crate) fn attached() -> Option<Keyboard> {
        ATTACHED.with_borrow(Option::clone)
    }

    fn keys(&self) -> MutexGuard<'_, Keys> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Keeps the last run's handlers if it finished, else drops them. Says whether it kept any.
    pub fn settle(&self, has_finished: bool) -> bool {
        let Keys { accepted, pending, pressed, .. } = &mut *self.keys();
        let keeps_any = has_finished && !pending.is_empty();
        accepted.extend(pending.drain().filter(|_| has_finished));
        *pressed = None;
        keeps_any
    }

    pub fn clear(&self) {
        *self.keys() = Keys::default();
    }

    /// Chooses the handler for the next run, if there is one.
    pub fn press(&self, drawing: i64, key: &str, centre: [f64; 2]) -> bool {
        let mut keys = self.keys();
        (keys.pressed, keys.centre) = (keys.accepted.get(&(drawing, key.to_owned())).cloned(), centre);
        keys.pressed.is_some()
    }

    /// Where the last handler put the shape.
    pub fn centre(&self) -> [f64; 2] {
        self.keys().centre
    }
}

fn with_keys<T>(act: impl FnOnce(&mut Keys) -> T) -> T {
    act(&mut Run::current().keyboard.as_ref().expect("only a session holds handlers").keys())
}

pub fn key_record(drawing: i64, key: &[char], handler: LentAction) -> Outcome<()> {
    check_drawing(drawing)?;
    let key = String::from_iter(key);
    if !KEYS.contains(&key.as_str()) {
        return Err(Stop::error(format!("there is no key {key:?}"))
            .with_help("the keys are `Keys.Left`, `Keys.Right`, `Keys.Up` and `Keys.Down`"));
    }
    if let Some(handler) = handler.keep() {
        record(drawing, key, handler);
    }
    Ok(())
}

pub(crate) fn record(owner: i64, key: String, handler: Action) {
    with_keys(|keys| keys.pending.insert((owner, key), handler));
}

pub fn key_handler() -> Action {
    with_keys(|keys| keys.pressed.clone()).expect("a key has been pressed")
}

pub fn key_centre() -> Complex {
    let [re, im] = with_keys(|keys| keys.centre);
    Complex { re, im }
}

pub fn key_move(x: f64, y: f64) -> Outcome<()> {
    vec3_figures::check_centre([x, y]).map_err(Stop::error)?;
    with_keys(|keys| keys.centre = [x, y]);
    Ok(())
}
