//! AVX-512 and AVX2.

use std::arch::x86_64::*;

use super::{
    Clock, GATHERED, Kernel, Lane, MAX_LANES, ShortKernel, Shorts, Sixteen, SixteenKernel, Vector,
    shorts, vector,
};

#[target_feature(enable = "avx512f,avx512bw")]
pub fn run_avx512<T: Lane, K: Kernel<T>>(kernel: K) -> K::Output {
    // SAFETY: this function's own target features.
    unsafe { kernel.run::<T::Avx512>() }
}

#[target_feature(enable = "avx2")]
pub fn run_avx2<T: Lane, K: Kernel<T>>(kernel: K) -> K::Output {
    // SAFETY: this function's own target features.
    unsafe { kernel.run::<T::Avx2>() }
}

#[target_feature(enable = "avx512f,avx512bw")]
pub fn run_short_avx512<K: ShortKernel>(kernel: K) -> K::Output {
    // SAFETY: this function's own target features.
    unsafe { kernel.run::<U16x32>() }
}

#[target_feature(enable = "avx2")]
pub fn run_short_avx2<K: ShortKernel>(kernel: K) -> K::Output {
    // SAFETY: this function's own target features.
    unsafe { kernel.run::<U16x16>() }
}

#[target_feature(enable = "avx2,popcnt")]
pub fn run_sixteen_avx2<K: SixteenKernel>(kernel: K) -> K::Output {
    // SAFETY: this function's own target features.
    unsafe { kernel.run::<U16x16>() }
}

vector!(U16x32(__m512i): [u16; 32], splat: _mm512_set1_epi16, add: _mm512_add_epi16,
    max: _mm512_max_epu16, min: _mm512_min_epu16, at_most: _mm512_cmple_epu16_mask);
vector!(U32x16(__m512i): [u32; 16], splat: _mm512_set1_epi32, add: _mm512_add_epi32,
    max: _mm512_max_epu32, min: _mm512_min_epu32, at_most: _mm512_cmple_epu32_mask);
vector!(U64x8(__m512i): [u64; 8], splat: _mm512_set1_epi64, add: _mm512_add_epi64,
    max: _mm512_max_epu64, min: _mm512_min_epu64, at_most: _mm512_cmple_epu64_mask);

vector!(U16x16(__m256i): [u16; 16], splat: _mm256_set1_epi16, add: _mm256_add_epi16,
    max: _mm256_max_epu16, min: _mm256_min_epu16, at_most: at_most_16);
vector!(U32x8(__m256i): [u32; 8], splat: _mm256_set1_epi32, add: _mm256_add_epi32,
    max: _mm256_max_epu32, min: _mm256_min_epu32, at_most: at_most_32);
vector!(U64x4(__m256i): [u64; 4], splat: _mm256_set1_epi64x, add: _mm256_add_epi64,
    max: max_64, min: min_64, at_most: at_most_64);

shorts!(U16x32, mask: __mmask32, below: _mm512_cmplt_epu16_mask, select: select_512,
    minus: _mm512_sub_epi16, excess_over: _mm512_subs_epu16, capped_plus: _mm512_adds_epu16,
    times: _mm512_mullo_epi16, part: _mm512_mulhi_epu16);
shorts!(U16x16, mask: __m256i, below: below_256, select: select_256,
    minus: _mm256_sub_epi16, excess_over: _mm256_subs_epu16, capped_plus: _mm256_adds_epu16,
    times: _mm256_mullo_epi16, part: _mm256_mulhi_epu16);

impl Sixteen for U16x16 {
    #[inline(always)]
    fn signed_part(self, share: Self) -> Self {
        // SAFETY: `self` exists, so the CPU has the instructions.
        Self(unsafe { _mm256_mulhrs_epi16(self.0, share.0) })
    }

    #[inline(always)]
    unsafe fn reals_at_most(values: &[f32; MAX_LANES], limit: f32) -> u32 {
        let mut bits = 0;
        for (index, eight) in values.as_chunks::<8>().0.iter().enumerate() {
            // SAFETY: the caller has AVX2, and there are eight values.
            let found = unsafe {
                let eight = _mm256_loadu_ps(eight.as_ptr());
                _mm256_movemask_ps(_mm256_cmp_ps::<_CMP_LE_OQ>(eight, _mm256_set1_ps(limit)))
            };
            bits |= (found as u32) << (8 * index);
        }
        bits
    }

    /// Transposes eight rows in each half of the registers.
    #[inline(always)]
    unsafe fn gather(table: *const u16, starts: &[u32; 16]) -> [Self; GATHERED] {
        // SAFETY: the caller has AVX2, and vouches for the memory.
        unsafe {
            let mut rows = [_mm256_setzero_si256(); 8];
            for (lane, row) in rows.iter_mut().enumerate() {
                let (low, high) = (starts[lane] as usize, starts[lane + 8] as usize);
                *row = _mm256_loadu2_m128i(table.add(high).cast(), table.add(low).cast());
            }
            macro_rules! interleave {
                ($rows:expr, $low:ident, $high:ident, $($a:literal $b:literal),*) => {
                    [$($low($rows[$a], $rows[$b]), $high($rows[$a], $rows[$b])),*]
                };
            }
            rows =
                interleave!(rows, _mm256_unpacklo_epi16, _mm256_unpackhi_epi16, 0 1, 2 3, 4 5, 6 7);
            rows =
                interleave!(rows, _mm256_unpacklo_epi32, _mm256_unpackhi_epi32, 0 2, 1 3, 4 6, 5 7);
            rows =
                interleave!(rows, _mm256_unpacklo_epi64, _mm256_unpackhi_epi64, 0 4, 1 5, 2 6, 3 7);
            std::mem::transmute::<[__m256i; 8], [Self; GATHERED]>(rows)
        }
    }
}

#[inline]
#[target_feature(enable = "avx512f,avx512bw")]
fn select_512(mask: __mmask32, set: __m512i, clear: __m512i) -> __m512i {
    _mm512_mask_blend_epi16(mask, clear, set)
}

#[inline]
#[target_feature(enable = "avx2")]
fn select_256(mask: __m256i, set: __m256i, clear: __m256i) -> __m256i {
    _mm256_blendv_epi8(clear, set, mask)
}

#[inline]
#[target_feature(enable = "avx2")]
fn below_256(a: __m256i, b: __m256i) -> __m256i {
    let sign = _mm256_set1_epi16(i16::MIN);
    _mm256_cmpgt_epi16(_mm256_xor_si256(b, sign), _mm256_xor_si256(a, sign))
}

#[inline]
#[target_feature(enable = "avx2")]
fn at_most_16(a: __m256i, b: __m256i) -> i32 {
    let mask = _mm256_cmpeq_epi16(_mm256_min_epu16(a, b), a);
    let bytes = _mm_packs_epi16(_mm256_castsi256_si128(mask), _mm256_extracti128_si256::<1>(mask));
    _mm_movemask_epi8(bytes)
}

#[inline]
#[target_feature(enable = "avx2")]
fn at_most_32(a: __m256i, b: __m256i) -> i32 {
    _mm256_movemask_ps(_mm256_castsi256_ps(_mm256_cmpeq_epi32(_mm256_min_epu32(a, b), a)))
}

#[inline]
#[target_feature(enable = "avx2")]
fn at_most_64(a: __m256i, b: __m256i) -> i32 {
    !_mm256_movemask_pd(_mm256_castsi256_pd(_mm256_cmpgt_epi64(a, b))) & 0b1111
}

#[inline]
#[target_feature(enable = "avx2")]
fn max_64(a: __m256i, b: __m256i) -> __m256i {
    _mm256_blendv_epi8(b, a, _mm256_cmpgt_epi64(a, b))
}

#[inline]
#[target_feature(enable = "avx2")]
fn min_64(a: __m256i, b: __m256i) -> __m256i {
    _mm256_blendv_epi8(a, b, _mm256_cmpgt_epi64(a, b))
}
