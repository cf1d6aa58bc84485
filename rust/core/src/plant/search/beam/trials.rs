//! Many narrow beams try out settings, each guided by the best plan so far. Wide ones follow.

use super::guide::Settings;
use crate::plant::Timer;
use crate::plant::model::{Objective, Tick};
use crate::plant::placing::{Listing, USUAL_THRIFT};
use crate::plant::search::Run;
use crate::runtime::rng::Rng;

/// The share of the time that goes to trying out settings, and the batches in that and in the rest.
const TRYING: f64 = 0.6;
const BATCHES: f64 = 30.0;
const WIDE_BATCHES: f64 = 2.0;
/// What a state needs for each stage, with its share of the tree.
const BYTES_PER_STATE_AND_STAGE: usize = 2_000;

pub struct Beams {
    settings: Settings,
    /// How long a batch takes for each state of its width.
    seconds_per_width: Option<f64>,
}

struct Trial {
    settings: Settings,
    found: Option<Listing>,
    steps: u64,
}

impl Beams {
    pub fn new(run: &Run) -> Self {
        let settings = Settings {
            emphasis: run.loads.loads.iter().map(|load| libm::pow(*load, 1.5)).collect(),
            thrift: USUAL_THRIFT,
            blur: 5.0,
            frugality: if run.plant.objective == Objective::Flowtime { 0.02 } else { 0.05 },
            waste: 0.9,
            blame: 0.1,
            wariness: 0.7,
            window: 16,
        };
        Self { settings, seconds_per_width: None }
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
        let (begin, threads) = (timer.now(), run.team.size());
        let widest = (run.memory / threads / (BYTES_PER_STATE_AND_STAGE * run.plant.stages)).max(1);
        let count = run.side_by_side();
        // The energy that the present settings are thought to reach.
        let mut standard = f64::MAX;
        while timer.before(deadline) {
            let (now, left) = (timer.now(), deadline - timer.now());
            let is_trying = now < begin + TRYING * (deadline - begin);
            let seconds = match is_trying {
                true => TRYING * (deadline - begin) / BATCHES,
                false => left.min((deadline - begin) * (1.0 - TRYING) / WIDE_BATCHES),
            };
            let width = self.seconds_per_width.map_or(1.0, |each| seconds / each);
            if self.seconds_per_width.is_some_and(|each| each > left)
                || !is_trying && left < 0.1 * (deadline - begin)
            {
                break;
            }
            let width = (width as usize).clamp(1, widest);
            let boldness = if is_trying { 1.0 } else { 0.4 };
            let trial = |at| Trial {
                settings: if at == 0 && standard == f64::MAX {
                    self.settings.clone()
                } else {
                    self.settings.varied(boldness, rng)
                },
                found: None,
                steps: 0,
            };
            let mut trials: Vec<Trial> = (0..count).map(trial).collect();
            run.team.each(&mut trials, |trial| {
                (trial.found, trial.steps) = super::search(run, &best, &trial.settings, width);
            });
            timer.charge(trials.iter().map(|trial| trial.steps).sum());
            self.seconds_per_width = Some((timer.now() - now).max(1e-9) / width as f64);
            for Trial { settings, found, .. } in trials {
                let Some(found) = found else { continue };
                let energy = run.energy.of(run.plant, found.cost);
                // A lucky result must not hold the settings for ever.
                if energy < standard {
                    (standard, self.settings) = (energy, settings);
                } else {
                    standard += 0.1 * (energy - standard).min(0.2 * standard);
                }
                if found.cost < best.cost {
                    best = found;
                }
            }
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
            waste: scaled(self.waste, 0.25).clamp(0.3, 1.5),
            blame: (scaled(self.blame + 0.1, 0.7) - 0.1).clamp(0.0, 0.8),
            wariness: scaled(self.wariness, 0.5).min(1.5),
            window: (scaled(self.window as f64, 0.5).round() as usize).clamp(6, 128),
        }
    }
}
