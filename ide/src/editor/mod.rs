//! The code editor of a file, a notebook's cell and the REPL. Its places are offsets of bytes.

mod colours;
mod completion;
pub mod editing;
mod hover;
mod marks;

use std::ops::Range;
use std::path::{Path, PathBuf};

use egui::text::{CCursor, CCursorRange};
use egui::{
    Align, Context, EventFilter, Frame, Id, Key, Margin, Modifiers, Response, Shape, TextEdit, Ui, vec2,
};

use self::colours::Colours;
pub use self::colours::coloured;
use self::completion::Completion;
use self::hover::Hover;
use self::marks::Sheet;
use crate::assistant::Assistant;
use crate::theme;
use crate::worker::{Ending, Job, Problem, Setting};

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    File,
    Cell,
    Entry,
}

/// What gives the text its meaning.
pub struct Scope<'a> {
    pub assistant: &'a mut Assistant,
    pub setting: &'a Setting,
    /// The code that comes before it, in whole lines.
    pub before: &'a str,
}

impl Scope<'_> {
    fn ask_at(&mut self, asker: Id, question: fn(String, usize) -> Job, text: &str, offset: usize) {
        self.assistant.ask(
            asker,
            self.setting,
            question(format!("{}{text}", self.before), self.before.len() + offset),
        );
    }
}

pub struct Editor {
    pub id: Id,
    kind: Kind,
    pub selection: Range<usize>,
    pub problems: Vec<Problem>,
    /// What a search has found, in order.
    pub found: Vec<Range<usize>>,
    /// A definition in another file that the user wants to see.
    pub wanted: Option<(PathBuf, usize)>,
    /// What the problems were last asked for.
    checked: Option<(String, Setting, u64)>,
    /// The selection was set from outside, and has yet to be shown.
    has_moved: bool,
    had_focus: bool,
    colours: Colours,
    completion: Completion,
    hover: Hover,
}

impl Editor {
    pub fn new(id: Id, kind: Kind) -> Editor {
        Editor {
            id,
            kind,
            selection: 0..0,
            problems: Vec::new(),
            found: Vec::new(),
            wanted: None,
            checked: None,
            has_moved: false,
            had_focus: false,
            colours: Colours::default(),
            completion: Completion::default(),
            hover: Hover::default(),
        }
    }

    pub fn focus(&self, context: &Context) {
        context.memory_mut(|memory| memory.request_focus(self.id));
    }

    pub fn has_focus(&self, context: &Context) -> bool {
        context.memory(|memory| memory.has_focus(self.id))
    }

    pub fn wants_enter(&self) -> bool {
        self.completion.wants_enter()
    }

    /// Whether the arrow keys are spoken for.
    pub fn is_completing(&self) -> bool {
        self.completion.is_shown()
    }

    /// Also scrolls to it.
    pub fn select(&mut self, selection: Range<usize>) {
        (self.selection, self.has_moved) = (selection, true);
    }

    /// The selection, made to fit a text that may have changed.
    pub fn selection_in(&self, text: &str) -> Range<usize> {
        within(text, &self.selection)
    }

    pub fn seek_definition(&self, text: &str, scope: &mut Scope) {
        scope.ask_at(self.id.with("definition"), Job::Describe, text, self.selection_in(text).start);
    }

    /// Takes the keys that mean more in code than in text, unless its owner has.
    fn take_keys(&mut self, ui: &Ui, text: &mut String, scope: &mut Scope) {
        if !self.has_focus(ui) {
            return;
        }
        let selection = self.selection_in(text);
        let pressed = |modifiers, key| ui.input_mut(|input| input.consume_key(modifiers, key));
        let moved = if let Some(name) = self.completion.take_keys(ui) {
            self.completion.insert(&name, text, selection.end)
        } else if pressed(Modifiers::CTRL, Key::Space) {
            return self.completion.open(self.id, text, selection.end, true, scope);
        } else if pressed(Modifiers::SHIFT, Key::Tab) {
            editing::outdent(text, selection)
        } else if pressed(Modifiers::NONE, Key::Tab) {
            if self.kind == Kind::Entry {
                return self.completion.open(self.id, text, selection.end, true, scope);
            }
            editing::indent(text, selection)
        } else if pressed(Modifiers::NONE, Key::Enter) {
            editing::break_line(text, selection)
        } else if pressed(Modifiers::COMMAND, Key::Slash) {
            editing::toggle_comment(text, selection, scope.setting.language())
        } else {
            return;
        };
        self.select(moved);
    }

    /// `name` is for screen readers, and `hint` shows while there is no text.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        name: &str,
        hint: &str,
        text: &mut String,
        scope: &mut Scope,
    ) -> Response {
        self.take_keys(ui, text, scope);
        self.follow_definition(scope);
        let has_moved = std::mem::take(&mut self.has_moved);
        // Without the keyboard egui forgets a selection, which the menus and the search still need.
        if has_moved || !self.had_focus {
            let Range { start, end } = self.selection_in(text);
            let [start, end] = [start, end].map(|offset| cursor_at(text, offset));
            let mut state = TextEdit::load_state(ui, self.id).unwrap_or_default();
            state.cursor.set_char_range(Some(CCursorRange::two(start, end)));
            state.store(ui, self.id);
        }

        let (margin, height) = match self.kind {
            Kind::File => (
                Margin { left: marks::gutter_width(text), right: 12, top: 8, bottom: 40 },
                ui.available_height(),
            ),
            _ => (Margin::ZERO, 0.0),
        };
        let (language, behind) = (scope.setting.language(), ui.painter().add(Shape::Noop));
        let mut layouter = |ui: &Ui, text: &dyn egui::TextBuffer, width: f32| {
            self.colours.lay_out(ui, text.as_str(), language, width)
        };
        let output = TextEdit::multiline(text)
            .id(self.id)
            .font(colours::font())
            .hint_text(colours::hint(ui, hint))
            .frame(Frame::new().inner_margin(margin))
            .desired_rows(1)
            .desired_width(f32::INFINITY)
            .min_size(vec2(0.0, height))
            .event_filter(EventFilter {
                tab: true,
                horizontal_arrows: true,
                vertical_arrows: true,
                escape: true,
            })
            .layouter(&mut layouter)
            .show(ui);
        let response = output.response.response.clone();
        theme::name(&response, name);
        self.had_focus = self.has_focus(ui) && output.cursor_range.is_some();
        if let Some(range) = output.state.cursor.char_range().filter(|_| self.has_focus(ui)) {
            let [start, end] = range.sorted_cursors().map(|cursor| offset_of(text, cursor));
            self.selection = start..end;
        }
        self.selection = self.selection_in(text);

        if self.kind == Kind::File || (self.kind == Kind::Cell && response.has_focus()) {
            self.check(text, scope);
        } else {
            (self.problems, self.checked) = Default::default();
        }
        let sheet = Sheet { galley: &output.galley, origin: output.galley_pos, frame: response.rect };
        if has_moved {
            ui.scroll_to_rect(sheet.place(self.selection.end).expand2(vec2(0.0, 40.0)), None::<Align>);
        }
        if self.kind == Kind::File {
            ui.painter().set(behind, sheet.backdrop(ui, &self.selection, &self.found));
            sheet.number_lines(ui, self.selection.end, &self.problems);
        }
        sheet.mark_problems(ui, &self.problems);
        if response.clicked() && ui.input(|input| input.modifiers.command) {
            self.seek_definition(text, scope);
        }
        self.hover.show(ui, &response, &sheet, &self.problems, scope);
        if let Some(name) = self.completion.show(ui, &response, &sheet, text, &self.selection, scope) {
            let moved = self.completion.insert(&name, text, self.selection.end);
            self.select(moved);
            self.focus(ui);
        }
        response
    }

    fn check(&mut self, text: &str, scope: &mut Scope) {
        let (asker, start) = (self.id.with("problems"), scope.before.len());
        match scope.assistant.take(asker) {
            Some(Ending::Problems(problems)) => {
                let own = problems.into_iter().filter(|problem| problem.range.start >= start);
                let shift = |range: Range<usize>| range.start - start..range.end - start;
                self.problems =
                    own.map(|problem| Problem { range: shift(problem.range), ..problem }).collect();
            }
            Some(Ending::Failed(message) | Ending::Lost(message)) => {
                let message = format!("this cannot be checked\n{message}");
                self.problems = vec![Problem { is_error: false, range: 0..0, message }];
            }
            _ => {}
        }
        let question =
            (format!("{}{text}", scope.before), scope.setting.clone(), scope.assistant.disk_version);
        if self.checked.as_ref() != Some(&question) {
            scope.assistant.ask(asker, scope.setting, Job::Problems(question.0.clone()));
            self.checked = Some(question);
        }
    }

    fn follow_definition(&mut self, scope: &mut Scope) {
        let Some(Ending::Names(mut names)) = scope.assistant.take(self.id.with("definition")) else { return };
        match names.pop().and_then(|name| name.definition) {
            Some((Some(file), offset)) => {
                self.wanted = Some((Path::new(&scope.setting.folder).join(file), offset))
            }
            Some((None, offset)) => {
                offset.checked_sub(scope.before.len()).into_iter().for_each(|own| self.select(own..own))
            }
            None => {}
        }
    }
}

fn within(text: &str, range: &Range<usize>) -> Range<usize> {
    text.floor_char_boundary(range.start)..text.floor_char_boundary(range.end)
}

fn cursor_at(text: &str, offset: usize) -> CCursor {
    CCursor {
        prefer_next_row: true,
        ..CCursor::new(text[..text.floor_char_boundary(offset)].chars().count())
    }
}

fn offset_of(text: &str, cursor: CCursor) -> usize {
    text.char_indices().nth(cursor.index.0).map_or(text.len(), |(offset, _)| offset)
}
