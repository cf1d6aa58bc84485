//! What the jobs that a beam has not yet placed will add to a sum.
//!
//! Take the line for one machine, whose time has a price: the weight of the late jobs that come
//! after it. A job then costs its own charge plus the price of the time that it takes, and it goes
//! where that is least. A forecast has the ends and the prices from earlier sequences.

use crate::line::{Instance, Job, TIE_WEIGHT, Timetable};

/// A job's best position is looked for at this many.
const KNOTS: usize = 64;
const LEAST_STEP: f64 = 0.25;
/// A job that takes longer than the mean in all ends later than its position by this share of that.
const OWN_LENGTH: f64 = 0.5;

/// For each position of a good sequence.
#[derive(Clone)]
pub struct Forecast {
    ends: Vec<f64>,
    /// What a tick's delay of the later jobs costs.
    urgencies: Vec<f64>,
    updates: f64,
}

impl Forecast {
    /// A job that ends within `margin` of its due date counts as partly late.
    pub fn of(instance: &Instance, sequence: &[Job], margin: f64) -> Self {
        let mut timetable = Timetable::of(instance, &[]);
        let end = |&job: &Job| {
            timetable.push(job);
            timetable.end() as f64
        };
        let ends: Vec<_> = sequence.iter().map(end).collect();
        let weights = sequence.iter().map(|&job| instance.terms(job).weight);
        let lightest = weights.filter(|&weight| weight > 0).min().unwrap_or(1) as f64;
        let mut urgency = instance.after().weight as f64 + TIE_WEIGHT * lightest;
        let mut urgencies = vec![0.0; sequence.len()];
        for (position, &job) in sequence.iter().enumerate().rev() {
            let terms = instance.terms(job);
            urgencies[position] = urgency;
            let late =
                ((ends[position] - terms.due as f64) / margin.max(1.0) + 0.5).clamp(0.0, 1.0);
            urgency += terms.weight as f64 * late;
        }
        Self { ends, urgencies, updates: 0.0 }
    }

    /// Moves towards another forecast, by less as more have been seen.
    pub fn approach(&mut self, other: &Self) {
        self.updates += 1.0;
        let share = (1.0 / (1.0 + self.updates)).max(LEAST_STEP);
        for (own, other) in [(&mut self.ends, &other.ends), (&mut self.urgencies, &other.urgencies)]
        {
            own.iter_mut().zip(other).for_each(|(own, other)| *own += share * (other - *own));
        }
    }
}

#[derive(Clone, Copy)]
struct JobEstimate {
    /// How far the job delays those after it.
    delay: f64,
    weight: f64,
    /// As the forecast's ends count: its due date, and the earliest that its release allows.
    due: f64,
    earliest: f64,
}

#[derive(Clone)]
pub struct ChargeEstimate {
    forecast: Forecast,
    job_estimates: Vec<JobEstimate>,
    /// The positions from one knot to the next.
    step: usize,
    /// A row for each knot: each job's least cost from there on.
    least: Vec<f32>,
    /// Where each job costs least.
    pub targets: Vec<usize>,
}

impl ChargeEstimate {
    pub fn new(instance: &Instance, forecast: &Forecast, delays: &[f64]) -> Self {
        let jobs = instance.jobs();
        let mean = instance.times().iter().map(|&time| time as f64).sum::<f64>() / jobs as f64;
        let job_estimate = |(job, &delay): (Job, &f64)| {
            let (terms, total) = (instance.terms(job), instance.total(job) as f64);
            let longer = OWN_LENGTH * (total - mean);
            let earliest = terms.release as f64 + total - longer;
            JobEstimate {
                delay,
                weight: terms.weight as f64,
                due: terms.due as f64 - longer,
                earliest,
            }
        };
        let step = jobs.div_ceil(KNOTS);
        let knots = (jobs - 1).div_ceil(step) + 1;
        let mut estimate = Self {
            forecast: forecast.clone(),
            job_estimates: (0..).zip(delays).map(job_estimate).collect(),
            step,
            least: vec![0.0; knots * jobs],
            targets: vec![jobs - 1; jobs],
        };
        for job in 0..jobs {
            let mut least = f64::INFINITY;
            for knot in (0..knots).rev() {
                let position = (knot * step).min(jobs - 1);
                let cost = estimate.cost_at(job, position);
                if cost < least {
                    (least, estimate.targets[job]) = (cost, position);
                }
                estimate.least[knot * jobs + job] = least as f32;
            }
        }
        estimate
    }

    pub fn urgency(&self, position: usize) -> f64 {
        self.forecast.urgencies[position]
    }

    #[inline]
    fn cost_at(&self, job: usize, position: usize) -> f64 {
        let JobEstimate { delay, weight, due, earliest } = self.job_estimates[job];
        let end = self.forecast.ends[position];
        let wait = (earliest - end).max(0.0);
        weight * (end + wait - due).max(0.0) + (delay + wait) * self.forecast.urgencies[position]
    }

    /// The least that a job costs at this position or later.
    #[inline]
    pub fn cost_from(&self, job: usize, position: usize) -> f32 {
        let (jobs, position) = (self.targets.len(), position.min(self.targets.len() - 1));
        if position <= self.targets[job] {
            return self.least[job];
        }
        self.least[position.div_ceil(self.step) * jobs + job]
            .min(self.cost_at(job, position) as f32)
    }
}
