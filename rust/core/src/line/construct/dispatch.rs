//! The sequences that a planner would try by hand.

use crate::line::{Instance, Job};

/// By release, by due date, by the time for each unit of weight and by family, as far as the line
/// has those.
pub fn dispatch_sequences(instance: &Instance) -> impl Iterator<Item = Vec<Job>> {
    let sorted = |key: &dyn Fn(Job) -> (u64, u64)| {
        let mut sequence = instance.all_jobs();
        sequence.sort_by_cached_key(|&job| key(job));
        sequence
    };
    let (terms, is_sum) = (|job| instance.terms(job), instance.objective().is_sum());
    // Floats that are not negative sort as their bits do.
    let time_for_weight =
        |job| ((instance.total(job) + 1) as f64 / terms(job).weight as f64).to_bits();
    let sequences = [
        instance.has_releases().then(|| sorted(&|job| (terms(job).release, terms(job).due))),
        is_sum
            .then(|| sorted(&|job| (terms(job).due.max(terms(job).release), time_for_weight(job)))),
        is_sum.then(|| sorted(&|job| (time_for_weight(job), terms(job).due))),
        instance
            .has_changeovers()
            .then(|| sorted(&|job| (terms(job).family.into(), terms(job).release))),
    ];
    sequences.into_iter().flatten()
}
