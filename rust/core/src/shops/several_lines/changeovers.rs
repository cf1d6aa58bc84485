//! The changeovers of lines that all have the same, with those of every machine side by side.

use crate::plant::model::Family;
use crate::simd::Lane;
use crate::{Job, Time};

pub struct Changeovers<T> {
    pub machines: usize,
    /// By job.
    pub families: Vec<Family>,
    pub groups: usize,
    /// Rows of machines: for each pair of groups, within a family of each group, before each job
    /// if it is the first, and a row of zeros.
    pub times: Vec<T>,
}

impl Changeovers<Time> {
    /// The mean time between two groups, on the machine where that is greatest.
    pub fn greatest_mean(&self) -> f64 {
        let pairs = self.groups * self.groups;
        let mut sums = vec![0.0; self.machines];
        for row in self.times.chunks(self.machines).take(pairs) {
            sums.iter_mut().zip(row).for_each(|(sum, &time)| *sum += time as f64);
        }
        sums.into_iter().fold(0.0, f64::max) / (pairs - self.groups).max(1) as f64
    }

    pub fn narrowed<T: Lane>(self) -> Changeovers<T> {
        let Self { machines, families, groups, times } = self;
        Changeovers {
            machines,
            families,
            groups,
            times: times.into_iter().map(T::narrow).collect(),
        }
    }
}

impl<T> Changeovers<T> {
    /// By machine. `None` is an end of the sequence.
    #[inline(always)]
    pub fn between(&self, before: Option<Job>, after: Option<Job>) -> &[T] {
        let firsts = (self.groups + 1) * self.groups;
        let row = match (before, after) {
            (_, None) => firsts + self.families.len(),
            (None, Some(job)) => firsts + job as usize,
            (Some(before), Some(after)) => {
                let [before, after] = [before, after].map(|job| self.families[job as usize]);
                let from = if before.id == after.id { self.groups } else { before.group as usize };
                from * self.groups + after.group as usize
            }
        };
        &self.times[row * self.machines..][..self.machines]
    }
}
