//! The Vec3 compiler as a library.
//!
//! ```
//! use vec3::{Compiler, Source, Stage};
//!
//! let source = Source::from_text("example.vec3", "let half = 1/2");
//! assert_eq!(Compiler::new().dump(&source, Stage::Types).unwrap(), "half: rational\n");
//! ```

#![forbid(unsafe_code)]

mod c_compiler;
mod compiler;
mod error;
mod library;
mod output;
#[doc(hidden)]
pub mod process;
mod session;
mod source;
mod stack;

pub use compiler::{Backend, Compiler, Emit, Stage};
pub use error::{Error, ErrorKind};
pub use session::{Outcome, Session};
pub use source::Source;
pub use vec3_frontend::syntax::{Highlight, highlight};
