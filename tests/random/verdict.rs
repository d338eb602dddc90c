//! Runs one program in every way, and says whether anything is wrong.

use crate::generate::TYPE_MARK;
use crate::sandbox::{Outcome, Sandbox, VEC3, finish};

/// A backend, a level and a number of threads. With several, loops share their rounds whatever they cost.
const MODES: [(&str, &str, &str); 7] = [
    ("jit", "-O0", "1"),
    ("jit", "-O2", "1"),
    ("jit", "-O2", "3"),
    ("vm", "-O0", "2"),
    ("vm", "-O2", "2"),
    ("c", "-O0", "1"),
    ("c", "-O2", "2"),
];

#[derive(Clone, Copy)]
pub enum Ending {
    Finished,
    RunTimeError,
    /// Rejected for lengths that are sure to fail, which the generator does not track.
    LengthError,
}

/// A C compiler takes seconds over a long program, so it gets none of more than `longest_in_c` bytes.
pub fn judge(program: &str, longest_in_c: usize) -> Result<Ending, String> {
    let sandbox = Sandbox::new();
    sandbox.write("main.vec3", program);
    let mut first: Option<(String, Outcome, Ending)> = None;
    for (backend, level, threads) in
        MODES.into_iter().filter(|mode| mode.0 != "c" || program.len() <= longest_in_c)
    {
        let mode = format!("{backend} {level} on {threads} threads");
        let mut command = sandbox.command(VEC3);
        command.args(["run", "main.vec3", "--backend", backend, level]);
        let outcome = finish(command.envs([("VEC3_THREADS", threads), ("VEC3_EAGER_THREADS", "1")]), "");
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
