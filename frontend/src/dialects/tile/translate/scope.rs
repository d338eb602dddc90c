//! The tile language's variables and procs.
//!
//! Each scope has its own copy of every variable that it assigns to, which starts from the value
//! outside. An assignment is a Vec3 `let` that shadows the last. A scope's procs exist from its
//! start and see its variables as they are at the call, so those come as hidden arguments.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Translator, VALUE};
use crate::diagnostic::Diagnostic;
use crate::dialects::emit::{At, unique};
use crate::dialects::tile::tree::{Kind, Node};
use crate::dialects::tile::types::Type;
use crate::dialects::unknown_name;
use crate::syntax::ast::{Expr, ExprKind, Name, Statement, Symbol};

/// The library's procs: name, number of parameters, support function and result.
const LIBRARY: &[(&str, usize, &str, Type)] = &[
    ("width", 1, "tile_library.width", Type::NUMERIC),
    ("length", 1, "tile_library.width", Type::NUMERIC),
    ("height", 1, "tile_library.height", Type::NUMERIC),
    ("scale", 2, "tile_library.scaled", Type::GRID),
    ("mirrorX", 1, "tile_library.mirroredX", Type::GRID),
    ("mirrorY", 1, "tile_library.mirroredY", Type::GRID),
    ("transpose", 1, "tile_library.transposed", Type::GRID),
    ("rotate", 2, "tile_library.rotated", Type::GRID),
    ("overlay", 4, "tile_library.overlaid", Type::GRID),
    ("floor", 1, "tile_library.roundedDown", Type::NUMERIC),
    ("abs", 1, "tile_library.magnitude", Type::NUMERIC),
    ("sqrt", 1, "tile_library.squareRoot", Type::NUMERIC),
    ("min", 2, "tile_library.least", Type::NUMERIC),
    ("max", 2, "tile_library.greatest", Type::NUMERIC),
];

/// Looking for a likely fix is linear, so a file of nothing but errors must not do it for each.
const MAX_ERRORS: usize = 100;

pub type Scope = FxHashMap<Symbol, Meaning>;

#[derive(Clone)]
pub enum Meaning {
    Variable(Variable),
    Proc(Proc),
}

#[derive(Clone)]
pub struct Variable {
    pub name: Symbol,
    /// That of the first value assigned to it.
    pub ty: Option<Type>,
    /// Whether it surely has a value here.
    pub is_set: bool,
}

#[derive(Clone)]
pub struct Proc {
    /// A Vec3 name, or the path of a support function.
    function: Symbol,
    hidden: Rc<[Symbol]>,
    pub arity: usize,
    pub result: Type,
}

impl Proc {
    pub fn call(&self, at: At, arguments: impl IntoIterator<Item = Expr>) -> Expr {
        let callee =
            if self.function.contains('.') { at.member(&self.function) } else { at.variable(&self.function) };
        at.call(callee, self.hidden.iter().map(|name| at.variable(name)).chain(arguments))
    }

    fn value(&self, at: At, name: &str) -> Expr {
        let list = unique("arguments", 0);
        let item = |index| {
            at.expr(ExprKind::Index { subject: Box::new(at.variable(&list)), index: Box::new(at.int(index)) })
        };
        let run =
            at.lambda([(list.clone(), "[tile.Value]")], VALUE, self.call(at, (0..self.arity).map(item)));
        at.support("tile.Proc", [at.text(name), at.int(self.arity), run])
    }
}

pub fn library() -> Scope {
    let entry = |&(name, arity, function, result): &(&str, _, &str, _)| {
        (name.into(), Meaning::Proc(Proc { function: function.into(), hidden: Rc::new([]), arity, result }))
    };
    LIBRARY.iter().map(entry).collect()
}

impl Translator {
    pub fn look_up(&self, name: &Symbol) -> Option<&Meaning> {
        self.scopes.iter().rev().find_map(|scope| scope.get(name))
    }

    /// A variable that the innermost scope assigns to.
    pub fn own(&mut self, name: &Symbol) -> Option<&mut Variable> {
        if let Meaning::Variable(variable) = self.scopes.last_mut()?.get_mut(name)? {
            Some(variable)
        } else {
            None
        }
    }

    pub fn read(&mut self, name: &Name) -> (Expr, Type) {
        let at = At(name.span);
        match self.look_up(&name.text) {
            Some(Meaning::Proc(proc)) => (proc.value(at, &name.text), Type::FUNCTION),
            Some(Meaning::Variable(Variable { name: own, ty, is_set })) => {
                let value = at.variable(own);
                (
                    if *is_set { value } else { at.support("tile.assigned", [value, at.text(&name.text)]) },
                    ty.unwrap_or(Type::ANY),
                )
            }
            None => {
                if self.errors.len() < MAX_ERRORS {
                    let known = self.scopes.iter().flat_map(|scope| scope.keys()).map(|known| &**known);
                    self.errors.push(unknown_name("name", name, known));
                }
                (at.member("tile.Unset"), Type::ANY)
            }
        }
    }

    fn declare(&mut self, scope: &mut Scope, name: &Name, meaning: Meaning) {
        if scope.insert(name.text.clone(), meaning).is_some() {
            let message = format!("`{}` has another meaning in this scope", name.text);
            self.errors.push(
                Diagnostic::error(name.span, message).help("a proc or a parameter needs a name of its own"),
            );
        }
    }

    /// Enters the scope of these statements, and gives the Vec3 names of its parameters.
    pub fn enter(
        &mut self,
        parameters: &[(&Name, Type)],
        statements: &[Node],
        out: &mut Vec<Statement>,
    ) -> Vec<Symbol> {
        let (mut scope, mut names) = (Scope::default(), Vec::new());
        for &(name, ty) in parameters {
            let variable = Variable { name: self.fresh(&name.text), ty: Some(ty), is_set: true };
            names.push(variable.name.clone());
            self.declare(&mut scope, name, Meaning::Variable(variable));
        }
        self.open(scope, statements, out);
        names
    }

    /// Goes on in the scope that a session's earlier entries left. Any name may get a meaning of another type.
    pub fn enter_top_level(&mut self, earlier: Scope, statements: &[Node], out: &mut Vec<Statement>) {
        let mut scope = earlier.clone();
        self.scopes.push(earlier);
        for statement in statements {
            let mut assigned = Vec::new();
            statement.assigned(&mut assigned);
            for name in assigned {
                match scope.get_mut(&name.text) {
                    Some(Meaning::Variable(variable)) => variable.ty = None,
                    _ => drop(scope.remove(&name.text)),
                }
            }
            if let Kind::Proc { name, .. } = &statement.kind {
                scope.remove(&name.text);
            }
        }
        self.open(scope, statements, out);
    }

    fn open(&mut self, mut scope: Scope, statements: &[Node], out: &mut Vec<Statement>) {
        let mut assigned = Vec::new();
        statements.iter().for_each(|statement| statement.assigned(&mut assigned));
        for name in assigned {
            if !scope.contains_key(&name.text) {
                let at = At(name.span);
                let (initial, is_set) = match self.look_up(&name.text) {
                    Some(Meaning::Variable(outer)) => (at.variable(&outer.name), outer.is_set),
                    Some(Meaning::Proc(proc)) => (proc.value(at, &name.text), true),
                    None => (at.member("tile.Unset"), false),
                };
                let variable = Variable { name: self.fresh(&name.text), ty: None, is_set };
                out.push(at.bind(&variable.name, initial));
                scope.insert(name.text.clone(), Meaning::Variable(variable));
            }
        }
        self.procs(scope, statements, out);
    }

    fn procs(&mut self, mut scope: Scope, statements: &[Node], out: &mut Vec<Statement>) {
        let procs = statements.iter().filter_map(|statement| match &statement.kind {
            Kind::Proc { name, parameters } => Some((name, parameters, &statement.parts[0])),
            _ => None,
        });
        let (mut hidden, mut seen) = (Vec::new(), FxHashSet::default());
        for (_, parameters, body) in procs.clone() {
            body.each_name(&mut |name| match scope.get(name) {
                _ if parameters.iter().any(|parameter| parameter.text == *name) => {}
                Some(Meaning::Variable(variable)) => hidden.push(variable.name.clone()),
                // One of an earlier entry.
                Some(Meaning::Proc(proc)) => hidden.extend(proc.hidden.iter().cloned()),
                None => {}
            });
        }
        hidden.retain(|name| seen.insert(name.clone()));
        let (hidden, mut functions): (Rc<[Symbol]>, _) = (hidden.into(), Vec::new());
        for (name, parameters, _) in procs.clone() {
            let function = self.fresh(&name.text);
            functions.push(Name { text: function.clone(), span: name.span });
            let proc = Proc { function, hidden: hidden.clone(), arity: parameters.len(), result: Type::ANY };
            self.declare(&mut scope, name, Meaning::Proc(proc));
        }
        self.scopes.push(scope);
        let Some(at) = functions.first().map(|first| At(first.span)) else { return };
        let bodies = procs.map(|(name, parameters, body)| {
            let parameters: Vec<_> = parameters.iter().map(|parameter| (parameter, Type::ANY)).collect();
            let (names, (body, _)) = self.block(&parameters, body);
            At(name.span).lambda(hidden.iter().cloned().chain(names).map(|name| (name, VALUE)), VALUE, body)
        });
        out.push(at.recursive(functions.into_iter().zip(bodies)));
    }
}
