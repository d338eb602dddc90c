//! Times whole processes.

use std::io::{Read, Seek};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use wait4::Wait4;

use crate::Fallible;

#[derive(Clone, Copy)]
pub struct Cost {
    pub seconds: f64,
    pub peak_bytes: u64,
}

/// On one thread, unless the caller says otherwise.
pub fn command(program: impl AsRef<Path>, arguments: &[&str]) -> Command {
    let mut command = Command::new(program.as_ref());
    // Cargo's library path would make the loader search more folders in every run.
    command.args(arguments).env_remove("LD_LIBRARY_PATH").env("VEC3_THREADS", "1");
    command
}

/// What it printed and what it cost. A program that times itself writes `seconds N` to standard error.
pub fn run(command: &mut Command) -> Fallible<(String, Cost)> {
    let (mut messages, start) = (tempfile::tempfile()?, Instant::now());
    let child = command.stdout(Stdio::piped()).stderr(messages.try_clone()?).spawn();
    let mut child = child.map_err(|cause| format!("cannot run {command:?}: {cause}"))?;
    let printed = std::io::read_to_string(child.stdout.take().ok_or("there is no pipe")?)?;
    let (ending, elapsed) = (child.wait4()?, start.elapsed().as_secs_f64());
    let mut said = String::new();
    messages.rewind().and_then(|()| messages.read_to_string(&mut said))?;
    if !ending.status.success() {
        return Err(format!("{command:?} ended with {}\n{said}", ending.status).into());
    }
    let own = said.strip_prefix("seconds ").and_then(|seconds| seconds.trim().parse().ok());
    Ok((printed, Cost { seconds: own.unwrap_or(elapsed), peak_bytes: ending.rusage.maxrss }))
}

/// Each command's quickest of so many interleaved runs. All must print what the first does.
pub fn best(commands: &mut [Command], rounds: usize) -> Fallible<Vec<Cost>> {
    let (mut best, mut answer) = (vec![Cost { seconds: f64::INFINITY, peak_bytes: 0 }; commands.len()], None);
    for _ in 0..rounds {
        for (command, best) in commands.iter_mut().zip(&mut best) {
            let (printed, cost) = run(command)?;
            if cost.seconds < best.seconds {
                *best = cost;
            }
            let answer = answer.get_or_insert_with(|| printed.clone());
            if printed != *answer {
                return Err(format!("{command:?} printed {printed:?}, not {answer:?}").into());
            }
        }
    }
    Ok(best)
}
