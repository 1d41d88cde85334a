use proptest::prelude::*;
use wide::f32x4;

use super::atoms::Basis;
use super::bilinear::{gather, refine, refine_corner};
use super::cracks::{Cracks, EAST, SOUTH};
use super::pyramid::Pyramid;
use super::*;
use crate::codecs::toolkit::fixtures;
use crate::depth::Random;
use crate::entropy::Writer;
use crate::testing::seeded;

/// Random gaps, and random cracks wherever there may be one.
fn scribble(width: usize, height: usize, seed: u64, density: usize) -> (Plane<bool>, Cracks) {
    let mut random = Random(seed);
    let missing = Plane::from_fn(width, height, |_, _| random.below(20) == 0);
    let mut cracks = Cracks::new(width, height, Some(&missing));
    for corner in 0..cracks.corners.len() {
        for direction in [EAST, SOUTH] {
            if !cracks.is_settled(corner, direction) && random.below(100) < density {
                cracks.set(corner, direction, true);
            }
        }
    }
    (missing, cracks)
}

/// The areas of the regions, by flooding pixel by pixel.
fn flooded_areas(cracks: &Cracks, missing: &Plane<bool>) -> Vec<usize> {
    let (mut seen, mut areas) = (missing.clone(), Vec::new());
    for start in 0..seen.data().len() {
        let (mut waiting, mut area) = (vec![start], 0);
        while let Some(index) = waiting.pop() {
            if std::mem::replace(&mut seen.data_mut()[index], true) {
                continue;
            }
            area += 1;
            let mut corner = cracks.corner(index % cracks.width, index / cracks.width);
            for direction in 0..4 {
                if !cracks.is_settled(corner, direction) && !cracks.has(corner, direction) {
                    waiting.push(cracks.sides(corner, direction).0);
                }
                corner = cracks.step(corner, direction);
            }
        }
        areas.extend((area > 0).then_some(area));
    }
    areas.sort_unstable();
    areas
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn any_cracks_come_back(width in 1..40usize, height in 1..40usize, seed: u64, density in 0..100usize) {
        let (missing, cracks) = scribble(width, height, seed, density);
        let (blank, mut writer) = (Cracks::new(width, height, Some(&missing)), Writer::default());
        outline::code(&mut writer, &mut Models::trained().turns, blank.clone(), Some(&cracks), &mut RateMap::default()).unwrap();
        let stream = writer.finish();
        let read = outline::code(&mut Reader::new(&stream), &mut Models::trained().turns, blank.clone(), None, &mut RateMap::default());
        prop_assert_eq!(blank.with_cracks_of(&read.unwrap()), cracks.clone());
        prop_assert_eq!(cracks.chains().iter().map(|chain| chain.directions.len()).sum::<usize>(), cracks.count());
    }

    #[test]
    fn regions_are_those_of_a_flood_and_atoms_have_norm_one(seed: u64, density in 0..60usize, finest in 1..4u32) {
        let (missing, cracks) = scribble(45, 37, seed, density);
        let basis = Basis::new(Pyramid::new(&cracks, Some(&missing), 1 << finest));
        let mut areas: Vec<_> = basis.pyramid.areas.iter().map(|area| area.round() as usize).collect();
        areas.sort_unstable();
        prop_assert_eq!(areas, flooded_areas(&cracks, &missing));
        for (level, atoms) in basis.atoms.iter().enumerate().filter(|(_, atoms)| !atoms.list.is_empty()) {
            let mut coefficients = basis.zero(1.0);
            coefficients.atoms[level][seed as usize % atoms.list.len()] = 1;
            let energy: f32 = basis.surface(&coefficients).data().iter().map(|height| height * height).sum();
            prop_assert!((energy - 1.0).abs() < 1e-3, "{energy}");
        }
    }

    #[test]
    fn gathering_is_the_transpose_of_refining(a in [-9f32..9.0, -9f32..9.0, -9f32..9.0, -9f32..9.0], corner in 0..4usize, quadrant in 0..4u8) {
        let unit = f32x4::from(std::array::from_fn(|at| f32::from(u8::from(at == corner))));
        let dot = |a: f32x4, b: f32x4| (a * b).reduce_add();
        prop_assert_eq!(refine_corner(&a.into(), quadrant, corner), refine(a.into(), quadrant).to_array()[corner]);
        prop_assert!((dot(refine(a.into(), quadrant), unit) - dot(a.into(), gather(unit, quadrant))).abs() < 1e-4);
    }
}

/// The size and the mean squared error of each way of coding `map`.
fn ways(map: &Plane<u16>, lambda: f32) -> Vec<(usize, f32)> {
    let shape = fixtures::shape(map.size(), (0, 255));
    let measure = |mut encoder: SurfaceEncoder| {
        let pass = encoder.pass(lambda).unwrap();
        let decoded = Decoded::new(&pass.stream, shape, false).unwrap().samples(shape);
        assert!(pass.samples(shape) == decoded, "the encoder compares its ways by what a decoder gets");
        let errors = decoded.data().iter().zip(map.data()).map(|(a, b)| f32::from(a.abs_diff(*b)).powi(2));
        (pass.stream.len(), errors.sum::<f32>() / map.data().len() as f32)
    };
    SurfaceEncoder::candidates(map, shape, None, 1).into_iter().map(measure).collect()
}

/// A disc before a slanted wall, whose edge is `width` pixels wide.
fn disc(width: f32) -> Plane<u16> {
    Plane::from_fn(160, 120, |x, y| {
        let inside = (0.5 + (40.0 - (x as f32 - 80.0).hypot(y as f32 - 60.0)) / width).clamp(0.0, 1.0);
        (20.5 + (1.0 - inside) * (x + y) as f32 / 5.0 + inside * 200.0) as u16
    })
}

#[test]
fn a_sharp_disc_costs_little_more_than_its_outline() {
    let [(bytes, error)] = ways(&disc(1e-3), 30.0)[..] else { panic!("a sharp map has one way") };
    assert!(bytes < 70 && error < 0.3, "{bytes} {error}");
}

#[test]
fn a_soft_disc_gets_profiles() {
    // A sharp step in the middle of this edge would leave an error of 120.
    let [(bytes, error)] = ways(&disc(4.0), 300.0)[..] else { panic!("a soft map has one way") };
    assert!(bytes < 130 && error < 6.0, "{bytes} {error}");
}

#[test]
fn noise_is_better_not_taken_for_edges() {
    let mut random = Random(1);
    let noisy = disc(1e-3).map(|sample| sample + random.below(13) as u16);
    let costs: Vec<_> =
        ways(&noisy, 25.0).iter().map(|&(bytes, error)| 200.0 * bytes as f32 + 19_200.0 * error).collect();
    assert!(costs.len() > 1 && costs[0] < costs[1], "{costs:?}");
}
