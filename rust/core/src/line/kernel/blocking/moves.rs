//! Moving one job to every other place, with a different job in each lane.
//!
//! A lane lifts the job at its own position and slides it past one job a step. The head of the
//! jobs passed grows by one job a step, and the tail ahead is that of the unchanged sequence.

use std::ops::Range;

use super::grid::Scratch;
use super::view::View;
use crate::line::kernel::{Move, Visitor};
use crate::line::recurrence::depart;
use crate::line::{Cost, Time};
use crate::simd::{Kernel, Lane, MAX_LANES, Vector, lanes_below, set_bits};

/// Visits the moves in the direction of `view`, which is wholly up to date, and returns the limit.
pub struct Moves<'a, T> {
    pub view: View<T>,
    pub positions: Range<usize>,
    pub limit: Time,
    pub visit: Visitor<'a>,
    pub scratch: &'a mut Scratch,
}

impl<T: Lane> Kernel<T> for Moves<'_, T> {
    type Output = Time;

    #[inline(always)]
    unsafe fn run<V: Vector<Lane = T>>(self) -> Time {
        let Self { view, positions, mut limit, visit, scratch } = self;
        let (machines, step, lanes) = (view.machines, view.step, V::LANES as isize);
        let (low, high) = (positions.start as isize, positions.end as isize);
        let mut makespans = [T::default(); MAX_LANES];
        // SAFETY: the caller has `V`; every position read is within a vector of the sequence, and
        // every machine exists.
        unsafe {
            let zero = V::splat(T::default());
            let (head, job) = scratch.vectors::<V>(2 * machines).split_at_mut(machines);
            let mut bar = V::splat(T::from_time(limit));
            for offset in (0..high - low).step_by(V::LANES) {
                // The part-filled vector goes where the moves are shortest.
                let first = if step > 0 { low + offset } else { high - offset - lanes };
                let reach = if step > 0 { view.len - 1 - first } else { first + lanes - 1 };
                for machine in 0..machines {
                    head[machine] = view.behind.load(machine, first);
                    job[machine] = view.times.load(machine, first);
                }
                for shift in (1..=reach).map(|distance| distance * step) {
                    let makespan = pass(view, first + shift, head, job, zero);
                    let good = makespan.at_most(bar);
                    if good == 0 {
                        continue;
                    }
                    let (start, end) = (low.max(-shift), high.min(view.len - shift));
                    makespan.store(makespans.as_mut_ptr());
                    for lane in
                        set_bits(good & lanes_below(end - first) & !lanes_below(start - first))
                    {
                        let (from, makespan) = (first + lane as isize, makespans[lane].into());
                        if makespan <= limit {
                            limit = visit(Move {
                                cost: Cost::of_makespan(makespan),
                                from: from as usize,
                                to: (from + shift) as usize,
                            })
                            .longest_makespan();
                            bar = V::splat(T::from_time(limit));
                        }
                    }
                }
            }
        }
        limit
    }
}

/// Appends the job at `target` to `head`; returns the makespan with `job` next. One fused loop.
///
/// # Safety
/// The lanes at `target` are within the overhang of the view.
#[inline(always)]
unsafe fn pass<V: Vector>(
    view: View<V::Lane>,
    target: isize,
    head: &mut [V],
    job: &[V],
    zero: V,
) -> V {
    let last = head.len() - 1;
    let job = &job[..=last];
    // SAFETY: passed on to the caller; every machine is at most `last`.
    unsafe {
        let second_free = head.get(1).copied().unwrap_or(zero);
        let mut passer = depart(head[0], view.times.load(0, target), second_free);
        head[0] = passer;
        let (mut mover, mut makespan) = (passer, zero);
        // The mover trails by one machine, as it waits for the passer to leave the next.
        for machine in 1..last {
            passer = depart(passer, view.times.load(machine, target), head[machine + 1]);
            head[machine] = passer;
            mover = depart(mover, job[machine - 1], passer);
            makespan = makespan.later(mover.plus(view.ahead.load(machine - 1, target)));
        }
        if last > 0 {
            head[last] = passer.plus(view.times.load(last, target));
            mover = depart(mover, job[last - 1], head[last]);
            makespan = makespan.later(mover.plus(view.ahead.load(last - 1, target)));
        }
        makespan.later(mover.plus(job[last]).plus(view.ahead.load(last, target)))
    }
}
