//! The top of a smooth concave function, by the limited-memory method of Broyden, Fletcher,
//! Goldfarb and Shanno.

const MEMORY: usize = 10;

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn moved(from: &[f64], length: f64, direction: &[f64]) -> Vec<f64> {
    from.iter().zip(direction).map(|(from, direction)| from + length * direction).collect()
}

/// Climbs from `point` with at most `tries` calls of `function`, which gives the value and slope.
/// `reach` is a first guess, for each variable, at the move for a slope of 1.
pub fn climb(
    mut point: Vec<f64>,
    reach: &[f64],
    tries: usize,
    mut function: impl FnMut(&[f64]) -> Option<(f64, Vec<f64>)>,
) -> Vec<f64> {
    let Some((mut value, mut slope)) = function(&point) else { return point };
    // Each move, and the fall of the slope along it.
    let mut history: Vec<(Vec<f64>, Vec<f64>)> = Vec::new();
    let mut length = 1.0;
    for _ in 1..tries {
        let direction = direction(&slope, reach, &history);
        let next = moved(&point, length, &direction);
        let promised = 1e-4 * length * dot(&slope, &direction);
        let Some((higher, next_slope)) = function(&next).filter(|found| found.0 > value + promised)
        else {
            length /= 3.0;
            continue;
        };
        let (step, fall) = (moved(&next, -1.0, &point), moved(&slope, -1.0, &next_slope));
        if dot(&step, &fall) > 0.0 {
            history.drain(..history.len().saturating_sub(MEMORY - 1));
            history.push((step, fall));
        }
        (point, value, slope, length) = (next, higher, next_slope, (3.0 * length).min(1.0));
    }
    point
}

fn direction(slope: &[f64], reach: &[f64], history: &[(Vec<f64>, Vec<f64>)]) -> Vec<f64> {
    let (mut direction, mut shares) = (slope.to_vec(), Vec::new());
    for (step, fall) in history.iter().rev() {
        let share = dot(step, &direction) / dot(step, fall);
        direction = moved(&direction, -share, fall);
        shares.push(share);
    }
    let scaled = |values: &[f64]| {
        values.iter().zip(reach).map(|(value, reach)| value * reach).collect::<Vec<_>>()
    };
    let scale =
        history.last().map_or(1.0, |(step, fall)| dot(step, fall) / dot(fall, &scaled(fall)));
    direction = scaled(&direction).into_iter().map(|value| value * scale).collect();
    for ((step, fall), share) in history.iter().zip(shares.into_iter().rev()) {
        direction = moved(&direction, share - dot(fall, &direction) / dot(step, fall), step);
    }
    direction
}
