//! The machines and buffer places with what is booked on them. Jobs are booked whole, one after
//! another, and taken back in the reverse turn.

use super::running::{HELD, Occupancy};
use crate::Job;
use crate::plant::model::{Buffer, FAR, Family, NONE, Operation, Plant, Tick};

/// Where and when a job is at one stage.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Slot {
    pub operation: Operation,
    /// The booking that it follows on its machine.
    pub(super) after: u32,
    /// The one that it follows on a buffer place, or `NONE` if it needs none.
    pub(super) waits_after: u32,
    /// Its machine's open time before it departs.
    pub(super) worked: Tick,
}

impl Slot {
    pub const EMPTY: Self =
        Self { operation: Operation::SKIPPED, after: NONE, waits_after: NONE, worked: 0 };
}

/// What a job's slots come to.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Passage {
    pub line: u32,
    /// How many forbidden changeovers it adds. It may part such a pair, too. In a running plant,
    /// its other breaches count here as well, but for its deadline.
    pub forbidden: i32,
    /// By how much it misses the limits on its starts.
    pub missed: Tick,
    pub enters: Tick,
    pub leaves: Tick,
    /// By how much it puts off the time at which the machines are free, at their prices.
    pub advance: f64,
}

/// A stay on a machine or a buffer place. Each of those has a list that begins and ends with a
/// booking of no job.
#[derive(Clone, Copy)]
pub(super) struct Booking {
    pub start: Tick,
    pub departure: Tick,
    pub worked: Tick,
    /// What the machine is set up for after it.
    pub family: Family,
    pub order: u32,
    pub previous: u32,
    pub next: u32,
}

/// What the visits after one have asked of it.
#[derive(Clone, Copy, Default)]
pub(super) struct Demand {
    pub finish: Tick,
    pub departure: Tick,
}

#[derive(Clone)]
pub struct Floor<'a> {
    pub(super) plant: &'a Plant,
    /// Two for each machine and place, then one for each job and stage, and one for its wait.
    pub(super) bookings: Vec<Booking>,
    /// By line and stage: the first of its buffer's places, which are counted after the machines.
    pub(super) first_places: Vec<usize>,
    first_operation: usize,
    first_wait: usize,
    /// By line: its jobs in turn, where there is no overtaking.
    pub(super) sequences: Vec<Vec<Job>>,
    /// By order and machine: how many pieces it has, where they are kept together.
    pub(super) pieces: Vec<u32>,
    pub(super) occupancy: Occupancy,
    pub(super) demands: Vec<Demand>,
    /// By machine: what a tick of its open time counts in `Passage::advance`.
    pub prices: Vec<f64>,
    /// The work done so far, as `Timer` counts it.
    pub steps: u64,
}

const STEPS_PER_BOOKING: u64 = 9;

impl<'a> Floor<'a> {
    pub fn new(plant: &'a Plant) -> Self {
        let mut resources = plant.machines.len();
        let mut first_places = Vec::new();
        for buffer in plant.buffers.iter().cycle().take(plant.lines * plant.stages) {
            first_places.push(resources);
            if let (Buffer::Places(places), true) = (buffer, plant.overtaking) {
                resources += places;
            }
        }
        let (first_operation, cells) = (2 * resources, plant.jobs.len() * plant.stages);
        let waits = if resources > plant.machines.len() { cells } else { 0 };
        let (family, order) = (Family::NONE, NONE);
        let unused = Booking {
            start: 0,
            departure: 0,
            worked: 0,
            family,
            order,
            previous: NONE,
            next: NONE,
        };
        let mut bookings = vec![unused; first_operation + cells + waits];
        for resource in 0..resources {
            let family = plant.machines.get(resource).map_or(family, |one| one.set_up_for);
            let (head, end) = (2 * resource, Self::end(resource));
            bookings[head] = Booking { start: -1, family, next: end as u32, ..unused };
            bookings[end] = Booking { start: FAR, previous: head as u32, ..unused };
        }
        let counted = if plant.together { plant.jobs.len() * plant.machines.len() } else { 0 };
        let mut floor = Self {
            plant,
            bookings,
            first_places,
            first_operation,
            first_wait: first_operation + cells,
            sequences: vec![Vec::new(); plant.lines],
            pieces: vec![0; counted],
            demands: vec![Demand::default(); plant.stages],
            prices: vec![0.0; plant.machines.len()],
            occupancy: Occupancy::default(),
            steps: 0,
        };
        if let Some(running) = &plant.running {
            floor.occupy(running, resources);
        }
        floor
    }

    #[inline(always)]
    pub(super) fn end(resource: usize) -> usize {
        2 * resource + 1
    }

    /// The last booking of a machine or place.
    #[inline(always)]
    pub(super) fn last(&self, resource: usize) -> usize {
        self.bookings[Self::end(resource)].previous as usize
    }

    /// When the machine's last job leaves it, and its open time before then.
    #[inline(always)]
    pub fn vacated(&self, machine: usize) -> (Tick, Tick) {
        let last = &self.bookings[self.last(machine)];
        (if last.departure == HELD { 0 } else { last.departure }, last.worked)
    }

    /// That of the machine's last job, or `NONE`.
    #[inline(always)]
    pub fn last_order(&self, machine: usize) -> u32 {
        self.bookings[self.last(machine)].order
    }

    #[inline(always)]
    pub(super) fn booking_of(&self, job: Job, stage: usize) -> &Booking {
        &self.bookings[self.first_operation + job as usize * self.plant.stages + stage]
    }

    /// Whether the job, as the machine's next, would be parted from other pieces of its order.
    #[inline(always)]
    pub(super) fn would_part(&self, job: usize, machine: usize) -> bool {
        let order = self.plant.jobs[job].order;
        self.pieces[order as usize * self.plant.machines.len() + machine] > 0
            && self.last_order(machine) != order
    }

    /// The slots were found for the job while its line held just what it holds now.
    pub fn book(&mut self, job: usize, slots: &[Slot]) {
        let (plant, facts) = (self.plant, &self.plant.jobs[job]);
        let (route, past) = (plant.route(job), self.past_visits(job));
        for (at, visit) in route.iter().enumerate() {
            let (slot, cell) = (&slots[visit.stage], job * plant.stages + visit.stage);
            let Operation { machine, start, finish, departure } = slot.operation;
            let before = self.bookings[slot.after as usize].family;
            let family = if finish > start && at >= past { facts.family } else { before };
            let (order, previous) = (facts.order, slot.after);
            let booking = Booking {
                start,
                departure,
                worked: slot.worked,
                family,
                order,
                previous,
                next: NONE,
            };
            if at < past && plant.overtaking {
                self.bookings[self.first_operation + cell] = booking;
            } else {
                self.link(self.first_operation + cell, booking);
            }
            if slot.waits_after != NONE {
                let (start, previous) = (departure, slot.waits_after);
                let departure = slots[route[at + 1].stage].operation.start;
                self.link(
                    self.first_wait + cell,
                    Booking { start, departure, previous, ..booking },
                );
            }
            if plant.together {
                self.pieces[order as usize * plant.machines.len() + machine as usize] += 1;
            }
        }
        if !plant.overtaking {
            self.sequences[slots[0].operation.machine as usize / plant.stages].push(job as Job);
        }
        if let Some(running) = &plant.running {
            self.note(running, job, true);
        }
        self.steps += STEPS_PER_BOOKING * route.len() as u64;
    }

    /// How many of the job's visits have begun.
    #[inline(always)]
    pub(super) fn past_visits(&self, job: usize) -> usize {
        match self.plant.hold(job) {
            None => 0,
            Some(_) if self.plant.overtaking => 1,
            Some(hold) => self.plant.machines[hold.machine].stage + 1,
        }
    }

    /// Takes back the job that was booked last on its line.
    pub fn cancel(&mut self, job: usize, slots: &[Slot]) {
        let (plant, past) = (self.plant, self.past_visits(job));
        for (at, visit) in plant.route(job).iter().enumerate() {
            let (slot, cell) = (&slots[visit.stage], job * plant.stages + visit.stage);
            if at >= past || !plant.overtaking {
                self.unlink(self.first_operation + cell);
            }
            if slot.waits_after != NONE {
                self.unlink(self.first_wait + cell);
            }
            if plant.together {
                let row = plant.jobs[job].order as usize * plant.machines.len();
                self.pieces[row + slot.operation.machine as usize] -= 1;
            }
        }
        if !plant.overtaking {
            self.sequences[slots[0].operation.machine as usize / plant.stages].pop();
        }
        if let Some(running) = &plant.running {
            self.note(running, job, false);
        }
    }

    #[inline(always)]
    fn link(&mut self, at: usize, booking: Booking) {
        let next = std::mem::replace(&mut self.bookings[booking.previous as usize].next, at as u32);
        self.bookings[next as usize].previous = at as u32;
        self.bookings[at] = Booking { next, ..booking };
    }

    #[inline(always)]
    fn unlink(&mut self, at: usize) {
        let Booking { previous, next, .. } = self.bookings[at];
        self.bookings[previous as usize].next = next;
        self.bookings[next as usize].previous = previous;
    }

    /// Fills the job's slots, by stage, with the earliest passage that leaves all bookings standing.
    /// `wish` gives a stage's machine, or `NONE` for the best one.
    #[inline(always)]
    pub fn find(
        &mut self,
        inquiry: Inquiry,
        wish: impl Fn(usize) -> u32,
        slots: &mut [Slot],
    ) -> Option<Passage> {
        let (plant, job) = (self.plant, inquiry.job);
        if let Some(running) = plant.running.as_ref().filter(|_| plant.is_settled(job)) {
            return Some(self.find_settled(running, job, slots));
        }
        let mut passage = match plant.overtaking {
            true => self.find_gaps(inquiry, wish, slots),
            false => self.find_behind(inquiry, slots),
        }?;
        if let Some(running) = &plant.running {
            self.judge(running, job, slots, &mut passage);
        }
        Some(passage)
    }
}

/// A job that asks for room on a line.
#[derive(Clone, Copy)]
pub struct Inquiry {
    pub job: usize,
    pub line: usize,
    /// It enters no earlier than this, nor than its release.
    pub not_before: Tick,
    /// In sixteenths: what the time that a machine spends on it counts, beside its finish.
    pub thrift: Tick,
}
