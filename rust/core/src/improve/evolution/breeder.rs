//! One thread's part of a generation: a batch of children, bred and then improved side by side.

use super::crossover::Crossover;
use super::population::Member;
use super::ruin;
use crate::budget::Budget;
use crate::kernel::MAX_LANES;
use crate::kernel::batch::{Batch, MOST_RUINED, Preference, Ruin};
use crate::line::{Instance, Job, Objective, Solution, TIE_WEIGHT, Workload};
use crate::rng::Rng;
use crate::run::Run;

/// The annealing's temperature and the noise in choosing a place, in spreads of the instance.
const TEMPERATURE: f64 = 0.06;
const NOISE: f64 = 0.04;

#[derive(Clone, Copy)]
pub struct Annealing {
    /// In the instance's units of cost.
    temperature: f64,
    preference: Preference,
    /// The chance that the jobs taken out lie in runs.
    runs: f64,
}

impl Annealing {
    pub fn new(instance: &Instance, workload: &Workload) -> Self {
        let (urgency, idle_weight, runs) = match instance.objective() {
            Objective::Makespan if instance.is_plain() => (1.0, 0.5, 0.7),
            Objective::Makespan => (1.25, 0.25, 0.7),
            Objective::Flowtime => (workload.urgency, 0.1, 0.6),
            Objective::Tardiness => (workload.urgency, 0.1, 0.35),
        };
        Self {
            temperature: TEMPERATURE * workload.spread * urgency.max(TIE_WEIGHT),
            preference: Preference { idle_weight, noise: NOISE * workload.spread },
            runs,
        }
    }
}

pub struct Breeder<'a, B, C> {
    instance: &'a Instance,
    budget: &'a Budget,
    batch: B,
    crossover: C,
    rng: Rng,
    /// Its temperature is in the batch's units, as are the costs here.
    annealing: Annealing,
    current: [f64; MAX_LANES],
    least: [f64; MAX_LANES],
    /// Each lane's best sequence so far.
    sequences: Vec<Vec<Job>>,
    insertion_work: u64,
    pub children: Vec<Solution>,
    /// In steps, since it was last taken.
    pub work: u64,
}

impl<'a, B: Batch, C: Crossover> Breeder<'a, B, C> {
    pub fn new(run: Run<'a>, (batch, crossover): (B, C), annealing: Annealing, rng: Rng) -> Self {
        Self {
            instance: run.instance,
            budget: run.budget,
            annealing: Annealing {
                temperature: annealing.temperature * batch.scale(),
                ..annealing
            },
            batch,
            crossover,
            rng,
            current: [0.0; MAX_LANES],
            least: [0.0; MAX_LANES],
            sequences: vec![run.instance.all_jobs(); B::LANES],
            insertion_work: super::insertion_work(run.instance),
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
        for (lane, sequence) in self.sequences.iter_mut().enumerate() {
            sequence.clone_from(&seeds[(first + lane) % seeds.len()].sequence);
        }
        self.raise(&[], rounds);
    }

    /// Children of random pairs of `parents`, of which there are at least two.
    pub fn breed(&mut self, parents: &[Member], rounds: usize) {
        let Self { crossover, rng, .. } = self;
        let mut hosts = Vec::with_capacity(B::LANES);
        for sequence in &mut self.sequences {
            let first = rng.below(parents.len());
            let second = (first + 1 + rng.below(parents.len() - 1)) % parents.len();
            let (host, donor) = (&parents[first], &parents[second]);
            hosts.push(host);
            let work;
            (*sequence, work) = crossover.child(host, donor, rng);
            self.work += work;
        }
        self.raise(&hosts, rounds);
    }

    /// Anneals the sequences, and collects each lane's best.
    fn raise(&mut self, hosts: &[&Member], rounds: usize) {
        self.batch.load(&self.sequences, &mut self.rng);
        (self.current, self.least) = ([f64::INFINITY; MAX_LANES], [f64::INFINITY; MAX_LANES]);
        // Putting one job back hardly ever makes a sequence worse, and tells its cost.
        self.rebuild(&Ruin { count: 1, positions: [[0; MOST_RUINED]; MAX_LANES] });
        for _ in (0..rounds).take_while(|_| !self.budget.exhausted()) {
            let ruin = ruin::choose(&self.batch, hosts, self.annealing.runs, &mut self.rng);
            self.rebuild(&ruin);
        }
        self.work += 15 * self.insertion_work;
        let children =
            self.sequences.iter().map(|sequence| Solution::new(self.instance, sequence.clone()));
        self.children.extend(children);
    }

    fn rebuild(&mut self, ruin: &Ruin) {
        let Annealing { temperature, preference, .. } = self.annealing;
        let trials = self.batch.rebuild(ruin, preference);
        self.work += ruin.count as u64 * self.insertion_work + 4000;
        let mut accepted = 0;
        for (lane, (&trial, current)) in
            trials[..B::LANES].iter().zip(&mut self.current).enumerate()
        {
            let loss = trial - *current;
            // libm gives the same bits on every platform.
            if loss <= 0.0
                || loss < 10.0 * temperature && self.rng.chance(libm::exp(-loss / temperature))
            {
                *current = trial;
                accepted |= 1 << lane;
            }
        }
        self.batch.keep(accepted);
        for (lane, (&trial, least)) in trials[..B::LANES].iter().zip(&mut self.least).enumerate() {
            if trial < *least {
                *least = trial;
                for (position, job) in self.sequences[lane].iter_mut().enumerate() {
                    *job = self.batch.job(lane, position);
                }
            }
        }
    }
}
