//! The steps that the bound rests on, or soon would.
//!
//! The time at which a context's head leaves a machine comes from one time of a head in the layer
//! before. Going back along such steps gives the fastest walk, and steps with little slack give
//! those that are nearly as fast. For a sum, a share of that time comes from the job's end, which
//! may rest on another time of the same head.

use std::collections::VecDeque;
use std::ops::Range;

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

/// Between two points, by their numbers.
#[derive(Clone, Copy)]
pub struct Step {
    pub from: u32,
    pub to: u32,
    /// How much later it arrives than the fastest.
    pub slack: u16,
    /// The 65,535ths of the arrival that come from this point.
    pub share: u16,
}

/// Some points of one layer, and the steps out of them.
pub struct Layer {
    pub points: Range<usize>,
    pub steps: Range<usize>,
}

pub struct Critical {
    pub points: Vec<Point>,
    pub steps: Vec<Step>,
    /// The last first.
    pub layers: Vec<Layer>,
}

/// The point that follows the last layer.
pub const END: usize = 0;
/// Later times may have stopped at the largest value.
const TOO_LATE: i64 = 50_000;
const UNSEEN: u32 = u32::MAX;

/// Goes back from the end, a layer at a time.
pub struct Explorer<'a> {
    segment: &'a Segment,
    contexts: &'a Contexts,
    prices: &'a [i64],
    team: &'a Team,
    /// How many steps a layer should have, and the slack that gives about so many.
    wanted: usize,
    pub reach: f64,
    pub critical: Critical,
    /// The points whose steps come from each of the next layers.
    targets: VecDeque<Vec<Target>>,
    /// For each context, where the numbers of its points in the new layer are in `numbers`.
    rows: Vec<u32>,
    numbers: Vec<u32>,
    earliest: Heads,
    pub work: u64,
}

#[derive(Clone, Copy)]
struct Target {
    number: u32,
    point: Point,
    time: i64,
    /// The least slack on its way to a seed or the end.
    distance: i32,
}

/// A step that a thread has found.
struct Found {
    from: Point,
    to: u32,
    slack: i32,
    share: u16,
    distance: i32,
}

impl<'a> Explorer<'a> {
    pub fn new(
        segment: &'a Segment,
        contexts: &'a Contexts,
        prices: &'a [i64],
        team: &'a Team,
        wanted: usize,
        reach: f64,
    ) -> Self {
        let (rows, earliest) = (vec![UNSEEN; contexts.len()], Heads::default());
        let points = vec![Point { context: contexts.start(), machine: 0 }];
        Self {
            segment,
            contexts,
            prices,
            team,
            wanted,
            reach,
            critical: Critical { points, steps: Vec::new(), layers: Vec::new() },
            targets: vec![Vec::new(); segment.most_units()].into(),
            rows,
            numbers: Vec::new(),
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
        let farthest = ends.last().map_or(0, |((time, _), _)| time - least).max(1);
        let nearer = (2.0 * self.reach / f64::from(farthest)).min(1.0);
        let found = ends.into_iter().map(|((time, machine), context)| Found {
            from: Point { context, machine: machine as u16 },
            to: END as u32,
            slack: time - least,
            share: u16::MAX,
            distance: (f64::from(time - least) * nearer) as i32,
        });
        self.add_layer(heads, found.collect(), seeds);
    }

    /// Adds the layer before the earliest so far.
    pub fn go_back(&mut self, before: &Heads, seeds: &[Point]) {
        self.earliest.set_to_earliest(before, self.contexts, self.team);
        let mut nearest = std::mem::take(&mut self.targets[0]);
        self.targets.rotate_left(1);
        if self.wanted < nearest.len() {
            nearest.select_nth_unstable_by_key(self.wanted, |to| (to.distance, to.point));
            nearest.truncate(self.wanted);
        }
        nearest.sort_unstable_by_key(|to| to.point);
        let mut parts: Vec<_> = nearest.chunks(64).map(|part| (part, Vec::new(), 0, 0)).collect();
        let mut threads = vec![(); threads_for(self.contexts, self.team)];
        self.team.share(&mut threads, parts.iter_mut(), |(), (part, found, work, count)| {
            for to in *part {
                let kind = self.contexts.node(to.point.context).last;
                let (toll, index) = (self.segment.toll(before.done, kind), usize::from(kind));
                let cost = toll.after * to.time + self.prices[index]
                    - toll.units * self.segment.lateness[index];
                let time = cost.div_euclid(toll.before) - before.offset;
                if time.abs() >= TOO_LATE {
                    continue;
                }
                let (time, share) = (time as i32, toll.share());
                let rounding = if toll.units > 0 { 3 } else { 0 };
                let limit = time + (self.reach as i32 - to.distance).max(rounding);
                *work +=
                    self.sources(before, to.point, share, limit, |context, machines, arrival| {
                        let slack = (arrival - time).max(0);
                        let share = if machines[0] == machines[1] { 0 } else { share };
                        *count += 1;
                        for (machine, share) in machines.into_iter().zip([u16::MAX - share, share])
                        {
                            let (from, distance) =
                                (Point { context, machine }, to.distance + slack);
                            found.extend((share > 0).then_some(Found {
                                from,
                                to: to.number,
                                slack,
                                share,
                                distance,
                            }));
                        }
                    });
            }
        });
        self.work += parts.iter().map(|part| part.2).sum::<u64>() + 10 * self.contexts.len() as u64;
        let count: usize = parts.iter().map(|part| part.3).sum();
        let found: Vec<_> = parts.into_iter().flat_map(|part| part.1).collect();
        let shortfall = (self.wanted as f64 / count.max(1) as f64).clamp(0.1, 4.0);
        let spread = self.segment.spread;
        self.reach = (self.reach * shortfall.sqrt().sqrt()).clamp(0.04 * spread, 4.0 * spread);
        self.add_layer(before, found, seeds);
    }

    fn add_layer(&mut self, heads: &Heads, found: Vec<Found>, seeds: &[Point]) {
        let Critical { points, steps, layers } = &mut self.critical;
        let (first, first_step, mut distances) = (points.len(), steps.len(), Vec::new());
        for Found { from, to, slack, share, distance } in found {
            let row = &mut self.rows[from.context as usize];
            if *row == UNSEEN {
                *row = self.numbers.len() as u32;
                self.numbers.resize(self.numbers.len() + self.segment.machines, UNSEEN);
            }
            let number = &mut self.numbers[*row as usize + usize::from(from.machine)];
            if *number == UNSEEN {
                *number = distances.len() as u32;
                points.push(from);
                distances.push(i32::MAX);
            }
            // Slack that lies far ahead is forgiven, or all walks would be variants of the fastest.
            distances[*number as usize] = (distance / 2).min(distances[*number as usize]);
            let slack = slack.min(u16::MAX.into()) as u16;
            steps.push(Step { from: first as u32 + *number, to, slack, share });
        }
        for seed in seeds {
            let row = self.rows[seed.context as usize] as usize;
            let number = self.numbers.get(row + usize::from(seed.machine));
            if let Some(distance) = number.and_then(|&number| distances.get_mut(number as usize)) {
                *distance = 0;
            }
        }
        for ((number, &point), distance) in (first as u32..).zip(&points[first..]).zip(distances) {
            self.rows[point.context as usize] = UNSEEN;
            let kind = usize::from(self.contexts.node(point.context).last);
            let time =
                i64::from(heads.of(point.context)[usize::from(point.machine)]) + heads.offset;
            if let Some(units) = self.segment.units.get(kind) {
                self.targets[units - 1].push(Target { number, point, time, distance });
            }
        }
        self.numbers.clear();
        self.work += 60 * (steps.len() - first_step) as u64;
        layers.push(Layer { points: first..points.len(), steps: first_step..steps.len() });
    }

    /// Visits the contexts from which a step reaches `to` by `limit`, with the machines that
    /// decide its time and the job's end. Returns the work done.
    fn sources(
        &self,
        heads: &Heads,
        to: Point,
        share: u16,
        limit: i32,
        mut visit: impl FnMut(Context, [u16; 2], i32),
    ) -> u64 {
        let Self { segment, contexts, ref earliest, .. } = *self;
        let (kind, mut work) = (contexts.node(to.context).last, 100);
        let (mut way, mut way_out, mut changed) = (Vec::new(), Vec::new(), true);
        let mut scan = |top: Context, is_prefix: bool| {
            let changeovers = segment.changeovers(contexts.node(top).last);
            if std::mem::replace(&mut changed, changeovers.is_some()) || changed {
                find_way(segment, changeovers, kind, to.machine.into(), &mut way);
                if share > 0 {
                    find_way(segment, changeovers, kind, segment.machines - 1, &mut way_out);
                }
            }
            let arrival = |head: &[u16]| {
                let (time, machine) = latest(head, &way, limit)?;
                let (end, out) = latest(head, &way_out, i32::MAX)?;
                let time = time + ((i64::from(end - time) * i64::from(share)) >> 16) as i32;
                (time <= limit).then_some((time, [machine, out]))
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
                if let Some((time, machines)) = arrival(heads.of(context)) {
                    visit(context, machines, time);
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

/// The latest end of a way from a head, and its machine, unless that is past `limit`.
#[inline(always)]
fn latest(head: &[u16], way: &[i32], limit: i32) -> Option<(i32, u16)> {
    let mut latest = (0, 0);
    for (machine, (&time, rest)) in head.iter().zip(way).enumerate().rev() {
        latest = latest.max((i32::from(time) + rest, machine as u16));
        if latest.0 > limit {
            return None;
        }
    }
    Some(latest)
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
