//! Thirty-two values of 16 bits: one vector on the widest CPU, and several on the others.

use std::ops::{Index, IndexMut};

use crate::kernel::simd::{MAX_LANES, Shorts};

#[derive(Clone, Copy, Default, Debug, PartialEq, Eq)]
#[repr(align(64))]
pub struct Pack(pub [u16; MAX_LANES]);

impl Index<usize> for Pack {
    type Output = u16;

    fn index(&self, lane: usize) -> &u16 {
        &self.0[lane]
    }
}

impl IndexMut<usize> for Pack {
    fn index_mut(&mut self, lane: usize) -> &mut u16 {
        &mut self.0[lane]
    }
}

/// One vector's share of every pack. Having one proves that the CPU has `V`.
#[derive(Clone, Copy)]
pub struct Section<V> {
    pub first_lane: usize,
    pub zero: V,
}

impl<V: Shorts> Section<V> {
    /// # Safety
    /// The CPU has `V`.
    #[inline(always)]
    pub unsafe fn all() -> impl Iterator<Item = Self> + Clone {
        // SAFETY: passed on to the caller.
        let zero = unsafe { V::splat(0) };
        (0..MAX_LANES / V::LANES).map(move |index| Self { first_lane: index * V::LANES, zero })
    }

    #[inline(always)]
    pub fn splat(self, value: u16) -> V {
        // SAFETY: the CPU has `V`.
        unsafe { V::splat(value) }
    }

    #[inline(always)]
    pub fn get(self, pack: &Pack) -> V {
        // SAFETY: the CPU has `V`, and the lanes lie within the pack.
        unsafe { V::load(pack.0.as_ptr().add(self.first_lane & (MAX_LANES - V::LANES))) }
    }

    #[inline(always)]
    pub fn set(self, pack: &mut Pack, vector: V) {
        // SAFETY: the lanes lie within the pack.
        unsafe { vector.store(pack.0.as_mut_ptr().add(self.first_lane & (MAX_LANES - V::LANES))) }
    }
}
