//! A table of operations.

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
        let forbidden = if plant.forbids { forbidden(plant, &operations, &turn) } else { 0 };
        let cost = plant.cost(forbidden, |job| operations[plant.last_operation(job)].departure);
        Self { sequence: turn, operations, cost }
    }

    /// When the last job leaves, on the clock.
    pub fn end(&self) -> Tick {
        self.operations.iter().map(|operation| operation.departure).max().unwrap_or(0)
    }
}

fn forbidden(plant: &Plant, operations: &[Operation], sequence: &[Job]) -> u64 {
    let mut set_up: Vec<_> = plant.machines.iter().map(|machine| machine.set_up_for).collect();
    let (mut jobs, mut count) = (sequence.to_vec(), 0);
    for stage in 0..plant.stages {
        let of = |job: Job| operations[job as usize * plant.stages + stage];
        jobs.sort_by_key(|&job| of(job).start);
        for &job in &jobs {
            let (machine, family) = (of(job).machine as usize, plant.jobs[job as usize].family);
            if of(job).machine != NONE && plant.time(job as usize, machine) > 0 {
                let before = std::mem::replace(&mut set_up[machine], family);
                count += u64::from(plant.machines[machine].changeover(before, family) == NEVER);
            }
        }
    }
    count
}
