//! A figure as a PNG, laid out as its SVG and PDF are, whatever the window's size and theme.

use skrifa::instance::{LocationRef, Size};
use skrifa::outline::OutlinePen;
use skrifa::{FontRef, GlyphId, MetadataProvider};
use vec3_figures::{Anchor, Colour, Drawing, Element, Figure, Label, Point};
use vello_cpu::color::{AlphaColor, Srgb};
use vello_cpu::kurbo::{Affine, BezPath, Circle, Rect, Shape, Stroke};
use vello_cpu::{Pixmap, RenderContext, Resources};

const SCALE: f64 = 2.0;

pub fn render(figure: &Figure) -> Result<Vec<u8>, String> {
    let Drawing { size, elements } = Drawing::of(figure);
    let [width, height] = size.map(|length| (length * SCALE).min(16_000.0) as u16);
    let font = FontRef::new(dejavu::sans::regular()).expect("the embedded font is sound");
    let mut canvas = RenderContext::new(width, height);
    canvas.set_transform(Affine::scale(SCALE));
    for element in elements {
        let (path, colour, opacity) = match element {
            Element::Stroke { path, colour, width } => {
                canvas.set_paint(paint(colour, 1.0));
                canvas.set_stroke(Stroke::new(width));
                canvas.stroke_path(&through(&path));
                continue;
            }
            Element::Polygon { corners, colour, opacity } => (through(&corners), colour, opacity),
            Element::Rectangle { top_left: [left, top], bottom_right: [right, bottom], colour, opacity } => {
                (Rect::new(left, top, right, bottom).to_path(0.1), colour, opacity)
            }
            Element::Disc { centre: [x, y], radius, colour } => {
                (Circle::new((x, y), radius).to_path(0.05), colour, 1.0)
            }
            Element::Label(label) => (outline(&font, &label), Colour::INK, 1.0),
        };
        canvas.set_paint(paint(colour, opacity));
        canvas.fill_path(&path);
    }
    let mut picture = Pixmap::new(width, height);
    canvas.flush();
    canvas.render(&mut picture, &mut Resources::new());
    let pixels = picture.data().iter().map(|pixel| u32::from_be_bytes([0, pixel.r, pixel.g, pixel.b]).into());
    vec3_files::encode_png(width.into(), &Vec::from_iter(pixels))
}

fn paint(colour: Colour, opacity: f64) -> AlphaColor<Srgb> {
    let [red, green, blue] = colour.channels();
    AlphaColor::from_rgb8(red, green, blue).with_alpha(opacity as f32)
}

fn through(points: &[Point]) -> BezPath {
    let mut path = BezPath::new();
    for (index, &[x, y]) in points.iter().enumerate() {
        if index == 0 { path.move_to((x, y)) } else { path.line_to((x, y)) }
    }
    path
}

fn outline(font: &FontRef, label: &Label) -> BezPath {
    let (size, mut pen) = (Size::new(label.size as f32), Pen::default());
    for character in label.text.chars() {
        let glyph = font.charmap().map(character).unwrap_or(GlyphId::NOTDEF);
        // A glyph without an outline is a blank.
        let _ = font.outline_glyphs().get(glyph).map(|outline| outline.draw(size, &mut pen));
        pen.advance += font.glyph_metrics(size, LocationRef::default()).advance_width(glyph).unwrap_or(0.0);
    }
    let share = match label.anchor {
        Anchor::Start => 0.0,
        Anchor::Middle => 0.5,
        Anchor::End => 1.0,
    };
    let turn = if label.is_upright { -std::f64::consts::FRAC_PI_2 } else { 0.0 };
    let anchored = Affine::translate((-share * f64::from(pen.advance), 0.35 * label.size));
    anchored.then_rotate(turn).then_translate((label.at[0], label.at[1]).into()) * pen.path
}

#[derive(Default)]
struct Pen {
    path: BezPath,
    advance: f32,
}

impl Pen {
    /// In a font, y grows upwards.
    fn at(&self, x: f32, y: f32) -> (f64, f64) {
        ((self.advance + x).into(), (-y).into())
    }
}

impl OutlinePen for Pen {
    fn move_to(&mut self, x: f32, y: f32) {
        self.path.move_to(self.at(x, y));
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.path.line_to(self.at(x, y));
    }

    fn quad_to(&mut self, a: f32, b: f32, x: f32, y: f32) {
        self.path.quad_to(self.at(a, b), self.at(x, y));
    }

    fn curve_to(&mut self, a: f32, b: f32, c: f32, d: f32, x: f32, y: f32) {
        self.path.curve_to(self.at(a, b), self.at(c, d), self.at(x, y));
    }

    fn close(&mut self) {
        self.path.close_path();
    }
}
