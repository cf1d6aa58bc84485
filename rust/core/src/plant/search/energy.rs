//! One number for a cost, which the annealing and the beams go by.

use crate::plant::model::{Cost, FAR, Machine, Objective, Plant, Tick, Work};

/// In takts: how unsure the end of a job is that lies far ahead.
const FAR_BLUR: f64 = 6.0;
/// Such a job counts at least this share of the mean weight for each tick of delay.
const LEAST_SLOPE: f64 = 0.25;

/// What each part of a cost counts.
#[derive(Clone, Copy, Debug)]
pub struct Energy {
    /// A tick past a deadline. The annealing raises it while its plans have breaches.
    pub overrun: f64,
    /// A breach counts as so many such ticks.
    pub breach: f64,
    /// A tick of flow time or tardiness counts 1, at a weight of 1. This is a late order.
    pub late: f64,
    pub makespan: f64,
    /// A tick of `Passage::advance`. It tells apart plans of one cost by the time that they waste.
    pub advance: f64,
    /// The mean time between two jobs of a line at its busiest stage, in measured ticks.
    pub takt: f64,
    /// The mean weight, or 1 for the makespan.
    pub weight: f64,
}

impl Energy {
    /// `first` is the cost of some plan.
    pub fn new(plant: &Plant, loads: &Loads, first: Cost) -> Self {
        let jobs = plant.jobs.len() as f64;
        let takt = (loads.greatest * plant.lines as f64 / jobs).max(1.0);
        let weights: f64 = plant.jobs.iter().map(|job| job.weight as f64).sum();
        let weight = (weights / jobs).max(1.0);
        let (weight, makespan, advance) = match plant.objective {
            Objective::Makespan => (1.0, 1.0, 0.5),
            Objective::Flowtime => (weight, 0.001, 0.0),
            _ => (weight, 0.01 * weight, 0.05 * weight),
        };
        let is_counted = plant.objective == Objective::LateOrders;
        // So much that the tardiness only breaks ties.
        let late = if is_counted { 2.0 * first.makespan as f64 + takt } else { 0.0 };
        let overrun = 2.0 * weight * (1.0 + late / takt);
        let advance = advance / plant.lines as f64;
        Self { overrun, breach: 2.0 * takt, late, makespan, advance, takt, weight }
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

    /// The same for a job whose end is far ahead and unsure. No time is ever free to waste.
    pub fn likely_slope(&self, plant: &Plant, job: usize, leaves: Tick) -> f64 {
        if plant.objective == Objective::Makespan && plant.jobs[job].deadline == FAR {
            return 0.0;
        }
        let blur = (FAR_BLUR * self.takt) as Tick;
        let slopes = [-1, 1, 3].map(|by| self.slope(plant, job, (leaves + by * blur).max(0)));
        let at_risk =
            if slopes[0] < slopes[2] { self.rates(plant, job).1 / (4 * blur) as f64 } else { 0.0 };
        (slopes.iter().sum::<f64>() / 3.0 + at_risk).max(LEAST_SLOPE * self.weight)
    }

    /// About what it costs to put off the middle of some jobs by a takt. They have these
    /// slopes, and those after them have `beyond` in all.
    pub fn scale(&self, plant: &Plant, slopes: impl Iterator<Item = f64>, beyond: f64) -> f64 {
        // Those of deadlines would melt the plan.
        let slopes: f64 = slopes.map(|slope| slope.min(8.0 * self.weight)).sum();
        let slopes = (0.25 * slopes + 0.5 * beyond) / plant.lines as f64;
        self.takt * (self.weight + slopes) + self.weight * self.late
    }

    /// The same where only the tie between plans of the best value is left to improve.
    pub fn scale_of_ties(&self) -> f64 {
        (self.makespan + self.advance) * self.takt
    }

    /// Breaches cost more until a search is rid of them, and then less, so it may pass through some.
    pub fn adapt(&mut self, usual: &Self, has_breaches: bool) {
        let factor = if has_breaches { 1.5 } else { 0.9 };
        self.overrun = (self.overrun * factor).clamp(usual.overrun, 1e5 * usual.overrun);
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
    /// That one, in measured ticks.
    greatest: f64,
    /// By stage: the sum of the jobs' least times.
    pub work: Vec<f64>,
    /// By machine: its open ticks for each measured one.
    pub shares: Vec<f64>,
}

impl Loads {
    /// `end` is that of some plan.
    pub fn new(plant: &Plant, end: Tick) -> Self {
        let measured = plant.measure.as_ref().map_or(1.0, |hours| hours.share(end));
        let share = |one: &Machine| one.hours.as_ref().map_or(1.0, |hours| hours.share(end));
        let shares: Vec<f64> =
            plant.machines.iter().map(|one| share(one).max(0.02) / measured).collect();
        let work = least_work(plant);
        let (mut loads, mut capacity) = (work.clone(), vec![0.0; plant.stages]);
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
        Self { loads, greatest, work, shares }
    }

    /// Of those at the busiest stage, the one that is open longest.
    pub fn busiest_machine(&self, plant: &Plant) -> usize {
        let key = |index: usize| (self.loads[plant.machines[index].stage], self.shares[index]);
        (0..plant.machines.len())
            .fold(0, |best, index| if key(index) > key(best) { index } else { best })
    }

    /// About how much of a job's time the machine's next job must wait for, while it is open.
    pub fn open_part(&self, plant: &Plant, index: usize) -> f64 {
        let machine = &plant.machines[index];
        let part = if machine.work == Work::Unattended { self.shares[index].sqrt() } else { 1.0 };
        part / machine.stations as f64
    }

    /// By stage: the busier, the more its time counts.
    pub fn usual_emphasis(&self) -> Vec<f64> {
        self.loads.iter().map(|load| load * load * load).collect()
    }

    /// By machine. If all those of a line are free a measured tick later, that comes to 1.
    pub fn prices(&self, plant: &Plant, emphasis: &[f64]) -> Vec<f64> {
        let total: f64 = emphasis.iter().sum();
        let price = |one: &Machine| {
            let open: f64 = self.shares[plant.machines_at(one.line, one.stage)].iter().sum();
            emphasis[one.stage] / total / open
        };
        plant.machines.iter().map(price).collect()
    }
}
