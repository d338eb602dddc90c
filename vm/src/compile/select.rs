//! Chooses instructions.
//!
//! It walks backwards, so it meets every use before the definition. A use may take the definition's
//! work into its own instruction, and arithmetic that nothing then reads is left out.

use std::mem;

use rustc_hash::FxHashMap;
use vec3_ir::low::{
    self, Binary, BlockId, Callee, Cell, Checked, Op, Operand, Place, Routine, Service, Unary, ValueId,
};
use vec3_ir::table::Table;

use super::step::{Block, Body, Exit, Field, Plain, RoutineCall, Source, Step};
use crate::bytecode::{Constant, Opcode};

/// How many constants of its loops a function loads into registers as it starts.
const MAX_HOISTED: usize = 8;
const MAX_HOISTED_AT_TOP_LEVEL: usize = 256;

const NATIVE_ONLY: &str = "only native code has vectors and the context";

pub struct Selector<'a> {
    program: &'a low::Program,
    pub function: &'a low::Function,
    definitions: Table<ValueId, Option<(BlockId, &'a Op)>>,
    /// What a value is under another type or count.
    aliases: Table<ValueId, Option<Operand>>,
    uses: Table<ValueId, u32>,
    is_read: Table<ValueId, bool>,
    hoisted: FxHashMap<Constant, ValueId>,
    entry_steps: Vec<Step<'a>>,
    block: BlockId,
    is_looping: bool,
    /// For the instruction at hand, in their order.
    steps: Vec<Step<'a>>,
}

pub fn select<'a>(program: &'a low::Program, function: &'a low::Function) -> Body<'a> {
    let mut this = Selector {
        program,
        function,
        definitions: function.per_value(None),
        aliases: function.per_value(None),
        uses: function.per_value(0),
        is_read: function.per_value(false),
        hoisted: FxHashMap::default(),
        entry_steps: Vec::new(),
        block: BlockId::ENTRY,
        is_looping: false,
        steps: Vec::new(),
    };
    this.survey();
    let looping = function.looping_blocks();
    let mut blocks = Vec::new();
    for (id, block) in function.blocks.iter().rev() {
        (this.block, this.is_looping) = (id, looping[id] && !block.cold);
        let exit = this.exit(&block.exit);
        let mut steps: Vec<_> = this.steps.drain(..).rev().collect();
        for instruction in block.instructions.iter().rev() {
            this.instruction(instruction);
            steps.extend(this.steps.drain(..).rev());
        }
        if id == BlockId::ENTRY {
            steps.append(&mut this.entry_steps);
        }
        steps.reverse();
        blocks.push(Block { parameters: &block.parameters, steps, exit, cold: block.cold });
    }
    let stack_check = this.stack_check();
    Body { blocks: blocks.into_iter().rev().collect(), values: this.is_read.len(), stack_check }
}

pub fn plain(opcode: Opcode, fields: impl Into<Vec<Field>>) -> Plain {
    Plain { opcode, fields: fields.into() }
}

pub fn int(n: i64) -> Field {
    Field::Constant(Constant::Int(n))
}

/// For an operation that does not mind their order.
pub fn constant_last(a: Operand, b: Operand) -> (Operand, Operand) {
    if a.value().is_none() { (b, a) } else { (a, b) }
}

impl<'a> Selector<'a> {
    fn survey(&mut self) {
        for (id, block) in self.function.blocks.iter() {
            block.operands(|operand, _| operand.value().into_iter().for_each(|value| self.uses[value] += 1));
            for low::Instruction { results, op } in &block.instructions {
                match *op {
                    Op::Claim(same) | Op::Unary(Unary::Address, same) => {
                        self.aliases[results[0]] = Some(self.resolve(same))
                    }
                    Op::Binary(..) => self.definitions[results[0]] = Some((id, op)),
                    _ => {}
                }
            }
        }
    }

    fn resolve(&self, operand: Operand) -> Operand {
        operand.value().and_then(|value| self.aliases[value]).unwrap_or(operand)
    }

    /// The operation in this block that gives the operand. One from elsewhere may be outside a loop.
    pub fn definition(&self, operand: Operand) -> Option<(Binary, Operand, Operand)> {
        match self.definitions[operand.value()?]? {
            (block, &Op::Binary(op, a, b)) if block == self.block => Some((op, a, b)),
            _ => None,
        }
    }

    /// The operands of a definition by `op`, if nothing else needs its result.
    pub fn sole(&self, op: Binary, operand: Operand) -> Option<(Operand, Operand)> {
        let (found, a, b) = self.definition(operand)?;
        (found == op && self.uses[operand.value()?] == 1).then_some((a, b))
    }

    fn source(&mut self, operand: Operand) -> Source {
        Source::Constant(match self.resolve(operand) {
            Operand::Value(value) => {
                self.is_read[value] = true;
                return Source::Value(value);
            }
            Operand::Int(n) => Constant::Int(n),
            Operand::Float(bits) => Constant::Float(bits),
            Operand::Object(offset) | Operand::Data(offset) => Constant::Data(offset),
            Operand::Globals => Constant::Globals,
            Operand::Context => unreachable!("{NATIVE_ONLY}"),
            Operand::Function(id) => Constant::Function(id),
        })
    }

    fn sources(&mut self, operands: &[Operand]) -> Vec<Source> {
        operands.iter().map(|&operand| self.source(operand)).collect()
    }

    /// The operand in a register.
    pub fn read(&mut self, operand: Operand) -> Field {
        let constant = match self.source(operand) {
            Source::Value(value) => return Field::Read(value),
            Source::Constant(constant) => constant,
        };
        if let Some(&value) = self.hoisted.get(&constant).filter(|_| self.is_looping) {
            return Field::Read(value);
        }
        let value = self.is_read.push(true);
        let load = Step::Plain(plain(Opcode::MoveK, [Field::Write(value), Field::Constant(constant)]));
        let most = if self.function.runs_once { MAX_HOISTED_AT_TOP_LEVEL } else { MAX_HOISTED };
        if self.is_looping && self.hoisted.len() < most {
            self.hoisted.insert(constant, value);
            self.entry_steps.push(load);
        } else {
            self.steps.push(load);
        }
        Field::Read(value)
    }

    pub fn on_registers(&mut self, opcode: Opcode, to: Field, operands: &[Operand]) -> Plain {
        let reads = operands.iter().map(|&operand| self.read(operand));
        Plain { opcode, fields: [to].into_iter().chain(reads).collect() }
    }

    fn routine_call(&mut self, routine: Routine, arguments: &[Operand]) -> RoutineCall<'a> {
        let site = match arguments.last() {
            Some(Operand::Data(offset)) => self.program.sites.get(offset).map(|site| &**site),
            _ => None,
        };
        RoutineCall { routine, arguments: self.sources(arguments), site }
    }

    fn callee(&mut self, callee: Callee) -> Source {
        match callee {
            Callee::Direct(id) => Source::Constant(Constant::Function(id)),
            Callee::Indirect(code @ Operand::Function(_)) => self.source(code),
            Callee::Indirect(code) => match self.read(code) {
                Field::Read(value) => Source::Value(value),
                _ => unreachable!("`read` gives a register"),
            },
        }
    }

    fn exit(&mut self, exit: &low::Exit) -> Exit {
        match *exit {
            low::Exit::Jump(target, ref arguments) => Exit::Jump(target, self.sources(arguments)),
            low::Exit::Branch { condition, then, otherwise } => {
                let sense = !self.is_conjunction(condition);
                let (then, otherwise) = if sense { (then, otherwise) } else { (otherwise, then) };
                Exit::Branch { tests: self.tests(condition, sense), then, otherwise }
            }
            low::Exit::Return(ref results) => Exit::Return(self.sources(results)),
            low::Exit::TailCall(ref call) => {
                Exit::TailCall(self.callee(call.callee), self.sources(&call.arguments))
            }
            low::Exit::Unreachable => Exit::Unreachable,
        }
    }

    fn instruction(&mut self, low::Instruction { results, op }: &'a low::Instruction) {
        let to = || Field::Write(results[0]);
        let step = match *op {
            Op::Claim(_) | Op::Unary(Unary::Address, _) => return,
            Op::Unary(..) | Op::Binary(..) | Op::Select(..) | Op::Load(_) | Op::Take(_)
                if !self.is_read[results[0]] =>
            {
                return;
            }
            Op::Unary(op, a) => Step::Plain(self.on_registers(unary(op), to(), &[a])),
            Op::Binary(op, a, b) => Step::Plain(self.binary(op, to(), a, b)),
            Op::Select(condition, yes, no) => Step::Plain(self.choice(to(), condition, yes, no)),
            Op::Checked { op, left, right, site, when } => self.checked(op, to(), [left, right, site], when),
            Op::FailIf { condition, routine, ref arguments } => {
                let failure = self.routine_call(routine, arguments);
                for guard in self.tests(condition, true) {
                    self.steps.push(Step::Guarded { guard, failure: failure.clone(), excuse: None });
                }
                return;
            }
            Op::Pack(_) | Op::Lane(..) | Op::Blend { .. } => unreachable!("{NATIVE_ONLY}"),
            Op::CheckStack => self.stack_check(),
            Op::Load(place) | Op::Take(place) => Step::Plain(self.load(to(), place)),
            Op::Store(place, value) => {
                use Opcode::*;
                let value = self.read(value);
                let opcodes =
                    [Store64, Store32, Store16, Store8, StoreElement64, StoreElement32, StoreElement8];
                Step::Plain(self.access(opcodes, value, place))
            }
            Op::Retain(object) => self.count(Opcode::Retain, Service::Retain, object),
            Op::Release(object) => self.count(Opcode::Release, Service::Release, object),
            Op::Call(ref call) => {
                let (callee, arguments) = (self.callee(call.callee), self.sources(&call.arguments));
                Step::Call { callee, arguments, results, site: call.site.as_deref() }
            }
            Op::Runtime(routine, ref arguments) => {
                Step::Routine(self.routine_call(routine, arguments), results)
            }
        };
        self.steps.push(step);
    }

    fn stack_check(&mut self) -> Step<'a> {
        let failure = self.routine_call(Routine::Service(Service::FailStack), &[self.function.name_string]);
        Step::Guarded {
            guard: plain(Opcode::IfStackIsFull, [Field::Link, Field::Target]),
            failure,
            excuse: None,
        }
    }

    fn count(&mut self, opcode: Opcode, service: Service, object: Operand) -> Step<'a> {
        let routine = Field::Constant(Constant::Routine(Routine::Service(service)));
        Step::Plain(plain(opcode, [self.read(object), Field::Link, routine]))
    }

    fn binary(&mut self, op: Binary, to: Field, a: Operand, b: Operand) -> Plain {
        use Opcode::*;
        let commutes = matches!(
            op,
            Binary::Add | Binary::Multiply | Binary::And | Binary::FloatAdd | Binary::FloatMultiply
        );
        let (a, b) = if commutes { constant_last(a, b) } else { (a, b) };
        if let Some(fused) = self.with_product(op, to, a, b) {
            return fused;
        }
        let (opcode, constant) = match (op, b) {
            (Binary::Compare(comparison), _) => return self.comparison(to, comparison, a, b),
            (Binary::Add, Operand::Int(k)) => (AddK, int(k)),
            (Binary::Subtract, Operand::Int(k)) => (AddK, int(k.wrapping_neg())),
            (Binary::Multiply, Operand::Int(k)) => (MultiplyK, int(k)),
            (Binary::And, Operand::Int(k)) => (AndK, int(k)),
            (Binary::Divide | Binary::NaturalDivide, Operand::Int(k @ 1..)) if k.count_ones() == 1 => {
                (DivideByPowerOfTwo, Field::Small(k.ilog2() as i32))
            }
            (Binary::Divide | Binary::NaturalDivide, Operand::Int(k @ 1..)) => (DivideK, int(k)),
            (Binary::Remainder | Binary::NaturalRemainder, Operand::Int(k @ 1..)) => (RemainderK, int(k)),
            (Binary::FloatAdd, Operand::Float(k)) => (FloatAddK, Field::Constant(Constant::Float(k))),
            (Binary::FloatMultiply, Operand::Float(k)) => {
                (FloatMultiplyK, Field::Constant(Constant::Float(k)))
            }
            (Binary::Add, _) => (Add, self.read(b)),
            (Binary::Subtract, _) => (Subtract, self.read(b)),
            (Binary::Multiply, _) => (Multiply, self.read(b)),
            (Binary::Divide | Binary::NaturalDivide, _) => (Divide, self.read(b)),
            (Binary::DivideUnsigned, _) => (DivideUnsigned, self.read(b)),
            (Binary::Remainder | Binary::NaturalRemainder, _) => (Remainder, self.read(b)),
            (Binary::And, _) => (And, self.read(b)),
            (Binary::Or, _) => (Or, self.read(b)),
            (Binary::Xor, _) => (Xor, self.read(b)),
            (Binary::ShiftLeft, _) => (ShiftLeft, self.read(b)),
            (Binary::ShiftRight, _) => (ShiftRight, self.read(b)),
            (Binary::ShiftRightUnsigned, _) => (ShiftRightUnsigned, self.read(b)),
            (Binary::FloatAdd, _) => (FloatAdd, self.read(b)),
            (Binary::FloatSubtract, _) => (FloatSubtract, self.read(b)),
            (Binary::FloatMultiply, _) => (FloatMultiply, self.read(b)),
            (Binary::FloatDivide, _) => (FloatDivide, self.read(b)),
        };
        plain(opcode, [to, self.read(a), constant])
    }

    /// One instruction for a sum or a difference and the products in it.
    fn with_product(&mut self, op: Binary, to: Field, a: Operand, b: Operand) -> Option<Plain> {
        use Opcode::*;
        let product = if op == Binary::Add { Binary::Multiply } else { Binary::FloatMultiply };
        let (opcode, operands) = match (op, self.sole(product, a), self.sole(product, b), a, b) {
            (Binary::Add, Some((x, y)), _, _, z) | (Binary::Add, _, Some((x, y)), z, _) => {
                match constant_last(x, y) {
                    (x, Operand::Int(k)) => {
                        return Some(plain(MultiplyAddK, [to, self.read(x), self.read(z), int(k)]));
                    }
                    (x, y) => (MultiplyAdd, vec![x, y, z]),
                }
            }
            (Binary::FloatAdd, Some((x, y)), Some((z, w)), ..) => (FloatAddProducts, vec![x, y, z, w]),
            (Binary::FloatSubtract, Some((x, y)), Some((z, w)), ..) => {
                (FloatSubtractProducts, vec![x, y, z, w])
            }
            (Binary::FloatAdd, Some((x, y)), _, _, z) | (Binary::FloatAdd, _, Some((x, y)), z, _) => {
                (FloatMultiplyAdd, vec![x, y, z])
            }
            (Binary::FloatSubtract, Some((x, y)), _, _, z) => (FloatMultiplySubtract, vec![x, y, z]),
            (Binary::FloatSubtract, _, Some((x, y)), z, _) => (FloatSubtractProduct, vec![x, y, z]),
            _ => return None,
        };
        Some(self.on_registers(opcode, to, &operands))
    }

    fn checked(&mut self, op: Checked, to: Field, arguments: [Operand; 3], when: Operand) -> Step<'a> {
        use Opcode::*;
        let [a, b, _] = arguments;
        let (a, b) = if op == Checked::Subtract { (a, b) } else { constant_last(a, b) };
        let (opcode, wrapping, b) = match (op, b) {
            (Checked::Add, Operand::Int(k)) => (CheckedAddK, AddK, int(k)),
            (Checked::Subtract, Operand::Int(k)) if k != i64::MIN => (CheckedAddK, AddK, int(-k)),
            (Checked::Multiply, Operand::Int(k)) => (CheckedMultiplyK, MultiplyK, int(k)),
            (Checked::Add, _) => (CheckedAdd, Add, self.read(b)),
            (Checked::Subtract, _) => (CheckedSubtract, Subtract, self.read(b)),
            (Checked::Multiply, _) => (CheckedMultiply, Multiply, self.read(b)),
        };
        let a = self.read(a);
        let mut guard = plain(opcode, [to, a, b, Field::Target]);
        if let Field::Constant(_) = b {
            guard.fields.swap(2, 3);
        }
        let excuse =
            (when != Operand::TRUE).then(|| Box::new((self.tests(when, true), plain(wrapping, [to, a, b]))));
        Step::Guarded {
            guard,
            failure: self.routine_call(low::Routine::Service(op.service()), &arguments),
            excuse,
        }
    }

    fn load(&mut self, to: Field, place: Place) -> Plain {
        use Opcode::*;
        if place.cell.size() == 8
            && self.resolve(place.address).value().is_none()
            && let Source::Constant(base) = self.source(place.address)
        {
            return plain(Load64K, [to, Field::Small(place.offset), Field::Constant(base)]);
        }
        self.access([Load64, Load32, Load16, Load8, LoadElement64, LoadElement32, LoadElement8], to, place)
    }

    /// A load or a store, by the opcodes for each width and then those for elements.
    fn access(&mut self, opcodes: [Opcode; 7], word: Field, place: Place) -> Plain {
        let [whole, half, quarter, byte, whole_element, half_element, byte_element] = opcodes;
        let (opcode, element_opcode) = match place.cell {
            Cell::Ref | Cell::I64 | Cell::F64 => (whole, Some(whole_element)),
            Cell::U32 => (half, Some(half_element)),
            Cell::U16 => (quarter, None),
            Cell::U8 => (byte, Some(byte_element)),
            Cell::Floats(_) => unreachable!("{NATIVE_ONLY}"),
        };
        let Place { mut address, mut offset, .. } = place;
        if let Some((base, distance)) = self.by_small(Binary::Add, address)
            && let Some(sum) = offset.checked_add(distance)
        {
            (address, offset) = (base, sum);
        }
        let (Some(opcode), Some((Binary::Add, mut base, mut scaled))) =
            (element_opcode, self.definition(address))
        else {
            return plain(opcode, [word, self.read(address), Field::Small(offset)]);
        };
        if self.by_small(Binary::Multiply, scaled).is_none()
            && self.by_small(Binary::Multiply, base).is_some()
        {
            mem::swap(&mut base, &mut scaled);
        }
        let (mut index, stride) = self.by_small(Binary::Multiply, scaled).unwrap_or((scaled, 1));
        if let Some((inner, shift)) = self.by_small(Binary::Add, index)
            && let Some(sum) = shift.checked_mul(stride).and_then(|distance| distance.checked_add(offset))
        {
            (index, offset) = (inner, sum);
        }
        plain(opcode, [word, self.read(base), self.read(index), Field::Small(stride), Field::Small(offset)])
    }

    /// The operands of a sum or a product with a small constant.
    fn by_small(&self, op: Binary, operand: Operand) -> Option<(Operand, i32)> {
        let (found, a, b) = self.definition(operand)?;
        match constant_last(a, b) {
            (other, Operand::Int(k)) if found == op => Some((other, k.try_into().ok()?)),
            _ => None,
        }
    }
}

fn unary(op: Unary) -> Opcode {
    match op {
        Unary::FloatNegate => Opcode::FloatNegate,
        Unary::FloatAbs => Opcode::FloatAbs,
        Unary::FloatSqrt => Opcode::FloatSqrt,
        Unary::FloatFloor => Opcode::FloatFloor,
        Unary::FloatCeil => Opcode::FloatCeil,
        Unary::FloatTrunc => Opcode::FloatTrunc,
        Unary::IntToFloat => Opcode::IntToFloat,
        Unary::FloatToInt => Opcode::FloatToInt,
        Unary::Address => Opcode::Move,
    }
}
