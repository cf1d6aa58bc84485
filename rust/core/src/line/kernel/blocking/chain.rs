//! The heads of a sequence, or its tails, renewed after a change.
//!
//! A blocking line forgets: a few jobs after a change, the new heads differ from the old ones by
//! a constant. From there on they are copied, many positions at a time.

use super::grid::{Grid, Rows};
use crate::line::recurrence::{WAVE, wave};
use crate::line::{Instance, Job, Time};
use crate::simd::{Kernel, Lane, Simd, Vector};

/// Fewer columns than this are not worth copying.
const LEAST_RENEWAL: usize = 32;

/// `STEP` leads from each column to the next: heads grow to the right, and tails to the left.
pub struct Chain<T, const STEP: isize> {
    simd: Simd,
    machines: usize,
    /// The column of no jobs.
    origin: usize,
    /// One row for each job, with the machines reversed for tails.
    job_times: Vec<T>,
    pub grid: Grid<T>,
    /// The jobs that the columns were computed for.
    jobs: Vec<Job>,
    /// How many of those are still right.
    pub known: usize,
    /// What `grid` and `jobs` were before.
    old_grid: Grid<T>,
    old_jobs: Vec<Job>,
    /// Both grids are the same up to the column of so many jobs.
    shared: usize,
}

impl<T: Lane, const STEP: isize> Chain<T, STEP> {
    pub fn new(instance: &Instance, simd: Simd) -> Self {
        let (machines, capacity) = (instance.machines(), instance.jobs());
        let mut job_times: Vec<_> = instance.times().iter().map(|&t| T::from_time(t)).collect();
        let (origin, start) = if STEP > 0 {
            (0, instance.ready())
        } else {
            job_times.chunks_mut(machines).for_each(<[T]>::reverse);
            (capacity, instance.drain())
        };
        let [mut grid, mut old_grid] = [(); 2].map(|()| Grid::new(machines, capacity + 1));
        let start: Vec<_> = start.iter().map(|&time| T::from_time(time)).collect();
        grid.set_column(origin, &start);
        old_grid.set_column(origin, &start);
        let (jobs, old_jobs) = Default::default();
        Self {
            simd,
            machines,
            origin,
            job_times,
            grid,
            jobs,
            known: 0,
            old_grid,
            old_jobs,
            shared: 0,
        }
    }

    #[inline(always)]
    pub fn times_of(&self, job: Job) -> &[T] {
        &self.job_times[job as usize * self.machines..][..self.machines]
    }

    /// Makes the columns right for these jobs, which begin with the known ones.
    pub fn renew<'a>(&mut self, jobs: impl ExactSizeIterator<Item = &'a Job>) {
        let (count, known) = (jobs.len(), self.known);
        if count <= known {
            return;
        }
        assert!(count * self.machines <= self.job_times.len());
        self.shared = self.shared.min(known);
        if count.min(self.jobs.len()) < known + LEAST_RENEWAL {
            self.jobs.truncate(known);
            self.jobs.extend(jobs.skip(known));
            let [rows, _] = self.rows();
            // SAFETY: the grid has a column for each job.
            unsafe { self.compute(rows, known, count) };
        } else {
            std::mem::swap(&mut self.grid, &mut self.old_grid);
            std::mem::swap(&mut self.jobs, &mut self.old_jobs);
            self.jobs.clear();
            self.jobs.extend(jobs);
            self.simd.run(Renewal(self));
            self.shared = known;
        }
        self.known = count;
    }

    /// The new and the old columns, from the origin, with the machines in the order of `job_times`.
    fn rows(&mut self) -> [Rows<T>; 2] {
        let rows = [self.grid.rows(self.origin), self.old_grid.rows(self.origin)];
        if STEP > 0 { rows } else { rows.map(|rows| rows.mirrored(self.machines)) }
    }

    /// Computes the columns after that of `from` jobs, up to that of `to`.
    ///
    /// # Safety
    /// `rows` is the new one of `self.rows()`.
    #[inline(always)]
    unsafe fn compute(&self, rows: Rows<T>, from: usize, to: usize) {
        let jobs = &self.jobs[from..to];
        let (waves, rest) =
            if self.machines < WAVE { (&[][..], jobs) } else { jobs.as_chunks::<WAVE>() };
        // SAFETY: `renew` has checked that the grid has a column for each of `jobs`.
        unsafe {
            for (index, &jobs) in waves.iter().enumerate() {
                self.append(rows, from + index * WAVE, jobs);
            }
            for (index, &job) in rest.iter().enumerate() {
                self.append(rows, to - rest.len() + index, [job]);
            }
        }
    }

    /// # Safety
    /// `rows` has the column of `done` jobs, and one more for each of `jobs`.
    // It needs every register.
    #[inline(never)]
    unsafe fn append<const JOBS: usize>(&self, rows: Rows<T>, done: usize, jobs: [Job; JOBS]) {
        let rows = rows.moved(done as isize * STEP);
        wave(
            jobs.map(|job| self.times_of(job)),
            // SAFETY: the column exists, and a job has a time for each machine.
            |machine| unsafe { *rows.cell(machine, 0) }.into(),
            // SAFETY: as above.
            |job, machine, time| unsafe {
                *rows.cell(machine, (job as isize + 1) * STEP) = T::narrow(time)
            },
        );
    }

    /// After `done` jobs: where the old jobs had the next one, if that is at most one place away,
    /// and if the old column there differs from the new by a constant; and that constant.
    ///
    /// # Safety
    /// The rows are `self.rows()`.
    #[inline(always)]
    unsafe fn rejoin(&self, [new, old]: [Rows<T>; 2], done: usize) -> Option<(usize, T)> {
        let next = self.jobs.get(done)?;
        let was = (done - 1..=done + 1).find(|&was| self.old_jobs.get(was) == Some(next))?;
        let difference = |machine| {
            // SAFETY: both grids have a column for each of their jobs.
            let cell = |rows: Rows<T>, jobs| unsafe { *rows.cell(machine, jobs as isize * STEP) };
            cell(new, done).into().wrapping_sub(cell(old, was).into())
        };
        let first: Time = difference(0);
        let is_constant = (1..self.machines).rev().all(|machine| difference(machine) == first);
        is_constant.then_some((was, T::narrow(first)))
    }
}

struct Renewal<'a, T, const STEP: isize>(&'a mut Chain<T, STEP>);

impl<T: Lane, const STEP: isize> Kernel<T> for Renewal<'_, T, STEP> {
    type Output = ();

    #[inline(always)]
    unsafe fn run<V: Vector<Lane = T>>(self) {
        let rows @ [new, old] = self.0.rows();
        let chain = &*self.0;
        let count = chain.jobs.len();
        // The columns that are next to be copied: the first new, the first old, and how many.
        let (mut done, mut was, mut columns) =
            (chain.shared, chain.shared, chain.known - chain.shared + 1);
        let mut offset = T::default();
        // SAFETY: the caller has `V`; the columns exist, and a vector overruns them by less than
        // the room between the rows.
        unsafe {
            loop {
                let first = |jobs: usize| {
                    if STEP > 0 { jobs as isize } else { 1 - (jobs + V::LANES) as isize }
                };
                for machine in 0..chain.machines {
                    for column in (0..columns).step_by(V::LANES) {
                        let times = old.load::<V>(machine, first(was + column));
                        times.plus(V::splat(offset)).store(new.cell(machine, first(done + column)));
                    }
                }
                done += columns - 1;
                (was, offset) = loop {
                    let to = count.min(done + WAVE);
                    chain.compute(new, done, to);
                    done = to;
                    if done == count {
                        return;
                    } else if let Some(found) = chain.rejoin(rows, done) {
                        break found;
                    }
                };
                columns = 1 + common_length(&chain.jobs[done..], &chain.old_jobs[was..]);
            }
        }
    }
}

/// How many jobs both begin with.
#[inline(always)]
fn common_length(a: &[Job], b: &[Job]) -> usize {
    let chunks = a.as_chunks::<8>().0.iter().zip(b.as_chunks::<8>().0);
    let whole = 8 * chunks.take_while(|(a, b)| a == b).count();
    whole + a[whole..].iter().zip(&b[whole..]).take_while(|(a, b)| a == b).count()
}
