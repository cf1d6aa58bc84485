//! The bound of a plain line: by walks, and by a tree search that they guide once the gap is small.

use super::prover::Method;
use crate::line::bounds::walks::Walks;
use crate::line::run::Run;
use crate::line::tree::{self, Bounds};
use crate::line::{Cost, Instance, Timer};

/// Within this many spreads of the best makespan, a tree raises the bound faster than walks do.
const NEAR: f64 = 1.5;
const SHORTEST_TURN: f64 = 0.02;

pub struct WalksAndTree {
    memory: usize,
    walks: Walks,
    /// The gap that counts as small, while there is room for a tree.
    near: Option<u64>,
    spent: f64,
    bound: u64,
}

impl WalksAndTree {
    pub fn new(instance: &Instance, prices: Option<&[f64]>, memory: usize) -> Option<Self> {
        // The tree goes forwards, and so needs walks that go backwards.
        let walks = Walks::new(&instance.mirrored(), prices, memory)?;
        let near = Some((NEAR * instance.spread()) as u64);
        Some(Self { memory, walks, near, spent: 0.0, bound: 0 })
    }
}

impl Method for WalksAndTree {
    fn useful_work(&self) -> f64 {
        self.walks.useful_work()
    }

    fn bound(&self) -> u64 {
        self.bound
    }

    /// It has no rival to pause for.
    fn work(&mut self, run: Run, _: f64, deadline: f64, timer: &mut Timer) -> bool {
        let Self { memory, near, .. } = *self;
        let Run { instance, budget, .. } = run;
        let is_near =
            || near.is_some_and(|near| budget.cost().value - budget.bound().value <= near);
        let (started, spent_before) = (timer.now(), self.spent);
        let mut can_grow = true;
        while timer.before(deadline) {
            // The two take turns, each about as long as all before it.
            let was_near = is_near();
            let turn = (spent_before + timer.now() - started).max(SHORTEST_TURN);
            let left = deadline - timer.now();
            let (turn, is_last) =
                if left < 5.0 * turn { (0.6 * left, true) } else { (turn, false) };
            let until = if was_near { timer.now() + turn } else { deadline };
            can_grow = self.walks.raise(run, was_near, until, timer, |timer, bound| {
                budget.prove(Cost::of_makespan(bound));
                timer.stop_if_proved();
                was_near || !is_near()
            });
            if !was_near && is_near() && can_grow {
                continue;
            }
            let may_branch = timer.before(deadline) && (is_near() || near.is_some() && !can_grow);
            let Some(tails) = may_branch.then(|| self.walks.tails(run, timer)).flatten() else {
                // Without room for a tree, the walks may as well grow.
                if may_branch && self.near.take().is_some() {
                    return self.work(run, deadline, deadline, timer);
                }
                break;
            };
            let until = if is_last || !can_grow { deadline } else { timer.now() + turn / 2.0 };
            tree::prove(instance, budget, Bounds::Walks(tails), memory, until, timer);
        }
        self.spent = spent_before + timer.now() - started;
        self.bound = budget.bound().value;
        can_grow
    }
}
