//! The memetic search, on the whole sequence or, if that is too long for the time, on windows of it.

use crate::line::improve::evolution::{evolve, insertion_work, most_jobs};
use crate::line::run::Run;
use crate::line::{Instance, Solution, Timer, Window};
use crate::runtime::rng::Rng;

const MIN_WINDOW: usize = 12;
const MAX_WINDOW: usize = 600;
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
    let pricing = if instance.is_plain() { 2 } else { 15 } * instance.times().len() as u64;
    for (done, &start) in starts.iter().enumerate() {
        let Some(best) = budget.best().filter(|_| timer.before(deadline)) else { return };
        let window = Window::new(instance, best.sequence, start..start + size);
        timer.charge(pricing);
        let part = &window.instance;
        let until = timer.now() + (deadline - timer.now()) / (starts.len() - done) as f64;
        let seed = Solution::new(part, part.all_jobs());
        // A window's tail may be an estimate, so the whole line has the last word. That takes time.
        let pause = if instance.is_plain() { 0.0 } else { timer.seconds(5.0 * pricing as f64) };
        let (mut tried, mut tried_at) = (seed.cost, timer.now());
        let mut try_whole = |timer: &Timer, best: &Solution, pause: f64| {
            if best.cost < tried && timer.now() >= tried_at + pause {
                timer.offer(&Solution::new(instance, window.expand(&best.sequence)));
                (tried, tried_at) = (best.cost, timer.now());
            }
        };
        let run = Run { instance: part, seed: rng.bits(), ..run };
        let mut last = seed.clone();
        evolve(run, &[seed], until, timer, &mut |timer, best| {
            last.clone_from(best);
            try_whole(timer, best, pause);
        });
        try_whole(timer, &last, 0.0);
    }
}

fn window_size(instance: &Instance, seconds: f64, memory: usize, timer: &Timer) -> usize {
    let jobs = instance.jobs();
    let fits = most_jobs(instance, memory).clamp(MIN_WINDOW, MAX_WINDOW);
    // An insertion costs in proportion to the window, and the visits to all windows to the jobs.
    let affordable = (seconds / timer.seconds(VISITS * insertion_work(instance) as f64)) as usize;
    if jobs <= fits && jobs <= (2 * affordable).max(5 * MIN_WINDOW) {
        jobs
    } else {
        affordable.max(3 * MIN_WINDOW).min(fits)
    }
}
