//! The `.vec3nb` format, which docs/notebooks.md describes. Every later release must read version 1.0.
//!
//! Values are first read as slices of the file. So a message can name the place of any of them, and an
//! unknown one is saved as it was written, even a number that no float could hold.

use std::fmt;

use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::{Cell, CellKind, Notebook};

const VERSION: &str = "1.0";

/// The name and the JSON of each field that this version gives no meaning.
pub type Unknown = Vec<(String, String)>;

/// JSON is always Unicode, and a wrong guess at a code page would be saved for good. In UTF-16 it has zeros.
pub fn check_unicode(bytes: &[u8]) -> Result<(), String> {
    match str::from_utf8(bytes) {
        Err(fault) if !bytes.contains(&0) => {
            let line = bytes[..fault.valid_up_to()].split(|&byte| byte == b'\n').count();
            Err(format!("line {line} is not valid UTF-8"))
        }
        _ => Ok(()),
    }
}

/// The text has no byte-order mark, and `\n` for each line ending.
pub fn read(text: &str) -> Result<Notebook, String> {
    if text.trim().is_empty() {
        return Err("it is empty".to_owned());
    }
    if !text.trim_start().starts_with('{') {
        return Err("it is not a notebook, which is JSON and starts with `{`".to_owned());
    }
    let file = File(text);
    let mut fields = file.object(file.parse(text)?, "the notebook".to_owned())?;
    // A newer version may have changed all the rest.
    file.check_version(fields.need("Version")?)?;
    let cells: Vec<&RawValue> = file.value(fields.need("Cells")?, "`Cells`", "a list")?;
    let cells = cells.into_iter().zip(1..).map(|(cell, number)| file.cell(cell, number));
    Ok(Notebook { cells: cells.collect::<Result<_, _>>()?, unknown: fields.rest() })
}

pub fn write(notebook: &Notebook) -> String {
    let cells = notebook.cells.iter().map(|cell| {
        let kind = match cell.kind {
            CellKind::Code => "0",
            CellKind::Text => "1",
        };
        let output = cell.output.as_deref().map_or("null".to_owned(), quoted);
        let known = [("Type", kind), ("Content", &quoted(&cell.content)), ("Output", &output)];
        object(&known, &cell.unknown, "    ")
    });
    let cells = enclosed(['[', ']'], cells, "  ");
    object(&[("Version", &quoted(VERSION)), ("Cells", &cells)], &notebook.unknown, "") + "\n"
}

fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

fn object(known: &[(&str, &str)], unknown: &Unknown, indent: &str) -> String {
    let fields = known.iter().copied().chain(unknown.iter().map(|(name, value)| (&**name, &**value)));
    enclosed(['{', '}'], fields.map(|(name, value)| format!("{}: {value}", quoted(name))), indent)
}

fn enclosed([open, close]: [char; 2], items: impl Iterator<Item = String>, indent: &str) -> String {
    let lines = Vec::from_iter(items.map(|item| format!("\n{indent}  {item}")));
    format!("{open}{}\n{indent}{close}", lines.join(","))
}

fn with_plain_breaks(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n")
}

#[derive(Clone, Copy)]
struct File<'a>(&'a str);

impl<'a> File<'a> {
    fn cell(self, value: &'a RawValue, number: usize) -> Result<Cell, String> {
        let mut fields = self.object(value, format!("cell {number}"))?;
        let kind = fields.need("Type")?;
        let kind = match kind.get() {
            "0" => CellKind::Code,
            "1" => CellKind::Text,
            _ => {
                return Err(self.mismatch(kind, &format!("`Type` of cell {number}"), "0 (code) or 1 (text)"));
            }
        };
        let text = |name: &str, value: &'a RawValue| {
            let text: Option<String> =
                self.value(value, &format!("`{name}` of cell {number}"), "a string")?;
            Ok::<_, String>(text.as_deref().map(with_plain_breaks))
        };
        let content = text("Content", fields.need("Content")?)?.unwrap_or_default();
        let output = fields.take("Output")?.map_or(Ok(None), |output| text("Output", output))?;
        Ok(Cell { kind, content, output, unknown: fields.rest() })
    }

    fn check_version(self, value: &'a RawValue) -> Result<(), String> {
        let expected = format!("a string such as \"{VERSION}\"");
        let version: String = self.value(value, "`Version`", &expected)?;
        let numbers: Option<Vec<u64>> = version.split('.').map(|part| part.parse().ok()).collect();
        match numbers.as_deref() {
            Some([1, rest @ ..]) if rest.iter().all(|&number| number == 0) => Ok(()),
            Some([major, ..]) if *major >= 1 => Err(format!(
                "it is a notebook of version {version}, and this Vec3 reads only version {VERSION}\n\
                 help: open it with a newer Vec3"
            )),
            _ => Err(self.mismatch(value, "`Version`", &expected)),
        }
    }

    fn object(self, value: &'a RawValue, owner: String) -> Result<Object<'a>, String> {
        let Fields(fields) = self.value(value, &owner, "an object")?;
        Ok(Object { file: self, whole: value, owner, fields })
    }

    fn value<T: Deserialize<'a>>(self, value: &'a RawValue, what: &str, expected: &str) -> Result<T, String> {
        serde_json::from_str(value.get()).map_err(|fault| {
            if fault.is_data() {
                self.mismatch(value, what, expected)
            } else {
                self.damage(value.get(), &fault)
            }
        })
    }

    fn parse(self, json: &'a str) -> Result<&'a RawValue, String> {
        serde_json::from_str(json).map_err(|fault| self.damage(json, &fault))
    }

    fn damage(self, json: &str, fault: &serde_json::Error) -> String {
        if fault.is_eof() {
            return self.at(&json[json.trim_end().len()..], "the file ends too soon");
        }
        let line: usize = json.split_inclusive('\n').take(fault.line().saturating_sub(1)).map(str::len).sum();
        let offset = json.floor_char_boundary((line + fault.column()).saturating_sub(1));
        let message = fault.to_string();
        let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
        self.at(&json[offset..], &format!("the JSON is damaged: {cause}"))
    }

    fn mismatch(self, value: &RawValue, what: &str, expected: &str) -> String {
        let found = match value.get() {
            json if json.starts_with('{') => "an object",
            json if json.starts_with('[') => "a list",
            json if json.len() > 40 && json.starts_with('"') => "a long string",
            json if json.len() > 40 => "a long number",
            json => json,
        };
        self.at(value.get(), &format!("{what} must be {expected}, not {found}"))
    }

    /// `part` is a slice of the file.
    fn at(self, part: &str, message: &str) -> String {
        let before = &self.0[..part.as_ptr().addr() - self.0.as_ptr().addr()];
        let line = before.matches('\n').count() + 1;
        let column = before.chars().rev().take_while(|&c| c != '\n').count() + 1;
        format!("line {line}, column {column}: {message}")
    }
}

/// The fields of an object that have not been taken yet.
struct Object<'a> {
    file: File<'a>,
    whole: &'a RawValue,
    /// What messages call it.
    owner: String,
    fields: Vec<(String, &'a RawValue)>,
}

impl<'a> Object<'a> {
    fn take(&mut self, name: &str) -> Result<Option<&'a RawValue>, String> {
        let found = Vec::from_iter(self.fields.extract_if(.., |(own, _)| own == name));
        match found[..] {
            [] => Ok(None),
            [(_, value)] => Ok(Some(value)),
            [_, (_, again), ..] => {
                Err(self.file.at(again.get(), &format!("{} has `{name}` twice", self.owner)))
            }
        }
    }

    fn need(&mut self, name: &str) -> Result<&'a RawValue, String> {
        self.take(name)?
            .ok_or_else(|| self.file.at(self.whole.get(), &format!("{} has no `{name}`", self.owner)))
    }

    fn rest(self) -> Unknown {
        self.fields.into_iter().map(|(name, value)| (name, value.get().to_owned())).collect()
    }
}

/// Unlike a map, it keeps the order and any repeated name.
struct Fields<'a>(Vec<(String, &'a RawValue)>);

impl<'a> Deserialize<'a> for Fields<'a> {
    fn deserialize<D: Deserializer<'a>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Fields(Vec::new()))
    }
}

impl<'a> Visitor<'a> for Fields<'a> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'a>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(field) = map.next_entry()? {
            self.0.push(field);
        }
        Ok(self)
    }
}
