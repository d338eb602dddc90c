//! Reading programs.

use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use vec3_frontend::{File, Files};

use crate::{Error, Language};

/// A program's main file. Its imports are found relative to its name.
#[derive(Clone, Debug)]
pub struct Source {
    path: PathBuf,
    text: String,
}

impl Source {
    pub fn from_text(name: impl Into<PathBuf>, text: impl Into<String>) -> Self {
        Source { path: name.into(), text: text.into() }
    }

    /// It may be in UTF-8, UTF-16 or Windows-1252, with any line endings.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let file = fs::File::open(path).map_err(|cause| unreadable(path, &describe(&cause)))?;
        Source::from_reader(path, file)
    }

    pub fn from_reader(name: impl Into<PathBuf>, reader: impl Read) -> Result<Self, Error> {
        let path = name.into();
        let text = read_text(reader).map_err(|reason| unreadable(&path, &reason))?;
        Ok(Source { path, text })
    }

    /// The language that its name stands for, unless one has been chosen that it contradicts.
    pub(crate) fn language(&self, chosen: Option<Language>) -> Result<Language, Error> {
        match (Language::of_file(&self.path), chosen) {
            (Some(own), Some(chosen)) if own != chosen => Err(Error::environment(format!(
                "`{}` is in {}, not in {}",
                self.path.display(),
                own.name(),
                chosen.name()
            ))),
            (own, chosen) => Ok(own.or(chosen).unwrap_or_default()),
        }
    }

    pub(crate) fn to_file(&self) -> File {
        file(&self.path, self.text.clone())
    }
}

/// The imports' way to the file system.
pub(crate) struct Disk;

impl Files for Disk {
    fn read(&self, path: &Path) -> Result<File, String> {
        let opened = fs::File::open(path).map_err(|cause| describe(&cause))?;
        Ok(file(path, read_text(opened)?))
    }

    fn has(&self, path: &Path) -> bool {
        path.is_file()
    }
}

fn file(path: &Path, text: String) -> File {
    File { path: path.to_owned(), identity: identity(path), text }
}

/// The same for every path to a file, even to one that an editor has yet to save.
pub(crate) fn identity(path: &Path) -> PathBuf {
    let in_folder =
        || Some(fs::canonicalize(Path::new(".").join(path).parent()?).ok()?.join(path.file_name()?));
    fs::canonicalize(path).ok().or_else(in_folder).unwrap_or_else(|| path.to_owned())
}

pub(crate) fn unreadable(path: &Path, reason: &str) -> Error {
    Error::environment(format!("cannot read `{}`: {reason}", path.display()))
}

pub(crate) fn describe(cause: &io::Error) -> String {
    match cause.kind() {
        io::ErrorKind::NotFound => "there is no such file".to_owned(),
        io::ErrorKind::IsADirectory => "it is a folder".to_owned(),
        io::ErrorKind::PermissionDenied => "permission denied".to_owned(),
        _ => cause.to_string(),
    }
}

fn read_text(reader: impl Read) -> Result<String, String> {
    vec3_files::read_source(reader).map_err(|cause| describe(&cause))
}
