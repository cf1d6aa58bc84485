//! A bound on the makespan of any line from a table over every subset of the jobs.
//!
//! For a set and a first job of it, the table holds a tail that no sequence undercuts anywhere. It is
//! the least, time by time, of that job put before each entry of the remaining set.

use super::{Set, members};
use crate::line::recurrence::{Passage, pass};
use crate::line::{Family, Instance, Job, NO_FAMILY, Resource, Time, Timer, Timetable};

const MAX_JOBS: usize = 20;

/// An entry has the rows of a tail, and then the earliest end that the releases allow.
fn entry_len(instance: &Instance) -> usize {
    instance.depth() * instance.machines() + 1
}

/// The work of filling the table, in steps.
pub fn work(instance: &Instance) -> f64 {
    match instance.jobs() {
        jobs @ ..=MAX_JOBS => {
            let step = 4 * instance.machines() + entry_len(instance) + 20;
            (1u64 << jobs) as f64 * (jobs * jobs * step / 4) as f64
        }
        _ => f64::INFINITY,
    }
}

pub struct Tails {
    /// Where each set's entries begin. It has one for each member.
    starts: Vec<u32>,
    entries: Vec<Time>,
}

impl Tails {
    /// `None` if the table does not fit in `memory`, or the budget ends. The jobs after the
    /// instance's are left out of account.
    pub fn new(instance: &Instance, memory: usize, timer: &mut Timer) -> Option<Self> {
        const SETS_PER_CHECK: Set = 64;
        let (jobs, machines, len) = (instance.jobs(), instance.machines(), entry_len(instance));
        if jobs > MAX_JOBS || (4 * jobs * len + 4).checked_mul(1 << jobs)? > memory {
            return None;
        }
        let mut starts = vec![0];
        let mut entries = Vec::with_capacity((jobs * len) << (jobs - 1));
        let (none, mut own) = (vec![0; len], vec![0; len]);
        for set in 0..1 << jobs {
            if set % SETS_PER_CHECK == SETS_PER_CHECK - 1 {
                timer.charge((work(instance) as u64 * SETS_PER_CHECK as u64) >> jobs);
                timer.before(f64::MAX).then_some(())?;
            }
            for job in members(set) {
                let (rest, known) = (set & !(1 << job), entries.len());
                entries.resize(known + len, Time::MAX);
                let (earlier, least) = entries.split_at_mut(known);
                let tails = earlier[starts[rest as usize] as usize * len..].chunks_exact(len);
                let nexts = members(rest).map(Some).zip(tails);
                for (next, tail) in nexts.chain((rest == 0).then_some((None, &none[..]))) {
                    own[machines..len - 1].copy_from_slice(&tail[..len - 1 - machines]);
                    let mut passage = Backwards { instance, job, next, tail, own: &mut own };
                    let remaining = pass(&mut passage, machines, 0);
                    own[len - 1] = tail[len - 1].max(instance.terms(job).release + remaining);
                    least.iter_mut().zip(&own).for_each(|(least, &own)| *least = own.min(*least));
                }
            }
            starts.push((entries.len() / len) as u32);
        }
        Some(Self { starts, entries })
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.entries[..]) + size_of_val(&self.starts[1..])
    }

    /// For each member of `left` in turn, a bound on the sequences that go on with it.
    pub fn bounds(
        &self,
        instance: &Instance,
        timetable: &Timetable,
        left: Set,
    ) -> impl Iterator<Item = Time> {
        let len = entry_len(instance);
        let entries = self.entries[self.starts[left as usize] as usize * len..].chunks_exact(len);
        members(left).zip(entries).map(move |(job, entry)| {
            timetable
                .join(entry, |resource| family_at(instance, Some(job), resource))
                .max(entry[len - 1])
        })
    }
}

/// A job that skips a resource needs no changeover there, and may leave any set-up.
fn family_at(instance: &Instance, job: Option<Job>, resource: usize) -> Family {
    job.filter(|&job| instance.job(job)[resource] > 0)
        .map_or(NO_FAMILY, |job| instance.terms(job).family)
}

/// A job before a tail, on the mirrored line.
struct Backwards<'a> {
    instance: &'a Instance,
    job: Job,
    next: Option<Job>,
    tail: &'a [Time],
    own: &'a mut [Time],
}

impl Backwards<'_> {
    fn mirrored(&self, index: usize) -> usize {
        self.instance.machines() - 1 - index
    }
}

impl Passage<Time> for Backwards<'_> {
    fn resource(&self, index: usize) -> Resource {
        let (resources, index) = (self.instance.resources(), self.mirrored(index));
        Resource { blocks: resources[index.saturating_sub(1)].blocks, ..resources[index] }
    }

    fn time(&self, index: usize) -> Time {
        self.instance.job(self.job)[self.mirrored(index)]
    }

    fn free(&mut self, index: usize) -> Time {
        let (places, index) = (self.resource(index).places, self.mirrored(index));
        let [from, to] =
            [Some(self.job), self.next].map(|job| family_at(self.instance, job, index));
        self.tail[(places - 1) * self.instance.machines() + index]
            + self.instance.changeover(index, from, to)
    }

    fn ahead(&self, index: usize) -> Time {
        self.tail[self.mirrored(index)]
    }

    fn leave(&mut self, index: usize, time: Time) {
        self.own[self.mirrored(index)] = time;
    }
}
