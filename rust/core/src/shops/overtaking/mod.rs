//! One machine in each stage. The line's engine finds a sequence, and jobs then learn to overtake.

mod greedy;
mod insertion;

use greedy::Greedy;

use super::rounds::Best;
use super::{Run, Shop, Turns, line_engine};
use crate::line::Description;
use crate::plant::Timer;
use crate::runtime::error::Error;
use crate::runtime::rng::Rng;

/// In seconds for each operation.
const LONGEST_EPOCH: f64 = 0.1;
/// With more, 16 bits are too coarse for a job's times.
const MAX_JOBS: usize = 2000;

pub fn search(run: Run, shop: &Shop, timer: &mut Timer) -> Result<(), Error> {
    let Some(given) = run.best(shop) else { return Ok(()) };
    let (jobs, stages, start) = (shop.jobs(), shop.stages(), given.0[0][0].clone());
    let buffers = vec![if shop.blocks { 0 } else { jobs }; stages - 1];
    let line = Description {
        machines: stages,
        times: shop.times.clone(),
        buffers,
        ..Description::default()
    };
    // Without buffers no job can overtake, and on up to three machines none gains by it.
    let is_line = shop.blocks || stages <= 3;
    let is_alone = is_line || jobs > MAX_JOBS;
    let longest = LONGEST_EPOCH * shop.times.len() as f64;
    // With many jobs, the sequence is hard to find, and overtaking adds little to it.
    let share = ((jobs * jobs) as f64 / 10_000.0).clamp(0.05, 0.7);
    let own_part = timer.now() + share * (timer.end() - timer.now()).min(longest);
    let deadline = if is_alone { timer.end() } else { own_part };
    let mut best = Best::new(shop, given);
    line_engine::solve(
        run,
        &line.instance()?,
        Some(start),
        deadline,
        timer,
        |found, bound, timer| {
            best.offer(run, shop, Turns::of(shop, &found.sequence), timer);
            if is_line {
                run.prove(bound, timer);
            }
        },
    )?;
    let rng = &mut Rng::new(run.seed);
    while !is_alone && timer.before(timer.end()) {
        let walkers = (0..run.team.size()).map(|_| Greedy::new(shop, &best, run.simd, rng.split()));
        let (walkers, end) = (walkers.collect(), timer.end().min(timer.now() + longest));
        run.team.lead(|| best.improve(run, shop, walkers, end, timer));
    }
    Ok(())
}
