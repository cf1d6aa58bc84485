//! The exact kernels, on each lane width, against the recurrence; and that against a simulation.

use bfsp_core::line::kernel::{Evaluator, LaneWidth, Move, evaluator, evaluator_of_width};
use bfsp_core::line::{Cost, Instance, Time};
use bfsp_core::runtime::rng::Rng;
use bfsp_core::simd::Simd;
use proptest::prelude::*;

use crate::oracle::*;

fn evaluators(instance: &Instance) -> Vec<Box<dyn Evaluator + '_>> {
    if !instance.is_plain() {
        return vec![evaluator(instance, Simd::best())];
    }
    let widths = [LaneWidth::Bits16, LaneWidth::Bits32, LaneWidth::Bits64];
    let widths = widths.into_iter().filter(|&width| width >= LaneWidth::of(instance));
    let of_width = |width| {
        Simd::available().into_iter().map(move |simd| evaluator_of_width(instance, simd, width))
    };
    widths.flat_map(of_width).collect()
}

/// Asks every evaluator everything, and changes the sequence in every way between the questions.
fn check_kernels(instance: &Instance, rng: &mut Rng) {
    let mut all = evaluators(instance);
    let mut sequence = shuffled(instance, rng);
    let len = sequence.len();
    all.iter_mut().for_each(|held| held.load(&sequence));
    for _ in 0..3 {
        let cost = instance.cost(&sequence);
        let limit =
            [cost, cost.plus(Cost::of_makespan(1)), cost.previous().unwrap_or(cost), Cost::MAX]
                [rng.below(4)];

        let first = rng.below(len) * rng.below(2);
        let positions = first..if rng.chance(0.5) { len } else { rng.between(first, len) };
        let moved = |from: usize, to| {
            let mut rest = sequence.clone();
            let job = rest.remove(from);
            inserted(&rest, to, &[job])
        };
        let pairs = positions.clone().flat_map(|from| (0..len).map(move |to| (from, to)));
        let moves =
            pairs.map(|(from, to)| Move { cost: instance.cost(&moved(from, to)), from, to });
        let mut expected: Vec<_> =
            moves.filter(|found| found.from != found.to && found.cost <= limit).collect();
        expected.sort();
        for held in &mut all {
            let mut visited = Vec::new();
            held.scan(positions.clone(), limit, &mut |found| {
                visited.push(found);
                limit
            });
            visited.sort();
            assert_eq!(visited, expected);
        }
        let (from, to) = (rng.below(len), rng.below(len));
        sequence = moved(from, to);
        all.iter_mut().for_each(|held| held.shift(from, to));

        let (anchor, partners) = (rng.below(len), rng.below(len)..len);
        let swapped = |partner| {
            let mut trial = sequence.clone();
            trial.swap(anchor, partner);
            (partner, instance.cost(&trial))
        };
        let expected = partners
            .clone()
            .filter(|&partner| partner != anchor)
            .map(swapped)
            .find(|found| found.1 < limit);
        let partner = rng.below(len);
        sequence.swap(anchor, partner);
        for held in &mut all {
            assert_eq!(held.first_swap_below(anchor, partners.clone(), limit), expected);
            held.swap(anchor, partner);
        }

        let count = rng.between(1, 3).min(len);
        let position = rng.between(0, len - count);
        let block: Vec<_> = sequence.drain(position..position + count).collect();
        let expected = best_insertion(instance, &sequence, &block);
        sequence = inserted(&sequence, expected.0, &block);
        for held in &mut all {
            block.iter().for_each(|&job| assert_eq!(held.remove(position), job));
            assert_eq!(held.best_insertion(&block), expected);
            block.iter().rev().for_each(|&job| held.insert(expected.0, job));
            assert_eq!((held.cost(), held.sequence()), (expected.1, &sequence[..]));
        }

        sequence[rng.below(len)..rng.between(len - 1, len)].reverse();
        all.iter_mut().for_each(|held| held.load(&sequence));
    }
}

proptest! {
    #![proptest_config(seeded(120))]

    #[test]
    fn the_recurrence_is_what_the_line_does(jobs in job_counts(), machines in machine_counts(), seed: u64) {
        let rng = &mut Rng::new(seed);
        let instance = instance_of(jobs, machines, rng);
        let mut sequence = shuffled(&instance, rng);
        let makespan = simulate(&instance, &sequence);
        prop_assert_eq!(instance.cost(&sequence), Cost::of_makespan(makespan));
        prop_assert!(makespan <= instance.horizon());
        sequence.reverse();
        prop_assert_eq!(instance.mirrored().cost(&sequence), Cost::of_makespan(makespan));
    }

    #[test]
    fn kernels_agree_with_the_recurrence((instance, seed) in cases(job_counts(), machine_counts())) {
        check_kernels(&instance, &mut Rng::new(seed));
    }

    #[test]
    fn so_does_the_evaluator_of_any_line((instance, seed) in line_cases(2, 1..12usize, 1..6usize)) {
        check_kernels(&instance, &mut Rng::new(seed));
    }
}

/// Long enough for the heads to rejoin the old ones several times.
#[test]
fn heads_and_tails_stay_right_through_many_changes() {
    let rng = &mut Rng::new(5);
    for machines in [1, 2, 3, 4, 5, 9] {
        let instance = instance_of(130, machines, rng);
        for mut held in evaluators(&instance) {
            held.load(&shuffled(&instance, rng));
            for _ in 0..40 {
                let (a, b) = (rng.below(130), rng.below(130));
                match rng.below(4) {
                    0 => held.swap(a, b),
                    1 => held.shift(a, b),
                    _ => {}
                }
                let job = held.remove(a);
                let (place, cost) = held.best_insertion(&[job]);
                held.insert(place, job);
                assert_eq!(cost, instance.cost(held.sequence()));
                assert_eq!(held.cost(), cost);
            }
        }
    }
}

#[test]
fn nothing_overflows_around_the_limit_of_a_lane() {
    let rng = &mut Rng::new(3);
    for (limit, narrow, wide) in [
        (Time::from(u16::MAX), LaneWidth::Bits16, LaneWidth::Bits32),
        (Time::from(u32::MAX), LaneWidth::Bits32, LaneWidth::Bits64),
    ] {
        for total in [limit / 2, limit / 2 + 1, limit - 2, limit - 1, limit, limit + 1, limit + 2] {
            for (jobs, machines) in [(1, 1), (35, 1), (2, 9), (18, 3)] {
                // Equal times put the horizon on every path; the first takes up the remainder.
                let cells = (jobs + machines - 1) as Time;
                let mut times = vec![total / cells; jobs * machines];
                times[0] += total % cells;
                let instance = Instance::new(times, machines).unwrap();
                assert_eq!(simulate(&instance, &instance.all_jobs()), total);
                assert_eq!(LaneWidth::of(&instance), if total < limit { narrow } else { wide });
                check_kernels(&instance, rng);
            }
        }
    }
}

#[test]
fn times_that_could_pass_the_horizon_are_refused() {
    assert!(Instance::new(vec![1 << 52; 2], 1).is_ok());
    assert!(Instance::new(vec![1 << 52, 1 << 52, 1], 1).is_err());
    assert!(Instance::new(vec![Time::MAX; 4], 2).is_err());
}

/// The suite runs the levels that the CPU has, so it must know which of them that is.
#[test]
fn every_level_of_the_cpu_is_tested() {
    let names: Vec<_> = Simd::available().into_iter().map(Simd::name).collect();
    println!("SIMD levels under test: {names:?}");
    assert_eq!(names.last(), Some(&"portable"));
    #[cfg(target_arch = "x86_64")]
    {
        assert_eq!(names.contains(&"avx2"), is_x86_feature_detected!("avx2"));
        assert_eq!(names.contains(&"avx512"), is_x86_feature_detected!("avx512bw"));
    }
    #[cfg(target_arch = "aarch64")]
    assert!(names.contains(&"neon"));
}
