//! Bounds for a tree search, from walks on the mirror image of a plain line.
//!
//! There, a walk's head is a tail, and its context is the first jobs of the rest of a sequence. So
//! each position of the tree's sequence has a context, which grows as jobs are added after it.

use super::contexts::{Context, Contexts};
use super::heads::{Heads, Stepper};
use super::segment::{Kind, Segment};
use crate::line::run::Run;
use crate::line::{Job, Time, Timer, Timetable};

pub struct WalkTails<'a> {
    segment: &'a Segment,
    prices: &'a [i64],
    /// For each number of jobs left: the tails of the walks in each context, and in its subtree.
    layers: Vec<[Heads; 2]>,
    /// The children of each context, and last those of the root, with the job that each adds.
    children: Vec<(Kind, Context)>,
    starts: Vec<u32>,
    /// For each length of the sequence.
    path: Vec<Node>,
    /// For each kind, the bound so far.
    bounds: Vec<i64>,
}

#[derive(Clone, Default)]
struct Node {
    /// From the last machine to the first, plus the prices of the jobs that are left.
    head: Vec<i64>,
    unpaid: i64,
    /// Positions, each with the context of all jobs from there on.
    open: Vec<(usize, Context)>,
}

impl<'a> WalkTails<'a> {
    pub(super) fn new(
        run: Run,
        segment: &'a Segment,
        contexts: &Contexts,
        prices: &'a [i64],
        timer: &mut Timer,
    ) -> Option<Self> {
        let jobs = segment.kind_of.len();
        let mut stepper = Stepper::new(run, segment, contexts, prices);
        let mut layers = vec![[Heads::at_start(contexts, segment.machines), Heads::default()]];
        for left in 0..jobs {
            let [mut own, mut earliest] = <[Heads; 2]>::default();
            stepper.step(&layers[left][0], &mut own)?;
            earliest.set_to_earliest(&own, contexts, run.team);
            layers.push([own, earliest]);
        }
        timer.charge(stepper.work * 3 / 2);
        let root = contexts.len() as Context;
        let parent = |context| contexts.parent(context).unwrap_or(root);
        let jobs_of = (0..root).map(|context| (contexts.node(context).first, context));
        let mut children: Vec<_> = jobs_of.filter(|child| child.0 != segment.start()).collect();
        children.sort_by_key(|child| parent(child.1));
        let mut starts = vec![0; contexts.len() + 2];
        children.iter().for_each(|child| starts[parent(child.1) as usize + 1] += 1);
        (0..=contexts.len()).for_each(|context| starts[context + 1] += starts[context]);
        let (path, bounds) = (vec![Node::default(); jobs + 1], vec![0; prices.len()]);
        Some(Self { segment, prices, layers, children, starts, path, bounds })
    }

    pub fn bytes(&self) -> usize {
        2 * self.layers.len() * self.starts.len() * super::heads::bytes(self.segment.machines)
    }

    fn children_of(&self, context: Context) -> &[(Kind, Context)] {
        let [start, end] = [0, 1].map(|step| self.starts[context as usize + step] as usize);
        &self.children[start..end]
    }

    /// The last call for a shorter sequence was for this one without its last job.
    fn enter(&mut self, timetable: &Timetable) {
        let (sequence, root) = (timetable.sequence(), self.starts.len() as Context - 2);
        let mut node = std::mem::take(&mut self.path[sequence.len()]);
        let price = |kind: Kind| self.prices[usize::from(kind)];
        node.open.clear();
        if let Some(&job) = sequence.last() {
            let (kind, parent) =
                (self.segment.kind_of[job as usize], &self.path[sequence.len() - 1]);
            node.unpaid = parent.unpaid - price(kind);
            node.open.extend(parent.open.iter().filter_map(|&(position, context)| {
                Some((position, self.children_of(context).iter().find(|child| child.0 == kind)?.1))
            }));
        } else {
            node.unpaid = self.segment.kind_of.iter().map(|&kind| price(kind)).sum();
        }
        node.open.push((sequence.len(), root));
        node.head.clear();
        let leaves = timetable.leaves(1).iter().rev();
        node.head.extend(leaves.map(|&time| self.segment.after_margin(time) + node.unpaid));
        self.path[sequence.len()] = node;
    }

    /// A bound on the sequences that go on with each of `left`. One above `limit` may be higher
    /// still.
    pub fn bounds(
        &mut self,
        timetable: &Timetable,
        left: impl Iterator<Item = Job> + Clone,
        limit: Time,
    ) -> impl Iterator<Item = Time> {
        self.enter(timetable);
        let (segment, mut bounds) = (self.segment, std::mem::take(&mut self.bounds));
        let kinds = left.map(|job| usize::from(segment.kind_of[job as usize]));
        bounds.fill(i64::MAX);
        kinds.clone().for_each(|kind| bounds[kind] = 0);
        let (jobs, mut found) = (segment.kind_of.len(), Vec::new());
        let limit = segment.after_margin(limit);
        // The longest context comes first, as it leaves the fewest jobs to look at.
        for &(position, context) in &self.path[timetable.sequence().len()].open {
            let ([own, earliest], head) =
                (&self.layers[jobs - position], &self.path[position].head);
            let join = |tail: &[u16]| {
                head.iter().zip(tail).map(|(&a, &b)| a + i64::from(b)).fold(i64::MIN, i64::max)
                    + own.offset
            };
            let hopeful = self
                .children_of(context)
                .iter()
                .filter(|child| bounds[usize::from(child.0)] <= limit);
            found.clear();
            found.extend(hopeful.map(|&(kind, child)| {
                (usize::from(kind), bounds[usize::from(kind)].max(join(earliest.of(child))))
            }));
            if position < timetable.sequence().len() {
                // With any other job, the walk stays in this context.
                let staying = join(own.of(context));
                bounds
                    .iter_mut()
                    .filter(|bound| **bound <= limit)
                    .for_each(|bound| *bound = staying.max(*bound));
            }
            found.iter().for_each(|&(kind, bound)| bounds[kind] = bound);
        }
        self.bounds = bounds;
        kinds.map(|kind| self.segment.in_ticks(self.bounds[kind]))
    }
}
