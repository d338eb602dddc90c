//! Lilac: dynamically typed, curried and lazy.

mod lexer;
mod parser;

use super::curried::tree::Sort::{Any, Bool};
use super::curried::tree::{Action, Builtin, Kind, Meaning, Term, Use};
use super::curried::{self, Rules};
use super::{Dialect, Request, Translation};
use crate::goal::Goal;
use crate::modules::Loader;
use crate::source::FileId;
use crate::syntax::ast::{Literal, Name};

pub const DIALECT: Dialect = Dialect {
    lexicon: &lexer::LEXICON,
    support: &["number", "value", "lilac"],
    parse_entry: |text| parser::parse(FileId::default(), text, true).map(drop),
    translate,
};

const RULES: Rules = Rules {
    builtins: BUILTINS,
    truths: lexer::LEXICON.truths,
    is_static: false,
    error_prefix: "SyntaxError: ",
    extension: "lilac",
    apply: ["lilac.apply", "lilac.applyResult"],
};

const BUILTINS: &[Builtin] = &[
    Builtin { name: "&&", action: Action::ShortCircuit(false), signature: &[Bool; 3] },
    Builtin { name: "||", action: Action::ShortCircuit(true), signature: &[Bool; 3] },
    Builtin::call("!", "lilac.opposite", &[Bool; 2]),
    Builtin::call("=", "lilac.same", &[Any, Any, Bool]),
    Builtin::call("!=", "lilac.different", &[Any, Any, Bool]),
    Builtin::call("<", "lilac.below", &[Any, Any, Bool]),
    Builtin::call("<=", "lilac.notAbove", &[Any, Any, Bool]),
    Builtin::call(">", "lilac.above", &[Any, Any, Bool]),
    Builtin::call(">=", "lilac.notBelow", &[Any, Any, Bool]),
    Builtin::call("+", "lilac.plus", &[Any; 3]),
    Builtin::call("-", "lilac.minus", &[Any; 3]),
    Builtin::call("*", "lilac.times", &[Any; 3]),
    Builtin::call("/", "lilac.over", &[Any; 3]),
    Builtin::call("%", "lilac.remainder", &[Any; 3]),
    Builtin::call(parser::NEGATE, "lilac.negative", &[Any; 2]),
    Builtin::call("print", "lilac.show", &[Any; 2]),
    Builtin::call("length", "lilac.length", &[Any; 2]),
];

fn translate(request: &Request, loader: &mut Loader) -> Option<Translation> {
    if request.goal == Goal::Tree {
        return curried::dump(&RULES, request, loader, &mut parser::parse);
    }
    let mut program = curried::load(&RULES, request, loader, &mut parser::parse)?;
    match request.goal {
        Goal::Types => {
            let lines = program.definitions_in(request.main().file).map(|definition| {
                let ty = if definition.arity() > 0 {
                    "function"
                } else {
                    evident_type(&definition.clauses[0].bodies[0].1)
                };
                format!("{}: {ty}\n", definition.name.name.text)
            });
            return Some(Translation::Listing(lines.collect()));
        }
        Goal::LastType => {
            return Some(Translation::Listing(program.result.as_ref().map_or("", evident_type).to_owned()));
        }
        Goal::Ir => drop(
            program.result.get_or_insert(Term::name(Name { text: "main".into(), span: request.start() })),
        ),
        _ => {}
    }
    let is_main = |result: &Term| matches!(&result.kind, Kind::Name(own) if &*own.name.text == "main");
    let is_shown =
        |result| request.is_interactive() && !is_main(result) && builtin_called(result) != Some("print");
    let finish = if program.result.as_ref().is_some_and(is_shown) { "lilac.show" } else { "value.force" };
    Some(curried::translate(&RULES, request, &program, Action::Call(finish)))
}

fn builtin_called(term: &Term) -> Option<&'static str> {
    let Kind::Apply(function, _) = &term.kind else { return None };
    if let Kind::Name(Use { meaning: Meaning::Builtin(builtin), .. }) = function.kind {
        Some(builtin.name)
    } else {
        None
    }
}

/// As much of a term's type as shows without running it.
fn evident_type(term: &Term) -> &'static str {
    match (&term.kind, builtin_called(term)) {
        (Kind::Literal(Literal::Text(_)), _) => "string",
        (Kind::Literal(Literal::Bool(_)), _)
        | (_, Some("&&" | "||" | "!" | "=" | "!=" | "<" | "<=" | ">" | ">=")) => "boolean",
        (Kind::Literal(_), _) | (_, Some("-" | "*" | "/" | "%" | parser::NEGATE | "length")) => "number",
        (Kind::Lambda(_), _) => "function",
        (Kind::Let(_, body), _) => evident_type(body),
        _ => "any",
    }
}
