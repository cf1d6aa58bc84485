//! The extension `bfsp._core`: conversion, and releasing the GIL.

mod arrays;
mod line;
mod plant;
mod request;
mod running;

use arrays::{Array, Table, cells, shape, table};
use bfsp_core::line::construct::neh::{longest_first, neh};
use bfsp_core::line::improve::operators::descend;
use bfsp_core::line::kernel::{Evaluator, evaluator};
use bfsp_core::line::{Budget, Cost, Instance, Job, Solution, Timetable};
use bfsp_core::runtime::error::Error;
use bfsp_core::simd::Simd;
use numpy::PyArray1;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use running::RunningSearch;

fn refused(error: Error) -> PyErr {
    PyValueError::new_err(error.0)
}

/// An instance, and the SIMD level to work on it with.
#[pyclass(frozen, module = "bfsp._core")]
struct Line {
    instance: Instance,
    /// Where each machine is among the instance's resources.
    machines: Vec<usize>,
    simd: Simd,
}

#[pymethods]
impl Line {
    #[new]
    #[pyo3(signature = (ticks, simd, *, objective = "makespan", **features))]
    fn new(
        ticks: Array,
        simd: &str,
        objective: &str,
        features: Option<&Bound<PyDict>>,
    ) -> PyResult<Self> {
        let description = line::description(&ticks, objective, features)?;
        let instance = description.instance().map_err(refused)?;
        let machines = description.resources_of_machines();
        Ok(Self { instance, machines, simd: Simd::named(simd).map_err(refused)? })
    }

    fn start(&self, request: &Bound<PyAny>) -> PyResult<RunningSearch> {
        RunningSearch::start(request::search(&self.instance, self.simd, request)?)
    }

    fn makespans<'py>(&self, sequences: Array<'py>) -> PyResult<Bound<'py, PyArray1<i64>>> {
        self.price(sequences, |cost| cost.makespan)
    }

    fn values<'py>(&self, sequences: Array<'py>) -> PyResult<Bound<'py, PyArray1<i64>>> {
        self.price(sequences, |cost| cost.value)
    }

    /// When each job starts on each machine, and when it leaves. A job that is left out has zeros.
    fn timetable<'py>(&self, sequence: Array<'py>) -> PyResult<(Table<'py>, Table<'py>)> {
        let (py, sequence) = (sequence.py(), cells::<Job>(&sequence, "job index", None)?);
        self.instance.check_partial(&sequence).map_err(refused)?;
        let columns = self.machines.len();
        let mut starts = vec![0; self.instance.jobs() * columns];
        let mut departures = starts.clone();
        py.detach(|| {
            let mut timetable = Timetable::of(&self.instance, &[]);
            let mut entries = vec![0; self.instance.machines()];
            for &job in &sequence {
                timetable.push_with_entries(job, &mut entries);
                for (cell, &resource) in (job as usize * columns..).zip(&self.machines) {
                    starts[cell] = entries[resource] as i64;
                    departures[cell] = timetable.leaves(1)[resource] as i64;
                }
            }
        });
        Ok((table(py, starts, columns)?, table(py, departures, columns)?))
    }

    fn best_insertion(&self, py: Python, sequence: Vec<Job>, job: Job) -> PyResult<(usize, u64)> {
        self.instance.check_partial(&[&sequence[..], &[job]].concat()).map_err(refused)?;
        let (place, cost) = py.detach(|| self.holding(&sequence).best_insertion(&[job]));
        Ok((place, cost.value))
    }

    fn neh(&self, py: Python, priority: Option<Vec<Job>>) -> PyResult<(Vec<Job>, u64)> {
        let priority = priority.unwrap_or_else(|| longest_first(&self.instance));
        self.instance.check(&priority).map_err(refused)?;
        let Solution { sequence, cost } =
            py.detach(|| neh(&mut *self.holding(&[]), &priority, &Budget::unlimited()));
        Ok((sequence, cost.value))
    }

    fn local_search(&self, py: Python, sequence: Vec<Job>) -> PyResult<(Vec<Job>, u64)> {
        self.instance.check(&sequence).map_err(refused)?;
        let Solution { sequence, cost } = py.detach(|| {
            let mut evaluator = self.holding(&sequence);
            descend(&mut *evaluator, &Budget::unlimited());
            evaluator.solution()
        });
        Ok((sequence, cost.value))
    }
}

impl Line {
    fn holding(&self, sequence: &[Job]) -> Box<dyn Evaluator + '_> {
        let mut evaluator = evaluator(&self.instance, self.simd);
        evaluator.load(sequence);
        evaluator
    }

    /// One part of the cost of each row.
    fn price<'py>(
        &self,
        sequences: Array<'py>,
        part: fn(Cost) -> u64,
    ) -> PyResult<Bound<'py, PyArray1<i64>>> {
        let (py, (rows, len)) = (sequences.py(), shape(&sequences)?);
        let jobs: Vec<Job> = cells(&sequences, "job index", None)?;
        let price = |row: usize| {
            let sequence = &jobs[row * len..][..len];
            let placed = |error| Error(format!("sequence {row}: {error}"));
            self.instance.check_partial(sequence).map_err(placed)?;
            Ok(part(self.instance.cost(sequence)) as i64)
        };
        let prices = py.detach(|| (0..rows).map(price).collect::<Result<_, Error>>());
        Ok(PyArray1::from_vec(py, prices.map_err(refused)?))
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
    plant::register(module)?;
    module.add_function(wrap_pyfunction!(simd_levels, module)?)
}
