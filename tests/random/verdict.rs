//! Runs one program in every way, and says whether anything is wrong.

use crate::generate::TYPE_MARK;
use crate::sandbox::{Outcome, Sandbox};

/// Each backend, and the longest program in bytes that a quick run gives it. A C compiler takes seconds
/// over a long one.
const BACKENDS: &[(&str, usize)] = &[("jit", usize::MAX), ("vm", usize::MAX), ("c", 2500)];
const LEVELS: [&str; 2] = ["-O0", "-O2"];

#[derive(Clone, Copy)]
pub enum Ending {
    Finished,
    RunTimeError,
    /// Rejected for lengths that are sure to fail, which the generator does not track.
    LengthError,
}

pub fn judge(program: &str, quick: bool) -> Result<Ending, String> {
    let sandbox = Sandbox::new();
    sandbox.write("main.vec3", program);
    let mut first: Option<(String, Outcome, Ending)> = None;
    let backends = BACKENDS.iter().filter(|(_, longest)| !quick || program.len() <= *longest);
    for (backend, level) in backends.flat_map(|(backend, _)| LEVELS.map(|level| (backend, level))) {
        let mode = format!("{backend} {level}");
        let outcome = sandbox.vec3(&["run", "main.vec3", "--backend", backend, level]);
        let ending = ending(&outcome).map_err(|problem| format!("{mode}: {problem}"))?;
        match &first {
            None => first = Some((mode, outcome, ending)),
            Some((_, expected, _))
                if (expected.code, &expected.stdout) == (outcome.code, &outcome.stdout) => {}
            Some((other, expected, _)) => {
                return Err(format!("{other} and {mode} differ:\n{}", difference(expected, &outcome)));
            }
        }
    }
    Ok(first.expect("there is a backend").2)
}

fn ending(outcome: &Outcome) -> Result<Ending, String> {
    for line in outcome.stdout.lines() {
        if let ["", found, predicted] = line.split(TYPE_MARK).map(str::trim).collect::<Vec<_>>()[..]
            && found != predicted
        {
            return Err(format!("a value has the type {found}, and should have {predicted}"));
        }
    }
    let errors: Vec<_> = outcome.stderr.lines().filter(|line| line.starts_with("error")).collect();
    let is_about_lengths =
        |error: &&str| error.contains("different lengths") || error.contains("out of range");
    match outcome.code {
        Some(0) if errors.is_empty() => Ok(Ending::Finished),
        Some(1) if errors.len() == 1 && from_errors(outcome).contains("main.vec3:") => {
            Ok(Ending::RunTimeError)
        }
        Some(3) if !errors.is_empty() && errors.iter().all(is_about_lengths) => Ok(Ending::LengthError),
        code => Err(format!("exit code {code:?}\n{}", from_errors(outcome))),
    }
}

/// Standard error without the warnings that come first, of which random programs get many.
fn from_errors(outcome: &Outcome) -> &str {
    outcome.stderr.find("\nerror").map_or(&outcome.stderr, |start| {
        if outcome.stderr.starts_with("error") { &outcome.stderr } else { &outcome.stderr[start..] }
    })
}

fn difference(a: &Outcome, b: &Outcome) -> String {
    let same = a.stdout.lines().zip(b.stdout.lines()).take_while(|(a, b)| a == b).count();
    let describe = |outcome: &Outcome| {
        let line = outcome.stdout.lines().nth(same);
        format!("exit code {:?}, line {} is {line:?}\n{}", outcome.code, same + 1, from_errors(outcome))
    };
    describe(a) + &describe(b)
}
