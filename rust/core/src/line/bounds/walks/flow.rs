//! The critical walks, each with a chance that falls exponentially with its length.
//!
//! That smooths the bound as a function of the prices. Its slope in a price is the number of such
//! jobs less the number that a walk is expected to have.

use super::contexts::Contexts;
use super::critical::{Critical, END, Step};
use super::segment::{Kind, Segment};

pub struct Flow<'a> {
    segment: &'a Segment,
    critical: &'a Critical,
    /// The last job of each point, and the weight of each step.
    kinds: Vec<Kind>,
    weights: Vec<f32>,
    /// For each point, the weight of the walks from the start to it. That is first on the scale
    /// of the layer that they come from, and then on its own, with its price paid.
    arrivals: Vec<f64>,
    shares: Vec<f64>,
    chances: Vec<f64>,
    temperature: f64,
    pub work: u64,
}

impl<'a> Flow<'a> {
    pub fn new(segment: &'a Segment, critical: &'a Critical, contexts: &Contexts) -> Self {
        let kinds = critical.points.iter().map(|point| contexts.node(point.context).last).collect();
        let [arrivals, shares, chances] = [(); 3].map(|()| vec![0.0; critical.points.len()]);
        let (weights, temperature) = (Vec::new(), 1.0);
        Self { segment, critical, kinds, weights, arrivals, shares, chances, temperature, work: 0 }
    }

    pub fn set_temperature(&mut self, temperature: f64) {
        // No weight is zero, so that some walk always gets through.
        let weight = |step: &Step| {
            let exponent = (f32::from(step.slack) / temperature as f32).min(70.0);
            libm::expf(-exponent) * f32::from(step.share) / f32::from(u16::MAX)
        };
        self.weights = self.critical.steps.iter().map(weight).collect();
        self.temperature = temperature;
    }

    /// With the prices raised by `rises`: the smoothed least slack of a walk less those rises, and
    /// the expected number of each kind. `visit` is shown each layer, step and chance.
    pub fn spread(
        &mut self,
        rises: &[f64],
        mut visit: impl FnMut(usize, &Step, f64),
    ) -> Option<(f64, Vec<f64>)> {
        let value = Some(self.weigh(rises)).filter(|value| value.is_finite())?;
        let Self { critical, kinds, weights, arrivals, shares, chances, .. } = self;
        let mut counts = vec![0.0; rises.len() + 1];
        chances.fill(0.0);
        chances[END] = 1.0 / arrivals[END];
        for (index, layer) in critical.layers.iter().enumerate() {
            let steps = layer.steps.clone();
            for (step, &weight) in critical.steps[steps.clone()].iter().zip(&weights[steps]) {
                let (from, to) = (step.from as usize, step.to as usize);
                let chance = chances[to] * shares[from] * f64::from(weight);
                chances[from] += chance;
                visit(index, step, chance);
            }
            for point in layer.points.clone() {
                let chance = chances[point];
                counts[usize::from(kinds[point])] += chance;
                chances[point] = if chance > 1e-30 { chance / arrivals[point] } else { 0.0 };
            }
        }
        let for_points = if self.segment.rates.is_sum() { 20 } else { 8 };
        self.work += (4 * weights.len() + for_points * kinds.len()) as u64;
        self.work += 100 * critical.layers.len() as u64;
        counts.pop();
        Some((value, counts))
    }

    /// Goes forwards. Returns the smoothed least slack.
    fn weigh(&mut self, rises: &[f64]) -> f64 {
        let Self { segment, critical, ref kinds, ref weights, temperature, .. } = *self;
        let Self { arrivals, shares, .. } = self;
        let rises: Vec<_> = rises.iter().map(|rise| rise / temperature).collect();
        let gains: Vec<_> = rises.iter().map(|rise| libm::exp(rise.clamp(-100.0, 100.0))).collect();
        // The logarithm of what each layer's shares are short of.
        let mut scales = Vec::<f64>::new();
        arrivals.fill(0.0);
        for (done, layer) in critical.layers.iter().rev().enumerate() {
            let points = layer.points.clone();
            let own = &mut shares[points.clone()];
            let arrived = arrivals[points.clone()].iter().zip(&kinds[points]);
            let arrived = own.iter_mut().zip(arrived.map(|(&sum, &kind)| (sum, usize::from(kind))));
            let scale = if done == 0 {
                arrived.for_each(|(share, (_, kind))| *share = f64::from(kind == rises.len()));
                0.0
            } else if segment.rates.is_sum() {
                let rate = |done| segment.rates.at(done) as f64;
                let (per_rate, mut top) = (1.0 / rate(done), f64::MIN);
                for (share, (sum, kind)) in arrived {
                    *share = f64::NEG_INFINITY;
                    if sum > 0.0 {
                        let from = done - segment.units[kind];
                        let cost = (libm::log(sum) + scales[from]) * rate(from);
                        *share = (cost + rises[kind]) * per_rate;
                        top = top.max(*share);
                    }
                }
                let scaled = |log: f64| if log > -400.0 { libm::exp(log) } else { 0.0 };
                own.iter_mut().for_each(|share| *share = scaled(*share - top));
                top
            } else {
                // With one rate throughout, the same needs no logarithm for each point.
                let gain = |kind: usize| gains.get(kind).unwrap_or(&0.0);
                arrived.for_each(|(share, (sum, kind))| *share = sum * gain(kind));
                let total: f64 = own.iter().sum();
                let per_total = 1.0 / total;
                let scaled = |share: f64| if share < 1e-200 { 0.0 } else { share };
                own.iter_mut().for_each(|share| *share = scaled(*share * per_total));
                scales[done - 1] + libm::log(total)
            };
            scales.push(scale);
            let steps = layer.steps.clone();
            for (step, &weight) in critical.steps[steps.clone()].iter().zip(&weights[steps]) {
                arrivals[step.to as usize] += shares[step.from as usize] * f64::from(weight);
            }
        }
        -temperature * (scales[scales.len() - 1] + libm::log(arrivals[END]))
    }
}
