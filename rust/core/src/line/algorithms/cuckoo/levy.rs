//! Lévy flights (Eq. 8 and 9), by Mantegna's method.

use std::f64::consts::PI;

use libm::tgamma;

use crate::line::kernel::flight::mantegna;
use crate::runtime::rng::Rng;
use crate::simd::Simd;

#[derive(Clone, Copy)]
pub struct Levy {
    alpha: f64,
    beta: f64,
    sigma: f64,
}

impl Levy {
    pub fn new(alpha: f64, beta: f64) -> Self {
        let above = tgamma(1.0 + beta) * (PI * beta / 2.0).sin();
        let below = tgamma((1.0 + beta) / 2.0) * beta * ((beta - 1.0) / 2.0).exp2();
        Self { alpha, beta, sigma: (above / below).powf(1.0 / beta) }
    }

    /// Only the order of the keys counts, so their last bits do not.
    pub fn fly(&self, keys: &[f64], simd: Simd, rng: &mut Rng) -> Vec<f64> {
        let (mut steps, turns): (Vec<_>, Vec<_>) =
            keys.iter().map(|_| (rng.unit(), rng.unit())).unzip();
        mantegna(simd, &mut steps, &turns, 1.0 / self.beta);
        for (step, key) in steps.iter_mut().zip(keys) {
            *step = (key + self.alpha * self.sigma * *step).clamp(-1.0, 1.0);
        }
        steps
    }
}
