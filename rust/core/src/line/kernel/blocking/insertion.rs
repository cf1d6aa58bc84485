//! Putting a job, or a block of them, into a sequence, with a different place in each lane.

use super::grid::Scratch;
use super::view::View;
use crate::line::Cost;
use crate::line::recurrence::depart;
use crate::simd::{Kernel, Lane, MAX_LANES, Vector, lanes_below, set_bits};

/// Finds the first of the best places. `view` looks right and is wholly up to date.
pub struct Insertions<'a, T> {
    pub view: View<T>,
    /// A row for each job of the block.
    pub times: &'a [T],
    pub scratch: &'a mut Scratch,
}

impl<T: Lane> Kernel<T> for Insertions<'_, T> {
    type Output = (usize, Cost);

    #[inline(always)]
    unsafe fn run<V: Vector<Lane = T>>(self) -> (usize, Cost) {
        let Self { view, times, scratch } = self;
        let last = view.machines - 1;
        let (leaders, times) = times.split_at(times.len() - view.machines);
        let mut best = (0, T::NEVER);
        let mut makespans = [T::default(); MAX_LANES];
        for first in (0..=view.len).step_by(V::LANES) {
            // SAFETY: the caller has `V`; the lanes are at most one vector outside the sequence.
            let better = unsafe {
                let zero = V::splat(T::default());
                let mut makespan = zero;
                let mut clock: V = view.behind.load(0, first);
                if leaders.is_empty() {
                    for (machine, &time) in times[..last].iter().enumerate() {
                        clock = depart(clock, V::splat(time), view.behind.load(machine + 1, first));
                        makespan = makespan.later(clock.plus(view.ahead.load(machine, first - 1)));
                    }
                    clock = clock.plus(V::splat(times[last]));
                    makespan = makespan.later(clock.plus(view.ahead.load(last, first - 1)));
                } else {
                    let head = scratch.vectors::<V>(last + 2);
                    for (machine, free) in head.iter_mut().enumerate() {
                        *free =
                            if machine > last { zero } else { view.behind.load(machine, first) };
                    }
                    for row in leaders.chunks_exact(last + 1).chain([times]) {
                        clock = head[0];
                        for (machine, &time) in row.iter().enumerate() {
                            clock = depart(clock, V::splat(time), head[machine + 1]);
                            head[machine] = clock;
                        }
                    }
                    for (machine, free) in head[..=last].iter().enumerate() {
                        makespan = makespan.later(free.plus(view.ahead.load(machine, first - 1)));
                    }
                }
                makespan.store(makespans.as_mut_ptr());
                makespan.at_most(V::splat(best.1))
            };
            for lane in set_bits(better & lanes_below(view.len + 1 - first)) {
                if makespans[lane] < best.1 {
                    best = (first as usize + lane, makespans[lane]);
                }
            }
        }
        (best.0, Cost::of_makespan(best.1.into()))
    }
}
