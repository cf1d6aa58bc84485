//! The beam of a plain line.
//!
//! A state's score is the machines' weighted idle and blocked time, less the prices of its jobs.

use super::history::{Links, Repeats, trace_back};
use super::model::Model;
use super::{Guide, all_open};
use crate::line::kernel::blocking::frontier::{MAX_SCORE, States, follow};
use crate::line::kernel::children::{Child, WORD};
use crate::line::{Budget, Instance, Solution};
use crate::simd::Simd;

/// While more than `PLENTY` jobs are left, states that end in the same `ENDING` jobs have much the
/// same future, and only the best of them is kept.
const PLENTY: usize = 30;
const ENDING: usize = 3;

/// The steps that it takes to price this many words of jobs, and to make this many states.
pub fn level_work(words: usize, states: usize, machines: usize) -> u64 {
    3 * (words * (machines + 4) + states * (2 * machines + 50)) as u64
}

/// The states of one length, in parallel arrays.
#[derive(Default)]
struct Level {
    gaps: Vec<u16>,
    open: Vec<u32>,
    /// In 65,536ths of a rounded unit, and relative to the best.
    scores: Vec<u64>,
    /// Of the set of jobs used.
    hashes: Vec<u64>,
    /// The last jobs, in 16 bits each.
    endings: Vec<u64>,
}

pub fn beam(
    instance: &Instance,
    guide: &Guide,
    width: usize,
    simd: Simd,
    budget: &Budget,
) -> (Solution, u64) {
    let model = Model::new(instance, guide);
    let mut search = Beam::new(&model, instance, width);
    let mut frontier = model.frontier(simd, &search.slots);
    let (mut children, mut scores, mut work) = (Vec::new(), Vec::new(), 0);
    // Some children turn out the same as others, so more than `width` are asked for.
    let mut wanted = width;
    for length in 0..instance.jobs() {
        if (width > 30 || length % 8 == 0) && budget.exhausted() {
            break;
        }
        let level = &search.level;
        scores.clear();
        scores.extend(level.scores.iter().map(|score| (score >> 16).min(MAX_SCORE.into()) as u32));
        let states = States { gaps: &level.gaps, open: &level.open, scores: &scores };
        let priced = frontier.best_children(states, wanted, &mut children);
        let used = search.advance(&children, frontier.words());
        wanted = (used * width / search.level.scores.len() + width / 32).clamp(width, 4 * width);
        work += level_work(priced, used, model.machines);
        // Repacking costs as much as pricing some states, so a narrow beam does it seldom.
        if length % (8 + instance.jobs() / (8 * width)) == 7 && search.repack(frontier.words()) {
            frontier = model.frontier(simd, &search.slots);
        }
    }
    (
        search.best(instance),
        work + 20 * instance.times().len() as u64 + 400 * instance.jobs() as u64,
    )
}

struct Beam<'a> {
    model: &'a Model,
    width: usize,
    /// The model's jobs that some state still lacks.
    slots: Vec<u16>,
    level: Level,
    spare: Level,
    history: Vec<Links>,
    repeats: Repeats,
}

impl<'a> Beam<'a> {
    fn new(model: &'a Model, instance: &Instance, width: usize) -> Self {
        let jobs = instance.jobs();
        Self {
            model,
            width,
            slots: (0..jobs as u16).collect(),
            level: Level {
                gaps: model.gaps(instance.ready()),
                open: all_open(jobs),
                scores: vec![0],
                hashes: vec![0],
                endings: vec![0],
            },
            spare: Level::default(),
            history: Vec::with_capacity(jobs),
            repeats: Repeats::new(width),
        }
    }

    /// Makes the next level from the first children that differ. Returns how many it looked at.
    fn advance(&mut self, children: &[Child], words: usize) -> usize {
        let Self { model, level, spare: next, repeats, .. } = self;
        let (machines, room) = (model.machines, self.width.min(children.len()));
        next.gaps.resize(room * machines, 0);
        next.open.resize(room * words, 0);
        next.scores.clear();
        next.hashes.clear();
        next.endings.clear();
        let left = model.jobs.len() - self.history.len();
        let mut is_new = repeats.filter(left);
        let mut links = Links::with_room(room);
        let mut used = 0;
        for child in children {
            let (parent, slot, state) = (child.parent(), child.slot(), next.scores.len());
            if state == room {
                break;
            }
            used += 1;
            let job = usize::from(self.slots[slot]);
            let ending = level.endings[parent] << 16 | job as u64;
            if left > PLENTY && !is_new(ending & u64::MAX >> (64 - 16 * ENDING)) && state > 0 {
                continue;
            }
            let gaps = &mut next.gaps[state * machines..][..machines];
            let moved = follow(
                &level.gaps[parent * machines..][..machines],
                model.times(job),
                &model.weights,
                gaps,
            );
            let hash = level.hashes[parent] ^ Model::hash(job);
            let shape = |sum: u64, &gap: &u16| sum.rotate_left(13) ^ u64::from(gap);
            if left <= PLENTY && !is_new(hash ^ gaps.iter().fold(0, shape)) && state > 0 {
                continue;
            }
            let open = &mut next.open[state * words..][..words];
            open.copy_from_slice(&level.open[parent * words..][..words]);
            open[slot / WORD] &= !(1 << (slot % WORD));
            next.scores.push(
                level.scores[parent] + u64::from(moved) + (u64::from(model.surcharges[job]) << 16),
            );
            next.hashes.push(hash);
            next.endings.push(ending);
            links.parents.push(parent as u32);
            links.jobs.push(job as u16);
        }
        next.open.truncate(next.scores.len() * words);
        let least = next.scores.iter().copied().min().unwrap_or(0);
        next.scores.iter_mut().for_each(|score| *score -= least);
        std::mem::swap(level, next);
        self.history.push(links);
        used
    }

    /// Drops the slots whose jobs every state has used, if that saves a word.
    fn repack(&mut self, words: usize) -> bool {
        let mut needed = vec![0; words];
        for open in self.level.open.chunks_exact(words) {
            needed.iter_mut().zip(open).for_each(|(needed, open)| *needed |= open);
        }
        let count: u32 = needed.iter().map(|word: &u32| word.count_ones()).sum();
        let fewer = (count as usize).div_ceil(WORD);
        if fewer == words || fewer == 0 {
            return false;
        }
        let kept: Vec<_> = (0..self.slots.len())
            .filter(|slot| needed[slot / WORD] >> (slot % WORD) & 1 == 1)
            .collect();
        // Neighbouring slots move together, as (from, to, mask) within one word on either side.
        let mut moves: Vec<(usize, usize, u32)> = Vec::new();
        for (to, &from) in kept.iter().enumerate() {
            match moves.last_mut() {
                Some((first, start, mask))
                    if from - *first == to - *start && from % WORD != 0 && to % WORD != 0 =>
                {
                    *mask = *mask << 1 | 1
                }
                _ => moves.push((from, to, 1)),
            }
        }
        let packed = &mut self.spare.open;
        packed.clear();
        packed.resize(self.level.scores.len() * fewer, 0);
        for (old, new) in self.level.open.chunks_exact(words).zip(packed.chunks_exact_mut(fewer)) {
            for &(from, to, mask) in &moves {
                new[to / WORD] |= (old[from / WORD] >> (from % WORD) & mask) << (to % WORD);
            }
        }
        std::mem::swap(&mut self.level.open, packed);
        self.slots = kept.into_iter().map(|slot| self.slots[slot]).collect();
        true
    }

    /// The best of the last level, where the tail counts in place of the weights.
    fn best(&self, instance: &Instance) -> Solution {
        let Self { model, level, .. } = self;
        let ending = |(score, gaps): (&u64, &[u16])| {
            let (mut free, mut weighted, mut end) = (0.0, 0.0, 0.0_f64);
            for ((&gap, &weight), &drain) in gaps.iter().zip(&model.weights).zip(instance.drain()) {
                end = end.max(free + drain as f64 * model.scale);
                free += f64::from(gap);
                weighted += free * f64::from(weight);
            }
            (*score as f64 - weighted) / 65536.0 + end
        };
        let endings = level.scores.iter().zip(level.gaps.chunks_exact(model.machines)).map(ending);
        let state = endings.enumerate().min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |best| best.0);
        Solution::new(instance, trace_back(&self.history, &model.jobs, state))
    }
}
