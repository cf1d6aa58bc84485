//! Places one job on each lane, as `placing/` does for one list. A machine remembers only when it
//! is free and its longest gaps, and counts both in its own open time, where work and changeovers
//! simply add up.

use super::bookings::{Bookings, add, occupy, split_gaps};
use super::choosing::{Choice, Offer, STEPS_PER_BANK, STEPS_PER_OPENING, Stay, choose};
use super::layout::{BEYOND, GAP_CELLS, JOB, LINE, Layout, Line, MAX_GAPS, Stage, WISHES, WORDS};
use crate::plant::model::Work;
use crate::simd::wide::{Mask, Register, WIDTH, Wide};

/// A lane fails if its job has not settled after so many passes.
const MAX_PASSES: usize = 12;
/// It takes a machine with a forbidden changeover only for a wish, or for want of another.
const SHUNNED: u16 = 0x8000;
const STEPS_PER_JOB: u64 = 40;

pub type Entry<R> = [Wide<R>; WORDS];

/// The job on each lane.
#[derive(Clone, Copy)]
struct Jobs<R> {
    job: Wide<R>,
    family: Wide<R>,
    row: Wide<R>,
}

pub struct Placer<'a, R: Register> {
    layout: &'a Layout,
    offers: Vec<Offer<R>>,
    pub stays: Vec<Stay<R>>,
    /// In 32,768ths: what the time that a machine spends on a job counts, beside its finish.
    pub thrift: Wide<R>,
    /// When the last job entered, and the wishes that would give it the same machines.
    pub enters: Wide<R>,
    pub taken: [Wide<R>; WORDS - WISHES],
    pub steps: u64,
}

impl<'a, R: Register> Placer<'a, R> {
    #[inline(always)]
    pub fn new(layout: &'a Layout) -> Self {
        let (o, no) = (Wide::splat(0), Mask::splat(false));
        let offer =
            Offer { time: o, free: o, is_forbidden: no, bias: o, cap: o, gaps: [(o, o); MAX_GAPS] };
        let stay = Stay {
            is_visited: no,
            ready: o,
            choice: Choice::none(),
            departure: o,
            vacated: o,
            next_start: o,
            max_wait: o,
            demand: o,
            shuns_gaps: no,
        };
        let (offers, stays) =
            (vec![offer; layout.groups], vec![stay; layout.lines[0].stages.len()]);
        Self { layout, offers, stays, thrift: o, enters: o, taken: [o; WORDS - WISHES], steps: 0 }
    }

    #[inline(always)]
    pub fn place(&mut self, bookings: &mut Bookings<R>, entry: &Entry<R>) {
        let (layout, job, zero) = (self.layout, entry[JOB], Wide::splat(0));
        let jobs = Jobs { job, family: layout.families.at(job), row: layout.rows.at(job) };
        let (release, mut leaves) = (layout.releases.at(job).max(bookings.not_before), zero);
        self.taken = [zero; WORDS - WISHES];
        self.steps += STEPS_PER_JOB;
        for (number, line) in layout.lines.iter().enumerate() {
            let is_here = entry[LINE].equals(Wide::splat(number as u16));
            if !is_here.any() {
                continue;
            }
            for (at, stage) in line.stages.iter().enumerate() {
                self.gather_offers(bookings, stage, at, jobs, entry, is_here);
            }
            let (enters, end) = self.settle(bookings, line, release, job);
            is_here.set(&mut self.enters, enters);
            is_here.set(&mut leaves, end);
            bookings.has_failed = bookings.has_failed | is_here & zero.below(line.refuses.at(job));
            for (at, stage) in line.stages.iter().enumerate() {
                self.book(bookings, stage, at, jobs, enters);
            }
        }
        self.charge(bookings, job, leaves);
    }

    #[inline(always)]
    fn charge(&self, bookings: &mut Bookings<R>, job: Wide<R>, leaves: Wide<R>) {
        let (layout, zero) = (self.layout, Wide::splat(0));
        let end = layout.unmeasured.worked(leaves, &mut bookings.hints[layout.banks]);
        bookings.end = bookings.end.max(end);
        bookings.has_failed = bookings.has_failed | leaves.equals(Wide::splat(BEYOND));
        if !layout.dues.is_all(BEYOND) {
            let over = end - layout.dues.at(job);
            let (units, weights) = (over.values(), layout.weights.at(job).values());
            for lane in 0..WIDTH {
                bookings.lateness[lane] += f32::from(units[lane]) * f32::from(weights[lane]);
            }
            if let Some(shares) = &layout.shares {
                add(&mut bookings.late, zero.below(over).keep(shares.at(job)), 1.0);
            }
        }
        if !layout.deadlines.is_all(BEYOND) {
            let over = leaves - layout.deadlines.at(job);
            bookings.breaches = bookings.breaches + over.min(Wide::splat(1));
            add(&mut bookings.overrun, over, 1.0);
        }
    }

    #[inline(always)]
    fn gather_offers(
        &mut self,
        bookings: &Bookings<R>,
        stage: &Stage,
        at: usize,
        jobs: Jobs<R>,
        entry: &Entry<R>,
        is_here: Mask<R>,
    ) {
        let (zero, beyond) = (Wide::splat(0), Wide::splat(BEYOND));
        let mut is_visited = Mask::splat(false);
        for bank in &stage.banks {
            for group in &bank.groups {
                let (offer, cells) = (&mut self.offers[group.index], &bookings.cells[group.cell..]);
                let (time, size) = (group.times.at(jobs.job), group.machines.len());
                let is_able = time.below(beyond);
                let mut changeover = zero;
                if let Some(table) = &group.changeovers {
                    changeover = table.at(cells[size] + jobs.family);
                    if stage.is_passed {
                        changeover = zero.below(time).keep(changeover);
                    }
                }
                let mut bias = zero;
                if self.layout.forbids {
                    offer.is_forbidden = changeover.equals(beyond);
                    offer.is_forbidden.set(&mut changeover, zero);
                    bias = offer.is_forbidden.keep(Wide::splat(SHUNNED));
                }
                (offer.time, offer.free) = (is_able.keep(time), cells[0] + changeover);
                is_visited = is_visited | is_able;
                if stage.groups > 1 {
                    let spent = time + changeover;
                    offer.bias = is_able.select(bias + (spent + spent).part(self.thrift), beyond);
                    let mut cap = Wide::splat(BEYOND - 1);
                    if let Some(field) = stage.field {
                        let wish = entry[field.word] & Wide::splat(field.mask);
                        wish.equals(Wide::splat(group.number << field.shift)).set(&mut cap, zero);
                    }
                    offer.cap = is_able.select(cap, beyond);
                }
                let gaps = cells[size + 1..].as_chunks::<GAP_CELLS>().0;
                for (room, &[from, until, row, next]) in
                    offer.gaps[..group.gaps].iter_mut().zip(gaps)
                {
                    *room = match &group.changeovers {
                        Some(table) => {
                            (from + table.at(row + jobs.family), until - table.at(jobs.row + next))
                        }
                        None => (from, until),
                    };
                }
                self.steps += STEPS_PER_OPENING * 2 * (1 + group.gaps as u64);
            }
        }
        let stay = &mut self.stays[at];
        (stay.is_visited, stay.shuns_gaps) = (is_visited & is_here, Mask::splat(false));
        if !stage.max_wait.is_all(BEYOND) {
            (stay.demand, stay.max_wait) = (zero, stage.max_wait.at(jobs.job));
        }
    }

    /// Goes forward through the stages, and back to the first one that must change, until none
    /// must. Gives when the job enters and leaves.
    #[inline(always)]
    fn settle(
        &mut self,
        bookings: &mut Bookings<R>,
        line: &Line,
        release: Wide<R>,
        job: Wide<R>,
    ) -> (Wide<R>, Wide<R>) {
        let (mut first, mut end, mut ready, mut passes) = (0, self.layout.coupled, release, 0);
        loop {
            for (stage, stay) in line.stages[first..end].iter().zip(&mut self.stays[first..]) {
                stay.ready = ready;
                stay.choice =
                    choose(&self.offers, stage, stay, &mut bookings.hints, &mut self.steps);
                stay.is_visited.set(&mut ready, stay.choice.finish + stage.min_wait.at(job));
            }
            let (mut back, mut is_unsettled) =
                self.put_off(&line.stages[..end.min(self.layout.coupled)]);
            if back.is_none() && end < line.stages.len() {
                (first, end) = (end, line.stages.len());
                continue;
            }
            let mut enters = release;
            if back.is_none() || passes == MAX_PASSES {
                let overstays;
                (back, overstays, enters) = self.depart(bookings, line);
                is_unsettled = is_unsettled | overstays;
            }
            match back {
                Some(stage) if passes < MAX_PASSES => {
                    (first, ready) = (stage, self.stays[stage].ready)
                }
                _ => {
                    bookings.has_failed = bookings.has_failed | is_unsettled;
                    return (enters, ready);
                }
            }
            passes += 1;
        }
    }

    /// Demands later finishes where a wait is too long. Gives the first such stage, and the lanes.
    #[inline(always)]
    fn put_off(&mut self, stages: &[Stage]) -> (Option<usize>, Mask<R>) {
        let (mut first, mut lanes, mut next_start) = (None, Mask::splat(false), Wide::splat(0));
        for (at, (stage, stay)) in stages.iter().zip(&mut self.stays).enumerate().rev() {
            let mut start = stay.choice.start;
            if !stage.max_wait.is_all(BEYOND) {
                let demand = next_start - stay.max_wait;
                let is_early = stay.is_visited & stay.choice.finish.below(demand);
                is_early.set(&mut stay.demand, demand);
                // Work that may pause can finish late and still start early.
                if !stage.may_pause {
                    is_early.set(&mut start, demand - stay.choice.time);
                }
                first = if is_early.any() { Some(at) } else { first };
                lanes = lanes | is_early;
            }
            stay.is_visited.set(&mut next_start, start);
        }
        (first, lanes)
    }

    /// Lets the job leave each machine when it has room. Gives the first stage at which that is too
    /// late for its gap, those lanes, and when it enters.
    #[inline(always)]
    fn depart(
        &mut self,
        bookings: &mut Bookings<R>,
        line: &Line,
    ) -> (Option<usize>, Mask<R>, Wide<R>) {
        let (mut first, mut lanes, mut next_start) = (None, Mask::splat(false), Wide::splat(0));
        for (at, (stage, stay)) in line.stages.iter().zip(&mut self.stays).enumerate().rev() {
            let choice = &stay.choice;
            let room = match &stage.places {
                None => Wide::splat(0),
                Some(places) if places.is_empty() => next_start,
                Some(places) => next_start.min(bookings.cells[places.start]),
            };
            let departure = choice.finish.max(room);
            let mut vacated = choice.from + choice.time;
            for bank in &stage.banks {
                if stage.places.is_some() || bank.work == Work::Unattended {
                    let worked = bank.pauses.from(bookings.hints[bank.index]).worked(departure);
                    if stage.banks.len() == 1 {
                        vacated = worked;
                        continue;
                    }
                    for group in &bank.groups {
                        choice.group.equals(Wide::splat(group.number)).set(&mut vacated, worked);
                    }
                }
            }
            (stay.departure, stay.vacated, stay.next_start) = (departure, vacated, next_start);
            let overstays = stay.is_visited & choice.latest.below(vacated);
            if overstays.any() {
                (first, lanes) = (Some(at), lanes | overstays);
                stay.shuns_gaps = stay.shuns_gaps | overstays;
            }
            stay.is_visited.set(&mut next_start, choice.start);
            self.steps += STEPS_PER_BANK / 2;
        }
        (first, lanes, next_start)
    }

    #[inline(always)]
    fn book(
        &mut self,
        bookings: &mut Bookings<R>,
        stage: &Stage,
        at: usize,
        jobs: Jobs<R>,
        enters: Wide<R>,
    ) {
        let (stay, zero) = (&self.stays[at], Wide::splat(0));
        let choice = &stay.choice;
        // Later jobs seldom arrive before this, so that what a gap has before it is of no use.
        let soonest = choice.arrival - (stay.ready - enters - Wide::splat(stage.lead));
        for bank in &stage.banks {
            for group in &bank.groups {
                let is_here = stay.is_visited & choice.group.equals(Wide::splat(group.number));
                let is_last = is_here & choice.gap.equals(zero);
                let (free, cells) = bookings.cells[group.cell..].split_at_mut(group.machines.len());
                let (vacated, row) = (occupy(free, is_last, choice.from, stay.vacated), cells[0]);
                let works =
                    if stage.is_passed { is_last & zero.below(choice.time) } else { is_last };
                works.set(&mut cells[0], jobs.row);
                if group.gaps > 0 {
                    let gaps = &mut cells[1..].as_chunks_mut().0[..group.gaps];
                    let before = [vacated, is_here.keep(choice.from), row, jobs.family];
                    split_gaps(
                        gaps,
                        is_here.keep(choice.gap),
                        before,
                        (stay.vacated, jobs.row),
                        soonest,
                    );
                }
                if let Some(field) = stage.field {
                    let taken = &mut self.taken[field.word - WISHES];
                    *taken = *taken + is_here.keep(Wide::splat(group.number << field.shift));
                }
                if self.layout.forbids {
                    let is_forbidden = is_last & self.offers[group.index].is_forbidden;
                    bookings.breaches = bookings.breaches + is_forbidden.keep(Wide::splat(1));
                }
                self.steps += STEPS_PER_OPENING * (1 + 2 * group.gaps as u64);
            }
        }
        if let Some(places) = stage.places.clone().filter(|places| !places.is_empty()) {
            let waits = stay.is_visited & stay.departure.below(stay.next_start);
            occupy(&mut bookings.cells[places], waits, stay.departure, stay.next_start);
        }
    }
}
