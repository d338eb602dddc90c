//! Vec3's intermediate representation and everything that improves it.

#![forbid(unsafe_code)]

pub mod analysis;
pub mod export;
pub mod high;
pub mod low;
pub mod passes;
mod settings;
pub mod table;

pub use settings::{Machine, Settings};

/// Starts the name of a function that a call trace leaves out.
pub const HIDDEN: &str = "support.";
