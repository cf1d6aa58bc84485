//! The Lagrangian bound, and the tree that it guides, against optima found without them.

use bfsp_core::line::algorithms::Algorithm;
use bfsp_core::line::bounds::walks::Walks;
use bfsp_core::line::run::Run;
use bfsp_core::line::tree::{self, Bounds};
use bfsp_core::line::{
    Budget, Description, Instance, Objective, Options, Search, Solution, Time, Timer, Window,
};
use bfsp_core::runtime::budget::StopReason;
use bfsp_core::runtime::rng::Rng;
use bfsp_core::runtime::team::Team;
use bfsp_core::simd::Simd;
use proptest::prelude::*;

use crate::oracle::*;
use crate::searches::solved;

const MEMORY: usize = 1 << 26;

/// The walks after some rounds, and the bound of each.
fn raised(
    line: &Instance,
    rounds: usize,
    memory: usize,
    threads: usize,
    simd: Simd,
) -> Option<(Walks, Vec<Time>)> {
    let mut walks = Walks::new(line, None, memory)?;
    let bounds = rounds_of(&mut walks, line, rounds, threads, simd);
    Some((walks, bounds))
}

fn rounds_of(
    walks: &mut Walks,
    line: &Instance,
    rounds: usize,
    threads: usize,
    simd: Simd,
) -> Vec<Time> {
    let (budget, team) = (&Budget::new(None, Some(1 << 30)), &Team::new(threads).unwrap());
    let (run, mut bounds) = (Run { instance: line, budget, team, simd, seed: 0 }, Vec::new());
    walks.raise(run, None, f64::MAX, &mut Timer::new(budget, 1), |_, bound| {
        bounds.push(bound);
        bounds.len() < rounds
    });
    bounds
}

/// What a tree finds and proves from the given sequence, with the bounds of walks after so many
/// rounds: backwards, and to search it in halves also forwards.
fn branched(instance: &Instance, rounds: &[usize], threads: usize) -> Option<(Time, Time)> {
    let (budget, team) = (&Budget::unlimited(), &Team::new(threads).unwrap());
    let (run, timer) =
        (Run { instance, budget, team, simd: Simd::best(), seed: 0 }, &mut Timer::new(budget, 1));
    budget.offer(&Solution::new(instance, instance.all_jobs()));
    let tails = |(line, &rounds): (&Instance, &usize)| {
        raised(line, rounds, MEMORY, 1, Simd::best())?.0.tails(run, MEMORY, timer)
    };
    let both = [&instance.mirrored(), instance]
        .into_iter()
        .zip(rounds)
        .map(tails)
        .collect::<Option<_>>()?;
    tree::prove(run, &Bounds::Walks(both), MEMORY, f64::MAX, timer);
    assert_eq!(instance.cost(&budget.best()?.sequence), budget.cost());
    Some((budget.cost().value, budget.bound().value))
}

fn uniform(jobs: usize, kinds: usize, machines: usize, seed: u64) -> Instance {
    let rng = &mut Rng::new(seed);
    let rows: Vec<_> = (0..kinds * machines).map(|_| rng.between(1, 99) as Time).collect();
    Instance::new(rows.into_iter().cycle().take(jobs * machines).collect(), machines).unwrap()
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn no_round_passes_the_shortest_makespan_of_any_line((instance, seed) in prop_oneof![cases(1..8usize, 1..7usize), line_cases(0, 1..7usize, 1..6usize)]) {
        let shortest = all_sequences(&instance.all_jobs()).iter().map(|sequence| instance.cost(sequence).makespan).min();
        let levels = Simd::available();
        let found = raised(&instance, 15, MEMORY, 1, levels[seed as usize % levels.len()]);
        prop_assert!(found.and_then(|(_, bounds)| bounds.into_iter().max()) <= shortest);
    }

    #[test]
    fn no_round_passes_the_least_sum_of_any_line(jobs in 1..7usize, machines in 1..6usize, seed: u64) {
        let rng = &mut Rng::new(seed);
        let mut line = description_of(jobs, machines, [1, 9, 99, 99, 70_001, 1 << 36][rng.below(6)], rng);
        line.objective = [Objective::Flowtime, Objective::Tardiness][rng.below(2)];
        if rng.chance(0.6) {
            // Where the bound is tight, the least fault shows.
            (line.buffers, line.stations, line.release) = Default::default();
            line.due.iter_mut().for_each(|due| *due /= 4);
        }
        if rng.chance(0.2) {
            line.weights = (0..jobs).map(|_| rng.between(0, 1000) as u64).collect();
        }
        let whole = line.instance().unwrap();
        let instance = Window::new(&whole, shuffled(&whole, rng), rng.below(2).min(jobs - 1)..jobs).instance;
        let (optimum, levels) = (brute_force(&instance).value, Simd::available());
        let (good, share) = (shuffled(&instance, rng), [1.0, 1.0, 0.6][rng.below(3)]);
        if let Some(mut walks) = Walks::for_sum(&instance, &good, share, MEMORY) {
            rounds_of(&mut walks, &instance, 15, 1, levels[rng.below(levels.len())]);
            prop_assert!(walks.bound() <= optimum, "{} for {}", walks.bound(), optimum);
        }
    }

    #[test]
    fn the_tree_finds_and_proves_the_optimum_after_any_round((instance, seed) in cases(1..8usize, 2..7usize)) {
        let optimum = brute_force(&instance).value;
        let rounds = [1 + seed as usize % 12, 1 + seed as usize / 12 % 6];
        prop_assert_eq!(branched(&instance, &rounds[..1], 1), Some((optimum, optimum)));
        prop_assert_eq!(branched(&instance, &rounds, 1), Some((optimum, optimum)));
    }
}

#[test]
fn they_agree_with_the_table_of_subsets_and_come_close_to_it() {
    for seed in 0..6 {
        let instance = uniform(13, [13, 13, 5][seed as usize % 3], 3 + seed as usize, seed);
        let by_table = solved(&instance, Algorithm::Exact(MEMORY), 100_000, 2, Simd::best());
        let optimum = by_table.cost().value;
        assert_eq!(by_table.bound(), optimum);
        assert_eq!(
            branched(&instance, &[4 + 2 * seed as usize, 5][..1 + seed as usize % 2], 2),
            Some((optimum, optimum))
        );
        let (_, bounds) = raised(&instance, 20, MEMORY, 1, Simd::best()).unwrap();
        let bound = bounds.into_iter().max().unwrap();
        assert!(bound <= optimum && 100 * bound >= 98 * optimum, "{bound} for {optimum}");
    }
}

fn flow_line(jobs: usize, machines: usize, heaviest: usize, seed: u64) -> Instance {
    let (times, rng) = (uniform(jobs, jobs, machines, seed).times().to_vec(), &mut Rng::new(seed));
    let weights = (0..jobs).map(|_| rng.between(1, heaviest) as u64).collect();
    let objective = Objective::Flowtime;
    Description { machines, times, weights, objective, ..Description::default() }
        .instance()
        .unwrap()
}

#[test]
fn they_come_close_to_the_flow_time_that_the_tree_proves() {
    for seed in 0..6 {
        let instance = flow_line(8, 2 + seed as usize, [1, 7][seed as usize % 2], seed);
        let by_tree = solved(&instance, Algorithm::Exact(MEMORY), 100_000, 1, Simd::best());
        let best = by_tree.best().unwrap();
        let mut walks = Walks::for_sum(&instance, &best.sequence, 1.0, MEMORY).unwrap();
        rounds_of(&mut walks, &instance, 20, 1, Simd::best());
        let (bound, optimum) = (walks.bound(), best.cost.value);
        assert_eq!(by_tree.stop_reason(), StopReason::Optimal);
        assert!(bound <= optimum && 100 * bound >= 99 * optimum, "{bound} for {optimum}");
    }
}

#[test]
fn the_bounds_on_a_sum_are_the_same_on_every_level_and_with_threads() {
    for heaviest in [1, 3] {
        let instance = flow_line(18, 4, heaviest, 1);
        let bounds = |threads, simd| {
            let mut walks = Walks::for_sum(&instance, &instance.all_jobs(), 1.0, MEMORY).unwrap();
            rounds_of(&mut walks, &instance, 14, threads, simd)
        };
        let first = bounds(1, Simd::best());
        Simd::available().into_iter().for_each(|simd| assert_eq!(bounds(3, simd), first));
    }
}

#[test]
fn the_bounds_are_the_same_on_every_level_with_threads_and_with_layers_worked_out_again() {
    let instance = uniform(36, 36, 9, 1);
    let bounds = |memory, threads, simd| raised(&instance, 12, memory, threads, simd).unwrap().1;
    let first = bounds(MEMORY, 1, Simd::best());
    assert_eq!(bounds(1_600_000, 1, Simd::best()), first);
    for simd in Simd::available() {
        assert_eq!(bounds(MEMORY, 3, simd), first, "{}", simd.name());
    }
}

#[test]
fn thousands_of_jobs_of_a_few_kinds_are_nearly_proved() {
    for seed in 0..3 {
        let search =
            solved(&uniform(3000, 4, 4, seed), Algorithm::Exact(MEMORY), 150, 1, Simd::best());
        assert!(100 * search.bound() >= 99 * search.cost().value, "{seed}");
    }
}

#[test]
fn a_search_ends_at_the_gap_that_was_asked_for() {
    let instance = uniform(40, 40, 4, 2);
    for (algorithm, fix_first) in [(Algorithm::Auto(MEMORY), 0), (Algorithm::Exact(MEMORY), 5)] {
        let (start, gap) = (Some(instance.all_jobs()), Some(3.0));
        let options =
            Options { algorithm, seed: 0, threads: 1, simd: Simd::best(), start, fix_first, gap };
        let search = Search::new(&instance, options, Budget::new(None, Some(1000))).unwrap();
        search.run().unwrap();
        assert_eq!(search.stop_reason(), StopReason::Gap);
        assert!(100 * search.cost().value <= 103 * search.bound());
    }
}
