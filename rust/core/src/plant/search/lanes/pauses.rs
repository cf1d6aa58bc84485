//! Open time on lanes. The lanes are at one position of their lists, and so near each other in
//! time: they go through the few pauses around them together, and look nothing up.

use crate::simd::wide::{Register, Wide};

#[derive(Clone, Copy, PartialEq)]
struct Pause {
    begin: u16,
    end: u16,
    /// The open time before it, and the closed time.
    worked: u16,
    closed: u16,
}

/// The last pause is empty, at the end of time.
#[derive(PartialEq)]
pub struct Pauses(Vec<Pause>);

/// The pauses from the first that some lane has not yet passed.
#[derive(Clone, Copy)]
pub struct Ahead<'a>(&'a [Pause]);

impl Pauses {
    /// The spans are sorted by their beginnings.
    pub fn new(spans: impl Iterator<Item = (u16, u16)>) -> Self {
        let mut pauses: Vec<Pause> = Vec::new();
        for (begin, end) in spans.filter(|(begin, end)| begin < end) {
            match pauses.last_mut() {
                Some(last) if last.end >= begin => last.end = end.max(last.end),
                last => {
                    let closed = last.map_or(0, |last| last.closed + (last.end - last.begin));
                    pauses.push(Pause { begin, end, worked: begin - closed, closed });
                }
            }
        }
        let closed = pauses.last().map_or(0, |last| last.closed + (last.end - last.begin));
        pauses.push(Pause { begin: u16::MAX, end: u16::MAX, worked: u16::MAX, closed });
        Self(pauses)
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.0.len() == 1
    }

    /// The first open moment from this one on.
    pub fn opens(&self, moment: u16) -> u16 {
        let pause = self.0.iter().find(|pause| (pause.begin..pause.end).contains(&moment));
        pause.map_or(moment, |pause| pause.end)
    }

    /// `hint` is where the last call found them to begin.
    #[inline(always)]
    pub fn ahead<R: Register>(&self, moment: Wide<R>, hint: &mut usize) -> Ahead<'_> {
        let mut at = *hint;
        while at + 1 < self.0.len() && !moment.below(Wide::splat(self.0[at].end)).any() {
            at += 1;
        }
        while at > 0 && moment.below(Wide::splat(self.0[at - 1].end)).any() {
            at -= 1;
        }
        *hint = at;
        Ahead(&self.0[at..])
    }

    /// Those that were last found with this hint.
    #[inline(always)]
    pub fn from(&self, hint: usize) -> Ahead<'_> {
        Ahead(&self.0[hint..])
    }

    /// The open time before the moment.
    #[inline(always)]
    pub fn worked<R: Register>(&self, moment: Wide<R>, hint: &mut usize) -> Wide<R> {
        if self.is_empty() { moment } else { self.ahead(moment, hint).worked(moment) }
    }
}

/// No argument lies before the moment for which these were found.
impl Ahead<'_> {
    #[inline(always)]
    pub fn worked<R: Register>(self, moment: Wide<R>) -> Wide<R> {
        let mut worked = moment - Wide::splat(self.0[0].closed);
        for pause in self.0 {
            let begin = Wide::splat(pause.begin);
            if !begin.below(moment).any() {
                break;
            }
            worked = worked - (moment.min(Wide::splat(pause.end)) - begin);
        }
        worked
    }

    /// In open time: the first start from `ready` on at which the work meets no pause.
    #[inline(always)]
    pub fn unbroken<R: Register>(self, mut ready: Wide<R>, work: Wide<R>) -> Wide<R> {
        for pause in self.0 {
            let at = Wide::splat(pause.worked);
            let reaches = at.below(ready + work);
            if !reaches.any() {
                break;
            }
            ready = reaches.select(ready.max(at), ready);
        }
        ready
    }

    /// On the clock: the start and finish of work between these amounts of open time.
    #[inline(always)]
    pub fn span<R: Register>(self, from: Wide<R>, until: Wide<R>) -> (Wide<R>, Wide<R>) {
        let (mut before_start, mut before_finish) =
            (Wide::splat(self.0[0].closed), Wide::splat(self.0[0].closed));
        for pair in self.0.windows(2) {
            let (at, closed) = (Wide::splat(pair[0].worked), Wide::splat(pair[1].closed));
            if !at.at_most(until).any() {
                break;
            }
            at.at_most(from).set(&mut before_start, closed);
            at.below(until).set(&mut before_finish, closed);
        }
        (from + before_start, until + before_finish)
    }
}
