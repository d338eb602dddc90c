//! Temporary folders and child processes that Ctrl-C does not leave behind.
//!
//! A library must leave its host's signals alone, so that holds only after [`claim`]. This module
//! is public for the command's sake, and is no part of the library's interface.

use std::fs::{self, File};
use std::os::fd::AsRawFd;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::{Path, PathBuf};
use std::process::{self, Child, Command, ExitStatus};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, LazyLock};
use std::time::Duration;
use std::{env, io, thread};

use rustix::process::{Pid, Signal, kill_process};
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;
use tempfile::TempDir;
use vec3_runtime::PlotSettings;

use crate::Error;

const POLL_INTERVAL: Duration = Duration::from_millis(20);

static CLAIMED: AtomicBool = AtomicBool::new(false);
static SIGNALS: LazyLock<Signals> = LazyLock::new(Signals::catch);

/// Says that the process is the `vec3` command's, which has one [`Scratch`] at a time. Its signals
/// may then be caught, and a program may take its place.
pub fn claim() {
    CLAIMED.store(true, SeqCst);
}

/// The exit code as a shell gives it.
pub fn exit_code(status: ExitStatus) -> i32 {
    status.code().unwrap_or_else(|| code_for(status.signal().unwrap_or_default()))
}

fn code_for(signal: i32) -> i32 {
    128 + signal
}

#[derive(Default)]
struct Signals {
    /// Whether there is nothing to clean up, so that a signal ends the process at once.
    idle: Arc<AtomicBool>,
    /// The exit code for the signal that came, or 0.
    caught: Arc<AtomicUsize>,
}

impl Signals {
    fn catch() -> Signals {
        let signals = Signals::default();
        for signal in [SIGINT, SIGTERM] {
            flag::register_usize(signal, signals.caught.clone(), code_for(signal) as usize)
                .and_then(|_| {
                    flag::register_conditional_shutdown(signal, code_for(signal), signals.idle.clone())
                })
                .expect("these signals can be caught");
        }
        signals
    }
}

/// While this lives, a signal to end the process has to wait.
struct Postponement;

impl Postponement {
    fn begin() -> Postponement {
        SIGNALS.idle.store(false, SeqCst);
        Postponement
    }
}

impl Drop for Postponement {
    fn drop(&mut self) {
        SIGNALS.idle.store(true, SeqCst);
        if let code @ 1.. = SIGNALS.caught.load(SeqCst) {
            process::exit(code as i32);
        }
    }
}

/// A folder that is removed when this is dropped.
pub struct Scratch {
    folder: TempDir,
    /// Dropped after the folder.
    postponement: Option<Postponement>,
}

impl Scratch {
    pub fn new() -> Result<Scratch, Error> {
        let postponement = CLAIMED.load(SeqCst).then(Postponement::begin);
        let folder = tempfile::Builder::new().prefix("vec3-").tempdir().map_err(|cause| {
            Error::environment(format!(
                "cannot make a temporary folder in {}: {}\nhelp: name a folder that you can write to in TMPDIR",
                env::temp_dir().display(),
                cause.kind()
            ))
        })?;
        Ok(Scratch { folder, postponement })
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn create(&self, name: &str) -> Result<File, Error> {
        File::create(self.path(name)).map_err(|cause| self.unwritable(name, cause))
    }

    pub fn write(&self, name: &str, bytes: &[u8]) -> Result<PathBuf, Error> {
        fs::write(self.path(name), bytes).map_err(|cause| self.unwritable(name, cause))?;
        Ok(self.path(name))
    }

    fn unwritable(&self, name: &str, cause: io::Error) -> Error {
        Error::environment(format!("cannot write {}: {cause}", self.path(name).display()))
    }

    pub(crate) fn is_interrupted(&self) -> bool {
        self.postponement.is_some() && SIGNALS.caught.load(SeqCst) != 0
    }

    /// Starts a child whose own temporary files go here, and calls `wait` on it. A signal to end this
    /// process ends the child, and gives an error.
    pub fn supervise<T>(
        &self,
        command: &mut Command,
        wait: impl FnOnce(Child) -> io::Result<T>,
    ) -> io::Result<T> {
        let child = command.env("TMPDIR", self.folder.path()).spawn()?;
        let id = Pid::from_child(&child);
        let (waiting, ended) = mpsc::channel::<()>();
        let outcome = thread::scope(|scope| {
            scope.spawn(move || {
                while ended.recv_timeout(POLL_INTERVAL) == Err(RecvTimeoutError::Timeout) {
                    if self.is_interrupted() {
                        // It fails only if the child has just ended.
                        let _ = kill_process(id, Signal::TERM);
                        break;
                    }
                }
            });
            let _waiting = waiting;
            wait(child)
        });
        if self.is_interrupted() { Err(io::ErrorKind::Interrupted.into()) } else { outcome }
    }

    /// Runs an executable from this folder on the standard streams, and gives its exit code. The
    /// folder is gone by the time that it has started.
    pub(crate) fn hand_over(self, executable: &Path, arguments: &[String]) -> Result<i32, Error> {
        let blame = |cause| {
            Error::environment(format!(
                "cannot start the compiled program: {cause}\n\
                 help: if {} allows no executables, name another folder in TMPDIR",
                env::temp_dir().display()
            ))
        };
        let command = |executable: &Path| {
            let plots = PlotSettings::current();
            let mut command = Command::new(executable);
            command.arg0(plots.program.as_deref().unwrap_or("vec3".as_ref()));
            command.envs(plots.variables()).args(arguments);
            command
        };
        // A program that takes this process's place gets its signals, and cannot be orphaned.
        let file = File::open(executable).map_err(blame)?;
        let nameless = PathBuf::from(format!("/proc/self/fd/{}", file.as_raw_fd()));
        if self.postponement.is_some() && nameless.exists() {
            drop(self);
            return Err(blame(command(&nameless).exec()));
        }
        let mut child = command(executable).spawn().map_err(blame)?;
        drop(self);
        child.wait().map(exit_code).map_err(blame)
    }
}
