//! Plans that stay near an old one.

mod fewest;
mod layout;
mod old;
mod repair;
mod retiming;

pub use fewest::Aim;
use layout::{Layout, open_cells};
use old::Old;
use retiming::Retiming;

use crate::Job;
use crate::plant::model::{Machine, NONE, Operation, Plan, Plant, Tick};
use crate::plant::placing::{Listing, Obstacle};

/// The plan that a search starts from. Its times need not hold any more.
#[derive(Clone, Default)]
pub struct Outline {
    /// All the jobs, of which so many enter first.
    pub sequence: Vec<Job>,
    pub fixed: usize,
    /// By job and stage, or empty. A new job's machines are `NONE`.
    pub machines: Vec<u32>,
    pub starts: Vec<Tick>,
}

/// What a search begins with.
#[derive(Clone)]
pub struct Opening {
    pub listing: Listing,
    /// So many of its jobs keep their places.
    pub fixed: usize,
    /// The old plan, brought up to today.
    pub repaired: Option<Plan>,
}

impl Outline {
    fn old(&self, plant: &Plant) -> Old {
        let starts = self.machines.iter().copied().zip(self.starts.iter().copied());
        let mut old = Old::new(plant, Layout::new(plant, &self.sequence, starts));
        // A pin that the old plan doesn't have is the planner's own move.
        for &(job, stage, start) in plant.running.iter().flat_map(|running| &running.given.starts) {
            old.is_free[job as usize] |= self.starts[job as usize * plant.stages + stage] != start;
        }
        old
    }

    /// A job that can get through an empty plant at all can do so within `margin`.
    pub fn open(&self, plant: &mut Plant, margin: Tick) -> Result<Opening, (Job, Obstacle)> {
        let listing = Listing::first(plant, &self.sequence, self.fixed, &self.machines, margin)?;
        if self.machines.is_empty() && plant.running.is_none() {
            return Ok(Opening { listing, fixed: self.fixed, repaired: None });
        }
        let (listed, mut retiming) =
            (listing.plan(plant), Retiming::new(plant, &listing, self.fixed));
        let mut old = match self.machines.is_empty() {
            true => Old::new(plant, Layout::of(plant, &listed)),
            false => self.old(plant),
        };
        let repaired = repair::repaired(&mut retiming, &mut old, &listed);
        let (Some(settled), Some(running)) =
            (settled(&mut retiming, &repaired), &mut plant.running)
        else {
            return Ok(Opening { listing, fixed: self.fixed, repaired: Some(repaired) });
        };
        running.settled = settled;
        let is_settled = |job: &Job| plant.is_settled(*job as usize);
        let (mut list, rest): (Vec<Job>, Vec<Job>) =
            repaired.sequence.iter().copied().partition(is_settled);
        let fixed = list.len();
        list.extend(rest);
        let machines: Vec<u32> = repaired.operations.iter().map(|one| one.machine).collect();
        let listing = Listing::first(plant, &list, fixed, &machines, margin)?;
        Ok(Opening { listing, fixed, repaired: Some(repaired) })
    }
}

/// With overtaking and a freeze: the operations of the jobs that the freeze has to do with, when
/// they have their turns in the plan and all others follow.
fn settled(retiming: &mut Retiming, plan: &Plan) -> Option<Vec<Operation>> {
    let (plant, jobs) = (retiming.plant, retiming.plant.jobs.len());
    let given = &plant.running.as_ref()?.given;
    if !plant.overtaking || given.frozen.iter().all(Vec::is_empty) {
        return None;
    }
    let last_start = |(frozen, machine): (&Vec<Job>, &Machine)| {
        let start = |&job: &Job| plan.operations[job as usize * plant.stages + machine.stage].start;
        frozen.iter().map(start).max()
    };
    let thaws: Vec<_> = given.frozen.iter().zip(&plant.machines).map(last_start).collect();
    let is_early = |one: Operation| Some(one.start) <= thaws[one.machine as usize];
    let is_touched = |job| {
        plant.hold(job).is_some()
            || open_cells(plant, job).any(|cell| is_early(plan.operations[cell]))
    };
    let mut is_settled: Vec<bool> = (0..jobs).map(is_touched).collect();
    let pieces = plant.by_order.windows(2).map(|pair| (pair[0] as usize, pair[1] as usize));
    let pieces =
        pieces.filter(|&(a, b)| plant.together && plant.jobs[a].order == plant.jobs[b].order);
    let mut needs: Vec<_> = pieces.flat_map(|(a, b)| [(a, b), (b, a)]).collect();
    needs.extend(given.precedences.iter().map(|one| (one.second as usize, one.first as usize)));
    while let Some(&(_, job)) = needs.iter().find(|&&(a, b)| is_settled[a] && !is_settled[b]) {
        is_settled[job] = true;
    }
    let mut layout = Layout::of(plant, plan);
    let span = layout.0.iter().map(|place| place.key).max()? + 1;
    for cell in (0..jobs).filter(|&job| !is_settled[job]).flat_map(|job| open_cells(plant, job)) {
        layout.0[cell].key += span;
    }
    if retiming.cost(&layout, false).is_none() {
        return Some(plan.operations.clone());
    }
    let mut operations = retiming.plan().operations;
    for (own, _) in operations.chunks_mut(plant.stages).zip(is_settled).filter(|(_, is)| !is) {
        own.iter_mut().for_each(|operation| operation.machine = NONE);
    }
    Some(operations)
}
