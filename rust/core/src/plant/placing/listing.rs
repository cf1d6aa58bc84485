//! A list of all jobs with the slots that they get in that turn, and the first of these.

use super::{Alone, Floor, Impasse, Inquiry, Passage, Slot};
use crate::Job;
use crate::plant::model::{Cost, NONE, Plan, Plant, Tick, UNABLE};

/// So many jobs may be moved to the front for time that comes only once, such as overtime.
const MAX_PROMOTIONS: usize = 64;
pub const USUAL_THRIFT: Tick = 8;

/// Why a job found no room.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Obstacle {
    /// On the first of its lines, as on all the others.
    Alone(usize, Impasse),
    /// The fixed jobs part it from the other pieces of its order.
    Parted,
    /// The plan has come too near the horizon to say.
    Horizon,
    /// It fits only in time that comes once, and that other jobs need too.
    Taken,
}

#[derive(Clone)]
pub struct Listing {
    pub list: Vec<Job>,
    /// By job and stage.
    pub slots: Vec<Slot>,
    /// By job.
    pub passages: Vec<Passage>,
    pub cost: Cost,
}

impl Listing {
    /// Places the jobs in this turn, as far as their orders and hours allow, of which the first
    /// `fixed` enter first. `wishes` has a machine or `NONE` by job and stage, or is empty. A job
    /// that can get through an empty plant at all can do so within `margin`.
    pub fn first(
        plant: &Plant,
        sequence: &[Job],
        fixed: usize,
        wishes: &[u32],
        margin: Tick,
    ) -> Result<Self, (Job, Obstacle)> {
        let waits_agree =
            |job: &Job| plant.route(*job as usize).iter().all(|v| v.min_wait <= v.max_wait);
        let mut failed = sequence.iter().find(|job| !waits_agree(job)).map(|&job| (job, 0));
        let (mut list, mut promoted) = (sequence.to_vec(), Vec::new());
        loop {
            let (job, end) = match failed.take() {
                Some(failure) => failure,
                None => {
                    gather_pieces(plant, &mut list, fixed);
                    let (floor, mut jobs) = (&mut Floor::new(plant), list.iter().copied());
                    // To put a job before another for a pin may part an order.
                    let built = Self::build(floor, fixed, wishes, |_| jobs.next());
                    match built.or_else(|_| Self::place(floor, &list, fixed, wishes)) {
                        Ok(listing) => return Ok(listing),
                        Err(failure) => failure,
                    }
                }
            };
            let at = list.iter().position(|&other| other == job).unwrap_or(0);
            let impasses = plant.jobs[job as usize].lines.iter().map(|&line| {
                Some((line as usize, Alone::new(plant, job as usize, line as usize).impasse()?))
            });
            let obstacle = match impasses.collect::<Option<Vec<_>>>() {
                Some(impasses) => Obstacle::Alone(impasses[0].0, impasses[0].1),
                None if end + margin > plant.horizon => Obstacle::Horizon,
                None if is_parted(plant, &list[..=at]) => Obstacle::Parted,
                None if at <= fixed || promoted.len() == MAX_PROMOTIONS => Obstacle::Taken,
                None => {
                    promoted.push(job);
                    list[fixed..=at].rotate_right(1);
                    continue;
                }
            };
            return Err((job, obstacle));
        }
    }

    /// On an empty floor, which it leaves empty. It fails with a job that found no room, and the
    /// time at which those before it have left. In a running plant, the jobs that are in another's
    /// way go before it.
    pub fn place(
        floor: &mut Floor,
        list: &[Job],
        fixed: usize,
        wishes: &[u32],
    ) -> Result<Self, (Job, Tick)> {
        let mut jobs = list.iter().copied();
        Self::fill(floor, fixed, wishes, |_, _| jobs.next())
    }

    /// As `place`, but `next` picks each job, given those before it. It may give up. Those that may
    /// be in the way go first, and a job follows those that are pinned before it.
    pub fn build(
        floor: &mut Floor,
        fixed: usize,
        wishes: &[u32],
        mut next: impl FnMut(&Self) -> Option<Job>,
    ) -> Result<Self, (Job, Tick)> {
        let mut waiting: Vec<Job> = Vec::new();
        Self::fill(floor, fixed, wishes, |listing, floor| {
            let is_free = listing.list.len() >= fixed;
            let Some(running) = floor.plant.running.as_ref().filter(|_| is_free) else {
                return next(listing);
            };
            let mut job =
                waiting.pop().or_else(|| floor.next_in_the_way()).or_else(|| next(listing))?;
            while let Some(one) = running.precedences[job as usize].iter().find(|one| {
                let is_open = !floor.is_booked(one.first) && !waiting.contains(&one.first);
                one.second == job && one.first != job && is_open
            }) {
                waiting.push(std::mem::replace(&mut job, one.first));
            }
            Some(job)
        })
    }

    fn fill(
        floor: &mut Floor,
        fixed: usize,
        wishes: &[u32],
        mut next: impl FnMut(&Self, &Floor) -> Option<Job>,
    ) -> Result<Self, (Job, Tick)> {
        let (plant, jobs, stages) = (floor.plant, floor.plant.jobs.len(), floor.plant.stages);
        let mut listing = Self {
            list: Vec::with_capacity(jobs),
            slots: vec![Slot::EMPTY; jobs * stages],
            passages: vec![Passage::default(); jobs],
            cost: Cost::default(),
        };
        let (mut failed, mut waiting) = (None, None);
        while failed.is_none() && listing.list.len() < jobs {
            let Some(job) = waiting.take().or_else(|| next(&listing, floor)) else {
                failed = Some(NONE);
                break;
            };
            let mut append = |floor: &mut Floor, job: Job| {
                let wishes = wishes.get(job as usize * stages..(job as usize + 1) * stages);
                listing.append(floor, job as usize, fixed, wishes.unwrap_or(&[]))
            };
            if !floor.is_booked(job) && !append(floor, job) {
                match floor.next_in_the_way().unwrap_or(job) {
                    other if other != job && append(floor, other) => waiting = Some(job),
                    other => failed = Some(other),
                }
            }
        }
        for &job in listing.list.iter().rev() {
            floor.cancel(job as usize, listing.slots_of(job as usize, stages));
        }
        if let Some(job) = failed {
            return Err((job, listing.end()));
        }
        listing.cost = cost_of(plant, &listing.passages);
        Ok(listing)
    }

    /// Where its wishes can be met, or else on the line that it leaves first.
    fn append(&mut self, floor: &mut Floor, job: usize, fixed: usize, wishes: &[u32]) -> bool {
        let plant = floor.plant;
        let not_before = self.not_before(self.list.len(), fixed);
        let slots = &mut self.slots[job * plant.stages..][..plant.stages];
        let mut find = |line: u32, wishes: &[u32], slots: &mut [Slot]| {
            let line = line as usize;
            let is_able = |&machine: &u32, stage| {
                plant.machines_at(line, stage).contains(&(machine as usize))
                    && plant.time(job, machine as usize) != UNABLE
            };
            let wish = |stage| *wishes.get(stage).filter(|m| is_able(m, stage)).unwrap_or(&NONE);
            floor.find(Inquiry { job, line, not_before, thrift: USUAL_THRIFT }, wish, slots)
        };
        let lines = &plant.jobs[job].lines;
        let wished = wishes.iter().find_map(|&machine| plant.machines.get(machine as usize));
        let wished = wished.map(|machine| machine.line as u32).filter(|line| lines.contains(line));
        let passage = wished.and_then(|line| find(line, wishes, slots)).or_else(|| {
            let passages = lines.iter().filter_map(|&line| find(line, &[], slots));
            let best = passages.min_by_key(|passage| (passage.forbidden, passage.leaves))?;
            if lines.len() == 1 { Some(best) } else { find(best.line, &[], slots) }
        });
        let Some(passage) = passage else { return false };
        floor.book(job, slots);
        self.passages[job] = passage;
        self.list.push(job as Job);
        true
    }

    /// When the fixed jobs before this position have entered.
    #[inline(always)]
    pub fn not_before(&self, position: usize, fixed: usize) -> Tick {
        let last = position.min(fixed).checked_sub(1);
        last.map_or(0, |at| self.passages[self.list[at] as usize].enters)
    }

    #[inline(always)]
    pub fn slots_of(&self, job: usize, stages: usize) -> &[Slot] {
        &self.slots[job * stages..][..stages]
    }

    /// When the last job leaves.
    pub fn end(&self) -> Tick {
        self.passages.iter().map(|passage| passage.leaves).max().unwrap_or(0)
    }

    pub fn plan(&self, plant: &Plant) -> Plan {
        Plan::new(plant, self.slots.iter().map(|slot| slot.operation).collect(), self.list.clone())
    }
}

pub fn cost_of(plant: &Plant, passages: &[Passage]) -> Cost {
    let forbidden: i64 = passages.iter().map(|passage| i64::from(passage.forbidden)).sum();
    let mut cost = plant.cost(forbidden as u64, |job| passages[job].leaves);
    if plant.running.is_some() {
        let missed = passages.iter().map(|passage| passage.missed as u64);
        cost.overrun = missed.fold(cost.overrun, u64::saturating_add);
    }
    cost
}

/// Puts the free pieces of each order where its first one is, and those of fixed orders first.
pub fn gather_pieces(plant: &Plant, list: &mut [Job], fixed: usize) {
    if plant.together {
        let order = |job: Job| plant.jobs[job as usize].order as usize;
        let mut ranks = vec![usize::MAX; list.len()];
        let (kept, free) = list.split_at_mut(fixed);
        for (rank, &job) in kept.iter().rev().chain(&*free).enumerate() {
            ranks[order(job)] = ranks[order(job)].min(rank);
        }
        free.sort_by_key(|&job| ranks[order(job)]);
    }
}

/// Whether another order has come between the last job and an earlier piece of its own.
fn is_parted(plant: &Plant, list: &[Job]) -> bool {
    let mut orders = list.iter().rev().map(|&job| plant.jobs[job as usize].order);
    let own = orders.next();
    plant.together && orders.skip_while(|&order| Some(order) == own).any(|order| Some(order) == own)
}
