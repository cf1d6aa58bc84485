//! Anneals a few lists at once. Each has a share of the lanes, tries a move on each of these, and
//! keeps at most one. A cursor sweeps the lists, and each trial places all jobs from there on.

use super::bookings::{Bookings, Sums, add};
use super::layout::{Layout, WISHES, WORDS};
use super::moves::Mover;
use super::placing::{Entry, Placer};
use crate::plant::Budget;
use crate::plant::search::energy::Energy;
use crate::runtime::rng::Rng;
use crate::simd::wide::{Register, WIDTH, Wide, WideKernel};

/// The breaches of a list that has no plan on lanes. It is never the best.
pub const FAILED: f32 = 1e20;
const USUAL_THRIFT: u16 = 1 << 14;
const STEPS_PER_TRIAL: u64 = 800;
const STEPS_PER_ENTRY: u64 = 60;
const POSITIONS_UNWATCHED: usize = 16;
/// The rises that are allowed are read from any place in a stock of so many.
pub const RISES: usize = 1024;

#[derive(Clone)]
pub struct List {
    pub entries: Vec<[u16; WORDS]>,
    /// By position: when its job enters.
    pub enters: Vec<u16>,
    pub energy: f32,
    pub merit: Merit,
}

/// What ranks lists as their plans are ranked: the energy of their breaches at a price of 1, and
/// that of the objective.
pub type Merit = (f32, f32);

/// Where and when a job is at a stage: the group's number or 0, its start and its departure.
pub type Booked = [u16; 3];

pub struct Sweep<'a> {
    pub layout: &'a Layout,
    pub prices: &'a Energy,
    pub budget: &'a Budget,
    pub fixed: usize,
    /// Their count divides that of the lanes.
    pub lists: &'a mut [List],
    /// It gets any list with less merit than its own.
    pub best: &'a mut List,
    /// Without one, no moves are tried.
    pub temperature: Option<f32>,
    /// Exponentially distributed.
    pub rises: &'a [f32],
    pub rng: &'a mut Rng,
    /// If it is given, it gets the first list's plan, by position and stage.
    pub plan: Option<&'a mut Vec<Booked>>,
}

/// What each lane's list comes to.
struct Outcome {
    energy: Sums,
    breaches: Sums,
    objective: Sums,
}

impl WideKernel for Sweep<'_> {
    /// The work done.
    type Output = u64;

    #[inline(always)]
    fn run<R: Register>(self) -> u64 {
        let Self { layout, prices, budget, fixed, lists, best, temperature, rises, rng, mut plan } =
            self;
        let (mut list, share) = (load::<R>(lists), WIDTH / lists.len());
        let (mut placer, mut mover) = (Placer::<R>::new(layout), Mover::<R>::new(layout, rng));
        let (mut booked, mut trial) = (Bookings::<R>::new(layout), Bookings::<R>::new(layout));
        let (mut energies, mut steps) = ([f32::MAX; WIDTH], 0);
        // Each turn of the loop tries moves or books the job at the cursor, so that the placing,
        // which is long, is compiled only once. The first trial has no move, and finds the energies.
        let (mut cursor, mut is_first, mut has_tried) = (0, true, false);
        let (mut tries, temperature) = (temperature.is_some(), temperature.unwrap_or(0.0));
        while cursor < list.len() {
            let is_trial =
                tries && !has_tried && (is_first || mover.draw(&list, cursor, cursor < fixed));
            placer.thrift = Wide::splat(USUAL_THRIFT);
            if is_trial && !is_first {
                placer.thrift = mover.chance(0.5).select(placer.thrift, mover.random());
            }
            let (bookings, end) = match is_trial {
                true => (&mut trial, list.len()),
                false => (&mut booked, cursor + 1),
            };
            if !is_trial {
                mover.entries.clear();
            }
            for (at, standing) in (cursor..).zip(&mut list[cursor..end]) {
                let changed = mover.entries.get_mut(at - cursor);
                let entry = changed.unwrap_or(standing);
                placer.place(bookings, entry);
                if at < fixed {
                    bookings.not_before = placer.enters;
                }
                if let Some(entry) = mover.entries.get_mut(at - cursor) {
                    entry[WISHES..].copy_from_slice(&placer.taken);
                }
            }
            if is_trial {
                let outcome = judge(layout, prices, &trial);
                steps += STEPS_PER_TRIAL + STEPS_PER_ENTRY * mover.entries.len() as u64;
                let rises = &rises[mover.rng.below(RISES)..][..WIDTH];
                let mut scores = [0.0; WIDTH];
                for lane in 0..WIDTH {
                    // A move that changes nothing must not crowd out the others.
                    let rise = outcome.energy[lane] - energies[lane];
                    scores[lane] = if rise == 0.0 { 0.0 } else { rise - temperature * rises[lane] };
                }
                let (mut sources, mut record) = ([u16::MAX; WIDTH], None);
                for first in (0..WIDTH).step_by(share) {
                    let lanes = first..first + share;
                    let lane =
                        lanes.clone().fold(first, |a, b| if scores[b] < scores[a] { b } else { a });
                    if scores[lane] <= 0.0 {
                        sources[lanes.clone()].fill(lane as u16);
                        energies[lanes].fill(outcome.energy[lane]);
                        let merit = (outcome.breaches[lane], outcome.objective[lane]);
                        if merit < best.merit {
                            (best.merit, best.energy, record) =
                                (merit, outcome.energy[lane], Some(lane));
                        }
                    }
                }
                keep(layout, &mut list[cursor..], &mover.entries, Wide::load(&sources));
                if let Some(lane) = record {
                    for (own, entry) in best.entries.iter_mut().zip(&list) {
                        for word in 0..WORDS {
                            own[word] = entry[word].values()[lane];
                        }
                    }
                }
                (has_tried, is_first) = (!is_first, false);
            } else {
                let enters = placer.enters.values();
                for (own, &enters) in lists.iter_mut().zip(enters.iter().step_by(share)) {
                    own.enters[cursor] = enters;
                }
                if let Some(plan) = &mut plan {
                    for stay in &placer.stays {
                        let group = stay.is_visited.keep(stay.choice.group).values()[0];
                        plan.push([
                            group,
                            stay.choice.start.values()[0],
                            stay.departure.values()[0],
                        ]);
                    }
                }
                (cursor, has_tried) = (cursor + 1, false);
                tries = tries && (cursor % POSITIONS_UNWATCHED > 0 || !budget.exhausted());
            }
            trial.copy_from(&booked);
        }
        store(lists, &list, &judge(layout, prices, &booked));
        steps + placer.steps + (5 * lists.len() as u64 + 50) * list.len() as u64 + 3_000
    }
}

#[inline(always)]
fn load<R: Register>(lists: &[List]) -> Vec<Entry<R>> {
    let mut list = vec![[Wide::splat(0); WORDS]; lists[0].entries.len()];
    for (at, entry) in list.iter_mut().enumerate() {
        for (word, lanes) in entry.iter_mut().enumerate() {
            let mut values = [0; WIDTH];
            for (share, own) in values.chunks_mut(WIDTH / lists.len()).zip(lists) {
                share.fill(own.entries[at][word]);
            }
            *lanes = Wide::load(&values);
        }
    }
    list
}

#[inline(always)]
fn store<R: Register>(lists: &mut [List], list: &[Entry<R>], outcome: &Outcome) {
    let lanes = (0..WIDTH).step_by(WIDTH / lists.len());
    for (at, entry) in list.iter().enumerate() {
        for (word, values) in entry.iter().enumerate() {
            let values = values.values();
            for (own, lane) in lists.iter_mut().zip(lanes.clone()) {
                own.entries[at][word] = values[lane];
            }
        }
    }
    for (own, lane) in lists.iter_mut().zip(lanes) {
        own.energy = outcome.energy[lane];
        own.merit = (outcome.breaches[lane], outcome.objective[lane]);
    }
}

/// Each lane takes the move of the lane that `sources` names, if that is one.
#[inline(always)]
fn keep<R: Register>(layout: &Layout, list: &mut [Entry<R>], moved: &[Entry<R>], sources: Wide<R>) {
    let moves = sources.below(Wide::splat(WIDTH as u16));
    if moves.any() {
        for (entry, moved) in list.iter_mut().zip(moved) {
            for &word in &layout.words {
                moves.set(&mut entry[word], moved[word].shuffled(sources));
            }
        }
    }
}

#[inline(always)]
fn judge<R: Register>(layout: &Layout, prices: &Energy, bookings: &Bookings<R>) -> Outcome {
    let unit = layout.scale.unit as f32;
    let (mut energy, mut breaches, mut objective) = ([0.0; WIDTH], [0.0; WIDTH], [0.0; WIDTH]);
    for stage in layout.lines.iter().flat_map(|line| &line.stages) {
        for group in stage.banks.iter().flat_map(|bank| &bank.groups) {
            let price = unit * group.price * prices.advance as f32;
            if price > 0.0 {
                for &free in &bookings.cells[group.cell..][..group.machines.len()] {
                    add(&mut energy, free, price);
                }
            }
        }
    }
    add(&mut objective, bookings.end, unit * prices.makespan as f32);
    add(&mut breaches, bookings.breaches, prices.breach as f32);
    add(&mut breaches, bookings.has_failed.keep(Wide::splat(1)), FAILED);
    let (late, overrun) = (prices.late as f32, prices.overrun as f32);
    for lane in 0..WIDTH {
        objective[lane] +=
            layout.weight * (unit * bookings.lateness[lane] + late * bookings.late[lane]);
        breaches[lane] += unit * bookings.overrun[lane];
        energy[lane] += objective[lane] + overrun * breaches[lane];
    }
    Outcome { energy, breaches, objective }
}
