//! With overtaking, a job goes into the first gaps that hold it. Where a wait is too long or a
//! machine is needed before the job can leave, it goes back a stage and asks for more.

use super::alone::Alone;
use super::floor::{Booking, Demand, Floor, Inquiry, Passage, Slot};
use crate::plant::model::{Buffer, FAR, NEVER, NONE, Operation, Tick, UNABLE};

/// A job passes at most so many bookings of a machine. As it enters, a list can say the same.
const PASSED_ON_ENTRY: usize = 2;
const PASSED_LATER: usize = 24;
/// After so many waits that were too long, the choice of machines may be the cause.
const PATIENCE: usize = 48;
const STEPS_PER_MACHINE: u64 = 16;
const STEPS_PER_GAP: u64 = 2;
const STEPS_PER_VISIT: u64 = 20;

enum Failure {
    NoRoom,
    /// It has been put off many times, and would now enter at this moment.
    PutOff(Tick),
}

/// Room for a job on one machine.
#[derive(Clone, Copy)]
struct Gap {
    start: Tick,
    finish: Tick,
    after: usize,
    changeover: Tick,
}

impl Floor<'_> {
    #[inline(always)]
    pub(super) fn find_gaps(
        &mut self,
        inquiry: Inquiry,
        wish: impl Fn(usize) -> u32,
        slots: &mut [Slot],
    ) -> Option<Passage> {
        match self.thread(inquiry, wish, PATIENCE, slots) {
            Ok(()) => {}
            Err(Failure::NoRoom) => return None,
            Err(Failure::PutOff(entry)) => self.thread_as_if_alone(inquiry, entry, slots)?,
        }
        Some(self.passage(inquiry, slots))
    }

    /// On machines that would let it through an empty line.
    #[cold]
    fn thread_as_if_alone(&mut self, ask: Inquiry, entry: Tick, slots: &mut [Slot]) -> Option<()> {
        let (plant, route) = (self.plant, self.plant.route(ask.job));
        let mut alone = Alone::new(plant, ask.job, ask.line);
        [plant.jobs[ask.job].release.max(ask.not_before), entry].into_iter().find_map(|ready| {
            let machines = alone.machines(ready)?;
            let wish = |stage| machines[route.partition_point(|visit| visit.stage < stage)] as u32;
            self.thread(ask, wish, usize::MAX, slots).ok()
        })
    }

    #[inline(always)]
    fn thread(
        &mut self,
        inquiry: Inquiry,
        wish: impl Fn(usize) -> u32,
        mut patience: usize,
        slots: &mut [Slot],
    ) -> Result<(), Failure> {
        let (plant, job) = (self.plant, inquiry.job);
        let (route, entry) = (plant.route(job), plant.jobs[job].release.max(inquiry.not_before));
        self.demands[..route.len()].fill(Demand::default());
        let mut at = 0;
        let hold = plant.hold(job);
        if let Some(hold) = hold {
            let (machine, finish) = (hold.machine as u32, plant.jobs[job].release);
            let operation = Operation { machine, start: 0, finish, departure: finish };
            (slots[route[0].stage], at) =
                (Slot { operation, after: 2 * machine, ..Slot::EMPTY }, 1);
        }
        while let Some(visit) = route.get(at) {
            self.steps += STEPS_PER_VISIT;
            let ready = match at.checked_sub(1) {
                Some(back) => slots[route[back].stage].operation.finish + route[back].min_wait,
                None => entry,
            };
            let ready = ready.max(visit.earliest).max(self.after_others(inquiry, visit.stage));
            let (machine, gap) = self.best_gap(inquiry, at, ready, wish(visit.stage));
            if gap.finish > plant.horizon {
                let is_put_off = self.demands[..route.len()].iter().any(|one| one.finish > 0);
                return Err(if is_put_off { Failure::PutOff(entry) } else { Failure::NoRoom });
            }
            let Gap { start, finish, after, .. } = gap;
            let operation = Operation { machine, start, finish, departure: finish };
            slots[visit.stage] =
                Slot { operation, after: after as u32, waits_after: NONE, worked: 0 };
            if let Some(back) = at.checked_sub(1) {
                let (before, slot) = (route[back], &mut slots[route[back].stage]);
                if start - slot.operation.finish > before.max_wait {
                    patience = patience.checked_sub(1).ok_or(Failure::PutOff(start))?;
                    self.demands[back].finish = start - before.max_wait;
                    at = back;
                    continue;
                }
                let has_left = back == 0 && hold.is_some_and(|hold| hold.has_left);
                if !has_left && !self.leave(inquiry, before.stage, slot, start) {
                    self.demands[back].departure = slot.operation.departure;
                    at = back;
                    continue;
                }
            }
            at += 1;
        }
        Ok(())
    }

    /// The machine on which the job is done soonest, with an eye to the time that it spends there.
    #[inline(always)]
    fn best_gap(&mut self, inquiry: Inquiry, visit: usize, ready: Tick, wish: u32) -> (u32, Gap) {
        let (plant, job) = (self.plant, inquiry.job);
        let machines = match wish {
            NONE => plant.machines_at(inquiry.line, plant.route(job)[visit].stage),
            _ => wish as usize..wish as usize + 1,
        };
        let mut best = (NONE, Gap { start: FAR, finish: FAR, after: 0, changeover: 0 });
        let mut least = (Tick::MAX, 0);
        for machine in machines {
            let time = plant.time(job, machine);
            let parts = plant.together && self.would_part(job, machine);
            if time == UNABLE || parts && !plant.may_be_parted(job) {
                continue;
            }
            let gap = self.first_gap(job, machine, time, visit, ready.max(self.thaw(machine)));
            let spent = (time + gap.changeover.max(0)) * inquiry.thrift / 16;
            let shunned = match gap.finish > plant.horizon {
                true => 4,
                false => Tick::from(gap.changeover == NEVER) + 2 * Tick::from(parts),
            };
            // Of equal machines, the one that stood idle least leaves the longest gap on another.
            let score = (gap.finish + spent + shunned * FAR, -self.bookings[gap.after].departure);
            if score < least {
                (least, best) = (score, (machine as u32, gap));
            }
        }
        best
    }

    #[inline(always)]
    fn first_gap(
        &mut self,
        job: usize,
        index: usize,
        time: Tick,
        visit: usize,
        ready: Tick,
    ) -> Gap {
        let (plant, demand) = (self.plant, self.demands[visit]);
        let (machine, family) = (&plant.machines[index], plant.jobs[job].family);
        let ready = match demand.finish {
            0 => ready,
            finish => ready.max(machine.ready_to_finish(finish, time)),
        };
        let mut passable = match visit {
            // The pieces that follow it would find no room beside it.
            _ if plant.is_tied(job) => 0,
            0 => PASSED_ON_ENTRY,
            _ => PASSED_LATER,
        };
        let (mut after, needed) = (self.last(index), demand.departure.max(ready + time));
        self.steps += STEPS_PER_MACHINE;
        while passable > 0 && self.bookings[after].start >= needed {
            after = self.bookings[after].previous as usize;
            passable -= 1;
            self.steps += STEPS_PER_GAP;
        }
        loop {
            let before = &self.bookings[after];
            let next = &self.bookings[before.next as usize];
            if before.departure + time <= next.start {
                let changeover = machine.changeover(before.family, family);
                let ready = ready.max(machine.changed_over(before.departure, changeover));
                let (start, finish) = machine.run(ready, time);
                let fits = next.start == FAR
                    || changeover != NEVER
                        && !(plant.together && before.order == next.order)
                        && self.may_stay(job, index, finish.max(demand.departure), next);
                if fits {
                    return Gap { start, finish, after, changeover };
                }
                self.steps += STEPS_PER_MACHINE;
            }
            after = before.next as usize;
        }
    }

    /// Whether the machine is ready for its next booking if the job leaves it then.
    #[inline(always)]
    fn may_stay(&self, job: usize, machine: usize, departure: Tick, next: &Booking) -> bool {
        departure <= next.start && {
            let machine = &self.plant.machines[machine];
            let changeover = machine.changeover(self.plant.jobs[job].family, next.family);
            changeover != NEVER && machine.changed_over(departure, changeover) <= next.start
        }
    }

    /// Lets the job leave as soon as it has room until its next start. Says whether that is in time.
    #[inline(always)]
    fn leave(&mut self, inquiry: Inquiry, stage: usize, slot: &mut Slot, next_start: Tick) -> bool {
        let finish = slot.operation.finish;
        (slot.operation.departure, slot.waits_after) = (finish, NONE);
        let places = match self.plant.buffers[stage] {
            _ if next_start == finish => return true,
            Buffer::Unlimited => return true,
            Buffer::Places(places) => places,
            Buffer::Blocking => 0,
        };
        let (first, mut room) =
            (self.first_places[inquiry.line * self.plant.stages + stage], next_start);
        for place in first..first + places {
            let mut after = self.last(place);
            while self.bookings[after].start >= next_start {
                after = self.bookings[after].previous as usize;
            }
            self.steps += STEPS_PER_GAP;
            if self.bookings[after].departure < room {
                (room, slot.waits_after) = (self.bookings[after].departure, after as u32);
                if room <= finish {
                    return true;
                }
            }
        }
        slot.operation.departure = room;
        let next = &self.bookings[self.bookings[slot.after as usize].next as usize];
        next.start == FAR || self.may_stay(inquiry.job, slot.operation.machine as usize, room, next)
    }

    #[inline(always)]
    fn passage(&self, inquiry: Inquiry, slots: &mut [Slot]) -> Passage {
        let (plant, job, route) = (self.plant, inquiry.job, self.plant.route(inquiry.job));
        let mut forbidden = 0;
        for visit in route {
            let Slot { operation, worked, .. } = &mut slots[visit.stage];
            *worked = plant.machines[operation.machine as usize].worked(operation.departure);
        }
        if plant.forbids || plant.running.is_some() {
            let visits = route[self.past_visits(job)..].iter();
            forbidden = visits.map(|visit| self.breaches_at(job, &slots[visit.stage])).sum();
        }
        Passage {
            line: inquiry.line as u32,
            forbidden,
            missed: 0,
            enters: slots[route[0].stage].operation.start,
            leaves: slots[route[route.len() - 1].stage].operation.departure,
            advance: self.advance(job, slots),
        }
    }

    /// The forbidden changeovers that the job adds by a slot, and whether it parts its order.
    fn breaches_at(&self, job: usize, slot: &Slot) -> i32 {
        let (plant, index) = (self.plant, slot.operation.machine as usize);
        let (machine, before) = (&plant.machines[index], &self.bookings[slot.after as usize]);
        let is_forbidden = |after| i32::from(machine.changeover(before.family, after) == NEVER);
        if before.next as usize != Self::end(index) {
            return -is_forbidden(self.bookings[before.next as usize].family);
        }
        let parted =
            plant.running.as_ref().filter(|_| plant.together && self.would_part(job, index));
        is_forbidden(plant.jobs[job].family) + parted.map_or(0, |running| running.rule_weight)
    }

    /// That of `Passage`.
    #[inline(always)]
    pub(super) fn advance(&self, job: usize, slots: &[Slot]) -> f64 {
        let mut advance = 0.0;
        for slot in self.plant.route(job).iter().map(|visit| &slots[visit.stage]) {
            let (index, before) =
                (slot.operation.machine as usize, &self.bookings[slot.after as usize]);
            if before.next as usize == Self::end(index) {
                advance += self.prices[index] * (slot.worked - before.worked).max(0) as f64;
            }
        }
        advance
    }
}
