//! The primitives of the `io` and `grid` modules. A list of texts crosses as one text, with a NUL after each.

use std::path::Path;

use vec3_files::Table;

use crate::failure::{Outcome, Stop};
use crate::output;

pub fn file_read(path: &[char]) -> Outcome<String> {
    vec3_files::read_text(&String::from_iter(path)).map_err(Stop::error)
}

pub fn file_write(path: &[char], text: &[char]) -> Outcome<()> {
    replace(path, String::from_iter(text).as_bytes())
}

fn replace(path: &[char], bytes: &[u8]) -> Outcome<()> {
    // The file may be standard output.
    output::flush()?;
    vec3_files::replace(Path::new(&String::from_iter(path)), bytes).map_err(Stop::error)
}

pub fn csv_read(path: &[char]) -> Outcome<Vec<i64>> {
    vec3_files::read_csv(&String::from_iter(path)).map_err(Stop::error)
}

fn table(words: &[i64]) -> Outcome<Table<'_>> {
    Table::of(words).ok_or_else(|| Stop::error("this is not a table from `readCsv`"))
}

fn terminated(texts: impl Iterator<Item = impl AsRef<str>>) -> String {
    texts.fold(String::new(), |all, text| all + text.as_ref() + "\0")
}

pub fn csv_names(words: &[i64]) -> Outcome<String> {
    Ok(terminated(table(words)?.names().iter()))
}

pub fn csv_numbers(words: &[i64], name: &[char]) -> Outcome<Vec<f64>> {
    table(words)?.numbers(&String::from_iter(name)).map_err(Stop::error)
}

pub fn csv_texts(words: &[i64], name: &[char]) -> Outcome<String> {
    table(words)?.texts(&String::from_iter(name)).map(terminated).map_err(Stop::error)
}

/// `cells` is the text of them all. `lengths` has the length of each, and -1 after each row.
pub fn csv_write(path: &[char], mut cells: &[char], lengths: &[i64]) -> Outcome<()> {
    let mut next = |&length: &i64| String::from_iter(cells.split_off(..length as usize).unwrap_or_default());
    let rows = lengths.split_inclusive(|&length| length < 0);
    let text = vec3_files::csv_text(rows.map(|row| row[..row.len() - 1].iter().map(&mut next).collect()));
    let blame = |cause| Stop::error(format!("cannot write {}: {cause}", String::from_iter(path)));
    replace(path, text.map_err(blame)?.as_bytes())
}

pub fn png_read(path: &[char]) -> Outcome<Vec<i64>> {
    vec3_files::read_png(&String::from_iter(path)).map_err(Stop::error)
}

pub fn png_write(path: &[char], width: i64, pixels: &[i64]) -> Outcome<()> {
    let blame = |cause| Stop::error(format!("cannot write {}: {cause}", String::from_iter(path)));
    replace(path, &vec3_files::encode_png(width, pixels).map_err(blame)?)
}
