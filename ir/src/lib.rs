//! Vec3's intermediate representation and everything that improves it.
//!
//! Start with [`high`], which the front end writes and `passes` optimises with the help of `analysis`.
//! [`low`] turns that into blocks of machine words with reference counts, which is all that a backend sees.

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
