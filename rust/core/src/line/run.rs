//! What an algorithm works with.

use crate::line::kernel::{Evaluator, evaluator};
use crate::line::{Budget, Instance};
use crate::runtime::team::Team;
use crate::simd::Simd;

/// All that an algorithm sees. It offers its solutions to the budget.
#[derive(Clone, Copy)]
pub struct Run<'a> {
    pub instance: &'a Instance,
    pub budget: &'a Budget,
    pub team: &'a Team,
    pub simd: Simd,
    pub seed: u64,
}

impl<'a> Run<'a> {
    pub fn evaluator(&self) -> Box<dyn Evaluator + 'a> {
        evaluator(self.instance, self.simd)
    }

    /// One for each thread.
    pub fn evaluators(&self) -> Vec<Box<dyn Evaluator + 'a>> {
        (0..self.team.size()).map(|_| self.evaluator()).collect()
    }
}
