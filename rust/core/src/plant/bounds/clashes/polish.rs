//! Good sequences of a few jobs. They only choose the sets to solve, so no bound rests on them.

use super::{Line, Sequence};
use crate::plant::model::Tick;

/// Polishing ends here, so that the time is looked at often enough.
const MAX_STEPS: u64 = 20_000_000;

pub struct Polisher<'a> {
    line: Line<'a>,
    pub steps: u64,
}

impl<'a> Polisher<'a> {
    pub fn new(line: Line<'a>) -> Self {
        Self { line, steps: 0 }
    }

    /// Moves single jobs until the excess is below `enough`, or no move helps.
    pub fn polished(&mut self, mut jobs: Vec<usize>, enough: f64) -> Sequence {
        let mut state = self.line.track.first.clone();
        let excess = jobs.iter().map(|&job| self.line.pass(&mut state, job)).sum();
        let (mut best, mut idle) = ((excess, self.lateness(&state)), 0);
        for job in jobs.clone().into_iter().rev().cycle() {
            if best.0 < enough || idle == jobs.len() || self.steps > MAX_STEPS {
                break;
            }
            let old = jobs.iter().position(|&other| other == job).unwrap_or(0);
            jobs.remove(old);
            let better = self.best_place(&jobs, job, &mut best);
            jobs.insert(better.unwrap_or(old), job);
            idle = if better.is_some() { 0 } else { idle + 1 };
        }
        Sequence { jobs, excess: best.0 }
    }

    pub fn insert(&mut self, jobs: &mut Vec<usize>, job: usize) {
        let place = self.best_place(jobs, job, &mut (f64::INFINITY, 0));
        jobs.insert(place.unwrap_or(0), job);
    }

    /// Between equal excesses, the sequence that frees the line sooner leaves more room.
    fn lateness(&self, state: &[Tick]) -> i128 {
        state[..self.line.track.moments].iter().map(|&moment| i128::from(moment)).sum()
    }

    /// Where the job beats `best`, which it lowers.
    fn best_place(&mut self, jobs: &[usize], job: usize, best: &mut (f64, i128)) -> Option<usize> {
        let line = self.line;
        let (mut head, mut state) = (line.track.first.clone(), line.track.first.clone());
        // The jobs after it are charged no less than without it, but for quicker changeovers.
        let excesses: Vec<f64> = jobs.iter().map(|&job| line.pass(&mut state, job)).collect();
        let (without, mut found, mut passes) = (excesses.iter().sum::<f64>(), None, 3 * jobs.len());
        for place in 0..=jobs.len() {
            state.copy_from_slice(&head);
            let mut excess = without + line.pass(&mut state, job);
            if excess > best.0 {
                break;
            }
            for (&other, before) in jobs[place..].iter().zip(&excesses[place..]) {
                excess += line.pass(&mut state, other) - before;
                passes += 1;
                if excess > best.0 {
                    break;
                }
            }
            let own = (excess, self.lateness(&state));
            // Rounding must not pass for a gain, or the moves would never end.
            if own.0 < best.0 * (1.0 - 1e-9) - 1e-6 || own.0 <= best.0 && own.1 < best.1 {
                (*best, found) = (own, Some(place));
            }
            if let Some(&next) = jobs.get(place) {
                line.pass(&mut head, next);
            }
        }
        self.steps += passes as u64 * line.steps_of_pass();
        found
    }
}
