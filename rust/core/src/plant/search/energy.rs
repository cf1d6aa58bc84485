//! One number for a cost, which the annealing and the beams go by.

use crate::plant::model::{Cost, FAR, Objective, Plant, Tick, Work};
use crate::plant::tune;

/// What each part of a cost counts.
#[derive(Clone, Copy, Debug)]
pub struct Energy {
    /// A tick past a deadline. The annealing raises it while its plans have breaches.
    pub overrun: f64,
    /// A breach counts as so many such ticks.
    breach: f64,
    /// A tick of flow time or tardiness counts 1, at a weight of 1. This is a late order.
    late: f64,
    pub makespan: f64,
    /// A tick of `Passage::advance`. It tells apart plans of one cost by the time that they waste.
    pub advance: f64,
    /// The mean time of an operation, in measured ticks.
    pub operation: f64,
    /// The mean weight, or 1 for the makespan.
    pub weight: f64,
}

impl Energy {
    /// `first` is the cost of some plan.
    pub fn new(plant: &Plant, first: Cost) -> Self {
        let jobs = plant.jobs.len() as f64;
        let work: f64 = least_work(plant).iter().sum();
        let operation = (work / plant.operations() as f64).max(1.0);
        let weights: f64 = plant.jobs.iter().map(|job| job.weight as f64).sum();
        let weight = (weights / jobs).max(1.0);
        let (weight, makespan, advance) = match plant.objective {
            Objective::Makespan => (1.0, 1.0, tune!(advance, 0.5)),
            Objective::Flowtime => (weight, 0.001, 0.0),
            _ => (weight, 0.01 * weight, tune!(tadvance, 0.05) * weight),
        };
        let is_counted = plant.objective == Objective::LateOrders;
        let late =
            if is_counted { tune!(late, 2.0) * first.makespan as f64 + operation } else { 0.0 };
        let overrun = 2.0 * weight * (1.0 + late / operation);
        let advance = advance / plant.lines as f64;
        Self { overrun, breach: 2.0 * operation, late, makespan, advance, operation, weight }
    }

    pub fn of(&self, plant: &Plant, cost: Cost) -> f64 {
        let value = match plant.objective {
            Objective::Makespan => 0.0,
            Objective::LateOrders => self.late * cost.value as f64 + cost.tardiness as f64,
            _ => cost.value as f64,
        };
        let breaches = self.breach * cost.breaches as f64 + cost.overrun as f64;
        self.overrun * breaches + value + self.makespan * cost.makespan as f64
    }

    /// That of a forbidden changeover.
    pub fn forbidden(&self) -> f64 {
        self.overrun * self.breach
    }

    /// What a job adds by leaving then. The pieces of an order that counts once share its charge.
    #[inline(always)]
    pub fn charge(&self, plant: &Plant, job: usize, leaves: Tick) -> f64 {
        let facts = &plant.jobs[job];
        let mut charge = 0.0;
        if facts.charged_from < FAR {
            let over = plant.measured(leaves) - facts.charged_from;
            if over > 0 {
                let (per_tick, once) = self.rates(plant, job);
                charge = per_tick * over as f64 + once;
            }
        }
        if leaves > facts.deadline {
            charge += self.overrun * (self.breach + (leaves - facts.deadline) as f64);
        }
        charge
    }

    /// What a late job is charged for each tick, and once.
    #[inline(always)]
    pub fn rates(&self, plant: &Plant, job: usize) -> (f64, f64) {
        let facts = &plant.jobs[job];
        let weight = facts.weight as f64;
        let share = if facts.pieces > 1 { weight / f64::from(facts.pieces) } else { weight };
        (if plant.together { share } else { weight }, self.late * share)
    }

    /// About how much more the job is charged for each tick that it leaves later.
    #[inline(always)]
    pub fn slope(&self, plant: &Plant, job: usize, leaves: Tick) -> f64 {
        let facts = &plant.jobs[job];
        let is_late = facts.charged_from < FAR && plant.measured(leaves) >= facts.charged_from;
        let slope = if is_late { self.rates(plant, job).0 } else { 0.0 };
        if leaves >= facts.deadline { slope + self.overrun } else { slope }
    }

    /// A step in the value that is neither great nor small.
    pub fn scale(&self) -> f64 {
        self.weight * (self.operation + self.late)
    }
}

/// By stage: the sum of the jobs' least times.
fn least_work(plant: &Plant) -> Vec<f64> {
    let mut work = vec![0.0; plant.stages];
    for job in 0..plant.jobs.len() {
        for visit in plant.route(job) {
            work[visit.stage] += least_time(plant, job, visit.stage) as f64;
        }
    }
    work
}

pub fn least_time(plant: &Plant, job: usize, stage: usize) -> Tick {
    let lines = plant.jobs[job].lines.iter();
    let options = lines.flat_map(|&line| plant.options(job, line as usize, stage));
    options.map(|(_, time)| time).min().unwrap_or(0)
}

/// How busy the stages are, from which the prices of the machines' time follow.
pub struct Loads {
    /// By stage, as a share of the greatest.
    pub loads: Vec<f64>,
    /// By machine: its open ticks for each measured one.
    pub shares: Vec<f64>,
}

impl Loads {
    /// `end` is that of some plan.
    pub fn new(plant: &Plant, end: Tick) -> Self {
        let measured = plant.measure.as_ref().map_or(1.0, |hours| hours.share(end));
        let share_of = |hours: &Option<_>| match hours {
            Some::<std::sync::Arc<crate::plant::model::Hours>>(hours) => hours.share(end),
            None => 1.0,
        };
        let shares = plant.machines.iter().map(|one| share_of(&one.hours).max(0.02) / measured);
        let shares: Vec<f64> = shares.collect();
        let (mut loads, mut capacity) = (least_work(plant), vec![0.0; plant.stages]);
        for (machine, &share) in plant.machines.iter().zip(&shares) {
            let share = if machine.work == Work::Unattended { share.sqrt() } else { share };
            capacity[machine.stage] += share * machine.stations as f64;
        }
        for job in 0..plant.jobs.len() {
            let (family, line) = (plant.jobs[job].family, plant.jobs[job].lines[0] as usize);
            let other = plant.jobs[(job + 1) % plant.jobs.len()].family;
            for visit in plant.route(job) {
                let machine = &plant.machines[plant.machines_at(line, visit.stage).start];
                loads[visit.stage] += machine.changeover(other, family).max(0) as f64 / 2.0;
            }
        }
        loads
            .iter_mut()
            .zip(&capacity)
            .for_each(|(load, capacity)| *load = (*load + 1.0) / capacity);
        let greatest = loads.iter().copied().fold(0.0, f64::max);
        loads.iter_mut().for_each(|load| *load /= greatest);
        Self { loads, shares }
    }

    /// By stage: the busier, the more its time counts.
    pub fn usual_emphasis(&self) -> Vec<f64> {
        self.loads.iter().map(|load| load.powi(3)).collect()
    }

    /// By machine. If all those of a line are free a measured tick later, that comes to 1.
    pub fn prices(&self, plant: &Plant, emphasis: &[f64]) -> Vec<f64> {
        let total: f64 = emphasis.iter().sum();
        let price = |one: &crate::plant::model::Machine| {
            let open: f64 = self.shares[plant.machines_at(one.line, one.stage)].iter().sum();
            emphasis[one.stage] / total / open
        };
        plant.machines.iter().map(price).collect()
    }
}
