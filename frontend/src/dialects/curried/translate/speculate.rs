//! Twins on machine integers, for strict functions that only do arithmetic.
//!
//! A `number.Number` takes three words and a reference count, which costs `fib` more than ten times
//! its time. So a call whose arguments are small first tries a twin in which every value is an `int`,
//! and a truth value 0 or 1. The twin gives up where a result would not be small or the program would
//! fail. Funky is pure, so the general function can then start again. That calls no twin of its own
//! group, and thus repeats the work only once.

use rustc_hash::FxHashMap;

use super::{Form, Translator, convert};
use crate::dialects::curried::tree::{
    Action, BinderId, Clause, Definition, Definitions, Kind, Meaning, Pattern, Sort, Term,
};
use crate::dialects::emit::{At, small};
use crate::syntax::ast::{Expr, ExprKind, Literal, Name, Statement, Symbol};

const GIVE_UP: &str = "small.GIVE_UP";

/// The Vec3 name of each function's twin.
pub(super) type Twins = FxHashMap<BinderId, Symbol>;

/// Names for results, each of which must be small for the twin to go on.
type Steps = Vec<(Symbol, Expr)>;

struct Twin<'t, 'a> {
    translator: &'t mut Translator<'a>,
    variables: FxHashMap<BinderId, Symbol>,
}

impl Translator<'_> {
    /// The twins of a group, if each member can have one.
    pub(super) fn twins(&mut self, group: &[&Definition]) -> Option<Statement> {
        let is_arithmetic = |member: &&Definition| match &self.program.binders[member.name.binder()].sorts[..]
        {
            [parameters @ .., Sort::Num | Sort::Bool] => {
                !parameters.is_empty() && parameters.iter().all(|&sort| sort == Sort::Num)
            }
            _ => false,
        };
        if self.is_lazy || !group.iter().all(is_arithmetic) {
            return None;
        }
        for member in group {
            let name = self.fresh(&member.name.name.text);
            self.twins.insert(member.name.binder(), name);
        }
        let mut twin = Twin { translator: self, variables: FxHashMap::default() };
        let members: Option<Vec<_>> = group.iter().map(|member| twin.function(member)).collect();
        if members.is_none() {
            group.iter().for_each(|member| drop(self.twins.remove(&member.name.binder())));
        }
        Some(At(group[0].name.name.span).recursive(members?))
    }

    /// Hides the general function behind one that tries the twin first.
    pub(super) fn gate(&mut self, function: &Definition) -> Statement {
        let (at, binder) = (At(function.name.name.span), function.name.binder());
        let (place, result) = (self.places[binder].clone(), self.fresh("x"));
        let parameters: Vec<_> = place.parameters.iter().map(|_| self.fresh("x")).collect();
        let smalls: Vec<_> = parameters.iter().map(|_| self.fresh("x")).collect();
        let narrowed = parameters.iter().map(|name| at.support("small.narrowed", [at.variable(name)]));
        let attempt = at.call(at.variable(&self.twins[&binder]), smalls.iter().map(|name| at.variable(name)));
        let attempt = finish(smalls.into_iter().zip(narrowed).collect(), attempt);
        let found = match self.program.binders[binder].sorts.last() {
            Some(Sort::Bool) => convert(is_one(at.variable(&result)), Form::Truth, place.form),
            _ => convert(at.support("number.Small", [at.variable(&result)]), Form::Number, place.form),
        };
        let general = at.call(at.variable(&place.name), parameters.iter().map(|name| at.variable(name)));
        let choice = at.choice(at.support("number.isSmall", [at.variable(&result)]), found, general);
        let parameters = parameters.into_iter().map(|name| (name, Form::Number.ty()));
        let lambda =
            at.lambda(parameters, place.form.ty(), at.block(vec![at.bind(&result, attempt)], choice));
        self.places[binder].name = self.fresh(&function.name.name.text);
        at.bind(&self.places[binder].name, lambda)
    }
}

fn finish(steps: Steps, value: Expr) -> Expr {
    steps.into_iter().rfold(value, |rest, (name, step)| {
        let at = At(step.span);
        at.block(
            vec![at.bind(&name, step)],
            at.choice(at.support("small.fits", [at.variable(&name)]), rest, at.member(GIVE_UP)),
        )
    })
}

fn is_one(value: Expr) -> Expr {
    At(value.span).support("small.isOne", [value])
}

fn constant(at: At, literal: &Literal) -> Option<Expr> {
    Some(at.literal(Literal::Int(if let Literal::Bool(truth) = literal {
        i64::from(*truth)
    } else {
        small(literal)?
    })))
}

/// Each method gives nothing where a twin cannot do what the term does.
impl Twin<'_, '_> {
    fn function(&mut self, function: &Definition) -> Option<(Name, Expr)> {
        let (span, text) = (function.name.name.span, self.translator.twins[&function.name.binder()].clone());
        let parameters: Vec<_> = (0..function.arity()).map(|_| self.translator.fresh("n")).collect();
        let body = self.clauses(&function.clauses, &parameters)?;
        Some((
            Name { text, span },
            At(span).lambda(parameters.into_iter().map(|name| (name, "int")), "int", body),
        ))
    }

    fn clauses(&mut self, clauses: &[Clause], subjects: &[Symbol]) -> Option<Expr> {
        clauses.iter().try_rfold(At(clauses[0].span).member(GIVE_UP), |rest, clause| {
            let (at, mut tests) = (At(clause.span), Vec::new());
            for (pattern, subject) in clause.patterns.iter().zip(subjects) {
                match pattern {
                    Pattern::Wildcard => {}
                    Pattern::Variable(name) => drop(self.variables.insert(name.binder(), subject.clone())),
                    Pattern::Literal(literal, _) => {
                        tests.push(at.infix("==", at.variable(subject), constant(at, literal)?))
                    }
                    Pattern::Constructor(..) => return None,
                }
            }
            match tests.into_iter().reduce(|left, right| at.infix("&&", left, right)) {
                None => self.guards(clause, rest),
                Some(test) if !clause.may_decline() => {
                    Some(at.choice(test, self.guards(clause, at.member(GIVE_UP))?, rest))
                }
                Some(_) => None,
            }
        })
    }

    fn guards(&mut self, clause: &Clause, declined: Expr) -> Option<Expr> {
        let steps = self.locals(&clause.locals)?;
        let chain = clause.bodies.iter().try_rfold(declined, |rest, (guard, body)| match guard {
            Some(guard) => self.tail(body).and_then(|body| self.choice(guard, body, rest)),
            None => self.tail(body),
        });
        Some(finish(steps, chain?))
    }

    fn locals(&mut self, definitions: &Definitions) -> Option<Steps> {
        let mut steps = Vec::new();
        for group in &definitions.groups {
            let definition = &definitions.all[group.members[0]];
            if group.is_recursive || definition.arity() > 0 {
                return None;
            }
            if self.translator.program.needed.contains(&definition.name.binder()) {
                let name = self.translator.fresh(&definition.name.name.text);
                steps.push((name.clone(), self.clauses(&definition.clauses, &[])?));
                self.variables.insert(definition.name.binder(), name);
            }
        }
        Some(steps)
    }

    fn choice(&mut self, condition: &Term, then: Expr, otherwise: Expr) -> Option<Expr> {
        let mut steps = Vec::new();
        let test = match self.comparison(condition, &mut steps) {
            Some(test) => test?,
            None => is_one(self.value(condition, &mut steps)?),
        };
        Some(finish(steps, At(condition.span).choice(test, then, otherwise)))
    }

    /// Nothing at all, if the term is no comparison.
    fn comparison(&mut self, term: &Term, steps: &mut Steps) -> Option<Option<Expr>> {
        let Kind::Apply(function, operands) = &term.kind else { return None };
        let (Kind::Name(operator), [left, right]) = (&function.kind, &operands[..]) else { return None };
        let operator = &*operator.name.text;
        let mut compare =
            || Some(At(term.span).infix(operator, self.value(left, steps)?, self.value(right, steps)?));
        ["==", "!=", "<", "<=", ">", ">="].contains(&operator).then(&mut compare)
    }

    /// An expression that is sure to be small.
    fn value(&mut self, term: &Term, steps: &mut Steps) -> Option<Expr> {
        let value = self.operation(term, steps)?;
        if matches!(value.kind, ExprKind::Literal(_) | ExprKind::Name(_)) {
            return Some(value);
        }
        let name = self.translator.fresh("x");
        steps.push((name.clone(), value));
        Some(At(term.span).variable(&name))
    }

    /// As `operation`, with the steps inside.
    fn tail(&mut self, term: &Term) -> Option<Expr> {
        let mut steps = Vec::new();
        let value = self.operation(term, &mut steps)?;
        Some(finish(steps, value))
    }

    /// An expression that is the term's value if it is small.
    fn operation(&mut self, term: &Term, steps: &mut Steps) -> Option<Expr> {
        let at = At(term.span);
        match &term.kind {
            Kind::Literal(literal) => constant(at, literal),
            Kind::Lambda(_) => None,
            Kind::Name(name) => self.call(at, name.meaning, &[], steps),
            Kind::Apply(function, arguments) => match (self.comparison(term, steps), &function.kind) {
                (Some(test), _) => Some(at.choice(test?, at.int(1), at.int(0))),
                (None, Kind::Name(name)) => self.call(at, name.meaning, arguments, steps),
                _ => None,
            },
            Kind::If(parts) => {
                let (then, otherwise) = (self.tail(&parts[1])?, self.tail(&parts[2])?);
                self.choice(&parts[0], then, otherwise)
            }
            Kind::Match(subject, clauses) => {
                let (subject, name) = (self.value(subject, steps)?, self.translator.fresh("x"));
                Some(at.block(vec![at.bind(&name, subject)], self.clauses(clauses, &[name])?))
            }
            Kind::Let(definitions, body) => Some(finish(self.locals(definitions)?, self.tail(body)?)),
        }
    }

    fn call(&mut self, at: At, callee: Meaning, arguments: &[Term], steps: &mut Steps) -> Option<Expr> {
        let callee = match (callee, arguments) {
            (Meaning::Builtin(builtin), [first, second])
                if let Action::ShortCircuit(decided) = builtin.action =>
            {
                let (early, second) = (at.int(decided.into()), self.tail(second)?);
                return if decided {
                    self.choice(first, early, second)
                } else {
                    self.choice(first, second, early)
                };
            }
            (Meaning::Builtin(builtin), _) => at.member(match (builtin.name, arguments.len()) {
                ("fail" | "undefined", _) => return Some(at.member(GIVE_UP)),
                ("+", 2) => "small.add",
                ("-", 2) => "small.subtract",
                ("*", 2) => "small.multiply",
                ("/", 2) => "small.quotient",
                ("%", 2) => "small.modulo",
                ("negate", 1) => "small.negate",
                _ => return None,
            }),
            (Meaning::Binder(binder), []) if let Some(variable) = self.variables.get(&binder) => {
                return Some(at.variable(variable));
            }
            (Meaning::Binder(binder), _) => {
                match (&self.translator.places[binder], self.translator.twins.get(&binder)) {
                    (place, _) if place.parameters.len() != arguments.len() => return None,
                    (_, Some(twin)) => at.variable(twin),
                    (place, None) if arguments.is_empty() && place.form == Form::Number => {
                        return Some(at.support("small.narrowed", [at.variable(&place.name)]));
                    }
                    _ => return None,
                }
            }
            (Meaning::Unknown, _) => return None,
        };
        Some(
            at.call(
                callee,
                arguments.iter().map(|each| self.value(each, steps)).collect::<Option<Vec<_>>>()?,
            ),
        )
    }
}
