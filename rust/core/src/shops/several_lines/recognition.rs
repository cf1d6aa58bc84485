//! From a plant to the lines that it is.

use std::iter::repeat_n;

use super::changeovers::Changeovers;
use super::lines::Lines;
use crate::Time;
use crate::plant::model::{Buffer, FAR, Family, Machine, Work};
use crate::plant::{Plant, Tick};
use crate::shops::sequences::has_free_jobs;

/// Each place in a buffer costs as much as a machine.
const MAX_PLACES: usize = 100;
/// The most cells in a table of changeovers.
const MAX_CHANGEOVERS: usize = 1 << 23;
/// In mean times. Longer ones call for moving whole runs of a family, as the general search does.
const LONGEST_CHANGEOVERS: f64 = 0.75;

impl Lines<Time> {
    /// If the lines differ at most in their times, and in the jobs that they can take.
    pub fn of(plant: &Plant) -> Option<Self> {
        // Hours that all machines share, and that alone count, leave a plan as it is.
        let is_plain = |one: &Machine| {
            let can_pause = one.hours.is_none() || one.work == Work::Resumable;
            one.hours == plant.measure && can_pause && one.up.is_none() && one.stations == 1
        };
        let may_wait = |job: usize| {
            plant.route(job).iter().all(|visit| visit.min_wait == 0 && visit.max_wait >= FAR)
        };
        let fits = plant.lines > 1
            && !plant.overtaking
            && has_free_jobs(plant)
            && plant.machines.iter().all(is_plain)
            && (0..plant.jobs.len()).all(may_wait);
        let (blocks, places) = places(plant).filter(|_| fits)?;
        let (mut times, mut takes) = (Vec::new(), Vec::new());
        for (job, facts) in plant.jobs.iter().enumerate() {
            for (line, own) in (0..).zip(plant.times(job).chunks(plant.stages)) {
                takes.push(facts.lines.binary_search(&line).is_ok());
                add_row(&mut times, own.iter().copied(), &places);
            }
        }
        let machines = plant.stages + places.iter().sum::<usize>();
        let mut lines = Self::new(plant.lines, machines, blocks, times, takes);
        if plant.machines.iter().any(|one| one.changeovers.is_some()) {
            let are_short = |table: &Changeovers<Time>| {
                table.greatest_mean() <= LONGEST_CHANGEOVERS * lines.mean_time
            };
            lines.changeovers = Some(changeovers(plant, machines, &places).filter(are_short)?);
        }
        Some(lines)
    }
}

/// Adds a time for each stage, and a 0 for each place in a buffer.
fn add_row(table: &mut Vec<Time>, times: impl Iterator<Item = Tick>, places: &[usize]) {
    for (time, &places) in times.zip(places) {
        table.push(time.max(0) as Time);
        table.extend(repeat_n(0, places));
    }
}

/// If all lines have the same, and they depend on the job just before alone, which they don't
/// where a job only passes through a machine.
fn changeovers(plant: &Plant, machines: usize, places: &[usize]) -> Option<Changeovers<Time>> {
    let families: Vec<_> = plant.jobs.iter().map(|job| job.family).collect();
    let groups = families.iter().map(|family| family.group).max()? + 1;
    let first_line = &plant.machines[..plant.stages];
    let is_as_first = |one: &Machine| {
        let first = &first_line[one.stage];
        one.changeovers == first.changeovers && one.set_up_for == first.set_up_for
    };
    let passes_through = |job: usize| {
        let mut visits = plant.times(job).iter().zip(&plant.machines);
        visits.any(|(&time, machine)| time == 0 && machine.changeovers.is_some())
    };
    let fits = (groups as usize).pow(2) * machines <= MAX_CHANGEOVERS
        && plant.machines.iter().all(is_as_first)
        && !(0..families.len()).any(passes_through);
    if !fits {
        return None;
    }
    let mut times = Vec::new();
    let mut add =
        |time: &dyn Fn(&Machine) -> Tick| add_row(&mut times, first_line.iter().map(time), places);
    let each_group = |id| (0..groups).map(move |group| Family { id, group });
    for before in each_group(0) {
        each_group(1).for_each(|after| add(&|one| one.changeover(before, after)));
    }
    each_group(0).for_each(|family| add(&|one| one.changeover(family, family)));
    families.iter().for_each(|&family| add(&|one| one.changeover(one.set_up_for, family)));
    add(&|_| 0);
    Some(Changeovers { machines, families, groups: groups as usize, times })
}

/// Whether the lines block, and the places that they then have after each stage.
fn places(plant: &Plant) -> Option<(bool, Vec<usize>)> {
    let gaps = &plant.buffers[..plant.stages - 1];
    if gaps.iter().all(|&buffer| buffer == Buffer::Unlimited) {
        return Some((false, vec![0; plant.stages]));
    }
    let limit = |buffer: &Buffer| match *buffer {
        Buffer::Blocking => Some(0),
        Buffer::Places(places) => Some(places),
        Buffer::Unlimited => None,
    };
    let places: Vec<_> = gaps.iter().map(limit).chain([Some(0)]).collect::<Option<_>>()?;
    (places.iter().sum::<usize>() <= MAX_PLACES).then_some((true, places))
}
