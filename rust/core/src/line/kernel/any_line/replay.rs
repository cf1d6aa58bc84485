//! The exact evaluator of every line: it runs a changed sequence again from its first change.

use std::ops::Range;

use crate::line::kernel::{Evaluator, Move, Visitor};
use crate::line::{Cost, Instance, Job, Timetable};

pub struct Replay<'a> {
    instance: &'a Instance,
    sequence: Vec<Job>,
    trial: Vec<Job>,
    /// Of the sequence that was priced last.
    timetable: Timetable<'a>,
}

impl<'a> Replay<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        let timetable = Timetable::of(instance, &[]);
        Self { instance, sequence: Vec::new(), trial: Vec::new(), timetable }
    }

    /// The cost of the sequence after `change`, if that is at most `limit`.
    fn price(&mut self, limit: Cost, change: impl FnOnce(&mut Vec<Job>)) -> Option<Cost> {
        let Self { instance, trial, timetable, .. } = self;
        trial.clone_from(&self.sequence);
        change(trial);
        let known = timetable.sequence().iter().zip(&*trial).take_while(|(a, b)| a == b).count();
        timetable.truncate(known);
        for &job in &trial[known..] {
            timetable.push(job);
            if instance.objective().is_sum() && timetable.sum() > limit.value {
                return None;
            }
        }
        Some(timetable.cost()).filter(|&cost| cost <= limit)
    }
}

fn shift(sequence: &mut Vec<Job>, from: usize, to: usize) {
    let job = sequence.remove(from);
    sequence.insert(to, job);
}

impl Evaluator for Replay<'_> {
    fn lanes(&self) -> usize {
        1
    }

    fn load(&mut self, sequence: &[Job]) {
        sequence.clone_into(&mut self.sequence);
    }

    fn sequence(&self) -> &[Job] {
        &self.sequence
    }

    fn cost(&mut self) -> Cost {
        self.price(Cost::MAX, |_| ()).unwrap_or(Cost::MAX)
    }

    fn remove(&mut self, position: usize) -> Job {
        self.sequence.remove(position)
    }

    fn insert(&mut self, position: usize, job: Job) {
        self.sequence.insert(position, job);
    }

    fn swap(&mut self, a: usize, b: usize) {
        self.sequence.swap(a, b);
    }

    fn shift(&mut self, from: usize, to: usize) {
        shift(&mut self.sequence, from, to);
    }

    fn best_insertion(&mut self, block: &[Job]) -> (usize, Cost) {
        let mut best = (0, Cost::MAX);
        for place in (0..=self.sequence.len()).rev() {
            let put_in =
                |trial: &mut Vec<Job>| drop(trial.splice(place..place, block.iter().copied()));
            best = self.price(best.1, put_in).map_or(best, |cost| (place, cost));
        }
        best
    }

    fn first_swap_below(
        &mut self,
        anchor: usize,
        partners: Range<usize>,
        limit: Cost,
    ) -> Option<(usize, Cost)> {
        let limit = limit.previous()?;
        partners.filter(|&partner| partner != anchor).find_map(|partner| {
            Some((partner, self.price(limit, |trial| trial.swap(anchor, partner))?))
        })
    }

    fn scan(&mut self, positions: Range<usize>, mut limit: Cost, visit: Visitor) {
        for from in positions {
            for to in (0..self.sequence.len()).filter(|&to| to != from) {
                if let Some(cost) = self.price(limit, |trial| shift(trial, from, to)) {
                    limit = visit(Move { cost, from, to });
                }
            }
        }
    }
}
