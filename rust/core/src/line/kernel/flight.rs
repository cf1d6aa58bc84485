//! The steps of a Lévy flight, in arithmetic that the compiler puts on lanes.
//!
//! The series are right to the last few bits, and give the same bits on every level and platform.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E, TAU};

use crate::simd::{Simd, Sixteen, SixteenKernel};

/// Adding this leaves a whole number in the low bits.
const ROUNDER: f64 = 6_755_399_441_055_744.0;

/// Turns each of `radii`, with the same of `turns`, into u / |v|^`power` for two standard normal
/// numbers u and v, by Box and Muller's method. All begin as uniform in [0, 1).
pub fn mantegna(simd: Simd, radii: &mut [f64], turns: &[f64], power: f64) {
    simd.run_sixteen(Steps { radii, turns, power });
}

struct Steps<'a> {
    radii: &'a mut [f64],
    turns: &'a [f64],
    power: f64,
}

impl SixteenKernel for Steps<'_> {
    type Output = ();

    #[inline(always)]
    unsafe fn run<V: Sixteen>(self) {
        // Short loops, as the CPU can overlap only a few rounds of a long chain.
        const PART: usize = 64;
        for (radii, turns) in self.radii.chunks_mut(PART).zip(self.turns.chunks(PART)) {
            let mut divisors = [0.0; PART];
            let divisors = &mut divisors[..radii.len()];
            for radius in radii.iter_mut() {
                *radius = (-2.0 * ln(1.0 - *radius)).sqrt();
            }
            for ((radius, &turn), divisor) in radii.iter_mut().zip(turns).zip(divisors.iter_mut()) {
                let (sin, cos) = sin_and_absolute_cos(turn);
                (*radius, *divisor) = (*radius * sin, (*radius * cos).max(1e-30));
            }
            for divisor in divisors.iter_mut() {
                *divisor = ln(*divisor);
            }
            for (step, divisor) in radii.iter_mut().zip(divisors) {
                *step *= exp(-self.power * *divisor);
            }
        }
    }
}

/// The even and the odd terms are two chains.
#[inline(always)]
fn series<const N: usize>(x: f64, terms: &[f64; N]) -> f64 {
    let (square, mut even, mut odd) = (x * x, terms[N - 2], terms[N - 1]);
    for pair in terms[..N - 2].as_chunks::<2>().0.iter().rev() {
        (even, odd) = (even * square + pair[0], odd * square + pair[1]);
    }
    even + odd * x
}

/// 1 / first!, and then every `stride`th of the following, each times `sign` once more.
const fn inverse_factorials<const N: usize>(first: usize, stride: usize, sign: f64) -> [f64; N] {
    let (mut terms, mut factorial, mut number, mut index) = ([0.0; N], 1.0, 0, 0);
    while index < N {
        while number < first + index * stride {
            number += 1;
            factorial *= number as f64;
        }
        terms[index] = 1.0 / factorial;
        (factorial, index) = (factorial * sign, index + 1);
    }
    terms
}

/// For a normal number above zero.
#[inline(always)]
fn ln(x: f64) -> f64 {
    const ODD: [f64; 10] = {
        let (mut terms, mut index) = ([0.0; 10], 0);
        while index < terms.len() {
            terms[index] = 2.0 / (2 * index + 1) as f64;
            index += 1;
        }
        terms
    };
    // x is a power of two times a number between the roots of 1/2 and 2.
    let bits = x.to_bits() + (1f64.to_bits() - FRAC_1_SQRT_2.to_bits());
    let exponent = f64::from_bits(ROUNDER.to_bits() + (bits >> 52)) - (ROUNDER + 1023.0);
    let rest = f64::from_bits((bits & ((1 << 52) - 1)) + FRAC_1_SQRT_2.to_bits());
    let ratio = (rest - 1.0) / (rest + 1.0);
    exponent * LN_2 + ratio * series(ratio * ratio, &ODD)
}

/// For a power between -700 and 700.
#[inline(always)]
fn exp(x: f64) -> f64 {
    let rounded = x * LOG2_E + ROUNDER;
    let twos = f64::from_bits((rounded.to_bits() + 1023) << 52);
    twos * series(x - (rounded - ROUNDER) * LN_2, &const { inverse_factorials::<14>(0, 1, 1.0) })
}

/// Of a share of a full turn.
#[inline(always)]
fn sin_and_absolute_cos(turn: f64) -> (f64, f64) {
    let rounded = 4.0 * turn + ROUNDER;
    let (quarters, angle) = (rounded.to_bits(), TAU * (turn - (rounded - ROUNDER) / 4.0));
    let sin = angle * series(angle * angle, &const { inverse_factorials::<8>(1, 2, -1.0) });
    let cos = series(angle * angle, &const { inverse_factorials::<10>(0, 2, -1.0) });
    let (sin, cos) = if quarters & 1 == 0 { (sin, cos) } else { (cos, sin) };
    (f64::from_bits(sin.to_bits() ^ (quarters & 2) << 62), cos.abs())
}
