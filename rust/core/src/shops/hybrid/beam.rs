//! Builds plans job by job from both ends, and keeps the beginnings that waste the least time.

use std::collections::HashSet;

use super::lanes::{Meeting, NextJobs};
use crate::runtime::rng::{Rng, mix};
use crate::shops::{Shop, Turns};
use crate::simd::pack::{Pack, rounded};
use crate::simd::{MAX_LANES, Simd, set_bits};
use crate::{Job, Time};

/// The longest job, in the kernel's units.
const LONGEST_JOB: f64 = 30_000.0;

/// What a beam counts as waste.
#[derive(Clone, Copy, Debug)]
pub struct Guide {
    /// How much more a stage counts for having more work.
    focus: f64,
    /// How much more the first stages count than the last.
    slope: f64,
    /// What a job's waiting counts beside a machine's.
    waiting: f64,
    /// The share of the jobs that the first beam places, from one end. The second places the rest.
    share: f64,
    begins_at_the_front: bool,
}

impl Guide {
    pub fn usual(shop: &Shop) -> Self {
        let waiting = if shop.blocks { 1.0 } else { 0.15 };
        Self { focus: 10.0, slope: 0.6, waiting, share: 0.3, begins_at_the_front: false }
    }

    pub fn varied(self, rng: &mut Rng) -> Self {
        Self {
            focus: (self.focus * libm::exp(0.5 * rng.signed())).min(50.0),
            slope: (self.slope + 0.2 * rng.signed()).clamp(0.0, 0.95),
            waiting: (self.waiting * libm::exp(0.4 * rng.signed())).min(2.0),
            share: (self.share + 0.1 * rng.signed()).clamp(0.1, 0.5),
            begins_at_the_front: rng.chance(0.5),
        }
    }

    /// With the weights of every stage but the first.
    fn meetings(&self, shop: &Shop) -> Vec<Meeting> {
        let loads: Vec<_> = (0..shop.stages()).map(|stage| shop.load(stage)).collect();
        let (most, last) = (loads.iter().copied().fold(0.0, f64::max), shop.stages() - 1);
        let weight = |stage: usize| {
            let place = 1.0 + self.slope * (1.0 - 2.0 * stage as f64 / last.max(1) as f64);
            place * libm::exp(self.focus * (loads[stage] / most - 1.0))
                / shop.machines[stage] as f64
        };
        let heaviest = (0..=last).map(weight).fold(0.0, f64::max);
        let share =
            |stage: usize, factor: f64| (factor * weight(stage) / heaviest * 30_000.0) as u16;
        let meeting = |stage: usize| Meeting {
            idle_weight: share(stage, 1.0),
            // Without buffers, a job waits on its machine of the stage before.
            wait_weight: share(stage - usize::from(shop.blocks), self.waiting),
            ..Meeting::default()
        };
        (1..=last).map(meeting).collect()
    }
}

/// About how much work `build` is for each state of its width.
pub fn steps_per_state(shop: &Shop) -> u64 {
    (shop.times.len() * (18 + shop.jobs().div_ceil(MAX_LANES)) / 2 + 70 * shop.jobs()) as u64
}

/// About how much memory it needs for each.
pub fn bytes_per_state(shop: &Shop) -> usize {
    9 * shop.jobs() + 16 * shop.machines.iter().sum::<usize>() + 200
}

/// Returns nothing if it is stopped. `shops` is the shop and its mirror.
pub fn build(
    shops: [&Shop; 2],
    guide: Guide,
    width: usize,
    simd: Simd,
    is_stopped: &dyn Fn() -> bool,
) -> Option<Turns> {
    let [first, second] = if guide.begins_at_the_front { shops } else { [shops[1], shops[0]] };
    let count = (guide.share * first.jobs() as f64) as usize;
    let begun = Beam::new(first, guide, &[], simd).run(count, width, is_stopped)?;
    let rest =
        Beam::new(second, guide, &begun, simd).run(first.jobs() - count, width, is_stopped)?;
    let (front, back) = if guide.begins_at_the_front { (begun, rest) } else { (rest, begun) };
    Some(Turns::joined(shops, &front, &back))
}

/// The states of one level.
#[derive(Default)]
struct Level {
    /// For each: the waste so far, and a hash of its jobs' times.
    states: Vec<(u64, u64)>,
    /// A row for each: when each stage's machines are free, the soonest first.
    free: Vec<Time>,
    /// A row for each: a bit for each job that is left.
    left: Vec<u32>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Child {
    waste: u64,
    parent: u32,
    job: Job,
}

struct Beam<'a> {
    shop: &'a Shop,
    simd: Simd,
    scale: f64,
    times: Vec<Pack>,
    meetings: Vec<Meeting>,
    /// Jobs with the same times have the same.
    hashes: Vec<u64>,
    machines: usize,
    packs: usize,
    level: Level,
}

impl<'a> Beam<'a> {
    fn new(shop: &'a Shop, guide: Guide, placed: &[Job], simd: Simd) -> Self {
        let (packs, machines) = (shop.jobs().div_ceil(MAX_LANES), shop.machines.iter().sum());
        let (scale, columns) = (LONGEST_JOB / shop.longest_job() as f64, shop.stages() - 1);
        let (mut times, mut left) = (vec![Pack::default(); packs * columns], vec![0; packs]);
        for job in 0..shop.jobs() {
            left[job / MAX_LANES] |= 1 << (job % MAX_LANES);
            for (stage, &time) in shop.job(job as Job)[..columns].iter().enumerate() {
                times[job / MAX_LANES * columns + stage][job % MAX_LANES] = rounded(time, scale);
            }
        }
        placed.iter().for_each(|&job| take(&mut left, job));
        let hash = |times: &[Time]| times.iter().fold(0, |hash, &time| mix(hash ^ time));
        let hashes = shop.times.chunks(shop.stages()).map(hash).collect();
        let level = Level { states: vec![(0, 0)], free: vec![0; machines], left };
        Self {
            shop,
            simd,
            scale,
            times,
            meetings: guide.meetings(shop),
            hashes,
            machines,
            packs,
            level,
        }
    }

    /// The best `count` first jobs that it finds.
    fn run(
        mut self,
        count: usize,
        width: usize,
        is_stopped: &dyn Fn() -> bool,
    ) -> Option<Vec<Job>> {
        let (mut history, mut spare, mut seen) = (Vec::new(), Level::default(), HashSet::new());
        for _ in 0..count {
            if is_stopped() {
                return None;
            }
            let mut children = self.children(width);
            // Of the states with the same jobs only the best stays, or they would crowd out all others.
            seen.clear();
            children.retain(|child| seen.insert(self.hash_of(child)));
            self.grow(&children, &mut spare);
            std::mem::swap(&mut self.level, &mut spare);
            history
                .push(children.iter().map(|child| (child.parent, child.job)).collect::<Vec<_>>());
        }
        let (mut state, mut sequence) = (0, vec![0; count]);
        for (level, job) in history.iter().zip(&mut sequence).rev() {
            (state, *job) = level[state as usize];
        }
        Some(sequence)
    }

    fn hash_of(&self, child: &Child) -> u64 {
        self.level.states[child.parent as usize].1.wrapping_add(self.hashes[child.job as usize])
    }

    /// The best, from the least waste.
    fn children(&mut self, width: usize) -> Vec<Child> {
        let (mut children, mut cutoff) = (Vec::new(), u64::MAX);
        let (mut wanted, mut costs) = (vec![0; self.packs], vec![Pack::default(); self.packs]);
        for (parent, &(waste, _)) in self.level.states.iter().enumerate() {
            let Some(room) = cutoff.checked_sub(waste) else { break };
            let mut free = &self.level.free[parent * self.machines..];
            for (meeting, &count) in self.meetings.iter_mut().zip(&self.shop.machines) {
                meeting.later = rounded(free[count].saturating_sub(free[0]), self.scale);
                meeting.sooner = rounded(free[0].saturating_sub(free[count]), self.scale);
                free = &free[count..];
            }
            wanted.copy_from_slice(&self.level.left[parent * self.packs..][..self.packs]);
            self.simd.run_short(NextJobs {
                times: &self.times,
                meetings: &self.meetings,
                wanted: &mut wanted,
                limit: room.try_into().unwrap_or(u16::MAX),
                costs: &mut costs,
            });
            for (pack, (&wanted, costs)) in wanted.iter().zip(&costs).enumerate() {
                let child = |lane: usize| Child {
                    waste: waste + u64::from(costs[lane]),
                    parent: parent as u32,
                    job: (pack * MAX_LANES + lane) as Job,
                };
                children.extend(set_bits(wanted).map(child).filter(|child| child.waste < cutoff));
                if children.len() > 2 * width {
                    cutoff = children.select_nth_unstable(width).1.waste;
                    children.truncate(width);
                }
            }
        }
        children.sort_unstable();
        children.truncate(width);
        children
    }

    /// Each job takes the machines that are free first, so that no idle time goes uncounted.
    fn grow(&self, children: &[Child], next: &mut Level) {
        next.states.clear();
        next.free.clear();
        next.left.clear();
        for (index, child) in children.iter().enumerate() {
            let parent = child.parent as usize;
            next.states.push((child.waste, self.hash_of(child)));
            next.left.extend(&self.level.left[parent * self.packs..][..self.packs]);
            take(&mut next.left[index * self.packs..], child.job);
            next.free.extend(&self.level.free[parent * self.machines..][..self.machines]);
            let mut free = &mut next.free[index * self.machines..];
            let mut start = free[0];
            for (&count, &time) in self.shop.machines.iter().zip(self.shop.job(child.job)) {
                let (own, later) = free.split_at_mut(count);
                let finish = start + time;
                start = finish.max(later.first().copied().unwrap_or(0));
                let mut carried = if self.shop.blocks { start } else { finish };
                for machine in 1..count {
                    (own[machine - 1], carried) =
                        (own[machine].min(carried), own[machine].max(carried));
                }
                (own[count - 1], free) = (carried, later);
            }
        }
    }
}

fn take(left: &mut [u32], job: Job) {
    left[job as usize / MAX_LANES] &= !(1 << (job as usize % MAX_LANES));
}
