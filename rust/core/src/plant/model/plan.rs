//! A table of operations.

use std::collections::HashSet;

use super::{Cost, NEVER, NONE, Plant, Tick};
use crate::Job;
use crate::runtime::budget::Ranked;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Operation {
    /// It is `NONE` at a stage that the job skips.
    pub machine: u32,
    pub start: Tick,
    pub finish: Tick,
    pub departure: Tick,
}

impl Operation {
    pub const SKIPPED: Self = Self { machine: NONE, start: 0, finish: 0, departure: 0 };
}

#[derive(Clone, Debug)]
pub struct Plan {
    /// The jobs, as they enter the plant.
    pub sequence: Vec<Job>,
    /// By job and stage.
    pub operations: Vec<Operation>,
    pub cost: Cost,
}

impl Ranked for Plan {
    type Cost = Cost;

    fn cost(&self) -> Cost {
        self.cost
    }
}

impl Plan {
    /// The operations obey the rules. `turn` has every job, and settles who of those that enter
    /// at once is first.
    pub fn new(plant: &Plant, operations: Vec<Operation>, mut turn: Vec<Job>) -> Self {
        turn.sort_by_key(|&job| operations[plant.first_operation(job as usize)].start);
        let (breaches, missed) = breaches_of(plant, &operations, &turn);
        let mut cost = plant.cost(breaches, |job| operations[plant.last_operation(job)].departure);
        cost.overrun = cost.overrun.saturating_add(missed);
        Self { sequence: turn, operations, cost }
    }

    /// When the last job leaves, on the clock.
    pub fn end(&self) -> Tick {
        self.operations.iter().map(|operation| operation.departure).max().unwrap_or(0)
    }
}

/// All but the missed deadlines, and by how much the limits on starts are missed. `sequence` has
/// every job, as they enter.
pub fn breaches_of(plant: &Plant, operations: &[Operation], sequence: &[Job]) -> (u64, u64) {
    if !plant.forbids && plant.running.is_none() {
        return (0, 0);
    }
    let mut places = vec![0; sequence.len()];
    sequence.iter().enumerate().for_each(|(place, &job)| places[job as usize] = place);
    let (mut breaches, missed) = plant.misses(|job, stage| {
        let operation = operations[job * plant.stages + stage];
        (operation.machine, operation.start, places[job])
    });
    let mut jobs = sequence.to_vec();
    for stage in 0..plant.stages {
        let of = |job: Job| operations[job as usize * plant.stages + stage];
        jobs.sort_by_key(|&job| of(job).start);
        let turns = jobs.iter().map(|&job| (job as usize, of(job).machine as usize));
        let turns = turns.filter(|&(_, machine)| machine != NONE as usize);
        breaches += forbidden(plant, turns.clone());
        // On a conveyor, an order that is parted is so on every machine.
        if plant.together && (plant.overtaking || stage == 0) {
            breaches += partings(plant, turns);
        }
    }
    (breaches, missed)
}

/// `turns` has jobs with their machines.
fn forbidden(plant: &Plant, turns: impl Iterator<Item = (usize, usize)>) -> u64 {
    let mut set_up: Vec<_> = plant.machines.iter().map(|machine| machine.set_up_for).collect();
    let is_forbidden = |&(job, machine): &(usize, usize)| {
        let family = plant.jobs[job].family;
        let before = std::mem::replace(&mut set_up[machine], family);
        plant.machines[machine].changeover(before, family) == NEVER
    };
    turns.filter(|&(job, machine)| plant.time(job, machine) > 0).filter(is_forbidden).count() as u64
}

fn partings(plant: &Plant, turns: impl Iterator<Item = (usize, usize)>) -> u64 {
    let Some(running) = &plant.running else { return 0 };
    let mut visited: HashSet<_> = running.given.visited.iter().copied().collect();
    let (mut lasts, mut count) = (running.given.last_orders.clone(), 0);
    for (job, machine) in turns {
        let is_past = plant.is_past(job, plant.machines[machine].stage);
        if !(is_past && plant.overtaking) {
            let order = plant.jobs[job].order;
            let is_other = std::mem::replace(&mut lasts[machine], order) != order;
            count += u64::from(!visited.insert((order, machine)) && is_other && !is_past);
        }
    }
    count * running.rule_weight as u64
}
