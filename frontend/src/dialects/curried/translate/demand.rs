//! Finds the argument that a function needs before it does anything else.
//!
//! By need, its caller can compute that one at once and save the delayed value. Nothing can tell the
//! difference: not the order of two failures, nor that of Lilac's `print`.

use super::{Form, Translator};
use crate::dialects::curried::tree::{Action, BinderId, Clause, Kind, Meaning, Pattern, Term};

impl Translator<'_> {
    /// The number of that parameter, given the function's first clause.
    pub(super) fn first_parameter_needed(&self, clause: &Clause) -> Option<usize> {
        let mut patterns = clause.patterns.iter();
        if !clause.has_only_variables() {
            return patterns.position(|pattern| !matches!(pattern, Pattern::Wildcard | Pattern::Variable(_)));
        }
        let (guard, body) = &clause.bodies[0];
        let needed = self.first_needed(guard.as_ref().unwrap_or(body))?;
        patterns.position(|pattern| matches!(pattern, Pattern::Variable(own) if own.binder() == needed))
    }

    fn first_needed(&self, term: &Term) -> Option<BinderId> {
        match &term.kind {
            Kind::If(parts) => self.first_needed(&parts[0]),
            Kind::Let(_, body) => self.first_needed(body),
            Kind::Match(subject, clauses) if !clauses[0].has_only_variables() => self.first_needed(subject),
            Kind::Apply(function, arguments) => {
                let Kind::Name(name) = &function.kind else { return None };
                let (parameters, _) =
                    self.signature(name.meaning).filter(|(takes, _)| takes.len() == arguments.len())?;
                let evaluated = match name.meaning {
                    Meaning::Builtin(builtin) if matches!(builtin.action, Action::ShortCircuit(_)) => {
                        &arguments[..1]
                    }
                    _ => arguments,
                };
                let mut pairs = evaluated.iter().zip(parameters);
                let first = pairs.find(|(argument, form)| {
                    *form != Form::Delayed && !matches!(argument.kind, Kind::Literal(_))
                });
                self.first_needed(first?.0)
            }
            Kind::Name(name) if let Meaning::Binder(binder) = name.meaning => Some(binder),
            _ => None,
        }
    }
}
