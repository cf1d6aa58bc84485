//! Thirty-two values of 16 bits: one vector on the widest CPU, and several on the others.

use std::ops::{Index, IndexMut};
use std::slice::{from_raw_parts, from_raw_parts_mut};

use super::{MAX_LANES, Shorts, Simd};
use crate::Time;

#[derive(Clone, Copy, Default, Debug, PartialEq, Eq)]
#[repr(C, align(64))]
pub struct Pack(pub [u16; MAX_LANES]);

/// A time in a kernel's units, of which a tick has `scale`.
pub fn rounded(time: Time, scale: f64) -> u16 {
    (time as f64 * scale + 0.5) as u16
}

impl Pack {
    /// Their values, one after another.
    pub fn flat(packs: &[Self]) -> &[u16] {
        // SAFETY: a pack is just its values.
        unsafe { from_raw_parts(packs.as_ptr().cast(), packs.len() * MAX_LANES) }
    }

    pub fn flat_mut(packs: &mut [Self]) -> &mut [u16] {
        // SAFETY: as in `flat`.
        unsafe { from_raw_parts_mut(packs.as_mut_ptr().cast(), packs.len() * MAX_LANES) }
    }
}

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

/// Cells with a value for each lane. A section's vectors lie together, so that it alone need be
/// in the cache.
pub struct Sheet {
    packs: Vec<Pack>,
    section_lanes: usize,
}

impl Sheet {
    pub fn new(cells: usize, simd: Simd) -> Self {
        Self { packs: vec![Pack::default(); cells], section_lanes: simd.lanes::<u16>() }
    }

    #[inline(always)]
    pub fn section<V: Shorts>(&mut self, lanes: Section<V>) -> &mut [V] {
        assert!(V::LANES == self.section_lanes && lanes.first_lane < MAX_LANES);
        let (first, cells) = (self.packs.as_mut_ptr().cast::<V>(), self.packs.len());
        // SAFETY: a pack has room and alignment for a vector of each section; any bits are valid.
        unsafe { from_raw_parts_mut(first.add(lanes.first_lane / V::LANES * cells), cells) }
    }

    /// A lane's value in every `step`th cell, from `cell` on.
    pub fn lane(&self, lane: usize, cell: usize, step: usize) -> impl Iterator<Item = &u16> {
        Pack::flat(&self.packs)[self.index(lane, cell)..].iter().step_by(step * self.section_lanes)
    }

    /// Writes a lane's values from `cell` on.
    #[inline(always)]
    pub fn write(&mut self, lane: usize, cell: usize, values: &[u16]) {
        let (first, stride) = (self.index(lane, cell), self.section_lanes);
        assert!(lane < MAX_LANES && cell + values.len() <= self.packs.len());
        for (offset, &value) in values.iter().enumerate() {
            // SAFETY: the lane and the cell exist.
            unsafe { *self.packs.as_mut_ptr().cast::<u16>().add(first + offset * stride) = value };
        }
    }

    #[inline(always)]
    fn index(&self, lane: usize, cell: usize) -> usize {
        let within = lane & (self.section_lanes - 1);
        (lane - within) * self.packs.len() + cell * self.section_lanes + within
    }
}

/// One lane of a vector.
#[inline(always)]
pub fn lane_of<V: Shorts>(vector: &mut V, lane: usize) -> &mut u16 {
    // SAFETY: a vector is just its lanes, of which there are a power of two.
    unsafe { &mut *std::ptr::from_mut(vector).cast::<u16>().add(lane & (V::LANES - 1)) }
}
