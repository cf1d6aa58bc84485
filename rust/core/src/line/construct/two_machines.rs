//! The optimum for two machines, by Gilmore and Gomory's method (1964).
//!
//! A job and the next cost the longer of the first's second time and the next's first time, so an
//! sequence is a tour, closed by a job that stands for the ends. Pairing the times by rank gives the
//! cheapest set of cycles, and the cheapest exchanges of neighbouring ranks join them.

use crate::line::{Instance, Job, Solution, Time};

/// The cost of the best tour through jobs with these first and second times.
pub fn least_tour(jobs: Vec<(Time, Time)>) -> Time {
    Pairing::new(&jobs).cost
}

/// The instance must have two machines.
pub fn optimum(instance: &Instance) -> Solution {
    let (ready, drain) = (instance.ready(), instance.drain());
    let ends = (drain[0] - drain[1], ready[1] - ready[0]);
    let jobs: Vec<_> =
        instance.times().chunks(2).map(|row| (row[0], row[1])).chain([ends]).collect();
    let Pairing { leaving, mut entering, exchanges, .. } = Pairing::new(&jobs);

    // Only in this order does each exchange cost what it would cost alone.
    let (mut rising, mut falling): (Vec<_>, Vec<_>) =
        exchanges.into_iter().partition(|&rank| entering[rank].0 >= leaving[rank].0);
    rising.sort_unstable();
    falling.sort_unstable();
    for rank in rising.into_iter().rev().chain(falling) {
        entering.swap(rank, rank + 1);
    }
    let mut next = vec![0; jobs.len()];
    for (from, to) in leaving.iter().zip(&entering) {
        next[from.1] = to.1;
    }
    let tour = std::iter::successors(Some(next[instance.jobs()]), |&job| Some(next[job]));
    Solution::new(instance, tour.take(instance.jobs()).map(|job| job as Job).collect())
}

struct Pairing {
    /// Second times with their jobs, the shortest first; then the same for first times.
    leaving: Vec<(Time, usize)>,
    entering: Vec<(Time, usize)>,
    /// The ranks that exchange successors with the next rank.
    exchanges: Vec<usize>,
    cost: Time,
}

impl Pairing {
    fn new(jobs: &[(Time, Time)]) -> Self {
        let (mut entering, mut leaving): (Vec<_>, Vec<_>) =
            jobs.iter().enumerate().map(|(job, times)| ((times.0, job), (times.1, job))).unzip();
        entering.sort_unstable_by_key(|entry| entry.0);
        leaving.sort_unstable_by_key(|entry| entry.0);
        let longer = |rank: usize| leaving[rank].0.max(entering[rank].0);
        let shorter = |rank: usize| leaving[rank].0.min(entering[rank].0);

        let mut cycles = Cycles((0..jobs.len()).collect());
        for (from, to) in leaving.iter().zip(&entering) {
            cycles.join(from.1, to.1);
        }
        let mut offers: Vec<_> = (0..jobs.len() - 1)
            .filter(|&rank| cycles.root(leaving[rank].1) != cycles.root(leaving[rank + 1].1))
            .map(|rank| (shorter(rank + 1).saturating_sub(longer(rank)), rank))
            .collect();
        offers.sort_unstable();
        offers.retain(|&(_, rank)| cycles.join(leaving[rank].1, leaving[rank + 1].1));
        let cost = (0..jobs.len()).map(longer).chain(offers.iter().map(|offer| offer.0)).sum();
        let exchanges = offers.into_iter().map(|offer| offer.1).collect();
        Self { leaving, entering, exchanges, cost }
    }
}

/// Disjoint sets of jobs.
struct Cycles(Vec<usize>);

impl Cycles {
    fn root(&mut self, mut job: usize) -> usize {
        while self.0[job] != job {
            self.0[job] = self.0[self.0[job]];
            job = self.0[job];
        }
        job
    }

    /// Whether the two were apart.
    fn join(&mut self, a: usize, b: usize) -> bool {
        let (a, b) = (self.root(a), self.root(b));
        self.0[a] = b;
        a != b
    }
}
