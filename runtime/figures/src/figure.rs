//! What a picture shows, in the coordinates of its data.

use std::f64::consts::PI;

use crate::Colour;

pub type Point = [f64; 2];

/// Its texts are plain: they hold no markup, and no control character but a title's line breaks.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Figure {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    /// A unit is as long on one axis as on the other.
    pub equal_scales: bool,
    /// The id that `draw` returned for it.
    pub drawing: Option<i64>,
    /// The id by which its session can sample its functions for another range of x.
    #[doc(hidden)]
    pub sampler: Option<i64>,
    /// From back to front.
    pub layers: Vec<Layer>,
}

#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Axis {
    pub label: String,
    pub logarithmic: bool,
    /// It counts rows or columns, so only whole numbers get ticks.
    pub whole: bool,
    /// The values at its left or lower end and at its other end. They are finite, and differ.
    pub range: [f64; 2],
}

#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Layer {
    /// Its entry in the legend; none if empty.
    pub label: String,
    pub colour: Colour,
    pub mark: Mark,
}

#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Mark {
    /// A point with a NaN breaks the line.
    Line(Vec<Point>),
    Dots(Vec<Point>),
    /// The middle of each bar's far end. Bars start at [`Axis::base`].
    Bars {
        tops: Vec<Point>,
        width: f64,
    },
    /// The region between a line and y = 0.
    Area(Vec<Point>),
    /// A matrix by rows, whose entry (i, j) lies at x = j and y = i. A NaN is left blank.
    Cells {
        columns: usize,
        values: Vec<f64>,
        scale: Axis,
    },
    Shape(Shape),
}

#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Shape {
    pub outline: Outline,
    pub centre: Point,
    pub size: [f64; 2],
    /// It leaves a trail when it moves.
    pub trace: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Outline {
    Ellipse,
    Rectangle,
}

impl Axis {
    /// How far along the axis a value lies: 0 and 1 are its ends.
    pub fn fraction(&self, value: f64) -> f64 {
        let place = |value: f64| if self.logarithmic { value.log10() } else { value };
        let [start, end] = self.range.map(place);
        (place(value) - start) / (end - start)
    }

    /// Where bars start.
    pub fn base(&self) -> f64 {
        if self.logarithmic { self.range[0] } else { 0.0 }
    }

    /// Whether a line should mark where it is zero.
    pub(crate) fn shows_zero(&self) -> bool {
        !self.whole && self.range[0] < 0.0 && 0.0 < self.range[1]
    }

    pub(crate) fn length(&self) -> f64 {
        (self.range[1] - self.range[0]).abs()
    }
}

impl Shape {
    /// Its vertical sections from left to right: x, and the least and the greatest y.
    pub(crate) fn sections(&self) -> Vec<[f64; 3]> {
        let ([x, y], [a, b]) = (self.centre, self.size.map(|length| length / 2.0));
        let section = |across: f64, up: f64| [x + a * across, y - b * up, y + b * up];
        match self.outline {
            Outline::Rectangle => vec![section(-1.0, 1.0), section(1.0, 1.0)],
            Outline::Ellipse => {
                let angles = (0..=60).map(|step| f64::from(step) * PI / 60.0);
                angles.map(|angle| section(-angle.cos(), angle.sin())).collect()
            }
        }
    }
}

/// Control characters would end a command, corrupt XML or drive a terminal.
pub(crate) fn plain(text: &str) -> String {
    let printable = |c: char| match c {
        '\n' => c,
        '\t' | '\r' => ' ',
        '\u{fffe}' | '\u{ffff}' => char::REPLACEMENT_CHARACTER,
        _ if c.is_control() => char::REPLACEMENT_CHARACTER,
        _ => c,
    };
    text.replace("\r\n", "\n").chars().map(printable).collect()
}

const LINE_LENGTH: usize = 76;

/// Plain text that fits on one line of a figure.
pub(crate) fn one_line(text: &str) -> String {
    let text = plain(text).replace('\n', " ");
    match text.char_indices().nth(LINE_LENGTH) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text,
    }
}

/// Plain text in lines that fit, and few enough to leave room for the picture.
pub(crate) fn wrapped(text: &str) -> String {
    const MAX_LINES: usize = 4;
    let mut lines: Vec<String> = Vec::new();
    for paragraph in plain(text).lines() {
        let mut line = String::new();
        for word in paragraph.split_inclusive(' ') {
            if !line.is_empty() && line.chars().count() + word.chars().count() > LINE_LENGTH - 10 {
                lines.push(one_line(line.trim_end()));
                line.clear();
            }
            line += word;
        }
        lines.push(one_line(&line));
    }
    if lines.len() > MAX_LINES {
        lines.truncate(MAX_LINES);
        lines[MAX_LINES - 1].push('…');
    }
    lines.join("\n")
}
