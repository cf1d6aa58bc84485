//! Changes to a list of jobs, each of which begins at a given position.

use crate::Job;
use crate::plant::model::{NONE, Plant, Tick, UNABLE};
use crate::plant::placing::{Listing, USUAL_THRIFT};
use crate::runtime::rng::Rng;

/// The shares of the moves that only change a machine, and that let the jobs around choose again.
const CHANGES_MACHINE: f64 = 0.15;
const FREES_OTHERS: f64 = 0.35;
/// Up to these shares, a move goes a few jobs far, and a dozen.
const NEAR: f64 = 0.4;
const MIDDLING: f64 = 0.92;
/// Up to these shares, it takes one job, and a run of one family.
const SINGLE: f64 = 0.6;
const FAMILY: f64 = 0.85;
/// The shares that are swaps, and that seek out a job of the same family.
const SWAPS: f64 = 0.44;
const SEEKS_KIN: f64 = 0.25;
/// The shares in which jobs take each other's machines, and keep their own.
const TAKES_OVER: f64 = 0.5;
const KEEPS: f64 = 0.2;
/// No move reaches further, as all that it passes is placed again.
const MAX_REACH: usize = 160;

/// Which machines a job asks for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wish {
    /// Those that it has.
    Same,
    /// The best at each stage.
    Free,
    /// Those that this job has, where it can.
    Like(Job),
    /// This one at its stage, and its own before. After it, the best or its own.
    Machine { machine: u32, then_free: bool },
}

#[derive(Clone, Copy)]
pub struct Entry {
    pub job: Job,
    pub line: u32,
    pub wish: Wish,
    /// Only the lines of such jobs are placed again.
    pub is_moved: bool,
}

/// The entries take the place of as many jobs, which are the same ones.
#[derive(Clone, Default)]
pub struct Move {
    pub entries: Vec<Entry>,
    pub thrift: Tick,
}

impl Entry {
    pub fn standing(listing: &Listing, job: Job) -> Self {
        Self { job, line: listing.passages[job as usize].line, wish: Wish::Same, is_moved: false }
    }

    /// The machine that it asks for at a stage, or `NONE`.
    #[inline(always)]
    pub fn machine(&self, plant: &Plant, listing: &Listing, stage: usize) -> u32 {
        let of = |job: Job| listing.slots[job as usize * plant.stages + stage].operation.machine;
        if plant.is_pool(stage) {
            return NONE;
        }
        match self.wish {
            Wish::Same => of(self.job),
            Wish::Free => NONE,
            Wish::Like(other) => match of(other) {
                NONE => NONE,
                machine if plant.time(self.job as usize, machine as usize) == UNABLE => NONE,
                machine => machine,
            },
            Wish::Machine { machine, then_free } => match plant.machines[machine as usize].stage {
                own if stage == own => machine,
                own if stage > own && then_free => NONE,
                _ => of(self.job),
            },
        }
    }
}

/// Draws moves at one position of a list.
pub struct Mover<'a> {
    pub plant: &'a Plant,
    pub listing: &'a Listing,
    pub at: usize,
    /// No move goes past this position.
    pub end: usize,
    pub fixed: usize,
    /// Whether a job has a choice of machines that matters.
    pub has_choices: bool,
}

impl Mover<'_> {
    /// Says whether it found one.
    pub fn draw(&self, change: &mut Move, rng: &mut Rng) -> bool {
        change.entries.clear();
        change.thrift = if rng.chance(0.5) { USUAL_THRIFT } else { rng.below(32) as Tick };
        let entries = &mut change.entries;
        let is_stuck = self.at < self.fixed || self.at + 1 == self.end;
        let is_found = if self.has_choices && (is_stuck || rng.chance(CHANGES_MACHINE)) {
            self.change_machine(entries, rng)
        } else if self.plant.lines > 1 && (is_stuck || rng.chance(0.1)) {
            self.change_line(entries, rng)
        } else {
            !is_stuck && self.reorder(entries, rng)
        };
        if is_found && self.has_choices && rng.chance(FREES_OTHERS) {
            // The jobs around a change may do better on other machines too.
            let end = (self.at + entries.len() + rng.below(4)).min(self.end);
            self.extend(entries, self.at + entries.len()..end);
            let skipped = if entries.len() > 8 && rng.chance(0.5) { entries.len() - 5 } else { 0 };
            for entry in entries.iter_mut().skip(skipped).take(8).filter(|e| e.wish == Wish::Same) {
                entry.wish = Wish::Free;
            }
        }
        is_found
    }

    fn extend(&self, entries: &mut Vec<Entry>, positions: std::ops::Range<usize>) {
        let jobs = self.listing.list[positions].iter();
        entries.extend(jobs.map(|&job| Entry::standing(self.listing, job)));
    }

    fn change_machine(&self, entries: &mut Vec<Entry>, rng: &mut Rng) -> bool {
        let mut entry = Entry::standing(self.listing, self.listing.list[self.at]);
        let (plant, job) = (self.plant, entry.job as usize);
        for _ in 0..8 {
            let stage = plant.route(job)[rng.below(plant.route(job).len())].stage;
            let machines = plant.machines_at(entry.line as usize, stage);
            let machine = machines.start + rng.below(machines.len());
            let own = self.listing.slots[job * plant.stages + stage].operation.machine as usize;
            if !plant.is_pool(stage) && machine != own && plant.time(job, machine) != UNABLE {
                entry.wish = Wish::Machine { machine: machine as u32, then_free: rng.chance(0.5) };
                entries.push(Entry { is_moved: true, ..entry });
                return true;
            }
        }
        false
    }

    /// A run goes to another line, or two lines exchange what they have from here on.
    fn change_line(&self, entries: &mut Vec<Entry>, rng: &mut Rng) -> bool {
        let Entry { job, line: own, .. } =
            Entry::standing(self.listing, self.listing.list[self.at]);
        let lines = &self.plant.jobs[job as usize].lines;
        let other = lines[rng.below(lines.len())];
        let is_exchange = rng.chance(0.5);
        let end = match is_exchange {
            true if rng.chance(0.5) => self.end.min(self.at + MAX_REACH),
            true => self.further(rng) + 1,
            false => self.run_from(self.at, self.end, rng),
        };
        self.extend(entries, self.at..end);
        for entry in entries.iter_mut() {
            if entry.line == own {
                self.send(entry, other);
            } else if entry.line == other && is_exchange {
                self.send(entry, own);
            }
        }
        other != own
    }

    fn send(&self, entry: &mut Entry, line: u32) {
        if entry.line != line && self.plant.jobs[entry.job as usize].lines.contains(&line) {
            (entry.line, entry.wish, entry.is_moved) = (line, Wish::Free, true);
        }
    }

    /// A later position, more often near than far.
    fn further(&self, rng: &mut Rng) -> usize {
        let room = (self.end - 1 - self.at).min(MAX_REACH);
        let reach = match rng.unit() {
            share if share < NEAR => 4 * self.plant.lines,
            share if share < MIDDLING => 14 * self.plant.lines,
            _ => room,
        };
        self.at + rng.between(room.min(1), room.min(reach))
    }

    /// The end of a run that begins at a position: the job alone, or with the next of its order or
    /// family on its line, or with any few.
    fn run_from(&self, first: usize, limit: usize, rng: &mut Rng) -> usize {
        let (list, jobs) = (&self.listing.list, &self.plant.jobs);
        let (own, line) = (&jobs[list[first] as usize], self.line_at(first));
        let (by_family, few) = match rng.unit() {
            share if share < SINGLE => (false, 1),
            share if share < FAMILY => (true, 1),
            _ => (false, rng.between(2, 4)),
        };
        let by_order = self.plant.together && rng.chance(0.9);
        let (mut end, mut count, mut order) = (first + 1, 1, own.order);
        for at in (first + 1..limit.min(first + MAX_REACH)).filter(|&at| self.line_at(at) == line) {
            let job = &jobs[list[at] as usize];
            if !(count < few
                || by_family && job.family == own.family
                || by_order && job.order == order)
            {
                break;
            }
            (end, count, order) = (at + 1, count + 1, job.order);
        }
        end
    }

    fn line_at(&self, position: usize) -> u32 {
        self.listing.passages[self.listing.list[position] as usize].line
    }

    /// From a position on, the first with the family of the job at `like`.
    fn kin(&self, like: usize, from: usize) -> Option<usize> {
        let family = |at: usize| self.plant.jobs[self.listing.list[at] as usize].family;
        (from..self.end.min(self.at + MAX_REACH)).find(|&at| family(at) == family(like))
    }

    /// The run here goes behind a later one, or that comes here, or both.
    fn reorder(&self, entries: &mut Vec<Entry>, rng: &mut Rng) -> bool {
        let (plant, list, at) = (self.plant, &self.listing.list, self.at);
        let (goes, comes) = match rng.unit() {
            share if share < SWAPS => (true, true),
            share => (share < 0.5 + SWAPS / 2.0, share >= 0.5 + SWAPS / 2.0),
        };
        let (mut other, mut host) = (self.further(rng), at);
        if rng.chance(SEEKS_KIN) {
            if !goes {
                host = at.saturating_sub(1 + rng.below(2 * plant.lines));
            }
            let from = if rng.chance(0.5) { at + 1 } else { other };
            other = self.kin(host, from).unwrap_or(other);
        }
        let order = |at: usize| plant.jobs[list[at] as usize].order;
        while plant.together
            && other > at + 1
            && order(other - 1) == order(other)
            && rng.chance(0.95)
        {
            other -= 1;
        }
        let (first_end, other_end) =
            (self.run_from(at, other, rng), self.run_from(other, self.end, rng));
        let (own_line, other_line) = (self.line_at(at), self.line_at(other));
        let take_over = goes && comes && rng.chance(TAKES_OVER);
        let keep = rng.chance(KEEPS);
        let mut add = |positions: std::ops::Range<usize>, of: u32, moved: Option<(u32, usize)>| {
            for position in positions {
                let mut entry = Entry::standing(self.listing, list[position]);
                match moved {
                    Some((line, like)) if entry.line == of => {
                        entry.wish = if keep { Wish::Same } else { Wish::Free };
                        self.send(&mut entry, line);
                        if take_over && entry.line == line {
                            entry.wish = Wish::Like(list[like]);
                        }
                        entries.push(Entry { is_moved: true, ..entry });
                    }
                    None if entry.line != of => entries.push(entry),
                    _ => {}
                }
            }
        };
        if comes {
            add(other..other_end, other_line, Some((self.line_at(host), at)));
        }
        add(at..first_end, if goes { own_line } else { NONE }, None);
        add(first_end..other, NONE, None);
        add(other..other_end, if comes { other_line } else { NONE }, None);
        if goes {
            add(at..first_end, own_line, Some((other_line, other)));
        }
        true
    }
}
