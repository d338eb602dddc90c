//! Arithmetic on long rows of floats. Each element is rounded as it would be alone, so the width of the
//! vectors that this is compiled for cannot change a result.

use std::mem::MaybeUninit;

use crate::layout::Kernel;

#[derive(Clone, Copy)]
pub enum Input<'a> {
    Each(&'a [f64]),
    /// The same for every element.
    Same(f64),
}

#[inline(always)]
fn each(target: &mut [MaybeUninit<f64>], left: Input, right: Input, apply: impl Fn(f64, f64) -> f64) {
    match (left, right) {
        (Input::Each(left), Input::Each(right)) => {
            for ((place, &a), &b) in target.iter_mut().zip(left).zip(right) {
                place.write(apply(a, b));
            }
        }
        (Input::Each(left), Input::Same(b)) => {
            for (place, &a) in target.iter_mut().zip(left) {
                place.write(apply(a, b));
            }
        }
        (Input::Same(a), Input::Each(right)) => {
            for (place, &b) in target.iter_mut().zip(right) {
                place.write(apply(a, b));
            }
        }
        (Input::Same(a), Input::Same(b)) => target.fill(MaybeUninit::new(apply(a, b))),
    }
}

/// It is inlined so that each caller compiles it for its own kind of CPU.
#[inline(always)]
pub fn apply(kernel: Kernel, target: &mut [MaybeUninit<f64>], left: Input, right: Input) {
    let none = Input::Same(0.0);
    match kernel {
        Kernel::Add => each(target, left, right, |a, b| a + b),
        Kernel::Subtract => each(target, left, right, |a, b| a - b),
        Kernel::Multiply => each(target, left, right, |a, b| a * b),
        Kernel::Divide => each(target, left, right, |a, b| a / b),
        Kernel::Copy => each(target, left, none, |a, _| a),
        Kernel::Negate => each(target, left, none, |a, _| -a),
        Kernel::Abs => each(target, left, none, |a, _| a.abs()),
        Kernel::Sqrt => each(target, left, none, |a, _| a.sqrt()),
    }
}

/// Adds the terms to the partial sums in turn. The additions wait for each other, so wider vectors gain nothing.
pub fn accumulate(sums: &mut [f64; 4], terms: &[[f64; 4]]) {
    *sums = terms.iter().fold(*sums, |sums, terms| std::array::from_fn(|lane| sums[lane] + terms[lane]));
}
