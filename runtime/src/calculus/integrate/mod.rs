//! The symbolic integrator: a bounded search through the techniques of a first course.
//!
//! A technique only proposes an antiderivative. It counts once [`check`] has differentiated it, so a
//! technique may overlook a sign or a branch without making a result wrong.

mod check;
mod factor;
mod fractions;
mod parts;
mod piecewise;
mod polynomial;
mod quadratic;
mod rational;
mod shape;
mod substitution;
mod table;
#[cfg(test)]
mod tests;
mod trigonometric;

use std::collections::HashMap;

use super::quadrature::quadrature;
use super::{Formula, Function, Node};
use shape::{any_part, distribute, from_exponentials, split_constant, to_natural_base};

/// How many integrals one search may attempt, how deeply nested, and how large.
const FUEL: usize = 600;
const MAX_DEPTH: usize = 14;
const MAX_SIZE: usize = 600;

type Technique = fn(&mut Search, &Formula) -> Option<Formula>;

/// Those that give the neater results come first.
const TECHNIQUES: &[Technique] = &[
    table::look_up,
    term_by_term,
    piecewise::by_sign,
    substitution::of_inner_function,
    rational::by_partial_fractions,
    quadratic::with_root,
    trigonometric::by_reduction,
    trigonometric::by_substitution,
    parts::by_parts,
    trigonometric::by_product_to_sum,
    substitution::of_inverse,
    multiplied_out,
    trigonometric::by_half_angle,
    trigonometric::by_common_angle,
    hyperbolic_as_exponential,
];

impl Formula {
    /// An antiderivative in closed form, with no jump where this formula has an integral.
    pub fn antiderivative(&self) -> Option<Formula> {
        if self.size() > 10 * MAX_SIZE || any_part(self, |part| matches!(part.node(), Node::Integral(..))) {
            return None;
        }
        let mut search = Search { fuel: FUEL, depth: 0, known: HashMap::new() };
        let found = distribute(&from_exponentials(&search.integrate(&to_natural_base(self))?));
        let found = Formula::sum(found.terms().iter().filter(|term| !term.is_constant()).cloned());
        (check::has_derivative(&found, self) && check::has_no_jump(&found, self)).then_some(found)
    }
}

/// An antiderivative of an encoded formula: a closed form, or else its integral from 0, or from 1
/// where 0 is singular. Empty if `formula` is.
pub fn formula_integral(formula: &[char]) -> String {
    let Some(formula) = Formula::decode(formula) else { return String::new() };
    let from = if formula.at(0.0).is_finite() { 0.0 } else { 1.0 };
    formula.antiderivative().unwrap_or_else(|| Formula::integral(formula, from, quadrature)).encode()
}

struct Search {
    fuel: usize,
    depth: usize,
    /// An integral in progress counts as failed, so that the search cannot go round in a circle.
    known: HashMap<Formula, Option<Formula>>,
}

impl Search {
    fn integrate(&mut self, integrand: &Formula) -> Option<Formula> {
        let (constant, f) = split_constant(integrand);
        if f.is_one() {
            return Some(constant * x());
        }
        // Powers of the variable are free, so that a long polynomial does not use up the fuel.
        let found = table::power(&f).or_else(|| self.search(&f))?;
        Some(distribute(&(constant * found)))
    }

    fn search(&mut self, f: &Formula) -> Option<Formula> {
        if let Some(known) = self.known.get(f) {
            return known.clone();
        }
        if self.depth >= MAX_DEPTH || (f.size() > MAX_SIZE && f.terms().len() == 1) {
            return None;
        }
        self.fuel = self.fuel.checked_sub(1)?;
        self.known.insert(f.clone(), None);
        self.depth += 1;
        let found = TECHNIQUES.iter().find_map(|technique| {
            let found = (self.fuel > 0).then(|| technique(self, f))??;
            (found.size() <= 20 * MAX_SIZE && check::has_derivative(&found, f)).then_some(found)
        });
        self.depth -= 1;
        self.known.insert(f.clone(), found.clone());
        found
    }

    /// The integral of another form of `f`, if it is another.
    fn rewritten(&mut self, f: &Formula, form: Formula) -> Option<Formula> {
        (form != *f).then(|| self.integrate(&form))?
    }
}

fn term_by_term(search: &mut Search, f: &Formula) -> Option<Formula> {
    let Node::Sum(terms) = f.node() else { return None };
    terms.iter().map(|term| search.integrate(term)).collect::<Option<Vec<_>>>().map(Formula::sum)
}

fn multiplied_out(search: &mut Search, f: &Formula) -> Option<Formula> {
    search.rewritten(f, shape::expand(f)?)
}

fn hyperbolic_as_exponential(search: &mut Search, f: &Formula) -> Option<Formula> {
    let form = f.rewrite(|part| {
        let Node::Apply(function, u) = part.node() else { return part };
        let (up, down) = (u.apply(Function::Exp), (-u).apply(Function::Exp));
        match function {
            Function::Sinh => (up - down) / n(2),
            Function::Cosh => (up + down) / n(2),
            Function::Tanh => (&up - &down) / (up + down),
            _ => part,
        }
    });
    search.rewritten(f, form)
}

fn x() -> Formula {
    Formula::variable()
}

fn n(value: i64) -> Formula {
    Formula::integer(value)
}

fn ln_abs(u: &Formula) -> Formula {
    u.apply(Function::Abs).apply(Function::Ln)
}
