//! Beams from both ends in turn, one on each thread.
//!
//! A beam chooses well while many jobs are left, and badly at its end. So each beam keeps the first
//! jobs of one that ran the other way as its own last, and its poor part falls inside the
//! sequence, where it costs least. Sums and releases have no mirror image, and go forwards only;
//! and a beam from both ends needs none.

use super::prices::Prices;
use super::weightings::Weightings;
use crate::line::construct::beam::{ChargeEstimate, Forecast, Guide, beam, two_ended};
use crate::line::run::Run;
use crate::line::{Instance, Job, Solution, Timer, Window, Workload};
use crate::runtime::rng::Rng;

/// The most jobs that a beam takes over as its ending.
const MAX_ENDING: usize = 30;
/// A job that ends within this many paces of its due date counts as partly late.
const LATE_MARGIN: f64 = 3.0;
/// The usual margin of a beam from both ends, in spreads.
const IDLE_MARGIN: f64 = 0.15;

/// What a round of beams is for.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// New sequences that correct the prices.
    Learn,
    Build,
}

/// One direction of construction. Its sequences are those of its own instance.
struct Side {
    instance: Instance,
    weightings: Weightings,
    prices: Prices,
    /// For a sum.
    forecast: Option<Forecast>,
    /// The last sequence built the other way, whose ending is therefore good.
    opposite: Vec<Job>,
}

impl Side {
    fn new(instance: Instance, good: &[Job]) -> Self {
        let workload = Workload::of(&instance, good);
        let is_sum = instance.objective().is_sum();
        Self {
            prices: Prices::new(&instance, &workload),
            forecast: is_sum.then(|| Forecast::of(&instance, good, LATE_MARGIN * workload.pace)),
            opposite: Vec::new(),
            weightings: Weightings::only(workload),
            instance,
        }
    }

    /// Moves the forecast towards a sequence of all the jobs.
    fn expect(&mut self, sequence: &[Job]) {
        if let Some(forecast) = &mut self.forecast {
            let margin = LATE_MARGIN * self.weightings.best().pace;
            forecast.approach(&Forecast::of(&self.instance, sequence, margin));
        }
    }
}

struct Task {
    side: usize,
    /// Which weighting is on trial.
    trial: Option<usize>,
    window: Window,
    guide: Guide,
    built: Option<(Solution, u64)>,
}

pub struct Builder<'a> {
    run: Run<'a>,
    sides: Vec<Side>,
    rng: Rng,
    beams: usize,
}

impl<'a> Builder<'a> {
    /// Measures the line by a good sequence.
    pub fn new(run: Run<'a>, good: &[Job], rng: Rng) -> Self {
        let instance = run.instance;
        let mut sides = vec![Side::new(instance.clone(), good)];
        if !(instance.objective().is_sum() || instance.has_releases() || two_ended::suits(instance))
        {
            let reversed: Vec<_> = good.iter().rev().copied().collect();
            sides.push(Side::new(instance.mirrored(), &reversed));
        }
        Self { run, sides, rng, beams: 0 }
    }

    /// Measures the line again, by a better sequence than before.
    pub fn adapt(&mut self, good: &[Job], timer: &mut Timer) {
        let instance = self.run.instance;
        if instance.is_plain() || two_ended::suits(instance) {
            return;
        }
        let mut good = good.to_vec();
        for side in &mut self.sides {
            side.weightings = Weightings::probed(&side.instance, &good, timer);
            side.expect(&good);
            good.reverse();
        }
    }

    pub fn round(&mut self, width: usize, purpose: Purpose, timer: &mut Timer) -> Vec<Solution> {
        let Run { budget, team, simd, .. } = self.run;
        let mut tasks: Vec<_> = (0..team.size()).map(|_| self.task(purpose)).collect();
        team.each(&mut tasks, |task| {
            task.built = Some(beam(&task.window.instance, &task.guide, width, simd, budget));
        });
        let (mut solutions, mut all_work) = (Vec::new(), 0);
        for Task { side, trial, window, guide, built } in tasks {
            let Some((part, work)) = built else { continue };
            let mut sequence = window.expand(&part.sequence);
            if purpose == Purpose::Learn {
                let targets = guide.estimate.as_ref().map(|estimate| &estimate.targets[..]);
                self.sides[side].prices.learn(&sequence[..part.sequence.len()], targets);
            }
            self.sides[side].expect(&sequence);
            if let Some(other) = self.sides.get_mut(1 - side) {
                other.opposite = sequence.iter().rev().copied().collect();
            }
            if side == 1 {
                sequence.reverse();
            }
            let solution = Solution::new(self.run.instance, sequence);
            if let Some(trial) = trial {
                self.sides[side].weightings.record(trial, solution.cost);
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
        let index = self.beams % self.sides.len();
        let side = &mut self.sides[index];
        let (trial, workload) = side.weightings.next(purpose == Purpose::Learn);
        self.beams += 1;
        let window = if side.opposite.is_empty() {
            Window::new(&side.instance, side.instance.all_jobs(), 0..jobs)
        } else {
            let ending = MAX_ENDING.min(jobs / 5);
            Window::new(&side.instance, side.opposite.clone(), 0..jobs - ending)
        };
        let prices = side.prices.of(window.jobs(), purpose == Purpose::Learn, &mut self.rng);
        let estimate = side.forecast.as_ref().map(|forecast| {
            let mean = prices.iter().sum::<f64>() / jobs as f64;
            let delays = workload.delays().zip(&prices).map(|(delay, price)| delay + price - mean);
            ChargeEstimate::new(&window.instance, forecast, &delays.collect::<Vec<_>>())
        });
        // No one margin suits all lines, and different ones give different sequences.
        let margin = match two_ended::suits(&side.instance) {
            true => IDLE_MARGIN * workload.spread * libm::exp(1.5 * self.rng.signed()),
            false => 0.0,
        };
        Task {
            side: index,
            trial,
            window,
            guide: Guide {
                weights: workload.weights.clone(),
                prices,
                estimate,
                goal: self.run.budget.cost().makespan.saturating_sub(1),
                margin,
            },
            built: None,
        }
    }
}
