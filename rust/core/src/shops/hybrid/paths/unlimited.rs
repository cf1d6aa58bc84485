//! The sweep with unlimited buffers: stage by stage, and on each from the machine that is free first.
//!
//! No path returns to an earlier stage, so any turns are a plan. A row of weights belongs to the
//! finishes at one stage, after a first row with which paths begin.

use super::{Operation, Paths};
use crate::{Job, Time};

/// A machine at the cut.
#[derive(Clone, Copy)]
struct Machine {
    head: f64,
    free: Time,
    last: Job,
    next: Job,
}

/// One stage's rows, by job.
struct Stage<'a> {
    operations: &'a mut [Operation],
    /// The heads from the stage before, and the tails from the stage after.
    arrivals: &'a [f64],
    onwards: &'a [f64],
    /// With the operation's own factor.
    tails: &'a mut [f64],
}

impl Paths<'_> {
    pub(super) fn pass_unlimited<const MOVES: bool>(&mut self, heat: f64) {
        let (stages, row) = (self.shop.stages(), self.clocks.len());
        let (end, mut machines) = (row as Job - 1, Vec::new());
        for depth in 0..stages {
            let index = self.stage_at(depth);
            let (arrivals, heads) = self.heads[depth * row..].split_at_mut(row);
            let (onwards, tails) = self.tails[(stages - 1 - depth) * row..].split_at_mut(row);
            let (heads, tails, clocks) =
                (&mut heads[..row], &mut tails[..row], &mut self.clocks[..row]);
            let operations = &mut self.operations[index * row..][..row];
            let mut stage = Stage { operations, arrivals, onwards, tails };
            machines.clear();
            let idle = |&next: &Job| Machine { head: 0.0, free: 0, last: end, next };
            machines.extend(self.firsts[index].iter().map(idle));
            for &job in &self.skipping[index] {
                heads[job as usize] = arrivals[job as usize];
            }
            let mut total = self.total;
            for _ in self.skipping[index].len()..row - 1 {
                let mut own = 0;
                for other in 1..machines.len() {
                    own = std::hint::select_unpredictable(
                        machines[other].free < machines[own].free,
                        other,
                        own,
                    );
                }
                if machines[own].next == end {
                    let busy = machines.iter().position(|other| other.next != end).unwrap_or(own);
                    if MOVES {
                        let job = std::mem::replace(&mut machines[busy].next, end);
                        total +=
                            (machines[own].head - machines[busy].head) * stage.tails[job as usize];
                        machines[own].next = job;
                    } else {
                        own = busy;
                    }
                } else if MOVES {
                    let (noise, other) = self.noise.draw(machines.len() - 1);
                    let other = (other + usize::from(other >= own)).min(machines.len() - 1);
                    total += stage.try_moves(&mut machines, [own, other], noise, total * heat);
                }
                let machine = &mut machines[own];
                let job = machine.next as usize;
                let operation = &mut stage.operations[job];
                machine.next = std::mem::replace(&mut operation.next, machine.last);
                machine.last = job as Job;
                machine.head = (machine.head + arrivals[job]) * operation.factor;
                machine.free = machine.free.max(clocks[job]) + operation.time;
                (heads[job], clocks[job]) = (machine.head, machine.free);
            }
            self.total = total;
            self.firsts[index].iter_mut().zip(&machines).for_each(|(first, at)| *first = at.last);
        }
    }
}

impl Stage<'_> {
    /// Chooses the next job of the machine `own`. Returns what that adds to the total weight.
    #[inline(always)]
    fn try_moves(
        &mut self,
        machines: &mut [Machine],
        [own, other]: [usize; 2],
        noise: &[f64],
        spread: f64,
    ) -> f64 {
        let end = self.operations.len() - 1;
        let (x, y) = (machines[own].next as usize, machines[other].next as usize);
        let (after_x, after_y) =
            (self.operations[x].next as usize, self.operations[y].next as usize);
        let (here, there) = (machines[own].head, machines[other].head);
        let done =
            |head: f64, job: usize| (head + self.arrivals[job]) * self.operations[job].factor;
        let rest = |job: usize, next: usize| self.onwards[job] + self.tails[next];
        let kept = done(here, x) * rest(x, after_x);

        let mut changes = [f64::INFINITY; MOVES];
        if own != other && y != end {
            let both_kept = kept + done(there, y) * rest(y, after_y);
            let (y_here, x_there) = (done(here, y), done(there, x));
            changes[0] = (here - there) * (self.tails[y] - self.tails[x]);
            changes[1] = y_here * rest(y, after_x) + x_there * rest(x, after_y) - both_kept;
            if MOVES > 3 {
                let y_then_x = y_here * self.onwards[y] + done(y_here, x) * rest(x, after_y);
                changes[3] = y_then_x + there * self.tails[after_x] - both_kept;
            }
            if MOVES > 4 {
                let y_then_x = y_here * self.onwards[y] + done(y_here, x) * rest(x, after_x);
                changes[4] = y_then_x + there * self.tails[after_y] - both_kept;
            }
        }
        let third = self.operations[after_x].next as usize;
        if after_x != end {
            let ahead = done(here, after_x);
            let swapped = ahead * self.onwards[after_x] + done(ahead, x) * rest(x, third);
            changes[2] = swapped - kept - self.arrivals[after_x] * self.tails[after_x];
        }

        let (mut chosen, mut least) = (MOVES, spread * noise[MOVES]);
        for (index, change) in changes.iter().enumerate() {
            let cost = change + spread * noise[index];
            if cost < least {
                (chosen, least) = (index, cost);
            }
        }
        let nexts = match chosen {
            0 => [y, x],
            1 => [self.link(y, after_x), self.link(x, after_y)],
            2 => {
                self.link(x, third);
                machines[own].next = self.link(after_x, x) as Job;
                return changes[2];
            }
            3 if MOVES > 3 => {
                self.link(x, after_y);
                [self.link(y, x), after_x]
            }
            4 if MOVES > 4 => [self.link(y, x), after_y],
            _ => return 0.0,
        };
        (machines[own].next, machines[other].next) = (nexts[0] as Job, nexts[1] as Job);
        changes[chosen]
    }

    /// Puts `job` before `next`, and returns it.
    #[inline(always)]
    fn link(&mut self, job: usize, next: usize) -> usize {
        self.operations[job].next = next as Job;
        self.tails[job] = self.operations[job].factor * (self.onwards[job] + self.tails[next]);
        job
    }
}
const MOVES: usize = 3;
