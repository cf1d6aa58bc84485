//! The steps that the bound rests on, or soon would.
//!
//! The time at which a context's head leaves a machine comes from one time of a head in the layer
//! before. Going back along such steps gives the fastest walk, and steps with little slack give
//! those that are nearly as fast.

use super::contexts::{Context, Contexts};
use super::heads::{Heads, end_of, threads_for};
use super::segment::{Kind, Segment};
use crate::line::kernel::walks::Row;
use crate::runtime::team::Team;

/// One time of one head.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Point {
    pub context: Context,
    pub machine: u16,
}

/// Between points of neighbouring layers, by their numbers there.
#[derive(Clone, Copy)]
pub struct Step {
    pub from: u32,
    pub to: u32,
    /// How much later it arrives than the fastest.
    pub slack: u16,
}

/// Some points of one layer, and the steps out of them.
#[derive(Default)]
pub struct Layer {
    pub points: Vec<Point>,
    pub steps: Vec<Step>,
}

/// Later times may have stopped at the largest value.
const TOO_LATE: i32 = 50_000;
const UNSEEN: u32 = u32::MAX;

/// Goes back from the end, a layer at a time.
pub struct Explorer<'a> {
    segment: &'a Segment,
    contexts: &'a Contexts,
    prices: &'a [i32],
    team: &'a Team,
    /// How many steps a layer should have, and the slack that gives about so many.
    wanted: usize,
    pub reach: f64,
    /// The last layer first.
    pub layers: Vec<Layer>,
    /// For each point of the earliest layer, the least slack on its way to a seed or the end.
    distances: Vec<i32>,
    /// For each context, where the numbers of its points in the new layer are in `numbers`.
    rows: Vec<u32>,
    numbers: Vec<u32>,
    earliest: Heads,
    pub work: u64,
}

/// A step that a thread has found.
struct Found {
    from: Point,
    to: u32,
    slack: i32,
}

impl<'a> Explorer<'a> {
    pub fn new(
        segment: &'a Segment,
        contexts: &'a Contexts,
        prices: &'a [i32],
        team: &'a Team,
        wanted: usize,
        reach: f64,
    ) -> Self {
        let (rows, earliest) = (vec![UNSEEN; contexts.len()], Heads::default());
        let (layers, distances, numbers) = Default::default();
        Self {
            segment,
            contexts,
            prices,
            team,
            wanted,
            reach,
            layers,
            distances,
            rows,
            numbers,
            earliest,
            work: 0,
        }
    }

    /// Begins with the last layer.
    pub fn end(&mut self, heads: &Heads, seeds: &[Point]) {
        let end = |context: Context| {
            end_of(self.segment, self.contexts.node(context).last, heads.of(context))
        };
        let ends = (0..self.contexts.start()).filter_map(|context| Some((end(context)?, context)));
        let mut ends: Vec<_> = ends.collect();
        if let Some(count) = Some(self.wanted / 2).filter(|&count| count < ends.len()) {
            ends.select_nth_unstable(count);
            ends.truncate(count);
        }
        let least = ends.iter().map(|((time, _), _)| *time).min().unwrap_or(0);
        ends.extend(seeds.iter().filter_map(|seed| Some((end(seed.context)?, seed.context))));
        ends.sort_unstable();
        ends.dedup();
        let found = ends.into_iter().map(|((time, machine), context)| Found {
            from: Point { context, machine: machine as u16 },
            to: 0,
            slack: time - least,
        });
        self.distances = vec![0];
        self.add_layer(found.collect(), seeds);
        let farthest = self.distances.iter().max().map_or(1.0, |&far| f64::from(far.max(1)));
        let share = (self.reach / farthest).min(1.0);
        self.distances
            .iter_mut()
            .for_each(|distance| *distance = (f64::from(*distance) * share) as i32);
    }

    /// Adds the layer of `before`, where the earliest layer so far is that of `after`.
    pub fn go_back(&mut self, before: &Heads, after: &Heads, seeds: &[Point]) {
        self.earliest.set_to_earliest(before, self.contexts, self.team);
        let points = self.layers.last().map_or(&[][..], |layer| &layer.points);
        let mut nearest: Vec<_> = (0..points.len() as u32).collect();
        nearest.sort_by_key(|&point| (self.distances[point as usize], points[point as usize]));
        nearest.truncate(self.wanted);
        nearest.sort_unstable_by_key(|&point| points[point as usize]);
        let mut parts: Vec<_> = nearest.chunks(64).map(|part| (part, Vec::new(), 0)).collect();
        let mut threads = vec![(); threads_for(self.contexts, self.team)];
        self.team.share(&mut threads, parts.iter_mut(), |(), (part, found, work)| {
            for &to in *part {
                let point = points[to as usize];
                let Some(price) =
                    self.prices.get(usize::from(self.contexts.node(point.context).last))
                else {
                    continue;
                };
                let paid = i32::from(after.of(point.context)[usize::from(point.machine)]);
                let time = paid + price + (after.offset - before.offset) as i32;
                let allowed = (self.reach as i32 - self.distances[to as usize]).max(0);
                if time < TOO_LATE {
                    *work += self.sources(before, point, time + allowed, |from, arrival| {
                        found.push(Found { from, to, slack: (arrival - time).max(0) });
                    });
                }
            }
        });
        self.work += parts.iter().map(|part| part.2).sum::<u64>() + 10 * self.contexts.len() as u64;
        let found: Vec<_> = parts.into_iter().flat_map(|part| part.1).collect();
        let shortfall = (self.wanted as f64 / found.len().max(1) as f64).clamp(0.1, 4.0);
        let spread = self.segment.spread;
        self.reach = (self.reach * shortfall.sqrt().sqrt()).clamp(0.04 * spread, 4.0 * spread);
        self.add_layer(found, seeds);
    }

    fn add_layer(&mut self, found: Vec<Found>, seeds: &[Point]) {
        let (mut layer, mut distances) = (Layer::default(), Vec::new());
        for Found { from, to, slack } in found {
            let row = &mut self.rows[from.context as usize];
            if *row == UNSEEN {
                *row = self.numbers.len() as u32;
                self.numbers.resize(self.numbers.len() + self.segment.machines, UNSEEN);
            }
            let number = &mut self.numbers[*row as usize + usize::from(from.machine)];
            if *number == UNSEEN {
                *number = layer.points.len() as u32;
                layer.points.push(from);
                distances.push(i32::MAX);
            }
            let distance = &mut distances[*number as usize];
            // Slack that lies far ahead is forgiven, or all walks would be variants of the fastest.
            *distance = ((self.distances[to as usize] + slack) / 2).min(*distance);
            layer.steps.push(Step { from: *number, to, slack: slack.min(u16::MAX.into()) as u16 });
        }
        for seed in seeds {
            let row = self.rows[seed.context as usize] as usize;
            let number = self.numbers.get(row + usize::from(seed.machine));
            if let Some(distance) = number.and_then(|&number| distances.get_mut(number as usize)) {
                *distance = 0;
            }
        }
        layer.points.iter().for_each(|point| self.rows[point.context as usize] = UNSEEN);
        self.numbers.clear();
        self.work += 60 * layer.steps.len() as u64;
        self.layers.push(layer);
        self.distances = distances;
    }

    /// Visits the points from which a step reaches `to` by `limit`. Returns the work done.
    fn sources(
        &self,
        heads: &Heads,
        to: Point,
        limit: i32,
        mut visit: impl FnMut(Point, i32),
    ) -> u64 {
        let Self { segment, contexts, ref earliest, .. } = *self;
        let (kind, mut work) = (contexts.node(to.context).last, 100);
        let (mut way, mut changed) = (Vec::new(), true);
        let mut scan = |top: Context, is_prefix: bool| {
            let changeovers = segment.changeovers(contexts.node(top).last);
            if std::mem::replace(&mut changed, changeovers.is_some()) || changed {
                find_way(segment, changeovers, kind, to.machine.into(), &mut way);
            }
            let arrival = |head: &[u16]| {
                let mut latest = (0, 0);
                for (machine, (&time, rest)) in head.iter().zip(&way).enumerate().rev() {
                    latest = latest.max((i32::from(time) + rest, machine));
                    if latest.0 > limit {
                        return None;
                    }
                }
                Some(latest)
            };
            let mut context = top;
            while context < contexts.node(top).end {
                let end = contexts.node(context).end;
                let is_closed = !(is_prefix && context == top) && contexts.is_closed(context, kind);
                work += 15;
                if is_closed || end > context + 1 && arrival(earliest.of(context)).is_none() {
                    context = end;
                    continue;
                }
                if let Some((time, machine)) = arrival(heads.of(context)) {
                    visit(Point { context, machine: machine as u16 }, time);
                }
                context += 1;
            }
        };
        match contexts.prefix(to.context) {
            Some(prefix) => scan(prefix, true),
            None => contexts.tops.iter().for_each(|&top| scan(top, false)),
        }
        work
    }
}

/// The time from each machine's being left by a job, until the next leaves `machine`.
fn find_way(
    segment: &Segment,
    changeovers: Option<&[Row]>,
    to: Kind,
    machine: usize,
    way: &mut Vec<i32>,
) {
    way.clear();
    way.resize(segment.machines.min(machine + 2), 0);
    let mut rest = 0;
    for (index, time) in segment.column(segment.times(), to).enumerate().take(machine + 1).rev() {
        rest += i32::from(time);
        way[index] = rest;
    }
    if let Some(changeovers) = changeovers {
        way.iter_mut()
            .zip(segment.column(changeovers, to))
            .for_each(|(way, time)| *way += i32::from(time));
    }
}
