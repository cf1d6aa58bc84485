//! The tuned path against plain scalar code, as ratios within one run: `cargo bench`.
//!
//! The contenders take turns, each keeps its best time, and all must give the same answer.

mod plain;

use std::hint::black_box;
use std::time::Instant;

use bfsp_core::line::algorithms::{Algorithm, cuckoo};
use bfsp_core::line::construct::neh::{longest_first, neh};
use bfsp_core::line::kernel::evaluator;
use bfsp_core::line::{Budget, Cost, Instance, Job, Options, Search, Time};
use bfsp_core::runtime::rng::Rng;
use bfsp_core::simd::Simd;
use plain::Plain;

type Contender<'a> = (String, Box<dyn FnMut() -> Time + 'a>);

fn uniform(jobs: usize, machines: usize) -> Instance {
    let mut rng = Rng::new(1);
    Instance::new((0..jobs * machines).map(|_| rng.between(1, 99) as Time).collect(), machines)
        .unwrap()
}

/// Prints each contender's time, divided by `per`, and the first one's as a multiple of it.
fn race(instance: &Instance, mut contenders: Vec<Contender>, turns: usize, per: f64) {
    let (mut best, mut answers) = (vec![f64::MAX; contenders.len()], Vec::new());
    for _ in 0..turns {
        for ((_, contender), best) in contenders.iter_mut().zip(&mut best) {
            let started = Instant::now();
            answers.push(black_box(contender()));
            *best = best.min(started.elapsed().as_secs_f64());
        }
    }
    assert!(answers.iter().all(|&answer| answer == answers[0]), "the answers differ");
    print!("{:>3}×{:<2}", instance.jobs(), instance.machines());
    for ((name, _), seconds) in contenders.iter().zip(&best) {
        print!("  {name} {:.2} ({:.1}×)", seconds / per, best[0] / seconds);
    }
    println!();
}

/// The best of all moves of one job, heads and tails included, from two sequences in turn.
fn neighbourhood(jobs: usize, machines: usize) {
    let instance = &uniform(jobs, machines);
    let build = |sequence: Vec<Job>| {
        neh(&mut *evaluator(instance, Simd::best()), &sequence, &Budget::unlimited()).sequence
    };
    let sequences = &[build(longest_first(instance)), build(instance.all_jobs())];
    let repeats = 2 + 100_000 / (jobs * jobs) * 2;
    let visits = move || sequences.iter().cycle().take(repeats);

    let mut plain = Plain::new(instance);
    let mut best_move = move |sequence: &Vec<Job>| {
        let each = (0..jobs).map(|position| {
            let mut rest = sequence.clone();
            let job = rest.remove(position);
            plain.best_insertion(&rest, job).0
        });
        each.min().unwrap()
    };
    let mut contenders: Vec<Contender> =
        vec![("plain".into(), Box::new(move || visits().map(&mut best_move).sum()))];
    for simd in Simd::available() {
        let mut held = evaluator(instance, simd);
        let mut best_move = move |sequence: &Vec<Job>| {
            held.load(sequence);
            let mut best = held.cost().value;
            held.scan(0..jobs, Cost::of_makespan(best - 1), &mut |found| {
                best = found.cost.value;
                Cost::of_makespan(best - 1)
            });
            best
        };
        contenders.push((simd.name().into(), Box::new(move || visits().map(&mut best_move).sum())));
    }
    race(instance, contenders, 20, (repeats * jobs * (jobs - 1)) as f64 * 1e-9);
}

fn whole_run(jobs: usize, machines: usize) {
    let instance = &uniform(jobs, machines);
    let algorithm = Algorithm::Cuckoo(cuckoo::Parameters {
        population: 50,
        pa: 0.25,
        alpha: 0.1,
        beta: 1.5,
        neh: true,
        local_search: Some(cuckoo::LocalSearch { ps: 0.1, pi: 0.1, best_only: false }),
        jump: None,
    });
    let tuned = |simd: Simd, threads| -> Contender {
        let run = move || {
            let options =
                Options { algorithm, seed: 1, threads, simd, start: None, fix_first: 0, gap: None };
            let search = Search::new(instance, options, Budget::new(None, Some(500))).unwrap();
            search.run().unwrap();
            search.cost().value
        };
        (format!("{}/{threads}", simd.name()), Box::new(run))
    };
    let mut contenders: Vec<Contender> =
        vec![("plain".into(), Box::new(|| Plain::new(instance).mcs(1)))];
    contenders.extend(Simd::available().into_iter().map(|simd| tuned(simd, 1)));
    race(instance, contenders, 2, 1.0);
    race(instance, vec![tuned(Simd::best(), 1), tuned(Simd::best(), 2)], 4, 1.0);
}

fn main() {
    println!("The whole insertion neighbourhood, in ns for each move");
    for (jobs, machines) in [(50, 5), (100, 10), (100, 13), (100, 20), (200, 37), (500, 20)] {
        neighbourhood(jobs, machines);
    }
    println!("A whole MCS run, in seconds, by SIMD level and threads");
    whole_run(100, 20);
    whole_run(200, 20);
}
