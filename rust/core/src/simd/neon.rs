//! NEON, which every 64-bit Arm CPU has.

use std::arch::aarch64::*;
use std::mem::transmute;

use super::{Clock, Shorts, Vector, shorts, vector};

vector!(U16x8(uint16x8_t): [u16; 8], splat: vdupq_n_u16, add: vaddq_u16,
    max: vmaxq_u16, min: vminq_u16, at_most: at_most_16);
vector!(U32x4(uint32x4_t): [u32; 4], splat: vdupq_n_u32, add: vaddq_u32,
    max: vmaxq_u32, min: vminq_u32, at_most: at_most_32);
vector!(U64x2(uint64x2_t): [u64; 2], splat: vdupq_n_u64, add: vaddq_u64,
    max: max_64, min: min_64, at_most: at_most_64);

shorts!(U16x8, mask: uint16x8_t, below: vcltq_u16, select: vbslq_u16,
    minus: vsubq_u16, excess_over: vqsubq_u16, capped_plus: vqaddq_u16,
    times: vmulq_u16, part: high_product);

#[inline(always)]
unsafe fn high_product(a: uint16x8_t, b: uint16x8_t) -> uint16x8_t {
    // SAFETY: the caller has NEON.
    unsafe {
        let low = vshrn_n_u32::<16>(vmull_u16(vget_low_u16(a), vget_low_u16(b)));
        vshrn_high_n_u32::<16>(low, vmull_high_u16(a, b))
    }
}

#[inline(always)]
unsafe fn at_most_16(a: uint16x8_t, b: uint16x8_t) -> u16 {
    const BITS: [u16; 8] = [1, 2, 4, 8, 16, 32, 64, 128];
    // SAFETY: the caller has NEON; the array is a register's lanes.
    unsafe { vaddvq_u16(vandq_u16(vcleq_u16(a, b), transmute::<[u16; 8], uint16x8_t>(BITS))) }
}

#[inline(always)]
unsafe fn at_most_32(a: uint32x4_t, b: uint32x4_t) -> u32 {
    // SAFETY: as in `at_most_16`.
    unsafe {
        vaddvq_u32(vandq_u32(vcleq_u32(a, b), transmute::<[u32; 4], uint32x4_t>([1, 2, 4, 8])))
    }
}

#[inline(always)]
unsafe fn at_most_64(a: uint64x2_t, b: uint64x2_t) -> u64 {
    // SAFETY: as in `at_most_16`.
    unsafe { vaddvq_u64(vandq_u64(vcleq_u64(a, b), transmute::<[u64; 2], uint64x2_t>([1, 2]))) }
}

#[inline(always)]
unsafe fn max_64(a: uint64x2_t, b: uint64x2_t) -> uint64x2_t {
    // SAFETY: the caller has NEON.
    unsafe { vbslq_u64(vcgtq_u64(a, b), a, b) }
}

#[inline(always)]
unsafe fn min_64(a: uint64x2_t, b: uint64x2_t) -> uint64x2_t {
    // SAFETY: the caller has NEON.
    unsafe { vbslq_u64(vcgtq_u64(a, b), b, a) }
}
