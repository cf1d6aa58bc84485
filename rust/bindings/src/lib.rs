//! The extension `bfsp._core`: conversion, releasing the GIL, signals and progress.

mod request;
mod watch;

use bfsp_core::budget::Budget;
use bfsp_core::construct::neh::{longest_first, neh};
use bfsp_core::error::Error;
use bfsp_core::improve::operators::descend;
use bfsp_core::kernel::{Evaluator, Simd, evaluator};
use bfsp_core::line::{Instance, Job, Solution, Time};
use numpy::{PyArray1, PyReadonlyArray2};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use watch::watch;

fn refused(error: Error) -> PyErr {
    PyValueError::new_err(error.0)
}

/// The cells row by row, whatever the array's layout in memory.
fn cells<T: TryFrom<i64>>(table: &PyReadonlyArray2<i64>, what: &str) -> PyResult<Vec<T>> {
    let convert = |&cell: &i64| {
        T::try_from(cell)
            .map_err(|_| PyValueError::new_err(format!("{cell} is not a valid {what}")))
    };
    table.as_array().iter().map(convert).collect()
}

type Outcome = (Vec<Job>, Time, Time, &'static str, u64, Vec<(u64, f64, Time)>);

/// An instance, and the SIMD level to work on it with.
#[pyclass(frozen, module = "bfsp._core")]
struct Line {
    instance: Instance,
    simd: Simd,
}

#[pymethods]
impl Line {
    #[new]
    fn new(ticks: PyReadonlyArray2<i64>, simd: &str) -> PyResult<Self> {
        let machines = ticks.as_array().ncols();
        let instance = Instance::new(cells(&ticks, "time")?, machines).map_err(refused)?;
        Ok(Self { instance, simd: Simd::named(simd).map_err(refused)? })
    }

    fn solve(&self, request: &Bound<PyAny>, poll: &Bound<PyAny>) -> PyResult<Outcome> {
        let search = request::search(&self.instance, self.simd, request)?;
        let reason = watch(&search, poll)?;
        let best = search.best().ok_or_else(|| PyValueError::new_err("no solution was found"))?;
        let trace = search.trace().into_iter();
        let trace = trace.map(|point| (point.iteration, point.seconds, point.makespan)).collect();
        Ok((best.sequence, best.makespan, search.bound(), reason, search.iterations(), trace))
    }

    fn makespans<'py>(
        &self,
        py: Python<'py>,
        sequences: PyReadonlyArray2<i64>,
    ) -> PyResult<Bound<'py, PyArray1<i64>>> {
        let (rows, len) = sequences.as_array().dim();
        let jobs: Vec<Job> = cells(&sequences, "job index")?;
        let makespan = |row: usize| {
            let sequence = &jobs[row * len..][..len];
            let placed = |error| Error(format!("sequence {row}: {error}"));
            self.instance.check_partial(sequence).map_err(placed)?;
            Ok(self.instance.makespan(sequence) as i64)
        };
        let makespans = py.detach(|| (0..rows).map(makespan).collect::<Result<_, Error>>());
        Ok(PyArray1::from_vec(py, makespans.map_err(refused)?))
    }

    fn best_insertion(&self, py: Python, sequence: Vec<Job>, job: Job) -> PyResult<(usize, Time)> {
        self.instance.check_partial(&[&sequence[..], &[job]].concat()).map_err(refused)?;
        Ok(py.detach(|| self.holding(&sequence).best_insertion(&[job])))
    }

    fn neh(&self, py: Python, order: Option<Vec<Job>>) -> PyResult<(Vec<Job>, Time)> {
        let order = order.unwrap_or_else(|| longest_first(&self.instance));
        self.instance.check(&order).map_err(refused)?;
        let Solution { sequence, makespan } =
            py.detach(|| neh(&mut *self.holding(&[]), &order, &Budget::unlimited()));
        Ok((sequence, makespan))
    }

    fn local_search(&self, py: Python, sequence: Vec<Job>) -> PyResult<(Vec<Job>, Time)> {
        self.instance.check(&sequence).map_err(refused)?;
        let Solution { sequence, makespan } = py.detach(|| {
            let mut evaluator = self.holding(&sequence);
            descend(&mut *evaluator, &Budget::unlimited());
            evaluator.solution()
        });
        Ok((sequence, makespan))
    }
}

impl Line {
    fn holding(&self, sequence: &[Job]) -> Box<dyn Evaluator> {
        let mut evaluator = evaluator(&self.instance, self.simd);
        evaluator.load(sequence);
        evaluator
    }
}

/// The SIMD levels of this CPU, the fastest first.
#[pyfunction]
fn simd_levels() -> Vec<&'static str> {
    Simd::available().into_iter().map(Simd::name).collect()
}

#[pymodule]
fn _core(module: &Bound<PyModule>) -> PyResult<()> {
    module.add_class::<Line>()?;
    module.add_function(wrap_pyfunction!(simd_levels, module)?)
}
