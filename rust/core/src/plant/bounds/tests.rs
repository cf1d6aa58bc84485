//! Every bound on its own, against the optimum by brute force.

use std::sync::Arc;

use super::clashes::Clashes;
use super::lone::{self, Lone};
use super::lower_bound;
use super::prices::Prices;
use super::prover::{Case, Guide, Relaxation};
use crate::Job;
use crate::plant::model::{Buffer, Changeovers, FAR, Family, Hours, Machine, NEVER, Objective};
use crate::plant::model::{Piece, UNABLE, Work};
use crate::plant::placing::Listing;
use crate::plant::{Budget, Description, Plant, Tick};
use crate::runtime::rng::Rng;
use crate::runtime::team::Team;

const OBJECTIVES: [Objective; 4] =
    [Objective::Makespan, Objective::Flowtime, Objective::Tardiness, Objective::LateOrders];

/// With a large `scale`, the prices' first clocks are coarse.
fn random_plant(seed: u64, jobs: usize, stages: usize, overtaking: bool, lines: usize) -> Plant {
    let rng = &mut Rng::new(seed);
    let (scale, changing) = ([1, 3, 37][rng.below(3)], [0.0, 0.4, 1.0][rng.below(3)]);
    let ticks = |rng: &mut Rng, most: usize| rng.below(most * scale + 1) as Tick;
    let (day, horizon) = (30 * scale as Tick, 3000 * scale as Tick);
    let shifts = |begin, end| (0..100).map(move |at| (at * day + begin, at * day + end));
    let open = day - ticks(rng, 9);
    let measure = rng.chance(0.3).then(|| Arc::new(Hours::new(shifts(0, open), horizon)));
    let mut machines: Vec<Machine> = Vec::new();
    for (line, stage) in (0..lines).flat_map(|line| (0..stages).map(move |stage| (line, stage))) {
        for twin in 0..if overtaking && lines == 1 { rng.between(1, 2) } else { 1 } {
            // Some pairs are much quicker by a detour, and some families need one within.
            let time =
                |rng: &mut Rng| [0, ticks(rng, 1), ticks(rng, 3), ticks(rng, 9)][rng.below(4)];
            let pair = |rng: &mut Rng| if rng.chance(0.03) { NEVER } else { time(rng) };
            let between = (0..9).map(|_| pair(rng)).collect();
            let within = [0; 3].map(|_| if rng.chance(0.3) { time(rng) } else { 0 });
            let work = [Work::Resumable, Work::Uninterrupted, Work::Unattended];
            let work = work[rng.below(if measure.is_some() { 2 } else { 3 })];
            let down = (open / 2, open / 2 + 1 + ticks(rng, 2));
            let begin = ticks(rng, 2);
            let spans =
                [(begin, down.0), (down.1, open)].into_iter().chain(shifts(begin, open).skip(1));
            let has_hours = measure.is_some() || rng.chance(0.5);
            let stations = if overtaking || rng.chance(0.7) { 1 } else { rng.between(2, 3) };
            let changes = stations == 1 && rng.chance(changing);
            let machine = Machine {
                work,
                stations,
                hours: has_hours.then(|| Arc::new(Hours::new(spans, horizon))),
                up: has_hours.then(|| Arc::new(Hours::outside(&[down]))),
                changeovers: changes.then(|| Arc::new(Changeovers::new(between, &within))),
                set_up_for: if rng.chance(0.5) { family(rng.below(5)) } else { Family::NONE },
                ..Machine::plain(stage, line)
            };
            let is_copy = twin > 0 && rng.chance(0.5);
            machines.push(if is_copy { machines[machines.len() - 1].clone() } else { machine });
        }
    }
    let mut times = Vec::new();
    for _ in 0..jobs {
        let skipped = rng.between(1, 3 * stages);
        for (index, machine) in machines.iter().enumerate() {
            let is_twin = index > 0 && machines[index - 1].stage == machine.stage;
            times.push(match machine.stage == skipped {
                true if overtaking => UNABLE,
                true => 0,
                false if is_twin && machines[index - 1] == *machine => times[times.len() - 1],
                false if is_twin && rng.chance(0.2) => UNABLE,
                false => 1 + ticks(rng, 5),
            });
        }
    }
    let (has_pieces, kinds) = (rng.chance(0.3), rng.between(2, 5));
    let piece = |job: u32| Piece {
        family: family(rng.below(kinds)),
        release: if rng.chance(0.5) { ticks(rng, 8) } else { 0 },
        due: rng.chance(0.9).then(|| ticks(rng, 5 * (jobs + stages))),
        deadline: None,
        weight: rng.below(5) as u64,
        order: if has_pieces { job / 2 } else { job },
    };
    let wait = |rng: &mut Rng| [scale as Tick + ticks(rng, 3), FAR, FAR][rng.below(3)];
    let description = Description {
        jobs: (0..jobs as u32).map(piece).collect(),
        buffers: (1..stages).map(|_| [Some(0), Some(0), Some(1), None][rng.below(4)]).collect(),
        min_wait: (0..jobs * stages).map(|_| ticks(rng, 1) * rng.below(2) as Tick).collect(),
        max_wait: (0..jobs * stages).map(|_| wait(rng)).collect(),
        objective: OBJECTIVES[seed as usize % 4],
        together: has_pieces && rng.chance(0.5),
        running: None,
        machines,
        times,
        overtaking,
        measure,
        horizon,
    };
    description.plant().unwrap()
}

/// The last three share a group.
fn family(id: usize) -> Family {
    Family { id: id as u32, group: id.min(2) as u32 }
}

fn permutations(items: &[usize]) -> Vec<Vec<usize>> {
    let longer = |shorter: Vec<Vec<usize>>, &item| {
        let with = |old: &Vec<usize>, at| [&old[..at], &[item], &old[at..]].concat();
        shorter.iter().flat_map(|old| (0..=old.len()).map(move |at| with(old, at))).collect()
    };
    items.iter().fold(vec![Vec::new()], longer)
}

/// On one line without overtaking, a sequence says it all.
fn best_sequence(plant: &Plant) -> u64 {
    let value = |jobs: Vec<usize>| {
        let list: Vec<Job> = jobs.iter().map(|&job| job as Job).collect();
        Some(Listing::first(plant, &list, 0, &[], 0).ok()?.cost.value)
    };
    let all: Vec<_> = (0..plant.jobs.len()).collect();
    permutations(&all).into_iter().filter_map(value).min().unwrap()
}

/// A stage's jobs with their machines, in the turn in which each machine takes them.
type Turns = Vec<(usize, usize)>;

/// Tries every machine and turn. Orders may be parted, and buffers that have places have no limit.
fn best_turns(plant: &Plant, chosen: &mut Vec<Turns>) -> u64 {
    let stage = chosen.len();
    if stage == plant.stages {
        return earliest_value(plant, chosen).unwrap_or(u64::MAX);
    }
    let visits = |&job: &usize| plant.route(job).iter().any(|visit| visit.stage == stage);
    let jobs: Vec<_> = (0..plant.jobs.len()).filter(visits).collect();
    let machines: Vec<_> =
        (0..plant.lines).flat_map(|line| plant.machines_at(line, stage)).collect();
    let mut best = u64::MAX;
    for turn in permutations(&jobs) {
        for split in if machines.len() == 1 { turn.len() } else { 0 }..=turn.len() {
            let place = |(at, &job)| (job, machines[usize::from(at >= split)]);
            let turns: Turns = turn.iter().enumerate().map(place).collect();
            let fits = |&(job, machine): &(usize, usize)| {
                let first = chosen.iter().flatten().find(|other| other.0 == job);
                let line = |machine: usize| plant.machines[machine].line;
                plant.time(job, machine) != UNABLE
                    && first.is_none_or(|one| line(one.1) == line(machine))
            };
            if turns.iter().all(fits) {
                chosen.push(turns);
                best = best.min(best_turns(plant, chosen));
                chosen.pop();
            }
        }
    }
    best
}

/// Puts operations off until every rule holds, which has them wait on purpose where they must.
fn earliest_value(plant: &Plant, chosen: &[Turns]) -> Option<u64> {
    let (mut starts, mut finishes) = ([[0; 3]; 5], [[0; 3]; 5]);
    let beside = |job: usize, stage: usize| {
        let route = plant.route(job);
        let at = route.iter().position(|visit| visit.stage == stage).unwrap();
        (at.checked_sub(1).map(|at| route[at]), route[at], route.get(at + 1))
    };
    for _ in 0..40 {
        let old = starts;
        for (stage, turns) in chosen.iter().enumerate() {
            for (at, &(job, index)) in turns.iter().enumerate() {
                let (machine, time) = (&plant.machines[index], plant.time(job, index));
                let (mut vacated, mut set_up) = (0, machine.set_up_for);
                if let Some(&(ahead, _)) = turns[..at].last().filter(|ahead| ahead.1 == index) {
                    let next =
                        beside(ahead, stage).2.filter(|_| plant.buffers[stage] == Buffer::Blocking);
                    vacated = next
                        .map_or(0, |next| starts[ahead][next.stage])
                        .max(finishes[ahead][stage]);
                    set_up = plant.jobs[ahead].family;
                }
                let (before, visit, next) = beside(job, stage);
                let ready = [
                    machine
                        .changed_over(vacated, machine.changeover(set_up, plant.jobs[job].family)),
                    before.map_or(plant.jobs[job].release, |one| {
                        finishes[job][one.stage] + one.min_wait
                    }),
                    next.map_or(0, |one| {
                        machine.ready_to_finish(starts[job][one.stage] - visit.max_wait, time)
                    }),
                ];
                (starts[job][stage], finishes[job][stage]) =
                    machine.run(ready.into_iter().max()?, time);
            }
        }
        if starts == old {
            return Some(plant.cost(0, |job| finishes[job].into_iter().max().unwrap()).value);
        }
    }
    None
}

/// The guide is a poor one, so that a method that could pass the optimum would.
fn highest(plant: &Plant, lone: &Lone, optimum: u64, mut method: impl Relaxation) -> u64 {
    let (team, guide) = (
        &Team::new(1).unwrap(),
        &Guide { value: optimum + optimum / 8 + 2, sequence: &plant.by_order },
    );
    for _ in 0..1500 {
        let (proved, is_thrifty) = (method.bound(), false);
        if proved > optimum
            || method.step(Case { plant, lone, team, guide, proved, is_thrifty }).is_none()
        {
            break;
        }
    }
    method.bound()
}

/// Returns how often the stages' loads, the prices and the clashes come within 2% of an optimum
/// that the jobs alone don't prove.
fn check(plants: impl Iterator<Item = (u64, Plant)>) -> [usize; 3] {
    let mut near = [0; 3];
    for (seed, plant) in plants {
        let (plant, lone) = (&plant, &Lone::new(&plant, lone::free(&plant)));
        let optimum = if plant.overtaking {
            best_turns(plant, &mut Vec::new())
        } else {
            best_sequence(plant)
        };
        let end = lone.leaves.iter().max().unwrap() * [1, 2, 3][seed as usize % 3];
        let prices = Prices::new(plant, lone, end, f64::MAX, 1 << 24);
        let bounds = [
            Some(lower_bound(plant, &Budget::unlimited()).value),
            prices.map(|method| highest(plant, lone, optimum, method)),
            Clashes::new(plant, lone, 1 << 24).map(|method| highest(plant, lone, optimum, method)),
        ];
        let is_open = plant.cost(0, |job| lone.leaves[job]).value < optimum;
        for (index, bound) in bounds.map(Option::unwrap_or_default).into_iter().enumerate() {
            assert!(bound <= optimum, "seed {seed}, method {index}: {bound} > {optimum}");
            near[index] += usize::from(is_open && 50 * bound >= 49 * optimum);
        }
    }
    near
}

fn with_one_sequence(seed: u64) -> (u64, Plant) {
    (seed, random_plant(seed, 5, 3, false, 1))
}

fn with_overtaking(seed: u64) -> (u64, Plant) {
    let (jobs, stages, lines) = [(3, 3, 1), (4, 2, 1), (5, 1, 1), (4, 2, 2)][seed as usize / 4 % 4];
    (seed, random_plant(seed, jobs, stages, true, lines))
}

#[test]
fn no_sequence_is_below_a_bound() {
    let near = check((0..80).map(with_one_sequence));
    assert!(near.iter().all(|&count| count >= 2), "{near:?}");
}

#[test]
fn no_plan_with_overtaking_is_below_a_bound() {
    let near = check((0..80).map(with_overtaking));
    assert!(near[..2].iter().all(|&count| count >= 2), "{near:?}");
}

#[test]
#[ignore = "a sweep"]
fn no_plan_is_below_a_bound_on_many_more_plants() {
    check((800..1600).flat_map(|seed| [with_one_sequence(seed), with_overtaking(seed)]));
}
