//! Opening, saving, exporting, closing and recovering.

use std::path::{Path, PathBuf};
use std::thread;
use std::time::Instant;

use vec3::notebook::{Cell, CellKind, Notebook};

use super::Ide;
use super::questions::{Purpose, Question, file_dialog};
use crate::command::Export;
use crate::plot::{Plot, save_image};
use crate::recovery::{self, Draft, Recovery};
use crate::tab::{self, Body, Content, Tab, is_notebook};

pub fn blank(is_notebook: bool) -> Content {
    if !is_notebook {
        return Content::Program(String::new());
    }
    let mut notebook = Notebook::default();
    notebook.cells.push(Cell::new(CellKind::Code, ""));
    Content::Notebook(notebook)
}

impl Ide {
    pub(super) fn add_tab(&mut self, content: Content) -> &mut Tab {
        let extension = if let Content::Notebook(_) = content { "vec3nb" } else { "vec3" };
        let name = |number| match number {
            1 => self.places.folder.join(format!("untitled.{extension}")),
            _ => self.places.folder.join(format!("untitled-{number}.{extension}")),
        };
        let is_free = |name: &PathBuf| !name.exists() && self.tabs.iter().all(|tab| tab.place() != name);
        let untitled = (1..).map(name).find(is_free).expect("there is no end of names");
        self.tabs_made += 1;
        self.tabs.push(Tab::new(self.tabs_made, untitled, content, &self.launcher));
        self.bring(self.tabs.len() - 1);
        &mut self.tabs[self.front]
    }

    pub(super) fn open(&mut self, file: &Path, may_be_new: bool) -> Option<&mut Tab> {
        let path = self.places.folder.join(file);
        let is_same = |other: &PathBuf| {
            *other == path || other.canonicalize().is_ok_and(|own| Some(own) == path.canonicalize().ok())
        };
        if let Some(index) = self.tabs.iter().position(|tab| tab.path.as_ref().is_some_and(is_same)) {
            self.bring(index);
            return self.tabs.get_mut(index);
        }
        let loaded = if may_be_new && !path.exists() && path.parent().is_some_and(Path::is_dir) {
            Ok((blank(is_notebook(&path)), None))
        } else {
            tab::read(&path).and_then(|bytes| Ok((Content::parse(&path, &bytes)?, Some(bytes))))
        };
        let (content, on_disk) = loaded.map_err(|message| self.report(Err(message))).ok()?;
        // The page that the window opened with has served its purpose.
        if matches!(&self.tabs[..], [only] if only.path.is_none() && !only.is_unsaved() && !only.has_session())
        {
            self.tabs.clear();
        }
        let tab = self.add_tab(content);
        (tab.path, tab.on_disk) = (Some(path), on_disk);
        Some(tab)
    }

    pub(super) fn save(&mut self, then_close: bool) {
        let (tab, purpose) = (&self.tabs[self.front], Purpose::Save { then_close });
        match tab.path.clone() {
            None => self.choose_file(purpose),
            Some(path) if tab.has_changed_on_disk() => {
                let reason = "has been changed by another program since it was read.";
                self.questions.push_back(Question::Overwrite { path, purpose, reason });
            }
            Some(path) => self.use_file(&path, purpose),
        }
    }

    pub(super) fn close(&mut self, index: usize) {
        if self.tabs[index].is_unsaved() {
            self.bring(index);
            self.questions.push_back(Question::Unsaved);
        } else {
            self.discard(index);
        }
    }

    pub(super) fn discard(&mut self, index: usize) {
        self.tabs.remove(index);
        self.bring((self.front - usize::from(index < self.front)).min(self.tabs.len().saturating_sub(1)));
        self.keep_drafts();
    }

    pub(super) fn choose_file(&mut self, purpose: Purpose) {
        let place = self.tabs[self.front].place();
        let (title, name) = match purpose {
            Purpose::Open => ("Open", None),
            Purpose::Save { .. } => ("Save as", Some(place.to_owned())),
            Purpose::Export(Export::C) => ("Export C", Some(place.with_extension("c"))),
            Purpose::Export(Export::Executable) => ("Export an executable", Some(place.with_extension(""))),
            Purpose::Export(Export::Pdf) => ("Export PDF", Some(place.with_extension("pdf"))),
            Purpose::Export(Export::Image(_)) => {
                ("Save image as PNG or SVG", Some(place.with_extension("png")))
            }
        };
        let dialog = file_dialog(title, place.parent().unwrap_or(&self.places.folder), name.as_deref());
        self.questions.push_back(Question::File(Box::new(dialog), purpose));
    }

    /// A name gets the extension that its purpose calls for, so that no export replaces a source.
    pub(super) fn take_choice(&mut self, mut path: PathBuf, purpose: Purpose) {
        let has = |wanted: &str| path.extension().is_some_and(|own| own.eq_ignore_ascii_case(wanted));
        let missing = match purpose {
            Purpose::Open => return self.use_file(&path, purpose),
            Purpose::Save { .. } if self.tabs[self.front].is_notebook() => Some("vec3nb"),
            Purpose::Save { .. } => (path.extension().is_none() || is_notebook(&path)).then_some("vec3"),
            Purpose::Export(Export::Pdf) => Some("pdf"),
            Purpose::Export(Export::Image(_)) => (!has("svg")).then_some("png"),
            Purpose::Export(Export::C) => Some("c"),
            Purpose::Export(Export::Executable) => None,
        };
        let Some(extension) = missing.filter(|extension| !has(extension)) else {
            return self.use_file(&path, purpose);
        };
        path.add_extension(extension);
        // The dialog has asked only about the name that was typed.
        if path.exists() {
            self.questions.push_back(Question::Overwrite { path, purpose, reason: "already exists." });
        } else {
            self.use_file(&path, purpose);
        }
    }

    pub(super) fn use_file(&mut self, path: &Path, purpose: Purpose) {
        let tab = &mut self.tabs[self.front];
        let (setting, title) =
            (tab.setting(), tab.place().file_stem().unwrap_or_default().to_string_lossy().into_owned());
        match (purpose, &mut tab.body) {
            (Purpose::Open, _) => _ = self.open(path, false),
            (Purpose::Save { then_close }, _) => {
                let result = tab.save(path).map(|()| format!("Saved {}.", path.display()));
                if then_close && result.is_ok() {
                    self.discard(self.front);
                }
                self.assistant.disk_version += 1;
                self.keep_drafts();
                self.report(result);
            }
            (Purpose::Export(Export::Image(id)), _) => {
                let (figure, path) = (tab.plot(id).map(Plot::figure), path.to_owned());
                self.exports
                    .push(thread::spawn(move || save_image(&figure.ok_or("the plot is gone")?, &path)));
            }
            (Purpose::Export(export), Body::Program(program)) => {
                program.export(&setting, path, export == Export::C)
            }
            (Purpose::Export(_), Body::Notebook(pages)) => {
                self.exports.push(thread::spawn(pages.pdf_writer(title, path)))
            }
        }
    }

    fn drafts(&self) -> Vec<Draft> {
        self.tabs.iter().filter(|tab| tab.is_unsaved()).map(Tab::draft).collect()
    }

    pub(super) fn keep_drafts(&mut self) {
        self.drafts_kept = Instant::now();
        let drafts = self.drafts();
        if let Some(Err(cause)) = self.recovery.as_mut().map(|recovery| recovery.keep(drafts)) {
            self.warn_of_no_recovery(&cause);
        }
    }

    fn warn_of_no_recovery(&mut self, cause: &str) {
        if !std::mem::replace(&mut self.has_warned, true) {
            self.report(Err(format!("Unsaved work would not come back after a crash: {cause}")));
        }
    }

    /// The old drafts are removed only once this window has its own copies.
    pub(super) fn recover(&mut self) {
        let mut orphans = recovery::orphans(&self.places.state);
        orphans.retain(|orphan| {
            let content = |draft: &Draft| match draft.is_notebook {
                true => {
                    Notebook::parse(Path::new("draft"), draft.text.as_bytes()).ok().map(Content::Notebook)
                }
                false => Some(Content::Program(draft.text.clone())),
            };
            let contents: Option<Vec<_>> = orphan.drafts.iter().map(|(draft, _)| content(draft)).collect();
            let Some(contents) = contents else { return false };
            for ((draft, written), content) in orphan.drafts.iter().zip(contents) {
                let tab = self.add_tab(content);
                let is_older = |path: &&Path| {
                    path.metadata().and_then(|found| found.modified()).is_ok_and(|time| time <= *written)
                };
                tab.on_disk = draft.path.as_deref().filter(is_older).and_then(|path| tab::read(path).ok());
                tab.path.clone_from(&draft.path);
                tab.mark_unsaved();
            }
            true
        });
        if !self.tabs.is_empty() {
            let names = Vec::from_iter(self.tabs.iter().map(Tab::name)).join(", ");
            self.report(Ok(format!("Recovered unsaved work: {names}.")));
        }
        match Recovery::start(&self.places.state, self.drafts()) {
            Ok(recovery) => {
                self.recovery = Some(recovery);
                orphans.into_iter().for_each(recovery::Orphan::remove);
            }
            Err(cause) => self.warn_of_no_recovery(&cause),
        }
    }
}
