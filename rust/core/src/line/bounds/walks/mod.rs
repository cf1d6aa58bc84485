//! A Lagrangian bound on the makespan, from walks that remember only their last jobs.
//!
//! Give each job a price. A *walk* has as many jobs as a sequence, but may repeat one that it has
//! forgotten. The least makespan of a walk, less the prices of its jobs and plus those of all jobs,
//! is a lower bound. Each round corrects the prices, and makes the fastest walks remember more.
//! Only the choice of prices and contexts uses floats, and any choice gives a valid bound.

mod ascent;
mod contexts;
mod correction;
mod critical;
mod flow;
mod heads;
mod layers;
mod segment;
mod tails;

use contexts::Contexts;
use correction::Correction;
use critical::{Explorer, Point};
use heads::{Heads, Stepper, end_of};
use layers::Layers;
use segment::Segment;
pub use tails::WalkTails;

use crate::line::run::Run;
use crate::line::{Instance, Time, Timer};

/// What a context takes besides its heads, most of it for a round's critical steps.
const CONTEXT_BYTES: usize = 400;
/// With fewer contexts for each kind, the bound is seldom above the simple ones.
const USEFUL_CONTEXTS: usize = 20;
/// The share by which a round adds to the contexts.
const GROWTH: f64 = 0.4;
/// The critical steps that a round looks for: in all, and in each layer.
const STEPS_PER_CONTEXT: f64 = 2.5;
const STEPS_PER_KIND: f64 = 0.4;
const LEAST_STEPS: usize = 20;
/// In reaches.
const MOST_TRUST: f64 = 1.3;

pub struct Walks {
    segment: Segment,
    contexts: Contexts,
    prices: Vec<i32>,
    /// Of the walks. A longer sequence is taken to repeat their last `period` jobs.
    length: usize,
    period: usize,
    /// For each layer from the last, where the last round's flow ran.
    seeds: Vec<Vec<Point>>,
    /// How much slack the next round explores, and how far it may move a price.
    reach: f64,
    trust: f64,
    /// What the last walk gave.
    last: i64,
    memory: usize,
    /// For each context, the seconds that the last walk took, and the last correction.
    seconds: [f64; 2],
}

impl Walks {
    /// `None` if they could show nothing on this line, or would not fit in `memory`. `guess` has
    /// a good price for each job.
    pub fn new(instance: &Instance, guess: Option<&[f64]>, memory: usize) -> Option<Self> {
        let segment = Segment::of(instance, memory / 4)?;
        let (jobs, mut prices) = (instance.jobs(), first_prices(&segment));
        for (&kind, price) in segment.kind_of.iter().zip(guess.unwrap_or_default()) {
            prices[usize::from(kind)] = (price * segment.scale()) as i32;
        }
        let spread = segment.spread;
        // The ends of a short walk bend the prices, which matters most where the bound is close.
        let period = (4096 / prices.len()).clamp(50, 200);
        let length = if jobs < 3 * period { jobs } else { 2 * period + jobs % period };
        let walks = Self {
            contexts: Contexts::of_single_jobs(&segment),
            length,
            period,
            seeds: vec![Vec::new(); length + 1],
            reach: spread,
            trust: if guess.is_some() { 0.02 } else { 0.5 } * spread,
            last: i64::MIN,
            memory: memory - segment.bytes(),
            seconds: [0.0; 2],
            segment,
            prices,
        };
        (walks.contexts.len() <= walks.capacity(Layers::least_count(length))).then_some(walks)
    }

    /// About the work until the bound is of use, in steps.
    pub fn useful_work(&self) -> f64 {
        let contexts = USEFUL_CONTEXTS * self.prices.len();
        25.0 * (self.length as u64 * Stepper::work(&self.segment, contexts)) as f64
    }

    /// The most contexts for which this many layers fit.
    fn capacity(&self, layers: usize) -> usize {
        self.memory / (CONTEXT_BYTES + (layers + 4) * heads::bytes(self.segment.machines))
    }

    /// Works until `deadline`, and shows `prove` each bound, which says whether to go on. With `for_tails`, the contexts stay so
    /// few that `tails` fit. Returns whether more time would help.
    pub fn raise(
        &mut self,
        run: Run,
        for_tails: bool,
        deadline: f64,
        timer: &mut Timer,
        mut prove: impl FnMut(&Timer, Time) -> bool,
    ) -> bool {
        let most = self.capacity(if for_tails {
            3 * self.length
        } else {
            Layers::least_count(self.length)
        });
        let (mut layers, mut stalls) = (Layers::default(), 0);
        while stalls < 3 {
            let (size, started) = (self.contexts.len() as f64, timer.now());
            let [walking, correcting] = self.seconds.map(|seconds| seconds * size);
            let Some(end) = timer
                .before(deadline - walking)
                .then(|| self.walk(run, &mut layers, timer))
                .flatten()
            else {
                return true;
            };
            let paid: i64 = self
                .segment
                .kind_of
                .iter()
                .map(|&kind| i64::from(self.prices[usize::from(kind)]))
                .sum();
            let go_on = prove(timer, self.segment.in_ticks(end + paid) + self.segment.margin());
            let has_risen = end + paid > std::mem::replace(&mut self.last, end + paid);
            self.trust *= if has_risen { 1.15 } else { 0.6 };

            let (walked, walking) = (timer.now(), (timer.now() - started).max(1e-9));
            self.seconds[0] = walking / size;
            // The last round is as large as there is time to walk it.
            let affordable = (deadline - walked - 1.1 * correcting) / (1.1 * walking) - 1.0;
            let growth = (affordable.min(GROWTH) * size) as usize;
            let growth = growth.min(most.saturating_sub(self.contexts.len()));
            if affordable < 0.0 || self.correct(run, &mut layers, growth, timer).is_none() {
                return true;
            }
            self.seconds[1] = (timer.now() - walked) / size;
            if !go_on {
                return true;
            }
            stalls += usize::from(self.contexts.len() as f64 <= 1.02 * size);
        }
        false
    }

    /// The earliest end of a walk of all the jobs, with its prices paid.
    fn walk(&self, run: Run, layers: &mut Layers, timer: &mut Timer) -> Option<i64> {
        let Self { segment, contexts, prices, .. } = self;
        let (length, period) = (self.length, self.period);
        let mut stepper = Stepper::new(run, segment, contexts, prices);
        let room = (self.memory / contexts.len()).saturating_sub(CONTEXT_BYTES)
            / heads::bytes(segment.machines);
        layers.walk(
            &mut stepper,
            Heads::at_start(contexts, segment.machines),
            length,
            room.saturating_sub(4),
        )?;
        let last = layers.after(length);
        let end = |context| end_of(segment, contexts.node(context).last, last.of(context));
        let mut end = i64::from((0..contexts.start()).filter_map(end).min()?.0) + last.offset;
        let repeats = (segment.kind_of.len() - length) / period;
        if repeats > 0 {
            // A step keeps the order of heads, so every later period adds at least as much.
            let last = last.clone();
            layers.recall(&mut stepper, length - period)?;
            end += last.least_rise(layers.after(length - period)) * repeats as i64;
        }
        timer.charge(stepper.work);
        Some(end)
    }

    /// Corrects the prices by the last walk, and adds up to `growth` contexts.
    fn correct(
        &mut self,
        run: Run,
        layers: &mut Layers,
        growth: usize,
        timer: &mut Timer,
    ) -> Option<()> {
        let Self { segment, contexts, prices, seeds, .. } = &*self;
        let (length, jobs) = (self.length, segment.kind_of.len());
        let mut stepper = Stepper::new(run, segment, contexts, prices);
        let steps = STEPS_PER_CONTEXT * contexts.len() as f64
            + STEPS_PER_KIND * (prices.len() * length) as f64;
        let wanted = steps as usize / length + LEAST_STEPS;
        let mut explorer = Explorer::new(segment, contexts, prices, run.team, wanted, self.reach);
        layers.recall(&mut stepper, length)?;
        explorer.end(layers.after(length), &seeds[0]);
        let mut reach = 0.0;
        for before in (0..length).rev() {
            // Recalling a layer leaves the one after it in place.
            layers.recall(&mut stepper, before).filter(|()| !run.budget.exhausted())?;
            explorer.go_back(
                layers.after(before),
                layers.after(before + 1),
                &seeds[length - before],
            );
            reach += explorer.reach / length as f64;
        }
        let trust = self.trust.min(MOST_TRUST * reach).max(1.0);
        let share = length as f64 / jobs as f64;
        let counts: Vec<_> = segment.counts.iter().map(|&count| f64::from(count) * share).collect();
        let correction =
            Correction::of(&explorer.layers, contexts, &counts, reach, trust, run.budget)?;
        timer.charge(stepper.work + explorer.work + correction.work + 100 * contexts.len() as u64);

        let Correction { rises, mut refinements, mut seeds, .. } = correction;
        refinements.truncate(growth);
        let (contexts, numbers) = contexts.refined(segment, &refinements);
        seeds
            .iter_mut()
            .flatten()
            .for_each(|point| point.context = numbers[point.context as usize]);
        self.prices.iter_mut().zip(rises).for_each(|(price, rise)| *price += rise.round() as i32);
        (self.contexts, self.seeds, self.reach, self.trust) = (contexts, seeds, reach, trust);
        Some(())
    }

    /// For a tree search on the mirror image of a plain line, unless they don't fit or the budget ends.
    pub fn tails(&self, run: Run, timer: &mut Timer) -> Option<WalkTails<'_>> {
        let fits = self.length == self.segment.kind_of.len()
            && self.contexts.len() <= self.capacity(3 * self.length);
        fits.then(|| WalkTails::new(run, &self.segment, &self.contexts, &self.prices, timer))?
    }
}

/// A job takes the line for about its mean time, and for more if its times are uneven.
fn first_prices(segment: &Segment) -> Vec<i32> {
    let times = |kind| segment.column(segment.times(), kind).map(f64::from);
    let mut loads = vec![0.0; segment.machines];
    for (kind, &count) in (0..).zip(&segment.counts) {
        let share = f64::from(count) / segment.kind_of.len() as f64;
        loads.iter_mut().zip(times(kind)).for_each(|(load, time)| *load += share * time);
    }
    let price = |kind| {
        let terms =
            times(kind).zip(&loads).map(|(time, load)| 0.9 * time + 0.4 * (time - load).abs());
        (terms.sum::<f64>() / segment.machines as f64) as i32
    };
    (0..segment.start()).map(price).collect()
}
