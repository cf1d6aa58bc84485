//! Iterated greedy: a few stretches of routes are taken out and put back, and a worse plan may stay.

use std::ops::Range;

use super::insertion::{Inserter, Stretch};
use crate::runtime::rng::Rng;
use crate::shops::rounds::{Best, Walker, between};
use crate::shops::{Shop, Turns};
use crate::simd::Simd;

/// The first plan's makespan in the kernel's units, at most.
const FIRST_MAKESPAN: f64 = 60_000.0;
/// At first and at last, in mean times of an operation over the number of jobs.
const TEMPERATURE: [f64; 2] = [2.5, 1.2];
const MOST_TAKEN: usize = 6;
/// The chances that a stretch has every stage, and that all stretches of a step have the same.
const WHOLE_ROUTE: f64 = 0.3;
const SAME_STAGES: f64 = 0.7;

pub struct Greedy<'a> {
    shop: &'a Shop,
    inserter: Inserter,
    kept: Vec<Vec<u16>>,
    jobs: Vec<usize>,
    rng: Rng,
    /// These are in the kernel's units.
    temperature: [f64; 2],
    makespan: u16,
    least: u16,
    news: Option<Turns>,
}

impl<'a> Greedy<'a> {
    pub fn new(shop: &'a Shop, start: &Best, simd: Simd, mut rng: Rng) -> Self {
        let scale = (FIRST_MAKESPAN / start.makespan as f64).min(1.0);
        let mut inserter = Inserter::new(shop, &start.turns, scale, simd);
        let makespan = inserter.put_back(u16::MAX, &mut rng).unwrap_or(u16::MAX);
        let unit = shop.mean_time() * scale / shop.jobs().max(20) as f64;
        Self {
            shop,
            kept: inserter.turns.clone(),
            inserter,
            jobs: (0..shop.jobs()).collect(),
            rng,
            temperature: TEMPERATURE.map(|share| share * unit),
            makespan,
            least: makespan,
            news: None,
        }
    }

    /// All stages, or those up to one or from one on.
    fn some_stages(&mut self) -> Range<usize> {
        let stages = self.shop.stages();
        let cut = self.rng.between(2, stages - 2);
        match (self.rng.chance(WHOLE_ROUTE), self.rng.chance(0.5)) {
            (true, _) => 0..stages,
            (false, true) => 0..cut,
            (false, false) => cut..stages,
        }
    }

    fn step(&mut self, temperature: f64) {
        let (mut changed, are_alike) = (self.some_stages(), self.rng.chance(SAME_STAGES));
        for index in 0..self.rng.between(1, MOST_TAKEN) {
            let other = self.rng.between(index, self.jobs.len() - 1);
            self.jobs.swap(index, other);
            let stages = if are_alike || index == 0 { changed.clone() } else { self.some_stages() };
            changed = changed.start.min(stages.start)..changed.end.max(stages.end);
            self.inserter.take(Stretch { job: self.jobs[index], stages });
        }
        let allowed = -temperature * libm::log(1.0 - self.rng.unit());
        let limit = self.makespan.saturating_add(allowed as u16);
        let Some(makespan) = self.inserter.put_back(limit, &mut self.rng) else {
            return self.inserter.restore(&self.kept, changed);
        };
        self.kept[changed.clone()].clone_from_slice(&self.inserter.turns[changed]);
        self.makespan = makespan;
        if makespan < self.least {
            (self.least, self.news) = (makespan, Some(self.inserter.plan()));
        }
    }
}

impl Walker for Greedy<'_> {
    fn steps(&self) -> u64 {
        9 * self.shop.times.len() as u64 + 220 * self.shop.stages() as u64
    }

    fn walk(&mut self, moves: u64, progress: f64) {
        let temperature = between(self.temperature, progress);
        (0..moves).for_each(|_| self.step(temperature));
    }

    fn news(&mut self) -> Option<Turns> {
        self.news.take()
    }
}
