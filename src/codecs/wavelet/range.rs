//! Finding the range of disparities, by matching small patches of one photo along the rows of another.

use super::transform::Point;
use crate::depth::{Photo, Plane};
use crate::{Error, Result};

/// Photos are scaled down to at most this many columns and rows.
const WORKING_SIZE: Point = (512, 2048);
/// The side of a patch.
const PATCH: usize = 9;
/// The shortest side of a photo that holds enough patches.
const SHORTEST_SIDE: usize = 32;
/// About this many patches are tried.
const PROBES: usize = 3000;
/// A patch whose brightness deviates by less than this is too plain to match.
const LEAST_CONTRAST: f32 = 2.0;
/// The least normalised correlation of a match.
const LEAST_CORRELATION: f32 = 0.8;
/// A match is unique if its correlation is this much over any other in its row.
const LEAST_LEAD: f32 = 0.15;
/// The share of the patches with contrast that must match. Chance matches seldom have neighbours that agree.
const LEAST_SHARE: f32 = 0.1;
/// Rows this far apart must match less well than the same rows.
const ROW_OFFSETS: [isize; 4] = [-4, -2, 2, 4];
/// The range is widened at both ends by this share and a pixel, for what lies between the patches.
const MARGIN: f32 = 0.06;

/// A photo's brightness, with the norm of each patch once its mean is taken away, by top left corner.
struct Patches {
    luma: Plane<f32>,
    norms: Plane<f32>,
}

impl Patches {
    fn new(photo: &Photo, (width, height): Point) -> Self {
        let luma = photo.resized(width, height).luma().map(|value| value - 128.0);
        let across = Plane::from_fn(width + 1 - PATCH, height, |x, y| {
            luma.row(y)[x..x + PATCH].iter().fold((0.0, 0.0), |(sum, squares), v| (sum + v, squares + v * v))
        });
        let norms = Plane::from_fn(across.width(), height + 1 - PATCH, |x, y| {
            let rows = (y..y + PATCH).map(|y| across[(x, y)]);
            let (sum, squares) = rows.fold((0.0f32, 0.0f32), |all, row| (all.0 + row.0, all.1 + row.1));
            (squares - sum * sum / (PATCH * PATCH) as f32).max(1.0).sqrt()
        });
        Self { luma, norms }
    }

    fn has_contrast(&self, corner: Point) -> bool {
        self.norms[corner] >= LEAST_CONTRAST * PATCH as f32
    }

    /// Looks for the patch at `corner` along `row` of `other`.
    fn search(&self, corner: Point, other: &Self, row: usize) -> BestMatch {
        let patch = self.luma.window(corner.0, corner.1, PATCH, PATCH);
        let mean = patch.data().iter().sum::<f32>() / (PATCH * PATCH) as f32;
        let mut products = vec![0.0; other.norms.width()];
        for (at, value) in patch.data().iter().enumerate() {
            let line = &other.luma.row(row + at / PATCH)[at % PATCH..];
            products.iter_mut().zip(line).for_each(|(product, other)| *product += (value - mean) * other);
        }
        let (mut scores, own_norm) = (products, self.norms[corner]);
        scores.iter_mut().zip(other.norms.row(row)).for_each(|(score, norm)| *score /= norm * own_norm);
        let scores = scores.into_iter().enumerate();
        let (column, correlation) = scores.clone().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default();
        let elsewhere = scores.filter(|score| score.0.abs_diff(column) > PATCH / 2);
        BestMatch { column, correlation, runner_up: elsewhere.map(|score| score.1).fold(-1.0, f32::max) }
    }

    /// Where a patch lies in `other`, if the two are each other's best match.
    fn find(&self, corner: Point, other: &Self) -> Option<Match> {
        let BestMatch { column, correlation, runner_up } =
            self.has_contrast(corner).then(|| self.search(corner, other, corner.1))?;
        let is_mutual = || other.search((column, corner.1), self, corner.1).column.abs_diff(corner.0) <= 1;
        (correlation >= LEAST_CORRELATION && is_mutual()).then(|| Match {
            disparity: corner.0 as i32 - column as i32,
            is_unique: correlation - runner_up >= LEAST_LEAD,
        })
    }
}

/// The patch of a row that is most like a given one.
struct BestMatch {
    column: usize,
    correlation: f32,
    /// The best correlation elsewhere in the row.
    runner_up: f32,
}

#[derive(Clone, Copy)]
struct Match {
    disparity: i32,
    is_unique: bool,
}

/// The least and the most pixels that points of `own` move to the left in `other`, a photo of the same size.
/// The second pair is the same with a margin.
pub fn disparity_range(own: &Photo, other: &Photo) -> Result<[(f32, f32); 2]> {
    let (width, height) = own.size();
    if width.min(height) < SHORTEST_SIDE {
        return Err(Error::Mismatch(format!(
            "the photos are {width}×{height}, too small to match. Use ones of at least {SHORTEST_SIDE} pixels a side"
        )));
    }
    let scale = (width as f32 / WORKING_SIZE.0 as f32).max(height as f32 / WORKING_SIZE.1 as f32).max(1.0);
    let [columns, rows] = [width, height].map(|side| ((side as f32 / scale) as usize).max(SHORTEST_SIDE));
    let [own, other] = [own, other].map(|photo| Patches::new(photo, (columns, rows)));
    let spacing = (columns * rows / PROBES).isqrt().max(PATCH / 2);
    let (across, down) = (own.norms.width().div_ceil(spacing), own.norms.height().div_ceil(spacing));
    let corners = Plane::from_fn(across, down, |x, y| (x * spacing, y * spacing));
    let usable: Vec<_> = corners.data().iter().copied().filter(|&corner| own.has_contrast(corner)).collect();
    if usable.is_empty() {
        return Err(Error::Mismatch("the photos are too plain to match. Use ones with some texture".into()));
    }
    let found = confirmed(&corners.map(|corner| own.find(corner, &other)));
    if (found.len() as f32) < LEAST_SHARE * usable.len() as f32 || rows_are_offset(&own, &other, &usable) {
        return Err(Error::Mismatch(
            "the photos do not match along rows. Use photos of one scene from cameras side by side, \
            rectified so that each point lies in the same row of all"
                .into(),
        ));
    }
    let (pixel, (low, high)) = (width as f32 / columns as f32, span_without_repeats(&found));
    let (low, high) = (pixel * low as f32, pixel * high as f32);
    let margin = MARGIN * (high - low) + pixel;
    Ok([(low, high), (low - margin, high + margin)])
}

/// The span of the disparities. A pattern that repeats also matches a period away, so the unique matches say
/// roughly where the span lies, and the others only count near that.
fn span_without_repeats(found: &[Match]) -> (i32, i32) {
    let span = |counts: &dyn Fn(&Match) -> bool, matches_per_outlier: usize| {
        let mut sorted: Vec<_> = found.iter().filter(|one| counts(one)).map(|one| one.disparity).collect();
        sorted.sort_unstable();
        let outliers = sorted.len() / matches_per_outlier;
        Some((*sorted.get(outliers)?, sorted[sorted.len() - 1 - outliers]))
    };
    let near = span(&|one| one.is_unique, 50).map_or(i32::MIN..=i32::MAX, |(low, high)| {
        let reach = (high - low) / 2 + PATCH as i32 / 2;
        low - reach..=high + reach
    });
    span(&|one| one.is_unique || near.contains(&one.disparity), 500).unwrap_or_default()
}

/// The matches with which three of the eight around them agree. False matches seldom do.
fn confirmed(found: &Plane<Option<Match>>) -> Vec<Match> {
    let (width, height) = found.size();
    let supported = Plane::from_fn(width, height, |x, y| {
        found[(x, y)].filter(|&own| {
            let rows = (y.saturating_sub(1)..height.min(y + 2)).map(|y| found.row(y));
            let around = rows.flat_map(|row| &row[x.saturating_sub(1)..width.min(x + 2)]).flatten();
            around.filter(|other| own.disparity.abs_diff(other.disparity) <= 2).count() > 3
        })
    });
    supported.into_data().into_iter().flatten().collect()
}

/// Whether patches match better some rows up or down. Upright edges match even then, so their count cannot tell.
fn rows_are_offset(own: &Patches, other: &Patches, corners: &[Point]) -> bool {
    let correlation = |offset: isize| -> f32 {
        let row = |y: usize| y.saturating_add_signed(offset).min(other.norms.height() - 1);
        corners.iter().step_by(8).map(|&corner| own.search(corner, other, row(corner.1)).correlation).sum()
    };
    // The hundredth keeps a tie, as between photos of upright stripes, from counting.
    let level = 1.01 * correlation(0);
    ROW_OFFSETS.into_iter().any(|offset| correlation(offset) > level)
}
