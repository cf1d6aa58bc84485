//! Swapping the job at one position, with a different partner in each lane.

use std::ops::Range;

use super::grid::Scratch;
use super::view::View;
use crate::line::Cost;
use crate::line::recurrence::depart;
use crate::simd::{Kernel, Lane, MAX_LANES, Vector, lanes_below, set_bits};

/// Finds the leftmost partner whose swap gives at most `limit`. The partners all lie ahead of
/// the anchor, and `view` is up to date behind the anchor and ahead of it.
pub struct Swaps<'a, T> {
    pub view: View<T>,
    pub anchor: usize,
    pub partners: Range<usize>,
    pub limit: T,
    pub scratch: &'a mut Scratch,
}

impl<T: Lane> Kernel<T> for Swaps<'_, T> {
    type Output = Option<(usize, Cost)>;

    #[inline(always)]
    unsafe fn run<V: Vector<Lane = T>>(self) -> Self::Output {
        let Self { view, anchor, partners, limit, scratch } = self;
        let (anchor, machines, lanes) = (anchor as isize, view.machines, V::LANES as isize);
        // Loading from here at an offset gives a mask of the lanes on one side of a position.
        let mut edge = [T::default(); 3 * MAX_LANES];
        edge[MAX_LANES..2 * MAX_LANES].fill(T::NEVER);
        let mut makespans = [T::default(); MAX_LANES];
        // SAFETY: the caller has `V`; every position read is within one vector of the sequence,
        // every machine exists, and the masks lie within `edge`.
        unsafe {
            let zero = V::splat(T::default());
            let head = scratch.vectors::<V>(machines + 1);
            head[machines] = zero;
            for first in partners.clone().step_by(V::LANES) {
                let count = (partners.end - first).min(V::LANES) as isize;
                let first = first as isize;
                let mut clock = V::splat(*view.behind.cell(0, anchor));
                for (machine, slot) in head[..machines].iter_mut().enumerate() {
                    let free =
                        (machine + 1 < machines).then(|| *view.behind.cell(machine + 1, anchor));
                    let time = view.times.load(machine, first);
                    clock = depart(clock, time, V::splat(free.unwrap_or_default()));
                    *slot = clock;
                }
                let farthest = if view.step > 0 { first + count - 1 } else { first };
                for distance in 1..(farthest - anchor).abs() {
                    let between = anchor + distance * view.step;
                    let lane = between - first;
                    let mut clock = head[0];
                    if (0..lanes).contains(&lane) {
                        // Lanes whose partner has been reached keep their head.
                        let start = if view.step > 0 { -1 } else { MAX_LANES as isize } - lane;
                        let live = V::load(edge.as_ptr().offset(MAX_LANES as isize + start));
                        for machine in 0..machines {
                            let time = V::splat(*view.times.cell(machine, between));
                            clock = depart(clock, time, head[machine + 1]);
                            head[machine] = head[machine].later(clock.earlier(live));
                        }
                    } else {
                        for machine in 0..machines {
                            let time = V::splat(*view.times.cell(machine, between));
                            clock = depart(clock, time, head[machine + 1]);
                            head[machine] = clock;
                        }
                    }
                }
                let (mut clock, mut makespan) = (head[0], zero);
                for (machine, &free) in head[1..].iter().enumerate() {
                    clock = depart(clock, V::splat(*view.times.cell(machine, anchor)), free);
                    makespan = makespan.later(clock.plus(view.ahead.load(machine, first)));
                }
                let good = makespan.at_most(V::splat(limit)) & lanes_below(count);
                if let Some(lane) = set_bits(good).next() {
                    makespan.store(makespans.as_mut_ptr());
                    return Some((
                        first as usize + lane,
                        Cost::of_makespan(makespans[lane].into()),
                    ));
                }
            }
        }
        None
    }
}
