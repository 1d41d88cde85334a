//! Coding at a smaller size. Most estimated maps were enlarged from one.

use super::canvas::{add_scaled, transposed};
use crate::depth::Plane;

/// How much smaller a picture may be coded, in quarters.
pub const SCALES: [usize; 12] = [4, 5, 6, 7, 8, 10, 12, 14, 16, 20, 24, 32];

pub fn scaled((width, height): (usize, usize), scale: usize) -> (usize, usize) {
    ((4 * width).div_ceil(SCALES[scale]), (4 * height).div_ceil(SCALES[scale]))
}

/// The six of `short` samples that make the one `at` of `long`, and their weights in Lagrange's polynomial.
fn taps(at: usize, short: usize, long: usize) -> [(usize, f32); 6] {
    let place = (at as f64 + 0.5) * short as f64 / long as f64 + 0.5;
    let (next, share) = (place as usize, place.fract());
    std::array::from_fn(|tap| {
        let factor = |other: usize| (share + 2.0 - other as f64) / (tap as f64 - other as f64);
        let weight = (0..6).filter(|&other| other != tap).fold(1.0, |weight, other| weight * factor(other));
        ((next + tap).saturating_sub(3).min(short - 1), weight as f32)
    })
}

pub fn taller(plane: &Plane<f32>, height: usize) -> Plane<f32> {
    let mut result = Plane::filled(plane.width(), height, 0.0);
    for y in 0..height {
        taps(y, plane.height(), height)
            .into_iter()
            .for_each(|(from, weight)| add_scaled(result.row_mut(y), plane.row(from), weight));
    }
    result
}

pub fn enlarged(plane: Plane<f32>, (width, height): (usize, usize)) -> Plane<f32> {
    if plane.size() == (width, height) {
        plane
    } else {
        taller(&transposed(&taller(&transposed(&plane), width)), height)
    }
}

/// The plane of `height` rows that [`taller`] brings closest to this one, by three steps of Landweber's iteration.
pub fn shorter(plane: &Plane<f32>, height: usize) -> Plane<f32> {
    let all: Vec<_> = (0..plane.height()).map(|y| taps(y, height, plane.height())).collect();
    let mut totals = vec![0.0; height];
    all.iter().flatten().for_each(|&(to, weight)| totals[to] += weight);
    let (mut result, mut rest) = (Plane::filled(plane.width(), height, 0.0), vec![0.0; plane.width()]);
    for round in 0..3 {
        let before = result.clone();
        for (y, taps) in all.iter().enumerate() {
            rest.copy_from_slice(plane.row(y));
            taps.iter()
                .filter(|_| round > 0)
                .for_each(|&(from, weight)| add_scaled(&mut rest, before.row(from), -weight));
            taps.iter().for_each(|&(to, weight)| add_scaled(result.row_mut(to), &rest, weight / totals[to]));
        }
    }
    result
}

pub fn reduced(plane: Plane<f32>, (width, height): (usize, usize)) -> Plane<f32> {
    if plane.size() == (width, height) {
        plane
    } else {
        transposed(&shorter(&transposed(&shorter(&plane, height)), width))
    }
}
