//! Pricing every place for one job in each of 16 sequences, with a whole sequence in each lane.
//!
//! A pass forwards gathers each position's times and finds the heads. A pass backwards finds the
//! tails, and joins them to the heads with the job in between. For the makespan that is exact.
//!
//! A sum has no tail, but a line forgets: some jobs after a change, all are delayed alike. So a
//! place costs the job's own charge, and the delay times the weight of the late jobs after it. The
//! delay comes from a tail that is the weighted mean of the tails to each of those jobs' ends.

use std::array::from_fn;
use std::marker::PhantomData;

use super::cursor::{Capped, Cursor};
use super::reals::Reals;
use super::rounded::Rounded;
use super::rules::Rules;
use crate::line::Resource;
use crate::line::recurrence::{Passage, pass};
use crate::simd::{Clock, GATHERED, Row, Sixteen};

pub const LANES: usize = 16;
pub type Scores = Reals<LANES>;

/// What a pass writes. It fits one rounded line.
pub struct Tables {
    /// For each position: its job's row, and the changeovers before it.
    cells: Vec<Row>,
    seams: Vec<Row>,
    /// The line's head, and then a row for each position.
    heads: Vec<Row>,
    /// A ring of the last few tails.
    tails: Vec<Row>,
    /// The job to be placed, and its changeovers to and from two neighbouring positions.
    mover: Vec<Row>,
    links: Vec<Row>,
}

impl Tables {
    pub fn new(line: &Rounded) -> Self {
        let (jobs, resources) = (line.delays.len(), line.resources.len());
        let rows = |count| vec![Row::default(); count];
        let mut heads: Vec<_> = line.head.iter().map(|&time| Row([time; LANES])).collect();
        heads.extend(rows(jobs * resources));
        Self {
            cells: rows(jobs * line.columns.count),
            seams: rows(if line.pairs.is_empty() { 0 } else { (jobs + 1) * resources + GATHERED }),
            heads,
            tails: rows((line.depth + 1).next_power_of_two() * resources),
            mover: rows(line.columns.count),
            links: rows(2 * line.pair_columns),
        }
    }
}

/// What besides the cost decides a job's place.
#[derive(Clone, Copy)]
pub struct Bias {
    /// The weight of the time by which the job pushes each resource back.
    pub push: f32,
    /// The weight of a random number of 16 bits.
    pub noise: f32,
}

#[inline(always)]
fn reals<V: Sixteen>(clock: Capped<V>) -> Scores {
    Reals::of(&clock.0.row().0)
}

/// The passes over the sequences of one batch, for a sum if `SUM`.
pub struct Pricing<'a, V, R, const SUM: bool> {
    line: &'a Rounded,
    resources: usize,
    zero: Capped<V>,
    cells: Cursor<V>,
    seams: Cursor<V>,
    /// At the first position.
    heads: Cursor<V>,
    tails: Cursor<V>,
    ring: usize,
    mover: Cursor<V>,
    links: Cursor<V>,
    rules: PhantomData<R>,
}

impl<'a, V: Sixteen, R: Rules, const SUM: bool> Pricing<'a, V, R, SUM> {
    /// # Safety
    /// The CPU has `V`. The tables were made for the line, which has these rules and this kind of
    /// objective. Every job that the methods get is one of the line's, and no sequence is longer.
    #[inline(always)]
    pub unsafe fn new(line: &'a Rounded, tables: &'a mut Tables) -> Self {
        Self {
            line,
            resources: line.resources.len(),
            // SAFETY: the CPU has `V`.
            zero: Capped(unsafe { V::splat(0) }),
            cells: Cursor::new(&mut tables.cells),
            seams: Cursor::new(&mut tables.seams),
            heads: Cursor::new(&mut tables.heads).at(line.head.len()),
            tails: Cursor::new(&mut tables.tails),
            ring: (line.depth + 1).next_power_of_two() - 1,
            mover: Cursor::new(&mut tables.mover),
            links: Cursor::new(&mut tables.links),
            rules: PhantomData,
        }
    }

    #[inline(always)]
    fn splat(&self, value: u16) -> Capped<V> {
        // SAFETY: the CPU has `V`.
        Capped(unsafe { V::splat(value) })
    }

    #[inline(always)]
    fn resource(&self, index: usize) -> Resource {
        // SAFETY: the passes ask only for resources that exist.
        unsafe { R::resource(&self.line.resources, index) }
    }

    #[inline(always)]
    fn cells_at(&self, position: usize) -> Cursor<V> {
        self.cells.at(position * self.line.columns.count)
    }

    #[inline(always)]
    fn tail_at(&self, position: usize) -> Cursor<V> {
        self.tails.at((position & self.ring) * self.resources)
    }

    #[inline(always)]
    fn release(&self, cells: Cursor<V>) -> Capped<V> {
        match self.line.columns.release {
            Some(column) => cells.get(column),
            None => self.zero,
        }
    }

    #[inline(always)]
    fn due_and_weight(&self, cells: Cursor<V>) -> (Scores, Scores) {
        let column = self.line.columns.due;
        (Reals::of(&cells.row(column).0), Reals::of(&cells.row(column + 1).0))
    }

    #[inline(always)]
    fn gather_jobs(&self, into: Cursor<V>, jobs: &Row) {
        let count = self.line.columns.count;
        into.gather(
            &self.line.jobs,
            &from_fn(|lane| u32::from(jobs.0[lane]) * count as u32),
            count,
        );
    }

    #[inline(always)]
    fn gather_pairs(&self, into: Cursor<V>, first: Row, second: Row, count: usize) {
        let (classes, width) = (self.line.classes as u32, self.line.pair_columns as u32);
        let start =
            |lane: usize| (u32::from(first.0[lane]) * classes + u32::from(second.0[lane])) * width;
        into.gather(&self.line.pairs, &from_fn(start), count);
    }

    #[inline(always)]
    fn ends_class(&self) -> Row {
        Row([self.line.classes as u16 - 1; LANES])
    }

    /// The pass forwards. Returns the sum of the charges if `CHARGED`.
    #[inline(always)]
    fn find_heads<const CHARGED: bool>(&self, sequences: &[Row]) -> Scores {
        let (resources, mut sum, mut class) = (self.resources, Scores::ZERO, self.ends_class());
        for (position, jobs) in sequences.iter().enumerate() {
            let (cells, seam) = (self.cells_at(position), self.seams.at(position * resources));
            self.gather_jobs(cells, jobs);
            if R::CHANGEOVERS {
                let own = cells.row(self.line.columns.class);
                self.gather_pairs(seam, class, own, resources);
                class = own;
            }
            let head = self.heads.at(position * resources);
            let mut passage = Forwards { pricing: self, cells, seam, head };
            let end = pass(&mut passage, resources, self.release(cells));
            if CHARGED {
                let (due, weight) = self.due_and_weight(cells);
                sum = sum + weight * (reals(end) - due).positive();
            }
        }
        if R::CHANGEOVERS {
            self.gather_pairs(
                self.seams.at(sequences.len() * resources),
                class,
                self.ends_class(),
                resources,
            );
        }
        for (ahead, row) in self.line.tail.chunks(resources).enumerate() {
            for (index, &time) in row.iter().enumerate() {
                self.tail_at(sequences.len() + ahead).set(index, self.splat(time));
            }
        }
        sum
    }

    /// The longest path from the jobs before `place` to those from there on, releases aside.
    #[inline(always)]
    fn join(&self, place: usize) -> Capped<V> {
        let (resources, mut longest) = (self.resources, self.zero);
        let (head, seam) = (self.heads.at(place * resources), self.seams.at(place * resources));
        for index in 0..resources {
            let places = self.resource(index).places;
            for back in 1..=places {
                let free =
                    with_changeover::<V, R>(head.back(back * resources).get(index), seam, index);
                longest = longest.later(free.plus(self.tail_at(place + places - back).get(index)));
            }
            if places > 1 && index > 0 {
                longest = longest.later(
                    head.back(resources).get(index - 1).plus(self.tail_at(place).get(index)),
                );
            }
        }
        longest
    }

    /// The sum and the makespan of each sequence.
    #[inline(always)]
    pub fn costs(&self, sequences: &[Row]) -> (Scores, Scores) {
        let sum = self.find_heads::<SUM>(sequences);
        (sum, reals(self.join(sequences.len()).later(self.splat(self.line.earliest_end))))
    }

    /// The best place for each lane's job, and for the makespan what that is there.
    #[inline(always)]
    pub fn best_places(
        &self,
        sequences: &[Row],
        jobs: &Row,
        bias: Bias,
        random: &mut Row,
    ) -> (Row, Scores) {
        let (line, resources, len) = (self.line, self.resources, sequences.len());
        self.find_heads::<false>(sequences);
        self.gather_jobs(self.mover, jobs);
        let (mut out, mut into) = (self.links, self.links.at(line.pair_columns));
        let own_class = if R::CHANGEOVERS { self.mover.row(line.columns.class) } else { *jobs };
        if R::CHANGEOVERS {
            self.gather_pairs(out, own_class, self.ends_class(), resources);
        }
        let mut later = LaterJobs::new(line, jobs);
        let mut released = self.splat(line.earliest_end);
        let (mut least, mut best_place, mut best) =
            (Scores::splat(f32::MAX), Scores::ZERO, Scores::ZERO);
        let mut noise = self.zero.0.of(random);
        for place in (0..=len).rev() {
            if R::CHANGEOVERS {
                let before = if place > 0 {
                    self.cells_at(place - 1).row(line.columns.class)
                } else {
                    self.ends_class()
                };
                self.gather_pairs(into, own_class, before, 2 * resources);
            }
            let mut passage = Mover {
                pricing: self,
                place,
                head: self.heads.at(place * resources),
                seam: self.seams.at(place * resources),
                into: into.at(resources),
                out,
                with: self.zero,
                without: self.zero,
                pushed: self.zero,
            };
            let end = pass(&mut passage, resources, self.release(self.mover));
            let Mover { with, without, pushed, .. } = passage;
            std::mem::swap(&mut out, &mut into);

            // A linear congruential generator in each lane.
            noise = noise.times(self.splat(25173).0).plus(self.splat(13849).0);
            let bias = reals(pushed) * Scores::splat(bias.push)
                + reals(Capped(noise)) * Scores::splat(bias.noise);
            let makespan = reals(with.later(released));
            let mut without = if SUM && !R::SINGLE { self.join(place) } else { without };
            let key = if SUM {
                let (due, weight) = self.due_and_weight(self.mover);
                let slack = Capped(released.0.excess_over(without.0));
                without = without.later(released);
                let delay = makespan - reals(without) + bias;
                let key = weight * (reals(end) - due).positive() + later.charge(delay);
                if line.columns.release.is_some() {
                    later.absorb(reals(slack));
                }
                key
            } else {
                makespan + bias
            };
            best_place = key.if_below(least, Scores::splat(place as f32), best_place);
            if !SUM {
                best = key.if_below(least, makespan, best);
            }
            least = key.min(least);

            if place > 0 {
                let first = self.find_tail(place - 1, without, &mut later);
                if let Some(column) = line.columns.release {
                    let own = self.cells_at(place - 1).get(column).plus(first);
                    // For a sum, an earlier release's slack has been absorbed already.
                    released = if SUM { own } else { released.later(own) };
                }
            }
        }
        *random = noise.row();
        (Row(best_place.rounded()), best)
    }

    /// One step backwards. `length` is the join after the position. Returns the first resource's
    /// tail.
    #[inline(always)]
    fn find_tail(&self, position: usize, length: Capped<V>, later: &mut LaterJobs) -> Capped<V> {
        let (resources, cells) = (self.resources, self.cells_at(position));
        let seam = self.seams.at((position + 1) * resources);
        let mut passage = Backwards::<V, R, SUM> {
            pricing: self,
            position,
            cells,
            seam,
            own: self.zero,
            share: self.zero.0,
        };
        if SUM {
            let (end, (due, weight)) = (
                self.heads.at(position * resources).get(resources - 1),
                self.due_and_weight(cells),
            );
            let share = later.add(reals(end) - due, weight) * Scores::splat(f32::from(i16::MAX));
            passage.share = self.zero.0.of(&Row(share.rounded()));
            passage.own = Capped(length.0.excess_over(end.0));
        }
        pass(&mut passage, resources, self.zero);
        self.tail_at(position).get(0)
    }
}

/// What a delay costs the jobs after a place, as a straight line around the usual delay.
struct LaterJobs {
    usual: Scores,
    per_usual: Scores,
    at_usual: Scores,
    slope: Scores,
}

impl LaterJobs {
    #[inline(always)]
    fn new(line: &Rounded, jobs: &Row) -> Self {
        let usual = Reals(from_fn(|lane| line.delays[usize::from(jobs.0[lane])]));
        let slope = Scores::splat(line.end_weight);
        Self { usual, per_usual: Scores::splat(1.0) / usual, at_usual: slope * usual, slope }
    }

    #[inline(always)]
    fn charge(&self, delay: Scores) -> Scores {
        self.at_usual + self.slope * (delay - self.usual)
    }

    /// Puts a job before the others, and returns its share of the slope.
    #[inline(always)]
    fn add(&mut self, lateness: Scores, weight: Scores) -> Scores {
        let delayed = lateness + self.usual;
        self.at_usual = self.at_usual + weight * (delayed.positive() - lateness.positive());
        let slope = weight * (delayed * self.per_usual + Scores::splat(0.5)).clamped();
        self.slope = self.slope + slope;
        slope / self.slope.max(Scores::splat(f32::MIN_POSITIVE))
    }

    /// The line waits this long for a release, which takes up as much of any delay before it.
    #[inline(always)]
    fn absorb(&mut self, wait: Scores) {
        let passed = (Scores::splat(1.0) - wait * self.per_usual).max(Scores::splat(0.001));
        let least = Scores::splat(1e-6);
        (self.at_usual, self.slope) =
            ((self.at_usual * passed).max(least), (self.slope * passed).max(least));
    }
}

#[inline(always)]
fn with_changeover<V: Sixteen, R: Rules>(
    time: Capped<V>,
    seam: Cursor<V>,
    index: usize,
) -> Capped<V> {
    if R::CHANGEOVERS { time.plus(seam.get(index)) } else { time }
}

/// A position's job, which writes its head.
struct Forwards<'a, V, R, const SUM: bool> {
    pricing: &'a Pricing<'a, V, R, SUM>,
    cells: Cursor<V>,
    seam: Cursor<V>,
    head: Cursor<V>,
}

impl<V: Sixteen, R: Rules, const SUM: bool> Passage<Capped<V>> for Forwards<'_, V, R, SUM> {
    #[inline(always)]
    fn resource(&self, index: usize) -> Resource {
        self.pricing.resource(index)
    }

    #[inline(always)]
    fn time(&self, index: usize) -> Capped<V> {
        self.cells.get(index)
    }

    #[inline(always)]
    fn free(&mut self, index: usize) -> Capped<V> {
        let left = self.head.back(self.resource(index).places * self.pricing.resources).get(index);
        with_changeover::<V, R>(left, self.seam, index)
    }

    #[inline(always)]
    fn ahead(&self, index: usize) -> Capped<V> {
        self.head.back(self.pricing.resources).get(index)
    }

    #[inline(always)]
    fn leave(&mut self, index: usize, time: Capped<V>) {
        self.head.set(index, time);
    }
}

/// A position's job on the mirrored line, which writes its tail.
struct Backwards<'a, V, R, const SUM: bool> {
    pricing: &'a Pricing<'a, V, R, SUM>,
    position: usize,
    cells: Cursor<V>,
    /// The changeovers after it.
    seam: Cursor<V>,
    /// For a sum: the tail to its own end, and that tail's share of the mean.
    own: Capped<V>,
    share: V,
}

impl<V: Sixteen, R: Rules, const SUM: bool> Backwards<'_, V, R, SUM> {
    #[inline(always)]
    fn mirrored(&self, index: usize) -> usize {
        self.pricing.resources - 1 - index
    }
}

impl<V: Sixteen, R: Rules, const SUM: bool> Passage<Capped<V>> for Backwards<'_, V, R, SUM> {
    #[inline(always)]
    fn resource(&self, index: usize) -> Resource {
        let index = self.mirrored(index);
        let blocks = self.pricing.resource(index.saturating_sub(1)).blocks;
        Resource { blocks, ..self.pricing.resource(index) }
    }

    #[inline(always)]
    fn time(&self, index: usize) -> Capped<V> {
        self.cells.get(self.mirrored(index))
    }

    #[inline(always)]
    fn free(&mut self, index: usize) -> Capped<V> {
        let (places, index) = (self.resource(index).places, self.mirrored(index));
        with_changeover::<V, R>(
            self.pricing.tail_at(self.position + places).get(index),
            self.seam,
            index,
        )
    }

    #[inline(always)]
    fn ahead(&self, index: usize) -> Capped<V> {
        self.pricing.tail_at(self.position + 1).get(self.mirrored(index))
    }

    #[inline(always)]
    fn leave(&mut self, index: usize, mut time: Capped<V>) {
        if SUM {
            self.own = self.own.plus(self.time(index));
            time.0 = time.0.plus(self.own.0.minus(time.0).signed_part(self.share));
        }
        self.pricing.tail_at(self.position).set(self.mirrored(index), time);
    }
}

/// The job to be placed, which joins its head to the tail.
struct Mover<'a, V, R, const SUM: bool> {
    pricing: &'a Pricing<'a, V, R, SUM>,
    place: usize,
    head: Cursor<V>,
    /// The changeovers at the place: without the job, into it and out of it.
    seam: Cursor<V>,
    into: Cursor<V>,
    out: Cursor<V>,
    /// The longest path with the job, and on single resources that without it.
    with: Capped<V>,
    without: Capped<V>,
    pushed: Capped<V>,
}

impl<V: Sixteen, R: Rules, const SUM: bool> Passage<Capped<V>> for Mover<'_, V, R, SUM> {
    #[inline(always)]
    fn resource(&self, index: usize) -> Resource {
        self.pricing.resource(index)
    }

    #[inline(always)]
    fn time(&self, index: usize) -> Capped<V> {
        self.pricing.mover.get(index)
    }

    #[inline(always)]
    fn free(&mut self, index: usize) -> Capped<V> {
        let left = self.head.back(self.resource(index).places * self.pricing.resources).get(index);
        with_changeover::<V, R>(left, self.into, index)
    }

    #[inline(always)]
    fn ahead(&self, index: usize) -> Capped<V> {
        self.head.back(self.pricing.resources).get(index)
    }

    #[inline(always)]
    fn leave(&mut self, index: usize, time: Capped<V>) {
        let (pricing, places) = (self.pricing, self.resource(index).places);
        let tail = pricing.tail_at(self.place + places - 1).get(index);
        let free = with_changeover::<V, R>(time, self.out, index);
        let free_before = with_changeover::<V, R>(self.ahead(index), self.seam, index);
        self.with = self.with.later(free.plus(tail));
        self.pushed = self.pushed.plus(Capped(free.0.excess_over(free_before.0)));
        if R::SINGLE {
            if SUM {
                self.without = self.without.later(free_before.plus(tail));
            }
            return;
        }
        // The paths that pass over the job, and the next job's entering after it.
        for back in 1..places {
            let left = self.head.back(back * pricing.resources).get(index);
            self.with = self
                .with
                .later(left.plus(pricing.tail_at(self.place + places - 1 - back).get(index)));
        }
        if index + 1 < pricing.resources && self.resource(index + 1).places > 1 {
            self.with = self.with.later(time.plus(pricing.tail_at(self.place).get(index + 1)));
        }
    }
}
