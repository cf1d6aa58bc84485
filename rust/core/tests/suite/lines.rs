//! The rules of any line, and its windows and mirrors, against the rules written out one by one.

use bfsp_core::line::{
    Cost, Description, Job, NEVER_DUE, NO_FAMILY, Objective, Time, Timetable, Window,
};
use bfsp_core::runtime::rng::Rng;
use proptest::prelude::*;

use crate::oracle::*;

/// With machines and buffers as the user gives them, and when each job enters each machine.
fn by_the_rules(line: &Description, sequence: &[Job]) -> (Cost, Vec<Vec<Time>>) {
    let (machines, families) = (line.machines, (line.changeovers.len() / line.machines).isqrt());
    let mut set_ups = line.set_up_for.clone();
    let (mut enters, mut leaves): (Vec<Vec<Time>>, Vec<Vec<Time>>) = Default::default();
    let mut sum = 0;
    for (position, &job) in sequence.iter().enumerate() {
        let job = job as usize;
        let earlier = |table: &[Vec<Time>], back, machine| -> Time {
            position.checked_sub(back).map_or(0, |row| table[row][machine])
        };
        let release = line.release.get(job).copied().unwrap_or(0);
        let (mut enter, mut leave, mut done) = (Vec::new(), Vec::new(), release);
        for machine in 0..machines {
            let time = line.times[job * machines + machine];
            let mut free = earlier(&leaves, line.stations[machine], machine);
            if families > 0 && time > 0 {
                let (from, to) = (set_ups[machine], line.families[job]);
                if from != NO_FAMILY {
                    free += line.changeovers
                        [(machine * families + from as usize) * families + to as usize];
                }
                set_ups[machine] = to;
            }
            enter.push(done.max(free).max(earlier(&enters, 1, machine)));
            if machine > 0 {
                leave.push(match line.buffers[machine - 1] {
                    0 => enter[machine],
                    places => done.max(earlier(&enters, places, machine)),
                });
            }
            done = (enter[machine] + time).max(earlier(&leaves, 1, machine));
        }
        leave.push(done);
        enters.push(enter);
        leaves.push(leave);
        let from = if line.objective == Objective::Flowtime { release } else { line.due[job] };
        sum += line.weights.get(job).unwrap_or(&1) * done.saturating_sub(from);
    }
    let makespan = leaves.last().map_or(0, |row| row[machines - 1]);
    (Cost { value: if line.objective.is_sum() { sum } else { makespan }, makespan }, enters)
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn resources_follow_the_rules(jobs in 1..14usize, machines in 1..6usize, seed: u64) {
        let rng = &mut Rng::new(seed);
        let line = description_of(jobs, machines, [1, 9, 99, 1 << 40][rng.below(4)], rng);
        let instance = line.instance().unwrap();
        let sequence = shuffled(&instance, rng);
        let cost = instance.cost(&sequence);
        let (expected, enters) = by_the_rules(&line, &sequence);
        prop_assert_eq!(cost, expected);
        let (mut timetable, mut entries) = (Timetable::of(&instance, &[]), vec![0; instance.machines()]);
        for (&job, expected) in sequence.iter().zip(enters) {
            timetable.push_with_entries(job, &mut entries);
            let on_machines: Vec<_> = line.resources_of_machines().iter().map(|&at| entries[at]).collect();
            prop_assert_eq!(on_machines, expected);
        }
        prop_assert!(cost.makespan <= instance.horizon());
        if !instance.has_releases() && !instance.has_skips() {
            let reversed: Vec<_> = sequence.into_iter().rev().collect();
            prop_assert_eq!(instance.mirrored().cost(&reversed).makespan, cost.makespan);
        }
    }

    #[test]
    fn a_window_costs_what_the_whole_does(jobs in 1..14usize, machines in 1..6usize, seed: u64) {
        let rng = &mut Rng::new(seed);
        let instance = line_of(jobs, machines, rng);
        let tail_is_exact = !instance.objective().is_sum() && !instance.has_skips();
        let start = rng.below(jobs);
        let end = if tail_is_exact { rng.between(start + 1, jobs) } else { jobs };
        let window = Window::new(&instance, shuffled(&instance, rng), start..end);
        let sequence = shuffled(&window.instance, rng);
        let cost = window.instance.cost(&sequence);
        prop_assert_eq!(cost.plus(window.offset), instance.cost(&window.expand(&sequence)));
        prop_assert!(cost.makespan <= window.instance.horizon());
    }
}

#[test]
fn sums_are_exact_up_to_the_limit_and_refused_past_it() {
    let line = |weight| Description {
        machines: 1,
        times: vec![1 << 50, 1 << 50],
        weights: vec![1, weight],
        objective: Objective::Flowtime,
        ..Description::default()
    };
    let instance = line(2047).instance().unwrap();
    assert_eq!(instance.cost(&[0, 1]).value, 4095 << 50);
    assert_eq!(bfsp_core::line::bounds::lower_bound(&instance).value, 2049 << 50);
    assert!(line(2048).instance().is_err() && line(u64::MAX).instance().is_err());
}

#[test]
fn lists_that_do_not_fit_the_line_are_refused() {
    let line = Description { machines: 2, times: vec![1; 4], ..Description::default() };
    let changing = Description { changeovers: vec![1; 8], families: vec![0, 1], ..line.clone() };
    assert!(changing.instance().is_ok());
    for bad in [
        Description { buffers: vec![1, 1], ..line.clone() },
        Description { stations: vec![1, 0], ..line.clone() },
        Description { due: vec![NEVER_DUE], ..line },
        Description { changeovers: vec![1; 7], ..changing.clone() },
        Description { families: vec![], ..changing.clone() },
        Description { families: vec![0, 2], ..changing.clone() },
        Description { set_up_for: vec![2, NO_FAMILY], ..changing.clone() },
        Description { stations: vec![2, 1], ..changing },
    ] {
        assert!(bad.instance().is_err(), "{bad:?}");
    }
}
