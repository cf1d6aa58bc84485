//! Raising the lower bound. Where several methods apply, each turn goes to the most hopeful.

use std::cmp::Reverse;

use super::walks_and_tree::WalksAndTree;
use crate::line::bounds::AsPlant;
use crate::line::bounds::walks::Walks;
use crate::line::run::Run;
use crate::line::{Objective, Timer, tree};
use crate::plant::bounds::prover::closing_rise;

const SHORTEST_TURN: f64 = 0.005;
/// A method is hoped to rise by this many times what it did when its time was last doubled.
const HOPE: u64 = 2;
/// A method is worth time that the search could use if it may close this share of the gap.
const USEFUL: f64 = 0.15;
/// Of the late end of a good sequence, the shares whose lateness walks may count.
const LATE_SHARES: [f64; 4] = [1.0, 0.75, 0.5, 0.25];

pub trait Method: Send {
    /// About the work until its bound is above the simple ones, in steps.
    fn useful_work(&self) -> f64;
    /// With less work than this, a bound that does not rise says nothing against it.
    fn trial_work(&self) -> f64 {
        0.0
    }
    /// Stops soon after `pause`, and before `deadline`. Returns whether more time would help.
    fn work(&mut self, run: Run, pause: f64, deadline: f64, timer: &mut Timer) -> bool;
    /// The most that it has proved.
    fn bound(&self) -> u64;
}

impl Method for Walks {
    fn useful_work(&self) -> f64 {
        self.useful_work()
    }

    /// Lateness may have far to climb before it is above 0.
    fn trial_work(&self) -> f64 {
        if self.bound() == 0 { 2.0 * self.useful_work() } else { 0.0 }
    }

    fn work(&mut self, run: Run, pause: f64, deadline: f64, timer: &mut Timer) -> bool {
        self.raise(run, None, deadline, timer, |timer, value| {
            // For a sum, they say nothing of the makespan.
            let objective = run.instance.objective();
            run.budget.prove(objective.bound(value, if objective.is_sum() { 0 } else { value }));
            timer.stop_if_proved();
            timer.now() < pause
        })
    }

    fn bound(&self) -> u64 {
        self.bound()
    }
}

impl Method for AsPlant {
    fn useful_work(&self) -> f64 {
        AsPlant::USEFUL_WORK
    }

    fn trial_work(&self) -> f64 {
        self.trial_work
    }

    fn work(&mut self, run: Run, pause: f64, deadline: f64, timer: &mut Timer) -> bool {
        self.work_until(run, pause.min(deadline), timer)
    }

    fn bound(&self) -> u64 {
        self.bound()
    }
}

struct Entrant<'a> {
    method: Box<dyn Method + 'a>,
    seconds: f64,
    /// What its bound may be after a few more turns.
    hope: u64,
}

pub struct Prover<'a> {
    run: Run<'a>,
    entrants: Vec<Entrant<'a>>,
}

impl<'a> Prover<'a> {
    /// With the methods that apply, and are of use within these seconds. `None` if there are none.
    pub fn new(
        run: Run<'a>,
        prices: Option<&[f64]>,
        memory: usize,
        seconds: f64,
        timer: &Timer,
    ) -> Option<Self> {
        let steps = seconds * run.team.size() as f64 / timer.seconds(1.0);
        let mut methods = methods(run, prices, steps, memory);
        methods.retain(|method| method.useful_work() < steps);
        let entrant = |method| Entrant { method, seconds: 0.0, hope: u64::MAX };
        let entrants: Vec<_> = methods.into_iter().map(entrant).collect();
        (!entrants.is_empty()).then_some(Self { run, entrants })
    }

    /// About the work until every method has shown what it can, in steps.
    pub fn useful_work(&self) -> f64 {
        self.entrants.iter().map(|entrant| entrant.method.useful_work()).sum()
    }

    /// Returns whether more time would help. A `thrifty` prover wants it to help much.
    pub fn work_until(&mut self, deadline: f64, thrifty: bool, timer: &mut Timer) -> bool {
        let (Run { budget, team, .. }, entrants) = (self.run, &mut self.entrants);
        while timer.before(deadline) {
            let (bound, is_alone) = (budget.bound().value, entrants.len() == 1);
            let rise =
                if thrifty { USEFUL * closing_rise(bound, budget.cost().value) } else { 0.0 };
            let wanted = bound + rise as u64;
            entrants.retain(|entrant| entrant.hope > wanted || is_alone && !thrifty);
            let rank = |one: &Entrant| (Reverse(one.hope), one.seconds.to_bits());
            let most_hopeful = (0..entrants.len()).min_by_key(|&index| rank(&entrants[index]));
            let Some(index) = most_hopeful else { return false };
            let Entrant { method, seconds, hope } = &mut entrants[index];
            let first = timer.seconds(method.useful_work()) / team.size() as f64 / 8.0;
            let (started, before) = (timer.now(), method.bound());
            let pause = started + seconds.max(first).max(SHORTEST_TURN);
            if !method.work(self.run, pause, deadline, timer) {
                entrants.remove(index);
                continue;
            }
            *seconds += timer.now() - started;
            if timer.now() < pause {
                // It had no time for a whole turn.
                break;
            }
            let rise = match *seconds < timer.seconds(method.trial_work()) / team.size() as f64 {
                true => u64::MAX,
                false => HOPE.saturating_mul(method.bound() - before),
            };
            *hope = method.bound().saturating_add(rise);
        }
        !entrants.is_empty()
    }
}

fn methods<'a>(
    run: Run<'a>,
    prices: Option<&[f64]>,
    steps: f64,
    memory: usize,
) -> Vec<Box<dyn Method + 'a>> {
    fn boxed<'a>(method: impl Method + 'a) -> Box<dyn Method + 'a> {
        Box::new(method)
    }
    let instance = run.instance;
    let shares = match instance.objective() {
        Objective::Makespan if instance.is_plain() && instance.jobs() <= tree::MAX_JOBS => {
            return WalksAndTree::new(instance, prices, memory).map(boxed).into_iter().collect();
        }
        Objective::Makespan => {
            return Walks::new(instance, prices, memory).map(boxed).into_iter().collect();
        }
        Objective::Flowtime => &LATE_SHARES[..1],
        Objective::Tardiness => &LATE_SHARES[..],
    };
    let good = run.budget.best().map_or_else(|| instance.all_jobs(), |best| best.sequence);
    let as_plant = AsPlant::new(run, steps, memory / 2);
    let memory = memory - as_plant.as_ref().map_or(0, |_| memory / 2);
    let walks = |&share: &f64| Walks::for_sum(instance, &good, share, memory / shares.len());
    as_plant.map(boxed).into_iter().chain(shares.iter().filter_map(walks).map(boxed)).collect()
}
