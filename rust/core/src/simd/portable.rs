//! Plain arrays, which the compiler vectorises as far as the baseline target allows.

use std::array::from_fn;

use super::{Clock, GATHERED, Lane, MAX_LANES, Shorts, Sixteen, Vector};

#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Array<T, const N: usize>([T; N]);

impl<T: Lane, const N: usize> Clock for Array<T, N> {
    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        Self(from_fn(|lane| self.0[lane].plus(other.0[lane])))
    }

    #[inline(always)]
    fn later(self, other: Self) -> Self {
        Self(from_fn(|lane| self.0[lane].later(other.0[lane])))
    }
}

impl<T: Lane, const N: usize> Vector for Array<T, N> {
    type Lane = T;
    const LANES: usize = N;

    #[inline(always)]
    unsafe fn splat(value: T) -> Self {
        Self([value; N])
    }

    #[inline(always)]
    unsafe fn load(from: *const T) -> Self {
        // SAFETY: the caller vouches for the memory.
        unsafe { from.cast::<Self>().read_unaligned() }
    }

    #[inline(always)]
    unsafe fn store(self, to: *mut T) {
        // SAFETY: the caller vouches for the memory.
        unsafe { to.cast::<Self>().write_unaligned(self) }
    }

    #[inline(always)]
    fn earlier(self, other: Self) -> Self {
        Self(from_fn(|lane| self.0[lane].min(other.0[lane])))
    }

    #[inline(always)]
    fn at_most(self, limit: Self) -> u32 {
        (0..N).fold(0, |bits, lane| bits | u32::from(self.0[lane] <= limit.0[lane]) << lane)
    }
}

impl<const N: usize> Shorts for Array<u16, N> {
    type Mask = [u16; N];

    #[inline(always)]
    fn minus(self, other: Self) -> Self {
        Self(from_fn(|lane| self.0[lane].wrapping_sub(other.0[lane])))
    }

    #[inline(always)]
    fn capped_plus(self, other: Self) -> Self {
        Self(from_fn(|lane| self.0[lane].saturating_add(other.0[lane])))
    }

    #[inline(always)]
    fn excess_over(self, other: Self) -> Self {
        Self(from_fn(|lane| self.0[lane].saturating_sub(other.0[lane])))
    }

    #[inline(always)]
    fn times(self, other: Self) -> Self {
        Self(from_fn(|lane| self.0[lane].wrapping_mul(other.0[lane])))
    }

    #[inline(always)]
    fn part(self, share: Self) -> Self {
        Self(from_fn(|lane| ((u32::from(self.0[lane]) * u32::from(share.0[lane])) >> 16) as u16))
    }

    #[inline(always)]
    fn below(self, other: Self) -> [u16; N] {
        from_fn(|lane| if self.0[lane] < other.0[lane] { u16::MAX } else { 0 })
    }

    #[inline(always)]
    fn select(mask: [u16; N], set: Self, clear: Self) -> Self {
        Self(from_fn(|lane| set.0[lane] & mask[lane] | clear.0[lane] & !mask[lane]))
    }
}

impl Sixteen for Array<u16, 16> {
    #[inline(always)]
    fn signed_part(self, share: Self) -> Self {
        let product =
            |lane: usize| i32::from(self.0[lane] as i16) * i32::from(share.0[lane] as i16);
        Self(from_fn(|lane| ((product(lane) + (1 << 14)) >> 15) as u16))
    }

    #[inline(always)]
    unsafe fn reals_at_most(values: &[f32; MAX_LANES], limit: f32) -> u32 {
        (0..MAX_LANES).fold(0, |bits, lane| bits | u32::from(values[lane] <= limit) << lane)
    }

    #[inline(always)]
    unsafe fn gather(table: *const u16, starts: &[u32; 16]) -> [Self; GATHERED] {
        // SAFETY: the caller vouches for the memory.
        let value = |lane: usize, column| unsafe { *table.add(starts[lane] as usize + column) };
        from_fn(|column| Self(from_fn(|lane| value(lane, column))))
    }
}
