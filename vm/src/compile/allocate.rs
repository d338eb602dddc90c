//! Gives each value a register.
//!
//! In SSA form it is enough to walk the blocks in order, and give each definition a register that no
//! live value has. A block's parameter and the values that jumps pass to it form a *family*, which
//! tries to keep to one register so that the jumps need no moves.

use vec3_ir::low::{BlockId, ValueId};
use vec3_ir::table::Table;

use super::step::{Body, Exit};

pub struct Allocation {
    pub registers: Table<ValueId, Option<u32>>,
    pub count: u32,
}

pub fn allocate(body: &Body) -> Allocation {
    let live_in = live_in(body);
    let mut this = Allocator::new(body);
    // The last step of the block at hand that reads each value, or `OUTLIVES`.
    let mut last_read: Table<ValueId, Option<(BlockId, usize)>> = per_value(body, None);
    const OUTLIVES: usize = usize::MAX;
    for (id, block) in body.blocks.iter() {
        for (index, step) in block.steps.iter().enumerate() {
            step.reads(|value| last_read[value] = Some((id, index)));
        }
        let mut outlives = |value| last_read[value] = Some((id, OUTLIVES));
        block.exit.reads(&mut outlives);
        block.exit.successors().flat_map(|next| &live_in[next]).copied().for_each(outlives);
        let is_unread = |value: &&ValueId| last_read[**value].is_none_or(|(block, _)| block != id);

        this.busy.0.fill(0);
        live_in[id].iter().for_each(|&value| this.set_busy(value, true));
        for (index, &parameter) in block.parameters.iter().enumerate() {
            let register = if id == BlockId::ENTRY { index as u32 } else { this.choose(parameter) };
            this.assign(parameter, register);
        }
        block.parameters.iter().filter(is_unread).for_each(|&value| this.set_busy(value, false));
        for (index, step) in block.steps.iter().enumerate() {
            step.reads(|value| {
                if last_read[value] == Some((id, index)) {
                    this.set_busy(value, false);
                }
            });
            step.writes().iter().for_each(|&value| this.assign(value, this.choose(value)));
            step.writes().iter().filter(is_unread).for_each(|&value| this.set_busy(value, false));
        }
    }
    this.allocation
}

fn per_value<T: Clone>(body: &Body, entry: T) -> Table<ValueId, T> {
    std::iter::repeat_n(entry, body.values).collect()
}

/// For each block, the values that are live before its parameters are set.
fn live_in(body: &Body) -> Table<BlockId, Vec<ValueId>> {
    let mut live: Table<BlockId, Vec<ValueId>> = body.blocks.values().map(|_| Vec::new()).collect();
    let mut predecessors: Table<BlockId, Vec<BlockId>> = body.blocks.values().map(|_| Vec::new()).collect();
    let (mut home, mut readers) = (per_value(body, BlockId::ENTRY), per_value(body, Vec::new()));
    for (id, block) in body.blocks.iter() {
        let written = block.steps.iter().flat_map(|step| step.writes());
        block.parameters.iter().chain(written).for_each(|&value| home[value] = id);
        block.steps.iter().for_each(|step| step.reads(|value| readers[value].push(id)));
        block.exit.reads(|value| readers[value].push(id));
        block.exit.successors().for_each(|next| predecessors[next].push(id));
    }
    for (value, mut pending) in home.ids().zip(readers) {
        while let Some(block) = pending.pop() {
            if block != home[value] && live[block].last() != Some(&value) {
                live[block].push(value);
                pending.extend(&predecessors[block]);
            }
        }
    }
    live
}

#[derive(Default)]
struct Registers(Vec<u64>);

impl Registers {
    fn word(&self, index: usize) -> u64 {
        self.0.get(index).copied().unwrap_or(0)
    }

    fn contains(&self, register: u32) -> bool {
        self.word(register as usize / 64) >> (register % 64) & 1 == 1
    }

    fn set(&mut self, register: u32, is_member: bool) {
        let (index, bit) = (register as usize / 64, register % 64);
        self.0.resize(self.0.len().max(index + 1), 0);
        self.0[index] = self.0[index] & !(1 << bit) | u64::from(is_member) << bit;
    }
}

#[derive(Clone, Default)]
struct Family {
    /// How many members have no register yet. Until none is left, others keep off `registers`.
    waiting: u32,
    registers: Vec<u32>,
}

struct Allocator {
    allocation: Allocation,
    /// The values that a jump would have to move to or from each value.
    partners: Table<ValueId, Vec<ValueId>>,
    family_of: Table<ValueId, Option<usize>>,
    families: Vec<Family>,
    busy: Registers,
    reserved: Registers,
}

impl Allocator {
    fn new(body: &Body) -> Allocator {
        let mut partners = per_value(body, Vec::new());
        for block in body.blocks.values() {
            let Exit::Jump(target, arguments) = &block.exit else { continue };
            for (&parameter, argument) in body.blocks[*target].parameters.iter().zip(arguments) {
                if let Some(argument) = argument.value() {
                    partners[parameter].push(argument);
                    partners[argument].push(parameter);
                }
            }
        }
        let (mut family_of, mut families) = (per_value(body, None), Vec::new());
        for first in partners.ids().filter(|&value| !partners[value].is_empty()) {
            let (mut pending, mut family) = (vec![first], Family::default());
            while let Some(value) = pending.pop() {
                if family_of[value].is_none() {
                    family_of[value] = Some(families.len());
                    family.waiting += 1;
                    pending.extend(&partners[value]);
                }
            }
            families.push(family);
        }
        let allocation = Allocation { registers: per_value(body, None), count: 0 };
        let (busy, reserved) = Default::default();
        Allocator { allocation, partners, family_of, families, busy, reserved }
    }

    fn set_busy(&mut self, value: ValueId, is_busy: bool) {
        self.busy.set(self.allocation.registers[value].expect("a definition comes before its uses"), is_busy);
    }

    fn choose(&self, value: ValueId) -> u32 {
        let partners = self.partners[value].iter().filter_map(|&partner| self.allocation.registers[partner]);
        let kin =
            self.family_of[value].into_iter().flat_map(|family| self.families[family].registers.iter().rev());
        partners.chain(kin.copied()).find(|&register| !self.busy.contains(register)).unwrap_or_else(|| {
            let mut words = (0..).map(|index| (index, self.busy.word(index) | self.reserved.word(index)));
            let (index, word) = words.find(|&(_, word)| word != u64::MAX).expect("the sets are finite");
            index as u32 * 64 + word.trailing_ones()
        })
    }

    fn assign(&mut self, value: ValueId, register: u32) {
        self.allocation.registers[value] = Some(register);
        self.allocation.count = self.allocation.count.max(register + 1);
        self.busy.set(register, true);
        let Some(family) = self.family_of[value] else { return };
        let Family { waiting, registers } = &mut self.families[family];
        if !self.reserved.contains(register) {
            self.reserved.set(register, true);
            registers.push(register);
        }
        *waiting -= 1;
        if *waiting == 0 {
            registers.iter().for_each(|&register| self.reserved.set(register, false));
        }
    }
}
