//! The named functions that a formula can apply.

use crate::float::*;
use crate::special::*;

/// A square root is a power, and so is not here.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Function {
    Abs,
    Sign,
    Floor,
    Ceil,
    Round,
    Trunc,
    CubeRoot,
    Exp,
    Ln,
    Log2,
    Log10,
    Sin,
    Cos,
    Tan,
    Sinh,
    Cosh,
    Tanh,
    Asin,
    Acos,
    Atan,
    Erf,
    Erfc,
    Expm1,
    Log1p,
    Asinh,
    Acosh,
    Atanh,
}

impl Function {
    /// Its name in the prelude or the `math` module.
    pub fn name(self) -> &'static str {
        match self {
            Function::Abs => "abs",
            Function::Sign => "sign",
            Function::Floor => "floor",
            Function::Ceil => "ceil",
            Function::Round => "round",
            Function::Trunc => "trunc",
            Function::CubeRoot => "cubeRoot",
            Function::Exp => "exp",
            Function::Ln => "ln",
            Function::Log2 => "log2",
            Function::Log10 => "log10",
            Function::Sin => "sin",
            Function::Cos => "cos",
            Function::Tan => "tan",
            Function::Sinh => "sinh",
            Function::Cosh => "cosh",
            Function::Tanh => "tanh",
            Function::Asin => "asin",
            Function::Acos => "acos",
            Function::Atan => "atan",
            Function::Erf => "erf",
            Function::Erfc => "erfc",
            Function::Expm1 => "expm1",
            Function::Log1p => "log1p",
            Function::Asinh => "asinh",
            Function::Acosh => "acosh",
            Function::Atanh => "atanh",
        }
    }

    pub fn at(self, x: f64) -> f64 {
        match self {
            Function::Abs => x.abs(),
            Function::Sign => float_sign(x),
            Function::Floor => x.floor(),
            Function::Ceil => x.ceil(),
            Function::Round => float_round(x),
            Function::Trunc => x.trunc(),
            Function::CubeRoot => float_cbrt(x),
            Function::Exp => float_exp(x),
            Function::Ln => float_ln(x),
            Function::Log2 => float_log2(x),
            Function::Log10 => float_log10(x),
            Function::Sin => float_sin(x),
            Function::Cos => float_cos(x),
            Function::Tan => float_tan(x),
            Function::Sinh => float_sinh(x),
            Function::Cosh => float_cosh(x),
            Function::Tanh => float_tanh(x),
            Function::Asin => float_asin(x),
            Function::Acos => float_acos(x),
            Function::Atan => float_atan(x),
            Function::Erf => float_erf(x),
            Function::Erfc => float_erfc(x),
            Function::Expm1 => float_expm1(x),
            Function::Log1p => float_log1p(x),
            Function::Asinh => float_asinh(x),
            Function::Acosh => float_acosh(x),
            Function::Atanh => float_atanh(x),
        }
    }

    /// Whether it is constant between its jumps.
    pub fn is_step(self) -> bool {
        use Function::*;
        matches!(self, Sign | Floor | Ceil | Round | Trunc)
    }

    pub fn is_even(self) -> bool {
        matches!(self, Function::Abs | Function::Cos | Function::Cosh)
    }

    pub fn is_odd(self) -> bool {
        use Function::*;
        matches!(
            self,
            Sign | Round | Trunc | CubeRoot | Sin | Tan | Sinh | Tanh | Asin | Atan | Erf | Asinh | Atanh
        )
    }
}
