use proptest::prelude::*;

use super::fit::{Sums, dictionary};
use super::model::{Affine, Line, ONE, Region};
use super::*;
use crate::codecs::Settings;
use crate::codecs::toolkit::fixtures;
use crate::depth::Random;
use crate::testing::{seeded, shared};

const VARIANTS: [&str; 2] = ["tuned", "paper"];

/// A map with all that the codec is given about it.
struct Case {
    samples: Plane<u16>,
    missing: Option<Plane<bool>>,
    settings: Settings,
}

impl Case {
    fn new(samples: Plane<u16>, variant: &str) -> Self {
        let settings = fixtures::settings(&ABOUT, &[("variant", variant)]);
        Self { samples, missing: None, settings }
    }

    fn shape(&self) -> Shape<'_> {
        Shape { missing: self.missing.as_ref(), ..fixtures::shape_of(&self.samples) }
    }

    fn source(&self) -> Source<'_> {
        Source { shape: self.shape(), samples: &self.samples, textures: None, settings: &self.settings }
    }

    fn encoder(&self) -> Box<dyn Encoder + '_> {
        Platelet.encoder(self.source()).unwrap()
    }

    /// The mean squared error of what `stream` decodes to.
    fn error(&self, stream: &[u8]) -> f64 {
        let decoded = Platelet.decode(stream, self.shape()).unwrap();
        let pairs = decoded.data().iter().zip(self.samples.data());
        pairs.map(|(&a, &b)| f64::from(a.abs_diff(b)).powi(2)).sum::<f64>() / self.shape().pixels() as f64
    }

    fn psnr(&self, stream: &[u8]) -> f64 {
        10.0 * (255.0 * 255.0 / self.error(stream)).log10()
    }
}

fn noise(width: usize, height: usize, levels: usize, seed: u64) -> Plane<u16> {
    let mut random = Random(seed);
    Plane::from_fn(width, height, |_, _| random.below(levels) as u16)
}

/// A dome in front of a slanted wall, in 8 bits times `scale`.
fn dome(scale: f64) -> Plane<u16> {
    Plane::from_fn(150, 101, |x, y| {
        let (x, y) = (x as f64, y as f64);
        let inside = 1600.0 - (x - 90.0).powi(2) - (y - 45.0).powi(2);
        (scale * if inside > 0.0 { 170.0 + 2.0 * inside.sqrt() } else { 0.2 * x + 0.7 * y }) as u16
    })
}

/// Two constants that meet along the line from (0, 10) to (64, 41).
fn wedge() -> Plane<u16> {
    Plane::from_fn(
        64,
        64,
        |x, y| if y as f64 + 0.5 < 10.0 + (x as f64 + 0.5) * 31.0 / 64.0 { 30 } else { 200 },
    )
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn the_best_quality_is_all_but_lossless(
        width in 1..140usize, height in 1..12usize, levels in prop_oneof![Just(2), Just(256), Just(65_536)], seed: u64
    ) {
        let case = Case::new(noise(width, height, levels, seed), "tuned");
        prop_assert!(case.error(&case.encoder().pass(1.0).unwrap()) < 0.1);
    }

    #[test]
    fn any_bytes_give_samples_in_the_span_or_an_error(
        stream in prop::collection::vec(prop_oneof![any::<u8>(), Just(255)], 0..300),
        width in 1..200usize, height in 1..140usize, ends: (u16, u16)
    ) {
        let span = (ends.0.min(ends.1), ends.0.max(ends.1));
        let shape = fixtures::shape((width, height), span);
        match Platelet.decode(&stream, shape) {
            Ok(map) => prop_assert!(map.data().iter().all(|sample| (span.0..=span.1).contains(sample))),
            Err(error) => prop_assert!(error.to_string().contains("platelet")),
        }
    }

    #[test]
    fn moments_give_the_error_summed_over_pixels(
        width in 1..30usize, height in 1..30usize, ends: (u8, u8), slopes in [-9000..9000i64, -9000..9000], seed: u64
    ) {
        let mut case = Case::new(noise(width, height, 256, seed), "tuned");
        let missing = case.missing.insert(noise(width, height, 5, !seed).map(|draw| draw == 0)).clone();
        let block = tiles(case.shape()).next().unwrap();
        let (line, sums) = (Line::across(block, ends.0.into(), ends.1.into()), Sums::new(&case.source(), block));
        let surface = Affine::through((3, 4), 100 * ONE, slopes);
        let (mut errors, mut pixels) = ([0.0; 2], [0; 2]);
        for (x, y) in (0..width * height).map(|at| (at % width, at / width)) {
            let side = usize::from(x >= line.cuts(block)(y));
            let miss = surface.height((x, y)) as f64 / ONE as f64 - f64::from(case.samples[(x, y)]);
            errors[side] += if missing[(x, y)] { 0.0 } else { miss * miss };
            pixels[side] += 1;
        }
        for (side, fit) in sums.sides(block, &sums.whole(block), line).iter().enumerate() {
            prop_assert!((fit.error(surface) - errors[side]).abs() < 1e-3);
            prop_assert!(fit.plane_error() <= errors[side] + 1e-3);
            prop_assert_eq!(Region::sides(block, line)[side].pixels, pixels[side].max(1));
        }
    }
}

#[test]
fn lines_sort_pixel_centres_by_the_cross_product() {
    let block = Block { x: 0, y: 0, width: 7, height: 5, level: 3 };
    // Of the 276 pairs of corners, 2 × 28 + 2 × 15 run along one side.
    assert_eq!(dictionary(block, 1).count(), 190);
    for line in dictionary(block, 1) {
        let mut ends = line.ends().map(|end| block.corner(end)).map(|(x, y)| (x as f64, y as f64));
        ends.sort_by(|a, b| (a.1, b.0).partial_cmp(&(b.1, a.0)).unwrap());
        let [(x0, y0), (x1, y1)] = ends;
        for (x, y) in (0..35).map(|at| (at % 7, at / 7)) {
            let cross = (x1 - x0) * (y as f64 + 0.5 - y0) - (y1 - y0) * (x as f64 + 0.5 - x0);
            assert_eq!(x < line.cuts(block)(y), cross > 0.0, "{line:?} at {x}, {y}");
        }
    }
}

#[test]
fn a_straight_edge_is_one_exact_leaf() {
    for variant in VARIANTS {
        let case = Case::new(wedge(), variant);
        let stream = case.encoder().pass(0.9).unwrap();
        assert_eq!(case.error(&stream), 0.0, "{variant}");
        // The paper's 2 + 64 bits, after the one that names the variant.
        assert!(stream.len() <= 9, "{variant}: {} bytes", stream.len());
        assert!(Platelet.statistics(&stream, case.shape()).unwrap().contains(&("two constants", 1.0)));
        let overlay = Platelet.overlay(&stream, case.shape(), Query::default()).unwrap();
        assert_eq!([(0, 0), (0, 30), (50, 10)].map(|at| overlay[at]), [BLOCK_COLOUR, LINE_COLOUR, [0; 4]]);
    }
}

#[test]
fn flat_maps_of_any_size_are_exact_and_tiny() {
    for variant in VARIANTS {
        for (width, height) in [(1, 1), (1, 300), (129, 3), (131, 130)] {
            let case = Case::new(Plane::filled(width, height, 40_000), variant);
            let stream = case.encoder().pass(0.5).unwrap();
            assert!(
                case.error(&stream) == 0.0 && stream.len() < 20,
                "{variant} {width}×{height}: {stream:?}"
            );
        }
    }
}

#[test]
fn size_rises_and_error_falls_with_quality() {
    // Top-down decisions stop where one more level does not help, so the paper variant never gets exact.
    for (variant, error_bound) in VARIANTS.into_iter().zip([0.1, 3.0]) {
        let case = Case::new(dome(1.0), variant);
        let mut encoder = case.encoder();
        let streams = [0.0, 0.3, 0.6, 1.0].map(|quality| encoder.pass(quality).unwrap());
        assert!(streams.is_sorted_by(|a, b| a.len() < b.len() && case.error(a) > case.error(b)), "{variant}");
        let (least_size, least_error) = (streams[0].len(), case.error(&streams[3]));
        assert!(least_size < 60 && least_error < error_bound, "{variant}: {least_size} bytes, {least_error}");
    }
}

#[test]
fn sixteen_bits_code_as_well_as_eight() {
    for variant in VARIANTS {
        let [shallow, deep] = [1.0, 256.0].map(|scale| {
            let case = Case::new(dome(scale), variant);
            case.error(&case.encoder().within(300, &|_| {}).unwrap()) / (scale * scale)
        });
        assert!(deep < 1.3 * shallow, "{variant}: {deep} against {shallow}");
    }
}

#[test]
fn missing_pixels_cost_nothing() {
    for variant in VARIANTS {
        let missing = noise(64, 64, 10, 1).map(|draw| draw == 0);
        let clean = wedge();
        let samples = Plane::from_fn(64, 64, |x, y| if missing[(x, y)] { 111 } else { clean[(x, y)] });
        let case = Case { missing: Some(missing), ..Case::new(samples, variant) };
        assert!(case.encoder().pass(0.9).unwrap().len() <= 9, "{variant}");
    }
}

/// Old files must keep their meaning. Arbitrary bytes reach far more of the tuned syntax than a map's stream.
#[test]
fn fixed_streams_keep_their_samples() {
    let shape = fixtures::shape((150, 101), (7, 4000));
    let mut checksum = crc32fast::Hasher::new();
    for seed in 0..200 {
        let mut stream = noise(400, 1, 256, seed).map(|byte| byte as u8).into_data();
        stream[0] = if seed % 2 == 0 { 0x30 } else { stream[0] | 0x80 };
        let Ok(map) = Platelet.decode(&stream, shape) else { continue };
        map.data().iter().for_each(|sample| checksum.update(&sample.to_le_bytes()));
    }
    assert_eq!(checksum.finalize(), 3_662_185_798);
}

#[test]
fn teddy_reaches_the_published_figure() {
    let Some(path) = shared("middlebury/teddy/disp2.png") else { return };
    let teddy = image::open(path).unwrap().into_luma8();
    let samples = Plane::new(450, 375, teddy.into_raw()).map(u16::from);
    // 0.33 bits a pixel, less room for a file's header.
    let budget = 450 * 375 * 33 / 800 - 20;
    let [tuned, paper] = VARIANTS.map(|variant| {
        let case = Case::new(samples.clone(), variant);
        let stream = case.encoder().within(budget, &|_| {}).unwrap();
        assert!((budget * 97 / 100..=budget).contains(&stream.len()), "{variant}: {} bytes", stream.len());
        case.psnr(&stream)
    });
    assert!(paper >= 32.6 && tuned > paper + 6.0, "{paper} and {tuned} dB");
}

#[test]
fn free_block_modes_ask_for_an_update() {
    assert_eq!([0x88, 0xa8, 0xf0].map(|byte| fixtures::newer(&Platelet, &[byte])), [None, None, Some(3)]);
}
