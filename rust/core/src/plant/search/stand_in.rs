//! A line that is nearly the plant. Its engine prices whole vectors of sequences at once, so where
//! the likeness is close it finds a better first list than any method here.

use std::thread;
use std::time::Duration;

use super::Run;
use super::energy::least_time;
use crate::line::algorithms::Algorithm;
use crate::line::{self, NEVER_DUE, NO_FAMILY};
use crate::plant::Timer;
use crate::plant::model::{Buffer, FAR, Family, NEVER, NONE, Objective, Plant, Tick};
use crate::plant::placing::{Listing, gather_pieces};
use crate::{Job, Time};

/// The line has a square table of changeovers for each stage.
const MAX_CHANGEOVERS: usize = 2_000_000;
const STEPS_PER_ITERATION: u64 = 1_000_000;
const WATCH_EVERY: Duration = Duration::from_millis(1);

/// How like a line a plant is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Likeness {
    /// Any plan of the line is one of the plant, at the same value.
    Close,
    /// It has one sequence, but hours, waits or another objective.
    Loose,
    None,
}

pub fn likeness(plant: &Plant) -> Likeness {
    let jobs = 0..plant.jobs.len();
    let is_close = plant.objective != Objective::LateOrders
        && (0..plant.stages).all(|stage| plant.is_pool(stage))
        && plant.machines.iter().all(|machine| machine.hours.is_none())
        && jobs
            .clone()
            .all(|job| plant.route(job).iter().all(|v| v.min_wait == 0 && v.max_wait == FAR));
    match plant.lines {
        1 if jobs.clone().any(|job| plant.is_tied(job)) => Likeness::None,
        1 if is_close => Likeness::Close,
        1 if !plant.overtaking => Likeness::Loose,
        _ => Likeness::None,
    }
}

/// Parallel machines become stations, and dates are counted in the busiest machine's open time.
fn description(run: &Run) -> line::Description {
    let (plant, stages) = (run.plant, 0..run.plant.stages);
    let busiest = &plant.machines[run.loads.busiest_machine(plant)];
    let worked = |moment: Tick| busiest.worked(moment) as Time;
    let time = |cell: usize| least_time(plant, cell / plant.stages, cell % plant.stages) as Time;
    let places = |buffer: &Buffer| match *buffer {
        Buffer::Blocking => 0,
        Buffer::Places(places) => places,
        Buffer::Unlimited => plant.jobs.len(),
    };
    let first = |stage| &plant.machines[plant.machines_at(0, stage).start];
    let stations =
        |stage| (plant.machines_at(0, stage).len() * first(stage).stations).min(plant.jobs.len());
    let due = |job: usize| match plant.due_on_the_clock(job).min(plant.jobs[job].deadline) {
        FAR.. => NEVER_DUE,
        date => worked(date),
    };
    let mut line = line::Description {
        machines: plant.stages,
        times: (0..plant.jobs.len() * plant.stages).map(time).collect(),
        buffers: plant.buffers[..plant.stages - 1].iter().map(places).collect(),
        stations: stages.clone().map(stations).collect(),
        release: plant.jobs.iter().map(|job| worked(job.release)).collect(),
        due: (0..plant.jobs.len()).map(due).collect(),
        weights: plant.jobs.iter().map(|job| job.weight).collect(),
        objective: match plant.objective {
            Objective::Makespan => line::Objective::Makespan,
            Objective::Flowtime => line::Objective::Flowtime,
            Objective::Tardiness | Objective::LateOrders => line::Objective::Tardiness,
        },
        ..line::Description::default()
    };
    let set_ups = stages.clone().map(|stage| first(stage).set_up_for).filter(|one| one.id != NONE);
    let mut families: Vec<Family> =
        plant.jobs.iter().map(|job| job.family).chain(set_ups).collect();
    families.sort_unstable();
    families.dedup();
    let has_changeovers = plant.machines.iter().any(|machine| machine.changeovers.is_some());
    if has_changeovers && plant.stages * families.len().pow(2) <= MAX_CHANGEOVERS {
        let index =
            |family: Family| families.binary_search(&family).map_or(NO_FAMILY, |at| at as _);
        line.families = plant.jobs.iter().map(|job| index(job.family)).collect();
        line.set_up_for = stages.clone().map(|stage| index(first(stage).set_up_for)).collect();
        for (machine, &before) in
            stages.flat_map(|stage| families.iter().map(move |f| (first(stage), f)))
        {
            line.changeovers.extend(families.iter().map(|&after| {
                match machine.changeover(before, after) {
                    NEVER => (20.0 * run.energy.takt) as Time,
                    time => time as Time,
                }
            }));
        }
    }
    line
}

/// The line's best sequence, as a listing of the plant. A line that is past its engine's limits
/// gives none.
pub fn search(
    run: &Run,
    timer: &mut Timer,
    start: &Listing,
    deadline: f64,
    seed: u64,
) -> Option<Listing> {
    let (plant, threads, seconds) = (run.plant, run.team.size(), (deadline - timer.now()).max(0.0));
    let budget = match run.budget.iteration_limit() {
        Some(_) => {
            let iterations = seconds * threads as f64 / timer.seconds(STEPS_PER_ITERATION as f64);
            line::Budget::new(None, Some(iterations as u64))
        }
        None => line::Budget::new(Some(Duration::from_secs_f64(seconds)), None),
    };
    let (algorithm, start) = (Algorithm::Auto(run.memory), Some(start.list.clone()));
    let (simd, fix_first) = (run.simd, run.fixed);
    let options = line::Options { algorithm, seed, threads, simd, start, fix_first, gap: None };
    let search = line::Search::new(&description(run).instance().ok()?, options, budget).ok()?;
    thread::scope(|scope| {
        let searching = thread::Builder::new().spawn_scoped(scope, || search.run()).ok()?;
        while !searching.is_finished() {
            if run.budget.exhausted() {
                search.stop();
            }
            thread::sleep(WATCH_EVERY);
        }
        Some(())
    })?;
    timer.charge(search.iterations() * STEPS_PER_ITERATION);
    let mut list: Vec<Job> = search.best()?.sequence;
    gather_pieces(plant, &mut list, run.fixed);
    // Stations take the jobs in turn. Free choice is mostly better, but not always.
    let mut in_turn = vec![NONE; list.len() * plant.stages];
    for (position, &job) in list.iter().enumerate() {
        for (stage, wish) in
            in_turn[job as usize * plant.stages..][..plant.stages].iter_mut().enumerate()
        {
            let machines = plant.machines_at(0, stage);
            *wish = (machines.start + position % machines.len()) as u32;
        }
    }
    let place = |wishes: &[u32]| Listing::place(&mut run.floor(), &list, run.fixed, wishes).ok();
    [place(&[]), place(&in_turn)].into_iter().flatten().min_by_key(|listing| listing.cost)
}
