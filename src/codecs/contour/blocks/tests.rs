use std::cell::RefCell;

use proptest::prelude::*;

use super::block::{Direction, Leaf, Mode, Rect};
use super::canvas::{Canvas, Cell};
use super::filter::{CHANNELS, DILATIONS};
use super::surroundings::Surroundings;
use super::transform::Transform;
use super::*;
use crate::codecs::Source;
use crate::codecs::toolkit::fixtures::{settings, shape};
use crate::depth::Random;
use crate::testing::seeded;

/// A canvas that is all coded, as one block.
fn painted(size: (usize, usize), sample: impl FnMut(usize, usize) -> f32) -> Canvas<'static> {
    let mut canvas = Canvas::new(size, 10.0, (-1e6, 1e6), false, Vec::new());
    let rect = Rect { x: 0, y: 0, width: size.0, height: size.1 };
    canvas.put(rect, &Plane::from_fn(size.0, size.1, sample), Cell::of(rect, &Leaf::default()));
    canvas
}

fn largest_gap(a: &Plane<f32>, b: &Plane<f32>) -> f32 {
    a.data().iter().zip(b.data()).map(|(a, b)| (a - b).abs()).fold(0.0, f32::max)
}

#[test]
fn every_transform_of_a_small_block_keeps_its_energy_and_is_undone() {
    let (mut random, along) =
        (Random(1), Mode::Angular(Direction { turn: -40, bend: 2, ..Default::default() }));
    for (size, mode) in [(4, 4), (8, 16), (12, 4), (16, 12)]
        .into_iter()
        .flat_map(|size| [(size, along), (size, Mode::Smooth(0))])
    {
        let block = Plane::from_fn(size.0, size.1, |_, _| random.below(100) as f32 - 50.0);
        for transform in (0..transform::count(mode)).map(|index| Transform::new(mode, index, size)) {
            let (spectrum, mut back) = (transform.forward(&block, 16), block.map(|_| 0.0));
            let places =
                coefficients::scan(&transform).iter().map(|&(x, y)| (usize::from(x), usize::from(y)));
            transform.add_inverse(places.map(|(x, y)| ((x, y), spectrum[y][x])), &mut back);
            let energy = |values: &[f32]| values.iter().map(|value| value * value).sum::<f32>();
            assert!((energy(spectrum.as_flattened()) / energy(block.data()) - 1.0).abs() < 1e-4);
            assert!(largest_gap(&block, &back) < 1e-3, "{size:?}");
        }
    }
}

#[test]
fn a_straight_edge_is_found_at_the_border_and_continued() {
    for turn in [-53, -18, 0, 20] {
        let slope = (2.0 * (turn as f32 / 128.0).atan()).tan();
        let edge = |x: usize, y: usize| 100.0 * ((x as f32 + slope * (y as f32 - 24.0) - 24.0) / 3.0).tanh();
        let (canvas, rect) = (painted((48, 48), edge), Rect { x: 16, y: 16, width: 16, height: 16 });
        let around = Surroundings::new(&canvas, rect);

        assert!((around.sides[0].turn - turn).abs() <= 2, "{slope}");
        let prediction = around.predict(&canvas, Mode::Angular(Direction { turn, ..Default::default() }));
        assert!(largest_gap(&prediction, &canvas.samples.window(16, 16, 16, 16)) < 4.0, "{slope}");
    }
}

#[test]
fn a_slope_is_moved_and_enlarged_exactly() {
    let slope = |x: f32, y: f32| 3.0 * x - 7.0 * y;
    let plane = Plane::from_fn(40, 40, |x, y| slope(x as f32, y as f32));
    let moved = inter::moved(&plane, Rect { x: 16, y: 12, width: 8, height: 4 }, [-9, 6]);
    assert!(
        largest_gap(&moved, &Plane::from_fn(8, 4, |x, y| slope(x as f32 + 13.75, y as f32 + 13.5))) < 1e-3
    );
    let outside = inter::moved(&plane, Rect { x: 0, y: 0, width: 4, height: 4 }, [-999, 999]);
    assert_eq!(outside, Plane::filled(4, 4, slope(0.0, 39.0)));
    let enlarged = resample::enlarged(plane, (80, 80)).window(8, 8, 60, 60);
    assert!(
        largest_gap(
            &enlarged,
            &Plane::from_fn(60, 60, |x, y| slope(x as f32 / 2.0 + 3.75, y as f32 / 2.0 + 3.75))
        ) < 1e-3
    );
}

#[test]
fn the_filter_agrees_with_plain_convolutions_in_floats() {
    let (mut random, stored) = (Random(2), &WEIGHTS[model::WEIGHTS..]);
    let canvas = painted((24, 44), |x, y| (x * x / 9 + y + random.below(4)) as f32);
    let chosen = Plane::from_fn(6, 11, |_, _| random.below(4) > 0);
    let weight = |row: usize, channel: usize| f32::from(stored[CHANNELS * row + channel] as i8) / 128.0;
    let only_chosen = |value: &dyn Fn(usize, usize) -> [f32; CHANNELS]| {
        Plane::from_fn(12, 22, |x, y| if chosen[(x / 2, y / 2)] { value(x, y) } else { [0.0; CHANNELS] })
    };
    let (mut inputs, mut sums) =
        (only_chosen(&|x, y| filter::features(&canvas, x, y)), only_chosen(&|_, _| [0.0; _]));
    for (layer, dilation) in DILATIONS.into_iter().enumerate() {
        let term = |x: usize, y: usize, row: usize| {
            let [x, y] = [(x, row / CHANNELS % 3), (y, row / CHANNELS / 3)]
                .map(|(at, tap)| (at + tap * dilation).wrapping_sub(dilation));
            if x < 12 && y < 22 { inputs[(x, y)][row % CHANNELS] } else { 0.0 }
        };
        let sum = |x, y, out| {
            (0..9 * CHANNELS)
                .map(|row| term(x, y, row) * weight(9 * CHANNELS * layer + row, out))
                .sum::<f32>()
        };
        sums = only_chosen(&|x, y| std::array::from_fn(|out| sums[(x, y)][out] + sum(x, y, out)));
        inputs = sums.map(|sums| sums.map(|sum| sum.max(0.0)));
    }
    let expected = Plane::from_fn(24, 44, |x, y| {
        let row = 9 * CHANNELS * DILATIONS.len() + 2 * (y % 2) + x % 2;
        (0..CHANNELS).map(|at| sums[(x / 2, y / 2)][at] * weight(row, at)).sum::<f32>()
            * filter::UNIT
            * canvas.step
    });
    let mut found = expected.map(|_| 0.0);
    filter::correct(&canvas, &chosen, stored, |at, change| found.data_mut()[at] = change);
    assert!(largest_gap(&found, &expected) < 0.05 * largest_gap(&expected, &expected.map(|_| 0.0)));
}

/// What the last of `streams` decodes to.
fn last_frame(streams: &[Vec<u8>], shape: Shape) -> Plane<u16> {
    let (memory, mut last) = (RefCell::new(None), None);
    for (at, stream) in streams.iter().enumerate() {
        let start = if at == 0 { Start::Begins } else { Start::Continues };
        last = Some(decode(start, &stream[1..], Shape { memory: Some(&memory), ..shape }).unwrap());
    }
    last.unwrap()
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn the_decoder_sees_what_the_encoder_saw(
        size in (1..80usize, 1..70usize), bits in 8..=16u32, count in 1..7usize, fineness in 1..9i32,
        has_cuts: bool, scale in 0..12usize, level in 0..3usize,
    ) {
        let top = ((1 << bits) - 1) as f32;
        let disc = |x: usize, y: usize, frame: usize| (x as f32 - 20.0 - 1.5 * frame as f32).hypot(y as f32 - 15.0) - 14.0;
        let sample = |x, y, frame| top * (0.3 + y as f32 / 300.0 + 0.3 * (-disc(x, y, frame) * if has_cuts { 99.0 } else { 0.5 }).tanh());
        let frames = Vec::from_iter((0..count).map(|frame| Plane::from_fn(size.0, size.1, |x, y| sample(x, y, frame) as u16)));
        let (shape, settings) = (shape(size, (0, top as u16)), settings(&super::super::ABOUT, &[]));
        let sources = frames.iter().map(|samples| Source { shape, samples, textures: None, settings: &settings });
        let (step, scale) = (top / 2f32.powi(fineness), if has_cuts { 0 } else { scale });
        let pass = Clip::new(sources.collect(), has_cuts).pass((step, scale), super::Work::Effort(level), None, &|_| {});
        let decoded = last_frame(&pass.streams, shape);
        prop_assert_eq!(&decoded, &pass.samples(size));
        let squares = decoded.data().iter().zip(frames[count - 1].data()).map(|(&a, &b)| f32::from(a.abs_diff(b)).powi(2));
        prop_assert!(scale > 0 || squares.sum::<f32>() < (0.1 * shape.pixels() as f32 + 8.0) * (step * step + 1.0));
    }

    #[test]
    fn any_bytes_decode(size in (1..70usize, 1..70usize), streams in prop::collection::vec(prop::collection::vec(any::<u8>(), 1..200), 1..9)) {
        prop_assert_eq!(last_frame(&streams, shape(size, (3, 900))).size(), size);
    }
}
