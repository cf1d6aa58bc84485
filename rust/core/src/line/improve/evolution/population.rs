//! The sequences that breed, kept apart from one another.

use crate::line::{Instance, Job, Solution};

pub struct Member {
    pub solution: Solution,
    /// The job after each job, and after the start; the number of jobs stands for either end.
    pub next: Vec<u16>,
}

impl Member {
    pub fn after(&self, job: usize) -> usize {
        self.next[job].into()
    }

    /// How many jobs have a different successor.
    pub fn distance(&self, other: &Self) -> usize {
        usize::from(self.next.iter().zip(&other.next).map(|(a, b)| u16::from(a != b)).sum::<u16>())
    }
}

pub struct Population {
    /// The best first, after `select`.
    pub members: Vec<Member>,
    twins: Vec<Vec<Job>>,
    group_of: Vec<usize>,
}

impl Population {
    pub fn new(instance: &Instance) -> Self {
        let twins = instance.twins();
        let mut group_of = vec![0; instance.jobs()];
        for (group, jobs) in twins.iter().enumerate() {
            jobs.iter().for_each(|&job| group_of[job as usize] = group);
        }
        Self { members: Vec::new(), twins, group_of }
    }

    pub fn add(&mut self, mut solution: Solution) {
        // Equal jobs go in one fixed turn, or their shuffles would pass for different sequences.
        let mut used = vec![0; self.twins.len()];
        let end = solution.sequence.len();
        let (mut next, mut previous) = (vec![end as u16; end + 1], end);
        for job in &mut solution.sequence {
            let group = self.group_of[*job as usize];
            *job = self.twins[group][used[group]];
            used[group] += 1;
            (next[previous], previous) = (*job as u16, *job as usize);
        }
        self.members.push(Member { solution, next });
    }

    /// Keeps `size` members: again and again the best that is at least `distance` from all those
    /// kept so far, or the farthest if none is. Returns the work done, in steps.
    pub fn select(&mut self, size: usize, distance: usize) -> u64 {
        self.members.sort_by_key(|member| member.solution.cost);
        let mut waiting: Vec<_> = self.members.drain(..).map(|member| (distance, member)).collect();
        let work = waiting.len() * size * (self.group_of.len() / 8 + 8);
        while self.members.len() < size && !waiting.is_empty() {
            let farthest = waiting.iter().map(|entry| entry.0).max();
            let index = waiting.iter().position(|entry| Some(entry.0) == farthest).unwrap_or(0);
            let (_, kept) = waiting.remove(index);
            for (nearest, member) in &mut waiting {
                *nearest = member.distance(&kept).min(*nearest);
            }
            self.members.push(kept);
        }
        work as u64
    }
}
