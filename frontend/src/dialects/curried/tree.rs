//! The tree of a Funky or Lilac program. The parsers leave its names without a meaning.

use std::path::PathBuf;

use rustc_hash::{FxHashMap, FxHashSet};
use vec3_ir::id;
use vec3_ir::table::Table;

use crate::dialects::Unit;
use crate::source::{FileId, Span};
use crate::syntax::ast::{Literal, Name, Symbol, TypeExpr};

id!(BinderId, "v");

/// By their identities, with whether they are the library's, whose identities are bare names.
pub type Imported = FxHashMap<(bool, PathBuf), Unit>;

#[derive(Default)]
pub struct Module {
    pub name: Option<Symbol>,
    pub imports: Vec<Name>,
    pub types: Vec<DataType>,
    pub definitions: Vec<Definition>,
    /// The expression that an entry of a session ends with.
    pub result: Option<Term>,
}

/// All the modules as one. The file of a name's span tells which it is from.
#[derive(Default)]
pub struct Program {
    /// That of the main module.
    pub name: Option<Symbol>,
    pub imports: Imports,
    pub types: Vec<DataType>,
    pub definitions: Definitions,
    pub result: Option<Term>,
    pub binders: Table<BinderId, Binder>,
    /// The definitions that the result needs, at any depth.
    pub needed: FxHashSet<BinderId>,
    pub exports: Vec<Export>,
}

/// A definition that C can call. Each part is an `Integer`, a `Float`, a `Bool`, or else text.
pub struct Export {
    pub name: Symbol,
    pub binder: BinderId,
    pub parameters: Vec<Sort>,
    pub result: Sort,
}

#[derive(Default)]
pub struct Imports {
    /// What each file imports, in order. An entry of a session starts with the one before it.
    pub of: FxHashMap<FileId, Vec<FileId>>,
    pub libraries: FxHashSet<FileId>,
    pub files: Imported,
}

pub struct DataType {
    pub name: Name,
    pub parameters: Vec<Name>,
    pub constructors: Vec<(Use, Vec<TypeExpr>)>,
}

pub struct Binder {
    pub name: Name,
    pub constructor: Option<Constructor>,
    /// `Num`, `Bool` or `Any`, for each parameter and then for the value. Empty without static types.
    pub sorts: Vec<Sort>,
    pub may_hold_function: bool,
}

#[derive(Clone, Copy)]
pub struct Constructor {
    pub data: usize,
    pub variant: usize,
    /// Its number among all the program's constructors.
    pub tag: usize,
    pub fields: usize,
}

#[derive(Default)]
pub struct Definitions {
    pub all: Vec<Definition>,
    /// Each after those that it mentions.
    pub groups: Vec<Group>,
}

pub struct Group {
    pub members: Vec<usize>,
    pub is_recursive: bool,
    /// The members' mentions of what is bound beside them or further out.
    pub mentions: Vec<BinderId>,
    /// Whether a member mentions a built-in function that writes a value as text.
    pub writes: bool,
}

pub struct Definition {
    pub name: Use,
    /// All with one number of patterns. A plain value has one clause, without any.
    pub clauses: Vec<Clause>,
}

/// An equation, an alternative of a match, or a lambda.
pub struct Clause {
    pub patterns: Vec<Pattern>,
    pub locals: Definitions,
    /// Each with its guard.
    pub bodies: Vec<(Option<Term>, Term)>,
    pub span: Span,
}

pub enum Pattern {
    Wildcard,
    Variable(Use),
    Literal(Literal, Span),
    Constructor(Use, Vec<Pattern>),
}

pub struct Term {
    pub kind: Kind,
    pub span: Span,
}

pub enum Kind {
    Literal(Literal),
    Name(Use),
    /// Also an operator and its operands.
    Apply(Box<Term>, Vec<Term>),
    Lambda(Box<Clause>),
    /// The condition and the two branches.
    If(Box<[Term; 3]>),
    Match(Box<Term>, Vec<Clause>),
    Let(Definitions, Box<Term>),
}

pub struct Use {
    pub name: Name,
    pub meaning: Meaning,
}

#[derive(Clone, Copy)]
pub enum Meaning {
    Unknown,
    Binder(BinderId),
    Builtin(&'static Builtin),
}

pub struct Builtin {
    pub name: &'static str,
    pub action: Action,
    /// The parameters and then the result.
    pub signature: &'static [Sort],
}

#[derive(Clone, Copy)]
pub enum Action {
    /// Calls a support function.
    Call(&'static str),
    /// The same, with the names of the constructors as a last argument.
    Show(&'static str),
    /// Calls the first support function if an operand is known to be a number, else the second.
    Equate(&'static str, &'static str),
    /// Gives this truth value at once if the first operand has it.
    ShortCircuit(bool),
}

/// A part of a built-in function's type. Those that stand for several types stand for the same
/// one throughout a signature.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sort {
    Integer,
    Float,
    Bool,
    Text,
    Num,
    /// Any type but a function.
    Comparable,
    /// A number, a truth value or a string.
    Primitive,
    Any,
}

impl Builtin {
    pub const fn call(name: &'static str, function: &'static str, signature: &'static [Sort]) -> Builtin {
        Builtin { name, action: Action::Call(function), signature }
    }
}

impl Program {
    pub fn definitions_in(&self, file: FileId) -> impl Iterator<Item = &Definition> {
        self.definitions.all.iter().filter(move |definition| definition.name.name.span.file == file)
    }
}

impl Use {
    pub fn new(name: Name) -> Use {
        Use { name, meaning: Meaning::Unknown }
    }

    pub fn binder(&self) -> BinderId {
        match self.meaning {
            Meaning::Binder(binder) => binder,
            _ => unreachable!("the resolver has given this name a binder, or an error"),
        }
    }
}

impl Term {
    pub fn name(name: Name) -> Term {
        Term { span: name.span, kind: Kind::Name(Use::new(name)) }
    }

    pub fn literal((literal, span): (Literal, Span)) -> Term {
        Term { kind: Kind::Literal(literal), span }
    }

    /// `(f x) y` becomes `f x y`.
    pub fn apply(span: Span, function: Term, mut arguments: Vec<Term>) -> Term {
        let kind = match function.kind {
            _ if arguments.is_empty() => return function,
            Kind::Apply(head, mut earlier) => {
                earlier.append(&mut arguments);
                Kind::Apply(head, earlier)
            }
            _ => Kind::Apply(Box::new(function), arguments),
        };
        Term { kind, span }
    }

    pub fn infix(left: Term, operator: Name, right: Term) -> Term {
        Term::apply(left.span.to(right.span), Term::name(operator), vec![left, right])
    }
}

impl Clause {
    pub fn plain(span: Span, patterns: Vec<Pattern>, body: Term) -> Clause {
        Clause { patterns, locals: Definitions::default(), bodies: vec![(None, body)], span }
    }

    /// Whether all its guards may be false.
    pub fn may_decline(&self) -> bool {
        self.bodies.iter().all(|(guard, _)| guard.is_some())
    }

    pub fn has_only_variables(&self) -> bool {
        self.patterns.iter().all(|pattern| matches!(pattern, Pattern::Wildcard | Pattern::Variable(_)))
    }
}

impl Definition {
    pub fn arity(&self) -> usize {
        self.clauses[0].patterns.len()
    }
}

impl From<Vec<Definition>> for Definitions {
    fn from(all: Vec<Definition>) -> Self {
        Definitions { all, groups: Vec::new() }
    }
}

impl Imports {
    /// Of the things that several files call by one name, the one that `file` means: its own, or
    /// else the last that it imports. The library's come after all others.
    pub fn choose<T: Copy>(&self, file: FileId, candidates: &[(FileId, T)]) -> Option<T> {
        let defined_in = |file| candidates.iter().find(|(home, _)| *home == file).map(|&(_, found)| found);
        let (mut pending, mut seen, mut in_library) = (vec![file], FxHashSet::default(), None);
        while let Some(next) = pending.pop().filter(|_| candidates.len() > 1) {
            match defined_in(next) {
                _ if !seen.insert(next) => continue,
                Some(found) if next == file || !self.libraries.contains(&next) => return Some(found),
                found => in_library = in_library.or(found),
            }
            pending.extend(self.of.get(&next).into_iter().flatten());
        }
        in_library.or(candidates.last().map(|&(_, found)| found))
    }
}
