//! Many narrow beams try out settings, each guided by the best plan so far. Wide ones follow.

use super::guide::Settings;
use crate::plant::Timer;
use crate::plant::model::{Objective, Tick};
use crate::plant::placing::{Listing, USUAL_THRIFT};
use crate::plant::search::Run;
use crate::runtime::rng::Rng;

/// The share of the time that goes to trying out settings, and the batches in that and in the rest.
const TRYING: f64 = 0.45;
const BATCHES: f64 = 30.0;
const WIDE_BATCHES: f64 = 4.0;
/// A stage's time counts at first as its load to these powers. In some plants every stage holds up
/// the others, and in some only the busiest matters.
const FOCUS: [f64; 2] = [1.5, 12.0];
/// What a state needs for each stage, with its share of the tree.
const BYTES_PER_STATE_AND_STAGE: usize = 2_000;

/// Settings, and the energy that they are thought to reach.
struct Favourite {
    settings: Settings,
    energy: Option<f64>,
}

impl Favourite {
    fn new(run: &Run, focus: f64) -> Self {
        let settings = Settings {
            emphasis: run.loads.loads.iter().map(|&load| libm::pow(load, focus)).collect(),
            thrift: USUAL_THRIFT,
            blur: 6.0,
            frugality: if run.plant.objective == Objective::Flowtime { 0.02 } else { 0.08 },
            waste: 0.9,
            blame: 0.05,
            wariness: 0.8,
            window: 14,
        };
        Self { settings, energy: None }
    }

    fn challenge(&mut self, settings: Settings, energy: f64) {
        match &mut self.energy {
            // A lucky result must not hold its place for ever.
            Some(own) if *own <= energy => *own += 0.1 * (energy - *own).min(0.2 * *own),
            _ => *self = Self { settings, energy: Some(energy) },
        }
    }
}

pub struct Beams {
    favourites: [Favourite; 2],
    /// How long a batch takes for each state of its width.
    seconds_per_width: Option<f64>,
}

impl Beams {
    pub fn new(run: &Run) -> Self {
        Self { favourites: FOCUS.map(|focus| Favourite::new(run, focus)), seconds_per_width: None }
    }

    /// Gives the best listing, which may be the one that it began with.
    pub fn improve(
        &mut self,
        run: &Run,
        timer: &mut Timer,
        mut best: Listing,
        deadline: f64,
        rng: &mut Rng,
    ) -> Listing {
        let (begin, length) = (timer.now(), deadline - timer.now());
        let widest = run.memory / run.team.size() / (BYTES_PER_STATE_AND_STAGE * run.plant.stages);
        self.favourites.iter_mut().for_each(|favourite| favourite.energy = None);
        while timer.before(deadline) {
            let (now, left) = (timer.now(), deadline - timer.now());
            if self.seconds_per_width.is_some_and(|each| each > left) || left < 0.05 * length {
                break;
            }
            let is_trying = now < begin + TRYING * length;
            let share = if is_trying { TRYING / BATCHES } else { (1.0 - TRYING) / WIDE_BATCHES };
            let width = self.seconds_per_width.map_or(1.0, |each| left.min(share * length) / each);
            let width = (width as usize).min(widest).max(1);
            let leader = usize::from(self.favourites[1].energy < self.favourites[0].energy);
            let trial = |at: usize| {
                let (index, boldness) = if is_trying { (at % 2, 0.8) } else { (leader, 0.4) };
                let Favourite { settings, energy } = &self.favourites[index];
                (index, settings.varied(energy.map_or(0.0, |_| boldness), rng), (None, 0))
            };
            let mut trials: Vec<_> = (0..run.side_by_side()).map(trial).collect();
            run.team.each(&mut trials, |(_, settings, outcome)| {
                *outcome = super::search(run, &best, settings, width);
            });
            for (index, settings, (found, steps)) in trials {
                timer.charge(steps);
                let Some(found) = found else { continue };
                self.favourites[index].challenge(settings, run.energy.of(run.plant, found.cost));
                best = if found.cost < best.cost { found } else { best };
            }
            self.seconds_per_width = Some((timer.now() - now).max(1e-9) / width as f64);
            run.offer(timer, &best);
        }
        best
    }
}

impl Settings {
    fn varied(&self, boldness: f64, rng: &mut Rng) -> Self {
        let mut step =
            |size: f64| if rng.chance(0.5) { boldness * size * rng.signed() } else { 0.0 };
        let mut scaled = |value: f64, size: f64| value * libm::exp(step(size));
        Self {
            emphasis: self.emphasis.iter().map(|&emphasis| scaled(emphasis, 0.7)).collect(),
            thrift: (scaled(self.thrift as f64 + 2.0, 0.8).round() as Tick - 2).clamp(0, 64),
            blur: scaled(self.blur, 0.8).clamp(0.3, 100.0),
            frugality: scaled(self.frugality, 1.2).clamp(0.002, 5.0),
            waste: scaled(self.waste, 0.25).clamp(0.5, 1.5),
            blame: (scaled(self.blame + 0.1, 0.7) - 0.1).clamp(0.0, 0.8),
            wariness: scaled(self.wariness, 0.5).min(1.5),
            window: (scaled(self.window as f64, 0.5).round() as usize).clamp(6, 48),
        }
    }
}
