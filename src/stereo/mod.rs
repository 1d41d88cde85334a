//! Depth from two photos.
//!
//! Sparse `matches` show how the photos differ, and `align` takes that out. A small copy gives the range of
//! disparities. Then each one's `cost` is summed along eight `paths`, and `refine` fills what did not match.
//!
//! The constants were chosen on six Middlebury pairs, with the penalties a little above the best for noisier photos.

mod align;
mod cost;
pub mod matches;
mod paths;
mod refine;

pub use align::aligned;

use crate::depth::{Photo, Plane, limits};
use crate::{Error, Result};
use matches::{Matches, nearness_of_foreground, quantile};

/// The most pixels that are matched, and the most pixels times disparities, each of which takes a byte.
const MOST_PIXELS: usize = 1 << 21;
const MOST_CELLS: f32 = 200e6;
const SHORTEST_SIDE: usize = 32;
/// The range is found at so many pixels, and no more columns, among disparities of up to a third of the width.
const COARSE: (usize, usize) = (22_000, 360);
/// Without sparse matches, this share of those pixels must match.
const LEAST_SHARE: f32 = 0.4;
/// The range leaves out this share of them at each end, and is then widened by this share of itself.
const OUTLIERS: f32 = 0.002;
const MARGIN: f32 = 0.05;
/// Photos are swapped if the largest disparity is under this share of the size of the most negative one, and the
/// bottom and the middle seem no nearer than this.
const SWAPPED_BELOW: (f32, f32) = (0.1, 0.1);

/// What was found, in pixels of the map, which may be smaller than the photos.
pub struct Matched {
    pub disparities: Plane<f32>,
    /// The lowest and highest that were tried.
    pub range: (f32, f32),
    /// Whether the first photo was the right one, so that the map is the second's.
    pub mirrored: bool,
    pub notices: Vec<String>,
}

/// The disparity of the left one of two `photos` of one size.
pub fn matched(photos: [&Photo; 2], progress: &dyn Fn(f32)) -> Result<Matched> {
    let given @ (width, height) = photos[0].size();
    if width.min(height) < SHORTEST_SIDE {
        return Err(Error::Mismatch(format!(
            "the photos are {width}×{height}, too small to match. Use ones of at least {SHORTEST_SIDE} pixels a side"
        )));
    }
    let (width, height) = limits::fit_within(given, Some(MOST_PIXELS));
    let mut pair = Pair::new(photos.map(|photo| photo.resized(width, height)))?;
    let mirrored = pair.is_swapped;
    if mirrored {
        pair = Pair::new([1, 0].map(|at| photos[at].resized(width, height)))?;
    }
    let Pair { photos, range: (low, high), mut notices, .. } = pair;
    // Rounding the ends outwards and filling a vector add up to 18 disparities.
    let most = (paths::MOST_DISPARITIES - 3) as f32;
    let fits = |scale: &f32| {
        let count = scale * (high - low);
        count <= most && (count + 18.0) * scale * scale * (width * height) as f32 <= MOST_CELLS
    };
    let scale = std::iter::successors(Some(1.0), |scale| Some(scale * 0.97)).find(fits).unwrap_or(1.0);
    let size @ (columns, rows) = [width, height].map(|side| ((side as f32 * scale) as usize).max(1)).into();
    let [left, right] =
        photos.map(|photo| if photo.size() == size { photo } else { photo.resized(columns, rows) });
    let range @ (low, high) = ((scale * low).floor(), (scale * high).ceil());
    let mut found = paths::disparities([&left, &right], low as isize..=high as isize, &|share| {
        progress(0.1 + 0.8 * share)
    });
    refine::remove_specks(&mut found);
    if size != given {
        notices.push(format!(
            "The photos were scaled down from {}×{} to {columns}×{rows}, the most that can be matched",
            given.0, given.1
        ));
    }
    let disparities = refine::refined(&found, &left, low - 1.0).map(|disparity| disparity.clamp(low, high));
    Ok(Matched { disparities, range, mirrored, notices })
}

/// Two photos that are aligned.
struct Pair {
    photos: [Photo; 2],
    range: (f32, f32),
    is_swapped: bool,
    notices: Vec<String>,
}

impl Pair {
    fn new([left, mut right]: [Photo; 2]) -> Result<Self> {
        let (matches, mut notices) = (Matches::between(&left, &right), Vec::new());
        if let Some(matches) = &matches {
            right = aligned(right, matches, &mut notices);
        }
        let (width, height) = limits::fit_within(left.size(), Some(COARSE.0));
        let (width, reach) = (width.min(COARSE.1), (width.min(COARSE.1) / 3) as isize);
        let small = [&left, &right].map(|photo| photo.resized(width, height));
        let mut found = paths::disparities(small.each_ref(), -reach..=reach, &|_| {});
        refine::remove_specks(&mut found);
        // Where all match alike, the lowest wins.
        let found = || found.data().iter().copied().filter(|disparity| disparity.abs() < reach as f32 - 1.0);
        let textured = small[0].data().windows(2).filter(|pair| pair[0] != pair[1]).count();
        let is_enough = matches.is_some()
            || found().count().min(textured) as f32 >= LEAST_SHARE * (width * height) as f32;
        let ends = quantile(found(), OUTLIERS).zip(quantile(found(), 1.0 - OUTLIERS)).filter(|_| is_enough);
        let (low, high) = ends.ok_or_else(|| {
            Error::Mismatch(
                "the photos do not match along rows. Use photos of one scene with some texture, taken side by side".into(),
            )
        })?;
        let is_negative =
            |share| quantile(found(), share).map(|one| one < SWAPPED_BELOW.0 * -low) == Some(true);
        let is_swapped = low < -1.0
            && is_negative(0.97)
            && matches.is_none_or(|matches| nearness_of_foreground(&matches) < SWAPPED_BELOW.1);
        let (pixel, margin) = (left.width() as f32 / width as f32, MARGIN * (high - low) + 1.0);
        Ok(Self {
            photos: [left, right],
            range: (pixel * (low - margin), pixel * (high + margin)),
            is_swapped,
            notices,
        })
    }
}
