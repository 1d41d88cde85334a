//! The codestreams against another decoder, and the rate control against its definition.

use hayro_jpeg2000::{DecodeSettings, DecoderContext, Image};
use proptest::prelude::*;

use super::mq::{Context, Decisions, Decoder, Encoder};
use super::*;
use crate::depth::Random;
use crate::testing::seeded;

/// Slopes, a sharp edge and noise.
fn plane((width, height): (usize, usize), seed: u64) -> Plane<u16> {
    let mut random = Random(seed);
    let (edge, phase) = (random.below(width + height), random.below(20_000));
    Plane::from_fn(width, height, |x, y| {
        let step = if x + y > edge { 30_000 } else { 0 };
        ((phase + 130 * x + 70 * y) % 30_000 + step + random.below(5_000)) as u16
    })
}

fn photo(size: (usize, usize), seed: u64) -> Photo {
    let planes = [0, 1, 2].map(|channel| plane(size, seed + channel));
    Photo::from_fn(size.0, size.1, |x, y| {
        std::array::from_fn(|channel| planes.get(channel).map_or(255, |plane| (plane[(x, y)] >> 8) as u8))
    })
}

/// D of [`PhotoCoder::at_slope`].
fn distortion(photo: &Photo, stream: &[u8]) -> f64 {
    let decoded = photo_from_jpeg2000(stream, photo.size()).unwrap();
    photo.bytes().iter().zip(decoded.bytes()).map(|(a, b)| f64::from(a.abs_diff(*b)).powi(2)).sum::<f64>()
        / 3.0
}

/// The largest difference between our `components` and the unrounded ones of an independent decoder.
fn disagreement(stream: &[u8], components: &[Plane<u16>], bits: u8) -> f32 {
    let image = Image::new(stream, &DecodeSettings { strict: true, ..DecodeSettings::default() }).unwrap();
    let mut context = DecoderContext::default();
    let decoded = image.decode(&mut context).unwrap();
    assert_eq!(decoded.components().len(), components.len());
    let pairs = decoded.components().iter().zip(components).flat_map(|(theirs, ours)| {
        assert_eq!((theirs.samples().len(), theirs.bit_depth()), (ours.data().len(), bits));
        theirs.samples().iter().zip(ours.data())
    });
    let top = 2.0 * middle(bits) - 1.0;
    pairs.map(|(theirs, &ours)| (theirs.clamp(0.0, top) - f32::from(ours)).abs()).fold(0.0, f32::max)
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn another_decoder_agrees_on_grey(size in (1usize..200, 1usize..150), bits in 8u8..=16, budget in 80usize..6000, seed: u64) {
        let samples = plane(size, seed).map(|sample| sample >> (16 - bits));
        let picture = code_grey(&samples, bits);
        for stream in [picture.within(budget), picture.at_slope(0.0)] {
            let difference = disagreement(&stream, &[grey_from_jpeg2000(&stream, size).unwrap()], bits);
            prop_assert!(difference < 0.6, "{difference}");
        }
        let best = grey_from_jpeg2000(&picture.at_slope(0.0), size).unwrap();
        prop_assert!(best.data().iter().zip(samples.data()).all(|(a, b)| a.abs_diff(*b) <= 1));
    }

    #[test]
    fn another_decoder_agrees_on_colour(size in (1usize..150, 1usize..100), lambda in 0.0..300.0, seed: u32) {
        let stream = PhotoCoder::new(&photo(size, seed.into())).at_slope(lambda);
        let ours = photo_from_jpeg2000(&stream, size).unwrap();
        let difference = disagreement(&stream, &[0, 1, 2].map(|channel| ours.map(|pixel| pixel[channel].into())), 8);
        prop_assert!(difference < 0.6, "{difference}");
    }

    #[test]
    fn every_cut_of_the_arithmetic_coder_decodes(odds in 2usize..40, seed: u64) {
        let mut random = Random(seed);
        let bits: Vec<_> = (0..1500).map(|_| random.below(odds) == 0).collect();
        let (mut encoder, mut context, mut marks) = (Encoder::new(), Context::at_state(0), Vec::new());
        for &bit in &bits {
            encoder.code(&mut context, bit);
            marks.push(encoder.mark());
        }
        let (stream, lengths) = encoder.finish(&marks);
        for (last, length) in lengths.into_iter().enumerate() {
            let (mut decoder, mut context) = (Decoder::new(&stream[..length]), Context::at_state(0));
            prop_assert!(bits[..=last].iter().all(|&bit| decoder.code(&mut context, false) == bit));
            prop_assert_ne!(stream[length - 1], 0xff);
        }
    }
}

#[test]
fn the_most_extreme_samples_fit_one_guard_bit() {
    // The signs of the low-pass and high-pass filters' taps, which give the largest coefficients.
    let signs = [[1, 0, 0, 1, 1, 1, 0, 0], [0, 0, 1, 0, 0, 1, 0, 1]];
    for (across, down) in [(0, 0), (0, 1), (1, 1)] {
        let samples = Plane::from_fn(24, 24, |x, y| u16::MAX * (signs[across][x % 8] ^ signs[down][y % 8]));
        let decoded = grey_from_jpeg2000(&code_grey(&samples, 16).at_slope(0.0), (24, 24)).unwrap();
        assert!(decoded.data().iter().zip(samples.data()).all(|(a, b)| a.abs_diff(*b) <= 1));
    }
}

#[test]
fn a_side_longer_than_a_precinct_is_split() {
    for size in [(32_769, 2), (3, 33_000)] {
        let stream = code_grey(&plane(size, 1), 16).within(30_000);
        assert!(disagreement(&stream, &[grey_from_jpeg2000(&stream, size).unwrap()], 16) < 0.6);
    }
}

#[test]
fn a_slope_costs_less_at_its_own_lambda_than_its_neighbours_do() {
    let photo = photo((160, 120), 5);
    let coder = PhotoCoder::new(&photo);
    for lambda in [5.0, 40.0, 600.0] {
        let cost = |stream: Vec<u8>| distortion(&photo, &stream) + lambda * 8.0 * stream.len() as f64;
        let [under, own, over] = [0.5, 1.0, 2.0].map(|factor| cost(coder.at_slope(factor * lambda)));
        assert!(own < under && own < over, "{lambda}: {under} {own} {over}");
    }
}

#[test]
fn a_budget_is_filled_and_more_bytes_lower_the_error() {
    let photo = photo((160, 120), 2);
    let (coder, mut last) = (PhotoCoder::new(&photo), f64::MAX);
    for budget in [300, 700, 2_000, 6_000, 20_000] {
        let stream = coder.within(budget);
        assert!((budget * 97 / 100..=budget).contains(&stream.len()), "{} for {budget}", stream.len());
        let error = distortion(&photo, &stream);
        assert!(error < last);
        last = error;
    }
    assert_eq!(coder.within(0), coder.at_slope(f64::INFINITY));
}

#[test]
fn a_grey_photo_is_one_component() {
    let grey = plane((40, 30), 3).map(|sample| sample >> 8);
    let photo = grey.map(|sample| [sample as u8, sample as u8, sample as u8, 255]);
    let stream = PhotoCoder::new(&photo).within(500);
    let expected = grey_from_jpeg2000(&stream, (40, 30)).unwrap().map(|sample| sample as u8);
    assert_eq!(photo_from_jpeg2000(&stream, (40, 30)).unwrap(), expected.map(|v| [v, v, v, 255]));
}

#[test]
fn damage_gives_an_error_or_a_picture() {
    let size = (70, 20);
    let stream = PhotoCoder::new(&photo(size, 4)).within(400);
    assert!(photo_from_jpeg2000(&stream, (20, 70)).is_err() && grey_from_jpeg2000(&stream, size).is_err());
    for at in 0..stream.len() {
        assert!(photo_from_jpeg2000(&stream[..at], size).is_err());
        for byte in [0, 0xff, stream[at] ^ 1 << (at % 8)] {
            let mut altered = stream.clone();
            altered[at] = byte;
            assert!(photo_from_jpeg2000(&altered, size).ok().is_none_or(|photo| photo.size() == size));
        }
    }
    let (layout, mut random) = (Layout::new(size, 1, 16), Random(1));
    for _ in 0..2_000 {
        let packets: Vec<_> = (0..random.below(300)).map(|_| (random.next() | random.next()) as u8).collect();
        let decoded = grey_from_jpeg2000(&markers::write(&layout, &packets), size);
        assert!(decoded.ok().is_none_or(|plane| plane.size() == size));
    }
}
