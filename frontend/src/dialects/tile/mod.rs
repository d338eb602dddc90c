//! The tile language: lazy lines and grids, in a sequence of assignments.

mod lexer;
mod parser;
mod translate;
mod tree;
mod types;

use rustc_hash::FxHashSet;

use self::translate::{Meaning, Scope, Translator};
use self::tree::{Kind, Node};
use self::types::Type;
use super::emit::At;
use super::{Dialect, Memory, Request, Translation};
use crate::diagnostic::Diagnostic;
use crate::goal::Goal;
use crate::modules::Loader;
use crate::source::FileId;

pub const DIALECT: Dialect = Dialect {
    lexicon: &lexer::LEXICON,
    support: &["number", "tile", "tile_picture", "tile_library"],
    parse_entry: |text| parser::parse(FileId::default(), text).map(drop),
    translate,
};

/// The top-level scope that a session's entries share.
#[derive(Default)]
pub struct Globals {
    scope: Scope,
    /// How many Vec3 names have been made.
    names: usize,
}

fn translate(request: &Request, loader: &mut Loader) -> Option<Translation> {
    let file = request.main().file;
    let parsed = parser::parse(file, &loader.sources.file(file).text);
    let nodes = parsed.map_err(|error| loader.diagnostics.push(*error)).ok()?;
    if request.goal == Goal::Tree {
        return Some(Translation::Listing(nodes.iter().map(|node| node.dump() + "\n").collect()));
    }
    let (mut translator, mut statements) = (Translator::new(request.memory.tile.names), Vec::new());
    translator.enter_top_level(request.memory.tile.scope.clone(), &nodes, &mut statements);
    let result = translator.statements(&nodes, &mut statements);
    loader.diagnostics.extend(translator.errors.drain(..).chain(translator.warnings.0.drain(..)));
    match request.goal {
        Goal::Types => return Some(Translation::Listing(list_types(&translator, &nodes))),
        Goal::LastType => {
            return Some(Translation::Listing(result.map(|(_, ty)| ty.to_string()).unwrap_or_default()));
        }
        Goal::Ir if result.is_none() => {
            loader.diagnostics.push(Diagnostic::warning(
                request.start(),
                "this program has no value, so it prints nothing",
            ));
        }
        _ => {}
    }
    // An entry that assigns is quiet, since its value may well be endless.
    let is_assignment = nodes.last().is_some_and(|last| matches!(last.kind, Kind::Assign(_)));
    let is_shown = !matches!(request.goal, Goal::Entry { echo } if !echo || is_assignment);
    statements.extend(result.map(|(value, _)| {
        let at = At(value.span);
        at.run(if is_shown { at.support("tile_picture.show", [value]) } else { value })
    }));
    let names =
        translator.scopes.iter().flat_map(|scope| scope.keys()).map(|name| name.to_string()).collect();
    let tile = Globals { scope: translator.scopes.pop().unwrap_or_default(), names: translator.names };
    let statements = translator.inputs.into_iter().chain(statements).collect();
    Some(Translation::Program {
        statements,
        exports: Vec::new(),
        memory: Memory { names, tile, ..Memory::default() },
    })
}

fn list_types(translator: &Translator, statements: &[Node]) -> String {
    let mut names = Vec::new();
    for statement in statements {
        statement.assigned(&mut names);
        if let Kind::Proc { name, .. } = &statement.kind {
            names.push(name);
        }
    }
    let mut seen = FxHashSet::default();
    let lines = names.into_iter().filter(|name| seen.insert(&name.text)).map(|name| {
        let ty = match translator.look_up(&name.text) {
            Some(Meaning::Variable(variable)) => variable.ty.unwrap_or(Type::ANY),
            _ => Type::FUNCTION,
        };
        format!("{}: {ty}\n", name.text)
    });
    lines.collect()
}
