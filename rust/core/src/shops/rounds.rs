//! Runs a search on every thread, in short rounds between which the work is counted.

use super::{Run, Shop, Turns};
use crate::Time;
use crate::plant::Timer;

/// A round is at most about this many steps of the timer.
const ROUND: f64 = 2e6;
/// So many times in a run, the temperature falls and the threads may compare their plans.
const LEVELS: usize = 50;

/// One thread's search.
pub trait Walker: Send + Sized {
    /// About how many steps of the timer a move takes.
    fn steps(&self) -> u64;
    /// Makes so many moves. `progress` runs from 0 to 1.
    fn walk(&mut self, moves: u64, progress: f64);
    /// Its best plan, if it has found a better one since it was last asked.
    fn news(&mut self) -> Option<Turns>;

    /// Called before the first move, and at each new level.
    fn meet(_walkers: &mut [Self], _progress: f64) {}
}

/// The best plan of some searches.
#[derive(Clone)]
pub struct Best {
    pub turns: Turns,
    pub makespan: Time,
}

impl Best {
    pub fn new(shop: &Shop, turns: Turns) -> Self {
        Self { makespan: turns.timetable(shop).makespan, turns }
    }

    /// Returns whether the plan is better. It goes to the budget too.
    pub fn offer(&mut self, run: Run, shop: &Shop, turns: Turns, timer: &Timer) -> bool {
        let timetable = turns.timetable(shop);
        run.offer(shop, &timetable, timer);
        let is_better = timetable.makespan < self.makespan;
        if is_better {
            *self = Self { turns, makespan: timetable.makespan };
        }
        is_better
    }

    /// Lets the walkers search until `deadline`.
    pub fn improve<W: Walker>(
        &mut self,
        run: Run,
        shop: &Shop,
        mut walkers: Vec<W>,
        deadline: f64,
        timer: &mut Timer,
    ) {
        let (begin, steps, mut level) = (timer.now(), walkers[0].steps(), None);
        let per_level = (deadline - begin) / timer.seconds(1.0) / LEVELS as f64;
        let moves = ((per_level / 2.0).min(ROUND) as u64 / steps).max(1);
        while timer.before(deadline) {
            let reached = ((timer.now() - begin) / (deadline - begin) * LEVELS as f64) as usize;
            let progress = (reached as f64 / (LEVELS - 1) as f64).min(1.0);
            if level.replace(reached) != Some(reached) {
                W::meet(&mut walkers, progress);
            }
            run.team.each(&mut walkers, |walker| walker.walk(moves, progress));
            for turns in walkers.iter_mut().filter_map(W::news) {
                self.offer(run, shop, turns, timer);
            }
            timer.charge(moves * steps * walkers.len() as u64);
        }
    }
}

/// The value that is `progress` of the way from one to the other, by equal factors.
pub fn between([first, last]: [f64; 2], progress: f64) -> f64 {
    first * libm::pow(last / first, progress)
}

/// When the next epoch ends. Each is 16 times as long as the last, so that a search that is stopped
/// early has a finished one behind it, until they are `longest`.
pub fn epoch_end(timer: &Timer, begin: f64, shortest: f64, longest: f64) -> f64 {
    let (now, left) = (timer.now(), timer.end() - timer.now());
    let mut length = left / (left / longest).round().max(1.0);
    while length > 16.0 * shortest && length > 64.0 * (now - begin) {
        length /= 16.0;
    }
    if length < left { now + length } else { timer.end() }
}
