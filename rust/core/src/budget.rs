//! What a running search shares with its caller: the limits, the best solution and the stop flag.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use crate::line::{Cost, Job, Solution};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StopReason {
    /// The algorithm came to its own end.
    Completed,
    Optimal,
    /// The value is proved to be as near to the optimum as the caller asked.
    Gap,
    Iterations,
    TimeLimit,
    /// The caller asked.
    Stopped,
}

/// A new best cost, and when it was found.
#[derive(Clone, Copy, Debug)]
pub struct Improvement {
    pub iteration: u64,
    pub seconds: f64,
    pub cost: Cost,
}

#[derive(Default)]
struct Incumbent {
    sequence: Vec<Job>,
    trace: Vec<Improvement>,
    bound: Cost,
}

impl Incumbent {
    fn cost(&self) -> Cost {
        self.trace.last().map_or(Cost::MAX, |best| best.cost)
    }
}

pub struct Budget {
    started: Instant,
    time_limit: Option<Duration>,
    iteration_limit: Option<u64>,
    /// The share of the bound by which a value may be above it, and what both are short of.
    gap: Option<(f64, u64)>,
    iteration: AtomicU64,
    stop: OnceLock<StopReason>,
    incumbent: Mutex<Incumbent>,
}

impl Budget {
    /// The clock starts now.
    pub fn new(time_limit: Option<Duration>, iteration_limit: Option<u64>) -> Self {
        Self {
            started: Instant::now(),
            time_limit,
            iteration_limit,
            gap: None,
            iteration: AtomicU64::new(0),
            stop: OnceLock::new(),
            incumbent: Mutex::default(),
        }
    }

    /// Content with a value that is `percent` above the bound, once `offset` is added to both.
    pub fn with_gap(self, percent: Option<f64>, offset: u64) -> Self {
        Self { gap: percent.map(|percent| (percent / 100.0, offset)), ..self }
    }

    pub fn unlimited() -> Self {
        Self::new(None, None)
    }

    pub fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    pub fn time_limit(&self) -> Option<Duration> {
        self.time_limit
    }

    pub fn iteration_limit(&self) -> Option<u64> {
        self.iteration_limit
    }

    pub fn iteration(&self) -> u64 {
        self.iteration.load(Relaxed)
    }

    /// The first reason given is the one reported.
    pub fn stop(&self, reason: StopReason) {
        self.stop.get_or_init(|| reason);
    }

    pub fn stop_reason(&self) -> StopReason {
        self.stop.get().copied().unwrap_or(StopReason::Completed)
    }

    /// Whether to give up now, even in the middle of an iteration.
    pub fn exhausted(&self) -> bool {
        if self.time_limit.is_some_and(|limit| self.elapsed() >= limit) {
            self.stop(StopReason::TimeLimit);
        }
        self.stop.get().is_some()
    }

    /// Begins the next iteration, if there is to be one.
    pub fn next_iteration(&self) -> bool {
        if self.iteration_limit.is_some_and(|limit| self.iteration() >= limit) {
            self.stop(StopReason::Iterations);
        }
        let go_on = !self.exhausted();
        self.iteration.fetch_add(u64::from(go_on), Relaxed);
        go_on
    }

    /// For a search that counts its own work: it has now done this many iterations.
    pub fn reach(&self, iterations: u64) {
        let limit = self.iteration_limit.unwrap_or(u64::MAX);
        self.iteration.store(iterations.min(limit), Relaxed);
        if iterations >= limit {
            self.stop(StopReason::Iterations);
        }
    }

    /// Keeps the sequence if it is strictly better than the best so far.
    pub fn offer(&self, sequence: &[Job], cost: Cost) {
        let mut incumbent = self.incumbent();
        if cost < incumbent.cost() {
            sequence.clone_into(&mut incumbent.sequence);
            let (iteration, seconds) = (self.iteration(), self.elapsed().as_secs_f64());
            incumbent.trace.push(Improvement { iteration, seconds, cost });
        }
    }

    pub fn offer_solution(&self, solution: &Solution) {
        self.offer(&solution.sequence, solution.cost);
    }

    /// The best cost so far; `Cost::MAX` before the first offer.
    pub fn cost(&self) -> Cost {
        self.incumbent().cost()
    }

    pub fn best(&self) -> Option<Solution> {
        let incumbent = self.incumbent();
        let cost = incumbent.trace.last()?.cost;
        Some(Solution { cost, sequence: incumbent.sequence.clone() })
    }

    pub fn trace(&self) -> Vec<Improvement> {
        self.incumbent().trace.clone()
    }

    /// Records a proof that no cost below `bound` needs to be looked for.
    pub fn prove(&self, bound: Cost) {
        let mut incumbent = self.incumbent();
        incumbent.bound = incumbent.bound.max(bound);
    }

    pub fn bound(&self) -> Cost {
        self.incumbent().bound
    }

    pub fn is_optimal(&self) -> bool {
        self.cost() <= self.bound()
    }

    pub fn has_gap(&self) -> bool {
        self.gap.is_some()
    }

    pub fn is_within_gap(&self) -> bool {
        self.gap.is_some_and(|(share, offset)| {
            let (value, bound) = (self.cost().value, self.bound().value);
            value.saturating_sub(bound) as f64 <= share * (bound + offset) as f64
        })
    }

    fn incumbent(&self) -> MutexGuard<'_, Incumbent> {
        self.incumbent.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
