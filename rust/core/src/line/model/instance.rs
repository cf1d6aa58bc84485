//! The problem: a line of resources, its jobs, and the state of the line before and after them.

use std::cell::Cell;

use super::changeovers::{Changeovers, Family, NO_FAMILY};
use super::recurrence::{WAVE, advance, join, retreat, wave};
use super::{Cost, Description, Job, NEVER_DUE, Objective, Time, Timetable};
use crate::runtime::budget::Ranked;
use crate::runtime::error::{Error, require};

/// A machine, or a limited buffer, which is the same as a machine with times of zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Resource {
    /// How many jobs it holds at once.
    pub places: usize,
    /// Whether a finished job stays until the next resource takes it. Not so on the last resource,
    /// nor before an unlimited buffer.
    pub blocks: bool,
}

/// What a job brings besides its times. Its flow time is its tardiness with the release as due date.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Terms {
    pub family: Family,
    pub release: Time,
    pub due: Time,
    pub weight: u64,
}

impl Terms {
    /// What the job adds to a sum if it ends then.
    #[inline]
    pub fn charge(&self, end: Time) -> u64 {
        self.weight * end.saturating_sub(self.due)
    }
}

/// The state in which some jobs leave the line.
#[derive(Clone, Debug)]
pub struct Head {
    /// When they leave each resource: a row for each of as many last jobs as any resource holds.
    pub leaves: Vec<Time>,
    pub set_ups: Vec<Family>,
}

/// What stands for the jobs that follow. It is exact for the makespan, unless one of them skips a
/// resource with changeovers; for a sum it is an estimate.
#[derive(Clone, Debug)]
pub struct Tail {
    /// The least time from their entering each resource to the end, with rows as in a head.
    pub remaining: Vec<Time>,
    /// The family of the first job that each resource works on.
    pub set_ups: Vec<Family>,
    /// Their releases allow no earlier end.
    pub earliest_end: Time,
    /// What each tick of the makespan adds to a sum.
    pub weight: u64,
}

impl Tail {
    pub fn none(depth: usize, resources: usize) -> Self {
        let (remaining, set_ups) = (vec![0; depth * resources], vec![NO_FAMILY; resources]);
        Self { remaining, set_ups, earliest_end: 0, weight: 0 }
    }
}

/// Jobs to put in sequence. They may be a window of a longer sequence: a head and a tail then stand
/// for the jobs before and after it. Its *machines* are the resources.
#[derive(Clone, Debug)]
pub struct Instance {
    resources: Vec<Resource>,
    changeovers: Option<Changeovers>,
    objective: Objective,
    /// One row for each job.
    times: Vec<Time>,
    terms: Vec<Terms>,
    before: Head,
    after: Tail,
    horizon: Time,
    is_plain: bool,
}

impl Instance {
    /// A plain line. `times` holds one row of `machines` times for each job.
    pub fn new(times: Vec<Time>, machines: usize) -> Result<Self, Error> {
        Description { machines, times, ..Description::default() }.instance()
    }

    pub(super) fn on_line(
        resources: Vec<Resource>,
        changeovers: Option<Changeovers>,
        objective: Objective,
        times: Vec<Time>,
        terms: Vec<Terms>,
        before: Head,
        after: Tail,
    ) -> Self {
        // A path through the recurrence meets each anti-diagonal of the job-by-resource grid at
        // most once, so it adds up at most jobs + resources - 1 different cells.
        let cells = (terms.len() + resources.len() - 1).min(times.len());
        let mut largest = times.clone();
        if cells < largest.len() {
            largest.select_nth_unstable_by(cells, |a, b| b.cmp(a));
        }
        let last_release = terms.iter().map(|terms| terms.release).max().unwrap_or(0);
        let start = before.leaves[before.leaves.len() - 1].max(last_release);
        let changing = changeovers.as_ref().map_or(0, Changeovers::longest);
        let ends = [start, changing.saturating_mul(terms.len() as Time + 1), after.remaining[0]];
        let longest =
            largest[..cells].iter().chain(&ends).fold(0, |sum, &time| time.saturating_add(sum));
        let horizon = longest.max(after.earliest_end);
        let mut instance = Self {
            resources,
            changeovers,
            objective,
            times,
            terms,
            before,
            after,
            horizon,
            is_plain: false,
        };
        instance.is_plain = instance.is_blocking()
            && instance.changeovers.is_none()
            && !objective.is_sum()
            && last_release == 0
            && instance.after.earliest_end == 0;
        instance
    }

    /// Other jobs on the same line.
    pub(super) fn with_jobs(
        &self,
        times: Vec<Time>,
        terms: Vec<Terms>,
        before: Head,
        after: Tail,
    ) -> Self {
        let (resources, changeovers) = (self.resources.clone(), self.changeovers.clone());
        Self::on_line(resources, changeovers, self.objective, times, terms, before, after)
    }

    /// Whether it is the paper's problem: the makespan of a line with no other feature.
    pub fn is_plain(&self) -> bool {
        self.is_plain
    }

    /// Whether every resource holds one job, until the next takes it.
    pub fn is_blocking(&self) -> bool {
        self.depth() == 1
            && self.resources[..self.machines() - 1].iter().all(|resource| resource.blocks)
    }

    /// Whether every resource holds one job, and has an unlimited buffer after it.
    pub fn is_open(&self) -> bool {
        self.resources.iter().all(|resource| resource.places == 1 && !resource.blocks)
    }

    /// Whether some job passes a resource with changeovers without using it.
    pub fn has_skips(&self) -> bool {
        let skips = |row: &[Time]| {
            (0..row.len()).any(|resource| row[resource] == 0 && self.changes_at(resource))
        };
        self.changeovers.is_some() && self.times.chunks(self.machines()).any(skips)
    }

    pub fn has_releases(&self) -> bool {
        self.after.earliest_end > 0 || self.terms.iter().any(|terms| terms.release > 0)
    }

    pub fn has_changeovers(&self) -> bool {
        self.changeovers.is_some()
    }

    pub fn changes_at(&self, resource: usize) -> bool {
        self.changeovers.as_ref().is_some_and(|table| table.apply_at(resource))
    }

    #[inline]
    pub fn changeover(&self, resource: usize, from: Family, to: Family) -> Time {
        self.changeovers.as_ref().map_or(0, |table| table.time(resource, from, to))
    }

    pub fn longest_changeover(&self) -> Time {
        self.changeovers.as_ref().map_or(0, Changeovers::longest)
    }

    /// How many the changeovers know.
    pub fn families(&self) -> usize {
        self.changeovers.as_ref().map_or(0, Changeovers::families)
    }

    pub fn objective(&self) -> Objective {
        self.objective
    }

    pub fn jobs(&self) -> usize {
        self.terms.len()
    }

    pub fn machines(&self) -> usize {
        self.resources.len()
    }

    pub fn resources(&self) -> &[Resource] {
        &self.resources
    }

    /// How many jobs the resources hold.
    pub fn places(&self) -> usize {
        self.resources.iter().map(|resource| resource.places).sum()
    }

    /// The most jobs that any resource holds.
    pub fn depth(&self) -> usize {
        self.before.leaves.len() / self.machines()
    }

    pub fn times(&self) -> &[Time] {
        &self.times
    }

    pub fn job(&self, job: Job) -> &[Time] {
        &self.times[job as usize * self.machines()..][..self.machines()]
    }

    pub fn terms(&self, job: Job) -> &Terms {
        &self.terms[job as usize]
    }

    pub fn total(&self, job: Job) -> Time {
        self.job(job).iter().sum()
    }

    pub fn before(&self) -> &Head {
        &self.before
    }

    pub fn after(&self) -> &Tail {
        &self.after
    }

    /// When the job before the first leaves each machine.
    pub fn ready(&self) -> &[Time] {
        &self.before.leaves[self.before.leaves.len() - self.machines()..]
    }

    /// The least time from each machine's being free for the job after the last to the end.
    pub fn drain(&self) -> &[Time] {
        &self.after.remaining[..self.machines()]
    }

    /// No sequence of the jobs, or of some of them, takes longer than this.
    pub fn horizon(&self) -> Time {
        self.horizon
    }

    pub fn all_jobs(&self) -> Vec<Job> {
        (0..self.jobs() as Job).collect()
    }

    /// When the last of `sequence` leaves each machine of a plain line.
    pub fn head(&self, sequence: &[Job]) -> Vec<Time> {
        let mut head = self.ready().to_vec();
        let (waves, rest) =
            if head.len() < WAVE { (&[][..], sequence) } else { sequence.as_chunks::<WAVE>() };
        let cells = Cell::from_mut(&mut head[..]).as_slice_of_cells();
        for jobs in waves {
            let leave = |job, machine: usize, time| {
                if job == WAVE - 1 {
                    cells[machine].set(time);
                }
            };
            wave(jobs.map(|job| self.job(job)), |machine| cells[machine].get(), leave);
        }
        for &job in rest {
            advance(&mut head, self.job(job));
        }
        head
    }

    /// The least time from each machine of a plain line's being free for `sequence` to the end.
    pub fn tail(&self, sequence: &[Job]) -> Vec<Time> {
        let mut tail = self.drain().to_vec();
        for &job in sequence.iter().rev() {
            retreat(&mut tail, self.job(job));
        }
        tail
    }

    /// The sequence may leave jobs out.
    pub fn cost(&self, sequence: &[Job]) -> Cost {
        if self.is_plain {
            Cost::of_makespan(join(&self.head(sequence), self.drain()))
        } else {
            Timetable::of(self, sequence).cost()
        }
    }

    /// A plain line on a clock whose horizon is at most `horizon`, and that clock's units for
    /// each of ours. Times are rounded only if they have to shrink.
    pub fn rescaled(&self, horizon: Time) -> (Self, f64) {
        assert!(self.is_plain);
        let rounding = (self.jobs() + self.machines() + 2) as Time;
        let factor = match horizon / self.horizon.max(1) {
            0 => horizon.saturating_sub(rounding) as f64 / self.horizon as f64,
            whole => whole as f64,
        };
        let scaled = |times: &[Time]| {
            times.iter().map(|&time| (time as f64 * factor + 0.5) as Time).collect()
        };
        let before = Head { leaves: scaled(self.ready()), ..self.before.clone() };
        let after = Tail { remaining: scaled(self.drain()), ..self.after.clone() };
        (self.with_jobs(scaled(&self.times), self.terms.clone(), before, after), factor)
    }

    /// The mean time on each machine.
    pub fn loads(&self) -> Vec<f64> {
        let load = |machine| {
            let times = self.times[machine..].iter().step_by(self.machines());
            times.map(|&time| time as f64).sum::<f64>()
        };
        (0..self.machines()).map(|machine| load(machine) / self.jobs() as f64).collect()
    }

    /// The mean distance of a time from its machine's mean: the scale of what a sequence can change.
    pub fn spread(&self) -> f64 {
        let loads = self.loads();
        let distances = self
            .times
            .iter()
            .zip(loads.iter().cycle())
            .map(|(&time, load)| (time as f64 - load).abs());
        distances.sum::<f64>() / self.times.len() as f64
    }

    /// The jobs, in groups that nothing tells apart.
    pub fn twins(&self) -> Vec<Vec<Job>> {
        let mut jobs = self.all_jobs();
        jobs.sort_by_key(|&job| (self.job(job), self.terms(job)));
        jobs.chunk_by(|&a, &b| self.are_twins(a, b)).map(<[Job]>::to_vec).collect()
    }

    pub fn are_twins(&self, a: Job, b: Job) -> bool {
        self.job(a) == self.job(b) && self.terms(a) == self.terms(b)
    }

    /// The line run backwards, for the makespan alone and without releases. A reversed sequence
    /// has the same makespan there, unless a job skips a resource with changeovers.
    pub fn mirrored(&self) -> Self {
        fn reversed<T: Copy>(items: &[T]) -> Vec<T> {
            items.iter().rev().copied().collect()
        }
        let resource = |index: usize| Resource {
            blocks: index > 0 && self.resources[index - 1].blocks,
            ..self.resources[index]
        };
        let undated = |terms: &Terms| Terms { release: 0, due: NEVER_DUE, weight: 0, ..*terms };
        let (before, after) = (&self.before, &self.after);
        Self::on_line(
            (0..self.machines()).rev().map(resource).collect(),
            self.changeovers.as_ref().map(Changeovers::mirrored),
            Objective::Makespan,
            self.times.chunks(self.machines()).flat_map(|row| row.iter().rev()).copied().collect(),
            self.terms.iter().map(undated).collect(),
            Head { leaves: reversed(&after.remaining), set_ups: reversed(&after.set_ups) },
            Tail {
                remaining: reversed(&before.leaves),
                set_ups: reversed(&before.set_ups),
                earliest_end: 0,
                weight: 0,
            },
        )
    }

    /// Checks that `sequence` names known jobs, none twice.
    pub fn check_partial(&self, sequence: &[Job]) -> Result<(), Error> {
        let mut seen = vec![false; self.jobs()];
        for &job in sequence {
            let slot = seen.get_mut(job as usize);
            let slot = slot.ok_or_else(|| Error(format!("there is no job with index {job}")))?;
            require(!*slot, || format!("the job with index {job} appears twice"))?;
            *slot = true;
        }
        Ok(())
    }

    /// Checks that `sequence` names every job once.
    pub fn check(&self, sequence: &[Job]) -> Result<(), Error> {
        self.check_partial(sequence)?;
        require(sequence.len() == self.jobs(), || {
            format!("the sequence has {} of {} jobs", sequence.len(), self.jobs())
        })
    }
}

/// A sequence with its cost.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Solution {
    pub cost: Cost,
    pub sequence: Vec<Job>,
}

impl Ranked for Solution {
    type Cost = Cost;

    fn cost(&self) -> Cost {
        self.cost
    }
}

impl Solution {
    pub fn new(instance: &Instance, sequence: Vec<Job>) -> Self {
        Self { cost: instance.cost(&sequence), sequence }
    }
}
