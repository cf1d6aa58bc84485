//! The baseline: MCS in plain scalar code on one thread, with heads and tails for both operators.
//! Its flights and its sorting are the core's.

use bfsp_core::line::algorithms::cuckoo::levy::Levy;
use bfsp_core::line::construct::neh::modified_sequence;
use bfsp_core::line::keys::Point;
use bfsp_core::line::recurrence::{advance, join, retreat};
use bfsp_core::line::{Cost, Instance, Job, Solution, Time};
use bfsp_core::runtime::rng::Rng;
use bfsp_core::simd::Simd;

pub struct Plain<'a> {
    instance: &'a Instance,
    /// A row for each position.
    heads: Vec<Time>,
    tails: Vec<Time>,
    trial: Vec<Time>,
}

impl<'a> Plain<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        let table = vec![0; (instance.jobs() + 1) * instance.machines()];
        Self { instance, heads: table.clone(), tails: table, trial: vec![0; instance.machines()] }
    }

    fn tabulate(&mut self, sequence: &[Job]) {
        let machines = self.instance.machines();
        for (position, &job) in sequence.iter().enumerate() {
            let row = position * machines;
            self.heads.copy_within(row..row + machines, row + machines);
            advance(&mut self.heads[row + machines..][..machines], self.instance.job(job));
        }
        self.tails[sequence.len() * machines..][..machines].fill(0);
        for (position, &job) in sequence.iter().enumerate().rev() {
            let row = position * machines;
            self.tails.copy_within(row + machines..row + 2 * machines, row);
            retreat(&mut self.tails[row..][..machines], self.instance.job(job));
        }
    }

    /// The makespan with `jobs` in place of the positions `start..end` of the tabulated sequence.
    fn with(&mut self, start: usize, jobs: &[Job], end: usize) -> Time {
        let machines = self.instance.machines();
        self.trial.copy_from_slice(&self.heads[start * machines..][..machines]);
        jobs.iter().for_each(|&job| advance(&mut self.trial, self.instance.job(job)));
        join(&self.trial, &self.tails[end * machines..][..machines])
    }

    /// Taillard's acceleration: all places together cost three passes.
    pub fn best_insertion(&mut self, sequence: &[Job], job: Job) -> (Time, usize) {
        self.tabulate(sequence);
        (0..=sequence.len()).map(|place| (self.with(place, &[job], place), place)).min().unwrap()
    }

    fn neh(&mut self, priority: &[Job]) -> Solution {
        let mut sequence = Vec::new();
        for &job in priority {
            sequence.insert(self.best_insertion(&sequence, job).1, job);
        }
        Solution::new(self.instance, sequence)
    }

    fn swap(&mut self, Solution { cost, sequence }: &mut Solution, anchor: usize) {
        self.tabulate(sequence);
        for other in (0..sequence.len()).filter(|&other| other != anchor) {
            let (start, end) = (anchor.min(other), anchor.max(other) + 1);
            sequence.swap(anchor, other);
            let swapped = self.with(start, &sequence[start..end], end);
            if swapped < cost.value {
                *cost = Cost::of_makespan(swapped);
                self.tabulate(sequence);
            } else {
                sequence.swap(anchor, other);
            }
        }
    }

    fn insert(&mut self, Solution { cost, sequence }: &mut Solution) {
        for position in 0..sequence.len() {
            let job = sequence.remove(position);
            let (best, place) = self.best_insertion(sequence, job);
            sequence.insert(if best < cost.value { place } else { position }, job);
            *cost = Cost::of_makespan(best);
        }
    }

    /// With the paper's settings. Returns the best makespan.
    pub fn mcs(&mut self, seed: u64) -> Time {
        let (instance, rng, levy) = (self.instance, &mut Rng::new(seed), Levy::new(0.1, 1.5));
        let simd = Simd::best();
        let mut first =
            |index| Point::of(self.neh(&modified_sequence(instance, index, &mut rng.split())));
        let mut nests: Vec<_> = (0..50).map(&mut first).collect();
        for _ in 0..500 {
            let cuckoo = Point::at(instance, levy.fly(&nests[rng.below(50)].keys, simd, rng));
            let host = &mut nests[rng.below(50)];
            if cuckoo.cost() < host.cost() {
                *host = cuckoo;
            }
            let mut ranked: Vec<_> = nests.iter_mut().collect();
            ranked.sort_by_key(|nest| nest.cost());
            for nest in ranked.drain(38..) {
                *nest = Point::at(instance, levy.fly(&nest.keys, simd, &mut rng.split()));
            }
            for nest in &mut nests {
                if rng.chance(0.1) {
                    self.swap(&mut nest.solution, rng.below(instance.jobs()));
                    *nest = Point::of(nest.solution.clone());
                }
            }
            for nest in nests.iter_mut().filter(|_| rng.chance(0.1)) {
                self.insert(&mut nest.solution);
                *nest = Point::of(nest.solution.clone());
            }
        }
        nests.iter().map(Point::cost).min().unwrap().value
    }
}
