//! One solve: checks the request, sets aside the fixed jobs and runs the algorithm.

use crate::line::algorithms::Algorithm;
use crate::line::bounds::lower_bound;
use crate::line::run::Run;
use crate::line::{Budget, Cost, Instance, Job, Solution, Window};
use crate::runtime::budget::{Improvement, StopReason};
use crate::runtime::error::{Error, require};
use crate::runtime::team::Team;
use crate::simd::Simd;

/// Each thread has tables of its own, so the largest instances get fewer threads.
const MAX_OPERATIONS_OF_ALL_THREADS: usize = 4_000_000;

pub struct Options {
    pub algorithm: Algorithm,
    pub seed: u64,
    pub threads: usize,
    pub simd: Simd,
    /// The result is never worse than this sequence.
    pub start: Option<Vec<Job>>,
    /// How many jobs at the front of `start` stay in place.
    pub fix_first: usize,
    /// The search ends once its value is proved to be at most this many percent above the optimum.
    pub gap: Option<f64>,
}

/// While one thread is in `run`, others may watch it and stop it.
pub struct Search {
    options: Options,
    budget: Budget,
    /// The jobs that are not fixed. The algorithm and the budget know only these.
    free: Window,
}

impl Search {
    pub fn new(instance: &Instance, options: Options, budget: Budget) -> Result<Self, Error> {
        let start = options.start.clone().unwrap_or_else(|| instance.all_jobs());
        instance.check(&start)?;
        let jobs = start.len();
        require(options.fix_first <= jobs, || "more fixed jobs than jobs".into())?;
        // A last free job can't move either, so the window is never empty.
        let free = Window::new(instance, start, options.fix_first.min(jobs - 1)..jobs);
        let budget = budget.with_gap(options.gap, free.offset.value);
        Ok(Self { options, budget, free })
    }

    /// Returns when the budget is spent; there is then a best solution.
    pub fn run(&self) -> Result<(), Error> {
        let (Self { options, budget, .. }, window) = (self, &self.free.instance);
        let offer_given_sequence = || budget.offer(&Solution::new(window, window.all_jobs()));
        budget.prove(lower_bound(window));
        if options.start.is_some() {
            offer_given_sequence();
        }
        let affordable = (MAX_OPERATIONS_OF_ALL_THREADS / window.times().len()).max(1);
        let team = &Team::new(options.threads.min(affordable))?;
        let run = Run { instance: window, budget, team, simd: options.simd, seed: options.seed };
        team.lead(|| options.algorithm.run(run));
        if budget.best().is_none() {
            offer_given_sequence();
        }
        Ok(())
    }

    pub fn stop(&self) {
        self.budget.stop(StopReason::Stopped);
    }

    pub fn stop_reason(&self) -> StopReason {
        self.budget.stop_reason()
    }

    pub fn iterations(&self) -> u64 {
        self.budget.iteration()
    }

    /// The best cost so far; `Cost::MAX` before the first solution.
    pub fn cost(&self) -> Cost {
        self.budget.cost().plus(self.free.offset)
    }

    /// How many sequences have been the best so far.
    pub fn improvements(&self) -> usize {
        self.budget.improvements()
    }

    /// No sequence has a lower value.
    pub fn bound(&self) -> u64 {
        self.budget.bound().value + self.free.offset.value
    }

    pub fn best(&self) -> Option<Solution> {
        self.budget.best().map(|best| self.free.expand_solution(&best))
    }

    pub fn trace(&self) -> Vec<Improvement<Cost>> {
        let mut trace = self.budget.trace();
        trace.iter_mut().for_each(|point| point.cost = point.cost.plus(self.free.offset));
        trace
    }
}
