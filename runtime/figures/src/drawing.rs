//! Lays a figure out as strokes, fills and labels.

use std::collections::HashSet;

use crate::{Axis, Colour, Figure, Layer, Mark, Point};

const WIDTH: f64 = 800.0;
const HEIGHT: f64 = 500.0;
/// How many places along a pixel are told apart.
pub(crate) const STEPS_PER_PIXEL: f64 = 10.0;
const FONT_SIZE: f64 = 13.0;
/// An estimate, since the renderer or the reader's system chooses the font.
const CHARACTER_WIDTH: f64 = 0.62 * FONT_SIZE;
const LINE_HEIGHT: f64 = 20.0;
/// A larger matrix is averaged down, since each cell is an element of the file.
const MAX_CELLS_A_SIDE: usize = 200;
const SOLID: f64 = 1.0;
const SHADE: f64 = 0.25;

/// A figure in pixels from its top left corner, already clipped to its frame.
pub struct Drawing {
    pub size: [f64; 2],
    /// From back to front.
    pub elements: Vec<Element>,
}

pub enum Element {
    Stroke { path: Vec<Point>, colour: Colour, width: f64 },
    Polygon { corners: Vec<Point>, colour: Colour, opacity: f64 },
    Rectangle { top_left: Point, bottom_right: Point, colour: Colour, opacity: f64 },
    Disc { centre: Point, radius: f64, colour: Colour },
    Label(Label),
}

/// One line in [`Colour::INK`].
pub struct Label {
    pub text: String,
    /// Where its anchor lies, at half the height of its letters.
    pub at: Point,
    pub anchor: Anchor,
    pub size: f64,
    /// It reads from bottom to top.
    pub is_upright: bool,
}

#[derive(Clone, Copy)]
pub enum Anchor {
    Start,
    Middle,
    End,
}

impl Label {
    fn new(text: &str, at: Point, anchor: Anchor) -> Label {
        Label { text: text.to_owned(), at, anchor, size: FONT_SIZE, is_upright: false }
    }
}

impl Drawing {
    pub fn of(figure: &Figure) -> Drawing {
        let legend: Vec<&Layer> = figure.layers.iter().filter(|layer| !layer.label.is_empty()).collect();
        let size = [WIDTH, HEIGHT + LINE_HEIGHT * legend.len() as f64];
        let mut page = Page::new(figure);
        page.rectangle([0.0, 0.0], size, Colour::PAPER, SOLID);
        page.grid();
        for layer in &figure.layers {
            page.layer(layer);
            if let Mark::Cells { scale, .. } = &layer.mark {
                page.colour_scale(scale);
            }
        }
        page.frame();
        page.legend(&legend);
        Drawing { size, elements: page.elements }
    }

    /// One layer alone, where the axes of `figure` fill the whole size. An area's polygon ends with its two feet.
    pub fn of_layer(figure: &Figure, layer: &Layer, size: [f64; 2]) -> Drawing {
        let [right, bottom] = size;
        let mut page = Page { elements: Vec::new(), figure, left: 0.0, right, top: 0.0, bottom };
        page.layer(layer);
        Drawing { size, elements: page.elements }
    }
}

pub(crate) fn snapped([x, y]: Point) -> (i32, i32) {
    ((x * STEPS_PER_PIXEL).round() as i32, (y * STEPS_PER_PIXEL).round() as i32)
}

fn widest_tick(axis: &Axis) -> f64 {
    axis.ticks().iter().map(|(_, label)| label.len()).max().unwrap_or(0) as f64 * CHARACTER_WIDTH
}

/// The figure, and the edges of its frame in pixels.
struct Page<'a> {
    elements: Vec<Element>,
    figure: &'a Figure,
    left: f64,
    right: f64,
    top: f64,
    bottom: f64,
}

impl<'a> Page<'a> {
    fn new(figure: &'a Figure) -> Page<'a> {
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
        Page { elements: Vec::new(), figure, left, right, top, bottom }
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

    fn holds(&self, [x, y]: Point) -> bool {
        (self.left - 0.5..=self.right + 0.5).contains(&x) && (self.top - 0.5..=self.bottom + 0.5).contains(&y)
    }

    fn grid(&mut self) {
        let Figure { x, y, .. } = self.figure;
        let colour = |value: f64, axis: &Axis| {
            if value == 0.0 && axis.shows_zero() { Colour::ZERO } else { Colour::GRID }
        };
        for (value, label) in x.ticks() {
            let at = self.across(value);
            self.stroke(&[[at, self.top], [at, self.bottom]], colour(value, x), 1.0);
            self.stroke(&[[at, self.bottom], [at, self.bottom + 4.0]], Colour::FRAME, 1.0);
            self.text(&label, [at, self.bottom + 16.0], Anchor::Middle);
        }
        for (value, label) in y.ticks() {
            let at = self.up(y, value);
            self.stroke(&[[self.left, at], [self.right, at]], colour(value, y), 1.0);
            self.stroke(&[[self.left - 4.0, at], [self.left, at]], Colour::FRAME, 1.0);
            self.text(&label, [self.left - 8.0, at], Anchor::End);
        }
    }

    fn frame(&mut self) {
        let Page { left, right, top, bottom, figure, .. } = *self;
        self.stroke(
            &[[left, top], [right, top], [right, bottom], [left, bottom], [left, top]],
            Colour::FRAME,
            1.0,
        );
        let middle = left.midpoint(right);
        for (index, line) in figure.title.lines().rev().enumerate() {
            let at = [middle, top - LINE_HEIGHT * (1.0 + 1.1 * index as f64)];
            self.label(Label { size: 17.0, ..Label::new(line, at, Anchor::Middle) });
        }
        self.text(&figure.x.label, [middle, bottom + 40.0], Anchor::Middle);
        let beside = [left - 26.0 - widest_tick(&figure.y), top.midpoint(bottom)];
        self.label(Label { is_upright: true, ..Label::new(&figure.y.label, beside, Anchor::Middle) });
    }

    /// It stands under the frame, where it hides nothing.
    fn legend(&mut self, layers: &[&Layer]) {
        let longest = layers.iter().map(|layer| layer.label.chars().count()).max().unwrap_or(0);
        let start =
            (self.left.midpoint(self.right) - 20.0 - longest as f64 * CHARACTER_WIDTH * 0.45).max(8.0);
        for (index, layer) in layers.iter().enumerate() {
            let y = HEIGHT + LINE_HEIGHT * index as f64;
            if let Mark::Area(_) = layer.mark {
                self.rectangle([start, y - 6.0], [start + 30.0, y + 6.0], layer.colour, SHADE);
            } else {
                self.stroke(&[[start, y], [start + 30.0, y]], layer.colour, 2.0);
            }
            self.text(&layer.label, [start + 40.0, y], Anchor::Start);
        }
    }

    fn layer(&mut self, &Layer { colour, ref mark, .. }: &Layer) {
        match mark {
            Mark::Line(points) => self.line(points, colour),
            Mark::Dots(points) => {
                let radius = if points.len() > 500 { 1.5 } else { 3.5 };
                let mut covered = HashSet::new();
                for &point in points {
                    let centre = self.place(point);
                    if self.holds(centre) && covered.insert(centre.map(|pixel| pixel as i32)) {
                        self.elements.push(Element::Disc { centre, radius, colour });
                    }
                }
            }
            Mark::Bars { tops, width } => {
                for &[x, y] in tops {
                    let [left, base] = self.place_inside([x - width / 2.0, self.figure.y.base()]);
                    let [right, top] = self.place_inside([x + width / 2.0, y]);
                    let gap = if right - left > 4.0 { 0.5 } else { -0.2 };
                    if left < self.right && right > self.left {
                        self.rectangle(
                            [left + gap, top.min(base)],
                            [right - gap, top.max(base)],
                            colour,
                            SOLID,
                        );
                    }
                }
            }
            Mark::Area(edge) => {
                let feet = [edge.last(), edge.first()].into_iter().flatten().map(|&[x, _]| [x, 0.0]);
                self.polygon(edge.iter().copied().chain(feet), colour, SHADE);
            }
            Mark::Cells { columns, values, scale } => self.cells(*columns, values, scale),
            Mark::Shape(shape) => {
                let sections = shape.sections();
                let lower = sections.iter().map(|&[x, low, _]| [x, low]);
                self.polygon(
                    lower.chain(sections.iter().rev().map(|&[x, _, high]| [x, high])),
                    colour,
                    SOLID,
                );
            }
        }
    }

    fn line(&mut self, points: &[Point], colour: Colour) {
        let mut run: Vec<Point> = Vec::new();
        for pair in points.windows(2) {
            let Some([from, to]) = self.clip(self.place(pair[0]), self.place(pair[1])) else { continue };
            if run.last().is_none_or(|&last| snapped(last) != snapped(from)) {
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

    fn cells(&mut self, columns: usize, values: &[f64], scale: &Axis) {
        let blocks = |count: usize| {
            let size = count.div_ceil(MAX_CELLS_A_SIDE);
            (0..count).step_by(size).map(move |start| start..count.min(start + size))
        };
        let corner = |column: usize, row: usize| [column as f64 - 0.5, row as f64 - 0.5];
        for down in blocks(values.len() / columns) {
            for along in blocks(columns) {
                let block = down.clone().flat_map(|row| &values[row * columns..][along.clone()]);
                let known = block.filter(|value| !value.is_nan());
                let (sum, count) = known.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
                let [left, top] = self.place_inside(corner(along.start, down.start));
                let [right, bottom] = self.place_inside(corner(along.end, down.end));
                if count > 0.0 && left < right && top < bottom {
                    // Cells overlap a little, or the page would shine through their seams.
                    let far = [self.right.min(right + 1.0), self.bottom.min(bottom + 1.0)];
                    let colour = Colour::of_heat(scale.fraction(sum / count));
                    self.rectangle([left, top], far, colour, SOLID);
                }
            }
        }
    }

    fn colour_scale(&mut self, scale: &Axis) {
        const STEPS: u8 = 100;
        let (left, right) = (self.right + 16.0, self.right + 34.0);
        for fraction in (0..STEPS).map(|step| f64::from(step) / f64::from(STEPS)) {
            let lower = self.bottom + (self.top - self.bottom) * fraction;
            let upper = self.top.max(lower - 6.0);
            self.rectangle([left, upper], [right, lower], Colour::of_heat(fraction), SOLID);
        }
        for (value, label) in scale.ticks() {
            let at = self.up(scale, value);
            self.stroke(&[[right, at], [right + 4.0, at]], Colour::FRAME, 1.0);
            self.text(&label, [right + 8.0, at], Anchor::Start);
        }
    }

    fn stroke(&mut self, pixels: &[Point], colour: Colour, width: f64) {
        let mut path = pixels.to_vec();
        path.dedup_by_key(|point| snapped(*point));
        if path.len() > 1 {
            self.elements.push(Element::Stroke { path, colour, width });
        }
    }

    fn polygon(&mut self, points: impl Iterator<Item = Point>, colour: Colour, opacity: f64) {
        let corners = points.map(|point| self.place_inside(point)).collect();
        self.elements.push(Element::Polygon { corners, colour, opacity });
    }

    fn rectangle(&mut self, top_left: Point, bottom_right: Point, colour: Colour, opacity: f64) {
        self.elements.push(Element::Rectangle { top_left, bottom_right, colour, opacity });
    }

    fn text(&mut self, text: &str, at: Point, anchor: Anchor) {
        self.label(Label::new(text, at, anchor));
    }

    fn label(&mut self, label: Label) {
        if !label.text.is_empty() {
            self.elements.push(Element::Label(label));
        }
    }
}
