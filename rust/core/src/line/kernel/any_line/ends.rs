//! Ranking the jobs that may come next at either end of a line where nothing blocks.
//!
//! A machine's *slack* is how much longer it may stand idle before the makespan passes a goal.
//! A state's *strain* is the sum of the inverse slacks, so idle time counts where little is left.

use super::frontier::{rank, unrank};
use super::reals::Reals;
use crate::line::kernel::children::{Child, WORD, eligible, keep_best};
use crate::line::{Instance, Job};
use crate::simd::{Clock, Simd, Sixteen, SixteenKernel, set_bits};

type Word = Reals<WORD>;

#[derive(Clone, Copy, PartialEq)]
pub enum End {
    Front,
    Back,
}

/// The states of one level, in parallel arrays.
pub struct States<'a> {
    /// Three rows for each state: its head, its tail and its slacks.
    pub rows: &'a [f32],
    pub open: &'a [u32],
    pub end: End,
    /// What is added to every slack, and the least that one then counts as.
    pub margin: f32,
    pub least: f32,
}

pub struct Ends {
    simd: Simd,
    machines: usize,
    /// A row of times for each slot, and the same by words.
    rows: Vec<f32>,
    words: Vec<Word>,
    twins: Vec<u32>,
}

impl Ends {
    /// Twins must have neighbouring slots.
    pub fn new(instance: &Instance, simd: Simd, slots: &[Job]) -> Self {
        let (machines, words) = (instance.machines(), slots.len().div_ceil(WORD));
        let (mut rows, mut twins) = (Vec::new(), vec![0; words]);
        let mut words = vec![Word::ZERO; words * machines];
        for (slot, &job) in slots.iter().enumerate() {
            rows.extend(instance.job(job).iter().map(|&time| time as f32));
            for (word, &value) in
                words[slot / WORD * machines..].iter_mut().zip(&rows[slot * machines..])
            {
                word.0[slot % WORD] = value;
            }
            let is_twin = slot > 0 && instance.are_twins(slots[slot - 1], job);
            twins[slot / WORD] |= u32::from(is_twin) << (slot % WORD);
        }
        Self { simd, machines, rows, words, twins }
    }

    pub fn words(&self) -> usize {
        self.twins.len()
    }

    /// Leaves the `count` best children in `children`, the best first. Returns how many words of
    /// jobs it priced, as a measure of its work.
    pub fn best_children(&self, states: &States, count: usize, children: &mut Vec<Child>) -> usize {
        children.clear();
        let priced = self.simd.run_sixteen(Expand { ends: self, states, count, children });
        keep_best(children, count);
        children.sort_unstable();
        priced
    }

    /// Adds a slot's job to a state's rows.
    #[inline]
    pub fn follow(&self, rows: &mut [f32], slot: usize, end: End) {
        let (frees, slacks) = rows.split_at_mut(2 * self.machines);
        let frees = &mut frees[end as usize * self.machines..][..self.machines];
        let times = &self.rows[slot * self.machines..][..self.machines];
        let mut clock = 0.0_f32;
        let visit = |((free, slack), time): ((&mut f32, &mut f32), &f32)| {
            let entered = clock.later(*free);
            *slack -= entered - *free;
            clock = entered + time;
            *free = clock;
        };
        let cells = frees.iter_mut().zip(slacks).zip(times);
        if end == End::Front { cells.for_each(visit) } else { cells.rev().for_each(visit) }
    }
}

struct Expand<'a> {
    ends: &'a Ends,
    states: &'a States<'a>,
    count: usize,
    children: &'a mut Vec<Child>,
}

impl SixteenKernel for Expand<'_> {
    type Output = usize;

    #[inline(always)]
    unsafe fn run<V: Sixteen>(self) -> usize {
        let Self { ends: Ends { machines, words, twins, .. }, states, count, children } = self;
        let (machines, least) = (*machines, Word::splat(states.least));
        let (mut cutoff, mut priced) = (f32::INFINITY, 0);
        for (parent, rows) in states.rows.chunks_exact(3 * machines).enumerate() {
            let (frees, slacks) = (
                &rows[states.end as usize * machines..][..machines],
                &rows[2 * machines..][..machines],
            );
            let (open, mut carry) = (&states.open[parent * twins.len()..][..twins.len()], 0);
            for (word, (&open, &twins)) in open.iter().zip(twins).enumerate() {
                let eligible = eligible(open, twins, &mut carry);
                if eligible == 0 {
                    continue;
                }
                priced += 1;
                let times = &words[word * machines..][..machines];
                let (mut clock, mut strain) = (Word::ZERO, Word::ZERO);
                for step in 0..machines {
                    let machine = if states.end == End::Front { step } else { machines - 1 - step };
                    let entered = clock.max(Word::splat(frees[machine]));
                    let slack =
                        Word::splat(slacks[machine] + frees[machine] + states.margin) - entered;
                    strain = strain + least / slack.max(least);
                    clock = entered + times[machine];
                }
                // SAFETY: the caller has `V`.
                for lane in set_bits(eligible & unsafe { V::reals_at_most(&strain.0, cutoff) }) {
                    children.push(Child::new(rank(strain.0[lane]), parent, word * WORD + lane));
                }
            }
            if children.len() >= 2 * count {
                cutoff = unrank(keep_best(children, count));
            }
        }
        priced
    }
}
