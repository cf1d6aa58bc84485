//! A search on a thread of its own, which Python waits for and watches.
//!
//! No callback runs below a frame of ours: an interpreter that exits ends a daemon thread by
//! unwinding it, which would abort the process there.

use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::Duration;

use bfsp_core::runtime::budget::StopReason;
use bfsp_core::runtime::error::Error;
use bfsp_core::{Job, Time};
use pyo3::exceptions::{PyKeyboardInterrupt, PyRuntimeError};
use pyo3::prelude::*;

use crate::refused;

/// An iteration, its seconds, a value and a makespan.
pub type TracePoint = (u64, f64, u64, Time);
/// The sequence, its value and makespan, the bound, why it ended, the iterations and the trace.
type Outcome = (Vec<Job>, u64, Time, u64, &'static str, u64, Vec<TracePoint>);

/// An engine's search. While one thread is in `run`, others watch it and may stop it.
pub trait Watched: Send + Sync + 'static {
    /// Returns when the budget is spent; there is then a best solution.
    fn run(&self) -> Result<(), Error>;
    fn stop(&self);
    fn stop_reason(&self) -> StopReason;
    fn iterations(&self) -> u64;
    /// How many solutions have been the best so far.
    fn improvements(&self) -> usize;
    /// No solution has a lower value.
    fn bound(&self) -> u64;
    /// The best solution's sequence, value and makespan.
    fn best(&self) -> Option<(Vec<Job>, u64, Time)>;
    fn trace(&self) -> Vec<TracePoint>;

    /// What the best solution holds besides its sequence.
    fn plan<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        Ok(py.None().into_bound(py))
    }
}

#[pyclass(module = "bfsp._core")]
pub struct RunningSearch {
    search: Arc<dyn Watched>,
    /// The thread sends its result; after a panic the channel only closes.
    ending: Mutex<Receiver<Result<(), Error>>>,
    has_ended: bool,
    /// The number of improvements, and the bound.
    reported: (usize, u64),
}

impl RunningSearch {
    pub fn start(search: impl Watched) -> PyResult<Self> {
        let (search, (sender, ending)) = (Arc::new(search), channel());
        let shared = Arc::clone(&search);
        thread::Builder::new().spawn(move || sender.send(shared.run()))?;
        Ok(Self { search, ending: Mutex::new(ending), has_ended: false, reported: (0, 0) })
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
        let state @ (_, bound) = (self.search.improvements(), self.search.bound());
        let (sequence, value, makespan) =
            (state != self.reported).then(|| self.search.best())??;
        self.reported = state;
        Some((sequence, value, makespan, bound))
    }

    fn plan<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        self.search.plan(py)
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
        let (sequence, value, makespan) =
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
        Ok((sequence, value, makespan, search.bound(), reason, search.iterations(), search.trace()))
    }
}

impl Drop for RunningSearch {
    fn drop(&mut self) {
        self.search.stop();
    }
}
