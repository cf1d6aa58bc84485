//! The batch of a plain line: 32 sequences, which carry their times with them.

use std::array::from_fn;

use super::rebuild::{LABELS, Shift, Trials};
use crate::line::kernel::batch::{Batch, MOST_RUINED, Preference, Ruin};
use crate::line::{Instance, Job, Time};
use crate::runtime::rng::mix;
use crate::simd::pack::{Pack, Section, Sheet, lane_of};
use crate::simd::{MAX_LANES, ShortKernel, Shorts, Simd};

/// The largest horizon of a batch's instance. The top bit is room for the terms that break ties.
const HORIZON: Time = i16::MAX as Time;
/// A job's price is about what it adds to the makespan in its best place: so many times its mean
/// time, and its mean distance from the machines' means.
const TIME_PRICE: f64 = 1.15;
const UNEVENNESS_PRICE: f64 = 0.5;

pub struct PlainBatch {
    simd: Simd,
    scale: f64,
    machines: usize,
    jobs: usize,
    /// A row for each job: its times, then its labels.
    rows: Vec<u16>,
    ready: Vec<u16>,
    drain: Vec<u16>,
    /// The row of the job at each position.
    kept: Sheet,
    /// The same for the sequences being rebuilt, after a spare row; and for the jobs taken out.
    trial: Sheet,
    removed: Sheet,
    /// Room for a head and the tails, which the sections take in turn.
    times: Sheet,
    /// The row in `removed` of the job that goes in last, and its place.
    last: (usize, Pack),
    random: Pack,
}

impl PlainBatch {
    pub fn new(instance: &Instance, simd: Simd) -> Self {
        let (instance, scale) = instance.rescaled(HORIZON);
        assert!(instance.horizon() <= HORIZON && instance.jobs() < usize::from(u16::MAX));
        let (jobs, machines) = (instance.jobs(), instance.machines());
        let narrow = |times: &[Time]| times.iter().map(|&time| time as u16).collect::<Vec<_>>();
        let (width, loads, mut rows) = (machines + LABELS, instance.loads(), Vec::new());
        for (job, times) in instance.times().chunks(machines).enumerate() {
            let unevenness =
                times.iter().zip(&loads).map(|(&time, load)| (time as f64 - load).abs());
            let total = times.iter().sum::<Time>() as f64;
            let price =
                (TIME_PRICE * total + UNEVENNESS_PRICE * unevenness.sum::<f64>()) / machines as f64;
            rows.extend(narrow(times));
            rows.extend([job as u16, (price as u16).min(HORIZON as u16 / 2)]);
        }
        Self {
            simd,
            scale,
            machines,
            jobs,
            rows,
            ready: narrow(instance.ready()),
            drain: narrow(instance.drain()),
            kept: Sheet::new(jobs * width, simd),
            trial: Sheet::new((jobs + 1) * width, simd),
            removed: Sheet::new(MOST_RUINED * width, simd),
            times: Sheet::new((jobs + 2) * machines + 1, simd),
            last: Default::default(),
            random: Pack(from_fn(|lane| mix(lane as u64) as u16)),
        }
    }

    pub fn bytes(jobs: usize, machines: usize) -> usize {
        3 * (jobs + 1) * (machines + LABELS) * size_of::<Pack>()
    }

    /// The work of putting one job back, in steps.
    pub fn insertion_work(instance: &Instance) -> u64 {
        (8 * (instance.jobs() + 4) * (instance.machines() + 2)) as u64
    }
}

impl Batch for PlainBatch {
    const LANES: usize = MAX_LANES;

    fn scale(&self) -> f64 {
        self.scale
    }

    fn load(&mut self, lane: usize, sequence: &[Job]) {
        let width = self.machines + LABELS;
        for (position, &job) in sequence.iter().enumerate() {
            self.kept.write(lane, position * width, &self.rows[job as usize * width..][..width]);
        }
    }

    fn read(&self, lane: usize, sequence: &mut [Job]) {
        let jobs = self.kept.lane(lane, self.machines, self.machines + LABELS);
        sequence.iter_mut().zip(jobs).for_each(|(job, &kept)| *job = kept.into());
    }

    fn rebuild(&mut self, ruin: &Ruin, preference: Preference) -> [f64; MAX_LANES] {
        assert!((1..=MOST_RUINED.min(self.jobs)).contains(&ruin.count));
        self.simd.run_short(Rebuild { batch: self, ruin, preference }).0.map(f64::from)
    }

    fn keep(&mut self, lanes: u32) {
        if lanes != 0 {
            self.simd.run_short(Keep { batch: self, lanes });
        }
    }
}

struct Rebuild<'a> {
    batch: &'a mut PlainBatch,
    ruin: &'a Ruin,
    preference: Preference,
}

impl ShortKernel for Rebuild<'_> {
    type Output = Pack;

    #[inline(always)]
    unsafe fn run<V: Shorts>(self) -> Pack {
        let Self { batch, ruin, preference } = self;
        let (jobs, machines, count) = (batch.jobs, batch.machines, ruin.count);
        let idle_weight = (preference.idle_weight * 65536.0 / machines as f64) as u16;
        let noise = ((preference.noise * batch.scale) as u16).min(HORIZON as u16 / 16) + 1;
        let (width, mut makespans) = (machines + LABELS, Pack::default());
        // SAFETY: the caller has `V`.
        for lanes in unsafe { Section::<V>::all() } {
            let (kept, removed) = (batch.kept.section(lanes), batch.removed.section(lanes));
            let mut positions = [lanes.zero; MOST_RUINED];
            for (job, row) in removed.chunks_exact_mut(width).take(count).enumerate() {
                positions[job] = lanes.get(&Pack(ruin.positions[job]));
                for (lane, &at) in
                    ruin.positions[job][lanes.first_lane..][..V::LANES].iter().enumerate()
                {
                    for (to, from) in
                        row.iter_mut().zip(&mut kept[usize::from(at) * width..][..width])
                    {
                        *lane_of(to, lane) = *lane_of(from, lane);
                    }
                }
            }
            let times = batch.times.section(Section { first_lane: 0, ..lanes });
            let (head, tails) = times.split_at_mut(machines + 1);
            let mut trials = Trials {
                lanes,
                len: jobs,
                ready: &batch.ready,
                drain: &batch.drain,
                rows: batch.trial.section(lanes),
                tails,
                head,
                random: lanes.get(&batch.random),
                idle_weight: lanes.splat(idle_weight),
                noise: lanes.splat(noise),
            };
            trials.take_out(kept, &mut positions[..count]);
            for (job, row) in removed.chunks_exact_mut(width).take(count).enumerate() {
                if ruin.ejects[job] && trials.len > 0 {
                    trials.eject(row);
                }
                if job + 1 < count {
                    let (place, _) = trials.best_place::<false>(row);
                    trials.insert(row, place);
                } else {
                    // Only the lanes that are kept need this insertion carried out.
                    let (place, makespan) = trials.best_place::<true>(row);
                    batch.last.0 = job;
                    lanes.set(&mut batch.last.1, place);
                    lanes.set(&mut makespans, makespan);
                }
            }
            lanes.set(&mut batch.random, trials.random);
        }
        makespans
    }
}

struct Keep<'a> {
    batch: &'a mut PlainBatch,
    lanes: u32,
}

impl ShortKernel for Keep<'_> {
    type Output = ();

    #[inline(always)]
    unsafe fn run<V: Shorts>(self) {
        let PlainBatch { machines, kept, trial, removed, last: (job, place), .. } = self.batch;
        let width = *machines + LABELS;
        let flags = Pack(from_fn(|lane| (self.lanes >> lane & 1) as u16));
        // SAFETY: the caller has `V`.
        for lanes in unsafe { Section::<V>::all() } {
            let wanted = lanes.zero.below(lanes.get(&flags));
            let (job, trial) =
                (&removed.section(lanes)[*job * width..][..width], trial.section(lanes));
            for (position, row) in kept.section(lanes).chunks_exact_mut(width).enumerate() {
                let (before, own) = trial[position * width..][..2 * width].split_at(width);
                let shift = Shift::at(lanes, position, lanes.get(place));
                for (((cell, &before), &job), &own) in row.iter_mut().zip(before).zip(job).zip(own)
                {
                    *cell = V::select(wanted, shift.pick(before, job, own), *cell);
                }
            }
        }
    }
}
