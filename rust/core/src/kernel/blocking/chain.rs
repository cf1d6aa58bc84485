//! The heads of a sequence, or its tails, renewed after a change.
//!
//! A blocking line forgets: a few jobs after a change, the new heads differ from the old ones by
//! a constant. From there on they are copied, many positions at a time.

use super::grid::{Grid, Rows};
use super::view::Direction;
use crate::kernel::simd::{Kernel, Lane, Simd, Vector};
use crate::line::recurrence::depart;
use crate::line::{Instance, Job, Time};

/// Fewer columns than this are not worth copying.
const LEAST_RENEWAL: usize = 32;
/// So many columns are computed between two comparisons with the old ones.
const STRIDE: usize = 4;

pub struct Chain<T> {
    simd: Simd,
    machines: usize,
    /// The column of no jobs, and the step from each column to the next.
    origin: usize,
    step: isize,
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
}

impl<T: Lane> Chain<T> {
    /// Heads grow to the right, and tails to the left.
    pub fn new(instance: &Instance, direction: Direction, simd: Simd) -> Self {
        let (machines, capacity) = (instance.machines(), instance.jobs());
        let mut job_times: Vec<_> = instance.times().iter().map(|&t| T::from_time(t)).collect();
        let (origin, step, start) = match direction {
            Direction::Right => (0, 1, instance.ready()),
            Direction::Left => {
                job_times.chunks_mut(machines).for_each(<[T]>::reverse);
                (capacity, -1, instance.drain())
            }
        };
        let [mut grid, old_grid] = [(); 2].map(|()| Grid::new(machines, capacity + 1));
        grid.set_column(origin, start.iter().map(|&time| T::from_time(time)));
        let (jobs, old_jobs) = Default::default();
        Self { simd, machines, origin, step, job_times, grid, jobs, known: 0, old_grid, old_jobs }
    }

    pub fn times_of(&self, job: Job) -> &[T] {
        row(&self.job_times, self.machines, job)
    }

    /// Makes the columns right for these jobs, which begin with the known ones.
    pub fn renew<'a>(&mut self, jobs: impl ExactSizeIterator<Item = &'a Job>) {
        let (count, known) = (jobs.len(), self.known);
        if count <= known {
            return;
        }
        assert!(count * self.machines <= self.job_times.len());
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
        }
        self.known = count;
    }

    /// The new and the old columns, from the origin, with the machines in the order of `job_times`.
    fn rows(&mut self) -> [Rows<T>; 2] {
        let rows = [self.grid.rows(self.origin), self.old_grid.rows(self.origin)];
        if self.step > 0 { rows } else { rows.map(|rows| rows.mirrored(self.machines)) }
    }

    /// Computes the columns after that of `from` jobs, up to that of `to`.
    ///
    /// # Safety
    /// `rows` is the new one of `self.rows()`.
    #[inline(always)]
    unsafe fn compute(&self, rows: Rows<T>, from: usize, to: usize) {
        let rows = rows.moved(from as isize * self.step);
        // SAFETY: `renew` has checked that the grid has a column for each of `jobs`.
        unsafe { extend(rows, self.step, self.machines, &self.job_times, &self.jobs[from..to]) }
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
            let cell =
                |rows: Rows<T>, jobs| unsafe { *rows.cell(machine, jobs as isize * self.step) };
            cell(new, done).into().wrapping_sub(cell(old, was).into())
        };
        let first: Time = difference(0);
        let is_constant = (1..self.machines).rev().all(|machine| difference(machine) == first);
        is_constant.then_some((was, T::narrow(first)))
    }
}

struct Renewal<'a, T>(&'a mut Chain<T>);

impl<T: Lane> Kernel<T> for Renewal<'_, T> {
    type Output = ();

    #[inline(always)]
    unsafe fn run<V: Vector<Lane = T>>(self) {
        let rows @ [new, old] = self.0.rows();
        let chain = &*self.0;
        let (step, count) = (chain.step, chain.jobs.len());
        // The columns that are next to be copied: the first new, the first old, and how many.
        let (mut done, mut was, mut columns, mut offset) = (0, 0, chain.known + 1, T::default());
        // SAFETY: the caller has `V`; the columns exist, and a vector overruns them by less than
        // the room between the rows.
        unsafe {
            loop {
                let first = |jobs: usize| {
                    if step > 0 { jobs as isize } else { 1 - (jobs + V::LANES) as isize }
                };
                for machine in 0..chain.machines {
                    for column in (0..columns).step_by(V::LANES) {
                        let times = old.load::<V>(machine, first(was + column));
                        times.plus(V::splat(offset)).store(new.cell(machine, first(done + column)));
                    }
                }
                done += columns - 1;
                (was, offset) = loop {
                    let to = count.min(done + STRIDE);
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

fn row<T>(times: &[T], machines: usize, job: Job) -> &[T] {
    &times[job as usize * machines..][..machines]
}

/// Computes a column from the one before it, for each job. The recurrence is a serial chain, so
/// two jobs go at once, the second one machine behind the first.
///
/// # Safety
/// `rows` has the column at position 0, and one more at each `step` for each job.
#[inline(always)]
unsafe fn extend<T: Lane>(
    rows: Rows<T>,
    step: isize,
    machines: usize,
    job_times: &[T],
    jobs: &[Job],
) {
    let last = machines - 1;
    let (mut jobs, mut from) = (jobs.iter().map(|&job| row(job_times, machines, job)), 0);
    // SAFETY: the columns exist, and every machine is at most `last`.
    let read = |machine, column| -> Time { unsafe { *rows.cell(machine, column) }.into() };
    let write = |machine, column, time| {
        // SAFETY: as for `read`.
        unsafe { *rows.cell(machine, column) = T::narrow(time) };
        time
    };
    while let Some(first) = jobs.next() {
        let (next, after) = (from + step, from + 2 * step);
        let mut leader = read(0, from);
        let Some(second) = (last > 0).then(|| jobs.next()).flatten() else {
            for (machine, &time) in first[..last].iter().enumerate() {
                leader = write(machine, next, depart(leader, time.into(), read(machine + 1, from)));
            }
            write(last, next, leader + first[last].into());
            from = next;
            continue;
        };
        leader = write(0, next, depart(leader, first[0].into(), read(1, from)));
        let mut follower = leader;
        for machine in 1..last {
            leader = write(
                machine,
                next,
                depart(leader, first[machine].into(), read(machine + 1, from)),
            );
            follower =
                write(machine - 1, after, depart(follower, second[machine - 1].into(), leader));
        }
        leader = write(last, next, leader + first[last].into());
        follower = write(last - 1, after, depart(follower, second[last - 1].into(), leader));
        write(last, after, follower + second[last].into());
        from = after;
    }
}
