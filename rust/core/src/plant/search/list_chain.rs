//! Anneals the list in which jobs are placed, and their machines.
//!
//! A cursor sweeps the list, and the floor holds the jobs before it. A trial places the jobs from
//! there on again, on the lines that the move touches. They keep their machines, so that the rest
//! of the plan keeps its shape. Most trials end a few jobs after the change, when the charges so
//! far and the time that the machines have lost leave no hope.

use super::Run;
use super::annealing::Chain;
use super::energy::Energy;
use super::list_moves::{Entry, Move, Mover};
use crate::Job;
use crate::plant::model::{Cost, Plan, Plant};
use crate::plant::placing::{Floor, Inquiry, Listing, Passage, Slot, cost_of};
use crate::plant::tune;
use crate::runtime::rng::Rng;

const TRIALS_PER_POSITION: u32 = 6;
const STEPS_PER_TRIAL: u64 = 130;
const STEPS_PER_JOB: u64 = 18;

/// One line, in the plan and in a trial.
#[derive(Clone, Copy, Default)]
struct Line {
    /// When its last job leaves, in measured time.
    end: f64,
    /// The sum of the slopes of its jobs from the cursor on.
    slope: f64,
    is_touched: bool,
    /// The same for the jobs that the trial has not yet placed.
    slope_left: f64,
    /// How much later its machines are free in the trial.
    delay: f64,
}

#[derive(Clone)]
pub struct ListChain<'a> {
    plant: &'a Plant,
    fixed: usize,
    has_choices: bool,
    prices: Energy,
    floor: Floor<'a>,
    listing: Listing,
    /// By job: its charge and its slope.
    charges: Vec<(f64, f64)>,
    lines: Vec<Line>,
    energy: f64,
    cursor: usize,
    trials_here: u32,
    change: Move,
    /// By job, as in the listing, for those in `placed`.
    trial_slots: Vec<Slot>,
    trial_passages: Vec<Passage>,
    placed: Vec<Job>,
}

impl<'a> ListChain<'a> {
    pub fn new(run: &Run<'a>, listing: Listing) -> Self {
        let plant = run.plant;
        let mut chain = Self {
            plant,
            fixed: run.fixed,
            has_choices: (0..plant.stages).any(|stage| !plant.is_pool(stage)),
            prices: run.energy,
            floor: run.floor(),
            charges: vec![(0.0, 0.0); plant.jobs.len()],
            lines: vec![Line::default(); plant.lines],
            energy: 0.0,
            cursor: 0,
            trials_here: 0,
            change: Move::default(),
            trial_slots: listing.slots.clone(),
            trial_passages: listing.passages.clone(),
            placed: Vec::new(),
            listing,
        };
        chain.reprice(run.energy);
        chain
    }

    fn energy_of(&self, cost: Cost, passages: &[Passage]) -> f64 {
        let advance: f64 = passages.iter().map(|passage| passage.advance).sum();
        self.prices.of(self.plant, cost) + self.prices.advance * advance
    }

    fn charge(&mut self, job: usize) {
        let (plant, prices, leaves) = (self.plant, &self.prices, self.listing.passages[job].leaves);
        self.charges[job] = (prices.charge(plant, job, leaves), prices.slope(plant, job, leaves));
    }

    fn sum_up_lines(&mut self) {
        self.lines.fill(Line::default());
        for (at, &job) in self.listing.list.iter().enumerate() {
            let passage = &self.listing.passages[job as usize];
            let line = &mut self.lines[passage.line as usize];
            line.end = line.end.max(passage.leaves as f64);
            if at >= self.cursor {
                line.slope += self.charges[job as usize].1;
            }
        }
        for line in &mut self.lines {
            line.end = self.plant.measured(line.end as i64) as f64;
        }
    }

    fn move_cursor(&mut self) {
        let (listing, stages) = (&mut self.listing, self.plant.stages);
        if self.cursor + 1 < listing.list.len() {
            let job = listing.list[self.cursor] as usize;
            self.floor.book(job, listing.slots_of(job, stages));
            self.lines[listing.passages[job].line as usize].slope -= self.charges[job].1;
            self.cursor += 1;
            return;
        }
        for &job in listing.list[..self.cursor].iter().rev() {
            self.floor.cancel(job as usize, listing.slots_of(job as usize, stages));
        }
        if self.plant.lines > 1 {
            interleave_lines(self.plant, listing, self.fixed);
        }
        self.cursor = 0;
        self.sum_up_lines();
    }

    /// Places the jobs again, and says whether it came to the end with hope.
    fn try_change(&mut self, allowed: f64) -> bool {
        let (plant, listing, stages) = (self.plant, &self.listing, self.plant.stages);
        let entries = &self.change.entries;
        for line in &mut self.lines {
            let is_touched = plant.lines == 1 || self.cursor < self.fixed;
            *line = Line { is_touched, slope_left: line.slope, delay: 0.0, ..*line };
        }
        if plant.lines > 1 {
            for entry in entries.iter().filter(|entry| entry.is_moved) {
                self.lines[entry.line as usize].is_touched = true;
                self.lines[listing.passages[entry.job as usize].line as usize].is_touched = true;
            }
        }
        let (mut rise, mut differs) = (0.0, false);
        let (mut not_before, thrift) =
            (listing.not_before(self.cursor, self.fixed), self.change.thrift);
        let changed_end = self.cursor + entries.len();
        for at in self.cursor..listing.list.len() {
            let entry = match entries.get(at - self.cursor) {
                Some(&entry) => entry,
                None => Entry::standing(listing, listing.list[at]),
            };
            let (job, line) = (entry.job as usize, entry.line as usize);
            if !self.lines[line].is_touched {
                self.floor.steps += 2;
                continue;
            }
            if at >= changed_end && !differs {
                // Each job has the slots that it had, so those after them keep theirs.
                return true;
            }
            let slots = &mut self.trial_slots[job * stages..][..stages];
            let wish = |stage| entry.machine(plant, listing, stage);
            let inquiry = Inquiry { job, line, not_before, thrift };
            let Some(new) = self.floor.find(inquiry, wish, slots) else { return false };
            self.floor.book(job, slots);
            self.floor.steps += STEPS_PER_JOB;
            self.placed.push(entry.job);
            self.trial_passages[job] = new;
            if at < self.fixed {
                not_before = new.enters;
            }
            let (old, (charge, slope)) = (&listing.passages[job], self.charges[job]);
            differs = differs || slots != listing.slots_of(job, stages);
            rise += self.prices.charge(plant, job, new.leaves) - charge;
            rise += self.prices.forbidden() * f64::from(new.forbidden - old.forbidden);
            self.lines[line].delay += new.advance;
            self.lines[old.line as usize].delay -= old.advance;
            self.lines[old.line as usize].slope_left -= slope;
            if at + 1 >= changed_end && differs {
                let doubt = tune!(doubt, 0.25) * self.prices.operation;
                let doubt =
                    if at < changed_end + plant.lines { tune!(early, 2.0) * doubt } else { doubt };
                if rise + self.hope(doubt) > allowed && at + 1 < listing.list.len() {
                    return false;
                }
            }
        }
        true
    }

    /// About the least that the jobs still to be placed add, if delays are `doubt` too great.
    #[inline(always)]
    fn hope(&self, doubt: f64) -> f64 {
        let (mut sum, mut old_end, mut end) = (0.0, 0.0f64, 0.0f64);
        for line in &self.lines {
            let delay = if line.is_touched { line.delay - doubt } else { 0.0 };
            sum += (line.slope_left + self.prices.advance) * delay;
            (old_end, end) = (old_end.max(line.end), end.max(line.end + delay));
        }
        sum + self.prices.makespan * (end - old_end)
    }

    fn keep_change(&mut self, cost: Cost, energy: f64) {
        let stages = self.plant.stages;
        for (place, entry) in self.listing.list[self.cursor..].iter_mut().zip(&self.change.entries)
        {
            *place = entry.job;
        }
        for at in 0..self.placed.len() {
            let job = self.placed[at] as usize;
            let cells = job * stages..(job + 1) * stages;
            self.listing.slots[cells.clone()].copy_from_slice(&self.trial_slots[cells]);
            self.listing.passages[job] = self.trial_passages[job];
            self.charge(job);
        }
        (self.listing.cost, self.energy) = (cost, energy);
        self.sum_up_lines();
        self.floor.steps += (12 * self.placed.len() + 2 * self.charges.len()) as u64;
    }
}

impl Chain for ListChain<'_> {
    fn step(&mut self, allowed: f64, rng: &mut Rng) -> Option<f64> {
        self.floor.steps += STEPS_PER_TRIAL;
        self.trials_here += 1;
        if self.trials_here > TRIALS_PER_POSITION {
            self.trials_here = 1;
            self.move_cursor();
        }
        let Self { plant, fixed, has_choices, .. } = *self;
        let mover = Mover { plant, listing: &self.listing, at: self.cursor, fixed, has_choices };
        if !mover.draw(&mut self.change, rng) {
            return None;
        }
        self.placed.clear();
        let is_whole = self.try_change(allowed);
        for &job in self.placed.iter().rev() {
            let job = job as usize;
            self.floor.cancel(job, &self.trial_slots[job * plant.stages..][..plant.stages]);
        }
        if is_whole {
            self.floor.steps += 3 * plant.jobs.len() as u64;
            let cost = cost_of(plant, &self.trial_passages);
            let energy = self.energy_of(cost, &self.trial_passages);
            let rise = energy - self.energy;
            if rise <= allowed {
                self.keep_change(cost, energy);
                return Some(rise);
            }
        }
        for &job in &self.placed {
            self.trial_passages[job as usize] = self.listing.passages[job as usize];
        }
        None
    }

    fn reprice(&mut self, prices: Energy) {
        self.prices = prices;
        (0..self.charges.len()).for_each(|job| self.charge(job));
        self.energy = self.energy_of(self.listing.cost, &self.listing.passages);
        self.sum_up_lines();
    }

    fn energy(&self) -> f64 {
        self.energy
    }

    fn cost(&self) -> Cost {
        self.listing.cost
    }

    fn plan(&self) -> Plan {
        self.listing.plan(self.plant)
    }

    fn steps(&self) -> u64 {
        self.floor.steps
    }
}

/// Brings jobs that are on different lines at one time near each other. Each line keeps its turn.
fn interleave_lines(plant: &Plant, listing: &mut Listing, fixed: usize) {
    let mut reached = vec![0; plant.lines];
    let timed = listing.list[fixed..].iter().map(|&job| {
        let passage = &listing.passages[job as usize];
        let reached = &mut reached[passage.line as usize];
        *reached = passage.enters.max(*reached);
        (*reached, job)
    });
    let mut timed: Vec<_> = timed.collect();
    timed.sort_by_key(|&(reached, _)| reached);
    listing.list.splice(fixed.., timed.into_iter().map(|(_, job)| job));
}
