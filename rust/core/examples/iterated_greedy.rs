//! The baseline for real lines: a plain scalar iterated greedy, after Ruiz and Stützle (2007).
//!
//! Usage: `iterated_greedy FILE SECONDS` prints its best sequence; benchmarks/real_lines writes the
//! file. It starts from NEH, takes out 1 to 5 jobs and puts each back in its best place, which it
//! finds by running the line again from each place. A worse sequence is accepted now and then.
//!
//! `iterated_greedy FILE speed` prints the ns for each place priced: its own, and then a batch's.

use std::array::from_fn;
use std::hint::black_box;
use std::time::Instant;

use bfsp_core::line::kernel::any_line::{AnyLineBatch, Rounded};
use bfsp_core::line::kernel::batch::{Batch, Preference, Ruin};
use bfsp_core::line::{Cost, Description, Instance, Job, Objective, Timetable, Workload};
use bfsp_core::runtime::rng::Rng;
use bfsp_core::simd::{MAX_LANES, Simd};

/// Ruiz and Stützle's temperature, in mean processing times.
const TEMPERATURE: f64 = 0.04;

fn read(text: &str) -> Instance {
    let mut line = Description::default();
    for row in text.lines() {
        let (name, numbers) = row.split_once(' ').unwrap();
        let numbers: Vec<i64> =
            numbers.split_whitespace().map(|word| word.parse().unwrap()).collect();
        // The casts turn -1 into no family and no due date.
        let values = numbers.iter();
        match name {
            "machines" => line.machines = numbers[0] as usize,
            "objective" => {
                let all = [Objective::Makespan, Objective::Flowtime, Objective::Tardiness];
                line.objective = all[numbers[0] as usize];
            }
            "times" => line.times = values.map(|&value| value as _).collect(),
            "buffers" => line.buffers = values.map(|&value| value as _).collect(),
            "stations" => line.stations = values.map(|&value| value as _).collect(),
            "families" => line.families = values.map(|&value| value as _).collect(),
            "changeovers" => line.changeovers = values.map(|&value| value as _).collect(),
            "set_up_for" => line.set_up_for = values.map(|&value| value as _).collect(),
            "release" => line.release = values.map(|&value| value as _).collect(),
            "due" => line.due = values.map(|&value| value as _).collect(),
            "weights" => line.weights = values.map(|&value| value as _).collect(),
            _ => panic!("unknown row {name}"),
        }
    }
    line.instance().unwrap()
}

fn put_back(instance: &Instance, sequence: &mut Vec<Job>, job: Job) -> Cost {
    let mut timetable = Timetable::of(instance, sequence);
    let mut best = (Cost::MAX, 0);
    for place in (0..=sequence.len()).rev() {
        timetable.truncate(place);
        timetable.push(job);
        let mut rest = sequence[place..].iter();
        // A sum only grows, so a place is dropped once it has lost.
        while let Some(&next) = rest.next().filter(|_| timetable.sum() <= best.0.value) {
            timetable.push(next);
        }
        if timetable.sequence().len() > sequence.len() {
            best = best.min((timetable.cost(), place));
        }
    }
    sequence.insert(best.1, job);
    best.0
}

fn neh(instance: &Instance) -> Vec<Job> {
    let mut priority = instance.all_jobs();
    priority.sort_by_key(|&job| match instance.objective() {
        Objective::Makespan => (0, u64::MAX - instance.total(job)),
        _ => (instance.terms(job).due, instance.total(job)),
    });
    let mut sequence = Vec::new();
    for job in priority {
        put_back(instance, &mut sequence, job);
    }
    sequence
}

fn search(instance: &Instance, seconds: f64) -> Vec<Job> {
    let (started, mut rng) = (Instant::now(), Rng::new(1));
    let sequence = neh(instance);
    let mean = instance.loads().into_iter().filter(|&load| load > 0.0).collect::<Vec<_>>();
    let mut temperature = TEMPERATURE * mean.iter().sum::<f64>() / mean.len().max(1) as f64;
    if instance.objective().is_sum() {
        temperature *= Workload::of(instance, &sequence).urgency.max(1.0);
    }
    let mut current = (instance.cost(&sequence), sequence);
    let mut best = current.clone();
    while started.elapsed().as_secs_f64() < seconds {
        let (mut cost, mut trial) = current.clone();
        let count = rng.between(1, 5).min(trial.len());
        let removed: Vec<_> = (0..count).map(|_| trial.remove(rng.below(trial.len()))).collect();
        for job in removed {
            cost = put_back(instance, &mut trial, job);
        }
        let loss = cost.value as f64 - current.0.value as f64;
        if loss <= 0.0 || rng.chance((-loss / temperature).exp()) {
            current = (cost, trial);
            best = best.min(current.clone());
        }
    }
    best.1
}

/// The least time, of several turns, for one of `places` that `work` prices.
fn nanoseconds(places: usize, mut work: impl FnMut()) -> f64 {
    let turn = |_| {
        let started = Instant::now();
        (0..10).for_each(|_| work());
        started.elapsed().as_secs_f64() * 1e8 / places as f64
    };
    (0..10).map(turn).fold(f64::MAX, f64::min)
}

/// Both take out three jobs and put them back.
fn speed(instance: &Instance) -> (f64, f64) {
    let (good, jobs, rng) = (neh(instance), instance.jobs(), &mut Rng::new(1));
    let mut three = || [0, 1, 2].map(|third| third * (jobs / 3) + rng.below(jobs / 3));
    let scalar = nanoseconds(3 * jobs, || {
        let mut trial = good.clone();
        let [a, b, c] = three();
        for job in [c, b, a].map(|position| trial.remove(position)) {
            black_box(put_back(instance, &mut trial, job));
        }
    });
    let rounded =
        Rounded::new(instance, instance.cost(&good).makespan, &Workload::of(instance, &good));
    let mut batch = AnyLineBatch::new(instance, &rounded, Simd::best());
    (0..AnyLineBatch::LANES).for_each(|lane| batch.load(lane, &good));
    let lanes = nanoseconds(3 * jobs * AnyLineBatch::LANES, || {
        let chosen: [_; MAX_LANES] = from_fn(|_| three());
        let positions = from_fn(|index| from_fn(|lane| chosen[lane][index % 3] as u16));
        let preference = Preference { idle_weight: 0.0, noise: 0.0 };
        black_box(
            batch.rebuild(&Ruin { count: 3, positions, ejects: Default::default() }, preference),
        );
    });
    (scalar, lanes)
}

fn main() {
    let arguments: Vec<_> = std::env::args().collect();
    let [_, file, limit] = &arguments[..] else { panic!("give a file, and seconds or 'speed'") };
    let instance = read(&std::fs::read_to_string(file).unwrap());
    if limit == "speed" {
        let (scalar, lanes) = speed(&instance);
        println!("{scalar:.2} {lanes:.2}");
    } else {
        let sequence = search(&instance, limit.parse().unwrap());
        println!("{}", sequence.iter().map(Job::to_string).collect::<Vec<_>>().join(" "));
    }
}
