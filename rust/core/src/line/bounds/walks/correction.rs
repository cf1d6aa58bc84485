//! What the critical walks say about the prices and the contexts.

use super::ascent::climb;
use super::contexts::{Contexts, Refinement};
use super::critical::{Critical, END, Point};
use super::flow::Flow;
use super::segment::Segment;
use crate::line::Budget;

/// Of the flow, in reaches.
const TEMPERATURE: f64 = 0.15;
const TRIES: usize = 20;
/// One point of so many is a seed of the next round.
const POINTS_PER_SEED: usize = 10;

pub struct Correction {
    /// Of each kind's price.
    pub rises: Vec<f64>,
    /// The most used first.
    pub refinements: Vec<Refinement>,
    /// The most used points of each layer.
    pub seeds: Vec<Vec<Point>>,
    pub work: u64,
}

impl Correction {
    /// The layers hold the steps with a slack of up to about `reach`, so a price that moves by much
    /// more than `trust`, times the rate where its kind belongs, would make others matter.
    pub fn of(
        segment: &Segment,
        critical: &Critical,
        contexts: &Contexts,
        rates: &[f64],
        [reach, trust]: [f64; 2],
        budget: &Budget,
    ) -> Option<Self> {
        let (mut flow, temperature) = (Flow::new(segment, critical, contexts), TEMPERATURE * reach);
        flow.set_temperature(temperature);
        let share = (critical.layers.len() - 1) as f64 / segment.rates.layers as f64;
        let counts = segment.counts.iter().map(|&count| f64::from(count) * share);
        let kinds = || counts.clone().zip(rates);
        let moves: Vec<_> = kinds().map(|(count, rate)| 0.2 * temperature * rate / count).collect();
        let rises = climb(vec![0.0; rates.len()], &moves, TRIES, |rises| {
            (!budget.exhausted()).then_some(())?;
            let (mut value, mut slope) = flow.spread(rises, |_, _, _| ())?;
            for ((slope, (count, rate)), rise) in slope.iter_mut().zip(kinds()).zip(rises) {
                let strain = rise / (trust * rate);
                value += count * rise * (1.0 - strain / 2.0);
                *slope = count * (1.0 - strain) - *slope;
            }
            Some((value, slope))
        });
        (!budget.exhausted()).then_some(())?;

        // A warmer flow also reaches the walks that will be critical next.
        flow.set_temperature(2.0 * temperature);
        let (mut refinements, mut points) = (Vec::new(), vec![Vec::new(); critical.layers.len()]);
        flow.spread(&rises, |index, step, chance| {
            let (from, chance) = (critical.points[step.from as usize], chance as f32);
            points[index].push((from, chance));
            if step.to as usize != END {
                let to = critical.points[step.to as usize].context;
                let chance = chance * segment.rates.at(points.len() - 1 - index) as f32;
                refinements
                    .extend(contexts.refinement(from.context, to).map(|found| (found, chance)));
            }
        });
        let seeds = |points: Vec<_>| {
            let count = points.len() / POINTS_PER_SEED + 1;
            most_used(points).take(count).collect()
        };
        Some(Self {
            rises,
            work: flow.work + 100 * refinements.len() as u64,
            refinements: most_used(refinements).collect(),
            seeds: points.into_iter().map(seeds).collect(),
        })
    }
}

/// By the falling sum of their chances.
fn most_used<T: Ord + Copy>(mut chances: Vec<(T, f32)>) -> impl Iterator<Item = T> {
    chances.sort_by_key(|entry| entry.0);
    chances.dedup_by(|next, first| {
        let is_same = next.0 == first.0;
        first.1 += if is_same { next.1 } else { 0.0 };
        is_same
    });
    chances.sort_by(|a, b| b.1.total_cmp(&a.1));
    chances.into_iter().map(|entry| entry.0)
}
