//! Fast paths for the plants that are classic flow shops. docs/flow-shops.md says how they work.

mod hybrid;
mod line_engine;
mod no_wait;
mod overtaking;
mod recognition;
mod rounds;
mod sequences;
mod several_lines;
mod shop;
mod turns;

pub use shop::Shop;
pub use turns::{Timetable, Turns};

use crate::plant::{Budget, Plant, Timer};
use crate::runtime::error::Error;
use crate::runtime::team::Team;
use crate::simd::Simd;

/// All that a fast path sees. The budget has a first plan and a bound.
#[derive(Clone, Copy)]
pub struct Run<'a> {
    pub plant: &'a Plant,
    pub budget: &'a Budget,
    pub team: &'a Team,
    pub simd: Simd,
    pub seed: u64,
    /// In bytes.
    pub memory: usize,
}

/// Spends the budget and returns true, or returns false at once if no fast path fits the plant.
pub fn search(run: Run, timer: &mut Timer) -> Result<bool, Error> {
    if several_lines::search(run, timer) || no_wait::search(run, timer) {
        return Ok(true);
    }
    let Some(shop) = &Shop::of(run.plant) else { return Ok(false) };
    if shop.machines.iter().any(|&count| count > 1) {
        // Without buffers, no move of a sweep changes the turn on a stage's only machine.
        if shop.blocks && shop.machines.contains(&1) {
            return Ok(false);
        }
        run.prove(shop.lower_bound(), timer);
        run.team.lead(|| hybrid::search(run, shop, timer));
    } else if shop.has_skips() {
        return Ok(false);
    } else {
        overtaking::search(run, shop, timer)?;
    }
    Ok(true)
}
