//! A memetic search: crossover, then annealing by ruin and recreate, a batch of children at a time.
//!
//! The members must differ by a distance that falls to nothing by the deadline, so the population
//! neither converges early nor is still spread out when the time is up.

mod breeder;
mod crossover;
mod population;
mod ruin;

use breeder::{Annealing, Breeder};
use crossover::{ByNeighbours, ByPositions, Crossover};
use population::Population;

use crate::kernel::batch::{Batch, MOST_RUINED};
use crate::kernel::blocking::PlainBatch;
use crate::kernel::general::{GeneralBatch, Rounded};
use crate::line::{Instance, Solution, Workload};
use crate::rng::Rng;
use crate::run::Run;
use crate::timer::Timer;

/// Each child gets this many rounds of ruin and recreate, and fewer if generations would be scarce.
const MIN_ROUNDS: f64 = 8.0;
const MAX_ROUNDS: f64 = 50.0;
const MIN_GENERATIONS: f64 = 120.0;
/// The population is this many times the root of the children for each job that there is time for.
const PLAIN_SIZE_FACTOR: f64 = 1.7;
const SIZE_FACTOR: f64 = 1.25;
const MIN_SIZE: f64 = 6.0;
const MAX_SIZE: f64 = 600.0;
/// At first, members differ in the successors of this share of the jobs.
const FIRST_DISTANCE: f64 = 0.45;
/// A larger batch is too far out of the cache.
const MAX_BATCH_BYTES: usize = 3_500_000;

/// The work of putting one job back in each lane, in steps.
pub fn insertion_work(instance: &Instance) -> u64 {
    match instance.is_plain() {
        true => PlainBatch::insertion_work(instance),
        false => GeneralBatch::insertion_work(instance),
    }
}

/// The longest sequence of this line that one thread should evolve.
pub fn most_jobs(instance: &Instance, memory: usize) -> usize {
    let in_cache = memory.min(MAX_BATCH_BYTES) / PlainBatch::bytes(0, instance.machines());
    // The changeovers between every two jobs, both ways.
    let pairs = memory / 2 / (4 * instance.machines() + 16);
    if instance.has_changeovers() { in_cache.min(pairs.isqrt()) } else { in_cache }
}

/// Evolves from `seeds`, of which there is at least one, until `deadline`. `found` is shown the
/// best solution after each generation.
pub fn evolve(
    run: Run,
    seeds: &[Solution],
    deadline: f64,
    timer: &mut Timer,
    found: &mut dyn FnMut(&Timer, &Solution),
) {
    let Run { instance, simd, .. } = run;
    let Some(good) = seeds.iter().min_by_key(|seed| seed.cost) else { return };
    let workload = &Workload::of(instance, &good.sequence);
    let annealing = Annealing::new(instance, workload);
    if instance.is_plain() {
        let tools = || {
            (
                PlainBatch::new(instance, simd),
                ByNeighbours { evaluator: run.evaluator(), machines: instance.machines() },
            )
        };
        generations(run, tools, annealing, seeds, deadline, timer, found);
    } else {
        let rounded = Rounded::new(instance, good.cost.makespan, workload);
        timer.charge(rounded.work());
        let tools = || (GeneralBatch::new(instance, &rounded, simd), ByPositions);
        generations(run, tools, annealing, seeds, deadline, timer, found);
    }
}

fn generations<B: Batch, C: Crossover>(
    run: Run,
    tools: impl Fn() -> (B, C),
    annealing: Annealing,
    seeds: &[Solution],
    deadline: f64,
    timer: &mut Timer,
    found: &mut dyn FnMut(&Timer, &Solution),
) {
    let Run { instance, team, seed, .. } = run;
    let (mut rng, jobs, start) = (Rng::new(seed), instance.jobs() as f64, timer.now());
    let mut breeders: Vec<_> =
        (0..team.size()).map(|_| Breeder::new(run, tools(), annealing, rng.split())).collect();

    let round_work = (1 + MOST_RUINED) as f64 / 2.0 * insertion_work(instance) as f64;
    let all_rounds = (deadline - start) / timer.seconds(round_work);
    let rounds = (all_rounds / MIN_GENERATIONS).clamp(MIN_ROUNDS, MAX_ROUNDS);
    let children = all_rounds / rounds * (B::LANES * team.size()) as f64;
    let factor = if instance.is_plain() { PLAIN_SIZE_FACTOR } else { SIZE_FACTOR };
    let size = (factor * (children / jobs).sqrt()).clamp(MIN_SIZE, MAX_SIZE) as usize;
    let rounds = rounds as usize;

    let mut population = Population::new(instance);
    seeds.iter().for_each(|seed| population.add(seed.clone()));
    let mut born = 0;
    while timer.before(deadline) {
        team.each(&mut breeders, |breeder| match born {
            0 => breeder.adopt(seeds, rounds),
            // On other lines, random orders are too far behind to catch up.
            _ if population.members.len() < size && instance.is_plain() => breeder.found(rounds),
            _ => breeder.breed(&population.members, rounds),
        });
        born += 1;
        let mut work = 0;
        for breeder in &mut breeders {
            work += std::mem::take(&mut breeder.work);
            breeder.children.drain(..).for_each(|child| population.add(child));
        }
        let left = ((deadline - timer.now()) / (deadline - start)).max(0.0);
        work += population.select(size, 1 + (FIRST_DISTANCE * jobs * left) as usize);
        found(timer, &population.members[0].solution);
        timer.charge(work);
    }
}
