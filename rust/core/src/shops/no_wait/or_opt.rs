//! The local search: two stretches that follow each other change places.

use std::collections::VecDeque;

use super::delays::City;
use super::map::Map;
use crate::simd::Lane;

pub struct Descent {
    pub tour: Vec<City>,
    /// By city.
    places: Vec<usize>,
    /// The cities whose way out may be worth changing.
    pending: VecDeque<City>,
}

impl Descent {
    pub fn new(tour: Vec<City>) -> Self {
        let mut places = vec![0; tour.len()];
        tour.iter().enumerate().for_each(|(place, &city)| places[city as usize] = place);
        Self { pending: tour.iter().copied().collect(), tour, places }
    }

    /// Looks at one city and returns the work, or `None` at a local optimum.
    pub fn step<T: Lane>(&mut self, map: &Map<T>) -> Option<u64> {
        let (city, mut trials) = (self.pending.pop_front()?, 1);
        let mut moved = 0;
        if let Some(mut cuts) = self.best_cuts(map, city, &mut trials) {
            self.pending.extend(cuts.map(|place| self.tour[place]));
            cuts.sort_unstable();
            let [first, second, third] = cuts.map(|place| place + 1);
            self.tour[first..third].rotate_left(second - first);
            (first..third).for_each(|place| self.places[self.tour[place] as usize] = place);
            moved = (third - first) as u64;
        }
        Some(trials * (4 + 2 * map.delays.steps_per_delay()) + moved / 2)
    }

    /// The three places after which to cut, of which the first is the city's.
    fn best_cuts<T: Lane>(&self, map: &Map<T>, city: City, trials: &mut u64) -> Option<[usize; 3]> {
        let (count, first) = (self.tour.len(), self.places[city as usize]);
        let before = |city: City| self.places[city as usize].checked_sub(1).unwrap_or(count - 1);
        let ahead = |place: usize| if place < first { place + count } else { place };
        let (follower, mut best) = (self.tour[(first + 1) % count], (0, None));
        let gain = map.detour(city, follower);
        for &(detour, target) in map.neighbours(city).iter().take_while(|near| near.0 < gain) {
            let second = before(target);
            let gain = gain - detour + map.detour(self.tour[second], target);
            let neighbours = map.neighbours(self.tour[second]).iter();
            for &(detour, target) in neighbours.take_while(|near| near.0 < gain) {
                let third = before(target);
                *trials += 1;
                if ahead(second) < ahead(third) {
                    let last = self.tour[third];
                    let gain =
                        gain - detour + map.detour(last, target) - map.detour(last, follower);
                    best = best.max((gain, (gain > 0).then_some([first, second, third])));
                }
            }
        }
        best.1
    }
}
