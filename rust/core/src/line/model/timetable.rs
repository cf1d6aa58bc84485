//! When each job of a growing sequence leaves each resource, exactly and on every line.

use super::recurrence::{Passage, advance, pass};
use super::{Cost, Family, Head, Instance, Job, Resource, Time};

pub struct Timetable<'a> {
    instance: &'a Instance,
    sequence: Vec<Job>,
    /// The rows of the instance's head, and then one for each job.
    leaves: Vec<Time>,
    /// With changeovers: a row for the start, and one after each job.
    set_ups: Vec<Family>,
    /// The objective's sum at the start, and after each job.
    sums: Vec<u64>,
}

impl<'a> Timetable<'a> {
    pub fn of(instance: &'a Instance, sequence: &[Job]) -> Self {
        let Head { mut leaves, set_ups } = instance.before().clone();
        leaves.reserve(sequence.len() * instance.machines());
        let mut timetable = Self { instance, sequence: Vec::new(), leaves, set_ups, sums: vec![0] };
        sequence.iter().for_each(|&job| timetable.push(job));
        timetable
    }

    pub fn sequence(&self) -> &[Job] {
        &self.sequence
    }

    pub fn push(&mut self, job: Job) {
        let Self { instance, leaves, set_ups, .. } = self;
        let (resources, times, terms) =
            (instance.resources(), instance.job(job), instance.terms(job));
        let (machines, row) = (resources.len(), leaves.len());
        leaves.extend_from_within(row - machines..);
        let (earlier, own) = leaves.split_at_mut(row);
        if instance.is_plain() {
            advance(own, times);
        } else {
            if instance.has_changeovers() {
                set_ups.extend_from_within(set_ups.len() - machines..);
            }
            let first = set_ups.len() - machines;
            let (family, set_ups) = (terms.family, &mut set_ups[first..]);
            let mut passage = Next { instance, times, family, earlier, set_ups, own };
            pass(&mut passage, machines, terms.release);
        }
        self.sums.push(self.sums[self.sequence.len()] + terms.charge(own[machines - 1]));
        self.sequence.push(job);
    }

    /// As `push`, and tells when the job enters each resource.
    pub fn push_with_entries(&mut self, job: Job, entries: &mut [Time]) {
        let (instance, terms) = (self.instance, self.instance.terms(job));
        for (index, resource) in instance.resources().iter().enumerate() {
            entries[index] = self.leaves(resource.places)[index];
            if instance.job(job)[index] > 0 {
                entries[index] += instance.changeover(index, self.set_ups()[index], terms.family);
            }
        }
        self.push(job);
        let arrivals = [&terms.release].into_iter().chain(self.leaves(1));
        entries.iter_mut().zip(arrivals).for_each(|(entry, &arrival)| *entry = arrival.max(*entry));
    }

    /// Makes the jobs on a resource leave it later.
    pub(super) fn hold(&mut self, resource: usize, delay: Time) {
        let (len, m) = (self.leaves.len(), self.instance.machines());
        for back in 1..=self.instance.resources()[resource].places {
            self.leaves[len - back * m + resource] += delay;
        }
    }

    /// Keeps the first `len` jobs.
    pub fn truncate(&mut self, len: usize) {
        let machines = self.instance.machines();
        self.sequence.truncate(len);
        self.leaves.truncate(self.instance.before().leaves.len() + len * machines);
        self.set_ups.truncate((len + 1) * machines);
        self.sums.truncate(len + 1);
    }

    /// When the job that is `back` from the end, counted from 1, leaves each resource.
    pub fn leaves(&self, back: usize) -> &[Time] {
        let machines = self.instance.machines();
        &self.leaves[self.leaves.len() - back * machines..][..machines]
    }

    /// The family that each resource last worked on, or `NO_FAMILY`.
    pub fn set_ups(&self) -> &[Family] {
        &self.set_ups[self.set_ups.len() - self.instance.machines()..]
    }

    /// What the jobs so far add to the objective, if that is a sum.
    pub fn sum(&self) -> u64 {
        self.sums[self.sequence.len()]
    }

    /// When the last job so far leaves the line.
    pub fn end(&self) -> Time {
        self.leaves[self.leaves.len() - 1]
    }

    pub fn head(&self) -> Head {
        let first = self.leaves.len() - self.instance.before().leaves.len();
        Head { leaves: self.leaves[first..].to_vec(), set_ups: self.set_ups().to_vec() }
    }

    /// The longest path into the rows of a tail, whose first jobs need these set-ups.
    pub fn join(&self, remaining: &[Time], needed: impl Fn(usize) -> Family) -> Time {
        let (instance, mut longest) = (self.instance, 0);
        let remaining = |ahead: usize, index| remaining[ahead * instance.machines() + index];
        for (index, resource) in instance.resources().iter().enumerate() {
            let changeover = instance.changeover(index, self.set_ups()[index], needed(index));
            for back in 1..=resource.places {
                let free = self.leaves(back)[index] + changeover;
                longest = longest.max(free + remaining(resource.places - back, index));
            }
            if resource.places > 1 && index > 0 {
                // No job enters before the one ahead of it.
                longest = longest.max(self.leaves(1)[index - 1] + remaining(0, index));
            }
        }
        longest
    }

    /// With the instance's tail next.
    pub fn cost(&self) -> Cost {
        let (instance, tail) = (self.instance, self.instance.after());
        let makespan =
            self.join(&tail.remaining, |index| tail.set_ups[index]).max(tail.earliest_end);
        match instance.objective().is_sum() {
            true => Cost { value: self.sum() + tail.weight * makespan, makespan },
            false => Cost::of_makespan(makespan),
        }
    }
}

/// The job that joins a timetable.
struct Next<'a> {
    instance: &'a Instance,
    times: &'a [Time],
    family: Family,
    earlier: &'a [Time],
    set_ups: &'a mut [Family],
    /// At first the row of the job before it.
    own: &'a mut [Time],
}

impl Passage<Time> for Next<'_> {
    #[inline(always)]
    fn resource(&self, index: usize) -> Resource {
        self.instance.resources()[index]
    }

    #[inline(always)]
    fn time(&self, index: usize) -> Time {
        self.times[index]
    }

    /// A job that skips a resource needs no changeover there, and leaves it set up as it was.
    #[inline(always)]
    fn free(&mut self, index: usize) -> Time {
        let left =
            self.earlier[self.earlier.len() - self.resource(index).places * self.own.len() + index];
        if self.times[index] == 0 || !self.instance.changes_at(index) {
            return left;
        }
        let from = std::mem::replace(&mut self.set_ups[index], self.family);
        left + self.instance.changeover(index, from, self.family)
    }

    #[inline(always)]
    fn ahead(&self, index: usize) -> Time {
        self.own[index]
    }

    #[inline(always)]
    fn leave(&mut self, index: usize, time: Time) {
        self.own[index] = time;
    }
}
