//! Text files and CSV tables, read as people and spreadsheets save them. An error is its message.

#![forbid(unsafe_code)]

mod decode;
mod dialect;
mod number;
mod replace;
mod table;
#[cfg(test)]
mod tests;
mod write;

pub use decode::read_text;
pub use replace::replace;
pub use table::{Table, read_csv};
pub use write::csv_text;
