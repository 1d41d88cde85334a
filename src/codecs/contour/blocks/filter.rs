//! The loop filter: a small convolutional network that takes out what coding did to edges and slopes.
//!
//! It works on squares of 2×2 pixels. Its layers compute in integers.

use wide::{i16x8, i32x4, i32x8};

use super::block::{CELL, Mode};
use super::canvas::{Canvas, Cell, at_most, extremes};
use super::model::octave;
use crate::depth::Plane;

/// The numbers that each layer has for a square.
pub const CHANNELS: usize = 16;
/// How far apart the 3×3 squares are that each layer looks at.
pub const DILATIONS: [usize; 7] = [1, 1, 2, 1, 3, 1, 1];
/// Those of the layers, by tap, input and output, then those from the last layer to the four pixels. Each is a
/// signed byte, in 1/128.
pub const WEIGHTS: usize = (9 * DILATIONS.len() * CHANNELS + 4) * CHANNELS;
/// The empty squares around a picture.
pub const MARGIN: usize = 3;
/// The network's results are in this share of a step.
pub const UNIT: f32 = 0.125;

/// How many thresholds a picture chooses from. The first takes every cell and the last none.
pub const THRESHOLDS: usize = 10;

pub type Features = [f32; CHANNELS];

/// What the network is told about a square.
pub fn features(canvas: &Canvas, x: usize, y: usize) -> Features {
    let (samples, cell) = (&canvas.samples, &canvas.cells[(x / 2, y / 2)]);
    let square = |x: usize, y: usize| {
        let (x, y) = ((2 * x).min(samples.width() - 2), (2 * y).min(samples.height() - 2));
        [samples[(x, y)], samples[(x + 1, y)], samples[(x, y + 1)], samples[(x + 1, y + 1)]]
    };
    let mean = |[a, b, c, d]: [f32; 4]| 0.25 * ((a + b) + (c + d));
    let own @ [a, b, c, d] = square(x, y);
    let changes = [
        (b - a) + (d - c),
        (c - a) + (d - b),
        2.0 * ((a - b) + (d - c)),
        mean(square(x + 1, y)) - mean(own),
        mean(square(x, y + 1)) - mean(own),
    ];
    let mut features = [0.0; CHANNELS];
    for (at, change) in changes.into_iter().enumerate() {
        let change = change / canvas.step;
        features[at] = 2.0 * change / (change.abs() + 0.25);
        features[5 + at] = change / (1.0 + 0.25 * change.abs()).sqrt();
    }
    let flag = |is_set: bool| f32::from(u8::from(is_set));
    let area = f32::from(cell.size[0]) * f32::from(cell.size[1]);
    features[10] = flag(2 * x == usize::from(cell.corner[0]));
    features[11] = flag(2 * y == usize::from(cell.corner[1]));
    features[12] = at_most(4.0 * (f32::from(cell.levels) / area).sqrt(), 2.0);
    features[13] = 2.0 * CELL as f32 / area.sqrt();
    features[14] = flag(cell.is_cut) - flag(matches!(cell.mode, Mode::Inter(..)));
    features[15] = 1.0;
    features
}

/// Which cells are filtered: those that are coded anew, and lie beside one whose range is over the `threshold`.
pub fn chosen(canvas: &Canvas, ranges: &Plane<u8>, threshold: usize) -> Plane<bool> {
    let is_chosen = |(cell, &range): (&Cell, &u8)| !cell.is_skipped() && usize::from(range) >= threshold;
    Plane::new(
        ranges.width(),
        ranges.height(),
        canvas.cells.data().iter().zip(ranges.data()).map(is_chosen).collect(),
    )
}

/// For each cell, the class below [`THRESHOLDS`] − 1 of the range between its corners and those of its neighbours.
pub fn ranges(canvas: &Canvas) -> Plane<u8> {
    let (samples, (width, height)) = (&canvas.samples, canvas.samples.size());
    Plane::from_fn(width / CELL, height / CELL, |x, y| {
        if canvas.cells[(x, y)].is_skipped() {
            return 0;
        }
        let places = |at: usize, end: usize| {
            [(CELL * at).saturating_sub(3), CELL * at + 1, (CELL * at + 6).min(end - 1)]
        };
        let mut values = [samples[(CELL * x + 2, CELL * y + 2)]; 12];
        for (row, y) in places(y, height).into_iter().enumerate() {
            places(x, width)
                .into_iter()
                .enumerate()
                .for_each(|(column, x)| values[3 * row + column] = samples[(x, y)]);
        }
        let (low, high) = extremes(&values);
        octave((high - low) / canvas.step * 32.0, THRESHOLDS - 1) as u8
    })
}

/// The weights from two inputs to all outputs.
type Pair = [i16x8; CHANNELS / 4];
/// A square's inputs in 1/256, and its sums in 1/32768.
type Inputs = [i32; CHANNELS / 2];
type Sums = [i32x4; CHANNELS / 4];

/// Adds to `sums` a layer's view of two squares side by side, the left one at `x` of the three `rows`.
#[inline(never)]
fn convolve(
    mut sums: [Sums; 2],
    rows: [&[Inputs]; 3],
    x: usize,
    dilation: usize,
    weights: &[Pair],
) -> [Sums; 2] {
    // A length that the compiler does not know keeps it from unrolling until the sums no longer fit in registers.
    let pairs = std::hint::black_box(CHANNELS / 2);
    for (row, weights) in rows.into_iter().zip(weights.chunks_exact(3 * CHANNELS / 2)) {
        for (tap, weights) in weights.chunks_exact(CHANNELS / 2).enumerate() {
            let squares = row[x + tap * dilation - dilation..].as_flattened();
            for ((weights, left), right) in weights[..pairs].iter().zip(squares).zip(&squares[CHANNELS / 2..])
            {
                for (at, &pair) in [left, right].into_iter().enumerate() {
                    let inputs: i16x8 = bytemuck::cast(i32x4::splat(pair));
                    (0..CHANNELS / 4).for_each(|quad| sums[at][quad] += inputs.dot(weights[quad]));
                }
            }
        }
    }
    sums
}

fn narrowed(sums: Sums) -> [i16x8; 2] {
    bytemuck::cast::<_, [i32x8; 2]>(sums)
        .map(|half| i16x8::from_i32x8_saturate((half + i32x8::splat(64)) >> 7))
}

/// Hands `put` what the network would add to each sample of the `chosen` cells, by its index.
pub fn correct(canvas: &Canvas, chosen: &Plane<bool>, stored: &[u8], mut put: impl FnMut(usize, f32)) {
    /// Each layer keeps only the rows that the next one still needs.
    const RING: usize = 2 * MARGIN + 1;
    let (rows, weight) = (stored.as_chunks::<CHANNELS>().0, |byte: u8| i16::from(byte as i8));
    let (layers, last) = rows.split_at(9 * CHANNELS * DILATIONS.len());
    let interleaved = |pair: &[[u8; CHANNELS]]| {
        std::array::from_fn::<_, { 2 * CHANNELS }, _>(|at| weight(pair[at % 2][at / 2]))
    };
    let layers: Vec<Pair> = layers.chunks(2).map(|pair| bytemuck::cast(interleaved(pair))).collect();
    let last: Vec<[i16x8; 2]> = last.iter().map(|row| bytemuck::cast(row.map(weight))).collect();
    let (width, height) = (2 * chosen.width(), 2 * chosen.height());
    let empty = vec![Inputs::default(); width + 2 * MARGIN];
    let mut inputs = vec![Plane::filled(empty.len(), RING, empty[0]); DILATIONS.len() + 1];
    let delay = DILATIONS.iter().sum::<usize>();
    let mut sums = Plane::filled(chosen.width(), delay + 1, [Sums::default(); 2]);
    let columns = |y: usize| {
        chosen.row(y / 2).iter().enumerate().filter(|(_, is_chosen)| **is_chosen).map(|(column, _)| column)
    };
    for first in 0..height + delay {
        if first < height {
            let row = inputs[0].row_mut(first % RING);
            row.copy_from_slice(&empty);
            for column in columns(first) {
                sums[(column, first % (delay + 1))] = Default::default();
                for x in [2 * column, 2 * column + 1] {
                    row[MARGIN + x] =
                        bytemuck::cast(features(canvas, x, first).map(|feature| (256.0 * feature) as i16));
                }
            }
        }
        let mut y = first;
        for (layer, dilation) in DILATIONS.into_iter().enumerate() {
            y = y.wrapping_sub(dilation);
            let ([own, next], true) = (&mut inputs[layer..layer + 2], y < height) else { continue };
            let rows = [y.wrapping_sub(dilation), y, y + dilation]
                .map(|y| if y < height { own.row(y % RING) } else { &empty });
            let (sums, next) = (sums.row_mut(y % (delay + 1)), next.row_mut(y % RING));
            next.copy_from_slice(&empty);
            for column in columns(y) {
                let weights = &layers[9 * CHANNELS / 2 * layer..][..9 * CHANNELS / 2];
                sums[column] = convolve(sums[column], rows, MARGIN + 2 * column, dilation, weights);
                for (x, sums) in (2 * column..).zip(sums[column]) {
                    let [low, high] = narrowed(sums);
                    next[MARGIN + x] = bytemuck::cast([low.max(i16x8::ZERO), high.max(i16x8::ZERO)]);
                    for (pixel, weights) in last.iter().enumerate().filter(|_| layer + 1 == DILATIONS.len()) {
                        let sum = (low.dot(weights[0]) + high.dot(weights[1])).reduce_add();
                        put(
                            (2 * y + pixel / 2) * 2 * width + 2 * x + pixel % 2,
                            sum as f32 * (UNIT / 32768.0 * canvas.step),
                        );
                    }
                }
            }
        }
    }
}
