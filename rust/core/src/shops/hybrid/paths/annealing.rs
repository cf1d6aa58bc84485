//! How hot and how soft the search is as it goes. Both are in mean times of an operation.

use super::{Paths, steps_per_sweep};
use crate::Time;
use crate::runtime::rng::Rng;
use crate::shops::rounds::{Best, Walker, between};
use crate::shops::{Shop, Turns};

const MOST_SOFTNESS: f64 = 0.45;
const LAST_SOFTNESS: f64 = 0.04;
const LAST_TEMPERATURE: f64 = 0.0014;

pub struct Annealing<'a> {
    paths: Paths<'a>,
    softness: [f64; 2],
    temperature: [f64; 2],
    makespan: Time,
    least: Time,
    news: Option<Turns>,
}

impl<'a> Annealing<'a> {
    /// With time for about so many sweeps, where the best plan is `gap` above the bound.
    pub fn new(shop: &'a Shop, start: &Best, sweeps: f64, gap: f64, rng: &mut Rng) -> Self {
        // Near the bound, the many paths beside a bottleneck must not outweigh the few through it.
        let soft = (0.19 * gap.sqrt()).clamp(2.0 * LAST_SOFTNESS, MOST_SOFTNESS);
        // Heat undoes the sequence, and the sweeps that mend it grow as the square of the jobs.
        let leisure = sweeps.max(1.0) / (shop.jobs() * shop.jobs()) as f64;
        let (usual, most) = if shop.blocks { (0.007, 0.022) } else { (0.011, 0.04) };
        let (hot, unit) = (f64::min(usual * libm::pow(leisure, 0.3), most), shop.mean_time());
        Self {
            paths: Paths::new(shop, &start.turns, rng),
            softness: [soft * unit, LAST_SOFTNESS * unit],
            temperature: [hot * unit, LAST_TEMPERATURE.min(hot / 8.0) * unit],
            makespan: start.makespan,
            least: start.makespan,
            news: None,
        }
    }
}

impl Walker for Annealing<'_> {
    fn steps(&self) -> u64 {
        steps_per_sweep(self.paths.shop)
    }

    fn walk(&mut self, sweeps: u64, progress: f64) {
        let temperature = between(self.temperature, progress);
        for _ in 0..sweeps {
            if !self.paths.has_room_for(self.makespan) {
                self.paths.soften(between(self.softness, progress), self.makespan);
            }
            self.makespan = self.paths.sweep(temperature);
            if self.makespan < self.least {
                (self.least, self.news) = (self.makespan, Some(self.paths.turns()));
            }
        }
    }

    fn news(&mut self) -> Option<Turns> {
        self.news.take()
    }

    /// The worse half go on from the plans of the better half.
    fn meet(walkers: &mut [Self], progress: f64) {
        let longest = walkers.iter().map(|walker| walker.makespan).max().unwrap_or(0);
        for walker in &mut *walkers {
            walker.paths.soften(between(walker.softness, progress), longest);
        }
        walkers.sort_by(|a, b| a.paths.total.total_cmp(&b.paths.total));
        let (better, worse) = walkers.split_at_mut(walkers.len().div_ceil(2));
        for (leader, follower) in better.iter().zip(worse) {
            follower.paths.follow(&leader.paths);
            follower.makespan = leader.makespan;
        }
    }
}
