//! The critical walks, each with a chance that falls exponentially with its length.
//!
//! That smooths the bound as a function of the prices. Its slope in a price is the number of such
//! jobs less the number that a walk is expected to have.

use super::contexts::Contexts;
use super::critical::{Layer, Step};
use super::segment::Kind;

pub struct Flow<'a> {
    /// The last first, down to that of the start.
    layers: &'a [Layer],
    /// For each layer: the last job of each point, and the weight of each step.
    kinds: Vec<Vec<Kind>>,
    weights: Vec<Vec<f32>>,
    /// For each point, the weight of the walks from the start to it; and after `spread`, its chance.
    shares: Vec<Vec<f64>>,
    temperature: f64,
    pub work: u64,
}

impl<'a> Flow<'a> {
    pub fn new(layers: &'a [Layer], contexts: &Contexts) -> Self {
        let kinds = |layer: &Layer| {
            layer.points.iter().map(|point| contexts.node(point.context).last).collect()
        };
        let shares = layers.iter().map(|layer| vec![0.0; layer.points.len()]).collect();
        Self {
            layers,
            kinds: layers.iter().map(kinds).collect(),
            weights: Vec::new(),
            shares,
            temperature: 1.0,
            work: 0,
        }
    }

    pub fn set_temperature(&mut self, temperature: f64) {
        // No weight is zero, so that some walk always gets through.
        let weight =
            |step: &Step| libm::expf(-(f32::from(step.slack) / temperature as f32).min(80.0));
        let weights = |layer: &Layer| layer.steps.iter().map(weight).collect();
        (self.weights, self.temperature) = (self.layers.iter().map(weights).collect(), temperature);
    }

    /// With the prices raised by `rises`: the smoothed least slack of a walk less those rises, and
    /// the expected number of each kind. `visit` is shown each layer, step and chance.
    pub fn spread(
        &mut self,
        rises: &[f64],
        mut visit: impl FnMut(usize, &Step, f64),
    ) -> Option<(f64, Vec<f64>)> {
        let Self { layers, kinds, weights, shares, temperature, .. } = self;
        let gain = |rise: &f64| libm::exp((rise / *temperature).clamp(-100.0, 100.0));
        let gains: Vec<_> = rises.iter().map(gain).chain([0.0]).collect();
        let first = layers.len() - 1;
        for (share, &kind) in shares[first].iter_mut().zip(&kinds[first]) {
            *share = f64::from(usize::from(kind) == rises.len());
        }
        // What arrives at each point, before its price is paid and the layer is scaled to 1.
        let (mut arrivals, mut log_weight) = (vec![Vec::new(); layers.len()], 0.0);
        for index in (0..layers.len()).rev() {
            let arriving = &mut arrivals[index];
            arriving.resize(index.checked_sub(1).map_or(1, |next| shares[next].len()), 0.0);
            let from = &shares[index];
            for (step, &weight) in layers[index].steps.iter().zip(&weights[index]) {
                arriving[step.to as usize] += from[step.from as usize] * f64::from(weight);
            }
            let Some(next) = index.checked_sub(1) else { break };
            let mut total = 0.0;
            for ((share, arriving), &kind) in
                shares[next].iter_mut().zip(&*arriving).zip(&kinds[next])
            {
                *share = arriving * gains[usize::from(kind)];
                total += *share;
            }
            let scale = 1.0 / total;
            shares[next].iter_mut().for_each(|share| {
                *share = if *share * scale < 1e-200 { 0.0 } else { *share * scale }
            });
            log_weight += libm::log(total);
        }
        let value = -*temperature * (log_weight + libm::log(arrivals[0][0]));
        value.is_finite().then_some(())?;

        let (mut counts, mut chances) = (vec![0.0; gains.len()], vec![1.0]);
        for (index, layer) in layers.iter().enumerate() {
            for (chance, &arriving) in chances.iter_mut().zip(&arrivals[index]) {
                *chance = if *chance > 1e-30 { *chance / arriving } else { 0.0 };
            }
            let (from, mut next) = (&shares[index], vec![0.0; layer.points.len()]);
            for (step, &weight) in layer.steps.iter().zip(&weights[index]) {
                let chance =
                    chances[step.to as usize] * from[step.from as usize] * f64::from(weight);
                next[step.from as usize] += chance;
                visit(index, step, chance);
            }
            next.iter()
                .zip(&kinds[index])
                .for_each(|(chance, &kind)| counts[usize::from(kind)] += chance);
            chances = next;
            self.work += (4 * layer.steps.len() + 8 * layer.points.len() + 100) as u64;
        }
        counts.pop();
        Some((value, counts))
    }
}
