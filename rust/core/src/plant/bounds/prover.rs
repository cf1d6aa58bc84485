//! Raises the bound of a search that is under way, by the methods that take time.

use super::clashes::Clashes;
use super::lone::{Free, Lone};
use super::prices::Prices;
use crate::Job;
use crate::plant::model::{Objective, Plant, Tick};
use crate::runtime::budget::Ranked;
use crate::runtime::team::Team;
use crate::runtime::timer::Timer;

/// The best plan so far. It only guides the methods, so no bound rests on it.
pub struct Guide<'a> {
    pub value: u64,
    pub sequence: &'a [Job],
}

/// What a method works with.
#[derive(Clone, Copy)]
pub struct Case<'a> {
    pub plant: &'a Plant,
    pub lone: &'a Lone,
    pub team: &'a Team,
    pub guide: &'a Guide<'a>,
    /// The most that has been proved, by any method.
    pub proved: u64,
    /// Whether the search could use the time, so that only a good rise is worth it.
    pub is_thrifty: bool,
}

impl Case<'_> {
    pub fn closing_rise(&self) -> f64 {
        closing_rise(self.proved, self.guide.value)
    }
}

pub trait Relaxation: Send {
    /// Does a little work and returns its steps, or `None` if more is not worth it.
    fn step(&mut self, case: Case) -> Option<u64>;
    /// No plan has a lower value.
    fn bound(&self) -> u64;
}

/// The least whole number that a sum of floats proves, whose terms are as large as `size` in all.
pub fn proved(sum: f64, size: f64) -> u64 {
    (sum - 1e-9 * size - 1e-6).ceil() as u64
}

/// A small share of this, added to the bound, takes that share off the gap as it is shown.
pub fn closing_rise(bound: u64, value: u64) -> f64 {
    value.saturating_sub(bound) as f64 * bound as f64 / value.max(1) as f64
}

pub struct Prover {
    lone: Lone,
    /// Each with the steps that it has had.
    methods: Vec<(Box<dyn Relaxation>, u64)>,
    bound: u64,
}

impl Prover {
    /// With the methods that are of use within so many steps, for plans that last about until `end`.
    pub fn new(plant: &Plant, free: Free, end: Tick, steps: f64, memory: usize) -> Self {
        let lone = Lone::new(plant, free);
        let mut methods: Vec<(Box<dyn Relaxation>, u64)> = Vec::new();
        if matches!(plant.objective, Objective::Tardiness | Objective::LateOrders)
            && let Some(clashes) = Clashes::new(plant, &lone, memory - memory / 4)
        {
            methods.push((Box::new(clashes), 0));
        }
        if let Some(prices) = Prices::new(plant, &lone, end, steps, memory / 4) {
            methods.push((Box::new(prices), 0));
        }
        Self { lone, methods, bound: 0 }
    }

    pub fn has_methods(&self) -> bool {
        !self.methods.is_empty()
    }

    pub fn bound(&self) -> u64 {
        self.bound
    }

    /// The methods take equal turns. `prove` gets each higher bound, and returns the highest that
    /// is known. Returns whether more time would help.
    pub fn work_until<S: Ranked>(
        &mut self,
        (plant, team, guide): (&Plant, &Team, &Guide),
        (deadline, is_thrifty): (f64, bool),
        timer: &mut Timer<S>,
        prove: impl Fn(u64) -> u64,
    ) -> bool {
        let mut proved = prove(self.bound);
        while proved < guide.value {
            let Some(at) = (0..self.methods.len()).min_by_key(|&at| self.methods[at].1) else {
                break;
            };
            if !timer.before(deadline) {
                return true;
            }
            let (method, spent) = &mut self.methods[at];
            let steps =
                method.step(Case { plant, lone: &self.lone, team, guide, proved, is_thrifty });
            if method.bound() > self.bound {
                self.bound = method.bound();
                proved = prove(self.bound);
                timer.stop_if_proved();
            }
            match steps {
                Some(steps) => {
                    *spent += steps;
                    timer.charge(steps);
                }
                None => drop(self.methods.remove(at)),
            }
        }
        self.methods.clear();
        false
    }
}
