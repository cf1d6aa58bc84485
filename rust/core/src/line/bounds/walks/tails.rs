//! Bounds for a tree search, from walks on the mirror image of a plain line.
//!
//! There, a walk's head is a tail, and its context is the first jobs of the rest of a sequence. So
//! each position of the tree's sequence has a context, which grows as jobs are added after it.

use super::Walks;
use super::contexts::{Context, Contexts};
use super::heads::{CHUNK, Heads, Stepper, threads_for};
use super::segment::Segment;
use crate::line::run::Run;
use crate::line::{Time, Timer, Timetable};
use crate::runtime::pages;

/// The rows that a thread copies at once.
const TASK: usize = 4096;
/// For each row: its branch, its share of the contexts, and the heads from which it is made.
const BYTES_BESIDE_TAILS: usize = 110;

/// A bit for each kind.
pub type Kinds = u128;

/// The number of a tail in each level. A context has one for the earliest tail in its subtree, and
/// if it has children, one for its own walks, right before theirs.
pub type RowNumber = u32;

/// The context of a row, from the root on.
#[derive(Clone, Copy, Default)]
#[repr(align(32))]
pub struct Branch {
    /// The kinds that make a longer context.
    pub kinds: Kinds,
    pub own: RowNumber,
}

impl Branch {
    /// `kind` must be one of `kinds`.
    #[inline(always)]
    pub fn child(&self, kind: usize) -> RowNumber {
        self.own + 1 + (self.kinds & ((1 << kind) - 1)).count_ones()
    }
}

/// The tails with one number of jobs.
#[derive(Default)]
pub struct Level {
    /// A whole chunk can be read from any time on.
    pub tails: Vec<u16>,
    pub offset: i64,
}

pub struct WalkTails {
    pub(super) segment: Segment,
    pub(super) prices: Vec<i64>,
    pub(super) branches: Vec<Branch>,
    pub(super) levels: Vec<Level>,
    /// What the walks have proved.
    pub bound: Time,
}

impl WalkTails {
    /// How many more contexts the walks may have for their tails to fit. `None` if they don't now.
    pub(super) fn room(walks: &Walks, memory: usize) -> Option<usize> {
        let Walks { segment, contexts, .. } = walks;
        let row = segment.kind_of.len() * segment.machines * size_of::<u16>() + BYTES_BESIDE_TAILS;
        let has_children = |&context: &Context| contexts.node(context).end > context + 1;
        let rows = contexts.len() + (0..contexts.start()).filter(has_children).count();
        Some((memory / row).checked_sub(rows)? / 2)
    }

    /// `None` if the budget ends first.
    pub(super) fn new(run: Run, walks: &Walks, timer: &mut Timer) -> Option<Self> {
        let Walks { segment, contexts, prices, bound, .. } = walks;
        let (branches, order) = branches_of(contexts);
        let mut stepper = Stepper::new(run, segment, contexts, prices);
        let mut own = Heads::at_start(contexts, segment.machines);
        let ([mut next, mut earliest], mut levels) =
            (<[Heads; 2]>::default(), vec![Level::default()]);
        let machines = segment.machines;
        for _ in &segment.kind_of {
            stepper.step(&own, &mut next)?;
            std::mem::swap(&mut own, &mut next);
            earliest.set_to_earliest(&own, contexts, run.team);
            let mut tails = pages::zeros(machines * branches.len() + CHUNK);
            let parts = tails[machines..].chunks_mut(machines * TASK).zip(order.chunks(TASK));
            run.team.share(
                &mut vec![(); threads_for(contexts, run.team)],
                parts,
                |(), (tails, order)| {
                    for (tail, &(context, is_own)) in tails.chunks_exact_mut(machines).zip(order) {
                        tail.copy_from_slice(if is_own { &own } else { &earliest }.of(context));
                    }
                },
            );
            levels.push(Level { tails, offset: own.offset });
        }
        timer.charge(2 * stepper.work);
        Some(Self {
            segment: segment.clone(),
            prices: prices.clone(),
            branches,
            levels,
            bound: *bound,
        })
    }

    /// Whether a sequence on the walks' own line, less `allowed`, leaves some machine sooner than
    /// the walks with its context do.
    #[inline(always)]
    pub(super) fn is_within(&self, allowed: i64, timetable: &Timetable) -> bool {
        let (segment, mut branch) = (&self.segment, &self.branches[0]);
        for &job in timetable.sequence().iter().rev() {
            let kind = segment.kind_of[job as usize];
            if branch.kinds >> kind & 1 == 0 {
                break;
            }
            branch = &self.branches[branch.child(kind.into()) as usize];
        }
        let Level { tails, offset } = &self.levels[timetable.sequence().len()];
        let own = &tails[branch.own as usize * segment.machines..];
        let mut times = timetable.leaves(1).iter().zip(own);
        times.any(|(&time, &own)| segment.without_margin(time) - allowed < i64::from(own) + offset)
    }

    pub fn bytes(&self) -> usize {
        let levels = self.levels.iter().map(|level| size_of_val(&level.tails[..]));
        levels.sum::<usize>() + size_of_val(&self.branches[..])
    }
}

/// Also gives, for each row but the root's, its context and whether it is for its own walks alone.
fn branches_of(contexts: &Contexts) -> (Vec<Branch>, Vec<(Context, bool)>) {
    let (mut branches, mut order) = (Vec::new(), Vec::<(Context, bool)>::new());
    while branches.len() <= order.len() {
        let (context, below) = match branches.len().checked_sub(1).map(|index| order[index]) {
            Some((context, false)) => (context, context + 1..contexts.node(context).end),
            Some((context, true)) => (context, 0..0),
            None => (0, 0..contexts.start()),
        };
        if below.is_empty() {
            branches.push(Branch { kinds: 0, own: branches.len() as RowNumber });
            continue;
        }
        order.extend((!branches.is_empty()).then_some((context, true)));
        let (own, mut child) = (order.len(), below.start);
        while child < below.end {
            order.push((child, false));
            child = contexts.node(child).end;
        }
        let kind = |&(child, _): &(Context, bool)| contexts.node(child).first;
        order[own..].sort_unstable_by_key(kind);
        let kinds = order[own..].iter().fold(0, |kinds, child| kinds | 1 << kind(child));
        branches.push(Branch { kinds, own: own as RowNumber });
    }
    (branches, order)
}
