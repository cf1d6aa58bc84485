//! The operators, the batch and the beam against their plain definitions.

use std::array::from_fn;

use bfsp_core::line::construct::beam::{ChargeEstimate, Forecast, Guide, beam, two_ended};
use bfsp_core::line::improve::operators;
use bfsp_core::line::kernel::any_line::{AnyLineBatch, Rounded};
use bfsp_core::line::kernel::batch::{Batch, MOST_RUINED, Preference, Ruin};
use bfsp_core::line::kernel::blocking::PlainBatch;
use bfsp_core::line::kernel::evaluator;
use bfsp_core::line::{
    Budget, Description, Instance, Job, Objective, TIE_WEIGHT, Time, Timetable, Window, Workload,
};
use bfsp_core::runtime::rng::Rng;
use bfsp_core::simd::{MAX_LANES, Simd};
use proptest::prelude::*;

use crate::oracle::*;

fn without(sequence: &[Job], jobs: &[Job]) -> Vec<Job> {
    sequence.iter().copied().filter(|job| !jobs.contains(job)).collect()
}

fn even_guide(instance: &Instance) -> Guide {
    let (all, prices) = (instance.all_jobs(), vec![0.0; instance.jobs()]);
    let estimate = || ChargeEstimate::new(instance, &Forecast::of(instance, &all, 1.0), &prices);
    Guide {
        weights: vec![1.0; instance.machines()],
        estimate: instance.objective().is_sum().then(estimate),
        goal: instance.cost(&all).makespan,
        margin: 1.0,
        prices,
    }
}

/// Small numbers, which no kernel rounds, and half the time a window.
fn small_line(jobs: usize, machines: usize, rng: &mut Rng) -> Instance {
    let whole = description_of(jobs + 4, machines, 30, rng).instance().unwrap();
    let part = [0..jobs, 2..jobs + 2, 4..jobs + 4][rng.below(3)].clone();
    Window::new(&whole, whole.all_jobs(), part).instance
}

/// The fewest jobs that must be moved to turn one sequence into the other.
fn moved(from: &[Job], to: &[Job]) -> usize {
    let mut ends: Vec<usize> = Vec::new();
    for position in to.iter().filter_map(|job| from.iter().position(|other| other == job)) {
        let length = ends.partition_point(|&end| end < position);
        ends.splice(length..ends.len().min(length + 1), [position]);
    }
    to.len() - ends.len()
}

/// Every lane keeps its jobs and knows its cost, and every SIMD level does the same.
fn check_batch<B: Batch>(
    instance: &Instance,
    seed: u64,
    can_eject: bool,
    make: impl Fn(Simd) -> B,
) {
    let (len, is_sum) = (instance.jobs(), instance.objective().is_sum());
    let lightest = instance
        .all_jobs()
        .iter()
        .map(|&job| instance.terms(job).weight)
        .filter(|&weight| weight > 0)
        .min();
    let tie = if is_sum { TIE_WEIGHT * lightest.unwrap_or(1) as f64 } else { 0.0 };
    let ends = Simd::available().into_iter().map(|simd| {
        let (mut batch, rng) = (make(simd), &mut Rng::new(seed));
        let mut kept: Vec<_> = (0..B::LANES).map(|_| shuffled(instance, rng)).collect();
        kept.iter().enumerate().for_each(|(lane, sequence)| batch.load(lane, sequence));
        for count in (1..=MOST_RUINED.min(len)).chain([1, 1]) {
            let shuffles: [_; MAX_LANES] = from_fn(|_| shuffled(instance, rng));
            let positions = from_fn(|index| from_fn(|lane| shuffles[lane][index % len] as u16));
            let ejects = from_fn(|job| job < count && rng.chance(0.3));
            let ejected = ejects.iter().filter(|&&ejects| ejects && can_eject).count();
            let preference =
                Preference { idle_weight: 0.4, noise: if count == 1 { 0.0 } else { 5.0 } };
            let costs = batch.rebuild(&Ruin { count, positions, ejects }, preference);
            let lanes = rng.bits() as u32;
            batch.keep(lanes);
            for (lane, sequence) in kept.iter_mut().enumerate() {
                let before = sequence.clone();
                let out: Vec<_> =
                    shuffles[lane][..count].iter().map(|&at| before[at as usize]).collect();
                batch.read(lane, sequence);
                if lanes >> lane & 1 == 0 {
                    assert_eq!(*sequence, before);
                    continue;
                }
                instance.check(sequence).unwrap();
                assert!(moved(&without(&before, &out), &without(sequence, &out)) <= ejected);
                let cost = instance.cost(sequence);
                let expected = batch.scale() * (cost.value as f64 + tie * cost.makespan as f64);
                assert!(
                    (costs[lane] - expected).abs() <= 1e-6 * expected,
                    "{} is not {expected}",
                    costs[lane]
                );
                if count == 1 && ejected == 1 && len > 1 {
                    let rest = without(&before, &out);
                    assert!((0..rest.len()).any(|position| {
                        let mut held = rest.clone();
                        let job = [std::mem::replace(&mut held[position], out[0])];
                        held == without(sequence, &job)
                            && cost == best_insertion(instance, &held, &job).1
                    }));
                }
                if count == 1 && ejected == 0 && !is_sum && !instance.has_skips() {
                    assert_eq!(cost, best_insertion(instance, &without(&before, &out), &out).1);
                }
            }
        }
        kept
    });
    let ends: Vec<_> = ends.collect();
    assert!(ends.iter().all(|end| *end == ends[0]));
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn a_batch_of_any_line_rebuilds_each_lane(jobs in 1..20usize, machines in 1..11usize, seed: u64) {
        let instance = small_line(jobs, machines, &mut Rng::new(seed));
        // A line that first waits for a release is priced from there.
        prop_assume!(instance.all_jobs().iter().any(|&job| instance.terms(job).release == 0));
        let rounded = Rounded::new(&instance, instance.horizon(), &Workload::of(&instance, &instance.all_jobs()));
        check_batch(&instance, seed, false, |simd| AnyLineBatch::new(&instance, &rounded, simd));
    }

    #[test]
    fn a_beam_of_one_on_any_line_adds_the_job_that_loses_least_time(jobs in 1..40usize, machines in 1..6usize, seed: u64) {
        let rng = &mut Rng::new(seed);
        let mut line = description_of(jobs, machines, 30, rng);
        line.objective = Objective::Makespan;
        let instance = line.instance().unwrap();
        prop_assume!(!two_ended::suits(&instance));
        let (found, _) = beam(&instance, &even_guide(&instance), 1, Simd::best(), &Budget::unlimited());
        for length in 0..jobs {
            let lost = |&job: &Job| {
                let timetable = Timetable::of(&instance, &[&found.sequence[..length], &[job]].concat());
                let cells = timetable.leaves(1).iter().zip(instance.job(job)).zip(instance.resources());
                cells.map(|((left, time), resource)| (left - time) as f64 / resource.places as f64).sum::<f64>()
            };
            let least = found.sequence[length..].iter().map(lost).fold(f64::MAX, f64::min);
            prop_assert!(lost(&found.sequence[length]) <= least + 0.01 + 1e-4 * least);
        }
    }

    #[test]
    fn a_wide_beam_from_both_ends_finds_the_optimum(jobs in 1..5usize, machines in 2..6usize, seed: u64) {
        let rng = &mut Rng::new(seed);
        let times = (0..jobs * machines).map(|_| rng.below(30) as Time).collect();
        let line = Description { machines, times, buffers: vec![jobs; machines - 1], ..Description::default() };
        let instance = line.instance().unwrap();
        let (found, _) = beam(&instance, &even_guide(&instance), 500, Simd::best(), &Budget::unlimited());
        prop_assert_eq!(found.cost, brute_force(&instance));
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn the_operators_are_algorithms_2_and_3((instance, seed) in cases(job_counts(), 1..6usize)) {
        let rng = &mut Rng::new(seed);
        let (start, anchor) = (shuffled(&instance, rng), rng.below(instance.jobs()));
        let mut expected = start.clone();
        for partner in 0..start.len() {
            let mut trial = expected.clone();
            trial.swap(anchor, partner);
            if instance.cost(&trial) < instance.cost(&expected) {
                expected = trial;
            }
        }
        for position in (0..start.len()).chain(0..start.len()) {
            let job = [expected[position]];
            let rest = without(&expected, &job);
            let (place, cost) = best_insertion(&instance, &rest, &job);
            if cost < instance.cost(&expected) {
                expected = inserted(&rest, place, &job);
            }
        }
        for simd in Simd::available() {
            let (held, budget) = (&mut *evaluator(&instance, simd), &Budget::unlimited());
            held.load(&start);
            operators::swap(held, anchor, budget);
            operators::insert(held, budget);
            operators::insert(held, budget);
            prop_assert_eq!(held.sequence(), &expected);
        }
    }

    #[test]
    fn a_plain_batch_rebuilds_each_lane((instance, seed) in cases(job_counts(), machine_counts())) {
        let (instance, _) = instance.rescaled(i16::MAX as Time);
        check_batch(&instance, seed, true, |simd| PlainBatch::new(&instance, simd));
    }

    #[test]
    fn a_beam_is_the_same_on_every_level((instance, seed) in prop_oneof![cases(prop_oneof![job_counts(), Just(140)], machine_counts()), line_cases(2, job_counts(), machine_counts())]) {
        let width = [1, 7, 60][seed as usize % 3];
        let build = |simd| beam(&instance, &even_guide(&instance), width, simd, &Budget::unlimited());
        let first = build(Simd::best());
        instance.check(&first.0.sequence).unwrap();
        prop_assert!(Simd::available().into_iter().all(|simd| build(simd) == first));
    }

    #[test]
    fn a_beam_wide_enough_for_every_sequence_finds_the_optimum(jobs in 1..7usize, machines in 1..6usize, seed: u64) {
        let rng = &mut Rng::new(seed);
        let instance = Instance::new((0..jobs * machines).map(|_| rng.below(30) as Time).collect(), machines).unwrap();
        let (found, _) = beam(&instance, &even_guide(&instance), 720, Simd::best(), &Budget::unlimited());
        prop_assert_eq!(found.cost, brute_force(&instance));
    }

    #[test]
    fn a_beam_of_one_adds_the_job_that_loses_least_time(jobs in 1..100usize, machines in 2..6usize, seed: u64) {
        let rng = &mut Rng::new(seed);
        let instance = Instance::new((0..jobs * machines).map(|_| rng.below(30) as Time).collect(), machines).unwrap();
        let (found, _) = beam(&instance, &even_guide(&instance), 1, Simd::best(), &Budget::unlimited());
        for length in 0..jobs {
            let lost = |&job: &Job| {
                let head = instance.head(&[&found.sequence[..length], &[job]].concat());
                head.iter().sum::<Time>() - instance.total(job)
            };
            prop_assert_eq!(found.sequence[length..].iter().map(lost).min(), Some(lost(&found.sequence[length])));
        }
    }
}
