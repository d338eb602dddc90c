//! Code in the colours of its parts.

use std::sync::Arc;

use egui::text::{LayoutJob, TextFormat};
use egui::{Align, Color32, FontId, Galley, RichText, Ui};
use vec3::{Highlight, Language, host};

use crate::theme::{self, CODE_SIZE, LINE_HEIGHT, palette};

pub fn font() -> FontId {
    theme::code(CODE_SIZE)
}

pub fn hint(ui: &Ui, text: &str) -> RichText {
    RichText::new(text).font(font()).line_height(Some(LINE_HEIGHT)).color(palette(ui).faint)
}

pub fn coloured(ui: &Ui, text: &str, language: Language, font: FontId) -> LayoutJob {
    let (colours, mut end) = (palette(ui), 0);
    let mut job = LayoutJob { keep_trailing_whitespace: true, ..LayoutJob::default() };
    let mut append = |part: &str, color: Color32| {
        let (font_id, line_height) = (font.clone(), Some(LINE_HEIGHT));
        job.append(
            part,
            0.0,
            TextFormat { font_id, color, line_height, valign: Align::Center, ..Default::default() },
        );
    };
    for (range, part) in host::highlight(language, text) {
        append(&text[end..range.start], colours.ink);
        end = range.end;
        append(
            &text[range],
            match part {
                Highlight::Keyword => colours.keyword,
                Highlight::Constant => colours.constant,
                Highlight::Text => colours.text,
                Highlight::Comment => colours.faint,
                _ => colours.ink,
            },
        );
    }
    append(&text[end..], colours.ink);
    job
}

/// Remembers the last text's colours, with its language and whether they were the dark ones.
#[derive(Default)]
pub struct Colours(Option<(LayoutJob, Language, bool)>);

impl Colours {
    pub fn lay_out(&mut self, ui: &Ui, text: &str, language: Language, width: f32) -> Arc<Galley> {
        let is_dark = ui.visuals().dark_mode;
        self.0.take_if(|(job, old, was_dark)| (&*job.text, *old, *was_dark) != (text, language, is_dark));
        let (job, ..) =
            self.0.get_or_insert_with(|| (coloured(ui, text, language, font()), language, is_dark));
        job.wrap.max_width = width;
        ui.fonts_mut(|fonts| fonts.layout_job(job.clone()))
    }
}
