//! Builds plans job by job, and keeps the most promising of each length. The next job is one of
//! the first few that a good plan has and the partial one lacks.

mod guide;
mod tree;
mod trials;

use guide::{Guide, Settings};
use tree::{ROOT, Tree};
pub use trials::Beams;

use super::Run;
use crate::Job;
use crate::plant::model::{NONE, Objective};
use crate::plant::placing::{Inquiry, Listing, Passage, Slot, cost_of};
use crate::runtime::rng::mix;

/// In a beam of some width, a child that is kept is tried on so many other machines.
const OTHER_MACHINES: usize = 2;
const WIDTH_FOR_OTHERS: usize = 64;
/// So many of the jobs beyond the window say what a delay costs them all.
const SAMPLED: usize = 128;
/// A beam can't undo a forbidden changeover, so it counts more than in the annealing.
const SHUNNED: f64 = 100.0;
const STEPS_PER_CHILD: u64 = 50;
const STEPS_PER_MACHINE: u64 = 10;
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
    wish: u32,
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
    /// A table of likenesses, with open addressing.
    seen: Vec<u64>,
    /// By place in a window: the expected charge, its slope, and the sum of the slopes before it.
    expectations: Vec<(f64, f64, f64)>,
    wishes: Vec<u32>,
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
        seen: vec![0; (4 * width + 4).next_power_of_two()],
        expectations: Vec::new(),
        wishes: Vec::new(),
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
            self.cutoff = f64::MAX;
            self.children.clear();
            for parent in 0..level.states.len() {
                self.expand(&level, parent, window, slope);
                if parent % 64 == 0 && self.run.budget.exhausted() {
                    return None;
                }
            }
            self.prune();
            let best = *self.children.first()?;
            self.children.sort_unstable_by_key(|child| (child.parent, child.place, child.wish));
            leader = self.children.iter().position(|child| child.score == best.score)?;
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
        let caution = if self.run.plant.objective == Objective::Makespan {
            0.0
        } else {
            self.run.energy.weight * left
        };
        slope + self.guide.haste + self.settings.frugality * caution
    }

    /// `wish` is a machine that the job must take, or `NONE`.
    fn find(&mut self, job: Job, line: u32, wish: u32) -> Option<Passage> {
        let not_before = self.good.not_before(self.run.fixed, self.run.fixed);
        let (job, line, thrift) = (job as usize, line as usize, self.settings.thrift);
        let wished = self.run.plant.machines.get(wish as usize).map(|machine| machine.stage);
        let wish = |stage| if Some(stage) == wished { wish } else { NONE };
        self.tree.floor.find(Inquiry { job, line, not_before, thrift }, wish, &mut self.slots)
    }

    /// Offers a state's children. `beyond` is the slope of the jobs that no window has yet.
    fn expand(&mut self, level: &Level, parent: usize, window: usize, beyond: f64) {
        let (plant, state) = (self.run.plant, level.states[parent]);
        let jobs = &level.windows[parent * window..][..window];
        let progress = &level.progress[parent * plant.lines..][..plant.lines];
        let now = self.mean_progress(level, parent);
        let (mut done, mut expected, mut slopes) = (now, 0.0, 0.0);
        self.expectations.clear();
        for &job in jobs {
            done += self.guide.forecasts[job as usize].size;
            let (charge, slope) = self.guide.expected(job, done);
            self.expectations.push((charge, slope, slopes));
            (expected, slopes) = (expected + charge, slopes + slope);
        }
        self.tree.floor.steps += STEPS_PER_STATE + 2 * STEPS_PER_FORECAST * window as u64;
        self.tree.visit(state.node);
        let last_on = |machine| mark(machine, self.tree.floor.last_order(machine));
        let likeness =
            (0..plant.machines.len()).map(last_on).fold(state.jobs, |all, one| all ^ one);
        let order = |job: Job| plant.jobs.get(job as usize).map(|facts| facts.order);
        let is_sibling = |&job: &Job| plant.together && order(job) == order(state.job);
        for place in jobs.iter().position(is_sibling).map_or(0..window, |place| place..place + 1) {
            let (job, (charge, slope, before)) = (jobs[place], self.expectations[place]);
            if plant.together && place > 0 && order(jobs[place - 1]) == order(job) {
                continue;
            }
            // The jobs before it in the window wait for all its advance, and the others for its surplus.
            let (forecast, after) =
                (self.guide.forecasts[job as usize], slopes - before - slope + beyond);
            let score = state.charged + expected + beyond * done - charge - after * forecast.size;
            let least = forecast.least;
            let soonest = now + least + forecast.lead - self.run.energy.takt;
            if score + (before + after) * least + self.guide.charge(job, soonest) >= self.cutoff {
                continue;
            }
            let lines = plant.jobs[job as usize].lines.iter().copied();
            let line = lines.min_by(|&a, &b| progress[a as usize].total_cmp(&progress[b as usize]));
            let (parent, place, line) = (parent as u32, place as u32, line.unwrap_or(0));
            let child = Child {
                score,
                likeness: likeness ^ mix(!u64::from(job)),
                parent,
                place,
                line,
                wish: NONE,
            };
            if self.offer(child, job, before + after) && self.width >= WIDTH_FOR_OTHERS {
                self.offer_other_machines(child, job, before + after);
            }
        }
    }

    /// The machine that is done first may be the worse one for the jobs to come.
    fn offer_other_machines(&mut self, child: Child, job: Job, slope: f64) {
        let plant = self.run.plant;
        let mut wishes = std::mem::take(&mut self.wishes);
        for visit in plant.route(job as usize).iter().filter(|visit| !plant.is_pool(visit.stage)) {
            let options = plant.options(job as usize, child.line as usize, visit.stage);
            let taken = self.slots[visit.stage].operation.machine;
            wishes
                .extend(options.map(|(machine, _)| machine as u32).filter(|&other| other != taken));
        }
        let (first, count) = (child.likeness as u32 as usize, wishes.len().min(OTHER_MACHINES));
        for at in 0..count {
            let wish = wishes[(first + at * wishes.len() / count) % wishes.len()];
            self.offer(Child { wish, ..child }, job, slope);
        }
        wishes.clear();
        self.wishes = wishes;
    }

    /// Places the job, completes the child's score and likeness, and says whether it is kept.
    fn offer(&mut self, mut child: Child, job: Job, slope: f64) -> bool {
        let plant = self.run.plant;
        let Some(passage) = self.find(job, child.line, child.wish) else { return false };
        self.tree.floor.steps += STEPS_PER_CHILD;
        child.score += slope * passage.advance / plant.lines as f64 + self.charge(job, passage);
        if child.score >= self.cutoff {
            return false;
        }
        self.tree.floor.steps += STEPS_PER_MACHINE * plant.machines.len() as u64;
        let idle = self.guide.idle_to_come(plant, &self.tree.floor, job, passage, &self.slots);
        child.score += slope * self.settings.wariness * idle;
        if child.score >= self.cutoff {
            return false;
        }
        for visit in plant.route(job as usize) {
            let machine = self.slots[visit.stage].operation.machine as usize;
            child.likeness ^= mark(machine, self.tree.floor.last_order(machine));
            child.likeness ^= mark(machine, plant.jobs[job as usize].order);
        }
        self.children.push(child);
        if self.children.len() >= 2 * self.width + 2 {
            self.prune();
        }
        true
    }

    fn charge(&self, job: Job, passage: Passage) -> f64 {
        let forbidden = self.run.energy.forbidden() * f64::from(passage.forbidden);
        let missed = self.run.energy.overrun * passage.missed as f64;
        self.guide.charge(job, self.guide.even(passage.leaves)) + missed + SHUNNED * forbidden
    }

    /// Keeps the best children, the best first.
    fn prune(&mut self) {
        self.tree.floor.steps += 60 * self.children.len() as u64;
        let turn = |child: &Child| (child.parent, child.place, child.wish);
        self.children
            .sort_unstable_by(|a, b| a.score.total_cmp(&b.score).then(turn(a).cmp(&turn(b))));
        self.seen.fill(0);
        self.children.retain(|child| {
            let (likeness, mask) = (child.likeness | 1, self.seen.len() - 1);
            let mut at = (likeness >> 32) as usize & mask;
            while ![0, likeness].contains(&self.seen[at]) {
                at = (at + 1) & mask;
            }
            std::mem::replace(&mut self.seen[at], likeness) == 0
        });
        self.children.truncate(self.width);
        if let Some(last) = self.children.get(self.width - 1) {
            self.cutoff = last.score;
        }
    }

    /// The children become the states of the next level.
    fn descend(&mut self, level: &Level, next: &mut Level, window: usize, entering: Option<Job>) {
        let lines = self.run.plant.lines;
        next.states.clear();
        next.windows.clear();
        next.progress.clear();
        for at in 0..self.children.len() {
            let Child { parent, place, line, wish, .. } = self.children[at];
            let (state, place) = (level.states[parent as usize], place as usize);
            let jobs = &level.windows[parent as usize * window..][..window];
            self.tree.visit(state.node);
            let job = jobs[place];
            let passage = self.find(job, line, wish).expect("it found room on this floor before");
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

/// A hash of an order as the last on a machine.
fn mark(machine: usize, order: u32) -> u64 {
    mix((machine as u64) << 32 | u64::from(order))
}
