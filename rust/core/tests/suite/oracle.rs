//! Random instances, and answers worked out the slow way.

use bfsp_core::line::{
    Cost, Description, Family, Instance, Job, NEVER_DUE, NO_FAMILY, Objective, Time, Window,
};
use bfsp_core::runtime::rng::Rng;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(2015), failure_persistence: None, ..Config::default() }
}

/// Times of every kind: all zero, many zeros, few values, equal jobs, and each lane width.
pub fn instance_of(jobs: usize, machines: usize, rng: &mut Rng) -> Instance {
    let largest = [0, 1, 3, 99, 99, 99, 5000, 1 << 24, 1 << 40][rng.below(9)];
    let zeros = [0.0, 0.0, 0.6][rng.below(3)];
    let kinds = [1, 3, jobs, jobs, jobs][rng.below(5)];
    let mut time = || if rng.chance(zeros) { 0 } else { rng.between(0, largest) as Time };
    let rows: Vec<Time> = (0..kinds * machines).map(|_| time()).collect();
    Instance::new(rows.into_iter().cycle().take(jobs * machines).collect(), machines).unwrap()
}

/// Any mix of the features, with numbers up to `largest`.
pub fn description_of(jobs: usize, machines: usize, largest: usize, rng: &mut Rng) -> Description {
    let kinds = [2, jobs, jobs][rng.below(3)];
    let families = [0, 0, 2, 3, jobs][rng.below(5)];
    let mut list = |count: usize, chance: f64, zeros: f64, largest: usize| -> Vec<Time> {
        let count = if rng.chance(chance) { count } else { 0 };
        let zeros = zeros * rng.below(2) as f64;
        let value =
            |_| if rng.chance(zeros) { 0 } else { rng.between(1.min(largest), largest) as Time };
        (0..count).map(value).collect()
    };
    let repeated =
        |values: Vec<Time>, count| values.into_iter().cycle().take(count).collect::<Vec<_>>();
    let mut line = Description {
        machines,
        times: repeated(list(kinds * machines, 1.0, 0.3, largest), jobs * machines),
        changeovers: list(machines * families * families, 1.0, 0.3, largest),
        release: repeated(list(kinds, 0.3, 0.5, largest * jobs / 2), jobs),
        due: repeated(list(kinds, 1.0, 0.2, largest * (jobs + machines)), jobs),
        weights: repeated(list(kinds, 0.5, 0.2, 9), jobs),
        ..Description::default()
    };
    line.due[0] = [line.due[0], NEVER_DUE][rng.below(2)];
    line.objective = [Objective::Makespan, Objective::Flowtime, Objective::Tardiness][rng.below(3)];
    let sizes = &[vec![0], vec![jobs], vec![0, 0, 1, 2, 5, jobs]][rng.below(3)];
    line.buffers = (1..machines).map(|_| sizes[rng.below(sizes.len())]).collect();
    let most = [1, 1, 3][rng.below(3)];
    line.stations = (0..machines).map(|_| rng.between(1, most)).collect();
    if families > 0 {
        line.families = (0..jobs).map(|job| (job % families) as Family).collect();
        let mut set_up = || [NO_FAMILY, rng.below(families) as Family][rng.below(2)];
        line.set_up_for = (0..machines).map(|_| set_up()).collect();
        let tables = line.changeovers.chunks_mut(families * families).zip(&line.stations);
        tables.filter(|(_, stations)| **stations > 1).for_each(|(table, _)| table.fill(0));
    }
    line
}

pub fn line_of(jobs: usize, machines: usize, rng: &mut Rng) -> Instance {
    let largest = [0, 1, 3, 99, 99, 99, 99, 5000, 1 << 24, 1 << 38][rng.below(10)];
    description_of(jobs, machines, largest, rng).instance().unwrap()
}

/// A plain instance, half the time a window between other jobs, and random numbers to go on with.
pub fn cases(
    jobs: impl Strategy<Value = usize>,
    machines: impl Strategy<Value = usize>,
) -> impl Strategy<Value = (Instance, u64)> {
    cases_of(instance_of, 2, jobs, machines)
}

/// The same for any line, with `following` jobs after a window.
pub fn line_cases(
    following: usize,
    jobs: impl Strategy<Value = usize>,
    machines: impl Strategy<Value = usize>,
) -> impl Strategy<Value = (Instance, u64)> {
    cases_of(line_of, following, jobs, machines)
}

fn cases_of(
    make: fn(usize, usize, &mut Rng) -> Instance,
    following: usize,
    jobs: impl Strategy<Value = usize>,
    machines: impl Strategy<Value = usize>,
) -> impl Strategy<Value = (Instance, u64)> {
    (jobs, machines, any::<bool>(), any::<u64>()).prop_map(
        move |(jobs, machines, windowed, seed)| {
            let rng = &mut Rng::new(seed);
            if !windowed {
                return (make(jobs, machines, rng), rng.bits());
            }
            let whole = make(2 + jobs + following, machines, rng);
            (Window::new(&whole, whole.all_jobs(), 2..2 + jobs).instance, rng.bits())
        },
    )
}

/// Small counts, and those around each number of lanes.
pub fn job_counts() -> impl Strategy<Value = usize> {
    prop_oneof![3 => 1..10usize, 2 => 15..19usize, 2 => 31..35usize, 1 => 63..67usize]
}

pub fn machine_counts() -> impl Strategy<Value = usize> {
    prop_oneof![6 => 1..8usize, 1 => 19..22usize]
}

pub fn shuffled(instance: &Instance, rng: &mut Rng) -> Vec<Job> {
    let mut sequence = instance.all_jobs();
    rng.shuffle(&mut sequence);
    sequence
}

/// Runs a plain line event by event, with no recurrence.
pub fn simulate(instance: &Instance, sequence: &[Job]) -> Time {
    let machines = instance.machines();
    // On each machine: its job, and the work still to do on it.
    let mut line: Vec<Option<(Job, Time)>> = vec![None; machines];
    let (mut waiting, mut clock) = (sequence.iter().peekable(), 0);
    loop {
        let can_move = |&machine: &usize| {
            matches!(line[machine], Some((_, 0)))
                && line.get(machine + 1).is_none_or(Option::is_none)
        };
        if let Some(machine) = (0..machines).find(can_move) {
            let (job, _) = line[machine].take().unwrap();
            if let Some(next) = line.get_mut(machine + 1) {
                *next = Some((job, instance.job(job)[machine + 1]));
            }
        } else if let Some(&job) = waiting.next_if(|_| line[0].is_none()) {
            line[0] = Some((job, instance.job(job)[0]));
        } else {
            let working = line.iter().flatten().map(|held| held.1).filter(|&left| left > 0);
            let Some(step) = working.min() else { return clock };
            clock += step;
            line.iter_mut().flatten().for_each(|held| held.1 = held.1.saturating_sub(step));
        }
    }
}

pub fn inserted(sequence: &[Job], place: usize, block: &[Job]) -> Vec<Job> {
    [&sequence[..place], block, &sequence[place..]].concat()
}

/// The first of the best places.
pub fn best_insertion(instance: &Instance, sequence: &[Job], block: &[Job]) -> (usize, Cost) {
    let priced = |place| (place, instance.cost(&inserted(sequence, place, block)));
    (0..=sequence.len()).map(priced).min_by_key(|found| found.1).unwrap()
}

pub fn brute_force(instance: &Instance) -> Cost {
    all_sequences(&instance.all_jobs())
        .iter()
        .map(|sequence| instance.cost(sequence))
        .min()
        .unwrap()
}

pub fn all_sequences(jobs: &[Job]) -> Vec<Vec<Job>> {
    let put_in = |sequences: Vec<Vec<Job>>, &job: &Job| {
        let places = |sequence: &Vec<Job>| {
            (0..=sequence.len()).map(|at| inserted(sequence, at, &[job])).collect::<Vec<_>>()
        };
        sequences.iter().flat_map(places).collect()
    };
    jobs.iter().fold(vec![Vec::new()], put_in)
}
