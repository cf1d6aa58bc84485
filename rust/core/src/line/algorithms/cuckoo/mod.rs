//! Cuckoo search (Algorithm 1), its modified form (Algorithm 4) and the two proposed variants.
//!
//! python/bfsp/reference/cuckoo.py is the plain version, and gives the same trace.

pub mod levy;
mod nest;

use std::cmp::Reverse;

use levy::Levy;
use nest::{Nest, Plan};

use super::population::first_population;
use crate::line::kernel::Evaluator;
use crate::line::keys::Point;
use crate::line::run::Run;
use crate::runtime::rng::Rng;

#[derive(Clone, Copy, Debug)]
pub struct Parameters {
    pub population: usize,
    pub pa: f64,
    pub alpha: f64,
    pub beta: f64,
    /// Whether the first population comes from the modified NEH.
    pub neh: bool,
    pub local_search: Option<LocalSearch>,
    /// With opposition-based learning, the probability that a generation tries the opposites.
    pub jump: Option<f64>,
}

#[derive(Clone, Copy, Debug)]
pub struct LocalSearch {
    pub ps: f64,
    pub pi: f64,
    pub best_only: bool,
}

pub fn search(run: Run, parameters: Parameters) {
    let (mut rng, mut evaluators) = (Rng::new(run.seed), run.evaluators());
    let points =
        first_population(run, &mut evaluators, parameters.population, parameters.neh, &mut rng);
    let nests = points.into_iter().map(Nest::new).collect();
    let levy = Levy::new(parameters.alpha, parameters.beta);
    let mut flock = Flock { run, parameters, levy, rng, evaluators, nests };
    if parameters.jump.is_some() {
        flock.try_opposites();
    }
    flock.update_best();
    while run.budget.next_iteration() {
        flock.generation();
    }
}

struct Flock<'a> {
    run: Run<'a>,
    parameters: Parameters,
    levy: Levy,
    rng: Rng,
    evaluators: Vec<Box<dyn Evaluator + 'a>>,
    nests: Vec<Nest>,
}

impl Flock<'_> {
    fn generation(&mut self) {
        let size = self.nests.len();
        let source = &self.nests[self.rng.below(size)].point;
        let cuckoo =
            Point::at(self.run.instance, self.levy.fly(&source.keys, self.run.simd, &mut self.rng));
        let host = self.rng.below(size);
        let mut plans: Vec<_> = (0..size).map(|_| Plan::default()).collect();
        if cuckoo.cost() < self.nests[host].point.cost() {
            plans[host].landing = Some(cuckoo.solution.clone());
            self.nests[host] = Nest::new(cuckoo);
        }

        let mut ranking: Vec<_> = (0..size).collect();
        ranking.sort_by_key(|&index| self.nests[index].point.cost());
        // The margin makes 0.29 of 100 nests 29, though the product of the floats is below it.
        let abandoned = (self.parameters.pa * size as f64 + 1e-9) as usize;
        for &index in &ranking[size.saturating_sub(abandoned)..] {
            plans[index] = Plan { flight: Some(self.rng.split()), ..Plan::default() };
        }

        if let Some(LocalSearch { ps, pi, best_only }) = self.parameters.local_search {
            let mut chosen = 0..size;
            if best_only {
                self.follow(&mut plans);
                chosen = self.best()..self.best() + 1;
            }
            for plan in &mut plans[chosen.clone()] {
                plan.swap = self.rng.chance(ps).then(|| self.rng.below(self.run.instance.jobs()));
            }
            for plan in &mut plans[chosen] {
                plan.insert = self.rng.chance(pi);
            }
        }
        self.follow(&mut plans);

        // The update that the paper makes before the local search.
        let landings = plans.iter().filter_map(|plan| plan.landing.as_ref());
        if let Some(landing) = landings.min_by_key(|landing| landing.cost) {
            self.run.budget.offer(landing);
        }
        if self.parameters.jump.is_some_and(|jump| self.rng.chance(jump)) {
            self.try_opposites();
        }
        self.update_best();
    }

    fn follow(&mut self, plans: &mut [Plan]) {
        let (run, levy) = (self.run, self.levy);
        let mut tasks: Vec<_> =
            self.nests.iter_mut().zip(plans).filter(|(nest, plan)| nest.effort(plan) > 0).collect();
        // The short tasks go last, to fill the gaps.
        tasks.sort_by_key(|(nest, plan)| Reverse(nest.effort(plan)));
        run.team.share(&mut self.evaluators, tasks.into_iter(), |evaluator, (nest, plan)| {
            nest.follow(plan, run, levy, &mut **evaluator);
        });
    }

    /// Mirrors each nest within the population's range, and keeps the best of both sets.
    fn try_opposites(&mut self) {
        let (run, size) = (self.run, self.nests.len());
        let mut ranges = vec![(f64::MAX, f64::MIN); run.instance.jobs()];
        for nest in &self.nests {
            for ((low, high), &key) in ranges.iter_mut().zip(&nest.point.keys) {
                (*low, *high) = (low.min(key), high.max(key));
            }
        }
        let mut opposites: Vec<Option<Nest>> = (0..size).map(|_| None).collect();
        let tasks = self.nests.iter().zip(&mut opposites).take_while(|_| !run.budget.exhausted());
        run.team.share(&mut self.evaluators, tasks, |_, (nest, opposite)| {
            let keys =
                ranges.iter().zip(&nest.point.keys).map(|((low, high), key)| low + high - key);
            *opposite = Some(Nest::new(Point::at(run.instance, keys.collect())));
        });
        self.nests.extend(opposites.into_iter().flatten());
        self.nests.sort_by_key(|nest| nest.point.cost());
        self.nests.truncate(size);
    }

    fn best(&self) -> usize {
        (0..self.nests.len()).min_by_key(|&index| self.nests[index].point.cost()).unwrap_or(0)
    }

    fn update_best(&self) {
        self.run.budget.offer(&self.nests[self.best()].point.solution);
    }
}
