//! The hybrid flow shop. In each epoch, beams build a plan, a search of sequences improves it, and
//! a search of every machine's turn finishes it.

mod beam;
mod lanes;
mod paths;
mod sequences;

use beam::Guide;
use paths::Annealing;
use sequences::Sequences;

use super::rounds::{Best, epoch_end};
use super::{Run, Shop};
use crate::plant::Timer;
use crate::runtime::rng::Rng;

/// An epoch has time for at least so many sweeps.
const FEWEST_SWEEPS: f64 = 200.0;
/// Beyond so many for each pair of jobs, fresh starts gain more than a slower cooling.
const MOST_SWEEPS: f64 = 300.0;
/// So many narrow beams look for a guide, in half of the beams' time.
const TRIALS: usize = 12;

pub fn search(run: Run, shop: &Shop, timer: &mut Timer) {
    let Some(given) = run.best(shop) else { return };
    let timetable = given.timetable(shop);
    run.offer(shop, &timetable, timer);
    let given = Best { turns: given, makespan: timetable.makespan };
    let (mirror, rng) = (&shop.mirrored(), &mut Rng::new(run.seed));
    let (begin, mut guide) = (timer.now(), Guide::usual(shop));
    let sweep = timer.seconds(paths::steps_per_sweep(shop) as f64);
    // In mean times. A bottleneck leaves little, and then only the first and last jobs matter.
    let gap = || {
        run.budget.cost().value.saturating_sub(run.budget.bound().value) as f64 / shop.mean_time()
    };
    while timer.before(timer.end()) {
        // Those jobs are best found by many fresh starts, and by the search of sequences.
        let per_pair = libm::pow(1.5 * gap(), 3.0).clamp(1.0, MOST_SWEEPS);
        let longest = per_pair * (shop.jobs() * shop.jobs()) as f64 * sweep;
        let (now, end) = (timer.now(), epoch_end(timer, begin, FEWEST_SWEEPS * sweep, longest));
        let after = |share: f64| now + share * (end - now);
        // With few sweeps for so many jobs, the plan stays much as the beams leave it.
        let leisure = (end - now) / sweep / (shop.jobs() * shop.jobs()) as f64;
        let beams_share = (0.005 / leisure).clamp(0.06, 0.7);
        let built = build(run, [shop, mirror], &mut guide, after(beams_share), timer, rng);
        let mut best = built.unwrap_or_else(|| given.clone());
        let share = (0.4 / gap()).clamp(0.15, 0.5);
        if timer.before(after(share)) {
            let walker = |_| Sequences::new([shop, mirror], &best.turns, run.simd, rng.split());
            let walkers = (0..run.team.size()).map(walker).collect();
            best.improve(run, shop, walkers, after(share), timer);
        }
        if given.makespan < best.makespan {
            best.clone_from(&given);
        }
        if timer.before(end) {
            let sweeps = (end - timer.now()) / sweep;
            let walker = |_| Annealing::new(shop, &best, sweeps, gap(), rng);
            let walkers = (0..run.team.size()).map(walker).collect();
            best.improve(run, shop, walkers, end, timer);
        }
    }
}

/// The best plan of the beams that there is time for. `guide` becomes the one that gave it.
fn build(
    run: Run,
    shops: [&Shop; 2],
    guide: &mut Guide,
    deadline: f64,
    timer: &mut Timer,
    rng: &mut Rng,
) -> Option<Best> {
    let ([shop, _], threads) = (shops, run.team.size());
    let steps = beam::steps_per_state(shop);
    let states = ((deadline - timer.now()) / timer.seconds(steps as f64)) as usize;
    let widest = run.memory / threads / beam::bytes_per_state(shop);
    let narrow = std::iter::repeat_n(states / 2 / TRIALS, TRIALS.min(states / 2));
    let mut best: Option<Best> = None;
    for width in narrow.chain([states / 4; 2]).map(|width| width.min(widest).max(1)) {
        if best.is_some() && !timer.before(deadline) {
            break;
        }
        let guide_of =
            |thread| if best.is_none() && thread == 0 { *guide } else { guide.varied(rng) };
        let mut beams: Vec<_> = (0..threads).map(guide_of).map(|guide| (guide, None)).collect();
        run.team.each(&mut beams, |(guide, turns)| {
            *turns = beam::build(shops, *guide, width, run.simd, &|| run.budget.exhausted());
        });
        for (tried, turns) in beams {
            let turns = turns?;
            let best = best.get_or_insert_with(|| Best::new(shop, turns.clone()));
            if best.offer(run, shop, turns, timer) {
                *guide = tried;
            }
        }
        timer.charge(steps * (width * threads) as u64);
    }
    best
}
