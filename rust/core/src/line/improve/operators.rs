//! The paper's swap and insert operators, on the sequence that an evaluator holds.
//!
//! Both are sequential, but most of their steps change nothing. Pricing the next steps together,
//! and dropping those after the first that is accepted, gives the same result.

use crate::line::kernel::{Evaluator, Move};
use crate::line::{Budget, Cost};

/// Algorithm 2: the position `anchor` against every other in turn. Whether anything changed.
pub fn swap(evaluator: &mut dyn Evaluator, anchor: usize, budget: &Budget) -> bool {
    let before = evaluator.cost();
    let (mut cost, len) = (before, evaluator.sequence().len());
    // On a long sequence one sweep takes seconds, so it goes in parts.
    let part = 16 * evaluator.lanes();
    for first in (0..len).step_by(part) {
        let mut partners = first..len.min(first + part);
        while !budget.exhausted() {
            let found = evaluator.first_swap_below(anchor, partners.clone(), cost);
            let Some((partner, lower)) = found else { break };
            evaluator.swap(anchor, partner);
            (partners.start, cost) = (partner + 1, lower);
        }
    }
    cost < before
}

/// Algorithm 3: the job at each position in turn goes to the first of its best places, if that
/// is strictly better. Whether anything changed.
pub fn insert(evaluator: &mut dyn Evaluator, budget: &Budget) -> bool {
    let len = evaluator.sequence().len();
    let before = evaluator.cost();
    let (mut cost, mut position) = (before, 0);
    // While many steps succeed, looking ahead is wasted. This is their recent share, in 256ths.
    let mut successes = 0;
    while position < len && !budget.exhausted() {
        let Some(limit) = cost.previous() else { break };
        let previous = cost;
        if successes > 64 {
            let job = evaluator.remove(position);
            let (place, best) = evaluator.best_insertion(&[job]);
            evaluator.insert(if best < cost { place } else { position }, job);
            cost = best;
            position += 1;
            successes -= successes / 4;
        } else {
            let end = len.min(position + evaluator.lanes());
            let mut first = (end, Cost::MAX, 0);
            evaluator.scan(position..end, limit, &mut |Move { cost, from, to }| {
                let step = (from, cost, to);
                if step < first {
                    first = step;
                }
                limit
            });
            let (from, moved, to) = first;
            let next = end.min(from + 1);
            (position..next).for_each(|_| successes -= successes / 4);
            position = next;
            if from < end {
                evaluator.shift(from, to);
                cost = moved;
            }
        }
        successes += 64 * u32::from(cost < previous);
    }
    cost < before
}

/// Repeats the insert operator until no single job has a better place.
pub fn descend(evaluator: &mut dyn Evaluator, budget: &Budget) {
    while insert(evaluator, budget) {}
}
