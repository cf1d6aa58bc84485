//! Places one job on each lane, as `placing/` does for one list. A machine remembers only when it
//! is free and its longest gaps, and counts both in its own open time, where work and changeovers
//! simply add up.

use super::layout::{BEYOND, Bank, GAP_CELLS, Group, JOB, LINE, Layout, Line, MAX_GAPS, Stage};
use super::layout::{WISHES, WORDS};
use super::pauses::Ahead;
use crate::plant::model::Work;
use crate::simd::wide::{Mask, Register, WIDTH, Wide};

/// A lane fails if its job has not settled after so many passes.
const MAX_PASSES: usize = 12;
/// It takes a machine with a forbidden changeover only for a wish, or for want of another.
const SHUNNED: u16 = 0x8000;
const STEPS_PER_JOB: u64 = 40;
const STEPS_PER_BANK: u64 = 16;
const STEPS_PER_OPENING: u64 = 6;

pub type Entry<R> = [Wide<R>; WORDS];
pub type Sums = [f32; WIDTH];

/// What the jobs so far have left behind.
#[derive(Clone)]
pub struct Bookings<R: Register> {
    pub cells: Vec<Wide<R>>,
    /// By bank, and then for the time that counts: see `Pauses::ahead`.
    hints: Vec<usize>,
    /// When the last fixed job has entered.
    pub not_before: Wide<R>,
    /// In measured time.
    pub end: Wide<R>,
    /// The sum of weight times lateness, and the weight of the late jobs.
    pub lateness: Sums,
    pub late: Sums,
    pub breaches: Wide<R>,
    pub overrun: Sums,
    pub has_failed: Mask<R>,
}

impl<R: Register> Bookings<R> {
    #[inline(always)]
    pub fn new(layout: &Layout) -> Self {
        let (zero, mut cells) = (Wide::splat(0), Vec::with_capacity(layout.cells.len()));
        for &cell in &layout.cells {
            cells.push(Wide::splat(cell));
        }
        let (hints, none, has_failed) =
            (vec![0; layout.banks + 1], [0.0; WIDTH], Mask::splat(false));
        let (lateness, late, overrun) = (none, none, none);
        Self {
            cells,
            hints,
            not_before: zero,
            end: zero,
            lateness,
            late,
            breaches: zero,
            overrun,
            has_failed,
        }
    }

    #[inline(always)]
    pub fn copy_from(&mut self, other: &Self) {
        self.cells.copy_from_slice(&other.cells);
        self.hints.copy_from_slice(&other.hints);
        (self.not_before, self.end, self.breaches) = (other.not_before, other.end, other.breaches);
        (self.lateness, self.late, self.overrun) = (other.lateness, other.late, other.overrun);
        self.has_failed = other.has_failed;
    }
}

/// What a group offers the job. Times are in its open time.
#[derive(Clone, Copy)]
struct Offer<R: Register> {
    time: Wide<R>,
    /// When it is set up for the job, after its last one.
    free: Wide<R>,
    is_forbidden: Mask<R>,
    /// What is added to the job's delay, and the most that the sum may be: 0 if the job wishes for
    /// it, and `BEYOND` only if it can't.
    bias: Wide<R>,
    cap: Wide<R>,
    /// The earliest start and the latest departure in each gap.
    gaps: [(Wide<R>, Wide<R>); MAX_GAPS],
}

/// The job at one stage.
#[derive(Clone, Copy)]
pub struct Stay<R: Register> {
    pub is_visited: Mask<R>,
    ready: Wide<R>,
    pub choice: Choice<R>,
    pub departure: Wide<R>,
    /// In open time.
    vacated: Wide<R>,
    next_start: Wide<R>,
    max_wait: Wide<R>,
    /// It finishes no earlier, for the sake of a wait.
    demand: Wide<R>,
    /// It could not leave a gap in time.
    shuns_gaps: Mask<R>,
}

#[derive(Clone, Copy)]
pub struct Choice<R> {
    /// The group's number, and the gap's, or 0 after its last job.
    pub group: Wide<R>,
    gap: Wide<R>,
    pub start: Wide<R>,
    finish: Wide<R>,
    /// In open time: when the job could start, when it does, its work, and its latest departure.
    arrival: Wide<R>,
    from: Wide<R>,
    time: Wide<R>,
    latest: Wide<R>,
}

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

#[inline(always)]
pub fn add<R: Register>(sums: &mut Sums, values: Wide<R>, factor: f32) {
    let values = values.values();
    for lane in 0..WIDTH {
        sums[lane] += factor * f32::from(values[lane]);
    }
}

/// The machine on which the job is done soonest, with an eye to the time that it spends there.
#[inline(always)]
fn choose<R: Register>(
    offers: &[Offer<R>],
    stage: &Stage,
    stay: &Stay<R>,
    hints: &mut [usize],
    steps: &mut u64,
) -> Choice<R> {
    let (mut best, mut least) = (Choice::none(), Wide::splat(BEYOND));
    for (at, bank) in stage.banks.iter().enumerate() {
        let (choice, bias, cap) = choose_in(offers, stage, bank, stay, &mut hints[bank.index]);
        *steps += STEPS_PER_BANK
            + STEPS_PER_OPENING * (bank.groups.len() * (1 + bank.groups[0].gaps)) as u64;
        if stage.banks.len() == 1 {
            return choice;
        }
        let score = (choice.finish - stay.ready + bias).min(cap);
        let is_better = if at == 0 { Mask::splat(true) } else { score.below(least) };
        least = least.min(score);
        best.take(is_better, &choice);
        is_better.set(&mut best.start, choice.start);
        is_better.set(&mut best.finish, choice.finish);
        is_better.set(&mut best.arrival, choice.arrival);
    }
    best
}

impl<R: Register> Choice<R> {
    #[inline(always)]
    fn none() -> Self {
        let o = Wide::splat(0);
        Self { group: o, gap: o, start: o, finish: o, arrival: o, from: o, time: o, latest: o }
    }

    /// Takes the other's place on a machine.
    #[inline(always)]
    fn take(&mut self, lanes: Mask<R>, other: &Self) {
        lanes.set(&mut self.group, other.group);
        lanes.set(&mut self.gap, other.gap);
        lanes.set(&mut self.from, other.from);
        lanes.set(&mut self.time, other.time);
        lanes.set(&mut self.latest, other.latest);
    }
}

/// With the bias and the cap of its offer.
#[inline(always)]
fn choose_in<R: Register>(
    offers: &[Offer<R>],
    stage: &Stage,
    bank: &Bank,
    stay: &Stay<R>,
    hint: &mut usize,
) -> (Choice<R>, Wide<R>, Wide<R>) {
    let (ready, one, beyond) = (stay.ready, Wide::splat(1), Wide::splat(BEYOND));
    let ahead = bank.pauses.ahead(ready, hint);
    let (arrival, is_demanded) = (ahead.worked(ready), !stage.max_wait.is_all(BEYOND));
    let mut until = arrival;
    if is_demanded && bank.work != Work::Unattended {
        until = ahead.worked(ready.max(stay.demand - one)) + one;
    }
    let (mut best, mut least, mut bias, mut cap) = (Choice::none(), beyond, beyond, beyond);
    for (at, group) in bank.groups.iter().enumerate() {
        let offer = &offers[group.index];
        let earliest = match bank.work {
            _ if !is_demanded => arrival,
            Work::Unattended => ahead.worked(ready.max(stay.demand - offer.time)),
            _ => arrival.max(until - offer.time.max(one)),
        };
        let choice = first_room(offer, bank, group, ahead, earliest, stay);
        if bank.groups.len() == 1 {
            (best, bias, cap) = (choice, offer.bias, offer.cap);
            break;
        }
        let score = (choice.from + choice.time - arrival + offer.bias).min(offer.cap);
        let is_better = if at == 0 { Mask::splat(true) } else { score.below(least) };
        least = least.min(score);
        best.take(is_better, &choice);
        if stage.banks.len() > 1 {
            is_better.set(&mut bias, offer.bias);
            is_better.set(&mut cap, offer.cap);
        }
    }
    let paused = if bank.work == Work::Resumable { best.from + best.time } else { best.from };
    (best.start, best.finish) = ahead.span(best.from, paused);
    if bank.work != Work::Resumable {
        for &(begin, again) in &bank.down {
            let meets = Wide::splat(begin).below(best.start + best.time);
            best.start = meets.select(best.start.max(Wide::splat(again)), best.start);
        }
        best.finish = best.start + best.time;
    }
    if stage.is_passed {
        // It needs no open time.
        let passes = best.time.below(one);
        let start = best.from.equals(arrival).select(ready.max(stay.demand), best.start);
        passes.set(&mut best.start, start);
        passes.set(&mut best.finish, start);
    }
    best.arrival = arrival;
    (best, bias, cap)
}

/// Only the choice's place on a machine is set.
#[inline(always)]
fn first_room<R: Register>(
    offer: &Offer<R>,
    bank: &Bank,
    group: &Group,
    ahead: Ahead,
    earliest: Wide<R>,
    stay: &Stay<R>,
) -> Choice<R> {
    let (time, is_unbroken) = (offer.time, bank.work == Work::Uninterrupted);
    let mut from = earliest.max(offer.free);
    if is_unbroken {
        from = ahead.unbroken(from, time);
    }
    let (mut gap, mut latest) = (Wide::splat(0), Wide::splat(BEYOND));
    for (number, &(free, until)) in (1..).zip(&offer.gaps[..group.gaps]) {
        let mut start = earliest.max(free).min(from);
        if is_unbroken {
            start = ahead.unbroken(start, time);
        }
        let fits = free.at_most(from) & (start + time).at_most(until) & !stay.shuns_gaps;
        fits.set(&mut from, start);
        fits.set(&mut gap, Wide::splat(number));
        fits.set(&mut latest, until);
    }
    Choice { group: Wide::splat(group.number), gap, from, time, latest, ..Choice::none() }
}

/// Of some machines or places, which are free at these rising times, takes the one that stood idle
/// least. Gives when it was free.
#[inline(always)]
fn occupy<R: Register>(
    free: &mut [Wide<R>],
    lanes: Mask<R>,
    from: Wide<R>,
    until: Wide<R>,
) -> Wide<R> {
    let (mut taken, last) = (free[0], free.len() - 1);
    for at in 0..last {
        let (own, next) = (free[at], free[at + 1]);
        let is_passed = next.at_most(from);
        is_passed.set(&mut taken, next);
        (lanes & !is_passed).set(&mut free[at], own.max(until).min(next));
    }
    free[last] = lanes.select(free[last].max(until), free[last]);
    taken
}

/// The job took the gap with this number, or none. What it leaves of that gap begins as `after`
/// says. The time before the job takes the place of the shortest gap, if it is longer.
#[inline(always)]
fn split_gaps<R: Register>(
    gaps: &mut [[Wide<R>; GAP_CELLS]],
    taken: Wide<R>,
    mut before: [Wide<R>; GAP_CELLS],
    after: (Wide<R>, Wide<R>),
    soonest: Wide<R>,
) {
    let mut shortest = Wide::splat(BEYOND);
    for (number, [from, until, row, _]) in (1..).zip(gaps.iter_mut()) {
        let is_taken = taken.equals(Wide::splat(number));
        is_taken.set(&mut before[0], *from);
        is_taken.set(&mut before[2], *row);
        is_taken.set(from, after.0);
        is_taken.set(row, after.1);
        shortest = shortest.min(*until - soonest.max(*from));
    }
    let mut is_longer = shortest.below(before[1] - soonest.max(before[0]));
    for gap in gaps {
        let gives_way = is_longer & shortest.equals(gap[1] - soonest.max(gap[0]));
        is_longer = is_longer & !gives_way;
        for cell in 0..GAP_CELLS {
            gives_way.set(&mut gap[cell], before[cell]);
        }
    }
}
