//! Text files, CSV tables and pictures, read as people and programs save them. An error is its message.

#![forbid(unsafe_code)]

mod decode;
mod dialect;
mod image;
mod number;
mod replace;
mod table;
#[cfg(test)]
mod tests;
mod write;

pub use decode::{decode_line, read_source, read_text};
pub use image::{encode_png, read_png};
pub use replace::{put_aside, replace};
pub use table::{Table, read_csv};
pub use write::csv_text;
