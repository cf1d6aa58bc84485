//! From a plant to the shop that it is, and from that shop's plans back to the plant's.

use super::{Run, Shop, Timetable, Turns};
use crate::plant::model::{Buffer, FAR, Machine, NONE, Objective, UNABLE};
use crate::plant::{Cost, Operation, Plan, Plant, Tick, Timer};
use crate::{Job, Time};

/// With fewer jobs, the plant's own search finds the optimum, and it can reach every plan.
const MIN_JOBS: usize = 10;

impl Shop {
    /// If the makespan of identical machines is all that the plant asks for.
    pub fn of(plant: &Plant) -> Option<Self> {
        let is_plain = |machine: &Machine| {
            machine.hours.is_none() && machine.up.is_none() && machine.changeovers.is_none()
        };
        let is_free = |job: usize| {
            let (facts, route) = (&plant.jobs[job], plant.route(job));
            let has_waits = route.iter().any(|visit| visit.min_wait > 0 || visit.max_wait < FAR);
            facts.release == 0 && facts.deadline >= FAR && !plant.is_tied(job) && !has_waits
        };
        let (jobs, gaps) = (plant.jobs.len(), &plant.buffers[..plant.stages - 1]);
        let all_are = |kind: Buffer| gaps.iter().all(|&buffer| buffer == kind);
        let fits = plant.overtaking
            && plant.lines == 1
            && plant.objective == Objective::Makespan
            && plant.measure.is_none()
            && jobs >= MIN_JOBS
            && plant.stages > 1
            && (all_are(Buffer::Blocking) || all_are(Buffer::Unlimited))
            && plant.machines.iter().all(is_plain)
            && (0..jobs).all(is_free);
        if !fits {
            return None;
        }
        let stages = || (0..plant.stages).map(|stage| plant.machines_at(0, stage));
        let mut times = Vec::with_capacity(jobs * plant.stages);
        for own in (0..jobs).flat_map(|job| stages().map(move |at| &plant.times(job)[at])) {
            let time = *own.first().filter(|&first| own.iter().all(|time| time == first))?;
            times.push(if time == UNABLE { 0 } else { time as Time });
        }
        let machines = stages().map(|machines| machines.len()).collect();
        let shop = Self { machines, times, blocks: all_are(Buffer::Blocking) };
        (!(shop.blocks && shop.has_skips())).then_some(shop)
    }
}

impl Run<'_> {
    /// The best plan so far.
    pub(super) fn best(&self, shop: &Shop) -> Option<Turns> {
        let operations = self.budget.best()?.operations;
        let mut visits: Vec<_> = operations.iter().enumerate().collect();
        visits.retain(|(_, operation)| operation.machine != NONE);
        visits.sort_by_key(|(_, operation)| operation.start);
        let mut turns = Turns::empty(shop);
        for (cell, operation) in visits {
            let (job, stage) = (cell / shop.stages(), cell % shop.stages());
            let machine = operation.machine as usize - self.plant.machines_at(0, stage).start;
            turns.0[stage][machine].push(job as Job);
        }
        Some(turns)
    }

    pub(super) fn offer(&self, shop: &Shop, timetable: &Timetable, timer: &Timer) {
        if timetable.makespan >= self.budget.cost().value {
            return;
        }
        let operation = |(cell, machine): (usize, &Option<usize>)| {
            machine.map_or(Operation::SKIPPED, |machine| Operation {
                machine: (self.plant.machines_at(0, cell % shop.stages()).start + machine) as u32,
                start: timetable.starts[cell] as Tick,
                finish: (timetable.starts[cell] + shop.times[cell]) as Tick,
                departure: timetable.departures[cell] as Tick,
            })
        };
        let operations = timetable.machines.iter().enumerate().map(operation).collect();
        timer.offer(&Plan::new(self.plant, operations, (0..shop.jobs() as Job).collect()));
    }

    /// Records that no plan ends sooner.
    pub(super) fn prove(&self, makespan: Time, timer: &Timer) {
        self.budget.prove(Cost { value: makespan, makespan, ..Cost::default() });
        timer.stop_if_proved();
    }
}
