//! Draws a move for each lane. All begin at one position, and are of one kind and reach.

use super::layout::{JOB, LINE, Layout, WISHES, WORDS};
use super::placing::Entry;
use crate::runtime::rng::Rng;
use crate::simd::wide::{Mask, Register, WIDTH, Wide};

/// Random values are read from any place in a stock of so many.
const STOCK: usize = 2048;
/// No move reaches further, as its cost grows with the square of that.
const MAX_REACH: usize = 60;
/// A move may also take so many jobs beyond its reach.
const SLACK: usize = 4;
/// The shares of the moves that only change a machine, or a line, and that let the jobs around
/// choose their machines again.
const CHANGES_MACHINE: f64 = 0.15;
const CHANGES_LINE: f64 = 0.1;
const FREES_OTHERS: f64 = 0.35;
/// Up to these shares, a move goes a few jobs far, and a dozen.
const NEAR: f64 = 0.3;
const MIDDLING: f64 = 0.8;
/// The share that takes one job, and of the others, a run of one family.
const SINGLE: f64 = 0.6;
const FAMILY: f64 = 0.6;
/// The shares that are swaps, and that seek out a job of the same family.
const SWAPS: f64 = 0.44;
const SEEKS_KIN: f64 = 0.25;
/// The shares in which jobs take each other's machines, and keep their own.
const TAKES_OVER: f64 = 0.5;
const KEEPS: f64 = 0.2;

pub struct Mover<'a, R> {
    layout: &'a Layout,
    pub rng: &'a mut Rng,
    stock: Vec<u16>,
    /// By position, from the one before the move.
    families: Vec<Wide<R>>,
    /// They take the place of as many entries.
    pub entries: Vec<Entry<R>>,
}

impl<'a, R: Register> Mover<'a, R> {
    pub fn new(layout: &'a Layout, rng: &'a mut Rng) -> Self {
        let four = |bits: u64| [0, 16, 32, 48].map(|shift| (bits >> shift) as u16);
        let stock = (0..(STOCK + WIDTH) / 4).flat_map(|_| four(rng.bits())).collect();
        Self { layout, rng, stock, families: Vec::new(), entries: Vec::new() }
    }

    #[inline(always)]
    pub fn random(&mut self) -> Wide<R> {
        Wide::load(&self.stock[self.rng.below(STOCK)..])
    }

    #[inline(always)]
    fn below(&mut self, count: usize) -> Wide<R> {
        self.random().part(Wide::splat(count as u16))
    }

    #[inline(always)]
    pub fn chance(&mut self, probability: f64) -> Mask<R> {
        self.random().below(Wide::splat((probability * 65_536.0) as u16))
    }

    /// Says whether there is a move at this position.
    #[inline(always)]
    pub fn draw(&mut self, list: &[Entry<R>], at: usize, is_fixed: bool) -> bool {
        let (layout, rest) = (self.layout, &list[at..]);
        let (has_choices, lines) = (layout.words.contains(&WISHES), layout.lines.len());
        let is_stuck = is_fixed || rest.len() == 1;
        self.entries.clear();
        let end = if has_choices && (is_stuck || self.rng.chance(CHANGES_MACHINE)) {
            self.change_machine(rest)
        } else if lines > 1 && (is_stuck || self.rng.chance(CHANGES_LINE)) {
            self.change_line(rest)
        } else if is_stuck {
            return false;
        } else {
            self.reorder(list[at.saturating_sub(1)][JOB], rest)
        };
        if has_choices {
            self.free_others(end);
        }
        true
    }

    /// The jobs around a change that ends here may do better on other machines too.
    #[inline(always)]
    fn free_others(&mut self, end: Wide<R>) {
        let (frees, end) = (self.chance(FREES_OTHERS), end + self.below(SLACK));
        let first = self.chance(0.5).keep(end - Wide::splat(6));
        let end = frees.keep(end.min(first + Wide::splat(8)));
        for (at, entry) in (0..).zip(&mut self.entries).skip(1) {
            let is_free = first.at_most(Wide::splat(at)) & Wide::splat(at).below(end);
            for wishes in &mut entry[WISHES..] {
                is_free.set(wishes, Wide::splat(0));
            }
        }
    }

    /// The first job takes another machine, and after that its own or the best.
    #[inline(always)]
    fn change_machine(&mut self, rest: &[Entry<R>]) -> Wide<R> {
        self.entries.extend_from_slice(&rest[..rest.len().min(SLACK)]);
        let (stages, one) = (&self.layout.lines[0].stages, Wide::splat(1));
        let count = stages.iter().filter(|stage| stage.field.is_some()).count();
        let (changed, frees, mut index) = (self.below(count), self.chance(0.5), Wide::splat(0));
        for stage in stages {
            let Some(field) = stage.field else { continue };
            let wishes = self.entries[0][field.word];
            let (own, groups) = (wishes & Wide::splat(field.mask), usize::from(stage.groups));
            let (drawn, mut other) = (self.below(groups - 1) + one, Wide::splat(0));
            for number in 1..stage.groups {
                let wish = Wide::splat(number << field.shift);
                let wish = own.at_most(wish).select(Wide::splat((number + 1) << field.shift), wish);
                drawn.equals(Wide::splat(number)).set(&mut other, wish);
            }
            let wish =
                changed.equals(index).select(other, (!(frees & changed.below(index))).keep(own));
            self.entries[0][field.word] = wishes - own + wish;
            index = index + one;
        }
        one
    }

    /// A few jobs go to another line, or two lines exchange what they have for a while.
    #[inline(always)]
    fn change_line(&mut self, rest: &[Entry<R>]) -> Wide<R> {
        let (lines, one) = (self.layout.lines.len(), Wide::splat(1));
        let reach = if self.rng.chance(0.3) { rest.len() } else { rest.len().min(6 * lines) };
        self.entries.extend_from_slice(&rest[..reach]);
        let (own, other) = (rest[0][LINE], self.below(lines - 1));
        let other = own.at_most(other).select(other + one, other);
        let (is_exchange, far, near) = (self.chance(0.7), self.below(2 * reach), self.below(3));
        let end = is_exchange.select(far, near) + one;
        for (at, entry) in (0..).zip(&mut self.entries) {
            let (line, is_within) = (entry[LINE], Wide::splat(at).below(end));
            (is_within & line.equals(own)).set(&mut entry[LINE], other);
            (is_within & is_exchange & line.equals(other)).set(&mut entry[LINE], own);
        }
        one
    }

    /// The end of a run that begins there: the job alone, with the next of its family on its line,
    /// or with any few.
    #[inline(always)]
    fn run_from(&mut self, first: Wide<R>, rest: &[Entry<R>]) -> Wide<R> {
        let is_long = !self.chance(SINGLE);
        let by_family = is_long & self.chance(FAMILY);
        let more = (is_long & !by_family).keep(self.below(3) + Wide::splat(1));
        let mut end = first + Wide::splat(1) + more;
        for at in 1..rest.len() {
            let is_kin = self.families[at + 1].equals(self.families[at])
                & rest[at][LINE].equals(rest[at - 1][LINE]);
            let goes_on = by_family & is_kin & end.equals(Wide::splat(at as u16));
            goes_on.set(&mut end, Wide::splat(at as u16 + 1));
        }
        end.min(Wide::splat(rest.len() as u16))
    }

    /// The run here goes behind a later one, or that comes here, or both.
    #[inline(always)]
    fn reorder(&mut self, before: Wide<R>, rest: &[Entry<R>]) -> Wide<R> {
        let (layout, zero, one) = (self.layout, Wide::splat(0), Wide::splat(1));
        let reach = match self.rng.unit() {
            share if share < NEAR => 4 * layout.lines.len(),
            share if share < MIDDLING => 14 * layout.lines.len(),
            _ => MAX_REACH,
        };
        let reach = reach.min(MAX_REACH).min(rest.len() - 1);
        let rest = &rest[..rest.len().min(reach + SLACK)];
        self.families.clear();
        self.families.push(layout.families.at(before));
        for entry in rest {
            self.families.push(layout.families.at(entry[JOB]));
        }
        let (swaps, is_forward) = (self.chance(SWAPS), self.chance(0.5));
        let (goes, comes) = (swaps | is_forward, swaps | !is_forward);
        let (drawn, seeks_kin) = (self.below(reach) + one, self.chance(SEEKS_KIN));
        let (family, mut other) = (goes.select(self.families[1], self.families[0]), drawn);
        let nearest = self.chance(0.5).keep(drawn);
        for at in (1..rest.len()).rev() {
            let begins = self.families[at + 1].equals(family) & !self.families[at].equals(family);
            let at = Wide::splat(at as u16);
            (seeks_kin & begins & nearest.at_most(at)).set(&mut other, at);
        }
        let going = goes.keep(self.run_from(zero, rest).min(other));
        let end = self.run_from(other, rest);
        let coming = comes.keep(end - other);
        let (here, there) = (rest[0], self.pick(rest, other));
        let takes_over = swaps & self.chance(TAKES_OVER);
        let keeps = !takes_over & self.chance(KEEPS);
        for at in 0..rest.len() {
            let at = Wide::splat(at as u16);
            let (has_come, has_gone) =
                (at.below(coming), (end - going).at_most(at) & at.below(end));
            let mut source = at.below(end).select(at + going - coming, at);
            has_come.set(&mut source, other + at);
            has_gone.set(&mut source, at + going - end);
            let mut entry = self.pick(rest, source);
            let line = entry[LINE];
            (has_come & line.equals(there[LINE])).set(&mut entry[LINE], here[LINE]);
            (has_gone & line.equals(here[LINE])).set(&mut entry[LINE], there[LINE]);
            for word in WISHES..WORDS {
                let wishes = takes_over.keep(has_come.select(here[word], there[word]));
                ((has_come | has_gone) & !keeps).set(&mut entry[word], wishes);
            }
            self.entries.push(entry);
        }
        end
    }

    /// Each lane's entry at its own position.
    #[inline(always)]
    fn pick(&self, entries: &[Entry<R>], position: Wide<R>) -> Entry<R> {
        let mut picked = entries[0];
        for &word in &self.layout.words {
            let (mut value, mut at) = (picked[word], Wide::splat(0));
            for entry in entries {
                position.equals(at).set(&mut value, entry[word]);
                at = at + Wide::splat(1);
            }
            picked[word] = value;
        }
        picked
    }
}
