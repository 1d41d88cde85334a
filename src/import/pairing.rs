//! Making a photo and its depth cover the same field.

use serde::{Deserialize, Serialize};

use crate::depth::{DepthMap, Photo};
use crate::formats::Orientation;
use crate::{Error, Result};

/// Shapes whose aspect ratios differ by less than this share count as the same: estimators round sizes to patches.
const SAME_SHAPE: f32 = 0.03;

/// What to do when a photo and its depth have different aspect ratios.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub enum Fit {
    /// The depth covers the whole photo, and was squeezed.
    Stretch,
    /// The depth covers the middle of the photo.
    Crop,
}

fn is_same_shape(a: (usize, usize), b: (usize, usize)) -> bool {
    // A pixel of rounding is allowed for, which matters in small pictures.
    let slack = SAME_SHAPE + 1.0 / a.0.min(a.1).min(b.0).min(b.1) as f32;
    (a.0 as f32 * b.1 as f32 / (a.1 as f32 * b.0 as f32) - 1.0).abs() < slack
}

/// `map`, turned as its upright `photo` was if it was made from the stored pixels.
pub fn turned_with(
    map: DepthMap,
    photo: &Photo,
    orientation: Orientation,
    notices: &mut Vec<String>,
) -> DepthMap {
    if orientation == Orientation::UPRIGHT {
        return map;
    }
    let turned = orientation.turn_map(map.clone());
    let merit = |map: &DepthMap| (is_same_shape(map.size(), photo.size()), shared_edges(map, photo));
    if merit(&turned) < merit(&map) {
        return map;
    }
    notices.push("The depth was turned, as the photo's EXIF orientation turns the photo".into());
    turned
}

/// The photo's mean slope where the depth has edges.
fn shared_edges(map: &DepthMap, photo: &Photo) -> f32 {
    const SIDE: usize = 96;
    let (depth, luma) =
        (map.resized(SIDE, SIDE).filled_from_background().map(f32::from), photo.resized(SIDE, SIDE).luma());
    let (mut both, mut edges) = (0.0, f32::MIN_POSITIVE);
    for (x, y) in (1..SIDE).flat_map(|y| (1..SIDE).map(move |x| (x, y))) {
        for before in [(x - 1, y), (x, y - 1)] {
            let jump = (depth[(x, y)] - depth[before]).abs();
            (both, edges) = (both + jump * (luma[(x, y)] - luma[before]).abs(), edges + jump);
        }
    }
    both / edges
}

/// `photo`, made to cover the field of a map of `size`.
pub fn fitted(photo: Photo, size: (usize, usize), fit: Option<Fit>) -> Result<Photo> {
    match fit {
        _ if is_same_shape(photo.size(), size) => Ok(photo),
        None => Err(Error::Aspect { photo: photo.size(), depth: size }),
        Some(Fit::Stretch) => Ok(photo),
        Some(Fit::Crop) => {
            let scaled = |side: usize, by: usize, over: usize| {
                ((side as u64 * by as u64 / over as u64) as usize).max(1)
            };
            let (width, height) = photo.size();
            let (wide, high) =
                (width.min(scaled(height, size.0, size.1)), height.min(scaled(width, size.1, size.0)));
            Ok(photo.window((width - wide) / 2, (height - high) / 2, wide, high))
        }
    }
}
