//! Some machines of a stage as one, which may split its work at will. All is in measured time.

use std::collections::BTreeMap;

use super::changeovers;
use super::lone::{Lone, counted};
use crate::plant::model::{FAR, Hours, Plant, Tick, UNABLE, Work};

/// So many sets of machines are looked at for the jobs that can use no others.
const MAX_SETS: usize = 6;
/// Sums of floats are shrunk by this, to stay below the exact ones.
pub const SAFETY: f64 = 1.0 - 1e-9;

/// What a job, or an order, needs of the machines.
#[derive(Clone, Copy)]
pub struct Load {
    /// For an order, any of its jobs.
    pub job: usize,
    pub head: f64,
    /// Its least time, on a machine whose speed is 1.
    pub work: f64,
    /// Its least time on any machine. For an order, that of its shortest piece.
    pub time: f64,
    pub tail: f64,
}

impl Load {
    /// One for each order.
    pub fn merged(plant: &Plant, loads: &[Self]) -> Vec<Self> {
        let mut orders = BTreeMap::new();
        for load in loads {
            let add = |all: &mut Self| {
                (all.head, all.work) = (all.head.min(load.head), all.work + load.work);
                (all.time, all.tail) = (all.time.min(load.time), all.tail.min(load.tail));
            };
            orders.entry(plant.jobs[load.job].order).and_modify(add).or_insert(*load);
        }
        orders.into_values().collect()
    }
}

/// From `begin` to the next one, the machines do so much work in a tick.
#[derive(Clone, Copy)]
struct Period {
    begin: f64,
    rate: f64,
    /// The work before it, and the sum of the moments at which each unit of that is done.
    done: f64,
    moment: f64,
}

pub struct Stage {
    pub loads: Vec<Load>,
    /// The work of the changeovers between them.
    changeovers: f64,
    periods: Vec<Period>,
}

impl Stage {
    /// All the stage's machines, with equal speeds and with their mean ones, and a few sets of them.
    pub(super) fn views(plant: &Plant, lone: &Lone, stage: usize) -> Vec<Self> {
        let all: Vec<usize> =
            (0..plant.lines).flat_map(|line| plant.machines_at(line, stage)).collect();
        let mut sets: BTreeMap<Vec<usize>, usize> = BTreeMap::new();
        let (mut speeds, mut counts) = (vec![0.0; all.len()], vec![0.0; all.len()]);
        let mut able = Vec::new();
        for job in 0..plant.jobs.len() {
            able.clear();
            able.extend(all.iter().filter(|&&machine| plant.time(job, machine) != UNABLE));
            let mean =
                able.iter().map(|&m| plant.time(job, m) as f64).sum::<f64>() / able.len() as f64;
            for (at, &machine) in all.iter().enumerate().filter(|(_, m)| plant.time(job, **m) > 0) {
                speeds[at] += mean / plant.time(job, machine) as f64;
                counts[at] += 1.0;
            }
            if (1..all.len()).contains(&able.len()) {
                *sets.entry(able.clone()).or_default() += 1;
            }
        }
        let mut sets: Vec<_> = sets.into_iter().collect();
        sets.sort_by_key(|(set, jobs)| std::cmp::Reverse(jobs * all.len() / set.len()));
        let evenly = |set: &[usize]| set.iter().map(|&machine| (machine, 1.0)).collect::<Vec<_>>();
        // In sixty-fourths, so that rates add up exactly.
        let mean =
            |at: usize| (64.0 * speeds[at] / f64::max(counts[at], 1.0)).round().max(1.0) / 64.0;
        let mut views = vec![evenly(&all), (0..all.len()).map(|at| (all[at], mean(at))).collect()];
        views.dedup();
        views.extend(sets.iter().take(MAX_SETS).map(|(set, _)| evenly(set)));
        views.iter().filter_map(|machines| Self::new(plant, lone, machines, &all)).collect()
    }

    /// The machines come with their speeds.
    fn new(plant: &Plant, lone: &Lone, machines: &[(usize, f64)], all: &[usize]) -> Option<Self> {
        let stage = plant.machines[all[0]].stage;
        let is_outside = |other: &&usize| machines.iter().all(|(machine, _)| machine != *other);
        let others: Vec<usize> = all.iter().filter(is_outside).copied().collect();
        let (mut loads, mut opens) = (Vec::new(), vec![FAR; machines.len()]);
        for job in
            (0..plant.jobs.len()).filter(|&j| others.iter().all(|&m| plant.time(j, m) == UNABLE))
        {
            let cell = job * plant.stages + stage;
            let (mut work, mut least) = (f64::MAX, FAR);
            for (&(machine, speed), opens) in machines.iter().zip(&mut opens) {
                if let time @ 0.. = plant.time(job, machine) {
                    (work, least) = (work.min(speed * time as f64), least.min(time));
                    *opens = counted(plant, lone.starts[cell]).min(*opens);
                }
            }
            if (1..FAR).contains(&least) {
                let (head, tail) =
                    (counted(plant, lone.starts[cell]) as f64, lone.tails[cell] as f64);
                loads.push(Load { job, head, work, time: least as f64, tail });
            }
        }
        let changeovers = changeover_work(plant, machines, &loads);
        (!loads.is_empty()).then(|| Self {
            loads,
            changeovers,
            periods: periods(plant, machines, &opens),
        })
    }

    /// The work that can be done before the moment.
    pub fn done(&self, moment: f64) -> f64 {
        let after = self.periods.partition_point(|period| period.begin <= moment);
        let period = self.periods[after.max(1) - 1];
        period.done + period.rate * (moment - period.begin).max(0.0)
    }

    /// When so much work is done, and the sum of the moments at which each unit of it is.
    pub fn reaches(&self, work: f64) -> (f64, f64) {
        let after = self.periods.partition_point(|period| period.done < work * SAFETY);
        let period = self.periods[after.max(1) - 1];
        let rest = (work - period.done).max(0.0);
        let end = if rest > 0.0 { period.begin + rest / period.rate } else { period.begin };
        (end, period.moment + rest * (period.begin + end) / 2.0)
    }

    /// The loads from some head on, or from some tail on, must all be done.
    pub fn makespan(&self) -> Tick {
        let mut loads = self.loads.clone();
        let mut longest = 0.0f64;
        for by_head in [true, false] {
            let key = |load: &Load| if by_head { load.head } else { load.tail };
            loads.sort_by(|a, b| key(b).total_cmp(&key(a)));
            let (mut work, mut head, mut tail) = (0.0, f64::MAX, f64::MAX);
            for load in &loads {
                (work, head, tail) = (work + load.work, head.min(load.head), tail.min(load.tail));
                longest = longest.max(self.reaches(self.done(head) + work).0 + tail);
            }
            longest = longest.max(self.reaches(work + self.changeovers).0 + tail);
        }
        (longest * SAFETY).ceil() as Tick
    }
}

/// Each job but a machine's first follows another, and one job of each family follows another family.
fn changeover_work(plant: &Plant, machines: &[(usize, f64)], loads: &[Load]) -> f64 {
    let holds_one = |&(machine, _): &(usize, f64)| plant.machines[machine].stations == 1;
    let entries = machines.iter().map(|&(machine, _)| changeovers::entries(plant, machine));
    let Some(entries) =
        entries.collect::<Option<Vec<_>>>().filter(|_| machines.iter().all(holds_one))
    else {
        return 0.0;
    };
    // By family: its jobs, the least changeover to it from another, and the least from any.
    let mut families = BTreeMap::new();
    for load in loads {
        *families.entry(plant.jobs[load.job].family).or_insert(0) += 1;
    }
    let mut needed = Vec::new();
    for (family, jobs) in families {
        let (mut entry, mut any) = (f64::MAX, f64::MAX);
        for (&(machine, speed), entries) in machines.iter().zip(&entries) {
            let (from_other, within) = (
                entries[family.group as usize],
                plant.machines[machine].changeover(family, family),
            );
            entry = entry.min(speed * from_other as f64);
            any = any.min(speed * from_other.min(within.max(0)) as f64);
        }
        needed.push(entry);
        needed.extend(std::iter::repeat_n(any, jobs - 1));
    }
    needed.sort_by(f64::total_cmp);
    needed[..needed.len().saturating_sub(machines.len())].iter().sum()
}

fn periods(plant: &Plant, machines: &[(usize, f64)], opens: &[Tick]) -> Vec<Period> {
    let always = Hours::always();
    let measured = |moment: Tick| counted(plant, moment);
    let mut changes: BTreeMap<Tick, f64> = BTreeMap::from([(0, 0.0)]);
    for (&(index, speed), &opens) in machines.iter().zip(opens).filter(|(_, opens)| **opens < FAR) {
        let machine = &plant.machines[index];
        let hours = if machine.work == Work::Unattended { &machine.up } else { &machine.hours };
        let rate = speed * machine.stations as f64;
        for stretch in hours.as_deref().unwrap_or(&always).stretches() {
            *changes.entry(measured(stretch.begin).max(opens)).or_default() += rate;
            if stretch.end < FAR {
                *changes.entry(measured(stretch.end).max(opens)).or_default() -= rate;
            }
        }
    }
    let mut last = Period { begin: 0.0, rate: 0.0, done: 0.0, moment: 0.0 };
    let period = |(begin, change): (Tick, f64)| {
        let (begin, before) = (begin as f64, last);
        let work = before.rate * (begin - before.begin);
        let moment = before.moment + work * (before.begin + begin) / 2.0;
        last = Period { begin, rate: before.rate + change, done: before.done + work, moment };
        last
    };
    changes.into_iter().map(period).collect()
}
