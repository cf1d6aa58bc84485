//! One thread's search: jobs move within and between the windows of a few lines.
//!
//! The makespan sees only the longest line. So the energy is the sum of all lines' makespans, in
//! which the time beyond a target, just below the best plan's, counts most.

use super::lines::Lines;
use super::sequence::Sequence;
use super::window::{MAX_JOBS, Places, Prices, Window};
use crate::Time;
use crate::runtime::rng::Rng;
use crate::shops::rounds::between;
use crate::shops::sequences::{Sequences, Walker};
use crate::simd::{Lane, Simd, set_bits};

/// So many lines have a window open at once.
const MAX_WINDOWS: usize = 8;
/// They stay open for so many moves for each of their jobs.
const MOVES_PER_JOB: usize = 4;
/// What a line's time counts below the target, where that just above counts 1.
const SLOPE: f64 = 0.55;
/// A job takes another's place only if that lengthens the line by at most so many mean times.
const SLACK: f64 = 0.4;
/// So many of those are tried in each window.
const MAX_PARTNERS: usize = 6;

pub struct Annealing<'a, T> {
    lines: &'a Lines<T>,
    simd: Simd,
    rng: Rng,
    sequences: Vec<Sequence<T>>,
    makespans: Vec<Time>,
    windows: Vec<Window<'a, T>>,
    /// The window that the moving job comes from, without that job.
    origin: Window<'a, T>,
    temperatures: [f64; 2],
    best: Sequences,
    best_makespan: Time,
    /// The work that has not been charged, in steps of the timer.
    steps: u64,
}

impl<'a, T: Lane> Annealing<'a, T> {
    pub fn new(lines: &'a Lines<T>, start: &Sequences, simd: Simd, mut rng: Rng) -> Self {
        let (mut origin, mut sequences, mut makespans) = (Window::new(lines), vec![], vec![]);
        for (line, jobs) in start.iter().enumerate() {
            sequences.push(Sequence::new(lines, jobs.clone(), &mut rng));
            sequences[line].open(lines, line, &mut origin, &mut rng);
            makespans.push(origin.makespan);
        }
        Self {
            windows: vec![origin.clone(); lines.count.min(MAX_WINDOWS)],
            temperatures: temperatures(lines.jobs()),
            best: start.clone(),
            best_makespan: makespans.iter().copied().max().unwrap_or(0),
            steps: 2 * (lines.jobs() * lines.machines) as u64,
            lines,
            simd,
            rng,
            sequences,
            makespans,
            origin,
        }
    }

    /// On the longest line, and on others at random.
    fn open_windows(&mut self) {
        let mut chosen: Vec<_> = (0..self.lines.count).collect();
        self.rng.shuffle(&mut chosen);
        let longest = (0..chosen.len()).max_by_key(|&at| self.makespans[chosen[at]]);
        chosen.swap(0, longest.unwrap_or(0));
        for (window, line) in self.windows.iter_mut().zip(chosen) {
            self.sequences[line].open(self.lines, line, window, &mut self.rng);
            self.steps += (100 + 3 * window.jobs.len() * self.lines.machines) as u64;
        }
        self.steps += 5 * self.lines.count as u64;
    }

    fn update_sequences(&mut self) {
        self.windows.iter().for_each(|window| self.sequences[window.line].update(window));
    }

    /// It is flat from a mean time below the target, or emptying a line would pay.
    fn energy(&self, makespan: Time) -> f64 {
        let excess = makespan as i64 - self.best_makespan as i64 + 1;
        let (over, under) = (excess.max(0) as f64, excess.min(0) as f64);
        over + over * over / self.lines.mean_time + under.max(-self.lines.mean_time) * SLOPE
    }

    /// The greatest makespan with at most this energy.
    fn limit(&self, energy: f64) -> Time {
        if energy < self.energy(0) {
            return 0;
        }
        let (over, under) = (energy.max(0.0), energy.min(0.0));
        let over = 2.0 * over / (1.0 + (1.0 + 4.0 * over / self.lines.mean_time).sqrt());
        (self.best_makespan as f64 - 1.0 + over + under / SLOPE) as Time
    }

    /// Takes a job out, and puts it on another line, in the place of a job there which goes to the
    /// best place on its own line, or elsewhere on its own. The first is made that raises the
    /// energy by at most `allowance`.
    fn try_move(&mut self, allowance: f64, [there, here]: &mut [Prices<T>; 2]) {
        let (lines, count) = (self.lines, self.windows.len());
        let from = self.rng.below(count);
        let jobs = self.windows[from].jobs.len();
        if jobs == 0 {
            return;
        }
        let (place, bits) = (self.rng.below(jobs), self.rng.bits());
        let (job, turn) = (self.windows[from].jobs[place], bits as u32 % jobs as u32);
        self.origin.load_without(&self.windows[from], place);
        self.steps += self.steps_to_renew();
        let allowed = self.energy(self.windows[from].makespan) + allowance;
        let freed = self.energy(self.origin.makespan);
        let slack = (SLACK * self.lines.mean_time) as Time;
        let offset = (bits >> 32) as usize % count;
        for to in (offset..count).chain(0..offset).filter(|&to| to != from) {
            let window = &self.windows[to];
            if !lines.takes(window.line, job) {
                continue;
            }
            let allowed = allowed + self.energy(window.makespan);
            let limits = [self.limit(allowed - freed), window.makespan + slack];
            let [places, partners] = window.price(self.simd, job, limits, there);
            self.steps += self.steps_to_price();
            if places != 0 && window.jobs.len() < MAX_JOBS {
                self.windows[to].insert(least(places, &there.inserted, turn), job);
                return self.accept(from, to);
            }
            for seat in rotated(partners, turn).take(MAX_PARTNERS) {
                let partner = window.jobs[seat];
                let limit = self.limit(allowed - self.energy(there.replacing.0[seat].into()));
                if limit < self.origin.makespan || !lines.takes(self.origin.line, partner) {
                    continue;
                }
                let [places, _] = self.origin.price(self.simd, partner, [limit, 0], here);
                self.steps += self.steps_to_price();
                if places != 0 {
                    self.origin.insert(least(places, &here.inserted, turn), partner);
                    self.windows[to].replace(seat, job);
                    self.steps += self.steps_to_renew();
                    return self.accept(from, to);
                }
            }
        }
        let [places, _] = self.origin.price(self.simd, job, [self.limit(allowed), 0], here);
        self.steps += self.steps_to_price();
        let others = places & !(1 << place);
        if others != 0 {
            self.origin.insert(least(others, &here.inserted, turn), job);
            self.accept(from, from);
        }
    }

    fn accept(&mut self, from: usize, to: usize) {
        self.steps += self.steps_to_renew();
        std::mem::swap(&mut self.origin, &mut self.windows[from]);
        for window in [&self.windows[from], &self.windows[to]] {
            self.makespans[window.line] = window.makespan;
        }
        if self.makespans.iter().all(|&makespan| makespan < self.best_makespan) {
            self.best_makespan = self.makespans.iter().copied().max().unwrap_or(0);
            self.update_sequences();
            for (best, sequence) in self.best.iter_mut().zip(&self.sequences) {
                best.clone_from(&sequence.jobs);
            }
            self.steps += self.lines.jobs() as u64 / 8;
        }
    }

    fn steps_to_renew(&self) -> u64 {
        80 + self.cells() * 2 / 3 + self.steps_to_change_over() / 2
    }

    fn steps_to_price(&self) -> u64 {
        35 + self.lines.machines as u64 + self.steps_to_change_over()
    }

    fn steps_to_change_over(&self) -> u64 {
        if self.lines.changeovers.is_some() { 2 * self.cells() } else { 0 }
    }

    /// The work of a pass through a window by scalar code goes with this.
    fn cells(&self) -> u64 {
        ((self.origin.jobs.len() + 4) * (self.lines.machines + 2)) as u64
    }
}

impl<T: Lane> Walker for Annealing<'_, T> {
    fn walk(&mut self, steps: u64, progress: f64) -> u64 {
        let temperature = between(self.temperatures, progress) * self.lines.mean_time;
        let prices = &mut Default::default();
        while self.steps < steps {
            self.open_windows();
            let jobs: usize = self.windows.iter().map(|window| window.jobs.len()).sum();
            for _ in 0..MOVES_PER_JOB * jobs {
                let allowance = -temperature * libm::log(1.0 - self.rng.unit());
                self.try_move(allowance, prices);
            }
            self.update_sequences();
        }
        std::mem::take(&mut self.steps)
    }

    fn makespan(&self) -> Time {
        self.best_makespan
    }

    fn sequences(&self) -> Sequences {
        self.best.clone()
    }
}

/// The first and the last, in mean times. A few jobs have few good moves, and freeze sooner.
fn temperatures(jobs: usize) -> [f64; 2] {
    let jobs = jobs.max(30) as f64;
    [0.33 * libm::pow(jobs, -0.3), (1.6 / jobs).max(0.01)]
}

/// The places of a mask, from `turn` on and round again.
fn rotated(mask: u32, turn: u32) -> impl Iterator<Item = usize> {
    set_bits(mask.rotate_right(turn)).map(move |bit| (bit + turn as usize) % 32)
}

/// The place of a mask with the least makespan. `turn` settles ties.
fn least<T: Lane>(mask: u32, makespans: &Places<T>, turn: u32) -> usize {
    rotated(mask, turn).min_by_key(|&place| makespans.0[place]).unwrap_or(0)
}
