//! Coding at a fraction of the size. Estimated depth is often an enlarged small map, whose contours are then
//! needlessly long.

use crate::depth::Plane;

/// Hands `take` the rows of `small` enlarged `factor` times by Catmull and Rom's cubic, down and then across, and
/// cut to `width` and `height`.
pub fn enlarge(
    small: &Plane<f32>,
    factor: usize,
    (width, height): (usize, usize),
    take: &mut dyn FnMut(&[f32]),
) {
    let columns = small.width();
    // The border repeats twice on either side.
    let (mut line, mut large) = (vec![0.0; columns + 4], vec![0.0; columns * factor]);
    let mut phase = vec![0.0; columns];
    for y in 0..height {
        let (first, weights) = taps(y, factor);
        let row = |tap: usize| small.row((first + tap).saturating_sub(2).min(small.height() - 1));
        blend(&mut line[2..columns + 2], [row(0), row(1), row(2), row(3)], weights);
        let (left, right) = (line[2], line[columns + 1]);
        line[..2].fill(left);
        line[columns + 2..].fill(right);
        // Every `factor`-th pixel has the same weights.
        for x in 0..factor {
            let (first, weights) = taps(x, factor);
            let from = |tap: usize| &line[first + tap..];
            blend(&mut phase, [from(0), from(1), from(2), from(3)], weights);
            large.chunks_exact_mut(factor).zip(&phase).for_each(|(pixels, &value)| pixels[x] = value);
        }
        take(&large[..width]);
    }
}

fn blend(sums: &mut [f32], [a, b, c, d]: [&[f32]; 4], weights: [f32; 4]) {
    for ((((sum, a), b), c), d) in sums.iter_mut().zip(a).zip(b).zip(c).zip(d) {
        *sum = weights[0] * a + weights[1] * b + weights[2] * c + weights[3] * d;
    }
}

/// The first of the four small pixels that make large pixel `at`, counted from -2, and their weights.
fn taps(at: usize, factor: usize) -> (usize, [f32; 4]) {
    // The centre lies `t` past small pixel `whole - 1`.
    let (whole, part) = ((2 * at + 1 + factor) / (2 * factor), (2 * at + 1 + factor) % (2 * factor));
    let t = part as f32 / (2 * factor) as f32;
    let weights = [
        t * (t * (2.0 - t) - 1.0),
        t * t * (3.0 * t - 5.0) + 2.0,
        t * (t * (4.0 - 3.0 * t) + 1.0),
        t * t * (t - 1.0),
    ];
    (whole, weights.map(|weight| weight / 2.0))
}

/// The mean of each block of `factor` × `factor` pixels, for a `factor` of 2 or 3.
pub fn means(large: &Plane<f32>, factor: usize) -> Plane<f32> {
    if factor == 2 { means_of::<2>(large) } else { means_of::<3>(large) }
}

fn means_of<const FACTOR: usize>(large: &Plane<f32>) -> Plane<f32> {
    let (width, height) = large.size();
    let mut small = Plane::filled(width.div_ceil(FACTOR), height.div_ceil(FACTOR), 0.0);
    for y in 0..small.height() {
        let (sums, cut) = small.row_mut(y).split_at_mut(width / FACTOR);
        let ys = y * FACTOR..height.min((y + 1) * FACTOR);
        for (blocks, rest) in ys.clone().map(|y| large.row(y).as_chunks::<FACTOR>()) {
            sums.iter_mut().zip(blocks).for_each(|(sum, block)| *sum += block.iter().sum::<f32>());
            cut.iter_mut().for_each(|sum| *sum += rest.iter().sum::<f32>());
        }
        sums.iter_mut().for_each(|sum| *sum /= (FACTOR * ys.len()) as f32);
        cut.iter_mut().for_each(|sum| *sum /= (width % FACTOR * ys.len()) as f32);
    }
    small
}

/// A small map that enlarges to nearly `large`, and the mean squared error of that.
pub fn shrunk(large: &Plane<f32>, factor: usize) -> (Plane<f32>, f32) {
    let mut small = means(large, factor);
    let (mut missed, mut y) = (large.clone(), 0);
    enlarge(&small, factor, large.size(), &mut |row| {
        missed.row_mut(y).iter_mut().zip(row).for_each(|(missed, got)| *missed -= got);
        y += 1;
    });
    small
        .data_mut()
        .iter_mut()
        .zip(means(&missed, factor).data())
        .for_each(|(value, missed)| *value += missed);
    (
        small,
        (missed.data().iter().map(|&missed| f64::from(missed * missed)).sum::<f64>()
            / missed.data().len() as f64) as f32,
    )
}
