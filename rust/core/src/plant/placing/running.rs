//! Placing in a plant that is running.
//!
//! A job that has begun keeps its machine or its buffer place from all others until it is placed
//! itself. The foremost job needs nothing that another holds, so there is always a list that works.

use super::floor::{Floor, Inquiry, Passage, Slot};
use crate::Job;
use crate::plant::model::{Buffer, FAR, NONE, Operation, Running, Tick, breaches_of};

/// In place of the departure of a job that is not yet placed. It lies past every horizon.
pub(super) const HELD: Tick = FAR / 4;

/// What a floor knows of a running plant.
#[derive(Clone, Default)]
pub(super) struct Occupancy {
    /// By job: the machine that it holds, or the first place of its buffer, or `NONE`.
    held: Vec<u32>,
    /// By machine and place. Facts may have put several jobs on one.
    holders: Vec<Vec<Job>>,
    is_booked: Vec<bool>,
    /// By line: how many of its frozen jobs are booked, where there is no overtaking.
    frozen_booked: Vec<usize>,
    /// By job and stage: the buffer place of a settled job, or `NONE`.
    places: Vec<u32>,
    /// The first settled job, which answers for the breaches of all; and what they are missed by.
    settled_breaches: (Job, u64, u64),
    /// By machine: when its last frozen job starts.
    thaws: Vec<Tick>,
}

impl Floor<'_> {
    /// Puts the jobs that have begun where they are.
    pub(super) fn occupy(&mut self, running: &Running, resources: usize) {
        let (plant, jobs) = (self.plant, self.plant.jobs.len());
        self.occupancy = Occupancy {
            held: vec![NONE; jobs],
            holders: vec![Vec::new(); resources],
            is_booked: vec![false; jobs],
            frozen_booked: vec![0; plant.lines],
            thaws: vec![0; plant.machines.len()],
            ..Occupancy::default()
        };
        for (machine, &order) in running.given.last_orders.iter().enumerate() {
            self.bookings[2 * machine].order = order;
            if plant.overtaking {
                self.free_from(machine, plant.machines[machine].free_from);
            }
        }
        for &(order, machine) in running.given.visited.iter().filter(|_| plant.together) {
            self.pieces[order as usize * plant.machines.len() + machine] = 1;
        }
        if !running.settled.is_empty() {
            return self.settle(running);
        }
        for hold in running.given.holds.iter().filter(|_| plant.overtaking) {
            let first_place = self.places_behind(hold.machine).next();
            if let Some(resource) = if hold.has_left { first_place } else { Some(hold.machine) } {
                self.occupancy.held[hold.job as usize] = resource as u32;
                self.occupancy.holders[resource].push(hold.job);
                self.note(running, hold.job as usize, false);
            }
        }
    }

    fn places_behind(&self, machine: usize) -> std::ops::Range<usize> {
        let (plant, machine) = (self.plant, &self.plant.machines[machine]);
        let first = self.first_places[machine.line * plant.stages + machine.stage];
        match plant.buffers[machine.stage] {
            Buffer::Places(places) => first..first + places,
            _ => first..first,
        }
    }

    /// Shares out the buffer places among the settled jobs, which include all that have begun.
    fn settle(&mut self, running: &Running) {
        let (plant, operations) = (self.plant, &running.settled);
        let mut jobs = (0..plant.jobs.len()).filter(|&job| plant.is_settled(job));
        let mut waits = Vec::new();
        for job in jobs.clone() {
            let mut cells = plant.route(job).iter().map(|one| job * plant.stages + one.stage);
            let nexts = cells.clone().skip(1).map(|cell| operations[cell].start);
            waits.extend(cells.clone().zip(nexts));
            if let (Some(hold), Some(cell)) = (running.holds[job], cells.next()) {
                self.free_from(hold.machine, operations[cell].departure);
            }
        }
        // Of those that wait already, the last to go on take the places.
        waits.sort_by_key(|&(cell, end)| (operations[cell].departure, -end));
        let mut free = vec![0; self.occupancy.holders.len()];
        self.occupancy.places = vec![NONE; operations.len()];
        for (cell, end) in waits {
            let Operation { machine, departure, .. } = operations[cell];
            let place = self.places_behind(machine as usize).find(|&at| free[at] <= departure);
            if let Some(place) = place.filter(|_| departure < end) {
                (free[place], self.occupancy.places[cell]) = (end, place as u32);
            }
        }
        for (machine, frozen) in running.given.frozen.iter().enumerate() {
            let cell = |job: Job| job as usize * plant.stages + plant.machines[machine].stage;
            let starts = frozen.iter().map(|&job| operations[cell(job)].start);
            self.occupancy.thaws[machine] = starts.max().unwrap_or(0);
        }
        let all: Vec<Job> = (0..plant.jobs.len() as Job).collect();
        let (breaches, missed) = breaches_of(plant, operations, &all);
        self.occupancy.settled_breaches = (jobs.next().unwrap_or(0) as Job, breaches, missed);
    }

    fn free_from(&mut self, machine: usize, moment: Tick) {
        let head = &mut self.bookings[2 * machine];
        head.departure = head.departure.max(moment);
        head.worked = self.plant.machines[machine].worked(head.departure);
    }

    /// Notes that the job has been booked, or taken back.
    pub(super) fn note(&mut self, running: &Running, job: usize, is_booked: bool) {
        let plant = self.plant;
        self.occupancy.is_booked[job] = is_booked;
        if !plant.overtaking {
            let line = plant.jobs[job].lines[0] as usize;
            let (frozen, booked) = (
                &running.given.frozen[line * plant.stages],
                &mut self.occupancy.frozen_booked[line],
            );
            let at = if is_booked { *booked } else { booked.wrapping_sub(1) };
            if frozen.get(at) == Some(&(job as Job)) {
                *booked = at + usize::from(is_booked);
            }
        }
        let resource = self.occupancy.held[job] as usize;
        let (Some(holders), Some(hold)) =
            (self.occupancy.holders.get(resource), running.holds[job])
        else {
            return;
        };
        let leaves = |&job: &Job| match (self.is_booked(job), hold.has_left) {
            (false, _) => HELD,
            (true, false) => self.booking_of(job, plant.route(job as usize)[0].stage).departure,
            (true, true) => self.booking_of(job, plant.route(job as usize)[1].stage).start,
        };
        if hold.has_left {
            // In a buffer that is overfull, only the last to go on free a place.
            let mut ends: Vec<Tick> = holders.iter().map(leaves).collect();
            ends.sort_unstable();
            for (place, &end) in self.places_behind(hold.machine).zip(ends.iter().rev()) {
                self.bookings[2 * place].departure = end;
            }
        } else {
            let machine = &plant.machines[resource];
            let vacated = holders.iter().map(leaves).fold(machine.free_from, Tick::max);
            let head = &mut self.bookings[2 * resource];
            head.departure = vacated;
            head.worked = if vacated < HELD { machine.worked(vacated) } else { 0 };
        }
    }

    /// Only the floor of a running plant knows.
    pub(super) fn is_booked(&self, job: Job) -> bool {
        self.occupancy.is_booked.get(job as usize) == Some(&true)
    }

    /// The next job that keeps others from being placed, until it is placed itself.
    pub(super) fn next_in_the_way(&self) -> Option<Job> {
        let (running, occupancy) = (self.plant.running.as_ref()?, &self.occupancy);
        let holders = running.given.holds.iter().map(|hold| hold.job);
        let frozen = running.given.frozen.iter().flatten().filter(|_| !self.plant.overtaking);
        (holders.filter(|&job| occupancy.held[job as usize] != NONE).chain(frozen.copied()))
            .find(|&job| !occupancy.is_booked[job as usize])
    }

    /// Without overtaking: whether the job may be its line's next.
    pub(super) fn has_its_turn(&self, running: &Running, job: usize, line: usize) -> bool {
        let frozen = &running.given.frozen[line * self.plant.stages];
        let next = frozen.get(self.occupancy.frozen_booked[line]);
        running.given.may_cut_in[job] || next.is_none_or(|&next| next as usize == job)
    }

    /// With overtaking, no job that is placed starts on the machine before this.
    #[inline(always)]
    pub(super) fn thaw(&self, machine: usize) -> Tick {
        self.occupancy.thaws.get(machine).copied().unwrap_or(0)
    }

    /// Whether the two follow each other on a conveyor, where the turn settles who is first.
    fn shares_a_conveyor(&self, booked: Job, line: usize) -> bool {
        !self.plant.overtaking && self.sequences[line].contains(&booked)
    }

    /// The first moment at which the job starts after those that are to start before it.
    #[inline(always)]
    pub(super) fn after_others(&self, inquiry: Inquiry, stage: usize) -> Tick {
        let Some(running) = &self.plant.running else { return 0 };
        let leaders = running.precedences[inquiry.job].iter().filter(|one| {
            (one.second as usize, one.stage) == (inquiry.job, stage)
                && self.occupancy.is_booked[one.first as usize]
                && !self.shares_a_conveyor(one.first, inquiry.line)
        });
        leaders.map(|one| self.booking_of(one.first, stage).start + 1).max().unwrap_or(0)
    }

    /// Adds the job's breaches of its limits and its precedences. One that is placed before the job
    /// that it should follow counts a breach, which that job takes back if it still starts first.
    pub(super) fn judge(
        &self,
        running: &Running,
        job: usize,
        slots: &[Slot],
        passage: &mut Passage,
    ) {
        let start = |stage: usize| slots[stage].operation.start;
        let (breaches, missed) = running.misses(job, start);
        let mut pins = 0;
        for one in &running.precedences[job] {
            let is_booked = |job: Job| self.occupancy.is_booked[job as usize];
            if one.second as usize == job {
                pins += i32::from(!is_booked(one.first));
            } else if is_booked(one.second) {
                pins -= i32::from(start(one.stage) < self.booking_of(one.second, one.stage).start);
            }
        }
        passage.forbidden += breaches + pins * running.pin_weight;
        passage.missed = missed;
    }

    /// The slots that a settled job has whatever its turn. Only others of its kind are booked.
    pub(super) fn find_settled(
        &self,
        running: &Running,
        job: usize,
        slots: &mut [Slot],
    ) -> Passage {
        let plant = self.plant;
        let before = |resource: usize, moment: Tick| {
            let mut after = self.last(resource);
            while self.bookings[after].start > moment {
                after = self.bookings[after].previous as usize;
            }
            after as u32
        };
        for visit in plant.route(job) {
            let cell = job * plant.stages + visit.stage;
            let (operation, place) = (running.settled[cell], self.occupancy.places[cell]);
            slots[visit.stage] = Slot {
                operation,
                after: before(operation.machine as usize, operation.start),
                waits_after: if place == NONE {
                    NONE
                } else {
                    before(place as usize, operation.departure)
                },
                worked: plant.machines[operation.machine as usize].worked(operation.departure),
            };
        }
        let last = running.settled[plant.last_operation(job)];
        let line = plant.machines[last.machine as usize].line as u32;
        let mut passage = Passage { line, leaves: last.departure, ..Passage::default() };
        let (first, breaches, missed) = self.occupancy.settled_breaches;
        if first as usize == job {
            (passage.forbidden, passage.missed) = (breaches.min(1 << 30) as i32, missed as Tick);
        }
        passage.advance = self.advance(job, slots);
        passage
    }
}
