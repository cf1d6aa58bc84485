//! The sweep with unlimited buffers: stage by stage, and on each from the machine that is free first.
//!
//! No path returns to an earlier stage, so any turns are a plan. A row of weights belongs to the
//! finishes at one stage, after a first row with which paths begin.

use super::{DRAWN, Operation, Paths};
use crate::{Job, Time};

/// A machine at the cut.
#[derive(Clone, Copy)]
struct Machine {
    head: f64,
    free: Time,
    last: Job,
    next: Job,
}

/// What becomes of two machines whose next jobs are `x X` and `y Y`, where a capital is all the rest.
#[derive(Clone, Copy)]
enum Move {
    /// `y Y` and `x X`.
    ExchangeTurns,
    /// `y X` and `x Y`.
    ExchangeJobs,
    /// `y x X` and `Y`.
    Pull,
    /// `y x Y` and `X`.
    PullAndExchange,
    /// `x` goes behind the first job of `X`.
    Swap,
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
    /// Chooses the next job of the machine `own`, which has one. Returns what that adds to the
    /// total weight.
    #[inline(always)]
    fn try_moves(
        &mut self,
        machines: &mut [Machine],
        [own, other]: [usize; 2],
        noise: &[f64],
        spread: f64,
    ) -> f64 {
        let (end, next) =
            (self.operations.len() - 1, |job: usize| self.operations[job].next as usize);
        let (x, y) = (machines[own].next as usize, machines[other].next as usize);
        let (after_x, after_y, third) = (next(x), next(y), next(next(x)));
        let (here, there) = (machines[own].head, machines[other].head);
        let done =
            |head: f64, job: usize| (head + self.arrivals[job]) * self.operations[job].factor;
        let rest = |job: usize, next: usize| self.onwards[job] + self.tails[next];
        let kept = done(here, x) * rest(x, after_x);

        let (mut chosen, mut least, mut added) = (None, spread * noise[DRAWN - 1], 0.0);
        let mut consider = |kind: Move, change: f64| {
            let cost = change + spread * noise[kind as usize];
            if cost < least {
                (chosen, least, added) = (Some(kind), cost, change);
            }
        };
        if own != other && y != end {
            let both_kept = kept + done(there, y) * rest(y, after_y);
            let (y_here, x_there) = (done(here, y), done(there, x));
            consider(Move::ExchangeTurns, (here - there) * (self.tails[y] - self.tails[x]));
            consider(
                Move::ExchangeJobs,
                y_here * rest(y, after_x) + x_there * rest(x, after_y) - both_kept,
            );
            let (for_y, x_second) = (y_here * self.onwards[y] - both_kept, done(y_here, x));
            consider(Move::Pull, for_y + x_second * rest(x, after_x) + there * self.tails[after_y]);
            consider(
                Move::PullAndExchange,
                for_y + x_second * rest(x, after_y) + there * self.tails[after_x],
            );
        }
        if after_x != end {
            let ahead = done(here, after_x);
            let swapped = ahead * self.onwards[after_x] + done(ahead, x) * rest(x, third);
            consider(Move::Swap, swapped - kept - self.arrivals[after_x] * self.tails[after_x]);
        }

        let nexts = match chosen {
            None => return 0.0,
            Some(Move::ExchangeTurns) => [y, x],
            Some(Move::ExchangeJobs) => [self.link(y, after_x), self.link(x, after_y)],
            Some(Move::Pull) => [self.link(y, x), after_y],
            Some(Move::PullAndExchange) => {
                self.link(x, after_y);
                [self.link(y, x), after_x]
            }
            Some(Move::Swap) => {
                self.link(x, third);
                [self.link(after_x, x), y]
            }
        };
        // In this order, as a stage's only machine is also the other one.
        machines[other].next = nexts[1] as Job;
        machines[own].next = nexts[0] as Job;
        added
    }

    /// Puts `job` before `next`, and returns it.
    #[inline(always)]
    fn link(&mut self, job: usize, next: usize) -> usize {
        self.operations[job].next = next as Job;
        self.tails[job] = self.operations[job].factor * (self.onwards[job] + self.tails[next]);
        job
    }
}
