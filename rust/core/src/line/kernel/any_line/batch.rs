//! The batch of any line. It holds only job indexes, and gathers the rest as it goes.

use std::array::from_fn;
use std::marker::PhantomData;

use super::pricing::{Bias, LANES, Pricing, Scores, Tables};
use super::rounded::Rounded;
use super::rules::{ForRules, Rules, for_line};
use crate::line::kernel::batch::{Batch, MOST_RUINED, Preference, Ruin};
use crate::line::{Instance, Job};
use crate::runtime::rng::mix;
use crate::simd::{MAX_LANES, Row, Simd, Sixteen, SixteenKernel};

/// Gives the sums and the makespans.
type RebuildFn = fn(&mut AnyLineBatch, &Ruin, Bias) -> (Scores, Scores);

pub struct AnyLineBatch<'a> {
    instance: &'a Instance,
    line: &'a Rounded,
    simd: Simd,
    rebuild: RebuildFn,
    /// Lanes can't follow a set-up past a job that skips its resource, so the true line judges.
    has_skips: bool,
    tables: Tables,
    /// The jobs at each position.
    kept: Vec<Row>,
    trial: Vec<Row>,
    random: Row,
}

impl<'a> AnyLineBatch<'a> {
    /// `line` must be the instance, rounded.
    pub fn new(instance: &'a Instance, line: &'a Rounded, simd: Simd) -> Self {
        assert!(instance.jobs() <= usize::from(u16::MAX) && line.pairs.len() <= u32::MAX as usize);
        assert!(line.resources == instance.resources() && line.delays.len() == instance.jobs());
        Self {
            instance,
            line,
            simd,
            rebuild: match instance.objective().is_sum() {
                true => for_line::<Choice<true>>(instance),
                false => for_line::<Choice<false>>(instance),
            },
            has_skips: instance.has_skips(),
            tables: Tables::new(line),
            kept: vec![Row::default(); instance.jobs()],
            trial: Vec::new(),
            random: Row(from_fn(|lane| mix(lane as u64) as u16)),
        }
    }

    /// The work of putting one job back, in steps.
    pub fn insertion_work(instance: &Instance) -> u64 {
        let places = instance.places();
        let (resources, is_sum) = (instance.machines(), instance.objective().is_sum());
        let for_each_resource =
            3 + usize::from(is_sum) + 4 * usize::from(instance.has_changeovers());
        let is_uniform = instance.is_blocking() || instance.is_open();
        let mixed = if is_uniform { 0 } else { 3 * resources + (1 + usize::from(is_sum)) * places };
        let judged = if instance.has_skips() { 20 * resources } else { 0 };
        ((instance.jobs() + 2)
            * (for_each_resource * resources + mixed + judged + if is_sum { 30 } else { 15 }))
            as u64
    }

    fn true_cost(&self, lane: usize) -> (f64, f64) {
        let sequence: Vec<_> = self.trial.iter().map(|jobs| jobs.0[lane].into()).collect();
        let cost = self.instance.cost(&sequence);
        let charges = cost.value - self.instance.after().weight * cost.makespan;
        let sum = if self.instance.objective().is_sum() { charges } else { 0 };
        (sum as f64 * self.scale(), cost.makespan as f64 * self.line.scale)
    }
}

impl Batch for AnyLineBatch<'_> {
    const LANES: usize = LANES;

    fn scale(&self) -> f64 {
        self.line.scale * self.line.weight_scale
    }

    fn load(&mut self, lane: usize, sequence: &[Job]) {
        assert!(sequence.iter().all(|&job| (job as usize) < self.instance.jobs()));
        self.kept.iter_mut().zip(sequence).for_each(|(jobs, &job)| jobs.0[lane] = job as u16);
    }

    fn read(&self, lane: usize, sequence: &mut [Job]) {
        sequence.iter_mut().zip(&self.kept).for_each(|(job, jobs)| *job = jobs.0[lane].into());
    }

    fn rebuild(&mut self, ruin: &Ruin, preference: Preference) -> [f64; MAX_LANES] {
        assert!((1..=MOST_RUINED.min(self.kept.len())).contains(&ruin.count));
        let bias = Bias {
            push: (preference.idle_weight / self.instance.machines() as f64) as f32,
            noise: (preference.noise * self.line.scale / 65536.0) as f32,
        };
        let (sums, makespans) = (self.rebuild)(self, ruin, bias);
        let mut costs = [0.0; MAX_LANES];
        for (lane, cost) in costs[..LANES].iter_mut().enumerate() {
            let (sum, makespan) = match self.has_skips {
                true => self.true_cost(lane),
                false => (sums.0[lane].into(), makespans.0[lane].into()),
            };
            *cost = sum + f64::from(self.line.end_weight) * makespan;
        }
        costs
    }

    fn keep(&mut self, lanes: u32) {
        let mask: [u16; LANES] = from_fn(|lane| (lanes as u16 >> lane & 1).wrapping_neg());
        for (kept, trial) in self.kept.iter_mut().zip(&self.trial) {
            kept.0 = from_fn(|lane| trial.0[lane] & mask[lane] | kept.0[lane] & !mask[lane]);
        }
    }
}

struct Choice<const SUM: bool>;

impl<const SUM: bool> ForRules for Choice<SUM> {
    type Output = RebuildFn;

    fn with<R: Rules>() -> RebuildFn {
        |batch, ruin, bias| {
            batch.simd.run_sixteen(Rebuild::<R, SUM> { batch, ruin, bias, rules: PhantomData })
        }
    }
}

struct Rebuild<'a, 'b, R, const SUM: bool> {
    batch: &'a mut AnyLineBatch<'b>,
    ruin: &'a Ruin,
    bias: Bias,
    rules: PhantomData<R>,
}

impl<R: Rules, const SUM: bool> SixteenKernel for Rebuild<'_, '_, R, SUM> {
    type Output = (Scores, Scores);

    #[inline(always)]
    unsafe fn run<V: Sixteen>(self) -> Self::Output {
        let Self {
            batch: AnyLineBatch { line, tables, kept, trial, random, .. }, ruin, bias, ..
        } = self;
        // SAFETY: the caller has `V`; `new` chose the types and made the tables for this line, and
        // `load` has checked the jobs.
        let (pricing, zero) = unsafe { (Pricing::<V, R, SUM>::new(line, tables), V::splat(0)) };
        // SAFETY: the caller has `V`.
        let splat = |position: usize| unsafe { V::splat(position as u16) };

        trial.clone_from(kept);
        let mut removed = [Row::default(); MOST_RUINED];
        for (index, jobs) in removed[..ruin.count].iter_mut().enumerate() {
            let mut holes = Row::default();
            for (lane, &position) in ruin.positions[index][..LANES].iter().enumerate() {
                jobs.0[lane] = kept[usize::from(position)].0[lane];
                let gone = ruin.positions[..index].iter().filter(|others| others[lane] < position);
                holes.0[lane] = position - gone.count() as u16;
            }
            for position in 0..trial.len() - 1 {
                let stays = splat(position).below(zero.of(&holes));
                trial[position] =
                    V::select(stays, zero.of(&trial[position]), zero.of(&trial[position + 1]))
                        .row();
            }
            trial.pop();
        }

        let mut makespans = Scores::ZERO;
        for (index, jobs) in removed[..ruin.count].iter().enumerate() {
            let push = if index + 1 == ruin.count { 0.0 } else { bias.push };
            let places;
            (places, makespans) = pricing.best_places(trial, jobs, Bias { push, ..bias }, random);
            let (places, mut previous) = (zero.of(&places), zero);
            trial.push(Row::default());
            for (position, row) in trial.iter_mut().enumerate() {
                let (own, here) = (zero.of(row), splat(position));
                let other = V::select(places.below(here), previous, zero.of(jobs));
                (*row, previous) = (V::select(here.below(places), own, other).row(), own);
            }
        }
        if SUM { pricing.costs(trial) } else { (Scores::ZERO, makespans) }
    }
}
