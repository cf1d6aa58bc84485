//! Bounds on the makespan of a plain line, from single machines and from neighbouring pairs of them.

use crate::line::construct::two_machines;
use crate::line::recurrence::{advance, join, retreat};
use crate::line::{Instance, Time};

pub fn lower_bound(instance: &Instance) -> Time {
    let machines = instance.machines();
    let rows = || instance.times().chunks(machines);
    // The least time until any job can enter each machine, and after any job has left it.
    let (mut before, mut after) = (vec![Time::MAX; machines], vec![Time::MAX; machines]);
    (before[0], after[machines - 1]) = (instance.ready()[0], instance.drain()[machines - 1]);
    let (mut head, mut tail) = (before.clone(), after.clone());
    let mut bound = 0;
    for times in rows() {
        head.copy_from_slice(instance.ready());
        tail.copy_from_slice(instance.drain());
        advance(&mut head, times);
        retreat(&mut tail, times);
        bound = bound.max(join(&head, instance.drain()));
        for machine in 1..machines {
            before[machine] = before[machine].min(head[machine - 1]);
            after[machine - 1] = after[machine - 1].min(tail[machine]);
        }
    }
    for machine in 0..machines {
        let busy: Time = rows().map(|times| times[machine]).sum();
        bound = bound.max(before[machine] + busy + after[machine]);
    }
    for second in 1..machines {
        let pairs = rows().map(|times| (times[second - 1], times[second]));
        let busy = two_machines::least_tour(pairs.chain([(0, 0)]).collect());
        bound = bound.max(before[second - 1] + busy + after[second]);
    }
    bound
}
