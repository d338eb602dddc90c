//! A notebook's tab: its cells, and the session that they share.

mod cell;
mod results;

use std::path::Path;

use egui::{Align, CentralPanel, Id, Margin, Panel, RichText, ScrollArea, Sides, Ui, UiBuilder, vec2};
use vec3::host::Shown;
use vec3::notebook::{Cell, CellKind, Notebook, to_pdf};

use self::cell::{CellView, Deed, Status};
use crate::command::{Command, Desk, Export};
use crate::editor::Editor;
use crate::guide::{self, is_call_for_help};
use crate::plot::Plot;
use crate::theme::{self, quiet};
use crate::worker::{Ending, Job, Launcher, Reply, Setting, Worker};

const MAX_WIDTH: f32 = 900.0;

pub struct Pages {
    id: Id,
    pub notebook: Notebook,
    /// One for each cell.
    views: Vec<CellView>,
    active: usize,
    /// With their indexes, the latest last.
    deleted: Vec<(usize, Cell, CellView)>,
    cells_made: usize,
    is_guide_open: bool,
    pub worker: Worker<Asker>,
}

/// The cell that gets what a job shows, and the plot in it whose job it is, if any.
#[derive(Clone, Copy, PartialEq)]
pub struct Asker {
    cell: Id,
    pub plot: Option<Id>,
}

impl Pages {
    pub fn new(id: Id, notebook: Notebook, launcher: Launcher) -> Pages {
        let (views, active, deleted, cells_made, is_guide_open) = Default::default();
        let mut pages = Pages {
            id,
            notebook: Notebook::default(),
            views,
            active,
            deleted,
            cells_made,
            is_guide_open,
            worker: Worker::new(launcher),
        };
        pages.load(notebook);
        pages
    }

    pub fn load(&mut self, notebook: Notebook) {
        self.views = notebook.cells.iter().map(|cell| self.new_view(cell)).collect();
        (self.notebook, self.active) = (notebook, 0);
    }

    fn new_view(&mut self, cell: &Cell) -> CellView {
        self.cells_made += 1;
        CellView::new(self.id.with(self.cells_made), cell)
    }

    pub fn editor(&self) -> Option<&Editor> {
        self.views.get(self.active).map(|view| &view.editor)
    }

    pub fn plot(&self, id: Id) -> Option<&Plot> {
        self.views.iter().flat_map(|view| view.results.plots()).find(|plot| plot.id == id)
    }

    /// Gives the work of writing the cells and their results as they are shown now. That gives a notice.
    pub fn pdf_writer(
        &self,
        title: String,
        path: &Path,
    ) -> impl FnOnce() -> Result<String, String> + Send + use<> {
        let results: Vec<Vec<Shown>> = self.views.iter().map(|view| view.results.to_shown()).collect();
        let (cells, path) = (self.notebook.cells.clone(), path.to_owned());
        let is_unrun = |(cell, view): &(&Cell, &CellView)| is_runnable(cell) && !view.has_run;
        let has_unrun = cells.iter().zip(&self.views).any(|pair| is_unrun(&pair));
        move || {
            let cells = Vec::from_iter(cells.iter().zip(results.iter().map(Vec::as_slice)));
            let pdf = to_pdf(&title, &cells).map_err(|error| error.to_string())?;
            vec3_files::replace(&path, &pdf.bytes)?;
            let mut notice = format!("Wrote {}.", path.display());
            if has_unrun {
                notice += " Cells that have not been run have no plots in it.";
            }
            if !pdf.missing.is_empty() {
                notice += &format!(" Its fonts lack some characters, such as {}.", pdf.missing[0]);
            }
            Ok(notice)
        }
    }

    pub fn obey(&mut self, command: &Command, desk: &mut Desk) {
        match command {
            Command::Run => {
                self.worker.restart();
                (0..self.views.len()).for_each(|index| self.run(index, desk));
            }
            Command::Guide => self.is_guide_open = !self.is_guide_open,
            Command::Help => self.is_guide_open = true,
            Command::Stop => self.worker.stop(),
            _ => {}
        }
    }

    fn run(&mut self, index: usize, desk: &mut Desk) {
        let (cell, view) = (&mut self.notebook.cells[index], &mut self.views[index]);
        let asker = Asker { cell: view.editor.id, plot: None };
        view.is_editing = false;
        if cell.kind == CellKind::Text || self.worker.tags().any(|other| other == asker) {
            return;
        }
        (view.results, cell.output) = Default::default();
        if is_call_for_help(&cell.content) {
            desk.commands.push(Command::Help);
        } else if is_runnable(cell) {
            self.worker.submit(asker, desk.setting, Job::Cell(index + 1, cell.content.clone()));
        }
    }

    pub fn poll(&mut self, setting: &Setting) {
        let session = self.worker.session();
        for (asker, reply) in self.worker.poll() {
            if let Reply::Done(Ending::Exited(_)) = reply {
                self.worker.retain(|_| false);
            }
            let Some(index) = self.views.iter().position(|view| view.editor.id == asker.cell) else {
                continue;
            };
            let view = &mut self.views[index];
            match (reply, asker.plot) {
                (Reply::Done(ending), Some(id)) => {
                    if let Some(plot) = view.results.plots_mut().find(|plot| plot.id == id) {
                        plot.finish(ending);
                    }
                }
                (reply @ Reply::Done(_), None) => {
                    view.results.add(reply, session);
                    view.has_run = true;
                    self.notebook.cells[index].output =
                        Some(view.results.text()).filter(|text| !text.is_empty());
                }
                (reply, _) => view.results.add(reply, session),
            }
        }
        for view in &mut self.views {
            for plot in view.results.plots_mut() {
                plot.engage(&mut self.worker, setting, Asker { cell: view.editor.id, plot: Some(plot.id) });
            }
        }
    }

    pub fn show(&mut self, ui: &mut Ui, desk: &mut Desk) {
        if self.is_guide_open {
            guide::show_in_panel(ui, desk.commands);
        }
        Panel::top("notebook bar").frame(theme::bar(ui)).show(ui, |ui| self.bar(ui, desk));
        let mut deed = None;
        CentralPanel::no_frame().frame(theme::paper(ui)).show(ui, |ui| {
            ScrollArea::vertical().id_salt(self.id).auto_shrink(false).content_margin(Margin::same(16)).show(
                ui,
                |ui| {
                    let room = ui.available_rect_before_wrap();
                    let column = room.shrink2(vec2((room.width() - MAX_WIDTH).max(0.0) / 2.0, 0.0));
                    ui.scope_builder(UiBuilder::new().max_rect(column), |ui| deed = self.cells(ui, desk));
                },
            );
        });
        if let Some((index, deed)) = deed {
            self.perform(index, deed, desk);
            ui.request_repaint();
        }
    }

    fn bar(&mut self, ui: &mut Ui, desk: &mut Desk) {
        let cells = |ui: &mut Ui| {
            ui.spacing_mut().item_spacing.x = 2.0;
            for (kind, name) in [(CellKind::Code, "+ Code"), (CellKind::Text, "+ Text")] {
                if ui.add(quiet(name)).clicked() {
                    self.insert(self.views.len().min(self.active + 1), kind);
                }
            }
            if !self.deleted.is_empty() && ui.add(quiet("Restore deleted cell")).clicked() {
                self.restore();
            }
        };
        if Sides::new().show(ui, cells, |ui| ui.add(quiet("Export PDF…")).clicked()).1 {
            desk.commands.push(Command::Export(Export::Pdf));
        }
    }

    fn cells(&mut self, ui: &mut Ui, desk: &mut Desk) -> Option<(usize, Deed)> {
        let (mut before, mut deed) = (String::new(), None);
        ui.with_layout(egui::Layout::top_down(Align::Min), |ui| {
            for (index, (cell, view)) in self.notebook.cells.iter_mut().zip(&mut self.views).enumerate() {
                let asker = Asker { cell: view.editor.id, plot: None };
                let status = match self.worker.current() {
                    Some((own, _)) if own.cell == asker.cell && self.worker.wants_input() => Status::Reading,
                    Some((own, _)) if own == asker => Status::Running,
                    _ if self.worker.tags().any(|other| other == asker) => Status::Waiting,
                    _ => Status::Idle,
                };
                let place = cell::Place {
                    number: index + 1,
                    is_active: index == self.active,
                    status,
                    before: &before,
                };
                if let Some(own) = ui.push_id(asker.cell, |ui| view.show(ui, cell, &place, desk)).inner {
                    deed = Some((index, own));
                }
                if is_runnable(cell) && !is_call_for_help(&cell.content) {
                    before += &format!("{}\n", cell.content);
                }
            }
            ui.horizontal(|ui| {
                ui.add_space(cell::LEFT_MARGIN.into());
                for (kind, name) in [(CellKind::Code, "+ Code cell"), (CellKind::Text, "+ Text cell")] {
                    if ui.add(quiet(RichText::new(name).weak())).clicked() {
                        self.insert(self.views.len(), kind);
                    }
                }
            });
            ui.add_space(120.0);
        });
        deed
    }

    fn perform(&mut self, index: usize, deed: Deed, desk: &mut Desk) {
        self.active = index;
        match deed {
            Deed::Activate => {}
            Deed::Run => self.run(index, desk),
            Deed::RunAndAdvance => {
                self.run(index, desk);
                if index + 1 == self.views.len() {
                    self.insert(index + 1, CellKind::Code)
                } else {
                    self.enter(index + 1)
                }
            }
            Deed::Step(step) => {
                index
                    .checked_add_signed(step)
                    .filter(|&next| next < self.notebook.cells.len())
                    .into_iter()
                    .for_each(|next| self.enter(next));
            }
            Deed::Move(step) => {
                if let Some(other) = index.checked_add_signed(step).filter(|&other| other < self.views.len())
                {
                    self.notebook.cells.swap(index, other);
                    self.views.swap(index, other);
                    self.active = other;
                }
            }
            Deed::Delete => {
                let (cell, view) = (self.notebook.cells.remove(index), self.views.remove(index));
                self.worker.retain(|asker| asker.cell != view.editor.id);
                self.deleted.push((index, cell, view));
                self.active = index.min(self.views.len().saturating_sub(1));
            }
            Deed::Input(line) => self.worker.give_input(line),
        }
    }

    fn enter(&mut self, index: usize) {
        self.active = index;
        self.views[index].enter();
    }

    fn insert(&mut self, index: usize, kind: CellKind) {
        let cell = Cell::new(kind, "");
        let view = self.new_view(&cell);
        self.notebook.cells.insert(index, cell);
        self.views.insert(index, view);
        self.enter(index);
    }

    fn restore(&mut self) {
        if let Some((index, cell, view)) = self.deleted.pop() {
            self.active = index.min(self.views.len());
            self.notebook.cells.insert(self.active, cell);
            self.views.insert(self.active, view);
        }
    }
}

fn is_runnable(cell: &Cell) -> bool {
    cell.kind == CellKind::Code && !cell.content.trim().is_empty()
}
