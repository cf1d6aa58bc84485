//! The tabu searches TS and TS+M of Grabowski and Pempera (2007). docs/algorithms.md lists the
//! details that are our choice.

use std::collections::VecDeque;

use crate::line::construct::neh::{longest_first, neh};
use crate::line::kernel::{Evaluator, Move};
use crate::line::recurrence::advance;
use crate::line::run::Run;
use crate::line::{Cost, Instance, Job, Solution};

#[derive(Clone, Copy, Debug)]
pub struct Parameters {
    /// The usual length of the tabu list.
    pub tenure: usize,
    /// For TS+M: the iterations without a new best after which a multimove is made.
    pub patience: Option<u64>,
}

pub fn search(run: Run, parameters: Parameters) {
    let Run { instance, budget, .. } = run;
    let evaluator = &mut *run.evaluator();
    budget.offer(&neh(evaluator, &longest_first(instance), budget));
    // Pairs of jobs whose first may not come before its second again.
    let mut tabu = VecDeque::new();
    let mut stalled = 0;
    while budget.next_iteration() {
        let multimove = parameters.patience.is_some_and(|patience| stalled >= patience);
        let moves = choose(run, evaluator, &tabu, multimove);
        if moves.is_empty() && tabu.pop_front().is_none() {
            return;
        }
        for &Move { from, to, .. } in &moves {
            let first = if from < to { from } else { from - 1 };
            tabu.push_back((evaluator.sequence()[first], evaluator.sequence()[first + 1]));
            evaluator.shift(from, to);
        }
        // The list is three times as long for a quarter of each cycle.
        let tenure = parameters.tenure.max(1);
        let phase = budget.iteration() / (4 * tenure as u64) % 4;
        tabu.drain(..tabu.len().saturating_sub(if phase == 3 { 3 * tenure } else { tenure }));

        let cost = evaluator.cost();
        stalled = if cost < budget.cost() || moves.len() > 1 { 0 } else { stalled + 1 };
        budget.offer_with(cost, || Solution { cost, sequence: evaluator.sequence().to_vec() });
    }
}

/// The best allowed move; for a multimove, also the other improving ones that keep clear of it.
fn choose(
    run: Run,
    evaluator: &mut dyn Evaluator,
    tabu: &VecDeque<(Job, Job)>,
    multimove: bool,
) -> Vec<Move> {
    let (len, record) = (run.instance.jobs(), run.budget.cost());
    let blocks = critical_blocks(run.instance, evaluator.sequence());
    let mut position = vec![0; len];
    evaluator.sequence().iter().enumerate().for_each(|(at, &job)| position[job as usize] = at);
    // The positions to which each job may go without restoring a forbidden pair.
    let mut allowed = vec![0..len; len];
    for &(first, second) in tabu {
        let (first, second) = (position[first as usize], position[second as usize]);
        if second < first {
            allowed[second].end = allowed[second].end.min(first);
            allowed[first].start = allowed[first].start.max(second + 1);
        }
    }

    let improving = multimove.then(|| evaluator.cost().previous()).flatten().unwrap_or_default();
    let mut best: Vec<Option<Move>> = vec![None; len];
    let (mut limit, part) = (Cost::MAX, evaluator.lanes().pow(2));
    for first in (0..len).step_by(part).take_while(|_| !run.budget.exhausted()) {
        evaluator.scan(first..len.min(first + part), limit, &mut |found| {
            let Move { cost, from, to } = found;
            if blocks[from] != blocks[to] && (allowed[from].contains(&to) || cost < record) {
                best[from] = Some(best[from].map_or(found, |known| known.min(found)));
                limit = limit.min(cost.max(improving));
            }
            limit
        });
    }

    let mut candidates: Vec<_> =
        best.into_iter().flatten().filter(|found| found.cost <= limit).collect();
    candidates.sort_unstable();
    let mut moves: Vec<Move> = Vec::new();
    for found in candidates {
        let before = |a: &Move, b: &Move| a.from.max(a.to) + 1 < b.from.min(b.to);
        let clear = |other: &Move| before(other, &found) || before(&found, other);
        if moves.is_empty() || multimove && found.cost <= improving && moves.iter().all(clear) {
            moves.push(found);
        }
    }
    moves
}

/// Numbers the positions so that a move between two with the same number can't help. Those lie in
/// one block of a critical path, which takes the time of each job on one machine; or in one
/// anti-block, which takes nothing from its jobs. That holds on a plain line only.
fn critical_blocks(instance: &Instance, sequence: &[Job]) -> Vec<usize> {
    if !instance.is_plain() {
        return (0..sequence.len()).collect();
    }
    let machines = instance.machines();
    let mut heads = instance.ready().repeat(sequence.len() + 1);
    for (row, &job) in (0..).step_by(machines).zip(sequence) {
        heads.copy_within(row..row + machines, row + machines);
        advance(&mut heads[row + machines..][..machines], instance.job(job));
    }
    let mut blocks = vec![0; sequence.len()];
    let (mut leaves, mut block, mut last_step) = (machines - 1, 0, None);
    for position in (0..sequence.len()).rev() {
        let (before, after) = heads[position * machines..].split_at(machines);
        let blocked = |&machine: &usize| after[machine - 1] == before[machine];
        let enters = (1..machines.min(leaves + 2)).rev().find(blocked).unwrap_or(0);
        let step = (enters >= leaves).then(|| enters - leaves);
        block += usize::from(step.is_none() || step != last_step);
        (blocks[position], last_step, leaves) = (block, step, enters);
    }
    blocks
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::runtime::rng::Rng;

    #[test]
    fn no_move_within_a_block_helps() {
        let (mut rng, mut pruned) = (Rng::new(1), 0);
        for machines in (1..7).cycle().take(200) {
            let times = (0..12 * machines).map(|_| rng.below(20) as u64).collect();
            let instance = Instance::new(times, machines).unwrap();
            let sequence = instance.all_jobs();
            let blocks = critical_blocks(&instance, &sequence);
            for (from, to) in (0..12).flat_map(|from| (0..12).map(move |to| (from, to))) {
                if from != to && blocks[from] == blocks[to] {
                    let mut moved = sequence.clone();
                    let job = moved.remove(from);
                    moved.insert(to, job);
                    assert!(instance.cost(&moved) >= instance.cost(&sequence));
                    pruned += usize::from(machines > 1);
                }
            }
        }
        assert!(pruned > 500, "{pruned}");
    }
}
