//! The bounds that prune the tree: from a table of subsets where that is affordable.

use super::pairs::Pairs;
use super::subsets::Subsets;
use super::tails::{self, Tails};
use super::{Set, members};
use crate::line::bounds::ResourceBounds;
use crate::line::bounds::walks::{Guide, Part, WalkTails};
use crate::line::run::Run;
use crate::line::{Cost, Instance, Job, Objective, Timer, Timetable};

/// The tables, which all threads share.
pub enum Bounds {
    /// These three are for a plain line.
    Subsets(Subsets),
    Pairs,
    /// For the line, and then for its mirror image if the tree is to be searched in halves.
    Walks(Vec<WalkTails>),
    Resources(Option<Tails>),
}

/// One thread's use of them.
pub enum Pruner<'a> {
    Subsets(&'a Subsets),
    Pairs(Pairs),
    Walks(Box<Guide<'a>>),
    Resources(ResourceBounds<'a>, Option<&'a Tails>),
}

impl Bounds {
    pub fn new(run: Run, memory: usize, deadline: f64, timer: &mut Timer) -> Self {
        let (Run { instance, team, .. }, left) = (run, deadline - timer.now());
        if instance.is_plain() {
            let affordable = timer.seconds(super::work(instance, team.size())) < left;
            let subsets = affordable.then(|| Subsets::new(instance, memory, team, timer)).flatten();
            return subsets.map_or(Self::Pairs, Self::Subsets);
        }
        // For tardiness the makespan only breaks ties, which are common only if nothing is late.
        let share = match instance.objective() {
            Objective::Makespan => 0.5,
            Objective::Tardiness => 0.1,
            Objective::Flowtime => 0.0,
        };
        let affordable = timer.seconds(tails::work(instance)) < share * left.min(timer.end());
        let tails = affordable.then(|| Tails::new(instance, memory, timer)).flatten();
        Self::Resources(tails)
    }

    pub fn bytes(&self) -> usize {
        match self {
            Self::Subsets(subsets) => subsets.bytes(),
            Self::Walks(tails) => tails.iter().map(WalkTails::bytes).sum(),
            Self::Resources(Some(tails)) => tails.bytes(),
            _ => 0,
        }
    }

    pub(super) fn pruner<'a>(&'a self, instance: &'a Instance, part: Part) -> Pruner<'a> {
        match self {
            Self::Subsets(subsets) => Pruner::Subsets(subsets),
            Self::Pairs => Pruner::Pairs(Pairs::new(instance)),
            Self::Walks(tails) => Pruner::Walks(Box::new(Guide::new(tails, part))),
            Self::Resources(tails) => {
                Pruner::Resources(ResourceBounds::new(instance), tails.as_ref())
            }
        }
    }

    /// In steps.
    pub fn node_work(&self, instance: &Instance) -> u64 {
        let (jobs, machines) = (instance.jobs(), instance.machines());
        match self {
            Self::Resources(..) => (jobs * (5 * machines + instance.places() + 24)) as u64,
            Self::Walks(_) => 400 + 20 * machines as u64,
            _ => (4 * jobs * (machines + 10)) as u64,
        }
    }
}

impl Pruner<'_> {
    /// Returns whether the sequence needs to be searched. The last call for a shorter one was for
    /// this one without its last job.
    #[inline(always)]
    pub fn enter(&mut self, timetable: &Timetable, left: Set) -> bool {
        match self {
            Self::Walks(guide) => guide.enter(timetable, left),
            _ => true,
        }
    }

    /// Whether the search after the sequence that was entered last stands for that after any worse.
    pub fn may_dominate(&self, length: usize) -> bool {
        match self {
            Self::Walks(guide) => guide.may_dominate(length),
            _ => true,
        }
    }

    /// Visits each job of `left`, with a bound on the sequences that go on with it. Walks leave out
    /// those that can't cost less than `limit`.
    #[inline(always)]
    pub fn children(
        &mut self,
        instance: &Instance,
        timetable: &Timetable,
        left: Set,
        limit: Cost,
        mut visit: impl FnMut(Cost, Job),
    ) {
        let mut of_makespan = |bound, job| visit(Cost::of_makespan(bound), job);
        match self {
            Self::Subsets(subsets) => {
                let bounds = subsets.bounds(left, timetable.leaves(1));
                bounds.zip(members(left)).for_each(|(bound, job)| of_makespan(bound, job));
            }
            Self::Walks(guide) => guide.children(
                timetable.sequence().len(),
                left,
                limit.value.saturating_sub(1),
                of_makespan,
            ),
            Self::Pairs(pairs) => {
                let bound = pairs.bound(left, timetable.leaves(1));
                members(left).for_each(|job| of_makespan(bound, job));
            }
            Self::Resources(resources, tails) => {
                let (sum, makespan) =
                    resources.after(timetable, &members(left).collect::<Vec<_>>());
                let mut by_tails = tails.map(|tails| tails.bounds(instance, timetable, left));
                for job in members(left) {
                    let other = by_tails.as_mut().and_then(Iterator::next).unwrap_or(0);
                    visit(instance.objective().bound(sum, makespan.max(other)), job);
                }
            }
        }
    }
}
