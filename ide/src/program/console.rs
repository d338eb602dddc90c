//! What the program and the REPL have said, and the line to type at.

use egui::{CentralPanel, Id, Key, Margin, Modifiers, Panel, RichText, ScrollArea, Sides, Ui};

use crate::command::{Command, Desk};
use crate::editor::editing::has_open_bracket;
use crate::editor::{Editor, Kind};
use crate::guide::is_call_for_help;
use crate::theme::{self, CODE_SIZE, palette, quiet};
use crate::transcript::{Location, Tone, Transcript};

pub struct Console {
    pub transcript: Transcript,
    pub editor: Editor,
    pub history: Vec<String>,
    pub wants_focus: bool,
    line: String,
    /// The index in the history that the arrow keys have reached, and what was being typed before.
    recalled: Option<(usize, String)>,
}

pub enum Submission {
    /// By its index in the history.
    Entry(usize),
    Input(String),
    TypeOf(String),
    Reset,
    Visit(Location),
}

impl Console {
    pub fn new(id: Id) -> Console {
        let (transcript, history, wants_focus, line, recalled) = Default::default();
        Console { transcript, editor: Editor::new(id, Kind::Entry), history, wants_focus, line, recalled }
    }

    /// With `is_input`, a line goes to the running program. `known` is the code that the session has run.
    pub fn show(&mut self, ui: &mut Ui, is_input: bool, known: &str, desk: &mut Desk) -> Option<Submission> {
        Panel::top("console bar").frame(theme::bar(ui)).show(ui, |ui| self.bar(ui));
        let frame = theme::paper(ui).inner_margin(Margin::symmetric(10, 6));
        let entered =
            Panel::bottom("prompt").frame(frame).show(ui, |ui| self.prompt(ui, is_input, known, desk));
        let clicked = CentralPanel::no_frame().frame(frame).show(ui, |ui| {
            let mut area =
                ScrollArea::vertical().id_salt(self.editor.id).auto_shrink(false).min_scrolled_height(0.0);
            if entered.inner {
                area = area.vertical_scroll_offset(1e7);
            }
            self.transcript.show(ui, area)
        });
        if entered.inner {
            return self.submit(is_input, desk);
        }
        clicked.inner.map(Submission::Visit)
    }

    fn bar(&mut self, ui: &mut Ui) {
        let small = |text| quiet(RichText::new(text).small().weak());
        let tools = |ui: &mut Ui| {
            ui.spacing_mut().item_spacing.x = 0.0;
            if ui.add(small("Clear")).clicked() {
                self.transcript = Transcript::default();
            }
            if ui.add(small("Copy")).clicked() {
                ui.copy_text(self.transcript.text());
            }
        };
        Sides::new().show(ui, |ui| ui.weak("Output"), tools);
    }

    /// Says whether the line was entered.
    fn prompt(&mut self, ui: &mut Ui, is_input: bool, known: &str, desk: &mut Desk) -> bool {
        if std::mem::take(&mut self.wants_focus) {
            self.editor.focus(ui);
        }
        let is_whole = is_input || !has_open_bracket(&self.line, desk.setting.language());
        let is_entered = self.editor.has_focus(ui) && self.take_keys(ui, is_whole);
        let hint = if is_input { "Input for the program" } else { "An expression, or help()" };
        let row = ui.horizontal_top(|ui| {
            let sign = RichText::new(">").font(theme::code(CODE_SIZE)).line_height(Some(theme::LINE_HEIGHT));
            ui.label(sign.color(palette(ui).accent));
            ui.vertical(|ui| {
                ui.set_width(ui.available_width() - 30.0);
                ScrollArea::vertical().max_height(100.0).min_scrolled_height(100.0).show(ui, |ui| {
                    self.editor.show(ui, "REPL", hint, &mut self.line, &mut desk.scope(known))
                });
            });
            theme::icon(ui, "⏎", "Evaluate").clicked()
        });
        row.inner || is_entered
    }

    fn take_keys(&mut self, ui: &Ui, is_whole: bool) -> bool {
        let pressed =
            |key| ui.input_mut(|input| !input.modifiers.any() && input.consume_key(Modifiers::NONE, key));
        let (before, after) = self.line.split_at(self.editor.selection_in(&self.line).end);
        if !self.editor.is_completing() {
            let index = self.recalled.as_ref().map_or(self.history.len(), |(index, _)| *index);
            if !before.contains('\n') && index > 0 && pressed(Key::ArrowUp) {
                self.recall(index - 1);
            } else if !after.contains('\n') && index < self.history.len() && pressed(Key::ArrowDown) {
                self.recall(index + 1);
            }
        }
        is_whole && !self.editor.wants_enter() && pressed(Key::Enter)
    }

    fn recall(&mut self, index: usize) {
        let draft = self.recalled.take().map_or_else(|| self.line.clone(), |(_, draft)| draft);
        match self.history.get(index) {
            Some(entry) => (self.line, self.recalled) = (entry.clone(), Some((index, draft))),
            None => self.line = draft,
        }
        self.editor.select(self.line.len()..self.line.len());
    }

    fn submit(&mut self, is_input: bool, desk: &mut Desk) -> Option<Submission> {
        let line = std::mem::take(&mut self.line);
        self.recalled = None;
        if is_input {
            self.transcript.add(Tone::Entry, &line);
            return Some(Submission::Input(line));
        }
        let entry = Some(line.trim()).filter(|entry| !entry.is_empty())?;
        self.transcript.add(Tone::Entry, &format!("> {}", entry.replace('\n', "\n  ")));
        self.history.push(entry.to_owned());
        match entry.split_once(char::is_whitespace).unwrap_or((entry, "")) {
            _ if is_call_for_help(entry) => desk.commands.push(Command::Help),
            (":type" | ":t", expression) => return Some(Submission::TypeOf(expression.to_owned())),
            (":reset", _) => return Some(Submission::Reset),
            (other, _) if other.starts_with(':') => {
                self.transcript.add(
                    Tone::Error,
                    &format!("error: there is no command `{other}`; there are :help :reset :type"),
                );
            }
            _ => return Some(Submission::Entry(self.history.len() - 1)),
        }
        None
    }
}
