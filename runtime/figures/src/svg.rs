//! The built-in renderer, which needs nothing installed.

use std::collections::HashSet;

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use crate::{Axis, Colour, Figure, Layer, Mark, Point};

const WIDTH: f64 = 800.0;
const HEIGHT: f64 = 500.0;
/// plotters rounds to whole units, which would make curves ragged if those were pixels.
const UNITS_PER_PIXEL: f64 = 10.0;
const FONT_SIZE: f64 = 13.0;
/// An estimate, since the reader's system chooses the font.
const CHARACTER_WIDTH: f64 = 0.62 * FONT_SIZE;
const LINE_HEIGHT: f64 = 20.0;
/// A larger matrix is averaged down, since each cell is an element of the file.
const MAX_CELLS_A_SIDE: usize = 200;

pub fn render(figure: &Figure) -> String {
    let legend: Vec<&Layer> = figure.layers.iter().filter(|layer| !layer.label.is_empty()).collect();
    let height = HEIGHT + LINE_HEIGHT * legend.len() as f64;
    let mut text = String::new();
    let (wide, high) = units([WIDTH, height]);
    {
        let area = SVGBackend::with_string(&mut text, (wide as u32, high as u32)).into_drawing_area();
        let page = Page::new(area, figure);
        page.rectangle([0.0, 0.0], [WIDTH, height], WHITE.filled());
        page.grid();
        figure.layers.iter().for_each(|layer| page.layer(layer));
        page.frame();
        page.legend(&legend);
    }
    let size = |width: f64, height: f64| format!("width=\"{width}\" height=\"{height}\"");
    text.replacen(&size(wide.into(), high.into()), &size(WIDTH, height), 1)
}

fn units([x, y]: Point) -> (i32, i32) {
    ((x * UNITS_PER_PIXEL).round() as i32, (y * UNITS_PER_PIXEL).round() as i32)
}

fn paint(colour: Colour) -> RGBColor {
    let [red, green, blue] = colour.channels();
    RGBColor(red, green, blue)
}

fn widest_tick(axis: &Axis) -> f64 {
    axis.ticks().iter().map(|(_, label)| label.len()).max().unwrap_or(0) as f64 * CHARACTER_WIDTH
}

/// The figure, and the edges of its frame in pixels.
struct Page<'a> {
    area: DrawingArea<SVGBackend<'a>, Shift>,
    figure: &'a Figure,
    left: f64,
    right: f64,
    top: f64,
    bottom: f64,
}

impl<'a> Page<'a> {
    fn new(area: DrawingArea<SVGBackend<'a>, Shift>, figure: &'a Figure) -> Page<'a> {
        let label_room = |axis: &Axis| if axis.label.is_empty() { 0.0 } else { LINE_HEIGHT + 4.0 };
        let scale_room = figure.layers.iter().find_map(|layer| match &layer.mark {
            Mark::Cells { scale, .. } => Some(56.0 + widest_tick(scale)),
            _ => None,
        });
        let mut left = 24.0 + widest_tick(&figure.y) + label_room(&figure.y);
        let mut right = WIDTH - scale_room.unwrap_or(28f64.max(widest_tick(&figure.x) / 2.0));
        let mut top = 24.0 + 1.1 * LINE_HEIGHT * figure.title.lines().count() as f64;
        let mut bottom = HEIGHT - 36.0 - label_room(&figure.x);
        if figure.equal_scales {
            let shape = figure.x.length() / figure.y.length();
            let spare_width = (right - left - (bottom - top) * shape).max(0.0) / 2.0;
            let spare_height = (bottom - top - (right - left) / shape).max(0.0) / 2.0;
            (left, right) = (left + spare_width, right - spare_width);
            (top, bottom) = (top + spare_height, bottom - spare_height);
        }
        Page { area, figure, left, right, top, bottom }
    }

    fn across(&self, x: f64) -> f64 {
        self.left + (self.right - self.left) * self.figure.x.fraction(x)
    }

    fn up(&self, axis: &Axis, y: f64) -> f64 {
        self.bottom + (self.top - self.bottom) * axis.fraction(y)
    }

    fn place(&self, [x, y]: Point) -> Point {
        [self.across(x), self.up(&self.figure.y, y)]
    }

    fn place_inside(&self, point: Point) -> Point {
        let [x, y] = self.place(point);
        [x.clamp(self.left, self.right), y.clamp(self.top, self.bottom)]
    }

    fn grid(&self) {
        let Figure { x, y, .. } = self.figure;
        let colour = |value: f64, axis: &Axis| {
            if value == 0.0 && axis.shows_zero() { Colour::ZERO } else { Colour::GRID }
        };
        for (value, label) in x.ticks() {
            let at = self.across(value);
            self.stroke(&[[at, self.top], [at, self.bottom]], colour(value, x), 1.0);
            self.stroke(&[[at, self.bottom], [at, self.bottom + 4.0]], Colour::FRAME, 1.0);
            self.text(&label, [at, self.bottom + 16.0], HPos::Center, font(FONT_SIZE));
        }
        for (value, label) in y.ticks() {
            let at = self.up(y, value);
            self.stroke(&[[self.left, at], [self.right, at]], colour(value, y), 1.0);
            self.stroke(&[[self.left - 4.0, at], [self.left, at]], Colour::FRAME, 1.0);
            self.text(&label, [self.left - 8.0, at], HPos::Right, font(FONT_SIZE));
        }
    }

    fn frame(&self) {
        let Page { left, right, top, bottom, figure, .. } = *self;
        self.stroke(
            &[[left, top], [right, top], [right, bottom], [left, bottom], [left, top]],
            Colour::FRAME,
            1.0,
        );
        let middle = left.midpoint(right);
        for (index, line) in figure.title.lines().rev().enumerate() {
            self.text(
                line,
                [middle, top - LINE_HEIGHT * (1.0 + 1.1 * index as f64)],
                HPos::Center,
                font(17.0),
            );
        }
        self.text(&figure.x.label, [middle, bottom + 40.0], HPos::Center, font(FONT_SIZE));
        let upright = font(FONT_SIZE).transform(FontTransform::Rotate270);
        let beside = [left - 26.0 - widest_tick(&figure.y), top.midpoint(bottom)];
        self.text(&figure.y.label, beside, HPos::Center, upright);
    }

    /// It stands under the frame, where it hides nothing.
    fn legend(&self, layers: &[&Layer]) {
        let longest = layers.iter().map(|layer| layer.label.chars().count()).max().unwrap_or(0);
        let start =
            (self.left.midpoint(self.right) - 20.0 - longest as f64 * CHARACTER_WIDTH * 0.45).max(8.0);
        for (index, layer) in layers.iter().enumerate() {
            let y = HEIGHT + LINE_HEIGHT * index as f64;
            if let Mark::Area(_) = layer.mark {
                self.rectangle([start, y - 6.0], [start + 30.0, y + 6.0], shade(layer.colour));
            } else {
                self.stroke(&[[start, y], [start + 30.0, y]], layer.colour, 2.0);
            }
            self.text(&layer.label, [start + 40.0, y], HPos::Left, font(FONT_SIZE));
        }
    }

    fn layer(&self, &Layer { colour, ref mark, .. }: &Layer) {
        let solid = paint(colour).filled();
        match mark {
            Mark::Line(points) => self.line(points, colour),
            Mark::Dots(points) => {
                let radius = UNITS_PER_PIXEL * if points.len() > 500 { 1.5 } else { 3.5 };
                let mut covered = HashSet::new();
                for place in points.iter().map(|&point| self.place(point)) {
                    if covered.insert(place.map(|pixel| pixel as i32)) {
                        drawn(self.area.draw(&Circle::new(units(place), radius as i32, solid)));
                    }
                }
            }
            Mark::Bars { tops, width } => {
                for &[x, y] in tops {
                    let [left, base] = self.place_inside([x - width / 2.0, self.figure.y.base()]);
                    let [right, top] = self.place_inside([x + width / 2.0, y]);
                    let gap = if right - left > 4.0 { 0.5 } else { -0.2 };
                    self.rectangle([left + gap, top.min(base)], [right - gap, top.max(base)], solid);
                }
            }
            Mark::Area(edge) => {
                let feet = [edge.last(), edge.first()].into_iter().flatten().map(|&[x, _]| [x, 0.0]);
                self.polygon(edge.iter().copied().chain(feet), shade(colour));
            }
            Mark::Cells { columns, values, scale } => {
                self.cells(*columns, values, scale);
                self.colour_scale(scale);
            }
            Mark::Shape(shape) => {
                let sections = shape.sections();
                let lower = sections.iter().map(|&[x, low, _]| [x, low]);
                self.polygon(lower.chain(sections.iter().rev().map(|&[x, _, high]| [x, high])), solid);
            }
        }
    }

    fn line(&self, points: &[Point], colour: Colour) {
        let mut run: Vec<Point> = Vec::new();
        for pair in points.windows(2) {
            let Some([from, to]) = self.clip(self.place(pair[0]), self.place(pair[1])) else { continue };
            if run.last().is_none_or(|&last| units(last) != units(from)) {
                self.stroke(&run, colour, 2.0);
                run = vec![from];
            }
            run.push(to);
        }
        self.stroke(&run, colour, 2.0);
    }

    /// The part of a segment that lies in the frame, by Liang and Barsky's method.
    fn clip(&self, from: Point, to: Point) -> Option<[Point; 2]> {
        let (mut enter, mut leave) = (0f64, 1f64);
        for (i, low, high) in [(0, self.left, self.right), (1, self.top, self.bottom)] {
            let change = to[i] - from[i];
            if change.is_nan() || (change == 0.0 && !(low..=high).contains(&from[i])) {
                return None;
            }
            if change != 0.0 {
                let (a, b) = ((low - from[i]) / change, (high - from[i]) / change);
                (enter, leave) = (enter.max(a.min(b)), leave.min(a.max(b)));
            }
        }
        let at = |share: f64| [0, 1].map(|i| from[i] * (1.0 - share) + to[i] * share);
        (enter <= leave).then(|| [at(enter), at(leave)])
    }

    fn cells(&self, columns: usize, values: &[f64], scale: &Axis) {
        let blocks = |count: usize| {
            let size = count.div_ceil(MAX_CELLS_A_SIDE);
            (0..count).step_by(size).map(move |start| start..count.min(start + size))
        };
        let corner = |column: usize, row: usize| self.place([column as f64 - 0.5, row as f64 - 0.5]);
        for down in blocks(values.len() / columns) {
            for along in blocks(columns) {
                let block = down.clone().flat_map(|row| &values[row * columns..][along.clone()]);
                let known = block.filter(|value| !value.is_nan());
                let (sum, count) = known.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
                if count > 0.0 {
                    // Cells overlap a little, or the page would shine through their seams.
                    let [right, bottom] = corner(along.end, down.end);
                    let far = [self.right.min(right + 1.0), self.bottom.min(bottom + 1.0)];
                    let colour = paint(Colour::of_heat(scale.fraction(sum / count)));
                    self.rectangle(corner(along.start, down.start), far, colour.filled());
                }
            }
        }
    }

    fn colour_scale(&self, scale: &Axis) {
        const STEPS: u8 = 100;
        let (left, right) = (self.right + 16.0, self.right + 34.0);
        for fraction in (0..STEPS).map(|step| f64::from(step) / f64::from(STEPS)) {
            let lower = self.bottom + (self.top - self.bottom) * fraction;
            let upper = self.top.max(lower - 6.0);
            self.rectangle([left, upper], [right, lower], paint(Colour::of_heat(fraction)).filled());
        }
        for (value, label) in scale.ticks() {
            let at = self.up(scale, value);
            self.stroke(&[[right, at], [right + 4.0, at]], Colour::FRAME, 1.0);
            self.text(&label, [right + 8.0, at], HPos::Left, font(FONT_SIZE));
        }
    }

    fn stroke(&self, pixels: &[Point], colour: Colour, width: f64) {
        let mut path: Vec<_> = pixels.iter().copied().map(units).collect();
        path.dedup();
        let style = paint(colour).stroke_width((width * UNITS_PER_PIXEL) as u32);
        // Readers of XML refuse an attribute of many megabytes.
        for start in (0..path.len().saturating_sub(1)).step_by(10_000) {
            drawn(self.area.draw(&PathElement::new(&path[start..path.len().min(start + 10_001)], style)));
        }
    }

    fn polygon(&self, points: impl Iterator<Item = Point>, style: ShapeStyle) {
        let corners: Vec<_> = points.map(|point| units(self.place_inside(point))).collect();
        drawn(self.area.draw(&Polygon::new(corners, style)));
    }

    fn rectangle(&self, top_left: Point, bottom_right: Point, style: ShapeStyle) {
        drawn(self.area.draw(&Rectangle::new([units(top_left), units(bottom_right)], style)));
    }

    fn text(&self, text: &str, at: Point, anchor: HPos, font: FontDesc) {
        if !text.is_empty() {
            let style = font.color(&paint(Colour::INK)).pos(Pos::new(anchor, VPos::Center));
            drawn(self.area.draw_text(text, &style, units(at)));
        }
    }
}

fn shade(colour: Colour) -> ShapeStyle {
    paint(colour).mix(0.25).filled()
}

fn font(pixels: f64) -> FontDesc<'static> {
    // plotters takes the height of a line, which it holds to be 1.24 times the font's size.
    FontDesc::new(FontFamily::SansSerif, pixels * UNITS_PER_PIXEL * 1.24, FontStyle::Normal)
}

fn drawn<E>(outcome: Result<(), E>) {
    assert!(outcome.is_ok(), "drawing into a string cannot fail");
}
