//! The runtime that every backend calls.
//!
//! [`Primitive`] and [`Service`] list its functions, [`layout`] says how values lie in memory, and
//! [`run`] runs compiled code. Only the `value` module touches raw memory.

#![deny(unsafe_code)]

mod bits;
pub mod calculus;
mod complex;
mod exact;
mod failure;
mod files;
mod float;
mod int;
mod kernels;
mod keyboard;
pub mod layout;
mod matrix;
mod output;
mod pace;
mod parse;
mod pictures;
mod plot_output;
mod pool;
mod random;
mod session;
mod special;
mod table;
#[cfg(test)]
mod tests;
mod text;
#[allow(unsafe_code)]
mod value;
mod world;
mod write;

pub use failure::{Failure, Frame, Place, RunError, Stop};
pub use keyboard::Keyboard;
pub use output::{TextHost, set_text_host};
pub use pictures::{FigureHost, set_figure_host};
pub use plot_output::{PLOT_MODES, PlotSettings};
pub use pool::thread_count;
pub use session::{Storage, register_name};
pub use table::{Effect, Kind, Primitive, Routine, Scalar, Service, Signature, Word, evaluate};
pub use value::allocator::Allocator;
pub use value::entry::{Entry, MAIN_SYMBOL, Start, run, run_as_process};
pub use value::faults::report_faults;
pub use value::library::{CALL_SYMBOL, INTERFACE_SYMBOLS};
pub use value::room::compiler_stack_sizes;
pub use value::run::interrupt;
pub use value::thunk::Thunk;
pub use value::trace::{Tracer, replace_tracer};
pub use world::set_input_host;
