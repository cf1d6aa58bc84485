//! The changeovers that no plan avoids. Only a job's direct predecessor is looked at, so the
//! times need obey no triangle inequality.

use std::collections::BTreeMap;

use crate::plant::model::{FAR, Family, NEVER, Plant, Tick};

/// By machine: the earliest moment at which a job other than its first can start.
pub fn detours(plant: &Plant) -> Vec<Tick> {
    let mut detours = vec![FAR; plant.machines.len()];
    for (job, facts) in plant.jobs.iter().enumerate() {
        for ((machine, &time), detour) in
            plant.machines.iter().zip(plant.times(job)).zip(&mut detours)
        {
            if time > 0 {
                let changeover = machine.changeover(machine.set_up_for, facts.family).max(0);
                *detour = (changeover + if machine.stations == 1 { time } else { 0 }).min(*detour);
            }
        }
    }
    detours
}

/// The families that a machine can work on, sorted.
pub fn families(plant: &Plant, machine: usize) -> Vec<Family> {
    let able = (0..plant.jobs.len()).filter(|&job| plant.time(job, machine) > 0);
    let mut families: Vec<_> = able.map(|job| plant.jobs[job].family).collect();
    families.sort_unstable();
    families.dedup();
    families
}

/// By group: the least `rate(other, group)` over the other groups of these families, and over its
/// own if that has two of them. It is `FAR` where there is no other family.
fn least_by_group(
    groups: usize,
    families: &[Family],
    rate: impl Fn(u32, u32) -> Tick,
) -> Vec<Tick> {
    let mut counts = vec![0; groups];
    families.iter().for_each(|family| counts[family.group as usize] += 1);
    let mut least = vec![FAR; groups];
    for other in (0..groups).filter(|&other| counts[other] > 0) {
        for (group, least) in least.iter_mut().enumerate() {
            if group != other || counts[group] > 1 {
                *least = rate(other as u32, group as u32).min(*least);
            }
        }
    }
    least
}

/// By group: the machine's shortest changeover to a family of it from another.
pub fn entries(plant: &Plant, machine: usize) -> Option<Vec<Tick>> {
    let table = plant.machines[machine].changeovers.as_ref()?;
    let time = |before, after| table.between(before, after).max(0);
    Some(least_by_group(table.groups(), &families(plant, machine), time))
}

/// How many forbidden changeovers every plan has: a family that needs a machine must be its first
/// or follow another, and must be its last or have another follow.
pub fn forbidden(plant: &Plant) -> u64 {
    let on_machine = |index: usize| {
        let machine = &plant.machines[index];
        let table = machine.changeovers.as_ref().filter(|_| plant.forbids)?;
        let has_no_choice = |&job: &usize| {
            let lines = plant.jobs[job].lines.iter();
            let options = lines.flat_map(|&line| plant.options(job, line as usize, machine.stage));
            plant.time(job, index) > 0 && options.map(|(other, _)| other).eq([index])
        };
        let bound = (0..plant.jobs.len()).filter(has_no_choice);
        let mut needed: Vec<_> = bound.map(|job| plant.jobs[job].family).collect();
        needed.sort_unstable();
        needed.dedup();
        let (all, bars) = (families(plant, index), |a, b| Tick::from(table.between(a, b) == NEVER));
        let entries = least_by_group(table.groups(), &all, bars);
        let exits = least_by_group(table.groups(), &all, |other, group| bars(group, other));
        let shut_out = || needed.iter().filter(|family| entries[family.group as usize] > 0);
        let may_open = |&family: &Family| machine.changeover(machine.set_up_for, family) != NEVER;
        let shut_in = needed.iter().filter(|family| exits[family.group as usize] > 0).count();
        let entering = shut_out().count() - usize::from(shut_out().any(may_open));
        Some(entering.max(shut_in.saturating_sub(1)) as u64)
    };
    (0..plant.machines.len()).filter_map(on_machine).sum()
}

/// By group: the machine's shortest changeover from a family of it to another.
pub fn exits(plant: &Plant, machine: usize) -> Option<Vec<Tick>> {
    let table = plant.machines[machine].changeovers.as_ref()?;
    let time = |after, before| table.between(before, after).max(0);
    Some(least_by_group(table.groups(), &families(plant, machine), time))
}

/// By job: the least changeover to it on the machine, from another job or from the family that the
/// machine is set up for. It is 0 where nothing can come before it.
pub fn least(plant: &Plant, index: usize) -> Vec<Tick> {
    let (machine, jobs) = (&plant.machines[index], 0..plant.jobs.len());
    let Some(entries) = entries(plant, index).filter(|_| machine.stations == 1) else {
        return vec![0; jobs.len()];
    };
    let works = |job: &usize| plant.time(*job, index) > 0;
    let mut counts = BTreeMap::new();
    for job in jobs.clone().filter(works) {
        *counts.entry(plant.jobs[job].family).or_insert(0) += 1;
    }
    let least = |job: usize| {
        let family = plant.jobs[job].family;
        let within = (counts[&family] > 1).then_some(family);
        let first = (machine.set_up_for != Family::NONE).then_some(machine.set_up_for);
        let others = within.into_iter().chain(first).map(|old| machine.changeover(old, family));
        others.fold(entries[family.group as usize], Tick::min).max(0) % FAR
    };
    jobs.map(|job| if works(&job) { least(job) } else { 0 }).collect()
}
