//! The bounds that prune the tree: from a table of subsets where that is affordable.

use super::pairs::Pairs;
use super::subsets::Subsets;
use super::tails::{self, Tails};
use super::{Set, members};
use crate::line::bounds::ResourceBounds;
use crate::line::bounds::walks::WalkTails;
use crate::line::run::Run;
use crate::line::{Cost, Instance, Job, Objective, Timer, Timetable};

pub enum Bounds<'a> {
    /// These three are for a plain line.
    Subsets(Subsets),
    Pairs(Pairs),
    Walks(WalkTails<'a>),
    Resources(ResourceBounds<'a>, Option<Tails>),
}

impl<'a> Bounds<'a> {
    pub fn new(run: Run<'a>, memory: usize, deadline: f64, timer: &mut Timer) -> Self {
        let (Run { instance, team, .. }, left) = (run, deadline - timer.now());
        if instance.is_plain() {
            let affordable = timer.seconds(super::work(instance, team.size())) < left;
            let subsets = affordable.then(|| Subsets::new(instance, memory, team, timer)).flatten();
            return subsets.map_or_else(|| Self::Pairs(Pairs::new(instance)), Self::Subsets);
        }
        // For tardiness the makespan only breaks ties, which are common only if nothing is late.
        let share = match instance.objective() {
            Objective::Makespan => 0.5,
            Objective::Tardiness => 0.1,
            Objective::Flowtime => 0.0,
        };
        let affordable = timer.seconds(tails::work(instance)) < share * left.min(timer.end());
        let tails = affordable.then(|| Tails::new(instance, memory, timer)).flatten();
        Self::Resources(ResourceBounds::new(instance), tails)
    }

    pub fn bytes(&self) -> usize {
        match self {
            Self::Subsets(subsets) => subsets.bytes(),
            Self::Walks(tails) => tails.bytes(),
            Self::Resources(_, Some(tails)) => tails.bytes(),
            _ => 0,
        }
    }

    /// Each job of `left`, after a bound on the sequences that go on with it. Any bound from
    /// `limit` up will do.
    pub fn children(
        &mut self,
        instance: &Instance,
        timetable: &Timetable,
        left: Set,
        limit: Cost,
    ) -> Vec<(Cost, Job)> {
        let bound = match self {
            Self::Subsets(subsets) => {
                let bounds = subsets.bounds(left, timetable.leaves(1));
                return bounds.map(Cost::of_makespan).zip(members(left)).collect();
            }
            Self::Walks(tails) => {
                let bounds = tails.bounds(timetable, members(left), limit.value);
                return bounds.map(Cost::of_makespan).zip(members(left)).collect();
            }
            Self::Pairs(pairs) => Cost::of_makespan(pairs.bound(left, timetable.leaves(1))),
            Self::Resources(resources, tails) => {
                let (sum, makespan) =
                    resources.after(timetable, &members(left).collect::<Vec<_>>());
                let bound = |other: u64| instance.objective().bound(sum, makespan.max(other));
                if let Some(tails) = tails {
                    return tails
                        .bounds(instance, timetable, left)
                        .map(bound)
                        .zip(members(left))
                        .collect();
                }
                bound(0)
            }
        };
        members(left).map(|job| (bound, job)).collect()
    }

    /// In steps.
    pub fn node_work(&self, instance: &Instance) -> u64 {
        let (jobs, machines) = (instance.jobs(), instance.machines());
        match self {
            Self::Resources(..) => (jobs * (5 * machines + instance.places() + 24)) as u64,
            _ => (4 * jobs * (machines + 10)) as u64,
        }
    }
}
