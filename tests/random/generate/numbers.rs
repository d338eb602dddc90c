//! Arithmetic on numbers and lists of them, and casts.

use super::{Form, Generator};
use crate::types::{FLOAT, INT, LEVELS, Level, Type, commas};

pub const FORMS: &[Form] =
    &[(18, arithmetic), (3, power), (4, library), (4, cast), (6, counting), (6, vectors), (3, reduction)];

impl Generator {
    pub(super) fn number(&mut self, level: Level) -> String {
        let edges: &[&str] = match level {
            Level::Int => &["9223372036854775807", "(-9223372036854775807 - 1)", "4294967296", "3037000500"],
            Level::Bigint => &["(9223372036854775807 : bigint)", "(-4611686018427387905 : bigint)"],
            Level::Rational => &["(9223372036854775807/2)", "(1/100000000000000000003)"],
            Level::Float => &["NAN", "INF", "(-0.0)", "1e308", "5e-324", "9007199254740993.0"],
            Level::Complex => &["(1e308 + 1e308i)", "(-0i)"],
        };
        if self.one_in(if level == Level::Int { 80 } else { 12 }) {
            return self.pick(edges).into();
        }
        let usual: &[&str] = match level {
            Level::Int => &["1", "0", "2", "3", "4", "5", "7", "8", "(-1)", "(-2)", "(-7)", "10", "255"],
            Level::Bigint => &["(1 : bigint)", "(0 : bigint)", "(-6 : bigint)", "18446744073709551629"],
            Level::Rational => &["(1/2)", "(0/1)", "(-2/3)", "(22/7)", "(3/1)"],
            Level::Float => &["0.5", "0.0", "1.0", "2.0", "0.1", "(-1.5)", "(-1.0)", "3.0", "1e-3", "1e16"],
            Level::Complex => &["1i", "0i", "(1 + 2i)", "(0.1 - 1.5i)"],
        };
        self.pick(usual).into()
    }

    /// An int from `-bound` to `bound`, both left out.
    pub(super) fn small(&mut self, bound: usize) -> String {
        if self.one_in(2) {
            format!("({} % {bound})", self.expr(&INT))
        } else {
            self.below(bound).to_string()
        }
    }

    fn divisor(&mut self, ty: &Type) -> String {
        match ty {
            Type::Number(level) if *level >= Level::Float || self.dares() => self.expr(ty),
            &INT if self.one_in(2) => {
                self.pick(&["2", "1", "3", "8", "10", "(-1)", "(-4)", "4294967296"]).into()
            }
            _ => format!("nonzero({})", self.expr(ty)),
        }
    }
}

fn is_real(ty: &Type) -> bool {
    matches!(ty, Type::Number(level) if *level < Level::Complex)
}

/// Of two numbers, or of a list and a number that is spread over it.
fn arithmetic(g: &mut Generator, ty: &Type) -> Option<String> {
    let scalar = Some(ty.scalar()).filter(|scalar| scalar.is_number())?;
    let (left, right) = g.split(scalar);
    let left = g.expr(&ty.replace(scalar, &left));
    let operator = g.pick(&["+", "-", "*"]);
    Some(match g.below(8) {
        0..=2 => format!("({left} {operator} {})", g.expr(&right)),
        3..=4 => format!("({} {operator} {left})", g.expr(&right)),
        5 => format!("(-{left} + {})", g.expr(&right)),
        6 if is_real(scalar) => format!("({left} % {})", g.divisor(&right)),
        _ => format!("({left} / {})", g.divisor(&right)),
    })
}

fn power(g: &mut Generator, ty: &Type) -> Option<String> {
    Some(match ty.scalar() {
        &FLOAT if g.one_in(3) => format!("({} ^ {})", g.narrow(ty), g.pick(&["0.5", "(1/3)", "2.0"])),
        Type::Number(_) if ty.is_number() && g.one_in(3) => format!("({} ^ {})", g.divisor(ty), g.small(3)),
        scalar if scalar.is_number() => format!("({} ^ {})", g.expr(ty), g.pick(&["2", "0", "1", "3"])),
        _ => return None,
    })
}

fn library(g: &mut Generator, ty: &Type) -> Option<String> {
    let Type::Number(level) = ty else { return None };
    Some(match (level, g.below(5)) {
        (Level::Complex, _) => format!("{}({})", g.pick(&["conj", "sqrt", "exp", "sign"]), g.expr(ty)),
        (Level::Float, 0) => format!("{}({})", g.pick(&["sqrt", "sin", "exp", "atan"]), g.narrow(ty)),
        (Level::Float, 1) => {
            format!("{}({})", g.pick(&["re", "im", "abs"]), g.expr(&Type::Number(Level::Complex)))
        }
        (_, 2) => format!("mod({}, {})", g.narrow(ty), g.divisor(ty)),
        (_, 3) => {
            let (a, b) = g.pair(ty);
            format!("{}({a}, {b})", g.pick(&["min", "max"]))
        }
        _ => format!("{}({})", g.pick(&["abs", "sign", "floor", "ceil", "round", "trunc"]), g.expr(ty)),
    })
}

fn cast(g: &mut Generator, ty: &Type) -> Option<String> {
    let Type::Number(level) = *ty.scalar() else { return None };
    let from = g.pick(&LEVELS);
    let value = g.expr(&ty.replace(ty.scalar(), &Type::Number(from)));
    Some(match from {
        _ if from == level && ty.is_number() && level < Level::Float => {
            format!("(({value} : string) : {ty})")
        }
        _ if from <= level || g.dares() => format!("({value} : {ty})"),
        Level::Bigint | Level::Rational => format!("(({value} % 1000) : {ty})"),
        Level::Float if ty.is_number() => format!("(finite({value}) : {ty})"),
        _ => return None,
    })
}

fn counting(g: &mut Generator, ty: &Type) -> Option<String> {
    (*ty == INT).then(|| match g.below(4) {
        0 => {
            let from = g.pick(&[Type::Bool, Type::Char]);
            format!("({} : int)", g.expr(&from))
        }
        1 => format!("len({})", g.expr(&Type::String)),
        _ => format!("len({})", g.source().0),
    })
}

/// Arithmetic on two lists, whose lengths nearly always agree.
fn vectors(g: &mut Generator, ty: &Type) -> Option<String> {
    let Type::List(element) = ty else { return None };
    let scalar = Some(ty.scalar()).filter(|scalar| scalar.is_number())?;
    let operator = g.pick(&["+", "-", "*"]);
    if !element.is_number() || g.one_in(3) {
        return Some(format!("({{ let u = {}; u {operator} u * {} }})", g.expr(ty), g.narrow(scalar)));
    }
    let (left, right) = g.split(scalar);
    Some(if g.dares() {
        format!("({} {operator} filter({}, (_) -> true))", g.expr(&left.list()), g.expr(&right.list()))
    } else if g.one_in(2) {
        let other = g.callback(std::slice::from_ref(&left), &right);
        format!("({{ let u = {}; u {operator} map(u, {other}) }})", g.expr(&left.list()))
    } else {
        let [left, right] = [left, right].map(|ty| commas((0..3).map(|_| g.expr(&ty))));
        format!("([{left}] {} [{right}])", g.pick(&[operator, "X"]))
    })
}

fn reduction(g: &mut Generator, ty: &Type) -> Option<String> {
    ty.is_number().then(|| match g.below(5) {
        0 => format!("({{ let u = {}; u .* reverse(u) }})", g.expr(&ty.list())),
        1 => format!("product({})", g.expr(&ty.list())),
        // From 16 floats on, a sum has an order of its own.
        2 => format!("sum([1..{}] * {})", 14 + g.below(30), g.expr(ty)),
        _ => format!("sum({})", g.expr(&ty.list())),
    })
}
