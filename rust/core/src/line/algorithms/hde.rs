//! The hybrid differential evolution of Qian and others (2009). docs/algorithms.md lists the
//! details that are our choice.

use super::population::{first_population, offer_best, refine_best};
use crate::line::keys::Point;
use crate::line::run::Run;
use crate::runtime::rng::Rng;

#[derive(Clone, Copy, Debug)]
pub struct Parameters {
    pub population: usize,
    /// The weight of the differences.
    pub f: f64,
    /// The probability that the crossover takes one more key.
    pub cr: f64,
    /// The share of the population that gets a local search in each generation.
    pub refined: f64,
}

pub fn search(run: Run, parameters: Parameters) {
    let Parameters { population, f, cr, refined } = parameters;
    let (mut rng, mut evaluators) = (Rng::new(run.seed), run.evaluators());
    let mut points = first_population(run, &mut evaluators, population, false, &mut rng);
    let (size, jobs) = (points.len(), run.instance.jobs());
    let mut best = offer_best(run, &points);
    while run.budget.next_iteration() {
        for own in (0..size).take_while(|_| !run.budget.exhausted()) {
            // DE/rand-to-best/1/exp.
            let first = rng.below(size);
            let second = (first + 1 + rng.below(size - 1)) % size;
            let mut keys = points[own].keys.clone();
            let start = rng.below(jobs);
            for job in (start..jobs).chain(0..start) {
                let [best, first, second] =
                    [best, first, second].map(|other| points[other].keys[job]);
                keys[job] =
                    (keys[job] + f * (best - keys[job]) + f * (first - second)).clamp(-1.0, 1.0);
                if !rng.chance(cr) {
                    break;
                }
            }
            let trial = Point::at(run.instance, keys);
            if trial.cost() <= points[own].cost() {
                points[own] = trial;
            }
        }
        refine_best(run, &mut evaluators, &mut points, refined, &mut rng);
        best = offer_best(run, &points);
    }
}
