//! Part of a sequence as a problem of its own, between the jobs that stay before and after it.

use std::ops::Range;

use super::{Cost, Head, Instance, Job, Solution, Tail, Terms, Time, Timetable};

/// For a sum, a tail looks this many jobs past those that the line holds. Later ones are taken to
/// be delayed as much as the last of these.
const FORESIGHT: usize = 10;

pub struct Window {
    /// Its jobs are numbered by their place in the part. Its clock starts late and stops early,
    /// which keeps the lanes narrow.
    pub instance: Instance,
    /// What the whole cost exceeds the window's by, if the part reaches the end.
    pub offset: Cost,
    whole: Vec<Job>,
    part: Range<usize>,
}

impl Window {
    /// `part` must not be empty.
    pub fn new(instance: &Instance, whole: Vec<Job>, part: Range<usize>) -> Self {
        let (resources, jobs) = (instance.resources(), &whole[part.clone()]);
        let mut timetable = Timetable::of(instance, &whole[..part.start]);
        let (head, mut sum) = (timetable.head(), timetable.sum());
        let start = timetable.leaves(resources[0].places)[0];

        let tail = if part.end == whole.len() {
            instance.after().clone()
        } else if instance.objective().is_sum() {
            jobs.iter().for_each(|&job| timetable.push(job));
            let mut weight = instance.after().weight;
            for &job in &whole[part.end..] {
                timetable.push(job);
                let terms = instance.terms(job);
                weight += if terms.charge(timetable.end()) > 0 { terms.weight } else { 0 };
            }
            let seen = instance.places() + FORESIGHT;
            Tail { weight, ..tail_of(instance, &whole[part.end..whole.len().min(part.end + seen)]) }
        } else {
            tail_of(instance, &whole[part.end..])
        };
        let rest = tail.remaining[resources[resources.len() - 1].places * resources.len() - 1];

        let earlier =
            |times: &[Time], by| times.iter().map(|time| time.saturating_sub(by)).collect();
        let shifted = |&job: &Job| {
            let terms = *instance.terms(job);
            sum += terms.charge(start);
            let (release, due) =
                (terms.release.saturating_sub(start), terms.due.saturating_sub(start));
            Terms { release, due, ..terms }
        };
        let window = instance.with_jobs(
            jobs.iter().flat_map(|&job| instance.job(job)).copied().collect(),
            jobs.iter().map(shifted).collect(),
            Head { leaves: earlier(&head.leaves, start), ..head },
            Tail {
                remaining: earlier(&tail.remaining, rest),
                earliest_end: tail.earliest_end.saturating_sub(start + rest),
                ..tail
            },
        );
        let makespan = start + rest;
        let value =
            if instance.objective().is_sum() { sum + tail.weight * makespan } else { makespan };
        Self { instance: window, offset: Cost { value, makespan }, whole, part }
    }

    /// The whole instance's job for each of the window's.
    pub fn jobs(&self) -> &[Job] {
        &self.whole[self.part.clone()]
    }

    /// The whole sequence, with the part in this sequence.
    pub fn expand(&self, part: &[Job]) -> Vec<Job> {
        let mut sequence = self.whole.clone();
        for (slot, &job) in sequence[self.part.clone()].iter_mut().zip(part) {
            *slot = self.jobs()[job as usize];
        }
        sequence
    }

    /// For a part that reaches the end.
    pub fn expand_solution(&self, solution: &Solution) -> Solution {
        Solution {
            cost: solution.cost.plus(self.offset),
            sequence: self.expand(&solution.sequence),
        }
    }
}

fn tail_of(instance: &Instance, sequence: &[Job]) -> Tail {
    if instance.is_plain() {
        return Tail { remaining: instance.tail(sequence), ..instance.after().clone() };
    }
    let mirror = instance.mirrored();
    let (mut backwards, mut earliest_end) =
        (Timetable::of(&mirror, &[]), instance.after().earliest_end);
    for &job in sequence.iter().rev() {
        backwards.push(job);
        let release = instance.terms(job).release;
        earliest_end = earliest_end.max(if release > 0 { release + backwards.end() } else { 0 });
    }
    let Head { leaves: mut remaining, mut set_ups } = backwards.head();
    remaining.reverse();
    set_ups.reverse();
    Tail { remaining, set_ups, earliest_end, weight: 0 }
}
