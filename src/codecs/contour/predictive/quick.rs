//! Ranks at the speed of a sensor: one linear prediction, and one adaptive model for each decision.
//!
//! All that depends on earlier rows and on the frame before is worked out a row at a time, in loops that vectorise.

use super::scan::SideInfo;
use crate::depth::Plane;
use crate::entropy::{Bit, Coder, Signed, Unsigned};

/// Rows go on this far at either end.
const MARGIN: usize = 2;
/// The neighbours that are weighed: one in the pixel's row, four above it and three in the frame before.
const TAPS: usize = 8;
/// Weights are sent in steps of this.
const WEIGHT_STEP: f32 = 1.0 / 64.0;
/// Residuals up to this size are coded one step at a time.
const UNARY: usize = 7;
/// Classes of the errors nearby, of which the last is for edges.
const CLASSES: usize = 12;
/// Where each of the others ends.
const CLASS_ENDS: [usize; CLASSES - 2] = [3, 5, 7, 9, 12, 16, 21, 28, 38, 52];
/// Ranks further apart than this lie across an edge.
const REACH: f32 = 6.0;

/// The rows around the current one, each with its margins.
struct Rows {
    above: [Vec<f32>; 2],
    /// Those of the frame before: above, the same, and below.
    old: [Vec<f32>; 3],
}

fn fill(row: &mut [f32], ranks: &[u16]) {
    row[MARGIN..].iter_mut().zip(ranks).for_each(|(value, &rank)| *value = rank.into());
    let end = row.len() - MARGIN;
    let (first, last) = (row[MARGIN], row[end - 1]);
    row[..MARGIN].fill(first);
    row[end..].fill(last);
}

fn limited(value: f32) -> f32 {
    value.clamp(-REACH, REACH)
}

impl Rows {
    fn new(width: usize) -> Self {
        let row = || vec![0.0; width + 2 * MARGIN];
        Self { above: [row(), row()], old: [row(), row(), row()] }
    }

    /// Each tap but the first, as a row and the row that it is told against, both from the first pixel on.
    fn taps(&self) -> [(&[f32], &[f32]); TAPS - 1] {
        let ([up, higher], [old_up, old, old_down]) = (&self.above, &self.old);
        let (north, old_north) = (&up[2..], &old_up[2..]);
        let spatial = [&up[1..], &up[3..], &higher[2..], &higher[3..]].map(|row| (row, north));
        let temporal = [&old[1..], &old[2..], &old_down[2..]].map(|row| (row, old_north));
        std::array::from_fn(|at| if at < 4 { spatial[at] } else { temporal[at - 4] })
    }
}

/// The least-squares weights, from a few of the pixels that lie on no edge.
fn fit(side: SideInfo, ranks: &Plane<u16>) -> [i32; TAPS] {
    let (width, height) = ranks.size();
    let (mut rows, mut sums) = (Rows::new(width), [[0.0f32; TAPS + 1]; TAPS]);
    for y in (2..height.saturating_sub(1)).step_by(height / 24 + 1) {
        (0..2).for_each(|at| fill(&mut rows.above[at], ranks.row(y - 1 - at)));
        side.previous
            .iter()
            .for_each(|old| (0..3).for_each(|at| fill(&mut rows.old[at], old.row(y - 1 + at))));
        let taps = rows.taps();
        for x in (0..width)
            .step_by(width / 200 + 1)
            .filter(|&x| side.missing.is_none_or(|missing| !missing[(x, y)]))
        {
            let own = |back: usize| f32::from(ranks[(x.saturating_sub(back), y)]) - rows.above[0][MARGIN + x];
            let values: [f32; TAPS + 1] = std::array::from_fn(|at| match at {
                0 => own(1),
                TAPS => own(0),
                _ => limited(taps[at - 1].0[x] - taps[at - 1].1[x]),
            });
            if values[..5].iter().chain([&own(0)]).all(|value| value.abs() < REACH) {
                // The bits of a residual rise with its logarithm, so rough places count for less.
                let weight = 1.0 / values[..5].iter().fold(4.0, |sum, value| sum + value * value);
                for (sums, own) in sums.iter_mut().zip(values) {
                    sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += weight * own * value);
                }
            }
        }
    }
    let mut weights = [0.0; TAPS];
    for at in (0..64 * TAPS).map(|round| round % TAPS) {
        let explained: f32 = sums[at].iter().zip(weights).map(|(sum, weight)| sum * weight).sum();
        weights[at] += (sums[at][TAPS] - explained) / (sums[at][at] + 0.1);
    }
    weights.map(|weight| (weight / WEIGHT_STEP).round() as i32)
}

#[derive(Clone, Copy, Default)]
struct Models {
    differs: Bit,
    falls: Bit,
}

/// Writes or reads `ranks`, and leaves each below the number of levels.
pub fn code<C: Coder>(
    coder: &mut C,
    side: SideInfo,
    ranks: &mut Plane<u16>,
    mut after_pixel: impl FnMut(&C, usize),
) {
    let ((width, height), top) = (ranks.size(), side.levels.len() as i32 - 1);
    let wanted = if C::WRITES { fit(side, ranks) } else { [0; TAPS] };
    let mut numbers = Signed::default();
    let weights = wanted.map(|weight| numbers.code(coder, weight).clamp(-256, 256) as f32 * WEIGHT_STEP);
    let (mut firsts, mut steps) =
        ([Models::default(); CLASSES * 4 * 9], [[Bit::default(); UNARY]; CLASSES * 2 * 3]);
    let (mut rests, pull, edge) =
        ([Unsigned::default(); CLASSES], (weights[0] / WEIGHT_STEP) as i32, REACH as i32);
    let classes: [u8; 256] =
        std::array::from_fn(|spread| CLASS_ENDS.partition_point(|&end| end <= spread / 2) as u8);
    let (mut rows, complete) = (Rows::new(width), vec![false; width]);
    let (mut guesses, mut hints) = (vec![0.0f32; width], vec![[0i32; 4]; width]);
    let (mut errors, mut before) = (vec![0i32; width + 2], vec![0u16; width + 1]);
    for y in 0..height {
        if let Some(old) = side.previous {
            for below in if y == 0 { 0 } else { y + 2 }..y + 3 {
                rows.old.rotate_left(1);
                fill(&mut rows.old[2], old.row(below.saturating_sub(1).min(height - 1)));
            }
        }
        guesses.fill(0.5);
        for ((row, base), weight) in
            rows.taps().into_iter().zip(&weights[1..]).filter(|(_, weight)| **weight != 0.0)
        {
            let terms = guesses.iter_mut().zip(row).zip(base);
            terms.for_each(|((guess, value), base)| *guess += weight * limited(value - base));
        }
        // For each pixel: the guess but for its left neighbour, in 1/64; two ranks above it; the errors there.
        for (((hint, guess), up), errors) in
            hints.iter_mut().zip(&guesses).zip(before.windows(2)).zip(errors.windows(3))
        {
            // Adding 3 × 2²² leaves a whole number in the low bits.
            let guess = (guess / WEIGHT_STEP + 12_582_912.0).to_bits() as i32 - 0x4b40_0000;
            *hint = [
                guess + (64 - pull) * i32::from(up[1]),
                up[0].into(),
                up[1].into(),
                errors[0] + 2 * errors[1] + errors[2],
            ];
        }
        let missing = side.missing.map_or(&complete[..], |missing| missing.row(y));
        let (mut west, mut recent, row) = (i32::from(before[0]), 0, ranks.row_mut(y));
        for (x, (((rank, &is_missing), &[guess, corner, north, spread]), error)) in
            row.iter_mut().zip(missing).zip(&hints).zip(&mut errors[1..]).enumerate()
        {
            if !is_missing {
                let (mut quarters, mut class) =
                    ((guess + pull * west) >> 4, usize::from(classes[(spread + 2 * recent) as u8 as usize]));
                if (west - north).abs().max((corner - north).abs()) > edge {
                    (quarters, class) = (
                        2 + 4 * if (west - corner).abs() > (north - corner).abs() { west } else { north },
                        CLASSES - 1,
                    );
                }
                let whole = quarters >> 2;
                let [left, up] = [west, north].map(|value| ((value - whole).signum() + 1) as usize);
                let models = &mut firsts[(4 * class + (quarters & 3) as usize) * 9 + 3 * left + up];
                let residual = i32::from(*rank) - whole;
                west = whole;
                if coder.bit(&mut models.differs, residual != 0) {
                    let falls = coder.bit(&mut models.falls, residual < 0);
                    let steps = &mut steps[(2 * class + usize::from(falls == (quarters & 2 == 0))) * 3
                        + if falls { 2 - left } else { left }];
                    let mut size = 1;
                    while size <= UNARY as i32
                        && coder.bit(&mut steps[size as usize - 1], residual.abs() > size)
                    {
                        size += 1;
                    }
                    if size > UNARY as i32 {
                        size += rests[class].code(coder, (residual.abs() - size).max(0) as u32) as i32;
                    }
                    west = if falls { whole - size } else { whole + size };
                }
                if west as u32 > top as u32 {
                    west = 0;
                }
                recent = (8 * west + 3 - 2 * quarters).abs().min(42);
                *error = (*error + recent) >> 1;
                after_pixel(coder, y * width + x);
            }
            *rank = west as u16;
        }
        before[0] = row[0];
        before[1..].copy_from_slice(row);
        rows.above.swap(0, 1);
        fill(&mut rows.above[0], row);
    }
}
