//! What time costs a walk, where the objective is a sum.
//!
//! Each job has a whole number of units of weight, and a walk has a layer for each unit that is
//! done. A delay costs every unit that is still to come, so their number is the layer's *rate*. A
//! head holds its times plus the walk's cost so far divided by the rate, and one head then tells
//! both. Tardiness is taken to be lateness for the last units, and nothing for those before them.

use crate::line::{Instance, Job, Time, Timetable};

/// Weights that would need more layers than this for each job are rounded down.
const MOST_LAYERS: u64 = 12;

#[derive(Clone, Copy)]
pub struct Rates {
    /// Of weight.
    pub unit: u64,
    pub layers: usize,
    /// The number of last units whose lateness counts. For the makespan there are none.
    charged: usize,
}

/// A job's step from one layer to a later one.
#[derive(Clone, Copy)]
pub struct Toll {
    /// The rates of the two layers.
    pub before: i64,
    pub after: i64,
    /// How many times the job's lateness counts.
    pub units: i64,
}

impl Toll {
    /// The part of the rate that the job's end stands for, in 65,536ths.
    pub fn share(self) -> u16 {
        ((self.units << 16) / self.before).min(u16::MAX.into()) as u16
    }
}

impl Rates {
    pub fn for_makespan(instance: &Instance) -> Self {
        Self { unit: 1, layers: instance.jobs(), charged: 0 }
    }

    /// Counts this share of the end of the `good` sequence that is the latest in all. `None` if
    /// that is nothing, or walks can't leave out the jobs without weight.
    pub fn for_sum(instance: &Instance, good: &[Job], share: f64) -> Option<Self> {
        let weights = || good.iter().map(|&job| instance.terms(job).weight);
        let (common, most) = (weights().fold(0, common_divisor), MOST_LAYERS * good.len() as u64);
        let unit = common.max(weights().sum::<u64>().div_ceil(most)).max(1);
        // A job that is left out may have been the way round a long changeover.
        (!instance.has_changeovers() || weights().all(|weight| weight >= unit)).then_some(())?;
        let (mut layers, mut lateness, mut most) = (0, 0, (0, 0));
        for (&job, end) in good.iter().zip(ends(instance, good)).rev() {
            let units = instance.terms(job).weight / unit;
            layers += units as usize;
            lateness += i128::from(units) * (i128::from(end) - i128::from(due(instance, job)));
            most = most.max((lateness, layers));
        }
        let charged = (most.1 as f64 * share) as usize;
        (charged > 0).then_some(Self { unit, layers, charged })
    }

    pub fn is_sum(&self) -> bool {
        self.charged > 0
    }

    /// The layers that the job spans.
    pub fn units(&self, instance: &Instance, job: Job) -> usize {
        if self.is_sum() { (instance.terms(job).weight / self.unit) as usize } else { 1 }
    }

    /// After so many units. Where none is left to count, a head holds its cost undivided.
    pub fn at(&self, done: usize) -> i64 {
        self.left(done).max(1)
    }

    pub fn toll(&self, done: usize, units: usize) -> Toll {
        let (before, after) = (self.at(done), self.at(done + units));
        Toll { before, after, units: self.left(done) - self.left(done + units) }
    }

    fn left(&self, done: usize) -> i64 {
        self.layers.saturating_sub(done).min(self.charged) as i64
    }
}

/// A job that is due after the horizon is no more late if it is due then.
pub fn due(instance: &Instance, job: Job) -> Time {
    instance.terms(job).due.min(instance.horizon())
}

pub fn ends(instance: &Instance, sequence: &[Job]) -> Vec<Time> {
    let mut timetable = Timetable::of(instance, &[]);
    let end = |&job: &Job| {
        timetable.push(job);
        timetable.end()
    };
    sequence.iter().map(end).collect()
}

fn common_divisor(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { common_divisor(b, a % b) }
}
