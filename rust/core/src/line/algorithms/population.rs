//! What the algorithms with a population of real vectors have in common.

use crate::line::construct::neh::{modified_sequence, neh};
use crate::line::improve::operators::descend;
use crate::line::kernel::Evaluator;
use crate::line::keys::Point;
use crate::line::run::Run;
use crate::runtime::rng::Rng;

/// From the modified NEH, or else uniform. If the budget ends first there are fewer than `size`,
/// but never none.
pub fn first_population(
    run: Run,
    evaluators: &mut [Box<dyn Evaluator + '_>],
    size: usize,
    from_neh: bool,
    rng: &mut Rng,
) -> Vec<Point> {
    let mut members: Vec<_> = (0..size.max(1)).map(|_| (rng.split(), None)).collect();
    let tasks = members.iter_mut().enumerate();
    let tasks = tasks.take_while(|(member, _)| *member == 0 || !run.budget.exhausted());
    run.team.share(evaluators, tasks, |evaluator, (member, (rng, point))| {
        *point = Some(if from_neh {
            Point::of(neh(
                &mut **evaluator,
                &modified_sequence(run.instance, member, rng),
                run.budget,
            ))
        } else {
            Point::random(run.instance, rng)
        });
    });
    members.into_iter().filter_map(|(_, point)| point).collect()
}

/// Offers the first of the best points, and returns its index.
pub fn offer_best(run: Run, points: &[Point]) -> usize {
    let best = (0..points.len()).min_by_key(|&index| points[index].cost()).unwrap_or(0);
    run.budget.offer(&points[best].solution);
    best
}

/// The local search of HDE and DMS-PSO, on the best `share` of the points: swaps two jobs at
/// random, moves single jobs until none has a better place, and keeps the result unless it is worse.
pub fn refine_best(
    run: Run,
    evaluators: &mut [Box<dyn Evaluator + '_>],
    points: &mut [Point],
    share: f64,
    rng: &mut Rng,
) {
    let (count, jobs) = ((share * points.len() as f64).ceil() as usize, run.instance.jobs());
    let mut ranked: Vec<_> = points.iter_mut().collect();
    ranked.sort_by_key(|point| point.cost());
    let tasks =
        ranked.into_iter().take(count).map(|point| (point, rng.below(jobs), rng.below(jobs)));
    run.team.share(
        evaluators,
        tasks.take_while(|_| !run.budget.exhausted()),
        |evaluator, (point, a, b)| {
            evaluator.load(&point.solution.sequence);
            evaluator.swap(a, b);
            descend(&mut **evaluator, run.budget);
            if evaluator.cost() <= point.cost() {
                *point = Point::of(evaluator.solution());
            }
        },
    );
}
