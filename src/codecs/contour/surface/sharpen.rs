//! Soft edges made sharp, so that contours can be found in them. Estimated depth is full of such edges.

use crate::depth::Plane;

/// How far from a pixel its edge is followed, in pixels.
const REACH: usize = 14;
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

/// The levels to either side of the edge that pixel `(x, y)` lies on, if it does. The edge is followed along the row
/// or the column, whichever is steeper in `smooth`.
#[inline]
fn levels(map: &Plane<f32>, smooth: &Plane<f32>, (x, y): (usize, usize), unit: f32) -> Option<(f32, f32)> {
    let (width, height) = map.size();
    let across = smooth[((x + 1).min(width - 1), y)] - smooth[(x.saturating_sub(1), y)];
    let down = smooth[(x, (y + 1).min(height - 1))] - smooth[(x, y.saturating_sub(1))];
    if across.abs().max(down.abs()) <= unit {
        return None;
    }
    let (dx, dy) =
        if across.abs() > down.abs() { (across.signum() as isize, 0) } else { (0, down.signum() as isize) };
    let line = |at: usize| {
        map.clamped(
            x as isize + dx * (at as isize - REACH as isize),
            y as isize + dy * (at as isize - REACH as isize),
        )
    };
    let rise = |at: usize| line(at + 1) - line(at);
    let mut steepest = if rise(REACH) > rise(REACH - 1) { REACH } else { REACH - 1 };
    while let Some(next) = [steepest.wrapping_sub(1), steepest + 1]
        .into_iter()
        .find(|&at| at < 2 * REACH && rise(at) > rise(steepest))
    {
        steepest = next;
    }
    let flat = TAIL * rise(steepest);
    let (foot, top) = (
        (0..steepest).rfind(|&at| rise(at) <= flat)? + 1,
        (steepest + 1..2 * REACH).find(|&at| rise(at) <= flat)?,
    );
    ((foot..=top).contains(&REACH) && top - foot < REACH).then(|| (line(foot), line(top)))
}

/// `soft` with each pixel on an edge moved to the nearer of the levels to either side. `unit` is one 255th of the span.
pub fn sharpened(soft: &Plane<f32>, unit: f32) -> Plane<f32> {
    let smooth = smoothed(soft);
    Plane::from_fn(soft.width(), soft.height(), |x, y| {
        let own = soft[(x, y)];
        levels(soft, &smooth, (x, y), unit)
            .map_or(own, |(foot, top)| if own - foot < top - own { foot } else { top })
    })
}

/// The share of the pixels on the map's clear edges that are part of the way up.
pub fn softness(map: &Plane<f32>, unit: f32) -> f32 {
    let (mut all, mut between) = (0u32, 0u32);
    let pixels = (0..map.height()).step_by(5).flat_map(|y| (0..map.width()).map(move |x| (x, y)));
    for (at, (foot, top)) in pixels.filter_map(|at| Some((at, levels(map, map, at, 4.0 * unit)?))) {
        if top - foot > 12.0 * unit {
            all += 1;
            between += u32::from((map[at] - foot).min(top - map[at]) > 0.1 * (top - foot));
        }
    }
    between as f32 / all.max(1) as f32
}

/// How much the slope changes from pixel to pixel at the ninth decile, beyond what rounding explains: 0 for a clean map.
pub fn roughness(map: &Plane<f32>) -> f32 {
    let rows = (0..map.height()).step_by(map.height() / 64 + 1);
    let mut bends: Vec<f32> = rows
        .flat_map(|y| map.row(y).windows(3))
        .map(|three| (three[0] - 2.0 * three[1] + three[2]).abs())
        .collect();
    bends.sort_unstable_by(f32::total_cmp);
    bends.get(bends.len() * 9 / 10).map_or(0.0, |bend| (bend - 2.0).max(0.0))
}
