//! The named functions that a formula can apply.

use crate::float::*;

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
}

impl Function {
    /// Its name in Vec3.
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
        matches!(self, Sign | Round | Trunc | CubeRoot | Sin | Tan | Sinh | Tanh | Asin | Atan)
    }
}
