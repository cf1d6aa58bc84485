//! A bound from a table over every subset of the jobs, for instances of about 20.
//!
//! For a set and a first job of it, the table holds a tail that no sequence undercuts on any machine.
//! It is the least, machine by machine, of that job put before each entry of the remaining set.

use std::array::from_fn;
use std::sync::atomic::{AtomicI16, Ordering::Relaxed};

use super::Set;
use crate::line::recurrence::depart;
use crate::line::{Instance, Time, Timer};
use crate::runtime::team::Team;
use crate::simd::Clock;

const MAX_JOBS: usize = 24;

/// A time for each job. Signed, as every CPU has vector instructions for that.
#[derive(Clone, Copy)]
struct Times([i16; MAX_JOBS]);

impl Times {
    #[inline(always)]
    fn earlier(self, other: Self) -> Self {
        Self(from_fn(|job| self.0[job].min(other.0[job])))
    }
}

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

/// Puts each job before `tail`, and keeps in `least` what is shorter. One loop, so that the clocks
/// stay in registers.
#[inline(always)]
fn lower_by(least: &mut [Times], tail: &[AtomicI16], times: &[Times]) {
    let (least, times) = (&mut least[..tail.len()], &times[..tail.len()]);
    let for_all = |machine: usize| Times([tail[machine].load(Relaxed); MAX_JOBS]);
    let mut clock = for_all(tail.len() - 1);
    for machine in (1..tail.len()).rev() {
        clock = depart(clock, times[machine], for_all(machine - 1));
        least[machine] = least[machine].earlier(clock);
    }
    least[0] = least[0].earlier(clock.plus(times[0]));
}

/// The work of filling the table, in steps.
pub fn work(instance: &Instance) -> f64 {
    let jobs = instance.jobs();
    if jobs > MAX_JOBS {
        f64::INFINITY
    } else {
        (1u64 << jobs) as f64 * (jobs * (8 * instance.machines() + 30)) as f64 / 3.0
    }
}

pub fn fits(instance: &Instance, memory: usize) -> bool {
    let jobs = instance.jobs();
    jobs <= MAX_JOBS && (jobs * instance.machines() + 4) as u64 <= memory as u64 >> jobs
}

pub struct Subsets {
    /// The tails are in multiples of this, rounded down so that they stay bounds.
    unit: Time,
    /// Where each set's tails begin. It has one for each member.
    starts: Vec<u32>,
    tails: Vec<AtomicI16>,
}

impl Subsets {
    /// `None` if the table does not fit in `memory`, or the budget ends.
    pub fn new(instance: &Instance, memory: usize, team: &Team, timer: &mut Timer) -> Option<Self> {
        /// The sets that differ only in so many first jobs are one task.
        const TASK_JOBS: usize = 10;
        let (jobs, machines) = (instance.jobs(), instance.machines());
        fits(instance, memory).then_some(())?;
        let unit = instance.horizon() / i16::MAX as Time + 1;
        let narrow = |time: Time| (time / unit) as i16;
        let rows: Vec<_> = instance.times().chunks(machines).collect();
        let column = |machine: usize| {
            Times(from_fn(|job| rows.get(job).map_or(0, |row| narrow(row[machine]))))
        };
        let times: Vec<_> = (0..machines).map(column).collect();
        let drain: Vec<_> = instance.drain().iter().map(|&time| narrow(time).into()).collect();

        let mut starts = vec![0];
        for set in 0..1u32 << jobs {
            starts.push(starts[set as usize] + set.count_ones());
        }
        let start = |set: usize| starts[set] as usize * machines;
        // Zeros are not written, so the threads share the cost of first touching the pages.
        let tails: Vec<_> = vec![0; start(1 << jobs)].into_iter().map(AtomicI16::new).collect();
        let extend = |set: usize, least: &mut [Times]| {
            least.fill(Times([i16::MAX; MAX_JOBS]));
            let known = if set == 0 { &drain } else { &tails[start(set)..start(set + 1)] };
            known.chunks_exact(machines).for_each(|tail| lower_by(least, tail, &times));
            for job in super::members(!(set as Set) & ((1 << jobs) - 1)).map(|job| job as usize) {
                let rank = (set & ((1 << job) - 1)).count_ones() as usize;
                let entry = &tails[start(set | 1 << job) + rank * machines..][..machines];
                entry
                    .iter()
                    .zip(&*least)
                    .for_each(|(time, least)| time.store(least.0[job], Relaxed));
            }
        };
        // A task needs only those with one less of the other jobs.
        let (low, mut tools) = (TASK_JOBS.min(jobs), vec![times.clone(); team.size()]);
        for count in 0..=(jobs - low) as u32 {
            let tasks: Vec<_> =
                (0..1usize << (jobs - low)).filter(|high| high.count_ones() == count).collect();
            for tasks in tasks.chunks(16 * team.size()) {
                team.share(&mut tools, tasks.iter(), |least, high| {
                    (high << low..(high + 1) << low).for_each(|set| extend(set, least));
                });
                timer.charge((work(instance) as u64 * tasks.len() as u64) >> (jobs - low));
                timer.before(f64::MAX).then_some(())?;
            }
        }
        Some(Self { unit, starts, tails })
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.tails[..]) + size_of_val(&self.starts[1..])
    }

    /// For each member of `left` in turn, a bound on the sequences after `head` that begin with it.
    pub fn bounds(&self, left: Set, head: &[Time]) -> impl Iterator<Item = Time> {
        let [start, end] =
            [0, 1].map(|step| self.starts[left as usize + step] as usize * head.len());
        self.tails[start..end].chunks_exact(head.len()).map(|tail| {
            head.iter()
                .zip(tail)
                .map(|(&free, rest)| free + rest.load(Relaxed) as Time * self.unit)
                .fold(0, Time::max)
        })
    }
}
