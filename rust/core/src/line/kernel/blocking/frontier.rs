//! Ranking the children of a beam's states, with a different next job in each lane.
//!
//! A state's head is held as *gaps*: from its last job's leaving each machine to its leaving the
//! next. A child's job leaves each machine some *lag* after the next one became free. This is the
//! recurrence on a moving origin, so 16 bits serve however long the sequence is.

use std::array::from_fn;

use crate::line::kernel::children::{Child, WORD, eligible, keep_best};
use crate::simd::pack::{Pack, Section};
use crate::simd::{ShortKernel, Shorts, Simd, set_bits};

/// The highest score of a parent. A child's then has 24 bits.
pub const MAX_SCORE: u32 = (1 << 24) - (1 << 16);
/// States that share the loads of the jobs' times, and hide one another's latency.
const TOGETHER: usize = 4;

/// A job in its slot.
pub struct Entry<'a> {
    pub times: &'a [u16],
    pub surcharge: u16,
    /// It has the times of the job in the slot before, so it waits for that one to be used.
    pub is_twin: bool,
}

/// The states of one level, in parallel arrays.
pub struct States<'a> {
    /// A row for each state, whose last gap is zero.
    pub gaps: &'a [u16],
    /// A row for each state, with a bit for each slot whose job is still to come.
    pub open: &'a [u32],
    pub scores: &'a [u32],
}

/// The jobs that may come next. A child's score is its parent's, plus its job's surcharge, plus
/// the weighted sum of its lags; those last two must fit in 16 bits together.
pub struct Frontier {
    simd: Simd,
    /// In 65,536ths.
    weights: Vec<Pack>,
    /// For each word, a pack of times for each machine and then a pack of surcharges.
    table: Vec<Pack>,
    twins: Vec<u32>,
}

impl Frontier {
    pub fn new<'a>(
        simd: Simd,
        weights: &[u16],
        entries: impl ExactSizeIterator<Item = Entry<'a>>,
    ) -> Self {
        assert!(entries.len() <= 1 << 16);
        let (machines, words) = (weights.len(), entries.len().div_ceil(WORD));
        let mut table = vec![Pack::default(); words * (machines + 1)];
        let mut twins = vec![0; words];
        for (slot, entry) in entries.enumerate() {
            let packs = &mut table[slot / WORD * (machines + 1)..][..=machines];
            let values = entry.times.iter().chain([&entry.surcharge]);
            packs.iter_mut().zip(values).for_each(|(pack, &value)| pack[slot % WORD] = value);
            twins[slot / WORD] |= u32::from(entry.is_twin) << (slot % WORD);
        }
        Self {
            simd,
            weights: weights.iter().map(|&weight| Pack([weight; WORD])).collect(),
            table,
            twins,
        }
    }

    pub fn words(&self) -> usize {
        self.twins.len()
    }

    /// Leaves the `count` best children in `children`, the best first. Returns how many words of
    /// jobs it priced, as a measure of its work.
    pub fn best_children(&self, states: States, count: usize, children: &mut Vec<Child>) -> usize {
        children.clear();
        let priced = self.simd.run_short(Expand { frontier: self, states, count, children });
        keep_best(children, count);
        children.sort_unstable();
        priced
    }
}

struct Expand<'a> {
    frontier: &'a Frontier,
    states: States<'a>,
    count: usize,
    children: &'a mut Vec<Child>,
}

impl ShortKernel for Expand<'_> {
    type Output = usize;

    #[inline(always)]
    unsafe fn run<V: Shorts>(mut self) -> usize {
        let (states, machines) = (self.states.scores.len(), self.frontier.weights.len());
        let mut gaps = vec![Pack::default(); TOGETHER.min(states) * machines];
        let (mut first, mut cutoff, mut priced) = (0, u32::MAX, 0);
        while first < states {
            // The first state goes alone, so that the others have a cutoff.
            let together = if first > 0 && first + TOGETHER <= states { TOGETHER } else { 1 };
            // SAFETY: the caller has `V`.
            priced += unsafe {
                match together {
                    1 => self.price::<V, 1>(first, cutoff, gaps.as_chunks_mut().0),
                    _ => self.price::<V, TOGETHER>(first, cutoff, gaps.as_chunks_mut().0),
                }
            };
            first += together;
            if self.children.len() >= 2 * self.count {
                cutoff = keep_best(self.children, self.count);
            }
        }
        priced
    }
}

impl Expand<'_> {
    /// Adds the children of `N` states that score at most `cutoff`. Returns the words priced.
    ///
    /// # Safety
    /// The CPU has `V`.
    #[inline(always)]
    unsafe fn price<V: Shorts, const N: usize>(
        &mut self,
        first: usize,
        cutoff: u32,
        gaps: &mut [[Pack; N]],
    ) -> usize {
        let Self { frontier, states, children, .. } = self;
        let (machines, words) = (frontier.weights.len(), frontier.words());
        for (state, row) in states.gaps[first * machines..].chunks(machines).take(N).enumerate() {
            gaps.iter_mut().zip(row).for_each(|(packs, &gap)| packs[state] = Pack([gap; WORD]));
        }
        let scores: [u32; N] = from_fn(|state| states.scores[first + state]);
        let limits = scores.map(|score| cutoff.saturating_sub(score).min(u16::MAX.into()) as u16);
        let open: [_; N] = from_fn(|state| &states.open[(first + state) * words..][..words]);
        let (mut priced, mut carries, mut costs) = (0, [0; N], [Pack::default(); N]);
        let table = frontier.table.chunks_exact(machines + 1).zip(&frontier.twins);
        for (word, (packs, &twins)) in table.enumerate() {
            let eligible: [u32; N] =
                from_fn(|state| eligible(open[state][word], twins, &mut carries[state]));
            if eligible == [0; N] {
                continue;
            }
            priced += N;
            let mut good = [0; N];
            // SAFETY: passed on to the caller.
            for lanes in unsafe { Section::<V>::all() } {
                let (mut lag, mut cost) = ([lanes.zero; N], [lanes.get(&packs[machines]); N]);
                for ((time, gaps), weight) in packs.iter().zip(&*gaps).zip(&frontier.weights) {
                    let (time, weight) = (lanes.get(time), lanes.get(weight));
                    for state in 0..N {
                        lag[state] = lag[state].plus(time).excess_over(lanes.get(&gaps[state]));
                        cost[state] = cost[state].plus(lag[state].part(weight));
                    }
                }
                for state in 0..N {
                    lanes.set(&mut costs[state], cost[state]);
                    good[state] |=
                        cost[state].at_most(lanes.splat(limits[state])) << lanes.first_lane;
                }
            }
            for state in 0..N {
                for lane in set_bits(good[state] & eligible[state]) {
                    let score = scores[state] + u32::from(costs[state][lane]);
                    children.push(Child::new(score, first + state, word * WORD + lane));
                }
            }
        }
        priced
    }
}

/// Writes the gaps after a job. Returns how far the job moves the weighted sum of the next
/// machines' free times, in 65,536ths.
#[inline]
pub fn follow(gaps: &[u16], times: &[u16], weights: &[u16], after: &mut [u16]) -> u32 {
    let last = gaps.len() - 1;
    let (times, weights, after) = (&times[..=last], &weights[..=last], &mut after[..=last]);
    let mut lag = times[0].saturating_sub(gaps[0]);
    let mut moved = 0;
    for machine in 0..last {
        let next = (lag + times[machine + 1]).max(gaps[machine + 1]);
        after[machine] = next - lag;
        moved += u32::from(next) * u32::from(weights[machine]);
        lag = next - gaps[machine + 1];
    }
    after[last] = 0;
    moved + u32::from(lag) * u32::from(weights[last])
}
