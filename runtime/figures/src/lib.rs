//! Figures: a plain description of a picture, and two ways to render one.
//!
//! A [`Sketch`] gathers what a program plots and decides what the axes show. The [`Figure`] that it
//! makes needs no further decisions, so that every renderer shows the same. For a renderer that knows
//! nothing of axes, a [`Drawing`] lays it out.

#![forbid(unsafe_code)]

mod colour;
mod drawing;
mod figure;
pub mod gnuplot;
mod histogram;
mod shades;
mod sketch;
pub mod svg;
mod ticks;
mod view;

pub use colour::Colour;
pub use drawing::{Anchor, Drawing, Element, Label};
pub use figure::{Axis, Figure, Layer, Mark, Outline, Point, Shape};
pub use sketch::{Sketch, check_centre};
pub use view::typical_span;
