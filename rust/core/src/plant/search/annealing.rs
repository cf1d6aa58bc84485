//! Anneals a few chains side by side. Now and then the best takes the place of the worst, so that
//! more threads do what more time would.

use super::Run;
use super::energy::Energy;
use crate::plant::{Budget, Cost, Plan, Plant, Timer};
use crate::runtime::budget::Rank;
use crate::runtime::rng::Rng;

/// The chains meet so many times as they cool, as far as the steps between two meetings allow.
const MEETINGS: f64 = 120.0;
const LEAST_STEPS_APART: f64 = 5e4;
const MOST_STEPS_APART: f64 = 2e7;
/// The better chains replace the worse so many times.
const SELECTIONS: f64 = 40.0;
/// Copying a chain is to take a small share of the time.
const STEPS_APART_PER_CELL: u64 = 600;
/// The budget's clock is read after so many steps.
const STEPS_UNWATCHED: u64 = 100_000;
/// The last share of the time takes no plan that is worse.
const QUENCH: f64 = 0.04;

/// A plan that changes by small moves.
pub trait Chain: Send + Clone {
    /// What is kept of its best plan.
    type Record: Send;

    /// Tries one move, and keeps it if the energy rises by at most `allowed`.
    fn step(&mut self, allowed: f64, rng: &mut Rng) -> bool;
    /// That of `Energy`, for its plan.
    fn scale(&self) -> f64;
    fn reprice(&mut self, energy: Energy);
    fn energy(&self) -> f64;
    /// It has none while only a part of the plan is placed.
    fn cost(&self) -> Option<Cost>;
    fn record(&mut self) -> Self::Record;
    fn plan(record: &Self::Record, plant: &Plant) -> Plan;
    /// The work that it has done.
    fn steps(&self) -> u64;
}

/// The temperature at the start and at the end, as shares of `Energy::scale`.
#[derive(Clone, Copy)]
pub struct Heat {
    pub first: f64,
    pub last: f64,
}

impl Heat {
    /// After this share of the time.
    pub fn at(self, progress: f64) -> f64 {
        let heat = self.first * libm::pow(self.last / self.first, progress);
        if progress < 1.0 - QUENCH { heat } else { 0.0 }
    }
}

/// How far the chains go before they meet, and the cost below which a plan is kept.
#[derive(Clone, Copy)]
struct Pace {
    steps: u64,
    temperature: f64,
    record: Cost,
}

struct Walker<C: Chain> {
    chain: C,
    rng: Rng,
    best: Option<(Cost, C::Record)>,
    steps: u64,
}

impl<C: Chain> Walker<C> {
    fn walk(&mut self, budget: &Budget, pace: Pace) {
        let Pace { steps, temperature, mut record } = pace;
        let (begin, mut watched) = (self.chain.steps(), self.chain.steps());
        while self.chain.steps() < begin + steps {
            let allowed = -temperature * libm::log(1.0 - self.rng.unit());
            if self.chain.step(allowed, &mut self.rng)
                && let Some(cost) = self.chain.cost().filter(|&cost| cost < record)
            {
                (record, self.best) = (cost, Some((cost, self.chain.record())));
            }
            if self.chain.steps() > watched + STEPS_UNWATCHED {
                watched = self.chain.steps();
                if budget.exhausted() {
                    break;
                }
            }
        }
        self.steps += self.chain.steps() - begin;
    }
}

pub struct Annealing<'a, C: Chain> {
    run: &'a Run<'a>,
    walkers: Vec<Walker<C>>,
    energy: Energy,
    /// The best whole plan that it has met.
    best: Option<(Cost, C::Record)>,
}

impl<'a, C: Chain> Annealing<'a, C> {
    pub fn new(run: &'a Run<'a>, chain: C, rng: &mut Rng) -> Self {
        let count = run.side_by_side();
        let walker = |chain| Walker { chain, rng: rng.split(), best: None, steps: 0 };
        let walkers = std::iter::repeat_n(chain, count).map(walker).collect();
        Self { run, walkers, energy: run.energy, best: None }
    }

    /// Every chain goes on from the best, after this change to it.
    pub fn regroup<R>(&mut self, timer: &mut Timer, change: impl FnOnce(&mut C) -> R) -> R {
        self.walkers.sort_by(|a, b| a.chain.energy().total_cmp(&b.chain.energy()));
        let (leader, others) = self.walkers.split_at_mut(1);
        let leader = &mut leader[0].chain;
        let steps = leader.steps();
        let outcome = change(leader);
        timer.charge(leader.steps() - steps);
        others.iter_mut().for_each(|other| other.chain.clone_from(leader));
        if let Some(cost) =
            leader.cost().filter(|&cost| self.best.as_ref().is_none_or(|best| cost < best.0))
        {
            let record = leader.record();
            self.keep(timer, cost, record);
        }
        outcome
    }

    fn keep(&mut self, timer: &Timer, cost: Cost, record: C::Record) {
        self.run.budget.offer_with(cost, || C::plan(&record, self.run.plant));
        timer.stop_if_proved();
        self.best = Some((cost, record));
    }

    pub fn into_best(self) -> Option<C::Record> {
        self.best.map(|(_, record)| record)
    }

    pub fn cool(&mut self, timer: &mut Timer, heat: Heat, deadline: f64) {
        let (run, begin) = (self.run, timer.now());
        let share = run.team.size() as f64 / self.walkers.len() as f64;
        let steps = (deadline - begin) / timer.seconds(1.0) * share;
        let steps = (steps / MEETINGS).clamp(LEAST_STEPS_APART, MOST_STEPS_APART) as u64;
        let cells = (run.plant.jobs.len() * run.plant.stages) as u64;
        let (mut selected, mut apart) = (0.0, 0);
        if self.best.is_none() && self.walkers[0].chain.cost().is_some() {
            self.regroup(timer, |_| ());
        }
        while timer.before(deadline) {
            let progress = (timer.now() - begin) / (deadline - begin);
            let record = self.best.as_ref().map_or(Cost::MAX, |best| best.0);
            let scale = match record.value > run.budget.bound().value || record.breaches > 0 {
                true => self.walkers[0].chain.scale(),
                false => self.energy.scale_of_ties(),
            };
            let temperature = scale * heat.at(progress);
            self.meet(timer, Pace { steps, temperature, record });
            apart += steps;
            if progress >= selected + 1.0 / SELECTIONS && apart >= STEPS_APART_PER_CELL * cells {
                (selected, apart) = (progress, 0);
                self.select();
            }
        }
    }

    fn meet(&mut self, timer: &mut Timer, pace: Pace) {
        let (run, walkers) = (self.run, &mut self.walkers);
        run.team.each(walkers, |walker| walker.walk(run.budget, pace));
        timer.charge(walkers.iter_mut().map(|walker| std::mem::take(&mut walker.steps)).sum());
        let found = walkers.iter_mut().filter_map(|walker| walker.best.take());
        if let Some((cost, record)) = found.min_by_key(|best| best.0) {
            self.keep(timer, cost, record);
        }
        let walkers = &mut self.walkers;
        let has_breach =
            |walker: &Walker<C>| walker.chain.cost().is_none_or(|cost| cost.breaches > 0);
        let mut energy = self.energy;
        energy.adapt(&run.energy, walkers.iter().all(has_breach));
        if energy.overrun != self.energy.overrun && walkers[0].chain.cost().is_some() {
            self.energy = energy;
            walkers.iter_mut().for_each(|walker| walker.chain.reprice(self.energy));
        }
    }

    /// The better half takes the places of the other.
    fn select(&mut self) {
        self.walkers.sort_by(|a, b| a.chain.energy().total_cmp(&b.chain.energy()));
        let half = self.walkers.len().div_ceil(2);
        let (better, worse) = self.walkers.split_at_mut(half);
        for (loser, winner) in worse.iter_mut().zip(better) {
            loser.chain.clone_from(&winner.chain);
        }
    }
}
