//! What is painted around an editor's text: line numbers, the cursor's line, matches and problems.

use std::ops::Range;

use egui::text::{LayoutJob, TextWrapping};
use egui::{Align2, Color32, FontId, Galley, Pos2, Rect, Shape, Stroke, Ui, pos2, vec2};

use super::{cursor_at, offset_of, within};
use crate::theme::{OUTPUT_SIZE, palette};
use crate::worker::Problem;

pub fn gutter_width(text: &str) -> i8 {
    let digits = (text.matches('\n').count() + 1).ilog10().max(2) + 1;
    26 + 8 * digits as i8
}

pub fn colour_of(ui: &Ui, problem: &Problem) -> Color32 {
    if problem.is_error { palette(ui).error } else { palette(ui).warning }
}

/// A text as it lies on the screen.
pub struct Sheet<'a> {
    pub galley: &'a Galley,
    pub origin: Pos2,
    /// It includes the gutter.
    pub frame: Rect,
}

impl Sheet<'_> {
    pub fn text(&self) -> &str {
        self.galley.text()
    }

    /// Where the cursor would be.
    pub fn place(&self, offset: usize) -> Rect {
        self.galley.pos_from_cursor(cursor_at(self.text(), offset)).translate(self.origin.to_vec2())
    }

    fn nearest(&self, point: Pos2) -> usize {
        offset_of(self.text(), self.galley.cursor_from_pos(point - self.origin))
    }

    /// The character that covers the point, or the end of a line that is just before it.
    pub fn offset_under(&self, point: Pos2) -> Option<usize> {
        let nearest = self.nearest(point);
        let place = self.place(nearest);
        let offset = if point.x < place.left() {
            self.text().floor_char_boundary(nearest.checked_sub(1)?)
        } else {
            nearest
        };
        place.expand2(vec2(9.0, 0.0)).contains(point).then_some(offset)
    }

    /// One box for each row of the range.
    fn boxes(&self, range: &Range<usize>) -> impl Iterator<Item = Rect> {
        let [start, end] = [range.start, range.end]
            .map(|offset| self.galley.layout_from_cursor(cursor_at(self.text(), offset)));
        let rows = self.galley.rows.iter().enumerate().take(end.row + 1).skip(start.row);
        rows.map(move |(index, row)| {
            let left = if index == start.row { row.x_offset(start.column) } else { 0.0 };
            let right = if index == end.row { row.x_offset(end.column) } else { row.size.x };
            Rect::from_x_y_ranges(left..=right.max(left + 7.0), row.rect().y_range())
                .translate(self.origin.to_vec2())
        })
    }

    /// The bytes of the rows in view, and a few more.
    fn visible(&self, ui: &Ui) -> Range<usize> {
        let view = ui.clip_rect().expand(40.0);
        self.nearest(view.left_top())..self.nearest(view.right_bottom())
    }

    pub fn backdrop(&self, ui: &Ui, selection: &Range<usize>, found: &[Range<usize>]) -> Shape {
        let (colours, visible) = (palette(ui), self.visible(ui));
        let line = Rect::from_x_y_ranges(self.frame.x_range(), self.place(selection.end).y_range());
        let mut shapes =
            Vec::from_iter(selection.is_empty().then(|| Shape::rect_filled(line, 0.0, colours.tint)));
        for range in found.iter().filter(|range| range.end >= visible.start && range.start <= visible.end) {
            let colour =
                Color32::from_rgb(255, 190, 0).gamma_multiply(if range == selection { 0.55 } else { 0.2 });
            shapes.extend(self.boxes(range).map(|place| Shape::rect_filled(place, 2.0, colour)));
        }
        Shape::Vec(shapes)
    }

    pub fn number_lines(&self, ui: &Ui, cursor: usize, problems: &[Problem]) {
        let (colours, visible, own_line) = (palette(ui), self.visible(ui), self.line_of(cursor));
        let in_view =
            problems.iter().filter(|problem| (visible.start..=visible.end).contains(&problem.range.start));
        let faulty = Vec::from_iter(
            in_view.map(|problem| (self.line_of(problem.range.start), colour_of(ui, problem))),
        );
        for (first_row, number) in self.galley.rows.split_inclusive(|row| row.ends_with_newline).zip(1..) {
            let place = first_row[0].rect().translate(self.origin.to_vec2());
            if ui.clip_rect().y_range().intersects(place.y_range()) {
                let usual = if number == own_line { colours.ink } else { colours.faint.gamma_multiply(0.75) };
                let colour =
                    faulty.iter().find(|(line, _)| *line == number).map_or(usual, |&(_, colour)| colour);
                let at = pos2(self.origin.x - 16.0, place.center().y);
                ui.painter().text(at, Align2::RIGHT_CENTER, number, FontId::monospace(OUTPUT_SIZE), colour);
            }
        }
    }

    fn line_of(&self, offset: usize) -> usize {
        self.text()[..self.text().floor_char_boundary(offset)].matches('\n').count() + 1
    }

    /// Underlines each, and states the first of a line after its end.
    pub fn mark_problems(&self, ui: &Ui, problems: &[Problem]) {
        let (visible, mut last_line_end) = (self.visible(ui), None);
        for problem in
            problems.iter().filter(|each| each.range.end >= visible.start && each.range.start <= visible.end)
        {
            let (range, colour) = (within(self.text(), &problem.range), colour_of(ui, problem));
            for place in self.boxes(&range).filter(|&place| ui.is_rect_visible(place)) {
                let wave = (0..=(place.width() / 2.0) as u16).map(|step| {
                    pos2(
                        place.left() + 2.0 * f32::from(step),
                        place.bottom() - 1.0 - 2.0 * f32::from(step % 2),
                    )
                });
                ui.painter().line(wave.collect(), Stroke::new(1.0, colour));
            }
            let line_end =
                self.text()[range.start..].find('\n').map_or(self.text().len(), |end| range.start + end);
            let start = self.place(line_end).right_center() + vec2(28.0, 0.0);
            let room = self.frame.right() - start.x - 8.0;
            if last_line_end.replace(line_end) != Some(line_end) && room > 60.0 {
                let message = problem.message.lines().next().unwrap_or_default().to_owned();
                let mut job = LayoutJob::simple_singleline(message, FontId::proportional(13.0), colour);
                job.wrap = TextWrapping::truncate_at_width(room);
                let galley = ui.painter().layout_job(job);
                ui.painter().galley(start - vec2(0.0, galley.size().y / 2.0), galley, colour);
            }
        }
    }
}
