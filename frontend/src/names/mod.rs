//! Name resolution: from the syntax trees of all modules to one [`tree::Program`].
//!
//! It also removes what is only notation (`&&`, `assert`, operators and constructors as values), so
//! that the checker and the lowering see fewer forms.

mod annotation;
pub mod c_names;
mod call;
mod components;
mod declaration;
mod export;
mod expr;
pub mod focus;
mod habits;
mod intrinsic;
mod pattern;
mod scope;
mod statement;
pub mod tree;
mod unknown;

use std::mem;

use rustc_hash::{FxHashMap, FxHashSet};
use vec3_ir::table::Table;

pub use self::components::components;
use self::focus::Focus;
use self::scope::{Defined, Exports, Namespace, Scope};
pub use self::scope::{Mark, Meaning};
use self::tree::{Binding, BindingId, Expr, ExprKind, IfForm, Name, NodeId, Program, Statement, Symbol};
use crate::diagnostic::Diagnostic;
use crate::modules::{Library, Modules};
use crate::source::{Sources, Span};
use crate::syntax::ast::{self, ModuleId, Notation, StatementKind};

/// What the main module says of its own results.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Echo {
    Nothing,
    /// Prints its last value unless that is `()`.
    LastValue,
    /// Prints its last value, and each name that it defines, with their types.
    Everything,
}

/// All that has been resolved so far. Each main module goes on in the scope that the last one left.
#[derive(Default)]
pub struct Resolution {
    pub program: Program,
    /// Set while an editor asks about a place.
    pub focus: Option<Focus>,
    nodes: Table<NodeId, ()>,
    prelude: Exports,
    /// The prelude's private names, which the rest of the library may use.
    internals: Exports,
    exports: FxHashMap<ModuleId, Exports>,
    main_scope: Scope,
    functions: FxHashMap<BindingId, usize>,
    measuring: FxHashSet<BindingId>,
}

/// The texts that are being resolved.
#[derive(Clone, Copy)]
pub struct Input<'a> {
    pub modules: &'a Modules,
    pub sources: &'a Sources,
    pub library: &'a Library,
}

impl Resolution {
    fn resolver<'a>(&'a mut self, input: Input<'a>, diagnostics: &'a mut Vec<Diagnostic>) -> Resolver<'a> {
        let Input { modules, sources, library } = input;
        let Resolution { program, focus, nodes, prelude, internals, exports, functions, measuring, .. } =
            self;
        let (module, measurements, references, immediate) = Default::default();
        Resolver {
            modules,
            sources,
            library,
            diagnostics,
            program,
            focus,
            nodes,
            prelude,
            internals,
            exports,
            module,
            functions,
            measuring,
            measurements,
            references,
            immediate,
        }
    }

    pub fn resolve_prelude(&mut self, input: Input, diagnostics: &mut Vec<Diagnostic>) {
        self.prelude = built_in_operators();
        let mut resolver = self.resolver(input, diagnostics);
        for &module in &input.modules.prelude {
            resolver.run_module(module);
            resolver.prelude.extend(resolver.exports[&module].clone());
        }
    }

    /// Replaces the program's statements by those of `main` and of the modules that it runs first.
    pub fn resolve_main(
        &mut self,
        input: Input,
        main: ModuleId,
        echo: Echo,
        diagnostics: &mut Vec<Diagnostic>,
    ) {
        let scope = mem::take(&mut self.main_scope);
        let mut resolver = self.resolver(input, diagnostics);
        resolver.module.scope = scope;
        resolver.module.is_library = input.sources.file(input.modules.get(main).file).is_library;
        resolver.program.statements.clear();
        let statements = &input.modules.get(main).statements;
        for statement in statements {
            let first = resolver.program.bindings.next_id();
            resolver.top_level(statement);
            if echo == Echo::Everything && !matches!(statement.kind, StatementKind::Import { .. }) {
                let defined = resolver.program.bindings.ids_from(first);
                let own: Vec<_> =
                    defined.filter(|&binding| resolver.program.bindings[binding].is_top_level).collect();
                resolver.program.statements.extend(own.into_iter().map(Statement::Announce));
            }
        }
        if echo != Echo::Nothing
            && statements.last().is_some_and(|last| matches!(last.kind, StatementKind::Expr(_)))
            && let Some(Statement::Expr(value)) = resolver.program.statements.pop()
        {
            resolver.program.statements.push(Statement::Show { value, with_type: echo == Echo::Everything });
        }
        resolver.resolve_exports(&input.modules.get(main).exports);
        resolver.mention_subjects();
        resolver.program.mentions = resolver.references;
        self.main_scope = resolver.module.scope;
    }

    pub fn resolve_dynamic(&mut self, input: Input, module: ModuleId, diagnostics: &mut Vec<Diagnostic>) {
        let representation = self.program.data.next_id();
        self.resolver(input, diagnostics).run_module(module);
        let functions =
            self.exports[&module].iter().filter_map(|((_, name), defined)| match &defined.meaning {
                Meaning::Variable(binding) => Some((name.clone(), *binding)),
                _ => None,
            });
        self.program.dynamic = Some(tree::Dynamic { representation, functions: functions.collect() });
    }

    pub fn mark(&self) -> Mark {
        self.main_scope.mark()
    }

    /// Undoes a main module, and forgets the modules from `first_module` on.
    pub fn restore(&mut self, mark: Mark, first_module: usize) {
        self.main_scope.restore(mark);
        self.exports.retain(|module, _| module.0 < first_module);
    }
}

fn built_in_operators() -> Exports {
    let key = |notation, symbol: &str| (Namespace::Operator(notation), Symbol::from(symbol));
    let built_in = |meaning| Defined { meaning, origin: None };
    let mut operators = Exports::default();
    for (notation, table) in [(Notation::Infix, intrinsic::INFIX), (Notation::Prefix, intrinsic::PREFIX)] {
        operators.extend(
            table
                .iter()
                .map(|&(symbol, meaning)| (key(notation, symbol), built_in(Meaning::Intrinsic(meaning)))),
        );
    }
    operators.insert(key(Notation::Infix, "&&"), built_in(Meaning::ShortCircuit(IfForm::And)));
    operators.insert(key(Notation::Infix, "||"), built_in(Meaning::ShortCircuit(IfForm::Or)));
    operators
}

struct Resolver<'a> {
    modules: &'a Modules,
    sources: &'a Sources,
    library: &'a Library,
    diagnostics: &'a mut Vec<Diagnostic>,
    program: &'a mut Program,
    focus: &'a mut Option<Focus>,
    nodes: &'a mut Table<NodeId, ()>,
    prelude: &'a mut Exports,
    internals: &'a mut Exports,
    /// For each module that has run.
    exports: &'a mut FxHashMap<ModuleId, Exports>,
    module: ModuleState,
    /// The bindings whose value is a lambda, with its number of parameters.
    functions: &'a mut FxHashMap<BindingId, usize>,
    /// The bindings whose value may depend on the length of a list.
    measuring: &'a mut FxHashSet<BindingId>,
    /// Grows at each mention of a length.
    measurements: usize,
    /// Every variable mentioned so far, in order.
    references: Vec<BindingId>,
    /// Those of them that no finished lambda or `${ }` encloses.
    immediate: Vec<BindingId>,
}

#[derive(Default)]
struct ModuleState {
    scope: Scope,
    exports: Exports,
    is_library: bool,
    /// How many blocks, functions and loops enclose the current point.
    nesting: usize,
    /// The type variables in scope, oldest first.
    type_variables: Vec<BindingId>,
    /// The plain `let`s whose right side encloses the current point.
    defining: Vec<Name>,
}

impl Resolver<'_> {
    /// Appends the module's statements to the program, unless it has run before.
    fn run_module(&mut self, id: ModuleId) {
        if self.exports.contains_key(&id) {
            return;
        }
        let module = self.modules.get(id);
        let is_library = self.sources.file(module.file).is_library;
        let importer = mem::replace(&mut self.module, ModuleState { is_library, ..ModuleState::default() });
        module.statements.iter().for_each(|statement| self.top_level(statement));
        let finished = mem::replace(&mut self.module, importer);
        if self.modules.prelude.contains(&id) {
            let private = finished.scope.keys().filter(|key| key.1.starts_with('_'));
            self.internals
                .extend(private.filter_map(|key| Some((key.clone(), finished.scope.get(key)?.clone()))));
        }
        self.exports.insert(id, finished.exports);
    }

    /// The library's definitions are put aside, so that only those that are reached cost anything.
    fn top_level(&mut self, statement: &ast::Statement) {
        let first_reference = self.references.len();
        let mut resolved = Vec::new();
        self.statement(statement, &mut resolved);
        self.module.type_variables.clear();
        for mut statement in resolved {
            if let Statement::Define(definition) = &mut statement {
                definition.mentions = self.references[first_reference..].into();
            }
            match statement {
                Statement::Define(definition) if self.module.is_library => self.program.put_aside(definition),
                _ => self.program.statements.push(statement),
            }
        }
        if self.module.is_library {
            self.references.truncate(first_reference);
        }
    }

    fn report(&mut self, diagnostic: Diagnostic) {
        self.diagnostics.push(diagnostic);
    }

    fn node(&mut self, span: Span, kind: ExprKind) -> Expr {
        Expr { id: self.nodes.push(()), span, kind }
    }

    fn lookup(&self, namespace: Namespace, name: &Symbol) -> Option<Meaning> {
        self.defined(namespace, None, name).map(|defined| defined.meaning.clone())
    }

    /// Among a module's names, or else those in scope.
    fn defined(&self, namespace: Namespace, module: Option<ModuleId>, name: &Symbol) -> Option<&Defined> {
        let key = (namespace, name.clone());
        if let Some(module) = module {
            return self.exports[&module].get(&key);
        }
        let internal = || self.internals.get(&key).filter(|_| self.module.is_library);
        self.module.scope.get(&key).or_else(|| self.prelude.get(&key)).or_else(internal)
    }

    fn define(&mut self, namespace: Namespace, name: &Name, meaning: Meaning) {
        let (key, defined) = ((namespace, name.text.clone()), Defined { meaning, origin: Some(name.span) });
        self.note_definition(name, &defined);
        let is_private = self.module.is_library && name.text.starts_with('_');
        if self.module.nesting == 0 && !is_private {
            self.module.exports.insert(key.clone(), defined.clone());
        }
        self.module.scope.define(key, defined);
    }

    fn new_binding(&mut self, mut name: Name) -> BindingId {
        if let Some((shown, _)) = name.text.split_once(ast::NAME_SUFFIX) {
            name.text = shown.into();
        }
        self.program.bindings.push(Binding { name, is_top_level: self.module.nesting == 0 })
    }

    /// Runs `resolve` in a scope of its own.
    fn nested<T>(&mut self, resolve: impl FnOnce(&mut Self) -> T) -> T {
        let mark = self.module.scope.mark();
        self.module.nesting += 1;
        let result = resolve(self);
        self.module.nesting -= 1;
        self.module.scope.restore(mark);
        result
    }

    /// Also says whether what was resolved may depend on the length of a list.
    fn measured<T>(&mut self, resolve: impl FnOnce(&mut Self) -> T) -> (T, bool) {
        let before = self.measurements;
        let result = resolve(self);
        (result, self.measurements != before)
    }
}
