//! Random instances, and answers worked out the slow way.

use bfsp_core::line::{Instance, Job, Time};
use bfsp_core::rng::Rng;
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

/// An instance, half the time a window between other jobs, and random numbers to go on with.
pub fn cases(
    jobs: impl Strategy<Value = usize>,
    machines: impl Strategy<Value = usize>,
) -> impl Strategy<Value = (Instance, u64)> {
    (jobs, machines, any::<bool>(), any::<u64>()).prop_map(|(jobs, machines, windowed, seed)| {
        let rng = &mut Rng::new(seed);
        if !windowed {
            return (instance_of(jobs, machines, rng), rng.bits());
        }
        let whole = instance_of(jobs + 4, machines, rng);
        let (window, _) =
            whole.window(&whole.head(&[0, 1]), &whole.all_jobs()[4..], &whole.tail(&[2, 3]));
        (window, rng.bits())
    })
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

/// Runs the line event by event, with no recurrence.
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
pub fn best_insertion(instance: &Instance, sequence: &[Job], block: &[Job]) -> (usize, Time) {
    let priced = |place| (place, instance.makespan(&inserted(sequence, place, block)));
    (0..=sequence.len()).map(priced).min_by_key(|found| found.1).unwrap()
}

pub fn brute_force(instance: &Instance) -> Time {
    fn least(instance: &Instance, sequence: &mut [Job], placed: usize) -> Time {
        let each = (placed..sequence.len()).map(|next| {
            sequence.swap(placed, next);
            let makespan = least(instance, sequence, placed + 1);
            sequence.swap(placed, next);
            makespan
        });
        each.min().unwrap_or_else(|| instance.makespan(sequence))
    }
    least(instance, &mut instance.all_jobs(), 0)
}
