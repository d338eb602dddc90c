//! Notebooks.

use std::fs;
use std::process::Command;

use egui::{Key, Modifiers};
use vec3::notebook::Notebook;

use crate::driver::Window;

const BOOK: &str = r##"{"Version": "1.0", "Kept": [1.50], "Cells": [
    {"Type": 0, "Content": "let x = 3", "Output": "from before", "Tag": "first"},
    {"Type": 1, "Content": "# A heading", "Output": null},
    {"Type": 0, "Content": "plotFunc(\"Parabola\", (t) -> t^2 + x); x * 14", "Output": null}]}"##;

fn contents(window: &Window, name: &str) -> Vec<(String, Option<String>)> {
    let cells = Notebook::open(&window.path(name)).unwrap().cells;
    cells.into_iter().map(|cell| (cell.content, cell.output)).collect()
}

#[test]
fn a_new_notebooks_cells_share_a_session_and_are_saved() {
    let mut window = Window::new();
    window.choose("File", "New notebook");
    assert!(window.shows("untitled.vec3nb") && window.value("Cell 1").is_empty());
    window.write("let x = 3");
    window.click("Run cell 1");
    window.wait_for("x : int = 3");

    window.click("+ Code");
    window.write("x * 14");
    window.press(Modifiers::SHIFT, Key::Enter);
    window.wait_for("42 : int");
    assert!(window.node("Cell 3").is_focused());
    window.click("Delete cell 3");
    window.click("+ Text cell");
    window.write("That is all.");

    window.press(Modifiers::COMMAND, Key::S);
    window.save_as("sums");
    let expected = [("let x = 3", Some("x : int = 3")), ("x * 14", Some("42 : int")), ("That is all.", None)];
    assert_eq!(
        contents(&window, "sums.vec3nb"),
        expected.map(|(content, output)| (content.into(), output.map(String::from)))
    );
    assert!(window.request_close());
}

#[test]
fn an_existing_notebook_is_opened_run_and_exported() {
    let mut window = Window::with(&[("book.vec3nb", BOOK)], &[]);
    window.choose("File", "Open…");
    window.pick("book.vec3nb");
    assert!(
        window.value("Cell 1") == "let x = 3" && window.shows("from before") && window.shows("A heading")
    );
    window.run();
    window.wait_for("42 : int");
    assert!(window.shows("Plot of Parabola") && window.shows("x^2 + 3") && !window.shows("from before"));

    window.click("Export PDF…");
    window.save_as("book.vec3nb.pdf");
    window.wait_for("Wrote ");
    assert!(
        fs::read(window.path("book.vec3nb.pdf")).unwrap().starts_with(b"%PDF")
            && !window.shows("have not been run")
    );
    assert_eq!(window.read("book.vec3nb"), BOOK);
}

#[test]
#[ignore = "needs poppler-utils"]
fn the_pdf_has_the_results_and_plots_as_they_are_shown() {
    let mut window = Window::with(&[("book.vec3nb", BOOK)], &["book.vec3nb"]);
    window.run();
    window.wait_for("42 : int");
    window.click("Add a function");
    window.write("9 * cos(x)");
    window.key(Key::Enter);
    window.wait_for("9*cos(x)");
    window.click("Export PDF…");
    window.save_as("book");
    window.wait_for("Wrote ");
    let text = Command::new("pdftotext").arg(window.path("book.pdf")).arg("-").output().unwrap().stdout;
    let text = String::from_utf8(text).unwrap();
    assert!(
        ["A heading", "x^2 + 3", "9*cos(x)", "42 : int"].iter().all(|part| text.contains(part)),
        "{text}"
    );
}

#[test]
fn a_cell_reads_what_is_typed() {
    let mut window = Window::with(&[], &["new.vec3nb"]);
    window.write("input() ++ input()");
    window.press(Modifiers::SHIFT, Key::Enter);
    for half in ["first, ", "second"] {
        window.wait_for("Input");
        window.write(half);
        window.key(Key::Enter);
    }
    window.wait_for("\"first, second\" : ");
}

#[test]
fn cells_are_moved_deleted_and_restored_with_their_unknown_fields() {
    let mut window = Window::with(&[("book.vec3nb", BOOK)], &["book.vec3nb"]);
    window.click("Move down cell 1");
    window.click("Delete cell 2");
    assert!(!window.shows("from before"));
    window.click("Restore deleted cell");
    window.press(Modifiers::COMMAND, Key::S);
    assert_eq!(
        contents(&window, "book.vec3nb")[..2],
        [("# A heading".into(), None), ("let x = 3".into(), Some("from before".into()))]
    );
    let saved = window.read("book.vec3nb");
    assert!(
        saved.contains("\"Kept\": [1.50]") && saved.contains("\"from before\",\n      \"Tag\": \"first\""),
        "{saved}"
    );
}

#[test]
fn stop_ends_a_cell_and_those_that_wait() {
    let mut window = Window::with(&[], &["new.vec3nb"]);
    for code in ["let x = 3", "print(\"looping\"); with i = 0 while true { i }", "let x = 4"] {
        window.write(code);
        window.press(Modifiers::SHIFT, Key::Enter);
    }
    window.wait_for("looping");
    window.click("■  Stop");
    window.wait_for("Stopped.");
    window.write("x * 14");
    window.press(Modifiers::COMMAND, Key::Enter);
    window.wait_for("42 : int");
}

#[test]
fn a_damaged_or_newer_notebook_is_refused_and_left_alone() {
    for (text, words) in
        [(&BOOK[..70], "line 2, column 25: the file ends too soon"), (r#"{"Version": "2.0"}"#, "version 2.0")]
    {
        let mut window = Window::with(&[("book.vec3nb", text)], &["book.vec3nb"]);
        assert!(window.shows(words), "{:?}", window.texts());
        window.click("OK");
        assert!(!window.shows("book.vec3nb") && window.request_close());
        assert_eq!(window.read("book.vec3nb"), text);
    }
}
