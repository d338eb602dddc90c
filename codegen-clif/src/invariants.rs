//! Gives an innermost loop its own copies of the values that it takes from outside.
//!
//! A value that lives across a call is kept on the stack, and the register allocator often leaves it there
//! for a loop too, or even stores it again in each round. A copy lives only while the loop runs.

use std::collections::{HashMap, HashSet};

use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value};
use vec3_ir::low::{self, BlockId, Op, Operand, Type};
use vec3_ir::table::Table;

use crate::function::Translator;

/// More copies of one kind would not fit the registers.
const MOST: usize = 9;

#[derive(Default)]
pub struct Invariants {
    /// For each block of a loop that gets copies, that loop's first block.
    headers: Table<BlockId, Option<BlockId>>,
    /// By a loop's first block.
    wanted: HashMap<BlockId, Vec<Operand>>,
    copies: HashMap<(BlockId, Operand), Value>,
}

impl Invariants {
    pub fn of(source: &low::Function) -> Invariants {
        let mut invariants = Invariants { headers: source.per_block(None), ..Invariants::default() };
        for blocks in source.innermost_loops() {
            let Some(wanted) = taken_from_outside(source, &blocks) else { continue };
            blocks.iter().for_each(|&block| invariants.headers[block] = Some(blocks[0]));
            invariants.wanted.insert(blocks[0], wanted);
        }
        invariants
    }

    pub fn is_way_in(&self, block: BlockId, target: BlockId) -> bool {
        self.headers[target].is_some() && self.headers[block] != self.headers[target]
    }

    pub fn copy(&self, block: BlockId, operand: Operand) -> Option<Value> {
        self.copies.get(&(self.headers[block]?, operand)).copied()
    }
}

/// `None` if the loop makes calls itself.
fn taken_from_outside(source: &low::Function, blocks: &[BlockId]) -> Option<Vec<Operand>> {
    let (mut own, mut read) = (HashSet::new(), Vec::new());
    for block in blocks.iter().map(|&id| &source.blocks[id]) {
        let results = block.instructions.iter().flat_map(|instruction| &instruction.results);
        own.extend(block.parameters.iter().chain(results).copied().map(Operand::Value));
        if block.cold {
            continue;
        }
        for instruction in &block.instructions {
            match instruction.op {
                Op::Call(_) | Op::Runtime(..) => return None,
                Op::FailIf { condition, .. } => read.push(condition),
                Op::Checked { left, right, .. } => read.extend([left, right]),
                Op::Load(place) => read.push(place.address),
                Op::Store(place, value) => read.extend([place.address, value]),
                ref op => op.operands(|&operand, _| read.push(operand)),
            }
        }
        block.exit.operands(|&operand, _| read.push(operand));
    }
    let mut taken = [0; 2];
    read.retain(|&operand| {
        let ty = source.type_of(operand);
        let is_word =
            matches!(operand, Operand::Value(_) | Operand::Float(_)) && !matches!(ty, Type::Floats(_));
        let taken = &mut taken[usize::from(ty == Type::Float)];
        let is_wanted = is_word && *taken < MOST && own.insert(operand);
        *taken += usize::from(is_wanted);
        is_wanted
    });
    Some(read)
}

impl Translator<'_> {
    /// Makes the copies, if a jump from the current block to `target` enters a loop that gets some.
    pub fn approach(&mut self, target: BlockId) {
        for operand in self.invariants.wanted.remove(&target).unwrap_or_default() {
            if self.known_truth(operand).is_none() {
                let copy = self.opaque_copy(operand);
                self.invariants.copies.insert((target, operand), copy);
            }
        }
    }

    /// Cranelift neither folds nor moves an instruction with two results.
    fn opaque_copy(&mut self, operand: Operand) -> Value {
        let (word, zero) = (self.word(operand), self.word(Operand::Int(0)));
        if self.source.type_of(operand) != Type::Float {
            return self.builder.ins().uadd_overflow(word, zero).0;
        }
        let bits = self.builder.ins().bitcast(I64, MemFlagsData::new(), word);
        let copy = self.builder.ins().uadd_overflow(bits, zero).0;
        self.builder.ins().bitcast(F64, MemFlagsData::new(), copy)
    }
}
