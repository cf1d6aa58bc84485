//! One thread's way through the tree, depth first.

use super::pruning::Pruner;
use super::seen::{Lookout, Seen};
use super::{MAX_JOBS, Set};
use crate::line::{Cost, Instance, Job, Solution, Timetable};

/// A job that may follow the first `length` of the timetable.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Child {
    bound: Cost,
    job: Job,
    length: u32,
}

/// Apart from the others in memory, as its thread writes to it all the time.
#[repr(align(128))]
pub struct Descent<'a> {
    instance: &'a Instance,
    pruner: Pruner<'a>,
    /// Of equal jobs, each waits for the one before it.
    twin_before: &'a [Set],
    timetable: Timetable<'a>,
    /// The jobs that are left after each length of the timetable.
    left: Vec<Set>,
    /// What is still to be searched, the next last.
    waiting: Vec<Child>,
    pub lookout: Lookout,
    /// Only a lower cost is looked for.
    pub limit: Cost,
    pub found: Option<Solution>,
    /// The least bound of the branches that were cut.
    pub least_cut: Cost,
    pub nodes: u64,
}

impl<'a> Descent<'a> {
    pub fn new(
        instance: &'a Instance,
        pruner: Pruner<'a>,
        twin_before: &'a [Set],
        lookout: Lookout,
        limit: Cost,
    ) -> Self {
        Self {
            instance,
            pruner,
            twin_before,
            timetable: Timetable::of(instance, &[]),
            left: vec![Set::MAX >> (MAX_JOBS - instance.jobs()); instance.jobs() + 1],
            waiting: Vec::new(),
            lookout,
            limit,
            found: None,
            least_cut: Cost::MAX,
            nodes: 0,
        }
    }

    pub fn waiting(&self) -> usize {
        self.waiting.len()
    }

    /// Takes on the whole tree.
    pub fn begin(&mut self) {
        self.pruner.enter(&self.timetable, self.left[0]);
        self.branch();
    }

    /// Takes every other branch that `busy` has waiting, and so about half of its work.
    pub fn relieve(&mut self, busy: &mut Self) {
        let mut is_taken = false;
        self.waiting.extend(busy.waiting.extract_if(.., |_| {
            is_taken = !is_taken;
            is_taken
        }));
        self.timetable.truncate(0);
        self.pruner.enter(&self.timetable, self.left[0]);
        let length = self.waiting.last().map_or(0, |child| child.length as usize);
        for &job in &busy.timetable.sequence()[..length] {
            self.push(job);
        }
    }

    /// Searches up to so many more nodes.
    #[inline(always)]
    pub fn search(&mut self, nodes: u64, seen: &[Seen]) {
        let (instance, end) = (self.instance, self.nodes + nodes);
        while self.nodes < end
            && let Some(Child { bound, job, length }) = self.waiting.pop()
        {
            // The limit may have fallen since the child was made.
            if bound >= self.limit {
                self.least_cut = self.least_cut.min(bound);
                continue;
            }
            self.nodes += 1;
            self.timetable.truncate(length as usize);
            if !self.push(job) {
                continue;
            }
            let length = length as usize + 1;
            let (left, may_dominate) = (self.left[length], self.pruner.may_dominate(length));
            if left == 0 {
                self.finish();
            } else if !self.lookout.is_dominated(
                seen,
                instance,
                left,
                &self.timetable,
                may_dominate,
            ) {
                self.branch();
            }
        }
    }

    /// Returns whether the longer sequence needs to be searched.
    #[inline(always)]
    fn push(&mut self, job: Job) -> bool {
        let length = self.timetable.sequence().len();
        self.left[length + 1] = self.left[length] & !(1 << job);
        self.timetable.push(job);
        self.pruner.enter(&self.timetable, self.left[length + 1])
    }

    fn finish(&mut self) {
        let cost = self.timetable.cost();
        self.least_cut = self.least_cut.min(cost);
        if cost < self.limit {
            self.limit = cost;
            self.found = Some(Solution { cost, sequence: self.timetable.sequence().to_vec() });
        }
    }

    #[inline(always)]
    fn branch(&mut self) {
        let Self { instance, twin_before, limit, ref timetable, .. } = *self;
        let (length, known) = (timetable.sequence().len(), self.waiting.len());
        let left = self.left[length];
        self.pruner.children(instance, timetable, left, limit, |bound, job| {
            match (left & twin_before[job as usize] == 0, bound < limit) {
                (true, true) => self.waiting.push(Child { bound, job, length: length as u32 }),
                (true, false) => self.least_cut = self.least_cut.min(bound),
                (false, _) => {}
            }
        });
        self.waiting[known..].sort_unstable_by(|a, b| b.cmp(a));
    }
}
