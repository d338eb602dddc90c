//! A figure that can be explored. This file has its state and what it asks of its session.

mod controls;
mod paint;
mod png;
mod view;

use std::collections::VecDeque;
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};

use egui::Id;
use vec3_figures::{Colour, Figure, Layer, Mark, Point, svg};

pub use self::controls::{Placement, Wish};
use self::view::View;
use crate::worker::{Ending, Job, Setting, Worker};

/// More than a key that is held down can get ahead of a quick handler.
const MAX_WAITING_KEYS: usize = 16;

pub struct Plot {
    pub id: Id,
    /// As the program made it, without its layers.
    frame: Figure,
    /// The program's own, and then one for each function that was added.
    parts: Vec<Part>,
    /// For each shape, where it has been, if it traces.
    trails: Vec<Vec<Point>>,
    home: View,
    view: View,
    /// The view as it was last shown, which may be wider than was asked for.
    shown: View,
    /// That of the worker whose ids the figure holds.
    session: u64,
    keys: VecDeque<&'static str>,
    formula: String,
    is_formula_entered: bool,
    task: Option<Task>,
    /// Why the last task failed.
    complaint: Option<String>,
    painting: paint::Painting,
}

struct Part {
    layers: Vec<Layer>,
    sampler: Option<i64>,
    /// The range of x that it was last sampled for.
    range: [f64; 2],
    /// What was typed for it, and its number among the series.
    added: Option<(String, usize)>,
}

enum Task {
    Resample(i64),
    Add(String),
    Press,
}

impl Plot {
    pub fn new(mut figure: Figure, session: u64) -> Plot {
        static PLOTS: AtomicU64 = AtomicU64::new(0);
        let (home, layers) = (View::of(&figure), std::mem::take(&mut figure.layers));
        let mut plot = Plot {
            id: Id::new(("plot", PLOTS.fetch_add(1, Ordering::Relaxed))),
            parts: vec![Part { layers, sampler: figure.sampler, range: figure.x.range, added: None }],
            frame: figure,
            trails: Vec::new(),
            home,
            view: home,
            shown: home,
            session,
            keys: VecDeque::new(),
            formula: String::new(),
            is_formula_entered: false,
            task: None,
            complaint: None,
            painting: paint::Painting::default(),
        };
        plot.trails = plot.centres().into_iter().map(|centre| vec![centre]).collect();
        plot
    }

    pub fn title(&self) -> &str {
        match self.frame.title.lines().next() {
            Some(title) => title,
            None if self.frame.drawing.is_some() => "Drawing",
            None => "Plot",
        }
    }

    fn centres(&self) -> Vec<Point> {
        let centre =
            |layer: &Layer| if let Mark::Shape(shape) = layer.mark { Some(shape.centre) } else { None };
        self.parts[0].layers.iter().filter_map(centre).collect()
    }

    /// What the user has chosen to see, for a renderer whose frame has other proportions.
    pub fn figure(&self) -> Figure {
        self.figure_for(self.view)
    }

    fn figure_for(&self, view: View) -> Figure {
        let traces = |layer: &Layer| matches!(layer.mark, Mark::Shape(shape) if shape.trace);
        let trails = self.parts[0].layers.iter().zip(&self.trails).filter(|(layer, _)| traces(layer));
        let trails = trails.map(|(layer, trail)| Layer { mark: Mark::Line(trail.clone()), ..layer.clone() });
        let layers = trails.chain(self.parts.iter().flat_map(|part| part.layers.clone())).collect();
        Figure { layers, ..view.frame(&self.frame) }
    }

    /// Gives an idle worker what this plot wants done next, so that each job is for the latest view.
    pub fn engage<Tag: Copy>(&mut self, worker: &mut Worker<Tag>, setting: &Setting, tag: Tag) {
        if !worker.is_idle() {
            return;
        }
        if self.session != worker.session() {
            (self.session, self.frame.drawing) = (worker.session(), self.frame.drawing.and(Some(0)));
            self.parts.iter_mut().for_each(|part| part.sampler = None);
        }
        let range = self.shown.frame(&self.frame).x.range;
        let is_stale = |part: &&mut Part| part.sampler.is_some() && part.range != range;
        let (task, job) = if let (Some(drawing), Some(key)) = (self.frame.drawing, self.keys.pop_front()) {
            (Task::Press, Job::Press { drawing, key: key.to_owned(), centres: self.centres() })
        } else if std::mem::take(&mut self.is_formula_entered) {
            let formula = without_left_side(&self.formula).to_owned();
            (Task::Add(formula.clone()), Job::Graph { formula, range })
        } else if let Some(Part { sampler: Some(sampler), range: old, .. }) =
            self.parts.iter_mut().find(is_stale)
        {
            *old = range;
            (Task::Resample(*sampler), Job::Resample { sampler: *sampler, range })
        } else {
            return;
        };
        self.task = Some(task);
        worker.submit(tag, setting, job);
    }

    pub fn finish(&mut self, ending: Ending) {
        self.complaint = None;
        self.painting.forget();
        match (self.task.take(), ending) {
            (Some(Task::Press), Ending::Moved(centres)) => self.move_shapes(&centres),
            (Some(Task::Add(formula)), Ending::Sampled(figure)) => {
                let own =
                    self.parts[0].layers.iter().filter(|layer| matches!(layer.mark, Mark::Line(_))).count();
                let last = self.parts.last().and_then(|part| part.added.as_ref());
                let series = last.map_or(own.max(1), |(_, series)| series + 1);
                let (sampler, range) = (figure.sampler, figure.x.range);
                let mut part = Part { layers: Vec::new(), sampler, range, added: Some((formula, series)) };
                part.take(figure);
                self.parts.push(part);
                self.formula.clear();
            }
            (Some(Task::Resample(sampler)), ending @ (Ending::Sampled(_) | Ending::Finished)) => {
                let Some(part) = self.parts.iter_mut().find(|part| part.sampler == Some(sampler)) else {
                    return;
                };
                match ending {
                    Ending::Sampled(figure) => part.take(figure),
                    _ => part.sampler = None,
                }
            }
            (_, ending) => {
                self.keys.clear();
                self.complaint = Some(match ending {
                    Ending::Failed(message) | Ending::Lost(message) => headline(&message),
                    Ending::Exited(code) => format!("It called exit({code})."),
                    _ => "Stopped.".to_owned(),
                });
            }
        }
    }

    /// The view has left the samples of a function that can no longer be called.
    fn is_detached(&self) -> bool {
        let range = self.shown.frame(&self.frame).x.range;
        let has_function = |part: &Part| part.added.is_some() || self.frame.sampler.is_some();
        self.parts.iter().any(|part| has_function(part) && part.sampler.is_none())
            && range != self.frame.x.range
    }

    fn move_shapes(&mut self, centres: &[Point]) {
        for ((layer, trail), &centre) in self.parts[0].layers.iter_mut().zip(&mut self.trails).zip(centres) {
            if let Mark::Shape(shape) = &mut layer.mark
                && shape.centre != centre
            {
                shape.centre = centre;
                trail.extend(shape.trace.then_some(centre));
                self.view = self.shown.widened_for(shape);
                self.shown = self.view;
            }
        }
    }
}

impl Part {
    fn take(&mut self, figure: Figure) {
        self.layers = figure.layers;
        if let (Some((formula, series)), Some(layer)) = (&self.added, self.layers.first_mut()) {
            layer.colour = Colour::of_series(*series);
            if layer.label.starts_with("<function") {
                layer.label = formula.replace(char::is_control, " ").chars().take(76).collect();
            }
        }
    }
}

/// As SVG if its name says so, and else as PNG. Gives a notice.
pub fn save_image(figure: &Figure, path: &Path) -> Result<String, String> {
    let is_svg = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("svg"));
    let bytes = if is_svg { svg::render(figure).into_bytes() } else { png::render(figure)? };
    vec3_files::replace(path, &bytes).map(|()| format!("Wrote {}.", path.display()))
}

/// People write `y = x^2` or `f(x) = x^2`, as the legend does.
fn without_left_side(formula: &str) -> &str {
    let is_name = |left: &str| left.trim().trim_end_matches("(x)").chars().all(char::is_alphanumeric);
    match formula.split_once('=') {
        Some((left, right)) if is_name(left) && !right.starts_with('=') => right.trim(),
        _ => formula.trim(),
    }
}

/// A message without its quoted code, which the user may not have written.
fn headline(message: &str) -> String {
    let mut lines = message.lines().take_while(|line| !line.is_empty());
    let first = lines.next().unwrap_or_default().trim_start_matches("error: ");
    let notes = lines.filter_map(|line| {
        let line = line.trim_start_matches([' ', '|', '=']);
        line.strip_prefix("help: ")
            .or_else(|| line.starts_with('^').then(|| line.trim_start_matches(['^', ' '])))
    });
    Vec::from_iter([first].into_iter().chain(notes.filter(|note| !note.is_empty()))).join("; ")
}
