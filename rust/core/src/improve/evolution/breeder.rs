//! One thread's part of a generation: a batch of children, bred and then improved side by side.

use std::array::from_fn;

use super::crossover::{assemble, random_run, transplant};
use super::population::Member;
use super::ruin;
use crate::budget::Budget;
use crate::kernel::blocking::batch::{Batch, HORIZON, MOST_RUINED, Preference, Ruin, SIZE};
use crate::kernel::{Evaluator, Simd, evaluator};
use crate::line::{Instance, Job, Solution};
use crate::rng::Rng;

/// The annealing's temperature and the noise in choosing a place, in spreads of the instance.
const TEMPERATURE: f64 = 0.06;
const NOISE: f64 = 0.04;
const IDLE_WEIGHT: f64 = 0.5;
/// The share of the children that come from edge assembly; the others get a transplant.
const EDGE_ASSEMBLY: f64 = 0.75;

pub struct Breeder<'a> {
    instance: &'a Instance,
    budget: &'a Budget,
    batch: Batch,
    evaluator: Box<dyn Evaluator + 'a>,
    rng: Rng,
    /// In the batch's units, as are the makespans here.
    temperature: f64,
    preference: Preference,
    current: [u16; SIZE],
    least: [u16; SIZE],
    /// Each lane's best sequence so far.
    sequences: [Vec<Job>; SIZE],
    pub children: Vec<Solution>,
    /// In steps, since it was last taken.
    pub work: u64,
}

/// The work of putting one job back, in steps.
pub fn insertion_work(instance: &Instance) -> u64 {
    (8 * (instance.jobs() + 4) * (instance.machines() + 2)) as u64
}

impl<'a> Breeder<'a> {
    pub fn new(instance: &'a Instance, simd: Simd, budget: &'a Budget, rng: Rng) -> Self {
        let (rounded, factor) = instance.rescaled(HORIZON);
        let spread = instance.spread() * factor;
        Self {
            instance,
            budget,
            batch: Batch::new(&rounded, simd),
            evaluator: evaluator(instance, simd),
            rng,
            temperature: TEMPERATURE * spread,
            preference: Preference { idle_weight: IDLE_WEIGHT, noise: (NOISE * spread) as u16 + 1 },
            current: [0; SIZE],
            least: [0; SIZE],
            sequences: from_fn(|_| instance.all_jobs()),
            children: Vec::new(),
            work: 0,
        }
    }

    /// Children for a first population: random orders, which need more annealing than others.
    pub fn found(&mut self, rounds: usize) {
        self.sequences.iter_mut().for_each(|sequence| self.rng.shuffle(sequence));
        self.raise(&[], 2 * rounds);
    }

    /// Children that are copies of these sequences.
    pub fn adopt(&mut self, seeds: &[Solution], rounds: usize) {
        let first = self.rng.below(seeds.len());
        self.sequences = from_fn(|lane| seeds[(first + lane) % seeds.len()].sequence.clone());
        self.raise(&[], rounds);
    }

    /// Children of random pairs of `parents`, of which there are at least two.
    pub fn breed(&mut self, parents: &[Member], rounds: usize) {
        let Self { instance, evaluator, rng, .. } = self;
        let (len, machines) = (instance.jobs(), instance.machines());
        let mut hosts = Vec::with_capacity(SIZE);
        for sequence in &mut self.sequences {
            let first = rng.below(parents.len());
            let second = (first + 1 + rng.below(parents.len() - 1)) % parents.len();
            let (host, donor) = (&parents[first], &parents[second]);
            hosts.push(host);
            let tried;
            (*sequence, tried) = if rng.chance(EDGE_ASSEMBLY) {
                assemble(host, donor, &mut **evaluator, rng)
            } else {
                let run = random_run(len, 2 + rng.below(len / 2), rng);
                let run = &donor.solution.sequence[run];
                (transplant(&host.solution.sequence, run, &mut **evaluator), run.len())
            };
            self.work +=
                (2 * tried * (len / SIZE + 1) * (machines + 4) + 4 * len * (machines + 15)) as u64;
        }
        self.raise(&hosts, rounds);
    }

    /// Anneals the sequences, and collects each lane's best.
    fn raise(&mut self, hosts: &[&Member], rounds: usize) {
        self.batch.load(&self.sequences, &mut self.rng);
        (self.current, self.least) = ([u16::MAX; SIZE], [u16::MAX; SIZE]);
        // Putting one job back never makes a sequence worse, and tells its makespan.
        self.rebuild(&Ruin { count: 1, positions: [[0; MOST_RUINED]; SIZE] });
        for _ in (0..rounds).take_while(|_| !self.budget.exhausted()) {
            let ruin = ruin::choose(&self.batch, hosts, &mut self.rng);
            self.rebuild(&ruin);
        }
        self.work += 15 * insertion_work(self.instance);
        let children =
            self.sequences.iter().map(|sequence| Solution::new(self.instance, sequence.clone()));
        self.children.extend(children);
    }

    fn rebuild(&mut self, ruin: &Ruin) {
        let trials = self.batch.rebuild(ruin, self.preference);
        self.work += ruin.count as u64 * insertion_work(self.instance) + 4000;
        let mut accepted = 0;
        for (lane, (&trial, current)) in trials.iter().zip(&mut self.current).enumerate() {
            let loss = f64::from(trial) - f64::from(*current);
            // libm gives the same bits on every platform.
            if loss <= 0.0
                || loss < 10.0 * self.temperature
                    && self.rng.chance(libm::exp(-loss / self.temperature))
            {
                *current = trial;
                accepted |= 1 << lane;
            }
        }
        self.batch.keep(accepted);
        for (lane, (&trial, least)) in trials.iter().zip(&mut self.least).enumerate() {
            if trial < *least {
                *least = trial;
                for (position, job) in self.sequences[lane].iter_mut().enumerate() {
                    *job = self.batch.job(lane, position);
                }
            }
        }
    }
}
