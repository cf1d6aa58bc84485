//! Real vectors: their flights, and the sequences that they stand for.

use std::f64::consts::TAU;

use bfsp_core::line::kernel::flight::mantegna;
use bfsp_core::line::keys::spv;
use bfsp_core::runtime::rng::Rng;
use bfsp_core::simd::Simd;

#[test]
fn flights_agree_with_the_standard_functions_and_on_every_level() {
    let rng = &mut Rng::new(1);
    let edges = [0.0, 0.125, 0.375, 0.5, 0.875, 1.0 - f64::EPSILON / 2.0];
    let pairs = edges.iter().flat_map(|&radius| edges.map(|turn| (radius, turn)));
    let (radii, turns): (Vec<_>, Vec<_>) =
        pairs.chain((0..5001).map(|_| (rng.unit(), rng.unit()))).unzip();
    for beta in [0.3, 1.5, 1.99] {
        let steps = |simd| {
            let mut steps = radii.clone();
            mantegna(simd, &mut steps, &turns, 1.0 / beta);
            steps
        };
        let found = steps(Simd::best());
        assert!(Simd::available().into_iter().all(|simd| steps(simd) == found));
        for ((radius, turn), step) in radii.iter().zip(&turns).zip(found) {
            let (radius, (sin, cos)) =
                ((-2.0 * (1.0 - radius).ln()).sqrt(), (TAU * turn).sin_cos());
            let size = radius / (radius * cos).abs().max(1e-30).powf(1.0 / beta);
            // The standard functions are given a rounded angle.
            assert!((step - size * sin).abs() <= 2e-14 * size / cos.abs(), "{radius} {turn}");
        }
    }
}

#[test]
fn jobs_go_by_rising_key_and_then_by_index() {
    let rng = &mut Rng::new(2);
    for case in 0..300 {
        let (scale, grain) = ([1e-9, 1.0, 5.0][case % 3], [2.0, 1e15][case % 2]);
        let key = |_| scale * (rng.signed() * grain).round() / grain;
        let keys: Vec<_> = (0..case / 2).map(key).collect();
        let mut expected: Vec<_> = (0..keys.len() as u32).collect();
        expected.sort_by(|&a, &b| keys[a as usize].partial_cmp(&keys[b as usize]).unwrap());
        assert_eq!(spv(&keys), expected);
    }
}
