//! A short run of `auto` for a good cost, and then the bound and the proof.

use super::auto::Auto;
use crate::line::run::Run;

/// Of the time, for the search before a proof that may not end.
const SEARCH_SHARE: f64 = 0.15;

pub fn search(run: Run, memory: usize) {
    let mut auto = Auto::new(run, memory);
    auto.improve_briefly(SEARCH_SHARE);
    auto.prove();
    auto.improve_to_the_end();
}
