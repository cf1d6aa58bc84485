//! A job with the plant to itself: whether it can get through, and on which machines.

use crate::plant::model::{FAR, Plant, Tick};

/// Why a job can't get through even an empty line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Impasse {
    /// Its work at this stage fits in no open stretch.
    Work(usize),
    /// The limit on its wait after this stage can't be kept.
    Wait(usize),
}

/// The last answer for one visit. It holds for any moment from `ready` to its start.
#[derive(Clone, Copy)]
struct Answer {
    ready: Tick,
    start: Tick,
    finish: Tick,
    machine: usize,
}

pub struct Alone<'a> {
    plant: &'a Plant,
    job: usize,
    line: usize,
    answers: Vec<Answer>,
}

impl<'a> Alone<'a> {
    pub fn new(plant: &'a Plant, job: usize, line: usize) -> Self {
        let unknown = Answer { ready: FAR, start: FAR, finish: FAR, machine: 0 };
        Self { plant, job, line, answers: vec![unknown; plant.route(job).len()] }
    }

    /// The first start of a visit, from `ready` on, after which the job can get to its end within
    /// the horizon. It is `FAR` if there is none.
    pub fn earliest(&mut self, visit: usize, ready: Tick) -> Tick {
        let ready = ready.max(self.plant.route(self.job)[visit].earliest);
        let known = self.answers[visit];
        if (known.ready..=known.start).contains(&ready) {
            return known.start;
        }
        let (plant, route) = (self.plant, self.plant.route(self.job));
        let here = route[visit];
        let mut tries: Vec<_> = (plant.options(self.job, self.line, here.stage))
            .map(|(machine, time)| (plant.machines[machine].run(ready, time), machine, time))
            .collect();
        let mut answer = Answer { ready, start: FAR, finish: FAR, machine: 0 };
        while let Some(at) = (0..tries.len()).min_by_key(|&at| tries[at].0) {
            let ((start, finish), machine, time) = tries[at];
            let next = match finish {
                _ if finish > plant.horizon || here.min_wait > here.max_wait => FAR,
                _ if visit + 1 == route.len() => finish,
                _ => self.earliest(visit + 1, finish + here.min_wait),
            };
            if next == FAR {
                tries.swap_remove(at);
            } else if next - finish <= here.max_wait {
                answer = Answer { ready, start, finish, machine };
                break;
            } else {
                let (machine, finish) = (&plant.machines[machine], next - here.max_wait);
                tries[at].0 = machine.run(machine.ready_to_finish(finish, time), time);
            }
        }
        self.answers[visit] = answer;
        answer.start
    }

    /// The machine of each visit, on a way through that begins at `ready` or later.
    pub fn machines(&mut self, mut ready: Tick) -> Option<Vec<usize>> {
        let visits = self.plant.route(self.job).iter().enumerate();
        (visits.map(|(at, visit)| {
            let start = self.earliest(at, ready);
            ready = self.answers[at].finish + visit.min_wait;
            (start < FAR).then_some(self.answers[at].machine)
        }))
        .collect()
    }

    pub fn impasse(&mut self) -> Option<Impasse> {
        let (plant, route) = (self.plant, self.plant.route(self.job));
        let mut readies = vec![plant.jobs[self.job].release];
        if self.earliest(0, readies[0]) < FAR {
            return None;
        }
        for (at, visit) in route.iter().enumerate() {
            let finish = self.soonest_finish(at, readies[at]);
            if finish > plant.horizon {
                return Some(Impasse::Work(visit.stage));
            }
            readies.push(finish + visit.min_wait);
        }
        let last = (0..route.len()).rfind(|&at| self.earliest(at, readies[at]) == FAR)?;
        Some(Impasse::Wait(route[last].stage))
    }

    /// On any machine, whatever comes after it.
    fn soonest_finish(&self, visit: usize, ready: Tick) -> Tick {
        let options =
            self.plant.options(self.job, self.line, self.plant.route(self.job)[visit].stage);
        let finish =
            |(machine, time): (usize, Tick)| self.plant.machines[machine].run(ready, time).1;
        options.map(finish).min().unwrap_or(FAR)
    }
}
