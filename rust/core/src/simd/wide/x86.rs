//! AVX-512 and AVX2.

use std::arch::x86_64::*;

use super::{Pack, Register, WideKernel, look_up_each};

/// In a table of more packs, each lane finds its value sooner by itself.
const MOST_PACKS_SHUFFLED: usize = 33;

#[target_feature(enable = "avx512f,avx512bw")]
pub fn run_avx512<K: WideKernel>(kernel: K) -> K::Output {
    kernel.run::<Pair<Avx512>>()
}

#[target_feature(enable = "avx2")]
pub fn run_avx2<K: WideKernel>(kernel: K) -> K::Output {
    kernel.run::<Pair<Pair<Avx2>>>()
}

/// Defines functions of `Register` whose bodies call intrinsics.
macro_rules! functions {
    ($(fn $name:ident $arguments:tt $(-> $result:ty)? $body:block)*) => {$(
        #[inline(always)]
        #[allow(unused_unsafe)]
        fn $name $arguments $(-> $result)? {
            // SAFETY: the CPU has the instructions, as `Register` says, and each access to memory
            // goes through a slice that is long enough.
            unsafe { $body }
        }
    )*};
}

macro_rules! binary {
    ($($name:ident: $intrinsic:ident),*) => {
        functions!($(fn $name(self, other: Self) -> Self { Self($intrinsic(self.0, other.0)) })*);
    };
}

#[derive(Clone, Copy)]
struct Avx512(__m512i);

impl Register for Avx512 {
    type Mask = __mmask32;
    const LANES: usize = 32;

    binary!(add: _mm512_adds_epu16, sub: _mm512_subs_epu16, min: _mm512_min_epu16,
        max: _mm512_max_epu16, and: _mm512_and_si512, part: _mm512_mulhi_epu16);
    functions! {
        fn splat(value: u16) -> Self { Self(_mm512_set1_epi16(value as i16)) }
        fn load(values: &[u16]) -> Self { Self(_mm512_loadu_si512(values[..32].as_ptr().cast())) }
        fn store(self, values: &mut [u16]) {
            _mm512_storeu_si512(values[..32].as_mut_ptr().cast(), self.0)
        }
        fn at_most(self, other: Self) -> u32 { _mm512_cmple_epu16_mask(self.0, other.0) }
        fn equals(self, other: Self) -> u32 { _mm512_cmpeq_epu16_mask(self.0, other.0) }
        fn select(mask: u32, set: Self, clear: Self) -> Self {
            Self(_mm512_mask_blend_epi16(mask, clear.0, set.0))
        }
        fn both(mask: u32, other: u32) -> u32 { mask & other }
        fn either(mask: u32, other: u32) -> u32 { mask | other }
        fn not(mask: u32) -> u32 { !mask }
        fn any(mask: u32) -> bool { mask != 0 }
        fn look_up(self, table: &[Pack]) -> Self {
            if table.len() > MOST_PACKS_SHUFFLED {
                let mut values = [0; 32];
                self.store(&mut values);
                look_up_each(&mut values, table);
                return Self::load(&values);
            }
            let (mut found, mut first) = (self, Self::splat(0));
            for [low, high] in table.as_chunks().0 {
                let (low, high) = (Self::load(&low.0), Self::load(&high.0));
                let values = Self(_mm512_permutex2var_epi16(low.0, self.0, high.0));
                if table.len() == 3 {
                    return values;
                }
                found = Self::select(first.at_most(self), values, found);
                first = first.add(Self::splat(64));
            }
            found
        }
    }
}

#[derive(Clone, Copy)]
struct Avx2(__m256i);

impl Register for Avx2 {
    type Mask = Self;
    const LANES: usize = 16;

    binary!(add: _mm256_adds_epu16, sub: _mm256_subs_epu16, min: _mm256_min_epu16,
        max: _mm256_max_epu16, and: _mm256_and_si256, part: _mm256_mulhi_epu16,
        equals: _mm256_cmpeq_epi16);
    functions! {
        fn splat(value: u16) -> Self { Self(_mm256_set1_epi16(value as i16)) }
        fn load(values: &[u16]) -> Self { Self(_mm256_loadu_si256(values[..16].as_ptr().cast())) }
        fn store(self, values: &mut [u16]) {
            _mm256_storeu_si256(values[..16].as_mut_ptr().cast(), self.0)
        }
        fn at_most(self, other: Self) -> Self { self.min(other).equals(self) }
        fn select(mask: Self, set: Self, clear: Self) -> Self {
            Self(_mm256_blendv_epi8(clear.0, set.0, mask.0))
        }
        fn both(mask: Self, other: Self) -> Self { mask.and(other) }
        fn either(mask: Self, other: Self) -> Self { Self(_mm256_or_si256(mask.0, other.0)) }
        fn not(mask: Self) -> Self { Self(_mm256_xor_si256(mask.0, Self::splat(u16::MAX).0)) }
        fn any(mask: Self) -> bool { _mm256_movemask_epi8(mask.0) != 0 }
        fn look_up(self, table: &[Pack]) -> Self {
            // Each gather reads two values, of which the second may be padding.
            let values = Pack::flat(table);
            let last = values[2..].len().min(usize::from(u16::MAX));
            let (index, values) = (self.min(Self::splat(last as u16)).0, values.as_ptr().cast());
            let even = _mm256_and_si256(index, _mm256_set1_epi32(0xffff));
            let even = _mm256_i32gather_epi32::<2>(values, even);
            let odd = _mm256_i32gather_epi32::<2>(values, _mm256_srli_epi32::<16>(index));
            Self(_mm256_blend_epi16::<0xaa>(even, _mm256_slli_epi32::<16>(odd)))
        }
    }
}

/// Twice the lanes.
#[derive(Clone, Copy)]
struct Pair<R>(R, R);

macro_rules! by_half {
    ($($name:ident),* -> $result:ty) => {
        functions!($(fn $name(self, other: Self) -> $result {
            Pair(self.0.$name(other.0), self.1.$name(other.1))
        })*);
    };
}

impl<R: Register> Register for Pair<R> {
    type Mask = Pair<R::Mask>;
    const LANES: usize = 2 * R::LANES;

    by_half!(add, sub, min, max, and, part -> Self);
    by_half!(at_most, equals -> Self::Mask);
    functions! {
        fn splat(value: u16) -> Self { Pair(R::splat(value), R::splat(value)) }
        fn load(values: &[u16]) -> Self { Pair(R::load(values), R::load(&values[R::LANES..])) }
        fn store(self, values: &mut [u16]) {
            self.0.store(values);
            self.1.store(&mut values[R::LANES..]);
        }
        fn select(mask: Self::Mask, set: Self, clear: Self) -> Self {
            Pair(R::select(mask.0, set.0, clear.0), R::select(mask.1, set.1, clear.1))
        }
        fn both(mask: Self::Mask, other: Self::Mask) -> Self::Mask {
            Pair(R::both(mask.0, other.0), R::both(mask.1, other.1))
        }
        fn either(mask: Self::Mask, other: Self::Mask) -> Self::Mask {
            Pair(R::either(mask.0, other.0), R::either(mask.1, other.1))
        }
        fn not(mask: Self::Mask) -> Self::Mask { Pair(R::not(mask.0), R::not(mask.1)) }
        fn any(mask: Self::Mask) -> bool { R::any(R::either(mask.0, mask.1)) }
        fn look_up(self, table: &[Pack]) -> Self {
            Pair(self.0.look_up(table), self.1.look_up(table))
        }
    }
}
