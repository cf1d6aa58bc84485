//! A plan as the turn of jobs on each machine, and the times that follow from it.

use std::cmp::Reverse;

use super::Shop;
use crate::{Job, Time};

/// By stage and machine.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Turns(pub Vec<Vec<Vec<Job>>>);

/// The tables have a row for each job and a column for each stage.
#[derive(Clone, Debug)]
pub struct Timetable {
    /// Counted within its stage, or `None` where the job skips that.
    pub machines: Vec<Option<usize>>,
    pub starts: Vec<Time>,
    pub departures: Vec<Time>,
    pub makespan: Time,
}

impl Turns {
    pub fn empty(shop: &Shop) -> Self {
        Self(shop.machines.iter().map(|&count| vec![Vec::new(); count]).collect())
    }

    /// Places the jobs one after another. Also tells when each machine is then free.
    fn with_ends(shop: &Shop, sequence: &[Job]) -> (Self, Vec<Vec<Time>>) {
        let mut free: Vec<_> = shop.machines.iter().map(|&count| vec![0; count]).collect();
        let mut turns = Self::empty(shop);
        for &job in sequence {
            let (mut clock, mut held) = (0, 0);
            for (stage, &time) in shop.job(job).iter().enumerate().filter(|(_, time)| **time > 0) {
                // Of the machines that start it at once, the last to be free leaves most room.
                let fit = |&machine: &usize| {
                    (free[stage][machine].max(clock), Reverse(free[stage][machine]))
                };
                let machine = (0..shop.machines[stage]).min_by_key(fit).unwrap_or(0);
                clock = clock.max(free[stage][machine]);
                if shop.blocks && stage > 0 {
                    free[stage - 1][held] = clock;
                }
                (clock, held) = (clock + time, machine);
                free[stage][machine] = clock;
                turns.0[stage][machine].push(job);
            }
        }
        (turns, free)
    }

    pub fn of(shop: &Shop, sequence: &[Job]) -> Self {
        Self::with_ends(shop, sequence).0
    }

    /// A plan that begins with the jobs of `front`, and ends as the mirrored shop begins with
    /// those of `back`. On each stage, the machine that is free first goes on with the most work.
    pub fn joined([shop, mirror]: [&Shop; 2], front: &[Job], back: &[Job]) -> Self {
        let (mut turns, ends) = Self::with_ends(shop, front);
        let (rest, tails) = Self::with_ends(mirror, back);
        let rests = rest.mirrored().0.into_iter().zip(tails.iter().rev());
        for ((turns, ends), (rest, tails)) in turns.0.iter_mut().zip(&ends).zip(rests) {
            for (own, other) in ranked(ends).into_iter().zip(ranked(tails).into_iter().rev()) {
                turns[own].extend(&rest[other]);
            }
        }
        turns
    }

    pub fn mirrored(mut self) -> Self {
        self.0.reverse();
        self.0.iter_mut().flatten().for_each(|jobs| jobs.reverse());
        self
    }

    /// Every operation starts as early as it can. Panics if the jobs block each other for ever.
    pub fn timetable(&self, shop: &Shop) -> Timetable {
        let (stages, cells) = (shop.stages(), shop.times.len());
        let (mut machines, mut starts) = (vec![None; cells], vec![0; cells]);
        let mut departures = starts.clone();
        let mut done: Vec<_> = self.0.iter().map(|turns| vec![0; turns.len()]).collect();
        let mut ready = vec![0; shop.jobs()];
        // Without buffers, a start frees a machine of the stage before, so the walk goes back too.
        let (mut stage, mut left) = (0, shop.times.iter().filter(|&&time| time > 0).count());
        while left > 0 {
            let before = left;
            for (machine, jobs) in self.0[stage].iter().enumerate() {
                while let Some(&job) = jobs.get(done[stage][machine]) {
                    let cell = job as usize * stages + stage;
                    let ahead = done[stage][machine].checked_sub(1).map(|at| jobs[at] as usize);
                    let ahead = ahead.map(|job| job * stages + stage);
                    let is_held = |cell: usize| stage + 1 < stages && machines[cell + 1].is_none();
                    let has_come = stage == 0 || machines[cell - 1].is_some();
                    if shop.blocks && (!has_come || ahead.is_some_and(is_held)) {
                        break;
                    }
                    starts[cell] = ready[job as usize].max(ahead.map_or(0, |at| departures[at]));
                    ready[job as usize] = starts[cell] + shop.times[cell];
                    (machines[cell], departures[cell]) = (Some(machine), ready[job as usize]);
                    if shop.blocks && stage > 0 {
                        departures[cell - 1] = starts[cell];
                    }
                    done[stage][machine] += 1;
                    left -= 1;
                }
            }
            stage = match left < before || !shop.blocks {
                true => (stage + 1).min(stages - 1),
                false => stage.checked_sub(1).expect("the jobs block each other"),
            };
        }
        Timetable { machines, starts, departures, makespan: ready.into_iter().max().unwrap_or(0) }
    }
}

impl Timetable {
    /// The jobs, as they enter the shop.
    pub fn sequence(&self, shop: &Shop) -> Vec<Job> {
        let mut sequence: Vec<_> = (0..shop.jobs() as Job).collect();
        let entry = |&job: &Job| {
            let first = shop.job(job).iter().position(|&time| time > 0).unwrap_or(0);
            self.starts[job as usize * shop.stages() + first]
        };
        sequence.sort_by_cached_key(entry);
        sequence
    }
}

/// The indices of the times, from the least.
fn ranked(times: &[Time]) -> Vec<usize> {
    let mut indices: Vec<_> = (0..times.len()).collect();
    indices.sort_by_key(|&index| times[index]);
    indices
}
