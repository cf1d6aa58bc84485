//! An instance as a beam sees it: rounded to 16 bits, with equal jobs side by side.
//!
//! The rounding only guides the search. Every makespan is computed from the true times.

use super::Guide;
use crate::line::kernel::blocking::frontier::{Entry, Frontier};
use crate::line::{Instance, Job, Time};
use crate::runtime::rng::mix;
use crate::simd::Simd;

const MAX_TIME: f64 = 4000.0;
const MAX_TOTAL: f64 = 30000.0;
/// A time above this many times the mean is cut, so that it leaves precision for the others.
const OUTLIER: f64 = 100.0;
/// Keeps the surcharges positive.
const BASE_SURCHARGE: f64 = 16384.0;

pub struct Model {
    pub machines: usize,
    /// Rounded units for each unit of the instance.
    pub scale: f64,
    /// In 65,536ths.
    pub weights: Vec<u16>,
    /// The instance's job for each of the model's.
    pub jobs: Vec<Job>,
    pub surcharges: Vec<u16>,
    times: Vec<u16>,
    /// The first of the jobs with the same times.
    first_twins: Vec<usize>,
}

impl Model {
    pub fn new(instance: &Instance, guide: &Guide) -> Self {
        let machines = instance.machines();
        let busy = instance.times().iter().filter(|&&time| time > 0).count().max(1);
        let cap = (OUTLIER * instance.times().iter().map(|&time| time as f64).sum::<f64>()
            / busy as f64) as Time;
        let capped = |job| instance.job(job).iter().map(move |&time| time.min(cap));
        let groups = instance.twins();
        let jobs = groups.concat();
        let longest = instance.times().iter().copied().fold(1, Time::max).min(cap.max(1));
        let total = jobs.iter().map(|&job| capped(job).sum()).fold(1, Time::max);
        let scale = (MAX_TIME / longest as f64).min(MAX_TOTAL / total as f64);
        // A whole factor rounds nothing.
        let scale = if scale > 1.0 { scale.floor() } else { scale };

        let times: Vec<_> = jobs
            .iter()
            .flat_map(|&job| capped(job))
            .map(|time| (time as f64 * scale + 0.5) as u16)
            .collect();
        let sum: f64 = guide.weights.iter().sum();
        let weights: Vec<_> =
            guide.weights.iter().map(|weight| (weight / sum * 65535.0) as u16).collect();

        let (mut surcharges, mut first_twins) = (Vec::new(), Vec::new());
        for group in &groups {
            let first = first_twins.len();
            let row = times[first * machines..].iter().zip(&weights);
            let work = row.map(|(&time, &weight)| f64::from(time) * f64::from(weight)).sum::<f64>()
                / 65536.0;
            let price = group.iter().map(|&job| guide.prices[job as usize]).sum::<f64>()
                / group.len() as f64;
            let surcharge =
                (BASE_SURCHARGE - work - price * scale).clamp(0.0, 2.0 * BASE_SURCHARGE);
            surcharges.resize(first + group.len(), surcharge as u16);
            first_twins.resize(first + group.len(), first);
        }
        Self { machines, scale, weights, jobs, surcharges, times, first_twins }
    }

    pub fn times(&self, job: usize) -> &[u16] {
        &self.times[job * self.machines..][..self.machines]
    }

    /// The gaps of a head.
    pub fn gaps(&self, head: &[Time]) -> Vec<u16> {
        let gap = |pair: &[Time]| ((pair[1] - pair[0]) as f64 * self.scale).min(MAX_TIME) as u16;
        head.windows(2).map(gap).chain([0]).collect()
    }

    /// What a job adds to the hash of a set of jobs.
    pub fn hash(job: usize) -> u64 {
        mix(job as u64)
    }

    /// `slots` holds jobs of the model, in rising order.
    pub fn frontier(&self, simd: Simd, slots: &[u16]) -> Frontier {
        let group = |slot: usize| self.first_twins[usize::from(slots[slot])];
        let entries = slots.iter().enumerate().map(|(slot, &job)| Entry {
            times: self.times(job.into()),
            surcharge: self.surcharges[usize::from(job)],
            is_twin: slot > 0 && group(slot) == group(slot - 1),
        });
        Frontier::new(simd, &self.weights, entries)
    }
}
