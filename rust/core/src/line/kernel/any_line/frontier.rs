//! Ranking the children of a beam's states on any line, with a different next job in each lane.
//!
//! The times are floats, from an origin that moves with the beam.

use std::marker::PhantomData;

use super::reals::Reals;
use super::rules::{ForRules, Rules, for_line};
use crate::line::kernel::children::{Child, WORD, eligible, keep_best};
use crate::line::recurrence::{Passage, pass};
use crate::line::{Family, Instance, Job, NO_FAMILY, Resource, Time};
use crate::simd::{Simd, Sixteen, SixteenKernel, set_bits};

type Word = Reals<WORD>;
type ExpandFn = fn(&mut AnyLineFrontier, &States, usize, &mut Vec<Child>) -> usize;

/// The states of one level, in parallel arrays.
pub struct States<'a> {
    /// A row for each state: when its last job leaves each resource, and then the earlier jobs that
    /// resources with several places still hold.
    pub heads: &'a [f32],
    /// With changeovers, a row for each state.
    pub set_ups: &'a [Family],
    /// A row for each state, with a bit for each slot whose job is still to come.
    pub open: &'a [u32],
    /// A child's score is its parent's, plus its job's charge and surcharge, plus `urgency` times
    /// the weighted sum of the times at which the job leaves the resources.
    pub scores: &'a [f32],
    pub surcharges: &'a [f32],
    pub urgency: f32,
    pub origin: f32,
    /// Only about so many of a state's first open slots are tried.
    pub reach: u32,
}

/// What follows from adding a job to a state.
pub struct Step {
    pub charge: f32,
    /// What resources with several places add to the next job's clock from the jobs before it.
    pub carried: f32,
}

/// The jobs that may come next, each in a slot.
pub struct AnyLineFrontier<'a> {
    instance: &'a Instance,
    simd: Simd,
    expand: ExpandFn,
    slots: &'a [Job],
    /// Our units for each tick, and the tick that is our zero.
    pub scale: f64,
    zero: Time,
    /// Of one place of each resource.
    weights: Vec<f32>,
    /// Where a head has each resource's earliest time.
    earliest: Vec<usize>,
    head_len: usize,
    /// A row for each slot: its times, release, due date and weight. And the same by words.
    rows: Vec<f32>,
    words: Vec<Word>,
    twins: Vec<u32>,
    changeovers: ChangeoverRows,
}

impl<'a> AnyLineFrontier<'a> {
    /// `weights` add up to 1. Twins must have neighbouring slots.
    pub fn new(instance: &'a Instance, simd: Simd, slots: &'a [Job], weights: &[f64]) -> Self {
        let (resources, width) = (instance.resources(), instance.machines() + 3);
        let scale = (f64::from(u16::MAX) / instance.longest_changeover().max(1) as f64).min(1.0);
        let first_release = slots.iter().map(|&job| instance.terms(job).release).min().unwrap_or(0);
        let zero = first_release.saturating_sub(instance.longest_changeover());
        let long = |time: Time| (time as f64 * scale) as f32;
        let at = |time: Time| ((time.min(instance.horizon()) as f64 - zero as f64) * scale) as f32;

        let mut rows = Vec::with_capacity(slots.len() * width);
        let mut words = vec![Word::ZERO; slots.len().div_ceil(WORD) * width];
        let mut twins = vec![0; slots.len().div_ceil(WORD)];
        for (slot, &job) in slots.iter().enumerate() {
            let terms = instance.terms(job);
            rows.extend(instance.job(job).iter().map(|&time| long(time)));
            rows.extend([at(terms.release), at(terms.due), terms.weight as f32]);
            for (word, &value) in words[slot / WORD * width..].iter_mut().zip(&rows[slot * width..])
            {
                word.0[slot % WORD] = value;
            }
            let is_twin = slot > 0 && instance.are_twins(slots[slot - 1], job);
            twins[slot / WORD] |= u32::from(is_twin) << (slot % WORD);
        }
        let mut head_len = resources.len();
        let mut earliest = |(index, resource): (usize, &Resource)| {
            head_len += resource.places - 1;
            if resource.places == 1 { index } else { head_len - 1 }
        };
        let earliest = resources.iter().enumerate().map(&mut earliest).collect();
        Self {
            instance,
            simd,
            expand: for_line::<Choice>(instance),
            slots,
            scale,
            zero,
            weights: weights
                .iter()
                .zip(resources)
                .map(|(weight, resource)| *weight as f32 / resource.places as f32)
                .collect(),
            earliest,
            head_len,
            rows,
            words,
            changeovers: ChangeoverRows::new(instance, twins.len()),
            twins,
        }
    }

    pub fn words(&self) -> usize {
        self.twins.len()
    }

    pub fn head_len(&self) -> usize {
        self.head_len
    }

    /// The head of the instance, from an origin of zero.
    pub fn first_head(&self) -> Vec<f32> {
        let (leaves, resources) = (&self.instance.before().leaves, self.instance.resources());
        let at = |back: usize, index: usize| {
            (leaves[leaves.len() - back * resources.len() + index].saturating_sub(self.zero) as f64
                * self.scale) as f32
        };
        let mut head: Vec<_> = (0..resources.len()).map(|index| at(1, index)).collect();
        for (index, resource) in resources.iter().enumerate() {
            head.extend((2..=resource.places).map(|back| at(back, index)));
        }
        head
    }

    /// Leaves the `count` best children in `children`, the best first. Returns how many words of
    /// jobs it priced, as a measure of its work.
    pub fn best_children(
        &mut self,
        states: &States,
        count: usize,
        children: &mut Vec<Child>,
    ) -> usize {
        children.clear();
        let priced = (self.expand)(self, states, count, children);
        keep_best(children, count);
        children.sort_unstable();
        priced
    }

    /// Writes the head after a slot's job, from an origin that is `shift` later, and its set-ups.
    #[inline]
    pub fn follow(
        &self,
        head: &[f32],
        slot: usize,
        origin: f32,
        shift: f32,
        next: &mut [f32],
        set_ups: &mut [Family],
    ) -> Step {
        let resources = self.instance.resources();
        let (times, dates) = self.rows[slot * (resources.len() + 3)..][..resources.len() + 3]
            .split_at(resources.len());
        let family = self.instance.terms(self.slots[slot]).family;
        let mut passage = Follower { frontier: self, times, family, head, next, set_ups, shift };
        let end = pass(&mut passage, resources.len(), dates[0] - origin);
        let mut carried = 0.0;
        if self.head_len > resources.len() {
            for (index, resource) in
                resources.iter().enumerate().filter(|(_, resource)| resource.places > 1)
            {
                let (last, mut moved) = (self.earliest[index], head[index]);
                carried += self.weights[index] * next[index];
                for place in last + 2 - resource.places..=last {
                    (next[place], moved) = (moved - shift, head[place]);
                    carried += if place < last { self.weights[index] * next[place] } else { 0.0 };
                }
            }
        }
        Step { charge: dates[2] * (end - (dates[1] - origin)).max(0.0), carried }
    }
}

/// The changeovers from a family to each slot, made when first needed.
#[derive(Default)]
struct ChangeoverRows {
    /// For each family, and first for none: where its rows begin, or 0.
    starts: Vec<usize>,
    /// For each word of a family, a row for each resource. Zeros come first.
    rows: Vec<[u16; WORD]>,
    len: usize,
}

impl ChangeoverRows {
    const MAX_BYTES: usize = 32_000_000;

    fn new(instance: &Instance, words: usize) -> Self {
        if !instance.has_changeovers() {
            return Self::default();
        }
        let len = words * instance.machines();
        Self { starts: vec![0; instance.families()], rows: vec![[0; WORD]; len], len }
    }

    /// Writes where each resource's row for the first word is.
    #[inline]
    fn find(
        &mut self,
        instance: &Instance,
        slots: &[Job],
        scale: f64,
        set_ups: &[Family],
        found: &mut [usize],
    ) {
        if size_of_val(&self.rows[self.len..]) > Self::MAX_BYTES {
            self.rows.truncate(self.len);
            self.starts.fill(0);
        }
        for (resource, (&family, found)) in set_ups.iter().zip(found).enumerate() {
            if family != NO_FAMILY && self.starts[family as usize] == 0 {
                self.add(instance, slots, scale, family);
            }
            *found = resource + self.starts.get(family as usize).unwrap_or(&0);
        }
    }

    #[cold]
    fn add(&mut self, instance: &Instance, slots: &[Job], scale: f64, from: Family) {
        let (start, resources) = (self.rows.len(), instance.machines());
        self.starts[from as usize] = start;
        self.rows.resize(start + self.len, [0; WORD]);
        for (slot, &job) in slots.iter().enumerate() {
            let (rows, to) =
                (&mut self.rows[start + slot / WORD * resources..], instance.terms(job).family);
            for (resource, (row, &time)) in rows.iter_mut().zip(instance.job(job)).enumerate() {
                if time > 0 {
                    row[slot % WORD] =
                        (instance.changeover(resource, from, to) as f64 * scale + 0.5) as u16;
                }
            }
        }
    }
}

struct Choice;

impl ForRules for Choice {
    type Output = ExpandFn;

    fn with<R: Rules>() -> ExpandFn {
        |frontier, states, count, children| {
            frontier.simd.run_sixteen(Expand::<R> {
                frontier,
                states,
                count,
                children,
                rules: PhantomData,
            })
        }
    }
}

struct Expand<'a, 'b, R> {
    frontier: &'a mut AnyLineFrontier<'b>,
    states: &'a States<'a>,
    count: usize,
    children: &'a mut Vec<Child>,
    rules: PhantomData<R>,
}

impl<R: Rules> SixteenKernel for Expand<'_, '_, R> {
    type Output = usize;

    #[inline(always)]
    unsafe fn run<V: Sixteen>(self) -> usize {
        let Self { frontier, states, count, children, .. } = self;
        let AnyLineFrontier {
            instance,
            slots,
            scale,
            weights,
            earliest,
            head_len,
            words,
            twins,
            changeovers,
            ..
        } = frontier;
        let (resources, origin) = (instance.machines(), Word::splat(states.origin));
        let (mut cutoff, mut priced, mut found) = (f32::INFINITY, 0, vec![0; resources]);
        for (parent, &score) in states.scores.iter().enumerate() {
            let head = &states.heads[parent * *head_len..][..*head_len];
            if R::CHANGEOVERS {
                changeovers.find(
                    instance,
                    slots,
                    *scale,
                    &states.set_ups[parent * resources..][..resources],
                    &mut found,
                );
            }
            let (open, mut carry) = (&states.open[parent * twins.len()..][..twins.len()], 0);
            let mut tried = 0;
            for (word, (&open, &twins)) in open.iter().zip(&*twins).enumerate() {
                if tried >= states.reach {
                    break;
                }
                let eligible = eligible(open, twins, &mut carry);
                if eligible == 0 {
                    continue;
                }
                (priced, tried) = (priced + 1, tried + eligible.count_ones());
                let (times, dates) =
                    words[word * (resources + 3)..][..resources + 3].split_at(resources);
                let mut passage = Candidates::<R> {
                    resources: instance.resources(),
                    times,
                    head,
                    earliest,
                    weights,
                    changeovers: if R::CHANGEOVERS {
                        &changeovers.rows[word * resources..]
                    } else {
                        &[]
                    },
                    found: &found,
                    clock: Word::ZERO,
                    rules: PhantomData,
                };
                let end = pass(&mut passage, resources, dates[0] - origin);
                let surcharges = Reals(states.surcharges.as_chunks().0[word]) + Word::splat(score);
                let charges = dates[2] * (end - (dates[1] - origin)).positive();
                let scores = surcharges + charges + passage.clock * Word::splat(states.urgency);
                // SAFETY: the caller has `V`.
                for lane in set_bits(eligible & unsafe { V::reals_at_most(&scores.0, cutoff) }) {
                    children.push(Child::new(rank(scores.0[lane]), parent, word * WORD + lane));
                }
            }
            if children.len() >= 2 * count {
                cutoff = unrank(keep_best(children, count));
            }
        }
        priced
    }
}

/// The high 24 bits of a float, in its order.
#[inline(always)]
pub(super) fn rank(score: f32) -> u32 {
    let bits = score.to_bits();
    (bits ^ ((bits as i32 >> 31) as u32 | 1 << 31)) >> 8
}

/// A score of this rank.
pub(super) fn unrank(rank: u32) -> f32 {
    let bits = rank << 8;
    f32::from_bits(if bits >> 31 == 1 { bits ^ 1 << 31 } else { !bits })
}

/// The jobs of one word after one state. Every list covers the resources.
struct Candidates<'a, R> {
    resources: &'a [Resource],
    times: &'a [Word],
    head: &'a [f32],
    earliest: &'a [usize],
    weights: &'a [f32],
    changeovers: &'a [[u16; WORD]],
    found: &'a [usize],
    clock: Word,
    rules: PhantomData<R>,
}

impl<R: Rules> Passage<Word> for Candidates<'_, R> {
    #[inline(always)]
    fn resource(&self, index: usize) -> Resource {
        // SAFETY: `pass` asks only for resources that exist.
        unsafe { R::resource(self.resources, index) }
    }

    #[inline(always)]
    fn time(&self, index: usize) -> Word {
        self.times[index]
    }

    #[inline(always)]
    fn free(&mut self, index: usize) -> Word {
        let left = Word::splat(self.head[if R::SINGLE { index } else { self.earliest[index] }]);
        if R::CHANGEOVERS { left + Reals::of(&self.changeovers[self.found[index]]) } else { left }
    }

    #[inline(always)]
    fn ahead(&self, index: usize) -> Word {
        Word::splat(self.head[index])
    }

    #[inline(always)]
    fn leave(&mut self, index: usize, time: Word) {
        self.clock = self.clock + time * Word::splat(self.weights[index]);
    }
}

/// One job after one state.
struct Follower<'a> {
    frontier: &'a AnyLineFrontier<'a>,
    times: &'a [f32],
    family: Family,
    head: &'a [f32],
    next: &'a mut [f32],
    set_ups: &'a mut [Family],
    shift: f32,
}

impl Passage<f32> for Follower<'_> {
    #[inline(always)]
    fn resource(&self, index: usize) -> Resource {
        self.frontier.instance.resources()[index]
    }

    #[inline(always)]
    fn time(&self, index: usize) -> f32 {
        self.times[index]
    }

    #[inline(always)]
    fn free(&mut self, index: usize) -> f32 {
        let AnyLineFrontier { instance, earliest, scale, .. } = self.frontier;
        let left = self.head[earliest[index]];
        if self.set_ups.is_empty() || self.times[index] == 0.0 || !instance.changes_at(index) {
            return left;
        }
        let from = std::mem::replace(&mut self.set_ups[index], self.family);
        left + instance.changeover(index, from, self.family) as i64 as f32 * *scale as f32
    }

    #[inline(always)]
    fn ahead(&self, index: usize) -> f32 {
        self.head[index]
    }

    #[inline(always)]
    fn leave(&mut self, index: usize, time: f32) {
        self.next[index] = time - self.shift;
    }
}
