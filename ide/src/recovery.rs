//! Copies of unsaved work, which come back after a crash.
//!
//! Each window has a folder, with a file `lock` that it holds while it lives. A draft is a plain program
//! or notebook there, named by a number, and `NUMBER.path` holds the path of its file if it has one.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io;
use std::os::unix::ffi::OsStringExt;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::{self, JoinHandle};
use std::time::SystemTime;

#[derive(Clone, PartialEq)]
pub struct Draft {
    /// It stays the same while the window lives.
    pub number: u64,
    pub path: Option<PathBuf>,
    pub is_notebook: bool,
    pub text: String,
}

/// The folder of a window that has gone.
pub struct Orphan {
    /// Each with the time of its writing.
    pub drafts: Vec<(Draft, SystemTime)>,
    folder: PathBuf,
    _lock: File,
}

pub struct Recovery {
    folder: PathBuf,
    _lock: File,
    writer: Option<(Sender<Vec<Draft>>, JoinHandle<()>)>,
    failures: Receiver<String>,
    last: Vec<Draft>,
}

fn parent(state: &Path) -> PathBuf {
    state.join("unsaved")
}

/// A folder with a draft that cannot be read is left as it is.
pub fn orphans(state: &Path) -> Vec<Orphan> {
    let adopt = |folder: PathBuf| {
        let lock = File::open(folder.join("lock")).ok().filter(|lock| lock.try_lock().is_ok())?;
        let mut drafts = Vec::new();
        for file in fs::read_dir(&folder).ok()?.flatten().map(|entry| entry.path()) {
            let Some((number, kind @ ("vec3" | "vec3nb"))) = file.file_name()?.to_str()?.split_once('.')
            else {
                continue;
            };
            let path =
                fs::read(file.with_extension("path")).ok().map(|bytes| OsString::from_vec(bytes).into());
            let (number, text) = (number.parse().ok()?, fs::read_to_string(&file).ok()?);
            let written = file.metadata().and_then(|found| found.modified()).ok()?;
            drafts.push((Draft { number, path, is_notebook: kind == "vec3nb", text }, written));
        }
        drafts.sort_by_key(|(draft, _)| draft.number);
        Some(Orphan { drafts, folder, _lock: lock })
    };
    fs::read_dir(parent(state))
        .into_iter()
        .flatten()
        .flatten()
        .filter_map(|entry| adopt(entry.path()))
        .collect()
}

impl Orphan {
    pub fn remove(self) {
        // What stays is offered again, which loses nothing.
        let _ = fs::remove_dir_all(&self.folder);
    }
}

impl Recovery {
    /// The first drafts are on disk when this returns.
    pub fn start(state: &Path, drafts: Vec<Draft>) -> Result<Recovery, String> {
        let make = || -> io::Result<_> {
            fs::create_dir_all(parent(state))?;
            let private = std::os::unix::fs::PermissionsExt::from_mode(0o700);
            let folder =
                tempfile::Builder::new().prefix("").permissions(private).tempdir_in(parent(state))?.keep();
            // It gets its name only once it is held, or another window could take the folder for an orphan.
            let lock = File::create(folder.join("new"))?;
            lock.lock()?;
            fs::rename(folder.join("new"), folder.join("lock"))?;
            Ok((folder, lock))
        };
        let (folder, lock) =
            make().map_err(|cause| format!("cannot write in {}: {cause}", state.display()))?;
        write(&folder, &[], &drafts)?;

        let ((sender, changes), (report, failures)) = (mpsc::channel::<Vec<Draft>>(), mpsc::channel());
        let (own_folder, mut written) = (folder.clone(), drafts.clone());
        let thread = thread::spawn(move || {
            while let Ok(next) = changes.recv() {
                let newest = changes.try_iter().last().unwrap_or(next);
                match write(&own_folder, &written, &newest) {
                    Ok(()) => written = newest,
                    Err(cause) => drop(report.send(cause)),
                }
            }
        });
        Ok(Recovery { folder, _lock: lock, writer: Some((sender, thread)), failures, last: drafts })
    }

    /// Makes these the only drafts, soon. An error is that of an earlier call.
    pub fn keep(&mut self, drafts: Vec<Draft>) -> Result<(), String> {
        if let Some((writer, _)) = self.writer.as_ref().filter(|_| drafts != self.last) {
            self.last.clone_from(&drafts);
            writer.send(drafts).map_err(|cause| cause.to_string())?;
        }
        self.failures.try_iter().last().map_or(Ok(()), Err)
    }
}

impl Drop for Recovery {
    fn drop(&mut self) {
        if let Some((writer, thread)) = self.writer.take() {
            drop(writer);
            let _ = thread.join();
        }
        if self.last.is_empty() {
            let _ = fs::remove_dir_all(&self.folder);
        }
    }
}

fn write(folder: &Path, old: &[Draft], new: &[Draft]) -> Result<(), String> {
    let file = |draft: &Draft| {
        folder.join(format!("{}.{}", draft.number, if draft.is_notebook { "vec3nb" } else { "vec3" }))
    };
    for draft in new.iter().filter(|draft| !old.contains(draft)) {
        if let Some(path) = &draft.path {
            vec3_files::replace(&file(draft).with_extension("path"), path.as_os_str().as_encoded_bytes())?;
        }
        vec3_files::replace(&file(draft), draft.text.as_bytes())?;
    }
    for gone in old.iter().filter(|draft| new.iter().all(|kept| kept.number != draft.number)) {
        // What stays is offered again, which loses nothing.
        let _ = [file(gone), file(gone).with_extension("path")].map(fs::remove_file);
    }
    Ok(())
}
