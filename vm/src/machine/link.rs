//! Puts bytecode in the form that runs: opcodes become addresses, and constants move into their
//! instructions. So a function's address is all that is needed to run it, from any program.

use std::cell::UnsafeCell;
use std::ptr;

use vec3_ir::low::FuncId;
use vec3_ir::table::Table;

use super::{Activation, Handler, Position};
use crate::bytecode::{Bytecode, Constant, Instruction, Kind, MAX_OPERANDS, Origin};
use crate::verify::verify;

/// A register is its distance in bytes from the frame, and a target its distance from here.
#[derive(Clone, Copy)]
#[repr(C)]
pub(super) struct Linked {
    /// None in the header before each function, whose constant is the address of its [`Origin`].
    pub handler: Option<Handler>,
    pub operands: [i32; MAX_OPERANDS],
}

impl Linked {
    const BLANK: Linked = Linked { handler: None, operands: [0; MAX_OPERANDS] };

    #[inline(always)]
    pub fn constant(&self) -> u64 {
        let [.., low, high] = self.operands;
        u64::from(low as u32) | u64::from(high as u32) << 32
    }

    fn set_constant(&mut self, word: u64) {
        let [.., low, high] = &mut self.operands;
        (*low, *high) = (word as i32, (word >> 32) as i32);
    }

    /// Of a call: the register for its first result.
    #[inline(always)]
    pub fn result(&self) -> isize {
        self.operands[0] as isize
    }

    /// Of a call: its link.
    #[inline(always)]
    pub fn link(&self) -> isize {
        self.operands[1] as isize
    }
}

/// What an activation's first function returns to: a call that leaves the result in the callee's
/// first register, and then the way out.
pub(super) static OUTERMOST: [Linked; 2] = [
    Linked { handler: None, operands: [-8, 0, 0, 0, 0, 0] },
    Linked { handler: Some(halt), ..Linked::BLANK },
];

fn halt(_: *const Linked, frame: *mut u64, _: &Activation) -> Position {
    Position { pc: ptr::null(), frame }
}

/// A program in this process's memory. Its closures are valid as long as it lives.
pub struct Loaded {
    code: Vec<Linked>,
    entry: usize,
    // The code holds addresses in these.
    _origins: Vec<Origin>,
    _data: Vec<u64>,
    _globals: Vec<UnsafeCell<u64>>,
}

impl Loaded {
    pub(super) fn new(bytecode: Bytecode) -> Loaded {
        verify(&bytecode).unwrap_or_else(|fault| panic!("the bytecode is invalid: {fault}"));
        let Bytecode { functions, constants, data, globals_size, entry } = bytecode;
        let data: Vec<u64> = data.chunks(8).map(word_of).collect();
        let globals: Vec<_> = (0..globals_size.div_ceil(8)).map(|_| UnsafeCell::new(0)).collect();
        let (bodies, origins): (Vec<_>, Vec<_>) = functions.into_iter().map(|f| (f.code, f.origin)).unzip();

        let mut length = 0;
        let starts: Table<FuncId, usize> = (bodies.iter())
            .map(|body| {
                length += 1 + body.len();
                length - body.len()
            })
            .collect();
        let mut code: Vec<Linked> = Vec::with_capacity(length);
        let words: Vec<u64> = (constants.into_iter())
            .map(|constant| match constant {
                Constant::Int(n) => n as u64,
                Constant::Float(bits) => bits,
                Constant::Data(offset) => data.as_ptr() as u64 + u64::from(offset),
                Constant::Globals => globals.as_ptr() as u64,
                Constant::Function(id) => code.as_ptr().wrapping_add(starts[id]) as u64,
                Constant::Routine(routine) => routine.thunk() as usize as u64,
            })
            .collect();
        for (body, origin) in bodies.iter().zip(&origins) {
            let mut header = Linked::BLANK;
            header.set_constant(ptr::from_ref(origin) as u64);
            code.push(header);
            code.extend(body.iter().zip(0..).map(|(instruction, index)| link(instruction, index, &words)));
        }
        Loaded { code, entry: starts[entry], _origins: origins, _data: data, _globals: globals }
    }

    pub(super) fn entry(&self) -> u64 {
        self.code.as_ptr().wrapping_add(self.entry) as u64
    }
}

fn word_of(bytes: &[u8]) -> u64 {
    let mut word = [0; 8];
    word[..bytes.len()].copy_from_slice(bytes);
    u64::from_ne_bytes(word)
}

pub(super) fn link(instruction: &Instruction, index: i32, constants: &[u64]) -> Linked {
    let bytes = |count: i32, size: usize| count.checked_mul(size as i32).expect("a function is under 2 GiB");
    let mut linked = Linked { handler: Some(instruction.opcode.handler()), ..Linked::BLANK };
    for (slot, (kind, number)) in instruction.operands().enumerate() {
        match kind {
            Kind::Register(_) => linked.operands[slot] = bytes(-1 - number, size_of::<u64>()),
            Kind::Small => linked.operands[slot] = number,
            Kind::Target => linked.operands[slot] = bytes(number - index, size_of::<Linked>()),
            Kind::Constant => linked.set_constant(constants[number as usize]),
        }
    }
    linked
}

/// The function that an instruction is in, and its index there.
///
/// # Safety
/// It is in a program that outlives the result.
pub(super) unsafe fn locate<'a>(pc: *const Linked) -> (&'a Origin, usize) {
    // SAFETY: a header stands before each function.
    unsafe {
        let mut index = 0;
        while (*pc.sub(index + 1)).handler.is_some() {
            index += 1;
        }
        (&*((*pc.sub(index + 1)).constant() as *const Origin), index)
    }
}
