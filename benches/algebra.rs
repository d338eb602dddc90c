//! Times linear algebra against NumPy on one thread, and exact fractions against Python's.
//!
//! Each side times one expression itself, so that making the matrices does not count, and prints its
//! least time and its answer. A figure counts only if the answers agree.

use std::error::Error;
use std::process::{Command, Stdio};

const ROUNDS: usize = 3;

struct Contest {
    name: &'static str,
    repeats: usize,
    vec3: &'static str,
    python: &'static str,
}

const CONTESTS: &[Contest] = &[
    Contest { name: "product", repeats: 20, vec3: "sum((a @ b)[n - 1])", python: "(a @ b)[n - 1].sum()" },
    Contest { name: "solve", repeats: 20, vec3: "norm(solve(a, b[0]))", python: "norm(solve(a, b[0]))" },
    Contest {
        name: "harmonic",
        repeats: 3,
        vec3: "(numerator(sum([(1/1) / k for k in [1..20 * n]])) % 1000003) : float",
        python: "sum(Fraction(1, k) for k in range(1, 20 * n + 1)).numerator % 1000003",
    },
];

const VEC3: &str = "
let n = 1000
let matrix = (c) -> [[sin(c * (i * n + j)^2 % 1000003) for j in range(0, n)] for i in range(0, n)]
let (a, b) = (matrix(1), matrix(2))
let (seconds, answer) = with (least, _) = (INF, 0.0) for _ in range(0, REPEATS) {
    let start = time()
    let answer = EXPRESSION
    (min(least, time() - start), answer)
}
print(seconds, answer)
";

const PYTHON: &str = "
from fractions import Fraction
from timeit import repeat
from numpy import arange, sin
from numpy.linalg import norm, solve
n = 1000
a, b = (sin(c * arange(n * n) ** 2 % 1000003).reshape(n, n) for c in (1, 2))
print(min(repeat(lambda: EXPRESSION, number=1, repeat=REPEATS)), EXPRESSION)
";

type Fallible<T> = Result<T, Box<dyn Error>>;

fn main() -> Fallible<()> {
    println!("{:10}{:>12}{:>12}", "", "Python", "Vec3");
    for Contest { name, repeats, vec3, python } in CONTESTS {
        let program = |template: &str, expression| {
            template.replace("EXPRESSION", expression).replace("REPEATS", &repeats.to_string())
        };
        let mut ours = Command::new(env!("CARGO_BIN_EXE_vec3"));
        ours.arg("eval").arg(program(VEC3, vec3));
        let mut theirs = Command::new("python3");
        theirs.arg("-c").arg(program(PYTHON, python)).env("OPENBLAS_NUM_THREADS", "1");
        // These would hold OpenBLAS to an older processor's kernels.
        theirs.env_remove("OPENBLAS_CORETYPE").env_remove("OPENBLAS_L2_SIZE");

        let (mut own, mut other) = (f64::INFINITY, f64::INFINITY);
        for _ in 0..ROUNDS {
            let ((seconds, answer), (their_seconds, expected)) = (measure(&mut ours)?, measure(&mut theirs)?);
            let agrees = (answer - expected).abs() <= 1e-8 * expected.abs();
            if !agrees {
                return Err(format!("{name}: Vec3 gave {answer}, and Python {expected}").into());
            }
            (own, other) = (own.min(seconds), other.min(their_seconds));
        }
        println!("{name:10}{:>9.1} ms{:>9.1} ms{:>8.2}x", other * 1e3, own * 1e3, own / other);
    }
    Ok(())
}

/// The time and the answer that a program prints.
fn measure(command: &mut Command) -> Fallible<(f64, f64)> {
    let name = command.get_program().display().to_string();
    let ran =
        command.stderr(Stdio::inherit()).output().map_err(|cause| format!("cannot run {name}: {cause}"))?;
    let printed = String::from_utf8(ran.stdout)?;
    let (seconds, answer) =
        printed.trim().split_once(' ').ok_or_else(|| format!("{name} ended with {}", ran.status))?;
    Ok((seconds.parse()?, answer.parse()?))
}
