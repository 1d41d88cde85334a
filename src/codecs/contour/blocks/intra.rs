//! Predicting a block from its border: as a smooth surface, or along curves, as an edge runs.

use wide::f32x4;

use super::block::{Direction, ROOT, Rect, class};
use super::border::{Side, slope_of};
use super::canvas::{at_least, at_most};
use crate::depth::Plane;

pub const SMOOTH_MODES: usize = 3;
/// The weight that a flat block gives its border in the first row and column.
const FLAT: f32 = 0.2;
/// The share of a block's width over which the other side's error fades.
const FADE: f32 = 0.06;
/// The most that a row is shifted against the border.
const REACH: usize = 4 * ROOT;

pub fn smooth([top, left]: &[Side; 2], Rect { width, height, .. }: Rect, mode: usize) -> Plane<f32> {
    let mut block = Plane::filled(width, height, 0.0);
    let (above, beside) = (&top.line()[..width], &left.line()[..height]);
    let (right, bottom) = (above[width - 1], beside[height - 1]);
    for (y, &start) in beside.iter().enumerate() {
        let row = block.row_mut(y).iter_mut().zip(above);
        let down = (y + 1) as f32;
        match mode {
            // Exact for planes.
            0 => row.for_each(|(sample, above)| *sample = above + (start - top.corner())),
            // Each side counts by how near it is.
            1 => row.zip(1..).for_each(|((sample, above), x)| {
                *sample = (above * x as f32 + start * down) / (x as f32 + down);
            }),
            // Flat, at the depth of the border's far ends.
            _ => row.zip(1..).for_each(|((sample, above), x)| {
                let (fade_x, fade_y) = (FLAT / (x * x) as f32, FLAT / (down * down));
                let level = 0.5 * (right + bottom);
                *sample = level + (above - level) * fade_y + (start - level) * fade_x;
            }),
        }
    }
    block
}

/// The distance between the turns that a block of this `length` along them may take.
pub fn turn_step(length: usize) -> i32 {
    [16, 12, 6, 4, 2][class(length)]
}

/// How far along the border the curve through each of the rows begins.
pub fn shifts(direction: Direction, height: usize) -> impl Fn(usize) -> f32 {
    let slope = slope_of(direction.turn);
    let bend = direction.bend as f32 * (1.0 + slope * slope).sqrt() * 4.0 / (height * height) as f32;
    move |y| {
        let down = (y + 1) as f32;
        let shift = down * (slope + bend * (down - height as f32));
        at_most(at_least(shift, -(REACH as f32)), REACH as f32)
    }
}

/// Hands `put` the block below the side `main`, in numbered fours of samples, but only one row in each `stride`.
#[inline(always)]
pub fn angular(
    [main, other]: [&Side; 2],
    (width, height): (usize, usize),
    direction: Direction,
    stride: usize,
    mut put: impl FnMut(usize, f32x4),
) {
    const ORIGIN: usize = REACH + 4;
    let shift = shifts(direction, height);
    let mut profile = [0.0; ORIGIN + REACH + ROOT + 8];
    let (line, beside) = (&main.line()[..width + height], other.line());
    profile[ORIGIN..][..line.len()].copy_from_slice(line);
    profile[ORIGIN - 1] = main.corner();
    // Curves that begin before the corner take the depth at which they cross the other side.
    let (mut filled, mut last, mut farthest) = (ORIGIN - 1, (0.0, main.corner()), 0.0);
    for (y, &value) in beside[..height].iter().enumerate() {
        let back = -shift(y);
        farthest = at_least(farthest, -back);
        if back > last.0 {
            while ((ORIGIN - filled) as f32) <= back {
                let share = ((ORIGIN - filled) as f32 - last.0) / (back - last.0);
                filled -= 1;
                profile[filled] = last.1 + share * (value - last.1);
            }
            last = (back, value);
        }
    }
    profile[filled - 3..filled].fill(last.1);
    let end = ORIGIN + line.len();
    profile[end..end.max(ORIGIN + width + farthest as usize + 3)].fill(line[line.len() - 1]);

    let mut fades = [0.0; ROOT];
    if direction.blends {
        let kept = 1.0 - 1.0 / (1.0 + FADE * width as f32);
        fades[..width].iter_mut().fold(1.0, |before, fade| {
            *fade = before * kept;
            *fade
        });
    }
    for y in (stride / 2..height).step_by(stride) {
        let place = ORIGIN as f32 + shift(y);
        let whole = place as i32;
        let taps = cubic(place - whole as f32);
        let source = &profile[whole as usize - 2..];
        let error = beside[y] - between(taps, source, 1).to_array()[0];
        for (at, &fade) in fades[..width].as_chunks().0.iter().enumerate() {
            put(
                y * width / 4 + at,
                between(taps, &source[4 * at + 1..], 1) + f32x4::from_array(fade) * error,
            );
        }
    }
}

/// The weights of Keys's cubic at a `share` of the way from its second sample to its third.
#[inline(always)]
pub fn cubic(share: f32) -> [f32; 4] {
    let rest = 1.0 - share;
    let bulge = -0.5 * share * rest;
    let (before, after) = (bulge * rest, bulge * share);
    let third = share + before - 2.0 * after;
    [before, 1.0 - before - third - after, third, after]
}

/// Four interpolated values, which never overshoot. The samples that each is made of are `stride` apart.
#[inline(always)]
pub fn between(taps: [f32; 4], samples: &[f32], stride: usize) -> f32x4 {
    let samples = &samples[..3 * stride + 4];
    let quad =
        |at: usize| f32x4::from_array([samples[at], samples[at + 1], samples[at + 2], samples[at + 3]]);
    let (a, b, c, d) = (quad(0), quad(stride), quad(2 * stride), quad(3 * stride));
    let value = b + (((a - b) * taps[0] + (c - b) * taps[2]) + (d - b) * taps[3]);
    value.fast_max(b.fast_min(c)).fast_min(b.fast_max(c))
}
