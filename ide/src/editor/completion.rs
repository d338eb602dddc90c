//! The list of what the word at the cursor could become.

use std::ops::Range;

use egui::{Area, Button, Event, Frame, Id, Key, Modifiers, Order, Response, RichText, Ui, vec2};

use super::editing::{replace, word_start};
use super::marks::Sheet;
use super::{Scope, hover};
use crate::theme::palette;
use crate::worker::{Ending, Job, Name};

const ROWS: usize = 8;
const WIDTH: f32 = 420.0;

#[derive(Default)]
pub struct Completion {
    /// Where the word starts, while the list is open.
    start: Option<usize>,
    names: Vec<Name>,
    /// The indexes of those that fit what has been typed.
    fitting: Vec<usize>,
    chosen: usize,
    /// The user has asked for the list or moved in it, so that Enter is meant for it too.
    is_deliberate: bool,
}

impl Completion {
    pub fn is_shown(&self) -> bool {
        !self.fitting.is_empty()
    }

    pub fn wants_enter(&self) -> bool {
        self.is_shown() && self.is_deliberate
    }

    pub fn open(&mut self, editor: Id, text: &str, cursor: usize, is_deliberate: bool, scope: &mut Scope) {
        *self = Completion { start: Some(word_start(text, cursor)), is_deliberate, ..Completion::default() };
        scope.ask_at(editor.with("completion"), Job::Complete, text, cursor);
    }

    /// Gives the name that a key accepted.
    pub fn take_keys(&mut self, ui: &Ui) -> Option<String> {
        let pressed = |key| self.is_shown() && ui.input_mut(|input| input.consume_key(Modifiers::NONE, key));
        if pressed(Key::Tab) || (self.is_deliberate && pressed(Key::Enter)) {
            return Some(self.names[self.fitting[self.chosen]].name.clone());
        }
        if pressed(Key::Escape) {
            *self = Completion::default();
        } else if let Some(step) = [(Key::ArrowDown, 1), (Key::ArrowUp, self.fitting.len().saturating_sub(1))]
            .into_iter()
            .find_map(|(key, step)| pressed(key).then_some(step))
        {
            (self.chosen, self.is_deliberate) = ((self.chosen + step) % self.fitting.len(), true);
        }
        None
    }

    pub fn insert(&mut self, name: &str, text: &mut String, cursor: usize) -> Range<usize> {
        *self = Completion::default();
        replace(text, word_start(text, cursor)..cursor, name)
    }

    /// Gives the name that was clicked.
    pub fn show(
        &mut self,
        ui: &Ui,
        editor: &Response,
        sheet: &Sheet,
        text: &str,
        selection: &Range<usize>,
        scope: &mut Scope,
    ) -> Option<String> {
        let (id, start) = (editor.id.with("completion"), word_start(text, selection.end));
        let typed = &text[start..selection.end];
        // A click on the list takes the focus from the editor.
        let is_pointed_at =
            ui.pointer_latest_pos().and_then(|at| ui.layer_id_at(at)).is_some_and(|layer| layer.id == id);
        if self.start != Some(start) || !selection.is_empty() || !(editor.has_focus() || is_pointed_at) {
            *self = Completion::default();
        }
        if editor.changed()
            && ui.input(|input| input.events.iter().any(|event| matches!(event, Event::Text(_))))
        {
            self.chosen = 0;
            if self.start.is_none() && invites(&text[..start], typed) {
                self.open(editor.id, text, selection.end, false, scope);
            }
        }
        self.start?;
        if let Some(Ending::Names(names)) = scope.assistant.take(id) {
            self.names = names;
        }
        self.narrow(typed);
        let area = Area::new(id).order(Order::Foreground).fade_in(false);
        let place = sheet.place(start).expand2(vec2(14.0, 3.0));
        let area = if place.bottom() + 320.0 > ui.content_rect().bottom() && place.top() > 320.0 {
            area.pivot(egui::Align2::LEFT_BOTTOM).fixed_pos(place.left_top())
        } else {
            area.fixed_pos(place.left_bottom())
        };
        let list =
            |ui: &mut Ui| Frame::popup(ui.style()).fill(palette(ui).paper).show(ui, |ui| self.list(ui)).inner;
        self.is_shown().then(|| area.show(ui, list).inner)?
    }

    fn narrow(&mut self, typed: &str) {
        let lower = typed.to_lowercase();
        let rank = |name: &str| match name.to_lowercase().find(&lower)? {
            0 => Some(u8::from(!name.starts_with(typed))),
            _ => self.is_deliberate.then_some(2),
        };
        let mut ranked =
            Vec::from_iter(self.names.iter().zip(0..).filter_map(|(each, i)| Some((rank(&each.name)?, i))));
        ranked.sort_unstable();
        self.fitting = ranked.into_iter().map(|(_, index)| index).collect();
        // A whole word needs no help, and the list would take the arrow keys.
        if !self.is_deliberate && self.names.iter().any(|each| each.name == typed) {
            self.fitting.clear();
        }
        self.chosen = self.chosen.min(self.fitting.len().saturating_sub(1));
    }

    fn list(&self, ui: &mut Ui) -> Option<String> {
        ui.set_width(WIDTH);
        let mut clicked = None;
        ui.scope(|ui| {
            (ui.spacing_mut().item_spacing.y, ui.spacing_mut().interact_size.y) = (0.0, 22.0);
            ui.spacing_mut().button_padding.y = 2.0;
            let first = (self.chosen + 1).saturating_sub(ROWS);
            for (row, &index) in self.fitting.iter().enumerate().skip(first).take(ROWS) {
                let Name { name, signature, .. } = &self.names[index];
                let its_type = signature.as_deref().and_then(|text| text.lines().next()?.split_once(" : "));
                let its_type = its_type.map_or("", |(_, its_type)| its_type);
                let short = match its_type.char_indices().nth(36) {
                    Some((end, _)) => format!("{}…", &its_type[..end]),
                    None => its_type.to_owned(),
                };
                let button = Button::selectable(row == self.chosen, RichText::new(name).monospace())
                    .right_text(RichText::new(short).small().weak())
                    .min_size(vec2(WIDTH, 0.0));
                if ui.add(button).clicked() {
                    clicked = Some(name.clone());
                }
            }
        });
        let chosen = &self.names[self.fitting[self.chosen]];
        if let Some(summary) = chosen.documentation.as_deref().and_then(|text| text.split("\n\n").next()) {
            ui.separator();
            hover::describe(
                ui,
                &Name { signature: None, documentation: Some(summary.to_owned()), ..chosen.clone() },
            );
        }
        clicked
    }
}

/// Whether the list should open by itself: after two letters, or the dot of a field or a module.
fn invites(before: &str, typed: &str) -> bool {
    let is_name = |word: &str| word.starts_with(|c: char| c.is_alphabetic() || c == '_');
    let owner = before.strip_suffix('.').map(|rest| &rest[word_start(rest, rest.len())..]);
    owner.is_some_and(is_name) || (is_name(typed) && typed.chars().count() >= 2)
}
