//! Beams from both ends in turn, one on each thread.
//!
//! A beam chooses well while many jobs are left, and badly at its end. So each beam keeps the first
//! jobs of one that ran the other way as its own last, and its poor part falls inside the
//! sequence, where it costs least.

use super::prices::Prices;
use crate::construct::beam::{Guide, beam};
use crate::line::Window;
use crate::line::{Instance, Job, Solution};
use crate::rng::Rng;
use crate::run::Run;
use crate::timer::Timer;

/// The most jobs that a beam takes over as its ending.
const MAX_ENDING: usize = 30;
/// The first machine's weight is above the mean by this times the root of the number of machines.
const SLOPE: f64 = 0.035;

/// What a round of beams is for.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// New sequences that correct the prices.
    Learn,
    Build,
}

/// One direction of construction. Its sequences are in the order of its own instance.
struct Side {
    instance: Instance,
    weights: Vec<f64>,
    prices: Prices,
    /// The last sequence built the other way, whose ending is therefore good.
    opposite: Vec<Job>,
}

struct Task {
    side: usize,
    window: Window,
    guide: Guide,
    built: Option<(Solution, u64)>,
}

pub struct Builder<'a> {
    run: Run<'a>,
    sides: [Side; 2],
    rng: Rng,
    beams: usize,
}

impl<'a> Builder<'a> {
    pub fn new(run: Run<'a>, rng: Rng) -> Self {
        let side = |instance: Instance| Side {
            weights: weights(&instance),
            prices: Prices::new(&instance),
            opposite: Vec::new(),
            instance,
        };
        Self {
            run,
            sides: [run.instance.clone(), run.instance.mirrored()].map(side),
            rng,
            beams: 0,
        }
    }

    pub fn round(&mut self, width: usize, purpose: Purpose, timer: &mut Timer) -> Vec<Solution> {
        let Run { budget, team, simd, .. } = self.run;
        let mut tasks: Vec<_> = (0..team.size()).map(|_| self.task(purpose)).collect();
        team.each(&mut tasks, |task| {
            task.built = Some(beam(&task.window.instance, &task.guide, width, simd, budget));
        });
        let (mut solutions, mut all_work) = (Vec::new(), 0);
        for Task { side, window, built, .. } in tasks {
            let Some((part, work)) = built else { continue };
            let mut solution = window.expand_solution(&part);
            if purpose == Purpose::Learn {
                self.sides[side].prices.learn(&solution.sequence[..part.sequence.len()]);
            }
            self.sides[1 - side].opposite = solution.sequence.iter().rev().copied().collect();
            if side == 1 {
                solution.sequence.reverse();
            }
            timer.offer(&solution);
            solutions.push(solution);
            all_work += work;
        }
        timer.charge(all_work);
        solutions
    }

    fn task(&mut self, purpose: Purpose) -> Task {
        let jobs = self.run.instance.jobs();
        let (index, side) = (self.beams % 2, &self.sides[self.beams % 2]);
        self.beams += 1;
        let window = if side.opposite.is_empty() {
            Window::new(&side.instance, side.instance.all_jobs(), 0..jobs)
        } else {
            let ending = MAX_ENDING.min(jobs / 5);
            Window::new(&side.instance, side.opposite.clone(), 0..jobs - ending)
        };
        let prices = side.prices.of(window.jobs(), purpose == Purpose::Learn, &mut self.rng);
        Task {
            side: index,
            window,
            guide: Guide { weights: side.weights.clone(), prices },
            built: None,
        }
    }
}

/// Time lost early in the line counts for more, as it has longer to hold up later jobs; and time
/// lost on a machine with much less work than the busiest hardly counts.
fn weights(instance: &Instance) -> Vec<f64> {
    let (loads, spread) = (instance.loads(), instance.spread().max(f64::MIN_POSITIVE));
    let (machines, heaviest) = (loads.len() as f64, loads.iter().copied().fold(0.0, f64::max));
    let slope = (SLOPE * machines.sqrt()).min(0.4);
    let weight = |(machine, load): (usize, &f64)| {
        let slack = (heaviest - load) / spread;
        (1.0 + slope * (1.0 - (2 * machine + 1) as f64 / machines))
            / (1.0 + 2.0 * (slack * slack) * (slack * slack))
    };
    loads.iter().enumerate().map(weight).collect()
}
