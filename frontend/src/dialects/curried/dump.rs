//! A module as text, with one S-expression for each equation.

use super::Rules;
use super::link::Parse;
use super::tree::{Clause, Definition, Kind, Module, Pattern, Term};
use crate::dialects::{Request, Translation, bracket, show_literal};
use crate::modules::Loader;
use crate::syntax::ast::{TypeExpr, TypeExprKind};

pub fn dump(rules: &Rules, request: &Request, loader: &mut Loader, parse: Parse) -> Option<Translation> {
    let file = request.main().file;
    let parsed = parse(file, &loader.sources.file(file).text, request.is_interactive());
    let module = parsed.map_err(|error| rules.report(loader, *error)).ok()?;
    Some(Translation::Listing(listing(rules, &module)))
}

pub fn listing(rules: &Rules, module: &Module) -> String {
    let imports = module.imports.iter().map(|import| format!("(import {:?})", import.text));
    let types = module.types.iter().map(|data| {
        let name = bracket(&data.name.text, data.parameters.iter().map(|name| name.text.to_string()));
        let constructors =
            data.constructors.iter().map(|(own, fields)| bracket(&own.name.text, fields.iter().map(ty)));
        bracket("newtype", [name].into_iter().chain(constructors))
    });
    let lines = imports.chain(types).chain(rules.equations(&module.definitions));
    let lines = lines.chain(module.result.iter().map(|result| rules.term(result)));
    lines.map(|line| line + "\n").collect()
}

fn ty(written: &TypeExpr) -> String {
    match &written.kind {
        TypeExprKind::Named { path, arguments } if arguments.is_empty() => path.name.text.to_string(),
        TypeExprKind::Named { path, arguments } => bracket(&path.name.text, arguments.iter().map(ty)),
        TypeExprKind::Function { parameters, result } => {
            bracket("->", parameters.iter().chain([&**result]).map(ty))
        }
        _ => unreachable!("Funky writes no other types"),
    }
}

impl Rules {
    fn equations(&self, definitions: &[Definition]) -> Vec<String> {
        let equations = |definition: &Definition| {
            let head = format!("define {}", definition.name.name.text);
            definition.clauses.iter().map(|clause| self.clause(&head, clause)).collect::<Vec<_>>()
        };
        definitions.iter().flat_map(equations).collect()
    }

    fn clause(&self, head: &str, clause: &Clause) -> String {
        let patterns = clause.patterns.iter().map(|pattern| self.pattern(pattern));
        let bodies = clause.bodies.iter().map(|(guard, body)| match guard {
            Some(guard) => bracket("given", [self.term(guard), self.term(body)]),
            None => self.term(body),
        });
        let locals =
            (!clause.locals.all.is_empty()).then(|| bracket("with", self.equations(&clause.locals.all)));
        bracket(head, patterns.chain(bodies).chain(locals))
    }

    fn pattern(&self, pattern: &Pattern) -> String {
        match pattern {
            Pattern::Wildcard => "_".to_owned(),
            Pattern::Variable(own) => own.name.text.to_string(),
            Pattern::Literal(literal, _) => show_literal(literal, self.truths),
            Pattern::Constructor(own, fields) => {
                bracket(&own.name.text, fields.iter().map(|field| self.pattern(field)))
            }
        }
    }

    fn term(&self, term: &Term) -> String {
        match &term.kind {
            Kind::Literal(literal) => show_literal(literal, self.truths),
            Kind::Name(own) => own.name.text.to_string(),
            Kind::Apply(function, arguments) => {
                bracket(&self.term(function), arguments.iter().map(|each| self.term(each)))
            }
            Kind::Lambda(clause) => self.clause(if self.is_static { "lambda" } else { "fn" }, clause),
            Kind::If(parts) => {
                bracket(if self.is_static { "if" } else { "?" }, parts.iter().map(|part| self.term(part)))
            }
            Kind::Match(subject, clauses) => {
                let alternatives = clauses.iter().map(|clause| self.clause("on", clause));
                bracket("match", [self.term(subject)].into_iter().chain(alternatives))
            }
            Kind::Let(definitions, body) => {
                bracket("let", self.equations(&definitions.all).into_iter().chain([self.term(body)]))
            }
        }
    }
}
