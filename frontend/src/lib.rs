//! Vec3's front end: from text to the upper IR.
//!
//! `syntax` parses, `modules` follows imports, `names` resolves, `check` infers types with the
//! solver in `types`, and `lower` writes an IR function for each instance that the program reaches.
//! It reads files only through [`Files`], and gives its errors back as data.

#![forbid(unsafe_code)]

mod check;
pub mod diagnostic;
mod lower;
mod modules;
mod names;
pub mod render;
pub mod source;
pub mod syntax;
mod types;
mod wording;

pub use modules::{File, Files, Library};
use vec3_ir::high;

use crate::diagnostic::Diagnostic;
use crate::source::Sources;

/// The last step to take.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Goal {
    /// The main file's syntax tree, as text.
    Tree,
    /// Each top-level name of the main file with its type, as text, and the IR.
    Types,
    Ir,
    /// The IR of a program that also prints its last value.
    IrOfEvaluation,
}

/// What a goal did not ask for, or an error prevented, stays empty.
#[derive(Default)]
pub struct Output {
    pub sources: Sources,
    /// In the order of their places.
    pub diagnostics: Vec<Diagnostic>,
    pub listing: String,
    pub program: Option<high::Program>,
}

/// Needs a large stack: a long chain of operators is a deep tree.
pub fn compile(main: File, library: &Library, files: &dyn Files, goal: Goal) -> Output {
    let mut output = Output::default();
    run_steps(main, library, files, goal, &mut output);
    output.diagnostics.sort_by_key(|diagnostic| (diagnostic.span.file, diagnostic.span.start));
    output
}

fn run_steps(main: File, library: &Library, files: &dyn Files, goal: Goal, output: &mut Output) {
    let Output { sources, diagnostics, listing, program: ir } = output;
    let has_errors = |diagnostics: &[Diagnostic]| diagnostics.iter().any(Diagnostic::is_error);

    let modules = modules::load(main, library, files, sources, diagnostics);
    // A statement that did not parse is missing, and would set off false errors.
    if has_errors(diagnostics) {
        return;
    }
    let main = modules.get(modules.main);
    if goal == Goal::Tree {
        *listing = syntax::dump_tree(&main.statements);
        return;
    }

    let program = names::resolve(&modules, sources, library, goal == Goal::IrOfEvaluation, diagnostics);
    let mut checker = check::check(&program, sources);
    diagnostics.append(&mut checker.diagnostics);
    if has_errors(diagnostics) {
        return;
    }
    if goal == Goal::Types {
        let own = program
            .bindings
            .iter()
            .filter(|(_, binding)| binding.is_top_level && binding.name.span.file == main.file);
        for (id, binding) in own {
            let name = &binding.name.text;
            let name = if name.starts_with(|c: char| c.is_alphabetic() || c == '_') {
                name.to_string()
            } else {
                format!("({name})")
            };
            listing.extend(checker.show_binding(id).map(|ty| format!("{name}: {ty}\n")));
        }
    }

    match lower::lower(&program, sources, checker) {
        Ok(lowered) => *ir = Some(lowered),
        Err(errors) => diagnostics.extend(errors),
    }
}
