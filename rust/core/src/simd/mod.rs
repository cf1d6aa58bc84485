//! A small vector trait, and the run-time choice of its implementation.

#[cfg(target_arch = "aarch64")]
mod neon;
pub mod pack;
mod portable;
pub mod wide;
#[cfg(target_arch = "x86_64")]
mod x86;

use std::fmt::Debug;

use crate::Time;
use crate::runtime::error::Error;

/// No vector has more lanes, and every lane count divides it.
pub const MAX_LANES: usize = 32;

/// A time, or a vector of times.
pub trait Clock: Copy {
    /// Wraps, since lanes past the end of a sequence hold leftovers.
    fn plus(self, other: Self) -> Self;
    fn later(self, other: Self) -> Self;
}

macro_rules! scalar_clock {
    ($($lane:ty as $compared:ty),*) => {$(
        impl Clock for $lane {
            #[inline(always)]
            fn plus(self, other: Self) -> Self {
                self.wrapping_add(other)
            }

            #[inline(always)]
            fn later(self, other: Self) -> Self {
                (self as $compared).max(other as $compared) as $lane
            }
        }
    )*};
}
// No real time has the top bit of 64 set, and a signed choice is quicker on x86.
scalar_clock!(u16 as u16, u32 as u32, u64 as i64);

/// A mask of the first `count` lanes.
#[inline(always)]
pub fn lanes_below(count: isize) -> u32 {
    ((1u64 << count.clamp(0, MAX_LANES as isize)) - 1) as u32
}

#[inline(always)]
pub fn set_bits(mut bits: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (bits != 0).then_some(bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        lane
    })
}

/// A value of this type proves that the CPU has its instructions, so only making one is unsafe.
pub trait Vector: Clock {
    type Lane: Lane;
    const LANES: usize;

    /// # Safety
    /// The CPU has the instructions of this vector.
    unsafe fn splat(value: Self::Lane) -> Self;
    /// # Safety
    /// As for `splat`, and `LANES` lanes can be read at `from`, which need not be aligned.
    unsafe fn load(from: *const Self::Lane) -> Self;
    /// # Safety
    /// `LANES` lanes can be written at `to`, which need not be aligned.
    unsafe fn store(self, to: *mut Self::Lane);
    fn earlier(self, other: Self) -> Self;
    /// Bit `l` is set if lane `l` is at most the same lane of `limit`.
    fn at_most(self, limit: Self) -> u32;
}

/// Lanes of 16 bits, with what the kernels on rounded times need besides.
pub trait Shorts: Vector<Lane = u16> {
    type Mask: Copy;

    /// Wraps.
    fn minus(self, other: Self) -> Self;
    /// Stops at the largest value.
    fn capped_plus(self, other: Self) -> Self;
    /// Stops at zero.
    fn excess_over(self, other: Self) -> Self;
    /// The low half of the product.
    fn times(self, other: Self) -> Self;
    /// The high half of the product: `share` 65,536ths of `self`.
    fn part(self, share: Self) -> Self;
    fn below(self, other: Self) -> Self::Mask;
    fn select(mask: Self::Mask, set: Self, clear: Self) -> Self;
}

/// Sixteen lanes in memory.
#[derive(Clone, Copy, Default)]
#[repr(align(32))]
pub struct Row(pub [u16; 16]);

/// How many columns a gather takes.
pub const GATHERED: usize = 8;

/// Exactly 16 lanes of 16 bits, with what the kernels for every line need besides.
pub trait Sixteen: Shorts {
    /// `share` 32,768ths of `self`, both with a sign, to the nearest.
    fn signed_part(self, share: Self) -> Self;
    /// Each lane's values from its own start in `table` on: a vector of the first, and so on.
    ///
    /// # Safety
    /// The CPU has the instructions, and `GATHERED` values can be read from each start.
    unsafe fn gather(table: *const u16, starts: &[u32; 16]) -> [Self; GATHERED];

    /// Bit `l` is set if value `l` is at most `limit`.
    ///
    /// # Safety
    /// The CPU has the instructions.
    unsafe fn reals_at_most(values: &[f32; MAX_LANES], limit: f32) -> u32;

    /// Loads a row; `self` only proves that the CPU can.
    #[inline(always)]
    fn of(self, row: &Row) -> Self {
        // SAFETY: `self` exists, and the row has 16 lanes.
        unsafe { Self::load(row.0.as_ptr()) }
    }

    #[inline(always)]
    fn row(self) -> Row {
        let mut row = Row::default();
        // SAFETY: the row has 16 lanes.
        unsafe { self.store(row.0.as_mut_ptr()) };
        row
    }
}

/// An unsigned integer that lanes can hold.
pub trait Lane: Clock + Ord + Default + Debug + Send + Sync + Into<Time> + 'static {
    /// Above every real time. The top bit of 64 stays clear, as AVX2 compares those with a sign.
    const NEVER: Self;
    type Portable: Vector<Lane = Self>;
    #[cfg(target_arch = "x86_64")]
    type Avx2: Vector<Lane = Self>;
    #[cfg(target_arch = "x86_64")]
    type Avx512: Vector<Lane = Self>;
    #[cfg(target_arch = "aarch64")]
    type Neon: Vector<Lane = Self>;

    /// Saturates at `NEVER`.
    fn from_time(time: Time) -> Self;
    /// For a time that is known to fit.
    fn narrow(time: Time) -> Self;
}

macro_rules! lane {
    ($lane:ty, $never:expr, $portable:literal, $avx2:ident, $avx512:ident, $neon:ident) => {
        impl Lane for $lane {
            const NEVER: Self = $never;
            type Portable = portable::Array<$lane, $portable>;
            #[cfg(target_arch = "x86_64")]
            type Avx2 = x86::$avx2;
            #[cfg(target_arch = "x86_64")]
            type Avx512 = x86::$avx512;
            #[cfg(target_arch = "aarch64")]
            type Neon = neon::$neon;

            #[inline(always)]
            fn from_time(time: Time) -> Self {
                time.min(Self::NEVER.into()) as Self
            }

            #[inline(always)]
            fn narrow(time: Time) -> Self {
                time as Self
            }
        }
    };
}
lane!(u16, u16::MAX, 8, U16x16, U16x32, U16x8);
lane!(u32, u32::MAX, 4, U32x8, U32x16, U32x4);
lane!(u64, u64::MAX >> 1, 2, U64x4, U64x8, U64x2);

/// Work that is written once for every vector of `T`.
pub trait Kernel<T: Lane> {
    type Output;

    /// Implementations are `#[inline(always)]`, so that they get the caller's target features.
    ///
    /// # Safety
    /// The CPU has the instructions of `V`.
    unsafe fn run<V: Vector<Lane = T>>(self) -> Self::Output;
}

/// As `Kernel`, for work that needs `Shorts`.
pub trait ShortKernel {
    type Output;

    /// # Safety
    /// The CPU has the instructions of `V`.
    unsafe fn run<V: Shorts>(self) -> Self::Output;
}

/// As `Kernel`, for work that needs `Sixteen`.
pub trait SixteenKernel {
    type Output;

    /// # Safety
    /// The CPU has the instructions of `V`.
    unsafe fn run<V: Sixteen>(self) -> Self::Output;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Level {
    #[cfg(target_arch = "x86_64")]
    Avx512,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "aarch64")]
    Neon,
    Portable,
}

/// A SIMD level that this CPU has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Simd(Level);

impl Simd {
    /// The fastest first.
    pub fn available() -> Vec<Self> {
        let mut levels = Vec::new();
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("popcnt") {
            if is_x86_feature_detected!("avx512f") && is_x86_feature_detected!("avx512bw") {
                levels.push(Level::Avx512);
            }
            if is_x86_feature_detected!("avx2") {
                levels.push(Level::Avx2);
            }
        }
        #[cfg(target_arch = "aarch64")]
        if std::arch::is_aarch64_feature_detected!("neon") {
            levels.push(Level::Neon);
        }
        levels.into_iter().chain([Level::Portable]).map(Self).collect()
    }

    pub fn best() -> Self {
        Self::available()[0]
    }

    pub fn named(name: &str) -> Result<Self, Error> {
        let levels = Self::available();
        levels.iter().copied().find(|level| level.name() == name).ok_or_else(|| {
            let names: Vec<_> = levels.iter().map(|level| level.name()).collect();
            Error(format!("this CPU has no SIMD level '{name}'; it has {}", names.join(", ")))
        })
    }

    pub fn name(self) -> &'static str {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            Level::Avx512 => "avx512",
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 => "avx2",
            #[cfg(target_arch = "aarch64")]
            Level::Neon => "neon",
            Level::Portable => "portable",
        }
    }

    pub fn lanes<T: Lane>(self) -> usize {
        struct Count;
        impl<T: Lane> Kernel<T> for Count {
            type Output = usize;

            #[inline(always)]
            unsafe fn run<V: Vector<Lane = T>>(self) -> usize {
                V::LANES
            }
        }
        self.run::<T, _>(Count)
    }

    #[inline]
    pub fn run<T: Lane, K: Kernel<T>>(self, kernel: K) -> K::Output {
        // SAFETY: `available`, the only maker of a `Simd`, has seen the instructions.
        unsafe {
            match self.0 {
                #[cfg(target_arch = "x86_64")]
                Level::Avx512 => x86::run_avx512(kernel),
                #[cfg(target_arch = "x86_64")]
                Level::Avx2 => x86::run_avx2(kernel),
                #[cfg(target_arch = "aarch64")]
                Level::Neon => kernel.run::<T::Neon>(),
                Level::Portable => kernel.run::<T::Portable>(),
            }
        }
    }

    #[inline]
    pub fn run_short<K: ShortKernel>(self, kernel: K) -> K::Output {
        // SAFETY: as in `run`.
        unsafe {
            match self.0 {
                #[cfg(target_arch = "x86_64")]
                Level::Avx512 => x86::run_short_avx512(kernel),
                #[cfg(target_arch = "x86_64")]
                Level::Avx2 => x86::run_short_avx2(kernel),
                #[cfg(target_arch = "aarch64")]
                Level::Neon => kernel.run::<<u16 as Lane>::Neon>(),
                Level::Portable => kernel.run::<<u16 as Lane>::Portable>(),
            }
        }
    }

    /// Such work is bound by memory and by gathering, so AVX-512 would gain it little.
    #[inline]
    pub fn run_sixteen<K: SixteenKernel>(self, kernel: K) -> K::Output {
        // SAFETY: as in `run`; every CPU with AVX-512 has AVX2.
        unsafe {
            match self.0 {
                #[cfg(target_arch = "x86_64")]
                Level::Avx512 | Level::Avx2 => x86::run_sixteen_avx2(kernel),
                #[cfg(target_arch = "aarch64")]
                Level::Neon => kernel.run::<portable::Array<u16, 16>>(),
                Level::Portable => kernel.run::<portable::Array<u16, 16>>(),
            }
        }
    }
}

/// Implements `Vector` on a register from its intrinsics.
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
macro_rules! vector {
    ($name:ident($register:ty): [$lane:ty; $lanes:literal], splat: $splat:expr, add: $add:expr,
     max: $max:expr, min: $min:expr, at_most: $at_most:expr $(,)?) => {
        #[derive(Clone, Copy)]
        #[repr(transparent)]
        pub struct $name($register);

        impl Clock for $name {
            #[inline(always)]
            fn plus(self, other: Self) -> Self {
                // SAFETY: `self` exists, so the CPU has the instructions.
                Self(unsafe { $add(self.0, other.0) })
            }

            #[inline(always)]
            fn later(self, other: Self) -> Self {
                // SAFETY: as in `plus`.
                Self(unsafe { $max(self.0, other.0) })
            }
        }

        impl Vector for $name {
            type Lane = $lane;
            const LANES: usize = $lanes;

            #[inline(always)]
            unsafe fn splat(value: $lane) -> Self {
                // SAFETY: the caller has seen the instructions.
                Self(unsafe { $splat(value as _) })
            }

            #[inline(always)]
            unsafe fn load(from: *const $lane) -> Self {
                // SAFETY: the caller vouches for the memory.
                unsafe { from.cast::<Self>().read_unaligned() }
            }

            #[inline(always)]
            unsafe fn store(self, to: *mut $lane) {
                // SAFETY: the caller vouches for the memory.
                unsafe { to.cast::<Self>().write_unaligned(self) }
            }

            #[inline(always)]
            fn earlier(self, other: Self) -> Self {
                // SAFETY: as in `plus`.
                Self(unsafe { $min(self.0, other.0) })
            }

            #[inline(always)]
            fn at_most(self, limit: Self) -> u32 {
                // SAFETY: as in `plus`.
                unsafe { $at_most(self.0, limit.0) as u32 }
            }
        }
    };
}

/// Implements `Shorts` on a vector from its intrinsics.
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
macro_rules! shorts {
    ($name:ident, mask: $mask:ty, below: $below:expr, select: $select:expr,
     $($method:ident: $intrinsic:expr),* $(,)?) => {
        impl Shorts for $name {
            type Mask = $mask;

            $(#[inline(always)]
            fn $method(self, other: Self) -> Self {
                // SAFETY: `self` exists, so the CPU has the instructions.
                Self(unsafe { $intrinsic(self.0, other.0) })
            })*

            #[inline(always)]
            fn below(self, other: Self) -> $mask {
                // SAFETY: as above.
                unsafe { $below(self.0, other.0) }
            }

            #[inline(always)]
            fn select(mask: $mask, set: Self, clear: Self) -> Self {
                // SAFETY: as above.
                Self(unsafe { $select(mask, set.0, clear.0) })
            }
        }
    };
}
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
use {shorts, vector};
