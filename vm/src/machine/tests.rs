//! Rust does not promise to turn a handler's last call into a jump, so this checks that it did.

use std::hint::black_box;

use super::link::{Linked, link};
use super::*;
use crate::bytecode::{Instruction, Kind, MAX_OPERANDS};

/// Stops, and gives the depth of the machine's stack in the place of a frame.
fn probe(_: *const Linked, _: *mut u64, _: &Activation) -> Position {
    let mut local = 0;
    Position { pc: ptr::null(), frame: black_box(&raw mut local) }
}

/// Runs an instruction on `x` and `y`, with every way out of it leading to the probe.
#[inline(never)]
fn depth_after(opcode: Option<Opcode>, x: u64, y: u64) -> usize {
    use Opcode::*;
    let mut memory = vec![0_u64; 4096];
    let mut object = [x];
    let context = [y; 2];
    let mut code = [Linked { handler: Some(probe), operands: [0; MAX_OPERANDS] }; 3];
    let (start, end) = (&raw mut code[0], &raw const code[2] as u64);
    let frame = memory.as_mut_ptr().wrapping_add(4095);
    let activation = Activation {
        tracer: Tracer(calls_in_progress),
        context: context.as_ptr().cast(),
        outer: Cell::new(ptr::null()),
        waiting: Cell::new(Position { pc: start, frame }),
    };
    // SAFETY: each register that is used as an address holds that of the object or of the probe.
    unsafe {
        if let Some(opcode) = opcode {
            let address = if matches!(opcode, CallIndirect | TailCallIndirect) {
                end
            } else {
                object.as_mut_ptr() as u64
            };
            let mut operands = [0; MAX_OPERANDS];
            for (slot, kind) in opcode.kinds().iter().enumerate() {
                operands[slot] = match kind {
                    Kind::Register(letter) => {
                        *frame.sub(slot + 1) =
                            if "wr".contains(*letter) { address } else { [x, y][slot % 2] };
                        slot as i32
                    }
                    Kind::Target => 2,
                    Kind::Small | Kind::Constant => 0,
                };
            }
            let routine: Thunk = |_| 0;
            let constant = match opcode {
                Call | TailCall => end,
                Routine | Retain | Release => routine as usize as u64,
                Load64K => address,
                _ => 2,
            };
            *start = link(&Instruction { opcode, operands }, 0, &[constant]);
            *frame = start.add(1) as u64;
        }
        black_box(Position { pc: start, frame }.execute(&activation)).frame.addr()
    }
}

#[test]
fn no_instruction_deepens_the_stack() {
    let words = [0, 1, 2, i64::MAX as u64, 1 << 63, u64::MAX];
    let depth = depth_after(black_box(None), black_box(0), black_box(0));
    for &opcode in Opcode::ALL.iter().filter(|&&opcode| opcode != Opcode::Unreachable) {
        for (x, y) in words.iter().flat_map(|&x| words.map(|y| (x, y))) {
            assert_eq!(depth_after(Some(opcode), x, y), depth, "{opcode:?} on {x} and {y}");
        }
    }
}
