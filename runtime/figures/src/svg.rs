//! The built-in renderer, which needs nothing installed.

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

// plotters rounds to whole units, which would make curves ragged if those were pixels.
use crate::drawing::{STEPS_PER_PIXEL, snapped};
use crate::{Anchor, Colour, Drawing, Element, Figure, Label, Point};

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;

pub fn render(figure: &Figure) -> String {
    let Drawing { size: [width, height], elements } = Drawing::of(figure);
    let mut text = String::new();
    let (wide, high) = snapped([width, height]);
    {
        let area = SVGBackend::with_string(&mut text, (wide as u32, high as u32)).into_drawing_area();
        elements.into_iter().for_each(|element| draw(&area, element));
    }
    let size = |width: f64, height: f64| format!("width=\"{width}\" height=\"{height}\"");
    text.replacen(&size(wide.into(), high.into()), &size(width, height), 1)
}

fn draw(area: &Area, element: Element) {
    let places = |points: Vec<Point>| Vec::from_iter(points.into_iter().map(snapped));
    let fill = |colour, opacity| paint(colour).mix(opacity).filled();
    let outcome = match element {
        Element::Stroke { path, colour, width } => {
            let (path, style) = (places(path), paint(colour).stroke_width((width * STEPS_PER_PIXEL) as u32));
            // Readers of XML refuse an attribute of many megabytes.
            (0..path.len() - 1).step_by(10_000).try_for_each(|start| {
                area.draw(&PathElement::new(&path[start..path.len().min(start + 10_001)], style))
            })
        }
        Element::Polygon { corners, colour, opacity } => {
            area.draw(&Polygon::new(places(corners), fill(colour, opacity)))
        }
        Element::Rectangle { top_left, bottom_right, colour, opacity } => {
            area.draw(&Rectangle::new([top_left, bottom_right].map(snapped), fill(colour, opacity)))
        }
        Element::Disc { centre, radius, colour } => {
            area.draw(&Circle::new(snapped(centre), (radius * STEPS_PER_PIXEL) as i32, fill(colour, 1.0)))
        }
        Element::Label(label) => area.draw_text(&label.text, &style(&label), snapped(label.at)),
    };
    assert!(outcome.is_ok(), "drawing into a string cannot fail");
}

fn paint(colour: Colour) -> RGBColor {
    let [red, green, blue] = colour.channels();
    RGBColor(red, green, blue)
}

fn style(label: &Label) -> TextStyle<'static> {
    // plotters takes the height of a line, which it holds to be 1.24 times the font's size.
    let font = FontDesc::new(FontFamily::SansSerif, label.size * STEPS_PER_PIXEL * 1.24, FontStyle::Normal);
    let turn = if label.is_upright { FontTransform::Rotate270 } else { FontTransform::None };
    let anchor = match label.anchor {
        Anchor::Start => HPos::Left,
        Anchor::Middle => HPos::Center,
        Anchor::End => HPos::Right,
    };
    font.transform(turn).color(&paint(Colour::INK)).pos(Pos::new(anchor, VPos::Center))
}
