//! Writes out whole periods of a loop that branches on its index modulo small constants, which decides
//! those branches.
//!
//! ```text
//! for i below n { if i % 2 == 0 then P else Q }   →   for j below n / 2 { P; Q }, and then the rest
//! ```

use rustc_hash::{FxHashMap, FxHashSet};

use crate::high::{Binary, Block, Op, Operand, Statement, TypeId, VarId};
use crate::passes::edit::Renaming;
use crate::passes::simplify::shift;
use crate::passes::writer::Writer;

const LONGEST: i64 = 16;
/// The size, as `Body::size` counts it, that a period's rounds may have together.
const LARGEST: usize = 400;

/// The remainder of the index plus `offset`.
struct Phase {
    offset: i64,
    divisor: i64,
}

pub struct Period {
    length: i64,
    phases: FxHashMap<VarId, Phase>,
    /// How much the loop will grow.
    pub size: usize,
}

impl Period {
    pub fn of(op: &Op) -> Option<Period> {
        let Op::For { count, index, ref block, .. } = *op else { return None };
        let (mut offsets, mut phases) = (FxHashMap::from_iter([(Operand::Var(index), 0i64)]), Vec::new());
        let mut compared = FxHashSet::default();
        block.body.each_statement(|Statement { result, op }| match *op {
            Op::Binary(Binary::NaturalRemainder, int, Operand::Int(divisor @ 2..=LONGEST)) => {
                phases.extend(offsets.get(&int).map(|&offset| (*result, Phase { offset, divisor })));
            }
            Op::Binary(Binary::Compare(_), Operand::Var(int), Operand::Int(_))
            | Op::Binary(Binary::Compare(_), Operand::Int(_), Operand::Var(int)) => _ = compared.insert(int),
            _ => {
                let offset = shift(op).and_then(|(int, distance)| offsets.get(&int)?.checked_add(distance));
                offsets.extend(offset.map(|offset| ((*result).into(), offset)));
            }
        });
        let (round, mut length) = (block.body.size(), 1);
        for (_, Phase { divisor, .. }) in phases.iter().filter(|(result, _)| compared.contains(result)) {
            let mut longer = (length..=LONGEST.min((LARGEST / round) as i64)).step_by(length as usize);
            length = longer.find(|multiple| multiple % divisor == 0).unwrap_or(length);
        }
        let repeats = length > 1 && !matches!(count, Operand::Int(count) if count < 4 * length);
        let phases = phases.into_iter().filter(|(_, phase)| length % phase.divisor == 0).collect();
        repeats.then_some(Period { length, phases, size: round * length as usize })
    }

    /// Writes the loop of whole periods, and gives a loop of the rounds that are left.
    pub fn unroll(&self, writer: &mut Writer, mut op: Op, ty: TypeId) -> Op {
        let Op::For { count, index, state, ref mut initial, ref block } = op else {
            unreachable!("only a for has a period");
        };
        let periods = writer.int(Binary::NaturalDivide, count, self.length);
        let (period, before) = (writer.variable(TypeId::INT), writer.variable(ty));
        let rounds = writer.block_of(|writer| {
            let start = writer.int(Binary::WrappingMultiply, period, self.length);
            (0..self.length).fold(before.into(), |value, step| {
                let position = writer.int(Binary::WrappingAdd, start, step);
                let variables = FxHashMap::from_iter([(index, position), (state, value)]);
                let renaming = Renaming { variables, ..Renaming::default() };
                let round = renaming.copy_block(&self.decided(block, step), writer.function);
                writer.push(ty, Op::Scope(round))
            })
        });
        let whole =
            Op::For { count: periods, index: period, state: before, initial: *initial, block: rounds };
        *initial = writer.push(ty, whole);
        let done = writer.int(Binary::WrappingMultiply, periods, self.length);
        let left = writer.int(Binary::WrappingSubtract, count, done);
        writer.part_of_loop(op, done, left)
    }

    /// A natural remainder's dividend has not wrapped, so it follows from the index's own remainder.
    fn decided(&self, block: &Block, step: i64) -> Block {
        let mut block = block.clone();
        block.body.each_statement_mut(|Statement { result, op }| {
            if let Some(&Phase { offset, divisor }) = self.phases.get(result) {
                let dividend = Operand::Int(offset.rem_euclid(divisor) + step);
                *op = Op::Binary(Binary::NaturalRemainder, dividend, Operand::Int(divisor));
            }
        });
        block
    }
}
