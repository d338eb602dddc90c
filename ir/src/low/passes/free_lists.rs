//! Takes small objects from the thread's free lists in line. The runtime is called only to fill a list.

use std::mem;

use vec3_runtime::layout::{FREE_CELLS, LIVE, Layout, MAX_CLASS};

use crate::high::Comparison;
use crate::low::lower::Emitter;
use crate::low::{BlockId, Cell, Function, Instruction, Op, Operand, Routine, Service, Type, Unary};

/// A function with more allocations than this is not one that a program spends its time in.
const MAX_ALLOCATIONS: usize = 32;

pub fn run(function: &mut Function) {
    let is_frequent = function.frequent_blocks();
    let frequent =
        function.blocks.iter().filter(|&(id, _)| is_frequent[id]).flat_map(|(_, block)| &block.instructions);
    if !(1..=MAX_ALLOCATIONS).contains(&frequent.filter(|each| request(&each.op).is_some()).count()) {
        return;
    }
    let mut emit = Emitter::resume(mem::take(function));
    for id in is_frequent.ids().filter(|&id| is_frequent[id]) {
        emit.rewrite(id, |emit, instruction| match request(&instruction.op) {
            Some((layout, size)) => allocate(emit, instruction, layout, size),
            None => emit.keep(instruction),
        });
    }
    *function = emit.finish();
}

/// Whether there is a free list for objects of so many bytes.
pub fn holds(size: u32) -> bool {
    class(size) <= MAX_CLASS
}

/// The layout and the size that an allocation from a free list asks for.
pub fn request(op: &Op) -> Option<(Layout, u32)> {
    let Op::Runtime(Routine::Service(Service::Allocate), arguments) = op else { return None };
    let [Operand::Int(layout), Operand::Int(size)] = arguments[..] else { return None };
    holds(size as u32).then_some((Layout(layout as u32), size as u32))
}

/// Takes a cell of `size` bytes, a multiple of 8, or goes to `empty`.
pub fn take(emit: &mut Emitter, size: Operand, empty: BlockId) -> Operand {
    let (base, head) = head(emit, size);
    let cell = emit.load(Operand::NIL, base, &head)[0];
    let address = emit.unary(Unary::Address, cell);
    let exists = emit.compare(Comparison::NotEqual, address, Operand::Int(0));
    emit.guard(exists, empty);
    let next = emit.field(cell, Cell::Ref, 0);
    emit.store(Operand::NIL, base, &head, &[next]);
    count_live(emit, 1);
    cell
}

/// Puts a dead object that holds nothing on its list.
pub fn give_back(emit: &mut Emitter, object: Operand, size: Operand) {
    let (base, head) = head(emit, size);
    let first = emit.load(Operand::NIL, base, &head);
    emit.store(object, object, &[(Cell::Ref, 0)], &first);
    emit.store(Operand::NIL, base, &head, &[object]);
    count_live(emit, -1);
}

/// Makes a cell an object with a count of one.
pub fn write_header(emit: &mut Emitter, cell: Operand, layout: Layout, size: u32) {
    emit.set_field(cell, 0, Operand::Int(header(layout.with_class(class(size)))));
}

pub fn header(layout: Layout) -> i64 {
    i64::from(layout.0) << 32 | 1
}

fn class(size: u32) -> usize {
    size.div_ceil(8) as usize
}

/// Where the first free cell of a size is noted.
fn head(emit: &mut Emitter, size: Operand) -> (Operand, [(Cell, i32); 1]) {
    match size {
        Operand::Int(size) => (Operand::Context, [(Cell::Ref, FREE_CELLS + 8 * class(size as u32) as i32)]),
        _ => (emit.add(Operand::Context, size), [(Cell::Ref, FREE_CELLS)]),
    }
}

fn count_live(emit: &mut Emitter, change: i64) {
    let live = emit.load(Operand::NIL, Operand::Context, &[(Cell::I64, LIVE)])[0];
    let live = emit.add(live, Operand::Int(change));
    emit.store(Operand::NIL, Operand::Context, &[(Cell::I64, LIVE)], &[live]);
}

fn allocate(emit: &mut Emitter, Instruction { results, op }: Instruction, layout: Layout, size: u32) {
    let (empty, join) = (emit.cold_block(), emit.block());
    let cell = take(emit, Operand::Int(size.into()), empty);
    write_header(emit, cell, layout, size);
    emit.jump(join, vec![cell]);

    emit.current = empty;
    let fresh = emit.one(Type::Ref, op);
    emit.jump(join, vec![fresh]);
    emit.current = join;
    emit.function.blocks[join].parameters = results;
}
