//! The fast paths for flow shops with overtaking, held to the rules as they are written out here.

use bfsp_core::plant::model::{FAR, Family, Machine, NONE, Objective, Piece, UNABLE};
use bfsp_core::plant::placing::{Floor, Listing};
use bfsp_core::plant::{Budget, Description, Plan, Plant, Tick, Timer};
use bfsp_core::runtime::rng::Rng;
use bfsp_core::runtime::team::Team;
use bfsp_core::shops::{self, Run, Shop, Turns};
use bfsp_core::simd::Simd;
use bfsp_core::{Job, Time};
use proptest::prelude::*;

use crate::oracle::{all_sequences, seeded};

fn shop_of(jobs: usize, stages: usize, rng: &mut Rng) -> Shop {
    let (largest, most) = ([3, 99, 99, 5000, 1 << 36][rng.below(5)], [1, 2, 3, 12][rng.below(4)]);
    let (machines, blocks): (Vec<_>, _) =
        ((0..stages).map(|_| rng.between(1, most)).collect(), rng.chance(0.4));
    let least = if blocks && most > 1 { 2 } else { 1 };
    let machines: Vec<_> = machines.into_iter().map(|count| count.max(least)).collect();
    let skips = !blocks && machines.iter().any(|&count| count > 1) && rng.chance(0.4);
    let is_uneven = rng.chance(0.1);
    let time = |cell: usize| match cell {
        0 if is_uneven => 2000 * largest as Time,
        _ if skips && cell % stages != cell / stages % stages && rng.chance(0.3) => 0,
        _ => rng.between(1, largest) as Time,
    };
    Shop { machines, times: (0..jobs * stages).map(time).collect(), blocks }
}

fn description_of(shop: &Shop) -> Description {
    let of_stage = |stage: usize| vec![Machine::plain(stage, 0); shop.machines[stage]];
    let machines: Vec<_> = (0..shop.stages()).flat_map(of_stage).collect();
    let times =
        shop.times.chunks(shop.stages()).flat_map(|row| machines.iter().map(|one| row[one.stage]));
    let piece = |order| Piece {
        family: Family { id: order, group: 0 },
        release: 0,
        due: None,
        deadline: None,
        weight: 1,
        order,
    };
    Description {
        running: Default::default(),
        times: times.map(|time| if time == 0 { UNABLE } else { time as Tick }).collect(),
        machines,
        jobs: (0..shop.jobs() as u32).map(piece).collect(),
        overtaking: true,
        together: false,
        buffers: vec![shop.blocks.then_some(0); shop.stages() - 1],
        min_wait: Vec::new(),
        max_wait: Vec::new(),
        objective: Objective::Makespan,
        measure: None,
        horizon: FAR / 16,
    }
}

/// The budget after a fast path, if one fits.
fn searched(plant: &Plant, iterations: u64, threads: usize, simd: Simd) -> Option<Budget> {
    let (budget, team) = (Budget::new(None, Some(iterations)), &Team::new(threads).unwrap());
    let jobs: Vec<_> = (0..plant.jobs.len() as Job).collect();
    budget.offer(&Listing::place(&mut Floor::new(plant), &jobs, 0, &[]).ok().unwrap().plan(plant));
    let run = Run { plant, budget: &budget, team, simd, seed: 1, memory: 1 << 26 };
    let fits = shops::search(run, &mut Timer::new(&budget, threads)).unwrap();
    fits.then_some(budget)
}

fn assert_obeys_the_rules(shop: &Shop, plant: &Plant, plan: &Plan) {
    let mut stays = vec![Vec::new(); plant.machines.len()];
    for (operations, times) in
        plan.operations.chunks(shop.stages()).zip(shop.times.chunks(shop.stages()))
    {
        let mut left = None;
        for (stage, (operation, &time)) in operations.iter().zip(times).enumerate() {
            assert_eq!(operation.machine == NONE, time == 0);
            if time > 0 {
                assert_eq!(plant.machines[operation.machine as usize].stage, stage);
                assert_eq!(operation.finish, operation.start + time as Tick);
                assert!(
                    left.unwrap_or(0) <= operation.start && operation.finish <= operation.departure
                );
                assert!(!shop.blocks || left.is_none_or(|left| left == operation.start));
                stays[operation.machine as usize].push((operation.start, operation.departure));
                left = Some(operation.departure);
            }
        }
    }
    for stays in &mut stays {
        stays.sort_unstable();
        assert!(stays.windows(2).all(|pair| pair[0].1 <= pair[1].0));
    }
    assert_eq!(plan.cost.value, plan.end() as Time);
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn plans_obey_the_rules_and_repeat_on_every_level(jobs in 10..40usize, stages in 2..7usize, threads in 1..3usize, seed: u64) {
        let shop = shop_of(jobs, stages, &mut Rng::new(seed));
        let plant = description_of(&shop).plant().unwrap();
        let budgets = Simd::available().into_iter().map(|simd| searched(&plant, 2, threads, simd).unwrap());
        let budgets: Vec<_> = budgets.collect();
        let plan = budgets[0].best().unwrap();
        assert_obeys_the_rules(&shop, &plant, &plan);
        prop_assert!(budgets[0].bound() <= plan.cost);
        for budget in &budgets[1..] {
            prop_assert_eq!(&budget.best().unwrap().operations, &plan.operations);
        }
    }

    #[test]
    fn a_mirrored_plan_is_as_long(jobs in 1..30usize, stages in 1..7usize, seed: u64) {
        let rng = &mut Rng::new(seed);
        let shop = shop_of(jobs, stages, rng);
        let (mirror, jobs) = (shop.mirrored(), (0..jobs as Job).collect::<Vec<_>>());
        let (front, back) = jobs.split_at(rng.below(jobs.len()));
        let turns = Turns::joined([&shop, &mirror], front, back);
        prop_assert_eq!(turns.timetable(&shop).makespan, turns.mirrored().timetable(&mirror).makespan);
    }

    #[test]
    fn no_plan_is_below_the_bound(jobs in 1..6usize, stages in 1..4usize, seed: u64) {
        let shop = shop_of(jobs, stages, &mut Rng::new(seed));
        for sequence in all_sequences(&(0..jobs as Job).collect::<Vec<_>>()) {
            prop_assert!(shop.lower_bound() <= Turns::of(&shop, &sequence).timetable(&shop).makespan);
        }
    }
}

#[test]
fn a_plant_with_any_other_rule_takes_no_fast_path() {
    let shop = Shop { machines: vec![2, 1, 2], times: (1..=36).collect(), blocks: false };
    let changes: [fn(&mut Description); 9] = [
        |plant| plant.objective = Objective::Flowtime,
        |plant| plant.jobs[3].release = 1,
        |plant| plant.jobs[3].deadline = Some(900),
        |plant| plant.times[1] += 1,
        |plant| plant.buffers[0] = Some(0),
        |plant| plant.buffers.fill(Some(1)),
        |plant| plant.min_wait = vec![1; 36],
        |plant| plant.max_wait = vec![50; 36],
        |plant| (plant.together, plant.jobs[1].order) = (true, 0),
    ];
    assert!(Shop::of(&description_of(&shop).plant().unwrap()).is_some());
    for (index, change) in changes.iter().enumerate() {
        let mut description = description_of(&shop);
        change(&mut description);
        assert!(Shop::of(&description.plant().unwrap()).is_none(), "change {index}");
    }
}

#[test]
fn a_job_overtakes_where_that_pays() {
    // The first two jobs need 1,400 in either sequence, and 1,200 if they change places in the middle.
    let mut times = vec![100, 400, 400, 100, 400, 100, 100, 400];
    times.resize(40, 1);
    let shop = Shop { machines: vec![1; 4], times, blocks: false };
    let plant = description_of(&shop).plant().unwrap();
    let makespan = searched(&plant, 10, 1, Simd::best()).unwrap().cost().value;
    assert!((1200..1300).contains(&makespan), "{makespan}");
}
