//! Times each program in this folder side by side with its C twin, and makes a few other comparisons.
//!
//! `cargo bench --bench race -- fib sieve` runs only those. A figure is the best of several interleaved
//! runs of a whole process, and counts only if the output equals the twin's.

use std::error::Error;
use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;
use std::{env, fs};

const VEC3: &str = env!("CARGO_BIN_EXE_vec3");
const ROUNDS: usize = 3;
const START_UP_ROUNDS: usize = 30;

/// `Run` counts the time to compile, and `Build` does not.
enum Runner {
    Run { backend: &'static str },
    Build { backend: &'static str },
}

const RUNNERS: &[(&str, Runner)] = &[
    ("jit", Runner::Run { backend: "jit" }),
    ("vm", Runner::Run { backend: "vm" }),
    ("exe", Runner::Build { backend: "clif" }),
    ("c", Runner::Build { backend: "c" }),
];

type Comparison = fn() -> Fallible<()>;

/// The benchmarks that have no C twin.
const COMPARISONS: [(&str, Comparison); 3] =
    [("start-up", race_python), ("threads", race_threads), ("session", time_session)];

type Fallible<T> = Result<T, Box<dyn Error>>;

fn main() -> Fallible<()> {
    let mut known = Vec::new();
    for entry in fs::read_dir("benches")? {
        known.extend(entry?.file_name().to_string_lossy().strip_suffix(".vec3").map(str::to_owned));
    }
    known.sort();
    let program_count = known.len();
    known.extend(COMPARISONS.map(|(name, _)| name.to_owned()));
    // Cargo adds `--bench`.
    let chosen: Vec<_> = env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    if let Some(unknown) = chosen.iter().find(|name| !known.contains(name)) {
        return Err(format!("there is no benchmark `{unknown}`, only {}", known.join(", ")).into());
    }
    let is_chosen = |name: &str| chosen.is_empty() || chosen.iter().any(|word| word == name);
    let programs: Vec<_> =
        known[..program_count].iter().map(String::as_str).filter(|name| is_chosen(name)).collect();
    if !programs.is_empty() {
        race_twins(&programs)?;
    }
    COMPARISONS.into_iter().filter(|(name, _)| is_chosen(name)).try_for_each(|(_, compare)| compare())
}

fn race_twins(names: &[&str]) -> Fallible<()> {
    let scratch = tempfile::tempdir()?;
    let twins = scratch.path().join("twins");
    output(
        Command::new("cc").args(["-O2", "-ffp-contract=off", "benches/twins.c", "-lm", "-o"]).arg(&twins),
    )?;
    print_row("", "cc -O2", RUNNERS.iter().map(|(label, _)| label.to_string()));
    let mut products = vec![1.0; RUNNERS.len()];
    for name in names {
        let program = format!("benches/{name}.vec3");
        let text = fs::read_to_string(&program)?;
        let size = text.split_once("Size: ").and_then(|(_, rest)| rest.split_whitespace().next());
        let size = size.ok_or_else(|| format!("{program} has no `Size: N` in a comment"))?;
        let mut commands = vec![command(&twins, &[name, size])];
        for (label, runner) in RUNNERS {
            commands.push(runner.prepare(&program, size, &scratch.path().join(label))?);
        }
        let seconds = best_times(&mut commands, ROUNDS)?;
        let ratios: Vec<_> = seconds[1..].iter().map(|time| time / seconds[0]).collect();
        print_row(name, &format!("{:.2} s", seconds[0]), ratios.iter().map(|ratio| format!("{ratio:.2}x")));
        products.iter_mut().zip(ratios).for_each(|(product, ratio)| *product *= ratio);
    }
    let mean = |product: &f64| format!("{:.2}x", product.powf(1.0 / names.len() as f64));
    print_row("geometric mean", "", products.iter().map(mean));
    Ok(())
}

fn race_python() -> Fallible<()> {
    // `python3` may be a version manager's script, whose time is not Python's.
    let python = output(&mut command("python3", &["-c", "import sys; print(sys.executable)"]))?;
    let mut commands = [
        command(python.trim(), &["-c", "print(sum(range(1, 11)))"]),
        command(VEC3, &["eval", "sum([1..10])"]),
    ];
    let seconds = best_times(&mut commands, START_UP_ROUNDS)?;
    println!("start-up: python3 {:.1} ms, vec3 {:.1} ms", seconds[0] * 1e3, seconds[1] * 1e3);
    Ok(())
}

fn race_threads() -> Fallible<()> {
    let mut commands = ["map", "parMap"].map(|how| command(VEC3, &["benches/threads/rows.vec3", how]));
    let seconds = best_times(&mut commands, ROUNDS)?;
    println!("threads: map {:.2} s, and parMap is {:.2} times as fast", seconds[0], seconds[0] / seconds[1]);
    Ok(())
}

/// Each entry of the REPL defines a value from the one before.
fn time_session() -> Fallible<()> {
    let mut repl = command(VEC3, &["repl"]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
    let (mut input, answers) = repl.stdin.take().zip(repl.stdout.take()).ok_or("the REPL has no pipes")?;
    let mut answers = BufReader::new(answers).lines();
    let mut times = Vec::new();
    for entry in 0..=1000 {
        let value = if entry == 0 { "[0]".to_owned() } else { format!("[sum(x{}) + 1]", entry - 1) };
        let start = Instant::now();
        input.write_all(format!("let x{entry} = {value}\n").as_bytes())?;
        let answer = answers.next().ok_or("the REPL has ended")??;
        times.push(start.elapsed());
        if !answer.ends_with(&format!("[{entry}]")) {
            return Err(format!("entry {entry} gave {answer}").into());
        }
    }
    drop(input);
    repl.wait()?;
    let [first, last] = [1, 951].map(|start| *times[start..start + 50].select_nth_unstable(25).1);
    println!("session: the first 50 of 1000 entries take a median of {first:.2?}, the last 50 {last:.2?}");
    Ok(())
}

impl Runner {
    fn prepare(&self, program: &str, size: &str, executable: &Path) -> Fallible<Command> {
        match *self {
            Runner::Run { backend } => Ok(command(VEC3, &["run", program, "--backend", backend, "--", size])),
            Runner::Build { backend } => {
                let arguments = ["build", program, "--backend", backend, "--cpu", "native", "-o"];
                output(command(VEC3, &arguments).arg(executable))?;
                Ok(command(executable, &[size]))
            }
        }
    }
}

/// Each command's least time in seconds. All must print what the first does.
fn best_times(commands: &mut [Command], rounds: usize) -> Fallible<Vec<f64>> {
    let (mut best, mut answer) = (vec![f64::INFINITY; commands.len()], None);
    for _ in 0..rounds {
        for (command, best) in commands.iter_mut().zip(&mut best) {
            let start = Instant::now();
            let printed = output(command)?;
            *best = best.min(start.elapsed().as_secs_f64());
            let answer = answer.get_or_insert_with(|| printed.clone());
            if printed != *answer {
                return Err(format!("{command:?} printed {printed:?}, not {answer:?}").into());
            }
        }
    }
    Ok(best)
}

fn command(program: impl AsRef<Path>, arguments: &[&str]) -> Command {
    let mut command = Command::new(program.as_ref());
    // Cargo's library path would make the loader search more folders in every run.
    command.args(arguments).env_remove("LD_LIBRARY_PATH");
    command
}

fn output(command: &mut Command) -> Fallible<String> {
    let ran = command.stderr(Stdio::inherit()).output();
    let ran = ran.map_err(|cause| format!("cannot run {command:?}: {cause}"))?;
    if !ran.status.success() {
        return Err(format!("{command:?} ended with {}", ran.status).into());
    }
    Ok(String::from_utf8(ran.stdout)?)
}

fn print_row(name: &str, base: &str, cells: impl Iterator<Item = String>) {
    print!("{name:16}{base:>10}");
    cells.for_each(|cell| print!("{cell:>10}"));
    println!();
}
