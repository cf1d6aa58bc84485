//! Raising the lower bound. Where several methods apply, each turn goes to the most hopeful.

use super::walks_and_tree::WalksAndTree;
use crate::line::bounds::AsPlant;
use crate::line::bounds::walks::Walks;
use crate::line::run::Run;
use crate::line::{Objective, Timer, tree};

const SHORTEST_TURN: f64 = 0.005;
/// A method is hoped to rise by this many times what it did when its time was last doubled.
const HOPE: u64 = 2;
/// A method is worth time that the search could use if it may close this share of the gap.
const USEFUL: f64 = 0.15;
/// Of the late end of a good sequence, the shares whose lateness walks may count.
const LATE_SHARES: [f64; 3] = [1.0, 0.85, 0.7];
/// In steps. It is enough for most weeks with a few late orders, and many need far less.
const AS_PLANT_WORK: f64 = 1e8;

pub trait Method: Send {
    /// About the work until its bound is above the simple ones, in steps.
    fn useful_work(&self) -> f64;
    /// Stops soon after `pause`, and before `deadline`. Returns whether more time would help.
    fn work(&mut self, run: Run, pause: f64, deadline: f64, timer: &mut Timer) -> bool;
    /// The most that it has proved.
    fn bound(&self) -> u64;
}

impl Method for Walks {
    fn useful_work(&self) -> f64 {
        self.useful_work()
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
        AS_PLANT_WORK / 20.0
    }

    fn work(&mut self, run: Run, pause: f64, deadline: f64, timer: &mut Timer) -> bool {
        // It rises by leaps, so a short turn would tell nothing of it.
        let least = timer.now() + timer.seconds(AS_PLANT_WORK);
        self.work_until(run, pause.max(least).min(deadline), timer)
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
            let gap = budget.cost().value.saturating_sub(bound);
            let wanted = bound + if thrifty { (USEFUL * gap as f64) as u64 } else { 0 };
            entrants.retain(|entrant| entrant.hope > wanted || is_alone && !thrifty);
            let most_hopeful = (0..entrants.len()).rev().max_by_key(|&index| entrants[index].hope);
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
            *hope = method.bound().saturating_add(HOPE.saturating_mul(method.bound() - before));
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
    let as_plant = AsPlant::new(run, steps, memory / 4);
    let memory = memory - as_plant.as_ref().map_or(0, |_| memory / 4);
    let walks = |&share: &f64| Walks::for_sum(instance, &good, share, memory / shares.len());
    as_plant.map(boxed).into_iter().chain(shares.iter().filter_map(walks).map(boxed)).collect()
}
