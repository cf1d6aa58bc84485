use super::herd::Herd;
use super::{Lanes, tightened};
use crate::plant::placing::Listing;
use crate::plant::search::Run;
use crate::plant::search::energy::{Energy, Loads};
use crate::plant::search::tests::{listed, random_plant};
use crate::plant::{Budget, Cost, Plant};
use crate::runtime::rng::Rng;
use crate::runtime::team::Team;
use crate::simd::Simd;

/// The energy of a list after a hot sweep, on lanes and by the plant's own rules; and that of the
/// list before it.
fn swept(plant: &Plant, simd: Simd) -> [f64; 3] {
    let (first, budget) = (listed(plant, &plant.by_order), &Budget::unlimited());
    let (loads, team) = (Loads::new(plant, first.end()), &Team::new(1).unwrap());
    let energy = Energy::new(plant, &loads, first.cost);
    let (prices, turn) = (loads.prices(plant, &loads.usual_emphasis()), &first.list);
    let (fixed, has_start, memory) = (0, false, 0);
    let run =
        Run { plant, budget, team, turn, fixed, has_start, energy, loads, prices, memory, simd };
    let lanes = Lanes::new(&run, &first).unwrap();
    let mut herd = Herd::new(lanes.list_of(&first), Rng::new(1));
    herd.lists = vec![herd.best.clone(); 8];
    herd.anneal(&lanes, &energy, energy.takt);
    herd.cross(&lanes, &energy);
    let (list, of) = (&herd.lists[0], |cost: Cost| energy.of(plant, cost));
    let rough = lanes.rough_plan(list).unwrap();
    let cost = match plant.overtaking {
        true => tightened(plant, &rough, &[]).unwrap().cost,
        false => Listing::place(&mut run.floor(), &rough.sequence, 0, &[]).unwrap().cost,
    };
    // The lanes charge nothing for the time before their origin.
    let origin = lanes.layout.scale.origin;
    let overdue =
        plant.jobs.iter().map(|job| (origin - job.charged_from).max(0) as u64 * job.weight);
    let uncharged = energy.makespan * origin as f64 + overdue.sum::<u64>() as f64;
    [f64::from(list.merit.1) + uncharged, of(cost), of(first.cost)]
}

#[test]
fn the_plant_can_do_what_the_lanes_promise() {
    let (mut equal, mut gains) = (0, 0);
    for seed in 0..200 {
        let plant = random_plant(seed, 12, seed % 2 == 0);
        let [on_lanes, timed, before] = swept(&plant, Simd::best());
        let is_equal = (on_lanes - timed).abs() <= 1e-4 * timed;
        assert!(is_equal || plant.overtaking && timed < on_lanes, "{seed}: {on_lanes}, {timed}");
        (equal, gains) = (equal + usize::from(is_equal), gains + usize::from(timed < before));
    }
    assert!(equal > 170 && gains > 170, "{equal} are equal, and {gains} gain");
}

#[test]
fn every_simd_level_finds_the_same() {
    for seed in 0..6 {
        // More jobs than one shuffle can look up.
        let plant = random_plant(seed, if seed < 2 { 70 } else { 12 }, seed % 2 == 0);
        let found: Vec<_> = Simd::available().into_iter().map(|simd| swept(&plant, simd)).collect();
        assert!(found.iter().all(|own| *own == found[0]), "{seed}: {found:?}");
    }
}
