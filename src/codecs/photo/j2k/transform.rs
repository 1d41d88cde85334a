//! The irreversible 9/7 wavelet by lifting (Annex F), in `f32` with a fixed order of operations.
//!
//! A pyramid has a plane for each resolution. The first is the lowest band. In the others, rows that are high-pass
//! along y are the odd ones, and each row has its low-pass half first. The low band's places are spare.

use crate::depth::Plane;

/// α, β, γ and δ. The first and third change the odd samples.
const LIFTS: [f32; 4] = [-1.586_134_3, -0.052_980_118, 0.882_911_1, 0.443_506_87];
/// K: it gives the low band a gain of 1 and the high band a gain of 2.
const SCALE: f32 = 1.230_174_1;

/// The pyramid of `plane`, whose sides must be at least 2 to the power of `levels`.
pub fn analyse(mut plane: Plane<f32>, levels: usize) -> Vec<Plane<f32>> {
    let (mut pyramid, mut spare) = (Vec::new(), Vec::new());
    for _ in 0..levels {
        let (width, height) = plane.size();
        forward_columns(plane.data_mut(), width);
        plane.data_mut().chunks_exact_mut(width).for_each(|row| forward_row(row, &mut spare));
        let low = Plane::from_fn(width.div_ceil(2), height.div_ceil(2), |x, y| plane[(x, 2 * y)]);
        pyramid.push(std::mem::replace(&mut plane, low));
    }
    pyramid.push(plane);
    pyramid.reverse();
    pyramid
}

pub fn synthesise(pyramid: Vec<Plane<f32>>) -> Plane<f32> {
    let mut spare = Vec::new();
    let merge = |low: Plane<f32>, mut plane: Plane<f32>| {
        (0..low.height()).for_each(|y| plane.row_mut(2 * y)[..low.width()].copy_from_slice(low.row(y)));
        let width = plane.width();
        plane.data_mut().chunks_exact_mut(width).for_each(|row| inverse_row(row, &mut spare));
        inverse_columns(plane.data_mut(), width);
        plane
    };
    pyramid.into_iter().reduce(merge).unwrap_or_default()
}

/// The energy along one axis of the wave that a unit coefficient stands for. `high` is 0 or 1.
pub fn energy(level: usize, high: usize) -> f64 {
    let mut line = vec![0.0; 16];
    line[8 + high] = 1.0;
    for _ in 0..level {
        inverse_columns(&mut line, 1);
        line = line.iter().flat_map(|&value| [value, 0.0]).collect();
    }
    line.iter().map(|&value| f64::from(value * value)).sum()
}

/// Transforms two or more rows of `width` along y.
fn forward_columns(data: &mut [f32], width: usize) {
    for (step, weight) in LIFTS.into_iter().enumerate() {
        lift_columns(data, width, 1 - step % 2, weight);
    }
    data.chunks_exact_mut(width).zip([1.0 / SCALE, SCALE].into_iter().cycle()).for_each(scale);
}

fn inverse_columns(data: &mut [f32], width: usize) {
    data.chunks_exact_mut(width).zip([SCALE, 1.0 / SCALE].into_iter().cycle()).for_each(scale);
    for (step, weight) in LIFTS.into_iter().enumerate().rev() {
        lift_columns(data, width, 1 - step % 2, -weight);
    }
}

/// Turns two or more samples into a low-pass and a high-pass half, which lets each lift run on whole vectors.
fn forward_row(row: &mut [f32], spare: &mut Vec<f32>) {
    row.clone_into(spare);
    let (low, high) = row.split_at_mut(spare.len().div_ceil(2));
    // In a row of odd length, the last sample has no partner.
    low[low.len() - 1] = spare[spare.len() - 1];
    for ((low, high), pair) in low.iter_mut().zip(&mut *high).zip(spare.as_chunks().0) {
        [*low, *high] = *pair;
    }
    for (step, weight) in LIFTS.into_iter().enumerate() {
        lift_halves(low, high, 1 - step % 2, weight);
    }
    [(low, 1.0 / SCALE), (high, SCALE)].into_iter().for_each(scale);
}

fn inverse_row(row: &mut [f32], spare: &mut Vec<f32>) {
    row.clone_into(spare);
    let (low, high) = spare.split_at_mut(row.len().div_ceil(2));
    [(&mut *low, SCALE), (&mut *high, 1.0 / SCALE)].into_iter().for_each(scale);
    for (step, weight) in LIFTS.into_iter().enumerate().rev() {
        lift_halves(low, high, 1 - step % 2, -weight);
    }
    row[row.len() - 1] = low[low.len() - 1];
    for ((low, high), pair) in low.iter().zip(&*high).zip(row.as_chunks_mut().0) {
        *pair = [*low, *high];
    }
}

/// Adds its two neighbours, mirrored at the ends, to each row whose number has this `parity`.
fn lift_columns(data: &mut [f32], width: usize, parity: usize, weight: f32) {
    for start in (parity * width..data.len()).step_by(2 * width) {
        let (before, rest) = data.split_at_mut(start);
        let (row, after) = rest.split_at_mut(width);
        let previous = if start == 0 { &after[..width] } else { &before[start - width..] };
        add(row, previous, after.get(..width).unwrap_or(previous), weight);
    }
}

/// The same for the samples of one row, of which `low` holds the even ones and `high` the odd.
fn lift_halves(low: &mut [f32], high: &mut [f32], parity: usize, weight: f32) {
    let (changed, neighbours) = if parity == 1 {
        (high, &*low)
    } else {
        add(&mut low[..1], high, high, weight);
        (&mut low[1..], &*high)
    };
    let (inner, end) = changed.split_at_mut(neighbours.len() - 1);
    let last = &neighbours[inner.len()..];
    add(inner, neighbours, &neighbours[1..], weight);
    add(end, last, last, weight);
}

#[inline]
fn add(values: &mut [f32], previous: &[f32], next: &[f32], weight: f32) {
    for ((value, previous), next) in values.iter_mut().zip(previous).zip(next) {
        *value += weight * (previous + next);
    }
}

#[inline]
fn scale((values, factor): (&mut [f32], f32)) {
    values.iter_mut().for_each(|value| *value *= factor);
}
