//! One thread's search, by Nagata's edge assembly. When a population has no more to give, one of
//! twice the size starts afresh.

use super::delays::City;
use super::map::{Map, Successors, cycle, successors};
use super::or_opt::Descent;
use super::patching::Patching;
use crate::Time;
use crate::runtime::rng::Rng;
use crate::shops::sequences::{Sequences, Walker};
use crate::simd::Lane;

const FIRST_SIZE: usize = 16;
const MAX_SIZE: usize = 1024;
/// Of each pair of parents.
const MAX_CHILDREN: usize = 20;
/// A new member's cities are each the nearest of so many.
pub const CHOICE: usize = 32;
/// A population ends after so many generations without a better child.
const PATIENCE: usize = 3;

#[derive(Clone)]
struct Tour {
    length: i64,
    next: Successors,
}

pub struct Evolution<'a, T> {
    map: &'a Map<'a, T>,
    rng: Rng,
    members: Vec<Tour>,
    size: usize,
    max_size: usize,
    /// The member in the making.
    descent: Option<Descent>,
    /// The member whose turn it is to breed, and how many have since bred in vain.
    turn: usize,
    failures: usize,
    patching: Patching,
    best: Tour,
    steps: u64,
}

impl<'a, T: Lane> Evolution<'a, T> {
    /// `start` is the first member, and `memory` the bytes for all.
    pub fn new(map: &'a Map<'a, T>, start: &[City], memory: usize, rng: Rng) -> Self {
        let (next, max_size) =
            (successors(start), (memory / size_of_val(start)).clamp(2, MAX_SIZE));
        Self {
            map,
            rng,
            members: Vec::new(),
            size: FIRST_SIZE.min(max_size),
            max_size,
            descent: Some(Descent::new(start.to_vec())),
            turn: 0,
            failures: 0,
            patching: Patching::default(),
            best: Tour { length: map.length(&next), next },
            steps: 0,
        }
    }

    fn step(&mut self) {
        let delays = self.map.delays;
        if let Some(descent) = &mut self.descent {
            match descent.step(self.map) {
                Some(steps) => self.steps += steps,
                None => {
                    let next = successors(&descent.tour);
                    self.members.push(Tour { length: self.map.length(&next), next });
                    self.keep_if_best(self.members.len() - 1);
                    self.descent = None;
                }
            }
        } else if self.members.len() < self.size {
            self.descent = Some(Descent::new(self.map.greedy_tour(CHOICE, &mut self.rng)));
            self.steps += (delays.cities * CHOICE) as u64 * delays.steps_per_delay();
        } else if self.failures < PATIENCE * self.size {
            if self.turn == 0 {
                self.rng.shuffle(&mut self.members);
            }
            let (mother, father) = (self.turn, (self.turn + 1) % self.size);
            (self.turn, self.failures) = (father, self.failures + 1);
            if let Some(child) = self.best_child(mother, father) {
                (self.members[mother], self.failures) = (child, 0);
                self.keep_if_best(mother);
            }
        } else {
            self.members.clear();
            (self.size, self.turn, self.failures) = ((2 * self.size).min(self.max_size), 0, 0);
        }
    }

    fn keep_if_best(&mut self, member: usize) {
        if self.members[member].length < self.best.length {
            self.best.clone_from(&self.members[member]);
        }
    }

    /// Each child is its mother with one ring of the father's ways out, patched into a tour. Only
    /// one that is shorter than her is returned.
    fn best_child(&mut self, mother: usize, father: usize) -> Option<Tour> {
        let (map, mother, father) = (self.map, &self.members[mother], &self.members[father]);
        let mut rings = rings(&mother.next, &father.next);
        self.steps += 100 + 4 * mother.next.len() as u64;
        // With just one, the child would be the father.
        if rings.len() < 2 {
            return None;
        }
        self.rng.shuffle(&mut rings);
        let (mut best, mut child) = (mother.clone(), mother.clone());
        for ring in rings.iter().take(MAX_CHILDREN) {
            child.next.copy_from_slice(&mother.next);
            child.length = mother.length;
            for &city in ring {
                let new = father.next[city as usize];
                let old = std::mem::replace(&mut child.next[city as usize], new);
                child.length += map.delays.between(city, new) - map.delays.between(city, old);
            }
            self.steps += 2 * ring.len() as u64 * map.delays.steps_per_delay();
            child.length += self.patching.join(map, &mut child.next, &mut self.steps);
            if child.length < best.length {
                std::mem::swap(&mut best, &mut child);
            }
        }
        (best.length < mother.length).then_some(best)
    }
}

/// The least sets of cities that have the same next ones in both tours, but dealt differently.
fn rings(mother: &[City], father: &[City]) -> Vec<Vec<City>> {
    let mut before = vec![0; mother.len()];
    (0..).zip(mother).for_each(|(city, &next)| before[next as usize] = city);
    let mut rivals: Vec<City> = father.iter().map(|&next| before[next as usize]).collect();
    let mut rings = Vec::new();
    for first in 0..mother.len() as City {
        if rivals[first as usize] != first {
            let ring: Vec<_> = cycle(&rivals, first).collect();
            ring.iter().for_each(|&city| rivals[city as usize] = city);
            rings.push(ring);
        }
    }
    rings
}

impl<T: Lane> Walker for Evolution<'_, T> {
    fn walk(&mut self, steps: u64, _progress: f64) -> u64 {
        while self.steps < steps {
            self.step();
        }
        std::mem::take(&mut self.steps)
    }

    fn makespan(&self) -> Time {
        self.best.length as Time
    }

    fn sequences(&self) -> Sequences {
        let jobs = self.best.next.len() - 1;
        vec![cycle(&self.best.next, jobs as City).take(jobs).collect()]
    }
}
