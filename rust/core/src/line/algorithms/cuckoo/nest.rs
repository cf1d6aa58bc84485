//! One nest, and what a generation does to it.

use super::levy::Levy;
use crate::line::Solution;
use crate::line::improve::operators;
use crate::line::kernel::Evaluator;
use crate::line::keys::Point;
use crate::line::run::Run;
use crate::runtime::rng::Rng;

pub struct Nest {
    pub point: Point,
    /// The operators have no chance in them, so one that has failed on this sequence would fail
    /// again: the insert operator, and the swap operator from these positions.
    insert_fails: bool,
    failed_swaps: Vec<usize>,
}

/// A nest's part in one generation. No random choice depends on an outcome, so they are all made
/// first, and the nests can then go ahead in parallel.
#[derive(Default)]
pub struct Plan {
    pub flight: Option<Rng>,
    pub swap: Option<usize>,
    pub insert: bool,
    /// Where the flight ended, if that is a new best.
    pub landing: Option<Solution>,
}

impl Nest {
    pub fn new(point: Point) -> Self {
        Self { point, insert_fails: false, failed_swaps: Vec::new() }
    }

    /// A rough rank of the plan's cost, zero for nothing to do.
    pub fn effort(&self, plan: &Plan) -> u8 {
        let flies = plan.flight.is_some();
        match (plan.insert, plan.swap.is_some()) {
            (true, _) if flies => 5,
            (true, _) if !self.insert_fails => 4,
            (_, true) => 3,
            _ => u8::from(flies) + u8::from(plan.insert),
        }
    }

    pub fn follow(&mut self, plan: &mut Plan, run: Run, levy: Levy, evaluator: &mut dyn Evaluator) {
        let budget = run.budget;
        if budget.exhausted() {
            return;
        }
        if let Some(mut rng) = plan.flight.take() {
            *self =
                Self::new(Point::at(run.instance, levy.fly(&self.point.keys, run.simd, &mut rng)));
            if self.point.cost() < budget.cost() {
                plan.landing = Some(self.point.solution.clone());
            }
        }
        if let Some(anchor) = plan.swap.take() {
            let known = self.failed_swaps.contains(&anchor);
            let changed =
                self.apply(evaluator, known, |held| operators::swap(held, anchor, budget));
            self.failed_swaps.extend((!known && !changed).then_some(anchor));
        }
        if std::mem::take(&mut plan.insert) {
            let known = self.insert_fails;
            self.insert_fails =
                !self.apply(evaluator, known, |held| operators::insert(held, budget));
        }
    }

    /// Whether the operator changed the sequence. Either way it is written back by Eq. 10.
    fn apply(
        &mut self,
        evaluator: &mut dyn Evaluator,
        known_to_fail: bool,
        operator: impl FnOnce(&mut dyn Evaluator) -> bool,
    ) -> bool {
        if !known_to_fail {
            evaluator.load(&self.point.solution.sequence);
            if operator(evaluator) {
                *self = Self::new(Point::of(evaluator.solution()));
                return true;
            }
        }
        self.point = Point::of(self.point.solution.clone());
        false
    }
}
