//! Substitution and expansion.

use std::collections::HashMap;

use super::{Formula, Node};

/// Expansion leaves a product alone that would have more terms.
const MAX_TERMS: usize = 2000;

impl Formula {
    /// The formula with `value` in place of the variable.
    pub fn substitute(&self, value: &Formula) -> Formula {
        self.replace(&Formula::variable(), value)
    }

    /// The formula with `new` in place of each node that equals `old`.
    pub fn replace(&self, old: &Formula, new: &Formula) -> Formula {
        self.rebuild(&mut HashMap::from([(old.clone(), new.clone())]), &mut |formula| formula)
    }

    /// Applies `rule` once to each distinct node, after its children.
    pub fn rewrite(&self, mut rule: impl FnMut(Formula) -> Formula) -> Formula {
        self.rebuild(&mut HashMap::new(), &mut rule)
    }

    fn rebuild(
        &self,
        done: &mut HashMap<Formula, Formula>,
        rule: &mut dyn FnMut(Formula) -> Formula,
    ) -> Formula {
        if let Some(known) = done.get(self) {
            return known.clone();
        }
        let rebuilt = self.map_children(|child| child.rebuild(done, rule));
        let result = rule(rebuilt);
        done.insert(self.clone(), result.clone());
        result
    }

    pub fn map_children(&self, mut change: impl FnMut(&Formula) -> Formula) -> Formula {
        match self.node() {
            Node::Number(_) | Node::Pi | Node::Variable => self.clone(),
            Node::Sum(terms) => Formula::sum(terms.iter().map(change)),
            Node::Product(factors) => Formula::product(factors.iter().map(change)),
            Node::Power(base, exponent) => change(base).pow(&change(exponent)),
            Node::Apply(function, argument) => change(argument).apply(*function),
            Node::Atan2(y, x) => Formula::atan2(&change(y), &change(x)),
            Node::Integral(integral, limit) => {
                Formula::from_node(Node::Integral(integral.clone(), change(limit)))
            }
        }
    }

    /// Multiplies out products of sums and their positive whole powers, at every depth.
    pub fn expand(&self) -> Formula {
        self.rewrite(|formula| multiply_out(&formula).unwrap_or(formula))
    }
}

fn multiply_out(formula: &Formula) -> Option<Formula> {
    let mut total = Formula::integer(1);
    for factor in formula.factors() {
        let (base, exponent) = factor.base_and_exponent();
        let (base, times) = match (base.node(), exponent.as_integer()) {
            (Node::Sum(_), Some(times @ 1..=64)) => (&base, times),
            _ => (factor, 1),
        };
        for _ in 0..times {
            if total.terms().len() * base.terms().len() > MAX_TERMS {
                return None;
            }
            let products =
                total.terms().iter().flat_map(|left| base.terms().iter().map(move |right| left * right));
            total = Formula::sum(products);
        }
    }
    Some(total)
}
