//! A program or a notebook in the window, and its tie to a file.

use std::fmt::Display;
use std::fs;
use std::path::{Path, PathBuf};

use egui::{Context, Id, Ui};
use vec3::notebook::{self, Notebook};

use crate::command::{Command, Desk};
use crate::editor::Editor;
use crate::notebook::Pages;
use crate::plot::Plot;
use crate::program::{Asker, Program};
use crate::recovery::Draft;
use crate::worker::{Backend, Launcher, Setting};

/// The editor lays out all of its text, which beyond this takes too long.
const MAX_PROGRAM_BYTES: u64 = 2 << 20;
const BYTE_ORDER_MARK: &str = "\u{feff}";

pub struct Tab {
    pub number: u64,
    /// Absolute. The file need not exist.
    pub path: Option<PathBuf>,
    /// What stands for it while there is none.
    pub untitled: PathBuf,
    pub backend: Backend,
    pub body: Body,
    /// With this content nothing would be lost by closing.
    saved: Option<Content>,
    /// The file's bytes when it was last read or written here.
    pub on_disk: Option<Vec<u8>>,
}

pub enum Body {
    Program(Box<Program>),
    Notebook(Box<Pages>),
}

#[derive(Clone)]
pub enum Content {
    Program(String),
    Notebook(Notebook),
}

pub fn is_notebook(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("vec3nb"))
}

fn unreadable(path: &Path, reason: impl Display) -> String {
    format!("cannot open `{}`: {reason}", path.display())
}

pub fn read(path: &Path) -> Result<Vec<u8>, String> {
    let limit = if is_notebook(path) { notebook::MAX_BYTES } else { MAX_PROGRAM_BYTES };
    match fs::metadata(path) {
        Ok(found) if found.is_dir() => Err(unreadable(path, "it is a folder")),
        // A pipe would keep the window waiting.
        Ok(found) if !found.is_file() => Err(unreadable(path, "it is not an ordinary file")),
        Ok(found) if found.len() > limit => {
            Err(unreadable(path, format!("it is larger than {} MiB", limit >> 20)))
        }
        _ => fs::read(path).map_err(|cause| unreadable(path, cause)),
    }
}

impl Content {
    pub fn parse(path: &Path, bytes: &[u8]) -> Result<Content, String> {
        if is_notebook(path) {
            return Notebook::parse(path, bytes).map(Content::Notebook).map_err(|error| error.to_string());
        }
        vec3_files::read_source(bytes).map(Content::Program).map_err(|cause| unreadable(path, cause))
    }
}

impl Tab {
    pub fn new(number: u64, untitled: PathBuf, content: Content, launcher: &Launcher) -> Tab {
        let (id, launcher) = (Id::new(("tab", number)), launcher.clone());
        let body = match content.clone() {
            Content::Program(text) => Body::Program(Box::new(Program::new(id, text, launcher))),
            Content::Notebook(notebook) => Body::Notebook(Box::new(Pages::new(id, notebook, launcher))),
        };
        Tab {
            number,
            path: None,
            untitled,
            backend: Backend::default(),
            body,
            saved: Some(content),
            on_disk: None,
        }
    }

    pub fn place(&self) -> &Path {
        self.path.as_deref().unwrap_or(&self.untitled)
    }

    pub fn name(&self) -> String {
        self.place().file_name().unwrap_or_default().to_string_lossy().into_owned()
    }

    pub fn setting(&self) -> Setting {
        let (folder, name) = (self.place().parent().unwrap_or(Path::new("/")), self.place().file_name());
        Setting { folder: folder.into(), name: name.unwrap_or_default().into(), backend: self.backend }
    }

    pub fn is_notebook(&self) -> bool {
        matches!(self.body, Body::Notebook(_))
    }

    pub fn is_unsaved(&self) -> bool {
        match (&self.body, &self.saved) {
            (Body::Program(program), Some(Content::Program(saved))) => program.text != *saved,
            (Body::Notebook(pages), Some(Content::Notebook(saved))) => pages.notebook != *saved,
            _ => true,
        }
    }

    pub fn mark_unsaved(&mut self) {
        self.saved = None;
    }

    pub fn draft(&self) -> Draft {
        let text = match &self.body {
            Body::Program(program) => program.text.clone(),
            Body::Notebook(pages) => pages.notebook.to_json(),
        };
        Draft { number: self.number, path: self.path.clone(), is_notebook: self.is_notebook(), text }
    }

    /// Whether a save would overwrite what another program has written.
    pub fn has_changed_on_disk(&self) -> bool {
        let differs =
            |path: &&Path| path.exists() && (self.on_disk.is_none() || read(path).ok() != self.on_disk);
        self.path.as_deref().filter(differs).is_some()
    }

    /// Takes up what another program has written, if that loses nothing.
    pub fn follow_disk(&mut self) {
        let Some(path) = self.path.as_deref().filter(|_| !self.is_unsaved()) else { return };
        let Some(bytes) = read(path).ok().filter(|bytes| Some(bytes) != self.on_disk.as_ref()) else {
            return;
        };
        let Ok(content) = Content::parse(path, &bytes) else { return };
        match (&mut self.body, content.clone()) {
            (Body::Program(program), Content::Program(text)) => program.text = text,
            (Body::Notebook(pages), Content::Notebook(notebook)) => pages.load(notebook),
            _ => return,
        }
        (self.saved, self.on_disk) = (Some(content), Some(bytes));
    }

    /// It is saved as UTF-8. A program keeps its CRLF, and a byte-order mark of that encoding.
    pub fn save(&mut self, path: &Path) -> Result<(), String> {
        let (content, text) = match &self.body {
            Body::Program(program) => {
                let (old, mut text) = (self.on_disk.as_deref().unwrap_or_default(), program.text.clone());
                if old.contains(&b'\r') {
                    text = text.replace('\n', "\r\n");
                }
                if old.starts_with(BYTE_ORDER_MARK.as_bytes()) {
                    text.insert_str(0, BYTE_ORDER_MARK);
                }
                (Content::Program(program.text.clone()), text)
            }
            Body::Notebook(pages) => (Content::Notebook(pages.notebook.clone()), pages.notebook.to_json()),
        };
        vec3_files::replace(path, text.as_bytes())?;
        (self.path, self.saved, self.on_disk) =
            (Some(path.to_owned()), Some(content), Some(text.into_bytes()));
        Ok(())
    }

    pub fn editor(&self) -> Option<&Editor> {
        match &self.body {
            Body::Program(program) => Some(&program.editor),
            Body::Notebook(pages) => pages.editor(),
        }
    }

    pub fn plot(&self, id: Id) -> Option<&Plot> {
        match &self.body {
            Body::Program(program) => program.plot(id),
            Body::Notebook(pages) => pages.plot(id),
        }
    }

    pub fn has_session(&self) -> bool {
        match &self.body {
            Body::Program(program) => program.worker.has_started(),
            Body::Notebook(pages) => pages.worker.has_started(),
        }
    }

    /// The quick jobs of a plot do not count, or Stop would flicker as it is dragged.
    pub fn is_running(&self) -> bool {
        let is_slow = |time: std::time::Duration| time.as_millis() > 500;
        match &self.body {
            Body::Program(program) => {
                program.worker.tags().any(|asker| !matches!(asker, Asker::Plot(_)))
                    || program.worker.current().is_some_and(|(_, time)| is_slow(time))
            }
            Body::Notebook(pages) => {
                pages.worker.tags().any(|asker| asker.plot.is_none())
                    || pages.worker.current().is_some_and(|(_, time)| is_slow(time))
            }
        }
    }

    pub fn poll(&mut self) {
        let setting = self.setting();
        match &mut self.body {
            Body::Program(program) => program.poll(&setting),
            Body::Notebook(pages) => pages.poll(&setting),
        }
    }

    pub fn obey(&mut self, command: &Command, context: &Context, desk: &mut Desk) {
        match &mut self.body {
            Body::Program(program) => program.obey(command, context, desk),
            Body::Notebook(pages) => pages.obey(command, desk),
        }
    }

    pub fn show(&mut self, ui: &mut Ui, desk: &mut Desk) {
        match &mut self.body {
            Body::Program(program) => program.show(ui, desk),
            Body::Notebook(pages) => pages.show(ui, desk),
        }
    }
}
