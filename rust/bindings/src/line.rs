//! Reads a line from NumPy's arrays, whose values Python has checked.

use bfsp_core::line::{Description, Instance, NEVER_DUE, NO_FAMILY, Objective};
use numpy::{PyReadonlyArrayDyn, PyUntypedArrayMethods};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::refused;

pub type Array<'py> = PyReadonlyArrayDyn<'py, i64>;

/// The cells row by row, with `none` for each -1 if that is allowed.
pub fn cells<T: TryFrom<i64> + Copy>(
    array: &Array,
    what: &str,
    none: Option<T>,
) -> PyResult<Vec<T>> {
    // Any other layout would be read with wrong strides.
    if !(array.is_c_contiguous() && array.is_aligned()) {
        return Err(PyValueError::new_err(format!("each {what} must be in an aligned C array")));
    }
    let convert = |&cell: &i64| {
        let value = if cell == -1 && none.is_some() { none } else { T::try_from(cell).ok() };
        value.ok_or_else(|| PyValueError::new_err(format!("{cell} is not a valid {what}")))
    };
    array.as_slice()?.iter().map(convert).collect()
}

/// The numbers of rows and columns.
pub fn shape(table: &Array) -> PyResult<(usize, usize)> {
    match *table.shape() {
        [rows, columns] => Ok((rows, columns)),
        _ => Err(PyValueError::new_err("a table must have two dimensions")),
    }
}

pub fn instance(
    ticks: &Array,
    objective: &str,
    features: Option<&Bound<PyDict>>,
) -> PyResult<Instance> {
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
    line.instance().map_err(refused)
}
