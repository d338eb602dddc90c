//! The operations that the compiler knows by itself: built-in operators, and what the library
//! reaches as `primitive.name`.

use vec3_ir::high::{Primitive, Unary};
use vec3_runtime::Kind;

use crate::declared::Suspension;
use crate::types::{Level, Pairing};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Intrinsic {
    Arithmetic(Arithmetic),
    /// The division of `2/3^2`, which gives at least a rational.
    ExactDivide,
    Negate,
    Plus,
    Not,
    Equal,
    NotEqual,
    Order(Ordering),
    Prepend,
    Concat,
    /// `[first..last]`.
    InclusiveRange,
    /// `range(first, end, step)` on ints.
    Range,
    Length,
    Set,
    /// The indexes of a list, whose length the checker knows to be the same.
    Indices,
    /// As `Indices`, for the first row of a matrix; none if there is no row.
    ColumnIndices,
    /// Fails unless two lists are equally long.
    SameLength,
    /// Rejects two witnesses whose lengths are known to differ. It does nothing at run time.
    Fits(Pairing),
    Print,
    Error,
    TypeOf,
    /// A value as text, with the quotes that it would have inside a list.
    Quoted,
    /// A question about the type of a witness: an argument that is never evaluated. An `if` on it
    /// compiles one branch only.
    Is(TypeTest),
    /// Casts a number to the type of a witness.
    Like,
    /// Applies a function of a number, which is written in place, to each number in a list at any depth,
    /// or to a single one.
    Each,
    /// As `Like`, but to a float where the witness is complex.
    RealLike,
    /// Takes a numeric value to be a number (0), a vector (1) or a matrix (2). As with `Assume`, the
    /// checker leaves it to the tests around it that this is so.
    WithDepth(u8),
    /// Casts a numeric value to the type of a witness, whose depth it is taken to have.
    Assume,
    /// As `Assume`, for the type of the matrix product of two witnesses.
    AssumeProduct,
    /// A list as a string, where the witness is one.
    SequenceLike,
    /// A complex number from its parts.
    Complex,
    /// The real (0) or imaginary (1) part of a complex number.
    Part(u32),
    /// A machine instruction from float to float.
    Float(Unary),
    Runtime(Primitive),
    /// Follows a function of a float at a point. The primitive gives the result.
    Trace(Primitive),
    /// Its argument is a lambda without parameters.
    Suspend(Suspension),
    /// `eval` or `await`.
    Resume(Suspension),
    /// Makes it a compile error for a function to be impure.
    RequirePure,
    /// A record with its optional fields filled in: see `check/options.rs`.
    WithDefaults {
        each: bool,
    },
    /// An `any` as the data type that it really is.
    Open,
    /// The reverse of `Open`.
    Seal,
    /// The place that a failure would blame.
    Here,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ordering {
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TypeTest {
    Number(Level),
    /// A float that is in no `any`, so the witness is never evaluated.
    PlainFloat,
    List,
    /// A list of lists.
    Matrix,
}

pub const INFIX: &[(&str, Intrinsic)] = &[
    ("+", Intrinsic::Arithmetic(Arithmetic::Add)),
    ("-", Intrinsic::Arithmetic(Arithmetic::Subtract)),
    ("*", Intrinsic::Arithmetic(Arithmetic::Multiply)),
    ("/", Intrinsic::Arithmetic(Arithmetic::Divide)),
    ("%", Intrinsic::Arithmetic(Arithmetic::Remainder)),
    ("^", Intrinsic::Arithmetic(Arithmetic::Power)),
    ("==", Intrinsic::Equal),
    ("!=", Intrinsic::NotEqual),
    ("<", Intrinsic::Order(Ordering::Less)),
    ("<=", Intrinsic::Order(Ordering::LessOrEqual)),
    (">", Intrinsic::Order(Ordering::Greater)),
    (">=", Intrinsic::Order(Ordering::GreaterOrEqual)),
    ("::", Intrinsic::Prepend),
    ("++", Intrinsic::Concat),
];

pub const PREFIX: &[(&str, Intrinsic)] =
    &[("-", Intrinsic::Negate), ("+", Intrinsic::Plus), ("!", Intrinsic::Not)];

const NAMED: &[(&str, Intrinsic)] = &[
    ("range", Intrinsic::Range),
    ("len", Intrinsic::Length),
    ("set", Intrinsic::Set),
    ("indices", Intrinsic::Indices),
    ("columnIndices", Intrinsic::ColumnIndices),
    ("complex", Intrinsic::Complex),
    ("eval", Intrinsic::Resume(Suspension::Lazy)),
    ("await", Intrinsic::Resume(Suspension::Promise)),
    ("requirePure", Intrinsic::RequirePure),
    ("withDefaults", Intrinsic::WithDefaults { each: false }),
    ("eachWithDefaults", Intrinsic::WithDefaults { each: true }),
    ("open", Intrinsic::Open),
    ("seal", Intrinsic::Seal),
    ("here", Intrinsic::Here),
    ("quoted", Intrinsic::Quoted),
    ("sameLength", Intrinsic::SameLength),
    ("print", Intrinsic::Print),
    ("error", Intrinsic::Error),
    ("typeOf", Intrinsic::TypeOf),
    ("isInt", Intrinsic::Is(TypeTest::Number(Level::Int))),
    ("isBigint", Intrinsic::Is(TypeTest::Number(Level::Big))),
    ("isRational", Intrinsic::Is(TypeTest::Number(Level::Rational))),
    ("isFloat", Intrinsic::Is(TypeTest::Number(Level::Float))),
    ("isPlainFloat", Intrinsic::Is(TypeTest::PlainFloat)),
    ("isComplex", Intrinsic::Is(TypeTest::Number(Level::Complex))),
    ("isList", Intrinsic::Is(TypeTest::List)),
    ("isMatrix", Intrinsic::Is(TypeTest::Matrix)),
    ("fitsSquare", Intrinsic::Fits(Pairing::Square)),
    ("fitsRightSide", Intrinsic::Fits(Pairing::RightSide)),
    ("asNumber", Intrinsic::WithDepth(0)),
    ("asVector", Intrinsic::WithDepth(1)),
    ("asMatrix", Intrinsic::WithDepth(2)),
    ("assume", Intrinsic::Assume),
    ("asProduct", Intrinsic::AssumeProduct),
    ("each", Intrinsic::Each),
    ("like", Intrinsic::Like),
    ("realLike", Intrinsic::RealLike),
    ("sequenceLike", Intrinsic::SequenceLike),
    ("complex_re", Intrinsic::Part(0)),
    ("complex_im", Intrinsic::Part(1)),
    ("float_abs", Intrinsic::Float(Unary::FloatAbs)),
    ("float_sqrt", Intrinsic::Float(Unary::FloatSqrt)),
    ("float_floor", Intrinsic::Float(Unary::FloatFloor)),
    ("float_ceil", Intrinsic::Float(Unary::FloatCeil)),
    ("float_trunc", Intrinsic::Float(Unary::FloatTrunc)),
    ("trace_formula", Intrinsic::Trace(Primitive::TraceFormula)),
    ("trace_derivative", Intrinsic::Trace(Primitive::TraceDerivative)),
    ("trace_series", Intrinsic::Trace(Primitive::TraceSeries)),
];

impl Intrinsic {
    /// What `primitive.name` means.
    pub fn named(name: &str) -> Option<Intrinsic> {
        let own = NAMED.iter().find(|(known, _)| *known == name).map(|&(_, intrinsic)| intrinsic);
        own.or_else(|| {
            let primitive = Primitive::ALL.iter().find(|primitive| primitive.signature().name == name)?;
            let signature = primitive.signature();
            let needs_writer =
                signature.result == Kind::Writer || signature.parameters.contains(&Kind::Writer);
            (!needs_writer).then_some(Intrinsic::Runtime(*primitive))
        })
    }

    /// How messages call it.
    pub fn spelling(self) -> &'static str {
        match self {
            Intrinsic::ExactDivide => "/",
            Intrinsic::InclusiveRange => "..",
            Intrinsic::Runtime(primitive) => primitive.signature().name,
            _ => {
                let mut spellings = INFIX.iter().chain(PREFIX).chain(NAMED);
                spellings.find(|(_, known)| *known == self).map_or("assert", |(name, _)| name)
            }
        }
    }

    /// How many arguments it takes. `print` takes any number in a call, and one as a value.
    pub fn arity(self) -> usize {
        use Intrinsic::*;
        match self {
            Negate | Plus | Not | Length | Indices | Print | Error | TypeOf | Quoted => 1,
            ColumnIndices | Is(_) | Part(_) | Float(_) => 1,
            Arithmetic(_) | ExactDivide | Equal | NotEqual | Order(_) | Prepend | Concat => 2,
            InclusiveRange | SameLength | Like | RealLike | SequenceLike | Complex => 2,
            Suspend(_) | Resume(_) | RequirePure | Open | Seal => 1,
            Here => 0,
            WithDepth(_) => 1,
            Fits(_) | Assume | Each => 2,
            Range | Set | AssumeProduct | WithDefaults { .. } => 3,
            Runtime(primitive) | Trace(primitive) => {
                primitive.signature().parameters.iter().filter(|&&kind| kind != Kind::Site).count()
            }
        }
    }
}
