//! What no plan can beat. Each part of the cost has its own bound, which holds for every plan,
//! with breaches or without. Waiting on purpose is allowed for, and so is a chain of changeovers
//! that is quicker than the direct one.

mod capacity;
mod changeovers;
mod sums;

use capacity::{Load, Stage};

use super::Budget;
use super::model::{Cost, FAR, Objective, Plant, Tick};
use super::placing::Alone;

/// Each job with the plant to itself, in measured time.
struct Lone {
    /// By job and stage: the earliest start, and the least time from the finish to its end.
    heads: Vec<Tick>,
    tails: Vec<Tick>,
    /// By job, on the clock.
    leaves: Vec<Tick>,
}

impl Lone {
    fn new(plant: &Plant) -> Self {
        let (jobs, stages) = (plant.jobs.len(), plant.stages);
        let mut lone = Self {
            heads: vec![FAR; jobs * stages],
            tails: vec![FAR; jobs * stages],
            leaves: vec![FAR; jobs],
        };
        let detours = changeovers::detours(plant);
        for (job, facts) in plant.jobs.iter().enumerate() {
            for &line in &facts.lines {
                lone.pass(plant, job, line as usize, &detours);
            }
        }
        lone
    }

    fn pass(&mut self, plant: &Plant, job: usize, line: usize, detours: &[Tick]) {
        let (facts, route) = (&plant.jobs[job], plant.route(job));
        let is_limited = plant.horizon < FAR / 8 && route.iter().any(|visit| visit.max_wait < FAR);
        let mut alone = is_limited.then(|| Alone::new(plant, job, line));
        let mut ready = facts.release;
        for (at, visit) in route.iter().enumerate() {
            // Past the horizon, nothing is known.
            let earliest = alone.as_mut().map(|alone| alone.earliest(at, ready));
            ready = earliest.filter(|&start| start < FAR).unwrap_or(ready);
            let (mut start, mut finish) = (FAR, FAR);
            for (index, time) in plant.options(job, line, visit.stage) {
                let machine = &plant.machines[index];
                let direct =
                    if time > 0 { machine.changeover(machine.set_up_for, facts.family) } else { 0 };
                let set_up = machine.changed_over(0, direct).min(detours[index]);
                let run = machine.run(ready.max(set_up), time);
                (start, finish) = (start.min(run.0), finish.min(run.1));
            }
            let head = &mut self.heads[job * plant.stages + visit.stage];
            *head = plant.measured(start.min(plant.horizon)).min(*head);
            ready = finish + visit.min_wait;
        }
        self.leaves[job] = self.leaves[job].min(ready.min(plant.horizon));
        let mut tail = 0;
        for visit in route.iter().rev() {
            // A wait may fall in time that doesn't count.
            tail += if plant.measure.is_none() { visit.min_wait } else { 0 };
            let least = &mut self.tails[job * plant.stages + visit.stage];
            *least = tail.min(*least);
            tail += plant.options(job, line, visit.stage).map(|(_, time)| time).min().unwrap_or(0);
        }
    }
}

/// A tie that isn't worth a search has no bound, but the greatest number. The stages that are left
/// when the budget ends go without.
pub fn lower_bound(plant: &Plant, budget: &Budget) -> Cost {
    let lone = Lone::new(plant);
    let mut bound = plant.cost(changeovers::forbidden(plant), |job| lone.leaves[job]);
    let (breaches_alone, mut misses_deadline) = (bound.breaches, false);
    let has_deadlines = plant.jobs.iter().any(|job| job.deadline < FAR);
    for index in (0..plant.stages).take_while(|_| !budget.exhausted()) {
        for stage in Stage::views(plant, &lone, index) {
            bound.makespan = bound.makespan.max(stage.makespan() as u64);
            let orders = || Load::merged(plant, &stage.loads);
            match plant.objective {
                Objective::Makespan => bound.value = bound.makespan,
                Objective::Flowtime | Objective::Tardiness => {
                    let sum = match plant.together {
                        true => sums::charges(plant, &lone, &stage, &orders()),
                        false => sums::charges(plant, &lone, &stage, &stage.loads),
                    };
                    bound.value = bound.value.max(sum);
                }
                Objective::LateOrders => {
                    bound.value =
                        bound.value.max(sums::late_orders(plant, &lone, &stage, &orders()));
                }
            }
            misses_deadline |= has_deadlines && sums::misses_a_deadline(plant, &stage);
        }
    }
    if misses_deadline && bound.overrun == 0 {
        (bound.breaches, bound.overrun) = (breaches_alone + 1, 1);
    }
    if plant.objective == Objective::Flowtime {
        bound.makespan = u64::MAX;
    }
    bound
}
