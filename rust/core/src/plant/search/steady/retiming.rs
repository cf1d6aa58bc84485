//! From machines and turns to times.

use super::layout::Layout;
use crate::Job;
use crate::plant::model::{Cost, Plan, Plant};
use crate::plant::placing::{Floor, Listing};
use crate::plant::search::turns::{KEYS_PER_TICK, Timing};

const STEPS_PER_CELL: u64 = 20;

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
                floor.steps += STEPS_PER_CELL * layout.0.len() as u64;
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

    /// Gives the last layout, which had a cost, the keys of its plan. No two on a machine are equal.
    pub fn rekey(&self, layout: &mut Layout) {
        let stages = self.plant.stages;
        match &self.way {
            Way::Turns(timing) => {
                for (node, times) in timing.nodes.iter().zip(&timing.times) {
                    let cell = node.job as usize * stages + node.stage as usize;
                    layout.0[cell].key = times.start * KEYS_PER_TICK;
                }
            }
            Way::Conveyor(_, listing) => layout.follow(&listing.list, stages),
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
