//! Which method runs when.

use super::Run;
use super::annealing::{Chain, Heat, anneal};
use super::list_chain::ListChain;
use super::turn_chain::TurnChain;
use crate::Job;
use crate::plant::placing::{Listing, gather_pieces};
use crate::plant::{Plan, Timer, tune};
use crate::runtime::rng::Rng;

/// Beyond so many operations, timing them all for each move is too slow to pay.
const MAX_OPERATIONS_IN_TURNS: usize = 2000;

pub fn search(run: &Run, timer: &mut Timer, first: &Listing, seed: u64) {
    let (plant, rng) = (run.plant, &mut Rng::new(seed));
    let operations = plant.operations() as f64;
    // A small plant gains more from many fresh starts than from one long round.
    let mut length =
        timer.seconds(tune!(round, 300.0) * operations.powi(3)).max(0.002) / run.team.size() as f64;
    let mut round = 0;
    while timer.before(timer.end()) {
        let (now, left) = (timer.now(), timer.end() - timer.now());
        let deadline = now + if left < 2.0 * length { left } else { length };
        let start = if round == 0 {
            run.budget.best().and_then(|best| listed(run, &best))
        } else {
            shuffled(run, rng)
        };
        let start = start.unwrap_or_else(|| first.clone());
        let in_turns = match plant.operations() {
            _ if !plant.overtaking => 0.0,
            ..=60 => 0.7,
            61..=MAX_OPERATIONS_IN_TURNS => tune!(turns, 0.15),
            _ => 0.0,
        };
        let heat = Heat { first: tune!(hot, 0.03), last: tune!(cold, 0.001) };
        let until = deadline - in_turns * (deadline - now);
        let plan = anneal(run, timer, ListChain::new(run, start), heat, until, rng);
        if tune!(trace, 0) > 0.0 {
            eprintln!("list {}", plan.cost.value);
        }
        if in_turns > 0.0
            && let Some(chain) = TurnChain::new(run, &plan)
        {
            timer.offer(&chain.plan());
            let heat = if in_turns > 0.5 {
                Heat { first: tune!(shot, 0.1), last: 0.005 }
            } else {
                Heat { first: tune!(thot, 0.01), last: 0.001 }
            };
            let plan = anneal(run, timer, chain, heat, deadline, rng);
            if tune!(trace, 0) > 0.0 {
                eprintln!("turns {}", plan.cost.value);
            }
        }
        (round, length) = (round + 1, length * 1.1);
    }
}

/// A plan's sequence and machines, placed again.
fn listed(run: &Run, plan: &Plan) -> Option<Listing> {
    let wishes: Vec<u32> = plan.operations.iter().map(|operation| operation.machine).collect();
    let mut list = plan.sequence.clone();
    gather_pieces(run.plant, &mut list, run.fixed);
    Listing::place(&mut run.floor(), &list, run.fixed, &wishes).ok()
}

fn shuffled(run: &Run, rng: &mut Rng) -> Option<Listing> {
    let mut list: Vec<Job> = run.turn.to_vec();
    rng.shuffle(&mut list[run.fixed..]);
    gather_pieces(run.plant, &mut list, run.fixed);
    Listing::place(&mut run.floor(), &list, run.fixed, &[]).ok()
}
