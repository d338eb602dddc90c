//! The type solver: Hindley-Milner with subtyping between types of equal shape.
//!
//! A type is a shape (`[_]`, `(_, _)`, a number) with a [`Grade`] here and there: a number's level,
//! a list's length, a function's effect. `a ≤ b` makes the shapes equal, by unification, and lets
//! each grade of `a` flow into its partner in `b`. Grades only rise, so what they hold at any moment
//! is the least solution. (The structural subtyping of Mitchell, and of Fuh and Mishra.)
//!
//! ```text
//! let add = (a, b) -> a + b       level(a) ≤ level(r), level(b) ≤ level(r), depth(r) = max(…)
//! add([1, 2], 0.5)                a = [int; 2], b = float, so r = [float; 2]
//! ```
//!
//! Unknown types that must have one shape form a class. When the shape is found, each member gets
//! parts of its own, and the flows between the members pass on to their parts.

mod concrete;
mod demand;
mod depth;
mod dynamic;
mod flow;
mod grade;
mod printed;
mod product;
mod scheme;
mod show;
mod simplify;

use std::rc::Rc;

pub use concrete::{Concrete, Effects, MAX_SHORT_LENGTH};
pub use demand::{Demand, Tensor};
pub use grade::{Certainty, Grade, GradeKind, LengthFault, LengthRule, LevelMap, Pairing};
pub use scheme::Scheme;
pub use show::Names;
pub use simplify::Start;
use vec3_ir::id;
use vec3_ir::table::Table;

use self::demand::{Demands, Item, Uses};
use self::depth::Depth;
use self::grade::{GradeNode, LengthCheck};
pub use crate::declared::Level;
use crate::declared::{DataId, DataType, Suspension};
use crate::source::Span;
use crate::syntax::ast::Symbol;

/// Types double in size so easily that a few lines could fill the memory.
pub const MAX_TYPE_SIZE: usize = 20_000;
/// Each level of a nested value copies the type of the one inside it.
const MAX_TYPE_DEPTH: usize = 500;
/// Deeper than any type that a program means to have.
const MAX_NESTING: u32 = 2_500;

id!(Ty, "t");
id!(ClassId, "c");

impl Ty {
    /// Agrees with everything, so that one mistake gives one message.
    pub const ERROR: Ty = Ty(0);
    pub const BOOL: Ty = Ty(1);
    pub const CHAR: Ty = Ty(2);
    pub const UNIT: Ty = Ty(3);
    pub const LIST_KIND: Ty = Ty(4);
    pub const TEXT_KIND: Ty = Ty(5);
    pub const NO_MORE_FIELDS: Ty = Ty(6);
    pub const ANY: Ty = Ty(7);
    pub const SITE: Ty = Ty(8);
    pub const TEXT: Ty = Ty(9);
    pub const INT: Ty = Ty::number(Level::Int);

    pub const fn number(level: Level) -> Ty {
        Ty(10 + level as u32)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Head {
    Error,
    /// What a function that is compiled already was never given.
    Never,
    /// Graded by its level.
    Number,
    Bool,
    Char,
    /// A list or a string, graded by its length. Its parts are which of the two, and the element.
    Sequence,
    ListKind,
    TextKind,
    Tuple(usize),
    /// Its parts are the fields, and then a row with any further ones.
    Record(Rc<[Symbol]>),
    NoMoreFields,
    /// Graded by its effect. Its parts are this many parameters and the result.
    Function(usize),
    /// Graded by the effect of the functions that it holds.
    Data(DataId),
    /// Graded by the effect of computing its one part.
    Suspended(Suspension),
    /// Flows to and from every shape. As a record's row: whatever further fields the value has.
    Any,
    Site,
}

#[derive(Clone, Debug)]
pub struct Shape {
    pub head: Head,
    pub parts: Rc<[Ty]>,
    pub grade: Grade,
}

/// When a variable was made. What was born inside a definition can be generalised at its end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Birth(u32);

#[derive(Debug)]
struct Unknown {
    class: ClassId,
    birth: Birth,
    /// How many expansions led to it; an endless type shows here.
    nesting: u32,
    above: Vec<Ty>,
    below: Vec<Ty>,
    /// Set in a class of numbers, or of lists of numbers.
    tensor: Option<Tensor>,
    uses: Uses,
    items: Vec<Item>,
}

#[derive(Debug)]
enum Node {
    Unknown(Box<Unknown>),
    Known(Shape),
}

#[derive(Debug, Default)]
struct Class {
    members: Vec<Ty>,
    demands: Demands,
    /// The depth constraints that wait for its shape.
    waiting: Vec<usize>,
}

/// Why a constraint has no solution.
#[derive(Debug)]
pub enum Mismatch {
    /// With the part of the expected type that was not met.
    Shape(Ty),
    TooWide {
        found: Level,
        allowed: Level,
        reason: Span,
    },
    Impure,
    MissingField(Symbol),
    ExtraField(Symbol),
    Unmet(Demand, Ty),
    NotIndexable(Ty),
    NoSuchItem {
        index: u32,
        size: usize,
    },
    /// Arithmetic gives a list where a number is needed, or the other way round.
    Depth {
        is_list: bool,
    },
    /// The factors of `@` are two vectors, or one is deeper than a matrix.
    Factors,
    Infinite,
    TooLarge,
}

pub type Solved<T = ()> = Result<T, Mismatch>;

pub struct Solver<'a> {
    data: &'a Table<DataId, DataType>,
    nodes: Table<Ty, Node>,
    classes: Table<ClassId, Class>,
    grades: Table<Grade, GradeNode>,
    depths: Vec<Option<Depth>>,
    woken: Vec<usize>,
    length_checks: Vec<LengthCheck>,
    now: Birth,
    /// The number of nodes at which the constraint in hand is given up.
    node_limit: usize,
    /// The place that asks for the constraint in hand.
    site: Span,
    /// How sure it is that the code in hand runs.
    pub certainty: Certainty,
}

impl<'a> Solver<'a> {
    pub fn new(data: &'a Table<DataId, DataType>) -> Self {
        let mut solver = Solver {
            data,
            nodes: Table::default(),
            classes: Table::default(),
            grades: grade::constants(),
            depths: Vec::new(),
            woken: Vec::new(),
            length_checks: Vec::new(),
            now: Birth(1),
            node_limit: usize::MAX,
            site: Span::default(),
            certainty: Certainty::Always,
        };
        // In the order of the constants of `Ty`.
        use Head::*;
        for head in [Error, Bool, Char, Tuple(0), ListKind, TextKind, NoMoreFields, Any, Site] {
            solver.make(head, [], Grade::NONE);
        }
        solver.make(Sequence, [Ty::TEXT_KIND, Ty::CHAR], Grade::UNKNOWN_LENGTH);
        for level in Level::ALL {
            solver.make(Number, [], Grade::level(level));
        }
        solver
    }

    /// Adds the constraints that `site` asks for, and follows them through.
    pub fn solve<T>(&mut self, site: Span, constrain: impl FnOnce(&mut Self) -> Solved<T>) -> Solved<T> {
        self.site = site;
        self.node_limit = self.nodes.len() + 100 * MAX_TYPE_SIZE;
        let result = constrain(self).and_then(|value| self.settle_depths().map(|()| value));
        self.woken.clear();
        result
    }

    pub fn make(&mut self, head: Head, parts: impl Into<Rc<[Ty]>>, grade: Grade) -> Ty {
        self.nodes.push(Node::Known(Shape { head, parts: parts.into(), grade }))
    }

    pub fn list(&mut self, element: Ty, length: Grade) -> Ty {
        self.make(Head::Sequence, [Ty::LIST_KIND, element], length)
    }

    pub fn tuple(&mut self, items: Vec<Ty>) -> Ty {
        self.make(Head::Tuple(items.len()), items, Grade::NONE)
    }

    pub fn record(&mut self, names: Rc<[Symbol]>, mut fields: Vec<Ty>, rest: Ty) -> Ty {
        fields.push(rest);
        self.make(Head::Record(names), fields, Grade::NONE)
    }

    pub fn function(&mut self, mut parameters: Vec<Ty>, result: Ty, effect: Grade) -> Ty {
        let head = Head::Function(parameters.len());
        parameters.push(result);
        self.make(head, parameters, effect)
    }

    pub fn fresh(&mut self) -> Ty {
        let class = self.classes.push(Class::default());
        self.join_class(class, self.now, 0)
    }

    fn join_class(&mut self, class: ClassId, birth: Birth, nesting: u32) -> Ty {
        let (above, below, items) = (Vec::new(), Vec::new(), Vec::new());
        let unknown =
            Unknown { class, birth, nesting, above, below, tensor: None, uses: Uses::default(), items };
        let ty = self.nodes.push(Node::Unknown(Box::new(unknown)));
        self.classes[class].members.push(ty);
        ty
    }

    /// Nothing, while the type is unknown.
    pub fn shape(&self, ty: Ty) -> Option<&Shape> {
        match &self.nodes[ty] {
            Node::Known(shape) => Some(shape),
            Node::Unknown(_) => None,
        }
    }

    pub fn head(&self, ty: Ty) -> Option<&Head> {
        self.shape(ty).map(|shape| &shape.head)
    }

    pub fn is_text(&self, ty: Ty) -> bool {
        self.shape(ty).is_some_and(|shape| {
            shape.head == Head::Sequence && self.head(shape.parts[0]) == Some(&Head::TextKind)
        })
    }

    fn unknown(&self, ty: Ty) -> &Unknown {
        match &self.nodes[ty] {
            Node::Unknown(unknown) => unknown,
            Node::Known(_) => unreachable!("the caller has seen that the type is unknown"),
        }
    }

    fn unknown_mut(&mut self, ty: Ty) -> &mut Unknown {
        match &mut self.nodes[ty] {
            Node::Unknown(unknown) => unknown,
            Node::Known(_) => unreachable!("the caller has seen that the type is unknown"),
        }
    }

    /// The class of a type that is still unknown.
    pub fn class_of(&self, ty: Ty) -> Option<ClassId> {
        self.shape(ty).is_none().then(|| self.unknown(ty).class)
    }

    /// Whether `test` holds for the type or a part of it.
    pub fn contains(&self, ty: Ty, test: &mut impl FnMut(Ty) -> bool) -> bool {
        test(ty)
            || self.shape(ty).is_some_and(|shape| shape.parts.iter().any(|&part| self.contains(part, test)))
    }

    pub fn is_too_large(&self, ty: Ty) -> bool {
        !self.fits(ty, &mut { MAX_TYPE_SIZE }, MAX_TYPE_DEPTH)
    }

    /// Takes the type's size from `room`.
    fn fits(&self, ty: Ty, room: &mut usize, levels: usize) -> bool {
        if *room == 0 || levels == 0 {
            return false;
        }
        *room -= 1;
        self.shape(ty).is_none_or(|shape| shape.parts.iter().all(|&part| self.fits(part, room, levels - 1)))
    }

    pub fn holds_function(&self, ty: Ty) -> bool {
        self.contains(ty, &mut |part| match self.head(part) {
            Some(Head::Data(data)) => self.data[*data].holds.functions,
            head => matches!(head, Some(Head::Function(_))),
        })
    }

    /// A record's fields sorted by name, and what follows them: no more fields, or an unknown row.
    pub fn fields(&self, mut row: Ty) -> (Vec<(Symbol, Ty)>, Ty) {
        let mut fields = Vec::new();
        while let Some(Shape { head: Head::Record(names), parts, .. }) = self.shape(row) {
            fields.extend(names.iter().cloned().zip(parts.iter().copied()));
            row = parts[names.len()];
        }
        fields.sort();
        (fields, row)
    }

    fn arity(&self, head: &Head) -> usize {
        match head {
            Head::Suspended(_) => 1,
            Head::Sequence => 2,
            Head::Tuple(items) => *items,
            Head::Record(names) => names.len() + 1,
            Head::Function(parameters) => parameters + 1,
            Head::Data(data) => self.data[*data].parameters,
            _ => 0,
        }
    }
}
