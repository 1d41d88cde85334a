//! Training the loop filter.

use wide::f32x16;

use crate::codecs::contour::blocks::filter::{CHANNELS, DILATIONS, Features, MARGIN, WEIGHTS};
use crate::depth::{Plane, Random};

/// The side of a piece in squares, and of that with its margins.
const SIDE: usize = 32;
const STRIDE: usize = SIDE + 2 * MARGIN;
const WEIGHT_STEP: f32 = 1.0 / 128.0;
const LAYER: usize = 9 * CHANNELS;
/// The pieces that each of the two threads sees in a step.
const BATCH: usize = 4;

/// What the filter is told of each square of a picture, and what it should answer.
pub type Example = (Plane<Features>, Plane<[f32; 4]>);

/// Where each row of a piece begins.
fn rows() -> impl Iterator<Item = usize> {
    (MARGIN..MARGIN + SIDE).map(|y| y * STRIDE + MARGIN)
}

fn neighbour(at: usize, tap: usize, dilation: usize) -> usize {
    at + (tap / 3 * STRIDE + tap % 3) * dilation - (STRIDE + 1) * dilation
}

/// Hands `then` the convolution at each place.
#[inline(always)]
fn convolve(input: &[f32x16], weights: &[f32x16], dilation: usize, mut then: impl FnMut(usize, f32x16)) {
    let input: &[Features] = bytemuck::cast_slice(input);
    for start in rows().flat_map(|row| (row..row + SIDE).step_by(16)) {
        let mut sums = [f32x16::ZERO; 16];
        for (tap, weights) in weights.as_chunks::<CHANNELS>().0.iter().enumerate() {
            let run = &input[neighbour(start, tap, dilation)..][..16];
            for (channel, &weight) in weights.iter().enumerate() {
                (0..16).for_each(|at| sums[at] = f32x16::splat(run[at][channel]).mul_add(weight, sums[at]));
            }
        }
        (0..16).for_each(|at| then(start + at, sums[at]));
    }
}

/// Adds to `gradient` that of the squared error of a piece, times `weight`. Returns the error before and after.
fn backpropagate(
    weights: &[f32x16],
    input: Vec<f32x16>,
    wanted: &[[f32; 4]],
    weight: f32,
    gradient: &mut [f32x16],
) -> [f32; 2] {
    let blank = || vec![f32x16::ZERO; STRIDE * STRIDE];
    let used: Vec<f32> = input.iter().map(|features| features.to_array()[CHANNELS - 1]).collect();
    let (mut inputs, mut sums) = (vec![input], blank());
    for (layer, dilation) in DILATIONS.into_iter().enumerate() {
        let mut output = blank();
        convolve(&inputs[layer], &weights[LAYER * layer..][..LAYER], dilation, |at, sum| {
            sums[at] += sum * used[at];
            output[at] = sums[at].fast_max(f32x16::ZERO);
        });
        inputs.push(output);
    }
    let (last, mut slopes, mut errors) = (LAYER * DILATIONS.len(), blank(), [0.0; 2]);
    for at in rows().flat_map(|row| row..row + SIDE) {
        for (pixel, wanted) in wanted[at].into_iter().enumerate() {
            let error = (sums[at] * weights[last + pixel]).reduce_add() - wanted;
            errors = [errors[0] + weight * wanted * wanted, errors[1] + weight * error * error];
            gradient[last + pixel] += sums[at] * (weight * error);
            slopes[at] += weights[last + pixel] * (weight * error * used[at]);
        }
    }
    for (layer, dilation) in DILATIONS.into_iter().enumerate().rev() {
        let input: &[Features] = bytemuck::cast_slice(&inputs[layer]);
        for (tap, gradient) in
            gradient[LAYER * layer..][..LAYER].as_chunks_mut::<CHANNELS>().0.iter_mut().enumerate()
        {
            let mut totals = *gradient;
            for row in rows() {
                for (features, &slope) in
                    input[neighbour(row, tap, dilation)..].iter().zip(&slopes[row..row + SIDE])
                {
                    (0..CHANNELS)
                        .for_each(|at| totals[at] = f32x16::splat(features[at]).mul_add(slope, totals[at]));
                }
            }
            *gradient = totals;
        }
        if layer > 0 {
            let own: &[Features] = bytemuck::cast_slice(&weights[LAYER * layer..][..LAYER]);
            let turned = |row: usize| {
                std::array::from_fn(|at| own[(8 - row / CHANNELS) * CHANNELS + at][row % CHANNELS])
            };
            let turned: Vec<_> = (0..LAYER).map(|row| f32x16::from_array(turned(row))).collect();
            convolve(&slopes.clone(), &turned, dilation, |at, sum| {
                slopes[at] += sum & inputs[layer][at].simd_gt(f32x16::ZERO)
            });
        }
    }
    errors
}

/// Brings the singular values of `matrix` near 1, by the iteration of Jordan and others' Muon.
fn orthogonalise(matrix: &mut [f32x16]) {
    let times = |row: f32x16, square: &[f32x16; 16]| {
        row.to_array().iter().zip(square).fold(f32x16::ZERO, |sum, (&value, &row)| sum + row * value)
    };
    let norm = matrix.iter().map(|&row| (row * row).reduce_add()).sum::<f32>().sqrt();
    matrix.iter_mut().for_each(|row| *row /= norm + 1e-20);
    for _ in 0..5 {
        let gram = std::array::from_fn(|at| {
            matrix.iter().fold(f32x16::ZERO, |sum, &row| sum + row * row.to_array()[at])
        });
        let polynomial = gram.map(|row| row * -4.775 + times(row, &gram) * 2.0315);
        matrix.iter_mut().for_each(|row| *row = *row * 3.4445 + times(*row, &polynomial));
    }
}

/// A piece of an example. It is drawn more often the larger its error is, and then counts for less.
struct Piece {
    example: usize,
    corner: (usize, usize),
    weight: f32,
    /// The sum of the chances of those up to it.
    rank: f64,
}

fn pieces(examples: &[Example]) -> Vec<Piece> {
    let (mut pieces, mut rank) = (Vec::new(), 0.0);
    for (example, (input, wanted)) in examples.iter().enumerate() {
        let errors = Plane::from_fn(input.width(), input.height(), |x, y| {
            input[(x, y)][CHANNELS - 1] * wanted[(x, y)].iter().map(|error| error * error).sum::<f32>()
        });
        // A percent of a small file is worth nearly as much as one of a large file.
        let worth = f64::from(errors.data().iter().sum::<f32>() + 3000.0).powf(-0.7);
        let starts = |length: usize| (0..length.saturating_sub(SIDE / 2)).step_by(SIDE / 2);
        for corner @ (left, top) in
            starts(input.height()).flat_map(|y| starts(input.width()).map(move |x| (x, y)))
        {
            let rows =
                (top..input.height().min(top + SIDE)).flat_map(|y| errors.row(y)[left..].iter().take(SIDE));
            let size = rows.sum::<f32>().powf(0.6);
            rank += worth * f64::from(size);
            pieces.push(Piece { example, corner, weight: 1.0 / size, rank });
        }
    }
    pieces
}

/// The gradient and the errors of a batch.
fn batch(
    examples: &[Example],
    pieces: &[Piece],
    weights: &[f32x16],
    random: &mut Random,
) -> (Vec<f32x16>, [f32; 2]) {
    let (mut gradient, mut errors) = (vec![f32x16::ZERO; weights.len()], [0.0; 2]);
    for _ in 0..BATCH {
        let rank =
            pieces[pieces.len() - 1].rank * (random.below(1 << 30) + 1) as f64 / f64::from((1 << 30) + 2);
        let piece = &pieces[pieces.partition_point(|piece| piece.rank < rank)];
        let (features, answers) = &examples[piece.example];
        let [left, top] =
            [piece.corner.0, piece.corner.1].map(|start| (start + random.below(9)).saturating_sub(4));
        // Depth upside down is depth too.
        let sign = [1.0, -1.0][random.below(2)];
        let signs = f32x16::from_array(std::array::from_fn(|channel| if channel < 10 { sign } else { 1.0 }));
        let (mut input, mut wanted) = (vec![f32x16::ZERO; STRIDE * STRIDE], vec![[0.0; 4]; STRIDE * STRIDE]);
        for (row, y) in rows().zip(top..features.height()) {
            for (at, x) in (row..row + SIDE).zip(left..features.width()) {
                let used = features[(x, y)][CHANNELS - 1];
                (input[at], wanted[at]) = (
                    f32x16::from_array(features[(x, y)]) * signs,
                    answers[(x, y)].map(|answer| answer * sign * used),
                );
            }
        }
        let [before, after] = backpropagate(weights, input, &wanted, piece.weight, &mut gradient);
        errors = [errors[0] + before, errors[1] + after];
    }
    (gradient, errors)
}

/// The stored weights after so many `steps` from `start`, or from random ones if that is empty. Five times on the way,
/// `report` hears what share of the error the filter takes out.
pub fn train(examples: &[Example], start: &[u8], steps: usize, rate: f32, report: &dyn Fn(f32)) -> Vec<u8> {
    let (pieces, mut randoms) = (pieces(examples), [Random(steps as u64), Random(2 + steps as u64)]);
    let first = |at: usize| {
        start.get(at).map_or_else(
            || if at + 64 < WEIGHTS { randoms[0].below(21) as f32 - 10.0 } else { 0.0 },
            |&byte| f32::from(byte as i8),
        )
    };
    let mut weights: Vec<f32x16> = bytemuck::pod_collect_to_vec(
        &(0..WEIGHTS).map(first).map(|weight| weight * WEIGHT_STEP).collect::<Vec<_>>(),
    );
    let (mut momentum, mut errors) = (vec![f32x16::ZERO; weights.len()], [0.0; 2]);
    let stored = |weight: f32x16| (weight / WEIGHT_STEP).round();
    for step in 0..steps {
        let rounded: Vec<_> = weights.iter().map(|&weight| stored(weight) * WEIGHT_STEP).collect();
        let [own, other] = &mut randoms;
        let half = |random| batch(examples, &pieces, &rounded, random);
        let halves: [_; 2] = rayon::join(|| half(own), || half(other)).into();
        let mut change: Vec<_> = halves[0].0.iter().zip(&halves[1].0).map(|(&a, &b)| a + b).collect();
        for (momentum, change) in momentum.iter_mut().zip(&mut change) {
            *momentum = *momentum * 0.93 + *change;
            *change += *momentum * 0.93;
        }
        change.chunks_mut(LAYER).for_each(orthogonalise);
        let rate = rate * (1.0 - step as f32 / steps as f32).min(step as f32 / 50.0);
        let most = f32x16::splat(127.0 * WEIGHT_STEP);
        weights.iter_mut().zip(change).for_each(|(weight, change)| {
            *weight = (*weight * (1.0 - 0.02 * rate) - change * rate).fast_max(-most).fast_min(most)
        });
        errors = [0, 1].map(|at| errors[at] + halves[0].1[at] + halves[1].1[at]);
        if (step + 1) % (steps / 5) == 0 {
            report(1.0 - errors[1] / errors[0]);
            errors = [0.0; 2];
        }
    }
    weights
        .into_iter()
        .flat_map(|weight| stored(weight).to_array())
        .map(|weight| weight as i8 as u8)
        .collect()
}
