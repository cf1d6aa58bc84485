//! What the searches know of the cities, and the ways to make a tour from nothing.

use super::assignment::Assignment;
use super::delays::{City, Delays};
use crate::runtime::rng::Rng;
use crate::simd::Lane;

/// So many next cities are tried for each.
const NEIGHBOURS: usize = 10;

/// By city: the next one.
pub type Successors = Vec<City>;

pub struct Map<'a, T> {
    pub delays: &'a Delays<'a, T>,
    prices: Assignment,
    /// By city: those to which the detour is least, from the least, each with that detour.
    neighbours: Vec<Vec<(i64, City)>>,
}

impl<'a, T: Lane> Map<'a, T> {
    pub fn new(delays: &'a Delays<'a, T>, prices: Assignment) -> Self {
        Self { delays, prices, neighbours: vec![Vec::new(); delays.cities] }
    }

    /// `go_on` is told of the work.
    pub fn find_neighbours(&mut self, mut go_on: impl FnMut(u64) -> bool) {
        let (delays, mut room) = (self.delays, Vec::new());
        for city in (0..delays.cities).take_while(|_| go_on(delays.steps_per_row())) {
            let (row, nearest) = (delays.row(city as City, &mut room), &mut self.neighbours[city]);
            let mut limit = i64::MAX;
            // Ties go to the cities that come next, so that equal jobs don't all want the same.
            for other in (city + 1..delays.cities).chain(0..city) {
                let prices = self.prices.leaving[city] + self.prices.entering[other];
                let detour = row[other].into() as i64 - prices;
                if detour < limit {
                    nearest.truncate(NEIGHBOURS - 1);
                    let rank = nearest.partition_point(|&(known, _)| known <= detour);
                    nearest.insert(rank, (detour, other as City));
                    limit = nearest.get(NEIGHBOURS - 1).map_or(limit, |&(last, _)| last);
                }
            }
        }
    }

    #[inline(always)]
    pub fn neighbours(&self, city: City) -> &[(i64, City)] {
        &self.neighbours[city as usize]
    }

    /// What a delay is above its cities' prices, which is never negative. Every tour pays the same
    /// prices, so its detours decide.
    #[inline(always)]
    pub fn detour(&self, before: City, after: City) -> i64 {
        let prices = self.prices.leaving[before as usize] + self.prices.entering[after as usize];
        self.delays.between(before, after) - prices
    }

    pub fn length(&self, next: &[City]) -> i64 {
        (0..).zip(next).map(|(city, &next)| self.delays.between(city, next)).sum()
    }

    /// The cities in turn, if each is the nearest of `choice` random ones that are left.
    pub fn greedy_tour(&self, choice: usize, rng: &mut Rng) -> Vec<City> {
        let mut tour: Vec<_> = (0..self.delays.cities as City).collect();
        rng.shuffle(&mut tour);
        for done in 1..tour.len() {
            let first = rng.between(done, tour.len().saturating_sub(choice).max(done));
            let places = first..tour.len().min(first + choice);
            let nearest = places.min_by_key(|&place| self.detour(tour[done - 1], tour[place]));
            tour.swap(done, nearest.unwrap_or(done));
        }
        tour
    }
}

pub fn successors(tour: &[City]) -> Successors {
    let mut next = vec![0; tour.len()];
    for (&city, &after) in tour.iter().zip(tour.iter().cycle().skip(1)) {
        next[city as usize] = after;
    }
    next
}

/// The cities of a cycle, from the one after `last`.
pub fn cycle(next: &[City], last: City) -> impl Iterator<Item = City> + Clone {
    let after = move |&city: &City| (city != last).then(|| next[city as usize]);
    std::iter::successors(Some(next[last as usize]), after)
}
