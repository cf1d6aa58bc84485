//! When something is open.

use super::{FAR, Tick};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stretch {
    pub begin: Tick,
    pub end: Tick,
    /// The open time before it.
    pub worked: Tick,
}

/// Open stretches up to a horizon, from which on it is always open. So every question has an
/// answer, and it is for the caller to refuse one past the horizon.
#[derive(Debug, PartialEq, Eq)]
pub struct Hours {
    stretches: Vec<Stretch>,
    /// For each `1 << shift` ticks, the first stretch that ends after they begin.
    index: Vec<u32>,
    shift: u32,
}

const BUCKETS_PER_STRETCH: u64 = 8;

impl Hours {
    /// The spans are sorted and apart.
    pub fn new(spans: impl IntoIterator<Item = (Tick, Tick)>, horizon: Tick) -> Self {
        let clipped = spans.into_iter().map(|(begin, end)| (begin.max(0), end.min(horizon)));
        let mut stretches: Vec<Stretch> = Vec::new();
        for (begin, end) in clipped.filter(|(begin, end)| begin < end).chain([(horizon, FAR)]) {
            match stretches.last_mut() {
                Some(last) if last.end >= begin => last.end = end,
                last => {
                    let worked = last.map_or(0, |last| last.worked + last.end - last.begin);
                    stretches.push(Stretch { begin, end, worked });
                }
            }
        }
        let last = stretches[stretches.len() - 1].begin;
        let width = last as u64 / (BUCKETS_PER_STRETCH * stretches.len() as u64);
        let shift = width.next_power_of_two().ilog2();
        let first_after = |bucket| stretches.partition_point(|one| one.end <= bucket << shift);
        let index = (0..=(last >> shift) + 1).map(|bucket| first_after(bucket) as u32).collect();
        Self { stretches, index, shift }
    }

    pub fn always() -> Self {
        Self::new([], 0)
    }

    /// Open but in these spans, which are sorted and apart.
    pub fn outside(spans: &[(Tick, Tick)]) -> Self {
        let begins = [0].into_iter().chain(spans.iter().map(|span| span.1));
        let last = spans.last().map_or(0, |span| span.1.max(0));
        Self::new(begins.zip(spans.iter().map(|span| span.0)), last)
    }

    pub fn stretches(&self) -> &[Stretch] {
        &self.stretches
    }

    pub fn is_always_open(&self) -> bool {
        self.stretches[0].begin == 0 && self.stretches.len() == 1
    }

    /// The stretch that holds the moment, or else the next.
    #[inline(always)]
    pub fn locate(&self, moment: Tick) -> usize {
        let bucket = ((moment >> self.shift) as usize).min(self.index.len() - 1);
        let mut at = self.index[bucket] as usize;
        while self.stretches[at].end <= moment {
            at += 1;
        }
        at
    }

    /// The open time before the moment.
    #[inline(always)]
    pub fn worked(&self, moment: Tick) -> Tick {
        let stretch = self.stretches[self.locate(moment)];
        stretch.worked + (moment - stretch.begin).max(0)
    }

    /// When work goes on after so much open time: at a break, as the break ends.
    pub fn resumes(&self, worked: Tick) -> Tick {
        let worked = worked.max(0);
        let stretch = self.stretches[self.stretches.partition_point(|s| s.worked <= worked) - 1];
        stretch.begin + worked - stretch.worked
    }

    /// The first open moment from this one on.
    #[inline(always)]
    pub fn opens(&self, moment: Tick) -> Tick {
        moment.max(self.stretches[self.locate(moment)].begin)
    }

    /// The start and finish of work that may pause. It is above 0.
    #[inline(always)]
    pub fn resumable(&self, ready: Tick, work: Tick) -> (Tick, Tick) {
        let at = self.locate(ready);
        let stretch = self.stretches[at];
        let start = ready.max(stretch.begin);
        let left = start + work - stretch.end;
        if left <= 0 {
            return (start, start + work);
        }
        let next = self.stretches[at + 1];
        if next.begin + left <= next.end {
            return (start, next.begin + left);
        }
        (start, self.resumes(next.worked + left - 1) + 1)
    }

    /// The first start at which the work fits in one stretch.
    #[inline(always)]
    pub fn unbroken(&self, ready: Tick, work: Tick) -> Tick {
        let mut at = self.locate(ready);
        loop {
            let stretch = self.stretches[at];
            let start = ready.max(stretch.begin);
            if start + work <= stretch.end {
                return start;
            }
            at += 1;
        }
    }

    /// The share of the time that it is open, up to the moment.
    pub fn share(&self, until: Tick) -> f64 {
        (self.worked(until) + 1) as f64 / (until + 1) as f64
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_answer_matches_a_count_of_ticks() {
        let spans = [(3, 5), (9, 10), (12, 20), (26, 29), (38, 44)];
        let hours = Hours::new(spans, 40);
        let is_open = |at: Tick| at >= 40 || spans.iter().any(|&(a, b)| (a..b).contains(&at));
        let open_from = |from: Tick| (from..).filter(move |&at| is_open(at));
        for at in 0..50 {
            assert_eq!(hours.worked(at), (0..at).filter(|&at| is_open(at)).count() as Tick);
            assert_eq!(Some(hours.resumes(at)), open_from(0).nth(at as usize));
            for work in 1..16 {
                let (start, finish) = hours.resumable(at, work);
                assert_eq!(Some(start), open_from(at).next());
                assert_eq!(Some(finish - 1), open_from(at).nth(work as usize - 1));
                let fits = open_from(at).find(|&start| (start..start + work).all(is_open));
                assert_eq!(Some(hours.unbroken(at, work)), fits);
            }
        }
    }
}
