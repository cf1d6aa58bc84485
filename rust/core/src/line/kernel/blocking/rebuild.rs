//! Taking jobs out of one vector's sequences and putting them back, on a plain line.

use crate::line::kernel::batch::MOST_RUINED;
use crate::line::recurrence::depart;
use crate::simd::Shorts;
use crate::simd::pack::{Pack, Section, lane_of};

/// What follows a job's times in its row: its index and its price.
pub const LABELS: usize = 2;
/// A price is only a guess, so the choice of a job to eject has this many times the usual noise.
const EJECTION_NOISE: u16 = 4;

pub struct Trials<'a, V> {
    pub lanes: Section<V>,
    /// The jobs that each sequence has now.
    pub len: usize,
    pub ready: &'a [u16],
    pub drain: &'a [u16],
    /// A spare row, and the row of the job at each position.
    pub rows: &'a mut [V],
    /// The tail from each position.
    pub tails: &'a mut [V],
    /// With a last cell that stays zero.
    pub head: &'a mut [V],
    pub random: V,
    pub idle_weight: V,
    pub noise: V,
}

impl<V: Shorts> Trials<'_, V> {
    /// Starts from the rows of `kept`, but for those at `positions`.
    #[inline(always)]
    pub fn take_out(&mut self, kept: &[V], positions: &mut [V]) {
        for last in 1..positions.len() {
            for index in (0..last).rev() {
                let (a, b) = (positions[index], positions[index + 1]);
                (positions[index], positions[index + 1]) = (a.earlier(b), a.later(b));
            }
        }
        // With a constant count, the masks stay in registers.
        match positions.len() {
            1 => self.close_up::<1>(kept, positions),
            2 => self.close_up::<2>(kept, positions),
            3 => self.close_up::<3>(kept, positions),
            4 => self.close_up::<4>(kept, positions),
            5 => self.close_up::<5>(kept, positions),
            _ => self.close_up::<MOST_RUINED>(kept, positions),
        }
    }

    /// The positions are in rising order.
    #[inline(always)]
    fn close_up<const COUNT: usize>(&mut self, kept: &[V], positions: &[V]) {
        let (lanes, width) = (self.lanes, self.ready.len() + LABELS);
        self.len -= COUNT;
        self.end_tails();
        for position in (0..self.len).rev() {
            let kept = &kept[position * width..][..(COUNT + 1) * width];
            let mut rows = [(lanes.zero.below(lanes.zero), kept); COUNT];
            for (shift, (row, &hole)) in rows.iter_mut().zip(&positions[..COUNT]).enumerate() {
                let before_hole = lanes.splat((position + shift) as u16).below(hole);
                *row = (before_hole, &kept[shift * width..][..width]);
            }
            let last = &kept[COUNT * width..][..width];
            prepend(
                &mut self.tails[position * (width - LABELS)..],
                &mut self.rows[(position + 1) * width..][..width],
                #[inline(always)]
                |column, _| {
                    // SAFETY: each of these rows is as wide as the one that is written.
                    let cell = |row: &[V]| unsafe { *row.get_unchecked(column) };
                    let mut value = cell(last);
                    for &(before_hole, row) in rows.iter().rev() {
                        value = V::select(before_hole, cell(row), value);
                    }
                    value
                },
            );
        }
    }

    /// The best place for the job with this row; and if it is the `LAST` to go in, the makespan.
    #[inline(always)]
    pub fn best_place<const LAST: bool>(&mut self, job: &[V]) -> (V, V) {
        let Self { lanes, idle_weight, noise, mut random, .. } = *self;
        let machines = self.ready.len();
        let (job, head) = (&job[..machines], &mut self.head[..=machines]);
        let mut head_sum = lanes.zero;
        for (free, &ready) in head.iter_mut().zip(self.ready) {
            *free = lanes.splat(ready);
            head_sum = head_sum.plus(*free);
        }
        let (mut least, mut place, mut best) = (lanes.splat(u16::MAX), lanes.zero, lanes.zero);
        let mut position = lanes.zero;
        let rows = self.rows[machines + LABELS..].chunks_exact(machines + LABELS);
        for (tail, passed) in self.tails.chunks_exact(machines).zip(rows).take(self.len + 1) {
            let (tail, passed) = (&tail[..machines], &passed[..machines]);
            let (mut mover, mut passer, mut makespan) = (head[0], head[0], lanes.zero);
            let mut pushed = lanes.zero.minus(head_sum);
            head_sum = lanes.zero;
            for machine in 0..machines {
                let next_free = head[machine + 1];
                mover = depart(mover, job[machine], next_free);
                makespan = makespan.later(mover.plus(tail[machine]));
                passer = depart(passer, passed[machine], next_free);
                head[machine] = passer;
                if !LAST {
                    (pushed, head_sum) = (pushed.plus(mover), head_sum.plus(passer));
                }
            }
            random = next_random(lanes, random);
            let mut key = makespan.plus(random.part(noise));
            if !LAST {
                key = key.plus(pushed.part(idle_weight));
            }
            let better = key.below(least);
            least = key.earlier(least);
            place = V::select(better, position, place);
            if LAST {
                best = V::select(better, makespan, best);
            }
            position = position.plus(lanes.splat(1));
        }
        self.random = random;
        (place, best)
    }

    #[inline(always)]
    pub fn insert(&mut self, job: &[V], place: V) {
        let width = self.ready.len() + LABELS;
        let job = &job[..width];
        self.len += 1;
        self.end_tails();
        for position in (0..self.len).rev() {
            let (before, row) = self.rows[position * width..][..2 * width].split_at_mut(width);
            let shift = Shift::at(self.lanes, position, place);
            prepend(
                &mut self.tails[position * (width - LABELS)..],
                row,
                // SAFETY: each of these rows is as wide as the one that is written.
                #[inline(always)]
                |column, own| unsafe {
                    shift.pick(*before.get_unchecked(column), *job.get_unchecked(column), own)
                },
            );
        }
    }

    /// Swaps `job` with the one whose place it fills best, if that one's price is counted.
    #[inline(always)]
    pub fn eject(&mut self, job: &mut [V]) {
        let Self { lanes, noise, mut random, .. } = *self;
        let (machines, width) = (self.ready.len(), self.ready.len() + LABELS);
        let (times, head) = (&job[..machines], &mut self.head[..=machines]);
        for (free, &ready) in head.iter_mut().zip(self.ready) {
            *free = lanes.splat(ready);
        }
        let (mut least, mut place, mut position) = (lanes.splat(u16::MAX), lanes.zero, lanes.zero);
        let rows = self.rows[width..].chunks_exact(width);
        let noise = noise.times(lanes.splat(EJECTION_NOISE));
        for (tail, passed) in self.tails[machines..].chunks_exact(machines).zip(rows).take(self.len)
        {
            let (mut mover, mut passer, mut makespan) = (head[0], head[0], lanes.zero);
            for machine in 0..machines {
                let next_free = head[machine + 1];
                mover = depart(mover, times[machine], next_free);
                makespan = makespan.later(mover.plus(tail[machine]));
                passer = depart(passer, passed[machine], next_free);
                head[machine] = passer;
            }
            random = next_random(lanes, random);
            let key = makespan.plus(passed[machines + 1]).plus(random.part(noise));
            place = V::select(key.below(least), position, place);
            least = key.earlier(least);
            position = position.plus(lanes.splat(1));
        }
        self.random = random;

        let mut places = Pack::default();
        lanes.set(&mut places, place);
        for (lane, &position) in places.0[lanes.first_lane..][..V::LANES].iter().enumerate() {
            let row = &mut self.rows[(usize::from(position) + 1) * width..];
            for (own, other) in job.iter_mut().zip(row) {
                std::mem::swap(lane_of(own, lane), lane_of(other, lane));
            }
        }
        for position in (0..self.len).rev() {
            let row = &mut self.rows[(position + 1) * width..][..width];
            prepend(&mut self.tails[position * machines..], row, |_, own| own);
        }
    }

    /// Writes the tail of no jobs.
    #[inline(always)]
    fn end_tails(&mut self) {
        for (tail, &drain) in self.tails[self.len * self.drain.len()..].iter_mut().zip(self.drain) {
            *tail = self.lanes.splat(drain);
        }
    }
}

/// A linear congruential generator in each lane; `part` uses its good, high bits.
#[inline(always)]
fn next_random<V: Shorts>(lanes: Section<V>, random: V) -> V {
    random.times(lanes.splat(25173)).plus(lanes.splat(13849))
}

/// Which job stands at one position after an insertion.
#[derive(Clone, Copy)]
pub struct Shift<V: Shorts> {
    after_place: V::Mask,
    before_place: V::Mask,
}

impl<V: Shorts> Shift<V> {
    #[inline(always)]
    pub fn at(lanes: Section<V>, position: usize, place: V) -> Self {
        let position = lanes.splat(position as u16);
        Self { after_place: place.below(position), before_place: position.below(place) }
    }

    #[inline(always)]
    pub fn pick(self, previous: V, inserted: V, own: V) -> V {
        V::select(self.before_place, own, V::select(self.after_place, previous, inserted))
    }
}

/// Gives each cell of a job's row the `value` of its column and its old value. Writes the job's
/// tail, from the second of `tails`, into the first.
#[inline(always)]
fn prepend<V: Shorts>(tails: &mut [V], row: &mut [V], value: impl Fn(usize, V) -> V) {
    let machines = row.len() - LABELS;
    let (row, labels) = row.split_at_mut(machines);
    let (tail, next) = tails[..2 * machines].split_at_mut(machines);
    for (label, cell) in labels[..LABELS].iter_mut().enumerate() {
        *cell = value(machines + label, *cell);
    }
    let mut clock = next[machines - 1];
    for machine in (1..machines).rev() {
        // SAFETY: the row and both tails have a cell for each machine.
        unsafe {
            let time = row.get_unchecked_mut(machine);
            *time = value(machine, *time);
            clock = depart(clock, *time, *next.get_unchecked(machine - 1));
            *tail.get_unchecked_mut(machine) = clock;
        }
    }
    row[0] = value(0, row[0]);
    tail[0] = clock.plus(row[0]);
}
