//! Breaks cells into rows that fit the page's width, and rows into pages. Lengths are in points.

use std::mem;

use vec3_figures::{Colour, Drawing, Figure};

use super::fonts::{Face, Fonts, Letter, width};
use crate::host::Shown;
use crate::notebook::{Cell, CellKind, heading};
use crate::{Highlight, highlight};

/// A4.
pub const PAGE: [f32; 2] = [595.0, 842.0];
pub const MARGIN: f32 = 60.0;
pub const BODY: [f32; 2] = [PAGE[0] - 2.0 * MARGIN, PAGE[1] - 2.0 * MARGIN];
/// Two figures of this width fit on a page, with their code.
const FIGURE_WIDTH: f32 = 420.0;
const PADDING: f32 = 5.0;
/// Code of up to so many rows stays on one page.
const UNBROKEN_ROWS: usize = 12;
const TAB_COLUMNS: usize = 4;

pub const FAINT: Colour = Colour(0x707780);
const ERROR: Colour = Colour(0xb3261e);
const WARNING: Colour = Colour(0x8a5a00);

#[derive(Clone, Copy)]
struct Style {
    face: Face,
    size: f32,
    /// From each side of the body.
    inset: f32,
    band: Option<Colour>,
}

const PROSE: Style = Style { face: Face::Regular, size: 10.0, inset: 0.0, band: None };
const OUTPUT: Style = Style { face: Face::Mono, size: 8.5, inset: 8.0, band: None };
const CODE: Style = Style { band: Some(Colour(0xf2f4f7)), ..OUTPUT };
const HEADING_SIZES: [f32; 3] = [18.0, 13.0, 10.5];

pub struct Row {
    pub height: f32,
    /// The colour behind it.
    pub band: Option<Colour>,
    /// The cell's number, in the margin.
    pub number: Option<usize>,
    pub content: Content,
    /// No page should end after it.
    holds_next: bool,
}

pub enum Content {
    Space,
    Line { letters: Vec<Letter>, size: f32, indent: f32 },
    Figure { drawing: Drawing, scale: f32 },
}

pub struct Layout<'a> {
    fonts: &'a mut Fonts,
    rows: Vec<Row>,
}

impl<'a> Layout<'a> {
    pub fn new(fonts: &'a mut Fonts) -> Layout<'a> {
        Layout { fonts, rows: Vec::new() }
    }

    pub fn title(&mut self, title: &str) {
        self.lines(title, Style { face: Face::Bold, size: HEADING_SIZES[0], ..PROSE }, |_| Colour::INK);
    }

    pub fn cell(&mut self, number: usize, cell: &Cell, shown: &[Shown]) {
        let content = cell.content.trim_end().trim_start_matches('\n');
        if content.is_empty() {
            return;
        }
        self.space(11.0, None);
        match cell.kind {
            CellKind::Text => content.lines().for_each(|line| self.paragraph(line)),
            CellKind::Code => self.code(number, content),
        }
        if !shown.is_empty() {
            self.hold_from(self.rows.len() - 1);
            self.space(PADDING, None);
        }
        shown.iter().for_each(|shown| self.shown(shown));
    }

    fn paragraph(&mut self, line: &str) {
        match heading(line) {
            Some((level, heading)) => {
                let size = HEADING_SIZES[level - 1];
                self.space(size / 3.0, None);
                let first = self.rows.len();
                self.lines(heading, Style { face: Face::Bold, size, ..PROSE }, |_| Colour::INK);
                self.space(2.0, None);
                self.hold_from(first);
            }
            None if line.trim().is_empty() => self.space(7.0, None),
            None => self.lines(line, PROSE, |_| Colour::INK),
        }
    }

    fn code(&mut self, number: usize, code: &str) {
        let parts = highlight(code);
        let colour = |offset: usize| {
            let part = parts.get(parts.partition_point(|(range, _)| range.end <= offset));
            match part.filter(|(range, _)| range.contains(&offset)).map(|&(_, kind)| kind) {
                Some(Highlight::Keyword) => Colour(0x7a2fb5),
                Some(Highlight::Constant) => Colour(0x0b5cad),
                Some(Highlight::Text) => Colour(0x1a7236),
                Some(Highlight::Comment) => FAINT,
                _ => Colour::INK,
            }
        };
        self.space(PADDING, CODE.band);
        let first = self.rows.len();
        self.hold_from(first - 1);
        self.lines(code, CODE, colour);
        self.rows[first].number = Some(number);
        self.hold_from(if self.rows.len() - first <= UNBROKEN_ROWS { first } else { self.rows.len() - 1 });
        self.space(PADDING, CODE.band);
    }

    fn shown(&mut self, shown: &Shown) {
        match shown {
            Shown::Text(text) => self.lines(text, OUTPUT, |_| Colour::INK),
            Shown::Warning(text) => self.lines(text, OUTPUT, |_| WARNING),
            Shown::Error(text) => self.lines(text, OUTPUT, |_| ERROR),
            Shown::Figure(figure) => self.figure(figure),
        }
    }

    fn figure(&mut self, figure: &Figure) {
        let drawing = Drawing::of(figure);
        let [wide, high] = drawing.size.map(|length| length as f32);
        let scale = (FIGURE_WIDTH / wide).min(BODY[1] / high);
        self.push(high * scale, None, Content::Figure { drawing, scale });
    }

    /// `colour` is given the offset of each character.
    fn lines(&mut self, text: &str, style: Style, colour: impl Fn(usize) -> Colour) {
        let first = self.rows.len();
        let mut letters = Vec::new();
        for (offset, character) in text.char_indices() {
            let mut letter = |character| self.fonts.letter(style.face, character, colour(offset));
            match character {
                '\n' => self.wrap(&mem::take(&mut letters), style),
                '\r' => {}
                '\t' => letters.resize((letters.len() + 1).next_multiple_of(TAB_COLUMNS), letter(' ')),
                _ => letters.push(letter(character)),
            }
        }
        if !letters.is_empty() {
            self.wrap(&letters, style);
        }
        // Neither the first row nor the last is left alone on a page.
        if let [first, .., _] = &mut self.rows[first..] {
            first.holds_next = true;
            let last_but_one = self.rows.len() - 2;
            self.rows[last_but_one].holds_next = true;
        }
    }

    /// What does not fit goes on below, where in code it is indented further than its start.
    fn wrap(&mut self, mut letters: &[Letter], Style { face, size, inset, band }: Style) {
        let room = BODY[0] - 2.0 * inset;
        let blanks = letters.iter().take_while(|letter| letter.character == ' ').count();
        let step = if face == Face::Mono { 2.4 * size } else { 0.0 };
        let later_indent = (width(&letters[..blanks], size) + step).min(room / 2.0);
        let mut indent = 0.0;
        loop {
            let (row, rest) = letters.split_at(fitting(letters, (room - indent) / size));
            self.push(
                size * 1.45,
                band,
                Content::Line { letters: row.to_vec(), size, indent: inset + indent },
            );
            if rest.is_empty() {
                return;
            }
            (letters, indent) = (rest, later_indent);
        }
    }

    fn space(&mut self, height: f32, band: Option<Colour>) {
        // Space does not part what belongs together.
        let holds_next = band.is_none() && self.rows.last().is_some_and(|row| row.holds_next);
        self.rows.push(Row { height, band, number: None, content: Content::Space, holds_next });
    }

    fn push(&mut self, height: f32, band: Option<Colour>, content: Content) {
        self.rows.push(Row { height, band, number: None, content, holds_next: false });
    }

    fn hold_from(&mut self, first: usize) {
        self.rows[first..].iter_mut().for_each(|row| row.holds_next = true);
    }

    /// There is at least one.
    pub fn pages(self) -> Vec<Vec<Row>> {
        let height = |rows: &[Row]| rows.iter().map(|row| row.height).sum::<f32>();
        let (mut pages, mut page, mut filled) = (Vec::new(), Vec::<Row>::new(), 0.0);
        for row in self.rows {
            let is_blank = matches!(row.content, Content::Space) && row.band.is_none();
            if !is_blank && !page.is_empty() && filled + row.height > BODY[1] {
                let held = page.iter().rposition(|row| !row.holds_next).map(|last| last + 1);
                let held = held.filter(|&held| height(&page[held..]) + row.height <= BODY[1]);
                let next = page.split_off(held.unwrap_or(page.len()));
                pages.push(mem::replace(&mut page, next));
                filled = height(&page);
            }
            filled += row.height;
            page.push(row);
        }
        pages.push(page);
        pages
    }
}

/// How many letters go on a row: up to a space if there is one in its second half, and at least one.
fn fitting(letters: &[Letter], room: f32) -> usize {
    let mut used = 0.0;
    let overflows = |letter: &Letter| {
        used += letter.glyph.advance;
        used > room && letter.character != ' '
    };
    let Some(end) = letters.iter().position(overflows) else { return letters.len() };
    let space = letters[..end].iter().rposition(|letter| letter.character == ' ');
    space.filter(|&space| space >= end / 2).map_or(end.max(1), |space| space + 1)
}
