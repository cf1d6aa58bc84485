//! What the memetic search does differently for each kind of line.

use crate::line::kernel::batch::Preference;
use crate::line::{Instance, Objective, TIE_WEIGHT, Workload};

/// The noise in choosing a place, in spreads of the instance.
const NOISE: f64 = 0.04;

#[derive(Clone, Copy)]
pub struct Settings {
    /// Of the annealing, in the instance's units of cost.
    pub temperature: f64,
    pub preference: Preference,
    /// How many jobs a round takes out. All of these are equally likely.
    pub counts: &'static [usize],
    /// The chances that those lie in runs, and that a run lies over a seam.
    pub runs: f64,
    pub at_seam: f64,
    /// The chances that the first of them ejects another job, and that a later one does.
    pub ejection: (f64, f64),
    /// The donor is the nearest to the host of so many random members.
    pub donor_candidates: usize,
    /// The population is this many times the root of the children for each job that there is time for.
    pub size_factor: f64,
    /// At first, members differ in the successors of at most this share of the jobs.
    pub first_distance: f64,
}

impl Settings {
    pub fn new(instance: &Instance, workload: &Workload) -> Self {
        let preference = |idle_weight| Preference { idle_weight, noise: NOISE * workload.spread };
        if instance.is_plain() {
            return Self {
                temperature: 0.1 * workload.spread,
                preference: preference(0.35),
                counts: &[1, 1, 2, 3],
                runs: 0.7,
                at_seam: 0.8,
                ejection: (0.9, 0.5),
                donor_candidates: 4,
                size_factor: 2.5,
                first_distance: 0.7,
            };
        }
        let (urgency, idle_weight, runs) = match instance.objective() {
            Objective::Makespan => (1.25, 0.25, 0.7),
            Objective::Flowtime => (workload.urgency, 0.1, 0.6),
            Objective::Tardiness => (workload.urgency, 0.1, 0.35),
        };
        Self {
            temperature: 0.06 * workload.spread * urgency.max(TIE_WEIGHT),
            preference: preference(idle_weight),
            counts: &[1, 2, 3, 4, 5, 6],
            runs,
            at_seam: 0.9,
            ejection: (0.0, 0.0),
            donor_candidates: 1,
            size_factor: 1.25,
            first_distance: 0.45,
        }
    }
}
