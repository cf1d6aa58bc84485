//! Which method runs when. A round takes the methods in turn, each from the best list so far.

use super::Run;
use super::annealing::{Annealing, Heat};
use super::beam::Beams;
use super::dispatch::try_rules;
use super::lanes::Lanes;
use super::list::ListChain;
use super::stand_in::{self, Likeness, likeness};
use super::turns::TurnChain;
use crate::Job;
use crate::plant::Timer;
use crate::plant::bounds::Share;
use crate::plant::model::{Objective, Plan};
use crate::plant::placing::{Listing, gather_pieces};
use crate::runtime::rng::Rng;

/// Up to so many jobs, annealing alone does best.
const FEW_JOBS: usize = 16;
/// In steps for each job and operation. With less, annealing the whole list gets nowhere.
const LEAST_EFFORT: f64 = 4e3;
const AMPLE_EFFORT: f64 = 2e5;
/// A round's steps for the cube of the operations. A small plant gains more from fresh starts than
/// from a longer round.
const STEPS_OF_ROUND: f64 = 300.0;
/// The same on lanes, whose population makes a longer round pay.
const STEPS_OF_ROUND_ON_LANES: f64 = 1500.0;
/// In `Lanes::effort`, for one line and for several. A trial on lanes places the jobs of all lines.
const LEAST_ON_LANES: f64 = 12.0;
const LEAST_ON_LANES_OF_LINES: f64 = 300.0;
/// A plan to start from that no rule beats is mended for so many steps for each job and operation,
/// before anything melts it.
const STEPS_OF_MENDING: f64 = 1.2e4;
const WINDOW: usize = 30;
const MAX_WINDOWS: usize = 200;

#[derive(Clone, Copy)]
enum Method {
    Rules,
    Line,
    Beams,
    Lanes,
    Whole(Heat),
    Windows,
    Turns(Heat),
}

/// The methods of a round of so many steps, each with its part of the time.
fn methods(run: &Run, lanes: Option<&Lanes>, steps: f64) -> Vec<(Method, f64)> {
    let (plant, heat) = (run.plant, |first, last| Heat { first, last });
    let (jobs, operations) = (plant.jobs.len() - run.fixed, plant.operations());
    let line = match likeness(plant) {
        Likeness::Close => 1.5,
        Likeness::Loose => 0.04,
        Likeness::None => 0.0,
    };
    // Each of its moves times every operation.
    let turns = match operations {
        _ if !plant.overtaking => (Method::Turns(heat(0.0, 0.0)), 0.0),
        ..=60 => (Method::Turns(heat(0.8, 0.05)), 2.5),
        61..=120 => (Method::Turns(heat(0.2, 0.02)), 0.6),
        121..=1500 => (Method::Turns(heat(0.05, 0.005)), 0.15),
        _ => (Method::Turns(heat(1e-6, 1e-6)), 0.02),
    };
    // What is melted needs time to set again. Due dates part good plans by higher ridges.
    let effort = steps / (jobs * operations) as f64;
    let is_dated = matches!(plant.objective, Objective::Tardiness | Objective::LateOrders);
    let warmth =
        libm::cbrt(effort / AMPLE_EFFORT).clamp(0.4, 1.2) * if is_dated { 1.8 } else { 1.0 };
    let least = if plant.lines > 1 { LEAST_ON_LANES_OF_LINES } else { LEAST_ON_LANES };
    let on_lanes = lanes.is_some_and(|lanes| lanes.effort(steps) >= least);
    if jobs <= FEW_JOBS {
        let lanes = if on_lanes && jobs > FEW_JOBS / 2 { 1.0 } else { 0.0 };
        vec![(Method::Lanes, lanes), (Method::Whole(heat(0.5, 0.04)), 1.0), turns]
    } else if on_lanes {
        let (beams, later_beams, windows) =
            if jobs > 2 * WINDOW { (0.3, 0.15, 0.1) } else { (0.04, 0.02, 0.0) };
        vec![
            (Method::Rules, 0.01),
            (Method::Line, line),
            (Method::Beams, beams),
            (Method::Windows, windows),
            (Method::Lanes, 1.0),
            (Method::Beams, later_beams),
            (Method::Whole(heat(0.03, 0.01)), 0.03),
            (turns.0, 0.4 * turns.1),
        ]
    } else if effort < LEAST_EFFORT && jobs > 4 * WINDOW {
        let (beams, windows) = (0.65, 0.25);
        vec![
            (Method::Rules, 0.08),
            (Method::Line, line),
            (Method::Beams, beams),
            (Method::Windows, windows),
            turns,
        ]
    } else {
        // A beam's forecast of tardiness is rough, so it pays only where annealing is short of time.
        let (beams, whole) = if is_dated && effort > AMPLE_EFFORT / 2.0 && jobs <= 2 * WINDOW {
            (0.1, 0.9)
        } else {
            (0.3, 0.4)
        };
        vec![
            (Method::Rules, 0.01),
            (Method::Line, line),
            (Method::Beams, beams),
            (Method::Whole(heat(warmth * 0.25, warmth * 0.04)), whole),
            (Method::Beams, 0.7 * beams),
            (Method::Windows, if jobs > 2 * WINDOW { 0.1 } else { 0.0 }),
            (Method::Whole(heat(0.05, 0.01)), 0.12),
            turns,
        ]
    }
}

pub fn search<'a>(run: &'a Run<'a>, timer: &mut Timer<'a>, first: &Listing, seed: u64) {
    let (threads, end) = (run.team.size() as f64, timer.end());
    let Some(first) = priced(run, first) else { return };
    let (lanes, is_small) = (Lanes::new(run, &first), run.plant.jobs.len() - run.fixed <= FEW_JOBS);
    let steps = if lanes.is_some() && !is_small { STEPS_OF_ROUND_ON_LANES } else { STEPS_OF_ROUND };
    let steps = steps * libm::pow(run.plant.operations() as f64, 3.0);
    let mut length = timer.seconds(steps.clamp(2e6, 6e10)) / threads;
    let (rng, beams, mut best) = (Rng::new(seed), Beams::new(run), first);
    let bound = Share::new(run.plant, run.budget, run.team, run.memory / 2);
    let mut search = Rounds { run, timer, rng, beams, bound, lanes, is_fresh: false };
    if run.has_start && !is_small {
        best = search.mend(best);
    }
    for round in 0u64.. {
        if !search.timer.before(end) {
            break;
        }
        let now = search.timer.now();
        let deadline = if end - now < 2.0 * length { end } else { now + length };
        search.is_fresh = round > 0 && (is_small || round % 3 != 2);
        let start = if search.is_fresh { shuffled(run, &mut search.rng) } else { None };
        let found = search.round(start.unwrap_or_else(|| best.clone()), deadline);
        best = if found.cost < best.cost { found } else { best };
        // Under a count of work, even a round that had time for nothing must use some up.
        search.timer.charge(100 * run.plant.operations() as u64);
        length *= if is_small { 1.1 } else { 1.4 };
    }
}

struct Rounds<'a, 'b> {
    run: &'a Run<'a>,
    timer: &'b mut Timer<'a>,
    rng: Rng,
    beams: Beams,
    bound: Share<'a>,
    lanes: Option<Lanes<'a>>,
    /// Whether this round began with a list in random turn.
    is_fresh: bool,
}

impl Rounds<'_, '_> {
    /// Makes the most of a good plan to start from, which a short round would only lose.
    fn mend(&mut self, first: Listing) -> Listing {
        let (run, end, plant) = (self.run, self.timer.end(), self.run.plant);
        let Some(plan) = run.budget.best() else { return first };
        let first = nearest_listing(run, self.timer, &plan, first);
        let steps = STEPS_OF_MENDING * (plant.jobs.len() * plant.operations()) as f64;
        let length = self.timer.seconds(steps) / run.team.size() as f64;
        let ruled = self.apply(Method::Rules, &first, self.timer.now() + 0.01 * length.min(end));
        if let Some(ruled) = ruled.filter(|ruled| ruled.cost <= plan.cost) {
            return ruled;
        }
        let (lanes, heat) = (self.lanes.is_some(), |first, last| Heat { first, last });
        let methods = vec![
            (Method::Whole(heat(0.03, 0.01)), 0.3),
            (Method::Lanes, if lanes { 0.6 } else { 0.0 }),
            (Method::Turns(heat(0.01, 0.002)), if plant.overtaking { 0.3 } else { 0.0 }),
        ];
        let now = self.timer.now();
        let deadline = match now + length {
            // Single moves do little in a large plant.
            _ if plant.jobs.len() > 10 * WINDOW => now + length.min(0.1 * (end - now)),
            until if 1.3 * until > end => end,
            until => until,
        };
        self.take_in_turn(methods, first, deadline)
    }

    fn round(&mut self, best: Listing, deadline: f64) -> Listing {
        let seconds = (deadline - self.timer.now()) * self.run.team.size() as f64;
        let methods = methods(self.run, self.lanes.as_ref(), seconds / self.timer.seconds(1.0));
        self.take_in_turn(methods, best, deadline)
    }

    fn take_in_turn(
        &mut self,
        mut methods: Vec<(Method, f64)>,
        mut best: Listing,
        deadline: f64,
    ) -> Listing {
        methods.retain(|&(_, part)| part > 0.0);
        for (at, &(method, part)) in methods.iter().enumerate() {
            if !self.timer.before(deadline) {
                break;
            }
            let (now, left) =
                (self.timer.now(), methods[at..].iter().map(|one| one.1).sum::<f64>());
            let found = self.apply(method, &best, now + (deadline - now) * part / left);
            best = found.filter(|found| found.cost <= best.cost).unwrap_or(best);
            self.run.offer(self.timer, &best);
            if matches!(method, Method::Beams | Method::Lanes | Method::Whole(_)) {
                self.bound.take(deadline, self.timer);
            }
        }
        best
    }

    fn apply(&mut self, method: Method, best: &Listing, until: f64) -> Option<Listing> {
        let (run, timer, rng) = (self.run, &mut *self.timer, &mut self.rng);
        match method {
            Method::Rules => try_rules(run, timer, until, rng),
            Method::Line => stand_in::search(run, timer, best, until, rng.bits()),
            Method::Beams => priced(run, &self.beams.improve(run, timer, best.clone(), until, rng)),
            Method::Lanes => Some(self.lanes.as_ref()?.anneal(timer, best, until, rng)),
            Method::Whole(heat) => {
                let mut annealing = Annealing::new(run, ListChain::new(run, best.clone()), rng);
                annealing.cool(timer, heat, until);
                annealing.into_best()
            }
            Method::Windows => self.roll(best, until),
            Method::Turns(heat) => {
                // A plan that was given, or found on lanes, may be better than any list.
                let given = if self.is_fresh { None } else { run.budget.best() };
                let chain = TurnChain::new(run, &given.unwrap_or_else(|| best.plan(run.plant)))?;
                Annealing::new(run, chain, rng).cool(timer, heat, until);
                None
            }
        }
    }

    /// Anneals one window of the list after another, each of which has half of the last.
    fn roll(&mut self, start: &Listing, until: f64) -> Option<Listing> {
        let (run, timer, jobs) = (self.run, &mut *self.timer, self.run.plant.jobs.len());
        let mut annealing = Annealing::new(run, ListChain::new(run, start.clone()), &mut self.rng);
        let stride = (WINDOW / 2).max(jobs / MAX_WINDOWS);
        let windows = jobs.saturating_sub(2 * stride).div_ceil(stride) + 1;
        let heat = Heat { first: 0.06, last: 0.015 };
        // Only the last window gives a whole plan, so it must begin in good time.
        let (begin, length) = (timer.now(), 0.97 * (until - timer.now()) / windows as f64);
        for index in 0..windows {
            let window = index * stride..jobs.min((index + 2) * stride);
            if run.budget.exhausted() || !annealing.regroup(timer, |chain| chain.slide(window)) {
                return None;
            }
            annealing.cool(timer, heat, begin + length * (index + 1) as f64);
        }
        annealing.into_best()
    }
}

/// The same again, with its advances at the usual prices.
fn priced(run: &Run, listing: &Listing) -> Option<Listing> {
    let wishes: Vec<u32> = listing.slots.iter().map(|slot| slot.operation.machine).collect();
    Listing::place(&mut run.floor(), &listing.list, run.fixed, &wishes).ok()
}

/// The jobs by their turn at some later stage are often nearer to a plan than as they enter.
fn nearest_listing(run: &Run, timer: &mut Timer, plan: &Plan, mut best: Listing) -> Listing {
    let (plant, mut floor, mut list) = (run.plant, run.floor(), best.list.clone());
    let wishes: Vec<u32> = plan.operations.iter().map(|operation| operation.machine).collect();
    for stage in (1..plant.stages).filter(|_| plant.overtaking) {
        if !timer.before(0.2 * timer.end()) {
            break;
        }
        list[run.fixed..].sort_by_key(|&job| {
            let (job, route) = (job as usize, plant.route(job as usize));
            let visit = route.iter().rfind(|visit| visit.stage <= stage).unwrap_or(&route[0]);
            let operation = plan.operations[job * plant.stages + visit.stage];
            if visit.stage < stage { operation.finish } else { operation.start }
        });
        gather_pieces(plant, &mut list, run.fixed);
        let listing = Listing::place(&mut floor, &list, run.fixed, &wishes).ok();
        best = listing.filter(|listing| listing.cost < best.cost).unwrap_or(best);
        timer.charge(std::mem::take(&mut floor.steps));
    }
    best
}

fn shuffled(run: &Run, rng: &mut Rng) -> Option<Listing> {
    let mut list: Vec<Job> = run.turn.to_vec();
    rng.shuffle(&mut list[run.fixed..]);
    gather_pieces(run.plant, &mut list, run.fixed);
    Listing::place(&mut run.floor(), &list, run.fixed, &[]).ok()
}
