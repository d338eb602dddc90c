//! Faults that are not the program's: a full disk, a closed pipe and a crash.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read};
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, Stdio};

use libtest_mimic::Trial;
use rustix::process::{Pid, Signal, kill_process};

use crate::command::{assert_stops, with_program};
use crate::limits::limited;
use crate::mode::{DEFAULT, Mode};
use crate::sandbox::{VEC3, finish, wait};

const IN_PROCESS_AND_BUILT: [Mode; 2] = [DEFAULT, Mode::Build { backend: "clif" }];

pub fn trials() -> Vec<Trial> {
    let mut trials = crate::trials_of!("faults":
        a_write_that_is_cut_short_keeps_the_old_file,
        the_commands_own_output_meets_a_closed_pipe,
        a_stream_that_does_not_block_loses_nothing,
        a_crash_asks_for_a_report,
    );
    if cfg!(target_os = "linux") {
        trials.extend(crate::trials_of!("faults": a_full_disk_is_an_error));
    }
    trials
}

/// The exit code and the messages of a command whose output goes to `sink`.
fn writing_to(sink: impl Into<Stdio>, command: &mut Command) -> (Option<i32>, String) {
    let ended = command.stdin(Stdio::null()).stdout(sink).stderr(Stdio::piped()).output().unwrap();
    (ended.status.code(), String::from_utf8(ended.stderr).unwrap())
}

fn a_full_disk_is_an_error() {
    let sandbox = with_program("print(1)");
    let assert_fails = |command: &mut Command, expected| {
        let (code, message) = writing_to(File::create("/dev/full").unwrap(), command);
        let is_clear = message.starts_with("error: cannot write") && message.contains("No space left");
        assert!(code == Some(expected) && is_clear, "{command:?}: {code:?} {message}");
    };
    for mode in IN_PROCESS_AND_BUILT {
        assert_fails(&mut mode.prepare(&sandbox, "main.vec3", &[]).unwrap().0, 1);
    }
    assert_fails(sandbox.command(VEC3).args(["eval", "import io; writeText(\"/dev/full\", \"a\")"]), 1);
    assert_fails(sandbox.command(VEC3).args(["dump", "ast", "main.vec3"]), 2);
    assert_fails(sandbox.command(VEC3).args(["build", "main.vec3", "--emit=c", "-o", "/dev/full"]), 2);
    assert_fails(sandbox.command(VEC3).arg("--help"), 2);
}

fn a_write_that_is_cut_short_keeps_the_old_file() {
    let sandbox = with_program("import io; writeText(\"kept\", fill(100000, 'a') : string)");
    sandbox.write("kept", "old");
    for (arguments, code) in [(&["main.vec3"][..], 1), (&["build", "main.vec3", "-o", "kept"], 2)] {
        let outcome =
            finish(limited(&sandbox, &["-f 8"]).env("TMPDIR", sandbox.path("")).args(arguments), "");
        assert_stops(outcome, code, "File too large");
        assert_eq!(fs::read(sandbox.path("kept")).unwrap(), b"old");
        assert_eq!(fs::read_dir(sandbox.path("")).unwrap().count(), 2, "a temporary file is left");
    }
}

fn the_commands_own_output_meets_a_closed_pipe() {
    let sandbox = with_program("let a = 1");
    for arguments in [&["check", "--types", "main.vec3"][..], &["completions", "bash"], &["--help"]] {
        let (_, closed) = io::pipe().unwrap();
        assert_eq!(writing_to(closed, sandbox.command(VEC3).args(arguments)), (Some(0), String::new()));
    }
}

fn a_stream_that_does_not_block_loses_nothing() {
    let (mut ours, theirs) = UnixStream::pair().unwrap();
    theirs.set_nonblocking(true).unwrap();
    let sandbox = with_program("print(fill(4000000, 'a') : string)");
    let child = sandbox.command(VEC3).arg("main.vec3").stdout(OwnedFd::from(theirs)).spawn();
    assert_eq!(io::copy(&mut ours, &mut io::sink()).unwrap(), 4_000_001);
    assert_eq!(wait(child.unwrap()).code(), Some(0));
}

fn a_crash_asks_for_a_report() {
    let sandbox = with_program("print(1); input()");
    for mode in IN_PROCESS_AND_BUILT {
        let (mut command, _) = mode.prepare(&sandbox, "main.vec3", &[]).unwrap();
        let mut child =
            command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        BufReader::new(child.stdout.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
        kill_process(Pid::from_child(&child), Signal::SEGV).unwrap();
        let (_open, mut message) = (child.stdin.take(), String::new());
        child.stderr.take().unwrap().read_to_string(&mut message).unwrap();
        assert_eq!(wait(child).signal(), Some(Signal::SEGV.as_raw()));
        assert!(message.starts_with("internal error: ") && message.contains("Please report it"), "{message}");
    }
}
