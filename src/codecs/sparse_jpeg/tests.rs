use std::f64::consts::{FRAC_1_SQRT_2, PI};

use proptest::prelude::*;
use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::bytestream::ZCursor;

use super::block::Block;
use super::solve::Programme;
use super::*;
use crate::codecs::toolkit::fixtures;
use crate::codecs::{Settings, Textures};
use crate::testing::seeded;

fn settings(pairs: &[(&str, &str)]) -> Settings {
    fixtures::settings(&ABOUT, pairs)
}

fn source<'a>(samples: &'a Plane<u16>, textures: Option<&'a Textures>, settings: &'a Settings) -> Source<'a> {
    Source { shape: fixtures::shape(samples.size(), (0, 255)), samples, textures, settings }
}

/// Photos in which one level of depth is one pixel to the left.
fn textures(own: Plane<f32>, other: Option<Plane<f32>>) -> Textures {
    Textures {
        own,
        other,
        cameras: Default::default(),
        shifts: (0..=255u8).map(|sample| -f32::from(sample)).collect(),
    }
}

/// Diagonal stripes, whose edges cross every block.
fn stripes(width: usize, height: usize) -> Plane<u16> {
    Plane::from_fn(width, height, |x, y| if (x + 2 * y) % 14 < 7 { 100 } else { 120 })
}

/// Basis function `k` at pixel `i`, from T.81 A.3.3.
fn basis(k: usize, i: usize) -> f64 {
    let axis = |u: usize, x: usize| {
        (if u == 0 { FRAC_1_SQRT_2 } else { 1.0 }) * ((2 * x + 1) as f64 * u as f64 * PI / 16.0).cos() / 2.0
    };
    axis(k % 8, i % 8) * axis(k / 8, i / 8)
}

/// Minimises eq. 7 along one coefficient at a time, until none moves.
fn descend(truth: &[f64], curvatures: &[f64], weights: &[f64], lambda: f64) -> Vec<f64> {
    let waves: Vec<Vec<f64>> = (0..AREA).map(|k| (0..AREA).map(|i| basis(k, i)).collect()).collect();
    let (mut alpha, mut pixels) = (vec![0.0; AREA], [0.0; AREA]);
    loop {
        let mut moved: f64 = 0.0;
        for (k, wave) in waves.iter().enumerate() {
            let (mut slope, mut bend) = (2.0 * weights[k] * alpha[k], 2.0 * weights[k]);
            for i in 0..AREA {
                slope += lambda * curvatures[i] * (pixels[i] - truth[i]) * wave[i];
                bend += lambda * curvatures[i] * wave[i] * wave[i];
            }
            let step = slope / bend;
            alpha[k] -= step;
            pixels.iter_mut().zip(wave).for_each(|(pixel, wave)| *pixel -= step * wave);
            moved = moved.max(step.abs());
        }
        if moved < 1e-8 {
            return alpha;
        }
    }
}

fn decades(low: f64, high: f64) -> impl Strategy<Value = f64> {
    (low..high).prop_map(|exponent| 10f64.powf(exponent))
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn the_solve_finds_the_minimum_of_equation_7(
        truth in prop::collection::vec(-128.0..127.0, AREA),
        curvatures in prop::collection::vec(decades(-2.0, 2.5), AREA),
        weights in prop::collection::vec(decades(-5.0, 2.0), AREA),
        lambda in decades(-3.0, 0.0),
    ) {
        let [s, a, w] = [&truth, &curvatures, &weights].map(|values| Block::from_column_slice(values));
        let found = Programme::new(&s, a, lambda).solve(&w, Block::zeros());
        for (found, expected) in found.iter().zip(descend(&truth, &curvatures, &weights, lambda)) {
            prop_assert!((found - expected).abs() < 0.05, "{found} for {expected}");
        }
    }
}

#[test]
fn an_outlier_is_dropped_only_where_its_penalty_is_flat() {
    let mut truth = Block::repeat(-32.0);
    truth[(3, 4)] = 100.0;
    for tau in [0.0, 0.5, 1.0] {
        let sparsify = |curvature| {
            let mut curvatures = Block::repeat(50.0);
            curvatures[(3, 4)] = curvature;
            let reweighting = Reweighting { lambda: 0.05, tau, epsilon: 0.1, rounds: 10 };
            reweighting.sparsify(&truth, curvatures, &Block::repeat(4.0))
        };
        let mut flat = Block::zeros();
        flat[0] = -32.0 * 8.0 / 4.0;
        assert_eq!(sparsify(0.001), flat, "τ = {tau}");
        assert!(block::inverse(&(sparsify(50.0) * 4.0))[(3, 4)] > 80.0, "τ = {tau}");
    }
}

#[test]
fn the_curvature_is_that_of_the_sharper_parabola() {
    // The pixel at 40 matches 30. Mismatches of 20 and 90 lie 2 and 3 levels to either side, and one of 10,
    // under the threshold, is nearer.
    let row = |centre: usize| {
        Plane::from_fn(64, 1, |x, _| match x as isize - centre as isize {
            1 => 60.0,
            2 => 70.0,
            -3 => 140.0,
            _ => 50.0,
        })
    };
    let (samples, settings) = (Plane::filled(64, 1, 10), settings(&[]));
    for textures in [textures(Plane::filled(64, 1, 50.0), Some(row(30))), textures(row(40), None)] {
        let source = source(&samples, Some(&textures), &settings);
        assert_eq!(penalty::curvatures(&source, 15.0)[(40, 0)], 2.0 * 90.0 / 9.0);
        assert_eq!(penalty::curvatures(&source, 5.0)[(40, 0)], 2.0 * 10.0);
        assert!(penalty::curvatures(&source, 95.0)[(40, 0)] < 0.2);
    }
}

#[test]
fn coefficients_go_where_the_photo_is_plain() {
    let photo = Plane::from_fn(256, 16, |x, _| if x < 64 { (x * 97 % 256) as f32 } else { 80.0 });
    let (samples, textures, settings) = (stripes(256, 16), textures(photo, None), settings(&[]));
    let source = source(&samples, Some(&textures), &settings);
    let mut encoder = SparseJpeg.encoder(source).unwrap();
    let file = encoder.pass(0.6).unwrap();
    let before = overlays::count_in_samples(&samples, &file).unwrap();
    let after = overlays::count_in_file(&file, source.shape).unwrap();
    assert!(after[(3, 0)] > 2 && after[(3, 0)] <= before[(3, 0)], "{}", after[(3, 0)]);
    assert!(after[(30, 0)] == 0 && before[(30, 0)] > 2);
    assert!(encoder.notices().is_empty());
}

#[test]
fn another_decoder_opens_the_file() {
    let (samples, settings) = (stripes(37, 21), settings(&[]));
    let source = source(&samples, None, &settings);
    let file = SparseJpeg.encoder(source).unwrap().pass(0.95).unwrap();
    assert_eq!(segments::table(&file).unwrap(), jfif::quantisation_table(0.95));
    let mut decoder = JpegDecoder::new(ZCursor::new(&file));
    let theirs = decoder.decode().unwrap();
    assert_eq!(decoder.dimensions(), Some((37, 21)));
    let ours = SparseJpeg.decode(&file, source.shape).unwrap();
    let channels = theirs.len() / (37 * 21);
    for ((&theirs, &ours), &truth) in theirs.iter().step_by(channels).zip(ours.data()).zip(samples.data()) {
        assert!(ours.abs_diff(theirs.into()) <= 1 && ours.abs_diff(truth) < 10, "{theirs} {ours} {truth}");
    }
}

#[test]
fn every_parameter_acts_and_works_at_both_its_ends() {
    let samples = stripes(24, 16);
    for parameter in ABOUT.parameters {
        let ends = match parameter.values {
            Values::Real { min, max, .. } => [min, max].map(|end| end.to_string()),
            Values::Whole { min, max, .. } => [min, max].map(|end| end.to_string()),
            _ => ["tuned", "paper"].map(String::from),
        };
        let [low, high] = ends.map(|end| {
            let settings = settings(&[(parameter.key, &end)]);
            let source = source(&samples, None, &settings);
            SparseJpeg.decode(&SparseJpeg.encoder(source).unwrap().pass(0.9).unwrap(), source.shape).unwrap()
        });
        assert_ne!(low, high, "{}", parameter.key);
    }
}

#[test]
fn what_is_lacking_is_named() {
    let (samples, settings) = (stripes(20, 12), settings(&[]));
    let source = source(&samples, None, &settings);
    let mut encoder = SparseJpeg.encoder(source).unwrap();
    assert!(encoder.notices()[0].contains("uniform penalty"));
    let file = encoder.pass(0.5).unwrap();
    let overlay = |index, file| SparseJpeg.overlay(file, source.shape, Query { index, ..Query::default() });
    for index in [0, 1] {
        assert!(overlay(index, &file).unwrap_err().to_string().contains("original scene"));
    }
    assert_eq!(overlay(2, &file).unwrap().size(), (20, 12));
    assert!(overlay(2, &file[..30]).is_err());
}

#[test]
fn the_longest_side_fits_the_header_despite_its_padding() {
    let (samples, settings) = (Plane::from_fn(65_535, 1, |x, _| (x / 512) as u16), settings(&[]));
    let source = source(&samples, None, &settings);
    let file = SparseJpeg.encoder(source).unwrap().pass(0.9).unwrap();
    let decoded = SparseJpeg.decode(&file, source.shape).unwrap();
    assert!(decoded.data().iter().zip(samples.data()).all(|(a, b)| a.abs_diff(*b) <= 1));
    assert_eq!(SparseJpeg.statistics(&file, source.shape).unwrap()[0], ("flat blocks", 1.0));
}
