//! `vec3 bench`: times a program on each backend, in child processes.
//!
//! This process compiles nothing itself, since a child's peak memory starts from its parent's.

mod child;
mod report;

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use vec3::Error;
use vec3::process::Scratch;

use self::child::{Run, measure};
use self::report::{Report, Row};
use crate::is_standard_input;
use crate::terminal::{show, tell};

const MIN_RUNS: usize = 3;
const MAX_RUNS: usize = 15;
/// A backend that has had its least number of runs gets no more once they have taken this long.
const ENOUGH_SECONDS: f64 = 1.0;

const FAILED: u8 = 1;

/// A way to run the program.
#[derive(Clone, Copy)]
struct Contender {
    name: &'static str,
    /// Whether `vec3 build` makes an executable, rather than `vec3 run` compiling it each time.
    is_built: bool,
}

const CONTENDERS: [Contender; 4] = [
    Contender { name: "jit", is_built: false },
    Contender { name: "vm", is_built: false },
    Contender { name: "clif", is_built: true },
    Contender { name: "c", is_built: true },
];

/// What has been measured of one contender.
#[derive(Default)]
struct Record {
    compile_seconds: Vec<f64>,
    runs: Vec<Run>,
    /// Why it could not compile the program.
    error: Option<String>,
}

impl Record {
    fn wants_run(&self) -> bool {
        let spent: f64 = self.runs.iter().map(|run| run.seconds).sum();
        let limit = if spent < ENOUGH_SECONDS { MAX_RUNS } else { MIN_RUNS };
        self.error.is_none() && self.runs.len() < limit
    }
}

struct Bench<'a> {
    file: &'a Path,
    /// For each command that compiles it.
    flags: &'a [String],
    arguments: &'a [String],
    vec3: PathBuf,
    scratch: Scratch,
}

pub fn run(file: &Path, flags: &[String], json: bool, arguments: &[String]) -> Result<u8, Error> {
    let piped = is_standard_input(file).then(read_standard_input).transpose()?;
    let vec3 =
        env::current_exe().map_err(|cause| Error::environment(format!("cannot find vec3: {cause}")))?;
    let bench = Bench { file, flags, arguments, vec3, scratch: Scratch::new()? };
    bench.scratch.write("source", &piped.unwrap_or_default())?;

    let check = measure(&mut bench.vec3(&["check"])?, &bench.scratch)?;
    if !check.messages.is_empty() {
        tell(&check.messages);
    }
    if check.exit_code != 0 {
        return Ok(check.exit_code as u8);
    }
    let records = bench.race()?;
    drop(bench);
    let rows = CONTENDERS.iter().zip(records).map(|(&contender, record)| Row::new(contender, &record));
    let report = Report::new(rows.collect());
    report.complaints().iter().for_each(|complaint| tell(complaint));
    match show(&if json { report.json() } else { report.table() }) {
        0 if !report.is_success() => Ok(FAILED),
        code => Ok(code),
    }
}

fn read_standard_input() -> Result<Vec<u8>, Error> {
    // More than the compiler takes, which then says so.
    const MAX_BYTES: u64 = 257 << 20;
    let mut bytes = Vec::new();
    let read = io::stdin().take(MAX_BYTES).read_to_end(&mut bytes);
    read.map(|_| bytes).map_err(|cause| Error::environment(format!("cannot read `<stdin>`: {cause}")))
}

impl Bench<'_> {
    /// The contenders take turns, so that a change in the machine's load meets them all.
    fn race(&self) -> Result<[Record; CONTENDERS.len()], Error> {
        let style = ProgressStyle::with_template("{bar:30} {msg}").expect("the template is valid");
        let progress = ProgressBar::new(0).with_style(style).with_finish(ProgressFinish::AndClear);
        let mut records = CONTENDERS.map(|_| Record::default());
        for round in 1..=MAX_RUNS {
            for (index, contender) in CONTENDERS.into_iter().enumerate() {
                if records[index].wants_run() {
                    progress.set_length(records.iter().map(expected_runs).sum());
                    progress.set_message(format!("{}, run {round}", contender.name));
                    self.take_turn(contender, &mut records[index])?;
                    progress.inc(1);
                }
            }
        }
        Ok(records)
    }

    fn take_turn(&self, Contender { name, is_built }: Contender, record: &mut Record) -> Result<(), Error> {
        let executable = self.scratch.path(name);
        if !is_built || record.runs.is_empty() {
            let mut command = match is_built {
                true => self.vec3(&["build", "--backend", name, "--cpu", "native"])?,
                false => self.vec3(&["run", "--backend", name, "--compile-only"])?,
            };
            if is_built {
                command.arg("-o").arg(&executable);
            }
            let compilation = measure(&mut command, &self.scratch)?;
            if compilation.exit_code != 0 {
                record.error = Some(compilation.messages);
                return Ok(());
            }
            record.compile_seconds.push(compilation.seconds);
        }
        let mut command = Command::new(executable);
        command.stdin(Stdio::null());
        if !is_built {
            command = self.vec3(&["run", "--backend", name])?;
            command.arg("--");
        }
        record.runs.push(measure(command.args(self.arguments), &self.scratch)?);
        Ok(())
    }

    /// A command on the program. Its input is empty, unless that is where the program is.
    fn vec3(&self, words: &[&str]) -> Result<Command, Error> {
        let source = fs::File::open(self.scratch.path("source")).map_err(Error::environment)?;
        let mut command = Command::new(&self.vec3);
        command.args(words).args(self.flags).arg(self.file).stdin(source);
        Ok(command)
    }
}

/// How many runs there will be if the rest are like those so far.
fn expected_runs(record: &Record) -> u64 {
    let Some(last) = record.runs.last().filter(|_| record.wants_run()) else {
        return if record.wants_run() { MIN_RUNS } else { record.runs.len() } as u64;
    };
    let affordable = (ENOUGH_SECONDS / last.seconds).ceil() as usize;
    affordable.clamp(MIN_RUNS.max(record.runs.len() + 1), MAX_RUNS) as u64
}
