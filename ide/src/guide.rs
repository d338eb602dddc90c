//! The syntax guide, which `help()` opens. It is one program, `guide.vec3`, cut at its headings.

use egui::{CentralPanel, Frame, Label, Panel, RichText, ScrollArea, Sides, Ui};
use vec3::Language;

use crate::command::Command;
use crate::editor::coloured;
use crate::theme::{self, OUTPUT_SIZE, palette, quiet};

const GUIDE: &str = include_str!("guide.vec3");

pub const WELCOME: &str = "\
// Welcome to Vec3. F5 runs this program, and F1 opens the syntax guide.

let f = (x) -> x^3 / 20 - x + 2 * sin(x)
let slope = differentiate(f)

print(slope)
print(\"exactly:\", sum([1/2^k for k in [1..10]]))

plotFuncs(\"A function and its slope\", [f, slope], -6, 6)
";

pub fn is_call_for_help(entry: &str) -> bool {
    matches!(entry.trim(), "help()" | ":help" | ":h")
}

/// For a tab that has no side panel of its own.
pub fn show_in_panel(ui: &mut Ui, commands: &mut Vec<Command>) {
    let widths = 240.0..=(ui.available_width() / 2.0).max(240.0);
    let panel = Panel::right("guide").resizable(true).default_size(430.0).size_range(widths);
    panel.frame(theme::paper(ui)).show(ui, |ui| {
        Panel::top("guide bar").frame(theme::bar(ui)).show(ui, |ui| {
            let close = |ui: &mut Ui| theme::icon(ui, "×", "Close the guide").clicked();
            if Sides::new().show(ui, |ui| ui.label("Syntax guide"), close).1 {
                commands.push(Command::Guide);
            }
        });
        CentralPanel::no_frame().frame(theme::paper(ui).inner_margin(10)).show(ui, |ui| show(ui, commands));
    });
}

pub fn show(ui: &mut Ui, commands: &mut Vec<Command>) {
    ScrollArea::vertical().id_salt("guide").auto_shrink(false).show(ui, |ui| {
        let sections = GUIDE.split("// # ").filter_map(|section| section.split_once('\n'));
        sections.for_each(|(title, code)| section(ui, title, code.trim(), commands));
    });
}

fn section(ui: &mut Ui, title: &str, code: &str, commands: &mut Vec<Command>) {
    let open =
        |ui: &mut Ui| ui.add(quiet(RichText::new("Try it").small().color(palette(ui).accent))).clicked();
    if Sides::new().show(ui, |ui| ui.heading(title), open).1 {
        commands.extend([Command::NewProgram(format!("{code}\n")), Command::Help, Command::Run]);
    }
    Frame::new().fill(palette(ui).tint).corner_radius(6).inner_margin(8).show(ui, |ui| {
        ui.set_width(ui.available_width());
        ui.add(
            Label::new(coloured(ui, code, Language::Vec3, theme::code(OUTPUT_SIZE))).wrap().selectable(true),
        );
    });
    ui.add_space(8.0);
}
