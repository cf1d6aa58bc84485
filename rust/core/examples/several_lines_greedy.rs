//! The baseline for several blocking lines: a plain scalar iterated greedy, after Ruiz, Pan and
//! Naderi (2019), with Taillard's heads and tails.
//!
//! Usage: `several_lines_greedy LINES MACHINES SECONDS` reads the times, job by job, and prints a
//! sequence for each line. It starts from NEH. Each round takes out 2 to 6 jobs, half of them from
//! the longest line, and puts each where its line ends soonest. The jobs of the longest line are
//! then moved for as long as that gains. A worse plan is accepted now and then.

use std::io::{read_to_string, stdin};
use std::time::Instant;

use bfsp_core::line::recurrence::{advance, join, retreat};
use bfsp_core::runtime::rng::Rng;
use bfsp_core::{Job, Time};

/// Ruiz and Stützle's temperature, in mean processing times.
const TEMPERATURE: f64 = 0.04;

#[derive(Clone)]
struct Line<'a> {
    times: &'a [&'a [Time]],
    jobs: Vec<Job>,
    /// A row for each place.
    heads: Vec<Time>,
    tails: Vec<Time>,
}

impl Line<'_> {
    fn renew(&mut self, front: usize, back: usize) {
        let machines = self.times[0].len();
        self.heads.truncate((front + 1) * machines);
        for &job in &self.jobs[front..] {
            let last = self.heads.len();
            self.heads.extend_from_within(last - machines..);
            advance(&mut self.heads[last..], self.times[job as usize]);
        }
        self.tails.truncate((self.jobs.len() - back + 1) * machines);
        for &job in self.jobs[..back].iter().rev() {
            let last = self.tails.len();
            self.tails.extend_from_within(last - machines..);
            retreat(&mut self.tails[last..], self.times[job as usize]);
        }
    }

    fn remove(&mut self, place: usize) -> Job {
        let job = self.jobs.remove(place);
        self.renew(place, place);
        job
    }

    fn makespan(&self) -> Time {
        self.heads[self.heads.len() - 1]
    }

    fn best_place(&self, job: Job) -> (Time, usize) {
        let times = self.times[job as usize];
        let mut trial = vec![0; times.len()];
        let rows = self.heads.chunks(times.len()).zip(self.tails.chunks(times.len()).rev());
        let price = |(head, tail): (&[Time], &[Time])| {
            trial.copy_from_slice(head);
            advance(&mut trial, times);
            join(&trial, tail)
        };
        rows.map(price).zip(0..).min().unwrap()
    }
}

fn put_back(lines: &mut [Line], job: Job) {
    let ((_, place), line) = lines.iter().map(|line| line.best_place(job)).zip(0..).min().unwrap();
    lines[line].jobs.insert(place, job);
    lines[line].renew(place, place + 1);
}

/// Its makespan and its index.
fn longest(lines: &[Line]) -> (Time, usize) {
    lines.iter().map(Line::makespan).zip(0..).max().unwrap()
}

fn descend(lines: &mut [Line], rng: &mut Rng) {
    loop {
        let (makespan, line) = longest(lines);
        let mut jobs = lines[line].jobs.clone();
        rng.shuffle(&mut jobs);
        let gains = |job: Job| {
            let place = lines[line].jobs.iter().position(|&other| other == job).unwrap();
            lines[line].remove(place);
            put_back(lines, job);
            longest(lines).0 < makespan
        };
        if !jobs.into_iter().any(gains) {
            return;
        }
    }
}

fn search<'a>(times: &'a [&'a [Time]], count: usize, seconds: f64) -> Vec<Line<'a>> {
    let (started, rng, empty) = (Instant::now(), &mut Rng::new(1), vec![0; times[0].len()]);
    let total = |job: &Job| times[*job as usize].iter().sum::<Time>();
    let mut jobs: Vec<_> = (0..times.len() as Job).collect();
    jobs.sort_by_key(total);
    let mean = jobs.iter().map(total).sum::<Time>() as f64 / (jobs.len() * empty.len()) as f64;
    let mut current = vec![Line { times, jobs: vec![], heads: empty.clone(), tails: empty }; count];
    jobs.iter().rev().for_each(|&job| put_back(&mut current, job));
    let mut best = current.clone();
    while started.elapsed().as_secs_f64() < seconds {
        let (mut trial, mut removed, critical) = (current.clone(), vec![], longest(&current).1);
        for turn in 0..rng.between(2, 6) {
            let line = &mut trial[if turn % 2 == 0 { critical } else { rng.below(count) }];
            if !line.jobs.is_empty() {
                removed.push(line.remove(rng.below(line.jobs.len())));
            }
        }
        removed.into_iter().for_each(|job| put_back(&mut trial, job));
        descend(&mut trial, rng);
        let loss = longest(&trial).0 as f64 - longest(&current).0 as f64;
        if loss <= 0.0 || rng.chance((-loss / (TEMPERATURE * mean)).exp()) {
            current = trial;
            if longest(&current).0 < longest(&best).0 {
                best.clone_from(&current);
            }
        }
    }
    best
}

fn main() {
    let arguments: Vec<_> = std::env::args().collect();
    let [_, lines, machines, seconds] = &arguments[..] else {
        panic!("give lines, machines and seconds")
    };
    let text = read_to_string(stdin()).unwrap();
    let times: Vec<Time> = text.split_whitespace().map(|word| word.parse().unwrap()).collect();
    let rows: Vec<_> = times.chunks(machines.parse().unwrap()).collect();
    for line in search(&rows, lines.parse().unwrap(), seconds.parse().unwrap()) {
        println!("{}", line.jobs.iter().map(Job::to_string).collect::<Vec<_>>().join(" "));
    }
}
