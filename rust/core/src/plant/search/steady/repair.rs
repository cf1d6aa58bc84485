//! Brings an old plan up to today, with every operation on its machine and in its turn where that
//! can be. New jobs, and those that a pin wants elsewhere, go where they do least harm.

use super::layout::{Layout, Place, open_cells, usual_time};
use super::old::Old;
use super::retiming::Retiming;
use crate::plant::model::{Cost, NONE, Plan, Plant, Tick};
use crate::plant::search::turns::KEYS_PER_TICK;
use crate::runtime::rng::Rng;

/// In steps: all the work on fitting jobs in, so that a planner who drags one need not wait.
const EFFORT: u64 = 40_000_000;
const TRIALS_PER_JOB: usize = 1500;
/// A job is tried beside at least so many others, while there is effort left.
const FEWEST_HOSTS: usize = 4;

/// The breaches of pins and rules, the moved jobs, and the cost. The least is best.
type Rank = (u64, usize, Cost);

struct Repair<'a, 'b> {
    plant: &'a Plant,
    retiming: &'b mut Retiming<'a>,
    old: &'b mut Old,
    best: Plan,
    rank: Rank,
}

/// `listed` is some plan with the old machines, about in the old turn.
pub fn repaired(retiming: &mut Retiming, old: &mut Old, listed: &Plan) -> Plan {
    let plant = retiming.plant;
    let rank = (u64::MAX, 0, listed.cost);
    let mut repair = Repair { plant, retiming, old, best: listed.clone(), rank };
    let own = Layout::of(plant, listed);
    let is_timed = plant.overtaking
        && [false, true].into_iter().any(|is_hasty| {
            let layout = blended(plant, repair.old, &own, is_hasty);
            repair.offer(&layout, false) | repair.offer(&layout, true)
        });
    if !is_timed {
        repair.offer(&own, false);
    }
    repair.fit_in(listed);
    repair.best
}

/// The old turns. Jobs that had none are last, or first if they have begun. With `is_hasty` all
/// that have begun are first, which no deadlock can come of.
fn blended(plant: &Plant, old: &Old, listed: &Layout, is_hasty: bool) -> Layout {
    let cells = 0..listed.0.len();
    let reach = |place: Place| if place.machine == NONE { 0 } else { place.key.abs() };
    let span = 2 * cells.map(|at| reach(old.place(at)).max(reach(listed.0[at]))).max().unwrap_or(0);
    let mut layout = listed.clone();
    for job in 0..plant.jobs.len() {
        let (cells, has_begun) = (open_cells(plant, job), plant.hold(job).is_some());
        let is_new = cells.clone().any(|cell| old.place(cell).machine == NONE);
        for cell in cells {
            let place = &mut layout.0[cell];
            match (is_new || is_hasty && has_begun, old.is_free[job]) {
                (true, _) => place.key += if has_begun { -span - 1 } else { span + 1 },
                (false, true) => place.key = old.place(cell).key,
                (false, false) => *place = old.place(cell),
            }
        }
    }
    layout
}

impl Repair<'_, '_> {
    /// Keeps the layout if it is the best so far, and says whether it can be timed.
    fn offer(&mut self, layout: &Layout, is_stale: bool) -> bool {
        self.rank_of(&mut layout.clone(), is_stale).is_some()
    }

    /// As `offer`. It gives the layout the keys of its plan.
    fn rank_of(&mut self, layout: &mut Layout, is_stale: bool) -> Option<Rank> {
        let cost = self.retiming.cost(layout, is_stale)?;
        self.retiming.rekey(layout);
        let weight = self.plant.running.as_ref().map(|running| running.pin_weight as u64);
        let broken = weight.map_or(0, |weight| cost.breaches / weight);
        let rank = (broken, self.old.moved(self.plant, layout).count(), cost);
        if rank < self.rank {
            (self.best, self.rank) = (self.retiming.plan(), rank);
        }
        Some(rank)
    }

    /// The jobs that start too late for a limit, or for another job.
    fn offenders(&self) -> Vec<usize> {
        let Some(running) = &self.plant.running else { return Vec::new() };
        let start =
            |job: usize, stage: usize| self.best.operations[job * self.plant.stages + stage].start;
        let is_late = |&job: &usize| {
            running.misses(job, |stage| start(job, stage)).0 > 0
                || running.precedences[job].iter().any(|one| {
                    one.first as usize == job
                        && start(job, one.stage) >= start(one.second as usize, one.stage)
                })
        };
        (0..self.plant.jobs.len()).filter(is_late).collect()
    }

    fn fit_in(&mut self, listed: &Plan) {
        let plant = self.plant;
        let layout = Layout::of(plant, &self.best);
        let moved: Vec<usize> = self.old.moved(plant, &layout).collect();
        for (&job, offset) in moved.iter().flat_map(|job| [(job, -1), (job, 1)]) {
            if self.retiming.steps() < EFFORT / 4 {
                let mut layout = Layout::of(plant, &self.best);
                let moved: Vec<usize> = self.old.moved(plant, &layout).collect();
                self.old.put_back(plant, &mut layout, job, &moved, offset);
                self.offer(&layout, false);
            }
        }
        let mut jobs = self.offenders();
        let is_left = |job: &usize| self.old.is_free[*job] && !jobs.contains(job);
        let free: Vec<_> =
            listed.sequence.iter().map(|&job| job as usize).filter(is_left).collect();
        jobs.extend(free);
        self.reinsert_all(&jobs, EFFORT / 2);
        // To make room for one may have put another off.
        self.reinsert_all(&self.offenders(), 2 * EFFORT / 3);
        if self.rank.0 > 0 {
            self.offer(&Layout::of(plant, listed), false);
        }
        if plant.overtaking && !jobs.is_empty() {
            self.polish(&jobs);
        }
    }

    /// Until so many steps are done in all.
    fn reinsert_all(&mut self, jobs: &[usize], until: u64) {
        for (at, &job) in jobs.iter().enumerate() {
            let left = until.saturating_sub(self.retiming.steps());
            self.reinsert(job, left / (jobs.len() - at) as u64);
        }
    }

    /// Changes single operations of these jobs, while that makes nothing worse.
    fn polish(&mut self, jobs: &[usize]) {
        let (plant, rng, reach) = (self.plant, &mut Rng::new(0), usual_time(self.plant));
        let pins = plant.running.as_ref().map_or(&[][..], |running| &running.given.starts);
        let mut base = Layout::of(plant, &self.best);
        for _ in 0..TRIALS_PER_JOB * jobs.len() {
            if self.retiming.steps() > EFFORT {
                break;
            }
            let (job, mut layout) = (jobs[rng.below(jobs.len())], base.clone());
            let pin = pins.iter().find(|pin| pin.0 as usize == job).filter(|_| rng.chance(0.2));
            if let Some(&(_, stage, start)) = pin {
                let key = (start - (3.0 * reach * rng.unit()) as Tick) * KEYS_PER_TICK - 1;
                layout.put_at(plant, job, stage, key, rng.chance(0.7));
            }
            while layout.0 == base.0 || rng.chance(0.3) {
                if layout.nudge(plant, job, reach, rng).is_none() || rng.chance(0.1) {
                    break;
                }
            }
            if self.rank_of(&mut layout, false) == Some(self.rank) {
                base = layout;
            }
        }
    }

    /// Tries the job and its order's other pieces all over the plan, and then near the best place.
    fn reinsert(&mut self, job: usize, effort: u64) {
        let (plant, base) = (self.plant, Layout::of(self.plant, &self.best));
        let is_own = |other: &usize| {
            *other == job || plant.together && plant.jobs[*other].order == plant.jobs[job].order
        };
        let is_open = |job: &usize| open_cells(plant, *job).next().is_some();
        let all = self.best.sequence.iter().map(|&job| job as usize).filter(is_open);
        let (own, hosts): (Vec<usize>, Vec<usize>) = all.partition(is_own);
        let trials = (effort / (200 * base.0.len() as u64)) as usize;
        if hosts.is_empty() || self.retiming.steps() > EFFORT {
            return;
        }
        let stride = hosts.len().div_ceil(trials.max(FEWEST_HOSTS));
        let has_choice = plant.machines.len() > plant.stages;
        let mut try_at = |at: usize| {
            let (host, offset) =
                hosts.get(at).map_or((hosts[hosts.len() - 1], 1), |&host| (host, -1));
            let before = self.rank;
            for joins in [true, false].into_iter().filter(|&joins| joins || has_choice) {
                let mut layout = base.clone();
                own.iter().for_each(|&job| layout.put_beside(plant, job, host, offset, joins));
                self.offer(&layout, false);
            }
            self.rank < before
        };
        let coarse = (0..hosts.len()).step_by(stride).chain([hosts.len()]);
        let mut best = coarse.filter(|&at| try_at(at)).max().unwrap_or(hosts.len());
        let mut step = stride;
        while step > 1 {
            step = step.div_ceil(2);
            let near = [best.saturating_sub(step), (best + step).min(hosts.len())];
            best = near.into_iter().filter(|&at| try_at(at)).max().unwrap_or(best);
        }
    }
}
