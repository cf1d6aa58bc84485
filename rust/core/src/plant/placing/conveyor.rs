//! Without overtaking, a job follows all that are booked on its line. Its earliest times delay no
//! other job more than any later ones would, so a sequence for each line says it all.

use super::floor::{Floor, Inquiry, Passage, Slot};
use crate::plant::model::{Buffer, NEVER, NONE, Operation};

const STEPS_PER_STAGE: u64 = 15;

impl Floor<'_> {
    pub(super) fn find_behind(&mut self, inquiry: Inquiry, slots: &mut [Slot]) -> Option<Passage> {
        let Inquiry { job, line, not_before, .. } = inquiry;
        let (plant, facts) = (self.plant, &self.plant.jobs[job]);
        let (route, first) = (plant.route(job), line * plant.stages);
        let past = self.past_visits(job);
        let parts = plant.together && past == 0 && self.would_part(job, first);
        let is_early = plant.running.as_ref().is_some_and(|one| !self.has_its_turn(one, job, line));
        if is_early || parts && !plant.may_be_parted(job) {
            return None;
        }
        let machines = &plant.machines[first..][..route.len()];
        let (times, slots) = (&plant.times(job)[first..][..route.len()], &mut slots[..route.len()]);
        let sequence = &self.sequences[line];
        let ahead = |places: usize| sequence.len().checked_sub(places).map(|at| sequence[at]);
        let (mut forbidden, mut ready, mut steps) = (0, facts.release.max(not_before), 0);
        if let Some(running) = &plant.running {
            forbidden = running.rule_weight * i32::from(parts);
            for stage in 0..past {
                let (machine, after) = ((first + stage) as u32, self.last(first + stage));
                let finish = if stage + 1 == past { facts.release } else { 0 };
                let departure = finish.max(self.bookings[after].departure);
                let operation = Operation { machine, start: 0, finish, departure };
                slots[stage] = Slot { operation, after: after as u32, ..Slot::EMPTY };
                ready = departure.max(finish + route[stage].min_wait);
            }
        }
        for stage in past..route.len() {
            let (machine, time, after) = (&machines[stage], times[stage], self.last(first + stage));
            let before = &self.bookings[after];
            let changeover = machine.changeover(before.family, facts.family) * time.min(1);
            forbidden += i32::from(changeover == NEVER);
            let vacated = match machine.stations {
                1 => before.departure,
                many => ahead(many).map_or(0, |job| self.booking_of(job, stage).departure),
            };
            ready = ready
                .max(before.start)
                .max(machine.changed_over(vacated.max(machine.free_from), changeover));
            ready = ready.max(route[stage].earliest).max(self.after_others(inquiry, stage));
            let (start, finish) = machine.run(ready, time);
            let departure = finish.max(before.departure);
            let operation = Operation { machine: (first + stage) as u32, start, finish, departure };
            slots[stage] = Slot { operation, after: after as u32, waits_after: NONE, worked: 0 };
            // A wait that is too long puts off the work before it, which may then end too late.
            let mut at = stage;
            while at <= stage && at > 0 {
                let (earlier, later) = (slots[at - 1].operation, slots[at].operation);
                let wait = later.start - earlier.finish;
                let (moved, ready) = if wait > route[at - 1].max_wait {
                    let finish = later.start - route[at - 1].max_wait;
                    (at - 1, machines[at - 1].ready_to_finish(finish, times[at - 1]))
                } else if wait < route[at - 1].min_wait {
                    (at, earlier.finish + route[at - 1].min_wait)
                } else if at == stage {
                    break;
                } else {
                    at += 1;
                    continue;
                };
                let operation = &mut slots[moved].operation;
                (operation.start, operation.finish) = machines[moved].run(ready, times[moved]);
                operation.departure = operation.departure.max(operation.finish);
                if operation.finish > plant.horizon {
                    return None;
                }
                at = moved.max(1);
                steps += STEPS_PER_STAGE;
            }
            let Operation { finish, departure, .. } = slots[stage].operation;
            ready = departure.max(finish + route[stage].min_wait);
            if ready > plant.horizon {
                return None;
            }
        }
        let mut advance = 0.0;
        let left = plant.hold(job).map_or(0, |hold| past - usize::from(!hold.has_left));
        for stage in left..route.len() {
            let room = match plant.buffers[stage] {
                Buffer::Blocking => slots[stage + 1].operation.start,
                Buffer::Places(places) => {
                    ahead(places).map_or(0, |job| self.booking_of(job, stage + 1).start)
                }
                Buffer::Unlimited => 0,
            };
            let (slot, machine) = (&mut slots[stage], &machines[stage]);
            slot.operation.departure = slot.operation.departure.max(room);
            slot.worked = machine.worked(slot.operation.departure);
            let used = slot.worked - self.bookings[slot.after as usize].worked;
            advance += self.prices[first + stage] * used as f64;
        }
        self.steps += steps + STEPS_PER_STAGE * route.len() as u64;
        let (enters, leaves) = (slots[0].operation.start, ready);
        Some(Passage { line: line as u32, forbidden, missed: 0, enters, leaves, advance })
    }
}
