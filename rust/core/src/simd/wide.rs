//! Sixty-four lanes of 16 bits with operators, masks and tables, for kernels with many branches.
//!
//! They are as wide on every CPU, so a kernel takes the same branches and counts the same work. The
//! widest CPU needs two registers for them, which hides the latency of a chain of steps.

#[cfg(target_arch = "x86_64")]
mod x86;

use std::array::from_fn;
use std::ops::{Add, BitAnd, BitOr, Not, Sub};

use super::pack::Pack;
use super::{Level, MAX_LANES, Simd};

pub const WIDTH: usize = 64;
pub type Values = [u16; WIDTH];

/// Only `Simd::run_wide` gives away a type that has this trait, so the CPU has its instructions.
/// `Wide` says what the functions do.
pub trait Register: Copy {
    type Mask: Copy;
    const LANES: usize;

    fn splat(value: u16) -> Self;
    fn load(values: &[u16]) -> Self;
    fn store(self, values: &mut [u16]);
    fn add(self, other: Self) -> Self;
    fn sub(self, other: Self) -> Self;
    fn min(self, other: Self) -> Self;
    fn max(self, other: Self) -> Self;
    fn and(self, other: Self) -> Self;
    fn part(self, other: Self) -> Self;
    fn at_most(self, other: Self) -> Self::Mask;
    fn equals(self, other: Self) -> Self::Mask;
    fn select(mask: Self::Mask, set: Self, clear: Self) -> Self;
    fn both(mask: Self::Mask, other: Self::Mask) -> Self::Mask;
    fn either(mask: Self::Mask, other: Self::Mask) -> Self::Mask;
    fn not(mask: Self::Mask) -> Self::Mask;
    fn any(mask: Self::Mask) -> bool;
    /// The table has an odd number of packs, at least three, of which the last is only padding. An
    /// index beyond the others gives any value.
    fn look_up(self, table: &[Pack]) -> Self;
}

/// Work that is written once for every CPU.
pub trait WideKernel {
    type Output;

    /// Implementations and all that they call are `#[inline(always)]`, and keep lanes out of
    /// closures, so that they get the caller's target features.
    fn run<R: Register>(self) -> Self::Output;
}

impl Simd {
    pub fn run_wide<K: WideKernel>(self, kernel: K) -> K::Output {
        match self.0 {
            // SAFETY: `available`, the only maker of a `Simd`, has seen the instructions.
            #[cfg(target_arch = "x86_64")]
            Level::Avx512 => unsafe { x86::run_avx512(kernel) },
            // SAFETY: as above.
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 => unsafe { x86::run_avx2(kernel) },
            #[cfg(target_arch = "aarch64")]
            Level::Neon => kernel.run::<Plain>(),
            Level::Portable => kernel.run::<Plain>(),
        }
    }
}

/// Sums stop at the largest value, and differences at zero.
#[derive(Clone, Copy)]
pub struct Wide<R>(R);

#[derive(Clone, Copy)]
pub struct Mask<R: Register>(R::Mask);

macro_rules! operators {
    ($type:ident: $($trait:ident $method:ident $by:ident),*) => {$(
        impl<R: Register> $trait for $type<R> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(R::$by(self.0, other.0))
            }
        }
    )*};
}
operators!(Wide: Add add add, Sub sub sub, BitAnd bitand and);
operators!(Mask: BitAnd bitand both, BitOr bitor either);

impl<R: Register> Not for Mask<R> {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        Self(R::not(self.0))
    }
}

impl<R: Register> Mask<R> {
    #[inline(always)]
    pub fn splat(is_set: bool) -> Self {
        Wide::splat(1).equals(Wide::splat(u16::from(is_set)))
    }

    #[inline(always)]
    pub fn any(self) -> bool {
        R::any(self.0)
    }

    #[inline(always)]
    pub fn select(self, set: Wide<R>, clear: Wide<R>) -> Wide<R> {
        Wide(R::select(self.0, set.0, clear.0))
    }

    /// The other lanes are 0.
    #[inline(always)]
    pub fn keep(self, set: Wide<R>) -> Wide<R> {
        self.select(set, Wide::splat(0))
    }

    #[inline(always)]
    pub fn set(self, lanes: &mut Wide<R>, to: Wide<R>) {
        *lanes = self.select(to, *lanes);
    }
}

impl<R: Register> Wide<R> {
    #[inline(always)]
    pub fn splat(value: u16) -> Self {
        Self(R::splat(value))
    }

    /// The first `WIDTH` values.
    #[inline(always)]
    pub fn load(values: &[u16]) -> Self {
        Self(R::load(&values[..WIDTH]))
    }

    #[inline(always)]
    pub fn values(self) -> Values {
        let mut values = [0; WIDTH];
        self.0.store(&mut values);
        values
    }

    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        Self(self.0.min(other.0))
    }

    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        Self(self.0.max(other.0))
    }

    /// So many 65,536ths of it.
    #[inline(always)]
    pub fn part(self, share: Self) -> Self {
        Self(self.0.part(share.0))
    }

    #[inline(always)]
    pub fn at_most(self, other: Self) -> Mask<R> {
        Mask(self.0.at_most(other.0))
    }

    #[inline(always)]
    pub fn below(self, other: Self) -> Mask<R> {
        !other.at_most(self)
    }

    #[inline(always)]
    pub fn equals(self, other: Self) -> Mask<R> {
        Mask(self.0.equals(other.0))
    }

    /// Each lane gets the value of the lane that `sources` names.
    #[inline(always)]
    pub fn shuffled(self, sources: Self) -> Self {
        let mut table = [Pack::default(); 3];
        self.0.store(Pack::flat_mut(&mut table));
        Self(sources.0.look_up(&table))
    }
}

/// Values that each lane looks up by its own index.
pub enum Table {
    Same(u16),
    Varied(Vec<Pack>),
}

impl Table {
    pub fn new(values: impl IntoIterator<Item = u16>) -> Self {
        let values: Vec<u16> = values.into_iter().collect();
        if values.windows(2).all(|pair| pair[0] == pair[1]) {
            return Self::Same(values.first().copied().unwrap_or(0));
        }
        let mut packs = vec![Pack::default(); 2 * values.len().div_ceil(2 * MAX_LANES) + 1];
        Pack::flat_mut(&mut packs)[..values.len()].copy_from_slice(&values);
        Self::Varied(packs)
    }

    #[inline(always)]
    pub fn is_all(&self, value: u16) -> bool {
        matches!(self, &Self::Same(own) if own == value)
    }

    #[inline(always)]
    pub fn at<R: Register>(&self, index: Wide<R>) -> Wide<R> {
        match self {
            Self::Same(value) => Wide::splat(*value),
            Self::Varied(packs) => Wide(index.0.look_up(packs)),
        }
    }
}

/// An array, which the compiler vectorises as far as the baseline target allows.
#[derive(Clone, Copy)]
struct Plain(Values);

macro_rules! by_lane {
    ($($name:ident: $type:ty, |$a:ident, $b:ident| $value:expr;)*) => {$(
        #[inline]
        fn $name(own: $type, other: $type) -> Self {
            Self(from_fn(|lane| {
                let ($a, $b) = (own.0[lane], other.0[lane]);
                $value
            }))
        }
    )*};
    ($($name:ident |$a:ident, $b:ident| $value:expr;)*) => {$(
        #[inline]
        fn $name(self, other: Self) -> Self {
            Self(from_fn(|lane| {
                let ($a, $b) = (self.0[lane], other.0[lane]);
                $value
            }))
        }
    )*};
}

impl Register for Plain {
    /// All bits of a lane are set, or none.
    type Mask = Self;
    const LANES: usize = WIDTH;

    by_lane! {
        add |a, b| a.saturating_add(b);
        sub |a, b| a.saturating_sub(b);
        min |a, b| a.min(b);
        max |a, b| a.max(b);
        and |a, b| a & b;
        part |a, b| ((u32::from(a) * u32::from(b)) >> 16) as u16;
        at_most |a, b| u16::from(a <= b).wrapping_neg();
        equals |a, b| u16::from(a == b).wrapping_neg();
    }
    by_lane! {
        both: Self, |a, b| a & b;
        either: Self, |a, b| a | b;
    }

    #[inline]
    fn splat(value: u16) -> Self {
        Self([value; WIDTH])
    }

    #[inline]
    fn load(values: &[u16]) -> Self {
        Self(from_fn(|lane| values[lane]))
    }

    #[inline]
    fn store(self, values: &mut [u16]) {
        values[..WIDTH].copy_from_slice(&self.0);
    }

    #[inline]
    fn select(mask: Self, set: Self, clear: Self) -> Self {
        Self(from_fn(|lane| mask.0[lane] & set.0[lane] | !mask.0[lane] & clear.0[lane]))
    }

    #[inline]
    fn not(mask: Self) -> Self {
        Self(from_fn(|lane| !mask.0[lane]))
    }

    #[inline]
    fn any(mask: Self) -> bool {
        mask.0.iter().fold(0, |all, lane| all | lane) != 0
    }

    fn look_up(mut self, table: &[Pack]) -> Self {
        look_up_each(&mut self.0, table);
        self
    }
}

#[inline(never)]
fn look_up_each(indexes: &mut [u16], table: &[Pack]) {
    let values = Pack::flat(table);
    for index in indexes {
        *index = values[usize::from(*index).min(values.len() - 1)];
    }
}
