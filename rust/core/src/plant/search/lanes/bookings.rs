//! What is booked on each lane, and what it has cost so far.

use super::layout::{BEYOND, GAP_CELLS, Layout};
use crate::simd::wide::{Mask, Register, WIDTH, Wide};

pub type Sums = [f32; WIDTH];

/// What the jobs so far have left behind.
#[derive(Clone)]
pub struct Bookings<R: Register> {
    pub cells: Vec<Wide<R>>,
    /// By bank, and then for the time that counts: see `Pauses::ahead`.
    pub hints: Vec<usize>,
    /// When the last fixed job has entered.
    pub not_before: Wide<R>,
    /// In measured time.
    pub end: Wide<R>,
    /// The sum of weight times lateness, and the weight of the late jobs.
    pub lateness: Sums,
    pub late: Sums,
    pub breaches: Wide<R>,
    pub overrun: Sums,
    pub has_failed: Mask<R>,
}

impl<R: Register> Bookings<R> {
    #[inline(always)]
    pub fn new(layout: &Layout) -> Self {
        let (zero, mut cells) = (Wide::splat(0), Vec::with_capacity(layout.cells.len()));
        for &cell in &layout.cells {
            cells.push(Wide::splat(cell));
        }
        let (hints, none, has_failed) =
            (vec![0; layout.banks + 1], [0.0; WIDTH], Mask::splat(false));
        let (lateness, late, overrun) = (none, none, none);
        Self {
            cells,
            hints,
            not_before: zero,
            end: zero,
            lateness,
            late,
            breaches: zero,
            overrun,
            has_failed,
        }
    }

    #[inline(always)]
    pub fn copy_from(&mut self, other: &Self) {
        self.cells.copy_from_slice(&other.cells);
        self.hints.copy_from_slice(&other.hints);
        (self.not_before, self.end, self.breaches) = (other.not_before, other.end, other.breaches);
        (self.lateness, self.late, self.overrun) = (other.lateness, other.late, other.overrun);
        self.has_failed = other.has_failed;
    }
}

#[inline(always)]
pub fn add<R: Register>(sums: &mut Sums, values: Wide<R>, factor: f32) {
    let values = values.values();
    for lane in 0..WIDTH {
        sums[lane] += factor * f32::from(values[lane]);
    }
}

/// Of some machines or places, which are free at these rising times, takes the one that stood idle
/// least. Gives when it was free.
#[inline(always)]
pub fn occupy<R: Register>(
    free: &mut [Wide<R>],
    lanes: Mask<R>,
    from: Wide<R>,
    until: Wide<R>,
) -> Wide<R> {
    let (mut taken, last) = (free[0], free.len() - 1);
    for at in 0..last {
        let (own, next) = (free[at], free[at + 1]);
        let is_passed = next.at_most(from);
        is_passed.set(&mut taken, next);
        (lanes & !is_passed).set(&mut free[at], own.max(until).min(next));
    }
    free[last] = lanes.select(free[last].max(until), free[last]);
    taken
}

/// The job took the gap with this number, or none. What it leaves of that gap begins as `after`
/// says. The time before the job takes the place of the shortest gap, if it is longer.
#[inline(always)]
pub fn split_gaps<R: Register>(
    gaps: &mut [[Wide<R>; GAP_CELLS]],
    taken: Wide<R>,
    mut before: [Wide<R>; GAP_CELLS],
    after: (Wide<R>, Wide<R>),
    soonest: Wide<R>,
) {
    let mut shortest = Wide::splat(BEYOND);
    for (number, [from, until, row, _]) in (1..).zip(gaps.iter_mut()) {
        let is_taken = taken.equals(Wide::splat(number));
        is_taken.set(&mut before[0], *from);
        is_taken.set(&mut before[2], *row);
        is_taken.set(from, after.0);
        is_taken.set(row, after.1);
        shortest = shortest.min(*until - soonest.max(*from));
    }
    let mut is_longer = shortest.below(before[1] - soonest.max(before[0]));
    for gap in gaps {
        let gives_way = is_longer & shortest.equals(gap[1] - soonest.max(gap[0]));
        is_longer = is_longer & !gives_way;
        for cell in 0..GAP_CELLS {
            gives_way.set(&mut gap[cell], before[cell]);
        }
    }
}
