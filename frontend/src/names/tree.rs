//! The resolved tree: one program, all its modules joined, with every name tied to its meaning.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;
use vec3_ir::id;
use vec3_ir::table::Table;
use vec3_runtime::Storage;

pub use super::intrinsic::{Arithmetic, Intrinsic, Ordering, TypeTest};
pub use crate::declared::{Annotation, BindingId, Contents, DataId, DataType, Suspension, Variant};
use crate::source::Span;
pub use crate::syntax::ast::{Literal, Name, Symbol};
use crate::types::{Concrete, Effects};

id!(
    /// An expression or a pattern, for tables of types.
    NodeId,
    "n"
);

#[derive(Default)]
pub struct Program {
    pub bindings: Table<BindingId, Binding>,
    pub data: Table<DataId, DataType>,
    /// What is to run now.
    pub statements: Vec<Statement>,
    /// What the main file gives to C.
    pub exports: Vec<Export>,
    /// The variables that `statements` mention.
    pub mentions: Vec<BindingId>,
    /// The generic definitions of the library and of a session's earlier entries, each after those
    /// that it mentions.
    dormant: Vec<Definition>,
    dormant_places: FxHashMap<BindingId, usize>,
    /// The other values of a session's earlier entries.
    pub kept: FxHashMap<BindingId, Kept>,
    /// Whether it comes from a dialect, whose messages must name no function that is written in Vec3.
    pub is_translated: bool,
    /// Whether the type `any` has been written anywhere.
    pub uses_any: bool,
    /// The library's implementation of `any`, once that is needed.
    pub dynamic: Option<Dynamic>,
}

pub struct Export {
    pub name: Name,
    pub doc: Option<String>,
    pub binding: BindingId,
    /// A mention of the binding, which has the type that C sees.
    pub value: Expr,
    /// Their names, as far as it is written as a lambda.
    pub parameters: Vec<Option<Symbol>>,
    /// Whether the types of its parameters are written out.
    pub is_declared: bool,
}

pub struct Dynamic {
    /// The data type that a value of type `any` really has.
    pub representation: DataId,
    pub functions: FxHashMap<Symbol, BindingId>,
}

/// A value that outlives the program that computed it.
pub struct Kept {
    pub ty: Concrete,
    pub effects: Effects,
    pub storage: Storage,
}

/// What the statements need of the past.
pub struct Reached<'a> {
    pub definitions: Vec<&'a Definition>,
    pub kept: Vec<(BindingId, &'a Kept)>,
}

pub struct Binding {
    pub name: Name,
    /// Bound by a statement of a module itself, so once in a run.
    pub is_top_level: bool,
}

impl Binding {
    /// With the brackets that an operator has in a `let`.
    pub fn shown_name(&self) -> String {
        let text = &self.name.text;
        if text.starts_with(|c: char| c.is_alphabetic() || c == '_') {
            text.to_string()
        } else {
            format!("({text})")
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Constructor {
    pub data: DataId,
    pub variant: usize,
}

impl Program {
    pub fn put_aside(&mut self, definition: Definition) {
        self.dormant_places
            .extend(definition.members.iter().map(|member| (member.binding, self.dormant.len())));
        self.dormant.push(definition);
    }

    pub fn is_dormant(&self, binding: BindingId) -> bool {
        self.dormant_places.contains_key(&binding)
    }

    pub fn reached(&self) -> Reached<'_> {
        let (mut places, mut kept) = (BTreeSet::new(), BTreeMap::new());
        let mut pending = self.mentions.clone();
        pending.extend(self.dynamic.iter().flat_map(|dynamic| dynamic.functions.values()));
        while let Some(binding) = pending.pop() {
            kept.extend(self.kept.get(&binding).map(|value| (binding, value)));
            if let Some(&place) = self.dormant_places.get(&binding).filter(|&&place| places.insert(place)) {
                pending.extend(self.dormant[place].mentions.iter());
            }
        }
        let definitions = places.into_iter().map(|place| &self.dormant[place]).collect();
        Reached { definitions, kept: kept.into_iter().collect() }
    }

    pub fn variant(&self, constructor: Constructor) -> &Variant {
        &self.data[constructor.data].variants[constructor.variant]
    }
}

pub enum Statement {
    Expr(Expr),
    /// Prints the value unless it is `()`.
    Show {
        value: Expr,
        with_type: bool,
    },
    /// Prints a name that has just been defined, with its type and its value.
    Announce(BindingId),
    /// A `let` that takes its value apart, which is never generic.
    Destructure {
        pattern: Pattern,
        value: Expr,
    },
    Define(Definition),
}

/// One named value, or several that mention each other.
#[derive(Default)]
pub struct Definition {
    pub members: Vec<Member>,
    pub is_recursive: bool,
    /// The type variables that its annotations introduce.
    pub type_variables: Vec<BindingId>,
    /// At the top level, the variables that it mentions.
    pub mentions: Box<[BindingId]>,
}

impl Definition {
    /// Whether it is recursive though not all its members are functions.
    pub fn is_knot(&self) -> bool {
        self.is_recursive
            && !self.members.iter().all(|member| matches!(member.value.kind, ExprKind::Lambda(_)))
    }
}

pub struct Member {
    pub binding: BindingId,
    pub annotation: Option<Annotation>,
    pub value: Expr,
}

pub struct Expr {
    pub id: NodeId,
    pub span: Span,
    pub kind: ExprKind,
}

pub enum ExprKind {
    /// Stands where an error has been reported; holds the parts that can still be checked.
    Error(Vec<Expr>),
    Literal(Literal),
    Interpolation(Vec<Expr>),
    Variable(BindingId),
    /// With as many arguments as it takes.
    Intrinsic(Intrinsic, Vec<Expr>),
    /// With one argument for each field.
    Construct(Constructor, Vec<Expr>),
    Call {
        callee: Box<Expr>,
        arguments: Vec<Expr>,
    },
    Lambda(Box<Lambda>),
    If(Box<If>),
    Match(Box<Match>),
    Block {
        statements: Vec<Statement>,
        value: Box<Expr>,
    },
    Tuple(Vec<Expr>),
    List(Vec<Expr>),
    Comprehension {
        element: Box<Expr>,
        clauses: Vec<Clause>,
    },
    /// The fields are in the order written.
    Record {
        base: Option<Box<Expr>>,
        fields: Vec<(Name, Expr)>,
    },
    Field {
        record: Box<Expr>,
        name: Name,
    },
    Index {
        subject: Box<Expr>,
        index: Box<Expr>,
    },
    Slice {
        subject: Box<Expr>,
        start: Option<Box<Expr>>,
        end: Option<Box<Expr>>,
    },
    Cast {
        value: Box<Expr>,
        target: Annotation,
    },
    /// A value that must widen to a written type.
    Annotated {
        value: Box<Expr>,
        annotation: Annotation,
    },
    Loop(Box<Loop>),
}

impl Expr {
    /// The value of a whole-number literal, with or without a minus sign.
    pub fn constant_int(&self) -> Option<i64> {
        match &self.kind {
            ExprKind::Literal(Literal::Int(value)) => Some(*value),
            ExprKind::Intrinsic(Intrinsic::Negate, operand) => operand[0].constant_int()?.checked_neg(),
            _ => None,
        }
    }

    pub fn written_lambda(&self) -> &Lambda {
        let ExprKind::Lambda(lambda) = &self.kind else { unreachable!("the library writes a lambda here") };
        lambda
    }

    /// Whether evaluating it only puts values together, so that it cannot fail or have an effect.
    pub fn is_value(&self) -> bool {
        match &self.kind {
            ExprKind::Literal(_) | ExprKind::Variable(_) | ExprKind::Lambda(_) => true,
            ExprKind::Construct(_, parts) | ExprKind::Tuple(parts) | ExprKind::List(parts) => {
                parts.iter().all(Expr::is_value)
            }
            ExprKind::Record { base: None, fields } => fields.iter().all(|(_, field)| field.is_value()),
            _ => false,
        }
    }
}

pub struct Lambda {
    /// What it prints as where no `let` names it.
    pub name: Option<Symbol>,
    pub parameters: Vec<Pattern>,
    pub result: Option<Annotation>,
    pub body: Expr,
}

pub struct If {
    pub form: IfForm,
    pub condition: Expr,
    pub then: Expr,
    pub otherwise: Expr,
    /// Whether the condition may depend on a list's length, so that a branch can rely on it.
    pub tests_length: bool,
}

/// What the user wrote, for messages.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IfForm {
    Full,
    WithoutElse,
    And,
    Or,
    Assert,
}

pub struct Match {
    pub scrutinee: Expr,
    pub arms: Vec<Arm>,
    /// As for [`If`].
    pub tests_length: bool,
}

pub struct Arm {
    pub pattern: Pattern,
    pub guard: Option<Expr>,
    pub body: Expr,
}

pub enum Clause {
    For {
        pattern: Pattern,
        source: Expr,
    },
    /// In a loop, the condition of `while`.
    If(Expr),
}

pub struct Loop {
    pub state: Option<(Pattern, Expr)>,
    pub driver: Clause,
    /// The clauses after the first `for`, which see the state.
    pub inner: Vec<Clause>,
    pub body: Expr,
    /// As for [`If`].
    pub tests_length: bool,
}

pub struct Pattern {
    pub id: NodeId,
    pub span: Span,
    pub kind: PatternKind,
}

impl Pattern {
    pub fn parts(&self) -> Vec<&Pattern> {
        match &self.kind {
            PatternKind::Wildcard | PatternKind::Bind(_) | PatternKind::Literal(_) => Vec::new(),
            PatternKind::Error(parts) | PatternKind::Constructor(_, parts) | PatternKind::Tuple(parts) => {
                parts.iter().collect()
            }
            PatternKind::Record(fields) => fields.iter().map(|(_, part)| part).collect(),
            PatternKind::List { items, rest } => items.iter().chain(rest.as_deref()).collect(),
            PatternKind::Annotated(inner, _) => vec![inner],
        }
    }
}

pub enum PatternKind {
    /// Stands where an error has been reported; holds the parts that still bind names.
    Error(Vec<Pattern>),
    Wildcard,
    Bind(BindingId),
    Literal(Literal),
    Constructor(Constructor, Vec<Pattern>),
    Tuple(Vec<Pattern>),
    Record(Vec<(Name, Pattern)>),
    /// `[a, b]`, or with a rest `a :: b :: rest`.
    List {
        items: Vec<Pattern>,
        rest: Option<Box<Pattern>>,
    },
    Annotated(Box<Pattern>, Annotation),
}
