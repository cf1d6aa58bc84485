use std::sync::Arc;

use super::turns::tightened;
use super::{Options, Search};
use crate::Job;
use crate::plant::bounds::lower_bound;
use crate::plant::model::{Changeovers, FAR, Family, Hours, Machine, Objective, Piece, Work};
use crate::plant::placing::Listing;
use crate::plant::{Budget, Description, Plant, Tick};
use crate::runtime::rng::Rng;
use crate::simd::Simd;

const HORIZON: Tick = 24 * 400;
const STAGES: usize = 3;

pub fn random_plant(seed: u64, jobs: usize, overtaking: bool) -> Plant {
    let rng = &mut Rng::new(seed);
    // A day is just long enough for three operations and their least waits.
    let days = Arc::new(Hours::new((0..400).map(|day| (24 * day, 24 * day + 20)), HORIZON));
    let mut machines = Vec::new();
    for stage in 0..STAGES {
        let between = (0..9).map(|_| [0, 1, 7][rng.below(3)]).collect();
        let machine = Machine {
            work: [Work::Resumable, Work::Uninterrupted, Work::Unattended][rng.below(3)],
            hours: rng.chance(0.5).then(|| Arc::clone(&days)),
            changeovers: rng.chance(0.5).then(|| Arc::new(Changeovers::new(between, &[0; 3]))),
            ..Machine::plain(stage, 0)
        };
        machines.extend(vec![machine; if overtaking { rng.between(1, 2) } else { 1 }]);
    }
    let piece = |order| {
        let (id, weight) = (rng.below(3) as u32, rng.between(1, 4) as u64);
        let (release, due) = (rng.below(6) as Tick, Some(rng.below(6 * jobs) as Tick));
        Piece { family: Family { id, group: id }, release, due, deadline: None, weight, order }
    };
    let objectives =
        [Objective::Makespan, Objective::Flowtime, Objective::Tardiness, Objective::LateOrders];
    let description = Description {
        jobs: (0..jobs as u32).map(piece).collect(),
        times: (0..jobs * machines.len()).map(|_| rng.between(1, 6) as Tick).collect(),
        buffers: (1..STAGES).map(|_| [Some(0), Some(1), Some(2), None][rng.below(4)]).collect(),
        min_wait: (0..jobs * STAGES).map(|_| rng.below(2) as Tick).collect(),
        max_wait: (0..jobs * STAGES).map(|_| [1, 3, FAR, FAR][rng.below(4)]).collect(),
        objective: objectives[rng.below(4)],
        machines,
        overtaking,
        together: false,
        measure: None,
        horizon: HORIZON,
        running: None,
    };
    description.plant().unwrap()
}

pub fn listed(plant: &Plant, list: &[Job]) -> Listing {
    Listing::first(plant, list, 0, &[], 0).unwrap()
}

#[test]
fn timing_the_turns_of_a_plan_puts_no_operation_off() {
    let mut gains = 0;
    for seed in 0..300 {
        let plant = random_plant(seed, 12, true);
        let plan = listed(&plant, &plant.by_order).plan(&plant);
        let tight = tightened(&plant, &plan, &[]).unwrap();
        let starts =
            || tight.operations.iter().zip(&plan.operations).map(|(a, b)| b.start - a.start);
        assert!(starts().all(|gain| gain >= 0), "seed {seed}");
        gains += starts().sum::<Tick>();
    }
    assert!(gains > 0);
}

#[test]
fn no_sequence_is_below_the_bound() {
    let mut tight = 0;
    for seed in 0..300 {
        let plant = random_plant(seed, 4, seed % 2 == 0);
        let lists = (0..256).map(|code: Job| [0, 2, 4, 6].map(|shift| code >> shift & 3));
        let lists = lists.filter(|list| (0..4).all(|job| list.contains(&job)));
        let best = lists.map(|list| listed(&plant, &list).cost.value).min().unwrap();
        let bound = lower_bound(&plant, &Budget::unlimited()).value;
        assert!(bound <= best, "seed {seed}");
        tight += usize::from(bound == best);
    }
    assert!(tight > 10);
}

#[test]
fn two_threads_do_what_one_does_with_the_same_work() {
    let plant = Arc::new(random_plant(1, 40, true));
    let first = listed(&plant, &plant.by_order);
    let costs = [1, 2].map(|threads| {
        let (simd, memory) = (Simd::available()[0], 1 << 30);
        let options =
            Options { seed: 0, threads, simd, memory, fix_first: 0, start: None, gap: None };
        let budget = Budget::new(None, Some(20));
        let search = Search::new(Arc::clone(&plant), first.clone(), options, budget);
        search.run().unwrap();
        search.budget.cost()
    });
    assert!(costs[0] < first.cost);
    assert_eq!(costs[0], costs[1]);
}
