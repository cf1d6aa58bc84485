//! Runs a search on another thread, since only the calling one can see signals and run callbacks.

use std::panic::resume_unwind;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::thread;
use std::time::Duration;

use bfsp_core::Search;
use bfsp_core::budget::StopReason;
use bfsp_core::line::Cost;
use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::prelude::*;

use crate::refused;

const POLL_INTERVAL: Duration = Duration::from_millis(20);

/// Returns why the search ended. Ctrl-C is such a reason; other exceptions are passed on.
pub fn watch(search: &Search, poll: &Bound<PyAny>) -> PyResult<&'static str> {
    let py = poll.py();
    let mut reported = Cost::MAX;
    let mut report = || -> PyResult<bool> {
        py.check_signals()?;
        let best = (search.cost() < reported).then(|| search.best()).flatten();
        let news = best.map(|best| {
            reported = best.cost;
            (best.sequence, best.cost.value, best.cost.makespan, search.bound())
        });
        poll.call1((news,))?.is_truthy()
    };

    let mut wants_stop = Ok(false);
    thread::scope(|scope| -> PyResult<()> {
        // Nothing is sent: the channel closes when the search ends, even by a panic.
        let (running, mut ended) = channel::<()>();
        let worker = thread::Builder::new().spawn_scoped(scope, move || {
            let _running = running;
            search.run()
        })?;
        let mut finished = false;
        while !finished {
            let ended = &mut ended;
            finished = py.detach(move || ended.recv_timeout(POLL_INTERVAL))
                != Err(RecvTimeoutError::Timeout);
            if matches!(wants_stop, Ok(false)) {
                wants_stop = report();
            }
            if !finished && !matches!(wants_stop, Ok(false)) {
                search.stop();
            }
        }
        worker.join().unwrap_or_else(|panic| resume_unwind(panic)).map_err(refused)
    })?;

    let reason = search.stop_reason();
    // A second Ctrl-C while the search wound down must not lose the result either.
    match py.check_signals().and(wants_stop) {
        Err(error) if error.is_instance_of::<PyKeyboardInterrupt>(py) => Ok("interrupted"),
        Err(error) => Err(error),
        Ok(_) => Ok(match reason {
            StopReason::Completed => "completed",
            StopReason::Optimal => "optimal",
            StopReason::Iterations => "iterations",
            StopReason::TimeLimit => "time_limit",
            StopReason::Stopped => "stopped",
        }),
    }
}
