//! Typing, and what the editor knows about the text.

use egui::{Key, Modifiers, vec2};

use crate::driver::Window;

#[test]
fn errors_come_and_go_while_typing() {
    let mut window = Window::with_program("");
    window.write("let θ = 2\nprint(θ + tehta)");
    window.wait_for("1 error");
    window.key(Key::F8);
    assert!(window.shows("Line 2, column 11"));
    window.write_over("let θ = 2");
    window.wait_for("No problems");
}

#[test]
fn resting_on_a_name_shows_its_type() {
    let mut window = Window::with_program("let halfOfEverything = 1/2");
    window.harness.hover_at(window.node("Program").rect().min + vec2(140.0, 18.0));
    window.wait_for("halfOfEverything : rational");
}

#[test]
fn names_and_fields_are_completed() {
    let mut window = Window::with_program("");
    window.write("let sphère = {radius = 2.5}\nsph");
    window.wait_for("sphère");
    window.key(Key::Tab);
    window.write(".");
    window.wait_for("radius");
    window.key(Key::ArrowDown);
    window.key(Key::Enter);
    assert_eq!(window.value("Program"), "let sphère = {radius = 2.5}\nsphère.radius");

    // A list that nobody asked for leaves Enter alone.
    window.write(" + sph");
    window.wait_for("sphère");
    window.key(Key::Enter);
    assert!(window.value("Program").ends_with(" + sph\n"));
}

#[test]
fn lines_are_indented_and_commented() {
    let mut window = Window::with_program("");
    window.write("let f = (x) {}");
    window.key(Key::ArrowLeft);
    window.key(Key::Enter);
    window.write("x");
    let plain = "let f = (x) {\n    x\n}";
    assert_eq!(window.value("Program"), plain);
    window.press(Modifiers::COMMAND, Key::A);
    window.key(Key::Tab);
    window.press(Modifiers::COMMAND, Key::Slash);
    assert_eq!(window.value("Program"), "    // let f = (x) {\n    //     x\n    // }");
    window.choose("Edit", "Comment or uncomment");
    window.press(Modifiers::SHIFT, Key::Tab);
    assert_eq!(window.value("Program"), plain);
}

#[test]
fn text_is_found_and_replaced_and_that_can_be_undone() {
    let original = "let α = 1\nprint(α + α)";
    let mut window = Window::with_program(original);
    window.press(Modifiers::COMMAND, Key::F);
    window.write("α");
    window.key(Key::Enter);
    assert!(window.shows("2 of 3"));
    window.click("Replace with");
    window.write("alpha");
    window.click("Replace");
    assert_eq!(window.value("Program"), "let α = 1\nprint(alpha + α)");
    window.click("Replace all");
    assert_eq!(window.value("Program"), "let alpha = 1\nprint(alpha + alpha)");
    window.choose("Edit", "Undo");
    assert_eq!(window.value("Program"), original);
}

#[test]
fn the_keyboard_comes_back_to_the_editor_after_a_click() {
    let mut window = Window::with_program("");
    window.press(Modifiers::COMMAND, Key::N);
    window.click("main.vec3");
    window.write("1");
    window.choose("Edit", "Find and replace");
    window.click("Close the search");
    window.write("2");
    window.choose("Edit", "Paste");
    window.write("3");
    assert_eq!(window.value("Program"), "123");
}

#[test]
fn a_definition_in_another_file_is_opened() {
    let files = [("main.vec3", "import \"half.vec3\"\nhalf"), ("half.vec3", "// Halves.\nlet half = 1/2")];
    let mut window = Window::with(&files, &["main.vec3"]);
    window.press(Modifiers::CTRL, Key::End);
    window.key(Key::F12);
    window.wait_for("Close half.vec3");
    assert!(window.shows("Line 2, column 5") && window.value("Program") == files[1].1);
}

#[test]
fn the_stages_of_compilation_are_shown() {
    let mut window = Window::with_program("let y = 1 + len(\") (\" ++ input()) * 3");
    window.choose("View", "Parse tree");
    window.wait_for("└─ +");
    let rows = ["let", "├─ y", "└─ +", "   ├─ 1", "   └─ *"].map(String::from);
    assert!(
        window.texts().windows(5).any(|found| found == rows) && window.shows("─ \") (\""),
        "{:#?}",
        window.texts()
    );
    let source = vec3::Source::from_text("main.vec3", window.value("Program"));
    for (name, stage) in [("IR", vec3::Stage::Ir), ("Bytecode", vec3::Stage::Bytecode)] {
        let listing = vec3::Compiler::new().dump(&source, stage).unwrap();
        window.choose("View", name);
        listing.lines().take(5).for_each(|line| window.wait_for(line));
    }
}
