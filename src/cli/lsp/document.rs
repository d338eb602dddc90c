//! Open files, and the protocol's positions: lines from 0, and columns in UTF-16 code units.

use std::ops::Range;
use std::path::PathBuf;

use serde_json::{Value, json};
use vec3::Source;

use super::{Refusal, uri};

pub struct Document {
    pub uri: String,
    pub path: PathBuf,
    pub text: Text,
    pub version: Option<i64>,
    /// The diagnostics that the editor has for this version.
    pub published: Option<Value>,
}

impl Document {
    pub fn new(uri: &str, text: &str) -> Document {
        Document {
            uri: uri.to_owned(),
            path: uri::to_path(uri),
            text: Text::new(text),
            version: None,
            published: None,
        }
    }

    pub fn source(&self) -> Source {
        Source::from_text(&self.path, &self.text.content)
    }

    /// Makes all of the changes, or none.
    pub(super) fn edit(&mut self, changes: &Value) -> Result<(), Refusal> {
        let changes =
            changes.as_array().ok_or_else(|| Refusal::parameters("`contentChanges` must be a list"))?;
        let mut edited = None;
        for change in changes {
            edited = Some(edited.as_ref().unwrap_or(&self.text).changed(change)?);
        }
        if let Some(text) = edited {
            self.text = text;
        }
        Ok(())
    }
}

pub struct Text {
    content: String,
    line_starts: Vec<usize>,
}

impl Text {
    pub fn new(content: impl Into<String>) -> Text {
        let content: String = content.into();
        let bytes = content.as_bytes();
        let ends_line =
            |&at: &usize| bytes[at] == b'\n' || bytes[at] == b'\r' && bytes.get(at + 1) != Some(&b'\n');
        let line_starts =
            [0].into_iter().chain((0..bytes.len()).filter(ends_line).map(|at| at + 1)).collect();
        Text { content, line_starts }
    }

    fn changed(&self, change: &Value) -> Result<Text, Refusal> {
        let new = change["text"]
            .as_str()
            .ok_or_else(|| Refusal::parameters("a change's `text` must be a string"))?;
        if change["range"].is_null() {
            return Ok(Text::new(new));
        }
        let (start, end) = (self.offset(&change["range"]["start"])?, self.offset(&change["range"]["end"])?);
        if start > end {
            return Err(Refusal::parameters("a change's range ends before it starts"));
        }
        Ok(Text::new([&self.content[..start], new, &self.content[end..]].concat()))
    }

    /// Without its ending.
    fn line(&self, number: usize) -> &str {
        let end = self.line_starts.get(number + 1).copied().unwrap_or(self.content.len());
        self.content[self.line_starts[number]..end].trim_end_matches(['\n', '\r'])
    }

    /// A position past the end of its line, or of the text, stands for that end.
    pub(super) fn offset(&self, position: &Value) -> Result<usize, Refusal> {
        let [Some(number), Some(column)] = ["line", "character"].map(|key| position[key].as_u64()) else {
            return Err(Refusal::parameters("a position needs a `line` and a `character`, counted from 0"));
        };
        let Some(&start) = self.line_starts.get(number as usize) else { return Ok(self.content.len()) };
        let (line, mut units) = (self.line(number as usize), 0);
        let reached = line.char_indices().find(|(_, c)| {
            units += c.len_utf16() as u64;
            units > column
        });
        Ok(start + reached.map_or(line.len(), |(at, _)| at))
    }

    pub fn range(&self, bytes: &Range<usize>) -> Value {
        json!({"start": self.position(bytes.start), "end": self.position(bytes.end)})
    }

    fn position(&self, offset: usize) -> Value {
        let number = self.line_starts.partition_point(|&start| start <= offset) - 1;
        let line = self.line(number);
        let before = &line[..line.floor_char_boundary(offset - self.line_starts[number])];
        json!({"line": number, "character": before.encode_utf16().count()})
    }
}
