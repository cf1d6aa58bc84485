//! Beam search: builds sequences job by job, keeping the most promising at each length.
//!
//! A state's score is the machines' weighted idle and blocked time, less the prices of its jobs.

mod model;

use model::Model;

use crate::budget::Budget;
use crate::kernel::Simd;
use crate::kernel::blocking::frontier::{Child, MAX_SCORE, MAX_STATES, States, WORD, follow};
use crate::line::{Instance, Job, Solution};
use crate::rng::mix;

/// The most jobs that a beam can order.
pub const MAX_JOBS: usize = u16::MAX as usize;
const MAX_LEVEL_WORK: u64 = 50_000_000;
/// While more than `PLENTY` jobs are left, states that end in the same `ENDING` jobs have much the
/// same future, and only the best of them is kept.
const PLENTY: usize = 30;
const ENDING: usize = 3;

/// What a beam ranks by.
#[derive(Clone)]
pub struct Guide {
    /// How much time lost on each machine counts.
    pub weights: Vec<f64>,
    /// What it is worth to get each job out of the way, in the instance's units.
    pub prices: Vec<f64>,
}

/// The widest beam that fits in `bytes`, and whose levels are short enough for a prompt stop.
pub fn widest(jobs: usize, machines: usize, bytes: usize) -> usize {
    // The history; two levels; and the children and the table of seen states.
    let state = jobs * 6 + 2 * (2 * machines + jobs / 8 + 32) + 160;
    let prompt = MAX_LEVEL_WORK / level_work(jobs.div_ceil(WORD), 1, machines);
    (bytes / state).min(prompt as usize).clamp(1, MAX_STATES)
}

/// The steps that it takes to price this many words of jobs, and to make this many states.
fn level_work(words: usize, states: usize, machines: usize) -> u64 {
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

/// How each state of one length came about.
struct Links {
    parents: Vec<u32>,
    jobs: Vec<u16>,
}

/// A solution, and the work that it took in steps. If the budget ends first, the
/// remaining jobs go last.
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
    /// Hashes of recent states, by their low bits. A collision only lets a repeat through.
    seen: Vec<u64>,
}

impl<'a> Beam<'a> {
    fn new(model: &'a Model, instance: &Instance, width: usize) -> Self {
        let jobs = instance.jobs();
        assert!(jobs <= MAX_JOBS && (1..=MAX_STATES).contains(&width));
        let open =
            (0..jobs).step_by(WORD).map(|first| u32::MAX >> (first + WORD).saturating_sub(jobs));
        Self {
            model,
            width,
            slots: (0..jobs as u16).collect(),
            level: Level {
                gaps: model.gaps(instance.ready()),
                open: open.collect(),
                scores: vec![0],
                hashes: vec![0],
                endings: vec![0],
            },
            spare: Level::default(),
            history: Vec::with_capacity(jobs),
            seen: vec![0; (2 * width).next_power_of_two()],
        }
    }

    /// Makes the next level from the first children that differ. Returns how many it looked at.
    fn advance(&mut self, children: &[Child], words: usize) -> usize {
        let Self { model, level, spare: next, seen, .. } = self;
        let (machines, room) = (model.machines, self.width.min(children.len()));
        next.gaps.resize(room * machines, 0);
        next.open.resize(room * words, 0);
        next.scores.clear();
        next.hashes.clear();
        next.endings.clear();
        let left = model.jobs.len() - self.history.len();
        // Inverted, or it would cancel the hash of a job.
        let salt = mix(!(left as u64));
        let mut is_new = |likeness: u64| {
            let key = (likeness ^ salt).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(26);
            let place = key as usize & (seen.len() - 1);
            std::mem::replace(&mut seen[place], key) != key
        };
        let mut links = Links { parents: Vec::with_capacity(room), jobs: Vec::with_capacity(room) };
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
        let mut state =
            endings.enumerate().min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |best| best.0);
        let mut sequence: Vec<Job> = Vec::with_capacity(instance.jobs());
        let mut left = vec![true; instance.jobs()];
        for links in self.history.iter().rev() {
            let job = model.jobs[usize::from(links.jobs[state])];
            sequence.push(job);
            left[job as usize] = false;
            state = links.parents[state] as usize;
        }
        sequence.reverse();
        sequence.extend(instance.all_jobs().into_iter().filter(|&job| left[job as usize]));
        Solution::new(instance, sequence)
    }
}
