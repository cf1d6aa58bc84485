//! A chain may be held to a window of its list. The jobs after that are not placed, and only put a
//! price on the machines' time.

use std::ops::Range;

use super::moves::Entry;
use super::{Line, ListChain};
use crate::plant::model::{NONE, Tick};
use crate::plant::placing::{Inquiry, USUAL_THRIFT, cost_of};
use crate::plant::search::annealing::Chain;

impl ListChain<'_> {
    /// Moves the window, and places the jobs that come into it. Says whether they all found room.
    pub fn slide(&mut self, window: Range<usize>) -> bool {
        let (plant, stages) = (self.plant, self.plant.stages);
        let placed = if self.is_whole() { window.end } else { self.window.end };
        if self.is_whole() {
            self.gained = 0.0;
        }
        self.seek(placed);
        for at in placed..window.end {
            let entry = Entry::standing(&self.listing, self.listing.list[at]);
            let (job, line) = (entry.job as usize, entry.line as usize);
            let not_before = self.listing.not_before(at, self.fixed);
            let inquiry = Inquiry { job, line, not_before, thrift: USUAL_THRIFT };
            let cells = job * stages..(job + 1) * stages;
            let slots = &mut self.trial_slots[cells.clone()];
            let wish = |stage| entry.machine(plant, &self.listing, stage);
            let found = self.floor.find(inquiry, wish, slots);
            let Some(passage) = found.or_else(|| self.floor.find(inquiry, |_| NONE, slots)) else {
                return false;
            };
            self.listing.slots[cells].copy_from_slice(slots);
            self.gained += passage.advance - self.listing.passages[job].advance;
            (self.listing.passages[job], self.trial_passages[job]) = (passage, passage);
            self.seek(at + 1);
        }
        self.seek(window.start);
        self.window = window;
        self.lines.fill(Line::default());
        for &job in &self.listing.list[..self.window.start] {
            let passage = &self.listing.passages[job as usize];
            self.lines[passage.line as usize].passed += passage.advance;
        }
        let later = (self.gained / plant.lines as f64) as Tick;
        let beyond = self.listing.list[self.window.end..].iter().map(|&job| job as usize);
        let slope = |job: usize| {
            self.prices.likely_slope(plant, job, self.listing.passages[job].leaves + later)
        };
        self.slope_beyond = beyond.map(slope).sum();
        self.floor.steps += 20 * plant.jobs.len() as u64;
        if self.is_whole() {
            self.listing.cost = cost_of(plant, &self.listing.passages);
        }
        self.reprice(self.prices);
        true
    }
}
