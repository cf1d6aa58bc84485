//! A plan as its machines and turns alone.

use crate::Job;
use crate::plant::model::{Cost, NONE, Plan, Plant, Tick, UNABLE, Visit};
use crate::plant::placing::{Floor, Listing};
use crate::plant::search::turns::{KEYS_PER_TICK, Timing};

const STEPS_PER_CELL: u64 = 10;

/// An operation's machine, which may be `NONE`, and a key that gives its turn there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place {
    pub machine: u32,
    pub key: Tick,
}

/// By job and stage.
#[derive(Clone)]
pub struct Layout(pub Vec<Place>);

/// The visits that have not begun.
pub fn open_visits(plant: &Plant, job: usize) -> impl Iterator<Item = &Visit> + Clone {
    plant.route(job).iter().filter(move |visit| !plant.is_past(job, visit.stage))
}

pub fn open_cells(plant: &Plant, job: usize) -> impl Iterator<Item = usize> + Clone {
    open_visits(plant, job).map(move |visit| job * plant.stages + visit.stage)
}

impl Layout {
    /// By job and stage. Without overtaking, the sequence gives the turns.
    pub fn new(plant: &Plant, sequence: &[Job], starts: impl Iterator<Item = (u32, Tick)>) -> Self {
        let place = |(machine, start)| Place { machine, key: start * KEYS_PER_TICK };
        let mut places: Vec<_> = starts.map(place).collect();
        for (position, &job) in (0..).zip(sequence).filter(|_| !plant.overtaking) {
            let own = &mut places[job as usize * plant.stages..][..plant.stages];
            own.iter_mut().for_each(|place| place.key = position * KEYS_PER_TICK);
        }
        Self(places)
    }

    pub fn of(plant: &Plant, plan: &Plan) -> Self {
        Self::new(plant, &plan.sequence, plan.operations.iter().map(|one| (one.machine, one.start)))
    }

    /// That of the job's first operation that is still open, or else of its last.
    pub fn entry(&self, plant: &Plant, job: usize) -> Place {
        self.0[open_cells(plant, job).next().unwrap_or(plant.last_operation(job))]
    }

    /// The job goes just before another, or with an `offset` of 1 behind it. It takes that job's
    /// machines if it `joins` it, and else keeps its own, as far as it can.
    pub fn put_beside(
        &mut self,
        plant: &Plant,
        job: usize,
        other: usize,
        offset: Tick,
        joins: bool,
    ) {
        let line_of = |place: Place| plant.machines[place.machine as usize].line;
        let (own, host) = (self.entry(plant, job), self.entry(plant, other));
        let may_change = joins && plant.jobs[job].lines.contains(&(line_of(host) as u32));
        let (line, mut key) = (line_of(if may_change { host } else { own }), host.key - 2);
        for &Visit { stage, .. } in open_visits(plant, job) {
            let twin = self.0[other * plant.stages + stage];
            let twin = Some(twin).filter(|one| one.machine != NONE && !plant.is_past(other, stage));
            let place = &mut self.0[job * plant.stages + stage];
            let is_able = |&machine: &usize| {
                plant.machines[machine].line == line && plant.time(job, machine) != UNABLE
            };
            let wished = twin.filter(|_| joins).into_iter().chain([*place]);
            let machines =
                wished.map(|one| one.machine as usize).chain(plant.machines_at(line, stage));
            let machine = machines.into_iter().find(is_able).map_or(place.machine, |at| at as u32);
            key = twin.map_or(key, |twin| twin.key + offset);
            *place = Place { machine, key };
        }
    }
}

/// Works out the earliest times of layouts.
pub struct Retiming<'a> {
    pub plant: &'a Plant,
    /// A listing's list, of which so many jobs are fixed.
    pub turn: &'a [Job],
    pub fixed: usize,
    way: Way<'a>,
}

enum Way<'a> {
    Turns(Timing<'a>),
    Conveyor(Floor<'a>, Listing),
}

impl<'a> Retiming<'a> {
    pub fn new(plant: &'a Plant, first: &'a Listing, fixed: usize) -> Self {
        let way = match plant.overtaking {
            true => Way::Turns(Timing::new(plant, &first.plan(plant), &first.list[..fixed])),
            false => Way::Conveyor(Floor::new(plant), first.clone()),
        };
        Self { plant, turn: &first.list, fixed, way }
    }

    /// There is none if the turns can't be kept. With `is_stale`, the keys are not taken for times.
    pub fn cost(&mut self, layout: &Layout, is_stale: bool) -> Option<Cost> {
        let plant = self.plant;
        match &mut self.way {
            Way::Turns(timing) => {
                for node in timing.nodes.iter_mut().filter(|node| !node.is_past) {
                    let place = layout.0[node.job as usize * plant.stages + node.stage as usize];
                    (node.machine, node.key) = (place.machine, place.key);
                }
                timing.steps += STEPS_PER_CELL * layout.0.len() as u64;
                timing.is_stale = is_stale;
                timing.solve(24 + 4 * timing.nodes.len())
            }
            Way::Conveyor(floor, listing) => {
                let mut list = self.turn.to_vec();
                list[self.fixed..].sort_by_key(|&job| layout.0[job as usize * plant.stages].key);
                let wishes: Vec<u32> = layout.0.iter().map(|place| place.machine).collect();
                floor.steps += 2 * STEPS_PER_CELL * layout.0.len() as u64;
                *listing = Listing::place(floor, &list, self.fixed, &wishes).ok()?;
                let machines = listing.slots.iter().map(|slot| slot.operation.machine);
                (listing.list == list && machines.eq(wishes)).then_some(listing.cost)
            }
        }
    }

    /// That of the last layout, which had a cost.
    pub fn plan(&self) -> Plan {
        match &self.way {
            Way::Turns(timing) => timing.plan(self.turn),
            Way::Conveyor(_, listing) => listing.plan(self.plant),
        }
    }

    /// The work done so far.
    pub fn steps(&self) -> u64 {
        match &self.way {
            Way::Turns(timing) => timing.steps,
            Way::Conveyor(floor, _) => floor.steps,
        }
    }
}
