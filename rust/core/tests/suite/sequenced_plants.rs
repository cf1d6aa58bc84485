//! The fast paths for several lines and for no-wait, against every plan of small plants.

use std::sync::Arc;

use bfsp_core::Job;
use bfsp_core::plant::model::{Changeovers, FAR, Family, Machine, Objective, Piece, UNABLE};
use bfsp_core::plant::placing::{Floor, Listing};
use bfsp_core::plant::{Budget, Description, Plan, Plant, Tick, Timer};
use bfsp_core::runtime::rng::Rng;
use bfsp_core::runtime::team::Team;
use bfsp_core::shops::{self, Run};
use bfsp_core::simd::Simd;
use proptest::prelude::*;

use crate::oracle::{all_sequences, seeded};

/// With times for each lane width, and lines that differ.
fn several_lines(jobs: usize, lines: usize, stages: usize, rng: &mut Rng) -> Description {
    let (largest, zeros) = ([3, 99, 99, 1 << 20, 1 << 36][rng.below(5)], [0.0, 0.3][rng.below(2)]);
    let time = |cell: usize| match cell / stages % lines {
        line if line != cell / stages / lines % lines && rng.chance(0.05) => UNABLE,
        _ if rng.chance(zeros) => 0,
        _ => rng.between(1, largest) as Tick,
    };
    let piece = |order| {
        let family = Family { id: order % 4, group: order % 4 % 3 };
        Piece { family, release: 0, due: None, deadline: None, weight: 1, order }
    };
    let times = (0..jobs * lines * stages).map(time).collect();
    let places = [None, Some(0), Some(1)][rng.below(3)];
    let mut plant = Description {
        running: Default::default(),
        machines: (0..lines * stages).map(|at| Machine::plain(at % stages, at / stages)).collect(),
        jobs: (0..jobs as u32).map(piece).collect(),
        times,
        overtaking: false,
        together: false,
        buffers: (1..stages).map(|_| places.map(|most| rng.between(0, most))).collect(),
        min_wait: Vec::new(),
        max_wait: Vec::new(),
        objective: Objective::Makespan,
        measure: None,
        horizon: FAR / 16,
    };
    if rng.chance(0.4) {
        add_changeovers(&mut plant, rng);
    }
    plant
}

fn add_changeovers(plant: &mut Description, rng: &mut Rng) {
    plant.times.iter_mut().filter(|time| **time == 0).for_each(|time| *time = 1);
    let largest =
        plant.times.iter().map(|&time| time.max(0) as usize).sum::<usize>() / plant.times.len() / 3;
    let stages = plant.buffers.len() + 1;
    for stage in 0..stages {
        let times: Vec<_> = (0..12).map(|_| rng.between(0, largest) as Tick).collect();
        let table = Changeovers::new(times[..9].to_vec(), &times[9..]);
        let table = (stage == 0 || rng.chance(0.7)).then(|| Arc::new(table));
        let set_up_for = [Family::NONE, Family { id: 1, group: 1 }][rng.below(2)];
        for machine in plant.machines[stage..].iter_mut().step_by(stages) {
            (machine.changeovers, machine.set_up_for) = (table.clone(), set_up_for);
        }
    }
}

fn no_wait(jobs: usize, stages: usize, rng: &mut Rng) -> Description {
    let mut plant = several_lines(jobs, 1, stages, rng);
    plant.max_wait = vec![0; jobs * stages];
    plant.overtaking = !plant.times.contains(&0) && rng.chance(0.3);
    plant
}

fn placed(plant: &Plant, list: &[Job], line_of: impl Fn(usize) -> usize) -> Plan {
    let machine = |cell| (line_of(cell / plant.stages) * plant.stages + cell % plant.stages) as u32;
    let wishes: Vec<_> = (0..list.len() * plant.stages).map(machine).collect();
    Listing::place(&mut Floor::new(plant), list, 0, &wishes).unwrap().plan(plant)
}

fn all_jobs(plant: &Plant) -> Vec<Job> {
    (0..plant.jobs.len() as Job).collect()
}

/// Every list of the jobs, cut in every way into a stretch for each of up to three lines.
fn optimum(plant: &Plant) -> u64 {
    let (jobs, mut least) = (plant.jobs.len(), u64::MAX);
    let cuts =
        |line: usize, from: usize| if line < plant.lines { from..=jobs } else { jobs..=jobs };
    for list in all_sequences(&all_jobs(plant)) {
        for (first, second) in cuts(1, 0).flat_map(|a| cuts(2, a).map(move |b| (a, b))) {
            let is_from = |cut: usize, job: usize| usize::from(list[cut..].contains(&(job as Job)));
            let plan = placed(plant, &list, |job| is_from(first, job) + is_from(second, job));
            least = least.min(plan.cost.value);
        }
    }
    least
}

/// The budget after a fast path, if one fits.
fn searched(plant: &Plant, iterations: u64, threads: usize, simd: Simd) -> Option<Budget> {
    let (budget, team) = (Budget::new(None, Some(iterations)), &Team::new(threads).unwrap());
    budget.offer(&placed(plant, &all_jobs(plant), |job| job % plant.lines));
    let run = Run { plant, budget: &budget, team, simd, seed: 1, memory: 1 << 26 };
    let fits = shops::search(run, &mut Timer::new(&budget, threads)).unwrap();
    fits.then_some(budget)
}

/// Returns the plan.
fn assert_repeats_on_every_level(plant: &Plant, iterations: u64, threads: usize) -> Plan {
    let best = |simd| searched(plant, iterations, threads, simd).unwrap().best().unwrap();
    let mut plans: Vec<_> = Simd::available().into_iter().map(best).collect();
    assert!(plans.iter().all(|plan| plan.operations == plans[0].operations));
    plans.remove(0)
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn several_lines_reach_the_optimum(jobs in 2..6usize, lines in 2..4usize, stages in 1..5usize, seed: u64) {
        let plant = several_lines(jobs, lines, stages, &mut Rng::new(seed)).plant().unwrap();
        prop_assert_eq!(searched(&plant, 2, 1, Simd::best()).unwrap().cost().value, optimum(&plant));
    }

    #[test]
    fn no_wait_reaches_the_optimum_and_its_bound_holds(jobs in 1..7usize, stages in 2..6usize, seed: u64) {
        let plant = no_wait(jobs, stages, &mut Rng::new(seed)).plant().unwrap();
        let budget = searched(&plant, 1, 1, Simd::best()).unwrap();
        prop_assert_eq!(budget.cost().value, optimum(&plant));
        prop_assert!(budget.bound() <= budget.cost());
    }
}

proptest! {
    #![proptest_config(seeded(8))]

    #[test]
    fn long_lines_improve_alike_on_every_level(jobs in 60..150usize, lines in 2..11usize, threads in 1..3usize, seed: u64) {
        let plant = several_lines(jobs, lines, 4, &mut Rng::new(seed)).plant().unwrap();
        let first = placed(&plant, &all_jobs(&plant), |job| job % lines);
        prop_assert!(assert_repeats_on_every_level(&plant, 2, threads).cost < first.cost);
    }

    #[test]
    fn no_wait_ends_near_its_bound_on_every_level(jobs in 40..80usize, threads in 1..3usize, seed: u64) {
        let plant = no_wait(jobs, 4, &mut Rng::new(seed)).plant().unwrap();
        let value = assert_repeats_on_every_level(&plant, 4, threads).cost.value;
        let bound = searched(&plant, 4, 1, Simd::best()).unwrap().bound().value;
        prop_assert!(bound <= value && value - bound <= bound / 50, "{} {}", bound, value);
    }
}

#[test]
fn no_wait_needs_no_table_of_delays() {
    let mut plant = no_wait(2100, 3, &mut Rng::new(1));
    plant.machines.iter_mut().for_each(|machine| machine.changeovers = None);
    let plant = Description { overtaking: false, ..plant }.plant().unwrap();
    let (first, budget) =
        (placed(&plant, &all_jobs(&plant), |_| 0), searched(&plant, 15, 1, Simd::best()).unwrap());
    let (bound, value) = (budget.bound().value, budget.cost().value);
    assert!(bound <= value && value - bound < (first.cost.value - bound) / 3);
}

#[test]
fn any_other_rule_is_left_to_the_general_search() {
    let changes: [fn(&mut Description); 8] = [
        |plant| plant.objective = Objective::Flowtime,
        |plant| plant.jobs[3].release = 1,
        |plant| plant.jobs[3].deadline = Some(900),
        |plant| plant.machines[1].stations = 2,
        |plant| plant.max_wait = vec![1; 18],
        |plant| (plant.min_wait, plant.max_wait) = (vec![1; 18], vec![1; 18]),
        |plant| (plant.together, plant.jobs[1].order) = (true, 0),
        |plant| {
            add_changeovers(plant, &mut Rng::new(1));
            plant.times[0] = 0;
        },
    ];
    let rng = &mut Rng::new(1);
    let fits = |plant: Description| searched(&plant.plant().unwrap(), 1, 1, Simd::best()).is_some();
    for plant in
        [several_lines(6, 2, 3, rng), Description { overtaking: false, ..no_wait(6, 3, rng) }]
    {
        assert!(fits(plant.clone()));
        for (index, change) in changes.iter().enumerate() {
            let mut changed = plant.clone();
            change(&mut changed);
            assert!(!fits(changed), "change {index}");
        }
    }
}
