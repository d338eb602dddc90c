//! Puts in precise reference counts, as in Perceus (Reinking, Xie, de Moura and Leijen, 2021).
//!
//! The invariant: a function holds exactly one count for each *owned* value that is live. So a use
//! that consumes a value retains it first unless that is its last use, and a value is released where
//! it dies unconsumed: after an instruction, or on one side of a branch.
//!
//! A counted value is owned unless it is *sheltered*: loaded from an object that stays alive for as
//! long as it is needed itself. An owner is never kept alive longer to give shelter, because that
//! could turn an update in place into a copy.

use std::collections::BTreeSet;
use std::mem;

use super::liveness::Liveness;
use crate::low::{Block, BlockId, Exit, FuncId, Function, Instruction, Op, Operand, Type, Use, ValueId};
use crate::table::Table;

/// How many loads away a shelter may be.
const MAX_DEPTH: usize = 4;

type Live = BTreeSet<ValueId>;

struct Counter<'a> {
    function: &'a Function,
    counted: &'a Table<ValueId, bool>,
    borrowed: &'a Table<FuncId, Vec<bool>>,
    liveness: Liveness,
}

/// The references that an instruction or exit uses.
#[derive(Default)]
struct Uses {
    /// With repeats.
    consumed: Vec<ValueId>,
    borrowed: Vec<ValueId>,
}

/// The counts that one block needs.
#[derive(Default)]
struct Changes {
    /// Each with the number of instructions before it, from last to first.
    inside: Vec<(usize, Op)>,
    /// What dies on the way to each successor of a branch.
    edges: [Vec<ValueId>; 2],
}

pub fn run(function: &mut Function, counted: &Table<ValueId, bool>, borrowed: &Table<FuncId, Vec<bool>>) {
    if function.values.values().all(|value| value.ty != Type::Ref) {
        return;
    }
    let counter = Counter { function, counted, borrowed, liveness: Liveness::new(function, counted) };
    let owned = counter.owned();
    let changes: Vec<_> = function.blocks.values().map(|block| counter.changes(block, &owned)).collect();
    for (id, changes) in function.blocks.ids().zip(changes) {
        apply(function, id, changes);
    }
}

impl Counter<'_> {
    fn note(&self, uses: &mut Uses, operand: Operand, usage: Use) {
        let Some(value) = operand.value().filter(|&value| self.function.values[value].ty == Type::Ref) else {
            return;
        };
        let consumes = match usage {
            Use::Borrow => false,
            Use::Consume => true,
            Use::Argument(callee, index) => !self.borrowed[callee][index],
            Use::Jump(target, index) => self.counted[self.function.blocks[target].parameters[index]],
        };
        if consumes { &mut uses.consumed } else { &mut uses.borrowed }.push(value);
    }

    fn live_out(&self, block: &Block) -> Live {
        block.exit.successors().flat_map(|successor| &self.liveness.live_in[successor]).copied().collect()
    }

    /// What is live at the end of a block, but not in one of its successors.
    fn dying_toward(&self, live_out: &Live, successor: BlockId) -> Vec<ValueId> {
        let survivors = &self.liveness.live_in[successor];
        live_out.iter().copied().filter(|value| survivors.binary_search(value).is_err()).collect()
    }

    /// Calls `visit` for the exit and then each instruction from the last, with its position, its
    /// uses and what is live after it. Gives what is live before the first.
    fn walk_back(&self, block: &Block, mut visit: impl FnMut(usize, &Uses, &Live)) -> Live {
        let mut live = self.live_out(block);
        for position in (0..=block.instructions.len()).rev() {
            let mut uses = Uses::default();
            let instruction = block.instructions.get(position);
            match instruction {
                Some(instruction) => instruction.op.operands(|&a, usage| self.note(&mut uses, a, usage)),
                None => block.exit.operands(|&a, usage| self.note(&mut uses, a, usage)),
            }
            uses.borrowed.sort_unstable();
            uses.borrowed.dedup();
            visit(position, &uses, &live);
            for result in instruction.iter().flat_map(|instruction| &instruction.results) {
                live.remove(result);
            }
            live.extend(uses.consumed.iter().chain(&uses.borrowed).filter(|&&value| self.counted[value]));
        }
        live
    }

    fn owned(&self) -> Table<ValueId, bool> {
        let function = self.function;
        // For each loaded value, the objects on the way to it that it has not been seen to outlive.
        let mut shelters: Table<ValueId, Vec<ValueId>> = function.per_value(Vec::new());
        let mut guests: Table<ValueId, Vec<ValueId>> = function.per_value(Vec::new());
        let mut loads = Vec::new();
        for instruction in function.blocks.values().flat_map(|block| &block.instructions) {
            if let (Op::Load(place), &[value]) = (&instruction.op, instruction.results.as_slice())
                && let (true, Some(parent)) = (self.counted[value], place.owner.value())
            {
                shelters[value] = [parent].iter().chain(&shelters[parent]).take(MAX_DEPTH).copied().collect();
                shelters[value].iter().for_each(|&host| guests[host].push(value));
                loads.push((value, parent));
            }
        }

        for (id, block) in function.blocks.iter().filter(|_| !loads.is_empty()) {
            let mut dies = |host: ValueId, is_listed: &dyn Fn(ValueId) -> bool| {
                let is_needed = |guest| is_listed(guest) || self.liveness.passes_through(guest, id);
                for &guest in guests[host].iter().filter(|&&guest| is_needed(guest)) {
                    shelters[guest].retain(|&shelter| shelter != host);
                }
            };
            let live_out = self.live_out(block);
            for successor in block.exit.successors() {
                for host in self.dying_toward(&live_out, successor) {
                    dies(host, &|guest| self.liveness.live_in[successor].binary_search(&guest).is_ok());
                }
            }
            self.walk_back(block, |_, uses, live| {
                for &host in uses.consumed.iter().chain(&uses.borrowed).filter(|host| !live.contains(host)) {
                    dies(host, &|guest| live.contains(&guest) || uses.borrowed.contains(&guest));
                }
            });
        }

        // Only the nearest owned object on the way is known to be alive at the load.
        let mut owned = self.counted.clone();
        let mut hosts = function.per_value(None);
        for (value, parent) in loads {
            hosts[value] =
                Some(hosts[parent].unwrap_or(parent)).filter(|host| shelters[value].contains(host));
            owned[value] = hosts[value].is_none();
        }
        owned
    }

    fn changes(&self, block: &Block, owned: &Table<ValueId, bool>) -> Changes {
        let mut changes = Changes::default();
        let inside = &mut changes.inside;
        let (retain, release) = (|v| Op::Retain(Operand::Value(v)), |v| Op::Release(Operand::Value(v)));
        let live = self.walk_back(block, |position, uses, live| {
            let is_dying = |value: &ValueId| owned[*value] && !live.contains(value);
            inside.extend(uses.borrowed.iter().filter(|v| is_dying(v)).map(|&v| (position + 1, release(v))));
            if let Some(Instruction { results, op }) = block.instructions.get(position) {
                if let Op::Load(_) = op {
                    let kept = results.iter().filter(|&&value| owned[value] && live.contains(&value));
                    inside.extend(kept.map(|&value| (position + 1, retain(value))));
                } else {
                    inside
                        .extend(results.iter().filter(|v| is_dying(v)).map(|&v| (position + 1, release(v))));
                }
            }
            let mut moved = Live::new();
            for &value in &uses.consumed {
                if !(is_dying(&value) && !uses.borrowed.contains(&value) && moved.insert(value)) {
                    inside.push((position, retain(value)));
                }
            }
        });
        let unused = block.parameters.iter().filter(|&&value| owned[value] && !live.contains(&value));
        inside.extend(unused.map(|&value| (0, release(value))));

        if let Exit::Branch { then, otherwise, .. } = block.exit {
            let live_out = self.live_out(block);
            changes.edges = [then, otherwise].map(|successor| match self.function.blocks[successor].exit {
                // A program that fails frees nothing.
                Exit::Unreachable => Vec::new(),
                _ => self.dying_toward(&live_out, successor).into_iter().filter(|&v| owned[v]).collect(),
            });
        }
        changes
    }
}

fn apply(function: &mut Function, id: BlockId, Changes { mut inside, edges }: Changes) {
    let count = |op| Instruction { results: Vec::new(), op };
    let mut old = mem::take(&mut function.blocks[id].instructions).into_iter();
    for position in 0..=old.len() {
        let instructions = &mut function.blocks[id].instructions;
        while let Some((_, op)) = inside.pop_if(|(at, _)| *at == position) {
            instructions.push(count(op));
        }
        instructions.extend(old.next());
    }
    debug_assert!(inside.is_empty(), "nothing is released after an exit");

    let mut exit = mem::take(&mut function.blocks[id].exit);
    let mut edges = edges.into_iter();
    exit.retarget(|target| match edges.next().filter(|dying| !dying.is_empty()) {
        None => target,
        Some(dying) => {
            let instructions =
                dying.into_iter().map(|value| count(Op::Release(Operand::Value(value)))).collect();
            let (exit, cold) = (Exit::Jump(target, Vec::new()), function.blocks[target].cold);
            function.blocks.push(Block { parameters: Vec::new(), instructions, exit, cold })
        }
    });
    function.blocks[id].exit = exit;
}
