//! The beam of any line.
//!
//! A state's score is what its jobs are charged, plus its clock at the price of time, plus what
//! the jobs that it lacks will cost. For the makespan, time has the price 1 and a job costs the
//! time that it takes; for a sum, the estimate tells both.

use super::history::{Links, Repeats, trace_back};
use super::{Guide, all_open};
use crate::line::kernel::any_line::frontier::{AnyLineFrontier, States};
use crate::line::kernel::children::{Child, WORD};
use crate::line::{Budget, Family, Instance, Job, Resource, Solution};
use crate::runtime::rng::mix;
use crate::simd::{Simd, set_bits};

/// Where dates give the slots an order, a state tries only its first open ones.
const REACH: u32 = 256;

/// The steps that it takes to price this many words of jobs, and to make this many states.
pub fn level_work(words: usize, states: usize, instance: &Instance) -> u64 {
    let resources = instance.machines() * (2 + usize::from(instance.has_changeovers()));
    (words * (resources + 10) + states * (2 * resources + 2 * instance.places() + 100)) as u64
}

/// The states of one length, in parallel arrays.
#[derive(Default)]
struct Level {
    heads: Vec<f32>,
    set_ups: Vec<Family>,
    open: Vec<u32>,
    /// The charges so far less the costs that the estimate had for their jobs; relative to one state.
    balances: Vec<f32>,
    /// The part of the next clock that the head has already.
    carried: Vec<f32>,
    /// Of the set of jobs used.
    hashes: Vec<u64>,
}

pub fn beam(
    instance: &Instance,
    guide: &Guide,
    width: usize,
    simd: Simd,
    budget: &Budget,
) -> (Solution, u64) {
    let (jobs, total) = (instance.jobs(), guide.weights.iter().sum::<f64>());
    let weights: Vec<_> = guide.weights.iter().map(|weight| weight / total).collect();
    // Jobs that are placed at about the same time share a word, so most words are full or empty.
    let mut twins = instance.twins();
    twins.sort_by_key(|group| match &guide.estimate {
        Some(estimate) => estimate.targets[group[0] as usize] as u64,
        None => instance.terms(group[0]).release,
    });
    let reach = if guide.estimate.is_some() || instance.has_releases() { REACH } else { u32::MAX };
    let slots = twins.concat();
    let frontier = AnyLineFrontier::new(instance, simd, &slots, &weights);
    let work = |&job: &Job| {
        let cells = instance.job(job).iter().zip(&weights).zip(instance.resources());
        let work =
            cells.map(|((&time, weight), resource)| time as f64 * weight / resource.places as f64);
        ((work.sum::<f64>() + guide.prices[job as usize]) * frontier.scale) as f32
    };
    let mut surcharges: Vec<_> = match &guide.estimate {
        Some(estimate) => slots
            .iter()
            .map(|&job| -estimate.cost_from(job as usize, 0) * frontier.scale as f32)
            .collect(),
        None => slots.iter().map(|job| -work(job)).collect(),
    };
    surcharges.resize(frontier.words() * WORD, 0.0);
    let level = Level {
        heads: frontier.first_head(),
        set_ups: if instance.has_changeovers() {
            instance.before().set_ups.clone()
        } else {
            Vec::new()
        },
        open: all_open(jobs),
        balances: vec![0.0],
        carried: vec![0.0],
        hashes: vec![0],
    };
    let mut beam = Beam {
        instance,
        guide,
        width,
        slots: &slots,
        frontier,
        surcharges,
        rises: vec![0.0; jobs],
        origin: 0.0,
        level,
        spare: Level::default(),
        history: Vec::with_capacity(jobs),
        repeats: Repeats::new(width),
    };

    let (mut children, mut scores, mut work) = (Vec::new(), Vec::new(), 0);
    // Some children turn out the same as others, so more than `width` are asked for.
    let mut wanted = width;
    for length in 0..jobs {
        if (width > 30 || length % 8 == 0) && budget.exhausted() {
            break;
        }
        work += beam.charge_for_waiting();
        let urgency =
            guide.estimate.as_ref().map_or(1.0, |estimate| estimate.urgency(length) as f32);
        let Beam { level, frontier, surcharges, origin, .. } = &mut beam;
        scores.clear();
        scores.extend(
            level
                .balances
                .iter()
                .zip(&level.carried)
                .map(|(balance, carried)| balance + urgency * carried),
        );
        let states = States {
            heads: &level.heads,
            set_ups: &level.set_ups,
            open: &level.open,
            scores: &scores,
            surcharges,
            urgency,
            origin: *origin as f32,
            reach,
        };
        let priced = frontier.best_children(&states, wanted, &mut children);
        let used = beam.advance(&children);
        wanted = (used * width / beam.level.balances.len() + width / 32).clamp(width, 4 * width);
        work += level_work(priced, used, instance);
    }
    let rows = if instance.has_changeovers() { instance.families().min(jobs) } else { 0 };
    (beam.best(), work + ((20 + 2 * rows) * instance.times().len() + 500 * jobs) as u64)
}

struct Beam<'a> {
    instance: &'a Instance,
    guide: &'a Guide,
    width: usize,
    slots: &'a [Job],
    frontier: AnyLineFrontier<'a>,
    /// For each slot, minus what its job would cost later; and the last rise of that.
    surcharges: Vec<f32>,
    rises: Vec<f32>,
    origin: f64,
    level: Level,
    spare: Level,
    history: Vec<Links>,
    repeats: Repeats,
}

impl Beam<'_> {
    /// A job that is past its best position gets dearer with each further one, for the states that
    /// still lack it. Returns the work done, in steps.
    fn charge_for_waiting(&mut self) -> u64 {
        let Self { guide: Guide { estimate: Some(estimate), .. }, level, slots, .. } = self else {
            return 0;
        };
        let (next, words, mut work) = (self.history.len() + 1, self.frontier.words(), 0);
        let overdue = slots.partition_point(|&job| estimate.targets[job as usize] < next);
        for word in 0..overdue.div_ceil(WORD) {
            let open = || level.open[word..].iter().step_by(words);
            let (some, all) =
                open().fold((0, u32::MAX), |(some, all), open| (some | open, all & open));
            let mut differ = 0;
            for lane in set_bits(some).take_while(|lane| word * WORD + lane < overdue) {
                let slot = word * WORD + lane;
                let surcharge =
                    -estimate.cost_from(slots[slot] as usize, next) * self.frontier.scale as f32;
                self.rises[slot] =
                    std::mem::replace(&mut self.surcharges[slot], surcharge) - surcharge;
                differ |= 1 << lane & !all;
            }
            work += 4 * some.count_ones() as usize + level.balances.len();
            if differ != 0 {
                let rises = &self.rises[word * WORD..];
                for (balance, open) in level.balances.iter_mut().zip(open()) {
                    // Counted from the first state, from which most differ little.
                    let (first, open) = (level.open[word] & differ, open & differ);
                    set_bits(open & !first).for_each(|lane| *balance += rises[lane]);
                    set_bits(first & !open).for_each(|lane| *balance -= rises[lane]);
                }
                work += 8 * level.balances.len();
            }
        }
        work as u64
    }

    /// Makes the next level from the first children that differ. Returns how many it looked at.
    fn advance(&mut self, children: &[Child]) -> usize {
        let Self { frontier, level, spare: next, .. } = self;
        let (head_len, words, room) =
            (frontier.head_len(), frontier.words(), self.width.min(children.len()));
        let resources = level.set_ups.len() / level.balances.len();
        next.heads.resize(room * head_len, 0.0);
        next.set_ups.resize(room * resources, 0);
        next.open.resize(room * words, 0);
        next.balances.clear();
        next.carried.clear();
        next.hashes.clear();
        let left = self.slots.len() - self.history.len();
        let mut is_new = self.repeats.filter(left);
        let origin = self.origin as f32;
        // The weighted clock stays near zero, where floats are finest.
        let shift = level.heads[self.instance.machines() / 2].floor();
        let (mut links, mut used) = (Links::with_room(room), 0);
        for child in children {
            let (parent, slot, state) = (child.parent(), child.slot(), next.balances.len());
            if state == room {
                break;
            }
            used += 1;
            let hash = level.hashes[parent] ^ mix(slot as u64);
            // Of the states with the same jobs and the same last job, only the best is kept.
            if !is_new(hash ^ slot as u64) && state > 0 {
                continue;
            }
            let set_ups = &mut next.set_ups[state * resources..][..resources];
            set_ups.copy_from_slice(&level.set_ups[parent * resources..][..resources]);
            let (head, after) = (
                &level.heads[parent * head_len..][..head_len],
                &mut next.heads[state * head_len..][..head_len],
            );
            let step = frontier.follow(head, slot, origin, shift, after, set_ups);
            let open = &mut next.open[state * words..][..words];
            open.copy_from_slice(&level.open[parent * words..][..words]);
            open[slot / WORD] &= !(1 << (slot % WORD));
            next.balances.push(level.balances[parent] + step.charge + self.surcharges[slot]);
            next.carried.push(step.carried);
            next.hashes.push(hash);
            links.parents.push(parent as u32);
            links.jobs.push(slot as u16);
        }
        let (count, first) = (next.balances.len(), next.balances[0]);
        next.open.truncate(count * words);
        next.set_ups.truncate(count * resources);
        next.balances.iter_mut().for_each(|balance| *balance -= first);
        self.origin += f64::from(shift);
        std::mem::swap(level, next);
        self.history.push(links);
        used
    }

    /// The best of the last level, where the tail counts in place of the weights.
    fn best(&self) -> Solution {
        let Self { instance, level, frontier, .. } = self;
        let last = self.slots.len() - 1;
        let urgency = self.guide.estimate.as_ref().map_or(1.0, |estimate| estimate.urgency(last));
        let score = |(state, &balance): (usize, &f32)| {
            let head = &level.heads[state * frontier.head_len()..];
            let through = |(index, resource): (usize, &Resource)| {
                let from = level.set_ups.get(state * instance.machines() + index);
                let changeover = from.map_or(0, |&from| {
                    instance.changeover(index, from, instance.after().set_ups[index])
                });
                let rest = changeover
                    + instance.after().remaining
                        [(resource.places - 1) * instance.machines() + index];
                f64::from(head[index]) + rest as f64 * frontier.scale
            };
            f64::from(balance)
                + urgency
                    * instance.resources().iter().enumerate().map(through).fold(f64::MIN, f64::max)
        };
        let scores = level.balances.iter().enumerate().map(score).enumerate();
        let state = scores.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |best| best.0);
        Solution::new(instance, trace_back(&self.history, self.slots, state))
    }
}
