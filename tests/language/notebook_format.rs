//! Reading and saving `.vec3nb` files.

use std::fs::{self, Permissions};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::Path;

use libtest_mimic::Trial;
use vec3::notebook::{Cell, CellKind, Notebook};

use crate::repository;
use crate::sandbox::Sandbox;

/// Never change this file: every release must read it.
pub const VERSION_1_0: &str = "tests/notebooks/version-1.0.vec3nb";

pub fn trials() -> Vec<Trial> {
    crate::trials_of!("notebook format":
        version_1_0_is_read,
        marks_and_line_ends_change_nothing,
        a_code_page_is_not_guessed,
        unknown_fields_survive_a_save,
        a_fault_is_named_with_its_place,
        a_file_that_is_cut_short_is_refused,
        a_save_keeps_permissions_and_links,
    )
}

fn parse(text: &str) -> Result<Notebook, String> {
    Notebook::parse(Path::new("n"), text.as_bytes()).map_err(|error| error.to_string())
}

fn with_cell(cell: &str) -> String {
    format!("{{\"Version\": \"1.0\", \"Cells\": [\n{cell}]}}")
}

fn version_1_0_is_read() {
    let notebook = Notebook::open(Path::new(VERSION_1_0)).expect("the fixture is sound");
    let cells =
        Vec::from_iter(notebook.cells.iter().map(|cell| (cell.kind, &*cell.content, cell.output.as_deref())));
    let expected = [
        (CellKind::Code, "let x = 3", Some("()")),
        (CellKind::Text, "Half a turn is π, and ∑ adds.", None),
        (CellKind::Code, "let f = (t) -> t^2 + x\nprint(\"f(2) is\", f(2))", None),
    ];
    assert_eq!(cells, expected);
    assert_eq!(parse(&notebook.to_json()), Ok(notebook));
    assert_eq!(parse(&Notebook::default().to_json()), Ok(Notebook::default()));
}

fn marks_and_line_ends_change_nothing() {
    let clean = repository::read(VERSION_1_0);
    let without_outputs = clean.replace(",\n      \"Output\": null", "");
    for text in [format!("\u{feff}{clean}"), clean.replace('\n', "\r\n"), without_outputs] {
        assert_ne!(text, clean);
        assert_eq!(parse(&text).expect("it is sound"), parse(&clean).expect("it is sound"));
    }
    let blank = parse(&with_cell(r#"{"Type": 1, "Content": null}"#)).expect("it is sound");
    assert_eq!(blank.cells, [Cell::new(CellKind::Text, "")]);
}

fn a_code_page_is_not_guessed() {
    let text = with_cell(r#"{"Type": 1, "Content": "é"}"#);
    let utf16 = Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes));
    assert_eq!(Notebook::parse(Path::new("n"), &utf16).expect("it is sound").cells[0].content, "é");
    let latin = Vec::from_iter(text.chars().map(|character| character as u8));
    let message = Notebook::parse(Path::new("n"), &latin).expect_err("it is not Unicode").to_string();
    assert!(message.ends_with("line 2 is not valid UTF-8"), "{message}");
}

fn unknown_fields_survive_a_save() {
    let text = r#"{"Zoom": 1.50, "Version": "1.0", "Cells": [
        {"Id": 123456789012345678901234567890, "Type": 0, "Content": "1", "Tags": {"b": [1e999], "a": "\u00e9"}},
        {"Type": 1, "Content": "two"}], "Author": null}"#;
    let mut notebook = parse(text).expect("it is sound");
    notebook.cells.swap(0, 1);
    notebook.cells[1].output = Some("\"1\"\n".to_owned());
    let expected = r#"{
  "Version": "1.0",
  "Cells": [
    {
      "Type": 1,
      "Content": "two",
      "Output": null
    },
    {
      "Type": 0,
      "Content": "1",
      "Output": "\"1\"\n",
      "Id": 123456789012345678901234567890,
      "Tags": {"b": [1e999], "a": "\u00e9"}
    }
  ],
  "Zoom": 1.50,
  "Author": null
}
"#;
    assert_eq!(notebook.to_json(), expected);
}

fn a_fault_is_named_with_its_place() {
    let files = [
        (" \n", "it is empty"),
        ("let x = 3", "it is not a notebook"),
        ("{}", "line 1, column 1: the notebook has no `Version`"),
        (r#"{"Version": "1.0"}"#, "line 1, column 1: the notebook has no `Cells`"),
        (r#"{"Version": 1.0}"#, "line 1, column 13: `Version` must be a string such as \"1.0\", not 1.0"),
        (r#"{"Version": "0.9"}"#, "line 1, column 13: `Version` must be"),
        (r#"{"Cells": 7, "Version": "1.1"}"#, "it is a notebook of version 1.1, and this Vec3 reads only"),
        (r#"{"Version": "2.0"}"#, "it is a notebook of version 2.0"),
        (r#"{"Version": "1.0", "Cells": {}}"#, "line 1, column 29: `Cells` must be a list, not an object"),
        (r#"{"Version": "1.0", "Cells": []} x"#, "line 1, column 33: the JSON is damaged: trailing"),
    ];
    let cells = [
        ("null", "line 2, column 1: cell 1 must be an object, not null"),
        (r#"{"Type": 2}"#, "line 2, column 10: `Type` of cell 1 must be 0 (code) or 1 (text), not 2"),
        (r#"{"Type": 0, "content": ""}"#, "line 2, column 1: cell 1 has no `Content`"),
        (r#"{"Type": 0, "Type": 1}"#, "line 2, column 21: cell 1 has `Type` twice"),
        (
            r#"{"Type": 0, "Content": "ππ", "Output": 3}"#,
            "line 2, column 40: `Output` of cell 1 must be a string",
        ),
        (r#"{"Content": "ππ" "Type": 0}"#, "line 2, column 18: the JSON is damaged: expected `,` or `}`"),
        (r#"{"Type": 0, "Content": "\ud800 "}"#, "line 2, column 31: the JSON is damaged"),
    ];
    let files = files.into_iter().map(|(text, words)| (text.to_owned(), words));
    for (text, words) in files.chain(cells.map(|(cell, words)| (with_cell(cell), words))) {
        let message = parse(&text).expect_err(&text);
        assert!(message.starts_with(&format!("error: cannot read `n`: {words}")), "{text}\n{message}");
    }
}

fn a_file_that_is_cut_short_is_refused() {
    let text = repository::read(VERSION_1_0);
    for (end, _) in text.trim_end().char_indices().skip(1) {
        let message = parse(&text[..end]).expect_err("it is cut short");
        let line = text[..end].trim_end().lines().count();
        assert!(
            message.contains(&format!("line {line}, ")) && message.ends_with("ends too soon"),
            "{message}"
        );
    }
}

fn a_save_keeps_permissions_and_links() {
    let sandbox = Sandbox::new();
    let (real, link) = (sandbox.path("kept/real.vec3nb"), sandbox.path("link.vec3nb"));
    sandbox.write("kept/real.vec3nb", "old");
    fs::set_permissions(&real, Permissions::from_mode(0o640)).expect("the file is ours");
    symlink("kept/real.vec3nb", &link).expect("a link can be made");
    let old = fs::File::open(&real).expect("the file is there");

    let notebook = Notebook::open(Path::new(VERSION_1_0)).expect("the fixture is sound");
    notebook.save(&link).expect("it can be saved");
    assert!(link.is_symlink());
    assert_eq!(Notebook::open(&real).expect("it was saved"), notebook);
    assert_eq!(fs::metadata(&real).expect("it is there").permissions().mode() & 0o777, 0o640);
    // The old file was replaced whole, and never written to.
    assert_eq!(std::io::read_to_string(old).expect("it is still open"), "old");
    assert_eq!(fs::read_dir(sandbox.path("kept")).expect("it is a folder").count(), 1);
}
