//! Which operations of the IR are which of the runtime's tape.

use vec3_runtime::calculus::{Function, Operation};

use crate::high::{Binary, Op, Operand, Primitive, Unary};

#[derive(Clone, Copy, PartialEq)]
enum Form {
    Unary(Unary),
    Binary(Binary),
    Primitive(Primitive),
}

fn form(operation: Operation) -> Form {
    match operation {
        Operation::Add => Form::Binary(Binary::FloatAdd),
        Operation::Subtract => Form::Binary(Binary::FloatSubtract),
        Operation::Multiply => Form::Binary(Binary::FloatMultiply),
        Operation::Divide => Form::Binary(Binary::FloatDivide),
        Operation::Remainder => Form::Primitive(Primitive::FloatRemainder),
        Operation::Power => Form::Primitive(Primitive::FloatPower),
        Operation::Atan2 => Form::Primitive(Primitive::FloatAtan2),
        Operation::Hypot => Form::Primitive(Primitive::FloatHypot),
        Operation::Gamma => Form::Primitive(Primitive::FloatGamma),
        Operation::LnGamma => Form::Primitive(Primitive::FloatLnGamma),
        Operation::Polygamma => unreachable!("no program or formula has it"),
        Operation::Negate => Form::Unary(Unary::FloatNegate),
        Operation::Sqrt => Form::Unary(Unary::FloatSqrt),
        Operation::Apply(function) => Form::Primitive(match function {
            Function::Abs => return Form::Unary(Unary::FloatAbs),
            Function::Floor => return Form::Unary(Unary::FloatFloor),
            Function::Ceil => return Form::Unary(Unary::FloatCeil),
            Function::Trunc => return Form::Unary(Unary::FloatTrunc),
            Function::Sign => Primitive::FloatSign,
            Function::Round => Primitive::FloatRound,
            Function::CubeRoot => Primitive::FloatCbrt,
            Function::Exp => Primitive::FloatExp,
            Function::Ln => Primitive::FloatLn,
            Function::Log2 => Primitive::FloatLog2,
            Function::Log10 => Primitive::FloatLog10,
            Function::Sin => Primitive::FloatSin,
            Function::Cos => Primitive::FloatCos,
            Function::Tan => Primitive::FloatTan,
            Function::Sinh => Primitive::FloatSinh,
            Function::Cosh => Primitive::FloatCosh,
            Function::Tanh => Primitive::FloatTanh,
            Function::Asin => Primitive::FloatAsin,
            Function::Acos => Primitive::FloatAcos,
            Function::Atan => Primitive::FloatAtan,
            Function::Erf => Primitive::FloatErf,
            Function::Erfc => Primitive::FloatErfc,
            Function::Expm1 => Primitive::FloatExpm1,
            Function::Log1p => Primitive::FloatLog1p,
            Function::Asinh => Primitive::FloatAsinh,
            Function::Acosh => Primitive::FloatAcosh,
            Function::Atanh => Primitive::FloatAtanh,
        }),
    }
}

/// An operation on one float has it as both operands.
pub fn recognise(op: &Op) -> Option<(Operation, Operand, Operand)> {
    let (own, left, right) = match *op {
        Op::Unary(op, only) => (Form::Unary(op), only, only),
        Op::Binary(op, left, right) => (Form::Binary(op), left, right),
        Op::Primitive(primitive, ref operands) => {
            (Form::Primitive(primitive), *operands.first()?, *operands.last()?)
        }
        _ => return None,
    };
    Operation::ALL
        .iter()
        .find(|&&operation| form(operation) == own)
        .map(|&operation| (operation, left, right))
}

pub fn compute(operation: Operation, left: Operand, right: Operand) -> Op {
    match form(operation) {
        Form::Unary(op) => Op::Unary(op, left),
        Form::Binary(op) => Op::Binary(op, left, right),
        Form::Primitive(primitive) => {
            Op::Primitive(primitive, [left, right][..primitive.signature().parameters.len()].to_vec())
        }
    }
}
