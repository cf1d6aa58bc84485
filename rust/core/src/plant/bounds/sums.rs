//! Bounds on sums over the jobs, from one stage.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Lone;
use super::capacity::{Load, SAFETY, Stage};
use crate::plant::model::{FAR, Plant};

/// The prices of the loads are improved so many times, or less where there are many loads.
const MAX_ROUNDS: usize = 60;
const LOADS_IN_ALL_ROUNDS: usize = 6000;

/// The least that is charged for a job, or for an order that counts once.
#[derive(Clone, Copy)]
struct Terms {
    weight: f64,
    from: f64,
    /// Its charge with the plant to itself, and the weight that is late even then.
    alone: f64,
    late_alone: f64,
}

/// By job, or by order.
fn terms(plant: &Plant, lone: &Lone, by_order: bool) -> Vec<Option<Terms>> {
    let mut all: Vec<Option<Terms>> = vec![None; plant.jobs.len()];
    for (job, facts) in plant.jobs.iter().enumerate() {
        let (weight, from) = (facts.weight as f64, facts.charged_from as f64);
        let over = (plant.measured(lone.leaves[job]) - facts.charged_from).max(0) as f64;
        let own = Terms { weight, from, alone: weight * over, late_alone: weight * over.min(1.0) };
        let terms = all[if by_order { facts.order as usize } else { job }].get_or_insert(own);
        (terms.weight, terms.from) = (terms.weight.min(weight), terms.from.max(from));
        terms.alone = terms.alone.max(own.alone);
        terms.late_alone = terms.late_alone.max(own.late_alone);
    }
    all
}

/// The flow time or tardiness.
///
/// For any price up to its weight, a load is charged at least that price for each tick past its
/// date, and the rest of its weight as if it were alone. It ends at least half its time after the
/// mean moment of its work, and the sum of those means is least if the machines always turn to
/// the load with the highest price for its work. The prices follow the subgradient.
pub(super) fn charges(plant: &Plant, lone: &Lone, stage: &Stage, loads: &[Load]) -> u64 {
    let all = terms(plant, lone, plant.together);
    let index =
        |load: &Load| if plant.together { plant.jobs[load.job].order as usize } else { load.job };
    let is_charged = |terms: &Terms| terms.weight > 0.0 && terms.from < FAR as f64;
    let mut loads: Vec<(Load, Terms)> = loads
        .iter()
        .filter_map(|load| Some((*load, all[index(load)].filter(is_charged)?)))
        .collect();
    loads.sort_by(|a, b| a.0.head.total_cmp(&b.0.head));
    let alone: f64 = all.iter().flatten().map(|terms| terms.alone).sum();
    let mut prices: Vec<f64> = loads.iter().map(|(_, terms)| terms.weight).collect();
    let mut best = 0.0f64;
    for round in 0..(LOADS_IN_ALL_ROUNDS / loads.len().max(1)).clamp(3, MAX_ROUNDS) {
        let means = mean_moments(stage, &loads, &prices);
        let gains = loads.iter().zip(means).map(|((load, terms), mean)| {
            (mean + load.time / 2.0 + load.tail) * (1.0 - 1e-7)
                - terms.from
                - terms.alone / terms.weight
        });
        let gains: Vec<f64> = gains.collect();
        best = best.max(gains.iter().zip(&prices).map(|(gain, price)| gain * price).sum());
        let scale = gains.iter().map(|gain| gain.abs()).sum::<f64>() / gains.len() as f64 + 1e-9;
        let step = 0.6 * libm::pow(0.94, round as f64) / scale;
        for ((price, gain), (_, terms)) in prices.iter_mut().zip(gains).zip(&loads) {
            let factor = libm::exp((step * gain).clamp(-2.0, 2.0));
            *price = (*price * factor).clamp(1e-6 * terms.weight, terms.weight);
        }
    }
    ((alone + best) * SAFETY).ceil() as u64
}

/// The loads are sorted by their heads, and the prices are above 0.
fn mean_moments(stage: &Stage, loads: &[(Load, Terms)], prices: &[f64]) -> Vec<f64> {
    let mut left: Vec<f64> = loads.iter().map(|(load, _)| load.work).collect();
    let (mut moments, mut waiting, mut done) = (vec![0.0; loads.len()], BinaryHeap::new(), 0.0);
    for next in loads.iter().zip(prices).enumerate().map(Some).chain([None]) {
        let arrival = next.map_or(f64::MAX, |(_, ((load, _), _))| stage.done(load.head));
        while let Some(&(_, at)) = waiting.peek().filter(|_| done < arrival) {
            let at: usize = at;
            let until = arrival.min(done + left[at]);
            moments[at] += stage.reaches(until).1 - stage.reaches(done).1;
            if until < arrival {
                waiting.pop();
            }
            (left[at], done) = (left[at] - (until - done), until);
        }
        if let Some((index, ((load, _), price))) = next {
            done = arrival;
            waiting.push(((price / load.work).to_bits(), index));
        }
    }
    moments.iter().zip(loads).map(|(moment, (load, _))| moment / load.work).collect()
}

/// The least weight that must go for the rest to be done by their dates, if parts of loads may.
/// Each is its date, its work and its weight.
fn weight_dropped(stage: &Stage, mut loads: Vec<(f64, f64, f64)>) -> f64 {
    loads.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (mut kept, mut total, mut dropped) = (BinaryHeap::new(), 0.0, 0.0);
    for (date, work, weight) in loads {
        kept.push(Reverse(((weight / work).to_bits(), work.to_bits())));
        total += work;
        let room = stage.done(date) / SAFETY;
        while total > room
            && let Some(Reverse((density, work))) = kept.pop()
        {
            let (work, excess) = (f64::from_bits(work), total - room);
            dropped += f64::from_bits(density) * work.min(excess);
            total = if work > excess { room } else { total - work };
            if work > excess {
                kept.push(Reverse((density, (work - excess).to_bits())));
            }
        }
    }
    dropped
}

pub(super) fn late_orders(plant: &Plant, lone: &Lone, stage: &Stage, orders: &[Load]) -> u64 {
    let all = terms(plant, lone, true);
    let open = orders.iter().filter_map(|load| {
        let terms =
            all[plant.jobs[load.job].order as usize].filter(|terms| terms.late_alone == 0.0)?;
        (terms.from < FAR as f64).then_some((terms.from - load.tail, load.work, terms.weight))
    });
    let alone: f64 = all.iter().flatten().map(|terms| terms.late_alone).sum();
    ((alone + weight_dropped(stage, open.collect())) * SAFETY - 1e-6).ceil() as u64
}

pub(super) fn misses_a_deadline(plant: &Plant, stage: &Stage) -> bool {
    let bound = stage.loads.iter().filter(|load| plant.jobs[load.job].deadline < plant.horizon);
    let date = |load: &Load| plant.measured(plant.jobs[load.job].deadline) as f64 - load.tail;
    weight_dropped(stage, bound.map(|load| (date(load), load.work, 1.0)).collect()) > 1e-6
}
