//! What an editor asks of a program, which may be half-written: its errors, the meaning of the name at a
//! place, and what could be typed there. Nothing runs.
//!
//! Places are counted in bytes. An offset past the end stands for the end, and one inside a character for
//! its start.
//!
//! ```
//! use vec3::Source;
//! use vec3::analysis::Analyser;
//!
//! let text = "let p = {x = 1/2}\nprint(p.";
//! let (analyser, source) = (Analyser::new(), Source::from_text("draft.vec3", text));
//! assert_eq!(analyser.problems(&source)?[0].message, "this `(` is never closed");
//! let fields = analyser.completions(&source, text.len())?;
//! assert_eq!(fields[0].signature.as_deref(), Some("x : rational"));
//! # Ok::<(), vec3::Error>(())
//! ```

use std::collections::HashMap;
use std::path::{Path, PathBuf};

pub use vec3_frontend::analysis::{Description, NameKind, Place, Problem};
pub use vec3_frontend::diagnostic::Severity;
use vec3_frontend::{File, Files, Session};

use crate::library::LIBRARY;
use crate::source::{self, Disk};
use crate::{Error, Source, stack};

/// Holds an editor's unsaved texts, which imports read in place of the files. Each answer is worked out
/// afresh, so none is ever stale.
#[derive(Clone, Debug, Default)]
pub struct Analyser {
    unsaved: HashMap<PathBuf, String>,
}

impl Analyser {
    pub fn new() -> Self {
        Analyser::default()
    }

    /// Makes an import of the source's path read its text. The file need not exist.
    pub fn open(&mut self, source: Source) {
        let File { identity, text, .. } = source.to_file();
        self.unsaved.insert(identity, text);
    }

    /// Makes an import of the path read the file again.
    pub fn close(&mut self, path: &Path) {
        self.unsaved.remove(&source::identity(path));
    }

    /// The text that a [`Place`] in an imported file counts its bytes in.
    pub fn text(&self, path: &Path) -> Option<String> {
        Imports(self).read(path).ok().map(|file| file.text)
    }

    /// What [`Compiler::check`](crate::Compiler::check) reports. An error in an imported file is given at
    /// its `import`, or in a dialect at the start.
    pub fn problems(&self, source: &Source) -> Result<Vec<Problem>, Error> {
        self.ask(source, |session, main, files| session.problems(main, files))
    }

    /// The name, operator, field or imported file at the offset, with its type and its definition.
    pub fn describe(&self, source: &Source, offset: usize) -> Result<Option<Description>, Error> {
        self.ask(source, |session, main, files| session.describe(main, files, offset))
    }

    /// All that the word at the offset could be, sorted by name. The caller narrows them to what has been
    /// typed. A dialect has only its keywords.
    pub fn completions(&self, source: &Source, offset: usize) -> Result<Vec<Description>, Error> {
        self.ask(source, |session, main, files| session.completions(main, files, offset))
    }

    fn ask<T: Send>(
        &self,
        source: &Source,
        question: impl Fn(&mut Session, File, &dyn Files) -> T + Sync,
    ) -> Result<T, Error> {
        stack::run(|| {
            let mut session = Session::new(&LIBRARY);
            session.language = source.language(None)?;
            Ok(question(&mut session, source.to_file(), &Imports(self)))
        })
    }
}

struct Imports<'a>(&'a Analyser);

impl Files for Imports<'_> {
    fn read(&self, path: &Path) -> Result<File, String> {
        if let Some(text) = self.0.unsaved.get(&source::identity(path)) {
            return Ok(Source::from_text(path, text).to_file());
        }
        // A pipe or a terminal would keep the editor waiting.
        if path.exists() && !path.is_file() && !path.is_dir() {
            return Err("it is not an ordinary file".to_owned());
        }
        let mut file = Disk.read(path)?;
        // An editor does not count a byte-order mark.
        if file.text.starts_with('\u{feff}') {
            file.text.remove(0);
        }
        Ok(file)
    }

    fn has(&self, path: &Path) -> bool {
        self.0.unsaved.contains_key(&source::identity(path)) || Disk.has(path)
    }
}
