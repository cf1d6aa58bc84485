//! Bounds for every line and objective, from each job alone and from each resource alone.
//!
//! A job's *load* on a resource is its time there plus the least changeover to it. The job that a
//! resource finishes after some others leaves no sooner than all their loads, shared among its
//! places, after the earliest start of any of them; and then needs its time on the later resources.

use std::cmp::Reverse;

use crate::line::{Family, Instance, Job, NO_FAMILY, Time, Timetable};

/// A time that may lie before zero, as a changeover that a first job doesn't need would begin.
type Signed = i64;

/// One job at one resource.
#[derive(Clone, Copy, Default)]
struct Visit {
    changeover: Time,
    load: Time,
    /// The job's time on the later resources.
    rest: Time,
}

/// The jobs in the rankings that one resource's bounds need.
struct Rankings {
    resource: usize,
    latest_release_first: Vec<Job>,
    longest_rest_first: Vec<Job>,
    /// Smith's rule.
    least_load_for_weight_first: Vec<Job>,
    /// These two have only the jobs with a weight.
    least_load_first: Vec<Job>,
    first_due_first: Vec<Job>,
}

pub struct ResourceBounds<'a> {
    instance: &'a Instance,
    visits: Vec<Visit>,
    rankings: Vec<Rankings>,
    /// For the jobs that are left: when each one's load could begin on each resource, and its end.
    is_left: Vec<bool>,
    starts: Vec<Signed>,
    ends: Vec<Time>,
}

impl<'a> ResourceBounds<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        let (jobs, machines) = (instance.all_jobs(), instance.machines());
        let mut visits = vec![Visit::default(); instance.times().len()];
        let changeovers = least_changeovers(instance);
        for (&job, row) in jobs.iter().zip(visits.chunks_mut(machines)) {
            let mut rest = 0;
            for (resource, &time) in instance.job(job).iter().enumerate().rev() {
                let changeover = changeovers[job as usize * machines + resource];
                row[resource] = Visit { changeover, load: time + changeover, rest };
                rest += time;
            }
        }
        let weighty: Vec<_> =
            jobs.iter().copied().filter(|&job| instance.terms(job).weight > 0).collect();
        let rankings = |resource: usize| {
            let visit = |job: Job| visits[job as usize * machines + resource];
            let mut smith = weighty.clone();
            let product = |a, b| u128::from(visit(a).load) * u128::from(instance.terms(b).weight);
            smith.sort_unstable_by(|&a, &b| product(a, b).cmp(&product(b, a)).then(a.cmp(&b)));
            Rankings {
                resource,
                latest_release_first: sorted(&jobs, |job| {
                    Reverse(
                        instance.terms(job).release + instance.total(job)
                            - visit(job).rest
                            - instance.job(job)[resource],
                    )
                }),
                longest_rest_first: sorted(&jobs, |job| Reverse(visit(job).rest)),
                least_load_for_weight_first: smith,
                least_load_first: sorted(&weighty, |job| visit(job).load),
                first_due_first: sorted(&weighty, |job| {
                    i128::from(instance.terms(job).due) - i128::from(visit(job).rest)
                }),
            }
        };
        let loads = instance.loads();
        Self {
            instance,
            rankings: (0..machines)
                .filter(|&resource| loads[resource] > 0.0)
                .map(rankings)
                .collect(),
            is_left: vec![false; jobs.len()],
            starts: vec![0; visits.len()],
            ends: vec![0; jobs.len()],
            visits,
        }
    }

    /// Bounds on the sum and on the makespan, whatever the sequence of `left` after the timetable.
    pub fn after(&mut self, timetable: &Timetable, left: &[Job]) -> (u64, Time) {
        self.place_each_next(timetable, left);
        let alone = |&job: &Job| self.instance.terms(job).charge(self.ends[job as usize]);
        let each_alone: u64 = left.iter().map(alone).sum();
        let mut makespan = left.iter().map(|&job| self.ends[job as usize]).max().unwrap_or(0);
        let mut sum = each_alone;
        for rankings in &self.rankings {
            for ranking in [&rankings.latest_release_first, &rankings.longest_rest_first] {
                makespan = makespan.max(self.makespan(rankings.resource, ranking));
            }
            if self.instance.objective().is_sum() {
                sum = sum.max(self.late_jobs(rankings)).max(self.by_rank(rankings));
            }
        }
        // Some job is the last.
        let as_last = |job: &Job| self.instance.terms(*job).charge(makespan) - alone(job);
        sum = sum.max(each_alone + left.iter().map(as_last).min().unwrap_or(0));
        (timetable.sum() + sum, makespan)
    }

    /// No job is sooner anywhere than if it came next, with its least changeovers.
    fn place_each_next(&mut self, timetable: &Timetable, left: &[Job]) {
        let (instance, machines) = (self.instance, self.instance.machines());
        let (last, set_ups) = (timetable.leaves(1), timetable.set_ups());
        self.is_left.fill(false);
        for &job in left {
            let (row, mut clock) = (job as usize * machines, instance.terms(job).release);
            for (index, (resource, time)) in
                instance.resources().iter().zip(instance.job(job)).enumerate()
            {
                let changeover = self.visits[row + index].changeover;
                let needed = if set_ups[index] == NO_FAMILY { 0 } else { changeover };
                clock = clock.max(timetable.leaves(resource.places)[index] + needed);
                self.starts[row + index] = clock as Signed - changeover as Signed;
                clock = (clock + time).max(last[index]);
            }
            (self.is_left[job as usize], self.ends[job as usize]) = (true, clock);
        }
    }

    /// The jobs of `ranking` that are left, each with its start and its visit.
    fn visiting(
        &self,
        resource: usize,
        ranking: &[Job],
    ) -> impl Iterator<Item = (Job, Signed, Visit)> {
        ranking.iter().filter(|&&job| self.is_left[job as usize]).map(move |&job| {
            let cell = job as usize * self.instance.machines() + resource;
            (job, self.starts[cell], self.visits[cell])
        })
    }

    /// When a resource is through with this load.
    fn through(&self, resource: usize, start: Signed, load: Time) -> Signed {
        match self.instance.resources()[resource].places {
            1 => start + load as Signed,
            places => start + load.div_ceil(places as Time) as Signed,
        }
    }

    /// The best bound from any first jobs of `ranking`.
    fn makespan(&self, resource: usize, ranking: &[Job]) -> Time {
        let (mut first, mut load, mut rest, mut bound) = (Signed::MAX, 0, Time::MAX, 0);
        for (_, start, visit) in self.visiting(resource, ranking) {
            (first, load, rest) = (first.min(start), load + visit.load, rest.min(visit.rest));
            bound = bound.max(self.through(resource, first, load) + rest as Signed);
        }
        bound as Time
    }

    /// Jobs that are late for sure cost in proportion to their ends, so Smith's rule is their best.
    fn late_jobs(&self, rankings: &Rankings) -> u64 {
        let places = self.instance.resources()[rankings.resource].places as i128;
        let (mut first, mut load, mut weight) = (Signed::MAX, 0, 0);
        let (mut loads, mut others) = (0, 0);
        for (job, start, visit) in
            self.visiting(rankings.resource, &rankings.least_load_for_weight_first)
        {
            let terms = self.instance.terms(job);
            if self.ends[job as usize] >= terms.due {
                (first, load) = (first.min(start), load + visit.load);
                weight += i128::from(terms.weight);
                loads += i128::from(terms.weight) * i128::from(load);
                others +=
                    i128::from(terms.weight) * (i128::from(visit.rest) - i128::from(terms.due));
            }
        }
        let shared = if places == 1 { loads } else { loads / places };
        (weight * i128::from(first) + shared + others).max(0) as u64
    }

    /// The earliest ends go best with the earliest due dates. Weight above the least counts alone.
    fn by_rank(&self, rankings: &Rankings) -> u64 {
        let (resource, terms) = (rankings.resource, |job| self.instance.terms(job));
        let (mut first, mut least) = (Signed::MAX, u64::MAX);
        for (job, start, _) in self.visiting(resource, &rankings.least_load_first) {
            (first, least) = (first.min(start), least.min(terms(job).weight));
        }
        let (mut load, mut sum) = (0, 0);
        let by_due = self.visiting(resource, &rankings.first_due_first);
        for ((_, _, shortest), (job, _, visit)) in
            self.visiting(resource, &rankings.least_load_first).zip(by_due)
        {
            load += shortest.load;
            let end = (self.through(resource, first, load) + visit.rest as Signed).max(0) as Time;
            sum += least * end.saturating_sub(terms(job).due);
            sum += (terms(job).weight - least)
                * self.ends[job as usize].saturating_sub(terms(job).due);
        }
        sum
    }
}

fn sorted<K: Ord>(jobs: &[Job], key: impl Fn(Job) -> K) -> Vec<Job> {
    let mut ranking = jobs.to_vec();
    ranking.sort_by_cached_key(|&job| key(job));
    ranking
}

/// For each job and resource, the least changeover from another job that works there, or from the
/// start.
fn least_changeovers(instance: &Instance) -> Vec<Time> {
    let machines = instance.machines();
    let mut least = vec![0; instance.times().len()];
    if !instance.has_changeovers() {
        return least;
    }
    let family = |job: Job| instance.terms(job).family;
    let by_family = sorted(&instance.all_jobs(), family);
    // Each family, and how many of its jobs work on each resource.
    let count = |jobs: &[Job]| -> (Family, Vec<usize>) {
        let working =
            |resource| jobs.iter().filter(|&&job| instance.job(job)[resource] > 0).count();
        (family(jobs[0]), (0..machines).map(working).collect())
    };
    let groups = || by_family.chunk_by(|&a, &b| family(a) == family(b));
    let families: Vec<_> = groups().map(count).collect();
    for jobs in groups() {
        let to = family(jobs[0]);
        let from_start = |(resource, &from): (usize, &Family)| match from {
            NO_FAMILY => Time::MAX,
            from => instance.changeover(resource, from, to),
        };
        let mut row: Vec<_> =
            instance.before().set_ups.iter().enumerate().map(from_start).collect();
        for (from, working) in &families {
            for resource in
                (0..machines).filter(|&resource| working[resource] > usize::from(*from == to))
            {
                row[resource] = row[resource].min(instance.changeover(resource, *from, to));
            }
        }
        for &job in jobs {
            for (resource, &time) in instance.job(job).iter().enumerate() {
                if time > 0 && row[resource] < Time::MAX {
                    least[job as usize * machines + resource] = row[resource];
                }
            }
        }
    }
    least
}
