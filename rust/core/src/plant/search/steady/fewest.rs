//! Seeks a plan that is good enough, and moves as few jobs from an old one as will do.
//!
//! One chain begins at the old plan and one at the good one. Each weighs moved jobs against value,
//! at a price that rises while its plan falls short, and falls while it doesn't.

use super::layout::{Layout, open_cells, usual_time};
use super::old::Old;
use super::retiming::Retiming;
use super::{Opening, Outline};
use crate::plant::model::{Cost, Plan, Plant};
use crate::plant::placing::Listing;
use crate::plant::{Budget, Timer};
use crate::runtime::rng::Rng;
use crate::runtime::team::Team;

/// In moved jobs.
const TEMPERATURE: f64 = 0.25;
/// What value counts that is not needed, as it may pay for putting a job back.
const THRIFT: f64 = 0.3;
/// The least and the greatest. A chain that has not yet met the goal goes from one to the other, so
/// that it makes the moves first that gain most.
const PRICES: [f64; 2] = [1.0, 1e4];
const PRICE_CHANGE: f64 = 1.002;
const FILLS_GAPS: f64 = 0.08;
/// In a plan that is eased, a job moves for this share of the value.
const WORTH_OF_A_MOVE: f64 = 0.03;
const EASING_STEPS: u64 = 35_000_000;
const EASING_TRIALS: usize = 4000;
const STEPS_APART: u64 = 2_000_000;
const STEPS_PER_TRIAL: u64 = 400;
/// A small plant needs no more than this for the square of its jobs and each operation.
const AMPLE_STEPS: f64 = 5e4;

/// The plan to be found has no more breaches than `good`, and at most this value.
pub struct Aim {
    pub old: Outline,
    pub good: Plan,
    pub most: u64,
}

/// What both chains go by.
struct Goal {
    good: Layout,
    /// The good plan's jobs as they go on.
    turn: Vec<usize>,
    /// The worst that will do.
    limit: Cost,
    /// By how much the old plan falls short, in value and in overrun.
    gain: f64,
    overrun: f64,
    /// In ticks: how far an operation is nudged.
    reach: f64,
}

struct Walker<'a> {
    retiming: Retiming<'a>,
    old: Old,
    rng: Rng,
    layout: Layout,
    cost: Cost,
    moved: Vec<usize>,
    turn: Vec<usize>,
    /// In moved jobs: what the whole gain is worth.
    price: f64,
    best: Option<Plan>,
    record: (usize, Cost),
    steps: u64,
}

/// The jobs that have work left, as they go on.
fn turn_of(plant: &Plant, layout: &Layout) -> Vec<usize> {
    let is_open = |&job: &usize| open_cells(plant, job).next().is_some();
    let mut jobs: Vec<usize> = (0..plant.jobs.len()).filter(is_open).collect();
    jobs.sort_by_cached_key(|&job| layout.entry(plant, job).key);
    jobs
}

impl Goal {
    /// `old` is the old plan's cost, with the gain as its value.
    fn new(plant: &Plant, good: Layout, limit: Cost, old: Cost) -> Self {
        let overrun = old.overrun.abs_diff(limit.overrun).max(1 + limit.makespan / 20) as f64;
        let (turn, gain) = (turn_of(plant, &good), old.value.max(1) as f64);
        Self { good, turn, limit, gain, overrun, reach: usual_time(plant) }
    }

    fn is_met(&self, cost: Cost) -> bool {
        let limit = self.limit;
        cost.value <= limit.value
            && (cost.breaches, cost.overrun) <= (limit.breaches, limit.overrun)
    }

    /// As a share of the gain.
    fn shortfall(&self, cost: Cost) -> f64 {
        let over = |own: u64, limit: u64| own.saturating_sub(limit) as f64;
        let tie = cost.tardiness as f64 / (2 * self.limit.makespan + 1) as f64;
        (over(cost.value, self.limit.value) + THRIFT * cost.value as f64 + tie) / self.gain
            + 0.5 * libm::log(1.0 + over(cost.breaches, self.limit.breaches))
            + over(cost.overrun, self.limit.overrun) / self.overrun
    }
}

impl<'a> Walker<'a> {
    fn new(retiming: Retiming<'a>, old: Old, goal: &Goal, layout: &Layout, rng: Rng) -> Self {
        let plant = retiming.plant;
        let mut walker = Self {
            layout: layout.clone(),
            cost: goal.limit,
            moved: Vec::new(),
            turn: turn_of(plant, layout),
            price: 2.0 + plant.jobs.len() as f64,
            best: None,
            record: (usize::MAX, goal.limit),
            steps: 0,
            retiming,
            old,
            rng,
        };
        walker.judge(goal, layout.clone(), f64::MAX);
        walker
    }

    fn step(&mut self, goal: &Goal) -> Option<()> {
        let (plant, mut layout) = (self.retiming.plant, self.layout.clone());
        let fills = plant.overtaking && self.rng.chance(FILLS_GAPS);
        loop {
            if fills {
                self.retiming.cost(&layout, false)?;
                self.retiming.rekey(&mut layout);
                layout.fill_gap(plant, &self.retiming.plan(), &mut self.rng)?;
            } else {
                self.change(goal, &mut layout);
            }
            if !self.rng.chance(if fills { 0.5 } else { 0.25 }) {
                break;
            }
        }
        let allowed = -TEMPERATURE * libm::log(1.0 - self.rng.unit());
        self.judge(goal, layout, allowed)
    }

    fn has_met_goal(&self) -> bool {
        self.record.0 < usize::MAX
    }

    fn walk(&mut self, goal: &Goal, budget: &Budget) {
        let begin = self.retiming.steps();
        let mut trials = 0;
        while self.retiming.steps() - begin + trials < STEPS_APART && !budget.exhausted() {
            self.step(goal);
            if self.has_met_goal() {
                let factor = if goal.is_met(self.cost) { 1.0 / PRICE_CHANGE } else { PRICE_CHANGE };
                self.price = (self.price * factor).clamp(PRICES[0], PRICES[1]);
            }
            trials += STEPS_PER_TRIAL;
        }
        self.steps += self.retiming.steps() - begin + trials;
    }

    /// Goes on from the layout if the energy rises by at most `allowed`.
    fn judge(&mut self, goal: &Goal, mut layout: Layout, allowed: f64) -> Option<()> {
        let (plant, cost) = (self.retiming.plant, self.retiming.cost(&layout, false)?);
        self.retiming.rekey(&mut layout);
        let moved: Vec<usize> = self.old.moved(plant, &layout).collect();
        let rise = self.price * (goal.shortfall(cost) - goal.shortfall(self.cost));
        let is_record = goal.is_met(cost) && (moved.len(), cost) < self.record;
        if is_record {
            (self.record, self.best) = ((moved.len(), cost), Some(self.retiming.plan()));
        }
        if is_record || rise + moved.len() as f64 - self.moved.len() as f64 <= allowed {
            self.turn = turn_of(plant, &layout);
            (self.layout, self.cost, self.moved) = (layout, cost, moved);
        }
        Some(())
    }

    fn change(&mut self, goal: &Goal, layout: &mut Layout) -> Option<()> {
        let (plant, rng, turn) = (self.retiming.plant, &mut self.rng, &self.turn);
        let has_moved = !self.moved.is_empty() && rng.chance(0.5);
        let jobs = if has_moved { &self.moved } else { turn };
        let job = *jobs.get(rng.below(jobs.len().max(1)))?;
        let at = turn.iter().position(|&other| other == job)?;
        let mut length = if rng.chance(0.8) { 1 } else { rng.between(2, 4) };
        let is_piece = |&&other: &&usize| plant.jobs[other].order == plant.jobs[job].order;
        if plant.together {
            length = length.max(turn[at..].iter().take_while(is_piece).count());
        }
        let (run, offset) = (&turn[at..turn.len().min(at + length)], [-1, 1][rng.below(2)]);
        match rng.unit() {
            share if share < 0.55 && has_moved => {
                for &job in run.iter().filter(|&&job| !self.old.is_free[job]) {
                    self.old.put_back(plant, layout, job, &self.moved, offset);
                }
            }
            share if share < 0.25 => {
                // As in the good plan.
                let there = goal.turn.iter().position(|&other| other == job)?;
                let host = *goal.turn.get(there.checked_add_signed(-offset as isize)?)?;
                layout.put_beside(plant, job, host, offset, false);
                for cell in open_cells(plant, job) {
                    layout.0[cell].machine = goal.good.0[cell].machine;
                }
            }
            share if share < 0.8 || !plant.overtaking => {
                let reach = if rng.chance(0.5) { 8 } else { turn.len() };
                let near = &turn[at.saturating_sub(reach)..turn.len().min(at + reach + 1)];
                let is_kin = |other: &usize| plant.jobs[*other].family == plant.jobs[job].family;
                let tries = if rng.chance(0.4) { 8 } else { 0 };
                let mut draw = || near[rng.below(near.len())];
                let kin = std::iter::repeat_with(&mut draw).take(tries).find(is_kin);
                let host = kin.unwrap_or_else(draw);
                let (joins, before) = (rng.chance(0.7), layout.clone());
                run.iter().for_each(|&job| layout.put_beside(plant, job, host, offset, joins));
                if rng.chance(0.3) {
                    let mut swapped = before;
                    swapped.put_beside(plant, host, job, -offset, joins);
                    open_cells(plant, host).for_each(|cell| layout.0[cell] = swapped.0[cell]);
                }
            }
            _ => layout.nudge(plant, job, goal.reach, rng)?,
        }
        Some(())
    }
}

impl Aim {
    /// Offers plans whose cost has their moved jobs as its value. `old` is the old plan, with
    /// today's times.
    pub fn search(
        &self,
        (plant, first, fixed): (&Plant, &Listing, usize),
        old: &Plan,
        (budget, team, seed): (&Budget, &Team, u64),
    ) {
        let (mut timer, mut rng) = (Timer::new(budget, team.size()), Rng::new(seed));
        let good = Layout::of(plant, &self.good);
        let Some(cost) = Retiming::new(plant, first, fixed).cost(&good, false) else { return };
        let short = Cost { value: old.cost.value.abs_diff(cost.value), ..old.cost };
        let goal = Goal::new(plant, good, Cost { value: self.most, ..cost }, short);
        let mut walkers = [&goal.good, &Layout::of(plant, old)].map(|layout| {
            let retiming = Retiming::new(plant, first, fixed);
            Walker::new(retiming, self.old.old(plant), &goal, layout, rng.split())
        });
        let ample = AMPLE_STEPS * (plant.jobs.len().pow(2) * plant.operations()) as f64;
        let mut done = 0.0;
        loop {
            for plan in walkers.iter_mut().filter_map(|walker| {
                let (moved, cost) = walker.record;
                let rank = Cost { value: moved as u64, tardiness: cost.value, ..Cost::default() };
                walker.best.take().map(|plan| Plan { cost: rank, ..plan })
            }) {
                budget.offer(&plan);
            }
            let progress = f64::max(done / ample, timer.now() / timer.end());
            for walker in walkers.iter_mut().filter(|walker| !walker.has_met_goal()) {
                walker.price = 4.0 * PRICES[0] * libm::pow(PRICES[1] / PRICES[0], progress);
            }
            if done > ample || budget.cost().value == 0 || budget.exhausted() {
                return;
            }
            team.each(&mut walkers, |walker| walker.walk(&goal, budget));
            let steps = walkers.iter_mut().map(|walker| std::mem::take(&mut walker.steps)).sum();
            timer.charge(steps);
            done += steps as f64;
        }
    }
}

impl Outline {
    /// The repaired plan, in which a few jobs change their turn where each saves a good share of
    /// its value. A turn that is kept at any price may leave a machine idle for a weekend.
    pub fn eased(&self, plant: &Plant, opening: &Opening) -> Option<Plan> {
        let mut best = opening.repaired.clone().filter(|_| !self.machines.is_empty())?;
        let (layout, limit) = (Layout::of(plant, &best), Cost { value: 0, ..best.cost });
        let mut goal = Goal::new(plant, layout.clone(), limit, best.cost);
        let retiming = Retiming::new(plant, &opening.listing, opening.fixed);
        let mut walker = Walker::new(retiming, self.old(plant), &goal, &layout, Rng::new(0));
        let energy = |walker: &Walker| {
            walker.moved.len() as f64 + libm::log(1.0 + walker.cost.value as f64) / WORTH_OF_A_MOVE
        };
        let mut least = energy(&walker);
        for _ in 0..EASING_TRIALS {
            if walker.retiming.steps() > EASING_STEPS || walker.cost.value == 0 {
                break;
            }
            goal.gain = walker.cost.value as f64;
            walker.price = 1.0 / WORTH_OF_A_MOVE / (1.0 + THRIFT);
            walker.step(&goal);
            if goal.is_met(Cost { value: 0, ..walker.cost }) && energy(&walker) < least {
                walker.retiming.cost(&walker.layout, false)?;
                (least, best) = (energy(&walker), walker.retiming.plan());
            }
        }
        Some(best)
    }
}
