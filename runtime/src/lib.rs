//! The runtime that every backend calls.

mod failure;
mod table;

pub use failure::Failure;
pub use table::{Effect, Kind, Primitive, Signature};
