//! The one description of each runtime function.
//!
//! A row names a Rust function. From the row come its `vec3_*` wrapper, its address for the JIT, the
//! words that it takes and gives, and who owns them. A primitive is safe Rust that never sees its
//! site: the wrapper adds that to the error.

use crate::bits::*;
use crate::calculus::integrate::formula_integral;
use crate::calculus::opaque::*;
use crate::calculus::primitives::*;
use crate::calculus::quadrature::quadrature_step;
use crate::calculus::trace::*;
use crate::complex::*;
use crate::exact::*;
use crate::files::*;
use crate::float::*;
use crate::int::*;
use crate::keyboard::*;
use crate::matrix::*;
use crate::pace::*;
use crate::parse::*;
use crate::pictures::*;
use crate::pool::thread_count;
use crate::random::*;
use crate::session::registered_name;
use crate::special::*;
use crate::text::*;
use crate::value::thunk::Thunk;
use crate::value::wrapper::{primitives, services};
use crate::world::*;
use crate::write::*;

/// The type of a parameter or a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Never,
    Unit,
    Bool,
    Char,
    Int,
    Float,
    Complex,
    Big,
    Rational,
    Text,
    /// A `[float]`: the primitive takes a `&[f64]`, or gives a `Vec<f64>`.
    Floats,
    /// An `[int]`: the primitive takes a `&[i64]`, or gives a `Vec<i64>`.
    Ints,
    /// A closure of type `() -> unit`.
    Action,
    Writer,
    Site,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effect {
    /// Gives a value and does nothing else.
    Pure,
    /// Like `Pure`, but may raise an error.
    Fails,
    /// Reads or changes the world.
    Impure,
}

#[derive(Debug)]
pub struct Signature {
    pub name: &'static str,
    pub parameters: &'static [Kind],
    pub result: Kind,
    pub effect: Effect,
}

/// A value that the compiler can know.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scalar {
    Bool(bool),
    Char(char),
    Int(i64),
    Float(f64),
}

/// A machine word that compiled code passes or gets back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Word {
    Int,
    Float,
    /// A reference that the caller keeps.
    Borrowed,
    /// A reference whose count goes with it.
    Owned,
}

impl Kind {
    /// The words of a parameter. Those of a result are the same, but always owned.
    pub fn words(self) -> &'static [Word] {
        match self {
            Kind::Never | Kind::Unit => &[],
            Kind::Bool | Kind::Char | Kind::Int | Kind::Site => &[Word::Int],
            Kind::Float => &[Word::Float],
            Kind::Complex => &[Word::Float, Word::Float],
            Kind::Big | Kind::Rational => &[Word::Borrowed],
            Kind::Text | Kind::Floats | Kind::Ints => &[Word::Borrowed, Word::Int, Word::Int],
            Kind::Action => &[Word::Int, Word::Borrowed],
            Kind::Writer => &[Word::Owned],
        }
    }
}

impl Primitive {
    /// Whether it takes and gives only machine values, and so takes a bounded time.
    pub fn is_on_scalars(self) -> bool {
        let Signature { parameters, result, .. } = self.signature();
        let mut words = parameters.iter().chain([result]).flat_map(|kind| kind.words());
        words.all(|word| matches!(word, Word::Int | Word::Float))
    }
}

/// Any function that compiled code can call, by the C convention. It returns its first result, and
/// leaves the others in the context from [`RESULTS`](crate::layout::RESULTS) on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Routine {
    Primitive(Primitive),
    Service(Service),
}

impl Routine {
    pub fn all() -> impl Iterator<Item = Routine> {
        let primitives = Primitive::ALL.iter().copied().map(Routine::Primitive);
        primitives.chain(Service::ALL.iter().copied().map(Routine::Service))
    }

    /// Its name in the runtime archive.
    pub fn symbol(self) -> &'static str {
        match self {
            Routine::Primitive(primitive) => primitive.symbol(),
            Routine::Service(service) => service.symbol(),
        }
    }

    /// Its address in this process.
    pub fn address(self) -> *const u8 {
        self.ways_in().0
    }

    /// The way to call it without knowing its type.
    pub fn thunk(self) -> Thunk {
        self.ways_in().1
    }

    fn ways_in(self) -> (*const u8, Thunk) {
        match self {
            Routine::Primitive(primitive) => primitive.ways_in(),
            Routine::Service(service) => service.ways_in(),
        }
    }

    pub fn effect(self) -> Effect {
        match self {
            Routine::Primitive(primitive) => primitive.signature().effect,
            Routine::Service(service) => service.effect(),
        }
    }

    pub fn parameters(self) -> Vec<Word> {
        match self {
            Routine::Primitive(primitive) => {
                primitive.signature().parameters.iter().flat_map(|kind| kind.words()).copied().collect()
            }
            Routine::Service(service) => service.parameters().to_vec(),
        }
    }

    pub fn results(self) -> Vec<Word> {
        let words = match self {
            Routine::Primitive(primitive) => primitive.signature().result.words(),
            Routine::Service(service) => service.results(),
        };
        words.iter().map(|&word| if word == Word::Borrowed { Word::Owned } else { word }).collect()
    }
}

/// What a call gives for these arguments, which leave out any site. `None` if it would fail, is
/// impure, or takes or gives something other than scalars.
pub fn evaluate(primitive: Primitive, arguments: &[Scalar]) -> Option<Scalar> {
    let Signature { parameters, effect, .. } = primitive.signature();
    let count = parameters.iter().filter(|&&kind| kind != Kind::Site).count();
    if *effect == Effect::Impure || count != arguments.len() {
        return None;
    }
    primitive.apply(arguments)
}

primitives! {
    Argument = Impure argument(Int) -> Text;
    ArgumentCount = Impure argument_count() -> Int;
    BigAdd = Fails big_add(Big, Big, Site) -> Big;
    BigAnd = Pure big_and(Big, Big) -> Big;
    BigCompare = Pure big_compare(Big, Big) -> Int;
    BigCountOnes = Pure big_count_ones(Big) -> Int;
    BigDivide = Fails big_divide(Big, Big, Site) -> Big;
    BigGcd = Pure big_gcd(Big, Big) -> Big;
    BigMultiply = Fails big_multiply(Big, Big, Site) -> Big;
    BigOr = Pure big_or(Big, Big) -> Big;
    BigPower = Fails big_power(Big, Int, Site) -> Big;
    BigRemainder = Fails big_remainder(Big, Big, Site) -> Big;
    BigShiftRight = Pure big_shift_right(Big, Int) -> Big;
    BigSubtract = Fails big_subtract(Big, Big, Site) -> Big;
    BigToExponent = Pure big_to_exponent(Big) -> Int;
    BigToFloat = Pure big_to_float(Big) -> Float;
    BigToInt = Fails big_to_int(Big, Site) -> Int;
    BigToRational = Pure big_to_rational(Big) -> Rational;
    BigWrap = Pure big_wrap(Big) -> Int;
    BigXor = Pure big_xor(Big, Big) -> Big;
    ComplexAbs = Pure complex_abs(Complex) -> Float;
    ComplexAcos = Pure complex_acos(Complex) -> Complex;
    ComplexAsin = Pure complex_asin(Complex) -> Complex;
    ComplexAtan = Pure complex_atan(Complex) -> Complex;
    ComplexCos = Pure complex_cos(Complex) -> Complex;
    ComplexCosh = Pure complex_cosh(Complex) -> Complex;
    ComplexDivide = Pure complex_divide(Complex, Complex) -> Complex;
    ComplexExp = Pure complex_exp(Complex) -> Complex;
    ComplexLn = Pure complex_ln(Complex) -> Complex;
    ComplexPower = Pure complex_power(Complex, Complex) -> Complex;
    ComplexPowerInt = Pure complex_power_int(Complex, Int) -> Complex;
    ComplexSin = Pure complex_sin(Complex) -> Complex;
    ComplexSinh = Pure complex_sinh(Complex) -> Complex;
    ComplexSqrt = Pure complex_sqrt(Complex) -> Complex;
    ComplexTan = Pure complex_tan(Complex) -> Complex;
    ComplexTanh = Pure complex_tanh(Complex) -> Complex;
    ComplexToFloat = Fails complex_to_float(Complex, Site) -> Float;
    CsvNames = Fails csv_names(Ints, Site) -> Text;
    CsvNumbers = Fails csv_numbers(Ints, Text, Site) -> Floats;
    CsvRead = Impure csv_read(Text, Site) -> Ints;
    CsvTexts = Fails csv_texts(Ints, Text, Site) -> Text;
    CsvWrite = Impure csv_write(Text, Text, Ints, Site) -> Unit;
    Exit = Impure exit(Int, Site) -> Never;
    FigureArea = Impure figure_area(Floats, Float, Float, Float) -> Unit;
    FigureAxis = Impure figure_axis(Bool, Text, Bool) -> Unit;
    FigureCurve = Impure figure_curve(Floats) -> Unit;
    FigureData = Impure figure_data(Text, Floats, Floats, Site) -> Unit;
    FigureDrawing = Impure figure_drawing() -> Int;
    FigureGraph = Impure figure_graph(Text, Floats) -> Unit;
    FigureHeat = Impure figure_heat(Ints, Floats, Site) -> Unit;
    FigureHistogram = Impure figure_histogram(Floats, Site) -> Unit;
    FigureNew = Impure figure_new(Text) -> Unit;
    FigureSampler = Impure figure_sampler(Action) -> Unit;
    FigureSeries = Impure figure_series(Text) -> Unit;
    FigureShape = Impure figure_shape(Text, Text, Floats, Bool, Site) -> Unit;
    FigureShow = Impure figure_show(Site) -> Unit;
    FigureSpan = Pure figure_span(Floats) -> Float;
    FileRead = Impure file_read(Text, Site) -> Text;
    FileWrite = Impure file_write(Text, Text, Site) -> Unit;
    FloatAcos = Pure float_acos(Float) -> Float;
    FloatAcosh = Pure float_acosh(Float) -> Float;
    FloatAntiderivative = Pure float_antiderivative(Float, Float, Float) -> Float;
    FloatAsin = Pure float_asin(Float) -> Float;
    FloatAsinh = Pure float_asinh(Float) -> Float;
    FloatAtan = Pure float_atan(Float) -> Float;
    FloatAtan2 = Pure float_atan2(Float, Float) -> Float;
    FloatAtanh = Pure float_atanh(Float) -> Float;
    FloatCbrt = Pure float_cbrt(Float) -> Float;
    FloatCos = Pure float_cos(Float) -> Float;
    FloatCosh = Pure float_cosh(Float) -> Float;
    FloatErf = Pure float_erf(Float) -> Float;
    FloatErfc = Pure float_erfc(Float) -> Float;
    FloatDetach = Pure float_detach(Float) -> Float;
    FloatExp = Pure float_exp(Float) -> Float;
    FloatExpm1 = Pure float_expm1(Float) -> Float;
    FloatFixed = Fails float_fixed(Float, Int, Site) -> Text;
    FloatScientific = Fails float_scientific(Float, Int, Site) -> Text;
    FloatGamma = Pure float_gamma(Float) -> Float;
    FloatHypot = Pure float_hypot(Float, Float) -> Float;
    FloatLn = Pure float_ln(Float) -> Float;
    FloatLnGamma = Pure float_ln_gamma(Float) -> Float;
    FloatLog = Pure float_log(Float, Float) -> Float;
    FloatLog10 = Pure float_log10(Float) -> Float;
    FloatLog1p = Pure float_log1p(Float) -> Float;
    FloatLog2 = Pure float_log2(Float) -> Float;
    FloatPower = Pure float_power(Float, Float) -> Float;
    FloatRemainder = Pure float_remainder(Float, Float) -> Float;
    FloatRoot = Pure float_root(Float, Float) -> Float;
    FloatRound = Pure float_round(Float) -> Float;
    FloatSign = Pure float_sign(Float) -> Float;
    FloatSin = Pure float_sin(Float) -> Float;
    FloatSinh = Pure float_sinh(Float) -> Float;
    FloatTan = Pure float_tan(Float) -> Float;
    FloatTanh = Pure float_tanh(Float) -> Float;
    FloatToBig = Fails float_to_big(Float, Site) -> Big;
    FloatToInt = Fails float_to_int(Float, Site) -> Int;
    FloatToRational = Fails float_to_rational(Float, Site) -> Rational;
    FloatUnvaried = Fails float_unvaried(Text, Int, Float, Site) -> Float;
    FloatVaries = Pure float_varies(Float) -> Bool;
    FloatWatch = Fails float_watch(Text, Float, Site) -> Int;
    IntAnd = Pure int_and(Int, Int) -> Int;
    IntCountOnes = Pure int_count_ones(Int) -> Int;
    IntMultiplyModulo = Pure int_multiply_modulo(Int, Int, Int) -> Int;
    IntOr = Pure int_or(Int, Int) -> Int;
    FormulaAt = Fails formula_at(Text, Float, Site) -> Float;
    FormulaDerivative = Pure formula_derivative(Text) -> Text;
    FormulaIntegral = Pure formula_integral(Text) -> Text;
    FormulaLatex = Fails formula_latex(Text, Site) -> Text;
    FormulaText = Pure formula_text(Text) -> Text;
    IntPower = Fails int_power(Int, Int, Site) -> Int;
    IntRangeCount = Fails int_range_count(Int, Int, Int, Bool, Site) -> Int;
    IntShiftLeft = Pure int_shift_left(Int, Int) -> Int;
    IntShiftRight = Pure int_shift_right(Int, Int) -> Int;
    IntShiftRightUnsigned = Pure int_shift_right_unsigned(Int, Int) -> Int;
    IntToBig = Pure int_to_big(Int) -> Big;
    IntToChar = Fails int_to_char(Int, Site) -> Char;
    PaceBegin = Impure pace_begin(Int, Int, Bool) -> Int;
    PaceJoin = Impure pace_join() -> Unit;
    PacePieceSize = Impure pace_piece_size(Int) -> Int;
    PaceStep = Impure pace_step(Int, Int) -> Int;
    PngRead = Impure png_read(Text, Site) -> Ints;
    PngWrite = Impure png_write(Text, Int, Ints, Site) -> Unit;
    IntWrappingAdd = Pure int_wrapping_add(Int, Int) -> Int;
    IntWrappingMultiply = Pure int_wrapping_multiply(Int, Int) -> Int;
    IntXor = Pure int_xor(Int, Int) -> Int;
    KeyCentre = Impure key_centre() -> Complex;
    KeyHandler = Impure key_handler() -> Action;
    KeyMove = Impure key_move(Float, Float, Site) -> Unit;
    KeyRecord = Impure key_record(Int, Text, Action, Site) -> Unit;
    MatrixCholesky = Fails matrix_cholesky(Floats, Int, Bool, Site) -> Floats;
    MatrixDeterminant = Fails matrix_determinant(Floats, Int, Bool, Site) -> Floats;
    MatrixEigenvalues = Fails matrix_eigenvalues(Floats, Int, Bool, Site) -> Floats;
    MatrixLeastSquares = Fails matrix_least_squares(Floats, Floats, Int, Bool, Site) -> Floats;
    MatrixLu = Fails matrix_lu(Floats, Int, Bool, Site) -> Floats;
    MatrixMultiply = Fails matrix_multiply(Floats, Int, Floats, Int, Bool, Site) -> Floats;
    MatrixQr = Fails matrix_qr(Floats, Int, Bool, Site) -> Floats;
    MatrixSelfAdjointEigen = Fails matrix_self_adjoint_eigen(Floats, Int, Bool, Site) -> Floats;
    MatrixSingularValues = Fails matrix_singular_values(Floats, Int, Bool, Site) -> Floats;
    MatrixSolve = Fails matrix_solve(Floats, Floats, Int, Bool, Site) -> Floats;
    MatrixSvd = Fails matrix_svd(Floats, Int, Bool, Site) -> Floats;
    PrintLine = Impure print_line(Writer) -> Unit;
    QuadratureStep = Fails quadrature_step(Float, Float, Floats, Site) -> Floats;
    RandomFloat = Impure random_float() -> Float;
    RandomInt = Impure random_int(Int, Site) -> Int;
    RandomSeed = Impure random_seed(Int) -> Unit;
    RationalAdd = Fails rational_add(Rational, Rational, Site) -> Rational;
    RationalCeil = Pure rational_ceil(Rational) -> Rational;
    RationalCompare = Pure rational_compare(Rational, Rational) -> Int;
    RationalDenominator = Pure rational_denominator(Rational) -> Big;
    RationalDivide = Fails rational_divide(Rational, Rational, Site) -> Rational;
    RationalFixed = Fails rational_fixed(Rational, Int, Site) -> Text;
    RationalFloor = Pure rational_floor(Rational) -> Rational;
    RationalMultiply = Fails rational_multiply(Rational, Rational, Site) -> Rational;
    RationalNumerator = Pure rational_numerator(Rational) -> Big;
    RationalPower = Fails rational_power(Rational, Int, Site) -> Rational;
    RationalRemainder = Fails rational_remainder(Rational, Rational, Site) -> Rational;
    RationalRound = Pure rational_round(Rational) -> Rational;
    RationalSubtract = Fails rational_subtract(Rational, Rational, Site) -> Rational;
    RationalToBig = Pure rational_to_big(Rational) -> Big;
    RationalToFloat = Pure rational_to_float(Rational) -> Float;
    ReadLine = Impure read_line(Site) -> Text;
    RegisteredName = Pure registered_name(Int) -> Text;
    TextCompare = Pure text_compare(Text, Text) -> Int;
    TextFind = Pure text_find(Text, Text, Int) -> Int;
    TextLower = Pure text_lower(Text) -> Text;
    TextToBig = Fails text_to_big(Text, Site) -> Big;
    TextToComplex = Fails text_to_complex(Text, Site) -> Complex;
    TextToFloat = Fails text_to_float(Text, Site) -> Float;
    TextToInt = Fails text_to_int(Text, Site) -> Int;
    TextToRational = Fails text_to_rational(Text, Site) -> Rational;
    TextTrim = Pure text_trim(Text) -> Text;
    TextUpper = Pure text_upper(Text) -> Text;
    ThreadCount = Impure thread_count() -> Int;
    Time = Impure time() -> Float;
    TraceAntiderivative = Impure trace_antiderivative(Float, Float, Float) -> Float;
    TraceBegin = Impure trace_begin(Float, Bool, Bool) -> Float;
    TraceDerivative = Impure trace_derivative(Float, Float, Site) -> Float;
    TraceDeterminant = Impure trace_determinant(Floats, Int, Bool, Site) -> Floats;
    TraceFormula = Impure trace_formula(Float, Float) -> Text;
    TraceFormulaAt = Impure trace_formula_at(Text, Float, Site) -> Float;
    TraceLog = Impure trace_log(Float, Float) -> Float;
    TraceLose = Impure trace_lose(Float, Int) -> Float;
    TraceMultiply = Impure trace_multiply(Floats, Int, Floats, Int, Bool, Site) -> Floats;
    TraceOperate = Impure trace_operate(Int, Float, Float) -> Float;
    TraceProceed = Impure trace_proceed(Bool) -> Bool;
    TraceRoot = Impure trace_root(Float, Float) -> Float;
    TraceSeries = Impure trace_series(Float, Float, Int, Site) -> Text;
    TraceSolve = Impure trace_solve(Floats, Floats, Int, Bool, Site) -> Floats;
    TraceUnvaried = Impure trace_unvaried(Text, Int, Float, Site) -> Float;
    TraceValue = Impure trace_value(Float) -> Float;
    TraceVaries = Impure trace_varies(Float) -> Bool;
    TraceWatch = Impure trace_watch(Text, Float, Site) -> Int;
    WriteBig = Pure write_big(Writer, Big) -> Writer;
    WriteChar = Pure write_char(Writer, Char) -> Writer;
    WriteComplex = Pure write_complex(Writer, Complex) -> Writer;
    WriteFloat = Pure write_float(Writer, Float) -> Writer;
    WriteInt = Pure write_int(Writer, Int) -> Writer;
    WriteQuotedChar = Pure write_quoted_char(Writer, Char) -> Writer;
    WriteQuotedText = Pure write_quoted_text(Writer, Text) -> Writer;
    WriteRational = Pure write_rational(Writer, Rational) -> Writer;
    WriteText = Pure write_text(Writer, Text) -> Writer;
    WriterNew = Pure writer_new() -> Writer;
    WriterText = Pure writer_text(Writer) -> Text;
}

// A list is three words: its buffer, the address of its first element, and its length. A `layout`
// is the bits of a `Layout`.
services! {
    Allocate = Pure allocate(layout: Int, size: Int) -> (Owned);
    CheckedAdd = Fails checked_add(left: Int, right: Int, site: Int) -> (Int);
    CheckedMultiply = Fails checked_multiply(left: Int, right: Int, site: Int) -> (Int);
    CheckedSubtract = Fails checked_subtract(left: Int, right: Int, site: Int) -> (Int);
    FailDivide = Fails fail_divide(left: Int, right: Int, site: Int) -> ();
    FailIndex = Fails fail_index(index: Int, length: Int, site: Int) -> ();
    FailLengthsDiffer = Fails fail_lengths_differ(left: Int, right: Int, site: Int) -> ();
    FailSlice = Fails fail_slice(start: Int, end: Int, length: Int, site: Int) -> ();
    FailStack = Fails fail_stack(name: Int) -> ();
    FailText = Fails fail_text(buffer: Borrowed, first: Int, length: Int, site: Int) -> ();
    FailWrongLength = Fails fail_wrong_length(found: Int, needed: Int, site: Int) -> ();
    FloatsAccumulate = Impure floats_accumulate(
        count: Int, sums_buffer: Borrowed, sums: Int, terms_buffer: Borrowed, terms: Int
    ) -> ();
    FloatsApply = Impure floats_apply(
        kernel: Int, count: Int, target_buffer: Borrowed, target: Int,
        left_buffer: Borrowed, left: Int, right_buffer: Borrowed, right: Int, scalar: Float
    ) -> ();
    Free = Impure free_object(object: Owned) -> ();
    ListConcat = Pure list_concat(
        left: Owned, left_first: Int, left_length: Int,
        right: Owned, right_first: Int, right_length: Int, layout: Int
    ) -> (Owned, Int);
    ListFill = Impure list_fill(buffer: Borrowed, first: Int, length: Int, layout: Int) -> ();
    ListGrowBack = Pure list_grow_back(buffer: Owned, first: Int, length: Int, layout: Int) -> (Owned, Int);
    ListGrowFront = Pure list_grow_front(buffer: Owned, first: Int, length: Int, layout: Int) -> (Owned, Int);
    ListNew = Pure list_new(length: Int, layout: Int, site: Int) -> (Owned, Int);
    ListUnshare = Pure list_unshare(buffer: Owned, first: Int, length: Int, layout: Int) -> (Owned, Int);
    NumbersFromC = Fails numbers_from_c(address: Int, length: Int, name: Int) -> (Int);
    NumbersToC = Impure numbers_to_c(buffer: Borrowed, first: Int, length: Int, length_address: Int) -> (Int);
    Release = Impure release(object: Owned) -> ();
    ReleaseGlobals = Impure release_globals(globals: Int, offsets: Int, count: Int) -> ();
    Retain = Impure retain(object: Borrowed) -> ();
    SettleTasks = Impure settle_tasks() -> ();
    Share = Impure share(object: Borrowed) -> ();
    SuspensionBegin = Impure suspension_begin(suspension: Borrowed, site: Int) -> (Owned, Int, Int);
    SuspensionFinish = Impure suspension_finish(suspension: Borrowed) -> ();
    SuspensionKnot = Impure suspension_knot(knot: Borrowed) -> ();
    SuspensionTie = Impure suspension_tie(knot: Borrowed) -> ();
    TaskAssigned = Impure task_assigned() -> (Owned, Int, Int);
    TaskBegin = Impure task_begin(promise: Borrowed) -> (Owned, Int, Int);
    TaskFork = Impure task_fork(promise: Borrowed, code: Int) -> ();
    TaskSpawn = Impure task_spawn(promise: Borrowed, code: Int) -> ();
    TextFromC = Impure text_from_c(address: Int, name: Int) -> (Owned, Int, Int);
    TextToC = Impure text_to_c(buffer: Borrowed, first: Int, length: Int, name: Int) -> (Int);
}
