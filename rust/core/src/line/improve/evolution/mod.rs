//! A memetic search: crossover, then annealing by ruin and recreate, a batch of children at a time.
//!
//! The members must differ by a distance that falls to nothing by the deadline, so the population
//! neither converges early nor is still spread out when the time is up.

mod breeder;
mod crossover;
mod population;
mod ruin;
mod settings;

use breeder::{Breeder, Origin};
use crossover::{ByNeighbours, ByPositions, Crossover};
use population::Population;
use settings::Settings;

use crate::line::kernel::any_line::{AnyLineBatch, Rounded};
use crate::line::kernel::batch::{Batch, MOST_RUINED};
use crate::line::kernel::blocking::PlainBatch;
use crate::line::run::Run;
use crate::line::{Instance, Solution, Timer, Workload};
use crate::runtime::rng::Rng;

/// A generation has this many rounds of ruin and recreate, and fewer if generations would be scarce.
const MIN_ROUNDS: f64 = 8.0;
const MAX_ROUNDS: f64 = 50.0;
const MIN_GENERATIONS: f64 = 120.0;
const MIN_SIZE: f64 = 6.0;
const MAX_SIZE: f64 = 600.0;
/// A small population has no time to come together from afar. At first its members differ in the
/// successors of at most this many jobs for each member.
const DISTANCE_PER_MEMBER: f64 = 1.2;
/// A larger batch is too far out of the cache.
const MAX_BATCH_BYTES: usize = 3_500_000;

/// The work of putting one job back in each lane, in steps.
pub fn insertion_work(instance: &Instance) -> u64 {
    match instance.is_plain() {
        true => PlainBatch::insertion_work(instance),
        false => AnyLineBatch::insertion_work(instance),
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
    let settings = Settings::new(instance, workload);
    if instance.is_plain() {
        let tools = || {
            (
                PlainBatch::new(instance, simd),
                ByNeighbours { evaluator: run.evaluator(), machines: instance.machines() },
            )
        };
        generations(run, tools, settings, seeds, deadline, timer, found);
    } else {
        let rounded = Rounded::new(instance, good.cost.makespan, workload);
        timer.charge(rounded.work());
        let tools = || (AnyLineBatch::new(instance, &rounded, simd), ByPositions);
        generations(run, tools, settings, seeds, deadline, timer, found);
    }
}

fn generations<B: Batch, C: Crossover>(
    run: Run,
    tools: impl Fn() -> (B, C),
    settings: Settings,
    seeds: &[Solution],
    deadline: f64,
    timer: &mut Timer,
    found: &mut dyn FnMut(&Timer, &Solution),
) {
    let Run { instance, team, seed, .. } = run;
    let (mut rng, jobs, start) = (Rng::new(seed), instance.jobs() as f64, timer.now());
    let mut breeders: Vec<_> =
        (0..team.size()).map(|_| Breeder::new(run, tools(), settings, rng.split())).collect();

    let round_work = (1 + MOST_RUINED) as f64 / 2.0 * insertion_work(instance) as f64;
    let all_rounds = (deadline - start) / timer.seconds(round_work);
    let rounds = (all_rounds / MIN_GENERATIONS).clamp(MIN_ROUNDS, MAX_ROUNDS);
    let children = all_rounds / rounds * (B::LANES * team.size()) as f64;
    let size = (settings.size_factor * (children / jobs).sqrt()).clamp(MIN_SIZE, MAX_SIZE);
    let distance = (settings.first_distance * jobs).min(DISTANCE_PER_MEMBER * size);
    let (size, rounds) = (size as usize, rounds as usize);

    let mut population = Population::new(instance);
    seeds.iter().for_each(|seed| population.add(seed.clone()));
    let mut is_first = true;
    let mut goes_on = timer.before(deadline);
    while goes_on {
        let origin = match population.members.len() {
            members if is_first || members < 2 => Origin::Seeds(seeds),
            // On other lines, random sequences are too far behind to catch up.
            members if members < size && instance.is_plain() => Origin::Random,
            _ => Origin::Parents(&population.members),
        };
        team.each(&mut breeders, |breeder| breeder.raise(origin, rounds));
        is_first = false;
        timer.charge(breeders.iter_mut().map(|breeder| std::mem::take(&mut breeder.work)).sum());
        goes_on = timer.before(deadline);
        for breeder in &mut breeders {
            if !goes_on {
                breeder.release_all();
            }
            breeder.grown.drain(..).for_each(|child| population.add(child));
        }
        let left = ((deadline - timer.now()) / (deadline - start)).max(0.0);
        let work = population.select(size, 1 + (distance * left * (0.5 + 0.5 * left)) as usize);
        found(timer, &population.members[0].solution);
        timer.charge(work);
    }
}
