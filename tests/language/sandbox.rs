//! Runs commands in a temporary folder, with the compiler's own checks switched on.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{Read, Seek, Write};
use std::path::PathBuf;
use std::process::{Child, Command, ExitStatus};
use std::time::Duration;

use tempfile::TempDir;
use wait_timeout::ChildExt;

pub const VEC3: &str = env!("CARGO_BIN_EXE_vec3");

/// Only turns a hang into a failure: no test comes near it.
pub const PATIENCE: Duration = Duration::from_secs(300);

pub struct Sandbox(TempDir);

#[derive(Debug)]
pub struct Outcome {
    /// `None` if a signal ended the process.
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Sandbox {
    pub fn new() -> Sandbox {
        Sandbox(tempfile::tempdir().expect("a temporary folder can be made"))
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().expect("a file has a folder")).expect("a folder can be made");
        fs::write(path, content).expect("a file can be written");
    }

    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path());
        command.envs([("VEC3_LEAK_CHECK", "1"), ("VEC3_VERIFY", "1"), ("VEC3_PLOT", "none")]);
        command
    }

    pub fn vec3(&self, arguments: &[&str]) -> Outcome {
        finish(self.command(VEC3).args(arguments), "")
    }
}

/// Runs a command to its end. Its streams are files, so no pipe can fill up and block it.
pub fn finish(command: &mut Command, stdin: &str) -> Outcome {
    let [mut input, stdout, stderr] = [(); 3].map(|()| tempfile::tempfile().expect("a file can be made"));
    input.write_all(stdin.as_bytes()).and_then(|()| input.rewind()).expect("a file can be written");
    let share = |file: &File| file.try_clone().expect("a file can be shared");
    command.stdin(input).stdout(share(&stdout)).stderr(share(&stderr));
    let status = wait(command.spawn().unwrap_or_else(|cause| panic!("cannot start {command:?}: {cause}")));
    Outcome { code: status.code(), stdout: text_of(stdout), stderr: text_of(stderr) }
}

pub fn wait(mut child: Child) -> ExitStatus {
    child.wait_timeout(PATIENCE).expect("a child can be waited for").unwrap_or_else(|| {
        child.kill().and_then(|()| child.wait()).expect("a child can be ended");
        panic!("the process hangs")
    })
}

fn text_of(mut file: File) -> String {
    let mut text = String::new();
    file.rewind().and_then(|()| file.read_to_string(&mut text)).expect("the output is UTF-8");
    text
}
