//! Sequences as real vectors with one key for each job (the paper's sections IV.A and IV.B).

use crate::line::{Cost, Instance, Job, Solution};
use crate::rng::Rng;

/// A vector with the sequence that it stands for.
#[derive(Clone)]
pub struct Point {
    pub keys: Vec<f64>,
    pub solution: Solution,
}

impl Point {
    pub fn at(instance: &Instance, keys: Vec<f64>) -> Self {
        Self { solution: Solution::new(instance, spv(&keys)), keys }
    }

    /// Uniform in [-1, 1).
    pub fn random(instance: &Instance, rng: &mut Rng) -> Self {
        Self::at(instance, (0..instance.jobs()).map(|_| rng.signed()).collect())
    }

    /// Eq. 10.
    pub fn of(solution: Solution) -> Self {
        let mut keys = vec![0.0; solution.sequence.len()];
        for (place, &job) in (1..).zip(&solution.sequence) {
            keys[job as usize] = f64::from(2 * place) / keys.len() as f64 - 1.0;
        }
        Self { keys, solution }
    }

    pub fn cost(&self) -> Cost {
        self.solution.cost
    }
}

/// The smallest position value rule: the jobs by rising key, and by index where keys are equal.
pub fn spv(keys: &[f64]) -> Vec<Job> {
    // As integers with the index in the low bits, the pairs sort without branches.
    let ordered = |key: f64| {
        let bits = (key + 0.0).to_bits();
        if bits >> 63 == 0 { bits | 1 << 63 } else { !bits }
    };
    let mut pairs: Vec<_> =
        keys.iter().zip(0..).map(|(&key, job)| u128::from(ordered(key)) << 64 | job).collect();
    pairs.sort_unstable();
    pairs.into_iter().map(|pair| pair as Job).collect()
}
