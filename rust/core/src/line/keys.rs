//! Sequences as real vectors with one key for each job (the paper's sections IV.A and IV.B).

use crate::line::{Cost, Instance, Job, Solution};
use crate::runtime::rng::Rng;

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
    // Keys are spread over [-1, 1], so sharing them out among buckets nearly sorts them.
    let buckets = 2 * keys.len();
    let bucket = |key: f64| (((key + 1.0) * keys.len() as f64) as u32 as usize).min(buckets);
    let mut places = vec![0u32; buckets + 2];
    keys.iter().for_each(|&key| places[bucket(key) + 1] += 1);
    let (mut total, mut fullest) = (0, 0);
    for place in &mut places {
        (total, fullest) = (total + *place, fullest.max(*place));
        *place = total;
    }
    let mut jobs = vec![0; keys.len()];
    for (job, &key) in (0..).zip(keys) {
        let place = &mut places[bucket(key)];
        jobs[*place as usize] = job;
        *place += 1;
    }
    let key = |job: Job| keys[job as usize];
    if fullest > 32 {
        jobs.sort_by(|&a, &b| (key(a) + 0.0).total_cmp(&(key(b) + 0.0)));
    }
    for end in 1..jobs.len() {
        let (job, mut place) = (jobs[end], end);
        while place > 0 && key(jobs[place - 1]) > key(job) {
            jobs[place] = jobs[place - 1];
            place -= 1;
        }
        jobs[place] = job;
    }
    jobs
}
