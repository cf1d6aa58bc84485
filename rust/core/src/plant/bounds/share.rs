//! The share of a plant's search that goes to its bound.

use super::lone;
use super::prover::{Guide, Prover};
use crate::plant::model::Objective;
use crate::plant::{Budget, Cost, Plant, Timer};
use crate::runtime::team::Team;

/// Of the time: usually, and if the caller asked for a gap.
const USUAL: f64 = 0.08;
const FOR_A_GAP: f64 = 0.4;

pub struct Share<'a> {
    plant: &'a Plant,
    budget: &'a Budget,
    team: &'a Team,
    memory: usize,
    prover: Option<Prover>,
    /// It is infinite once more time won't help.
    seconds: f64,
}

impl<'a> Share<'a> {
    pub fn new(plant: &'a Plant, budget: &'a Budget, team: &'a Team, memory: usize) -> Self {
        Self { plant, budget, team, memory, prover: None, seconds: 0.0 }
    }

    /// Works for what is left of its share of the time up to `until`. It needs a fair plan as a guide.
    pub fn take(&mut self, until: f64, timer: &mut Timer) {
        let Self { plant, budget, team, memory, .. } = *self;
        let (started, share) = (timer.now(), if budget.has_gap() { FOR_A_GAP } else { USUAL });
        let deadline = until.min(started + share * until - self.seconds);
        let Some(best) = timer.before(deadline).then(|| budget.best()).flatten() else { return };
        let guide = Guide { value: best.cost.value, sequence: &best.sequence };
        let steps = share * timer.end() * team.size() as f64 / timer.seconds(1.0);
        let new = || Prover::new(plant, lone::free(plant), best.end(), steps, memory);
        let prove = |value: u64| {
            // Each part of the bound holds on its own.
            let old = budget.bound();
            let makespan =
                if plant.objective == Objective::Makespan { value } else { old.makespan };
            budget.prove(Cost { value, makespan, ..old });
            old.value.max(value)
        };
        let (prover, terms) = (self.prover.get_or_insert_with(new), (deadline, !budget.has_gap()));
        self.seconds += match prover.work_until((plant, team, &guide), terms, timer, prove) {
            true => timer.now() - started,
            false => f64::INFINITY,
        };
    }
}
