//! The parser as its callers see it: text in, a tree or messages out.

mod errors;
mod limits;
mod trees;

use super::ast::ModuleId;
use super::{ImportTarget, Importer, Operators, Parsed, dump_tree, parse};
use crate::source::{FileId, Span};

/// Knows `import list`, which is empty, and `import "plus.vec3"`, which defines `<+>`.
struct Modules;

impl Importer for Modules {
    fn import(&mut self, target: &ImportTarget, _: Span) -> Option<(ModuleId, Operators)> {
        match target {
            ImportTarget::Library(name) if name == "list" => Some((ModuleId(0), Operators::default())),
            ImportTarget::File(path) if path == "plus.vec3" => {
                Some((ModuleId(1), parsed("infixr 8 (<+>)\nlet (<+>) = f\n{ let (<%>) = g }").operators))
            }
            _ => None,
        }
    }
}

fn parsed(text: &str) -> Parsed {
    parse(FileId::default(), text, &Operators::builtin(), &mut Modules)
}

/// Each diagnostic as `line: message`.
fn messages(text: &str) -> Vec<String> {
    let line = |span: Span| text[..span.start as usize].matches('\n').count() + 1;
    parsed(text).diagnostics.iter().map(|error| format!("{}: {}", line(error.span), error.message)).collect()
}

/// Checks that each program parses to its tree, with `; ` between statements.
#[track_caller]
fn assert_trees(cases: &[(&str, &str)]) {
    for (text, tree) in cases {
        assert_eq!(messages(text), [""; 0], "{text}");
        assert_eq!(dump_tree(&parsed(text).statements).trim_end().replace('\n', "; "), *tree, "{text}");
    }
}
