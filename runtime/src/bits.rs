//! Whole numbers as bits, in two's complement.

use dashu_base::{BitTest, UnsignedAbs};
use dashu_int::IBig;

pub fn int_and(a: i64, b: i64) -> i64 {
    a & b
}

pub fn int_or(a: i64, b: i64) -> i64 {
    a | b
}

pub fn int_xor(a: i64, b: i64) -> i64 {
    a ^ b
}

pub fn int_shift_left(x: i64, count: i64) -> i64 {
    (x as u64).unbounded_shl(count.min(64) as u32) as i64
}

pub fn int_shift_right(x: i64, count: i64) -> i64 {
    x.unbounded_shr(count.min(64) as u32)
}

pub fn int_shift_right_unsigned(x: i64, count: i64) -> i64 {
    (x as u64).unbounded_shr(count.min(64) as u32) as i64
}

pub fn int_count_ones(x: i64) -> i64 {
    x.count_ones().into()
}

pub fn int_wrapping_add(a: i64, b: i64) -> i64 {
    a.wrapping_add(b)
}

pub fn int_wrapping_multiply(a: i64, b: i64) -> i64 {
    a.wrapping_mul(b)
}

pub fn big_and(a: &IBig, b: &IBig) -> IBig {
    a & b
}

pub fn big_or(a: &IBig, b: &IBig) -> IBig {
    a | b
}

pub fn big_xor(a: &IBig, b: &IBig) -> IBig {
    a ^ b
}

pub fn big_shift_right(x: &IBig, count: i64) -> IBig {
    x >> (count as usize).min(x.bit_len() + 1)
}

/// Of the magnitude.
pub fn big_count_ones(x: &IBig) -> i64 {
    x.unsigned_abs().count_ones() as i64
}

/// The lowest 64 bits.
pub fn big_wrap(x: &IBig) -> i64 {
    let (sign, words) = x.as_sign_words();
    let low = words.first().map_or(0, |&word| word as i64);
    if sign == dashu_base::Sign::Negative { low.wrapping_neg() } else { low }
}
