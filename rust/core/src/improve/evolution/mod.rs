//! A memetic search: crossover, then annealing by ruin and recreate, 32 children at a time.
//!
//! The members must differ by a distance that falls to nothing by the deadline, so the population
//! neither converges early nor is still spread out when the time is up.

mod breeder;
mod crossover;
mod population;
mod ruin;

use breeder::Breeder;
pub use breeder::insertion_work;
use population::Population;

use crate::kernel::blocking::batch::{MOST_RUINED, SIZE};
use crate::line::Solution;
use crate::rng::Rng;
use crate::run::Run;
use crate::timer::Timer;

/// Each child gets this many rounds of ruin and recreate, and fewer if generations would be scarce.
const MIN_ROUNDS: f64 = 8.0;
const MAX_ROUNDS: f64 = 50.0;
const MIN_GENERATIONS: f64 = 120.0;
/// The population is this many times the root of the children for each job that there is time for.
const SIZE_FACTOR: f64 = 1.7;
const MIN_SIZE: f64 = 6.0;
const MAX_SIZE: f64 = 600.0;
/// At first, members differ in the successors of this share of the jobs.
const FIRST_DISTANCE: f64 = 0.45;

/// Evolves from `seeds`, of which there is at least one, until `deadline`. `found` is shown the
/// best solution after each generation.
pub fn evolve(
    run: Run,
    seeds: &[Solution],
    deadline: f64,
    timer: &mut Timer,
    found: &mut dyn FnMut(&Timer, &Solution),
) {
    let Run { instance, budget, team, simd, seed } = run;
    let (mut rng, jobs, start) = (Rng::new(seed), instance.jobs() as f64, timer.now());
    let mut breeders: Vec<_> =
        (0..team.size()).map(|_| Breeder::new(instance, simd, budget, rng.split())).collect();

    let round_work = (1 + MOST_RUINED) as f64 / 2.0 * insertion_work(instance) as f64;
    let all_rounds = (deadline - start) / timer.seconds(round_work);
    let rounds = (all_rounds / MIN_GENERATIONS).clamp(MIN_ROUNDS, MAX_ROUNDS);
    let children = all_rounds / rounds * (SIZE * team.size()) as f64;
    let size = (SIZE_FACTOR * (children / jobs).sqrt()).clamp(MIN_SIZE, MAX_SIZE) as usize;
    let rounds = rounds as usize;

    let mut population = Population::new(instance);
    seeds.iter().for_each(|seed| population.add(seed.clone()));
    let mut born = 0;
    while timer.before(deadline) {
        team.each(&mut breeders, |breeder| match born {
            0 => breeder.adopt(seeds, rounds),
            _ if population.members.len() < size => breeder.found(rounds),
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
