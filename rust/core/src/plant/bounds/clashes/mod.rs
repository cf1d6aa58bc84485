//! The jobs that clash on a line, solved exactly without the others.
//!
//! Leaving a job out delays no other, so the least *excess* of any set of jobs over their charges
//! alone holds for the whole line. The set grows by the jobs with least slack that add to it.

mod overload;
mod polish;
mod proof;
mod track;

use polish::Polisher;
use proof::{MAX_JOBS, Proof};
use track::Track;

use super::lone::{Charge, Lone, counted};
use super::prover::{Case, Relaxation, proved};
use crate::plant::model::{Plant, Tick};

/// A set is solved if it promises to close this share of the gap.
const LEAST_GAIN: f64 = 0.05;
const WIDEST_GAP: f64 = 4.0;
/// Of that promise, this share may be given up for a smaller set.
const MOST_LOSS: f64 = 0.2;
/// Whenever its steps have grown fourfold from these, the method must be on its way to closing
/// this share of the gap.
const FIRST_REVIEW: u64 = 40_000_000;
const USEFUL: f64 = 0.05;

#[derive(Clone, Copy)]
struct Line<'a> {
    plant: &'a Plant,
    lone: &'a Lone,
    track: &'a Track,
}

impl Line<'_> {
    #[inline(always)]
    fn pass(&self, state: &mut [Tick], job: usize) -> f64 {
        self.track.pass(self.plant, self.lone, state, job)
    }

    fn steps_of_pass(&self) -> u64 {
        10 * self.plant.stages as u64
    }
}

#[derive(Clone, Default)]
struct Sequence {
    jobs: Vec<usize>,
    excess: f64,
}

enum Task {
    /// Takes in one more job, until these promise a higher bound than the core.
    Gather,
    /// Tries to do without the last so many of the doubtful jobs, and still keep `least`.
    Thin {
        kept: Sequence,
        doubtful: Vec<usize>,
        chunk: usize,
        least: f64,
    },
    Solve(Box<Proof>),
}

pub struct Clashes {
    track: Track,
    /// What all jobs are charged alone.
    alone: f64,
    /// The jobs that have not been gathered, with the least slack last.
    waiting: Vec<usize>,
    gathered: Vec<usize>,
    /// The last set that was solved, in its best sequence.
    core: Sequence,
    task: Task,
    memory: usize,
    steps: u64,
    /// The steps at which its rise is next judged, and its bound when it last was.
    review: (u64, u64),
}

impl Clashes {
    pub fn new(plant: &Plant, lone: &Lone, memory: usize) -> Option<Self> {
        let may_clash = |&job: &usize| lone.charges[job].is_possible() && plant.hold(job).is_none();
        let mut waiting: Vec<_> = (0..plant.jobs.len()).filter(may_clash).collect();
        waiting.sort_by_key(|&job| counted(plant, lone.leaves[job]) - lone.charges[job].from);
        waiting.drain(..waiting.len().saturating_sub(MAX_JOBS));
        Some(Self {
            track: Track::new(plant, lone)?,
            alone: lone.charges.iter().map(Charge::alone).sum(),
            waiting,
            gathered: Vec::new(),
            core: Sequence::default(),
            task: Task::Gather,
            memory,
            steps: 0,
            review: (FIRST_REVIEW, 0),
        })
    }

    /// Whether the bound has risen enough since the last review, or it is too soon to say.
    fn is_rising(&mut self, case: Case) -> bool {
        let ((due, old), bound) = (self.review, self.bound());
        if self.steps < due {
            return true;
        }
        self.review = (4 * self.steps, bound);
        let hope = bound.saturating_add(bound.saturating_sub(old)).saturating_sub(case.proved);
        due == FIRST_REVIEW || hope as f64 > USEFUL * case.closing_rise()
    }
}

impl Relaxation for Clashes {
    fn step(&mut self, case: Case) -> Option<u64> {
        (!case.is_thrifty || self.is_rising(case)).then_some(())?;
        let line = Line { plant: case.plant, lone: case.lone, track: &self.track };
        let (mut polisher, mut steps) = (Polisher::new(line), 1000);
        match &mut self.task {
            Task::Gather => {
                // In a short search the guide may still be poor, and its gap far too wide.
                let bound = self.alone + self.core.excess;
                let gap = (case.guide.value as f64 - bound).min(WIDEST_GAP * bound + 1.0);
                let least = self.core.excess + LEAST_GAIN * gap;
                let is_new = |job: &&usize| !self.core.jobs.contains(job);
                let doubtful: Vec<_> = self.gathered.iter().filter(is_new).copied().collect();
                let planned = case.guide.sequence.iter().map(|&job| job as usize);
                let planned = planned.filter(|job| self.gathered.contains(job)).collect();
                let mut kept = polisher.polished(planned, least);
                if kept.excess >= least {
                    let mut jobs = self.core.jobs.clone();
                    doubtful.iter().for_each(|&job| polisher.insert(&mut jobs, job));
                    let other = polisher.polished(jobs, least);
                    kept = if other.excess < kept.excess { other } else { kept };
                }
                if kept.excess >= least && !doubtful.is_empty() {
                    let least =
                        least.max(kept.excess - MOST_LOSS * (kept.excess - self.core.excess));
                    self.task =
                        Task::Thin { chunk: doubtful.len().div_ceil(2), kept, doubtful, least };
                } else {
                    self.gathered.push(self.waiting.pop()?);
                }
            }
            Task::Thin { kept, doubtful, chunk, least } => {
                let dropped = &doubtful[doubtful.len().saturating_sub(*chunk)..];
                let jobs: Vec<_> =
                    kept.jobs.iter().filter(|job| !dropped.contains(job)).copied().collect();
                let has_more = jobs.len() > self.core.jobs.len();
                let fewer = has_more.then(|| polisher.polished(jobs, *least));
                if let Some(fewer) = fewer.filter(|fewer| fewer.excess >= *least) {
                    doubtful.truncate(doubtful.len() - dropped.len());
                    (*kept, *chunk) = (fewer, MAX_JOBS.min(2 * *chunk));
                } else if *chunk > 1 {
                    *chunk /= 2;
                } else {
                    doubtful.pop();
                }
                if doubtful.is_empty() {
                    let proof =
                        Proof::new(line, std::mem::take(kept), self.core.excess, case.team.size());
                    self.task = Task::Solve(Box::new(proof));
                }
            }
            Task::Solve(proof) => {
                (proof.bytes() <= self.memory).then_some(())?;
                steps += proof.advance(line, case.team);
                if proof.is_done() {
                    (self.core, self.task) = (proof.best.clone(), Task::Gather);
                }
            }
        }
        self.steps += steps + polisher.steps;
        Some(steps + polisher.steps)
    }

    fn bound(&self) -> u64 {
        let excess = match &self.task {
            Task::Solve(proof) => proof.bound(),
            _ => self.core.excess,
        };
        proved(self.alone + excess, self.alone + excess)
    }
}
