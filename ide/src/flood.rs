//! How much output is kept, by the window and by a worker that has yet to send it.

pub const MAX_LINES: usize = 10_000;
pub const MAX_BYTES: usize = 1 << 20;
const MAX_LINE_BYTES: usize = 20_000;

pub fn abridged(line: &str) -> String {
    match line.split_at(line.floor_char_boundary(MAX_LINE_BYTES)) {
        (_, rest) if rest.len() < 100 => line.to_owned(),
        (start, rest) => format!("{start}… and {} more bytes", rest.len()),
    }
}
