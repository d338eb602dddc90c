//! Clauses become a chain of tests, which look at a delayed value only as far as a pattern needs.
//!
//! A `value.Data` has a tag and two slots. The fields beyond the first two hang from the second
//! slot: `T a b c` is `Data(tag, a, Data(tag, b, c))`.

use super::{Form, Translator, convert, literal};
use crate::dialects::curried::tree::{BinderId, Clause, Pattern};
use crate::dialects::emit::At;
use crate::syntax::ast::{Expr, Statement};

pub(super) fn construct(at: At, tag: usize, mut fields: Vec<Expr>) -> Expr {
    fields.resize_with(fields.len().max(2), || at.member("value.No"));
    let slots =
        fields.into_iter().rev().reduce(|rest, field| at.support("value.Data", [at.int(tag), field, rest]));
    slots.expect("there are two slots")
}

/// What a clause's patterns ask of the values, and the names that they bind.
#[derive(Default)]
struct Demands {
    tests: Vec<Expr>,
    bindings: Vec<Statement>,
}

impl Translator<'_> {
    pub(super) fn clauses(
        &mut self,
        clauses: &[Clause],
        subjects: &[BinderId],
        wanted: Form,
        unmatched: Expr,
    ) -> Expr {
        let (whole, mut rest, mut continuations) = (At(clauses[0].span), unmatched, Vec::new());
        for clause in clauses.iter().rev() {
            let (at, mut demands) = (At(clause.span), Demands::default());
            for (pattern, &subject) in clause.patterns.iter().zip(subjects) {
                let place = &self.places[subject];
                self.pattern(pattern, at.variable(&place.name), place.form, &mut demands);
            }
            let Demands { tests, mut bindings } = demands;
            bindings.extend(self.definitions(&clause.locals));
            let test = tests.into_iter().reduce(|left, right| at.infix("&&", left, right));
            let mut declined = None;
            if test.is_some() && clause.may_decline() {
                // Two paths lead to the later clauses, and to copy those would grow exponentially.
                let name = &self.fresh("later");
                continuations.push(at.bind(name, at.lambda([], wanted.ty(), rest)));
                rest = at.call(at.variable(name), []);
                declined = Some(rest.clone());
            }
            rest = match test {
                Some(test) => {
                    at.choice(test, at.block(bindings, self.guards(clause, wanted, declined)), rest)
                }
                None => at.block(bindings, self.guards(clause, wanted, Some(rest))),
            };
        }
        whole.block(continuations, rest)
    }

    fn guards(&mut self, clause: &Clause, wanted: Form, declined: Option<Expr>) -> Expr {
        let chain = clause.bodies.iter().rfold(declined, |rest, (guard, term)| {
            let body = self.term(term, wanted);
            match guard {
                Some(guard) => Some(At(term.span).choice(self.term(guard, Form::Truth), body, rest?)),
                None => Some(body),
            }
        });
        chain.expect("a clause has a body without a guard, or somewhere to go on")
    }

    fn pattern(&mut self, pattern: &Pattern, value: Expr, form: Form, demands: &mut Demands) {
        match pattern {
            Pattern::Wildcard => {}
            Pattern::Variable(name) => {
                let binder = name.binder();
                let own = if self.is_lazy { form } else { self.form_of(binder, 0) };
                self.places[binder].form = own;
                demands
                    .bindings
                    .push(At(name.name.span).bind(&self.places[binder].name, convert(value, form, own)));
            }
            Pattern::Literal(constant, span) => {
                let (constant, own) = literal(At(*span), constant);
                let function = match own {
                    Form::Number => "number.equal",
                    Form::Truth => "value.sameTruth",
                    _ => "value.sameText",
                };
                demands.tests.push(At(*span).support(function, [convert(value, form, own), constant]));
            }
            Pattern::Constructor(name, fields) => {
                let (at, mut slots) = (At(name.name.span), convert(value, form, Form::Boxed));
                let tag = self.constructor(name.binder()).expect("only a constructor has a capital").tag;
                demands.tests.push(at.support("value.hasTag", [slots.clone(), at.int(tag)]));
                for (index, field) in fields.iter().enumerate() {
                    let is_last = index > 0 && index + 1 == fields.len();
                    let value =
                        if is_last { slots.clone() } else { at.support("value.first", [slots.clone()]) };
                    self.pattern(field, value, self.stored(), demands);
                    slots = at.support("value.second", [slots]);
                }
            }
        }
    }
}
