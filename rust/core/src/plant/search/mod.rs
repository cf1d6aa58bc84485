//! One solve: the bound, the threads, and the methods in turn.

mod annealing;
mod beam;
mod dispatch;
mod energy;
mod lanes;
mod list;
mod stand_in;
mod steady;
mod strategy;
#[cfg(test)]
mod tests;
mod turns;

use std::sync::Arc;

use energy::{Energy, Loads};
pub use steady::{Aim, Opening, Outline};
use turns::tightened;

use super::bounds::lower_bound;
use super::placing::{Floor, Listing};
use super::{Budget, Cost, Plan, Plant, Timer};
use crate::Job;
use crate::runtime::error::Error;
use crate::runtime::team::Team;
use crate::shops;
use crate::simd::Simd;

/// What a thread's chains need for each job and stage, about.
const BYTES_PER_CELL: usize = 800;

pub struct Options {
    pub seed: u64,
    pub threads: usize,
    pub simd: Simd,
    /// In bytes, beside the plant and its plans.
    pub memory: usize,
    /// How many jobs at the front of the first list enter first, in that turn.
    pub fix_first: usize,
    /// A plan that obeys the rules and the fixed jobs. The result is never worse.
    pub start: Option<Plan>,
    /// The search ends once its value is proved to be at most this many percent above the optimum.
    pub gap: Option<f64>,
}

/// While one thread is in `run`, others may watch its budget and stop it.
pub struct Search {
    plant: Arc<Plant>,
    first: Listing,
    options: Options,
    aim: Option<Aim>,
    pub budget: Budget,
}

/// All that a method sees.
struct Run<'a> {
    plant: &'a Plant,
    budget: &'a Budget,
    team: &'a Team,
    /// All the jobs, of which so many are fixed.
    turn: &'a [Job],
    fixed: usize,
    /// Whether there was a plan to start from.
    has_start: bool,
    energy: Energy,
    loads: Loads,
    /// The usual ones, by machine.
    prices: Vec<f64>,
    memory: usize,
    simd: Simd,
}

impl<'a> Run<'a> {
    fn floor(&self) -> Floor<'a> {
        let mut floor = Floor::new(self.plant);
        floor.prices.clone_from(&self.prices);
        floor
    }

    /// How many chains, beams or rules are tried at a time. One thread takes two in turn, and so
    /// does in twice the time what two threads do.
    fn side_by_side(&self) -> usize {
        self.team.size().max(2)
    }

    fn offer(&self, timer: &Timer, listing: &Listing) {
        self.budget.offer_with(listing.cost, || listing.plan(self.plant));
        timer.stop_if_proved();
    }
}

impl Search {
    /// The budget has a plan from here on.
    pub fn new(plant: Arc<Plant>, first: Listing, options: Options, budget: Budget) -> Self {
        let budget = budget
            .with_gap(options.gap, plant.running.as_ref().map_or(0, |one| one.given.value_so_far));
        // Of plans with one cost the first stays, so those that wait for nothing come first.
        let start = options.start.as_ref();
        let fixed = &first.list[..options.fix_first];
        let tight =
            start.filter(|_| plant.overtaking).and_then(|plan| tightened(&plant, plan, fixed));
        tight.inspect(|plan| budget.offer(plan));
        budget.offer_with(first.cost, || first.plan(&plant));
        start.inspect(|plan| budget.offer(plan));
        Self { plant, first, options, aim: None, budget }
    }

    /// A search for few moves from `Options::start`. A plan's cost then has its moved jobs as its
    /// value, or the greatest number if none is found.
    pub fn steady(
        plant: Arc<Plant>,
        first: Listing,
        options: Options,
        budget: Budget,
        aim: Aim,
    ) -> Self {
        budget.offer(&Plan {
            cost: Cost { breaches: 1, value: u64::MAX, ..Cost::default() },
            ..aim.good.clone()
        });
        Self { plant, first, options, aim: Some(aim), budget }
    }

    /// Returns when the budget is spent.
    pub fn run(&self) -> Result<(), Error> {
        let (Self { options, budget, first, .. }, plant) = (self, &*self.plant);
        let affordable = options.memory / 2 / (BYTES_PER_CELL * plant.jobs.len() * plant.stages);
        let team = &Team::new(options.threads.min(affordable).max(1))?;
        if let (Some(aim), Some(old)) = (&self.aim, &options.start) {
            team.lead(|| {
                aim.search((plant, first, options.fix_first), old, (budget, team, options.seed))
            });
            return Ok(());
        }
        let mut timer = Timer::new(budget, team.size());
        budget.prove(lower_bound(plant, budget));
        let has_choice =
            plant.overtaking || plant.lines > 1 || options.fix_first + 1 < plant.jobs.len();
        if !has_choice {
            budget.prove(first.cost);
        }
        timer.stop_if_proved();
        timer.charge(0);
        if budget.exhausted() {
            return Ok(());
        }
        let Options { simd, seed, memory, .. } = *options;
        let shop = shops::Run { plant, budget, team, simd, seed, memory: memory / 2 };
        if options.fix_first == 0 && plant.running.is_none() && shops::search(shop, &mut timer)? {
            return Ok(());
        }
        let loads = Loads::new(plant, first.end());
        let run = Run {
            plant,
            budget,
            team,
            turn: &first.list,
            fixed: options.fix_first,
            has_start: options.start.is_some(),
            energy: Energy::new(plant, &loads, first.cost),
            prices: loads.prices(plant, &loads.usual_emphasis()),
            loads,
            memory: memory / 2,
            simd,
        };
        team.lead(|| strategy::search(&run, &mut timer, first, seed));
        Ok(())
    }
}
