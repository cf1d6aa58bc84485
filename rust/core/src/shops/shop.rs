//! The problem: stages of identical machines, which jobs may use in any turn.

use crate::{Job, Time};

#[derive(Clone, Debug)]
pub struct Shop {
    /// How many each stage has.
    pub machines: Vec<usize>,
    /// A row for each job. A job skips a stage where its time is 0, which needs buffers.
    pub times: Vec<Time>,
    /// Whether there are no buffers. Otherwise they are unlimited.
    pub blocks: bool,
}

impl Shop {
    pub fn stages(&self) -> usize {
        self.machines.len()
    }

    pub fn jobs(&self) -> usize {
        self.times.len() / self.stages()
    }

    pub fn job(&self, job: Job) -> &[Time] {
        &self.times[job as usize * self.stages()..][..self.stages()]
    }

    /// Each job's time there.
    pub fn stage(&self, stage: usize) -> impl Iterator<Item = Time> + Clone {
        self.times[stage..].iter().step_by(self.stages()).copied()
    }

    /// The work of each of the stage's machines, if it is shared evenly.
    pub fn load(&self, stage: usize) -> f64 {
        self.stage(stage).sum::<Time>() as f64 / self.machines[stage] as f64
    }

    /// The scale of what a move can change.
    pub fn mean_time(&self) -> f64 {
        let operations = self.times.iter().filter(|&&time| time > 0).count();
        self.times.iter().sum::<Time>() as f64 / operations as f64
    }

    pub fn has_skips(&self) -> bool {
        self.times.contains(&0)
    }

    pub fn longest_job(&self) -> Time {
        self.times.chunks(self.stages()).map(|times| times.iter().sum()).max().unwrap_or(0)
    }

    /// With time running backwards. A plan of one is a plan of the other, and as long.
    pub fn mirrored(&self) -> Self {
        let times = self.times.chunks(self.stages()).flat_map(|row| row.iter().rev());
        Self {
            machines: self.machines.iter().rev().copied().collect(),
            times: times.copied().collect(),
            blocks: self.blocks,
        }
    }

    /// Each machine waits for a first job of its own, works, and sends off a last job.
    pub fn lower_bound(&self) -> Time {
        let of_stage = |stage: usize| {
            let visitors = self.times.chunks(self.stages()).filter(|times| times[stage] > 0);
            let around = |times: &[Time]| -> (Time, Time) {
                (times[..stage].iter().sum(), times[stage + 1..].iter().sum())
            };
            let (mut heads, mut tails): (Vec<_>, Vec<_>) = visitors.map(around).unzip();
            heads.sort_unstable();
            tails.sort_unstable();
            // A plan may leave machines unused, so any number of them must be allowed for.
            let mut total: Time = self.stage(stage).sum();
            let with_machines = (1..=self.machines[stage].min(heads.len())).map(|used| {
                total += heads[used - 1] + tails[used - 1];
                total.div_ceil(used as Time)
            });
            with_machines.min().unwrap_or(0)
        };
        (0..self.stages()).map(of_stage).fold(self.longest_job(), Time::max)
    }
}
