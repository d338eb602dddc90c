//! The types of operands, and what a handler gets for each.

use vec3_runtime::Thunk;

use super::Position;
use super::link::Linked;
use crate::bytecode::Kind;

pub(super) trait Operand {
    const KIND: Kind;
    type Value;

    /// # Safety
    /// The instruction at this position has an operand of this type in this slot.
    unsafe fn decode(at: Position, slot: usize) -> Self::Value;
}

macro_rules! operands {
    (|$at:ident, $number:ident| $($(#[$doc:meta])* $name:ident: $kind:expr, $value:ty = $decode:expr;)*) => {$(
        $(#[$doc])*
        pub(super) enum $name {}

        impl Operand for $name {
            const KIND: Kind = $kind;
            type Value = $value;

            #[inline(always)]
            #[allow(unused_variables)]
            unsafe fn decode($at: Position, slot: usize) -> $value {
                // SAFETY: the verifier has kept registers in the frame, and constants to their types.
                unsafe {
                    let $number = (*$at.pc).operands[slot] as isize;
                    $decode
                }
            }
        }
    )*};
}

operands! { |at, number|
    Int: Kind::Register('i'), i64 = at.frame.byte_offset(number).cast::<i64>().read();
    Float: Kind::Register('f'), f64 = at.frame.byte_offset(number).cast::<f64>().read();
    Word: Kind::Register('w'), u64 = at.frame.byte_offset(number).read();
    /// An object, as the address of its count.
    Ref: Kind::Register('r'), *mut i32 = at.frame.byte_offset(number).cast::<*mut i32>().read();
    Address: Kind::Register('w'), *mut u8 = at.frame.byte_offset(number).cast::<*mut u8>().read();

    IntOut: Kind::Register('i'), *mut i64 = at.frame.byte_offset(number).cast();
    FloatOut: Kind::Register('f'), *mut f64 = at.frame.byte_offset(number).cast();
    /// The register itself, rather than what it holds.
    Slot: Kind::Register('w'), *mut u64 = at.frame.byte_offset(number);

    Small: Kind::Small, isize = number;
    Target: Kind::Target, Position = Position { pc: at.pc.byte_offset(number), ..at };

    IntK: Kind::Constant, i64 = (*at.pc).constant() as i64;
    FloatK: Kind::Constant, f64 = f64::from_bits((*at.pc).constant());
    WordK: Kind::Constant, u64 = (*at.pc).constant();
    CodeK: Kind::Constant, *const Linked = (*at.pc).constant() as *const Linked;
    RoutineK: Kind::Constant, Thunk = std::mem::transmute::<*const (), Thunk>((*at.pc).constant() as *const ());
}
