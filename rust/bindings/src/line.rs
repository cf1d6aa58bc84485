//! Reads a line from NumPy's arrays, whose values Python has checked.

use bfsp_core::line::{Description, NEVER_DUE, NO_FAMILY, Objective, Search};
use bfsp_core::runtime::budget::StopReason;
use bfsp_core::runtime::error::Error;
use bfsp_core::{Job, Time};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::arrays::{Array, cells, shape};
use crate::running::{TracePoint, Watched};

pub fn description(
    ticks: &Array,
    objective: &str,
    features: Option<&Bound<PyDict>>,
) -> PyResult<Description> {
    let objective = match objective {
        "makespan" => Objective::Makespan,
        "flowtime" => Objective::Flowtime,
        "tardiness" => Objective::Tardiness,
        _ => return Err(PyValueError::new_err(format!("unknown objective '{objective}'"))),
    };
    let (machines, times) = (shape(ticks)?.1, cells(ticks, "time", None)?);
    let mut line = Description { machines, times, objective, ..Description::default() };
    for (name, array) in features.into_iter().flatten() {
        let Some(array) = &array.extract::<Option<Array>>()? else { continue };
        match name.extract::<String>()?.as_str() {
            "buffers" => line.buffers = cells(array, "buffer", None)?,
            "stations" => line.stations = cells(array, "number of stations", None)?,
            "families" => line.families = cells(array, "family", None)?,
            "changeovers" => line.changeovers = cells(array, "changeover", None)?,
            "set_up_for" => line.set_up_for = cells(array, "family", Some(NO_FAMILY))?,
            "release" => line.release = cells(array, "release date", None)?,
            "due" => line.due = cells(array, "due date", Some(NEVER_DUE))?,
            "weights" => line.weights = cells(array, "weight", None)?,
            _ => return Err(PyTypeError::new_err(format!("a line has no feature '{name}'"))),
        }
    }
    Ok(line)
}

impl Watched for Search {
    fn run(&self) -> Result<(), Error> {
        self.run()
    }

    fn stop(&self) {
        self.stop();
    }

    fn stop_reason(&self) -> StopReason {
        self.stop_reason()
    }

    fn iterations(&self) -> u64 {
        self.iterations()
    }

    fn improvements(&self) -> usize {
        self.improvements()
    }

    fn bound(&self) -> u64 {
        self.bound()
    }

    fn best(&self) -> Option<(Vec<Job>, u64, Time)> {
        self.best().map(|best| (best.sequence, best.cost.value, best.cost.makespan))
    }

    fn trace(&self) -> Vec<TracePoint> {
        let trace = self.trace().into_iter();
        trace.map(|at| (at.iteration, at.seconds, at.cost.value, at.cost.makespan)).collect()
    }
}
