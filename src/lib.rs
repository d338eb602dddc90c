//! The Vec3 compiler as a library.
//!
//! ```
//! use vec3::{Compiler, Source};
//!
//! let source = Source::from_text("example.vec3", "let half = 1/2");
//! assert_eq!(Compiler::new().check(&source).unwrap(), "half: rational\n");
//! ```

#![forbid(unsafe_code)]

mod compiler;
mod error;
mod library;
mod link;
mod source;

pub use compiler::{Compiler, Stage};
pub use error::{Error, ErrorKind};
pub use source::Source;
