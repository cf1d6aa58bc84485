//! A bound from a table over every subset of the jobs, for instances of about 20.
//!
//! For a set and a first job of it, the table holds a tail that no order undercuts on any machine.
//! It is the least, machine by machine, of that job put before each entry of the remaining set.

use std::array::from_fn;

use super::Set;
use crate::line::recurrence::{Clock, retreat};
use crate::line::{Instance, Time};
use crate::timer::Timer;

const MAX_JOBS: usize = 24;

/// A time for each job. Signed, as every CPU has vector instructions for that.
#[derive(Clone, Copy, Default)]
struct Times([i16; MAX_JOBS]);

impl Clock for Times {
    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        Self(from_fn(|job| self.0[job].wrapping_add(other.0[job])))
    }

    #[inline(always)]
    fn later(self, other: Self) -> Self {
        Self(from_fn(|job| self.0[job].max(other.0[job])))
    }
}

/// The work of filling the table, in steps.
pub fn work(instance: &Instance) -> f64 {
    let jobs = instance.jobs();
    if jobs > MAX_JOBS {
        f64::INFINITY
    } else {
        (1u64 << jobs) as f64 * (jobs * (8 * instance.machines() + 30)) as f64
    }
}

pub struct Subsets {
    /// The tails are in multiples of this, rounded down so that they stay bounds.
    unit: Time,
    /// Where each set's tails begin. It has one for each member.
    starts: Vec<u32>,
    tails: Vec<i16>,
}

impl Subsets {
    /// `None` if the table does not fit in `memory`, or the budget ends.
    pub fn new(instance: &Instance, memory: usize, timer: &mut Timer) -> Option<Self> {
        const SETS_PER_CHECK: usize = 256;
        let (jobs, machines) = (instance.jobs(), instance.machines());
        if jobs > MAX_JOBS || (jobs * machines + 4).checked_mul(1 << jobs)? > memory {
            return None;
        }
        let unit = instance.horizon() / i16::MAX as Time + 1;
        let narrow = |time: Time| (time / unit) as i16;
        let rows: Vec<_> = instance.times().chunks(machines).collect();
        let column = |machine: usize| {
            Times(from_fn(|job| rows.get(job).map_or(0, |row| narrow(row[machine]))))
        };
        let times: Vec<_> = (0..machines).map(column).collect();
        let drain: Vec<_> = instance.drain().iter().map(|&time| narrow(time)).collect();

        let mut starts = vec![0];
        for set in 0..1u32 << jobs {
            starts.push(starts[set as usize] + set.count_ones());
        }
        let start = |set: usize| starts[set] as usize * machines;
        let mut tails = vec![0; start(1 << jobs)];
        let (mut tail, mut least) = (times.clone(), times.clone());
        for set in 0..1usize << jobs {
            if set % SETS_PER_CHECK == SETS_PER_CHECK - 1 {
                timer.charge((work(instance) as u64 * SETS_PER_CHECK as u64) >> jobs);
                timer.before(f64::MAX).then_some(())?;
            }
            least.fill(Times([i16::MAX; MAX_JOBS]));
            let known = if set == 0 { &drain } else { &tails[start(set)..start(set + 1)] };
            for entry in known.chunks_exact(machines) {
                tail.iter_mut().zip(entry).for_each(|(all, &time)| *all = Times([time; MAX_JOBS]));
                retreat(&mut tail, &times);
                for (least, tail) in least.iter_mut().zip(&tail) {
                    *least = Times(from_fn(|job| least.0[job].min(tail.0[job])));
                }
            }
            for job in (0..jobs).filter(|job| set >> job & 1 == 0) {
                let rank = (set & ((1 << job) - 1)).count_ones() as usize;
                let entry = &mut tails[start(set | 1 << job) + rank * machines..][..machines];
                entry.iter_mut().zip(&least).for_each(|(time, least)| *time = least.0[job]);
            }
        }
        Some(Self { unit, starts, tails })
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.tails[..]) + size_of_val(&self.starts[1..])
    }

    /// For each member of `left` in turn, a bound on the orders after `head` that begin with it.
    pub fn bounds(&self, left: Set, head: &[Time]) -> impl Iterator<Item = Time> {
        let [start, end] =
            [0, 1].map(|step| self.starts[left as usize + step] as usize * head.len());
        self.tails[start..end].chunks_exact(head.len()).map(|tail| {
            head.iter()
                .zip(tail)
                .map(|(&free, &rest)| free + rest as Time * self.unit)
                .fold(0, Time::max)
        })
    }
}
