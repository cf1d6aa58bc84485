//! The dynamic multi-swarm particle swarm optimiser of Liang and others (2011).
//! docs/algorithms.md lists the details that are our choice.

use super::population::{first_population, offer_best, refine_best};
use crate::line::keys::Point;
use crate::line::run::Run;
use crate::runtime::rng::Rng;

/// Clerc's constriction coefficients, and a fifth of the keys' range.
const INERTIA: f64 = 0.729;
const PULL: f64 = 1.49445;
const MAX_SPEED: f64 = 0.4;

#[derive(Clone, Copy, Debug)]
pub struct Parameters {
    pub population: usize,
    /// The particles in one swarm.
    pub swarm: usize,
    /// The generations from one regrouping and local search to the next.
    pub period: u64,
    /// The share of the particles whose best position gets the local search.
    pub refined: f64,
}

pub fn search(run: Run, parameters: Parameters) {
    let Parameters { population, swarm, period, refined } = parameters;
    let (mut rng, mut evaluators) = (Rng::new(run.seed), run.evaluators());
    let mut bests = first_population(run, &mut evaluators, population, true, &mut rng);
    offer_best(run, &bests);
    let mut positions: Vec<_> = bests.iter().map(|best| best.keys.clone()).collect();
    let mut speeds = vec![vec![0.0; run.instance.jobs()]; bests.len()];
    let mut particles: Vec<_> = (0..bests.len()).collect();
    while run.budget.next_iteration() {
        for members in particles.chunks(swarm.max(1)) {
            let leader =
                members.iter().copied().min_by_key(|&member| bests[member].cost()).unwrap_or(0);
            for &member in members.iter().take_while(|_| !run.budget.exhausted()) {
                let goals = bests[member].keys.iter().zip(&bests[leader].keys);
                for ((key, speed), (own, led)) in
                    positions[member].iter_mut().zip(&mut speeds[member]).zip(goals)
                {
                    let pull = rng.unit() * (own - *key) + rng.unit() * (led - *key);
                    *speed = (INERTIA * *speed + PULL * pull).clamp(-MAX_SPEED, MAX_SPEED);
                    *key = (*key + *speed).clamp(-1.0, 1.0);
                }
                let point = Point::at(run.instance, positions[member].clone());
                if point.cost() < bests[member].cost() {
                    bests[member] = point;
                }
            }
        }
        if run.budget.iteration().is_multiple_of(period) {
            refine_best(run, &mut evaluators, &mut bests, refined, &mut rng);
            rng.shuffle(&mut particles);
        }
        offer_best(run, &bests);
    }
}
