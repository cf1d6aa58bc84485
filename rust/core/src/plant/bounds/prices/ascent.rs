//! How the prices move: up where the jobs have crowded of late, and down where there was room.

/// A move aims at this share of the way to the best plan's value: at first, and on finer cells.
const FIRST_STRIDE: f64 = 0.3;
const FINER_STRIDE: f64 = 0.06;
/// What a rise of the bound does to that share, and a round without one; and where it ends.
const LONGER: f64 = 1.1;
const SHORTER: f64 = 0.95;
const STRIDES: std::ops::Range<f64> = 0.005..2.0;
/// The last round's share in the crowding.
const RECENCY: f64 = 0.15;
/// Free time moves as if it had this share of the highest price.
const LEAST_PRICE: f64 = 0.01;
/// In usual operations: how far the crowding is spread, and the prices that scale the moves.
const CROWDING_REACH: f64 = 0.3;
const PRICE_REACH: f64 = 2.0;

/// By pool and cell.
pub type Table = Vec<Vec<f64>>;

pub struct Ascent {
    pub prices: Table,
    /// The highest bound on these cells, and its prices.
    pub best: f64,
    best_prices: Table,
    crowding: Table,
    stride: f64,
    rounds: usize,
    /// A usual operation, in cells.
    reach: f64,
}

impl Ascent {
    pub fn new(prices: Table, reach: f64) -> Self {
        let zeros = prices.iter().map(|row| vec![0.0; row.len()]).collect();
        let (best_prices, crowding) = (prices.clone(), zeros);
        Self {
            prices,
            best: f64::MIN,
            best_prices,
            crowding,
            stride: FIRST_STRIDE,
            rounds: 0,
            reach,
        }
    }

    /// Goes on from the best prices, on cells half as long.
    pub fn finer(&self, cells: impl Iterator<Item = usize>) -> Self {
        let halved = |(cells, old): (usize, &Vec<f64>)| {
            (0..cells).map(|cell| old[(cell / 2).min(old.len() - 1)]).collect()
        };
        let prices = cells.zip(&self.best_prices).map(halved).collect();
        Self { stride: FINER_STRIDE, ..Self::new(prices, 2.0 * self.reach) }
    }

    pub fn scale(&mut self, factor: f64) {
        self.prices.iter_mut().flatten().for_each(|price| *price *= factor);
    }

    pub fn has_settled(&self) -> bool {
        self.stride < STRIDES.start
    }

    /// The prices gave this bound and these excesses, on cells of `width` ticks.
    pub fn advance(&mut self, bound: f64, excesses: &Table, width: f64, target: f64) {
        self.rounds += 1;
        if bound > self.best {
            self.best = bound;
            self.best_prices.clone_from(&self.prices);
            self.stride = (self.stride * LONGER).min(STRIDES.end);
        } else {
            self.stride *= SHORTER;
        }
        let recency = RECENCY.max(1.0 / self.rounds as f64);
        let top =
            self.prices.iter().flatten().fold(f64::MIN_POSITIVE, |top, &price| price.max(top));
        let (mut slope, mut rises) = (0.0, Table::new());
        for ((prices, crowding), excesses) in
            self.prices.iter().zip(&mut self.crowding).zip(excesses)
        {
            // Dear time moves most. And jobs flock to any dip, so the prices must stay smooth.
            let mut scales = blurred(prices.clone(), PRICE_REACH * self.reach);
            scales.iter_mut().for_each(|price| *price = (*price / top + LEAST_PRICE).sqrt());
            let mut pulls = Vec::with_capacity(prices.len());
            for (cell, mean) in crowding.iter_mut().enumerate() {
                *mean += recency * (excesses[cell] - *mean);
                pulls.push(scales[cell] * if prices[cell] > 0.0 { *mean } else { mean.max(0.0) });
            }
            let smooth = blurred(pulls.clone(), CROWDING_REACH * self.reach);
            slope += width * pulls.iter().zip(&smooth).map(|(a, b)| a * b).sum::<f64>();
            rises.push(smooth.iter().zip(scales).map(|(pull, scale)| pull * scale).collect());
        }
        let length = self.stride * (target - self.best).clamp(0.0, target) / slope.max(1e-9);
        for (price, rise) in self.prices.iter_mut().flatten().zip(rises.iter().flatten()) {
            *price = (*price + length * rise).max(0.0);
        }
    }
}

/// Spreads each value over about so many cells to either side.
fn blurred(mut values: Vec<f64>, reach: f64) -> Vec<f64> {
    let share = 1.0 / (1.0 + reach);
    // What has nearly died away is dropped, as the smallest floats are very slow.
    let spread = |mean: f64, value: &mut f64| {
        *value = (1.0 - share) * mean + share * *value;
        if value.abs() < 1e-30 { 0.0 } else { *value }
    };
    values.iter_mut().fold(0.0, spread);
    values.iter_mut().rev().fold(0.0, spread);
    values
}
