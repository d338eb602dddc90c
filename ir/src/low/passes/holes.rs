//! Turns a recursion that ends in a constructor into a loop, after Leijen and Lorenzen, "Tail Recursion
//! Modulo Context" (2023).
//!
//! The record is made first, with a *hole* for the call's result. The next round puts its own record into
//! that hole. Nothing else can see a record before the first is returned. The depth is still counted, so that
//! a recursion without an end fails as it would on the stack.

use std::mem;

use crate::high::Comparison;
use crate::low::lower::Emitter;
use crate::low::{
    Block, BlockId, Callee, Cell, Exit, FuncId, Function, Instruction, Op, Operand, Place, Routine, Service,
    Type, Unary,
};

const MAX_DEPTH: i64 = 1 << 25;

/// Where a block's last call stands, and the store of its result in the record that the block returns.
struct Ending {
    call: usize,
    store: usize,
    place: Place,
}

/// Whether anything changed.
pub fn run(id: FuncId, function: &mut Function) -> bool {
    let endings: Vec<_> = function.blocks.values().map(|block| ending(id, block)).collect();
    let instructions = function.blocks.values().flat_map(|block| &block.instructions);
    let calls = instructions.filter(|instruction| calls_itself(id, instruction)).count();
    let has_tail_call = function.blocks.values().any(|block| matches!(block.exit, Exit::TailCall(_)));
    if calls == 0
        || calls != endings.iter().flatten().count()
        || has_tail_call
        || function.results != [Type::Ref]
    {
        return false;
    }
    let mut emit = Emitter::resume(mem::take(function));
    let old_entry = mem::take(&mut emit.function.blocks[BlockId::ENTRY]);
    let types: Vec<_> = old_entry.parameters.iter().map(|&value| emit.function.values[value].ty).collect();
    let header = emit.function.blocks.push(old_entry);
    let [first, hole, depth] = emit.parameters(header, &[Type::Ref, Type::Int, Type::Int])[..] else {
        unreachable!("there is a parameter for each type")
    };
    let arguments = emit.parameters(BlockId::ENTRY, &types);
    emit.jump(header, [arguments, vec![Operand::NIL, Operand::Int(0), Operand::Int(0)]].concat());

    for (block, ending) in emit.function.blocks.ids().zip(endings) {
        emit.current = if block == BlockId::ENTRY { header } else { block };
        let Block { instructions, exit: Exit::Return(results), .. } = &mut emit.function.blocks[emit.current]
        else {
            continue;
        };
        let record = results[0];
        let next = ending.map(|Ending { call, store, place }| {
            // A path to a failure may release the unfinished chain.
            instructions[store].op = Op::Store(place, Operand::NIL);
            let Op::Call(call) = instructions.remove(call).op else { unreachable!("a call stands here") };
            (call.arguments, place.offset)
        });
        let next = next.map(|(arguments, offset)| {
            let (address, deeper) = (emit.unary(Unary::Address, record), emit.add(depth, Operand::Int(1)));
            let is_too_deep = emit.compare(Comparison::Less, Operand::Int(MAX_DEPTH), deeper);
            emit.fail_if(is_too_deep, Routine::Service(Service::FailStack), vec![emit.function.name_string]);
            (arguments, [emit.add(address, Operand::Int(offset.into())), deeper])
        });
        let go_on = |first| match &next {
            Some((arguments, state)) => Exit::Jump(header, [&arguments[..], &[first], state].concat()),
            None => Exit::Return(vec![first]),
        };
        let (has_hole, outermost) = (emit.compare(Comparison::NotEqual, hole, Operand::Int(0)), emit.block());
        emit.guard(has_hole, outermost);
        emit.store(first, hole, &[(Cell::Ref, 0)], &[record]);
        emit.end(go_on(first));
        emit.current = outermost;
        emit.end(go_on(record));
    }
    *function = emit.finish();
    true
}

fn calls_itself(id: FuncId, instruction: &Instruction) -> bool {
    matches!(&instruction.op, Op::Call(call) if matches!(call.callee, Callee::Direct(callee) if callee == id))
}

fn ending(id: FuncId, block: &Block) -> Option<Ending> {
    let Exit::Return(results) = &block.exit else { return None };
    let call = block.instructions.iter().rposition(|instruction| calls_itself(id, instruction))?;
    let (&[record], &[result]) = (&results[..], &block.instructions[call].results[..]) else { return None };
    let (mut is_new, mut found, mut uses) = (false, None, 0);
    for (store, Instruction { results, op }) in block.instructions.iter().enumerate().skip(call + 1) {
        op.operands(|operand, _| uses += usize::from(operand.value() == Some(result)));
        match *op {
            Op::Runtime(Routine::Service(Service::Allocate), _) => {
                is_new |= record.value() == Some(results[0])
            }
            Op::Store(place, value) if value.value() == Some(result) => {
                found = Some(Ending { call, store, place })
            }
            Op::Store(..) | Op::Load(_) | Op::Unary(..) | Op::Binary(..) => {}
            _ => return None,
        }
    }
    found.filter(|ending| is_new && uses == 1 && ending.place.address == record)
}
