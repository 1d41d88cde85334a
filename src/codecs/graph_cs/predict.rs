//! Predictions of a unit, written row by row.

use wide::i32x4;

use super::basis::Pixels;
use super::graph::{Edges, INNER, each, ends};
use super::model::{FRACTION, Ramp, Unit};
use super::reconstruction::Neighbourhood;
use crate::depth::Plane;

/// Blend, plane and median, then directions by turns from the top and from the left.
pub const INTRA_RULES: usize = 20;
/// These first rules, which end with straight down and straight across, are enough where no edge enters.
pub const SMOOTH_RULES: usize = 5;
/// The directions, in quarters of a pixel sideways for each pixel onwards.
const SLANTS: [isize; 9] = [0, 1, -1, 2, -2, 3, -3, 4, -4];

/// A column's distance from the unit's left border, for the first four. Units are whole fours wide.
const FIRST_COLUMNS: [i32; 4] = [1, 2, 3, 4];

pub fn inter(unit: Unit, previous: &Plane<u16>, motion: [i32; 2], out: &mut [i32]) {
    let (left, top) = (unit.x as isize + motion[0] as isize, unit.y as isize + motion[1] as isize);
    for (y, row) in (top..).zip(out.chunks_mut(unit.width)) {
        (left..).zip(row).for_each(|(x, out)| *out = i32::from(previous.clamped(x, y)) << FRACTION);
    }
}

pub fn intra(around: &Neighbourhood, rule: usize, out: &mut [i32]) {
    let side = around.unit.side();
    match rule {
        0 => blend(around, out),
        1 => plane(around, out),
        2 => out.fill(*around.border[side..=3 * side].to_vec().select_nth_unstable(side).1),
        _ if rule % 2 == 1 => from_top(around, SLANTS[(rule - 3) / 2], out),
        _ => from_left(around, SLANTS[(rule - 3) / 2], out),
    }
}

/// top + (left − top) (y + 1) / (x + y + 2), with the quotient cut towards zero.
fn blend(around: &Neighbourhood, out: &mut [i32]) {
    let tops = around.border[2 * around.unit.side() + 1..].as_chunks::<4>().0;
    for (y, row) in (0..).zip(out.chunks_mut(around.unit.width)) {
        let (left, down) = (i32x4::splat(around.left(y)), i32x4::splat(y as i32 + 1));
        let mut distance = i32x4::from_array(FIRST_COLUMNS) + down;
        for (out, &top) in row.as_chunks_mut::<4>().0.iter_mut().zip(tops) {
            let product = (left - i32x4::from_array(top)) * down;
            // Vectors have no integer division. Quotients are under 2²⁰, so this one is right or one too large.
            let near = (product.abs().round_float() / distance.round_float()).fast_round_int();
            let size = near + (near * distance).simd_gt(product.abs());
            let sign: i32x4 = product >> 31;
            *out = (i32x4::from_array(top) + ((size ^ sign) - sign)).to_array();
            distance += i32x4::splat(4);
        }
    }
}

/// How far sideways a direction has gone in the line `onwards` from its border. It is rounded, since blending
/// two pixels would blur an edge.
fn drift(onwards: usize, slant: isize) -> isize {
    ((onwards as isize + 1) * slant + 2) >> 2
}

/// Where a direction that misses its own border meets the other: 0 for the corner, then 1, 2 and so on.
fn overshoot(sideways: usize, onwards: usize, slant: isize) -> usize {
    (onwards + 1)
        .saturating_sub(((sideways as i32 + 1) * 4 - slant as i32 / 2) as usize / slant.unsigned_abs())
}

fn from_top(around: &Neighbourhood, slant: isize, out: &mut [i32]) {
    let corner = 2 * around.unit.side();
    for (y, row) in out.chunks_mut(around.unit.width).enumerate() {
        let tops = &around.border[(corner + 1).wrapping_add_signed(drift(y, slant))..];
        for (out, tops) in row.as_chunks_mut::<4>().0.iter_mut().zip(tops.as_chunks().0) {
            *out = *tops;
        }
        for (x, out) in row.iter_mut().take((-1 - drift(y, slant)).max(0) as usize).enumerate() {
            *out = around.border[corner - overshoot(x, y, slant)];
        }
    }
}

fn from_left(around: &Neighbourhood, slant: isize, out: &mut [i32]) {
    let (corner, Unit { width, height, .. }) = (2 * around.unit.side(), around.unit);
    for x in (0..width).step_by(4) {
        let [a, b, c, d] = std::array::from_fn(|column| {
            &around.border[(corner - height).wrapping_add_signed(-drift(x + column, slant))..][..height]
        });
        // The border runs up the left side.
        for (up, row) in (0..height).rev().zip(out.chunks_exact_mut(width)) {
            row[x..x + 4].copy_from_slice(&[a[up], b[up], c[up], d[up]]);
        }
    }
    for x in (0..width).filter(|_| slant < 0) {
        for y in 0..height.min((-1 - drift(x, slant)).max(0) as usize) {
            out[y * width + x] = around.border[corner + overshoot(y, x, slant)];
        }
    }
}

/// Adds a ramp to a prediction, where `step` is the quantiser's.
pub fn ramp(unit: Unit, Ramp { shape, amount }: Ramp, step: i32, out: &mut [i32]) {
    let (height, side) = (i64::from(amount) * i64::from(Ramp::step(shape, unit, step)), unit.side() as i64);
    let half = side * side / 2;
    for (y, row) in (1..).zip(out.chunks_mut(unit.width)) {
        let height = height * if shape & 2 != 0 { y } else { side };
        let (start, slope) = if shape & 1 != 0 { (half, height) } else { (half + height * side, 0) };
        add_ramp(row, start, slope, 2 * unit.level);
    }
}

/// Adds ⌊(`start` + `slope` × n) / 2^`shift`⌋ to the nth sample from 1. Whole parts and fractions are summed
/// apart to fit 32 bits. The whole parts are cut off far outside any span, which only damaged bytes reach.
#[inline]
fn add_ramp(row: &mut [i32], start: i64, slope: i64, shift: u32) {
    let whole = |value: i64| i32x4::splat((value >> shift).clamp(-(1 << 24), 1 << 24) as i32);
    let fraction = |value: i64| i32x4::splat((value & ((1 << shift) - 1)) as i32);
    let columns = i32x4::from_array(FIRST_COLUMNS);
    let (mut wholes, mut fractions) =
        (whole(start) + whole(slope) * columns, fraction(start) + fraction(slope) * columns);
    for samples in row.as_chunks_mut::<4>().0 {
        *samples = (i32x4::from_array(*samples) + wholes + (fractions >> shift)).to_array();
        wholes += whole(slope) << 2;
        fractions += fraction(slope) << 2;
    }
}

/// The plane through the least-squares lines of the top and the left.
pub fn plane(around: &Neighbourhood, out: &mut [i32]) {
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
    out.fill(0);
    for (y, row) in (0..).zip(out.chunks_mut(unit.width)) {
        add_ramp(row, origin + 2 * (down * y - across) + (1 << 15), 2 * across, 16);
    }
}

/// The pixel at the far end of a link, which is in the block or on its border.
pub fn beyond<T>(
    around: &Neighbourhood,
    link: usize,
    inner: impl Fn(usize) -> T,
    outer: impl Fn(i32) -> T,
) -> T {
    match (link % 2, link / 2 % 4, link / 8) {
        (0, x, 0) => outer(around.top(x as isize)),
        (1, 0, y) => outer(around.left(y as isize)),
        _ => inner(ends(link).1),
    }
}

/// Spreads the border into a block along its links, so that nothing crosses an edge.
pub fn linked(around: &Neighbourhood, edges: Edges) -> Pixels {
    let mut block = [None; 16];
    for pixel in 0..16 {
        let [top, left] = [2 * pixel, 2 * pixel + 1]
            .map(|link| if edges.cuts(link) { None } else { beyond(around, link, |at| block[at], Some) });
        block[pixel] = top.zip(left).map(|(top, left)| (top + left + 1) >> 1).or(top).or(left);
    }
    while let Some(first) = block.iter().position(Option::is_none) {
        let mut spread = false;
        for (a, b) in each(!edges.0 & INNER).map(ends) {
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
fn other_surface(around: &Neighbourhood, outside: i32) -> i32 {
    let further = [4, 5, 6, 7, 3, 2, 1, 0].into_iter().flat_map(|at| [around.top(at), around.left(at)]);
    further.into_iter().find(|sample| (sample - outside).abs() > around.jump).unwrap_or(outside)
}
