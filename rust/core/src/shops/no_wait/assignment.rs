//! The cheapest way to give each city a different next one, by shortest augmenting paths. That is
//! a tour but for its falling into several cycles, so it bounds the makespan. Its prices also tell
//! which delays a good tour is likely to have.

use super::delays::{City, Delays};
use crate::simd::Lane;

const NOBODY: City = City::MAX;
/// Above any distance, with room to add to it.
const FAR: i64 = i64::MAX / 4;

/// No delay is below the price for leaving its first city plus that for entering its second,
/// whenever the work is broken off.
pub struct Assignment {
    pub leaving: Vec<i64>,
    pub entering: Vec<i64>,
    /// By city. It may be `NOBODY`.
    pub next: Vec<City>,
    previous: Vec<City>,
}

impl Assignment {
    /// With no next cities yet, and the prices of idle time.
    pub fn new<T: Lane>(delays: &Delays<T>) -> Self {
        let (leaving, entering) =
            (0..delays.cities as City).map(|city| delays.idle_prices(city)).unzip();
        let nobody = vec![NOBODY; delays.cities];
        Self { leaving, entering, next: nobody.clone(), previous: nobody }
    }

    /// Returns whether it is done. `go_on` is told of the work.
    pub fn solve<T: Lane>(
        &mut self,
        delays: &Delays<T>,
        mut go_on: impl FnMut(u64) -> bool,
    ) -> bool {
        (0..delays.cities as City).all(|city| self.augment(delays, city, &mut go_on))
    }

    pub fn bound(&self) -> i64 {
        self.leaving.iter().chain(&self.entering).sum()
    }

    /// Gives `root` a next city. If it is stopped, it changes nothing and returns false.
    fn augment<T: Lane>(
        &mut self,
        delays: &Delays<T>,
        root: City,
        go_on: &mut impl FnMut(u64) -> bool,
    ) -> bool {
        let (mut distances, mut reached_from) =
            (vec![FAR; delays.cities], vec![root; delays.cities]);
        let mut open: Vec<_> = (0..delays.cities).collect();
        let (mut settled, mut room, mut city, mut distance) = (Vec::new(), Vec::new(), root, 0);
        let mut end = loop {
            if !go_on(delays.steps_per_row()) {
                return false;
            }
            let (row, base) = (delays.row(city, &mut room), distance - self.leaving[city as usize]);
            // Of cities that are as near, a free one ends the path.
            let mut nearest = (2 * FAR + 2, 0);
            for (index, &other) in open.iter().enumerate() {
                let through = base + row[other].into() as i64 - self.entering[other];
                if through < distances[other] && other != city as usize {
                    (distances[other], reached_from[other]) = (through, city);
                }
                let rank = 2 * distances[other] + i64::from(self.previous[other] != NOBODY);
                if rank < nearest.0 {
                    nearest = (rank, index);
                }
            }
            let other = open.swap_remove(nearest.1);
            (city, distance) = (self.previous[other], distances[other]);
            if city == NOBODY {
                break other;
            }
            settled.push(other);
        };
        self.leaving[root as usize] += distance;
        for other in settled {
            self.entering[other] -= distance - distances[other];
            self.leaving[self.previous[other] as usize] += distance - distances[other];
        }
        while end != NOBODY as usize {
            self.previous[end] = reached_from[end];
            end =
                std::mem::replace(&mut self.next[reached_from[end] as usize], end as City) as usize;
        }
        true
    }
}
