//! What it is worth to a beam to get each job out of the way.
//!
//! Without prices a beam uses up the jobs that fit anywhere, and is left with the awkward ones.

use crate::line::{Instance, Job};
use crate::rng::Rng;

/// The noise on a price and the first correction of it, in spreads of the instance.
const NOISE: f64 = 0.012;
const FIRST_RATE: f64 = 0.3;
const RATE_HALVED_AFTER: f64 = 20.0;
/// High, so that only the last tenth or so of a beam's jobs get dearer.
const LATENESS_POWER: f64 = 12.0;

pub struct Prices {
    /// In the instance's units, as they stand after the last update; and a running mean of that.
    latest: Vec<f64>,
    settled: Vec<f64>,
    spread: f64,
    updates: usize,
}

impl Prices {
    /// Jobs with uneven times fit few neighbours, and short ones leave more time idle. The
    /// factors are a fit to the prices that are learned on random lines.
    pub fn new(instance: &Instance) -> Self {
        let loads = instance.loads();
        let price = |times: &[u64]| {
            let excesses = times.iter().zip(&loads).map(|(&time, load)| time as f64 - load);
            excesses.map(|excess| 0.4 * excess.abs() - 0.1 * excess).sum::<f64>()
                / loads.len() as f64
        };
        let latest: Vec<_> = instance.times().chunks(loads.len()).map(price).collect();
        Self { settled: latest.clone(), latest, spread: instance.spread(), updates: 0 }
    }

    /// The prices of `jobs`, with enough noise that no two beams are the same.
    pub fn of(&self, jobs: &[Job], learning: bool, rng: &mut Rng) -> Vec<f64> {
        let prices = if learning { &self.latest } else { &self.settled };
        let noise = NOISE * self.spread;
        jobs.iter().map(|&job| prices[job as usize] + noise * rng.signed()).collect()
    }

    /// Raises the prices of the jobs that a beam left to the last, so that they get placed sooner.
    pub fn learn(&mut self, order: &[Job]) {
        let updates = self.updates as f64;
        self.updates += 1;
        let rate = FIRST_RATE * self.spread / (1.0 + updates / RATE_HALVED_AFTER);
        for (position, &job) in order.iter().enumerate() {
            let lateness = (position as f64 + 0.5) / order.len() as f64;
            self.latest[job as usize] +=
                rate * (libm::pow(lateness, LATENESS_POWER) - 1.0 / (LATENESS_POWER + 1.0));
        }
        for (settled, latest) in self.settled.iter_mut().zip(&self.latest) {
            *settled += (latest - *settled) / (1.0 + updates / 3.0);
        }
    }
}
