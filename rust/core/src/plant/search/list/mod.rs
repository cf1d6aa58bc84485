//! Anneals the list in which jobs are placed, and their machines.
//!
//! A cursor sweeps the list, and the floor holds the jobs before it. A trial places the jobs from
//! there on again, on the lines that the move touches. They keep their machines, so that the rest
//! of the plan keeps its shape. Most trials end a few jobs after the change, when the charges so
//! far and the time that the machines have lost leave no hope.

mod foresight;
mod moves;
mod window;

use std::ops::Range;

use crate::Job;
use crate::plant::model::{Cost, Plan, Plant, Tick};
use crate::plant::placing::{Floor, Inquiry, Listing, Passage, Slot, cost_of};
use crate::plant::search::Run;
use crate::plant::search::annealing::Chain;
use crate::plant::search::energy::Energy;
use crate::runtime::rng::Rng;
use foresight::Foresight;
use moves::{Entry, Move, Mover};

/// A move over more jobs of each line is judged on the way.
const LONG_MOVE: usize = 3;
/// In takts: the lost time that a trial may still make up, within its change and after it.
const DOUBT_ON_THE_WAY: f64 = 1.2;
const DOUBT: f64 = 0.2;
const TRIALS_PER_POSITION: u32 = 6;
const STEPS_PER_TRIAL: u64 = 160;
const STEPS_PER_JOB: u64 = 25;
const STEPS_PER_FORESIGHT: u64 = 12;

/// One line, in the plan and in a trial.
#[derive(Clone, Copy, Default)]
struct Line {
    /// When its last job leaves, in measured time. In a window, the sum of its advances.
    end: f64,
    /// The sum of the advances before the window.
    passed: f64,
    /// And before the cursor.
    progress: f64,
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
    window: Range<usize>,
    /// What a tick of delay costs the jobs after the window.
    slope_beyond: f64,
    /// How much more the jobs up to its end advance than they did before the windows began.
    gained: f64,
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
    foresight: Foresight<'a>,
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
            window: 0..plant.jobs.len(),
            slope_beyond: 0.0,
            gained: 0.0,
            charges: vec![(0.0, 0.0); plant.jobs.len()],
            lines: vec![Line::default(); plant.lines],
            energy: 0.0,
            cursor: 0,
            trials_here: 0,
            change: Move::default(),
            trial_slots: listing.slots.clone(),
            trial_passages: listing.passages.clone(),
            placed: Vec::new(),
            foresight: Foresight::new(plant),
            listing,
        };
        chain.reprice(run.energy);
        chain
    }

    fn is_whole(&self) -> bool {
        self.window.end == self.listing.list.len()
    }

    /// The floor then holds the jobs before this position.
    fn seek(&mut self, position: usize) {
        let (listing, stages) = (&self.listing, self.plant.stages);
        for &job in listing.list[position.min(self.cursor)..self.cursor].iter().rev() {
            self.floor.cancel(job as usize, listing.slots_of(job as usize, stages));
        }
        for &job in &listing.list[position.min(self.cursor)..position] {
            self.floor.book(job as usize, listing.slots_of(job as usize, stages));
        }
        self.cursor = position;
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
        let (is_whole, slope) = (self.is_whole(), self.slope_beyond / self.plant.lines as f64);
        for line in &mut self.lines {
            (line.end, line.slope) = (if is_whole { 0.0 } else { line.passed }, slope);
            line.progress = line.passed;
        }
        for at in self.window.clone() {
            let job = self.listing.list[at] as usize;
            let passage = &self.listing.passages[job];
            let line = &mut self.lines[passage.line as usize];
            line.end = if is_whole {
                line.end.max(passage.leaves as f64)
            } else {
                line.end + passage.advance
            };
            if at >= self.cursor {
                line.slope += self.charges[job].1;
            } else {
                line.progress += passage.advance;
            }
        }
        for line in self.lines.iter_mut().filter(|_| is_whole) {
            line.end = self.plant.measured(line.end as Tick) as f64;
        }
        self.floor.steps += 3 * self.window.len() as u64;
    }

    fn move_cursor(&mut self) {
        if self.cursor + 1 < self.window.end {
            let job = self.listing.list[self.cursor] as usize;
            let passage = &self.listing.passages[job];
            let line = &mut self.lines[passage.line as usize];
            (line.slope, line.progress) =
                (line.slope - self.charges[job].1, line.progress + passage.advance);
            return self.seek(self.cursor + 1);
        }
        self.seek(self.window.start);
        if self.plant.lines > 1 && !self.plant.links_lines() {
            let first = self.fixed.clamp(self.window.start, self.window.end);
            let Listing { list, passages, .. } = &mut self.listing;
            interleave_lines(self.plant, &mut list[first..self.window.end], passages);
        }
        self.sum_up_lines();
    }

    /// Places the jobs again. Unless it loses hope, it gives the rise in their charges.
    fn try_change(&mut self, allowed: f64) -> Option<f64> {
        let (plant, listing, stages) = (self.plant, &self.listing, self.plant.stages);
        let entries = &self.change.entries;
        for line in &mut self.lines {
            let is_touched = plant.lines == 1 || plant.links_lines() || self.cursor < self.fixed;
            *line = Line { is_touched, slope_left: line.slope, delay: 0.0, ..*line };
        }
        for entry in entries.iter().filter(|entry| entry.is_moved && plant.lines > 1) {
            self.lines[entry.line as usize].is_touched = true;
            self.lines[listing.passages[entry.job as usize].line as usize].is_touched = true;
        }
        let (mut rise, mut differs) = (0.0, false);
        let (mut not_before, thrift) =
            (listing.not_before(self.cursor, self.fixed), self.change.thrift);
        let changed_end = self.cursor + entries.len();
        // A long move is judged on the way too, by what is foreseen for the jobs that it shifts.
        let (mut slope, mut foreseen) = (0.0f64, &[][..]);
        if entries.len() > LONG_MOVE * plant.lines {
            let lines = self.lines.iter().filter(|line| line.is_touched);
            slope = lines.fold(0.0, |most, line| line.slope.max(most))
                + self.prices.advance
                + self.prices.makespan;
            let line = |index: usize| (self.lines[index].progress, self.lines[index].slope);
            foreseen = self.foresight.rises(
                &self.prices,
                listing,
                &self.charges,
                self.cursor,
                entries,
                line,
            );
            self.floor.steps += STEPS_PER_FORESIGHT * entries.len() as u64;
        }
        let (mut waste, inner_doubt) = (0.0, DOUBT_ON_THE_WAY * self.prices.takt);
        for at in self.cursor..self.window.end {
            let entry = match entries.get(at - self.cursor) {
                Some(&entry) => entry,
                None => Entry::standing(listing, listing.list[at]),
            };
            let (job, line) = (entry.job as usize, entry.line as usize);
            if !self.lines[line].is_touched {
                self.floor.steps += 3;
                continue;
            }
            if at >= changed_end && !differs {
                // Each job has the slots that it had, so those after them keep theirs.
                break;
            }
            if let Some(to_come) = foreseen.get(at - self.cursor)
                && rise + to_come + slope * (waste - inner_doubt) > allowed
            {
                return None;
            }
            let slots = &mut self.trial_slots[job * stages..][..stages];
            let wish = |stage| entry.machine(plant, listing, stage);
            let new = self.floor.find(Inquiry { job, line, not_before, thrift }, wish, slots)?;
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
            rise += self.prices.overrun * (new.missed - old.missed) as f64;
            waste += new.advance - old.advance;
            self.lines[line].delay += new.advance;
            self.lines[old.line as usize].delay -= old.advance;
            self.lines[old.line as usize].slope_left -= slope;
            if at + 1 >= changed_end && differs && at + 1 < self.window.end {
                let doubt = DOUBT * self.prices.takt;
                let doubt = if at < changed_end + plant.lines { 2.0 * doubt } else { doubt };
                if rise + Self::rise_to_come(&self.lines, &self.prices, doubt) > allowed {
                    return None;
                }
            }
        }
        Some(rise)
    }

    /// What the jobs that are not yet placed will add, if the delays are too great by `doubt`.
    #[inline(always)]
    fn rise_to_come(lines: &[Line], prices: &Energy, doubt: f64) -> f64 {
        let (mut sum, mut old_end, mut end) = (0.0, 0.0f64, 0.0f64);
        for line in lines {
            let delay = if line.is_touched { line.delay - doubt } else { 0.0 };
            sum += (line.slope_left + prices.advance) * delay;
            (old_end, end) = (old_end.max(line.end), end.max(line.end + delay));
        }
        sum + prices.makespan * (end - old_end)
    }

    /// Keeps the trial if it raises the energy by no more than is allowed.
    fn judge(&mut self, charged: f64, allowed: f64) -> bool {
        let (plant, mut cost) = (self.plant, self.listing.cost);
        let energy = if self.is_whole() {
            self.floor.steps += 4 * plant.jobs.len() as u64;
            cost = cost_of(plant, &self.trial_passages);
            self.energy_of(cost, &self.trial_passages)
        } else {
            self.energy + charged + Self::rise_to_come(&self.lines, &self.prices, 0.0)
        };
        if energy - self.energy > allowed {
            return false;
        }
        for (place, entry) in self.listing.list[self.cursor..].iter_mut().zip(&self.change.entries)
        {
            *place = entry.job;
        }
        for at in 0..self.placed.len() {
            let job = self.placed[at] as usize;
            let cells = job * plant.stages..(job + 1) * plant.stages;
            self.listing.slots[cells.clone()].copy_from_slice(&self.trial_slots[cells]);
            self.listing.passages[job] = self.trial_passages[job];
            self.charge(job);
        }
        self.gained += self.lines.iter().map(|line| line.delay).sum::<f64>();
        (self.listing.cost, self.energy) = (cost, energy);
        self.sum_up_lines();
        self.floor.steps += 15 * self.placed.len() as u64;
        true
    }
}

impl Chain for ListChain<'_> {
    type Record = Listing;

    fn step(&mut self, allowed: f64, rng: &mut Rng) -> bool {
        self.floor.steps += STEPS_PER_TRIAL;
        self.trials_here += 1;
        if self.trials_here > TRIALS_PER_POSITION {
            self.trials_here = 1;
            self.move_cursor();
        }
        let Self { plant, fixed, has_choices, cursor: at, .. } = *self;
        let mover =
            Mover { plant, listing: &self.listing, at, end: self.window.end, fixed, has_choices };
        if !mover.draw(&mut self.change, rng) {
            return false;
        }
        self.placed.clear();
        let charged = self.try_change(allowed);
        for &job in self.placed.iter().rev() {
            let job = job as usize;
            self.floor.cancel(job, &self.trial_slots[job * plant.stages..][..plant.stages]);
        }
        if charged.is_some_and(|charged| self.judge(charged, allowed)) {
            return true;
        }
        for &job in &self.placed {
            self.trial_passages[job as usize] = self.listing.passages[job as usize];
        }
        false
    }

    fn scale(&self) -> f64 {
        let slopes =
            self.listing.list[self.window.clone()].iter().map(|&job| self.charges[job as usize].1);
        self.prices.scale(self.plant, slopes, self.slope_beyond)
    }

    fn reprice(&mut self, prices: Energy) {
        self.prices = prices;
        self.window.clone().for_each(|at| self.charge(self.listing.list[at] as usize));
        // In a window, only its changes matter.
        self.energy = self.cost().map_or(0.0, |cost| self.energy_of(cost, &self.listing.passages));
        self.sum_up_lines();
    }

    fn energy(&self) -> f64 {
        self.energy
    }

    fn cost(&self) -> Option<Cost> {
        self.is_whole().then_some(self.listing.cost)
    }

    fn record(&mut self) -> Listing {
        self.floor.steps += 3 * self.listing.slots.len() as u64;
        self.listing.clone()
    }

    fn plan(listing: &Listing, plant: &Plant) -> Plan {
        listing.plan(plant)
    }

    fn steps(&self) -> u64 {
        self.floor.steps
    }
}

/// Brings jobs that are on different lines at one time near each other. Each line keeps its turn.
fn interleave_lines(plant: &Plant, jobs: &mut [Job], passages: &[Passage]) {
    let mut reached = vec![0; plant.lines];
    let timed = jobs.iter().map(|&job| {
        let passage = &passages[job as usize];
        let reached = &mut reached[passage.line as usize];
        *reached = passage.enters.max(*reached);
        (*reached, job)
    });
    let mut timed: Vec<_> = timed.collect();
    timed.sort_by_key(|&(reached, _)| reached);
    jobs.iter_mut().zip(timed).for_each(|(place, (_, job))| *place = job);
}
