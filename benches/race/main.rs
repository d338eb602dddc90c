//! Times each program in `benches/` side by side with its twins, and makes a few other comparisons.
//!
//! `cargo bench --bench race -- fib sieve jit c` keeps to those programs and runners. A figure is the best
//! of several interleaved runs of a whole process, and counts only if the output equals the C twin's.

mod chart;
mod measure;
mod others;
mod runner;

use std::error::Error;
use std::path::Path;
use std::{env, fs};

use crate::others::COMPARISONS;
use crate::runner::{RUNNERS, Runner, TWIN};

const VEC3: &str = env!("CARGO_BIN_EXE_vec3");
const ROUNDS: usize = 3;

/// The programs that other languages have twins of too. The mean is theirs.
const FIELD: [&str; 10] =
    ["collatz", "fib", "heat", "mandelbrot", "mergesort", "nbody", "pipeline", "sieve", "spectral", "trees"];

type Fallible<T> = Result<T, Box<dyn Error>>;

fn python() -> String {
    env::var("PYTHON").unwrap_or_else(|_| "python3".to_owned())
}

fn size_of(name: &str) -> Fallible<String> {
    let text = fs::read_to_string(format!("benches/{name}.vec3"))?;
    let size = text.split_once("Size: ").and_then(|(_, rest)| rest.split_whitespace().next());
    Ok(size.ok_or_else(|| format!("benches/{name}.vec3 has no `Size: N` in a comment"))?.to_owned())
}

fn main() -> Fallible<()> {
    let mut programs = Vec::new();
    for entry in fs::read_dir("benches")? {
        programs.extend(entry?.file_name().to_string_lossy().strip_suffix(".vec3").map(str::to_owned));
    }
    programs.sort_by_key(|name| (!FIELD.contains(&name.as_str()), name.clone()));
    let benchmarks =
        Vec::from_iter(programs.iter().map(String::as_str).chain(COMPARISONS.map(|(name, _)| name)));
    let runners = RUNNERS.map(|(name, ..)| name);
    // Cargo adds `--bench`.
    let chosen: Vec<_> = env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let known = [&benchmarks[..], &runners].concat();
    if let Some(unknown) = chosen.iter().find(|name| !known.contains(&name.as_str())) {
        return Err(format!("there is no benchmark or runner `{unknown}`, only {}", known.join(", ")).into());
    }
    let is_named = |name: &str| chosen.iter().any(|word| word == name);
    let is_chosen = |name: &str, kind: &[&str]| is_named(name) || !kind.iter().any(|other| is_named(other));

    let names =
        Vec::from_iter(programs.iter().map(String::as_str).filter(|name| is_chosen(name, &benchmarks)));
    if !names.is_empty() {
        let (present, absent): (Vec<_>, _) = RUNNERS
            .into_iter()
            .filter(|(name, ..)| is_chosen(name, &runners))
            .partition(|(.., runner)| runner.is_installed());
        absent.iter().for_each(|(name, ..)| println!("`{name}` is not installed"));
        race(&names, &present)?;
    }
    COMPARISONS
        .into_iter()
        .filter(|(name, _)| is_chosen(name, &benchmarks))
        .try_for_each(|(_, compare)| compare())
}

fn race(names: &[&str], runners: &[(&str, &'static str, Runner)]) -> Fallible<()> {
    let scratch = tempfile::tempdir()?;
    print_row("", "cc -O2", runners.iter().map(|(name, ..)| name.to_string()));
    let mut in_field = vec![Vec::new(); runners.len()];
    for name in names {
        let size = size_of(name)?;
        let twin = TWIN.prepare(name, &size, &scratch.path().join("twin"))?;
        let (mut commands, mut columns) =
            (vec![twin.ok_or_else(|| format!("{name} has no C twin"))?], Vec::new());
        for (label, _, runner) in runners {
            let command = runner.prepare(name, &size, &scratch.path().join(label))?;
            columns.push(command.is_some().then_some(commands.len()));
            commands.extend(command);
        }
        let costs = measure::best(&mut commands, ROUNDS)?;
        let ratio = |index: usize| costs[index].seconds / costs[0].seconds;
        let cell = |figure: String, index: usize| format!("{figure} {:3} MiB", costs[index].peak_bytes >> 20);
        let cells = columns.iter().map(|column| {
            column.map_or("-".to_owned(), |index| cell(format!("{:.2}x", ratio(index)), index))
        });
        print_row(name, &cell(format!("{:.2} s", costs[0].seconds), 0), cells);
        for (ratios, column) in in_field.iter_mut().zip(columns).filter(|_| FIELD.contains(name)) {
            ratios.extend(column.map(ratio));
        }
    }
    if !FIELD.iter().all(|name| names.contains(name)) {
        return Ok(());
    }
    let means = Vec::from_iter(
        in_field.iter().map(|ratios| ratios.iter().product::<f64>().powf(1.0 / ratios.len() as f64)),
    );
    print_row("first ten", "", means.iter().map(|mean| format!("{mean:.2}x        ")));
    let bars = runners.iter().zip(means).map(|(&(_, label, runner), ratio)| chart::Bar {
        label,
        ratio,
        is_ours: runner.is_vec3(),
    });
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join("performance.svg");
    fs::write(&path, chart::svg(bars.collect()))?;
    println!("{} has the geometric means of the first ten as a chart", path.display());
    Ok(())
}

fn print_row(name: &str, base: &str, cells: impl Iterator<Item = String>) {
    print!("{name:11}{base:>15}");
    cells.for_each(|cell| print!("{cell:>16}"));
    println!();
}
