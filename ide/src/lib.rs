//! The desktop environment of Vec3. This library exists for the program's tests, and promises nothing.
//!
//! The window never compiles or runs anything itself. It asks `worker` processes, which are this same
//! executable, so whatever a program does can at worst end one of those.

#![forbid(unsafe_code)]
#![doc(hidden)]

mod app;
mod assistant;
mod command;
mod editor;
mod flood;
mod guide;
mod notebook;
mod plot;
mod preferences;
mod program;
mod recovery;
mod tab;
mod theme;
mod transcript;
mod worker;

pub use app::{Ide, Places};
pub use worker::{WORKER_FLAG, serve};
