//! The default algorithm: beams that learn what each job is worth, then a memetic search from what
//! they built. A share of the time goes to the lower bound, and proves small instances.
//!
//! Both parts plan for a deadline. So that a search stopped early has a good result too, it runs
//! in epochs, each many times as long as the one before.

mod builder;
mod prices;
mod prover;
mod refine;
mod walks_and_tree;
mod weightings;

use builder::{Builder, Purpose};
use prover::Prover;
use refine::refine;

use crate::line::construct::cycles::Cycles;
use crate::line::construct::dispatch::dispatch_sequences;
use crate::line::construct::neh::{longest_first, neh};
use crate::line::construct::{beam, two_machines};
use crate::line::run::Run;
use crate::line::{Instance, Objective, Solution, Timer, Window, Workload, tree};
use crate::runtime::rng::Rng;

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

/// The share of the time that raises the bound: usually; and if the caller asked for a gap, or
/// there are so few jobs that the search needs little.
const BOUND_SHARE: f64 = 0.1;
const PROOF_SHARE: f64 = 0.6;
const PROVABLE_JOBS: usize = 32;
/// With fewer jobs the search can spare more than the usual share.
const BUSY_JOBS: f64 = 100.0;
/// The usual share ends at this many times the work that makes the bound useful.
const MOST_BOUND_WORK: f64 = 12.0;
/// With its table, the tree of a plain line nearly always ends, so the search keeps little.
const SURE_TREE_SHARE: f64 = 0.9;
const CYCLES_SHARE: f64 = 0.3;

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
                share: ((jobs - 40.0) / 140.0).clamp(0.07, 0.8),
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
    let (end, proof) = (auto.timer.end(), auto.table_seconds());
    if run.instance.jobs() <= FEW_JOBS {
        auto.branch_until(end);
    } else if proof < end / 8.0 {
        auto.improve_briefly(0.25);
        auto.bound_sum_before_tree(BOUND_SHARE);
        auto.branch_until(end * if run.instance.is_plain() { SURE_TREE_SHARE } else { 0.5 });
    } else if proof < 0.7 * end && run.instance.is_plain() {
        auto.epoch(0.07 * end);
        auto.branch_until(end);
    } else {
        auto.hire_prover();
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
    /// With the share of each epoch that it gets.
    prover: Option<(Prover<'a>, f64)>,
    cycle_prices: Option<Vec<f64>>,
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
        dispatch_sequences(instance)
            .for_each(|sequence| timer.offer(&Solution::new(instance, sequence)));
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
            prover: None,
            cycle_prices: None,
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
        auto.repeat_cycles();
        auto.shortest_epoch = (SHORTEST_EPOCH * auto.seconds_per_width).max(0.02);
        auto
    }

    /// Where the jobs are of a few kinds.
    fn repeat_cycles(&mut self) {
        let Run { instance, budget, .. } = self.run;
        let Some(mut cycles) = self.timer.before(f64::MAX).then(|| Cycles::of(instance)).flatten()
        else {
            return;
        };
        cycles.improve(self.timer.now() + CYCLES_SHARE * self.timer.end(), &mut self.timer);
        self.cycle_prices = Some(cycles.prices());
        let (mut sequence, left) = cycles.sequence();
        if !left.is_empty() {
            let first = sequence.len();
            let window = Window::new(instance, [sequence, left].concat(), first..instance.jobs());
            let (part, run) = (&window.instance, Run { instance: &window.instance, ..self.run });
            sequence =
                window.expand(&neh(&mut *run.evaluator(), &longest_first(part), budget).sequence);
        }
        self.timer.offer(&Solution::new(instance, sequence));
    }

    /// Gives a proof a good cost to prune with, in at most this share of the time.
    pub fn improve_briefly(&mut self, share: f64) {
        let (jobs, machines) =
            (self.run.instance.jobs() as f64, self.run.instance.machines() as f64);
        if jobs > FEW_JOBS as f64 {
            let effort = 500.0 * (jobs / 20.0).powi(3).max(1.0);
            let enough = self.timer.seconds(effort * jobs.powi(3) * machines);
            self.epoch(self.timer.now() + enough.min(share * self.timer.end()));
        }
    }

    /// About how long the table of a tree search takes.
    fn table_seconds(&self) -> f64 {
        self.timer.seconds(tree::work(self.run.instance, self.run.team.size()))
    }

    fn branch_until(&mut self, deadline: f64) {
        if self.timer.before(deadline) && self.run.instance.jobs() <= tree::MAX_JOBS {
            let bounds = tree::Bounds::new(
                self.run,
                self.memory - self.memory / 4,
                deadline,
                &mut self.timer,
            );
            tree::prove(self.run, &bounds, self.memory, deadline, &mut self.timer);
        }
    }

    /// With the methods that are of use within this share of the time.
    fn new_prover(&self, share: f64) -> Option<Prover<'a>> {
        let (prices, seconds) = (self.cycle_prices.as_deref(), share * self.timer.end());
        self.timer.before(f64::MAX).then_some(())?;
        Prover::new(self.run, prices, self.memory, seconds, &self.timer)
    }

    /// The tree's own bounds on a sum are weak, so it proves little unless it ends.
    fn bound_sum_before_tree(&mut self, share: f64) {
        let seconds = (share * self.timer.end()).min(4.0 * self.table_seconds());
        if self.run.instance.objective().is_sum()
            && let Some(mut prover) = self.new_prover(seconds / self.timer.end())
        {
            prover.work_until(self.timer.now() + seconds, true, &mut self.timer);
        }
    }

    /// Puts all the time into the bound, for as long as that helps.
    pub fn prove(&mut self) {
        let (instance, end) = (self.run.instance, self.timer.end());
        let has_table = self.table_seconds() < end / 4.0
            && tree::table_fits(instance, self.memory - self.memory / 4);
        if has_table {
            self.bound_sum_before_tree(1.0 / 3.0);
        } else if let Some(mut prover) = self.new_prover(f64::INFINITY) {
            // Other lines have a tree of their own, which the walks don't guide.
            let has_own_tree = !instance.is_plain() && instance.jobs() <= PROVABLE_JOBS;
            let deadline = if has_own_tree { end / 3.0 } else { end };
            if prover.work_until(deadline, false, &mut self.timer) && !has_own_tree {
                return;
            }
        }
        self.branch_until(f64::MAX);
    }

    fn wants_proof(&self) -> bool {
        let Run { instance, budget, .. } = self.run;
        budget.has_gap() || instance.is_plain() && instance.jobs() <= PROVABLE_JOBS
    }

    /// Gives the bound a share of the time, if that is enough to raise it.
    fn hire_prover(&mut self) {
        let (Run { instance, team, .. }, wants_proof) = (self.run, self.wants_proof());
        let most_needed = if wants_proof { PROOF_SHARE } else { BOUND_SHARE };
        let Some(prover) = self.new_prover(most_needed) else { return };
        let needed =
            self.timer.seconds(prover.useful_work()) / team.size() as f64 / self.timer.end();
        let spare = BOUND_SHARE * (BUSY_JOBS / instance.jobs() as f64).max(1.0);
        let share = match (wants_proof, instance.is_plain()) {
            (true, _) => PROOF_SHARE,
            (false, true) => spare.min(MOST_BOUND_WORK * needed),
            (false, false) => spare.min(2.0 * BOUND_SHARE),
        };
        self.prover = Some((prover, share));
    }

    /// The bound's share of an epoch.
    fn raise_bound(&mut self, deadline: f64) {
        let (now, thrifty) = (self.timer.now(), !self.wants_proof());
        if let Some((prover, share)) = &mut self.prover
            && !prover.work_until(now + *share * (deadline - now), thrifty, &mut self.timer)
        {
            self.prover = None;
        }
    }

    pub fn improve_to_the_end(&mut self) {
        let (start, end) = (self.timer.now(), self.timer.end());
        let lengths =
            std::iter::successors(Some(end - start), |length| Some(length / EPOCH_GROWTH));
        let early: Vec<_> =
            lengths.skip(1).take_while(|&length| length > self.shortest_epoch).collect();
        for (done, length) in early.into_iter().rev().enumerate() {
            // Whoever stops the search early wants a good schedule before a bound.
            if done > 0 {
                self.raise_bound(start + length);
            }
            self.epoch(start + length);
        }
        self.raise_bound(end);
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
