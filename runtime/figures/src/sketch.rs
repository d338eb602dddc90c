//! Gathers the layers of a figure, checks them, and fits the axes to them.

use crate::figure::{one_line, wrapped};
use crate::view::{Extent, LARGEST, interesting};
use crate::{Axis, Colour, Figure, Layer, Mark, Point, Shape, histogram};

const MARGIN: f64 = 0.04;

#[derive(Default)]
pub struct Sketch {
    figure: Figure,
    /// What each axis must show.
    extents: [Extent; 2],
    /// The ranges that are not a matter of choice.
    ranges: [Option<[f64; 2]>; 2],
    /// How many series have been started.
    series: usize,
    /// The legend's entry for the next layer.
    label: String,
}

impl Sketch {
    pub fn new(title: &str) -> Sketch {
        Sketch { figure: Figure { title: wrapped(title), ..Figure::default() }, ..Sketch::default() }
    }

    pub fn axis(&mut self, vertical: bool, label: &str, logarithmic: bool) {
        let axis = if vertical { &mut self.figure.y } else { &mut self.figure.x };
        *axis = Axis { label: one_line(label), logarithmic, ..Axis::default() };
    }

    /// Gives the data that come next a colour of their own, and an entry in the legend.
    pub fn series(&mut self, label: &str) {
        (self.series, self.label) = (self.series + 1, one_line(label));
    }

    /// Points that are not finite are left out.
    pub fn data(&mut self, style: &str, xs: &[f64], ys: &[f64]) -> Result<(), String> {
        if xs.len() != ys.len() {
            return Err(format!("`x` and `y` have different lengths: {} and {}", xs.len(), ys.len()));
        }
        check("x", xs, self.figure.x.logarithmic)?;
        check("y", ys, self.figure.y.logarithmic)?;
        let line: Vec<Point> = xs.iter().zip(ys).map(|(&x, &y)| point_or_gap(x, y)).collect();
        let points: Vec<Point> = line.iter().copied().filter(|point| !is_gap(point)).collect();
        points.iter().for_each(|&point| self.include(point));
        match style {
            "scatter" => self.add(Mark::Dots(points)),
            "line" | "signal" => {
                let is_missing = |index: usize| line.get(index).is_none_or(is_gap);
                let is_alone =
                    |&i: &usize| !is_missing(i) && is_missing(i.wrapping_sub(1)) && is_missing(i + 1);
                // A point without neighbours makes no line, and must still be seen.
                let dots = match style {
                    "signal" if points.len() <= 200 => points,
                    _ => (0..line.len()).filter(is_alone).map(|index| line[index]).collect(),
                };
                self.add(Mark::Line(line));
                self.add(Mark::Dots(dots));
            }
            "bar" if self.figure.x.logarithmic => return Err("bars cannot have a logarithmic x axis".into()),
            "bar" => {
                let mut places: Vec<f64> = points.iter().map(|point| point[0]).collect();
                places.sort_by(f64::total_cmp);
                let gaps = places.windows(2).map(|pair| pair[1] - pair[0]).filter(|&gap| gap > 0.0);
                self.figure.x.whole = places.iter().all(|place| place.fract() == 0.0);
                self.bars(points, 0.8 * gaps.reduce(f64::min).unwrap_or(1.0));
            }
            _ => {
                return Err(format!(
                    "`ptype` is \"scatter\", \"line\", \"bar\" or \"signal\", not {style:?}"
                ));
            }
        }
        Ok(())
    }

    /// The graph of a function, from samples `[t, x, y]` in which x is t.
    pub fn graph(&mut self, label: &str, samples: &[[f64; 3]]) {
        if let [first, .., last] = samples {
            self.extents[0].include([first[0], last[0]]);
            self.ranges[0] = Some(self.extents[0].range(0.0, false));
        }
        self.trace(label, samples);
    }

    /// A parametric curve, from samples `[t, x, y]`.
    pub fn curve(&mut self, samples: &[[f64; 3]]) {
        self.include_interesting(0, samples);
        self.trace("", samples);
        // A circle should look round, but a long thin curve should not become a sliver.
        let [width, height] = self.extents.map(|extent| extent.ends().map_or(0.0, |[low, high]| high - low));
        self.figure.equal_scales = (0.4..=3.0).contains(&(width / height));
    }

    /// Shades what lies between a graph and the x axis.
    pub fn area(&mut self, samples: &[[f64; 3]], limits: [f64; 2], integral: f64) {
        let [from, to, integral] = [limits[0], limits[1], integral].map(rounded);
        let edge = samples.iter().map(|&[t, _, y]| [t, if y.is_finite() { y } else { 0.0 }]).collect();
        self.extents[1].include([0.0]);
        self.label = one_line(&format!("integral from {from} to {to} = {integral}"));
        self.add(Mark::Area(edge));
    }

    pub fn histogram(&mut self, values: &[f64]) -> Result<(), String> {
        check("xs", values, false)?;
        let (tops, width) =
            histogram::bins(values.iter().copied().filter(|value| value.is_finite()).collect());
        self.figure.y = Axis { label: "count".into(), whole: true, ..Axis::default() };
        self.figure.x.whole = width >= 1.0;
        self.bars(tops, width);
        Ok(())
    }

    /// A matrix by rows, with its first row on top.
    pub fn heat(&mut self, columns: usize, values: &[f64]) -> Result<(), String> {
        if values.is_empty() || columns == 0 {
            return Err("the matrix has no entries to plot".into());
        }
        if let Some(value) = values.iter().find(|value| value.is_finite() && value.abs() > LARGEST) {
            return Err(format!("the entry {value:e} is too large to plot"));
        }
        let (width, height) = (columns as f64, (values.len() / columns) as f64);
        self.ranges = [Some([-0.5, width - 0.5]), Some([height - 0.5, -0.5])];
        self.figure.x = Axis { label: "column".into(), whole: true, ..Axis::default() };
        self.figure.y = Axis { label: "row".into(), whole: true, ..Axis::default() };
        self.figure.equal_scales = (0.5..=2.0).contains(&(width / height));
        let values: Vec<f64> = values.iter().map(|&value| point_or_gap(0.0, value)[1]).collect();
        let mut extent = Extent::default();
        extent.include(values.iter().copied());
        let scale = Axis { range: extent.range(0.0, false), ..Axis::default() };
        self.add(Mark::Cells { columns, values, scale });
        Ok(())
    }

    pub fn drawing(&mut self, id: i64) {
        self.figure.drawing = Some(id);
    }

    pub fn sampler(&mut self, id: i64) {
        self.figure.sampler = Some(id);
    }

    pub fn shape(&mut self, shape: Shape, colour: Colour) -> Result<(), String> {
        let Shape { centre: [x, y], size: [width, height], .. } = shape;
        check_centre(shape.centre)?;
        if !shape.size.iter().all(|length| (0.0..=LARGEST).contains(length)) {
            return Err(format!("a shape cannot have width {width:?} and height {height:?}"));
        }
        self.include([x - width / 2.0, y - height / 2.0]);
        self.include([x + width / 2.0, y + height / 2.0]);
        // The canvas keeps the proportions of the page, whatever is on it.
        let [across, up] = self.extents.map(|extent| extent.range(2.0 * MARGIN, false));
        let unit = ((across[1] - across[0]) / 1.6).max(up[1] - up[0]) / 2.0;
        let around =
            |[low, high]: [f64; 2], half: f64| Some([low.midpoint(high) - half, low.midpoint(high) + half]);
        self.ranges = [around(across, 1.6 * unit), around(up, unit)];
        self.figure.equal_scales = true;
        self.figure.layers.push(Layer { label: String::new(), colour, mark: Mark::Shape(shape) });
        Ok(())
    }

    pub fn finish(self) -> Figure {
        let Sketch { mut figure, extents, ranges, .. } = self;
        set_bars_side_by_side(&mut figure.layers);
        for ((axis, extent), range) in [&mut figure.x, &mut figure.y].into_iter().zip(extents).zip(ranges) {
            axis.range = range.unwrap_or_else(|| extent.range(MARGIN, axis.logarithmic));
        }
        for layer in &mut figure.layers {
            match &mut layer.mark {
                Mark::Line(points) | Mark::Area(points) => {
                    for point in points {
                        *point = [within_reach(point[0], &figure.x), within_reach(point[1], &figure.y)];
                    }
                }
                // Bars stand on the frame rather than float above it.
                Mark::Bars { .. } if extents[1].ends().is_some_and(|[low, _]| low == 0.0) => {
                    figure.y.range[0] = 0.0;
                }
                _ => {}
            }
        }
        figure
    }

    fn trace(&mut self, label: &str, samples: &[[f64; 3]]) {
        self.include_interesting(1, samples);
        let lines = self.figure.layers.iter().filter(|layer| matches!(layer.mark, Mark::Line(_))).count();
        let mark = Mark::Line(samples.iter().map(|&[_, x, y]| point_or_gap(x, y)).collect());
        self.figure.layers.push(Layer { label: one_line(label), colour: Colour::of_series(lines), mark });
    }

    fn bars(&mut self, tops: Vec<Point>, width: f64) {
        for &[x, y] in &tops {
            self.include([x - width / 2.0, y]);
            self.include([x + width / 2.0, if self.figure.y.logarithmic { y / 2.0 } else { 0.0 }]);
        }
        self.add(Mark::Bars { tops, width });
    }

    fn add(&mut self, mark: Mark) {
        let (label, colour) = (std::mem::take(&mut self.label), Colour::of_series(self.series.max(1) - 1));
        self.figure.layers.push(Layer { label, colour, mark });
    }

    fn include(&mut self, [x, y]: Point) {
        self.extents[0].include([x]);
        self.extents[1].include([y]);
    }

    fn include_interesting(&mut self, axis: usize, samples: &[[f64; 3]]) {
        let values: Vec<_> = samples.iter().map(|&[t, x, y]| (t, point_or_gap(x, y)[axis])).collect();
        self.extents[axis].include(interesting(&values).into_iter().flatten());
    }
}

fn set_bars_side_by_side(layers: &mut [Layer]) {
    let series = layers.iter_mut().filter_map(|layer| match &mut layer.mark {
        Mark::Bars { tops, width } => Some((tops, width)),
        _ => None,
    });
    let series: Vec<_> = series.collect();
    let count = series.len() as f64;
    for (index, (tops, width)) in series.into_iter().enumerate() {
        *width /= count;
        tops.iter_mut().for_each(|top| top[0] += (index as f64 - (count - 1.0) / 2.0) * *width);
    }
}

pub fn check_centre([x, y]: Point) -> Result<(), String> {
    if x.abs() <= LARGEST && y.abs() <= LARGEST {
        return Ok(());
    }
    Err(format!("a shape cannot be drawn at x = {x:?}, y = {y:?}"))
}

/// To the six digits that a legend has room for.
pub(crate) fn rounded(value: f64) -> String {
    let value: f64 = format!("{value:.5e}").parse().unwrap_or(value);
    if value == 0.0 || (1e-4..1e6).contains(&value.abs()) { value.to_string() } else { format!("{value:e}") }
}

fn point_or_gap(x: f64, y: f64) -> Point {
    if x.is_finite() && y.is_finite() { [x, y] } else { [f64::NAN; 2] }
}

fn is_gap(point: &Point) -> bool {
    point[0].is_nan()
}

/// Draws a value from near a pole in to where a renderer's coordinates do not overflow.
fn within_reach(value: f64, axis: &Axis) -> f64 {
    let reach = 100.0 * axis.length();
    if axis.logarithmic { value } else { value.clamp(axis.range[0] - reach, axis.range[1] + reach) }
}

fn check(name: &str, values: &[f64], logarithmic: bool) -> Result<(), String> {
    for (index, value) in values.iter().enumerate().filter(|(_, value)| value.is_finite()) {
        if logarithmic && *value <= 0.0 {
            return Err(format!(
                "a logarithmic axis needs positive values, but `{name}[{index}]` is {value:?}"
            ));
        }
        if value.abs() > LARGEST {
            return Err(format!("`{name}[{index}]` is too large to plot: {value:e}"));
        }
    }
    Ok(())
}
