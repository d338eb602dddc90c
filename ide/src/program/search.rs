//! The bar that finds and replaces.

use egui::text::{CCursor, CCursorRange};
use egui::{Context, EventFilter, Frame, Id, Key, Modifiers, Panel, Response, TextEdit, Ui};

use crate::editor::Editor;
use crate::editor::editing::replace;
use crate::theme;

pub struct Search {
    id: Id,
    is_open: bool,
    sought: String,
    replacement: String,
}

impl Search {
    pub fn new(id: Id) -> Search {
        Search { id, is_open: false, sought: String::new(), replacement: String::new() }
    }

    pub fn open(&mut self, context: &Context, selected: &str) {
        self.is_open = true;
        if !selected.is_empty() && !selected.contains('\n') {
            selected.clone_into(&mut self.sought);
        }
        let mut state = TextEdit::load_state(context, self.id).unwrap_or_default();
        state.cursor.set_char_range(Some(CCursorRange::two(
            CCursor::new(0),
            CCursor::new(self.sought.chars().count()),
        )));
        state.store(context, self.id);
        context.memory_mut(|memory| memory.request_focus(self.id));
    }

    /// Says whether it has just been closed.
    pub fn show(&mut self, ui: &mut Ui, text: &mut String, editor: &mut Editor) -> bool {
        if !self.is_open {
            editor.found.clear();
            return false;
        }
        Panel::top("search")
            .frame(theme::bar(ui))
            .show(ui, |ui| ui.horizontal_wrapped(|ui| self.bar(ui, text, editor)));
        !self.is_open
    }

    fn bar(&mut self, ui: &mut Ui, text: &mut String, editor: &mut Editor) {
        ui.spacing_mut().item_spacing.x = 4.0;
        let sought = field(ui, self.id, "Find", &mut self.sought);
        self.find(text, editor);
        let pressed = |ui: &Ui, field: &Response, modifiers, key| {
            field.has_focus() && ui.input_mut(|input| input.consume_key(modifiers, key))
        };
        let selection = editor.selection_in(text);
        if pressed(ui, &sought, Modifiers::SHIFT, Key::Enter)
            | theme::icon(ui, "↑", "Previous match").clicked()
        {
            let earlier = editor.found.iter().rfind(|found| found.start < selection.start);
            earlier.or(editor.found.last()).cloned().into_iter().for_each(|found| editor.select(found));
        }
        if pressed(ui, &sought, Modifiers::NONE, Key::Enter) | theme::icon(ui, "↓", "Next match").clicked()
        {
            select_from(editor, selection.end);
        } else if sought.changed() {
            select_from(editor, selection.start);
        }
        let current = editor.found.iter().position(|found| *found == editor.selection);
        let count = match (current, editor.found.len()) {
            (Some(index), count) => format!("{} of {count}", index + 1),
            (None, count) => format!("{count} found"),
        };
        ui.add_sized([70.0, 22.0], egui::Label::new(egui::RichText::new(count).small().weak()));

        let replacement = field(ui, self.id.with("replacement"), "Replace with", &mut self.replacement);
        if pressed(ui, &replacement, Modifiers::NONE, Key::Enter) | ui.button("Replace").clicked() {
            let after = current
                .map_or(selection.clone(), |_| replace(text, editor.selection_in(text), &self.replacement));
            editor.select(after.clone());
            self.find(text, editor);
            select_from(editor, after.end);
        }
        if ui.button("Replace all").clicked() {
            editor.found.drain(..).rev().for_each(|found| text.replace_range(found, &self.replacement));
        }
        let is_escaped =
            !editor.is_completing() && ui.input_mut(|input| input.consume_key(Modifiers::NONE, Key::Escape));
        if theme::icon(ui, "×", "Close the search").clicked() || is_escaped {
            self.is_open = false;
        }
    }

    /// Case matters, as it does in the language.
    fn find(&self, text: &str, editor: &mut Editor) {
        let found = text.match_indices(&self.sought).take_while(|_| !self.sought.is_empty());
        editor.found = found.map(|(start, part)| start..start + part.len()).collect();
    }
}

fn select_from(editor: &mut Editor, offset: usize) {
    let later = editor.found.iter().find(|found| found.start >= offset);
    later.or(editor.found.first()).cloned().into_iter().for_each(|found| editor.select(found));
}

fn field(ui: &mut Ui, id: Id, name: &str, text: &mut String) -> Response {
    let filter = EventFilter { horizontal_arrows: true, vertical_arrows: true, escape: true, tab: false };
    let edit = TextEdit::singleline(text).id(id).hint_text(name).return_key(None).event_filter(filter);
    let response = theme::field(ui).show(ui, |ui| ui.add(edit.frame(Frame::NONE).desired_width(130.0))).inner;
    theme::name(&response, name);
    response
}
