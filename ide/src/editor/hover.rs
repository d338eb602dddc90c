//! The tooltip for the name, or the problem, that the pointer rests on.

use std::time::Duration;

use egui::{Event, FontId, Response, RichText, Tooltip, Ui};
use vec3::Language;

use super::marks::{Sheet, colour_of};
use super::{Scope, coloured};
use crate::theme::OUTPUT_SIZE;
use crate::worker::{Ending, Job, Name, Problem};

/// In seconds.
const REST: f64 = 0.35;

#[derive(Default)]
pub struct Hover {
    /// The offset under the pointer, and since when.
    spot: Option<(usize, f64)>,
    is_asked: bool,
    name: Option<Name>,
}

impl Hover {
    pub fn show(
        &mut self,
        ui: &Ui,
        editor: &Response,
        sheet: &Sheet,
        problems: &[Problem],
        scope: &mut Scope,
    ) {
        let is_busy = |event: &Event| matches!(event, Event::Key { .. } | Event::Text(_) | Event::Paste(_));
        let (now, has_moved, is_busy) = ui.input(|input| {
            let has_moved = input.events.iter().any(|event| matches!(event, Event::PointerMoved(_)));
            (input.time, has_moved, input.pointer.any_down() || input.events.iter().any(is_busy))
        });
        let under = editor.hover_pos().filter(|_| !is_busy).and_then(|point| sheet.offset_under(point));
        if under != self.spot.map(|(offset, _)| offset) {
            // Text that moves under a still pointer is not being pointed at.
            *self =
                Hover { spot: under.filter(|_| has_moved).map(|offset| (offset, now)), ..Hover::default() };
        }
        let Some((offset, since)) = self.spot else { return };
        if now < since + REST {
            return ui.request_repaint_after(Duration::from_secs_f64(since + REST - now));
        }
        let asker = editor.id.with("hover");
        let is_on_text = sheet.text()[offset..].starts_with(|c: char| !c.is_whitespace());
        if !std::mem::replace(&mut self.is_asked, true) && is_on_text {
            scope.ask_at(asker, Job::Describe, sheet.text(), offset);
        }
        if is_on_text && let Some(Ending::Names(mut names)) = scope.assistant.take(asker) {
            self.name = names.pop().filter(|name| name.signature.is_some() || name.documentation.is_some());
        }

        let covers = |problem: &&Problem| problem.range.contains(&offset) || problem.range.start == offset;
        let problems = Vec::from_iter(problems.iter().filter(covers));
        if self.name.is_some() || !problems.is_empty() {
            Tooltip::always_open(ui.ctx().clone(), ui.layer_id(), asker, sheet.place(offset)).show(|ui| {
                ui.set_max_width(ui.spacing().tooltip_width);
                for problem in problems {
                    ui.label(RichText::new(&problem.message).color(colour_of(ui, problem)));
                }
                self.name.iter().for_each(|name| describe(ui, name));
            });
        }
    }
}

pub fn describe(ui: &mut Ui, name: &Name) {
    let code = |ui: &mut Ui, text: &str| {
        ui.label(coloured(ui, text, Language::Vec3, FontId::monospace(OUTPUT_SIZE)))
    };
    name.signature.iter().for_each(|signature| drop(code(ui, signature)));
    for paragraph in name.documentation.iter().flat_map(|text| text.split("\n\n")) {
        if paragraph.starts_with("    ") {
            code(ui, &Vec::from_iter(paragraph.lines().map(str::trim)).join("\n"));
        } else {
            ui.label(RichText::new(paragraph.replace('\n', " ").replace('`', "")).weak());
        }
    }
}
