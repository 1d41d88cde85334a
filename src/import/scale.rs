//! Finding what a disparity map's values are in pixels, by warping one photo onto another.

use super::survey::quantile;
use crate::depth::{DepthMap, Plane};

/// The published data sets divide by one of these. Within 3 % of one, the search takes it.
const USUAL_DIVISORS: [f32; 9] = [1.0, 2.0, 3.0, 4.0, 8.0, 16.0, 64.0, 128.0, 256.0];
/// A difference in brightness counts up to this much, so that occlusions do not decide.
const MISMATCH: f32 = 20.0;
/// About this many pixels are compared.
const PROBES: usize = 6_000;

/// Pixels per unit of `map`'s values, where `own` is its photo's brightness and `other` that of a camera
/// `baselines` to the right, both at the map's size. `None` if no scale makes them match clearly better than most.
pub fn disparity_scale(map: &DepthMap, own: &Plane<f32>, other: &Plane<f32>, baselines: f32) -> Option<f32> {
    let (width, height) = map.size();
    let spacing = (width * height / PROBES).isqrt().max(1);
    let grid = (0..height).step_by(spacing).flat_map(|y| (0..width).step_by(spacing).map(move |x| (x, y)));
    let probes: Vec<_> = grid.filter_map(|(x, y)| Some((x, y, map.value(x, y)? as f32))).collect();
    let mut sizes: Vec<_> = probes.iter().map(|probe| probe.2.abs()).filter(|&size| size > 0.0).collect();
    sizes.sort_unstable_by(f32::total_cmp);
    let median = quantile(&sizes, 0.5);
    let cost = |scale: f32| -> f32 {
        let difference = |&(x, y, value): &(usize, usize, f32)| {
            let to = (x as f32 - baselines * scale * value).clamp(0.0, (width - 1) as f32);
            let (left, right) = (other[(to as usize, y)], other.clamped(to as isize + 1, y as isize));
            (own[(x, y)] - left - (right - left) * to.fract()).abs().min(MISMATCH)
        };
        probes.iter().map(difference).sum()
    };
    // From a median shift of half a pixel to a third of the width, in steps of 1.5 %.
    let shifts = std::iter::successors(Some(0.5), |shift| Some(shift * 1.015))
        .take_while(|&shift| shift < width as f32 / 3.0);
    let mut costs: Vec<_> = shifts
        .map(|shift| shift / (median * baselines.abs()))
        .filter(|s| s.is_normal())
        .map(|s| (cost(s), s))
        .collect();
    costs.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (least, scale) = *costs.first()?;
    let usual = USUAL_DIVISORS.into_iter().find(|divisor| (scale * divisor - 1.0).abs() < 0.03);
    (least < 0.8 * costs[costs.len() / 2].0).then(|| usual.map_or(scale, f32::recip))
}
