//! Runs the kernels on lists, with the widest vectors that this CPU has. NEON is part of every AArch64.

use std::mem::MaybeUninit;
use std::slice;

use super::heap::Object;
use crate::kernels::{self, Input};
use crate::layout::Kernel;

type Variant = unsafe fn(Kernel, &mut [MaybeUninit<f64>], Input, Input);

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
fn with_avx2(kernel: Kernel, target: &mut [MaybeUninit<f64>], left: Input, right: Input) {
    kernels::apply(kernel, target, left, right);
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx512f")]
fn with_avx512(kernel: Kernel, target: &mut [MaybeUninit<f64>], left: Input, right: Input) {
    kernels::apply(kernel, target, left, right);
}

/// Those that this CPU can run, the widest first.
fn variants() -> impl Iterator<Item = Variant> {
    let variants = [
        #[cfg(target_arch = "x86_64")]
        is_x86_feature_detected!("avx512f").then_some(with_avx512 as Variant),
        #[cfg(target_arch = "x86_64")]
        is_x86_feature_detected!("avx2").then_some(with_avx2 as Variant),
        Some(kernels::apply as Variant),
    ];
    variants.into_iter().flatten()
}

/// Writes `count` floats at `target`, which overlaps no input. An input at the address 0 is `scalar`.
#[expect(clippy::too_many_arguments, reason = "each address comes with the buffer that must stay alive")]
pub unsafe fn floats_apply(
    kernel: i64,
    count: i64,
    _target_buffer: Object,
    target: i64,
    _left_buffer: Object,
    left: i64,
    _right_buffer: Object,
    right: i64,
    scalar: f64,
) {
    let widest = variants().next().expect("one runs anywhere");
    // SAFETY: compiled code lends buffers that hold these floats, and the CPU has what the variant needs.
    unsafe {
        let input = |address: i64| match address {
            0 => Input::Same(scalar),
            _ => Input::Each(slice::from_raw_parts(address as *const f64, count as usize)),
        };
        let target = slice::from_raw_parts_mut(target as *mut MaybeUninit<f64>, count as usize);
        widest(Kernel::ALL[kernel as usize], target, input(left), input(right));
    }
}

/// Adds `count` terms, a multiple of four, to four partial sums that lie apart from them.
pub unsafe fn floats_accumulate(
    count: i64,
    _sums_buffer: Object,
    sums: i64,
    _terms_buffer: Object,
    terms: i64,
) {
    // SAFETY: compiled code lends buffers that hold these floats.
    unsafe {
        let terms = slice::from_raw_parts(terms as *const [f64; 4], count as usize / 4);
        kernels::accumulate(&mut *(sums as *mut [f64; 4]), terms);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_variant_rounds_as_scalars_do() {
        let left = Vec::from_iter((0..77).map(|k| 1.0 / f64::from(k) + 1e-310));
        let right = Vec::from_iter((0..77).map(|k| (f64::from(k) - 38.5).powi(7)));
        for (variant, kernel) in variants().flat_map(|variant| Kernel::ALL.map(|kernel| (variant, kernel))) {
            let mut target = vec![MaybeUninit::new(0.0); left.len()];
            // SAFETY: the CPU has what the variant needs.
            unsafe { variant(kernel, &mut target, Input::Each(&left), Input::Each(&right)) };
            for ((found, a), b) in target.iter().zip(&left).zip(&right) {
                let expected = [a + b, a - b, a * b, a / b, *a, -a, a.abs(), a.sqrt()][kernel as usize];
                // SAFETY: the vector was made with every element written.
                assert_eq!(
                    unsafe { found.assume_init() }.to_bits(),
                    expected.to_bits(),
                    "{kernel:?} {a} {b}"
                );
            }
        }
    }
}
