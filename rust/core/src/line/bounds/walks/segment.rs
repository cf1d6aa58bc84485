//! The part of a line that the walks are on, with its jobs in kinds and its times in 16 bits.
//!
//! Every time here is rounded down, and whatever is left out could only delay a job.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::rates::{Rates, Toll, due};
use crate::line::kernel::walks::{LANES, Row};
use crate::line::{Instance, Job, NO_FAMILY, Time, Timetable};

pub type Kind = u16;
const MAX_KINDS: usize = 2048;
/// Far from overflow, even with prices.
const MAX_COST: u128 = 1 << 58;

#[derive(Clone)]
pub struct Segment {
    pub machines: usize,
    /// How many jobs each kind has.
    pub counts: Vec<u32>,
    /// `start()` for a job that is left out.
    pub kind_of: Vec<Kind>,
    pub rates: Rates,
    /// For each kind: the layers that it spans, and its lateness less the time of its leaving.
    pub units: Vec<usize>,
    pub lateness: Vec<i64>,
    /// The scale of what a sequence can change.
    pub spread: f64,
    /// For each group of kinds, a row for each machine.
    times: Vec<Row>,
    /// Such rows for the start, and then after each set-up if there are changeovers. Those of the
    /// start hold when the machines are ready for the first job.
    changeovers: Vec<Row>,
    /// For each kind and the start: which of those follow it.
    tables: Vec<usize>,
    /// For each kind: machines, and the least time to the end from its leaving them as the last.
    endings: Vec<Vec<(usize, u16)>>,
    /// A time here is `times / by` of the instance's.
    scale: (Time, Time),
    /// What every makespan has before the first job and after the last.
    margins: [Time; 2],
}

impl Segment {
    /// `None` if walks could show nothing, or their tables would not fit.
    pub fn of(instance: &Instance, rates: Rates, memory: usize) -> Option<Self> {
        let resources = tightest(instance)?;
        let machines = resources.len();
        let changes = resources.clone().any(|resource| instance.changes_at(resource));
        let mut kinds = BTreeMap::<_, Vec<Job>>::new();
        let lateness = |job: Job| match rates.is_sum() {
            true => closing(instance, job, resources.clone())[0] as i64 - due(instance, job) as i64,
            false => 0,
        };
        for job in instance.all_jobs().into_iter().filter(|&job| rates.units(instance, job) > 0) {
            let family = if changes { instance.terms(job).family } else { 0 };
            let terms = (family, rates.units(instance, job), lateness(job));
            kinds.entry((&instance.job(job)[resources.clone()], terms)).or_default().push(job);
        }
        let kinds: Vec<_> = kinds.into_values().collect();
        let rows = kinds.len().div_ceil(LANES) * machines;
        let times = |kind: usize| &instance.job(kinds[kind][0])[resources.clone()];
        // After a job that skips a machine, its set-up is unknown.
        let family = |kind: usize, machine: usize| match times(kind)[machine] {
            0 => NO_FAMILY,
            _ => instance.terms(kinds[kind][0]).family,
        };
        let set_up = |kind| (0..machines).map(|machine| family(kind, machine)).collect::<Vec<_>>();
        let set_ups: BTreeSet<_> = (0..kinds.len()).filter(|_| changes).map(set_up).collect();
        let set_ups: Vec<_> = set_ups.into_iter().collect();
        if kinds.len() > MAX_KINDS || (set_ups.len() + 2) * rows * size_of::<Row>() > memory {
            return None;
        }

        // A head spans up to one job's way, and the rest is room for the heads that lag behind.
        let longest = (0..kinds.len()).map(|kind| times(kind).iter().sum::<Time>()).max()?;
        let range = (3 * (longest + instance.longest_changeover())).max(1);
        let scale = match Time::from(u16::MAX) / range {
            0 => (1, range.div_ceil(u16::MAX.into())),
            whole => (whole, 1),
        };
        let largest = u128::from(instance.horizon().max(range)) * u128::from(scale.0);
        if rates.is_sum() && largest * (rates.layers as u128 + 2).pow(2) > MAX_COST {
            return None;
        }
        let narrow = |time: Time| (time.saturating_mul(scale.0) / scale.1).min(65535) as u16;
        let table = |time: &dyn Fn(usize, usize) -> Time| {
            let mut table = vec![Row::default(); rows];
            for (kind, machine) in (0..kinds.len()).flat_map(|k| (0..machines).map(move |m| (k, m)))
            {
                table[kind / LANES * machines + machine].0[kind % LANES] =
                    narrow(time(kind, machine));
            }
            table
        };

        let least = |times: &dyn Fn(Job) -> Vec<Time>| -> Vec<Vec<Time>> {
            let least =
                |a: Vec<Time>, b: Vec<Time>| a.iter().zip(b).map(|(&a, b)| b.min(a)).collect();
            kinds
                .iter()
                .filter_map(|jobs| jobs.iter().map(|&job| times(job)).reduce(least))
                .collect()
        };
        let openings = least(&|job| opening(instance, job, resources.clone()));
        let closings = least(&|job| match rates.is_sum() {
            true => vec![0; machines],
            false => closing(instance, job, resources.clone()),
        });
        let before = openings.iter().map(|opening| opening[0]).min()?;
        let after = closings.iter().map(|closing| closing[machines - 1]).min()?;

        let mut changeovers = table(&|kind, machine| openings[kind][machine] - before);
        for from in &set_ups {
            changeovers.extend(table(&|to, machine| {
                instance.changeover(resources.start + machine, from[machine], family(to, machine))
            }));
        }
        let table_after = |kind| 1 + set_ups.binary_search(&set_up(kind)).unwrap_or_default();
        let ending = |closing: &Vec<Time>| {
            // Heads rise along the line, so a machine counts only if more follows it than the next.
            let counts = |&at: &usize| closing.get(at + 1).is_none_or(|&next| closing[at] > next);
            (0..machines).filter(counts).map(|at| (at, narrow(closing[at] - after))).collect()
        };
        let mut kind_of = vec![kinds.len() as Kind; instance.jobs()];
        for (kind, jobs) in (0..).zip(&kinds) {
            jobs.iter().for_each(|&job| kind_of[job as usize] = kind);
        }
        let spread = instance.spread() + instance.longest_changeover() as f64 / 8.0;
        let scaled_lateness = |job: Job| match rates.is_sum() {
            true => ((lateness(job) + before as i64) * scale.0 as i64).div_euclid(scale.1 as i64),
            false => 0,
        };
        Some(Self {
            machines,
            counts: kinds.iter().map(|jobs| jobs.len() as u32).collect(),
            kind_of,
            units: kinds.iter().map(|jobs| rates.units(instance, jobs[0])).collect(),
            lateness: kinds.iter().map(|jobs| scaled_lateness(jobs[0])).collect(),
            rates,
            spread: (spread * scale.0 as f64 / scale.1 as f64).max(1.0),
            times: table(&|kind, machine| times(kind)[machine]),
            changeovers,
            tables: (0..kinds.len()).map(table_after).chain([0]).collect(),
            endings: closings.iter().map(ending).chain([Vec::new()]).collect(),
            scale,
            margins: [before, after],
        })
    }

    /// The kind that stands for the start of a sequence, and the number of the others.
    pub fn start(&self) -> Kind {
        self.counts.len() as Kind
    }

    pub fn groups(&self) -> usize {
        self.times.len() / self.machines
    }

    pub fn times(&self) -> &[Row] {
        &self.times
    }

    pub fn changeovers(&self, from: Kind) -> Option<&[Row]> {
        self.changeovers.chunks(self.times.len()).nth(self.tables[usize::from(from)])
    }

    /// One kind's time on each machine, of rows such as `times`.
    pub fn column<'a>(
        &self,
        rows: &'a [Row],
        kind: Kind,
    ) -> impl DoubleEndedIterator<Item = u16> + ExactSizeIterator + use<'a> {
        let kind = usize::from(kind);
        rows[kind / LANES * self.machines..][..self.machines]
            .iter()
            .map(move |row| row.0[kind % LANES])
    }

    pub fn ending(&self, last: Kind) -> &[(usize, u16)] {
        &self.endings[usize::from(last)]
    }

    pub fn scale(&self) -> f64 {
        self.scale.0 as f64 / self.scale.1 as f64
    }

    /// The least of the instance's times that is as long as this one.
    pub fn in_ticks(&self, time: i64) -> Time {
        (time.max(0) as Time * self.scale.1).div_ceil(self.scale.0)
    }

    /// The least value of a sequence whose walk ends at this time.
    pub fn value(&self, end: i64) -> u64 {
        match self.rates.is_sum() {
            true => self.in_ticks(end) * self.rates.unit,
            false => self.in_ticks(end) + self.margins[0] + self.margins[1],
        }
    }

    /// The most layers that a job spans.
    pub fn most_units(&self) -> usize {
        self.units.iter().copied().max().unwrap_or(1)
    }

    /// The step of a job after so many layers.
    pub fn toll(&self, done: usize, kind: Kind) -> Toll {
        self.rates.toll(done, self.units[usize::from(kind)])
    }

    /// One of the instance's times.
    #[inline(always)]
    pub fn scaled(&self, time: Time) -> i64 {
        match self.scale {
            (times, 1) => time.saturating_mul(times).min(i64::MAX as Time) as i64,
            (_, by) => (time / by) as i64,
        }
    }

    /// With what comes before the first job.
    #[inline(always)]
    pub fn with_margin(&self, time: Time) -> i64 {
        self.scaled(time + self.margins[0])
    }

    /// A time at which a job leaves a machine, as a walk counts it.
    pub fn without_margin(&self, time: Time) -> i64 {
        self.scaled(time - self.margins[0])
    }

    pub fn bytes(&self) -> usize {
        (self.times.len() + self.changeovers.len()) * size_of::<Row>()
    }
}

/// Of the runs of single places that block one another, the one that looks the slowest.
fn tightest(instance: &Instance) -> Option<Range<usize>> {
    let (resources, loads) = (instance.resources(), instance.loads());
    let indexes: Vec<_> = (0..resources.len()).collect();
    let is_single = |resource: usize| resources[resource].places == 1;
    let runs = indexes.chunk_by(|&a, &b| is_single(a) && resources[a].blocks && is_single(b));
    let runs = runs.filter(|run| run.len() > 1 || instance.changes_at(run[0]));
    let pace = |run: &[usize]| {
        let changeover = |resource| match instance.changes_at(resource) {
            true => instance.longest_changeover() as f64 / 10.0,
            false => 0.0,
        };
        let slowest =
            run.iter().map(|&resource| loads[resource] + changeover(resource)).fold(0.0, f64::max);
        slowest * (1.0 + 0.1 * libm::log(run.len() as f64))
    };
    runs.max_by(|a, b| pace(a).total_cmp(&pace(b))).map(|run| run[0]..run[0] + run.len())
}

/// When the job can enter each of the resources, if it is the first.
fn opening(instance: &Instance, job: Job, resources: Range<usize>) -> Vec<Time> {
    let timetable = Timetable::of(instance, &[job]);
    let leaves = &timetable.leaves(1)[resources.clone()];
    let enters = leaves[0] - instance.job(job)[resources.start];
    [enters].into_iter().chain(leaves[..leaves.len() - 1].iter().copied()).collect()
}

/// The least time to the end from the job's leaving each of the resources, if it is the last.
fn closing(instance: &Instance, job: Job, resources: Range<usize>) -> Vec<Time> {
    match instance.is_plain() {
        true => instance.drain().to_vec(),
        false => vec![instance.job(job)[resources.end..].iter().sum(); resources.len()],
    }
}
