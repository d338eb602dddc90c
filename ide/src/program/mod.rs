//! A program's tab: its editor, the console under it, and its plots or its stages beside it.

mod console;
mod inspector;
mod search;

use std::path::Path;
use std::time::Duration;

use egui::{
    Button, CentralPanel, ComboBox, Context, Id, Key, Margin, Modifiers, Panel, RichText, ScrollArea, Sides,
    Ui,
};
use vec3::host::Shown;

use self::console::{Console, Submission};
use self::inspector::Inspector;
pub use self::inspector::STAGES;
use self::search::Search;
use crate::command::{Command, Desk, Export, Position};
use crate::editor::editing::offset_at;
use crate::editor::{Editor, Kind};
use crate::plot::{Placement, Plot, Wish};
use crate::transcript::Tone;
use crate::worker::{Backend, Ending, Job, Launcher, Reply, Setting, Worker};
use crate::{guide, theme};

const MAX_PLOTS: usize = 200;

pub struct Program {
    id: Id,
    pub text: String,
    pub editor: Editor,
    search: Search,
    console: Console,
    plots: Vec<Plot>,
    plot_in_view: usize,
    side: Option<Side>,
    inspector: Inspector,
    pub worker: Worker<Asker>,
    /// The text that was last run.
    started: String,
    /// The code that the session has run to its end, for the REPL's completions.
    known: String,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Asker {
    Run(Backend),
    /// By its index in the history.
    Entry(usize),
    Errand,
    Plot(Id),
}

#[derive(Clone, Copy, PartialEq)]
enum Side {
    Plots,
    Inspector,
    Guide,
}

impl Program {
    pub fn new(id: Id, text: String, launcher: Launcher) -> Program {
        Program {
            id,
            text,
            editor: Editor::new(id.with("editor"), Kind::File),
            search: Search::new(id.with("search")),
            console: Console::new(id.with("console")),
            plots: Vec::new(),
            plot_in_view: 0,
            side: None,
            inspector: Inspector::new(id.with("inspector")),
            worker: Worker::new(launcher),
            started: String::new(),
            known: String::new(),
        }
    }

    pub fn plot(&self, id: Id) -> Option<&Plot> {
        self.plots.iter().find(|plot| plot.id == id)
    }

    pub fn go_to(&mut self, position: Position) {
        let offset = match position {
            Position::Offset(offset) => offset,
            Position::LineAndColumn(line, column) => offset_at(&self.text, line, column),
        };
        self.editor.select(offset..offset);
    }

    pub fn export(&mut self, setting: &Setting, output: &Path, is_c: bool) {
        if !self.worker.is_idle() {
            self.console.transcript.add(Tone::Note, "The export starts when the program has finished.");
        }
        self.worker.submit(
            Asker::Errand,
            setting,
            Job::Export { text: self.text.clone(), output: output.into(), is_c },
        );
    }

    pub fn obey(&mut self, command: &Command, context: &Context, desk: &mut Desk) {
        match *command {
            Command::Run => {
                self.worker.restart();
                self.worker.submit(
                    Asker::Run(desk.setting.backend),
                    desk.setting,
                    Job::Run(self.text.clone()),
                );
                (self.started, self.known) = (self.text.clone(), String::new());
                self.console.transcript = Default::default();
                self.plots.clear();
            }
            Command::Stop => self.worker.stop(),
            Command::Find => self.search.open(context, &self.text[self.editor.selection_in(&self.text)]),
            Command::GoToDefinition => self.editor.seek_definition(&self.text, &mut desk.scope("")),
            Command::NextProblem => {
                let mut starts = self.editor.problems.iter().map(|problem| problem.range.start);
                let later = starts.clone().find(|&start| start > self.editor.selection.start);
                later.or(starts.next()).into_iter().for_each(|start| self.editor.select(start..start));
                self.editor.focus(context);
            }
            Command::FocusRepl if self.console.editor.has_focus(context) => self.editor.focus(context),
            Command::FocusRepl => self.console.editor.focus(context),
            Command::Guide if self.side == Some(Side::Guide) => self.side = None,
            Command::Guide | Command::Help => self.side = Some(Side::Guide),
            Command::ShowPlots => self.side = Some(Side::Plots),
            Command::Inspect(stage) => (self.side, self.inspector.stage) = (Some(Side::Inspector), stage),
            _ => {}
        }
    }

    pub fn poll(&mut self, setting: &Setting) {
        let (session, time) =
            (self.worker.session(), self.worker.current().map(|(_, time)| time).unwrap_or_default());
        for (asker, reply) in self.worker.poll() {
            match reply {
                Reply::Shown(Shown::Figure(figure)) => {
                    self.plots.push(Plot::new(figure, session));
                    self.plots.drain(..self.plots.len().saturating_sub(MAX_PLOTS));
                    (self.plot_in_view, self.side) = (self.plots.len() - 1, Some(Side::Plots));
                }
                Reply::Shown(shown) => self.console.transcript.add_shown(&shown),
                Reply::Skipped(lines) => self.console.transcript.skip(lines),
                Reply::WantsInput => self.console.wants_focus = asker != Asker::Run(Backend::C),
                Reply::Done(ending) => self.finish(asker, ending, time),
            }
        }
        if session != self.worker.session() {
            self.known.clear();
        }
        if let Some(plot) = self.plots.get_mut(self.plot_in_view) {
            plot.engage(&mut self.worker, setting, Asker::Plot(plot.id));
        }
    }

    fn finish(&mut self, asker: Asker, ending: Ending, time: Duration) {
        match (asker, ending) {
            (Asker::Plot(id), ending) => {
                if let Some(plot) = self.plots.iter_mut().find(|plot| plot.id == id) {
                    plot.finish(ending);
                }
            }
            (Asker::Run(backend), Ending::Finished) => {
                let mut note = format!("Finished in {:.2} s.", time.as_secs_f64());
                if backend == Backend::C {
                    note += " It ran as an executable, so the REPL does not see its values.";
                } else {
                    self.known = format!("{}\n", self.started);
                }
                self.console.transcript.add(Tone::Note, &note);
            }
            (Asker::Entry(index), Ending::Finished) => {
                self.known += &format!("{}\n", self.console.history[index])
            }
            (_, ending) => self.console.transcript.add_ending(&ending),
        }
    }

    pub fn show(&mut self, ui: &mut Ui, desk: &mut Desk) {
        if ui.input_mut(|input| input.consume_key(Modifiers::COMMAND, Key::Enter)) {
            desk.commands.push(Command::Run);
        }
        if let Some(side) = self.side {
            let widths = 260.0..=(ui.available_width() - 280.0).max(260.0);
            let panel = Panel::right("side").resizable(true).default_size(500.0).size_range(widths);
            panel.frame(theme::paper(ui)).show(ui, |ui| self.side(ui, side, desk));
        }
        let heights = 120.0..=(ui.available_height() - 200.0).max(120.0);
        let panel = Panel::bottom("console").resizable(true).default_size(240.0).size_range(heights);
        panel.frame(theme::paper(ui)).show(ui, |ui| {
            let submission = self.console.show(ui, self.worker.wants_input(), &self.known, desk);
            submission.into_iter().for_each(|submission| self.submit(submission, desk));
        });
        if self.search.show(ui, &mut self.text, &mut self.editor) {
            desk.commands.push(Command::FocusEditor);
        }
        // The margin keeps the editor from taking the drags that are meant for the panels' edges.
        let margin = Margin { right: 4, bottom: 4, ..Margin::ZERO };
        CentralPanel::no_frame().frame(theme::paper(ui).inner_margin(margin)).show(ui, |ui| {
            ScrollArea::vertical().id_salt(self.id).auto_shrink(false).animated(false).show(ui, |ui| {
                self.editor.show(ui, "Program", "", &mut self.text, &mut desk.scope(""));
            });
        });
        let wanted = self.editor.wanted.take();
        desk.commands.extend(wanted.map(|(file, offset)| Command::Visit(file, Position::Offset(offset))));
    }

    fn submit(&mut self, submission: Submission, desk: &mut Desk) {
        match submission {
            Submission::Input(line) => self.worker.give_input(line),
            Submission::Entry(index) => {
                let job = Job::Entry(index + 1, self.console.history[index].clone());
                self.worker.submit(Asker::Entry(index), desk.setting, job);
            }
            Submission::TypeOf(text) => self.worker.submit(Asker::Errand, desk.setting, Job::TypeOf(text)),
            Submission::Reset => {
                self.worker.restart();
                self.known.clear();
            }
            Submission::Visit(place) => {
                let position = Position::LineAndColumn(place.line, place.column);
                if *place.file == *desk.setting.name {
                    self.go_to(position);
                    desk.commands.push(Command::FocusEditor);
                } else {
                    desk.commands
                        .push(Command::Visit(Path::new(&desk.setting.folder).join(place.file), position));
                }
            }
        }
    }

    fn side(&mut self, ui: &mut Ui, side: Side, desk: &mut Desk) {
        Panel::top("sides").frame(theme::bar(ui)).show(ui, |ui| {
            let choices = |ui: &mut Ui| {
                ui.spacing_mut().item_spacing.x = 2.0;
                for (choice, name) in
                    [(Side::Plots, "Plots"), (Side::Inspector, "Compiler"), (Side::Guide, "Syntax guide")]
                {
                    if ui.add(Button::selectable(side == choice, name)).clicked() {
                        self.side = Some(choice);
                    }
                }
            };
            let tools = |ui: &mut Ui| {
                let is_closed = theme::icon(ui, "×", "Close the panel").clicked();
                match side {
                    Side::Plots => choose_plot(ui, &self.plots, &mut self.plot_in_view),
                    Side::Inspector => self.inspector.choose_stage(ui),
                    Side::Guide => {}
                }
                is_closed
            };
            if Sides::new().show(ui, choices, tools).1 {
                self.side = None;
            }
        });
        CentralPanel::no_frame().frame(theme::paper(ui).inner_margin(10)).show(ui, |ui| {
            match (side, self.plots.get_mut(self.plot_in_view)) {
                (Side::Guide, _) => guide::show(ui, desk.commands),
                (Side::Inspector, _) => self.inspector.show(ui, &self.text, desk),
                (Side::Plots, Some(plot)) => {
                    if plot.show(ui, Placement::Panel) == Wish::Save {
                        desk.commands.push(Command::Export(Export::Image(plot.id)));
                    }
                }
                (Side::Plots, None) => {
                    ui.centered_and_justified(|ui| {
                        ui.label(RichText::new("Plots and drawings appear here.").weak())
                    });
                }
            }
        });
    }
}

/// In a layout from right to left.
fn choose_plot(ui: &mut Ui, plots: &[Plot], chosen: &mut usize) {
    if plots.len() < 2 {
        return;
    }
    ui.spacing_mut().item_spacing.x = 2.0;
    if theme::icon(ui, "›", "Next plot").clicked() {
        *chosen = (*chosen + 1) % plots.len();
    }
    let list = ComboBox::from_id_salt("plot").width(0.0).selected_text(format!(
        "{} of {}",
        *chosen + 1,
        plots.len()
    ));
    list.wrap_mode(egui::TextWrapMode::Extend).show_ui(ui, |ui| {
        for (index, plot) in plots.iter().enumerate() {
            ui.selectable_value(chosen, index, format!("{}. {}", index + 1, plot.title()));
        }
    });
    if theme::icon(ui, "‹", "Previous plot").clicked() {
        *chosen = (*chosen + plots.len() - 1) % plots.len();
    }
}
