//! A sequence with its heads and tails, recomputed only where they are out of date and needed.

use std::ops::Range;

use super::grid::{Grid, Rows, Scratch};
use super::insertion::Insertions;
use super::moves::Moves;
use super::swap::Swaps;
use super::view::{Direction, View};
use crate::kernel::simd::{Lane, Simd};
use crate::kernel::{Evaluator, Visitor};
use crate::line::recurrence::depart;
use crate::line::{Cost, Instance, Job, Time};

pub struct HeadsAndTails<T> {
    simd: Simd,
    machines: usize,
    capacity: usize,
    /// One row for each job; then the same with the machines reversed.
    job_times: [Vec<T>; 2],
    sequence: Vec<Job>,
    times: Grid<T>,
    /// Column `c` is the head of the first `c` jobs.
    heads: Grid<T>,
    /// Column `capacity - c` is the tail of the last `c` jobs, so a removal moves neither table.
    tails: Grid<T>,
    /// How many jobs from the front the heads are right for, and from the back the tails.
    known_heads: usize,
    known_tails: usize,
    stale_times: Range<usize>,
    block_times: Vec<T>,
    scratch: Scratch,
}

impl<T: Lane> HeadsAndTails<T> {
    pub fn new(instance: &Instance, simd: Simd) -> Self {
        assert!(instance.is_plain());
        assert!(instance.horizon() < T::NEVER.into(), "the lanes are too narrow");
        let (machines, capacity) = (instance.machines(), instance.jobs());
        let narrow = |times: &[Time]| times.iter().map(|&t| T::from_time(t)).collect::<Vec<_>>();
        let forward = narrow(instance.times());
        let backward = forward.chunks(machines).flat_map(|row| row.iter().rev()).copied().collect();
        let grid = || Grid::new(machines, capacity + 1);
        let (mut heads, mut tails) = (grid(), grid());
        heads.set_column(0, narrow(instance.ready()));
        tails.set_column(capacity, narrow(instance.drain()));
        Self {
            simd,
            machines,
            capacity,
            job_times: [forward, backward],
            sequence: Vec::with_capacity(capacity),
            times: grid(),
            heads,
            tails,
            known_heads: 0,
            known_tails: 0,
            stale_times: 0..0,
            block_times: Vec::new(),
            scratch: Scratch::default(),
        }
    }

    /// Notes that all has changed but the first `front` and the last `back` jobs.
    fn changed(&mut self, front: usize, back: usize, length_too: bool) {
        self.known_heads = self.known_heads.min(front);
        self.known_tails = self.known_tails.min(back);
        let end = if length_too { self.capacity } else { self.sequence.len() - back };
        let stale = &self.stale_times;
        self.stale_times =
            if stale.is_empty() { front..end } else { stale.start.min(front)..stale.end.max(end) };
    }

    /// Makes the heads of the first `front` jobs and the tails of the last `back` jobs right.
    fn refresh(&mut self, front: usize, back: usize) {
        let machines = self.machines;
        if front > self.known_heads {
            let jobs = self.sequence[self.known_heads..front].iter();
            let rows = self.heads.rows(self.known_heads);
            // SAFETY: the columns end at `front`, which is at most the capacity.
            unsafe { extend(rows, 1, machines, &self.job_times[0], jobs) };
            self.known_heads = front;
        }
        if back > self.known_tails {
            let len = self.sequence.len();
            let jobs = self.sequence[len - back..len - self.known_tails].iter().rev();
            let rows = self.tails.rows(self.capacity - self.known_tails).mirrored(machines);
            // SAFETY: the columns end at `capacity - back`, which is not negative.
            unsafe { extend(rows, -1, machines, &self.job_times[1], jobs) };
            self.known_tails = back;
        }
    }

    fn refresh_times(&mut self) {
        let stale = std::mem::replace(&mut self.stale_times, 0..0);
        for position in stale.start..stale.end.min(self.sequence.len()) {
            let times = row(&self.job_times[0], self.machines, self.sequence[position]);
            self.times.set_column(position, times.iter().copied());
        }
    }

    fn view(&mut self, direction: Direction) -> View<T> {
        let (machines, len) = (self.machines, self.sequence.len());
        let times = self.times.rows(0);
        let (heads, tails) = (self.heads.rows(0), self.tails.rows(self.capacity - len + 1));
        let (step, [times, behind, ahead]) = match direction {
            Direction::Right => (1, [times, heads, tails]),
            Direction::Left => (-1, [times, tails, heads].map(|rows| rows.mirrored(machines))),
        };
        View { machines, len: len as isize, step, times, behind, ahead }
    }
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
unsafe fn extend<'a, T: Lane>(
    rows: Rows<T>,
    step: isize,
    machines: usize,
    job_times: &[T],
    jobs: impl Iterator<Item = &'a Job>,
) {
    let last = machines - 1;
    let (mut jobs, mut from) = (jobs.map(|&job| row(job_times, machines, job)), 0);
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

impl<T: Lane> Evaluator for HeadsAndTails<T> {
    fn lanes(&self) -> usize {
        self.simd.lanes::<T>()
    }

    fn load(&mut self, sequence: &[Job]) {
        assert!(sequence.len() <= self.capacity);
        let same = |(a, b): &(&Job, &Job)| a == b;
        let front = self.sequence.iter().zip(sequence).take_while(same).count();
        let back = self.sequence.iter().rev().zip(sequence.iter().rev()).take_while(same).count();
        let length_too = self.sequence.len() != sequence.len();
        sequence.clone_into(&mut self.sequence);
        self.changed(front, back, length_too);
    }

    fn sequence(&self) -> &[Job] {
        &self.sequence
    }

    fn cost(&mut self) -> Cost {
        let len = self.sequence.len();
        let front = self.known_heads.max(len - self.known_tails);
        self.refresh(front, 0);
        let tail = self.capacity - (len - front);
        let through = |machine| self.heads.get(machine, front).plus(self.tails.get(machine, tail));
        Cost::of_makespan((0..self.machines).map(through).fold(T::default(), T::later).into())
    }

    fn remove(&mut self, position: usize) -> Job {
        let job = self.sequence.remove(position);
        self.changed(position, self.sequence.len() - position, true);
        job
    }

    fn insert(&mut self, position: usize, job: Job) {
        assert!(self.sequence.len() < self.capacity);
        self.sequence.insert(position, job);
        self.changed(position, self.sequence.len() - position - 1, true);
    }

    fn swap(&mut self, a: usize, b: usize) {
        self.sequence.swap(a, b);
        self.changed(a.min(b), self.sequence.len() - a.max(b) - 1, false);
    }

    fn shift(&mut self, from: usize, to: usize) {
        let span = &mut self.sequence[from.min(to)..=from.max(to)];
        if from < to {
            span.rotate_left(1)
        } else {
            span.rotate_right(1)
        }
        self.changed(from.min(to), self.sequence.len() - from.max(to) - 1, false);
    }

    fn best_insertion(&mut self, block: &[Job]) -> (usize, Cost) {
        let len = self.sequence.len();
        assert!(!block.is_empty() && len + block.len() <= self.capacity);
        self.refresh(len, len);
        let view = self.view(Direction::Right);
        self.block_times.clear();
        for &job in block {
            self.block_times.extend_from_slice(row(&self.job_times[0], self.machines, job));
        }
        self.simd.run(Insertions { view, times: &self.block_times, scratch: &mut self.scratch })
    }

    fn first_swap_below(
        &mut self,
        anchor: usize,
        partners: Range<usize>,
        limit: Cost,
    ) -> Option<(usize, Cost)> {
        let len = self.sequence.len();
        assert!(anchor < len && partners.end <= len);
        let limit = T::from_time(limit.previous()?.longest_makespan());
        self.refresh_times();
        self.refresh(anchor, len - anchor - 1);
        let Range { start, end } = partners;
        let sides = [
            (Direction::Left, start..end.min(anchor)),
            (Direction::Right, start.max(anchor + 1)..end),
        ];
        sides.into_iter().find_map(|(direction, partners)| {
            let view = self.view(direction);
            self.simd.run(Swaps { view, anchor, partners, limit, scratch: &mut self.scratch })
        })
    }

    fn scan(&mut self, positions: Range<usize>, limit: Cost, visit: Visitor) {
        let len = self.sequence.len();
        assert!(positions.end <= len);
        self.refresh_times();
        self.refresh(len, len);
        let mut limit = limit.longest_makespan();
        for direction in [Direction::Right, Direction::Left] {
            let (view, positions) = (self.view(direction), positions.clone());
            let (scratch, visit) = (&mut self.scratch, &mut *visit);
            limit = self.simd.run(Moves { view, positions, limit, visit, scratch });
        }
    }
}
