//! A stretch of one line's sequence that is short enough to have a lane for each place.
//!
//! It knows the head of the jobs before it and the tail of those after it, so its makespans are
//! the whole line's, and a move costs the same however long the line is.

use super::lines::{Lines, departure};
use crate::simd::{Kernel, Lane, MAX_LANES, Simd, Vector, lanes_below};
use crate::{Job, Time};

pub const MAX_JOBS: usize = MAX_LANES - 1;

/// A time for each place.
#[derive(Clone, Copy, Default)]
#[repr(C, align(64))]
pub struct Places<T>(pub [T; MAX_LANES]);

#[derive(Clone)]
pub struct Window<'a, T> {
    lines: &'a Lines<T>,
    pub line: usize,
    pub jobs: Vec<Job>,
    /// The line's jobs just before and just after those.
    neighbours: [Option<Job>; 2],
    pub makespan: Time,
    /// By machine, of the jobs before each place and of those after it. A row of zeros stands for
    /// the machine beyond each end of the line.
    heads: Vec<Places<T>>,
    tails: Vec<Places<T>>,
}

/// The line's makespans with one more job.
#[derive(Default)]
pub struct Prices<T> {
    /// If it goes to each place.
    pub inserted: Places<T>,
    /// If it takes the place of each job.
    pub replacing: Places<T>,
    /// The window's heads and tails, with the changeovers to and from the job.
    heads: Vec<Places<T>>,
    tails: Vec<Places<T>>,
}

impl<'a, T: Lane> Window<'a, T> {
    pub fn new(lines: &'a Lines<T>) -> Self {
        let rows = vec![Places::default(); lines.machines + 2];
        Self {
            lines,
            line: 0,
            jobs: Vec::new(),
            neighbours: [None; 2],
            makespan: 0,
            heads: rows.clone(),
            tails: rows,
        }
    }

    /// The tail has the last machine first.
    pub fn load(
        &mut self,
        line: usize,
        jobs: &[Job],
        neighbours: [Option<Job>; 2],
        [head, tail]: [&[T]; 2],
    ) {
        (self.line, self.neighbours) = (line, neighbours);
        jobs.clone_into(&mut self.jobs);
        for (machine, (&head, &tail)) in head.iter().zip(tail.iter().rev()).enumerate() {
            self.heads[machine + 1].0[0] = head;
            self.tails[machine + 1].0[jobs.len()] = tail;
        }
        self.renew(0, jobs.len());
    }

    /// Becomes the other window without one of its jobs.
    pub fn load_without(&mut self, other: &Self, place: usize) {
        (self.line, self.neighbours) = (other.line, other.neighbours);
        self.jobs.clone_from(&other.jobs);
        self.jobs.remove(place);
        self.heads.copy_from_slice(&other.heads);
        for (own, other) in self.tails.iter_mut().zip(&other.tails) {
            own.0[..MAX_JOBS].copy_from_slice(&other.0[1..]);
        }
        self.renew(place, place);
    }

    pub fn insert(&mut self, place: usize, job: Job) {
        self.jobs.insert(place, job);
        self.tails.iter_mut().for_each(|row| row.0.copy_within(..MAX_JOBS, 1));
        self.renew(place, place + 1);
    }

    pub fn replace(&mut self, place: usize, job: Job) {
        self.jobs[place] = job;
        self.renew(place, place + 1);
    }

    /// Computes the heads after the place `front`, and the tails before the place `back`.
    fn renew(&mut self, front: usize, back: usize) {
        assert!(self.jobs.len() <= MAX_JOBS);
        match self.lines.blocks {
            true => self.renew_as::<true>(front, back),
            false => self.renew_as::<false>(front, back),
        }
        let rows = self.heads[1..].iter().zip(&self.tails[1..]);
        let through = rows.map(|(head, tail)| head.0[front].plus(tail.0[front]));
        let makespan = match self.lines.changeovers(self.before(front), self.after(front)) {
            Some(times) => through.zip(times).map(|(path, &time)| path.plus(time)).max(),
            None => through.max(),
        };
        self.makespan = makespan.unwrap_or_default().into();
    }

    #[inline(always)]
    fn renew_as<const BLOCKS: bool>(&mut self, front: usize, back: usize) {
        let (lines, machines) = (self.lines, self.lines.machines);
        for place in front..self.jobs.len().min(MAX_JOBS) {
            let (job, before) = (self.jobs[place], self.before(place));
            let (heads, times) = (&mut self.heads[1..][..=machines], lines.times(self.line, job));
            let from = change_over(heads, lines.changeovers(before, Some(job)), place, place + 1);
            let mut clock: Time = heads[0].0[from].into();
            for machine in 0..machines {
                let (free, next) = (heads[machine].0[from], heads[machine + 1].0[from]);
                clock = departure(BLOCKS, clock, times[machine].into(), free.into(), next.into());
                heads[machine].0[place + 1] = T::narrow(clock);
            }
        }
        for place in (0..back.min(MAX_JOBS)).rev() {
            let (job, after) = (self.jobs[place], self.after(place + 1));
            let (tails, times) = (&mut self.tails[..=machines], lines.times(self.line, job));
            let from =
                change_over(&mut tails[1..], lines.changeovers(Some(job), after), place + 1, place);
            let mut clock: Time = tails[machines].0[from].into();
            for machine in (0..machines).rev() {
                let (free, next) = (tails[machine + 1].0[from], tails[machine].0[from]);
                clock = departure(BLOCKS, clock, times[machine].into(), free.into(), next.into());
                tails[machine + 1].0[place] = T::narrow(clock);
            }
        }
    }

    #[inline(always)]
    fn before(&self, place: usize) -> Option<Job> {
        self.jobs.get(place.wrapping_sub(1)).copied().or(self.neighbours[0])
    }

    #[inline(always)]
    fn after(&self, place: usize) -> Option<Job> {
        self.jobs.get(place).copied().or(self.neighbours[1])
    }

    /// Prices a job that the line lacks. Returns masks of the places where inserting it, and
    /// where replacing a job by it, gives at most the limit.
    #[inline]
    pub fn price(
        &self,
        simd: Simd,
        job: Job,
        limits: [Time; 2],
        prices: &mut Prices<T>,
    ) -> [u32; 2] {
        let (times, limits) = (self.lines.times(self.line, job), limits.map(T::from_time));
        let Prices { inserted, replacing, heads, tails } = prices;
        let mut tables = [&self.heads[..], &self.tails];
        if let Some(table) = &self.lines.changeovers {
            heads.clone_from(&self.heads);
            tails.clone_from(&self.tails);
            for place in 0..=self.jobs.len() {
                let [to, from] = [(self.before(place), Some(job)), (Some(job), self.after(place))]
                    .map(|(before, after)| Some(table.between(before, after)));
                change_over(&mut heads[1..], to, place, place);
                change_over(&mut tails[1..], from, place, place);
            }
            tables = [heads, tails];
        }
        let (jobs, prices) = (self.jobs.len(), [inserted, replacing]);
        let [inserted, replacing] = match self.lines.blocks {
            true => simd.run(Pricing::<T, true> { tables, jobs, times, limits, prices }),
            false => simd.run(Pricing::<T, false> { tables, jobs, times, limits, prices }),
        };
        [inserted & lanes_below(jobs as isize + 1), replacing & lanes_below(jobs as isize)]
    }
}

/// Writes the times at one place, plus the changeovers, to another. Returns the place that has
/// the sums, which is the first if there are no changeovers.
#[inline(always)]
fn change_over<T: Lane>(
    rows: &mut [Places<T>],
    changeovers: Option<&[T]>,
    from: usize,
    to: usize,
) -> usize {
    let Some(changeovers) = changeovers else { return from };
    rows.iter_mut().zip(changeovers).for_each(|(row, &time)| row.0[to] = row.0[from].plus(time));
    to
}

struct Pricing<'a, T, const BLOCKS: bool> {
    /// The heads and the tails of a window with so many jobs.
    tables: [&'a [Places<T>]; 2],
    jobs: usize,
    times: &'a [T],
    limits: [T; 2],
    prices: [&'a mut Places<T>; 2],
}

impl<T: Lane, const BLOCKS: bool> Kernel<T> for Pricing<'_, T, BLOCKS> {
    type Output = [u32; 2];

    #[inline(always)]
    unsafe fn run<V: Vector<Lane = T>>(self) -> [u32; 2] {
        let Self { tables: [heads, tails], jobs, times, limits, prices } = self;
        let mut masks = [0; 2];
        for first in (0..=jobs).step_by(V::LANES) {
            // SAFETY: the caller has `V`. The vectors lie within their rows, but that the tails of
            // the next places reach into the next row, and there is a row after the last machine.
            unsafe {
                let mut head = heads.as_ptr().cast::<T>().add(MAX_LANES + first);
                let mut tail = tails.as_ptr().cast::<T>().add(MAX_LANES + first);
                let (mut clock, mut inserted) = (V::load(head), V::splat(T::default()));
                let mut replacing = inserted;
                for &time in times {
                    let (free, next_free) = (V::load(head), V::load(head.add(MAX_LANES)));
                    clock = departure(BLOCKS, clock, V::splat(time), free, next_free);
                    inserted = inserted.later(clock.plus(V::load(tail)));
                    replacing = replacing.later(clock.plus(V::load(tail.add(1))));
                    (head, tail) = (head.add(MAX_LANES), tail.add(MAX_LANES));
                }
                inserted.store(prices[0].0.as_mut_ptr().add(first));
                replacing.store(prices[1].0.as_mut_ptr().add(first));
                masks[0] |= inserted.at_most(V::splat(limits[0])) << first;
                masks[1] |= replacing.at_most(V::splat(limits[1])) << first;
            }
        }
        masks
    }
}
