//! The problem: lines that share out the jobs, and each run theirs in one sequence.

use super::changeovers::Changeovers;
use crate::simd::{Clock, Lane};
use crate::{Job, Time};

pub struct Lines<T> {
    pub count: usize,
    /// Of each line. A place in a buffer is a machine with times of 0.
    pub machines: usize,
    /// Whether a job holds its machine until the next is free. Otherwise buffers are unlimited.
    pub blocks: bool,
    /// By job, line and machine.
    times: Vec<T>,
    /// By job and line.
    takes: Vec<bool>,
    pub changeovers: Option<Changeovers<T>>,
    /// Of an operation. It is the scale of what a move can change.
    pub mean_time: f64,
}

impl Lines<Time> {
    pub fn new(
        count: usize,
        machines: usize,
        blocks: bool,
        times: Vec<Time>,
        takes: Vec<bool>,
    ) -> Self {
        let operations = times.iter().filter(|&&time| time > 0).map(|&time| time as f64);
        let mean_time = operations.clone().sum::<f64>().max(1.0) / operations.count().max(1) as f64;
        Self { count, machines, blocks, times, takes, changeovers: None, mean_time }
    }

    /// No makespan is above this, as no critical path has more operations.
    pub fn horizon(&self) -> Time {
        let longest = self.times.iter().copied().max().unwrap_or(0);
        let changeover = self.changeovers.iter().flat_map(|table| &table.times).max();
        (longest + changeover.unwrap_or(&0)).saturating_mul((self.jobs() + self.machines) as Time)
    }

    /// `T` must hold the horizon.
    pub fn narrowed<T: Lane>(self) -> Lines<T> {
        let Self { count, machines, blocks, times, takes, changeovers, mean_time } = self;
        let changeovers = changeovers.map(Changeovers::narrowed);
        let times = times.into_iter().map(T::narrow).collect();
        Lines { count, machines, blocks, times, takes, changeovers, mean_time }
    }
}

impl<T: Lane> Lines<T> {
    pub fn jobs(&self) -> usize {
        self.takes.len() / self.count
    }

    #[inline(always)]
    pub fn takes(&self, line: usize, job: Job) -> bool {
        self.takes[job as usize * self.count + line]
    }

    /// By machine, if the lines have any. `None` is an end of the sequence.
    #[inline(always)]
    pub fn changeovers(&self, before: Option<Job>, after: Option<Job>) -> Option<&[T]> {
        self.changeovers.as_ref().map(|table| table.between(before, after))
    }

    #[inline(always)]
    pub fn times(&self, line: usize, job: Job) -> &[T] {
        &self.times[(job as usize * self.count + line) * self.machines..][..self.machines]
    }
}

/// A job's departure from a machine, after that from the one before. The job ahead of it leaves
/// this machine at `free`, and the next one at `next_free`. Read backwards, it gives tails.
#[inline(always)]
pub fn departure<C: Clock>(blocks: bool, arrival: C, time: C, free: C, next_free: C) -> C {
    if blocks { arrival.plus(time).later(next_free) } else { arrival.later(free).plus(time) }
}
