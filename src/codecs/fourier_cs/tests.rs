use std::cell::RefCell;
use std::f64::consts::TAU;

use rustfft::FftPlannerScalar;
use rustfft::num_complex::Complex64;

use super::sampling::Pattern;
use super::syntax::Variant;
use super::*;
use crate::codecs::toolkit::fixtures::{newer, settings, shape_of, source};
use crate::depth::Random;

fn encode(samples: &Plane<u16>, pairs: &[(&str, &str)], budget: usize) -> Vec<u8> {
    FourierCs.encoder(source(samples, &settings(&ABOUT, pairs))).unwrap().within(budget, &|_| {}).unwrap()
}

fn largest_error(a: &Plane<u16>, b: &Plane<u16>) -> u16 {
    a.data().iter().zip(b.data()).map(|(a, &b)| a.abs_diff(b)).max().unwrap()
}

/// Flat shapes, whose gradient is zero at 19 pixels in 20.
fn phantom_at(x: usize, y: usize) -> u16 {
    match (x, y) {
        _ if x.abs_diff(48).pow(2) + y.abs_diff(34).pow(2) < 200 => 200,
        (9..40, 12..30) => 120,
        _ => 30,
    }
}

fn phantom() -> Plane<u16> {
    Plane::from_fn(77, 61, phantom_at)
}

#[test]
fn the_transform_is_the_defining_sum_and_inverts() {
    let mut random = Random(3);
    for (width, height) in [(2, 2), (12, 10), (6, 16)] {
        let picture = Plane::from_fn(width, height, |_, _| random.below(200) as f32);
        let mut transform = Transform::new((width, height));
        let spectrum = transform.spectrum(&picture);
        for (at, found) in spectrum.data().iter().enumerate() {
            let terms = picture.data().iter().enumerate().map(|(pixel, &value)| {
                let across = (at / height * (pixel % width)) as f64 / width as f64;
                let down = (at % height * (pixel / width)) as f64 / height as f64;
                Complex64::from_polar(value.into(), -TAU * (across + down))
            });
            let sum = terms.sum::<Complex64>() / ((width * height) as f64).sqrt();
            assert!((sum - Complex64::new(found.re.into(), found.im.into())).norm() < 1e-3);
        }
        let back = transform.picture(spectrum);
        assert!(back.data().iter().zip(picture.data()).all(|(a, b)| (a - b).abs() < 1e-3));
    }
}

#[test]
fn awkward_sides_are_padded() {
    assert_eq!([(1, 7), (450, 375), (641, 555)].map(transform::grid), [(2, 8), (450, 384), (648, 576)]);
}

#[test]
fn the_pairs_and_their_conjugates_cover_each_frequency_once() {
    let grid @ (width, height) = (12, 10);
    let frequencies = Frequencies::new(grid);
    let all = frequencies.mask(Pattern { density: frequencies.density(1.0, 2), seed: 1, candidate: 0 });
    let mut covered = Plane::filled(width, height, 0);
    for pair in all {
        let (v, u) = pair.at();
        for &at in &[(u, v), ((width - u) % width, (height - v) % height)][..pair.parts(grid)] {
            covered[at] += 1;
        }
    }
    assert_eq!(covered, Plane::filled(width, height, 1));
}

#[test]
fn a_mask_is_symmetric_has_its_rate_and_follows_its_seed() {
    let map = phantom();
    let masks = ["1", "2"].map(|seed| {
        let stream = encode(&map, &[("rate", "0.3"), ("seed", seed), ("rounds", "0")], 900);
        overlays::mask(&read(&stream, shape_of(&map)).unwrap().measured()).map(|pixel| pixel[0] > 0)
    });
    assert_ne!(masks[0], masks[1]);
    for mask in masks {
        let (width, height) = mask.size();
        assert_eq!(
            mask,
            Plane::from_fn(width, height, |x, y| mask[((width - x) % width, (height - y) % height)])
        );
        let rate = mask.data().iter().filter(|&&measured| measured).count() as f64 / (width * height) as f64;
        assert!((rate - 0.3).abs() < 0.03, "{rate}");
    }
}

#[test]
fn the_chosen_mask_has_the_lowest_sidelobe() {
    let map = phantom();
    let stream = encode(&map, &[("rate", "0.2"), ("seed", "7")], 900);
    let Measurements { header, grid, .. } = read(&stream, shape_of(&map)).unwrap();
    let Variant::Tuned { pattern, .. } = header.variant else { panic!("the default is tuned") };
    let sidelobe = |candidate| {
        Frequencies::new(grid).sidelobe(Pattern { candidate, ..pattern }, false, &mut Transform::new(grid))
    };
    for other in (0..CANDIDATES).filter(|&candidate| candidate != pattern.candidate) {
        assert!(sidelobe(other) > sidelobe(pattern.candidate));
    }
}

#[test]
fn the_published_code_takes_the_plain_entropy_of_its_mask_and_values() {
    fn entropy(symbols: impl Iterator<Item = i32>) -> f64 {
        let mut counts = std::collections::BTreeMap::new();
        symbols.for_each(|symbol| *counts.entry(symbol).or_insert(0.0) += 1.0);
        let total: f64 = counts.values().sum();
        counts.values().map(|count| count * (total / count).log2() / 8.0).sum()
    }
    let map = Plane::from_fn(231, 183, |x, y| phantom_at(x / 3, y / 3));
    let stream = encode(&map, &[("variant", "paper")], 3000);
    let Measurements { grid, indices, .. } = read(&stream, shape_of(&map)).unwrap();
    let pairs = Frequencies::new(grid).pairs.len();
    let steps = indices.len() as f64 / pairs as f64 / 0.05;
    assert!((steps - steps.round()).abs() < 0.1, "{steps} steps of 0.05");
    let least = entropy((0..pairs).map(|at| i32::from(at < indices.len())))
        + entropy(indices.iter().flat_map(|(_, parts)| *parts));
    assert!((least..1.06 * least).contains(&(stream.len() as f64)), "{} bytes for {least}", stream.len());
    let decoded = FourierCs.decode(&stream, shape_of(&map)).unwrap();
    assert!(largest_error(&decoded, &map) < 40);
}

#[test]
fn a_sparse_map_comes_back_exactly_from_a_fifth_of_its_frequencies() {
    let map = phantom();
    let (stream, seen) = (encode(&map, &[("rate", "0.2")], 1300), RefCell::new(Vec::new()));
    let watch = |picture: &Plane<u16>| seen.borrow_mut().push(largest_error(picture, &map));
    assert_eq!(
        largest_error(
            &FourierCs.decode(&stream, Shape { watch: Some(&watch), ..shape_of(&map) }).unwrap(),
            &map
        ),
        0
    );
    let seen = seen.into_inner();
    assert!(seen.len() > 10 && seen[0] > 40 && seen[seen.len() - 1] <= 1, "{seen:?}");
}

#[test]
fn another_transform_decodes_within_the_tolerance() {
    let flat = phantom();
    let map = Plane::from_fn(154, 122, |x, y| 250 * flat[(x / 2, y / 2)] + (40 * x + y * y / 3) as u16);
    let shape = shape_of(&map);
    for budget in [150, 400, 1000, 3000] {
        let stream = encode(&map, &[], budget);
        let (measurements, mut planner) = (read(&stream, shape).unwrap(), FftPlannerScalar::new());
        let mut scalar = Transform::planned(measurements.grid, |length, way| planner.plan_fft(length, way));
        let other = levels::to_samples(&recover(&measurements, &mut scalar, &|_| {}), shape);
        let difference = largest_error(&other, &FourierCs.decode(&stream, shape).unwrap());
        assert!(
            f32::from(difference) <= ABOUT.tolerance * f32::from(shape.range()),
            "{difference} at {budget}"
        );
    }
}

#[test]
fn a_header_out_of_range_is_refused() {
    let shape = shape_of(&phantom());
    assert!(FourierCs.decode(&[0x20, 1, 9, 9, 1, 0, 2], shape).is_ok());
    assert_eq!(newer(&FourierCs, &[0x28]), Some(8));
    for stream in
        [&[0x20, 1, 9, 9, 0, 0, 2][..], &[0x20, 1, 9, 0x80, 0x20, 1, 0, 2], &[0x20], &[8, 0, 1, 0, 2]]
    {
        assert!(FourierCs.decode(stream, shape).is_err(), "{stream:?}");
    }
}
