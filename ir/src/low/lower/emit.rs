//! Puts a low function together, and folds the constants that lowering itself makes.

use std::mem;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::shape::Packing;
use crate::high::Comparison;
use crate::low::{
    Binary, Block, BlockId, Cell, Exit, Function, Instruction, Op, Operand, Place, Routine, Service, Type,
    Unary, ValueId,
};

pub type Words = Vec<Operand>;

pub struct Emitter {
    pub function: Function,
    /// The block that instructions go to.
    pub current: BlockId,
    /// The operation, dividend and divisor of each remainder by a positive constant.
    remainders: FxHashMap<Operand, (Binary, Operand, i64)>,
}

impl Emitter {
    pub fn new(name: Rc<str>, results: Vec<Type>) -> Emitter {
        let mut function = Function { name, results, ..Function::default() };
        let current = function.blocks.push(Block::default());
        Emitter { function, current, remainders: FxHashMap::default() }
    }

    /// Goes on with a finished function, at its entry.
    pub fn resume(function: Function) -> Emitter {
        Emitter { function, current: BlockId::ENTRY, remainders: FxHashMap::default() }
    }

    pub fn finish(mut self) -> Function {
        self.function.borrowed.resize(self.function.parameters().len(), false);
        self.function
    }

    pub fn block(&mut self) -> BlockId {
        self.function.blocks.push(Block::default())
    }

    pub fn cold_block(&mut self) -> BlockId {
        self.function.blocks.push(Block { cold: true, ..Block::default() })
    }

    /// Gives a block more parameters.
    pub fn parameters(&mut self, block: BlockId, types: &[Type]) -> Words {
        let values: Vec<ValueId> = types.iter().map(|&ty| self.function.new_value(ty)).collect();
        self.function.blocks[block].parameters.extend(&values);
        values.into_iter().map(Operand::Value).collect()
    }

    pub fn end(&mut self, exit: Exit) {
        self.function.blocks[self.current].exit = exit;
    }

    pub fn jump(&mut self, target: BlockId, arguments: Words) {
        self.end(Exit::Jump(target, arguments));
    }

    /// Goes on in a new block if `condition` holds, and to `otherwise` if not.
    pub fn guard(&mut self, condition: Operand, otherwise: BlockId) {
        let then = self.block();
        self.end(Exit::Branch { condition, then, otherwise });
        self.current = then;
    }

    pub fn push(&mut self, types: &[Type], op: Op) -> Words {
        let results: Vec<ValueId> = types.iter().map(|&ty| self.function.new_value(ty)).collect();
        let words = results.iter().copied().map(Operand::Value).collect();
        self.function.blocks[self.current].instructions.push(Instruction { results, op });
        words
    }

    pub fn keep(&mut self, instruction: Instruction) {
        self.function.blocks[self.current].instructions.push(instruction);
    }

    /// Has `write` emit something in the place of each of a block's instructions.
    pub fn rewrite(&mut self, id: BlockId, mut write: impl FnMut(&mut Emitter, Instruction)) {
        let Block { instructions, exit, .. } = &mut self.function.blocks[id];
        let (instructions, exit) = (mem::take(instructions), mem::take(exit));
        self.current = id;
        instructions.into_iter().for_each(|instruction| write(self, instruction));
        self.end(exit);
    }

    pub fn pack(&mut self, floats: Words) -> Operand {
        self.one(Type::Floats(floats.len() as u8), Op::Pack(floats))
    }

    pub fn one(&mut self, ty: Type, op: Op) -> Operand {
        self.push(&[ty], op)[0]
    }

    pub fn unary(&mut self, op: Unary, a: Operand) -> Operand {
        match (op, a) {
            (Unary::FloatNegate, Operand::Float(bits)) => Operand::Float((-f64::from_bits(bits)).to_bits()),
            (Unary::IntToFloat, Operand::Int(n)) => Operand::Float((n as f64).to_bits()),
            (Unary::FloatToInt | Unary::Address, _) => self.one(Type::Int, Op::Unary(op, a)),
            (Unary::IntToFloat, _) => self.one(Type::Float, Op::Unary(op, a)),
            _ => self.one(self.function.type_of(a), Op::Unary(op, a)),
        }
    }

    pub fn binary(&mut self, op: Binary, a: Operand, b: Operand) -> Operand {
        use Binary::*;
        use Operand::Int;
        match (op, a, b) {
            (Add, Int(a), Int(b)) => Int(a.wrapping_add(b)),
            (Subtract, Int(a), Int(b)) => Int(a.wrapping_sub(b)),
            (Multiply, Int(a), Int(b)) => Int(a.wrapping_mul(b)),
            (Add | Subtract | Or, x, Int(0)) | (Add | Or, Int(0), x) => x,
            (Multiply | Divide | DivideUnsigned | NaturalDivide, x, Int(1)) | (Multiply, Int(1), x) => x,
            (And, Int(a), Int(b)) => Int(a & b),
            (And, _, Int(0)) | (And, Int(0), _) => Int(0),
            (Compare(comparison), Int(a), Int(b)) => Int(i64::from(match comparison {
                Comparison::Equal => a == b,
                Comparison::NotEqual => a != b,
                Comparison::Less => a < b,
                Comparison::LessOrEqual => a <= b,
                Comparison::Below => (a as u64) < b as u64,
            })),
            (Compare(test @ (Comparison::Equal | Comparison::NotEqual)), x, Int(0))
                if let Some(&(remainder, dividend, divisor)) = self.remainders.get(&x) =>
            {
                let divides = self.divides(divisor, dividend, remainder == NaturalRemainder);
                if test == Comparison::Equal { divides } else { self.not(divides) }
            }
            (NaturalRemainder, x, Int(divisor)) if divisor.count_ones() == 1 => {
                self.binary(And, x, Int(divisor - 1))
            }
            (Remainder | NaturalRemainder, _, Int(divisor @ 1..)) => {
                let remainder = self.one(Type::Int, Op::Binary(op, a, b));
                self.remainders.insert(remainder, (op, a, divisor));
                remainder
            }
            (FloatAdd | FloatSubtract | FloatMultiply | FloatDivide, ..) => {
                self.one(self.function.type_of(a), Op::Binary(op, a, b))
            }
            _ => self.one(Type::Int, Op::Binary(op, a, b)),
        }
    }

    /// Tests divisibility without dividing (Granlund and Montgomery, 1994). Multiplying by an odd
    /// number's inverse modulo 2^64 takes exactly its multiples to the small quotients.
    fn divides(&mut self, divisor: i64, dividend: Operand, is_natural: bool) -> Operand {
        let twos = divisor.trailing_zeros();
        let low_bits = self.binary(Binary::And, dividend, Operand::Int((1 << twos) - 1));
        let by_twos = self.compare(Comparison::Equal, low_bits, Operand::Int(0));
        let odd = divisor >> twos;
        if odd == 1 {
            return by_twos;
        }
        // Each of Newton's steps doubles the correct bits, from three.
        let inverse = (0..5).fold(odd, |x, _| x.wrapping_mul(2i64.wrapping_sub(odd.wrapping_mul(x))));
        let largest = i64::MAX / odd;
        let quotient = self.binary(Binary::Multiply, dividend, Operand::Int(inverse));
        let negatives = if is_natural { 0 } else { largest };
        let shifted = self.add(quotient, Operand::Int(negatives));
        let by_odd = self.compare(Comparison::Below, shifted, Operand::Int(negatives + largest + 1));
        if twos == 0 { by_odd } else { self.binary(Binary::And, by_twos, by_odd) }
    }

    pub fn compare(&mut self, comparison: Comparison, a: Operand, b: Operand) -> Operand {
        self.binary(Binary::Compare(comparison), a, b)
    }

    /// Chooses between two ints.
    pub fn select(&mut self, condition: Operand, then: Operand, otherwise: Operand) -> Operand {
        match condition {
            Operand::Int(0) => otherwise,
            Operand::Int(_) => then,
            _ => self.one(Type::Int, Op::Select(condition, then, otherwise)),
        }
    }

    pub fn not(&mut self, condition: Operand) -> Operand {
        self.compare(Comparison::Equal, condition, Operand::Int(0))
    }

    pub fn add(&mut self, a: Operand, b: Operand) -> Operand {
        self.binary(Binary::Add, a, b)
    }

    pub fn fail_if(&mut self, condition: Operand, routine: Routine, arguments: Words) {
        if condition != Operand::Int(0) {
            self.push(&[], Op::FailIf { condition, routine, arguments });
        }
    }

    pub fn runtime(&mut self, routine: Routine, arguments: Words) -> Words {
        let types: Vec<Type> = routine.results().into_iter().map(Type::from).collect();
        self.push(&types, Op::Runtime(routine, arguments))
    }

    pub fn service(&mut self, service: Service, arguments: Words) -> Words {
        self.runtime(Routine::Service(service), arguments)
    }

    /// Reads a part of an object's own header or fields.
    pub fn field(&mut self, object: Operand, cell: Cell, offset: i32) -> Operand {
        self.one(cell.ty(), Op::Load(Place { cell, owner: object, address: object, offset }))
    }

    pub fn set_field(&mut self, object: Operand, offset: i32, value: Operand) {
        self.store(object, object, &[(Cell::I64, offset)], &[value]);
    }

    pub fn load(&mut self, owner: Operand, address: Operand, fields: &[(Cell, i32)]) -> Words {
        let place = |&(cell, offset)| Place { cell, owner, address, offset };
        fields.iter().map(place).map(|place| self.one(place.cell.ty(), Op::Load(place))).collect()
    }

    pub fn store(&mut self, owner: Operand, address: Operand, fields: &[(Cell, i32)], words: &[Operand]) {
        for (&(cell, offset), &word) in fields.iter().zip(words) {
            self.push(&[], Op::Store(Place { cell, owner, address, offset }, word));
        }
    }

    /// The address of the element `index` places after the one at `first`.
    pub fn element_address(&mut self, first: Operand, index: Operand, element: &Packing) -> Operand {
        let distance = self.binary(Binary::Multiply, index, Operand::Int(element.size.into()));
        self.add(first, distance)
    }
}
