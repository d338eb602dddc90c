//! One cell on the screen: its margin, its code or text, its tools and its results.

use egui::{
    Align, Align2, FontId, Frame, Id, Key, Layout, Margin, Modifiers, Rect, RichText, Sense, Spinner, Stroke,
    TextEdit, Ui, UiBuilder, pos2, vec2,
};
use vec3::notebook::{Cell, CellKind, heading};

use super::results::Results;
use crate::command::{Command, Desk, Position};
use crate::editor::{Editor, Kind};
use crate::theme::{self, palette};
use crate::transcript::Tone;

pub const LEFT_MARGIN: i8 = 62;
const RIGHT_MARGIN: i8 = 74;
const PADDING: Margin = Margin::symmetric(10, 7);

pub struct CellView {
    /// A text cell uses only its id.
    pub editor: Editor,
    pub results: Results,
    /// Since the notebook was opened.
    pub has_run: bool,
    /// A text cell shows its source.
    pub is_editing: bool,
    is_entered: bool,
    is_reading: bool,
    input: String,
}

pub struct Place<'a> {
    pub number: usize,
    pub is_active: bool,
    pub status: Status,
    /// The code of the cells above.
    pub before: &'a str,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Status {
    Idle,
    Waiting,
    Running,
    Reading,
}

pub enum Deed {
    Activate,
    Run,
    RunAndAdvance,
    /// Goes to a neighbour.
    Step(isize),
    Move(isize),
    Delete,
    Input(String),
}

impl CellView {
    pub fn new(id: Id, cell: &Cell) -> CellView {
        let results = Results::saved(cell.output.as_deref().filter(|_| cell.kind == CellKind::Code));
        let (has_run, is_editing, is_entered, is_reading, input) = Default::default();
        CellView {
            editor: Editor::new(id, Kind::Cell),
            results,
            has_run,
            is_editing,
            is_entered,
            is_reading,
            input,
        }
    }

    /// Puts the cursor in it, and scrolls to it.
    pub fn enter(&mut self) {
        (self.is_editing, self.is_entered) = (true, true);
    }

    pub fn show(&mut self, ui: &mut Ui, cell: &mut Cell, place: &Place, desk: &mut Desk) -> Option<Deed> {
        let is_entered = std::mem::take(&mut self.is_entered);
        let mut deed = self.take_keys(ui, cell);
        let margins = Margin { left: LEFT_MARGIN, right: RIGHT_MARGIN, top: 0, bottom: 6 };
        let whole = Frame::new().inner_margin(margins).show(ui, |ui| {
            let source = self.source(ui, cell, place, desk);
            Frame::new().inner_margin(Margin::symmetric(PADDING.left + 1, 0)).show(ui, |ui| {
                self.results.show(ui, desk.commands);
                let was_reading = std::mem::replace(&mut self.is_reading, place.status == Status::Reading);
                if self.is_reading {
                    deed = self.input_line(ui, was_reading).or(deed.take());
                }
            });
            source
        });
        let (source, whole) = (whole.inner, whole.response.rect);
        if is_entered {
            self.editor.focus(ui);
            ui.scroll_to_rect(source.expand(30.0), None);
        }
        let is_pointed_at = ui.rect_contains_pointer(whole);
        let is_clicked = is_pointed_at && ui.input(|input| input.pointer.primary_pressed());
        let tool = self.tools(ui, cell.kind, place, source, place.is_active || is_pointed_at);
        let wanted = self.editor.wanted.take();
        desk.commands.extend(wanted.map(|(file, offset)| Command::Visit(file, Position::Offset(offset))));
        deed.or(tool).or((is_clicked && !place.is_active).then_some(Deed::Activate))
    }

    fn take_keys(&mut self, ui: &Ui, cell: &Cell) -> Option<Deed> {
        if !self.editor.has_focus(ui) {
            return None;
        }
        let pressed = |modifiers, key| ui.input_mut(|input| input.consume_key(modifiers, key));
        let cursor =
            TextEdit::load_state(ui, self.editor.id).and_then(|state| state.cursor.char_range()?.single());
        let is_at = |index: usize| {
            !self.editor.is_completing()
                && cursor.is_some_and(|cursor| cursor.index.0 == index)
                && ui.input(|input| input.modifiers.is_none())
        };
        if pressed(Modifiers::SHIFT, Key::Enter) {
            Some(Deed::RunAndAdvance)
        } else if pressed(Modifiers::COMMAND, Key::Enter) {
            Some(Deed::Run)
        } else if pressed(Modifiers::ALT, Key::ArrowUp) {
            Some(Deed::Move(-1))
        } else if pressed(Modifiers::ALT, Key::ArrowDown) {
            Some(Deed::Move(1))
        } else if is_at(0) && pressed(Modifiers::NONE, Key::ArrowUp) {
            Some(Deed::Step(-1))
        } else if is_at(cell.content.chars().count()) && pressed(Modifiers::NONE, Key::ArrowDown) {
            Some(Deed::Step(1))
        } else {
            None
        }
    }

    /// Gives the place of its box.
    fn source(&mut self, ui: &mut Ui, cell: &mut Cell, place: &Place, desk: &mut Desk) -> Rect {
        let (colours, name) = (palette(ui), format!("Cell {}", place.number));
        self.is_editing &= place.is_active;
        let is_prose = cell.kind == CellKind::Text && !self.is_editing && !cell.content.trim().is_empty();
        let edge = match (place.is_active, is_prose) {
            (true, false) => colours.accent,
            (false, true) => colours.paper,
            _ => colours.line,
        };
        let fill = if cell.kind == CellKind::Code { colours.tint } else { colours.paper };
        let frame =
            Frame::new().fill(fill).stroke(Stroke::new(1.0, edge)).corner_radius(6).inner_margin(PADDING);
        let shown = frame.show(ui, |ui| {
            ui.set_width(ui.available_width());
            if is_prose {
                prose(ui, &cell.content);
            } else if cell.kind == CellKind::Code {
                let hint = if place.is_active { "Shift+Enter runs this cell" } else { "" };
                self.editor.show(ui, &name, hint, &mut cell.content, &mut desk.scope(place.before));
            } else {
                let edit = TextEdit::multiline(&mut cell.content).id(self.editor.id).frame(Frame::NONE);
                let hint = "Text, in which # starts a heading";
                let response = ui.add(edit.hint_text(hint).desired_rows(1).desired_width(f32::INFINITY));
                theme::name(&response, &name);
                self.is_editing |= response.has_focus();
            }
        });
        if is_prose {
            let response = ui.interact(shown.response.rect, self.editor.id.with("prose"), Sense::click());
            if response.on_hover_cursor(egui::CursorIcon::Text).clicked() {
                self.enter();
            }
        }
        shown.response.rect
    }

    fn input_line(&mut self, ui: &mut Ui, was_reading: bool) -> Option<Deed> {
        let edit = TextEdit::singleline(&mut self.input).hint_text("Input for the program").return_key(None);
        let edit = edit.font(egui::TextStyle::Monospace).frame(Frame::NONE).desired_width(f32::INFINITY);
        let response = theme::field(ui).show(ui, |ui| ui.add(edit)).inner;
        theme::name(&response, "Input");
        if !was_reading {
            response.request_focus();
        }
        (response.has_focus() && ui.input_mut(|input| input.consume_key(Modifiers::NONE, Key::Enter))).then(
            || {
                self.results.write(|transcript| transcript.add(Tone::Entry, &self.input));
                self.is_reading = false;
                Deed::Input(std::mem::take(&mut self.input))
            },
        )
    }

    /// They lie in the margins, beside the first line.
    fn tools(&self, ui: &mut Ui, kind: CellKind, place: &Place, source: Rect, is_near: bool) -> Option<Deed> {
        let (middle, mut deed) = (source.top() + 18.0, None);
        let beside = |ui: &mut Ui, left: f32| {
            let room = Rect::from_min_size(pos2(left, middle - 11.0), vec2(70.0, 22.0));
            let mut ui =
                ui.new_child(UiBuilder::new().max_rect(room).layout(Layout::left_to_right(Align::Center)));
            ui.spacing_mut().item_spacing.x = 0.0;
            ui
        };
        if kind == CellKind::Code {
            let (at, font) = (pos2(source.left() - 30.0, middle), FontId::proportional(12.0));
            ui.painter().text(
                at,
                Align2::RIGHT_CENTER,
                format!("[{}]", place.number),
                font,
                palette(ui).faint,
            );
            let ui = &mut beside(ui, source.left() - 26.0);
            match place.status {
                Status::Running | Status::Reading => drop(ui.add_sized([22.0; 2], Spinner::new().size(14.0))),
                Status::Waiting => drop(ui.add_sized([22.0; 2], egui::Label::new(RichText::new("…").weak()))),
                Status::Idle => {
                    deed = theme::icon(ui, "▶", &format!("Run cell {}", place.number))
                        .clicked()
                        .then_some(Deed::Run);
                }
            }
        }
        if is_near {
            let ui = &mut beside(ui, source.right() + 4.0);
            for (sign, name, own) in [
                ("↑", "Move up", Deed::Move(-1)),
                ("↓", "Move down", Deed::Move(1)),
                ("×", "Delete", Deed::Delete),
            ] {
                if theme::icon(ui, sign, &format!("{name} cell {}", place.number)).clicked() {
                    deed = Some(own);
                }
            }
        }
        deed
    }
}

fn prose(ui: &mut Ui, text: &str) {
    for line in text.trim().lines() {
        match heading(line) {
            Some((level, title)) => {
                ui.label(RichText::new(title).font(theme::bold([22.0, 17.5, 15.0][level - 1])))
            }
            None => ui.label(RichText::new(line).size(15.0).line_height(Some(22.0))),
        };
    }
}
