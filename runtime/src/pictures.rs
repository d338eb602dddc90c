//! The primitives that describe a figure, and hand it to the host.
//!
//! The prelude computes all of a figure's contents first, and then describes it in a run of calls
//! from `figure_new` to `figure_show`.

use std::cell::RefCell;
use std::sync::atomic::{AtomicI64, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use vec3_figures::{Colour, Figure, Outline, Shape, Sketch};

use crate::failure::{Outcome, Stop};
use crate::keyboard::{self, Keyboard};
use crate::value::action::LentAction;
use crate::{output, plot_output};

/// Shows the figures of the programs that it runs. An error becomes the program's.
pub type FigureHost = Arc<dyn Fn(Figure) -> Result<(), String> + Send + Sync>;

static HOST: Mutex<Option<FigureHost>> = Mutex::new(None);
static DRAWINGS: AtomicI64 = AtomicI64::new(0);
static SAMPLERS: AtomicI64 = AtomicI64::new(0);

thread_local! {
    static SKETCH: RefCell<Sketch> = RefCell::default();
}

/// With `None`, figures go where [`PlotSettings`](crate::PlotSettings) and the environment say.
pub fn set_figure_host(host: Option<FigureHost>) {
    *HOST.lock().unwrap_or_else(PoisonError::into_inner) = host;
}

fn sketch(change: impl FnOnce(&mut Sketch) -> Result<(), String>) -> Outcome<()> {
    SKETCH.with_borrow_mut(change).map_err(Stop::error)
}

pub fn figure_new(title: &[char]) {
    SKETCH.set(Sketch::new(&String::from_iter(title)));
}

pub fn figure_axis(vertical: bool, label: &[char], logarithmic: bool) {
    SKETCH.with_borrow_mut(|sketch| sketch.axis(vertical, &String::from_iter(label), logarithmic));
}

pub fn figure_series(label: &[char]) {
    SKETCH.with_borrow_mut(|sketch| sketch.series(&String::from_iter(label)));
}

pub fn figure_data(style: &[char], xs: &[f64], ys: &[f64]) -> Outcome<()> {
    sketch(|sketch| sketch.data(&String::from_iter(style), xs, ys))
}

/// `samples` holds t, x and y for each point in turn.
pub fn figure_graph(label: &[char], samples: &[f64]) {
    SKETCH.with_borrow_mut(|sketch| sketch.graph(&String::from_iter(label), samples.as_chunks().0));
}

pub fn figure_curve(samples: &[f64]) {
    SKETCH.with_borrow_mut(|sketch| sketch.curve(samples.as_chunks().0));
}

pub fn figure_area(samples: &[f64], from: f64, to: f64, integral: f64) {
    SKETCH.with_borrow_mut(|sketch| sketch.area(samples.as_chunks().0, [from, to], integral));
}

pub fn figure_histogram(values: &[f64]) -> Outcome<()> {
    sketch(|sketch| sketch.histogram(values))
}

pub fn figure_heat(row_lengths: &[i64], values: &[f64]) -> Outcome<()> {
    let columns = row_lengths.first().copied().unwrap_or(0);
    if let Some(row) = row_lengths.iter().position(|&length| length != columns) {
        let length = row_lengths[row];
        return Err(Stop::error(format!("row {row} has length {length}, but row 0 has length {columns}")));
    }
    sketch(|sketch| sketch.heat(columns as usize, values))
}

/// `place` holds x, y, the width and the height.
pub fn figure_shape(outline: &[char], colour: &[char], place: &[f64], trace: bool) -> Outcome<()> {
    let outline = match String::from_iter(outline).as_str() {
        "circle" => Outline::Ellipse,
        "rectangle" => Outline::Rectangle,
        other => return Err(Stop::error(format!("`shape` is \"circle\" or \"rectangle\", not {other:?}"))),
    };
    let shape = Shape { outline, centre: [place[0], place[1]], size: [place[2], place[3]], trace };
    sketch(|sketch| sketch.shape(shape, Colour::parse(&String::from_iter(colour))?))
}

pub fn figure_span(samples: &[f64]) -> f64 {
    vec3_figures::typical_span(samples)
}

/// Lets a session's host have the figure sampled again.
pub fn figure_sampler(sampler: LentAction) {
    if let Some(sampler) = sampler.keep() {
        let id = SAMPLERS.fetch_add(1, Ordering::Relaxed);
        keyboard::record(id, Keyboard::SAMPLER.to_owned(), sampler);
        SKETCH.with_borrow_mut(|sketch| sketch.sampler(id));
    }
}

pub fn figure_show() -> Outcome<()> {
    let figure = SKETCH.take().finish();
    // What was printed before the figure must appear before it.
    output::flush()?;
    let host = HOST.lock().unwrap_or_else(PoisonError::into_inner).clone();
    match host {
        Some(host) => host(figure).map_err(Stop::error),
        None => plot_output::show(&figure),
    }
}

/// Makes the figure a drawing, and gives its id.
pub fn figure_drawing() -> i64 {
    let id = DRAWINGS.fetch_add(1, Ordering::Relaxed) + 1;
    SKETCH.with_borrow_mut(|sketch| sketch.drawing(id));
    id
}

pub fn check_drawing(id: i64) -> Outcome<()> {
    if (1..=DRAWINGS.load(Ordering::Relaxed)).contains(&id) {
        return Ok(());
    }
    Err(Stop::error(format!("no drawing has the id {id}")).with_help("an id is what `draw` returns"))
}
