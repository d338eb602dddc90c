//! Turns a figure's layers into shapes on the screen. The figure's own layout clips them, so that no
//! zoom takes a coordinate beyond an `f32`.

use std::sync::Arc;

use egui::{Color32, Mesh, Pos2, Rect, Shape, Stroke, Ui, pos2};
use vec3_figures::{Colour, Drawing, Element, Figure, Layer, Mark, Point};

use super::view::View;
use crate::theme::{palette, rgb};

/// Beyond so many, dots are squares in one mesh.
const MAX_DISCS: usize = 3000;

/// The shapes of the last frame, with its view, its place and whether it was dark.
#[derive(Default)]
pub struct Painting(Option<((View, Rect, bool), Vec<Shape>)>);

impl Painting {
    pub fn forget(&mut self) {
        self.0 = None;
    }

    pub fn is_for(&self, ui: &Ui, view: View, frame: Rect) -> bool {
        self.0.as_ref().is_some_and(|(made_for, _)| *made_for == (view, frame, ui.visuals().dark_mode))
    }

    pub fn of(ui: &Ui, figure: &Figure, view: View, frame: Rect) -> Painting {
        let shapes = figure.layers.iter().flat_map(|layer| shapes(ui, figure, layer, frame));
        Painting(Some(((view, frame, ui.visuals().dark_mode), shapes.collect())))
    }

    pub fn paint(&self, ui: &Ui) {
        if let Some(((_, frame, _), shapes)) = &self.0 {
            ui.painter_at(*frame).extend(shapes.iter().cloned());
        }
    }
}

/// Colours that were chosen for white paper are lightened for dark.
pub fn colour_of(ui: &Ui, layer: &Layer) -> Color32 {
    match (layer.colour, &layer.mark) {
        (colour, _) if !ui.visuals().dark_mode => rgb(colour.0),
        (Colour(0), _) => palette(ui).ink,
        (colour, Mark::Shape(_)) => rgb(colour.0),
        (colour, _) => rgb(colour.0).lerp_to_gamma(Color32::WHITE, 0.25),
    }
}

fn shapes(ui: &Ui, figure: &Figure, layer: &Layer, frame: Rect) -> Vec<Shape> {
    let Drawing { elements, .. } =
        Drawing::of_layer(figure, layer, [frame.width(), frame.height()].map(f64::from));
    let place = |[x, y]: Point| pos2(frame.left() + x as f32, frame.top() + y as f32);
    let (ink, is_crowded) = (colour_of(ui, layer), elements.len() > MAX_DISCS);
    let (mut shapes, mut mesh) = (Vec::new(), Mesh::default());
    for element in elements {
        match element {
            Element::Stroke { path, width, .. } => {
                shapes.push(Shape::line(thinned(&path).map(place).collect(), Stroke::new(width as f32, ink)));
            }
            Element::Polygon { corners, opacity, .. } => {
                let (corners, ink) =
                    (Vec::from_iter(corners.into_iter().map(place)), ink.gamma_multiply(opacity as f32));
                match layer.mark {
                    Mark::Area(_) => shade(&mut mesh, &corners, ink),
                    _ => shapes.push(convex(corners, ink)),
                }
            }
            Element::Rectangle { top_left, bottom_right, colour, .. } => {
                let ink = if let Mark::Cells { .. } = layer.mark { rgb(colour.0) } else { ink };
                mesh.add_colored_rect(Rect::from_two_pos(place(top_left), place(bottom_right)), ink);
            }
            Element::Disc { centre, radius, .. } if is_crowded => {
                mesh.add_colored_rect(Rect::from_pos(place(centre)).expand(0.8 * radius as f32), ink);
            }
            Element::Disc { centre, radius, .. } => {
                shapes.push(Shape::circle_filled(place(centre), radius as f32, ink))
            }
            Element::Label(_) => {}
        }
    }
    shapes.extend((!mesh.is_empty()).then(|| Shape::Mesh(Arc::new(mesh))));
    shapes
}

/// Of the points that follow each other in one column of pixels, only the ends and the extremes show.
fn thinned(path: &[Point]) -> impl Iterator<Item = Point> {
    path.chunk_by(|a, b| (2.0 * a[0]).floor() == (2.0 * b[0]).floor()).flat_map(|column| {
        let by_height = |a: &usize, b: &usize| column[*a][1].total_cmp(&column[*b][1]);
        let (top, bottom) = ((0..column.len()).min_by(by_height), (0..column.len()).max_by(by_height));
        let mut kept = Vec::from_iter([0, column.len() - 1].into_iter().chain(top).chain(bottom));
        kept.sort_unstable();
        kept.dedup();
        kept.into_iter().map(|index| column[index])
    })
}

/// Corners that coincide would grow spikes.
fn convex(mut corners: Vec<Pos2>, ink: Color32) -> Shape {
    corners.dedup_by(|a, b| a.distance(*b) < 0.05);
    if let [first, .., last] = corners[..]
        && first.distance(last) < 0.05
    {
        corners.pop();
    }
    // The layout goes the other way round than egui wants.
    corners.reverse();
    Shape::convex_polygon(corners, ink, Stroke::NONE)
}

/// An area is not convex, so it is cut into upright strips.
fn shade(mesh: &mut Mesh, corners: &[Pos2], ink: Color32) {
    let [edge @ .., foot, _] = corners else { return };
    for pair in edge.windows(2) {
        let first = mesh.vertices.len() as u32;
        for corner in [pair[0], pair[1], pos2(pair[1].x, foot.y), pos2(pair[0].x, foot.y)] {
            mesh.colored_vertex(corner, ink);
        }
        mesh.add_triangle(first, first + 1, first + 2);
        mesh.add_triangle(first, first + 2, first + 3);
    }
}
