//! The batch of a plain line: 32 sequences, which carry their times with them.

use super::pack::{Pack, Section};
use crate::kernel::batch::{Batch, MOST_RUINED, Preference, Ruin};
use crate::kernel::simd::{MAX_LANES, ShortKernel, Shorts, Simd};
use crate::line::recurrence::depart;
use crate::line::{Instance, Job, Time};
use crate::rng::Rng;

const SIZE: usize = MAX_LANES;
/// The largest horizon of a batch's instance. The top bit is room for the terms that break ties.
const HORIZON: Time = i16::MAX as Time;

pub struct PlainBatch {
    simd: Simd,
    scale: f64,
    machines: usize,
    jobs: usize,
    job_times: Vec<u16>,
    ready: Vec<Pack>,
    drain: Vec<Pack>,
    /// A row for each position: the times of the job there, then its index.
    kept: Vec<Pack>,
    /// The same for the sequences being rebuilt, after a spare row; and for the jobs taken out.
    trial: Vec<Pack>,
    removed: Vec<Pack>,
    /// A row for each position of `trial`: the tail from there.
    tails: Vec<Pack>,
    head: Vec<Pack>,
    /// The row in `removed` of the job that goes in last, and its place.
    last: (usize, Pack),
    random: Pack,
}

impl PlainBatch {
    pub fn new(instance: &Instance, simd: Simd) -> Self {
        let (instance, scale) = instance.rescaled(HORIZON);
        assert!(instance.horizon() <= HORIZON && instance.jobs() <= usize::from(u16::MAX));
        let (jobs, machines) = (instance.jobs(), instance.machines());
        let spread = |times: &[Time]| times.iter().map(|&time| Pack([time as u16; SIZE])).collect();
        let table = || vec![Pack::default(); (jobs + 1) * (machines + 1)];
        Self {
            simd,
            scale,
            machines,
            jobs,
            job_times: instance.times().iter().map(|&time| time as u16).collect(),
            ready: spread(instance.ready()),
            drain: spread(instance.drain()),
            kept: table(),
            trial: table(),
            removed: vec![Pack::default(); MOST_RUINED * (machines + 1)],
            tails: table(),
            head: vec![Pack::default(); machines + 1],
            last: Default::default(),
            random: Pack::default(),
        }
    }

    pub fn bytes(jobs: usize, machines: usize) -> usize {
        3 * (jobs + 1) * (machines + 1) * size_of::<Pack>()
    }

    /// The work of putting one job back, in steps.
    pub fn insertion_work(instance: &Instance) -> u64 {
        (8 * (instance.jobs() + 4) * (instance.machines() + 2)) as u64
    }

    /// Copies the jobs that stay into `trial`, with their tails. Each of the `COUNT` holes, in
    /// rising order, is how many of them come before a job that is taken out.
    #[inline(always)]
    fn close_up<V: Shorts, const COUNT: usize>(&mut self, lanes: Section<V>, holes: &[Pack]) {
        let (width, len) = (self.machines + 1, self.jobs - COUNT);
        copy(lanes, &self.drain, &mut self.tails[len * width..]);
        for position in (0..len).rev() {
            let (here, kept) = (lanes.splat(position as u16), &self.kept[position * width..]);
            let mut rows = [(here.below(here), kept); COUNT];
            for (shift, (row, hole)) in rows.iter_mut().zip(&holes[..COUNT]).enumerate() {
                *row = (here.below(lanes.get(hole)), &kept[shift * width..][..width]);
            }
            let last = &kept[COUNT * width..][..width];
            let to = &mut self.trial[(position + 1) * width..][..width];
            prepend(
                lanes,
                &mut self.tails[position * width..],
                to,
                #[inline(always)]
                |column, _| {
                    let mut value = lanes.get(&last[column]);
                    for &(before_hole, row) in rows.iter().rev() {
                        value = V::select(before_hole, lanes.get(&row[column]), value);
                    }
                    value
                },
            );
        }
    }

    /// The best place in `trial`, which has `len` jobs, for a removed job; and the makespan there.
    #[inline(always)]
    fn best_place<V: Shorts>(
        &mut self,
        lanes: Section<V>,
        len: usize,
        job: usize,
        idle_weight: V,
        noise: V,
    ) -> (V, V) {
        let (machines, width) = (self.machines, self.machines + 1);
        let job = &self.removed[job * width..][..machines];
        let head = &mut self.head[..=machines];
        copy(lanes, &self.ready, head);
        let mut random = lanes.get(&self.random);
        let (mut least, mut place, mut best) = (lanes.splat(u16::MAX), lanes.zero, lanes.zero);
        let mut head_sum = lanes.zero;
        for free in &self.ready {
            head_sum = head_sum.plus(lanes.get(free));
        }
        for position in 0..=len {
            let tail = &self.tails[position * width..][..machines];
            let passed = &self.trial[(position + 1) * width..][..machines];
            let mut mover = lanes.get(&head[0]);
            let (mut passer, mut makespan) = (mover, lanes.zero);
            let mut pushed = lanes.zero.minus(head_sum);
            head_sum = lanes.zero;
            for machine in 0..machines {
                let next_free = lanes.get(&head[machine + 1]);
                mover = depart(mover, lanes.get(&job[machine]), next_free);
                makespan = makespan.later(mover.plus(lanes.get(&tail[machine])));
                pushed = pushed.plus(mover);
                passer = depart(passer, lanes.get(&passed[machine]), next_free);
                head_sum = head_sum.plus(passer);
                lanes.set(&mut head[machine], passer);
            }
            // A linear congruential generator in each lane; `part` uses its good, high bits.
            random = random.times(lanes.splat(25173)).plus(lanes.splat(13849));
            let key = makespan.plus(pushed.part(idle_weight)).plus(random.part(noise));
            let better = key.below(least);
            least = key.earlier(least);
            place = V::select(better, lanes.splat(position as u16), place);
            best = V::select(better, makespan, best);
        }
        lanes.set(&mut self.random, random);
        (place, best)
    }

    /// Puts a removed job into `trial`, which has `len` jobs, and renews the tails.
    #[inline(always)]
    fn insert<V: Shorts>(&mut self, lanes: Section<V>, len: usize, job: usize, place: V) {
        let width = self.machines + 1;
        let job = &self.removed[job * width..][..width];
        copy(lanes, &self.drain, &mut self.tails[(len + 1) * width..]);
        for position in (0..=len).rev() {
            let (before, row) = self.trial[position * width..][..2 * width].split_at_mut(width);
            let shift = Shift::at(lanes, position, place);
            let moved =
                |machine: usize, own: &Pack| shift.pick(&before[machine], &job[machine], own);
            prepend(lanes, &mut self.tails[position * width..], row, moved);
        }
    }
}

impl Batch for PlainBatch {
    const LANES: usize = SIZE;

    fn scale(&self) -> f64 {
        self.scale
    }

    fn jobs(&self) -> usize {
        self.jobs
    }

    fn load(&mut self, sequences: &[Vec<Job>], rng: &mut Rng) {
        let machines = self.machines;
        for (position, row) in self.kept.chunks_exact_mut(machines + 1).take(self.jobs).enumerate()
        {
            for (lane, sequence) in sequences.iter().enumerate() {
                let job = sequence[position] as usize;
                let times = &self.job_times[job * machines..][..machines];
                row.iter_mut().zip(times).for_each(|(pack, &time)| pack[lane] = time);
                row[machines][lane] = job as u16;
            }
        }
        self.random = Pack(std::array::from_fn(|_| rng.bits() as u16));
    }

    fn job(&self, lane: usize, position: usize) -> Job {
        self.kept[position * (self.machines + 1) + self.machines][lane].into()
    }

    fn rebuild(&mut self, ruin: &Ruin, preference: Preference) -> [f64; SIZE] {
        assert!((1..=MOST_RUINED.min(self.jobs)).contains(&ruin.count));
        let width = self.machines + 1;
        let mut holes = [Pack::default(); MOST_RUINED];
        for (lane, positions) in ruin.positions.iter().enumerate() {
            let positions = &positions[..ruin.count];
            for (&position, row) in positions.iter().zip(self.removed.chunks_exact_mut(width)) {
                let from = &self.kept[usize::from(position) * width..][..width];
                row.iter_mut().zip(from).for_each(|(to, from)| to[lane] = from[lane]);
                let rank = positions.iter().filter(|&&other| other < position).count();
                holes[rank][lane] = position - rank as u16;
            }
        }
        self.simd
            .run_short(Rebuild { batch: self, holes: &holes[..ruin.count], preference })
            .0
            .map(f64::from)
    }

    fn keep(&mut self, lanes: u32) {
        if lanes != 0 {
            self.simd.run_short(Keep { batch: self, lanes });
        }
    }
}

/// Which job stands at one position after an insertion.
#[derive(Clone, Copy)]
struct Shift<V: Shorts> {
    lanes: Section<V>,
    after_place: V::Mask,
    before_place: V::Mask,
}

impl<V: Shorts> Shift<V> {
    #[inline(always)]
    fn at(lanes: Section<V>, position: usize, place: V) -> Self {
        let position = lanes.splat(position as u16);
        Self { lanes, after_place: place.below(position), before_place: position.below(place) }
    }

    #[inline(always)]
    fn pick(self, previous: &Pack, inserted: &Pack, own: &Pack) -> V {
        let get = self.lanes;
        let other = V::select(self.after_place, get.get(previous), get.get(inserted));
        V::select(self.before_place, get.get(own), other)
    }
}

#[inline(always)]
fn copy<V: Shorts>(lanes: Section<V>, from: &[Pack], to: &mut [Pack]) {
    for (from, to) in from.iter().zip(to) {
        lanes.set(to, lanes.get(from));
    }
}

/// Writes a job's times and index into `row`, and its tail, from the second row of `tails`, into the first.
#[inline(always)]
fn prepend<V: Shorts>(
    lanes: Section<V>,
    tails: &mut [Pack],
    row: &mut [Pack],
    value: impl Fn(usize, &Pack) -> V,
) {
    let (tail, next) = tails[..2 * row.len()].split_at_mut(row.len());
    let machines = row.len() - 1;
    let index = value(machines, &row[machines]);
    lanes.set(&mut row[machines], index);
    let mut clock = lanes.get(&next[machines - 1]);
    for machine in (0..machines).rev() {
        let time = value(machine, &row[machine]);
        lanes.set(&mut row[machine], time);
        clock = match machine {
            0 => clock.plus(time),
            _ => depart(clock, time, lanes.get(&next[machine - 1])),
        };
        lanes.set(&mut tail[machine], clock);
    }
}

/// The lanes whose bit is set.
#[inline(always)]
fn mask_of<V: Shorts>(lanes: Section<V>, bits: u32) -> V::Mask {
    let flags = Pack(std::array::from_fn(|lane| (bits >> lane & 1) as u16));
    lanes.zero.below(lanes.get(&flags))
}

struct Rebuild<'a> {
    batch: &'a mut PlainBatch,
    holes: &'a [Pack],
    preference: Preference,
}

impl ShortKernel for Rebuild<'_> {
    type Output = Pack;

    #[inline(always)]
    unsafe fn run<V: Shorts>(self) -> Pack {
        let Self { batch, holes, preference } = self;
        let idle_weight = (preference.idle_weight * 65536.0 / batch.machines as f64) as u16;
        let mut makespans = Pack::default();
        // SAFETY: the caller has `V`.
        for lanes in unsafe { Section::<V>::all() } {
            // With a constant count, the masks stay in registers.
            match holes.len() {
                1 => batch.close_up::<V, 1>(lanes, holes),
                2 => batch.close_up::<V, 2>(lanes, holes),
                3 => batch.close_up::<V, 3>(lanes, holes),
                4 => batch.close_up::<V, 4>(lanes, holes),
                5 => batch.close_up::<V, 5>(lanes, holes),
                _ => batch.close_up::<V, MOST_RUINED>(lanes, holes),
            }
            for (job, len) in (batch.jobs - holes.len()..batch.jobs).enumerate() {
                let is_last = len + 1 == batch.jobs;
                let idle_weight = if is_last { lanes.zero } else { lanes.splat(idle_weight) };
                let noise = lanes
                    .splat(((preference.noise * batch.scale) as u16).min(HORIZON as u16 / 4) + 1);
                let (place, makespan) = batch.best_place(lanes, len, job, idle_weight, noise);
                if is_last {
                    // Only the lanes that are kept need this insertion carried out.
                    batch.last.0 = job;
                    lanes.set(&mut batch.last.1, place);
                    lanes.set(&mut makespans, makespan);
                } else {
                    batch.insert(lanes, len, job, place);
                }
            }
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
        let PlainBatch { machines, jobs, kept, trial, removed, last: (job, place), .. } =
            self.batch;
        let width = *machines + 1;
        let job = &removed[*job * width..][..width];
        // SAFETY: the caller has `V`.
        for lanes in unsafe { Section::<V>::all() } {
            let wanted = mask_of(lanes, self.lanes);
            for (position, row) in kept.chunks_exact_mut(width).take(*jobs).enumerate() {
                let (before, own) = trial[position * width..][..2 * width].split_at(width);
                let shift = Shift::at(lanes, position, lanes.get(place));
                for (((cell, before), job), own) in row.iter_mut().zip(before).zip(job).zip(own) {
                    lanes.set(
                        cell,
                        V::select(wanted, shift.pick(before, job, own), lanes.get(cell)),
                    );
                }
            }
        }
    }
}
