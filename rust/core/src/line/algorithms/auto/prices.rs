//! What it is worth to a beam to get each job out of the way.
//!
//! Without prices a beam uses up the jobs that fit anywhere, and is left with the awkward ones.

use crate::line::{Instance, Job, Workload};
use crate::runtime::rng::Rng;

/// The noise on a price and the first correction of it, in spreads of the instance.
const PLAIN_NOISE: f64 = 0.012;
const NOISE: f64 = 0.025;
const FIRST_RATE: f64 = 0.3;
const RATE_HALVED_AFTER: f64 = 20.0;
/// High, so that only the last tenth or so of a beam's jobs get dearer.
const LATENESS_POWER: f64 = 12.0;
/// With a sum, a price also moves its job's target, and so must change more gently.
const OVERDUE_RATE: f64 = 0.4;

pub struct Prices {
    /// In the instance's units, as they stand after the last update; and a running mean of that.
    latest: Vec<f64>,
    settled: Vec<f64>,
    spread: f64,
    noise: f64,
    updates: usize,
}

impl Prices {
    /// Jobs with uneven times fit few neighbours, and short ones leave more time idle. The
    /// factors are a fit to the prices that are learned on random lines.
    pub fn new(instance: &Instance, workload: &Workload) -> Self {
        let loads = instance.loads();
        // On a plain line the fit gave every machine the same weight.
        let weight = |resource: usize| match instance.is_plain() {
            true => 1.0,
            false => workload.weights[resource] / instance.resources()[resource].places as f64,
        };
        let total: f64 = (0..loads.len()).map(weight).sum();
        let (uneven, noise) = if instance.is_plain() { (0.4, PLAIN_NOISE) } else { (0.2, NOISE) };
        let price = |times: &[u64]| {
            let excesses = times.iter().zip(&loads).map(|(&time, load)| time as f64 - load);
            let terms = excesses.enumerate().map(|(resource, excess)| {
                weight(resource) * (uneven * excess.abs() - 0.1 * excess)
            });
            terms.sum::<f64>() / total
        };
        let latest: Vec<_> = instance.times().chunks(loads.len()).map(price).collect();
        Self { settled: latest.clone(), latest, spread: workload.spread, noise, updates: 0 }
    }

    /// The prices of `jobs`, with enough noise that no two beams are the same.
    pub fn of(&self, jobs: &[Job], learning: bool, rng: &mut Rng) -> Vec<f64> {
        let prices = if learning { &self.latest } else { &self.settled };
        let noise = self.noise * self.spread;
        jobs.iter().map(|&job| prices[job as usize] + noise * rng.signed()).collect()
    }

    /// Raises the prices of the jobs that a beam left to the last, or with a sum past their
    /// targets, so that they get placed sooner.
    pub fn learn(&mut self, sequence: &[Job], targets: Option<&[usize]>) {
        let updates = self.updates as f64;
        self.updates += 1;
        let rate = FIRST_RATE * self.spread / (1.0 + updates / RATE_HALVED_AFTER);
        for (position, &job) in sequence.iter().enumerate() {
            let share = |position: usize| (position as f64 + 0.5) / sequence.len() as f64;
            let lateness = match targets {
                Some(targets) => {
                    let overdue = (share(position) - share(targets[job as usize])).max(0.0);
                    OVERDUE_RATE * overdue * overdue
                }
                None => libm::pow(share(position), LATENESS_POWER) - 1.0 / (LATENESS_POWER + 1.0),
            };
            self.latest[job as usize] += rate * lateness;
        }
        for (settled, latest) in self.settled.iter_mut().zip(&self.latest) {
            *settled += (latest - *settled) / (1.0 + updates / 3.0);
        }
    }
}
