//! What the past and the planner ask of the rest of a plan. Tick 0 is now.
//!
//! A job that has begun keeps its last operation as a visit that takes no time, and is released when
//! that work is done. Without overtaking, it passes through the stages before in no time too.

use super::{FAR, NONE, Operation, Plant, Tick, UNABLE};
use crate::Job;
use crate::runtime::error::{Error, require};

/// Where a job is that has begun.
#[derive(Clone, Copy, Debug)]
pub struct Hold {
    pub job: Job,
    pub machine: usize,
    /// It waits in the buffer behind the machine.
    pub has_left: bool,
}

/// An operation that starts later is a breach.
#[derive(Clone, Copy, Debug)]
pub struct Limit {
    pub stage: usize,
    pub latest: Tick,
    /// It counts as so many.
    pub weight: i32,
}

/// One job is to start at a stage before another does.
#[derive(Clone, Copy, Debug)]
pub struct Precedence {
    pub first: Job,
    pub second: Job,
    pub stage: usize,
}

/// A running plant as it is given.
#[derive(Clone, Debug, Default)]
pub struct Situation {
    /// The foremost first.
    pub holds: Vec<Hold>,
    /// A job, a stage, and when it is to start there: exactly, or at the latest for its `max_wait`.
    pub starts: Vec<(Job, usize, Tick)>,
    pub waits: Vec<(Job, usize, Tick)>,
    pub precedences: Vec<Precedence>,
    /// By machine: the jobs that it takes next. Their times leave them no other machine.
    pub frozen: Vec<Vec<Job>>,
    /// By job: whether it may come before frozen ones.
    pub may_cut_in: Vec<bool>,
    /// By job, in place of its release or due date. It may be below 0.
    pub charged_from: Vec<Tick>,
    /// By order: the greatest charge and late weight among its pieces that are gone.
    pub charged: Vec<(u64, u64)>,
    /// What is to be added to each plan's value.
    pub value_so_far: u64,
    /// The orders that stay together, each with a machine that has had a piece of it.
    pub visited: Vec<(u32, usize)>,
    /// By machine. It may be `NONE`.
    pub last_orders: Vec<u32>,
}

/// The situation, with its tables by job.
pub struct Running {
    pub given: Situation,
    pub holds: Vec<Option<Hold>>,
    pub limits: Vec<Vec<Limit>>,
    pub precedences: Vec<Vec<Precedence>>,
    /// By order. Only such an order may be parted, which is a breach.
    pub has_begun: Vec<bool>,
    /// A broken pin counts as more breaches than all deadlines, and a broken rule than all pins.
    pub pin_weight: i32,
    pub rule_weight: i32,
    /// By job and stage: the operations of jobs that are not placed one by one, but have their times
    /// from a plan, as no list can say every frozen turn. It is empty where there are none.
    pub settled: Vec<Operation>,
}

const MAX_WEIGHT: usize = 1 << 20;

impl Running {
    pub(super) fn new(plant: &Plant, mut given: Situation) -> Result<Self, Error> {
        require(given.fits(plant), || "the plant's facts and pins don't match its jobs".into())?;
        let jobs = plant.jobs.len();
        let (mut holds, mut has_begun) = (vec![None; jobs], vec![false; jobs]);
        given.holds.iter().for_each(|&hold| holds[hold.job as usize] = Some(hold));
        given.visited.iter().for_each(|&(order, _)| has_begun[order as usize] = true);
        for (machine, frozen) in plant.machines.iter().zip(&given.frozen) {
            let (stage, pairs) = (machine.stage, frozen.windows(2).filter(|_| plant.overtaking));
            let in_turn = pairs.map(|pair| Precedence { first: pair[0], second: pair[1], stage });
            given.precedences.extend(in_turn);
        }
        let mut precedences = vec![Vec::new(); jobs];
        for &one in &given.precedences {
            [one.first, one.second].iter().for_each(|&job| precedences[job as usize].push(one));
        }
        let deadlines = plant.jobs.iter().filter(|job| job.deadline < FAR).count();
        let pin_weight = 1 + deadlines + 2 * usize::from(plant.forbids);
        let rule_weight = pin_weight * (1 + given.starts.len() + given.precedences.len());
        let [pin_weight, rule_weight] = [pin_weight, rule_weight].map(|w| w.min(MAX_WEIGHT) as i32);
        let mut limits = vec![Vec::new(); jobs];
        for (rows, weight) in [(&given.starts, pin_weight), (&given.waits, rule_weight)] {
            for &(job, stage, latest) in rows {
                limits[job as usize].push(Limit { stage, latest, weight });
            }
        }
        let settled = Vec::new();
        Ok(Self { given, holds, limits, precedences, has_begun, pin_weight, rule_weight, settled })
    }

    /// The breaches of a job's limits, and by how much it misses them.
    pub fn misses(&self, job: usize, start: impl Fn(usize) -> Tick) -> (i32, Tick) {
        self.limits[job].iter().fold((0, 0), |(breaches, missed), limit| {
            let over = (start(limit.stage) - limit.latest).max(0);
            (breaches + limit.weight * i32::from(over > 0), missed + over)
        })
    }
}

impl Situation {
    fn fits(&self, plant: &Plant) -> bool {
        let (jobs, machines) = (plant.jobs.len(), plant.machines.len());
        let visits = |job: Job, stage: usize| {
            (job as usize) < jobs && plant.route(job as usize).iter().any(|one| one.stage == stage)
        };
        let is_able = |job: Job, machine: usize| {
            (job as usize) < jobs
                && machine < machines
                && plant.time(job as usize, machine) != UNABLE
        };
        [self.may_cut_in.len(), self.charged_from.len(), self.charged.len()] == [jobs; 3]
            && [self.frozen.len(), self.last_orders.len()] == [machines; 2]
            && self.holds.iter().all(|hold| is_able(hold.job, hold.machine))
            && self.starts.iter().chain(&self.waits).all(|&(job, stage, _)| visits(job, stage))
            && (self.precedences.iter())
                .all(|one| visits(one.first, one.stage) && visits(one.second, one.stage))
            && (0..machines).all(|at| self.frozen[at].iter().all(|&job| is_able(job, at)))
            && self.visited.iter().all(|&(order, at)| (order as usize) < jobs && at < machines)
    }
}

impl Plant {
    #[inline(always)]
    pub fn hold(&self, job: usize) -> Option<Hold> {
        self.running.as_ref()?.holds[job]
    }

    /// Whether the job's operation at a stage has begun.
    pub fn is_past(&self, job: usize, stage: usize) -> bool {
        self.hold(job).is_some_and(|hold| stage <= self.machines[hold.machine].stage)
    }

    /// Whether the job has its times in `Running::settled`.
    pub fn is_settled(&self, job: usize) -> bool {
        let first = |running: &Running| running.settled.get(self.first_operation(job)).copied();
        self.running.as_ref().and_then(first).is_some_and(|operation| operation.machine != NONE)
    }

    /// Whether a job's times may depend on those of a job on another line.
    pub fn links_lines(&self) -> bool {
        self.running.as_ref().is_some_and(|running| !running.given.precedences.is_empty())
    }

    /// About when the job must leave, for its deadline and for its limits; or `FAR`.
    pub fn needed_by(&self, job: usize) -> Tick {
        let limits = self.running.iter().flat_map(|running| &running.limits[job]);
        let line = self.jobs[job].lines[0] as usize;
        let end = |limit: &Limit| {
            let rest = self.route(job).iter().filter(|visit| visit.stage >= limit.stage);
            rest.fold(limit.latest.max(0), |ready, visit| {
                let finish = |(at, time): (usize, Tick)| self.machines[at].run(ready, time).1;
                let finishes = self.options(job, line, visit.stage).map(finish);
                finishes.min().unwrap_or(ready) + visit.min_wait
            })
        };
        limits.map(end).fold(self.jobs[job].deadline, Tick::min)
    }

    /// The breaches of limits, precedences and the freeze, and by how much the limits are missed.
    /// `at` gives a job's machine and start at a stage, and its place among those that start at
    /// once. A job that has no machine is still to come.
    pub fn misses(&self, at: impl Fn(usize, usize) -> (u32, Tick, usize)) -> (u64, u64) {
        let Some(running) = &self.running else { return (0, 0) };
        let (mut breaches, mut missed, mut pins) = (0, 0, 0);
        for (job, limits) in running.limits.iter().enumerate() {
            if limits.first().is_some_and(|limit| at(job, limit.stage).0 != NONE) {
                let own = running.misses(job, |stage| at(job, stage).1);
                (breaches, missed) = (breaches + own.0 as u64, missed + own.1 as u64);
            }
        }
        for one in &running.given.precedences {
            let [first, second] = [one.first, one.second].map(|job| at(job as usize, one.stage));
            let is_kept = match first.0 {
                NONE => false,
                machine if machine == second.0 => first < second,
                _ => first.1 < second.1,
            };
            pins += u64::from(second.0 != NONE && !is_kept);
        }
        for (index, frozen) in running.given.frozen.iter().enumerate() {
            let stage = self.machines[index].stage;
            let Some(last) = frozen.iter().map(|&job| at(job as usize, stage)).max() else {
                continue;
            };
            let is_early = |job: usize| at(job, stage).0 == index as u32 && at(job, stage) <= last;
            let must_wait = |job: &usize| !running.given.may_cut_in[*job];
            let early = (0..self.jobs.len()).filter(must_wait).filter(|&job| is_early(job)).count();
            pins +=
                (early - frozen.iter().map(|&job| job as usize).filter(must_wait).count()) as u64;
        }
        (breaches + pins * running.pin_weight as u64, missed)
    }
}
