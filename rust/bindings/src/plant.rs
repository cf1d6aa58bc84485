//! Reads a plant from NumPy's arrays, whose values Python has checked, and searches it.

use std::sync::Arc;

use bfsp_core::plant::model::{
    Changeovers, FAR, Family, Hold, Hours, Machine, NONE, Objective, Piece, Precedence, Situation,
    UNABLE, Work,
};
use bfsp_core::plant::placing::{Impasse, Obstacle};
use bfsp_core::plant::{
    Aim, Description, Opening, Operation, Options, Outline, Plan, Search, Tick,
};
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
    running: Option<RunningArrays<'py>>,
}

/// `bfsp.engines.rest.RunningArrays`, which says what each of these is.
#[derive(FromPyObject)]
struct RunningArrays<'py> {
    holds: Array<'py>,
    starts: Array<'py>,
    waits: Array<'py>,
    precedences: Array<'py>,
    frozen: Vec<Vec<Job>>,
    may_cut_in: Vec<bool>,
    charged_from: Array<'py>,
    charged: Array<'py>,
    value_so_far: u64,
    visited: Array<'py>,
    last_orders: Array<'py>,
}

impl RunningArrays<'_> {
    fn situation(&self) -> PyResult<Situation> {
        fn each<const COLUMNS: usize, T>(
            array: &Array,
            make: fn([Tick; COLUMNS]) -> T,
        ) -> PyResult<Vec<T>> {
            Ok(rows(array)?.into_iter().map(make).collect())
        }
        let moment =
            |[job, stage, moment]: [Tick; 3]| (job as Job, stage as usize, moment.min(FAR / 8));
        Ok(Situation {
            holds: each(&self.holds, |[job, machine, has_left]| Hold {
                job: job as Job,
                machine: machine as usize,
                has_left: has_left != 0,
            })?,
            starts: each(&self.starts, moment)?,
            waits: each(&self.waits, moment)?,
            precedences: each(&self.precedences, |[first, second, stage]| Precedence {
                first: first as Job,
                second: second as Job,
                stage: stage as usize,
            })?,
            frozen: self.frozen.clone(),
            may_cut_in: self.may_cut_in.clone(),
            charged_from: each(&self.charged_from, |[moment]| moment.min(FAR))?,
            charged: each(&self.charged, |[charge, weight]| (charge as u64, weight as u64))?,
            value_so_far: self.value_so_far,
            visited: each(&self.visited, |[order, machine]| (order as u32, machine as usize))?,
            last_orders: cells(&self.last_orders, "order", Some(NONE))?,
        })
    }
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
        let machine = |row: [Tick; 9]| {
            let [stage, line, stations, work, open, down, table, set_up_for, free_from] = row;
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
                free_from,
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
            running: self.running.as_ref().map(RunningArrays::situation).transpose()?,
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

fn has_each_job(sequence: &[Job], jobs: usize) -> bool {
    let mut sorted = sequence.to_vec();
    sorted.sort_unstable();
    sorted.into_iter().eq(0..jobs as Job)
}

/// A plant, with its jobs placed in a given turn.
#[pyclass(frozen, module = "bfsp._core")]
struct FirstPlan {
    plant: Arc<bfsp_core::plant::Plant>,
    outline: Outline,
    opening: Result<Opening, (Job, Obstacle)>,
}

#[pymethods]
impl FirstPlan {
    #[new]
    fn new(
        py: Python,
        arrays: PlantArrays,
        sequence: Array,
        fix_first: usize,
        machines: Array,
        starts: Array,
        margin: Tick,
    ) -> PyResult<Self> {
        let description = arrays.description()?;
        let machines = cells(&machines, "machine", Some(NONE))?;
        let starts = cells(&starts, "start", None)?;
        let cells_in_plan = description.jobs.len() * (description.buffers.len() + 1);
        if machines.len() != starts.len() || ![0, cells_in_plan].contains(&starts.len()) {
            return Err(invalid("old plan"));
        }
        let sequence: Vec<Job> = cells(&sequence, "job index", None)?;
        if !has_each_job(&sequence, description.jobs.len()) || fix_first > sequence.len() {
            return Err(invalid("sequence"));
        }
        let outline = Outline { sequence, fixed: fix_first, machines, starts };
        py.detach(|| {
            let mut plant = description.plant().map_err(refused)?;
            let opening = outline.open(&mut plant, margin);
            Ok(Self { plant: Arc::new(plant), outline, opening })
        })
    }

    /// The job that found no room, why, and on which line and stage.
    #[getter]
    fn obstacle(&self) -> Option<(Job, &'static str, usize, usize)> {
        let &(job, obstacle) = self.opening.as_ref().err()?;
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
        let Opening { listing, repaired, .. } = self.placed()?;
        Ok(listing.end().max(repaired.as_ref().map_or(0, Plan::end)))
    }

    /// The old plan as it is repaired, if there is one.
    fn plan<'py>(&self, py: Python<'py>) -> PyResult<Tables<'py>> {
        let Opening { listing, repaired, .. } = self.placed()?;
        tables(py, repaired.clone().unwrap_or_else(|| listing.plan(&self.plant)))
    }

    /// That plan, once a few jobs have given way where it pays.
    fn eased<'py>(&self, py: Python<'py>) -> PyResult<Tables<'py>> {
        let opening = self.placed()?;
        match py.detach(|| self.outline.eased(&self.plant, opening)) {
            Some(plan) => tables(py, plan),
            None => self.plan(py),
        }
    }

    /// `start` is a valid plan: its sequence, and for each job and stage, a row with its machine and three times.
    /// With `most`, the search is for a plan of at most that value that moves few jobs.
    fn search(
        &self,
        request: &Bound<PyAny>,
        simd: &str,
        start: Option<(Vec<Job>, Array)>,
        most: Option<u64>,
    ) -> PyResult<RunningSearch> {
        let (budget, opening) = (request::budget(request)?, self.placed()?.clone());
        let start = start.map(|(sequence, table)| self.plan_from(sequence, &table)).transpose()?;
        let (aim, start) = match (start, most) {
            (Some(good), Some(most)) => (Some(Aim { old: self.outline.clone(), good, most }), None),
            (start, _) => (None, start),
        };
        let field = |name| request.getattr(name);
        let megabytes: usize = field("parameters")?.get_item("memory_mb")?.extract()?;
        let options = Options {
            seed: field("seed")?.extract()?,
            threads: field("threads")?.extract()?,
            simd: Simd::named(simd).map_err(refused)?,
            memory: megabytes.saturating_mul(1_000_000),
            fix_first: opening.fixed,
            start: start.into_iter().chain(opening.repaired).min_by_key(|plan| plan.cost),
            gap: field("gap")?.extract()?,
        };
        let (plant, first) = (Arc::clone(&self.plant), opening.listing);
        RunningSearch::start(match aim {
            Some(aim) => Search::steady(plant, first, options, budget, aim),
            None => Search::new(plant, first, options, budget),
        })
    }
}

impl FirstPlan {
    fn placed(&self) -> PyResult<&Opening> {
        self.opening.as_ref().map_err(|_| PyValueError::new_err("a job found no room"))
    }

    fn plan_from(&self, sequence: Vec<Job>, table: &Array) -> PyResult<Plan> {
        let operation = |[machine, start, finish, departure]: [Tick; 4]| {
            let machine = u32::try_from(machine).unwrap_or(NONE);
            Operation { machine, start, finish, departure }
        };
        let (jobs, rows) = (self.plant.jobs.len(), rows(table)?);
        if rows.len() != jobs * self.plant.stages || !has_each_job(&sequence, jobs) {
            return Err(invalid("plan to start from"));
        }
        Ok(Plan::new(&self.plant, rows.into_iter().map(operation).collect(), sequence))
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
