//! Vec3's front end: from text to the upper IR.
//!
//! `syntax` parses, `modules` follows imports, `names` resolves, `check` infers types with the
//! solver in `types`, and `lower` writes an IR function for each instance that the program reaches.
//! `dialects` translates three other languages into the tree that `syntax` gives.
//! `analysis` answers an editor's questions.
//! It reads files only through [`Files`], and gives its errors back as data.

#![forbid(unsafe_code)]

pub mod analysis;
mod check;
mod declared;
pub mod diagnostic;
pub mod dialects;
mod goal;
mod language;
mod lower;
mod modules;
mod names;
pub mod render;
mod session;
pub mod source;
pub mod syntax;
mod types;
mod wording;

pub use goal::Goal;
pub use language::Language;
pub use modules::{File, Files, Library};
pub use session::{Compiled, Session};
