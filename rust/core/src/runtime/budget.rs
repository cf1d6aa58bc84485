//! What a running search shares with its caller: the limits, the best solution and the stop flag.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

/// What solutions are ranked by, the least first. The default is at most any cost.
pub trait Rank: Copy + Ord + Default + Send {
    /// Above the cost of any solution.
    const MAX: Self;

    /// The objective's value, which a gap is measured by.
    fn value(self) -> u64;

    /// Only such a solution can be within a gap.
    fn is_feasible(self) -> bool {
        true
    }
}

/// A solution that knows its cost.
pub trait Ranked: Clone + Send {
    type Cost: Rank;

    fn cost(&self) -> Self::Cost;
}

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
pub struct Improvement<C> {
    pub iteration: u64,
    pub seconds: f64,
    pub cost: C,
}

struct Incumbent<S: Ranked> {
    best: Option<S>,
    trace: Vec<Improvement<S::Cost>>,
    bound: S::Cost,
}

impl<S: Ranked> Incumbent<S> {
    fn cost(&self) -> S::Cost {
        self.trace.last().map_or(S::Cost::MAX, |best| best.cost)
    }
}

pub struct Budget<S: Ranked> {
    started: Instant,
    time_limit: Option<Duration>,
    iteration_limit: Option<u64>,
    /// The share of the bound by which a value may be above it, and what both are short of.
    gap: Option<(f64, u64)>,
    iteration: AtomicU64,
    stop: OnceLock<StopReason>,
    incumbent: Mutex<Incumbent<S>>,
}

impl<S: Ranked> Budget<S> {
    /// The clock starts now.
    pub fn new(time_limit: Option<Duration>, iteration_limit: Option<u64>) -> Self {
        Self {
            started: Instant::now(),
            time_limit,
            iteration_limit,
            gap: None,
            iteration: AtomicU64::new(0),
            stop: OnceLock::new(),
            incumbent: Mutex::new(Incumbent {
                best: None,
                trace: Vec::new(),
                bound: S::Cost::default(),
            }),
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

    /// Keeps the solution if it is strictly better than the best so far.
    pub fn offer(&self, solution: &S) {
        self.offer_with(solution.cost(), || solution.clone());
    }

    /// As `offer`, but the solution is made only if it is kept. `make` must not use the budget.
    pub fn offer_with(&self, cost: S::Cost, make: impl FnOnce() -> S) {
        let mut incumbent = self.incumbent();
        if cost < incumbent.cost() {
            incumbent.best = Some(make());
            let (iteration, seconds) = (self.iteration(), self.elapsed().as_secs_f64());
            incumbent.trace.push(Improvement { iteration, seconds, cost });
        }
    }

    /// The best cost so far; `Rank::MAX` before the first offer.
    pub fn cost(&self) -> S::Cost {
        self.incumbent().cost()
    }

    pub fn best(&self) -> Option<S> {
        self.incumbent().best.clone()
    }

    /// How many solutions have been the best so far.
    pub fn improvements(&self) -> usize {
        self.incumbent().trace.len()
    }

    pub fn trace(&self) -> Vec<Improvement<S::Cost>> {
        self.incumbent().trace.clone()
    }

    /// Records a proof that no cost below `bound` needs to be looked for.
    pub fn prove(&self, bound: S::Cost) {
        let mut incumbent = self.incumbent();
        incumbent.bound = incumbent.bound.max(bound);
    }

    pub fn bound(&self) -> S::Cost {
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
            let (cost, bound) = (self.cost(), self.bound().value());
            cost.is_feasible()
                && cost.value().saturating_sub(bound) as f64 <= share * (bound + offset) as f64
        })
    }

    fn incumbent(&self) -> MutexGuard<'_, Incumbent<S>> {
        self.incumbent.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
