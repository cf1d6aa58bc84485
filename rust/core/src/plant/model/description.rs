//! A plant as it is given, and its checks.

use std::sync::Arc;

use super::{Buffer, FAR, Family, Hours, JobFacts, Machine, NEVER, Objective, Plant, Tick, UNABLE};
use super::{Running, Situation, Visit, Work};
use crate::Job;
use crate::runtime::error::{Error, require};

/// A job as it is given.
#[derive(Clone, Debug)]
pub struct Piece {
    pub family: Family,
    pub release: Tick,
    /// In measured time, as it may lie past the horizon.
    pub due: Option<Tick>,
    pub deadline: Option<Tick>,
    pub weight: u64,
    /// It is below the number of jobs.
    pub order: u32,
}

#[derive(Clone, Debug)]
pub struct Description {
    /// Sorted by line, and then by stage.
    pub machines: Vec<Machine>,
    pub jobs: Vec<Piece>,
    /// By job and machine. It may be `UNABLE`.
    pub times: Vec<Tick>,
    pub overtaking: bool,
    pub together: bool,
    /// After each stage but the last. With `None`, it is unlimited.
    pub buffers: Vec<Option<usize>>,
    /// By job and stage, or empty.
    pub min_wait: Vec<Tick>,
    /// By job and stage, or empty. `FAR` is no limit.
    pub max_wait: Vec<Tick>,
    pub objective: Objective,
    pub measure: Option<Arc<Hours>>,
    pub horizon: Tick,
    pub running: Option<Situation>,
}

impl Description {
    pub fn plant(mut self) -> Result<Plant, Error> {
        let stages = self.buffers.len() + 1;
        let lines = self.machines.last().map_or(0, |machine| machine.line + 1);
        self.check(stages, lines)?;
        for machine in &mut self.machines {
            machine.hours.take_if(|hours| hours.is_always_open());
            machine.up.take_if(|_| machine.work != Work::Unattended);
        }
        let place = |machine: &Machine| machine.line * stages + machine.stage;
        let first_of = |at| self.machines.partition_point(|machine| place(machine) < at);
        let buffer = |&places: &Option<usize>| match places {
            Some(0) => Buffer::Blocking,
            Some(places) if places < self.jobs.len() => Buffer::Places(places),
            _ => Buffer::Unlimited,
        };
        let mut by_order: Vec<Job> = (0..self.jobs.len() as Job).collect();
        by_order.sort_by_key(|&job| self.jobs[job as usize].order);
        let mut plant = Plant {
            first_machines: (0..=lines * stages).map(first_of).collect(),
            buffers: self.buffers.iter().chain([&None]).map(buffer).collect(),
            forbids: self.forbids(),
            machines: std::mem::take(&mut self.machines),
            times: std::mem::take(&mut self.times),
            measure: self.measure.take(),
            overtaking: self.overtaking,
            together: self.together,
            objective: self.objective,
            horizon: self.horizon.min(FAR / 8),
            jobs: Vec::new(),
            visits: Vec::new(),
            pools: Vec::new(),
            running: None,
            stages,
            lines,
            by_order,
        };
        self.add_jobs(&mut plant)?;
        if let Some(situation) = self.running {
            add_situation(&mut plant, situation)?;
        }
        plant.pools = (0..stages).map(|stage| is_pool(&plant, stage)).collect();
        Ok(plant)
    }

    fn check(&self, stages: usize, lines: usize) -> Result<(), Error> {
        let (jobs, machines) = (self.jobs.len(), &self.machines);
        let has_shape = jobs > 0
            && self.times.len() == jobs * machines.len()
            && [&self.min_wait, &self.max_wait]
                .iter()
                .all(|w| [0, jobs * stages].contains(&w.len()))
            && self.jobs.iter().all(|job| (job.order as usize) < jobs);
        require(has_shape, || "the plant's tables don't match its jobs".into())?;
        let mut places: Vec<_> = machines.iter().map(|one| (one.line, one.stage)).collect();
        if self.overtaking {
            places.dedup();
        }
        let expected = (0..lines).flat_map(|line| (0..stages).map(move |stage| (line, stage)));
        let holds_one = |one: &Machine| one.stations == 1 || one.stations > 1 && !self.overtaking;
        let is_laid_out =
            lines > 0 && places.into_iter().eq(expected) && machines.iter().all(holds_one);
        require(is_laid_out, || "the plant's machines don't match its stages".into())?;
        let least = Tick::from(self.overtaking && self.running.is_none());
        let is_time = |&time: &Tick| time == UNABLE || (least..FAR / 8).contains(&time);
        require(self.times.iter().all(is_time), || "a time is out of range".into())?;
        let groups = self.jobs.iter().map(|job| job.family.group as usize + 1).max();
        let mut tables = machines.iter().filter_map(|machine| machine.changeovers.as_ref());
        let is_covered = tables.all(|table| Some(table.groups()) >= groups);
        require(is_covered, || "a table of changeovers lacks a family".into())
    }

    fn forbids(&self) -> bool {
        self.machines.iter().filter_map(|one| Some((one, one.changeovers.as_ref()?))).any(
            |(machine, table)| {
                let groups = 0..table.groups() as u32;
                groups.clone().any(|a| groups.clone().any(|b| table.between(a, b) == NEVER))
                    || self.jobs.iter().any(|j| machine.changeover(j.family, j.family) == NEVER)
            },
        )
    }

    fn add_jobs(&self, plant: &mut Plant) -> Result<(), Error> {
        let mut pieces = vec![0; self.jobs.len()];
        self.jobs.iter().for_each(|job| pieces[job.order as usize] += 1);
        let mut route = Vec::new();
        for (index, job) in self.jobs.iter().enumerate() {
            let works = |line, stage| plant.options(index, line, stage).next().is_some();
            route.clear();
            route.extend((0..plant.stages).filter(|&stage| {
                !plant.overtaking || (0..plant.lines).any(|line| works(line, stage))
            }));
            let takes = |&line: &u32| route.iter().all(|&stage| works(line as usize, stage));
            let lines: Vec<u32> = (0..plant.lines as u32).filter(takes).collect();
            require(!route.is_empty() && !lines.is_empty(), || {
                format!("job {index} has no route")
            })?;
            let first = plant.visits.len();
            plant.visits.extend(route.iter().map(|&stage| {
                let cell = index * plant.stages + stage;
                let min_wait = self.min_wait.get(cell).map_or(0, |&wait| wait.max(0));
                let max_wait = self.max_wait.get(cell).copied().unwrap_or(FAR);
                Visit { stage, min_wait, max_wait, earliest: 0 }
            }));
            let last = plant.visits.len() - 1;
            (plant.visits[last].min_wait, plant.visits[last].max_wait) = (0, FAR);
            let release = job.release.max(0);
            plant.jobs.push(JobFacts {
                family: job.family,
                release,
                deadline: job.deadline.unwrap_or(FAR),
                charged_from: match self.objective {
                    Objective::Makespan => FAR,
                    Objective::Flowtime => plant.measured(release),
                    Objective::Tardiness | Objective::LateOrders => job.due.unwrap_or(FAR),
                },
                weight: job.weight,
                order: job.order,
                pieces: pieces[job.order as usize],
                lines,
                route: first..last + 1,
            });
        }
        Ok(())
    }
}

fn add_situation(plant: &mut Plant, situation: Situation) -> Result<(), Error> {
    let running = Running::new(plant, situation)?;
    for (job, &charged_from) in plant.jobs.iter_mut().zip(&running.given.charged_from) {
        job.charged_from = charged_from;
    }
    for &(job, stage, start) in &running.given.starts {
        let visits = &mut plant.visits[plant.jobs[job as usize].route.clone()];
        for visit in visits.iter_mut().filter(|visit| visit.stage == stage) {
            visit.earliest = visit.earliest.max(start);
        }
    }
    plant.running = Some(running);
    Ok(())
}

fn is_pool(plant: &Plant, stage: usize) -> bool {
    (0..plant.lines).all(|line| {
        let machines = plant.machines_at(line, stage);
        let first = &plant.machines[machines.start];
        let same_times = |job| plant.times(job)[machines.clone()].windows(2).all(|t| t[0] == t[1]);
        machines.len() == 1
            || first.changeovers.is_none()
                && !plant.together
                && plant.machines[machines.clone()].iter().all(|machine| machine == first)
                && (0..plant.jobs.len()).all(|job| same_times(job) || plant.is_past(job, stage))
    })
}
