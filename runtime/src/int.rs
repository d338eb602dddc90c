//! The operations on ints that are more than an instruction.

use crate::failure::{Outcome, Stop};

pub fn int_power(base: i64, exponent: i64) -> Outcome<i64> {
    match base {
        0 if exponent < 0 => Err(Stop::division_by_zero()),
        0 => Ok(i64::from(exponent == 0)),
        1 => Ok(1),
        -1 => Ok(if exponent % 2 == 0 { 1 } else { -1 }),
        _ if exponent < 0 => Ok(0),
        // These two stand for every larger exponent too, so the message cannot name it.
        _ if exponent >= i64::MAX - 1 => Err(Stop::error(format!(
            "integer overflow: a power of {base} with so large an exponent does not fit in an int"
        ))),
        _ => u32::try_from(exponent)
            .ok()
            .and_then(|exponent| base.checked_pow(exponent))
            .ok_or_else(|| Stop::overflow(base, "^", exponent)),
    }
}

pub fn int_range_count(first: i64, end: i64, step: i64, inclusive: bool) -> Outcome<i64> {
    if step == 0 {
        return Err(Stop::error("the step of a range cannot be 0"));
    }
    if (if step > 0 { end < first } else { end > first }) || (end == first && !inclusive) {
        return Ok(0);
    }
    let steps = (end.abs_diff(first) - u64::from(!inclusive)) / step.unsigned_abs();
    i64::try_from(steps).ok().and_then(|steps| steps.checked_add(1)).ok_or_else(|| {
        Stop::error(format!("the range from {first} to {end} has more elements than an int can count"))
    })
}

pub fn int_to_char(code: i64) -> Outcome<char> {
    u32::try_from(code)
        .ok()
        .and_then(char::from_u32)
        .ok_or_else(|| Stop::error(format!("cannot convert {code} to a char: no character has that code")))
}
