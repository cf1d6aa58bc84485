//! Reads NumPy's arrays.

use numpy::{PyArray1, PyArray2, PyArrayMethods, PyReadonlyArrayDyn, PyUntypedArrayMethods};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

pub type Array<'py> = PyReadonlyArrayDyn<'py, i64>;
pub type Table<'py> = Bound<'py, PyArray2<i64>>;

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

/// A table for Python, from its cells row by row.
pub fn table(py: Python, cells: Vec<i64>, columns: usize) -> PyResult<Table> {
    let rows = cells.len() / columns;
    PyArray1::from_vec(py, cells).reshape([rows, columns])
}
