//! What the entries of a session share, though each is a program of its own.

use std::sync::atomic::AtomicU64;
use std::sync::{Mutex, PoisonError};

use crate::layout::MAX_WORDS;

/// Room for one value of any type, at an address that compiled code is given.
#[derive(Default)]
pub struct Storage(Box<[AtomicU64; MAX_WORDS]>);

impl Storage {
    pub fn address(&self) -> usize {
        self.0.as_ptr().expose_provenance()
    }
}

static NAMES: Mutex<Vec<String>> = Mutex::new(Vec::new());

/// A number for a function's name that every entry agrees on.
pub fn register_name(name: &str) -> Option<u16> {
    let mut names = NAMES.lock().unwrap_or_else(PoisonError::into_inner);
    let number = names.iter().position(|known| known == name).unwrap_or_else(|| {
        names.push(name.to_owned());
        names.len() - 1
    });
    u16::try_from(number).ok()
}

/// Empty for a number that stands for no name.
pub fn registered_name(number: i64) -> String {
    let names = NAMES.lock().unwrap_or_else(PoisonError::into_inner);
    usize::try_from(number).ok().and_then(|number| names.get(number).cloned()).unwrap_or_default()
}
