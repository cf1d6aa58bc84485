//! Annealing of one sequence, from which all turns follow. Each step prices a pack of moves.

use super::lanes::{Decoder, Moves};
use crate::Job;
use crate::runtime::rng::Rng;
use crate::shops::rounds::{Walker, between};
use crate::shops::{Shop, Turns};
use crate::simd::{MAX_LANES, Simd};

/// The first sequence's makespan in the kernel's units, at most. Much longer ones need no price.
const FIRST_MAKESPAN: f64 = 50_000.0;
/// At first and at last, in mean times of an operation.
const TEMPERATURE: [f64; 2] = [0.08, 0.02];

pub struct Sequences<'a> {
    shop: &'a Shop,
    is_mirrored: bool,
    decoder: Decoder<'a>,
    rng: Rng,
    sequence: Vec<Job>,
    /// These are in the kernel's units.
    temperature: [f64; 2],
    makespan: u16,
    least: u16,
    news: Option<Vec<Job>>,
}

impl<'a> Sequences<'a> {
    /// `shops` is the shop and its mirror. A sequence serves its own beginning best, so chance
    /// picks which of them it is for.
    pub fn new(shops: [&'a Shop; 2], start: &Turns, simd: Simd, mut rng: Rng) -> Self {
        let is_mirrored = rng.chance(0.5);
        let shop = shops[usize::from(is_mirrored)];
        let start = if is_mirrored { start.clone().mirrored() } else { start.clone() };
        let sequence = start.timetable(shop).sequence(shop);
        let makespan = Turns::of(shop, &sequence).timetable(shop).makespan;
        let scale = (FIRST_MAKESPAN / makespan as f64).min(1.0);
        let mut decoder = Decoder::new(shop, simd, scale);
        let makespan =
            decoder.makespans(&sequence, Moves { from: 0, first_target: 0, swaps: false })[0];
        let temperature = TEMPERATURE.map(|share| share * shop.mean_time() * scale);
        Self {
            shop,
            is_mirrored,
            decoder,
            rng,
            sequence,
            temperature,
            makespan,
            least: makespan,
            news: None,
        }
    }

    fn step(&mut self, temperature: f64) {
        let (jobs, rng) = (self.sequence.len(), &mut self.rng);
        let lanes = jobs.min(MAX_LANES);
        // The ends of the sequence matter most, and this gives them at least their share.
        let first_target = rng.below(jobs + lanes).saturating_sub(lanes).min(jobs - lanes);
        let moves = Moves { from: rng.below(jobs), first_target, swaps: rng.chance(0.5) };
        let makespans = self.decoder.makespans(&self.sequence, moves);
        let allowed = -temperature * libm::log(1.0 - rng.unit());
        let limit = self.makespan.saturating_add(allowed as u16);
        let offset = rng.below(lanes);
        let others =
            (offset..lanes).chain(0..offset).filter(|lane| first_target + lane != moves.from);
        let Some(lane) =
            others.min_by_key(|&lane| makespans[lane]).filter(|&lane| makespans[lane] <= limit)
        else {
            return;
        };
        if moves.swaps {
            self.sequence.swap(moves.from, first_target + lane);
        } else {
            let job = self.sequence.remove(moves.from);
            self.sequence.insert(first_target + lane, job);
        }
        self.makespan = makespans[lane];
        if self.makespan < self.least {
            (self.least, self.news) = (self.makespan, Some(self.sequence.clone()));
        }
    }
}

impl Walker for Sequences<'_> {
    fn steps(&self) -> u64 {
        (self.shop.jobs() * self.shop.machines.iter().sum::<usize>()) as u64 + 200
    }

    fn walk(&mut self, moves: u64, progress: f64) {
        let temperature = between(self.temperature, progress);
        (0..moves).for_each(|_| self.step(temperature));
    }

    fn news(&mut self) -> Option<Turns> {
        let turns = Turns::of(self.shop, &self.news.take()?);
        Some(if self.is_mirrored { turns.mirrored() } else { turns })
    }
}
