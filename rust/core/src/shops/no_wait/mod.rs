//! The makespan of a line on which no job may wait. docs/flow-shops.md says how it works.

mod assignment;
mod delays;
mod evolution;
mod map;
mod or_opt;
mod patching;

use assignment::Assignment;
use delays::{City, Delays};
use evolution::{CHOICE, Evolution};
use map::{Map, cycle, successors};
use patching::Patching;

use super::Run;
use super::sequences::{has_free_jobs, improve};
use crate::Time;
use crate::plant::model::Machine;
use crate::plant::{Plant, Tick, Timer};
use crate::runtime::rng::Rng;
use crate::simd::Lane;

/// The most of the time that the assignment gets.
const ASSIGNMENT_SHARE: f64 = 0.4;
/// The assignment takes about so many passes over all delays.
const ASSIGNMENT_PASSES: u64 = 10;

/// Spends the budget and returns true, or returns false at once if the plant is of another kind.
pub fn search(run: Run, timer: &mut Timer) -> bool {
    let plant = run.plant;
    if !fits(plant) {
        return false;
    }
    let totals = (0..plant.jobs.len()).map(|job| plant.times(job).iter().sum::<Tick>());
    let longest = totals.max().unwrap_or(0) as Time;
    run.team.lead(|| match 2 * longest {
        _ if has_changeovers(plant) => search_with::<u64>(run, longest, timer),
        sum if sum < u16::NEVER.into() => search_with::<u16>(run, longest, timer),
        sum if sum < u32::NEVER.into() => search_with::<u32>(run, longest, timer),
        _ => search_with::<u64>(run, longest, timer),
    });
    true
}

fn has_changeovers(plant: &Plant) -> bool {
    plant.machines.iter().any(|machine| machine.changeovers.is_some())
}

/// Buffers make no difference, and nor does overtaking if no job skips a stage.
fn fits(plant: &Plant) -> bool {
    let is_plain = |one: &Machine| one.hours.is_none() && one.up.is_none() && one.stations == 1;
    // A job that only passes through leaves a machine set up for the job before it.
    let least_time = Tick::from(has_changeovers(plant));
    let never_waits = |job: usize| {
        let route = plant.route(job);
        plant.times(job).iter().all(|&time| time >= least_time)
            && route[..route.len() - 1]
                .iter()
                .all(|visit| (visit.min_wait, visit.max_wait) == (0, 0))
    };
    has_free_jobs(plant)
        && plant.machines.len() == plant.stages
        && plant.measure.is_none()
        && plant.machines.iter().all(is_plain)
        && (0..plant.jobs.len()).all(never_waits)
}

fn search_with<T: Lane>(run: Run, longest: Time, timer: &mut Timer) {
    let Some(given) = run.best_sequences() else { return };
    let (rng, end) = (&mut Rng::new(run.seed), timer.end());
    let mut delays = Delays::<T>::new(run.plant, longest, run.simd);
    let (cities, threads) = (delays.cities, run.team.size() as u64);
    // The other threads wait for this work, so it counts for them too.
    let go_on = |timer: &mut Timer, steps: u64, deadline: f64| {
        timer.charge(steps * threads);
        timer.before(deadline)
    };

    // With many jobs, all that follows takes long, so a good plan comes first.
    let idle = Map::new(&delays, Assignment::new(&delays));
    let mut starts = vec![[&given[0][..], &[cities as City - 1]].concat()];
    let pass = cities as u64 * delays.steps_per_row();
    let steps_of = |choice: usize| (cities * choice) as u64 * delays.steps_per_delay();
    let choices = std::iter::successors(Some(CHOICE / 4), |choice| Some(4 * choice));
    for choice in choices.take_while(|&choice| steps_of(choice) < pass / 4) {
        starts.push(idle.greedy_tour(choice, rng));
        offer(run, &successors(&starts[starts.len() - 1]), timer);
        if !go_on(timer, steps_of(choice), end - timer.seconds(steps_of(4 * choice) as f64)) {
            break;
        }
    }

    delays.tabulate(|steps| go_on(timer, steps, end));
    let mut assignment = Assignment::new(&delays);
    let share = ASSIGNMENT_SHARE * (end - timer.now());
    let deadline = timer.now() + share;
    let is_solved =
        timer.seconds((ASSIGNMENT_PASSES * cities as u64 * delays.steps_per_row()) as f64) < share
            && assignment.solve(&delays, |steps| go_on(timer, steps, deadline));
    run.prove(assignment.bound().max(0) as Time, timer);
    let cycles = is_solved.then(|| assignment.next.clone());
    // Prices that are half done favour some cities.
    let mut map = Map::new(&delays, if is_solved { assignment } else { Assignment::new(&delays) });
    map.find_neighbours(|steps| go_on(timer, steps, end));
    if !timer.before(end) {
        return;
    }
    if let Some(mut next) = cycles {
        let mut steps = 0;
        Patching::default().join(&map, &mut next, &mut steps);
        timer.charge(steps * threads);
        starts.push(cycle(&next, 0).collect());
    }

    starts.sort_by_cached_key(|tour| map.length(&successors(tour)));
    let memory = run.memory / run.team.size();
    let walkers = (0..threads).map(|_| Evolution::new(&map, &starts[0], memory, rng.split()));
    improve(run, &mut walkers.collect::<Vec<_>>(), end, timer);
}

fn offer(run: Run, next: &[City], timer: &mut Timer) {
    let jobs = next.len() - 1;
    run.offer_sequences(&vec![cycle(next, jobs as City).take(jobs).collect()], timer);
}
