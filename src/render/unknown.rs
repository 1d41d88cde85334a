//! Depth for the pixels that a map has none for.

use crate::depth::{Photo, Plane};

/// The most that two 3×3 patches of one surface differ: 10 levels a channel. Best for six Middlebury pairs.
const WORST_MATCH: u32 = 270;
/// How many pixels away a known depth is looked for.
const REACH: isize = 32;

/// The same scene from another camera, at the same size.
pub(super) struct OtherView<'a> {
    pub photo: &'a Photo,
    /// How far to the right that camera stands.
    pub baseline: f32,
    /// The parallax that does not move between the two.
    pub offset: f32,
}

/// Improves on `parallax` where it is `missing` and was filled from the background. Each such pixel tries
/// the depth of the first known pixel in each direction, and takes one that matches `other_view` twice as well.
pub(super) fn match_unknown(
    parallax: &mut Plane<f32>,
    missing: &Plane<bool>,
    photo: &Photo,
    other_view: &OtherView,
) {
    let (width, height) = parallax.size();
    for (x, y) in (0..height).flat_map(|y| (0..width).map(move |x| (x, y))).filter(|&at| missing[at]) {
        let (column, row) = (x as isize, y as isize);
        let mismatch = |parallax: f32| {
            let moved =
                ((other_view.offset - parallax) * other_view.baseline).clamp(-1e6, 1e6).round() as isize;
            if !(0..width as isize).contains(&(column + moved)) {
                return None;
            }
            let mut sum = 0;
            for (x, y) in (-1..=1).flat_map(|dy| (-1..=1).map(move |dx| (column + dx, row + dy))) {
                let (own, other) = (photo.clamped(x, y), other_view.photo.clamped(x + moved, y));
                sum += (0..3).map(|channel| u32::from(own[channel].abs_diff(other[channel]))).sum::<u32>();
            }
            Some(sum)
        };
        let Some(mut best) = mismatch(parallax[(x, y)]).map(|cost| (cost / 2).min(WORST_MATCH)) else {
            continue;
        };
        for (dx, dy) in [(-1, 0), (1, 0), (0, -1), (0, 1)] {
            let mut line = (1..=REACH).map(|step| (column + dx * step, row + dy * step));
            let known = line.find(|&(x, y)| !missing.clamped(x, y)).map(|(x, y)| parallax.clamped(x, y));
            if let Some((candidate, cost)) =
                known.and_then(|p| Some((p, mismatch(p)?))).filter(|&(_, cost)| cost < best)
            {
                (parallax[(x, y)], best) = (candidate, cost);
            }
        }
    }
}
