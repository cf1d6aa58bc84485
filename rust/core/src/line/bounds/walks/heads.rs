//! A head for each context, which no walk that ends there undercuts on any machine.
//!
//! A walk is paid each job's price, which is taken off its times. All here is in whole numbers.

use std::collections::VecDeque;
use std::ops::Range;

use super::contexts::{Context, Contexts};
use super::rates::Toll;
use super::segment::{Kind, Segment};
use crate::line::kernel::walks::{LANES, NEVER, Row, Subtree};
use crate::line::run::Run;
use crate::runtime::team::Team;

/// Rows are whole numbers of these, so that loops over them run on vectors.
pub const CHUNK: usize = 8;
const UNREACHED: i64 = 1 << 20;

/// Of one head.
pub fn bytes(machines: usize) -> usize {
    machines.next_multiple_of(CHUNK) * size_of::<u16>()
}

#[derive(Clone, Default)]
pub struct Heads {
    times: Vec<u16>,
    machines: usize,
    stride: usize,
    /// What each time is short of.
    pub offset: i64,
    /// The number of the layer.
    pub done: usize,
}

impl Heads {
    /// Those of the walks without a job.
    pub fn at_start(contexts: &Contexts, machines: usize) -> Self {
        let stride = machines.next_multiple_of(CHUNK);
        let mut times = vec![u16::MAX; contexts.len() * stride];
        times[contexts.start() as usize * stride..].fill(0);
        Self { times, machines, stride, offset: 0, done: 0 }
    }

    pub fn of(&self, context: Context) -> &[u16] {
        &self.times[context as usize * self.stride..][..self.machines]
    }

    /// Takes the shape of `other`, and holds leftovers.
    fn shape_like(&mut self, other: &Self) {
        self.times.reserve_exact(other.times.len().saturating_sub(self.times.len()));
        self.times.resize(other.times.len(), 0);
        (self.machines, self.stride, self.offset) = (other.machines, other.stride, other.offset);
        self.done = other.done;
    }

    /// The rows of each subtree.
    fn subtrees_mut<'a>(
        &'a mut self,
        contexts: &'a Contexts,
    ) -> impl Iterator<Item = (Range<usize>, &'a mut [u16])> + Send {
        let (stride, mut rest) = (self.stride, &mut self.times[..]);
        let rows = move |nodes: Range<usize>| {
            Some((nodes.clone(), rest.split_off_mut(..nodes.len() * stride)?))
        };
        contexts.subtrees().filter_map(rows)
    }

    /// Gives each context the earliest times that `heads` has in its subtree.
    pub fn set_to_earliest(&mut self, heads: &Self, contexts: &Contexts, team: &Team) {
        self.shape_like(heads);
        let (stride, mut threads) = (self.stride, vec![(); threads_for(contexts, team)]);
        team.share(&mut threads, self.subtrees_mut(contexts), |(), (nodes, rows)| {
            rows.copy_from_slice(&heads.times[nodes.start * stride..nodes.end * stride]);
            for context in nodes.clone().rev() {
                let Some(parent) = contexts.parent(context as Context) else { continue };
                let (earlier, own) = rows.split_at_mut((context - nodes.start) * stride);
                let parent = &mut earlier[(parent as usize - nodes.start) * stride..][..stride];
                zip_chunks(parent, own, u16::min);
            }
        });
    }

    /// The least by which any time is later than in `before`.
    pub fn least_rise(&self, before: &Self) -> i64 {
        let rows = self.times.chunks(self.stride).zip(before.times.chunks(self.stride));
        let rises = rows.flat_map(|(new, old)| new[..self.machines].iter().zip(old));
        let least = rises.map(|(&new, &old)| i32::from(new) - i32::from(old)).min();
        i64::from(least.unwrap_or(0)) + self.offset - before.offset
    }
}

#[inline(always)]
fn zip_chunks(own: &mut [u16], other: &[u16], join: impl Fn(u16, u16) -> u16) {
    for (own, other) in own.as_chunks_mut::<CHUNK>().0.iter_mut().zip(other.as_chunks::<CHUNK>().0)
    {
        *own = std::array::from_fn(|lane| join(own[lane], other[lane]));
    }
}

/// Waking the threads takes longer than a small task.
pub fn threads_for(contexts: &Contexts, team: &Team) -> usize {
    if contexts.len() < 1000 { 1 } else { team.size() }
}

/// What one thread has found in a step.
#[derive(Clone)]
struct Tool {
    levels: Vec<Row>,
    /// For each kind, the earliest time of a new head.
    earliest: Vec<u16>,
}

/// The heads that come from one layer, by their slots, before the price is paid.
#[derive(Default)]
struct Unpaid {
    heads: Heads,
    earliest: Vec<u16>,
}

/// How one kind's new heads come into their layer.
struct Payment<'a> {
    from: &'a Heads,
    toll: Toll,
    /// The earliest time, as it is there and as it will be.
    unpaid: u16,
    paid: i64,
}

/// Takes all walks one layer further.
pub struct Stepper<'a> {
    run: Run<'a>,
    segment: &'a Segment,
    contexts: &'a Contexts,
    prices: &'a [i64],
    tools: Vec<Tool>,
    /// From the last layers, the latest first.
    unpaid: VecDeque<Unpaid>,
    /// So far, in the timer's steps.
    pub work: u64,
}

impl<'a> Stepper<'a> {
    pub fn new(
        run: Run<'a>,
        segment: &'a Segment,
        contexts: &'a Contexts,
        prices: &'a [i64],
    ) -> Self {
        let depth = usize::from(contexts.lengths.iter().copied().max().unwrap_or(0));
        let levels = vec![NEVER; (depth + 1) * segment.times().len()];
        let tool = Tool { levels, earliest: vec![0; prices.len()] };
        let tools = vec![tool; threads_for(contexts, run.team)];
        let unpaid = (0..segment.most_units()).map(|_| Unpaid::default()).collect();
        Self { run, segment, contexts, prices, tools, unpaid, work: 0 }
    }

    /// Of one step, in the timer's steps.
    pub fn work(segment: &Segment, contexts: usize) -> u64 {
        let rows = segment.times().len() * (1 + usize::from(segment.rates.is_sum()));
        (contexts * (rows + 2 * segment.machines + 20) + 1000) as u64
    }

    /// `None` if the budget ends first. Where jobs span several layers, all come in their turn.
    pub fn step(&mut self, from: &Heads, to: &mut Heads) -> Option<()> {
        self.sweep(from)?;
        self.work += Self::work(self.segment, self.contexts.len());
        let Self { run, segment, contexts, prices, ref unpaid, .. } = *self;
        let payment = |kind: usize| {
            let units = segment.units[kind];
            let toll = segment.rates.toll((from.done + 1).checked_sub(units)?, units);
            let Unpaid { heads, earliest } = &unpaid[units - 1];
            let cost = toll.before * (i64::from(earliest[kind]) + heads.offset)
                + toll.units * segment.lateness[kind];
            let paid = (cost - prices[kind]).div_euclid(toll.after);
            Some(Payment { from: heads, toll, unpaid: earliest[kind], paid })
        };
        let payments: Vec<_> = (0..prices.len()).map(payment).collect();
        let floor = payments.iter().flatten().map(|payment| payment.paid).min();
        to.shape_like(from);
        // Any times will do for a layer that no walk reaches.
        (to.offset, to.done) = (floor.unwrap_or(from.offset + UNREACHED), from.done + 1);
        let (stride, floor) = (from.stride, to.offset);
        run.team.share(&mut self.tools, to.subtrees_mut(contexts), |_, (nodes, rows)| {
            let nodes = &contexts.nodes[nodes];
            let Some(Some(payment)) = payments.get(usize::from(nodes[0].last)) else {
                return rows.fill(u16::MAX);
            };
            let narrow = |number: i64| number.min(u16::MAX.into()) as u16;
            let (less, more) = (payment.unpaid, narrow(payment.paid - floor));
            let heads = rows.chunks_exact_mut(stride).zip(nodes);
            let heads = heads
                .map(|(head, node)| (head, &payment.from.times[node.slot as usize * stride..]));
            let Toll { before, after, .. } = payment.toll;
            if before == after {
                let pay = |_, time: u16| time.saturating_sub(less).saturating_add(more);
                return heads.for_each(|(head, unpaid)| zip_chunks(head, unpaid, pay));
            }
            // A lower rate stretches what lies between the times.
            let (whole, part) = (narrow(before / after), narrow(((before % after) << 16) / after));
            let most = u16::MAX / whole;
            let pay = |_, time: u16| {
                let lag = time.saturating_sub(less).min(most);
                let added = ((u32::from(lag) * u32::from(part)) >> 16) as u16;
                (lag * whole).saturating_add(added).saturating_add(more)
            };
            heads.for_each(|(head, unpaid)| zip_chunks(head, unpaid, pay));
        });
        Some(())
    }

    /// Fills the first of `unpaid`.
    fn sweep(&mut self, heads: &Heads) -> Option<()> {
        let Self { run, segment, contexts, .. } = *self;
        let (machines, stride, rows) = (segment.machines, heads.stride, segment.times().len());
        for tool in &mut self.tools {
            tool.levels[..rows].fill(NEVER);
            tool.earliest.fill(u16::MAX);
        }
        self.unpaid.rotate_right(1);
        let unpaid = &mut self.unpaid[0];
        unpaid.heads.shape_like(heads);
        let shares = segment.rates.is_sum().then(|| {
            let mut shares = vec![Row::default(); segment.groups()];
            for kind in 0..usize::from(segment.start()) {
                shares[kind / LANES].0[kind % LANES] =
                    segment.toll(heads.done, kind as Kind).share();
            }
            shares
        });
        let slots = |nodes: &Range<usize>| {
            contexts.starts[nodes.start] as usize..contexts.starts[nodes.end] as usize
        };
        let (mut rest, singles) =
            unpaid.heads.times.split_at_mut(contexts.extensions.len() * stride);
        let tasks = contexts.subtrees().filter_map(|nodes| {
            let kept = rest.split_off_mut(..slots(&nodes).len() * stride)?;
            (nodes.len() < 100 || !run.budget.exhausted()).then_some((nodes, kept))
        });
        run.team.share(&mut self.tools, tasks, |tool, (nodes, kept)| {
            let subtree = Subtree {
                machines,
                times: segment.times(),
                changeovers: segment.changeovers(contexts.nodes[nodes.start].last),
                shares: shares.as_deref(),
                depths: &contexts.lengths[nodes.clone()],
                heads: &heads.times[nodes.start * stride..],
                stride,
                closed: &contexts.closed[nodes.start * segment.groups()..],
                starts: &contexts.starts[nodes.start..],
                kept: &contexts.extensions,
            };
            subtree.sweep(run.simd, &mut tool.levels, kept);
            for (head, &kind) in kept.chunks_exact(stride).zip(&contexts.extensions[slots(&nodes)])
            {
                let earliest = &mut tool.earliest[usize::from(kind)];
                *earliest = head[0].min(*earliest);
            }
        });

        unpaid.earliest.clear();
        for (kind, head) in (0..segment.start()).zip(singles.chunks_exact_mut(stride)) {
            head.fill(u16::MAX);
            for tool in &self.tools {
                let found = segment.column(&tool.levels, kind);
                head.iter_mut().zip(found).for_each(|(time, found)| *time = found.min(*time));
            }
            let longer = self.tools.iter().map(|tool| tool.earliest[usize::from(kind)]);
            unpaid.earliest.push(longer.fold(head[0], u16::min));
        }
        (!run.budget.exhausted()).then_some(())
    }
}

/// When a sequence with this head and last job ends, and the machine that decides it.
#[inline(always)]
pub fn end_of(segment: &Segment, last: Kind, head: &[u16]) -> Option<(i32, usize)> {
    let through =
        |&(machine, rest): &(usize, u16)| (i32::from(head[machine]) + i32::from(rest), machine);
    segment.ending(last).iter().map(through).max()
}
