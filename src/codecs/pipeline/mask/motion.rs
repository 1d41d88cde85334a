//! How the squares of a mask have moved since the frame before.

use crate::depth::Plane;
use crate::entropy::{Coder, Signed};

/// The side of a square. Smaller ones gain no more than their vectors cost.
const SIDE: usize = 128;
/// The most pixels that a square moves each way.
const REACH: i32 = 255;
/// A bit of a vector is worth this many pixels that differ.
const LAMBDA: u32 = 10;

/// From a square to where it was, in whole pixels.
pub type Vector = [i32; 2];

/// The corner and the size of each square, row by row.
fn squares((width, height): (usize, usize)) -> impl Iterator<Item = ((usize, usize), (usize, usize))> {
    let square = move |x: usize, y: usize| ((x, y), (SIDE.min(width - x), SIDE.min(height - y)));
    (0..height).step_by(SIDE).flat_map(move |y| (0..width).step_by(SIDE).map(move |x| square(x, y)))
}

fn source(history: &Plane<u8>, (x, y): (usize, usize), size: (usize, usize), by: Vector) -> Plane<u8> {
    history.window_at((x as isize + by[0] as isize, y as isize + by[1] as isize), size)
}

/// Codes the `vectors`, each against the one before, and moves the `history` by them. A reader has none.
pub fn code(
    coder: &mut impl Coder,
    models: &mut [Signed; 2],
    history: &Plane<u8>,
    vectors: &[Vector],
) -> Plane<u8> {
    let (mut moved, mut by) = (history.clone(), [0; 2]);
    for (at, (corner, size)) in squares(history.size()).enumerate() {
        for (axis, part) in by.iter_mut().enumerate() {
            let change = vectors.get(at).map_or(0, |wanted| wanted[axis] - *part);
            *part = (*part + models[axis].code(coder, change)).clamp(-REACH, REACH);
        }
        moved.paste(corner, &source(history, corner, size, by));
    }
    moved
}

/// The vectors that make the last mask of the `history` most like `missing`, by descent, unless none moves.
pub fn search(missing: &Plane<bool>, history: &Plane<u8>) -> Option<Vec<Vector>> {
    let mut vectors: Vec<Vector> = Vec::new();
    for (corner, size) in squares(history.size()) {
        let wanted = missing.window(corner.0, corner.1, size.0, size.1);
        let last = vectors.last().copied().unwrap_or_default();
        let above = vectors.len().checked_sub(history.width().div_ceil(SIDE)).map_or(last, |at| vectors[at]);
        let cost = |by: Vector| {
            let pairs = source(history, corner, size, by).into_data().into_iter().zip(wanted.data());
            let differing: u16 = pairs.map(|(old, &gap)| u16::from(old & 1 ^ u8::from(gap))).sum();
            let bits =
                |axis: usize| by[axis].abs_diff(last[axis]).checked_ilog2().map_or(0, |size| 3 + 2 * size);
            (u32::from(differing) + LAMBDA * (bits(0) + bits(1)), by)
        };
        let (mut best, mut reach) = (cost(last).min(cost(above)).min(cost([0; 2])), 8);
        while reach > 0 && best.0 > 4 * LAMBDA {
            let from = best.1;
            for step in [[reach, 0], [-reach, 0], [0, reach], [0, -reach]] {
                best = best.min(cost([0, 1].map(|axis| (from[axis] + step[axis]).clamp(-REACH, REACH))));
            }
            reach /= 1 + i32::from(best.1 == from);
        }
        vectors.push(best.1);
    }
    vectors.iter().any(|&by| by != [0; 2]).then_some(vectors)
}
