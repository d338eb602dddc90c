//! Forward-mode differentiation to any order, as arithmetic on truncated Taylor series.
//!
//! A function `g` of a series `u` is the integral of `g'(u) u'`, and `g'(u)` is needed to one order
//! less. So each function needs only its slope, and no rule divides by a value that may be zero
//! where the function is smooth.

use std::f64::consts::FRAC_2_SQRT_PI;

use super::Function::*;
use super::Operation::{self, *};

/// The arithmetic of a series' coefficients.
pub trait Coefficients {
    type Value: Clone;

    fn constant(&mut self, value: f64) -> Self::Value;

    fn operate(&mut self, operation: Operation, left: &Self::Value, right: &Self::Value) -> Self::Value;

    fn is_zero(&self, value: &Self::Value) -> bool;

    /// Both series have the same length, but one that is constant may have a single term.
    fn series(&mut self, operation: Operation, u: &[Self::Value], v: &[Self::Value]) -> Vec<Self::Value> {
        let length = u.len().max(v.len());
        if length == 1 {
            return vec![self.operate(operation, &u[0], &v[0])];
        }
        // The same series, to one order less.
        let (a, b) = (&u[..u.len().min(length - 1)], &v[..v.len().min(length - 1)]);
        let (zero, one) = ([self.constant(0.0)], [self.constant(1.0)]);
        let slope = match operation {
            Add | Subtract | Negate => {
                let term =
                    |k| self.operate(operation, u.get(k).unwrap_or(&zero[0]), v.get(k).unwrap_or(&zero[0]));
                return (0..length).map(term).collect();
            }
            Multiply => return (0..length).map(|k| self.convolve(u, v, k)).collect(),
            Divide => return self.quotient(u, v),
            Remainder => {
                let remainder = self.operate(Remainder, &u[0], &v[0]);
                let whole = self.operate(Subtract, &u[0], &remainder);
                let times = self.operate(Divide, &whole, &v[0]);
                let times = [self.operate(Apply(Round), &times, &times)];
                let taken = self.series(Multiply, &times, v);
                let mut result = self.series(Subtract, u, &taken);
                result[0] = remainder;
                return result;
            }
            Power if v.len() == 1 && self.is_zero(&v[0]) => return one.to_vec(),
            Power if u.len() == 1 && self.is_zero(&u[0]) => return vec![self.operate(Power, &u[0], &v[0])],
            Power if v.len() == 1 => {
                let lower = self.series(Subtract, v, &one);
                let power = self.series(Power, a, &lower);
                self.series(Multiply, v, &power)
            }
            Power => {
                let logarithm = self.of(Apply(Ln), u);
                let exponent = self.series(Multiply, v, &logarithm);
                let (value, slope) = (self.operate(Power, &u[0], &v[0]), self.series(Power, a, b));
                return self.antiderivative(value, &exponent, &slope);
            }
            Atan2 => {
                let (aa, bb) = (self.of(Multiply, a), self.of(Multiply, b));
                let norm = self.series(Add, &aa, &bb);
                let (by_y, by_x) = (self.quotient(b, &norm), self.quotient(a, &norm));
                let value = self.operate(Atan2, &u[0], &v[0]);
                let along_y = self.antiderivative(value, u, &by_y);
                let along_x = self.antiderivative(zero[0].clone(), v, &by_x);
                return self.series(Subtract, &along_y, &along_x);
            }
            Hypot => {
                let length = self.series(Hypot, a, b);
                let (by_u, by_v) = (self.quotient(a, &length), self.quotient(b, &length));
                let value = self.operate(Hypot, &u[0], &v[0]);
                let along_u = self.antiderivative(value, u, &by_u);
                let along_v = self.antiderivative(zero[0].clone(), v, &by_v);
                return self.series(Add, &along_u, &along_v);
            }
            Polygamma => {
                let higher = self.series(Add, u, &one);
                let (value, slope) =
                    (self.operate(Polygamma, &u[0], &v[0]), self.series(Polygamma, &higher, b));
                return self.antiderivative(value, v, &slope);
            }
            LnGamma => self.series(Polygamma, &zero, a),
            Gamma => {
                let (gamma, rate) = (self.of(Gamma, a), self.series(Polygamma, &zero, a));
                self.series(Multiply, &gamma, &rate)
            }
            Apply(function @ (Erf | Erfc)) => {
                let square = self.of(Multiply, a);
                let exponent = self.of(Negate, &square);
                let bell = self.of(Apply(Exp), &exponent);
                let scale = self.constant(if function == Erf { FRAC_2_SQRT_PI } else { -FRAC_2_SQRT_PI });
                self.series(Multiply, &[scale], &bell)
            }
            Apply(Asinh) => {
                let length = self.series(Hypot, a, &one);
                self.quotient(&one, &length)
            }
            Apply(function @ (Acosh | Atanh)) => {
                let (above, below) = (self.series(Add, a, &one), self.series(Subtract, a, &one));
                let product = self.series(Multiply, &above, &below);
                match function {
                    Acosh => self.reciprocal_power(Sqrt, &product, 1, 1.0),
                    _ => self.reciprocal_power(Negate, &product, 1, 1.0),
                }
            }
            Apply(Expm1) => self.of(Apply(Exp), a),
            Apply(Log1p) => {
                let shifted = self.series(Add, &one, a);
                self.quotient(&one, &shifted)
            }
            Sqrt => self.reciprocal_power(Sqrt, a, 1, 2.0),
            Apply(Sign | Floor | Ceil | Round | Trunc) => return self.of(operation, &u[..1]),
            Apply(Abs) => self.of(Apply(Sign), &a[..1]),
            Apply(CubeRoot) => self.reciprocal_power(operation, a, 2, 3.0),
            Apply(Exp) => self.of(operation, a),
            Apply(Ln) => self.quotient(&one, a),
            Apply(function @ (Log2 | Log10)) => {
                let base = self.constant(if function == Log2 { 2.0 } else { 10.0 });
                let scale = self.of(Apply(Ln), &[base]);
                let scaled = self.series(Multiply, a, &scale);
                self.quotient(&one, &scaled)
            }
            Apply(Sin) => self.of(Apply(Cos), a),
            Apply(Cos) => {
                let sine = self.of(Apply(Sin), a);
                self.of(Negate, &sine)
            }
            Apply(Tan) => self.reciprocal_power(Apply(Cos), a, 2, 1.0),
            Apply(Sinh) => self.of(Apply(Cosh), a),
            Apply(Cosh) => self.of(Apply(Sinh), a),
            Apply(Tanh) => {
                // `1 - tanh^2` has the right further terms, but its first one cancels far from 0.
                let tanh = self.of(operation, a);
                let square = self.of(Multiply, &tanh);
                let mut slope = self.of(Negate, &square);
                slope[0] = self.reciprocal_power(Apply(Cosh), &a[..1], 2, 1.0).remove(0);
                slope
            }
            Apply(function @ (Asin | Acos)) => {
                let square = self.of(Multiply, a);
                let rest = self.series(Subtract, &one, &square);
                self.reciprocal_power(Sqrt, &rest, 1, if function == Asin { 1.0 } else { -1.0 })
            }
            Apply(Atan) => {
                let square = self.of(Multiply, a);
                let norm = self.series(Add, &one, &square);
                self.quotient(&one, &norm)
            }
        };
        let value = self.operate(operation, &u[0], &v[0]);
        self.antiderivative(value, u, &slope)
    }

    fn of(&mut self, operation: Operation, u: &[Self::Value]) -> Vec<Self::Value> {
        self.series(operation, u, u)
    }

    /// `1 / (scale * operation(u)^power)`, for a power of 1 or 2.
    fn reciprocal_power(
        &mut self,
        operation: Operation,
        u: &[Self::Value],
        power: u8,
        scale: f64,
    ) -> Vec<Self::Value> {
        let mut divisor = self.of(operation, u);
        if power == 2 {
            divisor = self.of(Multiply, &divisor);
        }
        let (one, scale) = ([self.constant(1.0)], [self.constant(scale)]);
        let divisor = self.series(Multiply, &scale, &divisor);
        self.quotient(&one, &divisor)
    }

    /// Term `k` of a product.
    fn convolve(&mut self, u: &[Self::Value], v: &[Self::Value], k: usize) -> Self::Value {
        let mut total = None;
        for j in (k + 1).saturating_sub(v.len())..u.len().min(k + 1) {
            let product = self.operate(Multiply, &u[j], &v[k - j]);
            total = Some(total.map_or(product.clone(), |total| self.operate(Add, &total, &product)));
        }
        total.unwrap_or_else(|| self.constant(0.0))
    }

    fn quotient(&mut self, u: &[Self::Value], v: &[Self::Value]) -> Vec<Self::Value> {
        let (mut result, zero) = (vec![self.operate(Divide, &u[0], &v[0])], self.constant(0.0));
        for k in 1..u.len().max(v.len()) {
            let known = self.convolve(&result, v, k);
            let rest = self.operate(Subtract, u.get(k).unwrap_or(&zero), &known);
            result.push(self.operate(Divide, &rest, &v[0]));
        }
        result
    }

    /// The series that starts at `value` and changes by `slope` for each change in `u`.
    fn antiderivative(
        &mut self,
        value: Self::Value,
        u: &[Self::Value],
        slope: &[Self::Value],
    ) -> Vec<Self::Value> {
        let (mut result, mut rate) = (vec![value], Vec::new());
        for (k, term) in u.iter().enumerate().skip(1) {
            let order = self.constant(k as f64);
            rate.push(self.operate(Multiply, term, &order));
            let total = self.convolve(&rate, slope, k - 1);
            result.push(self.operate(Divide, &total, &order));
        }
        result
    }
}
