//! The machine and the time that a job gets at one stage, on each lane.

use super::layout::{BEYOND, Bank, Group, MAX_GAPS, Stage};
use super::pauses::Ahead;
use crate::plant::model::Work;
use crate::simd::wide::{Mask, Register, Wide};

pub const STEPS_PER_BANK: u64 = 16;
pub const STEPS_PER_OPENING: u64 = 6;

/// What a group offers the job. Times are in its open time.
#[derive(Clone, Copy)]
pub struct Offer<R: Register> {
    pub time: Wide<R>,
    /// When it is set up for the job, after its last one.
    pub free: Wide<R>,
    pub is_forbidden: Mask<R>,
    /// What is added to the job's delay, and the most that the sum may be: 0 if the job wishes for
    /// it, and `BEYOND` only if it can't.
    pub bias: Wide<R>,
    pub cap: Wide<R>,
    /// The earliest start and the latest departure in each gap.
    pub gaps: [(Wide<R>, Wide<R>); MAX_GAPS],
}

/// The job at one stage.
#[derive(Clone, Copy)]
pub struct Stay<R: Register> {
    pub is_visited: Mask<R>,
    pub ready: Wide<R>,
    pub choice: Choice<R>,
    pub departure: Wide<R>,
    /// In open time.
    pub vacated: Wide<R>,
    pub next_start: Wide<R>,
    pub max_wait: Wide<R>,
    /// It finishes no earlier, for the sake of a wait.
    pub demand: Wide<R>,
    /// It could not leave a gap in time.
    pub shuns_gaps: Mask<R>,
}

#[derive(Clone, Copy)]
pub struct Choice<R> {
    /// The group's number, and the gap's, or 0 after its last job.
    pub group: Wide<R>,
    pub gap: Wide<R>,
    pub start: Wide<R>,
    pub finish: Wide<R>,
    /// In open time: when the job could start, when it does, its work, and its latest departure.
    pub arrival: Wide<R>,
    pub from: Wide<R>,
    pub time: Wide<R>,
    pub latest: Wide<R>,
}

/// The machine on which the job is done soonest, with an eye to the time that it spends there.
#[inline(always)]
pub fn choose<R: Register>(
    offers: &[Offer<R>],
    stage: &Stage,
    stay: &Stay<R>,
    hints: &mut [usize],
    steps: &mut u64,
) -> Choice<R> {
    let (mut best, mut least) = (Choice::none(), Wide::splat(BEYOND));
    for (at, bank) in stage.banks.iter().enumerate() {
        let (choice, bias, cap) = choose_in(offers, stage, bank, stay, &mut hints[bank.index]);
        *steps += STEPS_PER_BANK
            + STEPS_PER_OPENING * (bank.groups.len() * (1 + bank.groups[0].gaps)) as u64;
        if stage.banks.len() == 1 {
            return choice;
        }
        let score = (choice.finish - stay.ready + bias).min(cap);
        let is_better = if at == 0 { Mask::splat(true) } else { score.below(least) };
        least = least.min(score);
        best.take(is_better, &choice);
        is_better.set(&mut best.start, choice.start);
        is_better.set(&mut best.finish, choice.finish);
        is_better.set(&mut best.arrival, choice.arrival);
    }
    best
}

impl<R: Register> Choice<R> {
    #[inline(always)]
    pub fn none() -> Self {
        let o = Wide::splat(0);
        Self { group: o, gap: o, start: o, finish: o, arrival: o, from: o, time: o, latest: o }
    }

    /// Takes the other's place on a machine.
    #[inline(always)]
    fn take(&mut self, lanes: Mask<R>, other: &Self) {
        lanes.set(&mut self.group, other.group);
        lanes.set(&mut self.gap, other.gap);
        lanes.set(&mut self.from, other.from);
        lanes.set(&mut self.time, other.time);
        lanes.set(&mut self.latest, other.latest);
    }
}

/// With the bias and the cap of its offer.
#[inline(always)]
fn choose_in<R: Register>(
    offers: &[Offer<R>],
    stage: &Stage,
    bank: &Bank,
    stay: &Stay<R>,
    hint: &mut usize,
) -> (Choice<R>, Wide<R>, Wide<R>) {
    let (ready, one, beyond) = (stay.ready, Wide::splat(1), Wide::splat(BEYOND));
    let ahead = bank.pauses.ahead(ready, hint);
    let (arrival, is_demanded) = (ahead.worked(ready), !stage.max_wait.is_all(BEYOND));
    let mut until = arrival;
    if is_demanded && bank.work != Work::Unattended {
        until = ahead.worked(ready.max(stay.demand - one)) + one;
    }
    let (mut best, mut least, mut bias, mut cap) = (Choice::none(), beyond, beyond, beyond);
    for (at, group) in bank.groups.iter().enumerate() {
        let offer = &offers[group.index];
        let earliest = match bank.work {
            _ if !is_demanded => arrival,
            Work::Unattended => ahead.worked(ready.max(stay.demand - offer.time)),
            _ => arrival.max(until - offer.time.max(one)),
        };
        let choice = first_room(offer, bank, group, ahead, earliest, stay);
        if bank.groups.len() == 1 {
            (best, bias, cap) = (choice, offer.bias, offer.cap);
            break;
        }
        let score = (choice.from + choice.time - arrival + offer.bias).min(offer.cap);
        let is_better = if at == 0 { Mask::splat(true) } else { score.below(least) };
        least = least.min(score);
        best.take(is_better, &choice);
        if stage.banks.len() > 1 {
            is_better.set(&mut bias, offer.bias);
            is_better.set(&mut cap, offer.cap);
        }
    }
    let paused = if bank.work == Work::Resumable { best.from + best.time } else { best.from };
    (best.start, best.finish) = ahead.span(best.from, paused);
    if bank.work != Work::Resumable {
        for &(begin, again) in &bank.down {
            let meets = Wide::splat(begin).below(best.start + best.time);
            best.start = meets.select(best.start.max(Wide::splat(again)), best.start);
        }
        best.finish = best.start + best.time;
    }
    if stage.is_passed {
        // It needs no open time.
        let passes = best.time.below(one);
        let start = best.from.equals(arrival).select(ready.max(stay.demand), best.start);
        passes.set(&mut best.start, start);
        passes.set(&mut best.finish, start);
    }
    best.arrival = arrival;
    (best, bias, cap)
}

/// Only the choice's place on a machine is set.
#[inline(always)]
fn first_room<R: Register>(
    offer: &Offer<R>,
    bank: &Bank,
    group: &Group,
    ahead: Ahead,
    earliest: Wide<R>,
    stay: &Stay<R>,
) -> Choice<R> {
    let (time, is_unbroken) = (offer.time, bank.work == Work::Uninterrupted);
    let mut from = earliest.max(offer.free);
    if is_unbroken {
        from = ahead.unbroken(from, time);
    }
    let (mut gap, mut latest) = (Wide::splat(0), Wide::splat(BEYOND));
    for (number, &(free, until)) in (1..).zip(&offer.gaps[..group.gaps]) {
        let mut start = earliest.max(free).min(from);
        if is_unbroken {
            start = ahead.unbroken(start, time);
        }
        let fits = free.at_most(from) & (start + time).at_most(until) & !stay.shuns_gaps;
        fits.set(&mut from, start);
        fits.set(&mut gap, Wide::splat(number));
        fits.set(&mut latest, until);
    }
    Choice { group: Wide::splat(group.number), gap, from, time, latest, ..Choice::none() }
}
