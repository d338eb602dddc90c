//! The newest lines of what a session has said, and their view, which lays out only the visible ones.

use std::collections::VecDeque;
use std::ops::Range;

use egui::{FontId, Label, RichText, ScrollArea, Sense, Ui};
use vec3::host::Shown;

use crate::flood::{MAX_BYTES, MAX_LINES, abridged};
use crate::theme::{OUTPUT_SIZE, palette};
use crate::worker::Ending;

const ROW_HEIGHT: f32 = 18.0;

#[derive(Clone, Copy, PartialEq)]
pub enum Tone {
    Plain,
    /// What the user typed.
    Entry,
    /// What the window has to say.
    Note,
    Warning,
    Error,
}

#[derive(Default)]
pub struct Transcript {
    lines: VecDeque<(Tone, String)>,
    bytes: usize,
    dropped: usize,
    /// The number of columns, and for each row its line and its bytes. `None` after a change.
    rows: Option<(usize, Vec<Row>)>,
}

type Row = (usize, Range<usize>);

/// The place that a message points to.
pub struct Location {
    pub file: String,
    pub line: usize,
    pub column: usize,
}

impl Transcript {
    pub fn add(&mut self, tone: Tone, text: &str) {
        for line in text.lines().map(abridged) {
            self.bytes += line.len();
            self.lines.push_back((tone, line));
        }
        while self.lines.len() > MAX_LINES || self.bytes > MAX_BYTES {
            self.bytes -= self.lines.pop_front().map_or(0, |(_, line)| line.len());
            self.dropped += 1;
        }
        self.rows = None;
    }

    pub fn add_shown(&mut self, shown: &Shown) {
        match shown {
            Shown::Text(text) => self.add(Tone::Plain, text),
            Shown::Warning(text) => self.add(Tone::Warning, text),
            Shown::Error(text) => self.add(Tone::Error, text),
            Shown::Figure(_) => {}
        }
    }

    pub fn add_ending(&mut self, ending: &Ending) {
        match ending {
            Ending::Failed(message) | Ending::Lost(message) => self.add(Tone::Error, message),
            Ending::Stopped => self.add(Tone::Note, "Stopped."),
            Ending::Exited(code) => self.add(Tone::Note, &format!("Exited with code {code}.")),
            Ending::Listing(text) => self.add(Tone::Plain, text),
            _ => {}
        }
    }

    /// The next lines do not follow on from these, so these go too.
    pub fn skip(&mut self, lines: usize) {
        *self = Transcript { dropped: self.dropped + self.lines.len() + lines, ..Transcript::default() };
    }

    pub fn is_empty(&self) -> bool {
        self.lines.is_empty()
    }

    fn gap(&self) -> Option<String> {
        (self.dropped > 0).then(|| format!("{} earlier lines are not kept.", self.dropped))
    }

    pub fn text(&self) -> String {
        let lines = self.gap().into_iter().chain(self.lines.iter().map(|(_, line)| line.clone()));
        lines.map(|line| line + "\n").collect()
    }

    pub fn to_shown(&self) -> Vec<Shown> {
        let lines = self.lines.iter().map(|(tone, line)| match (tone, format!("{line}\n")) {
            (Tone::Error, line) => Shown::Error(line),
            (Tone::Warning | Tone::Note, line) => Shown::Warning(line),
            (_, line) => Shown::Text(line),
        });
        self.gap().map(Shown::Warning).into_iter().chain(lines).collect()
    }

    /// It keeps to its newest line unless it is scrolled away. Gives a location that was clicked.
    pub fn show(&mut self, ui: &mut Ui, area: ScrollArea) -> Option<Location> {
        let (colours, font) = (palette(ui), FontId::monospace(OUTPUT_SIZE));
        if let Some(gap) = self.gap() {
            ui.label(RichText::new(gap).small().weak());
        }
        let width = ui.fonts_mut(|fonts| fonts.glyph_width(&font, '0'));
        let columns = ((ui.available_width() - 14.0) / width).max(20.0) as usize;
        self.rows.take_if(|(old, _)| *old != columns);
        let (_, rows) = self.rows.get_or_insert_with(|| (columns, wrap(&self.lines, columns)));
        let mut clicked = None;
        ui.scope(|ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            area.stick_to_bottom(true).show_rows(ui, ROW_HEIGHT, rows.len(), |ui, visible| {
                for (line, bytes) in &rows[visible] {
                    let (tone, line) = &self.lines[*line];
                    let colour = match tone {
                        Tone::Plain => colours.ink,
                        Tone::Entry => colours.accent,
                        Tone::Note => colours.faint,
                        Tone::Warning => colours.warning,
                        Tone::Error => colours.error,
                    };
                    let text =
                        RichText::new(&line[bytes.clone()]).font(font.clone()).line_height(Some(ROW_HEIGHT));
                    match location(line) {
                        Some(location) => {
                            let link =
                                ui.add(Label::new(text.color(colours.accent)).extend().sense(Sense::click()));
                            if link.on_hover_cursor(egui::CursorIcon::PointingHand).clicked() {
                                clicked = Some(location);
                            }
                        }
                        None => drop(ui.add(Label::new(text.color(colour)).extend().selectable(true))),
                    }
                }
            });
        });
        clicked
    }
}

fn wrap(lines: &VecDeque<(Tone, String)>, columns: usize) -> Vec<Row> {
    let mut rows = Vec::with_capacity(lines.len());
    for (index, (_, line)) in lines.iter().enumerate() {
        let mut start = 0;
        while let Some((room, _)) =
            (line.len() - start > columns).then(|| line[start..].char_indices().nth(columns)).flatten()
        {
            let space = line[start..start + room].rfind(' ').filter(|&space| space > room / 2);
            let end = start + space.map_or(room, |space| space + 1);
            rows.push((index, start..end));
            start = end;
        }
        rows.push((index, start..line.len()));
    }
    rows
}

/// Reads ` --> main.vec3:3:7`.
fn location(line: &str) -> Option<Location> {
    let mut parts = line.trim().strip_prefix("--> ")?.rsplitn(3, ':');
    let (column, line) = (parts.next()?.parse().ok()?, parts.next()?.parse().ok()?);
    let file = parts.next().filter(|file| !file.starts_with('<') && !file.ends_with(']'))?;
    Some(Location { file: file.to_owned(), line, column })
}
