//! Takes a record apart without counting where it has no other holder, and uses its cell again. This is
//! the drop specialisation and reuse of Perceus.
//!
//! ```text
//! retain left; retain right; release node; … cell = allocate
//!     →  cell = if node's count is 1 then node else { retain left; retain right; release node; allocate }
//! ```
//!
//! To bring those together, counts wait until something could tell that they have not been made. On the
//! way they follow branches, and a retain and a release of one value cancel.

use std::mem;

use rustc_hash::FxHashMap;
use vec3_runtime::layout::{COUNT, HEADER_SIZE};

use super::free_lists;
use crate::high::Comparison;
use crate::low::lower::Emitter;
use crate::low::{Block, Cell, Exit, Function, Instruction, Op, Operand, Record, ValueId};

/// How many branches a count may follow, since each one copies it.
const MAX_BRANCHES: u32 = 3;
const MAX_WAITING: usize = 16;
const MAX_REFERENCES: u32 = 8;

#[derive(Clone, Default)]
struct Waiting {
    retains: Vec<ValueId>,
    releases: Vec<ValueId>,
    branches: u32,
}

impl Waiting {
    fn add(own: &mut Vec<ValueId>, opposite: &mut Vec<ValueId>, value: ValueId) {
        match opposite.iter().position(|&other| other == value) {
            Some(position) => _ = opposite.remove(position),
            None => own.push(value),
        }
    }

    fn len(&self) -> usize {
        self.retains.len() + self.releases.len()
    }
}

/// Where a reference was loaded from.
#[derive(Clone, Copy)]
struct Field {
    owner: Operand,
    offset: i32,
    record: Record,
}

struct Reuser {
    emit: Emitter,
    fields: FxHashMap<ValueId, Field>,
}

pub fn run(function: &mut Function) {
    let mut fields = FxHashMap::default();
    for Instruction { results, op } in function.blocks.values().flat_map(|block| &block.instructions) {
        if let Op::Load(place) = op
            && let Some(&record) = function.records.get(&results[0])
            && record.references <= MAX_REFERENCES
            && free_lists::holds(record.size)
        {
            fields.insert(results[0], Field { owner: place.owner, offset: place.offset, record });
        }
    }
    if fields.is_empty() {
        return;
    }
    let (predecessors, is_frequent) = (function.predecessors(), function.frequent_blocks());
    let mut carried = function.per_block(Waiting::default());
    let mut reuser = Reuser { emit: Emitter::resume(mem::take(function)), fields };
    for id in carried.ids() {
        let Block { instructions, exit, .. } = &mut reuser.emit.function.blocks[id];
        let (mut rest, exit) = (mem::take(instructions), mem::take(exit));
        let mut waiting = mem::take(&mut carried[id]);
        reuser.emit.current = id;
        rest.reverse();
        while let Some(next) = rest.last() {
            let may_wait = is_frequent[id] && waiting.len() < MAX_WAITING;
            let Waiting { retains, releases, .. } = &mut waiting;
            match next.op {
                Op::Retain(Operand::Value(value)) if may_wait => Waiting::add(retains, releases, value),
                Op::Release(Operand::Value(value)) if may_wait => Waiting::add(releases, retains, value),
                Op::Unary(..) | Op::Binary(..) | Op::Select(..) | Op::Checked { .. } | Op::FailIf { .. } => {
                    reuser.emit.keep(next.clone())
                }
                Op::Load(place) if !place.is_count() => reuser.emit.keep(next.clone()),
                _ if waiting.len() == 0 => reuser.emit.keep(next.clone()),
                _ => {
                    reuser.settle(mem::take(&mut waiting), &mut rest, is_frequent[id]);
                    continue;
                }
            }
            rest.pop();
        }
        waiting.branches = if waiting.len() == 0 { 0 } else { waiting.branches + 1 };
        match exit {
            Exit::Branch { then, otherwise, .. }
                if waiting.branches <= MAX_BRANCHES
                    && [then, otherwise].iter().all(|&way| predecessors[way].len() == 1) =>
            {
                (carried[then], carried[otherwise]) = (waiting.clone(), waiting);
            }
            _ => reuser.settle(waiting, &mut rest, is_frequent[id]),
        }
        reuser.emit.end(exit);
    }
    *function = reuser.emit.finish();
}

impl Reuser {
    /// Makes the counts. `rest` is what is left of the block, from its end, and may lose an allocation.
    fn settle(
        &mut self,
        Waiting { mut retains, releases, .. }: Waiting,
        rest: &mut Vec<Instruction>,
        is_frequent: bool,
    ) {
        let mut taken_apart = Vec::new();
        for &object in &releases {
            let mut offsets = Vec::new();
            let is_part = |part: &mut ValueId| {
                let field =
                    self.fields.get(part).filter(|field| is_frequent && field.owner.value() == Some(object));
                field
                    .filter(|field| !offsets.contains(&field.offset))
                    .inspect(|field| offsets.push(field.offset))
                    .is_some()
            };
            taken_apart.push(retains.extract_if(.., is_part).collect::<Vec<_>>());
        }
        retains.into_iter().for_each(|value| _ = self.emit.push(&[], Op::Retain(Operand::Value(value))));
        for (object, parts) in releases.into_iter().zip(taken_apart) {
            if parts.is_empty() {
                self.emit.push(&[], Op::Release(Operand::Value(object)));
            } else {
                self.take_apart(Operand::Value(object), &parts, rest);
            }
        }
    }

    /// Releases a record and retains some of its parts.
    fn take_apart(&mut self, object: Operand, parts: &[ValueId], rest: &mut Vec<Instruction>) {
        let (emit, Record { references, size }) = (&mut self.emit, self.fields[&parts[0]].record);
        let fits =
            |each: &Instruction| free_lists::request(&each.op).is_some_and(|(_, wanted)| wanted == size);
        let allocation = rest.iter().rposition(fits).map(|position| rest.remove(position));
        let (shared, join) = (emit.block(), emit.block());
        let count = emit.field(object, Cell::U32, COUNT);
        let is_unique = emit.compare(Comparison::Equal, count, Operand::Int(1));
        emit.guard(is_unique, shared);
        for offset in (HEADER_SIZE as i32..).step_by(8).take(references as usize) {
            if parts.iter().all(|part| self.fields[part].offset != offset) {
                let other = emit.field(object, Cell::Ref, offset);
                emit.push(&[], Op::Release(other));
            }
        }
        match allocation.as_ref().and_then(|allocation| free_lists::request(&allocation.op)) {
            Some((layout, size)) => free_lists::write_header(emit, object, layout, size),
            None => free_lists::give_back(emit, object, Operand::Int(size.into())),
        }
        emit.jump(join, allocation.iter().map(|_| object).collect());

        emit.current = shared;
        parts.iter().for_each(|&part| _ = emit.push(&[], Op::Retain(Operand::Value(part))));
        emit.push(&[], Op::Release(object));
        let cell = allocation.map(|Instruction { results, op }| {
            emit.function.blocks[join].parameters = results;
            emit.one(crate::low::Type::Ref, op)
        });
        emit.jump(join, cell.into_iter().collect());
        emit.current = join;
    }
}
