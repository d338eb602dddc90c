//! Takes the buffers of short lists from the thread's free lists in line, and gives back those that hold no
//! references. It takes more code than a call, so it is done only in loops and recursions.

use std::mem;

use vec3_runtime::layout::{
    BUFFER_SIZE, CLASS, CLASS_MASK, COUNT, HIGH, LIMIT, LOW, Layout, MARGIN_FROM, MAX_CLASS,
};

use super::free_lists;
use crate::high::Comparison;
use crate::low::Operand::Int;
use crate::low::lower::Emitter;
use crate::low::{
    Binary, Block, Call, Callee, Cell, FuncId, Function, Instruction, Op, Operand, Routine, Service, Type,
    Unary,
};

/// A function with more lists than this is not one that a program spends its time in.
const MAX_SITES: usize = 32;

enum Site {
    New { length: Operand, layout: Layout },
    Release(Operand),
}

pub fn run(own: FuncId, function: &mut Function) {
    let mut instructions = function.blocks.values().flat_map(|block| &block.instructions);
    let recurses = instructions
        .any(|each| matches!(each.op, Op::Call(Call { callee: Callee::Direct(id), .. }) if id == own));
    let looping = function.looping_blocks();
    let hot = function.blocks.iter().filter(|&(id, block)| !block.cold && (recurses || looping[id]));
    let sites = |block: &Block| block.instructions.iter().filter_map(|each| site(function, &each.op)).count();
    let hot = Vec::from_iter(hot.map(|(id, block)| (id, sites(block))).filter(|&(_, sites)| sites > 0));
    if !(1..=MAX_SITES).contains(&hot.iter().map(|(_, sites)| sites).sum()) {
        return;
    }
    let mut emit = Emitter::resume(mem::take(function));
    for (id, _) in hot {
        emit.rewrite(id, |emit, instruction| match site(&emit.function, &instruction.op) {
            Some(Site::New { length, layout }) => allocate(emit, instruction, length, layout),
            Some(Site::Release(buffer)) => release(emit, buffer),
            None => emit.keep(instruction),
        });
    }
    *function = emit.finish();
}

fn site(function: &Function, op: &Op) -> Option<Site> {
    match *op {
        Op::Release(buffer @ Operand::Value(value)) if function.flat_buffers.contains(&value) => {
            Some(Site::Release(buffer))
        }
        Op::Runtime(Routine::Service(Service::ListNew), ref arguments) => {
            let [length, Int(layout), _] = arguments[..] else { return None };
            let layout = Layout(layout as u32);
            (!matches!(length, Int(length) if !(1..=longest(layout)).contains(&length)))
                .then_some(Site::New { length, layout })
        }
        _ => None,
    }
}

/// The most elements in a buffer that is a mere cell.
fn longest(layout: Layout) -> i64 {
    ((8 * MAX_CLASS - BUFFER_SIZE as usize) / layout.detail()).min(MARGIN_FROM - 1) as i64
}

fn allocate(emit: &mut Emitter, Instruction { results, op }: Instruction, length: Operand, layout: Layout) {
    let other = if let Int(_) = length { emit.cold_block() } else { emit.block() };
    let join = emit.block();
    if length.value().is_some() {
        let last = emit.add(length, Int(-1));
        let is_short = emit.compare(Comparison::Below, last, Int(longest(layout)));
        emit.guard(is_short, other);
    }
    let bytes = emit.binary(Binary::Multiply, length, Int(layout.detail() as i64));
    let padded = emit.add(bytes, Int(i64::from(BUFFER_SIZE) + 7));
    let size = emit.binary(Binary::And, padded, Int(-8));
    let buffer = free_lists::take(emit, size, other);
    let class = emit.binary(Binary::Multiply, size, Int(1 << (8 * CLASS - 3)));
    let header = emit.add(class, Int(free_lists::header(layout.with_class(0))));
    emit.set_field(buffer, 0, header);
    let start = emit.unary(Unary::Address, buffer);
    let first = emit.add(start, Int(BUFFER_SIZE.into()));
    let end = emit.add(first, bytes);
    emit.set_field(buffer, LOW, first);
    emit.set_field(buffer, HIGH, if layout.references() == 0 { end } else { first });
    emit.set_field(buffer, LIMIT, end);
    emit.jump(join, vec![buffer, first]);

    emit.current = other;
    let fresh = emit.push(&[Type::Ref, Type::Int], op);
    emit.jump(join, fresh);
    emit.current = join;
    emit.function.blocks[join].parameters = results;
}

fn release(emit: &mut Emitter, buffer: Operand) {
    let (other, join) = (emit.block(), emit.block());
    let count = emit.field(buffer, Cell::U32, COUNT);
    let is_last = emit.compare(Comparison::Equal, count, Int(1));
    emit.guard(is_last, other);
    let layout = emit.field(buffer, Cell::U8, CLASS);
    let class = emit.binary(Binary::And, layout, Int(CLASS_MASK.into()));
    let is_small = emit.compare(Comparison::NotEqual, class, Int(0));
    emit.guard(is_small, other);
    let size = emit.binary(Binary::Multiply, class, Int(8));
    free_lists::give_back(emit, buffer, size);
    emit.jump(join, Vec::new());

    emit.current = other;
    emit.push(&[], Op::Release(buffer));
    emit.jump(join, Vec::new());
    emit.current = join;
}
