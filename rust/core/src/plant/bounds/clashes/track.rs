//! One line without overtaking, on which any jobs may be left out.
//!
//! No job is later here than in a true plan with the same sequence and more jobs between them. So
//! limits on waiting are dropped, and a changeover is no longer than a detour by another family.

use crate::plant::bounds::changeovers;
use crate::plant::bounds::lone::{Lone, counted, ready};
use crate::plant::model::{Buffer, FAR, Family, Plant, Tick, Work};

/// Lines whose state has more numbers than this are left alone.
const MAX_WIDTH: usize = 200;
/// In place of a job, on a machine that has had none.
const UNUSED: Tick = -1;

/// Where a state keeps what it knows of a machine. Lists have the earliest first.
pub struct Post {
    pub departures: std::ops::Range<usize>,
    starts: std::ops::Range<usize>,
    pub changing: Option<Changing>,
}

pub struct Changing {
    /// It holds the first job of the family that the machine is set up for.
    slot: usize,
    /// By group: the least changeover from another family, and to one.
    pub entries: Vec<Tick>,
    exits: Vec<Tick>,
    /// The least open time of a job.
    shortest: Tick,
}

/// A state is a row of moments, and then what the machines are set up for.
pub struct Track {
    pub posts: Vec<Post>,
    pub moments: usize,
    pub first: Vec<Tick>,
    /// By job: the first job of its family.
    eldest: Vec<Tick>,
}

impl Track {
    pub fn new(plant: &Plant, lone: &Lone) -> Option<Self> {
        (!plant.overtaking && plant.lines == 1).then_some(())?;
        let (mut first, mut posts) = (Vec::new(), Vec::new());
        for (stage, machine) in plant.machines.iter().enumerate() {
            let places = match stage.checked_sub(1).map(|before| plant.buffers[before]) {
                Some(Buffer::Places(places)) => places,
                _ => usize::from(stage == 0 && machine.stations > 1),
            };
            let departures = first.len()..first.len() + machine.stations;
            first.extend(&lone.free[stage]);
            let starts = first.len()..first.len() + places;
            first.resize(starts.end, 0);
            posts.push(Post { departures, starts, changing: None });
        }
        let moments = first.len();
        for (stage, post) in posts.iter_mut().enumerate() {
            let machine = &plant.machines[stage];
            let tables = changeovers::entries(plant, stage).zip(changeovers::exits(plant, stage));
            let Some((entries, exits)) = tables.filter(|_| machine.stations == 1) else { continue };
            let times = (0..plant.jobs.len()).map(|job| plant.time(job, stage));
            let least = times.filter(|&time| time > 0).min();
            let shortest = least.filter(|_| machine.work != Work::Unattended).unwrap_or(0);
            post.changing = Some(Changing { slot: first.len(), entries, exits, shortest });
            first.push(UNUSED);
        }
        let mut firsts = std::collections::BTreeMap::new();
        let jobs = plant.jobs.iter().enumerate();
        let eldest = jobs.map(|(job, facts)| *firsts.entry(facts.family).or_insert(job as Tick));
        (first.len() <= MAX_WIDTH).then_some(())?;
        let track = Self { posts, moments, first: Vec::new(), eldest: eldest.collect() };
        // The jobs that have begun stay ahead of all others.
        for hold in plant.running.iter().flat_map(|running| &running.given.holds) {
            let (job, stage) = (hold.job as usize, hold.machine);
            let blocks = !hold.has_left && plant.buffers[stage] == Buffer::Blocking;
            let slot = Some(track.posts[stage].departures.start);
            let blocked = slot.filter(|_| blocks && plant.machines[stage].stations == 1);
            track.pass_from(plant, &mut first, job, (stage + 1, ready(plant, job)), blocked);
        }
        Some(Self { first, ..track })
    }

    /// That of the last job that a machine with changeovers has worked on.
    #[inline(always)]
    pub fn last_family(&self, plant: &Plant, state: &[Tick], stage: usize) -> Option<Family> {
        let job = state[self.posts[stage].changing.as_ref()?.slot];
        (job != UNUSED).then(|| plant.jobs[job as usize].family)
    }

    /// Sends a job through next. Returns what it is charged above its charge alone.
    #[inline]
    pub fn pass(&self, plant: &Plant, lone: &Lone, state: &mut [Tick], job: usize) -> f64 {
        let leaves = self.pass_from(plant, state, job, (0, plant.jobs[job].release), None);
        lone.charges[job].at(counted(plant, leaves)) - lone.charges[job].alone()
    }

    /// `blocked` is the slot of its departure from the stage before, if that waits for room.
    /// Returns when it leaves the line.
    #[inline(always)]
    fn pass_from(
        &self,
        plant: &Plant,
        state: &mut [Tick],
        job: usize,
        (first, mut ready): (usize, Tick),
        mut blocked: Option<usize>,
    ) -> Tick {
        let (facts, times, route) = (&plant.jobs[job], plant.times(job), plant.route(job));
        for (stage, (post, machine)) in
            self.posts.iter().zip(&plant.machines).enumerate().skip(first)
        {
            let (mut free, time) = (state[post.departures.start], times[stage]);
            if let Some(changing) = post.changing.as_ref().filter(|_| time > 0) {
                let last = self.last_family(plant, state, stage);
                let old = last.unwrap_or(machine.set_up_for);
                let exit = last.map_or(0, |family| changing.exits[family.group as usize]);
                let entry = changing.entries[facts.family.group as usize];
                let detour = (exit + changing.shortest + entry).min(FAR);
                free =
                    machine.changed_over(free, machine.changeover(old, facts.family).min(detour));
                state[changing.slot] = self.eldest[job];
            }
            if !post.starts.is_empty() {
                ready = ready.max(state[post.starts.end - 1]);
            }
            let (start, finish) = machine.run(ready.max(free).max(route[stage].earliest), time);
            if let Some(slot) = blocked {
                let room = if post.starts.is_empty() { start } else { state[post.starts.start] };
                state[slot] = room.max(state[slot]);
            }
            let departure = finish.max(state[post.departures.end - 1]);
            append(&mut state[post.starts.clone()], start);
            append(&mut state[post.departures.clone()], departure);
            ready = departure.max(finish + route[stage].min_wait);
            blocked = (plant.buffers[stage] != Buffer::Unlimited).then(|| post.departures.end - 1);
        }
        ready
    }
}

/// Drops the first.
#[inline(always)]
fn append(list: &mut [Tick], moment: Tick) {
    let mut carried = moment;
    for slot in list.iter_mut().rev() {
        carried = std::mem::replace(slot, carried);
    }
}
