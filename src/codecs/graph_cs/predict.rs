//! Predictions of a unit, written row by row.

use super::basis::Pixels;
use super::frame::Surround;
use super::graph::{Edges, each, ends};
use super::model::{FRACTION, Unit};
use crate::depth::Plane;

/// Blend, plane and median, then directions by turns from the top and from the left.
pub const INTRA_RULES: usize = 20;
/// These first rules, which end with straight down and straight across, are enough where no edge enters.
pub const SMOOTH_RULES: usize = 5;
/// The directions, in quarters of a pixel sideways for each pixel onwards.
const SLANTS: [isize; 9] = [0, 1, -1, 2, -2, 3, -3, 4, -4];

fn fill(unit: Unit, out: &mut [i32], sample: impl Fn(isize, isize) -> i32) {
    for (y, row) in (0..).zip(out.chunks_mut(unit.width)) {
        (0..).zip(row).for_each(|(x, out)| *out = sample(x, y));
    }
}

pub fn inter(unit: Unit, previous: &Plane<u16>, motion: [i32; 2], out: &mut [i32]) {
    let (left, top) = (unit.x as isize + motion[0] as isize, unit.y as isize + motion[1] as isize);
    fill(unit, out, |x, y| i32::from(previous.clamped(left + x, top + y)) << FRACTION);
}

pub fn intra(around: &Surround, rule: usize, out: &mut [i32]) {
    let unit = around.unit;
    match rule {
        0 => fill(unit, out, |x, y| {
            let (top, left) = (around.top(x), around.left(y));
            top + (left - top) * (y + 1) as i32 / (x + y + 2) as i32
        }),
        1 => plane(around, out),
        2 => {
            let mut border = around.border[unit.side..=3 * unit.side].to_vec();
            out.fill(*border.select_nth_unstable(unit.side).1);
        }
        _ => {
            let (slant, from_top) = (SLANTS[(rule - 3) / 2], rule % 2 == 1);
            // The nearest pixel is copied, since blending two would blur an edge.
            fill(unit, out, |x, y| {
                let (sideways, onwards) = if from_top { (x, y) } else { (y, x) };
                let mut along = sideways + 1 + (((onwards + 1) * slant + 2) >> 2);
                if along < 0 {
                    along = (((sideways + 1) * 4 - slant / 2) / -slant - onwards - 1).min(0);
                }
                if from_top { around.top(along - 1) } else { around.left(along - 1) }
            });
        }
    }
}

/// The plane through the least-squares lines of the top and the left.
fn plane(around: &Surround, out: &mut [i32]) {
    // The mean, and the slope for each half pixel, with 16 more bits of fraction.
    let line = |count: usize, sample: &dyn Fn(isize) -> i32| {
        let n = count as i64;
        let (sum, moment) = (0..n).fold((0, 0), |(sum, moment), at| {
            let sample = i64::from(sample(at as isize)) << 16;
            (sum + sample, moment + sample * (2 * at + 1 - n))
        });
        (sum / n, 3 * moment / (n * (n * n - 1)))
    };
    let unit = around.unit;
    let (top, across) = line(unit.width, &|x| around.top(x));
    let (left, down) = line(unit.height, &|y| around.left(y));
    let origin = (top + left + across * (3 - unit.width as i64) + down * (3 - unit.height as i64)) / 2;
    fill(unit, out, |x, y| ((origin + 2 * (across * x as i64 + down * y as i64) + (1 << 15)) >> 16) as i32);
}

/// The pixel at the far end of a link, which is in the block or on its border.
pub fn beyond<T>(around: &Surround, link: usize, inner: impl Fn(usize) -> T, outer: impl Fn(i32) -> T) -> T {
    match (link % 2, link / 2 % 4, link / 8) {
        (0, x, 0) => outer(around.top(x as isize)),
        (1, 0, y) => outer(around.left(y as isize)),
        _ => inner(ends(link).1),
    }
}

/// Spreads the border into a block along its links, so that nothing crosses an edge.
pub fn linked(around: &Surround, edges: Edges) -> Pixels {
    let mut block = [None; 16];
    for pixel in 0..16 {
        let [top, left] = [2 * pixel, 2 * pixel + 1]
            .map(|link| if edges.cuts(link) { None } else { beyond(around, link, |at| block[at], Some) });
        block[pixel] = top.zip(left).map(|(top, left)| (top + left + 1) >> 1).or(top).or(left);
    }
    while let Some(first) = block.iter().position(Option::is_none) {
        let mut spread = false;
        for (a, b) in each(!edges.0 & super::graph::INNER).map(ends) {
            if block[a].is_some() != block[b].is_some() {
                let known = block[a].or(block[b]);
                (block[a], block[b], spread) = (known, known, true);
            }
        }
        if !spread {
            let outside = beyond(around, 2 * first, |at| block[at], Some);
            block[first] = Some(other_surface(around, outside.unwrap_or_default()));
        }
    }
    block.map(Option::unwrap_or_default)
}

/// A guess at a group that touches no border: the first surface further along the border that is not `outside`.
fn other_surface(around: &Surround, outside: i32) -> i32 {
    let further = [4, 5, 6, 7, 3, 2, 1, 0].into_iter().flat_map(|at| [around.top(at), around.left(at)]);
    further.into_iter().find(|sample| (sample - outside).abs() > around.jump).unwrap_or(outside)
}
