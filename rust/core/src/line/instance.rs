//! The problem: processing times, and the state of the line before and after the jobs.

use crate::error::{Error, require};
use crate::line::recurrence::{advance, join, retreat};

pub type Time = u64;
pub type Job = u32;

/// Up to here every makespan is exact in a 64-bit float, and far from overflow in any sum.
pub const MAX_HORIZON: Time = 1 << 53;

/// Jobs to put in order. They may be a window of a longer sequence: `ready` and `drain` then
/// stand for the jobs before and after it.
#[derive(Clone, Debug)]
pub struct Instance {
    machines: usize,
    /// One row for each job.
    times: Vec<Time>,
    /// When each machine becomes free for the first job.
    ready: Vec<Time>,
    /// The least time from the last job's leaving each machine to the end.
    drain: Vec<Time>,
    horizon: Time,
}

impl Instance {
    /// `times` holds one row of `machines` times for each job.
    pub fn new(times: Vec<Time>, machines: usize) -> Result<Self, Error> {
        require(machines > 0 && !times.is_empty() && times.len().is_multiple_of(machines), || {
            "an instance needs at least one job, and a time for it on every machine".into()
        })?;
        require(times.len() <= Job::MAX as usize, || "too many jobs".into())?;
        let instance = Self::between(times, vec![0; machines], vec![0; machines]);
        require(instance.horizon <= MAX_HORIZON, || {
            format!("the times are too large: a makespan could pass {MAX_HORIZON}")
        })?;
        Ok(instance)
    }

    fn between(times: Vec<Time>, ready: Vec<Time>, drain: Vec<Time>) -> Self {
        let machines = ready.len();
        // A path through the recurrence meets each anti-diagonal of the job-by-machine grid at
        // most once, so it adds up at most jobs + machines - 1 different cells.
        let cells = (times.len() / machines + machines - 1).min(times.len());
        let mut largest = times.clone();
        if cells < largest.len() {
            largest.select_nth_unstable_by(cells, |a, b| b.cmp(a));
        }
        let ends = ready[machines - 1] + drain[0];
        let horizon = largest[..cells].iter().fold(ends, |sum, &time| sum.saturating_add(time));
        Self { machines, times, ready, drain, horizon }
    }

    pub fn jobs(&self) -> usize {
        self.times.len() / self.machines
    }

    pub fn machines(&self) -> usize {
        self.machines
    }

    pub fn times(&self) -> &[Time] {
        &self.times
    }

    pub fn job(&self, job: Job) -> &[Time] {
        &self.times[job as usize * self.machines..][..self.machines]
    }

    pub fn total(&self, job: Job) -> Time {
        self.job(job).iter().sum()
    }

    pub fn ready(&self) -> &[Time] {
        &self.ready
    }

    pub fn drain(&self) -> &[Time] {
        &self.drain
    }

    /// No order of the jobs, or of some of them, takes longer than this.
    pub fn horizon(&self) -> Time {
        self.horizon
    }

    pub fn all_jobs(&self) -> Vec<Job> {
        (0..self.jobs() as Job).collect()
    }

    /// When the last of `sequence` leaves each machine.
    pub fn head(&self, sequence: &[Job]) -> Vec<Time> {
        let mut head = self.ready.clone();
        for &job in sequence {
            advance(&mut head, self.job(job));
        }
        head
    }

    /// The least time from each machine's being free for `sequence` to the end.
    pub fn tail(&self, sequence: &[Job]) -> Vec<Time> {
        let mut tail = self.drain.clone();
        for &job in sequence.iter().rev() {
            retreat(&mut tail, self.job(job));
        }
        tail
    }

    pub fn makespan(&self, sequence: &[Job]) -> Time {
        join(&self.head(sequence), &self.drain)
    }

    /// The problem of ordering `jobs`, numbered anew from 0, between a fixed head and tail. Its
    /// clock starts late and stops early by the returned offset, which keeps the lanes narrow.
    pub fn window(&self, head: &[Time], jobs: &[Job], tail: &[Time]) -> (Self, Time) {
        let (start, rest) = (head[0], tail[self.machines - 1]);
        let window = Self::between(
            jobs.iter().flat_map(|&job| self.job(job)).copied().collect(),
            head.iter().map(|time| time - start).collect(),
            tail.iter().map(|time| time - rest).collect(),
        );
        (window, start + rest)
    }

    /// The same problem on a clock whose horizon is at most `horizon`, and that clock's units for
    /// each of ours. Times are rounded only if they have to shrink.
    pub fn rescaled(&self, horizon: Time) -> (Self, f64) {
        let rounding = (self.jobs() + self.machines + 2) as Time;
        let factor = match horizon / self.horizon.max(1) {
            0 => horizon.saturating_sub(rounding) as f64 / self.horizon as f64,
            whole => whole as f64,
        };
        let scaled = |times: &[Time]| {
            times.iter().map(|&time| (time as f64 * factor + 0.5) as Time).collect()
        };
        (Self::between(scaled(&self.times), scaled(&self.ready), scaled(&self.drain)), factor)
    }

    /// The mean time on each machine.
    pub fn loads(&self) -> Vec<f64> {
        let load = |machine| {
            self.times[machine..]
                .iter()
                .step_by(self.machines)
                .map(|&time| time as f64)
                .sum::<f64>()
        };
        (0..self.machines).map(|machine| load(machine) / self.jobs() as f64).collect()
    }

    /// The mean distance of a time from its machine's mean: the scale of what an order can change.
    pub fn spread(&self) -> f64 {
        let loads = self.loads();
        let distances = self
            .times
            .iter()
            .zip(loads.iter().cycle())
            .map(|(&time, load)| (time as f64 - load).abs());
        distances.sum::<f64>() / self.times.len() as f64
    }

    /// The jobs, in groups whose times are the same.
    pub fn twins(&self) -> Vec<Vec<Job>> {
        let mut jobs = self.all_jobs();
        jobs.sort_by_key(|&job| self.job(job));
        jobs.chunk_by(|&a, &b| self.job(a) == self.job(b)).map(<[Job]>::to_vec).collect()
    }

    /// The line run backwards. A reversed sequence has the same makespan there.
    pub fn mirrored(&self) -> Self {
        let rows = self.times.chunks(self.machines);
        Self {
            times: rows.flat_map(|row| row.iter().rev()).copied().collect(),
            ready: self.drain.iter().rev().copied().collect(),
            drain: self.ready.iter().rev().copied().collect(),
            ..*self
        }
    }

    /// Checks that `sequence` names known jobs, none twice.
    pub fn check_partial(&self, sequence: &[Job]) -> Result<(), Error> {
        let mut seen = vec![false; self.jobs()];
        for &job in sequence {
            let slot = seen.get_mut(job as usize);
            let slot = slot.ok_or_else(|| Error(format!("there is no job with index {job}")))?;
            require(!*slot, || format!("the job with index {job} appears twice"))?;
            *slot = true;
        }
        Ok(())
    }

    /// Checks that `sequence` names every job once.
    pub fn check(&self, sequence: &[Job]) -> Result<(), Error> {
        self.check_partial(sequence)?;
        require(sequence.len() == self.jobs(), || {
            format!("the sequence has {} of {} jobs", sequence.len(), self.jobs())
        })
    }
}

/// A sequence with its makespan.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Solution {
    pub makespan: Time,
    pub sequence: Vec<Job>,
}

impl Solution {
    pub fn new(instance: &Instance, sequence: Vec<Job>) -> Self {
        Self { makespan: instance.makespan(&sequence), sequence }
    }
}
