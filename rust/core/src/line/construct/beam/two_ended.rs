//! The beam for the makespan with unlimited buffers, which builds from both ends in turn, as
//! Libralesso and others (2022) proposed. On such a line the ends decide, and the middle is easy.

use super::history::{Links, Repeats, trace_back};
use super::{Guide, all_open};
use crate::line::kernel::any_line::ends::{End, Ends, States};
use crate::line::kernel::children::WORD;
use crate::line::{Budget, Instance, Solution};
use crate::runtime::rng::mix;
use crate::simd::Simd;

pub fn suits(instance: &Instance) -> bool {
    instance.is_open()
        && !(instance.objective().is_sum() || instance.has_changeovers() || instance.has_releases())
}

/// The steps that it takes to price this many words of jobs, and to make this many states.
pub fn level_work(words: usize, states: usize, machines: usize) -> u64 {
    (words * (4 * machines + 10) + states * (3 * machines + 80)) as u64
}

/// The end to go on at is the one where this many children of this many states fare worse.
const SAMPLED_CHILDREN: usize = 32;
const SAMPLED_STATES: usize = 4;

/// The states of one length, in parallel arrays.
#[derive(Default)]
struct Level {
    rows: Vec<f32>,
    open: Vec<u32>,
    /// Of the jobs at each end.
    hashes: Vec<u64>,
}

pub fn beam(
    instance: &Instance,
    guide: &Guide,
    width: usize,
    simd: Simd,
    budget: &Budget,
) -> (Solution, u64) {
    let (jobs, machines, slots) = (instance.jobs(), instance.machines(), instance.twins().concat());
    let ends = Ends::new(instance, simd, &slots);
    let (words, margin) = (ends.words(), guide.margin as f32);
    let busy = instance.loads().into_iter().zip(instance.ready()).zip(instance.drain());
    let slacks = busy.map(|((load, &ready), &drain)| {
        (guide.goal as f64 - load * jobs as f64 - (ready + drain) as f64) as f32
    });
    let rows =
        instance.ready().iter().chain(instance.drain()).map(|&time| time as f32).chain(slacks);
    let mut level = Level { rows: rows.collect(), open: all_open(jobs), hashes: vec![0] };
    let (mut next, mut repeats) = (Level::default(), Repeats::new(width));
    let (mut children, mut history, mut sides) = (Vec::new(), Vec::new(), Vec::new());
    let (mut wanted, mut work) = (width, 0);
    for length in 0..jobs {
        if (width > 30 || length % 8 == 0) && budget.exhausted() {
            break;
        }
        // Once the best state has passed the goal, that moves with it.
        let tightest = level.rows[2 * machines..3 * machines].iter().copied().fold(0.0, f32::min);
        let margin = margin * (1.0 + 0.5 * ((jobs - length) as f32).sqrt());
        let (Level { rows, open, hashes }, least) = (&level, 0.01 * margin);
        let states = |end, count: usize| States {
            rows: &rows[..count * 3 * machines],
            open,
            end,
            margin: margin - tightest,
            least,
        };
        let mut hardship = |end| {
            let sample = states(end, hashes.len().min(SAMPLED_STATES));
            work += level_work(
                ends.best_children(&sample, SAMPLED_CHILDREN, &mut children),
                4,
                machines,
            );
            children.iter().map(|child| u64::from(child.score())).sum::<u64>()
        };
        let end = if hardship(End::Front) > hardship(End::Back) { End::Front } else { End::Back };
        let priced = ends.best_children(&states(end, hashes.len()), wanted, &mut children);

        let (room, mut is_new) = (width.min(children.len()), repeats.filter(jobs - length));
        let (mut links, mut used) = (Links::with_room(room), 0);
        next.rows.clear();
        next.open.clear();
        next.hashes.clear();
        for child in &children {
            let (parent, slot, state) = (child.parent(), child.slot(), next.hashes.len());
            if state == room {
                break;
            }
            used += 1;
            let hash = level.hashes[parent] ^ mix((2 * slot + end as usize) as u64);
            if !is_new(hash ^ u64::from(child.score())) && state > 0 {
                continue;
            }
            next.rows.extend_from_slice(&level.rows[parent * 3 * machines..][..3 * machines]);
            ends.follow(&mut next.rows[state * 3 * machines..], slot, end);
            next.open.extend_from_slice(&level.open[parent * words..][..words]);
            next.open[state * words + slot / WORD] &= !(1 << (slot % WORD));
            next.hashes.push(hash);
            links.parents.push(parent as u32);
            links.jobs.push(slot as u16);
        }
        std::mem::swap(&mut level, &mut next);
        history.push(links);
        sides.push(end);
        wanted = (used * width / level.hashes.len() + width / 32).clamp(width, 4 * width);
        work += level_work(priced, used, machines);
    }

    let slack = |rows: &[f32]| rows[2 * machines..].iter().copied().fold(f32::MAX, f32::min);
    let slacks = level.rows.chunks_exact(3 * machines).map(slack).enumerate();
    let state = slacks.min_by(|a, b| b.1.total_cmp(&a.1)).map_or(0, |best| best.0);
    let (mut front, mut back) = (Vec::with_capacity(jobs), Vec::new());
    for (length, job) in trace_back(&history, &slots, state).into_iter().enumerate() {
        if sides.get(length) == Some(&End::Back) { &mut back } else { &mut front }.push(job);
    }
    front.extend(back.into_iter().rev());
    (Solution::new(instance, front), work + (20 * instance.times().len() + 400 * jobs) as u64)
}
