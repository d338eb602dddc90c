//! Random numbers: Steele, Lea and Flood's SplitMix64, whose state is the seed.
//!
//! A seed's stream is part of the language, so nothing here may change what is drawn.

use std::cell::Cell;
use std::hash::{BuildHasher, RandomState};

use crate::failure::{Outcome, Stop};

thread_local! {
    static STATE: Cell<u64> = Cell::new(RandomState::new().hash_one(()));
}

/// Goes on with another stream, and gives the state of the one that it leaves.
pub(crate) fn switch_stream(state: u64) -> u64 {
    STATE.replace(state)
}

pub(crate) fn draw() -> u64 {
    let z = STATE.get().wrapping_add(0x9e37_79b9_7f4a_7c15);
    STATE.set(z);
    let z = (z ^ z >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let z = (z ^ z >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ z >> 31
}

pub fn random_seed(seed: i64) {
    STATE.set(seed as u64);
}

pub fn random_float() -> f64 {
    (draw() >> 11) as f64 / (1_u64 << 53) as f64
}

/// Lemire's method: the high word of a product, drawn again in the few cases that would bias it.
pub fn random_int(bound: i64) -> Outcome<i64> {
    if bound <= 0 {
        return Err(Stop::error(format!("a random int needs a bound of at least 1, not {bound}")));
    }
    let bound = bound as u64;
    loop {
        let product = u128::from(draw()) * u128::from(bound);
        let low = product as u64;
        if low >= bound || low >= bound.wrapping_neg() % bound {
            return Ok((product >> 64) as i64);
        }
    }
}
