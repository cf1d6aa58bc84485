//! A sequence with its heads and tails, recomputed only where they are out of date and needed.

use std::ops::Range;

use super::chain::Chain;
use super::grid::{Grid, Scratch};
use super::insertion::Insertions;
use super::moves::Moves;
use super::swap::Swaps;
use super::view::{Direction, View};
use crate::line::kernel::{Evaluator, Visitor};
use crate::line::{Cost, Instance, Job};
use crate::simd::{Lane, Simd};

pub struct HeadsAndTails<T> {
    simd: Simd,
    machines: usize,
    capacity: usize,
    sequence: Vec<Job>,
    times: Grid<T>,
    /// The job whose times each column has.
    timed: Vec<Job>,
    /// Column `c` is the head of the first `c` jobs.
    heads: Chain<T, 1>,
    /// Column `capacity - c` is the tail of the last `c` jobs, so a removal moves neither table.
    tails: Chain<T, -1>,
    block_times: Vec<T>,
    scratch: Scratch,
}

impl<T: Lane> HeadsAndTails<T> {
    pub fn new(instance: &Instance, simd: Simd) -> Self {
        assert!(instance.is_plain());
        assert!(instance.horizon() < T::NEVER.into(), "the lanes are too narrow");
        let (machines, capacity) = (instance.machines(), instance.jobs());
        Self {
            simd,
            machines,
            capacity,
            sequence: Vec::with_capacity(capacity),
            times: Grid::new(machines, capacity + 1),
            heads: Chain::new(instance, simd),
            tails: Chain::new(instance, simd),
            timed: vec![Job::MAX; capacity],
            block_times: Vec::new(),
            scratch: Scratch::default(),
        }
    }

    /// Notes that all has changed but the first `front` and the last `back` jobs.
    fn changed(&mut self, front: usize, back: usize) {
        self.heads.known = self.heads.known.min(front);
        self.tails.known = self.tails.known.min(back);
    }

    /// Makes the heads of the first `front` jobs and the tails of the last `back` jobs right.
    fn refresh(&mut self, front: usize, back: usize) {
        self.heads.renew(self.sequence[..front].iter());
        self.tails.renew(self.sequence[self.sequence.len() - back..].iter().rev());
    }

    fn refresh_times(&mut self) {
        for (position, (&job, timed)) in self.sequence.iter().zip(&mut self.timed).enumerate() {
            if std::mem::replace(timed, job) != job {
                self.times.set_column(position, self.heads.times_of(job));
            }
        }
    }

    fn view(&mut self, direction: Direction) -> View<T> {
        let (machines, len) = (self.machines, self.sequence.len());
        let times = self.times.rows(0);
        let (heads, tails) =
            (self.heads.grid.rows(0), self.tails.grid.rows(self.capacity - len + 1));
        let (step, [times, behind, ahead]) = match direction {
            Direction::Right => (1, [times, heads, tails]),
            Direction::Left => (-1, [times, tails, heads].map(|rows| rows.mirrored(machines))),
        };
        View { machines, len: len as isize, step, times, behind, ahead }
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
        sequence.clone_into(&mut self.sequence);
        self.changed(front, back);
    }

    fn sequence(&self) -> &[Job] {
        &self.sequence
    }

    fn cost(&mut self) -> Cost {
        let len = self.sequence.len();
        let front = self.heads.known.max(len - self.tails.known);
        self.refresh(front, 0);
        let tail = self.capacity - (len - front);
        let through =
            |machine| self.heads.grid.get(machine, front).plus(self.tails.grid.get(machine, tail));
        Cost::of_makespan((0..self.machines).map(through).fold(T::default(), T::later).into())
    }

    fn remove(&mut self, position: usize) -> Job {
        let job = self.sequence.remove(position);
        self.changed(position, self.sequence.len() - position);
        job
    }

    fn insert(&mut self, position: usize, job: Job) {
        assert!(self.sequence.len() < self.capacity);
        self.sequence.insert(position, job);
        self.changed(position, self.sequence.len() - position - 1);
    }

    fn swap(&mut self, a: usize, b: usize) {
        self.sequence.swap(a, b);
        self.changed(a.min(b), self.sequence.len() - a.max(b) - 1);
    }

    fn shift(&mut self, from: usize, to: usize) {
        let span = &mut self.sequence[from.min(to)..=from.max(to)];
        if from < to {
            span.rotate_left(1)
        } else {
            span.rotate_right(1)
        }
        self.changed(from.min(to), self.sequence.len() - from.max(to) - 1);
    }

    fn best_insertion(&mut self, block: &[Job]) -> (usize, Cost) {
        let len = self.sequence.len();
        assert!(!block.is_empty() && len + block.len() <= self.capacity);
        self.refresh(len, len);
        let view = self.view(Direction::Right);
        self.block_times.clear();
        for &job in block {
            self.block_times.extend_from_slice(self.heads.times_of(job));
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
