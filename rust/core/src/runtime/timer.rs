//! The clock by which a search plans: real time, or under an iteration limit the work done.
//!
//! Work is counted by formulas that know nothing of the CPU, so such a run repeats anywhere.

use super::budget::{Budget, Ranked, StopReason};

/// Work is in steps, of about a nanosecond on one core with AVX-512.
const STEPS_PER_SECOND: f64 = 1e9;
pub const STEPS_PER_ITERATION: u64 = 1_000_000;
/// The length of a search with no limit.
const FOREVER: f64 = 1e9;

pub struct Timer<'a, S: Ranked> {
    budget: &'a Budget<S>,
    threads: f64,
    steps: u64,
}

impl<'a, S: Ranked> Timer<'a, S> {
    pub fn new(budget: &'a Budget<S>, threads: usize) -> Self {
        Self { budget, threads: threads as f64, steps: 0 }
    }

    /// In seconds.
    pub fn now(&self) -> f64 {
        match self.budget.iteration_limit() {
            Some(_) => self.seconds(self.steps as f64) / self.threads,
            None => self.budget.elapsed().as_secs_f64(),
        }
    }

    pub fn end(&self) -> f64 {
        match (self.budget.iteration_limit(), self.budget.time_limit()) {
            (Some(limit), _) => {
                self.seconds(limit as f64 * STEPS_PER_ITERATION as f64) / self.threads
            }
            (None, limit) => limit.map_or(FOREVER, |limit| limit.as_secs_f64()),
        }
    }

    /// About how long one thread needs for this work.
    pub fn seconds(&self, steps: f64) -> f64 {
        steps / STEPS_PER_SECOND
    }

    /// Whether the search goes on, and has not yet reached `deadline`.
    pub fn before(&self, deadline: f64) -> bool {
        !self.budget.exhausted() && self.now() < deadline
    }

    /// Counts work. Call it only while no other thread is searching, or runs won't repeat.
    pub fn charge(&mut self, steps: u64) {
        self.steps = self.steps.saturating_add(steps);
        self.budget.reach(self.steps / STEPS_PER_ITERATION);
    }

    /// Offers a solution of the whole instance, and ends the search if it is near enough to the bound.
    pub fn offer(&self, solution: &S) {
        self.budget.offer(solution);
        self.stop_if_proved();
    }

    pub fn stop_if_proved(&self) {
        if self.budget.is_optimal() {
            self.budget.stop(StopReason::Optimal);
        } else if self.budget.is_within_gap() {
            self.budget.stop(StopReason::Gap);
        }
    }
}
