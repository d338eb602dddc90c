//! Sums up the measurements, as a table or as JSON.

use serde_json::{Value, json};

use super::{Contender, Record};

pub struct Row {
    backend: &'static str,
    /// Or why it could not compile the program.
    figures: Result<Figures, String>,
}

struct Figures {
    compile: f64,
    median: f64,
    fastest: f64,
    slowest: f64,
    runs: usize,
    peak_bytes: u64,
    /// The first run's output and exit code.
    outcome: (u64, i32),
    /// Whether every other run had the same.
    is_steady: bool,
    messages: String,
}

impl Row {
    pub(super) fn new(contender: Contender, record: &Record) -> Row {
        let figures = match &record.error {
            Some(error) => Err(error.clone()),
            None => Ok(Figures::new(contender, record)),
        };
        Row { backend: contender.name, figures }
    }
}

impl Figures {
    fn new(contender: Contender, Record { compile_seconds, runs, .. }: &Record) -> Figures {
        let compile = median(&sorted(compile_seconds.iter().copied()));
        let included = if contender.is_built { 0.0 } else { compile };
        let times = sorted(runs.iter().map(|run| (run.seconds - included).max(0.0)));
        let outcome = (runs[0].output, runs[0].exit_code);
        Figures {
            compile,
            median: median(&times),
            fastest: times[0],
            slowest: times[times.len() - 1],
            runs: runs.len(),
            peak_bytes: runs.iter().map(|run| run.peak_bytes).max().unwrap_or_default(),
            outcome,
            is_steady: runs.iter().all(|run| (run.output, run.exit_code) == outcome),
            messages: runs[0].messages.clone(),
        }
    }
}

fn sorted(numbers: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut numbers: Vec<f64> = numbers.collect();
    numbers.sort_by(f64::total_cmp);
    numbers
}

fn median(sorted: &[f64]) -> f64 {
    f64::midpoint(sorted[(sorted.len() - 1) / 2], sorted[sorted.len() / 2])
}

pub struct Report {
    rows: Vec<Row>,
}

impl Report {
    pub fn new(rows: Vec<Row>) -> Report {
        Report { rows }
    }

    fn measured(&self) -> impl Iterator<Item = (&'static str, &Figures)> {
        self.rows.iter().filter_map(|row| Some((row.backend, row.figures.as_ref().ok()?)))
    }

    /// Whether each run ended as the first backend's first run did.
    fn agrees(&self, figures: &Figures) -> bool {
        figures.is_steady && self.measured().next().is_some_and(|(_, first)| first.outcome == figures.outcome)
    }

    fn all_agree(&self) -> bool {
        self.measured().next().is_some() && self.measured().all(|(_, figures)| self.agrees(figures))
    }

    pub fn is_success(&self) -> bool {
        self.all_agree() && self.measured().all(|(_, figures)| figures.outcome.1 == 0)
    }

    /// What the user must know before trusting the figures.
    pub fn complaints(&self) -> Vec<String> {
        let skipped = self.rows.iter().filter_map(|row| {
            row.figures.as_ref().err().map(|error| format!("`{}` was left out:\n{error}\n", row.backend))
        });
        let failure =
            self.measured().find(|(_, figures)| figures.outcome.1 != 0).map(|(backend, figures)| {
                format!(
                    "The program exited with {} on `{backend}`.\n{}\n",
                    figures.outcome.1, figures.messages
                )
            });
        skipped.chain(failure).collect()
    }

    pub fn table(&self) -> String {
        let line = |[backend, compile, run, spread, runs, memory, output]: [&str; 7]| {
            format!("{backend:<7} {compile:>9} {run:>9} {spread:>9} {runs:>5} {memory:>12}  {output}\n")
        };
        let mut text = line(["backend", "compile", "run", "spread", "runs", "peak memory", "output"]);
        for Row { backend, figures } in &self.rows {
            text += &match figures {
                Err(_) => line([backend, "-", "-", "-", "-", "-", "left out"]),
                Ok(figures) => line([
                    backend,
                    &duration(figures.compile),
                    &duration(figures.median),
                    &duration(figures.slowest - figures.fastest),
                    &figures.runs.to_string(),
                    &format!("{:.1} MiB", figures.peak_bytes as f64 / f64::from(1 << 20)),
                    match figures.is_steady {
                        false => "varies",
                        true if self.agrees(figures) => "agrees",
                        true => "differs",
                    },
                ]),
            };
        }
        text
    }

    pub fn json(&self) -> String {
        let entry = |Row { backend, figures }: &Row| match figures {
            Err(error) => json!({ "backend": backend, "error": error }),
            Ok(figures) => json!({
                "backend": backend,
                "compile_seconds": figures.compile,
                "run_seconds": { "median": figures.median, "min": figures.fastest, "max": figures.slowest },
                "runs": figures.runs,
                "peak_memory_bytes": figures.peak_bytes,
                "exit_code": figures.outcome.1,
                "output_agrees": self.agrees(figures),
            }),
        };
        let backends: Vec<Value> = self.rows.iter().map(entry).collect();
        format!("{:#}\n", json!({ "backends": backends, "outputs_agree": self.all_agree() }))
    }
}

fn duration(seconds: f64) -> String {
    if seconds < 1.0 { format!("{:.1} ms", seconds * 1e3) } else { format!("{seconds:.2} s") }
}

#[cfg(test)]
mod tests {
    use super::super::child::Run;
    use super::*;

    /// Each run is its seconds and its output.
    fn row(name: &'static str, is_built: bool, runs: &[(f64, u64)]) -> Row {
        let run = |&(seconds, output)| Run {
            seconds,
            peak_bytes: 3 << 20,
            exit_code: 0,
            output,
            messages: "".into(),
        };
        let record =
            Record { compile_seconds: vec![0.25], runs: runs.iter().map(run).collect(), error: None };
        Row::new(Contender { name, is_built }, &record)
    }

    #[test]
    fn run_time_leaves_out_compilation_and_outputs_are_compared() {
        let report = Report::new(vec![
            row("jit", false, &[(2.25, 7), (1.25, 7), (1.75, 7)]),
            row("clif", true, &[(0.5, 8), (0.75, 8)]),
            row("c", true, &[(0.5, 7), (0.5, 9)]),
        ]);
        let expected = "\
backend   compile       run    spread  runs  peak memory  output
jit      250.0 ms    1.50 s    1.00 s     3      3.0 MiB  agrees
clif     250.0 ms  625.0 ms  250.0 ms     2      3.0 MiB  differs
c        250.0 ms  500.0 ms    0.0 ms     2      3.0 MiB  varies
";
        assert_eq!(report.table(), expected);
        assert!(!report.is_success());
    }
}
