//! The sweep without buffers, where a job leaves one stage by entering the next.
//!
//! A row of weights belongs to the entries to one stage, and the last to the exits from the shop.
//! Jobs are taken as far down the shop as they can go, so most machines are empty at the cut.
//! Two empty machines may exchange all their later jobs, which can never lead to a deadlock.

use super::{DRAWN, Paths};
use crate::{Job, Time};

/// A machine that is empty at the cut.
#[derive(Clone, Copy)]
struct Machine {
    head: f64,
    free: Time,
    last: Job,
    next: Job,
}

/// Where a job is at the cut.
#[derive(Clone, Copy)]
struct Progress {
    /// How many stages it has entered.
    depth: u32,
    /// The job after it on the machine that it holds.
    follower: Job,
    head: f64,
}

impl Paths<'_> {
    pub(super) fn pass_blocking<const MOVES: bool>(&mut self, heat: f64) {
        let (stages, row) = (self.shop.stages(), self.clocks.len());
        let end = row as Job - 1;
        let idle = |&next: &Job| Machine { head: 0.0, free: 0, last: end, next };
        let mut empty: Vec<Vec<_>> = (0..stages)
            .map(|depth| self.firsts[self.stage_at(depth)].iter().map(idle).collect())
            .collect();
        let mut jobs = vec![Progress { depth: 0, follower: end, head: self.origin }; row];
        jobs[end as usize].depth = u32::MAX;
        let mut depth = 0;
        loop {
            let tails = &self.tails[(stages - depth) * row..][..row];
            let (mut chosen, mut longest) = (usize::MAX, -1.0);
            for (index, machine) in empty[depth].iter().enumerate() {
                let next = machine.next as usize;
                let is_better = (jobs[next].depth == depth as u32) & (tails[next] > longest);
                (chosen, longest) = std::hint::select_unpredictable(
                    is_better,
                    (index, tails[next]),
                    (chosen, longest),
                );
            }
            if chosen == usize::MAX {
                let Some(before) = depth.checked_sub(1) else { break };
                depth = before;
                continue;
            }
            let machine = empty[depth].swap_remove(chosen);
            let (last, job) = (machine.next, machine.next as usize);
            let (head, free) = (jobs[job].head + machine.head, self.clocks[job].max(machine.free));
            self.heads[depth * row + job] = head;
            if depth > 0 {
                let left = Machine { head, free, last, next: jobs[job].follower };
                self.vacate::<MOVES>(&mut empty[depth - 1], depth - 1, left, heat);
            }
            let cell = self.stage_at(depth) * row + job;
            let operation = &mut self.operations[cell];
            let follower = std::mem::replace(&mut operation.next, machine.last);
            let (head, free) = (head * operation.factor, free + operation.time);
            (jobs[job], self.clocks[job]) =
                (Progress { depth: depth as u32 + 1, follower, head }, free);
            if depth + 1 < stages {
                depth += 1;
            } else {
                self.heads[stages * row + job] = head;
                let left = Machine { head, free, last, next: follower };
                self.vacate::<MOVES>(&mut empty[depth], depth, left, heat);
            }
        }
        for (depth, machines) in empty.iter().enumerate() {
            let stage = self.stage_at(depth);
            self.firsts[stage].iter_mut().zip(machines).for_each(|(first, at)| *first = at.last);
        }
    }

    /// Adds a machine to the empty ones of its stage. It may take over the jobs of another.
    #[inline(always)]
    fn vacate<const MOVES: bool>(
        &mut self,
        empty: &mut Vec<Machine>,
        depth: usize,
        mut left: Machine,
        heat: f64,
    ) {
        if MOVES && !empty.is_empty() {
            let tails = &self.tails[(self.shop.stages() - depth) * self.clocks.len()..];
            let (spread, (noise, _)) = (self.total * heat, self.noise.draw(0));
            let (mut chosen, mut least, mut added) = (usize::MAX, spread * noise[DRAWN - 1], 0.0);
            for (index, other) in empty.iter().enumerate() {
                let change = (left.head - other.head)
                    * (tails[other.next as usize] - tails[left.next as usize]);
                let cost = change + spread * noise[index % (DRAWN - 1)];
                if cost < least {
                    (chosen, least, added) = (index, cost, change);
                }
            }
            if let Some(other) = empty.get_mut(chosen) {
                std::mem::swap(&mut other.next, &mut left.next);
                self.total += added;
            }
        }
        empty.push(left);
    }
}
