//! The rules of every line, exactly: when each job of a growing sequence leaves each stage.

use super::recurrence::advance;
use super::{Cost, Family, Head, Instance, Job, NO_FAMILY, Time};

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

    /// Each job enters each stage as early as it can.
    pub fn push(&mut self, job: Job) {
        let Self { instance, leaves, set_ups, .. } = self;
        let (stages, times, terms) = (instance.stages(), instance.job(job), instance.terms(job));
        let (machines, row) = (stages.len(), leaves.len());
        leaves.extend_from_within(row - machines..);
        let (earlier, own) = leaves.split_at_mut(row);
        if instance.is_plain() {
            advance(own, times);
        } else {
            if instance.has_changeovers() {
                set_ups.extend_from_within(set_ups.len() - machines..);
            }
            let first = set_ups.len() - machines;
            let (mut clock, mut is_held) = (terms.release, false);
            for (index, ((stage, &time), set_up)) in
                stages.iter().zip(times).zip(&mut set_ups[first..]).enumerate()
            {
                let mut free = earlier[row - stage.places * machines + index];
                if time > 0 && instance.changes_at(index) {
                    free += instance.changeover(index, *set_up, terms.family);
                    *set_up = terms.family;
                }
                clock = clock.max(free);
                if is_held {
                    own[index - 1] = clock;
                }
                // No job leaves before the one ahead of it.
                clock = (clock + time).max(own[index]);
                (own[index], is_held) = (clock, stage.blocks);
            }
        }
        self.sums.push(self.sums[self.sequence.len()] + terms.charge(own[machines - 1]));
        self.sequence.push(job);
    }

    /// Keeps the first `len` jobs.
    pub fn truncate(&mut self, len: usize) {
        let machines = self.instance.machines();
        self.sequence.truncate(len);
        self.leaves.truncate(self.instance.before().leaves.len() + len * machines);
        self.set_ups.truncate((len + 1) * machines);
        self.sums.truncate(len + 1);
    }

    /// When the job that is `back` from the end, counted from 1, leaves each stage.
    pub fn leaves(&self, back: usize) -> &[Time] {
        let machines = self.instance.machines();
        &self.leaves[self.leaves.len() - back * machines..][..machines]
    }

    /// The family that each stage last worked on, or `NO_FAMILY`.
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

    /// With the instance's tail next.
    pub fn cost(&self) -> Cost {
        let (instance, tail) = (self.instance, self.instance.after());
        let remaining = |ahead: usize, index| tail.remaining[ahead * instance.machines() + index];
        let mut makespan = tail.earliest_end;
        for (index, stage) in instance.stages().iter().enumerate() {
            let changeover = match tail.set_ups[index] {
                NO_FAMILY => 0,
                family => instance.changeover(index, self.set_ups()[index], family),
            };
            for back in 1..=stage.places {
                let free = self.leaves(back)[index] + changeover;
                makespan = makespan.max(free + remaining(stage.places - back, index));
            }
            if stage.places > 1 && index > 0 {
                // No job enters before the one ahead of it.
                makespan = makespan.max(self.leaves(1)[index - 1] + remaining(0, index));
            }
        }
        match instance.objective().is_sum() {
            true => Cost { value: self.sum() + tail.weight * makespan, makespan },
            false => Cost::of_makespan(makespan),
        }
    }
}
