//! What a move will do to the charges, before any job is placed: each job is taken to advance its
//! line as much as it did, and so to end as much earlier or later as the jobs before it add up to.

use super::moves::Entry;
use crate::plant::model::{Plant, Tick};
use crate::plant::placing::Listing;
use crate::plant::search::energy::Energy;

/// Each guess is taken to be too high by this share.
const HOPE: f64 = 0.3;

#[derive(Clone)]
pub struct Foresight<'a> {
    plant: &'a Plant,
    /// By job: its line's progress after it, in the plan.
    reached: Vec<f64>,
    /// By line: its progress in the plan and after the move, and the slope of its jobs to come.
    lines: Vec<(f64, f64, f64)>,
    rises: Vec<f64>,
}

impl<'a> Foresight<'a> {
    pub fn new(plant: &'a Plant) -> Self {
        Self { plant, reached: vec![0.0; plant.jobs.len()], lines: Vec::new(), rises: Vec::new() }
    }

    /// For each entry, a hopeful guess at the rise from it on. `charges` has each job's charge and
    /// slope, and `line` gives the progress and the sum of slopes at position `at`.
    #[inline(always)]
    pub fn rises(
        &mut self,
        prices: &Energy,
        listing: &Listing,
        charges: &[(f64, f64)],
        at: usize,
        entries: &[Entry],
        line: impl Fn(usize) -> (f64, f64),
    ) -> &[f64] {
        let hopeful = |rise: f64| rise - HOPE * rise.abs();
        self.lines.clear();
        self.lines.extend(
            (0..self.plant.lines).map(line).map(|(progress, slope)| (progress, progress, slope)),
        );
        for &job in &listing.list[at..][..entries.len()] {
            let passage = &listing.passages[job as usize];
            let (progress, _, slope) = &mut self.lines[passage.line as usize];
            (*progress, *slope) = (*progress + passage.advance, *slope - charges[job as usize].1);
            self.reached[job as usize] = *progress;
        }
        self.rises.clear();
        self.rises.extend(entries.iter().map(|entry| {
            let (job, progress) = (entry.job as usize, &mut self.lines[entry.line as usize].1);
            let passage = &listing.passages[job];
            *progress += passage.advance;
            let leaves = passage.leaves + (*progress - self.reached[job]) as Tick;
            hopeful(prices.charge(self.plant, job, leaves.max(0)) - charges[job].0)
        }));
        let mut sum: f64 =
            self.lines.iter().map(|(old, new, slope)| hopeful(slope * (new - old))).sum();
        for rise in self.rises.iter_mut().rev() {
            sum += *rise;
            *rise = sum;
        }
        &self.rises
    }
}
