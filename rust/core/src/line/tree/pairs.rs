//! Ronconi's bound on the jobs that are left.
//!
//! While one job is on a machine, the job before it is on the next, and neither moves until both
//! are done. So each such pair costs the longer of its two times, and pairing them by rank is best.

use super::{Set, members};
use crate::line::{Instance, Job, Time};

pub struct Pairs {
    /// For each machine, the jobs with their times there, the shortest first.
    ranked: Vec<Vec<(Time, Job)>>,
    /// For each job and machine: the least time from its entering there, as the last, to the end.
    endings: Vec<Vec<Time>>,
    last_drain: Time,
    times: [Vec<Time>; 2],
}

impl Pairs {
    pub fn new(instance: &Instance) -> Self {
        let jobs = instance.all_jobs();
        let ranked = |machine| {
            let mut times: Vec<_> =
                jobs.iter().map(|&job| (instance.job(job)[machine], job)).collect();
            times.sort_unstable();
            times
        };
        Self {
            ranked: (0..instance.machines()).map(ranked).collect(),
            endings: jobs.iter().map(|&job| instance.tail(&[job])).collect(),
            last_drain: instance.drain()[instance.machines() - 1],
            times: Default::default(),
        }
    }

    /// No sequence of `left`, which is not empty, after `head` ends sooner.
    pub fn bound(&mut self, left: Set, head: &[Time]) -> Time {
        let [own, next] = &mut self.times;
        let fill = |times: &mut Vec<Time>, ranked: &[(Time, Job)]| {
            times.clear();
            times
                .extend(ranked.iter().filter(|(_, job)| left >> job & 1 == 1).map(|entry| entry.0));
        };
        let last = head.len() - 1;
        fill(own, &self.ranked[last]);
        let mut bound = head[last] + own.iter().sum::<Time>() + self.last_drain;
        for machine in (0..last).rev() {
            std::mem::swap(own, next);
            fill(own, &self.ranked[machine]);
            // The last job has no pair on the next machine; dropping the longest time is safe.
            // In its place comes what that machine still has to do for the head.
            let gap = head[machine + 1] - head[machine];
            next.pop();
            next.insert(next.partition_point(|&time| time < gap), gap);
            let paired: Time = own.iter().zip(&*next).map(|(a, b)| a.max(b)).sum();
            let ending = members(left).map(|job| self.endings[job as usize][machine + 1]).min();
            bound = bound.max(head[machine] + paired + ending.unwrap_or(0));
        }
        bound
    }
}
