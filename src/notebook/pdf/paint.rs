//! Draws rows on a page: text as text, and figures as paths.

use krilla::color::rgb;
use krilla::geom::{Path, PathBuilder, Point, Transform};
use krilla::num::NormalizedF32;
use krilla::paint::{Fill, LineJoin, Paint, Stroke};
use krilla::surface::Surface;
use krilla::text::KrillaGlyph;
use vec3_figures::{Anchor, Colour, Drawing, Element, Label};

use super::fonts::{Face, Fonts, Letter, width};
use super::layout::{BODY, Content, FAINT, MARGIN, PAGE, Row};

/// From the middle of a line down to its baseline, as a share of the font's size.
const BASELINE: f32 = 0.35;
const NOTE_SIZE: f32 = 7.5;

pub struct Painter<'a> {
    pub surface: Surface<'a>,
    pub fonts: &'a mut Fonts,
}

impl Painter<'_> {
    pub fn rows(&mut self, rows: &[Row]) {
        let mut top = MARGIN;
        // One band for all its rows, since seams would show between several.
        for block in rows.chunk_by(|above, below| above.band == below.band) {
            if let Some(colour) = block[0].band {
                let bottom = top + block.iter().map(|row| row.height).sum::<f32>();
                let [from, to] = [[MARGIN, top], [MARGIN + BODY[0], bottom]].map(|at| at.map(f64::from));
                self.fill(rectangle(from, to), colour, 1.0);
            }
            for row in block {
                self.row(row, top);
                top += row.height;
            }
        }
    }

    pub fn footer(&mut self, text: &str) {
        self.note(text, [PAGE[0] / 2.0, PAGE[1] - MARGIN / 2.0], Anchor::Middle);
    }

    fn row(&mut self, row: &Row, top: f32) {
        let middle = top + row.height / 2.0;
        if let Some(number) = row.number {
            self.note(&format!("[{number}]"), [MARGIN - 6.0, middle], Anchor::End);
        }
        match row.content {
            Content::Space => {}
            Content::Line { ref letters, size, indent } => {
                self.text(letters, size, [MARGIN + indent, middle], Anchor::Start);
            }
            Content::Figure { ref drawing, scale } => self.figure(drawing, scale, top),
        }
    }

    fn figure(&mut self, drawing: &Drawing, scale: f32, top: f32) {
        let left = (PAGE[0] - drawing.size[0] as f32 * scale) / 2.0;
        self.surface.push_transform(&Transform::from_row(scale, 0.0, 0.0, scale, left, top));
        for element in &drawing.elements {
            match *element {
                Element::Stroke { ref path, colour, width } => self.stroke(through(path), colour, width),
                Element::Polygon { ref corners, colour, opacity } => {
                    self.fill(through(corners), colour, opacity)
                }
                Element::Rectangle { top_left, bottom_right, colour, opacity } => {
                    self.fill(rectangle(top_left, bottom_right), colour, opacity);
                }
                Element::Disc { centre, radius, colour } => self.fill(disc(centre, radius), colour, 1.0),
                Element::Label(ref label) => self.label(label),
            }
        }
        self.surface.pop();
    }

    fn label(&mut self, label: &Label) {
        let [x, y] = label.at.map(|length| length as f32);
        let letters = self.fonts.letters(Face::Regular, &label.text, Colour::INK);
        let (cos, sin) = if label.is_upright { (0.0, -1.0) } else { (1.0, 0.0) };
        self.surface.push_transform(&Transform::from_row(cos, sin, -sin, cos, x, y));
        self.text(&letters, label.size as f32, [0.0, 0.0], label.anchor);
        self.surface.pop();
    }

    fn note(&mut self, text: &str, at: [f32; 2], anchor: Anchor) {
        let letters = self.fonts.letters(Face::Regular, text, FAINT);
        self.text(&letters, NOTE_SIZE, at, anchor);
    }

    fn text(&mut self, letters: &[Letter], size: f32, [mut x, middle]: [f32; 2], anchor: Anchor) {
        x -= match anchor {
            Anchor::Start => 0.0,
            Anchor::Middle => width(letters, size) / 2.0,
            Anchor::End => width(letters, size),
        };
        for run in letters.chunk_by(|a, b| (a.glyph.face, a.colour) == (b.glyph.face, b.colour)) {
            let mut text = String::new();
            let glyphs = Vec::from_iter(run.iter().map(|&Letter { character, glyph, .. }| {
                let start = text.len();
                text.push(character);
                KrillaGlyph::new(glyph.id, glyph.advance, 0.0, 0.0, 0.0, start..text.len(), None)
            }));
            self.dip(run[0].colour, 1.0);
            let start = Point::from_xy(x, middle + BASELINE * size);
            self.surface.draw_glyphs(start, &glyphs, self.fonts.font(run[0].glyph.face), &text, size, false);
            x += width(run, size);
        }
    }

    /// Sets what text and paths are filled with.
    fn dip(&mut self, colour: Colour, opacity: f64) {
        let opacity = NormalizedF32::new(opacity as f32).unwrap_or(NormalizedF32::ONE);
        self.surface.set_stroke(None);
        self.surface.set_fill(Some(Fill { paint: paint(colour), opacity, ..Fill::default() }));
    }

    fn fill(&mut self, path: Option<Path>, colour: Colour, opacity: f64) {
        self.dip(colour, opacity);
        path.iter().for_each(|path| self.surface.draw_path(path));
    }

    fn stroke(&mut self, path: Option<Path>, colour: Colour, width: f64) {
        let (paint, width) = (paint(colour), width as f32);
        self.surface.set_fill(None);
        self.surface.set_stroke(Some(Stroke {
            paint,
            width,
            line_join: LineJoin::Round,
            ..Stroke::default()
        }));
        path.iter().for_each(|path| self.surface.draw_path(path));
    }
}

fn paint(colour: Colour) -> Paint {
    let [red, green, blue] = colour.channels();
    rgb::Color::new(red, green, blue).into()
}

/// `None` if there is nothing to draw.
fn through(points: &[[f64; 2]]) -> Option<Path> {
    let mut points = points.iter().map(|point| point.map(|length| length as f32));
    let mut path = PathBuilder::new();
    let [x, y] = points.next()?;
    path.move_to(x, y);
    points.for_each(|[x, y]| path.line_to(x, y));
    path.finish()
}

fn rectangle([left, top]: [f64; 2], [right, bottom]: [f64; 2]) -> Option<Path> {
    through(&[[left, top], [right, top], [right, bottom], [left, bottom]])
}

fn disc(centre: [f64; 2], radius: f64) -> Option<Path> {
    /// Where a cubic's control points make it closest to a quarter of the unit circle.
    const BULGE: f32 = 0.5523;
    let [x, y] = centre.map(|length| length as f32);
    let (mut a, mut b) = (radius as f32, 0.0);
    let mut path = PathBuilder::new();
    path.move_to(x + a, y);
    for _ in 0..4 {
        let (c, d) = (-b, a);
        path.cubic_to(
            x + a + BULGE * c,
            y + b + BULGE * d,
            x + c + BULGE * a,
            y + d + BULGE * b,
            x + c,
            y + d,
        );
        (a, b) = (c, d);
    }
    path.finish()
}
