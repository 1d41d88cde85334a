//! The irreversible 9/7 wavelet by lifting (Annex F), in `f32` with a fixed order of operations.
//!
//! A pyramid has a plane for each resolution. The first is the lowest band. In the others the bands are
//! interleaved: high-pass coefficients lie at odd positions, and the low band's places are spare.

use crate::depth::Plane;

/// α, β, γ and δ. The first and third change the odd samples.
const LIFTS: [f32; 4] = [-1.586_134_3, -0.052_980_118, 0.882_911_1, 0.443_506_87];
/// K: it gives the low band a gain of 1 and the high band a gain of 2.
const SCALE: f32 = 1.230_174_1;

/// The pyramid of `plane`, whose sides must be at least 2 to the power of `levels`.
pub fn analyse(mut plane: Plane<f32>, levels: usize) -> Vec<Plane<f32>> {
    let mut pyramid = Vec::new();
    for _ in 0..levels {
        let (width, height) = plane.size();
        forward(plane.data_mut(), width);
        plane.data_mut().chunks_exact_mut(width).for_each(|row| forward(row, 1));
        let low = Plane::from_fn(width.div_ceil(2), height.div_ceil(2), |x, y| plane[(2 * x, 2 * y)]);
        pyramid.push(std::mem::replace(&mut plane, low));
    }
    pyramid.push(plane);
    pyramid.reverse();
    pyramid
}

pub fn synthesise(pyramid: Vec<Plane<f32>>) -> Plane<f32> {
    let merge = |low: Plane<f32>, mut plane: Plane<f32>| {
        for y in 0..low.height() {
            plane.row_mut(2 * y).iter_mut().step_by(2).zip(low.row(y)).for_each(|(to, from)| *to = *from);
        }
        let width = plane.width();
        plane.data_mut().chunks_exact_mut(width).for_each(|row| inverse(row, 1));
        inverse(plane.data_mut(), width);
        plane
    };
    pyramid.into_iter().reduce(merge).unwrap_or_default()
}

/// The energy along one axis of the wave that a unit coefficient stands for. `high` is 0 or 1.
pub fn energy(level: usize, high: usize) -> f64 {
    let mut line = vec![0.0; 16];
    line[8 + high] = 1.0;
    for _ in 0..level {
        inverse(&mut line, 1);
        line = line.iter().flat_map(|&value| [value, 0.0]).collect();
    }
    line.iter().map(|&value| f64::from(value * value)).sum()
}

/// Transforms a sequence of two or more items, each of `lanes` values.
#[inline(always)]
fn forward(data: &mut [f32], lanes: usize) {
    for (step, weight) in LIFTS.into_iter().enumerate() {
        lift(data, lanes, 1 - step % 2, weight);
    }
    scale(data, lanes, [1.0 / SCALE, SCALE]);
}

#[inline(always)]
fn inverse(data: &mut [f32], lanes: usize) {
    scale(data, lanes, [SCALE, 1.0 / SCALE]);
    for (step, weight) in LIFTS.into_iter().enumerate().rev() {
        lift(data, lanes, 1 - step % 2, -weight);
    }
}

/// Adds its two neighbours, mirrored at the ends, to every other item from `first`.
#[inline(always)]
fn lift(data: &mut [f32], lanes: usize, first: usize, weight: f32) {
    for start in (first * lanes..data.len()).step_by(2 * lanes) {
        let (before, rest) = data.split_at_mut(start);
        let (item, after) = rest.split_at_mut(lanes);
        let previous = if start == 0 { &after[..lanes] } else { &before[start - lanes..] };
        let next = after.get(..lanes).unwrap_or(previous);
        for ((value, previous), next) in item.iter_mut().zip(previous).zip(next) {
            *value += weight * (previous + next);
        }
    }
}

#[inline(always)]
fn scale(data: &mut [f32], lanes: usize, factors: [f32; 2]) {
    for (at, item) in data.chunks_exact_mut(lanes).enumerate() {
        item.iter_mut().for_each(|value| *value *= factors[at % 2]);
    }
}
