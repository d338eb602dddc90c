//! The value layer: the only code that touches raw memory or changes stacks.
//!
//! Its `unsafe` functions trust compiled code to keep to `docs/memory.md`: a reference points to a
//! live object, an owned one is given up once, and a list lies within what its buffer holds.

pub mod action;
pub mod allocator;
mod context;
mod crossing;
pub mod entry;
pub mod faults;
pub mod foreign;
pub mod heap;
mod ledger;
pub mod library;
pub mod list;
pub mod room;
pub mod run;
pub mod service;
pub mod shared;
pub mod suspension;
pub mod system;
pub mod thunk;
pub mod trace;
mod vectors;
pub mod waiting;
pub mod wrapper;
