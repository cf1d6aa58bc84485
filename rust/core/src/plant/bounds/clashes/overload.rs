//! What the jobs that are left must be charged, as a machine can't do all their work by their dates.

use super::Line;
use crate::plant::bounds::prices::usable;
use crate::plant::model::{FAR, Family, Objective, Tick};

/// A job of a set, on a machine. Moments count only the time in which that can work.
struct Claim {
    /// Its index in the set.
    member: usize,
    /// If it leaves the machine later, it is charged.
    date: Tick,
    time: Tick,
    /// The least changeover to its family from another, and that family as a bit.
    entry: Tick,
    family: u64,
    weight: f64,
    /// Its weight for each tick that it takes of the machine, at least.
    density: f64,
    alone: f64,
}

/// Every so many times, all machines are looked at; and else only those that have often counted.
const REVIEW: u32 = 16;

pub struct Overloads {
    /// For each machine, by date.
    claims: Vec<Vec<Claim>>,
    /// By machine: in how many reviews it added most.
    wins: Vec<u32>,
    calls: u32,
    /// The work so far.
    pub steps: u64,
    families: Vec<Family>,
    charges_once: bool,
}

impl Overloads {
    pub fn new(Line { plant, lone, track }: Line, set: &[usize]) -> Self {
        let mut families: Vec<_> = set.iter().map(|&job| plant.jobs[job].family).collect();
        families.sort_unstable();
        families.dedup();
        let claim = |stage: usize, member: usize| {
            let (job, machine) = (set[member], &plant.machines[stage]);
            let (time, charge, family) =
                (plant.time(job, stage), lone.charges[job], plant.jobs[job].family);
            let due = charge.from - plant.times(job)[stage + 1..].iter().sum::<Tick>();
            let moment = plant.measure.as_ref().map_or(due, |hours| hours.resumes(due));
            let changing = track.posts[stage].changing.as_ref();
            let entry = changing.map_or(0, |one| one.entries[family.group as usize] % FAR);
            (time > 0 && moment < plant.horizon).then(|| Claim {
                member,
                date: if due < 0 { due } else { usable(machine, moment) },
                time,
                entry,
                family: 1 << families.partition_point(|&other| other < family),
                weight: charge.weight,
                density: charge.weight / (time + entry) as f64,
                alone: charge.alone(),
            })
        };
        let by_date = |stage| {
            let mut claims: Vec<_> = (0..set.len()).filter_map(|at| claim(stage, at)).collect();
            claims.sort_by_key(|claim| claim.date);
            claims
        };
        let claims = (0..plant.stages).map(by_date).collect();
        let charges_once = plant.objective == Objective::LateOrders;
        Self { claims, wins: vec![0; plant.stages], calls: 0, steps: 0, families, charges_once }
    }

    /// The most that any machine adds to the `sure` excesses, which are by member. It may stop
    /// looking at `enough`.
    pub fn beyond(
        &mut self,
        line: Line,
        state: &[Tick],
        left: u64,
        sure: &[f64],
        enough: f64,
    ) -> f64 {
        let (mut most, mut winner) = (0.0, None);
        self.calls = self.calls.wrapping_add(1);
        let is_review = self.calls.is_multiple_of(REVIEW);
        let least_wins = if is_review { 0 } else { self.wins.iter().sum::<u32>() / 8 };
        for (stage, claims) in self.claims.iter().enumerate() {
            if self.wins[stage] < least_wins {
                continue;
            }
            self.steps += 10 + 6 * claims.len() as u64;
            let machine = &line.plant.machines[stage];
            let departures = &state[line.track.posts[stage].departures.clone()];
            let free: Tick = departures.iter().map(|&moment| usable(machine, moment)).sum();
            // No job leaves before the one ahead of it.
            let mut now = usable(machine, departures[departures.len() - 1]);
            // What a machine is set up for at first may be a quicker way to a family than any job's.
            let mut entered = match line.track.last_family(line.plant, state, stage) {
                None => u64::MAX,
                Some(family) => self.families.binary_search(&family).map_or(0, |at| 1 << at),
            };
            let places = departures.len() as f64;
            let (mut backlog, mut charged, mut counted) =
                ((free - now * departures.len() as Tick) as f64, 0.0, 0.0);
            let (mut weight, mut density) = (f64::MAX, f64::MAX);
            // While work that is due is undone, at least one job is late, and enough to hold it.
            let draining = |backlog: f64, ticks: f64, weight: f64, density: f64| {
                ticks * weight.max(density * (backlog - places * ticks / 2.0))
            };
            for claim in claims.iter().filter(|claim| left >> claim.member & 1 == 1) {
                let ticks = (claim.date - now) as f64;
                if ticks <= 0.0 {
                    charged -= claim.weight * ticks;
                } else {
                    if backlog > 0.0 {
                        charged += draining(backlog, ticks.min(backlog / places), weight, density);
                    }
                    (backlog, now) = (backlog - places * ticks, claim.date);
                }
                let entry = if entered & claim.family == 0 { claim.entry } else { 0 };
                entered |= claim.family;
                backlog += (claim.time + entry) as f64;
                weight = if claim.weight < weight { claim.weight } else { weight };
                density = if claim.density < density { claim.density } else { density };
                counted += claim.alone + sure[claim.member];
                if backlog > 0.0 {
                    let all = match self.charges_once {
                        true => weight.max(density * backlog),
                        false => charged + draining(backlog, backlog / places, weight, density),
                    };
                    if all - counted > most {
                        (most, winner) = (all - counted, Some(stage));
                    }
                }
            }
            if most >= enough {
                break;
            }
        }
        if let Some(stage) = winner.filter(|_| is_review) {
            self.wins[stage] += 1;
        }
        most
    }
}
