//! A matrix as characters of rising density, since gnuplot's text terminal draws no images.

use crate::{Axis, Figure, Mark};

const RAMP: &str = ".:-=+*#%@";
const WIDTH: usize = 72;
const HEIGHT: usize = 24;

/// `None` unless the figure is a heat map.
pub(crate) fn render(figure: &Figure) -> Option<String> {
    let Mark::Cells { columns, values, scale } = &figure.layers.first()?.mark else { return None };
    let rows = values.len() / columns;
    let (width, height) = (WIDTH.min(4 * columns), HEIGHT.min(rows));
    let mut text = format!("{}\n", figure.title);
    for line in 0..height {
        let row = &values[line * rows / height * columns..];
        text.extend((0..width).map(|place| shade(row[place * columns / width], scale)));
        text.push('\n');
    }
    let [low, high] = scale.range.map(crate::sketch::rounded);
    Some(format!("{text}{rows} by {columns}, from {low} {RAMP} to {high}\n"))
}

fn shade(value: f64, scale: &Axis) -> char {
    let index = (scale.fraction(value) * RAMP.len() as f64) as usize;
    if value.is_nan() { ' ' } else { RAMP.as_bytes()[index.min(RAMP.len() - 1)].into() }
}
