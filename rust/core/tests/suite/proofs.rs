//! Bounds and optima against brute force.

use bfsp_core::line::algorithms::Algorithm;
use bfsp_core::line::bounds::{AsPlant, lower_bound};
use bfsp_core::line::construct::two_machines;
use bfsp_core::line::run::Run;
use bfsp_core::line::{Budget, Instance, Objective, Solution, Time, Timer, tree};
use bfsp_core::runtime::budget::StopReason;
use bfsp_core::runtime::team::Team;
use bfsp_core::simd::Simd;
use proptest::prelude::*;

use crate::oracle::*;
use crate::searches::solved;

fn branch(instance: &Instance, budget: &Budget, memory: usize, threads: usize) {
    let (team, timer) = (&Team::new(threads).unwrap(), &mut Timer::new(budget, 1));
    let run = Run { instance, budget, team, simd: Simd::best(), seed: 0 };
    let bounds = tree::Bounds::new(run, memory, f64::MAX, timer);
    tree::prove(run, &bounds, memory, f64::MAX, timer);
}

proptest! {
    #![proptest_config(seeded(250))]

    #[test]
    fn the_bound_holds((instance, _) in cases(1..8usize, 1..7usize)) {
        prop_assert!(lower_bound(&instance) <= brute_force(&instance));
    }

    #[test]
    fn gilmore_and_gomory_find_the_optimum((instance, _) in cases(1..8usize, Just(2))) {
        let found = two_machines::optimum(&instance);
        instance.check(&found.sequence).unwrap();
        prop_assert_eq!(found.cost, brute_force(&instance));
    }

    #[test]
    fn their_tour_costs_what_they_say(jobs in 1..300usize, seed: u64) {
        let instance = instance_of(jobs, 2, &mut bfsp_core::runtime::rng::Rng::new(seed));
        let found = two_machines::optimum(&instance);
        instance.check(&found.sequence).unwrap();
        prop_assert_eq!(found.cost, lower_bound(&instance));
    }

    /// With too little memory for the table of subsets, Ronconi's bound does the pruning.
    #[test]
    fn the_tree_finds_and_proves_the_optimum((instance, _) in cases(1..8usize, 1..7usize)) {
        let optimum = brute_force(&instance);
        for memory in [0, 2000, 1 << 24] {
            let budget = Budget::unlimited();
            budget.offer(&Solution::new(&instance, instance.all_jobs()));
            branch(&instance, &budget, memory, 1);
            let best = budget.best().unwrap();
            prop_assert_eq!((best.cost, budget.bound()), (optimum, optimum));
            prop_assert_eq!(instance.cost(&best.sequence), optimum);
        }
    }
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn on_any_line_the_bounds_hold_and_the_tree_proves_the_optimum((instance, seed) in line_cases(0, 1..7usize, 1..5usize)) {
        let sequences = all_sequences(&instance.all_jobs());
        let costs = || sequences.iter().map(|sequence| instance.cost(sequence));
        let (optimum, shortest) = (costs().min().unwrap(), costs().map(|cost| cost.makespan).min().unwrap());
        let bound = lower_bound(&instance);
        prop_assert!(bound.value <= optimum.value);
        prop_assert!(bound.makespan <= shortest || instance.objective() == Objective::Flowtime);

        let budget = Budget::unlimited();
        budget.offer(&Solution::new(&instance, instance.all_jobs()));
        branch(&instance, &budget, [0, 1 << 20][seed as usize % 2], [1, 1, 1, 1, 3][seed as usize % 5]);
        let best = budget.best().unwrap();
        prop_assert_eq!((best.cost.value, budget.bound().value), (optimum.value, optimum.value));
        prop_assert!(best.cost == optimum || instance.objective() == Objective::Flowtime);
        prop_assert_eq!(instance.cost(&best.sequence), best.cost);
    }
}

proptest! {
    #![proptest_config(seeded(400))]

    /// The search has a poor sequence, so a bound that could pass the optimum would.
    #[test]
    fn a_line_is_no_dearer_as_a_plant((instance, _) in line_cases(0, 1..6usize, 1..5usize)) {
        let sequences = all_sequences(&instance.all_jobs()).into_iter();
        let mut solutions: Vec<_> = sequences.map(|one| Solution::new(&instance, one)).collect();
        solutions.sort_by_key(|solution| solution.cost);
        let (team, budget) = (&Team::new(1).unwrap(), &Budget::new(None, Some(2)));
        budget.offer(&solutions[solutions.len() / 2]);
        let run = Run { instance: &instance, budget, team, simd: Simd::best(), seed: 0 };
        if let Some(mut prover) = AsPlant::new(run, f64::MAX, 1 << 24) {
            prover.work_until(run, f64::MAX, &mut Timer::new(budget, 1));
            prop_assert!(prover.bound() <= solutions[0].cost.value);
            prop_assert!(budget.bound() <= solutions[0].cost || instance.objective() == Objective::Flowtime);
        }
    }
}

#[test]
fn a_search_cut_short_claims_no_more_than_it_proved() {
    let rng = &mut bfsp_core::runtime::rng::Rng::new(5);
    let instance =
        Instance::new((0..16 * 8).map(|_| rng.between(1, 99) as Time).collect(), 8).unwrap();
    let run =
        |iterations| solved(&instance, Algorithm::Exact(1 << 28), iterations, 1, Simd::best());
    let whole = run(100_000);
    assert_eq!(whole.stop_reason(), StopReason::Optimal);
    for iterations in [0, 2, 20] {
        let short = run(iterations);
        assert_eq!(short.stop_reason(), StopReason::Iterations);
        assert!(short.bound() < whole.cost().value && whole.cost() <= short.cost());
    }
}

#[test]
fn a_tree_of_many_rounds_proves_the_same_on_any_threads_and_repeats() {
    let rng = &mut bfsp_core::runtime::rng::Rng::new(7);
    let times = (0..11 * 6).map(|_| rng.between(1, 99) as Time).collect();
    let instance = Instance::new(times, 6).unwrap();
    let course = |memory, threads| {
        let budget = Budget::new(None, Some(1 << 30));
        budget.offer(&Solution::new(&instance, instance.all_jobs()));
        branch(&instance, &budget, memory, threads);
        assert!(budget.is_optimal());
        (budget.best().unwrap(), budget.iteration())
    };
    // Too little memory for the table of subsets makes the tree large.
    let (by_table, on_three) = (course(1 << 24, 1), course(100_000, 3));
    assert!(on_three.1 > 20, "only {} iterations", on_three.1);
    assert_eq!(on_three.0.cost, by_table.0.cost);
    assert_eq!(course(100_000, 3), on_three);
}
