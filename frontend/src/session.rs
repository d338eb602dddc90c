//! The front end's steps in order, for one main file after another.
//!
//! Each entry is checked and lowered as a program of its own, with only what it reaches of the
//! library and of the entries before it. So the time for an entry does not grow with the session.

use std::mem;
use std::path::Path;

use vec3_ir::high;

use crate::diagnostic::Diagnostic;
use crate::dialects::{History, Loaded};
use crate::goal::Goal;
use crate::language::Language;
use crate::modules::{File, Files, Library, Loader, Modules};
use crate::names::tree::{BindingId, Kept, Statement};
use crate::names::{Echo, Input, Mark, Resolution};
use crate::source::{FileId, Sources};
use crate::syntax::ast::{ModuleId, StatementKind};
use crate::syntax::{self, ImportTarget, Importer, Operators};
use crate::{check, lower};

/// What a goal did not ask for, or an error prevented, stays empty.
#[derive(Default)]
pub struct Compiled {
    /// In the order of their places.
    pub diagnostics: Vec<Diagnostic>,
    pub listing: String,
    pub program: Option<high::Program>,
}

pub struct Session {
    pub(crate) library: &'static Library,
    pub(crate) sources: Sources,
    pub(crate) modules: Modules,
    pub(crate) names: Resolution,
    pub(crate) operators: Operators,
    /// The state that the last accepted entry left: its scope, and the number of modules.
    accepted: (Mark, usize),
    pending: Option<Pending>,
    /// That of the main files to come.
    pub language: Language,
    /// Whether Funky is evaluated by need.
    pub is_lazy: bool,
    pub(crate) history: History,
}

/// What the last entry would add to the session.
struct Pending {
    main: ModuleId,
    kept: Vec<(BindingId, Kept)>,
    generic: Vec<bool>,
    /// Set for a dialect's entry.
    history: Option<History>,
}

pub(crate) struct NoFiles;

impl Files for NoFiles {
    fn read(&self, _: &Path) -> Result<File, String> {
        Err("the library imports no files".to_owned())
    }

    fn has(&self, _: &Path) -> bool {
        false
    }
}

impl Session {
    pub fn new(library: &'static Library) -> Self {
        let (mut sources, mut modules, mut names) = <(Sources, Modules, Resolution)>::default();
        let mut loader = Loader::new(library, &NoFiles, &mut sources, &mut modules);
        loader.load_prelude();
        let mut diagnostics = loader.diagnostics;
        names.resolve_prelude(Input { modules: &modules, sources: &sources, library }, &mut diagnostics);
        if let Some(first) = diagnostics.first() {
            panic!("the prelude is faulty: {}", crate::render::render(first, &sources, false));
        }
        let (operators, accepted) = (modules.operators.clone(), (names.mark(), modules.all().len()));
        let (pending, language, is_lazy, history) = Default::default();
        Session { library, sources, modules, names, operators, accepted, pending, language, is_lazy, history }
    }

    pub fn sources(&self) -> &Sources {
        &self.sources
    }

    /// Needs a large stack: a long chain of operators is a deep tree.
    pub fn compile(&mut self, main: File, files: &dyn Files, goal: Goal) -> Compiled {
        self.discard();
        let mut compiled = Compiled::default();
        let (dialect, is_lazy) = (self.language.dialect(), self.is_lazy);
        let load = |loader: &mut Loader, operators: &Operators, history: &History| match dialect {
            Some(dialect) => dialect.load(main, history, goal, is_lazy, loader),
            None => Some(Loaded::Module(loader.load_main(main, operators), None)),
        };
        self.run_steps(load, files, goal, &mut compiled);
        compiled.diagnostics.sort_by_key(|diagnostic| (diagnostic.span.file, diagnostic.span.start));
        compiled
    }

    /// An entry that is library code, and so may name primitives. It adds nothing to the session.
    pub fn compile_library(&mut self, name: &'static str, text: &str) -> Compiled {
        self.discard();
        let (mut compiled, goal) = (Compiled::default(), Goal::Entry { echo: false });
        self.run_steps(
            |loader, _, _| Some(Loaded::Module(loader.load_library(name, text), None)),
            &NoFiles,
            goal,
            &mut compiled,
        );
        self.discard();
        compiled
    }

    fn run_steps(
        &mut self,
        load: impl FnOnce(&mut Loader, &Operators, &History) -> Option<Loaded>,
        files: &dyn Files,
        goal: Goal,
        compiled: &mut Compiled,
    ) {
        let Compiled { diagnostics, listing, program: ir } = compiled;
        let has_errors = |diagnostics: &[Diagnostic]| diagnostics.iter().any(Diagnostic::is_error);

        let mut loader = Loader::new(self.library, files, &mut self.sources, &mut self.modules);
        let loaded = load(&mut loader, &self.operators, &self.history);
        *diagnostics = loader.diagnostics;
        let (main, history) = match loaded {
            Some(Loaded::Module(main, history)) => (main, history),
            Some(Loaded::Listing(text)) => return *listing = text,
            None => return,
        };
        // A statement that did not parse is missing, and would set off false errors.
        if has_errors(diagnostics) {
            return;
        }
        self.names.program.is_translated = history.is_some();
        let echo = match goal {
            _ if history.is_some() => Echo::Nothing,
            Goal::Tree => return *listing = syntax::dump_tree(&self.modules.get(main).statements),
            Goal::IrOfEvaluation | Goal::LastType => Echo::LastValue,
            Goal::Entry { echo: true } => Echo::Everything,
            _ => Echo::Nothing,
        };
        self.resolve(main, echo, diagnostics);

        let program = &self.names.program;
        let mut checker = check::check(program, &self.sources, matches!(goal, Goal::Entry { .. }));
        diagnostics.append(&mut checker.diagnostics);
        if has_errors(diagnostics) {
            return;
        }
        if let (Goal::LastType, Some(Statement::Show { value, .. })) = (goal, program.statements.last()) {
            return *listing = checker.show_node(value.id);
        }
        if goal == Goal::Types {
            let file = self.modules.get(main).file;
            for (id, binding) in
                program.bindings.iter().filter(|(_, own)| own.is_top_level && own.name.span.file == file)
            {
                listing
                    .extend(checker.show_binding(id).map(|ty| format!("{}: {ty}\n", binding.shown_name())));
            }
        }

        let is_generic = |statement: &Statement| matches!(statement, Statement::Define(definition) if checker.is_generic(definition.members[0].binding));
        let generic = program.statements.iter().map(is_generic).collect();
        if let Some((lowered, kept)) = lower::lower(program, &self.sources, checker, goal, diagnostics) {
            (*ir, self.pending) = (Some(lowered), Some(Pending { main, kept, generic, history }));
        }
    }

    pub(crate) fn resolve(&mut self, main: ModuleId, echo: Echo, diagnostics: &mut Vec<Diagnostic>) {
        let input = Input { modules: &self.modules, sources: &self.sources, library: self.library };
        self.names.resolve_main(input, main, echo, diagnostics);
        if self.names.program.uses_any && self.names.program.dynamic.is_none() {
            let mut loader = Loader::new(self.library, &NoFiles, &mut self.sources, &mut self.modules);
            let module = loader.load_library("dynamic", self.library.dynamic);
            diagnostics.append(&mut loader.diagnostics);
            let input = Input { modules: &self.modules, sources: &self.sources, library: self.library };
            self.names.resolve_dynamic(input, module, diagnostics);
        }
    }

    /// Makes the last entry, which has run to its end, a part of the session. Says whether it left
    /// any values, which may point into its code.
    pub fn accept(&mut self) -> bool {
        let Some(Pending { main, kept, generic, history }) = self.pending.take() else { return false };
        if let Some(history) = history {
            self.history = history;
        }
        let has_values = !kept.is_empty();
        let program = &mut self.names.program;
        program.kept.extend(kept);
        for (statement, is_generic) in mem::take(&mut program.statements).into_iter().zip(generic) {
            if let (Statement::Define(definition), true) = (statement, is_generic) {
                program.put_aside(definition);
            }
        }
        let main = self.modules.get(main);
        for statement in &main.statements {
            if let StatementKind::Import { module, alias: None } = statement.kind {
                self.operators.extend(&self.modules.get(module).operators);
            }
        }
        self.operators.extend(&main.operators);
        self.accepted = (self.names.mark(), self.modules.all().len());
        has_values
    }

    /// Undoes whatever has been compiled since the last accepted entry.
    pub fn discard(&mut self) {
        self.pending = None;
        if self.modules.all().len() > self.accepted.1 {
            self.names.restore(self.accepted.0, self.accepted.1);
            self.modules.forget_from(self.accepted.1);
        }
    }

    /// Whether the text stops in the middle of a statement, and has no other syntax error.
    pub fn is_unfinished(&self, text: &str) -> bool {
        struct Later;
        impl Importer for Later {
            fn import(&mut self, _: &ImportTarget, _: crate::source::Span) -> Option<(ModuleId, Operators)> {
                None
            }
        }
        if let Some(dialect) = self.language.dialect() {
            return dialect.is_unfinished(text);
        }
        let parsed = syntax::parse(FileId::default(), text, &self.operators, &mut Later);
        let mut errors = parsed.diagnostics.iter().filter(|diagnostic| diagnostic.is_error()).peekable();
        errors.peek().is_some() && errors.all(|error| error.wants_more)
    }
}
