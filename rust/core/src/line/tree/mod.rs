//! Branch and bound over the first jobs of a sequence, after Ronconi (2005).
//!
//! The tree is searched depth first in passes, each for a value below a higher threshold. A
//! pass that finds none proves its threshold, so the bound rises even if the search is cut short.

mod pairs;
mod pruning;
mod seen;
mod subsets;
mod tails;

pub use pruning::Bounds;
use seen::Seen;

use crate::line::{Budget, Cost, Instance, Job, Solution, Timer, Timetable};

/// A bit for each job.
type Set = u128;
pub const MAX_JOBS: usize = Set::BITS as usize;

/// The least work that a proof is likely to take, in the steps of one of these threads.
pub fn work(instance: &Instance, threads: usize) -> f64 {
    match instance.is_plain() {
        true => subsets::work(instance) / threads as f64,
        // Their bounds are weaker.
        false => 3.0 * subsets::work(instance),
    }
}

/// Whether the best bounds for few jobs fit in `memory`. Other lines than the plain can do without.
pub fn table_fits(instance: &Instance, memory: usize) -> bool {
    !instance.is_plain() || subsets::fits(instance, memory)
}

/// Raises the budget's bound until it meets the best cost, or until `deadline`.
pub fn prove(
    instance: &Instance,
    budget: &Budget,
    bounds: Bounds,
    memory: usize,
    deadline: f64,
    timer: &mut Timer,
) {
    let jobs = instance.jobs();
    assert!(jobs <= MAX_JOBS);
    let spare_memory = memory.saturating_sub(bounds.bytes());
    // Only with that table is a pass never many times as long as the last.
    let has_table = matches!(bounds, Bounds::Subsets(_));
    let most_nodes = (deadline - timer.now()) / timer.seconds(bounds.node_work(instance) as f64);
    let mut twin_before = vec![0; jobs];
    for twins in instance.twins().iter().flat_map(|group| group.windows(2)) {
        twin_before[twins[1] as usize] = 1 << twins[0];
    }
    let mut tree = Tree {
        instance,
        timer,
        deadline,
        bounds,
        seen: Seen::new(0, instance, 0),
        twin_before,
        timetable: Timetable::of(instance, &[]),
        best: budget.cost(),
        threshold: Cost::MAX,
        least_cut: Cost::MAX,
        nodes: 0,
    };
    let (mut step, mut nodes_before) = (1 + (tree.best.value - budget.bound().value) / 16, 0);
    while !budget.is_optimal() && !budget.exhausted() {
        tree.threshold = Cost { value: budget.bound().value.saturating_add(step), makespan: 0 };
        (tree.least_cut, tree.nodes) = (Cost::MAX, 0);
        let nodes = match has_table {
            true => 8 * nodes_before + 4096,
            false => (1 << (jobs + 4).min(63)).min(most_nodes as u64),
        };
        // Half, as the last pass's table is still there while this one is made.
        tree.seen = Seen::new(nodes, instance, spare_memory / 2);
        if tree.branch(Set::MAX >> (MAX_JOBS - jobs)).is_err() {
            return;
        }
        budget.prove(tree.least_cut.min(tree.best));
        tree.timer.stop_if_proved();
        // Passes that grow about fourfold waste little on repeating the ones before.
        if tree.nodes > 8 * nodes_before && nodes_before > 1000 {
            step = step.div_ceil(2);
        } else if tree.nodes < 2 * nodes_before {
            step += step / 2 + 1;
        }
        nodes_before = tree.nodes;
    }
}

fn members(mut set: Set) -> impl Iterator<Item = Job> + Clone {
    std::iter::from_fn(move || {
        let job = (set != 0).then_some(set.trailing_zeros());
        set &= set.wrapping_sub(1);
        job
    })
}

struct OutOfTime;

struct Tree<'a, 'b, 'c> {
    instance: &'a Instance,
    timer: &'a mut Timer<'b>,
    deadline: f64,
    bounds: Bounds<'c>,
    seen: Seen,
    /// Of equal jobs, each waits for the one before it.
    twin_before: Vec<Set>,
    timetable: Timetable<'a>,
    best: Cost,
    threshold: Cost,
    /// The least bound of the branches that this pass has cut.
    least_cut: Cost,
    nodes: u64,
}

impl Tree<'_, '_, '_> {
    /// Searches the sequences of the jobs in `left` after those of the timetable.
    fn branch(&mut self, left: Set) -> Result<(), OutOfTime> {
        const NODES_PER_CHECK: u64 = 64;
        let Self { instance, timetable, .. } = self;
        self.nodes += 1;
        if self.nodes.is_multiple_of(NODES_PER_CHECK) {
            self.timer.charge(NODES_PER_CHECK * self.bounds.node_work(instance));
            if !self.timer.before(self.deadline) {
                return Err(OutOfTime);
            }
        }
        if left == 0 {
            let cost = timetable.cost();
            if cost < self.best {
                self.best = cost;
                self.timer.offer(&Solution { cost, sequence: timetable.sequence().to_vec() });
            }
            return Ok(());
        }
        if self.seen.dominates(instance, left, timetable) {
            return Ok(());
        }
        let limit = self.threshold.min(self.best);
        let mut children = self.bounds.children(instance, timetable, left, limit);
        // Cutting before the sort keeps it short. The loop cuts again, as the best may fall.
        children.retain(|&(bound, job)| {
            let is_next_twin = left & self.twin_before[job as usize] == 0;
            if is_next_twin && bound >= limit {
                self.least_cut = self.least_cut.min(bound);
            }
            is_next_twin && bound < limit
        });
        children.sort_unstable();
        let len = timetable.sequence().len();
        for (bound, job) in children {
            if bound >= self.threshold.min(self.best) {
                self.least_cut = self.least_cut.min(bound);
                break;
            }
            self.timetable.push(job);
            self.branch(left & !(1 << job))?;
            self.timetable.truncate(len);
        }
        Ok(())
    }
}
