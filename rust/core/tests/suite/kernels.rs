//! The operators, the batch and the beam against their plain definitions.

use std::array::from_fn;

use bfsp_core::budget::Budget;
use bfsp_core::construct::beam::{Guide, beam};
use bfsp_core::improve::operators;
use bfsp_core::kernel::blocking::batch::{Batch, HORIZON, MOST_RUINED, Preference, Ruin, SIZE};
use bfsp_core::kernel::{Simd, evaluator};
use bfsp_core::line::{Instance, Job, Time};
use bfsp_core::rng::Rng;
use proptest::prelude::*;

use crate::oracle::*;

fn without(sequence: &[Job], jobs: &[Job]) -> Vec<Job> {
    sequence.iter().copied().filter(|job| !jobs.contains(job)).collect()
}

fn even_guide(instance: &Instance) -> Guide {
    Guide { weights: vec![1.0; instance.machines()], prices: vec![0.0; instance.jobs()] }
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
    fn a_batch_rebuilds_each_lane((instance, seed) in cases(job_counts(), machine_counts())) {
        let (instance, _) = instance.rescaled(HORIZON);
        let len = instance.jobs();
        let ends = Simd::available().into_iter().map(|simd| {
            let (mut batch, rng) = (Batch::new(&instance, simd), &mut Rng::new(seed));
            let mut kept: [_; SIZE] = from_fn(|_| shuffled(&instance, rng));
            batch.load(&kept, rng);
            for count in (1..=MOST_RUINED.min(len)).chain([1]) {
                let positions = from_fn(|_| {
                    let order = shuffled(&instance, rng);
                    from_fn(|index| order[index % len] as u16)
                });
                let preference = Preference { idle_weight: 0.4, noise: if count == 1 { 0 } else { 50 } };
                let makespans = batch.rebuild(&Ruin { count, positions }, preference);
                let lanes = rng.bits() as u32;
                batch.keep(lanes);
                for (lane, sequence) in kept.iter_mut().enumerate() {
                    let before = sequence.clone();
                    let out: Vec<_> = positions[lane][..count].iter().map(|&at| before[usize::from(at)]).collect();
                    *sequence = (0..len).map(|at| batch.job(lane, at)).collect();
                    if count == 1 {
                        assert_eq!(Time::from(makespans[lane]), best_insertion(&instance, &without(&before, &out), &out).1.makespan);
                    }
                    if lanes >> lane & 1 == 0 {
                        assert_eq!(*sequence, before);
                    } else {
                        instance.check(sequence).unwrap();
                        assert_eq!(without(sequence, &out), without(&before, &out));
                        assert_eq!(instance.cost(sequence).makespan, makespans[lane].into());
                    }
                }
            }
            kept
        });
        let ends: Vec<_> = ends.collect();
        prop_assert!(ends.iter().all(|end| *end == ends[0]));
    }

    #[test]
    fn a_beam_is_the_same_on_every_level((instance, seed) in cases(prop_oneof![job_counts(), Just(140)], machine_counts())) {
        let width = [1, 7, 60][seed as usize % 3];
        let build = |simd| beam(&instance, &even_guide(&instance), width, simd, &Budget::unlimited());
        let first = build(Simd::best());
        instance.check(&first.0.sequence).unwrap();
        prop_assert!(Simd::available().into_iter().all(|simd| build(simd) == first));
    }

    #[test]
    fn a_beam_wide_enough_for_every_order_finds_the_optimum(jobs in 1..7usize, machines in 1..6usize, seed: u64) {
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
