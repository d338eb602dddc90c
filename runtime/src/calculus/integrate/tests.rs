use super::super::quadrature::quadrature;
use super::super::{Evaluator, Operation};
use super::*;

/// Reads a formula that has no spaces, at or above a level of precedence.
fn read(text: &mut &str, level: u8) -> Formula {
    let mut left = read_operand(text);
    loop {
        let (own, combine): (u8, fn(Formula, Formula) -> Formula) = match text.chars().next() {
            Some('+') => (1, |a, b| a + b),
            Some('-') => (1, |a, b| a - b),
            Some('*') => (2, |a, b| a * b),
            Some('/') => (2, |a, b| a / b),
            Some('^') => (3, |a, b| a.pow(&b)),
            _ => return left,
        };
        if own < level {
            return left;
        }
        *text = &text[1..];
        left = combine(left, read(text, own + 1));
    }
}

fn read_operand(text: &mut &str) -> Formula {
    if let Some(rest) = text.strip_prefix('-') {
        *text = rest;
        return -read(text, 3);
    }
    let word;
    (word, *text) = text.split_at(text.find(|c: char| !c.is_alphanumeric()).unwrap_or(text.len()));
    let Some(rest) = text.strip_prefix('(') else {
        return match word {
            "x" => x(),
            "PI" => Formula::pi(),
            _ => n(word.parse().expect("a number")),
        };
    };
    *text = rest;
    let inner = read(text, 0);
    *text = &text[1..];
    let named = Operation::ALL.iter().find_map(|operation| match operation {
        Operation::Apply(function) if function.name() == word => Some(*function),
        _ => None,
    });
    match word {
        "" => inner,
        "sqrt" => inner.sqrt(),
        _ => inner.apply(named.expect("a function")),
    }
}

fn formula(mut text: &str) -> Formula {
    read(&mut text, 0)
}

#[test]
fn derivatives_and_integrals_agree_with_mpmath() {
    let rows: Vec<_> = include_str!("reference.tsv").lines().filter(|line| !line.starts_with('#')).collect();
    assert!(rows.len() >= 150);
    let mut faults = Vec::new();
    for row in rows {
        let [text, slope, area, sympy] = row.split('\t').collect::<Vec<_>>()[..] else { panic!("{row}") };
        let mut compare = |what: &str, found: f64, expected: &str| {
            let expected: f64 = expected.parse().expect("a number");
            if found.is_nan() || (found - expected).abs() > 1e-9 * expected.abs() + 1e-15 {
                faults.push(format!("{text}: the {what} gives {found}, not {expected}"));
            }
        };
        let f = formula(text);
        compare("derivative", f.derivative().at(0.625), slope);
        compare("quadrature", quadrature(&Evaluator::new(&f), 0.25, 0.875).unwrap_or(f64::NAN), area);
        match f.antiderivative() {
            Some(found) => {
                println!("{text}: {found}");
                compare("antiderivative", found.at(0.875) - found.at(0.25), area);
            }
            None if sympy == "elementary" => faults.push(format!("{text}: no closed form")),
            None => println!("{text}: no closed form"),
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn antiderivatives_read_as_in_a_textbook() {
    for (f, expected) in [
        ("x^2-2", "x^3/3 - 2*x"),
        ("1/x", "ln(abs(x))"),
        ("1/(x^2+1)", "atan(x)"),
        ("x*exp(x)", "x*exp(x) - exp(x)"),
        ("ln(x)", "x*ln(x) - x"),
        ("sin(x)^2", "x/2 - sin(2*x)/4"),
        ("2^x", "2^x/ln(2)"),
    ] {
        assert_eq!(formula(f).antiderivative().expect(f).to_string(), expected);
    }
}

#[test]
fn an_antiderivative_has_no_jump() {
    for text in
        ["1/(2+cos(x))", "1/(3+2*sin(x))", "1/(1+sin(x)^2)", "abs(x-40)", "exp(-abs(x))", "x*sign(x+3)"]
    {
        let f = formula(text);
        let found = f.antiderivative().expect(text);
        let area = quadrature(&Evaluator::new(&f), -20.0, 50.0).expect(text);
        assert!((found.at(50.0) - found.at(-20.0) - area).abs() < 1e-9 * area, "{text}: {found}");
    }
}

#[test]
fn a_wrong_antiderivative_is_refused() {
    assert!(!check::has_derivative(&formula("ln(x)"), &formula("1/x")));
    assert!(!check::has_derivative(&formula("x^2/2"), &formula("abs(x)")));
    assert!(!check::has_no_jump(&formula("-atan(1/x)"), &formula("1/(1+x^2)")));
}

#[test]
fn the_search_gives_up() {
    for text in [
        "floor(x)",
        "x*floor(x)",
        "abs(sin(x))",
        "exp(x^2)*ln(x)*atan(x)^3",
        "1/(x^99+x+1)",
        "tan(sqrt(1+ln(x)))",
    ] {
        assert!(formula(text).antiderivative().is_none(), "{text}");
    }
}
