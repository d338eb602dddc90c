//! The part of a figure that is in view.

use egui_plot::PlotBounds;
use vec3_figures::{Axis, Figure, Mark, Shape};

/// For each axis, its ends in rising order. Those of a logarithmic axis are exponents of ten.
#[derive(Clone, Copy, PartialEq)]
pub struct View(pub [[f64; 2]; 2]);

pub fn value_at(axis: &Axis, place: f64) -> f64 {
    if axis.logarithmic { 10f64.powf(place) } else { place }
}

pub fn place_of(axis: &Axis, value: f64) -> f64 {
    if axis.logarithmic { value.log10() } else { value }
}

pub fn is_reversed(axis: &Axis) -> bool {
    axis.range[0] > axis.range[1]
}

/// The axis, showing from one place to another.
pub fn ranged(axis: &Axis, places: [f64; 2]) -> Axis {
    let [low, high] = places.map(|place| value_at(axis, place));
    Axis { range: if is_reversed(axis) { [high, low] } else { [low, high] }, ..axis.clone() }
}

fn around([low, high]: [f64; 2], length: f64) -> [f64; 2] {
    if length > (high - low) * (1.0 + 1e-6) {
        [-0.5, 0.5].map(|side| low.midpoint(high) + side * length)
    } else {
        [low, high]
    }
}

impl View {
    /// Shapes get room to move in.
    pub fn of(figure: &Figure) -> View {
        let sizes = figure.layers.iter().filter_map(|layer| match layer.mark {
            Mark::Shape(shape) => Some(shape.size[0].max(shape.size[1])),
            _ => None,
        });
        let room = 3.0 * sizes.reduce(f64::min).unwrap_or(0.0);
        View([&figure.x, &figure.y].map(|axis| {
            let [start, end] = axis.range.map(|value| place_of(axis, value));
            around([start.min(end), start.max(end)], room)
        }))
    }

    pub fn from_bounds(bounds: &PlotBounds) -> View {
        View([0, 1].map(|axis| [bounds.min()[axis], bounds.max()[axis]]))
    }

    pub fn bounds(self) -> PlotBounds {
        PlotBounds::from_min_max(self.0.map(|ends| ends[0]), self.0.map(|ends| ends[1]))
    }

    /// Whether floats can still tell its pixels apart, and its arithmetic does not overflow.
    pub fn is_sound(self, figure: &Figure) -> bool {
        [&figure.x, &figure.y].into_iter().zip(self.0).all(|(axis, [low, high])| {
            let (size, limit) = (low.abs().max(high.abs()), if axis.logarithmic { 307.0 } else { 1e305 });
            size <= limit && high - low > (1e-12 * size).max(if axis.logarithmic { 1e-11 } else { 1e-295 })
        })
    }

    pub fn is_close_to(self, other: View) -> bool {
        let is_close =
            |([a, b], [c, d]): ([f64; 2], [f64; 2])| (a - c).abs() + (b - d).abs() <= 1e-4 * (b - a);
        self.0.into_iter().zip(other.0).all(is_close)
    }

    /// Widens one axis, so that a unit is as long on both in a frame of this size.
    pub fn with_equal_scales(self, size: [f64; 2]) -> View {
        let [across, up] = self.0.map(|[low, high]| high - low);
        let unit = (across / size[0]).max(up / size[1]);
        View([0, 1].map(|axis| around(self.0[axis], unit * size[axis])))
    }

    pub fn widened_for(self, shape: &Shape) -> View {
        View([0, 1].map(|axis| {
            let ([low, high], centre, reach) = (self.0[axis], shape.centre[axis], 0.6 * shape.size[axis]);
            [low.min(centre - reach), high.max(centre + reach)]
        }))
    }

    /// A figure without layers, showing this view.
    pub fn frame(self, frame: &Figure) -> Figure {
        Figure { x: ranged(&frame.x, self.0[0]), y: ranged(&frame.y, self.0[1]), ..frame.clone() }
    }
}
