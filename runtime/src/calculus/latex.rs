//! A formula as LaTeX for math mode, with no package needed.

use super::print::{Fraction, digits, is_half, signed_terms};
use super::{Formula, Function, Node};

impl Formula {
    pub fn to_latex(&self) -> String {
        sum(self, "x")
    }
}

fn sum(formula: &Formula, x: &str) -> String {
    signed_terms(formula, |term| {
        let Fraction { above, below } = Fraction::of(term);
        let side = |factors: &[Formula]| match factors {
            [only] if only.terms().len() > 1 => sum(only, x),
            _ => product(factors, x),
        };
        if below.is_empty() {
            product(&above, x)
        } else {
            format!("\\frac{{{}}}{{{}}}", side(&above), side(&below))
        }
    })
}

fn product(factors: &[Formula], x: &str) -> String {
    let join = |left: String, right: String| {
        let gap = if right.starts_with(|c: char| c.is_ascii_digit()) { " \\cdot " } else { " " };
        left + gap + &right
    };
    factors.iter().map(|each| factor(each, x)).reduce(join).unwrap_or_default()
}

fn bracketed(formula: &Formula, x: &str) -> String {
    format!("\\left({}\\right)", sum(formula, x))
}

fn factor(formula: &Formula, x: &str) -> String {
    match formula.node() {
        Node::Number(number) => match digits(number).split_once('e') {
            Some((mantissa, exponent)) => {
                format!("{mantissa} \\cdot 10^{{{}}}", exponent.parse::<i32>().expect("an exponent is whole"))
            }
            None => digits(number),
        },
        Node::Pi => "\\pi".into(),
        Node::Variable => x.into(),
        Node::Sum(_) | Node::Product(_) => bracketed(formula, x),
        Node::Power(base, exponent) if is_half(exponent) => format!("\\sqrt{{{}}}", sum(base, x)),
        Node::Power(base, exponent) => {
            let base = match base.node() {
                Node::Pi | Node::Variable => factor(base, x),
                Node::Number(number) if number.as_integer().is_some_and(|whole| whole >= 0) => {
                    factor(base, x)
                }
                Node::Apply(function, _) if !matches!(function, Function::Exp | Function::CubeRoot) => {
                    factor(base, x)
                }
                _ => bracketed(base, x),
            };
            format!("{base}^{{{}}}", sum(exponent, x))
        }
        Node::Apply(function, argument) => application(*function, argument, x),
        Node::Atan2(above, along) => {
            format!("\\mathrm{{atan2}}\\left({}, {}\\right)", sum(above, x), sum(along, x))
        }
        Node::Integral(integral, limit) => {
            let from = sum(&Formula::float(integral.from), x);
            let integrand = &integral.integrand;
            let integrand =
                if integrand.terms().len() > 1 { bracketed(integrand, "t") } else { sum(integrand, "t") };
            format!("\\int_{{{from}}}^{{{}}} {integrand} \\, dt", sum(limit, x))
        }
    }
}

fn application(function: Function, argument: &Formula, x: &str) -> String {
    use Function::*;
    let inner = sum(argument, x);
    let name = match function {
        Exp if argument.is_one() => return "e".into(),
        Exp => return format!("e^{{{inner}}}"),
        Abs => return format!("\\left|{inner}\\right|"),
        Floor => return format!("\\left\\lfloor {inner} \\right\\rfloor"),
        Ceil => return format!("\\left\\lceil {inner} \\right\\rceil"),
        CubeRoot => return format!("\\sqrt[3]{{{inner}}}"),
        Log2 => "\\log_{2}".into(),
        Log10 => "\\log_{10}".into(),
        Asin | Acos | Atan => format!("\\arc{}", &function.name()[1..]),
        Expm1 => return bracketed(&(argument.apply(Exp) - Formula::integer(1)), x),
        Log1p => return application(Ln, &(argument + Formula::integer(1)), x),
        Sign | Round | Trunc | Erf | Erfc | Asinh | Acosh | Atanh => {
            format!("\\mathrm{{{}}}", function.name())
        }
        Ln | Sin | Cos | Tan | Sinh | Cosh | Tanh => format!("\\{}", function.name()),
    };
    format!("{name}\\left({inner}\\right)")
}
