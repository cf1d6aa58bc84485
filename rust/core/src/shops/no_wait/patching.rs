//! Makes one tour of several cycles: two cities of different cycles exchange their next ones.

use super::delays::City;
use super::map::{Map, cycle};
use crate::simd::Lane;

#[derive(Default)]
pub struct Patching {
    /// By city: the one before it, and the first of its cycle.
    previous: Vec<City>,
    labels: Vec<City>,
    /// Each one's size and label.
    cycles: Vec<(usize, City)>,
}

impl Patching {
    /// Joins the smallest cycle to another, until one is left. Returns by how much that lengthens
    /// them, and adds the work to `steps`.
    pub fn join<T: Lane>(&mut self, map: &Map<T>, next: &mut [City], steps: &mut u64) -> i64 {
        self.find_cycles(next);
        *steps += 4 * next.len() as u64;
        let mut added = 0;
        while self.cycles.len() > 1 {
            let smallest = (0..self.cycles.len()).min_by_key(|&index| self.cycles[index]);
            let (size, label) = self.cycles.swap_remove(smallest.unwrap_or(0));
            let (cost, own, other) = self.cheapest_exchange(map, next, label, steps);
            let joined = self.labels[other as usize];
            cycle(next, label).for_each(|city| self.labels[city as usize] = joined);
            self.cycles
                .iter_mut()
                .filter(|cycle| cycle.1 == joined)
                .for_each(|cycle| cycle.0 += size);
            next.swap(own as usize, other as usize);
            for city in [own, other] {
                self.previous[next[city as usize] as usize] = city;
            }
            *steps += 2 * self.cycles.len() as u64;
            added += cost;
        }
        added
    }

    fn find_cycles(&mut self, next: &[City]) {
        self.previous.resize(next.len(), 0);
        self.labels.clear();
        self.labels.resize(next.len(), City::MAX);
        self.cycles.clear();
        for first in 0..next.len() as City {
            let (mut city, mut size) = (first, 0);
            while self.labels[city as usize] == City::MAX {
                self.labels[city as usize] = first;
                self.previous[next[city as usize] as usize] = city;
                (city, size) = (next[city as usize], size + 1);
            }
            self.cycles.extend((size > 0).then_some((size, first)));
        }
    }

    /// Its cost, a city of this cycle, and one of another.
    fn cheapest_exchange<T: Lane>(
        &self,
        map: &Map<T>,
        next: &[City],
        label: City,
        steps: &mut u64,
    ) -> (i64, City, City) {
        let (mut best, mut trials) = ((i64::MAX, label, label), 0);
        let mut try_target = |own: City, target: City| {
            if self.labels[target as usize] != label {
                let (other, follower) = (self.previous[target as usize], next[own as usize]);
                let delay = |before, after| map.delays.between(before, after);
                let new = delay(own, target) + delay(other, follower);
                best = best.min((new - delay(own, follower) - delay(other, target), own, other));
                trials += 1;
            }
            trials > 0
        };
        let mut is_found = false;
        for own in cycle(next, label) {
            map.neighbours(own).iter().for_each(|near| is_found = try_target(own, near.1));
            *steps += 40;
        }
        if !is_found {
            (0..next.len() as City).for_each(|target| _ = try_target(label, target));
        }
        *steps += trials * 3 * map.delays.steps_per_delay();
        best
    }
}
