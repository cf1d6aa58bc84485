//! The cheapest mix of columns that meets a demand exactly, by the revised simplex method.
//!
//! Columns come one by one, and each solve goes on from the last basis.

const TOLERANCE: f64 = 1e-7;
/// Ends a solve that goes round in degenerate pivots.
const MAX_PIVOTS: usize = 200;

pub struct Mix {
    columns: Vec<(Vec<f64>, f64)>,
    /// For each row of the basis: its column, that column's amount, and a row of the inverse.
    basis: Vec<(usize, f64, Vec<f64>)>,
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

impl Mix {
    /// The first columns meet one unit of one demand each, at these costs.
    pub fn new(demands: Vec<f64>, costs: Vec<f64>) -> Self {
        let unit = |row: usize| (0..demands.len()).map(|other| f64::from(other == row)).collect();
        Self {
            columns: costs.iter().enumerate().map(|(row, &cost)| (unit(row), cost)).collect(),
            basis: demands
                .iter()
                .enumerate()
                .map(|(row, &demand)| (row, demand, unit(row)))
                .collect(),
        }
    }

    /// What a unit of each demand costs.
    pub fn prices(&self) -> Vec<f64> {
        let price = |row: usize| {
            self.basis
                .iter()
                .map(|(column, _, inverse)| self.columns[*column].1 * inverse[row])
                .sum()
        };
        (0..self.basis.len()).map(price).collect()
    }

    /// Takes the column if it is new, and says whether it did.
    pub fn offer(&mut self, counts: Vec<f64>, cost: f64) -> bool {
        let is_new = !self.columns.iter().any(|known| known.1 <= cost && known.0 == counts);
        self.columns.extend(is_new.then_some((counts, cost)));
        is_new
    }

    /// Returns whether the basis has changed.
    pub fn solve(&mut self) -> bool {
        (0..MAX_PIVOTS).take_while(|_| self.pivot().is_some()).count() > 0
    }

    fn pivot(&mut self) -> Option<()> {
        let prices = self.prices();
        let savings = self
            .columns
            .iter()
            .map(|(counts, cost)| 1.0 - cost / dot(counts, &prices).max(TOLERANCE));
        let (entering, _) = savings
            .enumerate()
            .filter(|entry| entry.1 > TOLERANCE)
            .max_by(|a, b| a.1.total_cmp(&b.1))?;
        let rates: Vec<_> =
            self.basis.iter().map(|row| dot(&row.2, &self.columns[entering].0)).collect();
        let room = |&row: &usize| self.basis[row].1 / rates[row];
        let leaving = (0..rates.len())
            .filter(|&row| rates[row] > TOLERANCE)
            .min_by(|a, b| room(a).total_cmp(&room(b)))?;
        let amount = room(&leaving);
        let inverse: Vec<_> =
            self.basis[leaving].2.iter().map(|value| value / rates[leaving]).collect();
        for (row, rate) in self.basis.iter_mut().zip(&rates) {
            row.1 = (row.1 - rate * amount).max(0.0);
            row.2.iter_mut().zip(&inverse).for_each(|(value, pivot)| *value -= rate * pivot);
        }
        self.basis[leaving] = (entering, amount, inverse);
        Some(())
    }

    /// The columns in use, with their amounts.
    pub fn amounts(&self) -> impl Iterator<Item = (usize, f64)> {
        self.basis.iter().map(|row| (row.0, row.1))
    }

    /// About that of a solve, in steps.
    pub fn work(&self) -> u64 {
        (20 * self.columns.len() * self.basis.len()) as u64
    }
}
