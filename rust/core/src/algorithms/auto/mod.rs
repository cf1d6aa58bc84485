//! The default algorithm: beams that learn what each job is worth, then a memetic search from what
//! they built. Small instances also get a tree search, which proves their optimum.
//!
//! Both parts plan for a deadline. So that a search stopped early has a good result too, it runs
//! in epochs, each many times as long as the one before.

mod builder;
mod prices;
mod refine;
mod weightings;

use builder::{Builder, Purpose};
use refine::refine;

use crate::construct::dispatch::dispatch_orders;
use crate::construct::neh::{longest_first, neh};
use crate::construct::{beam, two_machines};
use crate::line::{Instance, Objective, Solution, Workload};
use crate::rng::Rng;
use crate::run::Run;
use crate::timer::Timer;
use crate::tree;

/// So few that a tree search needs no help.
const FEW_JOBS: usize = 7;
const EPOCH_GROWTH: f64 = 16.0;
/// An epoch has time for at least this many beams of width 1.
const SHORTEST_EPOCH: f64 = 500.0;
/// The narrow beams that correct the prices in each epoch.
const PRICE_UPDATES: f64 = 200.0;
/// Beams that are this far behind the best makespan lose a third of their time.
const FAR_BEHIND: f64 = 0.02;
/// A beam narrower than this spends its time on overheads.
const NARROWEST: usize = 4;
/// The most wide beams whose sequences go on to the memetic search.
const MAX_SEEDS: usize = 256;

/// How an epoch uses beams.
struct BeamPlan {
    /// Of the epoch's time; and of that, the share for the narrow beams that correct the prices.
    share: f64,
    learning: f64,
    /// A forecast takes so many to settle, however long the sequence is.
    least_updates: f64,
    wide_beams: f64,
}

impl BeamPlan {
    fn of(instance: &Instance) -> Self {
        let jobs = instance.jobs() as f64;
        if instance.is_plain() {
            return Self {
                share: (jobs / 250.0).clamp(0.1, 0.85),
                learning: 0.3,
                least_updates: 0.0,
                wide_beams: 20.0,
            };
        }
        let share = match instance.objective() {
            Objective::Flowtime => (jobs / 100.0).clamp(0.3, 0.85),
            _ => (jobs / 250.0).clamp(0.25, 0.8),
        };
        let learning = if beam::two_ended::suits(instance) { 0.02 } else { 0.12 };
        let least_updates = if instance.objective().is_sum() { 25.0 } else { 0.0 };
        Self { share, learning, least_updates, wide_beams: 5.0 }
    }
}

pub fn search(run: Run, memory: usize) {
    let mut auto = Auto::new(run, memory);
    let end = auto.timer.end();
    if run.instance.jobs() <= FEW_JOBS {
        auto.prove_until(end);
    } else if auto.timer.seconds(tree::work(run.instance)) < end / 8.0 {
        auto.improve_briefly();
        auto.prove_until(end / 2.0);
    }
    auto.improve_to_the_end();
}

pub struct Auto<'a> {
    run: Run<'a>,
    memory: usize,
    timer: Timer<'a>,
    rng: Rng,
    builder: Builder<'a>,
    /// What the last round of beams took, divided by its width.
    seconds_per_width: f64,
    shortest_epoch: f64,
    /// How far the best beam of the last epoch was from the best makespan, in spreads for each job.
    beams_behind: f64,
}

impl<'a> Auto<'a> {
    /// Finds the first solutions, which for two machines is the optimum.
    pub fn new(run: Run<'a>, memory: usize) -> Self {
        let Run { instance, budget, team, .. } = run;
        let timer = Timer::new(budget, team.size());
        timer.offer(&Solution::new(instance, instance.all_jobs()));
        if instance.is_plain() && instance.machines() == 2 {
            let optimum = two_machines::optimum(instance);
            budget.prove(optimum.cost);
            timer.offer(&optimum);
        }
        let mut rng = Rng::new(run.seed);
        dispatch_orders(instance).for_each(|order| timer.offer(&Solution::new(instance, order)));
        let good = budget.best().map_or_else(|| instance.all_jobs(), |best| best.sequence);
        let builder = Builder::new(run, &good, rng.split());
        let mut auto = Self {
            run,
            memory,
            timer,
            rng,
            builder,
            seconds_per_width: 0.0,
            shortest_epoch: 0.0,
            beams_behind: 0.0,
        };
        if auto.timer.before(f64::MAX) {
            auto.build(1, Purpose::Learn);
        }
        if !instance.is_plain() && auto.timer.before(f64::MAX) {
            // Changeovers and late jobs are now nearer to those of a good sequence.
            auto.builder = Builder::new(
                run,
                &budget.best().map_or(good, |best| best.sequence),
                auto.rng.split(),
            );
        }
        // On a few kinds of line, such as one with a strong bottleneck, NEH beats a narrow beam.
        let neh_work = (instance.jobs() * instance.times().len()) as u64;
        if instance.is_plain()
            && auto.timer.before(auto.timer.end() - 10.0 * auto.timer.seconds(neh_work as f64))
        {
            auto.timer.offer(&neh(&mut *run.evaluator(), &longest_first(instance), budget));
            auto.timer.charge(neh_work);
        }
        auto.shortest_epoch = (SHORTEST_EPOCH * auto.seconds_per_width).max(0.02);
        auto
    }

    /// Gives a tree search a good makespan to prune with.
    pub fn improve_briefly(&mut self) {
        let (jobs, machines) = (self.run.instance.jobs(), self.run.instance.machines());
        if jobs > FEW_JOBS {
            let enough = self.timer.seconds(500.0 * (jobs.pow(3) * machines) as f64);
            self.epoch(self.timer.now() + enough.min(self.timer.end() / 4.0));
        }
    }

    pub fn prove_until(&mut self, deadline: f64) {
        if self.timer.before(deadline) {
            tree::prove(self.run.instance, self.run.budget, self.memory, deadline, &mut self.timer);
        }
    }

    pub fn improve_to_the_end(&mut self) {
        let (start, end) = (self.timer.now(), self.timer.end());
        let lengths =
            std::iter::successors(Some(end - start), |length| Some(length / EPOCH_GROWTH));
        let early: Vec<_> =
            lengths.skip(1).take_while(|&length| length > self.shortest_epoch).collect();
        for length in early.into_iter().rev() {
            self.epoch(start + length);
        }
        while self.timer.before(f64::MAX) {
            self.epoch(end.max(self.timer.now() + 0.001));
        }
    }

    fn epoch(&mut self, deadline: f64) {
        let Run { instance, budget, team, .. } = self.run;
        let (start, jobs, threads) = (self.timer.now(), instance.jobs() as f64, team.size() as f64);
        // Beams win on many jobs, unless the last epoch showed that they don't on this line.
        let behind = self.beams_behind / FAR_BEHIND;
        let trust = 0.3 + 0.7 / (1.0 + behind * behind);
        let BeamPlan { share, learning, least_updates, wide_beams } = BeamPlan::of(instance);
        let for_beams = (deadline - start) * share * trust;

        if let Some(best) = budget.best() {
            self.builder.adapt(&best.sequence, &mut self.timer);
        }
        let needed = least_updates * NARROWEST as f64 * self.seconds_per_width / threads;
        let for_learning = (learning * for_beams).max(needed.min(for_beams / 2.0));
        let (learned, mut rounds) = (start + for_learning, PRICE_UPDATES / threads);
        while self.timer.before(learned) {
            self.build(self.width_for(learned, rounds.max(4.0)).max(NARROWEST), Purpose::Learn);
            rounds -= 1.0;
        }
        let (built, mut seeds) = (start + for_beams, Vec::new());
        let mut rounds = (wide_beams / threads).ceil();
        while self.timer.before(built - self.seconds_per_width) {
            let width = self.width_for(built, rounds.max(1.0));
            rounds -= 1.0;
            if rounds < 0.0 && width < self.widest() {
                break;
            }
            seeds.extend(self.build(width.max(NARROWEST), Purpose::Build));
            seeds.sort_by_key(|seed| seed.cost);
            seeds.truncate(MAX_SEEDS);
        }

        let best_beam = seeds.first().cloned();
        refine(
            Run { seed: self.rng.bits(), ..self.run },
            seeds,
            self.memory,
            deadline,
            &mut self.timer,
        );
        if let Some(best_beam) = best_beam.filter(|_| self.timer.before(f64::MAX)) {
            let workload = Workload::of(instance, &best_beam.sequence);
            let urgency = if instance.objective().is_sum() { workload.urgency } else { 1.0 };
            let (cost, scale) = (best_beam.cost, (jobs * workload.spread * urgency).max(1.0));
            self.beams_behind = (cost.value - budget.cost().value) as f64 / scale;
        }
    }

    fn build(&mut self, width: usize, purpose: Purpose) -> Vec<Solution> {
        let (started, width) = (self.timer.now(), width.min(self.widest()));
        let solutions = self.builder.round(width, purpose, &mut self.timer);
        self.seconds_per_width = (self.timer.now() - started) / width as f64;
        solutions
    }

    /// The width at which this many rounds end at `deadline`.
    fn width_for(&self, deadline: f64, rounds: f64) -> usize {
        ((deadline - self.timer.now()) / rounds / self.seconds_per_width) as usize
    }

    fn widest(&self) -> usize {
        let Run { instance, team, .. } = self.run;
        beam::widest(instance, self.memory / team.size())
    }
}
