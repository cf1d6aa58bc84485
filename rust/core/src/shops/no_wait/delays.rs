//! The problem as a travelling salesman's. A job that never waits is rigid, so the least delay from
//! one job's entry to the next one's depends on those two alone. One more city, the empty line,
//! closes the tour, whose length is then the makespan.

use crate::plant::Plant;
use crate::simd::{Kernel, Lane, MAX_LANES, Simd, Vector};
use crate::{Job, Time};

/// A job, or the empty line, which is the last.
pub type City = Job;

/// Up to so many cities, a table of all delays is kept, of at most 32 MB.
const MAX_TABULATED: usize = 2048;

pub struct Delays<'a, T> {
    plant: &'a Plant,
    pub cities: usize,
    simd: Simd,
    has_changeovers: bool,
    /// By city and machine: from its entry to its finish there.
    finishes: Vec<T>,
    /// By machine and city: `longest` less the time from its entry to its start there.
    leads: Vec<T>,
    longest: Time,
    /// By city and next city, as far as it has been filled.
    table: Vec<T>,
}

impl<'a, T: Lane> Delays<'a, T> {
    /// No job takes longer than `longest`. `T` holds twice that, and any changeover on top.
    pub fn new(plant: &'a Plant, longest: Time, simd: Simd) -> Self {
        let (cities, machines) = (plant.jobs.len() + 1, plant.stages);
        let mut finishes = vec![T::default(); cities * machines];
        let mut leads = vec![T::narrow(longest); cities * machines + MAX_LANES];
        for job in 0..plant.jobs.len() {
            let mut clock = 0;
            for (machine, &time) in plant.times(job).iter().enumerate() {
                leads[machine * cities + job] = T::narrow(longest - clock);
                clock += time as Time;
                finishes[job * machines + machine] = T::narrow(clock);
            }
        }
        let has_changeovers = plant.machines.iter().any(|machine| machine.changeovers.is_some());
        Self { plant, cities, simd, has_changeovers, finishes, leads, longest, table: Vec::new() }
    }

    /// `go_on` is told of the work.
    pub fn tabulate(&mut self, mut go_on: impl FnMut(u64) -> bool) {
        if self.cities <= MAX_TABULATED {
            let (mut table, mut room) = (Vec::with_capacity(self.cities.pow(2)), Vec::new());
            for city in (0..self.cities as City).take_while(|_| go_on(self.steps_per_row())) {
                table.extend_from_slice(self.row(city, &mut room));
            }
            self.table = table;
        }
    }

    #[inline(always)]
    pub fn between(&self, before: City, after: City) -> i64 {
        match self.table.get(before as usize * self.cities + after as usize) {
            Some(&delay) => delay.into() as i64,
            None => self.computed(before, after) as i64,
        }
    }

    fn computed(&self, before: City, after: City) -> Time {
        let [earlier, later] = [before, after].map(|city| self.plant.jobs.get(city as usize));
        let changeovers = self.plant.machines.iter().map(|machine| {
            let set_up_for = earlier.map_or(machine.set_up_for, |job| job.family);
            later.map_or(0, |job| machine.changeover(set_up_for, job.family) as Time)
        });
        let sums = self.finishes(before).iter().zip(self.leads(after)).zip(changeovers);
        let sums = sums.map(|((finish, &lead), changeover)| finish.plus(lead).into() + changeover);
        sums.fold(self.longest, Time::max) - self.longest
    }

    fn finishes(&self, city: City) -> &[T] {
        &self.finishes[city as usize * self.plant.stages..][..self.plant.stages]
    }

    fn leads(&self, city: City) -> impl Iterator<Item = &T> {
        self.leads[city as usize..].iter().step_by(self.cities).take(self.plant.stages)
    }

    /// The delays from a city to every city, which may be written to `room`.
    pub fn row<'b>(&'b self, before: City, room: &'b mut Vec<T>) -> &'b [T] {
        let first = before as usize * self.cities;
        self.table.get(first..first + self.cities).unwrap_or_else(|| {
            room.resize(self.cities + MAX_LANES, T::default());
            if self.has_changeovers {
                for (after, delay) in (0..self.cities as City).zip(&mut *room) {
                    *delay = T::narrow(self.computed(before, after));
                }
            } else {
                self.simd.run(Row { delays: self, before, room });
            }
            &room[..self.cities]
        })
    }

    /// Prices for leaving and for entering a city. What a delay is above those of its two cities
    /// is the mean time that it leaves the machines without work.
    pub fn idle_prices(&self, city: City) -> (i64, i64) {
        let mean = |times: &mut dyn Iterator<Item = &T>| {
            (times.map(|&time| u128::from(time.into())).sum::<u128>() / self.plant.stages as u128)
                as i64
        };
        (mean(&mut self.finishes(city).iter()), mean(&mut self.leads(city)) - self.longest as i64)
    }

    /// The work of `between`, in steps of the timer.
    pub fn steps_per_delay(&self) -> u64 {
        if self.table.is_empty() { 5 + 2 * self.plant.stages as u64 } else { 2 }
    }

    /// The work of getting a row and going through it.
    pub fn steps_per_row(&self) -> u64 {
        let cities = self.cities as u64;
        match self.table.is_empty() {
            true if self.has_changeovers => cities * self.steps_per_delay(),
            true => cities + cities * self.plant.stages as u64 / 32,
            false => 20 + cities,
        }
    }
}

/// A different next city in each lane.
struct Row<'a, T> {
    delays: &'a Delays<'a, T>,
    before: City,
    room: &'a mut [T],
}

impl<T: Lane> Kernel<T> for Row<'_, T> {
    type Output = ();

    #[inline(always)]
    unsafe fn run<V: Vector<Lane = T>>(self) {
        let Self { delays, before, room } = self;
        for first in (0..delays.cities).step_by(V::LANES) {
            // SAFETY: the caller has `V`, and both `leads` and `room` end with a vector to spare.
            unsafe {
                let mut delay = V::splat(T::default());
                for (machine, &finish) in delays.finishes(before).iter().enumerate() {
                    let leads = V::load(delays.leads.as_ptr().add(machine * delays.cities + first));
                    delay = delay.later(leads.plus(V::splat(finish)));
                }
                let less_longest = V::splat(T::narrow(delays.longest.wrapping_neg()));
                delay.plus(less_longest).store(room.as_mut_ptr().add(first));
            }
        }
    }
}
