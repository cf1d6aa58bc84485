//! The bounds of plants, for a sum on a line. Each resource is a stage, a buffer too.

use std::sync::Arc;

use super::lower_bound;
use crate::line::run::Run;
use crate::line::{Instance, NEVER_DUE, NO_FAMILY, Objective, Timer, Timetable};
use crate::plant::bounds::prover::{Guide, Prover};
use crate::plant::model::{self, Changeovers, FAR, Family, Machine, Piece};
use crate::plant::{Description, Plant, Tick};

/// Larger tables of changeovers are not copied. The bounds hold without them.
const MAX_CHANGEOVERS: usize = 1_000_000;
/// Longer lines would take too long to copy.
const MAX_OPERATIONS: usize = 100_000;
const MOST_TRIAL_WORK: f64 = 6e8;

pub struct AsPlant {
    plant: Plant,
    prover: Prover,
    /// A bound on it, which settles ties of the value.
    makespan: u64,
    /// Its bound rises by leaps, so it is not judged on fewer steps.
    pub trial_work: f64,
}

impl AsPlant {
    /// In steps. It is enough for a few orders that clash.
    pub const USEFUL_WORK: f64 = 5e6;

    /// With the methods that are of use within so many steps.
    pub fn new(Run { instance, budget, .. }: Run, steps: f64, memory: usize) -> Option<Self> {
        (instance.objective().is_sum() && instance.times().len() <= MAX_OPERATIONS).then_some(())?;
        let (plant, start) = (description(instance).plant().ok()?, Timetable::of(instance, &[]));
        let free = |(index, machine): (usize, &Machine)| {
            (1..=machine.stations).rev().map(|back| start.leaves(back)[index] as Tick).collect()
        };
        let free = plant.machines.iter().enumerate().map(free).collect();
        let prover = Prover::new(&plant, free, budget.best()?.cost.makespan as Tick, steps, memory);
        let trial_work = MOST_TRIAL_WORK.min(steps / 4.0);
        prover.has_methods().then_some(Self {
            trial_work,
            plant,
            prover,
            makespan: lower_bound(instance).makespan,
        })
    }

    /// Returns whether more time would help.
    pub fn work_until(&mut self, run: Run, deadline: f64, timer: &mut Timer) -> bool {
        let Run { instance, budget, team, .. } = run;
        let Some(best) = budget.best() else { return true };
        let guide = Guide { value: best.cost.value, sequence: &best.sequence };
        let prove = |value| {
            let old = budget.bound();
            budget.prove(instance.objective().bound(value, self.makespan));
            old.value.max(value)
        };
        self.prover.work_until((&self.plant, team, &guide), (deadline, false), timer, prove)
    }

    pub fn bound(&self) -> u64 {
        self.prover.bound()
    }
}

fn description(instance: &Instance) -> Description {
    let (jobs, resources, families) =
        (instance.all_jobs(), instance.resources(), instance.families());
    let changing = (0..resources.len()).filter(|&index| instance.changes_at(index)).count();
    let family = |id| if id == NO_FAMILY { Family::NONE } else { Family { id, group: id } };
    let table = |index: usize| {
        let time = |from: usize, to: usize| instance.changeover(index, from as _, to as _) as Tick;
        let between = (0..families * families).map(|pair| time(pair / families, pair % families));
        let within: Vec<_> = (0..families).map(|one| time(one, one)).collect();
        Arc::new(Changeovers::new(between.collect(), &within))
    };
    let fits = changing * families * families <= MAX_CHANGEOVERS;
    let machine = |index: usize| Machine {
        stations: resources[index].places,
        changeovers: (fits && instance.changes_at(index)).then(|| table(index)),
        set_up_for: family(instance.before().set_ups[index]),
        ..Machine::plain(index, 0)
    };
    let piece = |&job| {
        let terms = instance.terms(job);
        Piece {
            family: family(terms.family),
            release: terms.release as Tick,
            due: (terms.due != NEVER_DUE).then(|| terms.due.min(FAR as u64) as Tick),
            deadline: None,
            weight: terms.weight,
            order: job,
        }
    };
    Description {
        machines: (0..resources.len()).map(machine).collect(),
        jobs: jobs.iter().map(piece).collect(),
        times: instance.times().iter().map(|&time| time as Tick).collect(),
        overtaking: false,
        together: false,
        buffers: resources[..resources.len() - 1]
            .iter()
            .map(|one| one.blocks.then_some(0))
            .collect(),
        min_wait: Vec::new(),
        max_wait: Vec::new(),
        objective: match instance.objective() {
            Objective::Flowtime => model::Objective::Flowtime,
            _ => model::Objective::Tardiness,
        },
        measure: None,
        horizon: FAR,
        running: None,
    }
}
