//! The line's engine, as one step of a plant's search.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::thread;
use std::time::Duration;

use super::Run;
use crate::line::algorithms::Algorithm;
use crate::line::{Budget, Instance, Options, Search, Solution};
use crate::plant::Timer;
use crate::runtime::error::Error;
use crate::runtime::timer::STEPS_PER_ITERATION;
use crate::{Job, Time};

const POLL: Duration = Duration::from_millis(5);

/// Runs `auto` until `deadline`, or until it has a proof. `report` gets its better sequences and
/// bounds: under a limit of iterations only the last, as the others come at no repeatable moment.
pub fn solve(
    run: Run,
    instance: &Instance,
    start: Option<Vec<Job>>,
    deadline: f64,
    timer: &mut Timer,
    mut report: impl FnMut(&Solution, Time, &Timer),
) -> Result<(), Error> {
    let (seconds, threads) = ((deadline - timer.now()).max(0.0), run.team.size());
    let iterations = seconds * threads as f64 / timer.seconds(STEPS_PER_ITERATION as f64);
    let budget = match run.budget.iteration_limit() {
        Some(_) => Budget::new(None, Some(iterations.ceil() as u64)),
        None => Budget::new(Some(Duration::from_secs_f64(seconds)), None),
    };
    let (algorithm, Run { seed, simd, .. }) = (Algorithm::Auto(run.memory), run);
    let options = Options { algorithm, seed, threads, simd, start, fix_first: 0, gap: None };
    let search = &Search::new(instance, options, budget)?;
    let mut reported = (0, 0);
    let mut report_news = |timer: &Timer| {
        let state @ (_, bound) = (search.improvements(), search.bound());
        if state != reported
            && let Some(best) = search.best()
        {
            report(&best, bound, timer);
            reported = state;
        }
    };
    thread::scope(|scope| {
        let (sender, ending) = channel();
        let started = thread::Builder::new().spawn_scoped(scope, move || sender.send(search.run()));
        started.map_err(|error| Error(format!("a thread can't be started: {error}")))?;
        loop {
            match ending.recv_timeout(POLL) {
                Ok(result) => return result,
                // The scope passes the thread's panic on.
                Err(RecvTimeoutError::Disconnected) => return Ok(()),
                Err(RecvTimeoutError::Timeout) if run.budget.exhausted() => search.stop(),
                Err(RecvTimeoutError::Timeout) if run.budget.iteration_limit().is_none() => {
                    report_news(timer)
                }
                Err(RecvTimeoutError::Timeout) => {}
            }
        }
    })?;
    report_news(timer);
    timer.charge(search.iterations() * STEPS_PER_ITERATION);
    // If that took all the time, this records the reason.
    run.budget.exhausted();
    Ok(())
}
