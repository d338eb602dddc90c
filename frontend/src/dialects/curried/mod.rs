//! What Funky and Lilac have in common: curried functions, definitions in any order, imports, and
//! evaluation that may be by need.

mod dump;
mod form;
mod kept;
mod link;
mod resolve;
mod translate;
pub mod tree;

pub use self::dump::{dump, listing};
pub use self::kept::Kept;
pub use self::translate::translate;

use self::link::Parse;
use self::tree::{Builtin, Program, Term};
use super::{Request, has_errors};
use crate::diagnostic::Diagnostic;
use crate::goal::Goal;
use crate::modules::Loader;

/// What sets the two languages apart, once they are parsed.
pub struct Rules {
    pub builtins: &'static [Builtin],
    pub truths: [&'static str; 2],
    /// If not, an unknown name is an error only when it is evaluated, and a definition may hide a
    /// built-in function.
    pub is_static: bool,
    /// What starts the message of an error that is found before the program runs.
    pub error_prefix: &'static str,
    /// What a file's name in an import may leave out.
    pub extension: &'static str,
    /// The support functions that give a value its first argument, and each later one.
    pub apply: [&'static str; 2],
}

impl Rules {
    fn library(&self, loader: &Loader) -> &'static [(&'static str, &'static str)] {
        if self.is_static { loader.library.funky } else { &[] }
    }

    fn report(&self, loader: &mut Loader, mut error: Diagnostic) {
        error.message.insert_str(0, self.error_prefix);
        loader.diagnostics.push(error);
    }
}

/// The program with its names resolved. The result of a file that is run is its `main`.
pub fn load(rules: &Rules, request: &Request, loader: &mut Loader, parse: Parse) -> Option<Program> {
    let mut program = link::link(rules, request, loader, parse)?;
    if program.result.is_none()
        && matches!(request.goal, Goal::Ir | Goal::IrOfEvaluation | Goal::IrWithExports)
    {
        let main = program.definitions_in(request.main().file).find(|each| &*each.name.name.text == "main");
        program.result = main.map(|main| Term::name(main.name.name.clone()));
    }
    let exported = (request.goal == Goal::Library).then_some(request.main().file);
    for error in resolve::resolve(rules, rules.library(loader), exported, &mut program) {
        rules.report(loader, error);
    }
    (!has_errors(loader)).then_some(program)
}
