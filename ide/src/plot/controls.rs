//! A plot on the screen: its heading, its axes, its legend and its input line.

use egui::containers::menu::{MenuButton, MenuConfig};
use egui::{
    DragValue, EventFilter, FontId, Frame, Grid, Key, Label, Modifiers, PopupCloseBehavior, Rect, Response,
    RichText, ScrollArea, Sense, Sides, Stroke, StrokeKind, TextEdit, Ui, Vec2, vec2,
};
use egui_plot::{AxisHints, GridInput, GridMark, HoverPosition};
use vec3_figures::{Axis, Colour, Layer, Mark};

use super::paint::{Painting, colour_of};
use super::view::{View, is_reversed, place_of, ranged, value_at};
use super::{MAX_WAITING_KEYS, Plot};
use crate::theme::{self, palette, quiet, rgb};

const ARROWS: [(Key, &str); 4] =
    [(Key::ArrowLeft, "Left"), (Key::ArrowRight, "Right"), (Key::ArrowUp, "Up"), (Key::ArrowDown, "Down")];

#[derive(Clone, Copy, PartialEq)]
pub enum Placement {
    /// It fills the room that is left, and the wheel zooms it.
    Panel,
    /// It is part of a page, which the wheel scrolls.
    Page,
}

/// What only a plot's owner can do.
#[derive(PartialEq)]
pub enum Wish {
    Nothing,
    Save,
}

impl Plot {
    pub fn show(&mut self, ui: &mut Ui, placement: Placement) -> Wish {
        let wish = self.heading(ui);
        // What goes below the axes has a height that is known only once it has been laid out.
        let last_height = ui.data(|data| data.get_temp(self.id.with("footer"))).unwrap_or(64.0_f32);
        let height = if placement == Placement::Page {
            300.0
        } else {
            (ui.available_height() - last_height).max(90.0)
        };
        let axes = self.axes(ui, height, placement);
        let footer = ui.vertical(|ui| self.footer(ui, &axes)).response.rect.height()
            + 2.0 * ui.spacing().item_spacing.y;
        if (footer - last_height).abs() > 0.5 {
            ui.data_mut(|data| data.insert_temp(self.id.with("footer"), footer));
            ui.request_repaint();
        }
        wish
    }

    fn heading(&mut self, ui: &mut Ui) -> Wish {
        let title = RichText::new(self.frame.title.replace('\n', " ")).font(theme::bold(14.0));
        let buttons = |ui: &mut Ui| {
            ui.spacing_mut().item_spacing.x = 0.0;
            let small = |text| quiet(RichText::new(text).small().weak());
            let wish = if ui.add(small("Save image…")).clicked() { Wish::Save } else { Wish::Nothing };
            let config = MenuConfig::new()
                .style(|_: &mut egui::Style| {})
                .close_behavior(PopupCloseBehavior::CloseOnClickOutside);
            MenuButton::from_button(small("Axes")).config(config).ui(ui, |ui| self.ranges(ui));
            if self.view != self.home && ui.add(small("Reset view")).clicked() {
                self.view = self.home;
            }
            wish
        };
        Sides::new().shrink_left().truncate().show(ui, |ui| ui.add(Label::new(title)), buttons).1
    }

    fn ranges(&mut self, ui: &mut Ui) {
        Grid::new("ranges").show(ui, |ui| {
            for (index, name, axis) in [(0, "x", &self.frame.x), (1, "y", &self.frame.y)] {
                let mut ends = self.shown.0[index].map(|place| value_at(axis, place));
                let speed = (ends[1] - ends[0]) / 200.0;
                for (end, word) in [(0, format!("{name} from")), (1, "to".to_owned())] {
                    ui.label(word);
                    let field = DragValue::new(&mut ends[end]).speed(speed).update_while_editing(false);
                    if ui.add(field.custom_formatter(|value, _| rounded(value, speed))).changed() {
                        let mut view = self.shown;
                        view.0[index][end] = place_of(axis, ends[end]);
                        self.view = if view.is_sound(&self.frame) { view } else { self.view };
                    }
                }
                ui.end_row();
            }
        });
    }

    fn axes(&mut self, ui: &mut Ui, height: f32, placement: Placement) -> Response {
        let (colours, frame, shown) = (palette(ui), &self.frame, self.shown);
        let rooms = [ui.available_width() - 60.0, height - 30.0];
        let hints = |hints: AxisHints<'static>, index: usize, axis: &Axis| {
            let own = axis.clone();
            let label = move |mark: GridMark, range: &std::ops::RangeInclusive<f64>| {
                let ticks = ticks(&own, [*range.start(), *range.end()], index, rooms[index]);
                ticks
                    .into_iter()
                    .find(|(place, _)| *place == mark.value)
                    .map(|(_, label)| label)
                    .unwrap_or_default()
            };
            let hints = hints.formatter(label).tick_label_color(colours.faint).label_spacing(0.0..=1.0);
            vec![hints.tick_label_font(FontId::proportional(12.0)).label(RichText::new(&axis.label).small())]
        };
        let grid = |index: usize, axis| {
            move |GridInput { bounds: (low, high), .. }| {
                let mark = |(value, _)| GridMark { value, step_size: high - low };
                ticks(axis, [low, high], index, rooms[index]).into_iter().map(mark).collect()
            }
        };
        let readout = |pointer: &HoverPosition| {
            let (HoverPosition::Elsewhere { position } | HoverPosition::NearDataPoint { position, .. }) =
                pointer;
            let [x, y] =
                [(0, &frame.x, position.x), (1, &frame.y, position.y)].map(|(index, axis, place)| {
                    let pixel = (shown.0[index][1] - shown.0[index][0]) / 500.0;
                    rounded(value_at(axis, place), value_at(axis, place + pixel) - value_at(axis, place))
                });
            Some(format!("{x}, {y}"))
        };
        let mut plot = egui_plot::Plot::new(self.id)
            .id(self.id)
            .height(height)
            .custom_x_axes(hints(AxisHints::new_x(), 0, &frame.x))
            .custom_y_axes(hints(AxisHints::new_y().min_thickness(28.0), 1, &frame.y))
            .x_grid_spacer(grid(0, &frame.x))
            .y_grid_spacer(grid(1, &frame.y))
            .grid_color(colours.line.gamma_multiply(0.6))
            .cursor_color(colours.line)
            .label_formatter(readout)
            .invert_y(is_reversed(&frame.y))
            .allow_scroll(false)
            .allow_double_click_reset(false);
        if frame.equal_scales {
            plot = plot.data_aspect(1.0);
        }
        let view = self.view;
        let plotted = plot.show(ui, |plot| {
            let size = plot.response().rect.size().max(Vec2::splat(1.0));
            let asked = if frame.equal_scales {
                view.with_equal_scales([size.x.into(), size.y.into()])
            } else {
                view
            };
            plot.set_plot_bounds(asked.bounds());
            let wheel = plot.ctx().input(|input| input.smooth_scroll_delta.y);
            if placement == Placement::Panel && plot.response().hovered() && wheel != 0.0 {
                plot.zoom_bounds_around_hovered(Vec2::splat((wheel / 500.0).exp()));
            }
            asked
        });

        let (asked, moved) = (plotted.inner, View::from_bounds(plotted.transform.bounds()));
        self.shown = if asked.is_sound(frame) { asked } else { self.shown };
        if plotted.response.double_clicked() {
            self.view = self.home;
        } else if !moved.is_close_to(asked) && moved.is_sound(frame) {
            (self.view, self.shown) = (moved, moved);
        }
        if self.shown != shown || self.view != view {
            ui.request_repaint();
        }
        let place = *plotted.transform.frame();
        if ui.is_rect_visible(place) {
            if !self.painting.is_for(ui, self.shown, place) {
                self.painting = Painting::of(ui, &self.figure_for(self.shown), self.shown, place);
            }
            self.mark_zero(ui, place);
            self.painting.paint(ui);
        }
        plotted
            .response
            .widget_info(|| egui::WidgetInfo::labeled(egui::WidgetType::Image, true, self.summary()));
        plotted.response
    }

    fn mark_zero(&self, ui: &Ui, place: Rect) {
        let (frame, stroke) =
            (self.shown.frame(&self.frame), Stroke::new(1.0, palette(ui).faint.gamma_multiply(0.6)));
        let share = |axis: &Axis| {
            Some(axis.fraction(0.0) as f32).filter(|share| !axis.whole && (0.0..=1.0).contains(share))
        };
        if let Some(share) = share(&frame.x) {
            ui.painter().vline(place.left() + share * place.width(), place.y_range(), stroke);
        }
        if let Some(share) = share(&frame.y) {
            ui.painter().hline(place.x_range(), place.bottom() - share * place.height(), stroke);
        }
    }

    /// What a screen reader says for the picture.
    fn summary(&self) -> String {
        if let Some([x, y]) = self.centres().first() {
            return format!("Canvas with a shape at {x}, {y} and a trail of {}", self.trails[0].len() - 1);
        }
        let sampled = self.parts[0].layers.iter().find_map(|layer| match &layer.mark {
            Mark::Line(points) | Mark::Dots(points) => {
                Some((points.len(), points.first()?[0], points.last()?[0]))
            }
            _ => None,
        });
        let points =
            sampled.map(|(count, from, to)| format!(" with {count} points for x from {from} to {to}"));
        format!("Plot of {}{}", self.title(), points.unwrap_or_default())
    }

    fn footer(&mut self, ui: &mut Ui, axes: &Response) {
        ScrollArea::vertical()
            .id_salt(self.id)
            .max_height(110.0)
            .min_scrolled_height(110.0)
            .show(ui, |ui| self.legend(ui));
        match self.parts[0].layers.first().map(|layer| &layer.mark) {
            Some(Mark::Cells { scale, .. }) => colour_scale(ui, scale),
            _ if self.frame.drawing.is_some() => self.take_keys(ui, axes),
            _ => self.input_line(ui),
        }
        if let Some(complaint) = &self.complaint {
            ui.label(RichText::new(complaint).small().color(palette(ui).error));
        } else if self.is_detached() {
            ui.label(
                RichText::new("These are the old samples: the run that made them did not last.")
                    .small()
                    .weak(),
            );
        }
    }

    fn legend(&mut self, ui: &mut Ui) {
        (ui.spacing_mut().item_spacing.y, ui.spacing_mut().interact_size.y) = (0.0, 22.0);
        let mut removed = None;
        for (index, part) in self.parts.iter().enumerate() {
            for layer in part.layers.iter().filter(|layer| !layer.label.is_empty()) {
                let remove = |ui: &mut Ui| {
                    part.added.is_some() && theme::icon(ui, "×", "Remove this function").clicked()
                };
                if Sides::new().shrink_left().truncate().show(ui, |ui| legend_entry(ui, layer), remove).1 {
                    removed = Some(index);
                }
            }
        }
        if let Some(index) = removed {
            self.parts.remove(index);
            self.painting.forget();
        }
    }

    fn input_line(&mut self, ui: &mut Ui) {
        let field = TextEdit::singleline(&mut self.formula)
            .id(self.id.with("formula"))
            .font(egui::TextStyle::Monospace)
            .hint_text("Add a function of x")
            .return_key(None)
            .frame(Frame::NONE)
            .desired_width(f32::INFINITY);
        let response = theme::field(ui).show(ui, |ui| ui.add(field)).inner;
        theme::name(&response, "Add a function");
        if response.has_focus() && ui.input_mut(|input| input.consume_key(Modifiers::NONE, Key::Enter)) {
            self.is_formula_entered = !self.formula.trim().is_empty();
            ui.request_repaint();
        }
    }

    fn take_keys(&mut self, ui: &mut Ui, canvas: &Response) {
        if canvas.clicked() || canvas.drag_started() {
            canvas.request_focus();
        }
        if !canvas.has_focus() {
            ui.label(RichText::new("Click the canvas to give it the arrow keys.").small().weak());
            return;
        }
        let filter = EventFilter { horizontal_arrows: true, vertical_arrows: true, ..EventFilter::default() };
        ui.memory_mut(|memory| memory.set_focus_lock_filter(canvas.id, filter));
        ui.painter().rect_stroke(canvas.rect, 2.0, Stroke::new(1.5, palette(ui).accent), StrokeKind::Inside);
        ui.label(RichText::new("The arrow keys go to the program.").small().weak());
        for (key, name) in ARROWS {
            let presses = ui.input_mut(|input| input.count_and_consume_key(Modifiers::NONE, key));
            self.keys.extend(std::iter::repeat_n(name, presses));
        }
        self.keys.truncate(MAX_WAITING_KEYS);
        if !self.keys.is_empty() {
            ui.request_repaint();
        }
    }
}

/// The figure's own ticks, at their places, or every so many of them if there is too little room.
fn ticks(axis: &Axis, places: [f64; 2], index: usize, room: f32) -> Vec<(f64, String)> {
    let frame = vec3_figures::Figure { x: axis.clone(), y: axis.clone(), ..Default::default() };
    let ticks = if View([places; 2]).is_sound(&frame) { ranged(axis, places).ticks() } else { Vec::new() };
    let widest = ticks.iter().map(|(_, label)| label.len()).max().unwrap_or(0);
    let each = if index == 0 { 14.0 + 7.0 * widest as f32 } else { 20.0 };
    let stride = (ticks.len() as f32 * each / room.max(1.0)).ceil().max(1.0) as usize;
    let first = ticks.iter().position(|(value, _)| *value == 0.0).map_or(0, |zero| zero % stride);
    ticks
        .into_iter()
        .skip(first)
        .step_by(stride)
        .map(|(value, label)| (place_of(axis, value), label))
        .collect()
}

/// With the digits that tell it from a value one `step` away.
fn rounded(value: f64, step: f64) -> String {
    let (first, last) = (value.abs().max(step).log10().floor(), step.log10().floor());
    if (-5.0..9.0).contains(&first) {
        format!("{value:.*}", (-last).clamp(0.0, 20.0) as usize)
    } else {
        format!("{value:.*e}", (first - last).clamp(0.0, 16.0) as usize)
    }
}

fn legend_entry(ui: &mut Ui, layer: &Layer) {
    let (place, _) = ui.allocate_exact_size(vec2(22.0, 12.0), Sense::hover());
    match layer.mark {
        Mark::Area(_) => ui.painter().rect_filled(place, 2.0, colour_of(ui, layer).gamma_multiply(0.25)),
        _ => ui.painter().hline(place.x_range(), place.center().y, Stroke::new(2.5, colour_of(ui, layer))),
    };
    ui.label(RichText::new(&layer.label).monospace());
}

fn colour_scale(ui: &mut Ui, scale: &Axis) {
    const STEPS: u8 = 60;
    let [low, high] = scale.range.map(|end| rounded(end, (scale.range[1] - scale.range[0]) / 50.0));
    ui.horizontal(|ui| {
        ui.small(low);
        let (bar, _) = ui.allocate_exact_size(vec2(3.0 * f32::from(STEPS), 12.0), Sense::hover());
        for step in 0..STEPS {
            let strip = Rect::from_min_max(bar.min + vec2(3.0 * f32::from(step), 0.0), bar.max);
            ui.painter().rect_filled(
                strip,
                0.0,
                rgb(Colour::of_heat(f64::from(step) / f64::from(STEPS - 1)).0),
            );
        }
        ui.small(high);
    });
}
