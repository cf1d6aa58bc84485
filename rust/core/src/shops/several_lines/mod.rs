//! The makespan of several lines without overtaking. docs/flow-shops.md says how it works.

mod annealing;
mod changeovers;
mod lines;
mod recognition;
mod sequence;
mod window;

use annealing::Annealing;
use lines::Lines;

use super::Run;
use super::rounds::epoch_end;
use super::sequences::improve;
use crate::plant::Timer;
use crate::runtime::rng::Rng;
use crate::simd::Lane;

/// An epoch has time for at least about so many steps for each operation.
const SHORTEST_EPOCH: f64 = 1e4;
/// Beyond so many steps for each pair of operations, fresh starts gain more than a slower cooling,
/// as the first and last jobs of a long line freeze early.
const LONGEST_EPOCH: f64 = 1300.0;

/// Spends the budget and returns true, or returns false at once if the plant is of another kind.
pub fn search(run: Run, timer: &mut Timer) -> bool {
    let Some(lines) = Lines::of(run.plant) else { return false };
    run.team.lead(|| match lines.horizon() {
        horizon if horizon < u16::NEVER.into() => search_with(run, &lines.narrowed::<u16>(), timer),
        horizon if horizon < u32::NEVER.into() => search_with(run, &lines.narrowed::<u32>(), timer),
        _ => search_with(run, &lines, timer),
    });
    true
}

fn search_with<T: Lane>(run: Run, lines: &Lines<T>, timer: &mut Timer) {
    let Some(given) = run.best_sequences() else { return };
    let (begin, rng) = (timer.now(), &mut Rng::new(run.seed));
    let operations = (lines.jobs() * lines.machines) as f64;
    let shortest = timer.seconds(SHORTEST_EPOCH * operations);
    let longest = timer.seconds(LONGEST_EPOCH * operations * operations).max(shortest);
    while timer.before(timer.end()) {
        let walkers =
            (0..run.team.size()).map(|_| Annealing::new(lines, &given, run.simd, rng.split()));
        let (mut walkers, end): (Vec<_>, _) =
            (walkers.collect(), epoch_end(timer, begin, shortest, longest));
        improve(run, &mut walkers, end, timer);
    }
}
