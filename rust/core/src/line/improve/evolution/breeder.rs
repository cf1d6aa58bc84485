//! One thread's part of a generation: a child in each lane of a batch, improved side by side.
//!
//! A child keeps its lane for as long as it improves, and then makes way for a new one.

use super::crossover::Crossover;
use super::population::Member;
use super::ruin::{self, Seams};
use super::settings::Settings;
use crate::line::kernel::batch::{Batch, Ruin};
use crate::line::run::Run;
use crate::line::{Budget, Instance, Job, Solution};
use crate::runtime::rng::Rng;
use crate::simd::set_bits;

/// A child leaves its lane when it has not improved for this share of a generation's rounds, or
/// after so many generations.
const PATIENCE: f64 = 0.6;
const LONGEST_STAY: usize = 4;

/// Where new children come from.
#[derive(Clone, Copy)]
pub enum Origin<'a> {
    /// They are copies of these.
    Seeds(&'a [Solution]),
    Random,
    /// They are crossed from two of these.
    Parents(&'a [Member]),
}

/// Its costs are in the batch's units.
#[derive(Clone, Default)]
struct Child {
    current: f64,
    least: f64,
    /// The sequence with the least cost.
    best: Vec<Job>,
    /// The rounds since it was bred, and since it last improved.
    age: usize,
    stalled: usize,
}

pub struct Breeder<'a, B, C> {
    instance: &'a Instance,
    budget: &'a Budget,
    batch: B,
    crossover: C,
    rng: Rng,
    settings: Settings,
    /// The losses that the annealing accepts, in the batch's units. All are equally likely.
    tolerances: [f64; 256],
    /// One of each for each lane.
    children: Vec<Child>,
    seams: Vec<Seams>,
    /// The lanes that have no child.
    vacant: u32,
    sequence: Vec<Job>,
    insertion_work: u64,
    /// The best sequences of the children that have left their lanes.
    pub grown: Vec<Solution>,
    /// In steps, since it was last taken.
    pub work: u64,
}

impl<'a, B: Batch, C: Crossover> Breeder<'a, B, C> {
    const ALL_LANES: u32 = u32::MAX >> (32 - B::LANES);

    pub fn new(run: Run<'a>, (batch, crossover): (B, C), settings: Settings, rng: Rng) -> Self {
        let temperature = settings.temperature * batch.scale();
        Self {
            instance: run.instance,
            budget: run.budget,
            batch,
            crossover,
            rng,
            settings,
            // libm gives the same bits on every platform.
            tolerances: std::array::from_fn(|rank| {
                -temperature * libm::log((rank as f64 + 0.5) / 256.0)
            }),
            children: vec![Child::default(); B::LANES],
            seams: vec![Seams::new(run.instance.jobs()); B::LANES],
            vacant: Self::ALL_LANES,
            sequence: run.instance.all_jobs(),
            insertion_work: super::insertion_work(run.instance),
            grown: Vec::new(),
            work: 0,
        }
    }

    /// Anneals for so many rounds, and fills each lane that falls vacant.
    pub fn raise(&mut self, origin: Origin, rounds: usize) {
        let patience = (PATIENCE * rounds as f64) as usize;
        for _ in (0..rounds).take_while(|_| !self.budget.exhausted()) {
            set_bits(std::mem::take(&mut self.vacant)).for_each(|lane| self.breed(lane, origin));
            let ruin = ruin::choose(&self.seams, &self.settings, &mut self.rng);
            let mut done = self.rebuild(&ruin);
            for (lane, child) in self.children.iter_mut().enumerate() {
                (child.age, child.stalled) = (child.age + 1, child.stalled + 1);
                let is_done = (child.stalled > patience) | (child.age >= LONGEST_STAY * rounds);
                done |= u32::from(is_done) << lane;
            }
            self.release(done);
        }
    }

    pub fn release_all(&mut self) {
        self.release(Self::ALL_LANES & !self.vacant);
    }

    fn release(&mut self, lanes: u32) {
        for lane in set_bits(lanes) {
            let best = std::mem::take(&mut self.children[lane].best);
            self.grown.push(Solution::new(self.instance, best));
        }
        self.vacant |= lanes;
    }

    fn breed(&mut self, lane: usize, origin: Origin) {
        let rng = &mut self.rng;
        let (sequence, host) = match origin {
            Origin::Seeds(seeds) => (seeds[rng.below(seeds.len())].sequence.clone(), None),
            Origin::Random => {
                let mut sequence = self.instance.all_jobs();
                rng.shuffle(&mut sequence);
                (sequence, None)
            }
            Origin::Parents(parents) => {
                let (host, donor) = couple(parents, self.settings.donor_candidates, rng);
                let (child, work) = self.crossover.child(host, donor, rng);
                self.work += work;
                (child, Some(host))
            }
        };
        self.batch.load(lane, &sequence);
        self.seams[lane].begin(host, &sequence);
        self.work += self.insertion_work / 2;
        // The first trial is always kept, and tells the cost.
        let unknown = f64::INFINITY;
        self.children[lane] =
            Child { current: unknown, least: unknown, best: sequence, age: 0, stalled: 0 };
    }

    /// One round. Returns the lanes whose child has turned back into its host.
    fn rebuild(&mut self, ruin: &Ruin) -> u32 {
        let trials = self.batch.rebuild(ruin, self.settings.preference);
        let passes = ruin.count + ruin.ejects.iter().filter(|&&ejects| ejects).count();
        self.work += passes as u64 * self.insertion_work + 4000;
        let (mut accepted, mut changed, mut returned) = (0, 0, 0);
        let draws: [_; 4] = std::array::from_fn(|_| self.rng.bits().to_le_bytes());
        for (lane, (child, &draw)) in self.children.iter().zip(draws.as_flattened()).enumerate() {
            let loss = trials[lane] - child.current;
            accepted |= u32::from(loss <= self.tolerances[usize::from(draw)]) << lane;
            changed |= u32::from(loss != 0.0) << lane;
        }
        self.batch.keep(accepted);
        for lane in set_bits(accepted & changed) {
            let (child, seams) = (&mut self.children[lane], &mut self.seams[lane]);
            self.batch.read(lane, &mut self.sequence);
            seams.find(&self.sequence);
            returned |= u32::from(seams.is_host()) << lane;
            child.current = trials[lane];
            if child.current < child.least {
                (child.least, child.stalled) = (child.current, 0);
                child.best.copy_from_slice(&self.sequence);
            }
        }
        returned
    }
}

/// A random host, and the nearest to it of so many others: their child needs less repair.
fn couple<'a>(
    parents: &'a [Member],
    donor_candidates: usize,
    rng: &mut Rng,
) -> (&'a Member, &'a Member) {
    let first = rng.below(parents.len());
    let host = &parents[first];
    let others =
        (0..donor_candidates).map(|_| (first + 1 + rng.below(parents.len() - 1)) % parents.len());
    let donor = others.map(|other| &parents[other]).min_by_key(|other| other.distance(host));
    (host, donor.unwrap_or(host))
}
