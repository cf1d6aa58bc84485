//! The SIMD kernels, on times that are rounded to 16 bits. No result depends on the SIMD level.

use std::array::from_fn;

use super::Shop;
use crate::Job;
use crate::simd::pack::{Pack, Section, Sheet, rounded};
use crate::simd::{MAX_LANES, ShortKernel, Shorts, Simd};

/// How a job meets a stage, after the jobs of one state of a beam.
#[derive(Clone, Copy, Default)]
pub struct Meeting {
    /// By how much the stage is free later than the one before it, or else sooner.
    pub later: u16,
    pub sooner: u16,
    /// In 65,536ths: what it costs that the machine waits for the job, or the job for the machine.
    pub idle_weight: u16,
    pub wait_weight: u16,
}

/// Prices every job as the next of one state, with a job in each lane.
pub struct NextJobs<'a> {
    /// For each pack of jobs, its times on every stage but the last.
    pub times: &'a [Pack],
    /// For every stage but the first.
    pub meetings: &'a [Meeting],
    /// For each pack, a bit for each job: those to price, and afterwards those within `limit`.
    pub wanted: &'a mut [u32],
    pub limit: u16,
    pub costs: &'a mut [Pack],
}

impl ShortKernel for NextJobs<'_> {
    type Output = ();

    #[inline(always)]
    unsafe fn run<V: Shorts>(self) {
        let stages = self.meetings.len();
        let packs = self.wanted.iter_mut().zip(self.costs).enumerate();
        for (index, (wanted, costs)) in packs.filter(|(_, (wanted, _))| **wanted != 0) {
            let mut within = 0;
            // SAFETY: the caller has seen the instructions.
            for lanes in unsafe { Section::<V>::all() } {
                let (mut idle, mut cost) = (lanes.zero, lanes.zero);
                for (times, meeting) in self.times[index * stages..].iter().zip(self.meetings) {
                    let own = lanes.get(times).capped_plus(lanes.splat(meeting.sooner));
                    let (arrival, free) = (idle.capped_plus(own), lanes.splat(meeting.later));
                    idle = arrival.excess_over(free);
                    let waiting = free.excess_over(arrival).part(lanes.splat(meeting.wait_weight));
                    cost =
                        cost.capped_plus(idle.part(lanes.splat(meeting.idle_weight)).plus(waiting));
                }
                lanes.set(costs, cost);
                within |= cost.at_most(lanes.splat(self.limit)) << lanes.first_lane;
            }
            *wanted &= within;
        }
    }
}

/// The job at one position going to each of `MAX_LANES` others, or changing places with their jobs.
#[derive(Clone, Copy)]
pub struct Moves {
    pub from: usize,
    pub first_target: usize,
    pub swaps: bool,
}

/// Works out a whole sequence in each lane, as `Turns::of` does where no job skips a stage.
pub struct Decoder<'a> {
    shop: &'a Shop,
    simd: Simd,
    times: Vec<u16>,
    /// When each stage's machines are free, the soonest first, and then a job's times.
    cells: Sheet,
    partners: Vec<Pack>,
}

impl<'a> Decoder<'a> {
    pub fn new(shop: &'a Shop, simd: Simd, scale: f64) -> Self {
        Self {
            shop,
            simd,
            times: shop.times.iter().map(|&time| rounded(time, scale)).collect(),
            cells: Sheet::new(shop.machines.iter().sum::<usize>() + shop.stages(), simd),
            partners: vec![Pack::default(); shop.stages()],
        }
    }

    /// The makespan after each move. Lanes past the end of the sequence hold leftovers.
    pub fn makespans(&mut self, sequence: &[Job], moves: Moves) -> Pack {
        if moves.swaps {
            for (lane, &job) in sequence[moves.first_target..].iter().take(MAX_LANES).enumerate() {
                let times = &self.times[job as usize * self.partners.len()..];
                self.partners.iter_mut().zip(times).for_each(|(pack, &time)| pack[lane] = time);
            }
        }
        match self.shop.blocks {
            true => self.simd.run_short(Decode::<true> { decoder: self, sequence, moves }),
            false => self.simd.run_short(Decode::<false> { decoder: self, sequence, moves }),
        }
    }
}

struct Decode<'a, 'b, const BLOCKS: bool> {
    decoder: &'a mut Decoder<'b>,
    sequence: &'a [Job],
    moves: Moves,
}

impl<const BLOCKS: bool> ShortKernel for Decode<'_, '_, BLOCKS> {
    type Output = Pack;

    #[inline(always)]
    unsafe fn run<V: Shorts>(self) -> Pack {
        let Self { decoder: Decoder { shop, times, cells, partners, .. }, sequence, moves } = self;
        let (stages, last) = (shop.stages(), sequence.len() - 1);
        let times_at = |position: usize| &times[sequence[position] as usize * stages..][..stages];
        let targets = Pack(from_fn(|lane| (moves.first_target + lane) as u16));
        let mut makespans = Pack::default();
        // SAFETY: the caller has seen the instructions.
        for lanes in unsafe { Section::<V>::all() } {
            let (row, free) = cells.section(lanes).split_at_mut(stages);
            free.fill(lanes.zero);
            let (target, mut makespan) = (lanes.get(&targets), lanes.zero);
            for position in 0..=last {
                // The jobs between a job's old and new place move up by one.
                let (before, after) = match moves.swaps {
                    true => (position, position),
                    false if position < moves.from => (position.saturating_sub(1), position),
                    false if position > moves.from => (position, (position + 1).min(last)),
                    false => (position.saturating_sub(1), (position + 1).min(last)),
                };
                let (before, moved, after) =
                    (times_at(before), times_at(moves.from), times_at(after));
                let here = lanes.splat(position as u16);
                let (is_behind, is_ahead) = (target.below(here), here.below(target));
                for stage in 0..stages {
                    let other =
                        V::select(is_ahead, lanes.splat(after[stage]), lanes.splat(moved[stage]));
                    row[stage] = V::select(is_behind, lanes.splat(before[stage]), other);
                }
                if moves.swaps && position == moves.from {
                    row.iter_mut().zip(&*partners).for_each(|(time, pack)| *time = lanes.get(pack));
                }
                makespan = makespan.later(place::<V, BLOCKS>(free, &shop.machines, row));
            }
            lanes.set(&mut makespans, makespan);
        }
        makespans
    }
}

/// Takes a job through the shop, and returns when it is done.
#[inline(always)]
fn place<V: Shorts, const BLOCKS: bool>(mut free: &mut [V], machines: &[usize], times: &[V]) -> V {
    let mut start = free[0];
    for (&count, &time) in machines.iter().zip(times) {
        let (own, later) = free.split_at_mut(count);
        let finish = start.capped_plus(time);
        let next_start = match later.first() {
            Some(&next_free) => finish.later(next_free),
            None => finish,
        };
        let departure = if BLOCKS { next_start } else { finish };
        // The usual counts get loops of a known length.
        match count {
            2 => occupy(&mut own[..2], start, departure),
            3 => occupy(&mut own[..3], start, departure),
            _ => occupy(own, start, departure),
        }
        (start, free) = (next_start, later);
    }
    start
}

/// Takes the last machine that is free by `start`, and keeps the times sorted.
#[inline(always)]
fn occupy<V: Shorts>(free: &mut [V], start: V, departure: V) {
    let mut carried = departure;
    for index in 0..free.len() - 1 {
        let other = V::select(start.below(free[index + 1]), free[index + 1], free[index]);
        (free[index], carried) = (other.earlier(carried), other.later(carried));
    }
    free[free.len() - 1] = carried;
}
