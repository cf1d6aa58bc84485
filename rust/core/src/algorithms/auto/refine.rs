//! The memetic search, on the whole sequence or, if that is too long for the time, on windows of it.

use crate::improve::evolution::{evolve, insertion_work};
use crate::kernel::blocking::batch::Batch;
use crate::line::Window;
use crate::line::{Instance, Solution};
use crate::rng::Rng;
use crate::run::Run;
use crate::timer::Timer;

const MIN_WINDOW: usize = 12;
const MAX_WINDOW: usize = 600;
/// A larger batch is too far out of the cache.
const MAX_BATCH_BYTES: usize = 3_500_000;
/// A window needs time to take each of its jobs out and put it back this often.
const VISITS: f64 = 15.0;

/// Improves on the budget's best solution until `deadline`. `seeds` are other good ones.
pub fn refine(run: Run, mut seeds: Vec<Solution>, memory: usize, deadline: f64, timer: &mut Timer) {
    let Run { instance, budget, team, .. } = run;
    if !timer.before(deadline) {
        return;
    }
    let seconds = deadline - timer.now();
    let size = window_size(instance, seconds, memory / team.size(), timer);
    if size == instance.jobs() {
        seeds.extend(budget.best());
        return evolve(run, &seeds, deadline, timer, &mut |timer, best| timer.offer(best));
    }

    let mut rng = Rng::new(run.seed);
    let count = instance.jobs().div_ceil(size);
    // The first and the last window reach the ends; those between them shift from epoch to epoch.
    let shift = rng.below(size);
    let mut starts: Vec<_> = (0..=count)
        .map(|index| (index * size).saturating_sub(shift).min(instance.jobs() - size))
        .collect();
    rng.shuffle(&mut starts);
    for (done, &start) in starts.iter().enumerate() {
        let Some(best) = budget.best().filter(|_| timer.before(deadline)) else { return };
        let window = Window::new(instance, best.sequence, start..start + size);
        timer.charge(2 * instance.times().len() as u64);
        let part = &window.instance;
        let until = timer.now() + (deadline - timer.now()) / (starts.len() - done) as f64;
        let mut found = |timer: &Timer, best: &Solution| {
            if best.cost.plus(window.offset) < budget.cost() {
                timer.offer(&window.expand_solution(best));
            }
        };
        let run = Run { instance: part, seed: rng.bits(), ..run };
        evolve(run, &[Solution::new(part, part.all_jobs())], until, timer, &mut found);
    }
}

fn window_size(instance: &Instance, seconds: f64, memory: usize, timer: &Timer) -> usize {
    let jobs = instance.jobs();
    let fits = (memory.min(MAX_BATCH_BYTES) / Batch::bytes(0, instance.machines()))
        .clamp(MIN_WINDOW, MAX_WINDOW);
    // An insertion costs in proportion to the window, and the visits to all windows to the jobs.
    let affordable = (seconds / timer.seconds(VISITS * insertion_work(instance) as f64)) as usize;
    if jobs <= fits && jobs <= (2 * affordable).max(5 * MIN_WINDOW) {
        jobs
    } else {
        affordable.max(3 * MIN_WINDOW).min(fits)
    }
}
