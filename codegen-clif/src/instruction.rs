//! Translates instructions.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, I32, I64};
use cranelift_codegen::ir::{Block, InstBuilder, MemFlagsData, Value};
use vec3_ir::high::Comparison;
use vec3_ir::low::{Binary, Cell, Instruction, Op, Operand, Place, Routine, Service, Type, Unary};
use vec3_runtime::layout::{COUNT, STACK_LIMIT};

use crate::convention::{TRUSTED, machine_type};
use crate::function::{Heat, Translated, Translator, Truth};

/// A vector lies wherever its first float does.
const UNALIGNED: MemFlagsData = MemFlagsData::new().with_notrap();

fn conditions(comparison: Comparison) -> (IntCC, FloatCC) {
    match comparison {
        Comparison::Equal => (IntCC::Equal, FloatCC::Equal),
        Comparison::NotEqual => (IntCC::NotEqual, FloatCC::NotEqual),
        Comparison::Less => (IntCC::SignedLessThan, FloatCC::LessThan),
        Comparison::LessOrEqual => (IntCC::SignedLessThanOrEqual, FloatCC::LessThanOrEqual),
        Comparison::Below => (IntCC::UnsignedLessThan, FloatCC::LessThan),
    }
}

impl Translator<'_> {
    pub fn instruction(&mut self, Instruction { results, op }: &Instruction) {
        let word = match *op {
            Op::Unary(op, a) => self.unary(op, a),
            Op::Binary(op, a, b) => {
                self.values[results[0]] = Some(self.binary(op, a, b));
                return;
            }
            Op::Select(condition, a, b) => {
                let (Truth { test, negated }, a, b) = (self.truth(condition), self.word(a), self.word(b));
                if negated {
                    self.builder.ins().select(test, b, a)
                } else {
                    self.builder.ins().select(test, a, b)
                }
            }
            Op::Pack(ref floats) => self.pack(floats),
            Op::Lane(vector, lane) => {
                let vector = self.word(vector);
                self.builder.ins().extractlane(vector, lane)
            }
            Op::Blend { comparison, left, right, then, otherwise } => {
                let ty = machine_type(self.source.type_of(left));
                let [left, right, then, otherwise] =
                    [left, right, then, otherwise].map(|each| self.word(each));
                let mask = self.builder.ins().fcmp(conditions(comparison).1, left, right);
                let mask = self.builder.ins().bitcast(ty, MemFlagsData::new(), mask);
                self.builder.ins().bitselect(mask, then, otherwise)
            }
            Op::Checked { op, left, right, site, when } => self.checked(op, [left, right, site], when),
            Op::FailIf { condition, routine, ref arguments } => {
                let condition = self.truth(condition);
                return self.fail_if(condition, None, routine, |this| this.words(arguments));
            }
            Op::CheckStack => return self.check_stack(),
            Op::Load(place) | Op::Take(place) => self.load(place),
            Op::Store(place, value) => return self.store(place, value),
            Op::Claim(object) => self.word(object),
            Op::Retain(object) => return self.retain(object),
            Op::Release(object) => return self.release(object),
            Op::Call(ref call) => return self.call(call, results),
            Op::Runtime(routine, ref arguments) => return self.runtime(routine, arguments, results),
        };
        self.values[results[0]] = Some(Translated::Word(word));
    }

    fn pack(&mut self, floats: &[Operand]) -> Value {
        let (ty, first) = (machine_type(Type::Floats(floats.len() as u8)), self.word(floats[0]));
        let start = self.builder.ins().splat(ty, first);
        floats.iter().zip(0..).filter(|&(&float, _)| float != floats[0]).fold(
            start,
            |vector, (&float, lane)| {
                let float = self.word(float);
                self.builder.ins().insertlane(vector, float, lane)
            },
        )
    }

    fn unary(&mut self, op: Unary, a: Operand) -> Value {
        let a = self.word(a);
        let ins = self.builder.ins();
        match op {
            Unary::FloatNegate => ins.fneg(a),
            Unary::FloatAbs => ins.fabs(a),
            Unary::FloatSqrt => ins.sqrt(a),
            Unary::FloatFloor => ins.floor(a),
            Unary::FloatCeil => ins.ceil(a),
            Unary::FloatTrunc => ins.trunc(a),
            Unary::IntToFloat => ins.fcvt_from_sint(F64, a),
            Unary::FloatToInt => ins.fcvt_to_sint_sat(I64, a),
            Unary::Address => a,
        }
    }

    fn binary(&mut self, op: Binary, a: Operand, b: Operand) -> Translated {
        match (op, self.known_truth(a), self.known_truth(b)) {
            (Binary::Compare(Comparison::Equal), Some(Truth { test, negated }), _)
                if b == Operand::Int(0) =>
            {
                return Translated::Truth(Truth { test, negated: !negated });
            }
            (Binary::And | Binary::Or, Some(a), Some(b)) => {
                let (a, b) = (self.byte(a), self.byte(b));
                let ins = self.builder.ins();
                return Translated::Truth(
                    if op == Binary::And { ins.band(a, b) } else { ins.bor(a, b) }.into(),
                );
            }
            (Binary::NaturalDivide | Binary::NaturalRemainder, ..) => {
                if let Operand::Int(divisor @ 3..) = b
                    && divisor.count_ones() > 1
                {
                    return Translated::Word(self.by_constant(op, a, divisor));
                }
            }
            _ => {}
        }
        let on_floats = self.source.type_of(a) == Type::Float;
        let (a, b) = (self.word(a), self.word(b));
        let ins = self.builder.ins();
        Translated::Word(match op {
            Binary::Compare(comparison) => {
                let (int, float) = conditions(comparison);
                let test = if on_floats { ins.fcmp(float, a, b) } else { ins.icmp(int, a, b) };
                return Translated::Truth(test.into());
            }
            Binary::And => ins.band(a, b),
            Binary::Or => ins.bor(a, b),
            Binary::Xor => ins.bxor(a, b),
            Binary::ShiftLeft => ins.ishl(a, b),
            Binary::ShiftRight => ins.sshr(a, b),
            Binary::ShiftRightUnsigned => ins.ushr(a, b),
            Binary::Add => ins.iadd(a, b),
            Binary::Subtract => ins.isub(a, b),
            Binary::Multiply => ins.imul(a, b),
            Binary::Divide => ins.sdiv(a, b),
            Binary::DivideUnsigned | Binary::NaturalDivide => ins.udiv(a, b),
            Binary::NaturalRemainder => ins.urem(a, b),
            Binary::Remainder => ins.srem(a, b),
            Binary::FloatAdd => ins.fadd(a, b),
            Binary::FloatSubtract => ins.fsub(a, b),
            Binary::FloatMultiply => ins.fmul(a, b),
            Binary::FloatDivide => ins.fdiv(a, b),
        })
    }

    fn check_stack(&mut self) {
        let context = self.builder.ins().get_pinned_reg(I64);
        let pointer = self.builder.ins().get_stack_pointer(I64);
        // Cranelift would reuse an earlier plain load, and never see an interrupt.
        let limit = if self.source.is_interruptible {
            let address = self.builder.ins().iadd_imm_s(context, i64::from(STACK_LIMIT));
            self.builder.ins().atomic_load(I64, TRUSTED, address)
        } else {
            self.builder.ins().load(I64, TRUSTED, context, STACK_LIMIT)
        };
        let beyond = self.builder.ins().icmp(IntCC::UnsignedLessThan, pointer, limit);
        self.fail_if(beyond.into(), None, Routine::Service(Service::FailStack), |this| {
            vec![this.word(this.source.name_string)]
        });
    }

    fn load(&mut self, Place { cell, address, offset, .. }: Place) -> Value {
        // Saying that a global is constant lets Cranelift hoist it out of loops.
        let is_constant = address == Operand::Globals && !self.source.runs_once;
        let flags = if is_constant { TRUSTED.with_readonly().with_can_move() } else { TRUSTED };
        let address = self.word(address);
        let ins = self.builder.ins();
        match cell {
            Cell::Ref | Cell::I64 => ins.load(I64, flags, address, offset),
            Cell::F64 => ins.load(F64, flags, address, offset),
            Cell::U32 => ins.uload32(flags, address, offset),
            Cell::U16 => ins.uload16(I64, flags, address, offset),
            Cell::U8 => ins.uload8(I64, flags, address, offset),
            Cell::Floats(_) => ins.load(machine_type(cell.ty()), UNALIGNED, address, offset),
        }
    }

    fn store(&mut self, Place { cell, address, offset, .. }: Place, value: Operand) {
        let (address, value) = (self.word(address), self.word(value));
        let ins = self.builder.ins();
        match cell {
            Cell::Ref | Cell::I64 | Cell::F64 => ins.store(TRUSTED, value, address, offset),
            Cell::U32 => ins.istore32(TRUSTED, value, address, offset),
            Cell::U16 => ins.istore16(TRUSTED, value, address, offset),
            Cell::U8 => ins.istore8(TRUSTED, value, address, offset),
            Cell::Floats(_) => ins.store(UNALIGNED, value, address, offset),
        };
    }

    fn retain(&mut self, object: Operand) {
        let object = self.word(object);
        if self.heat == Heat::Cold {
            self.call_routine(Routine::Service(Service::Retain), &[object]);
            return;
        }
        let (mortal, next) = (self.builder.create_block(), self.builder.create_block());
        let count = self.builder.ins().load(I32, TRUSTED, object, COUNT);
        let is_mortal = self.builder.ins().icmp_imm_s(IntCC::SignedGreaterThan, count, 0);
        if self.symbols.has_threads {
            let other = self.builder.create_block();
            self.branch(is_mortal.into(), mortal, other);
            self.builder.switch_to_block(other);
            self.count_aside(count, Service::Retain, object, next);
        } else {
            self.branch(is_mortal.into(), mortal, next);
        }
        self.builder.switch_to_block(mortal);
        let raised = self.builder.ins().iadd_imm_s(count, 1);
        self.builder.ins().store(TRUSTED, raised, object, COUNT);
        self.builder.ins().jump(next, &[]);
        self.builder.switch_to_block(next);
    }

    fn release(&mut self, object: Operand) {
        let object = self.word(object);
        if self.heat == Heat::Cold {
            self.call_routine(Routine::Service(Service::Release), &[object]);
            return;
        }
        let [shared, unshared, next] = [(); 3].map(|()| self.builder.create_block());
        let count = self.builder.ins().load(I32, TRUSTED, object, COUNT);
        let is_shared = self.builder.ins().icmp_imm_s(IntCC::SignedGreaterThan, count, 1);
        self.branch(is_shared.into(), shared, unshared);

        self.builder.switch_to_block(shared);
        let lowered = self.builder.ins().iadd_imm_s(count, -1);
        self.builder.ins().store(TRUSTED, lowered, object, COUNT);
        self.builder.ins().jump(next, &[]);

        self.builder.switch_to_block(unshared);
        if self.symbols.has_threads {
            self.count_aside(count, Service::Release, object, next);
        } else {
            let is_last = self.builder.ins().icmp_imm_s(IntCC::Equal, count, 1);
            self.count_aside(is_last, Service::Free, object, next);
        }
        self.builder.switch_to_block(next);
    }

    /// Leaves an object's count to a service unless `test` is 0, and goes to `next`.
    fn count_aside(&mut self, test: Value, service: Service, object: Value, next: Block) {
        let aside = self.builder.create_block();
        self.branch(test.into(), aside, next);
        self.builder.set_cold_block(aside);
        self.builder.switch_to_block(aside);
        self.call_aside(Routine::Service(service), &[object]);
        self.builder.ins().jump(next, &[]);
    }
}
