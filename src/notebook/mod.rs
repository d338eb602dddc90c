//! Notebooks: cells of code and text in a `.vec3nb` file.

mod format;
mod pdf;

use std::fs::File;
use std::io::Read;
use std::path::Path;

pub use self::pdf::{Pdf, to_pdf};
use crate::source::{describe, unreadable};
use crate::{Error, Source};

/// Keeps an endless file, such as a device, from filling the memory.
pub const MAX_BYTES: u64 = 256 << 20;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Notebook {
    pub cells: Vec<Cell>,
    unknown: format::Unknown,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Cell {
    pub kind: CellKind,
    pub content: String,
    /// What it printed before it was saved.
    pub output: Option<String>,
    unknown: format::Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CellKind {
    Code,
    Text,
}

impl Notebook {
    pub fn open(path: &Path) -> Result<Notebook, Error> {
        let mut bytes = Vec::new();
        let read = File::open(path).and_then(|file| file.take(MAX_BYTES + 1).read_to_end(&mut bytes));
        read.map_err(|cause| unreadable(path, &describe(&cause)))?;
        Notebook::parse(path, &bytes)
    }

    /// `name` is only for the message.
    pub fn parse(name: &Path, bytes: &[u8]) -> Result<Notebook, Error> {
        let text = vec3_files::read_source(bytes).map_err(|cause| describe(&cause));
        let text = format::check_unicode(bytes).and(text);
        text.and_then(|text| format::read(&text)).map_err(|reason| unreadable(name, &reason))
    }

    pub fn to_json(&self) -> String {
        format::write(self)
    }

    /// The file is never half written. It keeps its permissions, and a symbolic link its target.
    pub fn save(&self, path: &Path) -> Result<(), Error> {
        vec3_files::replace(path, self.to_json().as_bytes()).map_err(Error::environment)
    }
}

impl Cell {
    pub fn new(kind: CellKind, content: impl Into<String>) -> Cell {
        Cell { kind, content: content.into(), output: None, unknown: Vec::new() }
    }
}

/// The level, from 1 to 3, and the words of a text cell's line that is a heading.
pub fn heading(line: &str) -> Option<(usize, &str)> {
    ["# ", "## ", "### "]
        .into_iter()
        .zip(1..)
        .find_map(|(mark, level)| Some((level, line.strip_prefix(mark)?)))
}

/// Messages call it `NOTEBOOK[NUMBER]`, and its imports are found beside the notebook. Cells of both
/// kinds are numbered together, from 1.
pub fn cell_source(notebook: &Path, number: usize, content: &str) -> Source {
    let mut name = notebook.as_os_str().to_owned();
    name.push(format!("[{number}]"));
    Source::from_text(name, content)
}
