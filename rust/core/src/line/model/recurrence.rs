//! The blocking recurrence (the paper's Eq. 1 to 6) and its general form, for one sequence or for
//! a vector of them.
//!
//! A *head* holds the time at which the last job so far leaves each machine. A *tail* is the head
//! of the mirrored problem: the least time from each machine's being free to the end.

use super::{Resource, Time};
use crate::simd::Clock;

/// Eq. 4: a job leaves a machine when it is done there and the next machine is free. Nothing
/// blocks the last machine (Eq. 5), so `next_free` is zero there.
#[inline(always)]
pub fn depart<C: Clock>(entered: C, time: C, next_free: C) -> C {
    entered.plus(time).later(next_free)
}

/// Appends a job to a head.
#[inline(always)]
pub fn advance<C: Clock + Default>(head: &mut [C], times: &[C]) {
    let last = head.len() - 1;
    let mut clock = head[0];
    for (machine, &time) in times[..last].iter().enumerate() {
        clock = depart(clock, time, head[machine + 1]);
        head[machine] = clock;
    }
    head[last] = depart(clock, times[last], C::default());
}

/// How many jobs `wave` takes at once where it can.
pub const WAVE: usize = 4;

/// Appends jobs to a head that `free` gives by machine. The recurrence is a serial chain, so they
/// go at once, each one machine behind the one before. `leave` gets a job's rank, a machine and
/// the departure. There must be at least as many machines as jobs.
#[inline(always)]
pub fn wave<T: Copy + Into<Time>, const JOBS: usize>(
    times: [&[T]; JOBS],
    free: impl Fn(usize) -> Time,
    mut leave: impl FnMut(usize, usize, Time),
) {
    let machines = times[0].len();
    assert!(machines >= JOBS && times.iter().all(|times| times.len() == machines));
    let mut clocks = [free(0); JOBS];
    let mut step = |clocks: &mut [Time; JOBS], lead: usize, first: usize, end: usize, mut ahead| {
        for job in first..end {
            // SAFETY: the loops below leave out the jobs that are before or past the line.
            let time = unsafe { *times[job].get_unchecked(lead - job) };
            ahead = depart(clocks[job], time.into(), ahead);
            clocks[job] = ahead;
            leave(job, lead - job, ahead);
        }
    };
    for lead in 0..JOBS - 1 {
        step(&mut clocks, lead, 0, lead + 1, free(lead + 1));
        clocks[lead + 1] = clocks[lead];
    }
    for lead in JOBS - 1..machines - 1 {
        step(&mut clocks, lead, 0, JOBS, free(lead + 1));
    }
    for first in 0..JOBS {
        step(&mut clocks, machines - 1 + first, first, JOBS, 0);
    }
}

/// Prepends a job to a tail.
#[inline(always)]
pub fn retreat<C: Clock + Default>(tail: &mut [C], times: &[C]) {
    let mut clock = tail[tail.len() - 1];
    for machine in (1..tail.len()).rev() {
        clock = depart(clock, times[machine], tail[machine - 1]);
        tail[machine] = clock;
    }
    tail[0] = depart(clock, times[0], C::default());
}

/// The makespan of a head followed by a tail.
#[inline(always)]
pub fn join<C: Clock + Default>(head: &[C], tail: &[C]) -> C {
    head.iter().zip(tail).fold(C::default(), |longest, (&h, &t)| longest.later(h.plus(t)))
}

/// What a job meets on its way through any line.
pub trait Passage<C> {
    fn resource(&self, index: usize) -> Resource;
    fn time(&self, index: usize) -> C;
    /// When the resource has a place for the job, and is set up for it. Asked once for each resource.
    fn free(&mut self, index: usize) -> C;
    /// When the job before it leaves the resource.
    fn ahead(&self, index: usize) -> C;
    fn leave(&mut self, index: usize, time: C);
}

/// The rules of every line: a job enters each resource as early as it can, and overtakes no other.
/// Returns when it leaves the last.
#[inline(always)]
pub fn pass<C: Clock>(passage: &mut impl Passage<C>, resources: usize, release: C) -> C {
    #[inline(always)]
    fn done<C: Clock>(passage: &impl Passage<C>, index: usize, entered: C) -> C {
        let done = entered.plus(passage.time(index));
        if passage.resource(index).places > 1 { done.later(passage.ahead(index)) } else { done }
    }
    let mut entered = release.later(passage.free(0));
    for index in 0..resources - 1 {
        let done = done(passage, index, entered);
        entered = done.later(passage.free(index + 1));
        passage.leave(index, if passage.resource(index).blocks { entered } else { done });
    }
    let end = done(passage, resources - 1, entered);
    passage.leave(resources - 1, end);
    end
}
