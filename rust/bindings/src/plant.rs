//! Reads a plant from NumPy's arrays, whose values Python has checked, and searches it.

use std::sync::Arc;

use bfsp_core::plant::model::{
    Changeovers, FAR, Family, Hours, Machine, NONE, Objective, Piece, UNABLE, Work,
};
use bfsp_core::plant::placing::{Impasse, Listing, Obstacle};
use bfsp_core::plant::{Description, Operation, Options, Plan, Search, Tick};
use bfsp_core::runtime::budget::StopReason;
use bfsp_core::runtime::error::Error;
use bfsp_core::simd::Simd;
use bfsp_core::{Job, Time};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::arrays::{Array, Table, cells, table};
use crate::running::{RunningSearch, TracePoint, Watched};
use crate::{refused, request};

/// `bfsp.engines.plant.PlantArrays`, which says what each of these is.
#[derive(FromPyObject)]
struct PlantArrays<'py> {
    machines: Array<'py>,
    jobs: Array<'py>,
    ticks: Array<'py>,
    buffers: Array<'py>,
    min_wait: Array<'py>,
    max_wait: Array<'py>,
    groups: Array<'py>,
    hours: Vec<Array<'py>>,
    down: Vec<Array<'py>>,
    changeovers: Vec<(Array<'py>, Array<'py>)>,
    measure: i64,
    overtaking: bool,
    together: bool,
    objective: String,
    horizon: Tick,
}

fn invalid(what: &str) -> PyErr {
    PyValueError::new_err(format!("the plant has an invalid {what}"))
}

fn rows<const COLUMNS: usize>(array: &Array) -> PyResult<Vec<[Tick; COLUMNS]>> {
    match cells::<Tick>(array, "number", None)?.as_chunks() {
        (rows, []) => Ok(rows.to_vec()),
        _ => Err(invalid("table")),
    }
}

fn spans(array: &Array) -> PyResult<Vec<(Tick, Tick)>> {
    Ok(rows(array)?
        .into_iter()
        .map(|[begin, end]| (begin.min(FAR / 8), end.min(FAR / 8)))
        .collect())
}

/// With -1, there is none.
fn pick<T: Clone>(items: &[T], index: i64, what: &str) -> PyResult<Option<T>> {
    let index = usize::try_from(index).ok();
    index.map(|index| items.get(index).cloned().ok_or_else(|| invalid(what))).transpose()
}

impl PlantArrays<'_> {
    fn description(&self) -> PyResult<Description> {
        let hours =
            self.hours.iter().map(|one| Ok(Arc::new(Hours::new(spans(one)?, self.horizon))));
        let hours = hours.collect::<PyResult<Vec<_>>>()?;
        let up = self.down.iter().map(|one| Ok(Arc::new(Hours::outside(&spans(one)?))));
        let up = up.collect::<PyResult<Vec<_>>>()?;
        let tables = self.changeovers.iter().map(|(between, within)| {
            let within = cells(within, "changeover", None)?;
            Ok(Arc::new(Changeovers::new(cells(between, "changeover", None)?, &within)))
        });
        let tables = tables.collect::<PyResult<Vec<_>>>()?;
        let groups: Vec<u32> = cells(&self.groups, "group", None)?;
        let family = |id: i64| -> PyResult<Family> {
            let group = pick(&groups, id, "family")?;
            Ok(group.map_or(Family::NONE, |group| Family { id: id as u32, group }))
        };
        let machine = |[stage, line, stations, work, open, down, table, set_up_for]: [Tick; 8]| {
            let kinds = [Work::Resumable, Work::Uninterrupted, Work::Unattended];
            Ok(Machine {
                stage: stage as usize,
                line: line as usize,
                stations: stations as usize,
                work: pick(&kinds, work, "kind of work")?.unwrap_or_default(),
                hours: pick(&hours, open, "open time")?,
                up: pick(&up, down, "downtime")?,
                changeovers: pick(&tables, table, "table of changeovers")?,
                set_up_for: family(set_up_for)?,
            })
        };
        let piece = |[id, release, due, deadline, weight, order]: [Tick; 6]| {
            let (due, deadline) =
                ((due != -1).then_some(due), (deadline != -1).then_some(deadline));
            let (weight, order) = (weight as u64, order as u32);
            Ok(Piece { family: family(id)?, release, due, deadline, weight, order })
        };
        let buffers = cells(&self.buffers, "buffer", Some(usize::MAX))?;
        Ok(Description {
            machines: rows(&self.machines)?.into_iter().map(machine).collect::<PyResult<_>>()?,
            jobs: rows(&self.jobs)?.into_iter().map(piece).collect::<PyResult<_>>()?,
            times: cells(&self.ticks, "time", Some(UNABLE))?,
            overtaking: self.overtaking,
            together: self.together,
            buffers: buffers.into_iter().map(Some).collect(),
            min_wait: cells(&self.min_wait, "wait", Some(0))?,
            max_wait: cells(&self.max_wait, "wait", Some(FAR))?,
            objective: match self.objective.as_str() {
                "makespan" => Objective::Makespan,
                "flowtime" => Objective::Flowtime,
                "tardiness" => Objective::Tardiness,
                "late_orders" => Objective::LateOrders,
                _ => return Err(invalid("objective")),
            },
            measure: pick(&hours, self.measure, "measure")?,
            horizon: self.horizon,
        })
    }
}

/// The sequence, and by job and stage the machine, start, finish and departure.
type Tables<'py> = (Vec<Job>, Table<'py>, Table<'py>, Table<'py>, Table<'py>);

fn tables<'py>(py: Python<'py>, plan: Plan) -> PyResult<Tables<'py>> {
    let stages = plan.operations.len() / plan.sequence.len();
    let of = |part: fn(&Operation) -> Tick| {
        table(py, plan.operations.iter().map(part).collect(), stages)
    };
    let machines = of(|one| if one.machine == NONE { -1 } else { one.machine.into() })?;
    let times = (of(|one| one.start)?, of(|one| one.finish)?, of(|one| one.departure)?);
    Ok((plan.sequence, machines, times.0, times.1, times.2))
}

/// A plant, with its jobs placed in a given turn.
#[pyclass(frozen, module = "bfsp._core")]
struct FirstPlan {
    plant: Arc<bfsp_core::plant::Plant>,
    listing: Result<Listing, (Job, Obstacle)>,
    fix_first: usize,
}

#[pymethods]
impl FirstPlan {
    #[new]
    fn new(
        py: Python,
        arrays: PlantArrays,
        sequence: Array,
        fix_first: usize,
        wishes: Array,
        margin: Tick,
    ) -> PyResult<Self> {
        let (description, wishes) = (arrays.description()?, cells(&wishes, "machine", Some(NONE))?);
        let sequence: Vec<Job> = cells(&sequence, "job index", None)?;
        let mut sorted = sequence.clone();
        sorted.sort_unstable();
        if !sorted.into_iter().eq(0..description.jobs.len() as Job) || fix_first > sequence.len() {
            return Err(invalid("sequence"));
        }
        py.detach(|| {
            let plant = Arc::new(description.plant().map_err(refused)?);
            let listing = Listing::first(&plant, &sequence, fix_first, &wishes, margin);
            Ok(Self { plant, listing, fix_first })
        })
    }

    /// The job that found no room, why, and on which line and stage.
    #[getter]
    fn obstacle(&self) -> Option<(Job, &'static str, usize, usize)> {
        let &(job, obstacle) = self.listing.as_ref().err()?;
        Some(match obstacle {
            Obstacle::Alone(line, Impasse::Work(stage)) => (job, "work", line, stage),
            Obstacle::Alone(line, Impasse::Wait(stage)) => (job, "wait", line, stage),
            Obstacle::Parted => (job, "parted", 0, 0),
            Obstacle::Horizon => (job, "horizon", 0, 0),
            Obstacle::Taken => (job, "taken", 0, 0),
        })
    }

    /// When its last job leaves.
    #[getter]
    fn end(&self) -> PyResult<Tick> {
        Ok(self.placed()?.end())
    }

    fn plan<'py>(&self, py: Python<'py>) -> PyResult<Tables<'py>> {
        tables(py, self.placed()?.plan(&self.plant))
    }

    /// `start` is a valid plan: for each job and stage, a row with its machine and three times.
    fn search(
        &self,
        request: &Bound<PyAny>,
        simd: &str,
        start: Option<Array>,
    ) -> PyResult<RunningSearch> {
        let (budget, first) = (request::budget(request)?, self.placed()?.clone());
        let operation = |[machine, start, finish, departure]: [Tick; 4]| {
            let machine = u32::try_from(machine).unwrap_or(NONE);
            Operation { machine, start, finish, departure }
        };
        let start = start.map(|start| rows(&start)).transpose()?;
        if start.as_ref().is_some_and(|rows| rows.len() != first.slots.len()) {
            return Err(invalid("plan to start from"));
        }
        let field = |name| request.getattr(name);
        let turn =
            field("start")?.extract::<Option<Vec<Job>>>()?.unwrap_or_else(|| first.list.clone());
        let megabytes: usize = field("parameters")?.get_item("memory_mb")?.extract()?;
        let options = Options {
            seed: field("seed")?.extract()?,
            threads: field("threads")?.extract()?,
            simd: Simd::named(simd).map_err(refused)?,
            memory: megabytes.saturating_mul(1_000_000),
            fix_first: self.fix_first,
            start: start.map(|rows| {
                Plan::new(&self.plant, rows.into_iter().map(operation).collect(), turn)
            }),
            gap: field("gap")?.extract()?,
        };
        RunningSearch::start(Search::new(Arc::clone(&self.plant), first, options, budget))
    }
}

impl FirstPlan {
    fn placed(&self) -> PyResult<&Listing> {
        self.listing.as_ref().map_err(|_| PyValueError::new_err("a job found no room"))
    }
}

impl Watched for Search {
    fn run(&self) -> Result<(), Error> {
        Search::run(self)
    }

    fn stop(&self) {
        self.budget.stop(StopReason::Stopped);
    }

    fn stop_reason(&self) -> StopReason {
        self.budget.stop_reason()
    }

    fn iterations(&self) -> u64 {
        self.budget.iteration()
    }

    fn improvements(&self) -> usize {
        self.budget.improvements()
    }

    fn bound(&self) -> u64 {
        self.budget.bound().value
    }

    fn best(&self) -> Option<(Vec<Job>, u64, Time)> {
        self.budget.best().map(|best| (best.sequence, best.cost.value, best.cost.makespan))
    }

    fn trace(&self) -> Vec<TracePoint> {
        let trace = self.budget.trace().into_iter();
        trace.map(|at| (at.iteration, at.seconds, at.cost.value, at.cost.makespan)).collect()
    }

    /// Its tables, and whether every plan has a breach.
    fn plan<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let best = self.budget.best().map(|best| tables(py, best)).transpose()?;
        Ok((best, self.budget.bound().breaches > 0).into_pyobject(py)?.into_any())
    }
}

pub fn register(module: &Bound<PyModule>) -> PyResult<()> {
    module.add_class::<FirstPlan>()
}
