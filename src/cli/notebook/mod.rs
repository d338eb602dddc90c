//! Runs a notebook's cells in one session, for the terminal or for a PDF.

mod record;

use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;
use std::{process, thread};

use signal_hook::consts::SIGINT;
use signal_hook::iterator::Signals;
use vec3::host::{self, Shown};
use vec3::notebook::{Cell, CellKind, Notebook, cell_source, to_pdf};
use vec3::{Compiler, Error, Outcome, Session};

use self::record::Record;
use crate::terminal::{show, tell};
use crate::{INTERRUPTED, exit_code};

const FAILED: u8 = 1;

static IS_INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// Gives the exit code. `file` is where the notebook was read from.
pub fn print(compiler: Compiler, file: &Path, notebook: &Notebook) -> Result<u8, Error> {
    let mut run = Run::start(compiler, file)?;
    let cells = notebook.cells.iter().zip(1..).filter(|(cell, _)| !cell.content.trim().is_empty());
    for (index, (cell, number)) in cells.enumerate() {
        let code = show(&format!("{}{}\n", if index == 0 { "" } else { "\n" }, listing(number, cell)));
        if code != 0 {
            return Ok(code);
        }
        run.cell(number, cell);
        if run.has_ended {
            break;
        }
    }
    Ok(run.code)
}

/// As [`print`], but only messages reach the terminal.
pub fn export(compiler: Compiler, file: &Path, notebook: &Notebook, output: &Path) -> Result<u8, Error> {
    check_output(file, output)?;
    let record = Record::default();
    let (for_programs, for_warnings) = (record.clone(), record.clone());
    host::receive(move |shown| {
        for_programs.add(shown);
        Ok(())
    });
    let compiler = compiler.colour(false).on_warnings(move |text| {
        tell(text);
        for_warnings.add(Shown::Warning(text.to_owned()));
    });
    let mut run = Run::start(compiler, file)?;
    let results = Vec::from_iter(notebook.cells.iter().zip(1..).map(|(cell, number)| {
        let ending = run.cell(number, cell);
        Vec::from_iter(record.take(number).into_iter().chain(ending))
    }));

    let cells = Vec::from_iter(notebook.cells.iter().zip(results.iter().map(Vec::as_slice)));
    let pdf = to_pdf(&file.file_stem().unwrap_or_default().to_string_lossy(), &cells)?;
    if IS_INTERRUPTED.load(Ordering::Relaxed) {
        return Ok(INTERRUPTED);
    }
    if !pdf.missing.is_empty() {
        let some = Vec::from_iter(pdf.missing.iter().take(10).map(|character| format!("{character:?}")));
        let more = if pdf.missing.len() > some.len() { " and more" } else { "" };
        tell(&format!("warning: the PDF's fonts lack {}{more}, which appear as boxes", some.join(", ")));
    }
    vec3_files::replace(output, &pdf.bytes).map_err(Error::environment)?;
    Ok(run.code)
}

/// Code comes after its number, and text as it is. Neither can drive the terminal.
fn listing(number: usize, cell: &Cell) -> String {
    let is_unsafe = |c: char| c.is_control() && c != '\n' && c != '\t';
    let content = cell.content.trim_end().trim_start_matches('\n').replace(is_unsafe, "\u{fffd}");
    if cell.kind == CellKind::Text {
        return content;
    }
    let label = format!("[{number}] ");
    label.clone() + &content.replace('\n', &format!("\n{}", " ".repeat(label.len())))
}

/// Refuses before the cells run, which may take long.
fn check_output(file: &Path, output: &Path) -> Result<(), Error> {
    let identity = |path: &Path| fs::metadata(path).ok().map(|found| (found.dev(), found.ino()));
    let is_source = |path: &Path| path.extension().is_some_and(|end| end == "vec3nb" || end == "vec3");
    let fault = if identity(output).is_some_and(|own| Some(own) == identity(file)) {
        "it is the notebook itself"
    } else if output.canonicalize().is_ok_and(|target| is_source(&target)) {
        "it is a source file"
    } else if output.is_dir() {
        "it is a folder"
    } else if Path::new(".").join(output).parent().is_some_and(|folder| !folder.is_dir()) {
        "its folder does not exist"
    } else {
        return Ok(());
    };
    Err(Error::environment(format!("cannot write the PDF to `{}`: {fault}", output.display())))
}

struct Run<'a> {
    session: Session,
    file: &'a Path,
    /// That of the first cell that failed, unless `exit` or Ctrl-C gave another.
    code: u8,
    has_ended: bool,
}

impl<'a> Run<'a> {
    fn start(compiler: Compiler, file: &'a Path) -> Result<Run<'a>, Error> {
        // Without a handler Ctrl-C still ends the process, and loses only buffered output.
        if let Ok(mut signals) = Signals::new([SIGINT]) {
            thread::spawn(move || signals.forever().for_each(|_| interrupt()));
        }
        Ok(Run { session: Session::new(compiler)?, file, code: 0, has_ended: false })
    }

    /// Gives what ended the cell early, which standard error has been told.
    fn cell(&mut self, number: usize, cell: &Cell) -> Option<Shown> {
        if self.has_ended || cell.kind != CellKind::Code {
            return None;
        }
        let outcome = if IS_INTERRUPTED.load(Ordering::Relaxed) {
            Ok(Outcome::Interrupted)
        } else {
            self.session.evaluate(cell_source(self.file, number, &cell.content))
        };
        let (code, message) = match outcome {
            Ok(Outcome::Failed(message)) => (FAILED, message),
            Err(error) => (exit_code(&error), error.to_string()),
            Ok(Outcome::Interrupted) => {
                self.end(INTERRUPTED);
                return None;
            }
            Ok(Outcome::Exited(code)) => {
                self.end(code as u8);
                return Some(Shown::Warning(format!("`exit({code})` ended the run here")));
            }
            Ok(_) => return None,
        };
        tell(&message);
        if self.code == 0 {
            self.code = code;
        }
        Some(Shown::Error(message))
    }

    fn end(&mut self, code: u8) {
        self.has_ended = true;
        if code != 0 {
            self.code = code;
        }
    }
}

/// Lets the cell stop by itself, so that its output is flushed. One that waits for input will not.
fn interrupt() {
    IS_INTERRUPTED.store(true, Ordering::Relaxed);
    for _ in 0..20 {
        Session::interrupt();
        thread::sleep(Duration::from_millis(50));
    }
    process::exit(INTERRUPTED.into());
}
