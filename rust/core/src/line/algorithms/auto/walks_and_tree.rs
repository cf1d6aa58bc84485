//! The bound of a plain line: by walks, and by a tree search that they guide once the gap is small.

use super::prover::Method;
use crate::line::bounds::walks::Walks;
use crate::line::run::Run;
use crate::line::tree::{self, Bounds};
use crate::line::{Cost, Instance, Timer};

/// Within this many spreads of the best makespan, a tree raises the bound faster than walks do.
const NEAR: f64 = 1.5;
const SHORTEST_TURN: f64 = 0.02;
/// Of the memory, for the tails of each direction.
const TAILS_SHARE: f64 = 0.45;
/// Walks in the other direction pay if the tree has this many times as long as the first took.
const LONG_TREE: f64 = 3.0;

pub struct WalksAndTree {
    memory: usize,
    /// The tree goes forwards, and so these go backwards.
    walks: Walks,
    /// The gap that counts as small, while there is room for a tree.
    near: Option<u64>,
    /// In seconds: all so far, and what the walks had of it.
    spent: f64,
    walked: f64,
    bound: u64,
}

impl WalksAndTree {
    pub fn new(instance: &Instance, prices: Option<&[f64]>, memory: usize) -> Option<Self> {
        let walks = Walks::new(&instance.mirrored(), prices, memory)?;
        let near = Some((NEAR * instance.spread()) as u64);
        Some(Self { memory, walks, near, spent: 0.0, walked: 0.0, bound: 0 })
    }

    fn tails_memory(&self) -> usize {
        (TAILS_SHARE * self.memory as f64) as usize
    }

    /// `None` if the tails don't fit. The last and longest tree is searched in halves.
    fn tree_bounds(&self, run: Run, is_long: bool, timer: &mut Timer) -> Option<Bounds> {
        let (memory, deadline) = (self.tails_memory(), timer.now() + 1.5 * self.walked);
        let forwards = self.walks.tails(run, memory, timer)?;
        let others = is_long.then(|| Walks::new(run.instance, None, memory)).flatten();
        let backwards = others.and_then(|mut walks| {
            walks.raise(run, Some(memory), deadline, timer, |timer, bound| {
                prove(run, bound, timer);
                true
            });
            walks.tails(run, memory, timer)
        });
        Some(Bounds::Walks([forwards].into_iter().chain(backwards).collect()))
    }
}

fn prove(run: Run, makespan: u64, timer: &Timer) {
    run.budget.prove(Cost::of_makespan(makespan));
    timer.stop_if_proved();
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
        let (memory, near, budget) = (self.memory, self.near, run.budget);
        let is_near =
            || near.is_some_and(|near| budget.cost().value - budget.bound().value <= near);
        let (started, spent_before) = (timer.now(), self.spent);
        let mut can_grow = true;
        while timer.before(deadline) {
            // The two take turns, each about as long as all before it.
            let (was_near, now) = (is_near(), timer.now());
            let (turn, left) = ((spent_before + now - started).max(SHORTEST_TURN), deadline - now);
            let (turn, is_last) =
                if left < 5.0 * turn { (0.6 * left, true) } else { (turn, false) };
            let (for_tails, until) = match was_near {
                true => (Some(self.tails_memory()), now + turn),
                false => (None, deadline),
            };
            can_grow = self.walks.raise(run, for_tails, until, timer, |timer, bound| {
                prove(run, bound, timer);
                was_near || !is_near()
            });
            self.walked += timer.now() - now;
            if !was_near && is_near() && can_grow {
                continue;
            }
            let may_branch = timer.before(deadline) && (is_near() || near.is_some() && !can_grow);
            let is_long = !can_grow && deadline - timer.now() > LONG_TREE * self.walked;
            let Some(bounds) = may_branch.then(|| self.tree_bounds(run, is_long, timer)).flatten()
            else {
                // Without room for a tree, the walks may as well grow.
                if may_branch && self.near.take().is_some() {
                    return self.work(run, deadline, deadline, timer);
                }
                break;
            };
            let until = if is_last || !can_grow { deadline } else { timer.now() + turn / 2.0 };
            tree::prove(run, &bounds, memory, until, timer);
        }
        self.spent = spent_before + timer.now() - started;
        self.bound = budget.bound().value;
        can_grow
    }
}
