//! A search on a thread of its own, which Python waits for and watches.
//!
//! No callback runs below a frame of ours: an interpreter that exits ends a daemon thread by
//! unwinding it, which would abort the process there.

use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::Duration;

use bfsp_core::Search;
use bfsp_core::budget::StopReason;
use bfsp_core::error::Error;
use bfsp_core::line::{Cost, Job, Solution, Time};
use pyo3::exceptions::{PyKeyboardInterrupt, PyRuntimeError};
use pyo3::prelude::*;

use crate::refused;

/// An iteration, its seconds, a value and a makespan.
type TracePoint = (u64, f64, u64, Time);
/// The sequence, its value and makespan, the bound, why it ended, the iterations and the trace.
type Outcome = (Vec<Job>, u64, Time, u64, &'static str, u64, Vec<TracePoint>);

#[pyclass(module = "bfsp._core")]
pub struct RunningSearch {
    search: Arc<Search>,
    /// The thread sends its result; after a panic the channel only closes.
    ending: Mutex<Receiver<Result<(), Error>>>,
    has_ended: bool,
    /// The cost and the bound.
    reported: (Cost, u64),
}

impl RunningSearch {
    pub fn start(search: Search) -> PyResult<Self> {
        let (search, (sender, ending)) = (Arc::new(search), channel());
        let shared = Arc::clone(&search);
        thread::Builder::new().spawn(move || sender.send(shared.run()))?;
        Ok(Self { search, ending: Mutex::new(ending), has_ended: false, reported: (Cost::MAX, 0) })
    }
}

#[pymethods]
impl RunningSearch {
    /// Whether the search has ended within this time.
    fn wait(&mut self, py: Python, milliseconds: u64) -> PyResult<bool> {
        if self.has_ended {
            return Ok(true);
        }
        let ending = self.ending.get_mut().unwrap_or_else(PoisonError::into_inner);
        let received = py.detach(move || ending.recv_timeout(Duration::from_millis(milliseconds)));
        self.has_ended = received != Err(RecvTimeoutError::Timeout);
        match received {
            Ok(result) => result.map(|()| true).map_err(refused),
            Err(RecvTimeoutError::Timeout) => Ok(false),
            Err(RecvTimeoutError::Disconnected) => {
                Err(PyRuntimeError::new_err("the search panicked"))
            }
        }
    }

    /// The sequence, value, makespan and bound, if there is a new best or bound since the last call.
    fn news(&mut self) -> Option<(Vec<Job>, u64, Time, u64)> {
        let bound = self.search.bound();
        let best = ((self.search.cost(), bound) != self.reported).then(|| self.search.best())??;
        self.reported = (best.cost, bound);
        Some((best.sequence, best.cost.value, best.cost.makespan, bound))
    }

    /// Stops the search if it still runs, and waits for it.
    fn finish(&mut self, py: Python) -> PyResult<Outcome> {
        while !self.has_ended {
            self.search.stop();
            self.wait(py, 1000)?;
        }
        // A second Ctrl-C while the search wound down must not lose the result.
        let is_interrupted = match py.check_signals() {
            Err(error) if error.is_instance_of::<PyKeyboardInterrupt>(py) => true,
            checked => checked.map(|()| false)?,
        };
        let search = &self.search;
        let Solution { cost, sequence } =
            search.best().ok_or_else(|| PyRuntimeError::new_err("no solution was found"))?;
        let reason = match search.stop_reason() {
            _ if is_interrupted => "interrupted",
            StopReason::Completed => "completed",
            StopReason::Optimal => "optimal",
            StopReason::Gap => "gap",
            StopReason::Iterations => "iterations",
            StopReason::TimeLimit => "time_limit",
            StopReason::Stopped => "stopped",
        };
        let trace = search.trace().into_iter();
        let trace = trace.map(|at| (at.iteration, at.seconds, at.cost.value, at.cost.makespan));
        let (bound, iterations) = (search.bound(), search.iterations());
        Ok((sequence, cost.value, cost.makespan, bound, reason, iterations, trace.collect()))
    }
}

impl Drop for RunningSearch {
    fn drop(&mut self) {
        self.search.stop();
    }
}
