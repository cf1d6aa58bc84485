//! One line's whole sequence, along which a window travels.

use std::ops::Range;

use super::lines::{Lines, departure};
use super::window::{MAX_JOBS, Window};
use crate::Job;
use crate::runtime::rng::Rng;
use crate::simd::Lane;

/// A window opens with at most so many, which leaves it room to grow.
const WINDOW_JOBS: usize = MAX_JOBS - 3;

pub struct Sequence<T> {
    pub jobs: Vec<Job>,
    /// The jobs that the window has.
    open: Range<usize>,
    /// The place that the window is centred on, as far as the ends allow.
    travelled: usize,
    /// A row for no job, for the first job, and so on, as far as they are known.
    heads: Vec<T>,
    /// The same from the back, with the last machine first.
    tails: Vec<T>,
}

impl<T: Lane> Sequence<T> {
    pub fn new(lines: &Lines<T>, jobs: Vec<Job>, rng: &mut Rng) -> Self {
        let (empty, travelled) = (vec![T::default(); lines.machines], rng.below(jobs.len() + 1));
        Self { jobs, open: 0..0, travelled, heads: empty.clone(), tails: empty }
    }

    /// Loads the next stretch. Steps of random length bring every part of it beside every part
    /// of the other lines, and going one way keeps most heads and tails right.
    pub fn open(&mut self, lines: &Lines<T>, line: usize, window: &mut Window<T>, rng: &mut Rng) {
        let (jobs, machines) = (self.jobs.len(), lines.machines);
        let length = jobs.min(WINDOW_JOBS);
        self.travelled = (self.travelled + rng.between(1, 2 * length + 1)) % (jobs + 1);
        let first = self.travelled.saturating_sub(length / 2).min(jobs - length);
        self.open = first..first + length;
        let (before, after) = (&self.jobs[..first], &self.jobs[first + length..]);
        self.heads.truncate((before.len() + 1) * machines);
        for place in self.heads.len() / machines - 1..before.len() {
            let changeovers =
                lines.changeovers(before[..place].last().copied(), Some(before[place]));
            let times = lines.times(line, before[place]).iter();
            append(&mut self.heads, lines.blocks, changeovers.unwrap_or(&[]).iter(), times);
        }
        self.tails.truncate((after.len() + 1) * machines);
        for place in (0..after.len() + 1 - self.tails.len() / machines).rev() {
            let changeovers = lines.changeovers(Some(after[place]), after.get(place + 1).copied());
            let times = lines.times(line, after[place]).iter().rev();
            append(&mut self.tails, lines.blocks, changeovers.unwrap_or(&[]).iter().rev(), times);
        }
        let [head, tail] = [&self.heads, &self.tails].map(|rows| &rows[rows.len() - machines..]);
        let neighbours = [before.last().copied(), after.first().copied()];
        window.load(line, &self.jobs[self.open.clone()], neighbours, [head, tail]);
    }

    /// Takes over the jobs that the open window now has.
    pub fn update(&mut self, window: &Window<T>) {
        self.jobs.splice(self.open.clone(), window.jobs.iter().copied());
        self.open.end = self.open.start + window.jobs.len();
    }
}

/// Adds the row that follows from the last one and a job's times.
fn append<'a, T: Lane>(
    rows: &mut Vec<T>,
    blocks: bool,
    changeovers: impl Iterator<Item = &'a T>,
    times: impl ExactSizeIterator<Item = &'a T>,
) {
    let last = rows.len() - times.len();
    rows.extend_from_within(last..);
    let row = &mut rows[last + times.len()..];
    row.iter_mut().zip(changeovers).for_each(|(free, &changeover)| *free = free.plus(changeover));
    let mut clock = row[0];
    for (machine, &time) in times.enumerate() {
        let next_free = row.get(machine + 1).copied().unwrap_or_default();
        clock = departure(blocks, clock, time, row[machine], next_free);
        row[machine] = clock;
    }
}
