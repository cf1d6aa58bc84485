//! Builds plans job by job, and keeps the most promising of each length. The next job is one of
//! the first few that a good plan has and the partial one lacks.

mod guide;
mod tree;
mod trials;

use std::collections::HashSet;

use guide::{Guide, Settings};
use tree::{ROOT, Tree};
pub use trials::Beams;

use super::Run;
use crate::Job;
use crate::plant::model::NONE;
use crate::plant::placing::{Inquiry, Listing, Passage, Slot, cost_of};
use crate::plant::tune;
use crate::runtime::rng::mix;

/// So many of the jobs beyond the window say what a delay costs them all.
const SAMPLED: usize = 128;
const STEPS_PER_CHILD: u64 = 25;
const STEPS_PER_FORECAST: u64 = 8;
const STEPS_PER_STATE: u64 = 250;

/// A partial plan. Its window and the progress of its lines are kept beside it.
#[derive(Clone, Copy)]
struct State {
    node: u32,
    /// Its last job, or `NONE`.
    job: Job,
    charged: f64,
    /// A hash of its jobs.
    jobs: u64,
}

#[derive(Default)]
struct Level {
    states: Vec<State>,
    /// By state: the jobs that may come next, in the good plan's turn.
    windows: Vec<Job>,
    /// By state and line: the sum of its advances.
    progress: Vec<f64>,
}

#[derive(Clone, Copy)]
struct Child {
    score: f64,
    /// Of those with the same jobs, and the same last one on each machine, one is enough.
    likeness: u64,
    parent: u32,
    place: u32,
    line: u32,
}

struct Beam<'a, 'b> {
    run: &'b Run<'a>,
    good: &'b Listing,
    settings: &'b Settings,
    guide: Guide<'a>,
    width: usize,
    tree: Tree<'a>,
    slots: Vec<Slot>,
    children: Vec<Child>,
    /// No child with this score or more is among the best.
    cutoff: f64,
    seen: HashSet<u64, std::hash::BuildHasherDefault<Unhashed>>,
    /// By place in a window: the expected charge, and the sum of the slopes before it.
    outlook: Vec<(f64, f64, f64, f64)>,
}

#[derive(Default)]
struct Unhashed(u64);

impl std::hash::Hasher for Unhashed {
    fn finish(&self) -> u64 {
        self.0
    }

    fn write(&mut self, _: &[u8]) {
        unreachable!("only hashes are kept");
    }

    fn write_u64(&mut self, hash: u64) {
        self.0 = hash;
    }
}

/// Gives its best plan, unless the budget ends first or no job finds room; and the work done.
fn search(run: &Run, good: &Listing, settings: &Settings, width: usize) -> (Option<Listing>, u64) {
    let (plant, guide, mut floor) = (run.plant, Guide::new(run, good, settings), run.floor());
    floor.prices.clone_from(&guide.prices);
    floor.steps += 60 * (plant.jobs.len() * plant.machines.len()) as u64;
    let mut beam = Beam {
        run,
        good,
        settings,
        guide,
        width,
        tree: Tree::new(floor, plant.stages),
        slots: vec![Slot::EMPTY; plant.stages],
        children: Vec::new(),
        cutoff: f64::MAX,
        seen: HashSet::default(),
        outlook: Vec::new(),
    };
    (beam.build(), beam.tree.floor.steps)
}

impl Beam<'_, '_> {
    fn build(&mut self) -> Option<Listing> {
        let (plant, list, fixed) = (self.run.plant, &self.good.list, self.run.fixed);
        let (mut level, mut next) = (Level::default(), Level::default());
        level.progress.resize(plant.lines, 0.0);
        for &job in &list[..fixed] {
            let passage = self.good.passages[job as usize];
            self.tree.floor.book(job as usize, self.good.slots_of(job as usize, plant.stages));
            level.progress[passage.line as usize] += passage.advance;
        }
        let job = list[..fixed].last().copied().unwrap_or(NONE);
        level.states.push(State { node: ROOT, job, charged: 0.0, jobs: 0 });
        let reach = self.settings.window.min(list.len() - fixed);
        level.windows.extend(&list[fixed..][..reach]);
        let mut leader = 0;
        for depth in fixed..list.len() {
            let beyond = &list[(depth + reach).min(list.len())..];
            let window = list.len() - depth - beyond.len();
            let slope = self.slope_beyond(&level, leader, window, beyond);
            (self.cutoff, _) = (f64::MAX, self.children.clear());
            for parent in 0..level.states.len() {
                self.expand(&level, parent, window, slope);
                if parent % 64 == 0 && self.run.budget.exhausted() {
                    return None;
                }
            }
            self.prune();
            let best = *self.children.first()?;
            self.children.sort_unstable_by_key(|child| (child.parent, child.place));
            leader =
                self.children.partition_point(|c| (c.parent, c.place) < (best.parent, best.place));
            self.descend(&level, &mut next, window, beyond.first().copied());
            std::mem::swap(&mut level, &mut next);
        }
        self.best_of(&level)
    }

    fn mean_progress(&self, level: &Level, state: usize) -> f64 {
        let lines = self.run.plant.lines;
        level.progress[state * lines..][..lines].iter().sum::<f64>() / lines as f64
    }

    /// What a tick of delay costs the jobs that no window has yet, as seen from one state.
    fn slope_beyond(&mut self, level: &Level, state: usize, window: usize, beyond: &[Job]) -> f64 {
        let size = |job: &Job| self.guide.forecasts[*job as usize].size;
        let waiting = level.windows[state * window..][..window].iter().map(size);
        let (mut done, mut slope) = (self.mean_progress(level, state) + waiting.sum::<f64>(), 0.0);
        let stride = beyond.len().div_ceil(SAMPLED).max(1);
        for jobs in beyond.chunks(stride) {
            done += size(&jobs[0]) * jobs.len() as f64;
            slope += self.guide.expected(jobs[0], done).1 * jobs.len() as f64;
        }
        self.tree.floor.steps += STEPS_PER_FORECAST * (beyond.len() / stride) as u64;
        let left = (beyond.len() + window) as f64;
        let caution = if self.run.plant.objective == crate::plant::model::Objective::Makespan {
            0.0
        } else {
            self.run.energy.weight * left
        };
        slope + self.guide.haste + self.settings.frugality * caution
    }

    fn find(&mut self, job: Job, line: u32) -> Option<Passage> {
        let not_before = self.good.not_before(self.run.fixed, self.run.fixed);
        let (job, line, thrift) = (job as usize, line as usize, self.settings.thrift);
        self.tree.floor.find(Inquiry { job, line, not_before, thrift }, |_| NONE, &mut self.slots)
    }

    fn expand(&mut self, level: &Level, parent: usize, window: usize, beyond: f64) {
        let (plant, state) = (self.run.plant, level.states[parent]);
        let jobs = &level.windows[parent * window..][..window];
        let progress = &level.progress[parent * plant.lines..][..plant.lines];
        let now = self.mean_progress(level, parent);
        let (mut done, mut expected, mut slopes) = (now, 0.0, 0.0);
        self.outlook.clear();
        for &job in jobs {
            done += self.guide.forecasts[job as usize].size;
            let (charge, slope) = self.guide.expected(job, done);
            self.outlook.push((charge, slopes, slope, done));
            (expected, slopes) = (expected + charge, slopes + slope);
        }
        self.tree.floor.steps += STEPS_PER_STATE + 2 * STEPS_PER_FORECAST * window as u64;
        let base = state.charged + expected + beyond * done;
        self.tree.visit(state.node);
        let last_on = |floor: &crate::plant::placing::Floor, machine: usize| {
            mix((machine as u64) << 32 | u64::from(floor.last_order(machine)))
        };
        let lasts = (0..plant.machines.len()).fold(0, |all, m| all ^ last_on(&self.tree.floor, m));
        let order = |job: Job| plant.jobs.get(job as usize).map(|facts| facts.order);
        let is_sibling = |&job: &Job| plant.together && order(job) == order(state.job);
        let places = match jobs.iter().position(is_sibling) {
            Some(place) => place..place + 1,
            None => 0..window,
        };
        for place in places {
            let (job, (charge, before, slope, _)) = (jobs[place], self.outlook[place]);
            if plant.together && place > 0 && order(jobs[place - 1]) == order(job) {
                continue;
            }
            let forecast = self.guide.forecasts[job as usize];
            let after = slopes - before - slope + beyond;
            let score = |advance: f64, own: f64| {
                base - charge + own + before * advance + after * (advance - forecast.size)
            };
            let least = forecast.least * tune!(least, 0.8);
            if score(
                least,
                self.guide.charge(
                    job,
                    now + least + forecast.lead - tune!(lead, 1.0) * self.run.energy.takt,
                ),
            ) >= self.cutoff
            {
                continue;
            }
            let lines = plant.jobs[job as usize].lines.iter().copied();
            let line = lines.min_by(|&a, &b| progress[a as usize].total_cmp(&progress[b as usize]));
            let Some(passage) = line.and_then(|line| self.find(job, line)) else { continue };
            self.tree.floor.steps += STEPS_PER_CHILD;
            let score = score(passage.advance / plant.lines as f64, self.charge(job, passage));
            if score >= self.cutoff {
                continue;
            }
            self.tree.floor.steps += 5 * plant.machines.len() as u64;
            let idle = self.guide.idle_to_come(plant, &self.tree.floor, job, passage, &self.slots);
            let score = score + self.settings.wariness * idle * (before + after);
            if score < self.cutoff {
                let mut likeness = state.jobs ^ mix(!u64::from(job)) ^ lasts;
                for visit in plant.route(job as usize) {
                    let machine = self.slots[visit.stage].operation.machine as usize;
                    let own =
                        mix((machine as u64) << 32 | u64::from(plant.jobs[job as usize].order));
                    likeness ^= last_on(&self.tree.floor, machine) ^ own;
                }
                let (parent, place, line) = (parent as u32, place as u32, passage.line);
                self.children.push(Child { score, likeness, parent, place, line });
                if self.children.len() >= 2 * self.width + 2 {
                    self.prune();
                }
            }
        }
    }

    fn charge(&self, job: Job, passage: Passage) -> f64 {
        let forbidden = self.run.energy.forbidden() * f64::from(passage.forbidden);
        self.guide.charge(job, self.guide.even(passage.leaves)) + 8.0 * forbidden
    }

    /// Keeps the best children, the best first.
    fn prune(&mut self) {
        self.tree.floor.steps += 60 * self.children.len() as u64;
        let turn = |child: &Child| (child.parent, child.place);
        self.children
            .sort_unstable_by(|a, b| a.score.total_cmp(&b.score).then(turn(a).cmp(&turn(b))));
        self.seen.clear();
        self.children.retain(|child| self.seen.insert(child.likeness));
        self.children.truncate(self.width);
        if let Some(last) = self.children.get(self.width - 1) {
            self.cutoff = last.score;
        }
    }

    /// The children become the states of the next level.
    fn descend(&mut self, level: &Level, next: &mut Level, window: usize, entering: Option<Job>) {
        let lines = self.run.plant.lines;
        (next.states.clear(), next.windows.clear(), next.progress.clear());
        for at in 0..self.children.len() {
            let Child { parent, place, line, .. } = self.children[at];
            let (state, place) = (level.states[parent as usize], place as usize);
            let jobs = &level.windows[parent as usize * window..][..window];
            self.tree.visit(state.node);
            let job = jobs[place];
            let passage = self.find(job, line).expect("it found room on this floor before");
            next.states.push(State {
                node: self.tree.grow(job, passage, &self.slots),
                job,
                charged: state.charged + self.charge(job, passage),
                jobs: state.jobs ^ mix(!u64::from(job)),
            });
            next.windows.extend(jobs[..place].iter().chain(&jobs[place + 1..]).chain(&entering));
            next.progress.extend(&level.progress[parent as usize * lines..][..lines]);
            next.progress[at * lines + line as usize] += passage.advance;
        }
        level.states.iter().for_each(|state| self.tree.release(state.node));
    }

    fn best_of(&mut self, level: &Level) -> Option<Listing> {
        let (plant, mut listing) = (self.run.plant, self.good.clone());
        let costed = level.states.iter().map(|state| {
            for (job, passage, _) in self.tree.ancestry(state.node) {
                listing.passages[job as usize] = passage;
            }
            (cost_of(plant, &listing.passages), state.node)
        });
        let (cost, node) = costed.min()?;
        for ((job, passage, slots), place) in
            self.tree.ancestry(node).zip(listing.list.iter_mut().rev())
        {
            (*place, listing.passages[job as usize]) = (job, passage);
            for visit in plant.route(job as usize) {
                listing.slots[job as usize * plant.stages + visit.stage] = slots[visit.stage];
            }
        }
        Some(Listing { cost, ..listing })
    }
}
