//! The algorithms that a user can ask for.

mod auto;
pub mod cuckoo;
pub mod dms_pso;
mod exact;
pub mod hde;
mod population;
pub mod tabu;

use crate::line::construct::neh::{longest_first, neh};
use crate::line::run::Run;

#[derive(Clone, Copy, Debug)]
pub enum Algorithm {
    /// With the memory that it may use, in bytes.
    Auto(usize),
    Exact(usize),
    Neh,
    Tabu(tabu::Parameters),
    Hde(hde::Parameters),
    DmsPso(dms_pso::Parameters),
    Cuckoo(cuckoo::Parameters),
}

impl Algorithm {
    pub fn run(self, run: Run) {
        match self {
            Self::Auto(memory) => auto::search(run, memory),
            Self::Exact(memory) => exact::search(run, memory),
            Self::Tabu(parameters) => tabu::search(run, parameters),
            Self::Hde(parameters) => hde::search(run, parameters),
            Self::DmsPso(parameters) => dms_pso::search(run, parameters),
            Self::Neh => {
                let priority = longest_first(run.instance);
                run.budget.offer(&neh(&mut *run.evaluator(), &priority, run.budget));
            }
            Self::Cuckoo(parameters) => cuckoo::search(run, parameters),
        }
    }
}
