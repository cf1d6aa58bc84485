//! A Lagrangian bound on the makespan or a sum, from walks that remember only their last jobs.
//!
//! Give each job a price. A *walk* has as many jobs as a sequence, but may repeat one that it has
//! forgotten. The least cost of a walk, less the prices of its jobs and plus those of all jobs,
//! is a lower bound. Each round corrects the prices, and makes the fastest walks remember more.
//! Only the choice of prices and contexts uses floats, and any choice gives a valid bound.

mod ascent;
mod contexts;
mod correction;
mod critical;
mod flow;
mod guide;
mod heads;
mod layers;
mod rates;
mod segment;
mod tails;

use contexts::Contexts;
use correction::Correction;
use critical::{Explorer, Point};
pub use guide::{Guide, Part, Split};
use heads::{Heads, Stepper, end_of};
use layers::Layers;
use rates::Rates;
use segment::Segment;
pub use tails::WalkTails;

use crate::line::run::Run;
use crate::line::{Instance, Job, Timer};

/// What a context takes besides its heads, most of it for a round's critical steps.
const CONTEXT_BYTES: usize = 400;
/// With fewer contexts for each kind, the bound is seldom above the simple ones. Those on a sum are
/// far weaker.
const USEFUL_CONTEXTS: usize = 20;
const USEFUL_FOR_SUM: usize = 4;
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
    prices: Vec<i64>,
    /// For each kind, about the rate at its place in a good sequence.
    rates: Vec<f64>,
    /// Of the walks, in layers. A longer sequence is taken to repeat their last `period` jobs.
    length: usize,
    period: usize,
    /// For each layer from the last, where the last round's flow ran.
    seeds: Vec<Vec<Point>>,
    /// How much slack the next round explores, and how far it may move a price.
    reach: f64,
    trust: f64,
    /// What the last walk gave, and the highest bound of any.
    last: i64,
    bound: u64,
    /// The rounds that have added hardly any contexts, though there was time.
    stalls: usize,
    memory: usize,
    /// For each context, the seconds that the last walk took, and the last correction.
    seconds: [f64; 2],
}

impl Walks {
    /// For the makespan. `None` if they could show nothing on this line, or would not fit in
    /// `memory`. `guess` has a good price for each job.
    pub fn new(instance: &Instance, guess: Option<&[f64]>, memory: usize) -> Option<Self> {
        let segment = Segment::of(instance, Rates::for_makespan(instance), memory / 4)?;
        let (jobs, mut prices) = (instance.jobs(), paces(&segment));
        for (&kind, price) in segment.kind_of.iter().zip(guess.unwrap_or_default()) {
            prices[usize::from(kind)] = (price * segment.scale()) as i64;
        }
        // The ends of a short walk bend the prices, which matters most where the bound is close.
        let period = (4096 / prices.len()).clamp(50, 200);
        let length = if jobs < 3 * period { jobs } else { 2 * period + jobs % period };
        let (rates, trust) = (vec![1.0; prices.len()], if guess.is_some() { 0.02 } else { 0.5 });
        Self::priced(segment, prices, rates, [length, period], trust, memory)
    }

    /// As `new`, for the sum that is the objective, counted over this share of the late end of a
    /// `good` sequence. A job's first price is its lateness there, and its delay to those after it.
    pub fn for_sum(instance: &Instance, good: &[Job], share: f64, memory: usize) -> Option<Self> {
        let segment = Segment::of(instance, Rates::for_sum(instance, good, share)?, memory / 4)?;
        let (paces, mut done) = (paces(&segment), 0);
        let (mut prices, mut rates) = (vec![0; paces.len()], vec![0.0; paces.len()]);
        // Even the last jobs may belong a few places sooner.
        let least_rate = 0.1 * segment.rates.at(0) as f64;
        for (&job, end) in good.iter().zip(rates::ends(instance, good)) {
            let kind = usize::from(segment.kind_of[job as usize]);
            let Some(&count) = segment.counts.get(kind) else { continue };
            let toll = segment.rates.toll(done, segment.units[kind]);
            let lateness = (end as f64 - rates::due(instance, job) as f64) * segment.scale();
            prices[kind] +=
                (paces[kind] * toll.after + lateness as i64 * toll.units) / i64::from(count);
            rates[kind] += (toll.before as f64 + least_rate) / f64::from(count);
            done += segment.units[kind];
        }
        Self::priced(segment, prices, rates, [done, done], 0.5, memory)
    }

    fn priced(
        segment: Segment,
        prices: Vec<i64>,
        rates: Vec<f64>,
        [length, period]: [usize; 2],
        trust: f64,
        memory: usize,
    ) -> Option<Self> {
        let walks = Self {
            contexts: Contexts::of_single_jobs(&segment),
            length,
            period,
            seeds: vec![Vec::new(); length + 1],
            reach: segment.spread,
            trust: trust * segment.spread,
            last: i64::MIN,
            bound: 0,
            stalls: 0,
            memory: memory - segment.bytes(),
            seconds: [0.0; 2],
            segment,
            prices,
            rates,
        };
        (walks.contexts.len() <= walks.capacity(walks.least_layers())).then_some(walks)
    }

    /// That must be in memory. Only a layer that comes from a single one can be worked out again.
    fn least_layers(&self) -> usize {
        match self.segment.most_units() {
            1 => Layers::least_count(self.length),
            units => self.length + units,
        }
    }

    pub fn bound(&self) -> u64 {
        self.bound
    }

    /// About the work until the bound is of use, in steps.
    pub fn useful_work(&self) -> f64 {
        let for_each = if self.segment.rates.is_sum() { USEFUL_FOR_SUM } else { USEFUL_CONTEXTS };
        let contexts = for_each * self.prices.len();
        25.0 * (self.length as u64 * Stepper::work(&self.segment, contexts)) as f64
    }

    /// The most contexts for which this many layers fit.
    fn capacity(&self, layers: usize) -> usize {
        self.memory / (CONTEXT_BYTES + (layers + 4) * heads::bytes(self.segment.machines))
    }

    /// Works until `deadline`, and shows `prove` each bound, which says whether to go on. The
    /// contexts stay so few that `tails` fit in `for_tails` bytes. Returns whether more time would help.
    pub fn raise(
        &mut self,
        run: Run,
        for_tails: Option<usize>,
        deadline: f64,
        timer: &mut Timer,
        mut prove: impl FnMut(&Timer, u64) -> bool,
    ) -> bool {
        let most = self.capacity(self.least_layers());
        let mut layers = Layers::default();
        while self.stalls < 3 {
            let (size, started) = (self.contexts.len() as f64, timer.now());
            let [walking, correcting] = self.seconds.map(|seconds| seconds * size);
            let Some(end) = timer
                .before(deadline - walking)
                .then(|| self.walk(run, &mut layers, timer))
                .flatten()
            else {
                return true;
            };
            let kinds = self.prices.iter().zip(&self.segment.counts);
            let paid: i64 = kinds.map(|(price, &count)| price * i64::from(count)).sum();
            let value = self.segment.value(end + paid);
            self.bound = self.bound.max(value);
            let go_on = prove(timer, value);
            let has_risen = end + paid > std::mem::replace(&mut self.last, end + paid);
            self.trust *= if has_risen { 1.15 } else { 0.6 };

            let (walked, walking) = (timer.now(), (timer.now() - started).max(1e-9));
            self.seconds[0] = walking / size;
            // The last round is as large as there is time to walk it.
            let affordable = (deadline - walked - 1.1 * correcting) / (1.1 * walking) - 1.0;
            let growth = (affordable.min(GROWTH) * size) as usize;
            let room = for_tails.map(|memory| WalkTails::room(self, memory).unwrap_or(0));
            let growth =
                growth.min(most.saturating_sub(self.contexts.len())).min(room.unwrap_or(most));
            if affordable < 0.0 || self.correct(run, &mut layers, growth, timer).is_none() {
                return true;
            }
            self.seconds[1] = (timer.now() - walked) / size;
            self.stalls +=
                usize::from(affordable > GROWTH && self.contexts.len() as f64 <= 1.02 * size);
            if !go_on {
                return true;
            }
        }
        // There may be more room another time.
        self.stalls = 0;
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
            if segment.most_units() == 1 { room.saturating_sub(4) } else { usize::MAX },
        )?;
        let last = layers.after(length);
        let end = |context| end_of(segment, contexts.node(context).last, last.of(context));
        let mut end = i64::from((0..contexts.start()).filter_map(end).min()?.0) + last.offset;
        let repeats = (segment.rates.layers - length) / period;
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
        let length = self.length;
        let mut stepper = Stepper::new(run, segment, contexts, prices);
        let steps = STEPS_PER_CONTEXT * contexts.len() as f64
            + STEPS_PER_KIND * (prices.len() * length) as f64;
        let wanted = steps as usize / length + LEAST_STEPS;
        let mut explorer = Explorer::new(segment, contexts, prices, run.team, wanted, self.reach);
        layers.recall(&mut stepper, length)?;
        explorer.end(layers.after(length), &seeds[0]);
        let mut reach = 0.0;
        for before in (0..length).rev() {
            layers.recall(&mut stepper, before).filter(|()| !run.budget.exhausted())?;
            explorer.go_back(layers.after(before), &seeds[length - before]);
            reach += explorer.reach / length as f64;
        }
        let trust = self.trust.min(MOST_TRUST * reach).max(1.0);
        let (critical, rates) = (&explorer.critical, &self.rates);
        let correction =
            Correction::of(segment, critical, contexts, rates, [reach, trust], run.budget)?;
        timer.charge(stepper.work + explorer.work + correction.work + 100 * contexts.len() as u64);

        let Correction { rises, mut refinements, mut seeds, .. } = correction;
        refinements.truncate(growth);
        let (contexts, numbers) = contexts.refined(segment, &refinements);
        seeds
            .iter_mut()
            .flatten()
            .for_each(|point| point.context = numbers[point.context as usize]);
        self.prices.iter_mut().zip(rises).for_each(|(price, rise)| *price += rise.round() as i64);
        (self.contexts, self.seeds, self.reach, self.trust) = (contexts, seeds, reach, trust);
        Some(())
    }

    /// For a tree search on the mirror image of a plain line, unless they don't fit in `memory` or
    /// the budget ends.
    pub fn tails(&self, run: Run, memory: usize, timer: &mut Timer) -> Option<WalkTails> {
        let fits =
            self.length == self.segment.kind_of.len() && WalkTails::room(self, memory).is_some();
        fits.then(|| WalkTails::new(run, self, timer))?
    }
}

/// A job takes the line for about its mean time, and for more if its times are uneven.
fn paces(segment: &Segment) -> Vec<i64> {
    let times = |kind| segment.column(segment.times(), kind).map(f64::from);
    let jobs = f64::from(segment.counts.iter().sum::<u32>());
    let mut loads = vec![0.0; segment.machines];
    for (kind, &count) in (0..).zip(&segment.counts) {
        let share = f64::from(count) / jobs;
        loads.iter_mut().zip(times(kind)).for_each(|(load, time)| *load += share * time);
    }
    let price = |kind| {
        let terms =
            times(kind).zip(&loads).map(|(time, load)| 0.9 * time + 0.4 * (time - load).abs());
        (terms.sum::<f64>() / segment.machines as f64) as i64
    };
    (0..segment.start()).map(price).collect()
}
