//! What the fast paths share whose plan is a sequence for each line.

use super::Run;
use crate::plant::model::{FAR, Objective};
use crate::plant::placing::{Floor, Listing};
use crate::plant::{Plant, Timer};
use crate::{Job, Time};

/// By line.
pub type Sequences = Vec<Vec<Job>>;

/// A round is at most about this many steps of the timer.
const ROUND: f64 = 2e6;
/// A search has at least about so many.
const FEWEST_ROUNDS: f64 = 40.0;
/// Making a plan of sequences takes about so many steps for each operation.
const STEPS_TO_PLACE: u64 = 60;
/// The search does at least so many times that work between two plans.
const WORK_PER_PLAN: u64 = 20;

/// One thread's search.
pub trait Walker: Send {
    /// Does at least so many steps of work, and returns how many. `progress` runs from 0 to 1.
    fn walk(&mut self, steps: u64, progress: f64) -> u64;
    /// The best that it has found, in working time.
    fn makespan(&self) -> Time;
    /// Those that give that makespan.
    fn sequences(&self) -> Sequences;
}

/// Whether only the makespan counts, and any job may follow any other at any time.
pub fn has_free_jobs(plant: &Plant) -> bool {
    let is_free = |job: usize| {
        let facts = &plant.jobs[job];
        facts.release == 0 && facts.deadline >= FAR && !plant.is_tied(job)
    };
    plant.objective == Objective::Makespan && !plant.forbids && (0..plant.jobs.len()).all(is_free)
}

/// Lets the walkers search until `deadline`, and offers what they find.
pub fn improve(run: Run, walkers: &mut [impl Walker], deadline: f64, timer: &mut Timer) {
    let (begin, mut unreported) = (timer.now(), 0);
    let round = ((deadline - begin) / timer.seconds(FEWEST_ROUNDS)).clamp(1.0, ROUND) as u64;
    let mut walkers: Vec<_> = walkers.iter_mut().map(|walker| (walker, 0)).collect();
    let mut offered = run.budget.cost().value;
    while timer.before(deadline) {
        let progress = (timer.now() - begin) / (deadline - begin);
        run.team.each(&mut walkers, |(walker, steps)| *steps = walker.walk(round, progress));
        timer.charge(walkers.iter().map(|(_, steps)| steps).sum());
        unreported += walkers[0].1;
        let is_due = unreported >= WORK_PER_PLAN * STEPS_TO_PLACE * run.plant.operations() as u64;
        if let Some((best, _)) = walkers.iter().min_by_key(|(walker, _)| walker.makespan())
            && best.makespan() < offered
            && (is_due || !timer.before(deadline))
        {
            run.offer_sequences(&best.sequences(), timer);
            debug_assert!(run.budget.cost().value <= best.makespan());
            (offered, unreported) = (best.makespan(), 0);
        }
    }
}

impl Run<'_> {
    /// Those of the best plan so far.
    pub(super) fn best_sequences(&self) -> Option<Sequences> {
        let (plant, plan) = (self.plant, self.budget.best()?);
        let mut sequences = vec![Vec::new(); plant.lines];
        for &job in &plan.sequence {
            let machine = plan.operations[plant.first_operation(job as usize)].machine;
            sequences[plant.machines[machine as usize].line].push(job);
        }
        Some(sequences)
    }

    /// The plant's own placing gives the times, so the plan obeys its rules.
    pub(super) fn offer_sequences(&self, sequences: &Sequences, timer: &mut Timer) {
        let (plant, mut wishes) = (self.plant, vec![0; self.plant.jobs.len() * self.plant.stages]);
        for (line, jobs) in sequences.iter().enumerate() {
            let machines = || (0..plant.stages).map(|stage| plant.machines_at(line, stage).start);
            for &job in jobs {
                let own = wishes[job as usize * plant.stages..].iter_mut();
                own.zip(machines()).for_each(|(wish, machine)| *wish = machine as u32);
            }
        }
        if let Ok(listing) = Listing::place(&mut Floor::new(plant), &sequences.concat(), 0, &wishes)
        {
            timer.offer(&listing.plan(plant));
        }
        timer.charge(STEPS_TO_PLACE * (plant.operations() * self.team.size()) as u64);
    }
}
