//! Semi-global aggregation along eight paths, and each pixel's winner.
//!
//! After Hirschmüller, "Stereo processing by semiglobal matching and mutual information". All sums are bytes that
//! saturate: only the low ones matter.

use std::ops::RangeInclusive;

use bytemuck::cast;
use wide::{i16x8, u8x16};

use super::cost::{Costs, LANES, shifted, sixteen};
use crate::depth::{Photo, Plane};

/// The most disparities, so that one fits a byte.
pub const MOST_DISPARITIES: usize = 256;
/// The penalty for a step of one disparity, and for a jump where the photo is plain and where it has an edge.
const STEP: u8 = 18;
const JUMP: (u32, u32) = (56, 8);
/// A difference in colour of this many levels takes the penalty half way from one to the other.
const EDGE: u32 = 5;

/// The costs of one path up to each pixel of a row, each between two high ones, and the least of them.
#[derive(Clone)]
struct Path {
    costs: Plane<u8>,
    least: Vec<u8>,
}

impl Path {
    /// It has a pixel more at each end, where paths begin.
    fn new(width: usize, vectors: usize) -> Self {
        let cost = |at, _| if (1..=LANES * vectors).contains(&at) { 0 } else { u8::MAX };
        Self { costs: Plane::from_fn(LANES * vectors + 2, width + 2, cost), least: vec![0; width + 2] }
    }
}

/// Extends a path by a pixel that has these `costs`, adds to `sums` half of what it inherits, and gives its least cost.
#[inline(always)]
fn extend(
    (before, least): (&[u8], u8),
    jump: u8,
    costs: &[u8x16],
    after: &mut [u8],
    sums: &mut [u8x16],
) -> u8 {
    let (floor, mut lowest) = (u8x16::splat(least), u8x16::splat(u8::MAX));
    let parts = costs.iter().zip(sums).zip(after[1..].as_chunks_mut::<LANES>().0);
    for (((&cost, sum), after), before) in parts.zip(before.windows(LANES + 2).step_by(LANES)) {
        let stepped = sixteen(before, 0).min(sixteen(before, 2)).saturating_add(u8x16::splat(STEP));
        let inherited = (sixteen(before, 1).min(stepped) - floor).min(u8x16::splat(jump));
        let total = inherited + cost;
        (*after, lowest, *sum) =
            (total.to_array(), lowest.min(total), sum.saturating_add(shifted(inherited, 1)));
    }
    lowest.to_array().into_iter().fold(u8::MAX, u8::min)
}

/// The disparity of each pixel of the left photo, or NaN where the right photo's disagrees. It takes a byte for each
/// pixel and disparity.
pub fn disparities(photos: [&Photo; 2], range: RangeInclusive<isize>, progress: &dyn Fn(f32)) -> Plane<f32> {
    let (lowest, (width, height), costs) = (*range.start(), photos[0].size(), Costs::new(photos, range));
    let jumps: [u8; 256] =
        std::array::from_fn(|gap| (JUMP.1 + (JUMP.0 - JUMP.1) * EDGE / (EDGE + gap as u32)) as u8);
    let vectors = costs.vectors;
    let (mut sums, mut row) =
        (Plane::filled(width * vectors, height, u8x16::ZERO), vec![u8x16::ZERO; width * vectors]);
    let mut found = Plane::filled(width, height, 0.0);
    // The second sweep runs backwards, and completes the sums.
    for is_back in [false, true] {
        let turned = |at: usize, length: usize| if is_back { length - 1 - at } else { at };
        let mut before = vec![Path::new(width, vectors); 4];
        let mut after = before.clone();
        for line in 0..height {
            let y = turned(line, height);
            let (colours, above) = (photos[0].row(y), photos[0].row(turned(line.saturating_sub(1), height)));
            costs.row(y, &mut row);
            for place in 0..width {
                let x = turned(place, width);
                let jump = |row: &[[u8; 4]], place: usize| {
                    let other = row[turned(place.clamp(1, width) - 1, width)];
                    jumps[usize::from((0..3).fold(0, |gap, at| colours[x][at].abs_diff(other[at]).max(gap)))]
                };
                let (own, sums) =
                    (&row[x * vectors..][..vectors], &mut sums.row_mut(y)[x * vectors..][..vectors]);
                for (from, (before, after)) in (place..place + 3).zip(before.iter().zip(&mut after)) {
                    let start = (before.costs.row(from), before.least[from]);
                    after.least[place + 1] =
                        extend(start, jump(above, from), own, after.costs.row_mut(place + 1), sums);
                }
                let (Path { costs, least }, length) = (&mut after[3], LANES * vectors + 2);
                let (last, next) = costs.data_mut()[place * length..].split_at_mut(length);
                least[place + 1] = extend((last, least[place]), jump(colours, place), own, next, sums);
            }
            std::mem::swap(&mut before, &mut after);
            if is_back {
                let totals = sums.row_mut(y).iter_mut().zip(&row);
                totals.for_each(|(sum, &cost)| *sum = sum.saturating_add(cost));
                winners(sums.row(y), lowest, found.row_mut(y));
            }
            progress((line + usize::from(is_back) * height) as f32 / (2 * height) as f32);
        }
    }
    found
}

/// Fills a row with the disparities whose `sums` are least, between whole ones where two lines through them meet.
fn winners(sums: &[u8x16], lowest: isize, found: &mut [f32]) {
    let (width, vectors) = (found.len(), sums.len() / found.len());
    // A key has the sum in its high byte, and the disparity in its low. The right photo's columns are reversed.
    let mut right = vec![i16::MAX; width + LANES * vectors];
    let mut left = Vec::with_capacity(width);
    for (x, sums) in sums.chunks_exact(vectors).enumerate() {
        let (mut least, mut lanes) =
            (i16x8::splat(i16::MAX), u8x16::from(std::array::from_fn(|lane| lane as u8)));
        for (&sum, right) in sums.iter().zip(right[width - 1 - x..].as_chunks_mut::<LANES>().0) {
            let signed = sum ^ u8x16::splat(0x80);
            let keys: [i16x8; 2] =
                cast([u8x16::interleave_low(lanes, signed), u8x16::interleave_high(lanes, signed)]);
            let seen: [i16x8; 2] = cast(*right);
            *right = cast([seen[0].min(keys[0]), seen[1].min(keys[1])]);
            (least, lanes) = (least.min(keys[0]).min(keys[1]), lanes + u8x16::splat(LANES as u8));
        }
        left.push(least.to_array().into_iter().fold(i16::MAX, i16::min) as u8);
    }
    for (x, (found, best)) in found.iter_mut().zip(left).enumerate() {
        let (at, sums) = (usize::from(best), bytemuck::cast_slice::<_, u8>(&sums[x * vectors..][..vectors]));
        let [before, own, after] =
            [at.wrapping_sub(1), at, at + 1].map(|at| f32::from(*sums.get(at).unwrap_or(&u8::MAX)));
        let disparity = lowest + at as isize;
        let agrees = (right[width - 1 - x + at] as u8).abs_diff(best) <= 1 && own < 255.0;
        *found = if agrees && (0..width as isize).contains(&(x as isize - disparity)) {
            disparity as f32 + 0.5 * (before - after) / (before.max(after) - own).max(1.0)
        } else {
            f32::NAN
        };
    }
}
