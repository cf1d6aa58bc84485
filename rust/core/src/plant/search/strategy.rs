//! Which method runs when.

use super::Run;
use super::annealing::{Annealing, Heat};
use super::beam::Beams;
use super::dispatch::try_rules;
use super::list_chain::ListChain;
use super::stand_in::{self, Likeness, likeness};
use super::turn_chain::TurnChain;
use crate::Job;
use crate::plant::model::Objective;
use crate::plant::placing::{Listing, gather_pieces};
use crate::plant::{Plan, Timer, tune};
use crate::runtime::rng::Rng;

/// A round's shares of the time, in turn. They need not add up to 1.
#[derive(Clone, Copy, Default)]
struct Shares {
    rules: f64,
    line: f64,
    beams: f64,
    whole: f64,
    windows: f64,
    polish: f64,
    turns: f64,
}

impl Shares {
    fn new(run: &Run, steps: f64) -> Self {
        let (plant, none) = (run.plant, Self::default());
        let (jobs, operations) = ((plant.jobs.len() - run.fixed) as f64, plant.operations() as f64);
        let turns = match plant.operations() {
            _ if !plant.overtaking => 0.0,
            ..=60 => 2.5,
            61..=120 => 0.6,
            121..=1500 => tune!(turns, 0.1),
            _ => 0.0,
        };
        // Annealing the whole list takes about this many steps for a sweep of trials that survive.
        let is_large = steps < tune!(large, 3e3) * jobs * operations;
        let is_dated = matches!(plant.objective, Objective::Tardiness | Objective::LateOrders);
        let line = match likeness(plant) {
            Likeness::Close => 1.5,
            Likeness::Loose => tune!(loose, 0.1),
            Likeness::None => 0.0,
        };
        match jobs {
            ..=20.0 => Self { whole: 1.0, turns, ..none },
            200.0.. if is_large => {
                Self { rules: 0.08, line, beams: tune!(lbeams, 0.35), windows: 0.57, ..none }
            }
            _ => Self {
                rules: 0.01,
                line,
                beams: tune!(beams, 0.4),
                whole: tune!(whole, 0.5),
                windows: if jobs <= tune!(width, 30) {
                    0.0
                } else if is_dated {
                    tune!(dwindows, 0.0)
                } else {
                    tune!(windows, 0.5)
                },
                polish: tune!(polish, 0.1),
                turns,
            },
        }
    }
}

pub fn search<'a>(run: &'a Run<'a>, timer: &mut Timer<'a>, first: &Listing, seed: u64) {
    let (plant, rng) = (run.plant, &mut Rng::new(seed));
    let threads = run.team.size() as f64;
    // A small plant gains more from many fresh starts than from one long round.
    let steps = (tune!(round, 300.0) * (plant.operations() as f64).powi(3)).clamp(2e6, 6e10);
    let mut length = timer.seconds(steps) / threads;
    let Some(first) = priced(run, first) else { return };
    let mut start = first.clone();
    for number in 0.. {
        let (now, end) = (timer.now(), timer.end());
        if !timer.before(end) {
            break;
        }
        let deadline = if end - now < 2.0 * length { end } else { now + length };
        let shares = Shares::new(run, (deadline - now) * threads / timer.seconds(1.0));
        Round { run, timer, rng, deadline }.run(shares, start, number == 0);
        if run.budget.exhausted() {
            break;
        }
        // A round that has no time for any method must end the search all the same.
        timer.charge(1000);
        start = shuffled(run, rng).unwrap_or_else(|| first.clone());
        length *= 1.1;
    }
}

struct Round<'a, 'b> {
    run: &'a Run<'a>,
    timer: &'b mut Timer<'a>,
    rng: &'b mut Rng,
    deadline: f64,
}

impl Round<'_, '_> {
    fn run(&mut self, shares: Shares, mut best: Listing, is_first: bool) {
        let Shares { rules, line, beams, whole, windows, polish, turns } = shares;
        let (run, mut left) = (self.run, rules + line + beams + whole + windows + polish + turns);
        let deadline = self.deadline;
        let mut until = |timer: &Timer, share: f64| {
            let until = timer.now() + (deadline - timer.now()) * (share / left).min(1.0);
            left = (left - share).max(1e-9);
            (share > 0.0 && timer.before(deadline)).then_some(until)
        };
        let trace = |name: &str, best: &Listing| {
            if tune!(trace, 0) > 0.0 {
                eprint!("{name} {} ", best.cost.value);
            }
        };
        if let Some(until) = until(self.timer, rules) {
            best = try_rules(run, self.timer, best, until, self.rng);
            trace("rules", &best);
        }
        if let Some(until) = until(self.timer, line) {
            let found = stand_in::search(run, self.timer, &best, until, self.rng.bits());
            if let Some(f) = &found {
                trace("line", f);
            }
            best = found.filter(|found| found.cost < best.cost).unwrap_or(best);
            run.offer(self.timer, &best);
        }
        if let Some(until) = until(self.timer, beams) {
            let found = Beams::new(run).improve(run, self.timer, best.clone(), until, self.rng);
            best = priced(run, &found).unwrap_or(best);
            trace("beams", &best);
        }
        if let Some(until) = until(self.timer, whole) {
            best =
                self.cool(best, Heat { first: tune!(hot, 0.15), last: tune!(cold, 0.03) }, until);
            trace("whole", &best);
        }
        if let Some(until) = until(self.timer, windows) {
            let sweeps = tune!(sweeps, 1) as usize;
            for sweep in 0..sweeps {
                let now = self.timer.now();
                best = self.roll(best, now + (until - now) / (sweeps - sweep) as f64);
                trace("windows", &best);
            }
        }
        if let Some(until) = until(self.timer, polish) {
            best =
                self.cool(best, Heat { first: tune!(phot, 0.03), last: tune!(pcold, 0.01) }, until);
            trace("polish", &best);
        }
        if let Some(until) = until(self.timer, turns) {
            // A plan that was given to start from may be better than any list.
            let plan =
                run.budget.best().filter(|_| is_first).unwrap_or_else(|| best.plan(run.plant));
            let heat = match turns {
                1.0.. => Heat { first: tune!(shot, 0.6), last: 0.04 },
                0.5.. => Heat { first: 0.15, last: 0.02 },
                _ => Heat { first: tune!(thot, 0.03), last: 0.005 },
            };
            self.turn(&plan, heat, until);
        }
    }

    fn cool(&mut self, start: Listing, heat: Heat, until: f64) -> Listing {
        let mut annealing =
            Annealing::new(self.run, ListChain::new(self.run, start.clone()), self.rng);
        annealing.cool(self.timer, heat, until);
        annealing.into_best().unwrap_or(start)
    }

    /// Anneals one window of the list after another, each of which overlaps the last.
    fn roll(&mut self, start: Listing, until: f64) -> Listing {
        let (run, timer) = (self.run, &mut *self.timer);
        let mut annealing = Annealing::new(run, ListChain::new(run, start.clone()), self.rng);
        let (jobs, width) = (run.plant.jobs.len(), tune!(width, 30) as usize);
        let stride = (width as f64 * tune!(stride, 0.5)) as usize;
        let windows = jobs.saturating_sub(width).div_ceil(stride) + 1;
        let heat = Heat { first: tune!(rhot, 0.1), last: tune!(rcold, 0.02) };
        let mut index = 0;
        while index < windows {
            let window = index * stride..jobs.min(index * stride + width);
            if run.budget.exhausted() || !annealing.regroup(timer, |chain| chain.slide(window)) {
                break;
            }
            // The last window must begin in time, as only it gives a whole plan.
            let (now, left) = (timer.now(), (windows - index) as f64);
            let spare = if index + 1 < windows { 0.5 + 0.02 * left } else { 0.0 };
            annealing.cool(timer, heat, now + (until - now) / (left + spare));
            let is_late = until - timer.now() < 0.0 && index + 2 < windows;
            index = if is_late { windows - 1 } else { index + 1 };
        }
        annealing.into_best().filter(|best| best.cost < start.cost).unwrap_or(start)
    }

    fn turn(&mut self, plan: &Plan, heat: Heat, until: f64) {
        if let Some(chain) = TurnChain::new(self.run, plan) {
            Annealing::new(self.run, chain, self.rng).cool(self.timer, heat, until);
        }
    }
}

/// The same again, with its advances at the usual prices.
fn priced(run: &Run, listing: &Listing) -> Option<Listing> {
    let wishes: Vec<u32> = listing.slots.iter().map(|slot| slot.operation.machine).collect();
    Listing::place(&mut run.floor(), &listing.list, run.fixed, &wishes).ok()
}

fn shuffled(run: &Run, rng: &mut Rng) -> Option<Listing> {
    let mut list: Vec<Job> = run.turn.to_vec();
    rng.shuffle(&mut list[run.fixed..]);
    gather_pieces(run.plant, &mut list, run.fixed);
    Listing::place(&mut run.floor(), &list, run.fixed, &[]).ok()
}
