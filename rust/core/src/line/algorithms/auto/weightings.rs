//! Ways to weigh the resources of a line, and which of them gives the best beams.
//!
//! Which resources matter depends on buffers, stations, changeovers and the objective, in ways that
//! no one formula gets right. So narrow beams try a few, and the wide ones use the winner.

use crate::line::{Cost, Instance, Job, TIE_WEIGHT, Timer, Workload};

/// The delay in spreads, and the power, of each probe.
const PROBES: [(f64, i32); 2] = [(6.0, 1), (20.0, 2)];
/// The beams that try each weighting.
const TRIALS: usize = 6;

pub struct Weightings {
    workloads: Vec<Workload>,
    /// For each, the sum of its beams' costs and their number.
    results: Vec<(f64, usize)>,
    begun: usize,
}

impl Weightings {
    pub fn only(workload: Workload) -> Self {
        Self { workloads: vec![workload], results: vec![(0.0, 0)], begun: 0 }
    }

    /// With as many probes as take little of the time left.
    pub fn probed(instance: &Instance, good: &[Job], timer: &mut Timer) -> Self {
        let (mut all, work) =
            (Self::only(Workload::of(instance, good)), Workload::probing_work(instance));
        for (spreads, power) in PROBES {
            if timer.before(timer.end() - 20.0 * timer.seconds(work as f64)) {
                all.workloads.extend(all.workloads[0].probed(instance, good, spreads, power));
                timer.charge(work);
            }
        }
        all.results.resize(all.workloads.len(), (0.0, 0));
        all
    }

    /// The workload for the next beam, and its index if that beam is a trial.
    pub fn next(&mut self, may_try: bool) -> (Option<usize>, &Workload) {
        let count = self.workloads.len();
        if may_try && count > 1 && self.begun < TRIALS * count {
            self.begun += 1;
            return (Some(self.begun % count), &self.workloads[self.begun % count]);
        }
        (None, self.best())
    }

    pub fn record(&mut self, trial: usize, cost: Cost) {
        let (sum, count) = &mut self.results[trial];
        *sum += cost.value as f64 + TIE_WEIGHT * cost.makespan as f64;
        *count += 1;
    }

    pub fn best(&self) -> &Workload {
        let mean = |index: usize| match self.results[index] {
            (_, 0) => f64::MAX,
            (sum, count) => sum / count as f64,
        };
        let best = (0..self.workloads.len()).min_by(|&a, &b| mean(a).total_cmp(&mean(b)));
        &self.workloads[best.unwrap_or(0)]
    }
}
