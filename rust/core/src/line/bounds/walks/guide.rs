//! How the tails of walks prune a tree search, and cut it in halves.
//!
//! A sequence that beats a limit has little time to lose against the fastest walks, and can't lose
//! most of it in both halves. So the tree of the first half keeps a reserve until the middle. Any
//! sequence that it misses ends within that reserve of the fastest tail with its context, on some
//! machine. The second tree, on the mirrored line, needs to try only such ends.

use super::heads::CHUNK;
use super::tails::{Branch, Kinds, RowNumber, WalkTails};
use crate::line::{Job, Time, Timetable};
use crate::runtime::pages::prefetch;

type Chunk = [u16; CHUNK];

/// Which sequences a tree looks for. Both halves must have the same split.
#[derive(Clone, Copy)]
pub enum Part {
    Whole,
    FirstHalf(Split),
    /// On the mirrored line, once the first half is done.
    SecondHalf(Split),
}

#[derive(Clone, Copy)]
pub struct Split {
    /// The number of jobs before the middle, which is less than all.
    pub middle: usize,
    /// In ticks.
    pub reserve: f64,
}

/// Follows one thread's way through the tree.
pub struct Guide<'a> {
    tails: &'a WalkTails,
    jobs_of: Vec<u128>,
    /// Of the first half: the reserve, and the number of first positions at which it is kept.
    reserve: i64,
    reserved: usize,
    /// Of the second: the first half's tails and reserve, and the jobs that may not lose that.
    first_half: Option<(&'a WalkTails, i64, usize)>,
    chunks: usize,
    /// For each length of the sequence: its node, and its head from the last machine to the first.
    path: Vec<Node>,
    heads: Vec<Chunk>,
    /// All bits are set for each machine, and none past the last.
    masks: Vec<Chunk>,
    /// For each node, the contexts that the next job may lengthen, the longest first.
    open: Vec<Open>,
    trials: Vec<Trial>,
    /// For each kind, the bound so far.
    bounds: [i64; Kinds::BITS as usize],
}

#[derive(Clone, Copy, Default)]
struct Node {
    /// The kinds that are left, and the prices of their jobs.
    kinds: Kinds,
    unpaid: i64,
    /// The first half's prices of the jobs so far.
    paid: i64,
    /// What the head is short of, with those prices.
    offset: i64,
    /// Where it is in `open`.
    start: usize,
    end: usize,
}

/// The context of all jobs from a position on.
#[derive(Clone, Copy)]
struct Open {
    branch: Branch,
    position: usize,
}

/// An open context with one more job.
#[derive(Clone, Copy)]
struct Trial {
    row: RowNumber,
    position: u16,
    kind: u16,
}

impl<'a> Guide<'a> {
    /// `both` has the tails for the line, and for a second half also those for its mirror image.
    pub fn new(both: &'a [WalkTails], part: Part) -> Self {
        let tails = &both[usize::from(matches!(part, Part::SecondHalf(_)))];
        let WalkTails { segment, prices, .. } = tails;
        let (jobs, chunks) = (segment.kind_of.len(), segment.machines.div_ceil(CHUNK));
        let reserve = |split: Split| (split.reserve * both[0].segment.scale()) as i64;
        let (reserve, reserved, first_half) = match part {
            Part::Whole => (0, 0, None),
            Part::FirstHalf(split) => (reserve(split), split.middle + 1, None),
            Part::SecondHalf(split) => {
                (0, 0, Some((&both[0], reserve(split), jobs - split.middle)))
            }
        };
        let (mut jobs_of, mut root) = (vec![0; prices.len()], Node::default());
        for (job, kind) in segment.kind_of.iter().map(|&kind| usize::from(kind)).enumerate() {
            jobs_of[kind] |= 1 << job;
            root.kinds |= 1 << kind;
            root.unpaid += prices[kind];
        }
        let mut masks = vec![Chunk::default(); chunks];
        masks.as_flattened_mut()[..segment.machines].fill(u16::MAX);
        Self {
            tails,
            jobs_of,
            reserve,
            reserved,
            first_half,
            chunks,
            path: vec![root; jobs + 1],
            heads: vec![Chunk::default(); (jobs + 1) * chunks],
            masks,
            open: Vec::new(),
            trials: Vec::new(),
            bounds: [0; Kinds::BITS as usize],
        }
    }

    /// Returns whether the sequence needs to be searched. The last call for a shorter one was for
    /// this one without its last job.
    #[inline(always)]
    pub fn enter(&mut self, timetable: &Timetable, left: u128) -> bool {
        let Self { tails, chunks, .. } = *self;
        let (segment, length) = (&tails.segment, timetable.sequence().len());
        let mut node = self.path[0];
        if let Some(&job) = timetable.sequence().last() {
            let (kind, parent) =
                (usize::from(segment.kind_of[job as usize]), self.path[length - 1]);
            node.kinds = parent.kinds & !(Kinds::from(left & self.jobs_of[kind] == 0) << kind);
            (node.unpaid, node.start) = (parent.unpaid - tails.prices[kind], parent.end);
            if let Some((first, reserve, checked)) = self.first_half
                && length <= checked
            {
                node.paid =
                    parent.paid + first.prices[usize::from(first.segment.kind_of[job as usize])];
                if !first.is_within(node.paid + reserve, timetable) {
                    return false;
                }
            }
            self.open.truncate(node.start);
            for index in parent.start..parent.end {
                let Open { branch, position } = self.open[index];
                if branch.kinds >> kind & 1 == 1 {
                    let branch = tails.branches[branch.child(kind) as usize];
                    if branch.kinds != 0 {
                        self.open.push(Open { branch, position });
                    }
                }
            }
        } else {
            self.open.clear();
        }
        self.open.push(Open { branch: tails.branches[0], position: length });
        let leaves = timetable.leaves(1);
        let first = segment.with_margin(leaves[0]);
        let head = self.heads[length * chunks..][..chunks].as_flattened_mut();
        for (lag, &time) in head.iter_mut().zip(leaves.iter().rev()) {
            *lag = (segment.with_margin(time) - first).min(u16::MAX.into()) as u16;
        }
        (node.offset, node.end) = (first + node.unpaid, self.open.len());
        self.path[length] = node;
        true
    }

    /// Whether the search after the sequence that was entered last stands for that after any slower
    /// one. Not so while the next jobs may still decide whether it has kept the reserve.
    pub fn may_dominate(&self, length: usize) -> bool {
        length < self.reserved || self.open[self.path[length].start].position >= self.reserved
    }

    /// Lists the trials, and asks for all their tails at once, as most of the time goes into
    /// waiting for memory. Returns the kinds that may come next.
    #[inline(always)]
    fn list_trials(&mut self, length: usize, most: i64) -> Kinds {
        let (WalkTails { segment, levels, .. }, node) = (self.tails, self.path[length]);
        let (open, mut hopeful) = (&self.open[node.start..node.end], node.kinds);
        // With any job but its own, the walk stays in a context.
        for &Open { branch, position } in &open[..open.len() - 1] {
            let may_stay = self.through(position, branch.own) <= self.most_at(position, most);
            hopeful &= if may_stay { Kinds::MAX } else { branch.kinds };
        }
        self.trials.clear();
        for &Open { branch, position } in open {
            let tails = &levels[levels.len() - 1 - position].tails;
            for kind in members(hopeful & branch.kinds) {
                let row = branch.child(kind);
                prefetch(tails, row as usize * segment.machines);
                prefetch(tails, row as usize * segment.machines + self.chunks * CHUNK - 1);
                self.bounds[kind] = 0;
                self.trials.push(Trial { row, position: position as u16, kind: kind as u16 });
            }
        }
        hopeful
    }

    /// Visits the jobs with which the sequence that was entered last may go on and end by
    /// `longest`, each with a bound.
    #[inline(always)]
    pub fn children(
        &mut self,
        length: usize,
        left: u128,
        longest: Time,
        mut visit: impl FnMut(Time, Job),
    ) {
        let WalkTails { segment, branches, .. } = self.tails;
        let most = segment.scaled(longest);
        let hopeful = self.list_trials(length, most);
        for &Trial { row, position, kind } in &self.trials {
            let (position, kind) = (usize::from(position), usize::from(kind));
            let bound = self.through(position, row);
            let is_cut = bound > self.most_at(position, most);
            self.bounds[kind] = self.bounds[kind].max(if is_cut { i64::MAX } else { bound });
        }
        for &Trial { row, kind, .. } in &self.trials {
            let is_cut = self.bounds[usize::from(kind)] == i64::MAX;
            prefetch(branches, if is_cut { 0 } else { row as usize });
        }
        for kind in members(hopeful).filter(|&kind| self.bounds[kind] < i64::MAX) {
            visit(
                segment.in_ticks(self.bounds[kind]),
                (left & self.jobs_of[kind]).trailing_zeros(),
            );
        }
    }

    /// The bound from the head at a position, and a row of the tails for the jobs from there on.
    #[inline(always)]
    fn through(&self, position: usize, row: RowNumber) -> i64 {
        let WalkTails { segment, levels, .. } = self.tails;
        let level = &levels[levels.len() - 1 - position];
        let head = &self.heads[position * self.chunks..][..self.chunks];
        let longest = join(head, &self.masks, &level.tails[row as usize * segment.machines..]);
        self.path[position].offset + level.offset + i64::from(longest)
    }

    #[inline(always)]
    fn most_at(&self, position: usize, most: i64) -> i64 {
        most - if position < self.reserved { self.reserve } else { 0 }
    }
}

#[inline(always)]
fn members(kinds: Kinds) -> impl Iterator<Item = usize> {
    crate::line::tree::members(kinds).map(|kind| kind as usize)
}

/// Stops at the largest value, which only lowers it.
#[inline(always)]
fn join(head: &[Chunk], masks: &[Chunk], tail: &[u16]) -> u16 {
    let mut longest = Chunk::default();
    for ((head, mask), tail) in
        head.iter().zip(masks).zip(&tail.as_chunks::<CHUNK>().0[..head.len()])
    {
        for lane in 0..CHUNK {
            longest[lane] = longest[lane].max(head[lane].saturating_add(tail[lane]) & mask[lane]);
        }
    }
    longest.into_iter().fold(0, u16::max)
}
