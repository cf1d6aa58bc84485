//! Anneals a few chains side by side. Now and then the best takes the place of the worst, so that
//! more threads do what more time would.

use super::Run;
use super::energy::Energy;
use crate::plant::{Budget, Cost, Plan, Timer, tune};
use crate::runtime::rng::Rng;

/// The chains meet so many times in a round, or more if they would be apart too long.
const MEETINGS: f64 = 120.0;
const LEAST_STEPS_APART: f64 = 2e4;
const MOST_STEPS_APART: f64 = 2e7;
/// The budget's clock is read after so many steps.
const STEPS_UNWATCHED: u64 = 100_000;
/// The last share of a round takes no plan that is worse.
const QUENCH: f64 = 0.02;

/// A plan that changes by small moves.
pub trait Chain: Send + Clone {
    /// Tries one move, and keeps it if the energy rises by at most `allowed`. It then says by how much.
    fn step(&mut self, allowed: f64, rng: &mut Rng) -> Option<f64>;
    fn reprice(&mut self, energy: Energy);
    fn energy(&self) -> f64;
    fn cost(&self) -> Cost;
    fn plan(&self) -> Plan;
    /// The work that it has done.
    fn steps(&self) -> u64;
}

/// The shares of all moves that should go uphill, at the start and at the end.
#[derive(Clone, Copy)]
pub struct Heat {
    pub first: f64,
    pub last: f64,
}

struct Walker<C> {
    chain: C,
    rng: Rng,
    best: Option<Plan>,
    tried: u64,
    climbed: u64,
    steps: u64,
}

impl<C: Chain> Walker<C> {
    /// Only a plan below `record` is kept. With `is_settled`, the value can't fall, so ties matter.
    fn walk(&mut self, budget: &Budget, pace: Pace) {
        let Pace { steps, temperature, mut record, is_settled } = pace;
        let (begin, mut watched) = (self.chain.steps(), self.chain.steps());
        (self.tried, self.climbed) = (0, 0);
        while self.chain.steps() < begin + steps {
            let before = self.chain.cost();
            let allowed = -temperature * libm::log(1.0 - self.rng.unit());
            self.tried += 1;
            if let Some(rise) = self.chain.step(allowed, &mut self.rng) {
                let cost = self.chain.cost();
                let is_worse = cost.value > before.value || cost.overrun > before.overrun;
                self.climbed += u64::from(rise > 0.1 * temperature && (is_worse || is_settled));
                if cost < record {
                    (record, self.best) = (cost, Some(self.chain.plan()));
                }
            }
            if self.chain.steps() > watched + STEPS_UNWATCHED {
                watched = self.chain.steps();
                if budget.exhausted() {
                    break;
                }
            }
        }
        self.steps = self.chain.steps() - begin;
    }
}

#[derive(Clone, Copy)]
struct Pace {
    steps: u64,
    temperature: f64,
    record: Cost,
    is_settled: bool,
}

/// Runs until `deadline`, and gives the best plan that it met.
pub fn anneal<C: Chain>(
    run: &Run,
    timer: &mut Timer,
    chain: C,
    heat: Heat,
    deadline: f64,
    rng: &mut Rng,
) -> Plan {
    let (begin, threads, mut energy) = (timer.now(), run.team.size(), run.energy);
    let mut best = chain.plan();
    let count = (tune!(chains, 2) as usize).next_multiple_of(threads);
    let walker = |_| Walker {
        chain: chain.clone(),
        rng: rng.split(),
        best: None,
        tried: 0,
        climbed: 0,
        steps: 0,
    };
    let mut walkers: Vec<_> = (0..count).map(walker).collect();
    let steps = (deadline - begin) / timer.seconds(1.0) * threads as f64 / count as f64;
    let steps = (steps / MEETINGS).clamp(LEAST_STEPS_APART, MOST_STEPS_APART) as u64;
    let (mut temperature, mut selected) =
        (tune!(t0, 0.3) * heat.first.sqrt() * energy.scale(), 0.0);
    while timer.before(deadline) {
        let progress = (timer.now() - begin) / (deadline - begin);
        let is_settled = best.cost.value <= run.budget.bound().value;
        let felt = if progress < 1.0 - QUENCH { temperature } else { 0.0 };
        let pace = Pace { steps, temperature: felt, record: best.cost, is_settled };
        run.team.each(&mut walkers, |walker| walker.walk(run.budget, pace));
        timer.charge(walkers.iter().map(|walker| walker.steps).sum());
        for plan in walkers.iter_mut().filter_map(|walker| walker.best.take()) {
            if plan.cost < best.cost {
                timer.offer(&plan);
                best = plan;
            }
        }
        let tried: u64 = walkers.iter().map(|walker| walker.tried).sum();
        let climbed: u64 = walkers.iter().map(|walker| walker.climbed).sum();
        let wanted = tried as f64 * heat.first * libm::pow(heat.last / heat.first, progress);
        let ratio = (wanted + 2.0) / (climbed as f64 + 2.0);
        temperature *= libm::pow(ratio, tune!(gain, 0.3)).clamp(0.6, 1.5);
        temperature = temperature.clamp(1e-6 * energy.weight, 100.0 * energy.scale());
        if tune!(trace, 0) > 1.0 {
            eprintln!(
                "{progress:.2} T {temperature:.1} tried {tried} climbed {climbed} now {} best {}",
                walkers[0].chain.cost().value,
                best.cost.value
            );
        }
        let all_breach = walkers.iter().all(|walker| walker.chain.cost().breaches > 0);
        let overrun = energy.overrun * if all_breach { 1.5 } else { 0.9 };
        let overrun = overrun.clamp(run.energy.overrun, 1e5 * run.energy.overrun);
        if overrun != energy.overrun {
            energy.overrun = overrun;
            walkers.iter_mut().for_each(|walker| walker.chain.reprice(energy));
        }
        if progress >= selected + 1.0 / tune!(selections, 40) {
            selected = progress;
            select(&mut walkers);
        }
    }
    best
}

/// The better half takes the places of the other.
fn select<C: Chain>(walkers: &mut [Walker<C>]) {
    walkers.sort_by(|a, b| a.chain.energy().total_cmp(&b.chain.energy()));
    let (better, worse) = walkers.split_at_mut(walkers.len().div_ceil(2));
    for (loser, winner) in worse.iter_mut().zip(better) {
        loser.chain.clone_from(&winner.chain);
    }
}
