//! Annealing of a plan's turns, by all the paths through it.
//!
//! The makespan is the longest path through the operations, and almost no move changes that. So
//! the search lowers a *soft* makespan, `softness · ln Σ exp(length / softness)` over all paths,
//! which also feels those that are nearly critical. In that sum, a path's *weight* is the product
//! of its operations' factors, so heads and tails become sums of products.
//!
//! A *sweep* renews the heads from one end, and tries moves just where it has got to. All heads
//! behind that cut and all tails beyond it hold, so a move is priced exactly in a few steps. The
//! next sweep runs through the mirrored shop, where these heads are the tails.

mod annealing;
mod blocking;
mod unlimited;

use std::array::from_fn;

pub use annealing::Annealing;

use crate::runtime::rng::{Rng, mix};
use crate::shops::{Shop, Turns};
use crate::{Job, Time};

/// Weights run from `exp(-RANGE / 2)` to `exp(RANGE / 2)`, which leaves a margin within a float.
const RANGE: f64 = 1200.0;
const MARGIN: f64 = 30.0;

/// About how much work a sweep is.
pub fn steps_per_sweep(shop: &Shop) -> u64 {
    let per_job =
        shop.stages() * if shop.blocks { 30 } else { 21 } + 2 * shop.machines.iter().sum::<usize>();
    (shop.jobs() * per_job) as u64
}

#[derive(Clone)]
struct Paths<'a> {
    shop: &'a Shop,
    /// Whether the next sweep is through the mirrored shop.
    is_mirrored: bool,
    /// By stage and machine: the job that the next sweep meets first.
    firsts: Vec<Vec<Job>>,
    /// A row for each stage. Its last cell is for the job `jobs`, which ends every machine's turn.
    operations: Vec<Operation>,
    /// Rows as above, and one more. Those of `heads` follow the next sweep; `tails` run against it.
    heads: Vec<f64>,
    tails: Vec<f64>,
    /// The weight with which a path begins, and that of all paths.
    origin: f64,
    total: f64,
    softness: f64,
    /// The makespan that `origin` was chosen for.
    assumed: Time,
    /// For each stage, the jobs that skip it.
    skipping: Vec<Vec<Job>>,
    /// For each job, during a sweep: when it is done so far.
    clocks: Vec<Time>,
    noise: Noise,
}

#[derive(Clone, Copy)]
struct Operation {
    factor: f64,
    time: Time,
    /// The job after it on its machine. A sweep turns the links round as it passes.
    next: Job,
}

impl<'a> Paths<'a> {
    /// `soften` must come before the first sweep.
    pub fn new(shop: &'a Shop, turns: &Turns, rng: &mut Rng) -> Self {
        let (end, row) = (shop.jobs() as Job, shop.jobs() + 1);
        let times = (0..shop.stages()).flat_map(|stage| shop.stage(stage).chain([0]));
        let mut operations: Vec<_> =
            times.map(|time| Operation { factor: 1.0, time, next: end }).collect();
        for (machines, operations) in turns.0.iter().zip(operations.chunks_mut(row)) {
            for pair in machines.iter().flat_map(|jobs| jobs.windows(2)) {
                operations[pair[0] as usize].next = pair[1];
            }
        }
        let first = |jobs: &Vec<Job>| jobs.first().copied().unwrap_or(end);
        let skipping = |stage: usize| (0..end).filter(|&job| shop.job(job)[stage] == 0).collect();
        Self {
            shop,
            is_mirrored: false,
            firsts: turns.0.iter().map(|machines| machines.iter().map(first).collect()).collect(),
            operations,
            heads: vec![0.0; (shop.stages() + 1) * row],
            tails: vec![0.0; (shop.stages() + 1) * row],
            origin: 1.0,
            total: 1.0,
            softness: 1.0,
            assumed: 0,
            skipping: (0..shop.stages()).map(skipping).collect(),
            clocks: vec![0; row],
            noise: Noise::new(rng),
        }
    }

    /// Takes this softness, or the least at which a plan of about this makespan fits in floats.
    pub fn soften(&mut self, softness: f64, makespan: Time) {
        // The number of paths adds to their weight, by less than a factor of 2 for each turning.
        let turnings = (4 * self.shop.stages()).min(RANGE as usize / 2) as f64;
        // One job's factors must fit too.
        let least = (makespan as f64 / (RANGE - turnings))
            .max(self.shop.longest_job() as f64 / (RANGE / 2.0));
        (self.softness, self.assumed) = (softness.max(least), makespan);
        for operation in &mut self.operations {
            operation.factor = libm::exp(operation.time as f64 / self.softness);
        }
        self.origin = libm::exp(-0.5 * (makespan as f64 / self.softness + turnings));
        let row = self.shop.jobs() + 1;
        for weights in [&mut self.heads, &mut self.tails] {
            weights.fill(0.0);
            weights[..row - 1].fill(self.origin);
        }
        self.pass::<false>(0.0);
    }

    /// Whether the weights stay within floats, if a sweep adds a little to this makespan.
    pub fn has_room_for(&self, makespan: Time) -> bool {
        makespan as f64 <= self.assumed as f64 + MARGIN * self.softness
    }

    /// Tries moves at every operation, and returns the true makespan.
    pub fn sweep(&mut self, temperature: f64) -> Time {
        self.pass::<true>(temperature / self.softness)
    }

    /// A move that adds the share `heat` to the total weight is as likely as 1 to e.
    fn pass<const MOVES: bool>(&mut self, heat: f64) -> Time {
        let before = self.total;
        self.clocks.fill(0);
        match self.shop.blocks {
            true => self.pass_blocking::<MOVES>(heat),
            false => self.pass_unlimited::<MOVES>(heat),
        }
        let ends = &self.heads[self.heads.len() - self.clocks.len()..];
        let total = ends.iter().sum::<f64>() * self.origin;
        let is_mispriced = MOVES && (total - self.total).abs() > 1e-6 * total.max(before);
        debug_assert!(!is_mispriced, "the moves led to {total}, not {}", self.total);
        self.total = total;
        std::mem::swap(&mut self.heads, &mut self.tails);
        self.is_mirrored = !self.is_mirrored;
        self.clocks.iter().copied().max().unwrap_or(0)
    }

    /// The stage that the next sweep meets after so many others.
    fn stage_at(&self, depth: usize) -> usize {
        if self.is_mirrored { self.shop.stages() - 1 - depth } else { depth }
    }

    pub fn turns(&self) -> Turns {
        let end = self.shop.jobs() as Job;
        let stage = |(firsts, operations): (&Vec<Job>, &[Operation])| {
            let turn = |&first: &Job| {
                let next = |&job: &Job| Some(operations[job as usize].next);
                let jobs = std::iter::successors(Some(first), next);
                let mut jobs: Vec<_> = jobs.take_while(|&job| job != end).collect();
                if self.is_mirrored {
                    jobs.reverse();
                }
                jobs
            };
            firsts.iter().map(turn).collect()
        };
        let rows = self.operations.chunks(self.clocks.len());
        Turns(self.firsts.iter().zip(rows).map(stage).collect())
    }

    /// Goes on from another's plan, with its own random numbers.
    pub fn follow(&mut self, other: &Self) {
        let counter = self.noise.counter;
        self.clone_from(other);
        self.noise.counter = counter;
    }
}

const NOISES: usize = 512;
/// How many one draw gives.
const DRAWN: usize = 8;

/// Gumbel's noise: the least of several costs, each with some added, follows Boltzmann's law.
#[derive(Clone)]
struct Noise {
    values: Box<[f64; NOISES + DRAWN]>,
    counter: u64,
}

impl Noise {
    fn new(rng: &mut Rng) -> Self {
        let values = from_fn(|_| libm::log(-libm::log(rng.unit().max(1e-9))));
        Self { values: Box::new(values), counter: rng.bits() }
    }

    /// Some values, and a random number below `count`.
    #[inline(always)]
    fn draw(&mut self, count: usize) -> (&[f64], usize) {
        self.counter = self.counter.wrapping_add(1);
        let bits = mix(self.counter);
        let below = ((bits >> 32) * count as u64) >> 32;
        (&self.values[bits as usize % NOISES..][..DRAWN], below as usize)
    }
}
