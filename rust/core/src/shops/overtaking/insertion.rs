//! Turns on single machines, from which stretches of jobs' routes are taken out and put back.
//!
//! A stretch goes back beside an *anchor*, which is another job: just before it or just after it on
//! every stage, but for one stage at which the two may change places. Each lane has an anchor.

use std::ops::Range;

use crate::Job;
use crate::runtime::rng::{Rng, mix};
use crate::shops::{Shop, Turns};
use crate::simd::pack::{Pack, Section, Sheet, rounded};
use crate::simd::{MAX_LANES, ShortKernel, Shorts, Simd, lanes_below, set_bits};

/// Some stages of one job's route.
#[derive(Clone)]
pub struct Stretch {
    pub job: usize,
    pub stages: Range<usize>,
}

/// Values by stage and job, with a row to spare.
struct Table {
    packs: Vec<Pack>,
    width: usize,
}

impl Table {
    fn new(shop: &Shop) -> Self {
        let width = shop.jobs().div_ceil(MAX_LANES);
        Self { packs: vec![Pack::default(); (shop.stages() + 1) * width], width }
    }

    fn row(&self, stage: usize) -> &[u16] {
        Pack::flat(&self.packs[stage * self.width..][..self.width])
    }

    /// That row and the next.
    fn rows(&mut self, stage: usize) -> (&mut [u16], &mut [u16]) {
        let (own, next) =
            self.packs[stage * self.width..][..2 * self.width].split_at_mut(self.width);
        (Pack::flat_mut(own), Pack::flat_mut(next))
    }

    #[inline(always)]
    fn pack(&self, stage: usize, index: usize) -> &Pack {
        &self.packs[stage * self.width + index]
    }
}

/// Times are rounded to 16 bits, and sums stop at the largest value.
pub struct Inserter {
    simd: Simd,
    /// By stage.
    pub turns: Vec<Vec<u16>>,
    taken: Vec<Stretch>,
    /// For each pack, a bit for each job of which nothing is taken out.
    anchors: Vec<u32>,
    times: Table,
    /// When the job comes from the stage before, and when the job before it leaves the machine.
    arrivals: Table,
    vacancies: Table,
    /// The least time to the end from the job's start, and from that of the job after it.
    tails: Table,
    followers: Table,
    /// So many first stages have true heads, and those from this one on true tails.
    known_heads: usize,
    known_tails: usize,
    rests: Sheet,
}

impl Inserter {
    pub fn new(shop: &Shop, turns: &Turns, scale: f64, simd: Simd) -> Self {
        let (mut times, stages) = (Table::new(shop), shop.stages());
        for stage in 0..stages {
            let cells = times.rows(stage).0.iter_mut().zip(shop.stage(stage));
            cells.for_each(|(cell, time)| *cell = rounded(time, scale));
        }
        let anchors = |pack: usize| lanes_below((shop.jobs() - pack * MAX_LANES) as isize);
        Self {
            simd,
            turns: turns
                .0
                .iter()
                .map(|stage| stage[0].iter().map(|&job| job as u16).collect())
                .collect(),
            taken: Vec::new(),
            anchors: (0..times.width).map(anchors).collect(),
            times,
            arrivals: Table::new(shop),
            vacancies: Table::new(shop),
            tails: Table::new(shop),
            followers: Table::new(shop),
            known_heads: 0,
            known_tails: stages,
            rests: Sheet::new(6 * (stages + 1), simd),
        }
    }

    pub fn plan(&self) -> Turns {
        Turns(
            self.turns
                .iter()
                .map(|jobs| vec![jobs.iter().map(|&job| Job::from(job)).collect()])
                .collect(),
        )
    }

    /// Goes back to other turns, which differ only on these stages.
    pub fn restore(&mut self, turns: &[Vec<u16>], stages: Range<usize>) {
        self.turns[stages.clone()].clone_from_slice(&turns[stages.clone()]);
        for Stretch { job, .. } in self.taken.drain(..) {
            self.anchors[job / MAX_LANES] ^= 1 << (job % MAX_LANES);
        }
        self.forget(&stages);
    }

    /// Its job has nothing else taken out.
    pub fn take(&mut self, stretch: Stretch) {
        let mut place = 0;
        for jobs in &mut self.turns[stretch.stages.clone()] {
            place = place_of(jobs, stretch.job, place);
            jobs.remove(place);
        }
        self.anchors[stretch.job / MAX_LANES] ^= 1 << (stretch.job % MAX_LANES);
        self.forget(&stretch.stages);
        self.taken.push(stretch);
    }

    /// Puts back all stretches, the last first, each where the longest path through it is least.
    /// Returns the makespan, or nothing as soon as that must pass `limit`.
    pub fn put_back(&mut self, limit: u16, rng: &mut Rng) -> Option<u16> {
        while let Some(stretch) = self.taken.last().cloned() {
            self.renew_heads(stretch.stages.end);
            self.renew_tails(stretch.stages.start);
            let place = self.simd.run_short(BestPlace {
                inserter: self,
                stretch: &stretch,
                salt: rng.bits(),
            });
            if place.length > limit {
                return None;
            }
            let mut near = 0;
            for stage in stretch.stages.clone() {
                let jobs = &mut self.turns[stage];
                let is_after = place.ends_after == (stage >= place.change);
                near = place_of(jobs, place.anchor, near);
                jobs.insert(near + usize::from(is_after), stretch.job as u16);
            }
            self.anchors[stretch.job / MAX_LANES] ^= 1 << (stretch.job % MAX_LANES);
            self.forget(&stretch.stages);
            self.taken.pop();
        }
        let stages = self.turns.len();
        self.renew_heads(stages);
        self.arrivals.row(stages).iter().copied().max().filter(|&makespan| makespan <= limit)
    }

    fn forget(&mut self, stages: &Range<usize>) {
        self.known_heads = self.known_heads.min(stages.start);
        self.known_tails = self.known_tails.max(stages.end);
    }

    fn renew_heads(&mut self, end: usize) {
        for stage in self.known_heads..end {
            let (arrivals, finishes) = self.arrivals.rows(stage);
            let taken = self.taken.iter().filter(|stretch| stretch.stages.contains(&stage));
            let rows = (&*arrivals, self.vacancies.rows(stage).0, finishes);
            run_stage(self.turns[stage].iter(), taken, self.times.row(stage), rows);
        }
        self.known_heads = self.known_heads.max(end);
    }

    fn renew_tails(&mut self, start: usize) {
        for stage in (start..self.known_tails).rev() {
            let (tails, onwards) = self.tails.rows(stage);
            let taken = self.taken.iter().filter(|stretch| stretch.stages.contains(&stage));
            let rows = (&*onwards, self.followers.rows(stage).0, tails);
            run_stage(self.turns[stage].iter().rev(), taken, self.times.row(stage), rows);
        }
        self.known_tails = self.known_tails.min(start);
    }
}

/// One stage in either direction. A job that is taken out still needs its time, but no machine.
#[inline(always)]
fn run_stage<'a>(
    jobs: impl Iterator<Item = &'a u16>,
    taken: impl Iterator<Item = &'a Stretch>,
    times: &[u16],
    (arrivals, vacancies, finishes): (&[u16], &mut [u16], &mut [u16]),
) {
    let len = times.len();
    let (arrivals, vacancies, finishes) =
        (&arrivals[..len], &mut vacancies[..len], &mut finishes[..len]);
    let mut free = 0u32;
    for job in jobs.map(|&job| usize::from(job)) {
        vacancies[job] = free.min(u16::MAX.into()) as u16;
        free = free.max(arrivals[job].into()) + u32::from(times[job]);
        finishes[job] = free.min(u16::MAX.into()) as u16;
    }
    for &Stretch { job, .. } in taken {
        finishes[job] = arrivals[job].saturating_add(times[job]);
    }
}

/// It is mostly at its place on the stage before, or beside that.
fn place_of(jobs: &[u16], job: usize, likely: usize) -> usize {
    let mut near = [likely, likely + 1, likely.wrapping_sub(1)].into_iter();
    near.find(|&place| jobs.get(place) == Some(&(job as u16)))
        .or_else(|| jobs.iter().position(|&other| other == job as u16))
        .expect("the job is on the machine")
}

#[derive(Clone, Copy, Default)]
struct Place {
    /// Of the longest path through the job or its anchor.
    length: u16,
    anchor: usize,
    /// From the stage `change` on, the job is after its anchor or else before it. Until then it
    /// is on the other side.
    ends_after: bool,
    change: usize,
}

/// Heads or tails of the job and of its anchor, and the longest path that has met either.
#[derive(Clone, Copy)]
struct Pair<V> {
    own: V,
    anchor: V,
    longest: V,
}

impl<V: Shorts> Pair<V> {
    /// Passes a stage that is free from `near` on, and has `far` to do afterwards.
    #[inline(always)]
    fn pass(self, leads: bool, [own_time, anchor_time, near, far]: [V; 4]) -> Self {
        let (own, anchor);
        if leads {
            own = self.own.later(near).capped_plus(own_time);
            anchor = self.anchor.later(own).capped_plus(anchor_time);
        } else {
            anchor = self.anchor.later(near).capped_plus(anchor_time);
            own = self.own.later(anchor).capped_plus(own_time);
        }
        let last = if leads { anchor } else { own };
        Self { own, anchor, longest: self.longest.later(last.capped_plus(far)) }
    }

    #[inline(always)]
    fn join(self, rest: &[V]) -> V {
        let through = self.own.capped_plus(rest[0]).later(self.anchor.capped_plus(rest[1]));
        through.later(self.longest.later(rest[2]))
    }
}

struct BestPlace<'a> {
    inserter: &'a mut Inserter,
    stretch: &'a Stretch,
    /// Settles ties.
    salt: u64,
}

impl ShortKernel for BestPlace<'_> {
    type Output = Place;

    #[inline(always)]
    unsafe fn run<V: Shorts>(self) -> Place {
        let Inserter {
            anchors, times, arrivals, vacancies, tails, followers, rests, turns, ..
        } = self.inserter;
        let (job, Range { start, end }) = (self.stretch.job, self.stretch.stages.clone());
        let (mut least, mut best) = ((u16::MAX, u64::MAX), Place::default());
        let (mut lengths, mut changes) = (Pack::default(), Pack::default());
        for (pack, &anchors) in anchors.iter().enumerate() {
            // SAFETY: the caller has seen the instructions.
            for lanes in unsafe { Section::<V>::all() } {
                let anchors = (anchors >> lanes.first_lane) & lanes_below(V::LANES as isize);
                if anchors == 0 {
                    continue;
                }
                let rests = rests.section(lanes);
                macro_rules! pairs {
                    ($table:ident, $stage:expr) => {{
                        let own = lanes.splat($table.row($stage)[job]);
                        [Pair {
                            own,
                            anchor: lanes.get($table.pack($stage, pack)),
                            longest: lanes.zero,
                        }; 2]
                    }};
                }
                macro_rules! stage {
                    ($stage:expr, $near:ident, $far:ident) => {
                        [
                            lanes.splat(times.row($stage)[job]),
                            lanes.get(times.pack($stage, pack)),
                            lanes.get($near.pack($stage, pack)),
                            lanes.get($far.pack($stage, pack)),
                        ]
                    };
                }
                let [mut before, mut after] = pairs!(tails, end);
                for stage in (start..end).rev() {
                    let facts = stage!(stage, followers, vacancies);
                    (before, after) = (before.pass(false, facts), after.pass(true, facts));
                    let both = [
                        before.own,
                        before.anchor,
                        before.longest,
                        after.own,
                        after.anchor,
                        after.longest,
                    ];
                    rests[6 * stage..][..6].copy_from_slice(&both);
                }
                let [mut before, mut after] = pairs!(arrivals, start);
                let mut found =
                    [before.join(&rests[6 * start..]), after.join(&rests[6 * start + 3..])];
                let mut at = [lanes.zero; 2];
                // The first two machines gain nothing from different turns, and nor do the last two.
                for stage in start..(end - 1).min(turns.len() - 2) {
                    let facts = stage!(stage, vacancies, followers);
                    (before, after) = (before.pass(true, facts), after.pass(false, facts));
                    let rest = &rests[6 * (stage + 1)..][..6];
                    for (side, length) in
                        [after.join(rest), before.join(&rest[3..])].into_iter().enumerate()
                    {
                        if stage > 0 {
                            at[side] = V::select(
                                length.below(found[side]),
                                lanes.splat(stage as u16 + 1),
                                at[side],
                            );
                            found[side] = found[side].earlier(length);
                        }
                    }
                }
                for side in 0..2 {
                    lanes.set(&mut lengths, found[side]);
                    lanes.set(&mut changes, at[side]);
                    for lane in set_bits(anchors & found[side].at_most(lanes.splat(least.0))) {
                        let lane = lanes.first_lane + lane;
                        let anchor = pack * MAX_LANES + lane;
                        let rank =
                            (lengths[lane], mix(self.salt ^ (2 * anchor + side) as u64) >> 1);
                        if rank < least {
                            (least, best) = (
                                rank,
                                Place {
                                    length: lengths[lane],
                                    anchor,
                                    ends_after: side == 1,
                                    change: changes[lane].into(),
                                },
                            );
                        }
                    }
                }
            }
        }
        best
    }
}
