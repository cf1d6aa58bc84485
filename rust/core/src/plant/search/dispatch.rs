//! Lists by rules of thumb. They settle a large plant's rough turn, which small moves can't.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

use super::Run;
use super::energy::least_time;
use crate::Job;
use crate::plant::Timer;
use crate::plant::model::{FAR, Objective, Plant, Tick};
use crate::plant::placing::Listing;
use crate::runtime::rng::Rng;

/// Of the jobs that are urgent, the next has the most weight for its work.
#[derive(Clone, Copy)]
struct Rule {
    /// A job is urgent so many takts before its date.
    foresight: f64,
    /// The weight of a job of the family of one of the last few counts so many times.
    loyalty: f64,
    last_few: usize,
}

const MAX_BATCHES: u32 = 40;

type Ranking = BinaryHeap<(u64, Reverse<Job>)>;

struct Dispatcher<'a> {
    plant: &'a Plant,
    rule: Rule,
    foresight: Tick,
    densities: &'a [f64],
    is_listed: Vec<bool>,
    /// The last is the first to come.
    unreleased: Vec<Job>,
    released: BinaryHeap<Reverse<(Tick, Job)>>,
    urgent: Ranking,
    by_family: HashMap<u32, Ranking>,
    /// Those that are late anyway, where only their number counts.
    given_up: Ranking,
    /// About when a job would enter now, and when it would leave in measured time.
    entry: Tick,
    exit: f64,
}

impl Dispatcher<'_> {
    fn date(&self, job: Job) -> Tick {
        let facts = &self.plant.jobs[job as usize];
        let due = if self.plant.objective == Objective::Makespan { 0 } else { facts.charged_from };
        let needed_by = self.plant.needed_by(job as usize);
        if needed_by < FAR { due.min(self.plant.measured(needed_by)) } else { due }
    }

    fn admit(&mut self) {
        self.best_of(None);
        let release = |job: &Job| self.plant.jobs[*job as usize].release;
        if self.urgent.is_empty() && self.released.is_empty() {
            self.entry = self.entry.max(self.unreleased.last().map_or(0, release));
        }
        while let Some(job) = self.unreleased.pop_if(|job| release(job) <= self.entry) {
            self.released.push(Reverse((self.date(job), job)));
        }
        while let Some(&Reverse((date, job))) = self.released.peek()
            && (self.urgent.is_empty() || date <= self.exit as Tick + self.foresight)
        {
            self.released.pop();
            let entry = (self.densities[job as usize].to_bits(), Reverse(job));
            self.urgent.push(entry);
            self.by_family.entry(self.plant.jobs[job as usize].family.id).or_default().push(entry);
        }
    }

    /// The best of a family, or of all, that is not yet listed.
    fn best_of(&mut self, family: Option<u32>) -> Option<(f64, Job)> {
        let ranking = match family {
            Some(family) => self.by_family.get_mut(&family)?,
            None => &mut self.urgent,
        };
        while self.is_listed[ranking.peek()?.1.0 as usize] {
            ranking.pop();
        }
        ranking.peek().map(|&(density, job)| (f64::from_bits(density), job.0))
    }

    fn next(&mut self, listing: &Listing) -> Option<Job> {
        let plant = self.plant;
        if let Some(&last) = listing.list.last() {
            let passage = listing.passages[last as usize];
            self.entry = self.entry.max(passage.enters);
            self.exit += (plant.measured(passage.leaves) as f64 - self.exit) / 4.0;
        }
        loop {
            self.admit();
            let Some(mut best) = self.best_of(None) else {
                if self.released.is_empty() && self.unreleased.is_empty() {
                    return self.given_up.pop().map(|(_, job)| job.0);
                }
                continue;
            };
            for &job in listing.list.iter().rev().take(self.rule.last_few) {
                let kin = self.best_of(Some(plant.jobs[job as usize].family.id));
                let kin = kin.map(|(density, job)| (density * self.rule.loyalty, job));
                best = kin.filter(|kin| kin.0 > best.0).unwrap_or(best);
            }
            let (job, facts) = (best.1, &plant.jobs[best.1 as usize]);
            self.is_listed[job as usize] = true;
            let is_lost =
                (facts.charged_from as f64) < self.exit && plant.needed_by(job as usize) == FAR;
            if !(plant.objective == Objective::LateOrders && is_lost) {
                return Some(job);
            }
            self.given_up.push((self.densities[job as usize].to_bits(), Reverse(job)));
        }
    }
}

/// Gives the listing, if every job finds room, and the work done.
fn dispatch(run: &Run, rule: Rule, densities: &[f64]) -> (Option<Listing>, u64) {
    let (plant, mut floor) = (run.plant, run.floor());
    // The pieces of an order that stays together follow the first, so only that is dispatched.
    let (mut unreleased, mut queue) = (Vec::new(), run.turn[..run.fixed].to_vec());
    let mut followers: HashMap<Job, Vec<Job>> = HashMap::new();
    let is_same = |a: &Job, b: &Job| {
        plant.together && plant.jobs[*a as usize].order == plant.jobs[*b as usize].order
    };
    for pieces in run.turn[run.fixed..].chunk_by(is_same) {
        if run.turn[..run.fixed].last().is_some_and(|last| is_same(last, &pieces[0])) {
            queue.extend(pieces);
        } else {
            unreleased.push(pieces[0]);
            followers.extend((pieces.len() > 1).then(|| (pieces[0], pieces[1..].to_vec())));
        }
    }
    queue.reverse();
    unreleased.sort_by_key(|&job| Reverse(plant.jobs[job as usize].release));
    let mut dispatcher = Dispatcher {
        plant,
        rule,
        foresight: (rule.foresight * run.energy.takt / plant.lines as f64) as Tick,
        densities,
        is_listed: vec![false; plant.jobs.len()],
        unreleased,
        released: BinaryHeap::new(),
        urgent: Ranking::new(),
        by_family: HashMap::new(),
        given_up: Ranking::new(),
        entry: 0,
        exit: 0.0,
    };
    let next = |listing: &Listing| {
        if listing.list.len() % 256 == 255 && run.budget.exhausted() {
            return None;
        }
        queue.pop().or_else(|| {
            let job = dispatcher.next(listing)?;
            queue.extend(followers.remove(&job).into_iter().flatten().rev());
            Some(job)
        })
    };
    let listing = Listing::build(&mut floor, run.fixed, &[], next).ok();
    (listing, floor.steps + (300 + 40 * plant.stages as u64) * plant.jobs.len() as u64)
}

fn densities(run: &Run) -> Vec<f64> {
    let plant = run.plant;
    let density = |job: usize| {
        let work = |stage: usize| {
            let machine = plant.machines_at(0, stage).start;
            run.prices[machine]
                * least_time(plant, job, stage) as f64
                * run.loads.open_part(plant, machine)
        };
        let work: f64 = plant.route(job).iter().map(|visit| work(visit.stage)).sum();
        let weight = match plant.objective {
            _ if plant.needed_by(job) < FAR => 1e3 * run.energy.overrun,
            Objective::Makespan => return 1.0,
            _ => run.energy.rates(plant, job).0,
        };
        weight / (work + 0.2 * run.energy.takt)
    };
    (0..plant.jobs.len()).map(density).collect()
}

/// Tries rules, ever nearer to the best so far, and gives the best listing.
pub fn try_rules(run: &Run, timer: &mut Timer, deadline: f64, rng: &mut Rng) -> Option<Listing> {
    let (densities, mut best) = (densities(run), None::<Listing>);
    let mut rule = Rule { foresight: 16.0, loyalty: 2.0, last_few: run.plant.lines };
    for batch in 0..MAX_BATCHES {
        if !timer.before(deadline) {
            break;
        }
        let boldness = 0.3 + 1.2 * libm::pow(0.9, f64::from(batch));
        let mut scaled = |value: f64| value * libm::exp(boldness * rng.signed());
        let varied = |_| {
            let foresight = scaled(rule.foresight).min(run.plant.jobs.len() as f64);
            let loyalty = scaled(rule.loyalty).max(1.0);
            let last_few = (scaled(rule.last_few as f64).round() as usize).clamp(1, 16);
            (Rule { foresight, loyalty, last_few }, (None, 0))
        };
        let mut trials: Vec<_> = (0..run.side_by_side()).map(varied).collect();
        run.team.each(&mut trials, |(rule, outcome)| *outcome = dispatch(run, *rule, &densities));
        for (tried, (found, steps)) in trials {
            timer.charge(steps);
            let is_better =
                |found: &Listing| best.as_ref().is_none_or(|best| found.cost < best.cost);
            if let Some(found) = found.filter(is_better) {
                run.offer(timer, &found);
                (rule, best) = (tried, Some(found));
            }
        }
    }
    best
}
