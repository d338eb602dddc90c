//! The Vec3 compiler as a library. A [`Compiler`] checks, runs or builds a [`Source`], and a [`Session`]
//! runs one entry after another.
//!
//! ```
//! use vec3::{Compiler, Source, Stage};
//!
//! let source = Source::from_text("example.vec3", "let half = 1/2");
//! assert_eq!(Compiler::new().dump(&source, Stage::Types).unwrap(), "half: rational\n");
//! ```

#![forbid(unsafe_code)]

pub mod analysis;
mod c_compiler;
mod compiler;
#[doc(hidden)]
pub mod config;
mod error;
mod header;
#[doc(hidden)]
pub mod host;
mod library;
#[doc(hidden)]
pub mod notebook;
mod output;
#[doc(hidden)]
pub mod process;
mod product;
mod session;
mod settings;
mod source;
mod stack;
mod target;
mod tool;

pub use compiler::{Backend, Compiler, Stage};
pub use error::{Error, ErrorKind};
pub use product::Emit;
pub use session::{Outcome, Session};
pub use source::Source;
pub use vec3_frontend::Language;
pub use vec3_frontend::syntax::{Highlight, highlight};
