//! Branch and bound over the first jobs of a sequence, after Ronconi (2005).
//!
//! The tree is searched depth first in passes, each for a makespan below a higher threshold. A
//! pass that finds none proves its threshold, so the bound rises even if the search is cut short.

mod pairs;
mod seen;
mod subsets;

use pairs::Pairs;
use seen::Seen;
use subsets::Subsets;

use crate::budget::Budget;
use crate::line::recurrence::{advance, join};
use crate::line::{Instance, Job, Solution, Time};
use crate::timer::Timer;

/// A bit for each job.
type Set = u128;
pub const MAX_JOBS: usize = Set::BITS as usize;

pub use subsets::work as table_work;

/// Raises the budget's bound until it meets the best makespan, or until `deadline`.
pub fn prove(
    instance: &Instance,
    budget: &Budget,
    memory: usize,
    deadline: f64,
    timer: &mut Timer,
) {
    let jobs = instance.jobs();
    assert!(jobs <= MAX_JOBS);
    let affordable = timer.seconds(table_work(instance)) < (deadline - timer.now()) / 2.0;
    let subsets = affordable.then(|| Subsets::new(instance, memory - memory / 4, timer)).flatten();
    let spare_memory = memory - subsets.as_ref().map_or(0, Subsets::bytes);
    let mut twin_before = vec![0; jobs];
    for twins in instance.twins().iter().flat_map(|group| group.windows(2)) {
        twin_before[twins[1] as usize] = 1 << twins[0];
    }
    let mut tree = Tree {
        instance,
        budget,
        timer,
        deadline,
        pairs: Pairs::new(instance),
        seen: Seen::new(0, instance.machines(), 0),
        subsets,
        twin_before,
        heads: instance.ready().repeat(jobs + 1),
        sequence: Vec::new(),
        threshold: 0,
        least_cut: 0,
        nodes: 0,
    };
    let (mut step, mut nodes_before) = (1 + (budget.makespan() - budget.bound()) / 16, 0);
    while !budget.is_optimal() {
        tree.threshold = budget.bound().saturating_add(step);
        (tree.least_cut, tree.nodes) = (Time::MAX, 0);
        // Without the table, one pass can be any number of times as long as the last.
        let nodes = if tree.subsets.is_some() { 8 * nodes_before + 4096 } else { u64::MAX };
        // Half, as the last pass's table is still there while this one is made.
        tree.seen = Seen::new(nodes, instance.machines(), spare_memory / 2);
        if tree.branch(Set::MAX >> (MAX_JOBS - jobs)).is_err() {
            return;
        }
        budget.prove(tree.least_cut.min(budget.makespan()));
        tree.timer.stop_if_optimal();
        // Passes that grow about fourfold waste little on repeating the ones before.
        if tree.nodes > 8 * nodes_before && nodes_before > 1000 {
            step = step.div_ceil(2);
        } else if tree.nodes < 2 * nodes_before {
            step += step / 2 + 1;
        }
        nodes_before = tree.nodes;
    }
}

fn members(mut set: Set) -> impl Iterator<Item = Job> {
    std::iter::from_fn(move || {
        let job = (set != 0).then_some(set.trailing_zeros());
        set &= set.wrapping_sub(1);
        job
    })
}

struct OutOfTime;

struct Tree<'a, 'b> {
    instance: &'a Instance,
    budget: &'a Budget,
    timer: &'a mut Timer<'b>,
    deadline: f64,
    pairs: Pairs,
    subsets: Option<Subsets>,
    seen: Seen,
    /// Of equal jobs, each waits for the one before it.
    twin_before: Vec<Set>,
    /// A row for each length of `sequence`.
    heads: Vec<Time>,
    sequence: Vec<Job>,
    threshold: Time,
    /// The least bound of the branches that this pass has cut.
    least_cut: Time,
    nodes: u64,
}

impl Tree<'_, '_> {
    /// Searches the orders of the jobs in `left` after `sequence`.
    fn branch(&mut self, left: Set) -> Result<(), OutOfTime> {
        const NODES_PER_CHECK: u64 = 64;
        let (instance, machines) = (self.instance, self.instance.machines());
        self.nodes += 1;
        if self.nodes.is_multiple_of(NODES_PER_CHECK) {
            self.timer.charge(NODES_PER_CHECK * (4 * instance.jobs() * (machines + 10)) as u64);
            if !self.timer.before(self.deadline) {
                return Err(OutOfTime);
            }
        }
        let row = self.sequence.len() * machines;
        let head = &self.heads[row..][..machines];
        if left == 0 {
            let makespan = join(head, instance.drain());
            self.timer.offer(&Solution { makespan, sequence: self.sequence.clone() });
            return Ok(());
        }
        if self.seen.dominates(left, head) {
            return Ok(());
        }
        let mut children: Vec<_> = match &self.subsets {
            Some(subsets) => subsets.bounds(left, head).zip(members(left)).collect(),
            None => {
                let bound = self.pairs.bound(left, head);
                members(left).map(|job| (bound, job)).collect()
            }
        };
        children.retain(|&(_, job)| left & self.twin_before[job as usize] == 0);
        children.sort_unstable();
        for (bound, job) in children {
            if bound >= self.threshold.min(self.budget.makespan()) {
                self.least_cut = self.least_cut.min(bound);
                break;
            }
            self.heads.copy_within(row..row + machines, row + machines);
            advance(&mut self.heads[row + machines..][..machines], instance.job(job));
            self.sequence.push(job);
            self.branch(left & !(1 << job))?;
            self.sequence.pop();
        }
        Ok(())
    }
}
