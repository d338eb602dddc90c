//! Opening, saving and exporting, and that no work is lost.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use egui::{Event, Key, Modifiers, ViewportCommand};
use tempfile::TempDir;

use crate::driver::Window;

#[test]
fn a_file_is_chosen_in_a_dialog_and_run() {
    let mut window = Window::with(&[("answer.vec3", "print(6 * 7)"), ("notes.txt", "")], &[]);
    window.choose("File", "Open…");
    window.wait_for("answer.vec3");
    assert!(window.shows("Selected file:") && !window.shows("notes.txt"));
    window.pick("answer.vec3");
    assert_eq!(window.value("Program"), "print(6 * 7)");
    window.run();
    window.wait_for("Finished in");
    assert!(window.texts().contains(&"42".to_owned()));
}

#[test]
fn a_save_keeps_the_mark_and_the_line_endings() {
    let mut window = Window::with_program("\u{feff}let a = 1\r\nlet b = 2\r\n");
    window.write("// π");
    window.key(Key::Enter);
    assert!(window.shows("main.vec3 •"));
    window.press(Modifiers::COMMAND, Key::S);
    assert_eq!(window.read("main.vec3"), "\u{feff}// π\r\nlet a = 1\r\nlet b = 2\r\n");
    assert!(!window.shows("•"));
}

#[test]
fn what_another_program_wrote_is_followed_or_asked_about() {
    let mut window = Window::with_program("1");
    fs::write(window.path("main.vec3"), "2").unwrap();
    window.harness.event(Event::WindowFocused(true));
    window.settle();
    assert_eq!(window.value("Program"), "2");

    window.write_over("3");
    fs::write(window.path("main.vec3"), "4").unwrap();
    window.harness.event(Event::WindowFocused(true));
    for (answer, kept) in [("Cancel", "4"), ("Replace", "3")] {
        window.press(Modifiers::COMMAND, Key::S);
        window.click(answer);
        assert_eq!(window.read("main.vec3"), kept);
    }
}

#[test]
fn a_program_is_exported_as_c_and_as_an_executable() {
    let mut window = Window::with_program("print(6 * 7)");
    for (item, name) in [("Export C…", "out.c"), ("Export an executable…", "answer")] {
        window.choose("File", item);
        window.save_as(name);
        window.wait_for(&format!("work/{name}"));
    }
    assert!(window.read("out.c").contains("int main("));
    assert_eq!(Command::new(window.path("answer")).output().unwrap().stdout, b"42\n");
}

#[test]
fn closing_asks_about_each_unsaved_tab() {
    let mut window = Window::with_program("1");
    window.write("2");
    window.press(Modifiers::COMMAND, Key::N);
    window.write("3");
    assert!(!window.request_close() && window.shows("Save the changes to main.vec3?"));
    window.click("Cancel");
    assert!(window.value("Program") == "21" && !window.has_sent(&ViewportCommand::Close));

    assert!(!window.request_close());
    window.click("Save");
    assert!(window.shows("Save the changes to untitled.vec3?") && !window.has_sent(&ViewportCommand::Close));
    window.click("Don't save");
    assert!(window.has_sent(&ViewportCommand::Close));
    assert_eq!(window.read("main.vec3"), "21");
    *window.harness.state_mut() = None;
    assert_eq!(files_under(&window.home.path().join("state")), [] as [PathBuf; 0]);
}

#[test]
fn a_save_that_fails_keeps_the_window_open() {
    let mut window = Window::with_program("1");
    window.write("2");
    fs::remove_dir_all(window.path("")).unwrap();
    assert!(!window.request_close());
    window.click("Save");
    assert!(window.shows("no such folder"));
    window.click("OK");
    assert!(window.value("Program") == "21" && !window.has_sent(&ViewportCommand::Close));
}

fn files_under(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    entries.flat_map(|path| if path.is_dir() { files_under(&path) } else { vec![path] }).collect()
}

#[test]
fn unsaved_work_comes_back_after_a_crash() {
    let mut window = Window::with_program("let a = 1");
    window.write("// édité\n");
    window.choose("File", "New notebook");
    window.write("let inCell = 2");
    let state = window.home.path().join("state");
    let is_kept = |text: &str| {
        files_under(&state).iter().any(|file| fs::read_to_string(file).is_ok_and(|own| own.contains(text)))
    };
    window.wait_until("the drafts", |_| is_kept("édité") && is_kept("inCell"));

    // A window that is alive keeps its drafts to itself.
    assert!(!Window::start(TempDir::new().unwrap(), &state, &[]).shows("Recovered"));

    // A crash would leave the same files, with nobody to hold their lock.
    let home = TempDir::new().unwrap();
    let copy = home.path().join("state");
    assert!(Command::new("cp").arg("-Rp").args([&state, &copy]).status().unwrap().success());
    let mut next = Window::start(home, &copy, &[]);
    assert!(next.shows("Recovered unsaved work: main.vec3, untitled.vec3nb"));
    assert_eq!(next.value("Cell 1"), "let inCell = 2");
    assert_eq!(window.read("main.vec3"), "let a = 1");
    next.click("main.vec3 •");
    next.press(Modifiers::COMMAND, Key::S);
    assert_eq!(window.read("main.vec3"), "// édité\nlet a = 1");
}
