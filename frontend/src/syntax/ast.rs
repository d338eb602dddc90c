//! The syntax tree: a program as written, with operators already grouped.

use std::rc::Rc;

use dashu_int::IBig;

use crate::source::Span;

pub type Symbol = Rc<str>;

/// In a name that a dialect has made, what follows this only tells it from others, and is never shown.
pub const NAME_SUFFIX: char = ' ';

#[derive(Clone, Debug)]
pub struct Name {
    pub text: Symbol,
    pub span: Span,
}

/// `Circle`, or `shapes.Circle` from a module kept under a name.
#[derive(Clone, Debug)]
pub struct Path {
    pub module: Option<Name>,
    pub name: Name,
}

/// A module in the order that the loader finished them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ModuleId(pub usize);

#[derive(Clone, Debug)]
pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

impl Statement {
    /// Each name that it defines under a `///` comment, with the comment. A constructor has its type's.
    pub fn comments(&self) -> Vec<(Name, &str)> {
        let mut names: Vec<(Name, &Option<String>)> = Vec::new();
        match &self.kind {
            StatementKind::Let { pattern, doc, .. } => {
                names.extend(pattern.plain_name().map(|(name, _)| (name, doc)))
            }
            StatementKind::LetOperator { operator, doc, .. } => names.push((operator.clone(), doc)),
            StatementKind::LetRec(group) => {
                names.extend(group.iter().map(|each| (each.name.clone(), &each.doc)))
            }
            StatementKind::Types(group) => {
                for each in group {
                    names.push((each.name.clone(), &each.doc));
                    if let TypeBody::Variants(variants) = &each.body {
                        names.extend(variants.iter().map(|variant| (variant.name.clone(), &each.doc)));
                    }
                }
            }
            _ => {}
        }
        names.into_iter().filter_map(|(name, doc)| Some((name, doc.as_deref()?))).collect()
    }
}

#[derive(Clone, Debug)]
pub enum StatementKind {
    Expr(Expr),
    /// An annotation on the `let` is a [`PatternKind::Annotated`].
    Let {
        pattern: Pattern,
        value: Expr,
        doc: Option<String>,
    },
    /// `let (|+|) = …`: prefix where the value is a lambda of one parameter, else infix.
    LetOperator {
        operator: Name,
        notation: Notation,
        value: Expr,
        doc: Option<String>,
    },
    /// A run of adjacent `let rec` bindings with different names.
    LetRec(Vec<RecBinding>),
    /// A run of adjacent `type` declarations with different names.
    Types(Vec<TypeDeclaration>),
    Assert {
        condition: Expr,
        message: Option<Expr>,
    },
    /// `import …` or `let alias = import …`. Only at the top level.
    Import {
        module: ModuleId,
        alias: Option<Name>,
    },
}

/// The name that an `export let` defines. The `let` itself is among the statements.
#[derive(Clone, Debug)]
pub struct Export {
    pub name: Name,
    pub doc: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Notation {
    Prefix,
    Infix,
}

#[derive(Clone, Debug)]
pub struct RecBinding {
    pub name: Name,
    /// Set where the name is an operator.
    pub notation: Option<Notation>,
    pub annotation: Option<TypeExpr>,
    pub value: Expr,
    pub doc: Option<String>,
}

#[derive(Clone, Debug)]
pub struct TypeDeclaration {
    pub name: Name,
    pub parameters: Vec<Name>,
    pub body: TypeBody,
    pub doc: Option<String>,
}

#[derive(Clone, Debug)]
pub enum TypeBody {
    /// Also a lone capitalised name, as in `type A = B`: the checker takes that as a constructor
    /// where no type has the name.
    Alias(TypeExpr),
    Variants(Vec<Variant>),
}

#[derive(Clone, Debug)]
pub struct Variant {
    pub name: Name,
    pub fields: Vec<TypeExpr>,
}

#[derive(Clone, Debug)]
pub struct TypeExpr {
    pub kind: TypeExprKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum TypeExprKind {
    /// `int`, `a`, `Tree<a>`, `m.Shape`.
    Named {
        path: Path,
        arguments: Vec<TypeExpr>,
    },
    List {
        element: Box<TypeExpr>,
        length: Option<u32>,
    },
    /// `()` is the tuple of no items.
    Tuple(Vec<TypeExpr>),
    Record(Vec<(Name, TypeExpr)>),
    Function {
        parameters: Vec<TypeExpr>,
        result: Box<TypeExpr>,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub enum Literal {
    Bool(bool),
    Int(i64),
    /// A whole number that does not fit an `int`.
    Big(IBig),
    /// Numerator and denominator as written; the denominator is not zero.
    Rational(IBig, IBig),
    Float(f64),
    Imaginary(f64),
    Char(char),
    Text(String),
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Literal(Literal),
    /// A string with `${ }` in it: the parts in order, the plain ones as text literals.
    Interpolation(Vec<Expr>),
    /// A variable or a constructor.
    Name(Symbol),
    /// `(+)`.
    Operator(Symbol),
    Prefix {
        operator: Name,
        operand: Box<Expr>,
    },
    /// `and`, `or` and `**` arrive as `&&`, `||` and `^`.
    Infix {
        operator: Name,
        left: Box<Expr>,
        right: Box<Expr>,
    },
    /// `2/3^2`: a division of whole numbers written as a rational, whose denominator a tighter
    /// operator took. It divides exactly.
    ExactDivision {
        numerator: Box<Expr>,
        denominator: Box<Expr>,
    },
    Call {
        callee: Box<Expr>,
        arguments: Vec<Expr>,
    },
    Lambda {
        parameters: Vec<Pattern>,
        result: Option<TypeExpr>,
        body: Box<Expr>,
    },
    /// Also `a if c else b`.
    If {
        condition: Box<Expr>,
        then: Box<Expr>,
        otherwise: Option<Box<Expr>>,
    },
    Match {
        scrutinee: Box<Expr>,
        arms: Vec<Arm>,
    },
    Block(Vec<Statement>),
    /// `()` is the tuple of no items.
    Tuple(Vec<Expr>),
    List(Vec<Expr>),
    /// `[first..last]`.
    Range {
        first: Box<Expr>,
        last: Box<Expr>,
    },
    /// The first clause is always a [`Clause::For`].
    Comprehension {
        element: Box<Expr>,
        clauses: Vec<Clause>,
    },
    /// `{a = 1}`, or `{base with a = 1}`. No field is named twice.
    Record {
        base: Option<Box<Expr>>,
        fields: Vec<FieldValue>,
    },
    /// A record's field, or a module's member.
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
        target: TypeExpr,
    },
    /// `${ value }`.
    Lazy(Box<Expr>),
    /// The right side of `let async`, or its body where that is a lambda, whose result type then
    /// moves here.
    Async {
        value: Box<Expr>,
        annotation: Option<TypeExpr>,
    },
    /// `with … for`, `with … while`, and `for` without a state.
    Loop {
        state: Option<Box<LoopState>>,
        driver: Box<Driver>,
        /// The clauses after the first `for`.
        inner: Vec<Clause>,
        body: Box<Expr>,
    },
}

#[derive(Clone, Debug)]
pub struct FieldValue {
    pub name: Name,
    pub annotation: Option<TypeExpr>,
    pub value: Expr,
}

#[derive(Clone, Debug)]
pub struct Arm {
    pub pattern: Pattern,
    pub guard: Option<Expr>,
    pub body: Expr,
}

#[derive(Clone, Debug)]
pub enum Clause {
    For { pattern: Pattern, source: Expr },
    If(Expr),
}

#[derive(Clone, Debug)]
pub struct LoopState {
    pub pattern: Pattern,
    pub initial: Expr,
}

#[derive(Clone, Debug)]
pub enum Driver {
    For { pattern: Pattern, source: Expr },
    While(Expr),
}

#[derive(Clone, Debug)]
pub struct Pattern {
    pub kind: PatternKind,
    pub span: Span,
}

impl Pattern {
    /// The name and annotation of a `let` that takes nothing apart. It may shadow a constructor.
    pub fn plain_name(&self) -> Option<(Name, Option<&TypeExpr>)> {
        let (inner, annotation) = match &self.kind {
            PatternKind::Annotated { pattern, annotation } => (&**pattern, Some(annotation)),
            _ => (self, None),
        };
        let PatternKind::Name(text) = &inner.kind else { return None };
        Some((Name { text: text.clone(), span: inner.span }, annotation))
    }
}

#[derive(Clone, Debug)]
pub enum PatternKind {
    Wildcard,
    /// A bare name of either case: the checker knows whether it is a constructor.
    Name(Symbol),
    /// A number may be negative here.
    Literal(Literal),
    /// `Some(x)`, `m.Some(x)` or `m.None`.
    Constructor {
        path: Path,
        fields: Vec<Pattern>,
    },
    /// `()` is the tuple of no items.
    Tuple(Vec<Pattern>),
    /// `{x}` arrives as `{x = x}`. No field is named twice.
    Record(Vec<(Name, Pattern)>),
    List(Vec<Pattern>),
    Cons {
        head: Box<Pattern>,
        tail: Box<Pattern>,
    },
    Annotated {
        pattern: Box<Pattern>,
        annotation: TypeExpr,
    },
}
