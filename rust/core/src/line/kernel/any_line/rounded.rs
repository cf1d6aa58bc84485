//! A line as a batch sees it: in 16 bits, and in rows that lanes can gather.
//!
//! The rounding only guides the search. Every cost that leaves it is computed from the true times.

use std::collections::BTreeMap;

use crate::line::{Instance, Job, NO_FAMILY, Resource, TIE_WEIGHT, Time, Workload};
use crate::simd::GATHERED;

/// Clocks stop at their largest value, so sequences this much longer than a good one look alike.
const HEADROOM: f64 = 1.3;
/// A job that is put in between two others delays the rest by a little more than its share.
const USUAL_DELAY: f64 = 1.2;

/// Where a job's row has what, after its times.
#[derive(Clone, Copy)]
pub struct Columns {
    pub class: usize,
    pub release: Option<usize>,
    /// Its weight is in the next.
    pub due: usize,
    pub count: usize,
}

pub struct Rounded {
    pub(super) resources: Vec<Resource>,
    pub(super) depth: usize,
    pub(super) columns: Columns,
    /// A row for each job.
    pub(super) jobs: Vec<u16>,
    /// Jobs of one class have the same changeovers. The last class stands for both ends.
    pub(super) classes: usize,
    /// For each pair of classes, the changeovers from the first to the second, and then back.
    pub(super) pairs: Vec<u16>,
    pub(super) pair_columns: usize,
    pub(super) head: Vec<u16>,
    pub(super) tail: Vec<u16>,
    pub(super) earliest_end: u16,
    /// What a tick of the makespan counts.
    pub(super) end_weight: f32,
    /// About how far each job delays those after it.
    pub(super) delays: Vec<f32>,
    /// Our units for each of the instance's: of time, and of weight.
    pub(super) scale: f64,
    pub(super) weight_scale: f64,
}

impl Rounded {
    /// `makespan` is that of a good sequence.
    pub fn new(instance: &Instance, makespan: Time, workload: &Workload) -> Self {
        let (jobs, resources) = (instance.all_jobs(), instance.machines());
        let (before, after) = (instance.before(), instance.after());
        let first_release = jobs.iter().map(|&job| instance.terms(job).release).min().unwrap_or(0);
        let origin = first_release.saturating_sub(instance.longest_changeover());
        let length = (makespan - origin).max(1) as f64;
        let span = (HEADROOM * length).min((instance.horizon() - origin).max(1) as f64);
        let scale = f64::from(u16::MAX) / span;
        // A whole factor rounds nothing.
        let scale = if scale > 1.0 { scale.floor() } else { scale };
        let long = |time: Time| (time as f64 * scale + 0.5) as u16;
        let at = |time: Time| long(time.saturating_sub(origin));

        let weights = || jobs.iter().map(|&job| instance.terms(job).weight);
        let weight_scale = (f64::from(u16::MAX) / weights().fold(1, u64::max) as f64).min(1.0);
        let lightest = weights().filter(|&weight| weight > 0).min().unwrap_or(1) as f64;
        let end_weight = match instance.objective().is_sum() {
            true => {
                (after.weight as f64 * weight_scale
                    + TIE_WEIGHT * (lightest * weight_scale).max(1.0)) as f32
            }
            false => 1.0,
        };

        let (class_of, members) = classes(instance);
        let mut count = resources;
        let mut column = |needed: usize| {
            count += needed;
            count - needed
        };
        let class = column(instance.has_changeovers().into());
        let release = instance.has_releases().then(|| column(1));
        let due = column(2 * usize::from(instance.objective().is_sum()));
        let columns = Columns { class, release, due, count: count.next_multiple_of(GATHERED) };
        let mut rows = Vec::with_capacity(jobs.len() * columns.count);
        for &job in &jobs {
            let terms = instance.terms(job);
            rows.extend(instance.job(job).iter().map(|&time| long(time)));
            rows.extend(instance.has_changeovers().then(|| class_of[job as usize]));
            rows.extend(release.map(|_| at(terms.release)));
            if instance.objective().is_sum() {
                rows.extend([at(terms.due), (terms.weight as f64 * weight_scale).ceil() as u16]);
            }
            rows.resize((job as usize + 1) * columns.count, 0);
        }

        let pair_columns = (2 * resources).next_multiple_of(GATHERED);
        let mut pairs = Vec::new();
        if instance.has_changeovers() {
            let classes = members.len() + 1;
            pairs.resize(classes * classes * pair_columns, 0);
            for_each_changeover(instance, &members, |from, to, resource, time| {
                pairs[(from * classes + to) * pair_columns + resource] = long(time);
                pairs[(to * classes + from) * pair_columns + resources + resource] = long(time);
            });
        }

        Self {
            resources: instance.resources().to_vec(),
            depth: instance.depth(),
            columns,
            jobs: rows,
            classes: members.len() + 1,
            pairs,
            pair_columns,
            head: before.leaves.iter().map(|&time| at(time)).collect(),
            tail: after.remaining.iter().map(|&time| long(time)).collect(),
            earliest_end: at(after.earliest_end),
            end_weight,
            delays: workload
                .delays()
                .map(|delay| (delay * scale * USUAL_DELAY).max(1.0) as f32)
                .collect(),
            scale,
            weight_scale,
        }
    }

    /// What it took to make, in steps.
    pub fn work(&self) -> u64 {
        (30 * self.jobs.len() + 2 * self.pairs.len()) as u64
    }
}

/// Each job's class, and a job of each class.
fn classes(instance: &Instance) -> (Vec<u16>, Vec<Job>) {
    let (mut known, mut members) = (BTreeMap::new(), Vec::new());
    let class = |job: Job| {
        let resources = instance.job(job).iter().enumerate();
        let skips: Vec<_> =
            resources.map(|(resource, &time)| time == 0 && instance.changes_at(resource)).collect();
        *known.entry((instance.terms(job).family, skips)).or_insert_with(|| {
            members.push(job);
            members.len() as u16 - 1
        })
    };
    (instance.all_jobs().into_iter().map(class).collect(), members)
}

/// A job that skips a resource leaves an unknown set-up there. It is taken to be the job's own
/// family, which it is within a run of that family; and the job pays for it.
fn for_each_changeover(
    instance: &Instance,
    members: &[Job],
    mut note: impl FnMut(usize, usize, usize, Time),
) {
    let families = |&job: &Job| vec![instance.terms(job).family; instance.machines()];
    let all: Vec<_> = members.iter().map(families).collect();
    for (from, left) in all.iter().chain([&instance.before().set_ups]).enumerate() {
        for (to, needed) in all.iter().chain([&instance.after().set_ups]).enumerate() {
            for resource in 0..instance.machines() {
                let skips = members.get(to).is_some_and(|&job| instance.job(job)[resource] == 0);
                let is_free =
                    skips && left[resource] == needed[resource] || needed[resource] == NO_FAMILY;
                if !is_free {
                    note(
                        from,
                        to,
                        resource,
                        instance.changeover(resource, left[resource], needed[resource]),
                    );
                }
            }
        }
    }
}
