//! Soft edges made sharp, so that contours can be found in them. Estimated depth is full of such edges.

use crate::depth::Plane;

/// How far from a pixel its edge is followed, in pixels.
const REACH: isize = 14;
/// An edge ends where its slope falls to this share of the steepest.
const TAIL: f32 = 0.18;

/// `plane` under a 3×3 binomial blur.
fn smoothed(plane: &Plane<f32>) -> Plane<f32> {
    let (width, height) = plane.size();
    let mut result = plane.clone();
    let mut sums = vec![0.0; width + 2];
    for y in 0..height {
        let rows =
            plane.row(y.saturating_sub(1)).iter().zip(plane.row(y)).zip(plane.row((y + 1).min(height - 1)));
        sums[1..]
            .iter_mut()
            .zip(rows)
            .for_each(|(sum, ((above, own), below))| *sum = above + 2.0 * own + below);
        (sums[0], sums[width + 1]) = (sums[1], sums[width]);
        result
            .row_mut(y)
            .iter_mut()
            .zip(sums.windows(3))
            .for_each(|(value, three)| *value = (three[0] + 2.0 * three[1] + three[2]) / 16.0);
    }
    result
}

/// The levels to either side of the edge that `line(0)` lies on, if it does. The line runs uphill.
#[inline(always)]
fn levels(line: impl Fn(isize) -> f32) -> Option<(f32, f32)> {
    let rise = |at: isize| line(at + 1) - line(at);
    let mut steepest = if rise(0) > rise(-1) { 0 } else { -1 };
    while steepest > -REACH && rise(steepest - 1) > rise(steepest) {
        steepest -= 1;
    }
    while steepest + 1 < REACH && rise(steepest + 1) > rise(steepest) {
        steepest += 1;
    }
    let flat = TAIL * rise(steepest);
    // An edge is less than `REACH` wide, so neither search need go further.
    let foot = (steepest.max(-1) + 1 - REACH..steepest).rfind(|&at| rise(at) <= flat)? + 1;
    let top = (steepest + 1..REACH + foot.min(0)).find(|&at| rise(at) <= flat)?;
    (foot <= 0 && top >= 0).then(|| (line(foot), line(top)))
}

/// Calls `visit(x, foot, top)` for each pixel of row `y` that lies on an edge, with the levels to either side. The
/// edge is followed along the row or the column, whichever is steeper in `smooth`, if that rises by over `least`.
#[inline]
fn for_edges(
    map: &Plane<f32>,
    smooth: &Plane<f32>,
    y: usize,
    least: f32,
    mut visit: impl FnMut(usize, f32, f32),
) {
    let (width, height) = map.size();
    let (above, own, below) =
        (smooth.row(y.saturating_sub(1)), smooth.row(y), smooth.row((y + 1).min(height - 1)));
    for x in 0..width {
        let (across, down) = (own[(x + 1).min(width - 1)] - own[x.saturating_sub(1)], below[x] - above[x]);
        if across.abs() <= least && down.abs() <= least {
            continue;
        }
        let (first, pitch, own, count, slope) = if across.abs() > down.abs() {
            (y * width, 1, x, width, across)
        } else {
            (x, width, y, height, down)
        };
        let (uphill, data) = (if slope < 0.0 { -1 } else { 1 }, &map.data()[first..]);
        // The border repeats.
        let line =
            |at: isize| data[(own as isize + uphill * at).max(0).min(count as isize - 1) as usize * pitch];
        if let Some((foot, top)) = levels(line) {
            visit(x, foot, top);
        }
    }
}

/// `soft` with each pixel on an edge moved to the nearer of the levels to either side. `unit` is one 255th of the span.
pub fn sharpened(soft: &Plane<f32>, unit: f32) -> Plane<f32> {
    let (smooth, mut sharp) = (smoothed(soft), soft.clone());
    for y in 0..soft.height() {
        let row = sharp.row_mut(y);
        for_edges(soft, &smooth, y, unit, |x, foot, top| {
            row[x] = if row[x] - foot < top - row[x] { foot } else { top }
        });
    }
    sharp
}

/// The share of the pixels on the map's clear edges that are part of the way up, and how many of the former
/// lie in every fifth row.
pub fn softness(map: &Plane<f32>, unit: f32) -> (f32, u32) {
    let (mut all, mut between) = (0u32, 0u32);
    for y in (0..map.height()).step_by(5) {
        for_edges(map, map, y, 4.0 * unit, |x, foot, top| {
            if top - foot > 12.0 * unit {
                all += 1;
                between += u32::from((map[(x, y)] - foot).min(top - map[(x, y)]) > 0.1 * (top - foot));
            }
        });
    }
    (between as f32 / all.max(1) as f32, all)
}

/// How much the slope changes from pixel to pixel at the ninth decile, beyond what rounding explains: 0 for a clean map.
pub fn roughness(map: &Plane<f32>) -> f32 {
    let rows = (0..map.height()).step_by(map.height() / 64 + 1);
    let mut bends: Vec<f32> = rows
        .flat_map(|y| map.row(y).windows(3))
        .map(|three| (three[0] - 2.0 * three[1] + three[2]).abs())
        .collect();
    if bends.is_empty() {
        return 0.0;
    }
    let decile = bends.len() * 9 / 10;
    (*bends.select_nth_unstable_by(decile, f32::total_cmp).1 - 2.0).max(0.0)
}
