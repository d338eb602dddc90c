//! Name resolution: from the syntax trees of all modules to one [`tree::Program`].
//!
//! It also removes what is only notation (`&&`, `assert`, operators and constructors as values), so
//! that the checker and the lowering see fewer forms.

mod annotation;
mod call;
mod components;
mod declaration;
mod expr;
mod intrinsic;
mod pattern;
mod scope;
mod statement;
pub mod tree;
mod unknown;

use std::mem;

use rustc_hash::{FxHashMap, FxHashSet};
use vec3_ir::table::Table;

use self::scope::{Exports, Key, Meaning, Namespace, Scope};
use self::tree::{Binding, BindingId, Expr, ExprKind, IfForm, Name, NodeId, Program, Statement, Symbol};
use crate::diagnostic::Diagnostic;
use crate::modules::{Library, Modules};
use crate::source::{Sources, Span};
use crate::syntax::ast::{ModuleId, Notation};

/// With `print_last`, the main module prints its last value unless that is `()`.
pub fn resolve(
    modules: &Modules,
    sources: &Sources,
    library: &Library,
    print_last: bool,
    diagnostics: &mut Vec<Diagnostic>,
) -> Program {
    let mut resolver = Resolver {
        modules,
        sources,
        library,
        diagnostics,
        program: Program::default(),
        nodes: Table::default(),
        prelude: built_in_operators(),
        exports: FxHashMap::default(),
        module: ModuleState::default(),
        functions: FxHashMap::default(),
        measuring: FxHashSet::default(),
        measurements: 0,
        references: Vec::new(),
    };
    for &module in &modules.prelude {
        resolver.run_module(module);
        resolver.prelude.extend(resolver.exports[&module].clone());
    }
    resolver.run_module(modules.main);
    let ends_in_value = modules
        .get(modules.main)
        .statements
        .last()
        .is_some_and(|last| matches!(last.kind, crate::syntax::ast::StatementKind::Expr(_)));
    if print_last
        && ends_in_value
        && let Some(Statement::Expr(value)) = resolver.program.statements.pop()
    {
        resolver.program.statements.push(Statement::Show(value));
    }
    resolver.program
}

fn built_in_operators() -> Exports {
    let key = |notation, symbol: &str| (Namespace::Operator(notation), Symbol::from(symbol));
    let mut operators = Exports::default();
    for (notation, table) in [(Notation::Infix, intrinsic::INFIX), (Notation::Prefix, intrinsic::PREFIX)] {
        operators.extend(
            table.iter().map(|&(symbol, meaning)| (key(notation, symbol), Meaning::Intrinsic(meaning))),
        );
    }
    operators.insert(key(Notation::Infix, "&&"), Meaning::ShortCircuit(IfForm::And));
    operators.insert(key(Notation::Infix, "||"), Meaning::ShortCircuit(IfForm::Or));
    operators
}

struct Resolver<'a> {
    modules: &'a Modules,
    sources: &'a Sources,
    library: &'a Library,
    diagnostics: &'a mut Vec<Diagnostic>,
    program: Program,
    nodes: Table<NodeId, ()>,
    prelude: Exports,
    /// For each module that has run.
    exports: FxHashMap<ModuleId, Exports>,
    module: ModuleState,
    /// The bindings whose value is a lambda, with its number of parameters.
    functions: FxHashMap<BindingId, usize>,
    /// The bindings whose value may depend on the length of a list.
    measuring: FxHashSet<BindingId>,
    /// Grows at each mention of a length.
    measurements: usize,
    /// Every variable mentioned so far, in order.
    references: Vec<BindingId>,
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
        for statement in &module.statements {
            let mut resolved = Vec::new();
            self.statement(statement, &mut resolved);
            self.program.statements.append(&mut resolved);
            self.module.type_variables.clear();
        }
        let finished = mem::replace(&mut self.module, importer);
        self.exports.insert(id, finished.exports);
    }

    fn report(&mut self, diagnostic: Diagnostic) {
        self.diagnostics.push(diagnostic);
    }

    fn node(&mut self, span: Span, kind: ExprKind) -> Expr {
        Expr { id: self.nodes.push(()), span, kind }
    }

    fn lookup(&self, namespace: Namespace, name: &Symbol) -> Option<Meaning> {
        let key = (namespace, name.clone());
        self.module.scope.get(&key).or_else(|| self.prelude.get(&key)).cloned()
    }

    fn define(&mut self, key: Key, meaning: Meaning) {
        let is_private = self.module.is_library && key.1.starts_with('_');
        if self.module.nesting == 0 && !is_private {
            self.module.exports.insert(key.clone(), meaning.clone());
        }
        self.module.scope.define(key, meaning);
    }

    fn new_binding(&mut self, name: Name) -> BindingId {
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
