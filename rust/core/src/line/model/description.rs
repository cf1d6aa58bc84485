//! A line as its user gives it, and how that becomes an instance.

use super::changeovers::{Changeovers, Family, NO_FAMILY};
use super::instance::{Head, Instance, Resource, Tail, Terms};
use super::{Job, Objective, Time};
use crate::runtime::error::{Error, require};

/// Up to here every makespan is exact in a 64-bit float, and far from overflow in any sum.
const MAX_HORIZON: Time = 1 << 53;
/// The horizon times the sum of the weights.
const MAX_VALUE: u128 = 1 << 62;
pub const NEVER_DUE: Time = Time::MAX;

/// A list that is left empty takes its default.
#[derive(Clone, Debug, Default)]
pub struct Description {
    pub machines: usize,
    /// One row for each job.
    pub times: Vec<Time>,
    /// The places after each machine but the last. As many as there are jobs set no limit.
    pub buffers: Vec<usize>,
    pub stations: Vec<usize>,
    /// Each job's row and column in the changeovers.
    pub families: Vec<Family>,
    /// A square table for each machine, with a row for each family that it may change from.
    pub changeovers: Vec<Time>,
    /// For each machine, a family or `NO_FAMILY`.
    pub set_up_for: Vec<Family>,
    pub release: Vec<Time>,
    /// For each job, a time or `NEVER_DUE`.
    pub due: Vec<Time>,
    pub weights: Vec<u64>,
    pub objective: Objective,
}

impl Description {
    pub fn instance(&self) -> Result<Instance, Error> {
        let (jobs, families) = self.checked_counts()?;
        let (resources, machines): (Vec<_>, Vec<_>) = self.resources(jobs).into_iter().unzip();

        let row = |job: usize| {
            let time = move |machine: usize| self.times[job * self.machines + machine];
            machines.iter().map(move |machine| machine.map_or(0, time))
        };
        let table = |machine: &Option<usize>| {
            Some(&self.changeovers[(*machine)? * families * families..][..families * families])
        };
        let changeovers =
            Changeovers::new(families, &machines.iter().map(table).collect::<Vec<_>>());
        let changes_at =
            |resource| changeovers.as_ref().is_some_and(|table| table.apply_at(resource));
        for (resource, machine) in machines.iter().enumerate() {
            require(resources[resource].places == 1 || !changes_at(resource), || {
                format!("machine {} has changeovers and several stations", machine.unwrap_or(0))
            })?;
        }

        let depth = resources.iter().map(|resource| resource.places).max().unwrap_or(1);
        let set_up = |(resource, machine): (usize, &Option<usize>)| {
            let family = machine.and_then(|machine| self.set_up_for.get(machine));
            family.filter(|_| changes_at(resource)).map_or(NO_FAMILY, |&family| family)
        };
        let head = Head {
            leaves: vec![0; depth * resources.len()],
            set_ups: machines.iter().enumerate().map(set_up).collect(),
        };
        let tail = Tail::none(depth, resources.len());
        let terms = (0..jobs).map(|job| self.terms(job, changeovers.is_some())).collect();
        let times = (0..jobs).flat_map(row).collect();
        let instance =
            Instance::on_line(resources, changeovers, self.objective, times, terms, head, tail);

        require(instance.horizon() <= MAX_HORIZON, || {
            format!("the times are too large: a makespan could pass {MAX_HORIZON}")
        })?;
        let weight: u128 = (0..jobs).map(|job| u128::from(instance.terms(job as Job).weight)).sum();
        require(weight.saturating_mul(instance.horizon().max(1).into()) <= MAX_VALUE, || {
            format!("the times and weights are too large: their sum could pass {MAX_VALUE}")
        })?;
        Ok(instance)
    }

    /// Where each machine is among the resources of `instance`, which must have succeeded.
    pub fn resources_of_machines(&self) -> Vec<usize> {
        let resources = self.resources(self.times.len() / self.machines).into_iter().enumerate();
        resources.filter_map(|(index, (_, machine))| machine.map(|_| index)).collect()
    }

    /// The numbers of jobs and of families.
    fn checked_counts(&self) -> Result<(usize, usize), Error> {
        let Self { machines, times, .. } = self;
        require(
            *machines > 0 && !times.is_empty() && times.len().is_multiple_of(*machines),
            || "an instance needs at least one job, and a time for it on every machine".into(),
        )?;
        require(times.len() <= Job::MAX as usize, || "too many jobs".into())?;
        let (jobs, families) =
            (times.len() / machines, (self.changeovers.len() / machines).isqrt());
        for (name, given, wanted) in [
            ("buffers", self.buffers.len(), machines - 1),
            ("stations", self.stations.len(), *machines),
            ("families", self.families.len(), jobs),
            ("changeovers", self.changeovers.len(), machines * families * families),
            ("set_up_for", self.set_up_for.len(), *machines),
            ("release", self.release.len(), jobs),
            ("due", self.due.len(), jobs),
            ("weights", self.weights.len(), jobs),
        ] {
            require(given == 0 || given == wanted, || {
                format!("{name} must have {wanted} values, but has {given}")
            })?;
        }
        require(!self.stations.contains(&0), || "a machine needs at least one station".into())?;
        let mut named =
            self.families.iter().chain(self.set_up_for.iter().filter(|&&f| f != NO_FAMILY));
        let all_known = !self.families.is_empty() && named.all(|&f| (f as usize) < families);
        require(families == 0 || all_known, || {
            format!("the changeovers need each job's family, from 0 to {}", families - 1)
        })?;
        Ok((jobs, families))
    }

    /// Each resource, with its machine if it is one.
    fn resources(&self, jobs: usize) -> Vec<(Resource, Option<usize>)> {
        let stations =
            |machine| self.stations.get(machine).map_or(1, |&count: &usize| count.min(jobs));
        let mut resources = Vec::new();
        if stations(0) > 1 && self.release.iter().any(|&release| release > 0) {
            // A gate, or a job could enter while an earlier one still waits for its release.
            resources.push((Resource { places: 1, blocks: true }, None));
        }
        for machine in 0..self.machines {
            let buffer = self.buffers.get(machine).copied().unwrap_or(0);
            let blocks = machine + 1 < self.machines && buffer < jobs;
            resources.push((Resource { places: stations(machine), blocks }, Some(machine)));
            if blocks && buffer > 0 {
                resources.push((Resource { places: buffer, blocks }, None));
            }
        }
        resources
    }

    /// What has no effect is left out, so that jobs which differ only in that count as twins.
    fn terms(&self, job: usize, has_changeovers: bool) -> Terms {
        let release = self.release.get(job).copied().unwrap_or(0);
        let (due, weight) = match (self.objective, self.due.get(job)) {
            (Objective::Flowtime, _) => (release, self.weights.get(job).copied().unwrap_or(1)),
            (Objective::Tardiness, Some(&due)) if due != NEVER_DUE => {
                (due, self.weights.get(job).copied().unwrap_or(1))
            }
            _ => (NEVER_DUE, 0),
        };
        Terms { family: if has_changeovers { self.families[job] } else { 0 }, release, due, weight }
    }
}
