//! Random formulas and their derivatives print as Vec3 for the same function.

use libtest_mimic::{Failed, Trial};

use crate::case::Case;
use crate::mode::DEFAULT;

const SEEDS: u64 = 4;
const FORMULAS: usize = 60;

const LEAVES: &[&str] =
    &["x", "x", "x", "x", "2.0", "3.0", "0.5", "(1.0 / 3)", "9.81", "PI", "E", "0.123456789123"];
const EXPONENTS: &[&str] = &["2", "3", "5", "-1", "-2", "0.5", "1.5", "(1/3)", "-0.5"];
const FUNCTIONS: &[&str] = &[
    "-", "sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh", "exp", "ln", "log2", "log10",
    "sqrt", "cubeRoot", "abs",
];

/// Counts the points where `f` is tame, and prints those where the printed functions differ from it.
/// The branch makes the expected slope come from automatic differentiation.
const JUDGE: &str = "
let judge = (index: int, f: (float) -> float, same: (float) -> float, slope: (float) -> float) {
    let df = differentiate((x: float) -> if x > 99 then 0.0 else f(x))
    let isNear = (a, b, margin) -> abs(a - b) <= margin * max(1, abs(a))
    let isTame = (x) -> abs(f(x)) < 1e6 && isNear(f(x), f(x + 1e-9), 1e-6) && isNear(df(x), df(x + 1e-9), 1e-6)
    let points = filter([-2.3, -0.7, 0.31, 0.83, 1.9], isTame)
    for x in points {
        if !(isNear(f(x), same(x), 1e-9) && isNear(df(x), slope(x), 1e-7)) then { print(index, x, same, slope) }
    }
    len(points)
}
";

struct Random(u64);

impl Random {
    fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 33) as usize % limit
    }

    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.below(choices.len())]
    }

    fn expression(&mut self, depth: usize) -> String {
        if depth == 0 {
            return self.pick(LEAVES).to_owned();
        }
        let (first, other_depth) = (self.expression(depth - 1), self.below(depth));
        match self.below(10) {
            0..3 => format!("{}({first})", self.pick(FUNCTIONS)),
            3..5 => format!("({first})^{}", self.pick(EXPONENTS)),
            _ => {
                let operator = self.pick(&["+", "-", "*", "/", "+", "-", "*", "/", "^"]);
                format!("({first}) {operator} ({})", self.expression(other_depth))
            }
        }
    }
}

fn reads_back(seed: u64) -> Result<(), Failed> {
    let mut random = Random(seed);
    let functions: Vec<_> =
        (0..FORMULAS).map(|index| format!("(x: float) -> {}", random.expression(2 + index % 3))).collect();
    let printer = format!("for f in [{}] {{ print(f); print(differentiate(f)) }}", functions.join(",\n"));
    let printed = DEFAULT.execute(&Case::new("printer", &printer));
    assert_eq!(printed.code, Some(0), "{}", printed.stderr);

    let lines: Vec<_> = printed.stdout.lines().map(|line| line.strip_prefix("f(x) = ")).collect();
    let mut calls = Vec::new();
    for (index, (function, texts)) in functions.iter().zip(lines.chunks(2)).enumerate() {
        // A function with a constant such as `ln(-2.0)` has no formula.
        if let [Some(same), Some(slope)] = texts {
            calls.push(format!("judge({index}, {function}, (x: float) -> {same}, (x: float) -> {slope})"));
        }
    }
    let source = format!("{JUDGE}print(sum([{}]) > {})", calls.join(",\n"), 2 * FORMULAS);
    let reader = Case { prints: "true\n".to_owned(), ..Case::new("reader", &source) };
    reader.judge(&DEFAULT.execute(&reader))
}

pub fn trials() -> Vec<Trial> {
    let trial = |seed| {
        Trial::test(format!("calculus: printed formulas read back, seed {seed}"), move || reads_back(seed))
    };
    (0..SEEDS).map(trial).collect()
}
