//! Translates instructions.

use vec3_ir::high::Comparison;
use vec3_ir::low::{Binary, Cell, Checked, Instruction, Op, Operand, Place, Routine, Service, Type, Unary};

use crate::function::Translator;

impl Translator<'_, '_> {
    pub fn instruction(&mut self, Instruction { results, op }: &Instruction) {
        let expression = match *op {
            Op::Unary(op, a) => self.unary(op, a),
            Op::Binary(op, a, b) => self.binary(op, a, b),
            Op::Select(condition, a, b) => {
                let [condition, a, b] = [condition, a, b].map(|operand| self.operand(operand));
                format!("{condition} ? {a} : {b}")
            }
            Op::Pack(ref floats) => format!("{{{}}}", self.list(floats)),
            Op::Lane(vector, lane) => format!("{}[{lane}]", self.operand(vector)),
            Op::Blend { comparison, left, right, then, otherwise } => {
                let mask = self.binary(Binary::Compare(comparison), left, right);
                format!("vec3_blend({mask}, {})", self.list(&[then, otherwise]))
            }
            Op::Checked { op, left, right, site, when } => self.checked(op, [left, right, site], when),
            Op::FailIf { condition, routine, ref arguments } => {
                let (condition, failure) = (self.operand(condition), self.routine(routine, arguments));
                return self.line(format!("vec3_fail_if({condition}, {failure});"));
            }
            Op::CheckStack => return self.check_stack(),
            Op::Load(place) | Op::Take(place) => self.place(place),
            Op::Store(place, value) => {
                let (place, value) = (self.place(place), self.operand(value));
                return self.line(format!("{place} = {value};"));
            }
            Op::Claim(object) => self.operand(object),
            Op::Retain(object) => return self.count(Service::Retain, "vec3_hold", object),
            Op::Release(object) => return self.count(Service::Release, "vec3_drop", object),
            Op::Call(ref call) => return self.call(call, results),
            Op::Runtime(routine, ref arguments) => {
                let call = self.routine(routine, arguments);
                return self.receive(&call, results);
            }
        };
        self.define(results[0], &expression);
    }

    fn unary(&mut self, op: Unary, a: Operand) -> String {
        let (ty, a) = (self.source.type_of(a), self.operand(a));
        let apply = |a: String| match op {
            Unary::FloatNegate => format!("-({a})"),
            Unary::FloatAbs => format!("__builtin_fabs({a})"),
            Unary::FloatSqrt => format!("__builtin_sqrt({a})"),
            Unary::FloatFloor => format!("__builtin_floor({a})"),
            Unary::FloatCeil => format!("__builtin_ceil({a})"),
            Unary::FloatTrunc => format!("__builtin_trunc({a})"),
            Unary::IntToFloat => format!("(double){a}"),
            Unary::FloatToInt => format!("(int64_t){a}"),
            Unary::Address => a,
        };
        let Type::Floats(lanes) = ty else { return apply(a) };
        // C has no such functions of vectors, but its compilers join the lanes again.
        format!("{{{}}}", Vec::from_iter((0..lanes).map(|lane| apply(format!("{a}[{lane}]")))).join(", "))
    }

    fn binary(&mut self, op: Binary, a: Operand, b: Operand) -> String {
        let ty = self.source.type_of(a);
        let on_floats = matches!(ty, Type::Float | Type::Floats(_));
        // C compilers warn of an int that is compared with itself.
        let is_reflexive = a == b && !on_floats;
        let (a, b) = (self.operand(a), self.operand(b));
        let infix = |operator| format!("{a} {operator} {b}");
        let named = |name| format!("vec3_{name}({a}, {b})");
        match op {
            Binary::Compare(comparison) if is_reflexive => {
                let holds = matches!(comparison, Comparison::Equal | Comparison::LessOrEqual);
                format!("((void){a}, {})", u8::from(holds))
            }
            Binary::Compare(Comparison::Equal) => infix("=="),
            Binary::Compare(Comparison::NotEqual) => infix("!="),
            Binary::Compare(Comparison::Below) if !on_floats => named("below"),
            Binary::Compare(Comparison::Less | Comparison::Below) => infix("<"),
            Binary::Compare(Comparison::LessOrEqual) => infix("<="),
            Binary::And => infix("&"),
            Binary::Or => infix("|"),
            Binary::Xor => named("xor"),
            Binary::ShiftLeft => named("shift_left"),
            Binary::ShiftRight => named("shift_right"),
            Binary::ShiftRightUnsigned => named("shift_right_unsigned"),
            Binary::Add => named("add"),
            Binary::Subtract => named("subtract"),
            Binary::Multiply => named("multiply"),
            Binary::Divide => named("divide"),
            Binary::DivideUnsigned | Binary::NaturalDivide => named("divide_unsigned"),
            Binary::NaturalRemainder => named("remainder_unsigned"),
            Binary::Remainder => named("remainder"),
            Binary::FloatAdd => infix("+"),
            Binary::FloatSubtract => infix("-"),
            Binary::FloatMultiply if ty == Type::Float => named("times"),
            Binary::FloatMultiply => infix("*"),
            Binary::FloatDivide => infix("/"),
        }
    }

    fn checked(&mut self, op: Checked, arguments: [Operand; 3], when: Operand) -> String {
        let name = match op {
            Checked::Add => "add",
            Checked::Subtract => "subtract",
            Checked::Multiply => "multiply",
        };
        match when {
            Operand::TRUE if self.is_cold => self.routine(Routine::Service(op.service()), &arguments),
            Operand::TRUE => format!("vec3_{name}_or_fail({})", self.list(&arguments)),
            _ => format!("vec3_{name}_or_fail_when({}, {})", self.list(&arguments), self.operand(when)),
        }
    }

    pub fn check_stack(&mut self) {
        let name = self.operand(self.source.name_string);
        self.line(format!("vec3_check_stack({name});"));
    }

    fn place(&mut self, Place { cell, address, offset, .. }: Place) -> String {
        let cell = match cell {
            Cell::Ref | Cell::I64 => "i64",
            Cell::F64 => "f64",
            Cell::U32 => "u32",
            Cell::U16 => "u16",
            Cell::U8 => "u8",
            Cell::Floats(lanes) => &format!("f64x{lanes}_cell"),
        };
        match address {
            Operand::Globals => format!("vec3_global({cell}, {offset})"),
            _ => format!("vec3_at({cell}, {}, {offset})", self.operand(address)),
        }
    }

    fn count(&mut self, service: Service, inline: &str, object: Operand) {
        let call = match self.is_cold {
            true => self.routine(Routine::Service(service), &[object]),
            false => format!("{inline}({})", self.operand(object)),
        };
        self.line(call + ";");
    }
}
