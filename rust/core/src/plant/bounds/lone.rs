//! Where the plant stands, and each job with the plant to itself. Every bound starts from this.

use super::changeovers;
use crate::plant::model::{FAR, Machine, Objective, Plant, Tick, Visit};
use crate::plant::placing::Alone;

/// By machine: from when each of its stations is free, the earliest first.
pub type Free = Vec<Vec<Tick>>;

/// When the work that is under way is done.
pub fn free(plant: &Plant) -> Free {
    let idle = |machine: &Machine| vec![machine.free_from; machine.stations];
    let mut free: Free = plant.machines.iter().map(idle).collect();
    for hold in (0..plant.jobs.len()).filter_map(|job| plant.hold(job)).filter(|one| !one.has_left)
    {
        let stations = &mut free[hold.machine];
        stations[0] = stations[0].max(plant.jobs[hold.job as usize].release);
        stations.sort_unstable();
    }
    free
}

/// The job's visits that have not begun.
pub fn ahead(plant: &Plant, job: usize) -> &[Visit] {
    let route = plant.route(job);
    &route[route.partition_point(|visit| plant.is_past(job, visit.stage))..]
}

/// When the job is ready for the first of those.
pub fn ready(plant: &Plant, job: usize) -> Tick {
    let last = plant.route(job).iter().rfind(|visit| plant.is_past(job, visit.stage));
    plant.jobs[job].release + last.map_or(0, |visit| visit.min_wait)
}

pub struct Lone {
    pub free: Free,
    /// By job and stage: the earliest start on the clock, or `FAR` if it has none to come.
    pub starts: Vec<Tick>,
    /// By job and stage: the least time from the finish to the job's end, in measured time.
    pub tails: Vec<Tick>,
    /// By job, on the clock.
    pub leaves: Vec<Tick>,
    pub charges: Vec<Charge>,
}

/// A job's part of the objective. The parts of an order that counts once add up to no more than
/// its charge.
#[derive(Clone, Copy)]
pub struct Charge {
    pub weight: f64,
    /// In measured time.
    pub from: Tick,
    /// No more ticks than these are charged, and no fewer.
    pub most: Tick,
    least: Tick,
}

impl Charge {
    /// This much, for leaving after that moment.
    pub fn once(weight: f64, from: Tick) -> Self {
        Self { weight, from, most: 1, least: 0 }
    }

    /// For a job that leaves at this measured time or later.
    #[inline(always)]
    pub fn at(&self, end: Tick) -> f64 {
        self.weight * (end - self.from).max(self.least).min(self.most) as f64
    }

    pub fn alone(&self) -> f64 {
        self.at(0)
    }

    pub fn is_possible(&self) -> bool {
        self.weight > 0.0 && self.from < FAR
    }
}

/// Past the horizon nothing is known, so no time counts there.
#[inline(always)]
pub fn counted(plant: &Plant, moment: Tick) -> Tick {
    plant.measured(moment.min(plant.horizon))
}

impl Lone {
    pub fn new(plant: &Plant, free: Free) -> Self {
        let (jobs, stages) = (plant.jobs.len(), plant.stages);
        let mut lone = Self {
            free,
            starts: vec![FAR; jobs * stages],
            tails: vec![FAR; jobs * stages],
            leaves: vec![FAR; jobs],
            charges: Vec::new(),
        };
        let detours = changeovers::detours(plant);
        let counts_orders = plant.objective == Objective::LateOrders;
        for (job, facts) in plant.jobs.iter().enumerate() {
            for &line in &facts.lines {
                lone.pass(plant, job, line as usize, &detours);
            }
            let sharing = if counts_orders || plant.together { facts.pieces } else { 1 };
            lone.charges.push(Charge {
                weight: facts.weight as f64 / f64::from(sharing),
                from: facts.charged_from,
                most: if counts_orders { 1 } else { FAR },
                least: (counted(plant, lone.leaves[job]) - facts.charged_from).max(0),
            });
        }
        lone
    }

    fn pass(&mut self, plant: &Plant, job: usize, line: usize, detours: &[Tick]) {
        let (facts, route) = (&plant.jobs[job], plant.route(job));
        let is_limited = plant.horizon < FAR / 8 && route.iter().any(|visit| visit.max_wait < FAR);
        let mut alone = is_limited.then(|| Alone::new(plant, job, line));
        let mut ready = ready(plant, job);
        for (at, visit) in route.iter().enumerate().skip(route.len() - ahead(plant, job).len()) {
            // Past the horizon, nothing is known.
            let earliest = alone.as_mut().map(|alone| alone.earliest(at, ready));
            ready = earliest.filter(|&start| start < FAR).unwrap_or(ready).max(visit.earliest);
            let (mut start, mut finish) = (FAR, FAR);
            for (index, time) in plant.options(job, line, visit.stage) {
                let (machine, free) = (&plant.machines[index], self.free[index][0]);
                let direct =
                    if time > 0 { machine.changeover(machine.set_up_for, facts.family) } else { 0 };
                let set_up = machine.changed_over(free, direct).min(free + detours[index]);
                let run = machine.run(ready.max(set_up), time);
                (start, finish) = (start.min(run.0), finish.min(run.1));
            }
            let earliest = &mut self.starts[job * plant.stages + visit.stage];
            *earliest = start.min(plant.horizon).min(*earliest);
            ready = finish + visit.min_wait;
        }
        self.leaves[job] = self.leaves[job].min(ready.min(plant.horizon));
        let mut tail = 0;
        for visit in route.iter().rev() {
            // A wait may fall in time that doesn't count.
            tail += if plant.measure.is_none() { visit.min_wait } else { 0 };
            let least = &mut self.tails[job * plant.stages + visit.stage];
            *least = tail.min(*least);
            tail += plant.options(job, line, visit.stage).map(|(_, time)| time).min().unwrap_or(0);
        }
    }
}
