//! How hot and how soft the search is as it goes. Both are in mean times of an operation.

use super::{Paths, steps_per_sweep};
use crate::Time;
use crate::runtime::rng::Rng;
use crate::shops::rounds::{Best, Walker, between};
use crate::shops::{Shop, Turns, tune};

pub struct Annealing<'a> {
    paths: Paths<'a>,
    softness: [f64; 2],
    temperature: [f64; 2],
    makespan: Time,
    least: Time,
    news: Option<Turns>,
}

impl<'a> Annealing<'a> {
    /// With time for about so many sweeps.
    pub fn new(shop: &'a Shop, start: &Best, sweeps: f64, rng: &mut Rng) -> Self {
        // Heat undoes the sequence, and the sweeps that mend it grow as the square of the jobs.
        let leisure = sweeps.max(1.0) / (shop.jobs() as f64).powi(2);
        let hot = tune("T0", if shop.blocks { 0.2 } else { 0.55 }) / 50.0
            * libm::pow(leisure, tune("TE", 0.3));
        let hot = hot.min(tune("TM", if shop.blocks { 0.6 } else { 2.0 }) / 50.0);
        let unit = shop.mean_time();
        Self {
            paths: Paths::new(shop, &start.turns, rng),
            softness: [tune("W0", 20.0) / 50.0 * unit, tune("W1", 2.0) / 50.0 * unit],
            temperature: [hot * unit, (tune("T1", 0.06) / 50.0).min(hot / 8.0) * unit],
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
