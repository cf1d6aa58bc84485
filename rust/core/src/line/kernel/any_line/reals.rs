//! Arrays of floats, which the compiler turns into the vectors of the kernel that inlines them.
//!
//! Each operation rounds as IEEE 754 says and none is fused, so every CPU gives the same bits.

use std::array::from_fn;
use std::ops::{Add, Div, Mul, Sub};

use crate::simd::Clock;

#[derive(Clone, Copy)]
#[repr(align(32))]
pub struct Reals<const N: usize>(pub [f32; N]);

impl<const N: usize> Reals<N> {
    pub const ZERO: Self = Self([0.0; N]);

    #[inline(always)]
    pub fn splat(value: f32) -> Self {
        Self([value; N])
    }

    #[inline(always)]
    pub fn of(values: &[u16; N]) -> Self {
        let mut reals = Self::ZERO;
        for (real, &value) in reals.0.iter_mut().zip(values) {
            *real = value.into();
        }
        reals
    }

    #[inline(always)]
    fn zip(mut self, other: Self, operation: impl Fn(f32, f32) -> f32) -> Self {
        for (own, other) in self.0.iter_mut().zip(other.0) {
            *own = operation(*own, other);
        }
        self
    }

    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        self.zip(other, f32::later)
    }

    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        self.zip(other, |a, b| if a < b { a } else { b })
    }

    #[inline(always)]
    pub fn positive(self) -> Self {
        self.max(Self::ZERO)
    }

    /// Between 0 and 1.
    #[inline(always)]
    pub fn clamped(self) -> Self {
        self.positive().min(Self::splat(1.0))
    }

    /// `chosen` where `self` is below `limit`, and else `other`.
    #[inline(always)]
    pub fn if_below(self, limit: Self, chosen: Self, other: Self) -> Self {
        Self(from_fn(
            |lane| if self.0[lane] < limit.0[lane] { chosen.0[lane] } else { other.0[lane] },
        ))
    }

    /// The nearest whole numbers, which must fit.
    #[inline(always)]
    pub fn rounded(self) -> [u16; N] {
        // At this size a float's lowest bit counts 1.
        let shifted = self + Self::splat(8_388_608.0);
        from_fn(|lane| shifted.0[lane].to_bits() as u16)
    }
}

macro_rules! operators {
    ($($name:ident: $method:ident),*) => {$(
        impl<const N: usize> $name for Reals<N> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                self.zip(other, f32::$method)
            }
        }
    )*};
}
operators!(Add: add, Sub: sub, Mul: mul, Div: div);

impl Clock for f32 {
    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        self + other
    }

    #[inline(always)]
    fn later(self, other: Self) -> Self {
        if self > other { self } else { other }
    }
}

impl<const N: usize> Clock for Reals<N> {
    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        self + other
    }

    #[inline(always)]
    fn later(self, other: Self) -> Self {
        self.max(other)
    }
}
