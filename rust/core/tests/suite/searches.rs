//! Whole searches, on every kind of instance.

use bfsp_core::line::algorithms::{Algorithm, cuckoo, dms_pso, hde, tabu};
use bfsp_core::line::{Budget, Instance, Options, Search};
use bfsp_core::runtime::rng::Rng;
use bfsp_core::simd::Simd;
use proptest::prelude::*;

use crate::oracle::*;

const AUTO: Algorithm = Algorithm::Auto(1 << 26);
const ALGORITHMS: [Algorithm; 8] = [
    AUTO,
    Algorithm::Exact(1 << 26),
    Algorithm::Neh,
    Algorithm::Cuckoo(cuckoo::Parameters {
        population: 4,
        pa: 0.5,
        alpha: 0.1,
        beta: 1.5,
        neh: true,
        local_search: Some(cuckoo::LocalSearch { ps: 0.5, pi: 0.3, best_only: false }),
        jump: Some(0.3),
    }),
    Algorithm::Tabu(tabu::Parameters { tenure: 2, patience: None }),
    Algorithm::Tabu(tabu::Parameters { tenure: 2, patience: Some(0) }),
    Algorithm::Hde(hde::Parameters { population: 4, f: 0.7, cr: 0.5, refined: 0.2 }),
    Algorithm::DmsPso(dms_pso::Parameters { population: 5, swarm: 2, period: 2, refined: 0.2 }),
];

fn finished(instance: &Instance, options: Options, iterations: u64) -> Search {
    let search = Search::new(instance, options, Budget::new(None, Some(iterations))).unwrap();
    search.run().unwrap();
    let best = search.best().unwrap();
    instance.check(&best.sequence).unwrap();
    assert_eq!(instance.cost(&best.sequence), best.cost);
    assert!(search.bound() <= best.cost.value && search.iterations() <= iterations);
    search
}

pub fn solved(
    instance: &Instance,
    algorithm: Algorithm,
    iterations: u64,
    threads: usize,
    simd: Simd,
) -> Search {
    finished(
        instance,
        Options { algorithm, seed: 1, threads, simd, start: None, fix_first: 0, gap: None },
        iterations,
    )
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn every_algorithm_repeats_on_every_level((instance, seed) in prop_oneof![cases(job_counts(), machine_counts()), line_cases(0, job_counts(), 1..7usize)]) {
        let threads = 1 + seed as usize % 3;
        for algorithm in ALGORITHMS {
            let course = |simd| {
                let search = solved(&instance, algorithm, 8, threads, simd);
                let trace: Vec<_> = search.trace().iter().map(|point| (point.iteration, point.cost)).collect();
                (search.best(), search.bound(), trace)
            };
            let first = course(Simd::best());
            for simd in Simd::available() {
                prop_assert_eq!(&course(simd), &first, "{:?} on {}", algorithm, simd.name());
            }
        }
    }

    #[test]
    fn fixed_jobs_stay_and_the_rest_are_put_in_the_best_sequence(jobs in 1..11usize, machines in 1..6usize, seed: u64) {
        let rng = &mut Rng::new(seed);
        let instance = [instance_of, line_of, line_of][rng.below(3)](jobs, machines, rng);
        let (start, fix_first) = (shuffled(&instance, rng), rng.between(jobs.saturating_sub(6), jobs));
        let options = Options { algorithm: AUTO, seed, threads: 1, simd: Simd::best(), start: Some(start.clone()), fix_first, gap: None };
        let search = finished(&instance, options, 1000);
        prop_assert_eq!(&search.best().unwrap().sequence[..fix_first], &start[..fix_first]);
        let value = |sequence: &Vec<_>| instance.cost(&[&start[..fix_first], sequence].concat()).value;
        let optimum = all_sequences(&start[fix_first..]).iter().map(value).min().unwrap();
        prop_assert_eq!((search.cost().value, search.bound()), (optimum, optimum));
    }
}
