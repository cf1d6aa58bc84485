//! Measures of a line at work, by which a search adapts to it.

use super::{Cost, Instance, Job, TIE_WEIGHT, Timetable};

/// The first resource's weight is above the mean by this times the root of the number of resources.
const SLOPE: f64 = 0.035;
/// The share of the mean changeover that counts towards the spread.
const CHANGEOVER_SPREAD: f64 = 0.3;
const PROBED_SHARE: f64 = 0.9;
/// A probe runs the line this often for each resource, and on no more jobs than fit in these cells.
const PHASES: usize = 4;
const MAX_PROBED_CELLS: usize = 250_000;

/// Time lost early in the line counts for more, as it has longer to hold up later jobs; and time
/// lost on a resource with much less work than the busiest hardly counts.
fn resource_weights(loads: &[f64], spread: f64) -> Vec<f64> {
    let spread = spread.max(f64::MIN_POSITIVE);
    let (resources, heaviest) = (loads.len() as f64, loads.iter().copied().fold(0.0, f64::max));
    let slope = (SLOPE * resources.sqrt()).min(0.4);
    let weight = |(resource, load): (usize, &f64)| {
        let slack = (heaviest - load) / spread;
        (1.0 + slope * (1.0 - (2 * resource + 1) as f64 / resources))
            / (1.0 + 2.0 * (slack * slack) * (slack * slack))
    };
    loads.iter().enumerate().map(weight).collect()
}

#[derive(Clone)]
pub struct Workload {
    /// How much time lost on each resource counts.
    pub weights: Vec<f64>,
    /// The scale of what a sequence can change, in ticks.
    pub spread: f64,
    /// The time from one job to the next.
    pub pace: f64,
    /// For each job, the weighted mean of its times for one place of a resource.
    pub works: Vec<f64>,
    /// What a tick's delay in the middle of the sequence adds to a sum.
    pub urgency: f64,
}

impl Workload {
    /// With the changeovers and the late jobs of a good sequence.
    pub fn of(instance: &Instance, good: &[Job]) -> Self {
        let (jobs, resources, means) =
            (instance.jobs() as f64, instance.resources(), instance.loads());
        let mut changing = vec![0.0; resources.len()];
        let mut timetable = Timetable::of(instance, &[]);
        let (mut first_end, mut urgency) = (0, instance.after().weight as f64);
        for (position, &job) in good.iter().enumerate() {
            let terms = instance.terms(job);
            for (resource, &time) in instance.job(job).iter().enumerate() {
                if time > 0 && instance.changes_at(resource) {
                    let from = timetable.set_ups()[resource];
                    changing[resource] +=
                        instance.changeover(resource, from, terms.family) as f64 / jobs;
                }
            }
            timetable.push(job);
            if position == 0 {
                first_end = timetable.end();
            }
            if terms.charge(timetable.end()) > 0 {
                urgency += terms.weight as f64 * (position + 1) as f64 / jobs;
            }
        }

        let per_place = |resource: usize, time: f64| time / resources[resource].places as f64;
        let loads: Vec<_> = (0..resources.len())
            .map(|resource| per_place(resource, means[resource]) + changing[resource])
            .collect();
        let heaviest = loads.iter().copied().fold(0.0, f64::max);
        let (weights, spread) = if instance.is_plain() {
            (resource_weights(&loads, instance.spread()), instance.spread())
        } else {
            let mut spreads: Vec<_> =
                changing.iter().map(|time| CHANGEOVER_SPREAD * time).collect();
            for row in instance.times().chunks(resources.len()) {
                for (resource, &time) in row.iter().enumerate() {
                    spreads[resource] +=
                        per_place(resource, (time as f64 - means[resource]).abs()) / jobs;
                }
            }
            // Resources with little work, such as buffers, hardly count.
            let weighted = spreads.iter().zip(&loads).map(|(spread, load)| spread * load);
            let spread =
                (weighted.sum::<f64>() / loads.iter().sum::<f64>()).max(0.05 * heaviest).max(1e-3);
            (resource_weights(&loads, spread), spread)
        };

        Self {
            works: works(instance, &weights),
            // Waiting for releases is no part of it.
            pace: ((timetable.end() - first_end) as f64 / (jobs - 1.0).max(1.0))
                .clamp(heaviest, 2.0 * heaviest),
            weights,
            spread,
            urgency,
        }
    }

    /// The same with other weights: those of the good sequence, which is held up now and then on
    /// each resource in turn, by this many spreads. A higher `power` favours the tightest resources.
    pub fn probed(
        &self,
        instance: &Instance,
        good: &[Job],
        spreads: f64,
        power: i32,
    ) -> Option<Self> {
        let loss = |cost: Cost| cost.value as f64 + TIE_WEIGHT * cost.makespan as f64;
        let good = &good[..good.len().min(MAX_PROBED_CELLS / instance.machines().pow(2))];
        let (loads, least) = (instance.loads(), loss(instance.cost(good)));
        let period = ((2.0 * spreads) as usize).min(good.len()).max(1);
        // All the delays together stay within the horizon, so that no sum overflows.
        let delay = ((spreads * self.spread) as u64 + 1)
            .min(instance.horizon() / (good.len() / period + 1) as u64);
        let held_up = |resource: usize, phase: usize| {
            let mut timetable = Timetable::of(instance, &[]);
            for (position, &job) in good.iter().enumerate() {
                timetable.push(job);
                if position % period == phase {
                    timetable.hold(resource, delay);
                }
            }
            loss(timetable.cost()) - least
        };
        let weight = |resource: usize| {
            let phases =
                (0..PHASES).filter(|_| loads[resource] > 0.0).map(|phase| phase * period / PHASES);
            let loss: f64 = phases.map(|phase| held_up(resource, phase)).sum();
            (1..power).fold(loss, |product, _| product * loss)
        };
        let probed: Vec<_> = (0..instance.machines()).map(weight).collect();
        let (own, total): (f64, f64) = (self.weights.iter().sum(), probed.iter().sum());
        let blend = |(weight, probed): (&f64, &f64)| {
            (1.0 - PROBED_SHARE) * weight / own + PROBED_SHARE * probed / total
        };
        let weights: Vec<_> = self.weights.iter().zip(&probed).map(blend).collect();
        (total > 0.0).then(|| Self { works: works(instance, &weights), weights, ..*self })
    }

    /// The work of `probed`, in steps.
    pub fn probing_work(instance: &Instance) -> u64 {
        (4 * PHASES * (instance.times().len() * instance.machines()).min(MAX_PROBED_CELLS)) as u64
    }

    /// About how far each job delays those after it.
    pub fn delays(&self) -> impl Iterator<Item = f64> {
        let mean = self.works.iter().sum::<f64>() / self.works.len() as f64;
        self.works.iter().map(move |work| work + self.pace - mean)
    }
}

fn works(instance: &Instance, weights: &[f64]) -> Vec<f64> {
    let total: f64 = weights.iter().sum();
    let work = |row: &[u64]| {
        let cells = row.iter().zip(weights).zip(instance.resources());
        cells
            .map(|((&time, weight), resource)| time as f64 * weight / resource.places as f64)
            .sum::<f64>()
            / total
    };
    instance.times().chunks(weights.len()).map(work).collect()
}
