//! What an operation costs.

use crate::high::Primitive::{self, *};

/// Whether lowering makes a few instructions of a primitive, and no call.
pub fn is_instruction(primitive: Primitive) -> bool {
    matches!(
        primitive,
        FloatToInt
            | IntRangeCount
            | IntAnd
            | IntOr
            | IntXor
            | IntShiftLeft
            | IntShiftRight
            | IntShiftRightUnsigned
            | IntWrappingAdd
            | IntWrappingMultiply
    )
}
