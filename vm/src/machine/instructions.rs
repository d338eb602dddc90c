//! The instruction set. A row gives an opcode, its operands and its meaning; every operand is read
//! before the meaning runs. A name that ends in `K` takes a constant in the place of a register.
//!
//! A handler must not lend out a local variable, or its last call would no longer be a jump.

use std::hint::{cold_path, select_unpredictable};

use super::link::Linked;
use super::operand::*;
use super::{Activation, Handler, Position};
use crate::bytecode::Kind;

macro_rules! instructions {
    (|$at:ident, $activation:ident| $($(#[$doc:meta])* $name:ident($($operand:ident: $ty:ty),*) $meaning:block)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Opcode { $($(#[$doc])* $name),* }

        impl Opcode {
            #[cfg(all(test, threaded))]
            pub const ALL: &[Opcode] = &[$(Opcode::$name),*];

            pub fn kinds(self) -> &'static [Kind] {
                match self { $(Opcode::$name => &[$(<$ty>::KIND),*]),* }
            }

            pub(super) fn handler(self) -> Handler {
                match self { $(Opcode::$name => $name),* }
            }
        }

        $(#[allow(non_snake_case, unreachable_code, unused_assignments, unused_mut, unused_variables)]
        unsafe fn $name(pc: *const Linked, frame: *mut u64, $activation: &Activation) -> Position {
            let ($at, mut slot) = (Position { pc, frame }, 0);
            // SAFETY: the bytecode is verified, and keeps the promises of the low IR that it came from.
            unsafe {
                $(let $operand = <$ty>::decode($at, slot); slot += 1;)*
                $meaning;
                $at.next().resume($activation)
            }
        })*
    };
}

/// Goes to a position, or does so if a condition holds.
macro_rules! go {
    ($activation:ident, $target:expr) => {
        return $target.resume($activation)
    };
    ($activation:ident, $target:expr, if $condition:expr) => {
        if $condition {
            // Keeps this a branch that the processor can predict, rather than a conditional move.
            #[cfg(threaded)]
            std::arch::asm!("", options(nomem, nostack, preserves_flags));
            go!($activation, $target)
        }
    };
}

/// Stores a result that fits, and otherwise goes to the target with every register as it was.
macro_rules! checked {
    ($activation:ident, $to:ident = $result:expr, else $target:ident) => {
        match $result {
            Some(result) => *$to = result,
            None => {
                cold_path();
                go!($activation, $target)
            }
        }
    };
}

#[inline(always)]
unsafe fn enter(at: Position, link: *mut u64, code: *const Linked, x: u64, y: u64) -> Position {
    // SAFETY: the link and the two registers after it are within the caller's count.
    unsafe {
        link.cast::<*const Linked>().write(at.pc);
        link.sub(1).write(x);
        link.sub(2).write(y);
    }
    Position { pc: code, frame: link }
}

#[inline(always)]
fn element<T>(base: *mut u8, index: i64, stride: isize, offset: isize) -> *mut T {
    base.wrapping_offset((index as isize).wrapping_mul(stride).wrapping_add(offset)).cast()
}

instructions! { |at, a|
    Move(to: Slot, x: Word) { *to = x }
    /// One move after the other.
    MoveTwo(to: Slot, x: Word, then_to: Slot, then_from: Slot) { *to = x; *then_to = *then_from }
    MoveK(to: Slot, k: WordK) { *to = k }

    Add(to: IntOut, x: Int, y: Int) { *to = x.wrapping_add(y) }
    AddK(to: IntOut, x: Int, k: IntK) { *to = x.wrapping_add(k) }
    Subtract(to: IntOut, x: Int, y: Int) { *to = x.wrapping_sub(y) }
    Multiply(to: IntOut, x: Int, y: Int) { *to = x.wrapping_mul(y) }
    MultiplyK(to: IntOut, x: Int, k: IntK) { *to = x.wrapping_mul(k) }
    MultiplyAdd(to: IntOut, x: Int, y: Int, z: Int) { *to = x.wrapping_mul(y).wrapping_add(z) }
    MultiplyAddK(to: IntOut, x: Int, z: Int, k: IntK) { *to = x.wrapping_mul(k).wrapping_add(z) }
    Divide(to: IntOut, x: Int, y: Int) { *to = x.checked_div(y).unwrap_or(0) }
    /// By a positive number, like `RemainderK`.
    DivideK(to: IntOut, x: Int, k: IntK) { std::hint::assert_unchecked(k > 0); *to = x / k }
    DivideByPowerOfTwo(to: IntOut, x: Int, power: Small) { *to = (x + (x >> 63 & ((1 << power) - 1))) >> power }
    DivideUnsigned(to: IntOut, x: Int, y: Int) { *to = (x as u64).checked_div(y as u64).unwrap_or(0) as i64 }
    Remainder(to: IntOut, x: Int, y: Int) { *to = x.checked_rem(y).unwrap_or(0) }
    RemainderK(to: IntOut, x: Int, k: IntK) { std::hint::assert_unchecked(k > 0); *to = x % k }
    And(to: IntOut, x: Int, y: Int) { *to = x & y }
    AndK(to: IntOut, x: Int, k: IntK) { *to = x & k }
    Or(to: IntOut, x: Int, y: Int) { *to = x | y }
    Xor(to: IntOut, x: Int, y: Int) { *to = x ^ y }
    ShiftLeft(to: IntOut, x: Int, y: Int) { *to = x.wrapping_shl(y as u32) }
    ShiftRight(to: IntOut, x: Int, y: Int) { *to = x.wrapping_shr(y as u32) }
    ShiftRightUnsigned(to: IntOut, x: Int, y: Int) { *to = (x as u64).wrapping_shr(y as u32) as i64 }

    CheckedAdd(to: IntOut, x: Int, y: Int, slow: Target) { checked!(a, to = x.checked_add(y), else slow) }
    CheckedAddK(to: IntOut, x: Int, slow: Target, k: IntK) { checked!(a, to = x.checked_add(k), else slow) }
    CheckedSubtract(to: IntOut, x: Int, y: Int, slow: Target) { checked!(a, to = x.checked_sub(y), else slow) }
    CheckedMultiply(to: IntOut, x: Int, y: Int, slow: Target) { checked!(a, to = x.checked_mul(y), else slow) }
    CheckedMultiplyK(to: IntOut, x: Int, slow: Target, k: IntK) { checked!(a, to = x.checked_mul(k), else slow) }

    FloatAdd(to: FloatOut, x: Float, y: Float) { *to = x + y }
    FloatAddK(to: FloatOut, x: Float, k: FloatK) { *to = x + k }
    FloatSubtract(to: FloatOut, x: Float, y: Float) { *to = x - y }
    FloatMultiply(to: FloatOut, x: Float, y: Float) { *to = x * y }
    FloatMultiplyK(to: FloatOut, x: Float, k: FloatK) { *to = x * k }
    FloatDivide(to: FloatOut, x: Float, y: Float) { *to = x / y }
    // These round after each operation, as the separate instructions would.
    FloatMultiplyAdd(to: FloatOut, x: Float, y: Float, z: Float) { *to = x * y + z }
    FloatMultiplySubtract(to: FloatOut, x: Float, y: Float, z: Float) { *to = x * y - z }
    FloatSubtractProduct(to: FloatOut, x: Float, y: Float, z: Float) { *to = z - x * y }
    FloatAddProducts(to: FloatOut, x: Float, y: Float, z: Float, w: Float) { *to = x * y + z * w }
    FloatSubtractProducts(to: FloatOut, x: Float, y: Float, z: Float, w: Float) { *to = x * y - z * w }
    FloatNegate(to: FloatOut, x: Float) { *to = -x }
    FloatAbs(to: FloatOut, x: Float) { *to = x.abs() }
    FloatSqrt(to: FloatOut, x: Float) { *to = x.sqrt() }
    FloatFloor(to: FloatOut, x: Float) { *to = x.floor() }
    FloatCeil(to: FloatOut, x: Float) { *to = x.ceil() }
    FloatTrunc(to: FloatOut, x: Float) { *to = x.trunc() }
    IntToFloat(to: FloatOut, x: Int) { *to = x as f64 }
    FloatToInt(to: IntOut, x: Float) { *to = x as i64 }

    // A comparison gives 1 if it holds, and then flips that if told to.
    Equal(to: IntOut, x: Int, y: Int, flip: Small) { *to = i64::from(x == y) ^ flip as i64 }
    Less(to: IntOut, x: Int, y: Int, flip: Small) { *to = i64::from(x < y) ^ flip as i64 }
    Below(to: IntOut, x: Int, y: Int, flip: Small) { *to = i64::from((x as u64) < y as u64) ^ flip as i64 }
    FloatEqual(to: IntOut, x: Float, y: Float, flip: Small) { *to = i64::from(x == y) ^ flip as i64 }
    FloatLess(to: IntOut, x: Float, y: Float, flip: Small) { *to = i64::from(x < y) ^ flip as i64 }
    FloatAtMost(to: IntOut, x: Float, y: Float, flip: Small) { *to = i64::from(x <= y) ^ flip as i64 }
    Select(to: Slot, yes: Word, no: Word, x: Int) { *to = select_unpredictable(x != 0, yes, no) }
    SelectEqual(to: Slot, yes: Word, no: Word, x: Int, y: Int) { *to = select_unpredictable(x == y, yes, no) }
    SelectLess(to: Slot, yes: Word, no: Word, x: Int, y: Int) { *to = select_unpredictable(x < y, yes, no) }

    Jump(target: Target) { go!(a, target) }
    MoveJump(to: Slot, x: Word, target: Target) { *to = x; go!(a, target) }
    IfEqual(x: Int, y: Int, target: Target) { go!(a, target, if x == y) }
    IfNotEqual(x: Int, y: Int, target: Target) { go!(a, target, if x != y) }
    IfLess(x: Int, y: Int, target: Target) { go!(a, target, if x < y) }
    IfNotLess(x: Int, y: Int, target: Target) { go!(a, target, if x >= y) }
    IfBelow(x: Int, y: Int, target: Target) { go!(a, target, if (x as u64) < y as u64) }
    IfNotBelow(x: Int, y: Int, target: Target) { go!(a, target, if x as u64 >= y as u64) }
    IfEqualK(x: Int, target: Target, k: IntK) { go!(a, target, if x == k) }
    IfNotEqualK(x: Int, target: Target, k: IntK) { go!(a, target, if x != k) }
    IfLessK(x: Int, target: Target, k: IntK) { go!(a, target, if x < k) }
    IfNotLessK(x: Int, target: Target, k: IntK) { go!(a, target, if x >= k) }
    IfBelowK(x: Int, target: Target, k: IntK) { go!(a, target, if (x as u64) < k as u64) }
    IfNotBelowK(x: Int, target: Target, k: IntK) { go!(a, target, if x as u64 >= k as u64) }
    IfFloatEqual(x: Float, y: Float, target: Target) { go!(a, target, if x == y) }
    IfFloatNotEqual(x: Float, y: Float, target: Target) { go!(a, target, if x != y) }
    IfFloatLess(x: Float, y: Float, target: Target) { go!(a, target, if x < y) }
    IfFloatNotLess(x: Float, y: Float, target: Target) { let holds = x < y; go!(a, target, if !holds) }
    IfFloatAtMost(x: Float, y: Float, target: Target) { go!(a, target, if x <= y) }
    IfFloatNotAtMost(x: Float, y: Float, target: Target) { let holds = x <= y; go!(a, target, if !holds) }
    /// `AddK` and then `IfLess` on the sum: the end of a counting loop.
    StepIfLess(to: IntOut, x: Int, limit: Int, target: Target, k: IntK) {
        let sum = x.wrapping_add(k);
        *to = sum;
        go!(a, target, if sum < limit)
    }

    Load64(to: Slot, base: Address, offset: Small) { *to = element::<u64>(base, 0, 0, offset).read_unaligned() }
    Load32(to: Slot, base: Address, offset: Small) { *to = element::<u32>(base, 0, 0, offset).read_unaligned().into() }
    Load16(to: Slot, base: Address, offset: Small) { *to = element::<u16>(base, 0, 0, offset).read_unaligned().into() }
    Load8(to: Slot, base: Address, offset: Small) { *to = element::<u8>(base, 0, 0, offset).read().into() }
    Load64K(to: Slot, offset: Small, base: WordK) { *to = element::<u64>(base as *mut u8, 0, 0, offset).read_unaligned() }
    LoadElement64(to: Slot, base: Address, index: Int, stride: Small, offset: Small) {
        *to = element::<u64>(base, index, stride, offset).read_unaligned()
    }
    LoadElement32(to: Slot, base: Address, index: Int, stride: Small, offset: Small) {
        *to = element::<u32>(base, index, stride, offset).read_unaligned().into()
    }
    LoadElement8(to: Slot, base: Address, index: Int, stride: Small, offset: Small) {
        *to = element::<u8>(base, index, stride, offset).read().into()
    }
    Store64(x: Word, base: Address, offset: Small) { element::<u64>(base, 0, 0, offset).write_unaligned(x) }
    Store32(x: Word, base: Address, offset: Small) { element::<u32>(base, 0, 0, offset).write_unaligned(x as u32) }
    Store16(x: Word, base: Address, offset: Small) { element::<u16>(base, 0, 0, offset).write_unaligned(x as u16) }
    Store8(x: Word, base: Address, offset: Small) { element::<u8>(base, 0, 0, offset).write(x as u8) }
    StoreElement64(x: Word, base: Address, index: Int, stride: Small, offset: Small) {
        element::<u64>(base, index, stride, offset).write_unaligned(x)
    }
    StoreElement32(x: Word, base: Address, index: Int, stride: Small, offset: Small) {
        element::<u32>(base, index, stride, offset).write_unaligned(x as u32)
    }
    StoreElement8(x: Word, base: Address, index: Int, stride: Small, offset: Small) {
        element::<u8>(base, index, stride, offset).write(x as u8)
    }

    /// Leaves any count but a plain one to the routine, as `Release` does.
    Retain(count: Ref, link: Slot, routine: RoutineK) {
        if *count > 0 {
            *count = (*count).wrapping_add(1);
        } else if *count != 0 {
            cold_path();
            *link = count as u64;
            a.call_routine(at, routine, link);
        }
    }
    Release(count: Ref, link: Slot, routine: RoutineK) {
        if *count > 1 {
            *count -= 1;
        } else if *count != 0 {
            *link = count as u64;
            a.call_routine(at, routine, link);
        }
    }

    /// Also notices an interrupt, which raises the limit.
    IfStackIsFull(link: Slot, target: Target) { go!(a, target, if link.addr() < a.stack_limit()) }
    /// Passes `x` and `y` as the first two arguments. Any others are in place already.
    Call(_result: Slot, link: Slot, x: Word, y: Word, code: CodeK) { go!(a, enter(at, link, code, x, y)) }
    CallIndirect(_result: Slot, link: Slot, x: Word, y: Word, code: Address) {
        go!(a, enter(at, link, code.cast(), x, y))
    }
    TailCall(code: CodeK) { go!(a, Position { pc: code, ..at }) }
    TailCallIndirect(code: Address) { go!(a, Position { pc: code.cast(), ..at }) }
    /// Gives the first result. The others are in the registers after the first.
    Return(x: Word) {
        let caller = at.caller();
        *caller.frame.byte_offset((*caller.pc).result()) = x;
        go!(a, caller.next())
    }
    /// The arguments are in `first` and the registers before it, so at rising addresses.
    Routine(to: Slot, first: Slot, routine: RoutineK) { *to = a.call_routine(at, routine, first) }
    FurtherResult(to: Slot, index: Small) { *to = a.further_result(index) }
    Unreachable() { unreachable!("the low IR says that no run gets here") }
}
