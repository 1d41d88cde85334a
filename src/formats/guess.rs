//! What a file's numbers most likely mean, and which of them mean no data.

use serde::{Deserialize, Serialize};

use crate::Result;
use crate::depth::{COMFORTABLE_PARALLAX, Camera, DepthMap, Meaning, Near, NoData, Raster};

/// The kinds of [`Meaning`], without their numbers.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Kind {
    /// Pixels of shift between two cameras.
    Disparity,
    /// Inverse depth of unknown scale.
    Relative,
    /// Distance.
    Metric,
}

/// What the user knows about a map. What is left out is guessed.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Hints {
    /// What the values are.
    pub kind: Option<Kind>,
    /// Which end of the range is close.
    pub near: Option<Near>,
    /// Which value means no data.
    pub no_data: Option<NoData>,
    /// Disparity in pixels is the value divided by this.
    pub disparity_scale: Option<f32>,
    /// How many units of a metric map make a metre: 1000 for millimetres.
    pub units_per_metre: Option<f32>,
    /// The focal length in pixels of the map.
    pub focal: Option<f32>,
}

/// Makes a map of `raster`, as seen by `camera`.
pub fn interpret(raster: Raster, hints: &Hints, camera: &Camera) -> Result<DepthMap> {
    let no_data = hints.no_data.unwrap_or_else(|| guess_no_data(&raster));
    let map = DepthMap::new(raster, Meaning::default(), no_data)?;
    let implied =
        hints.disparity_scale.map(|_| Kind::Disparity).or(hints.units_per_metre.map(|_| Kind::Metric));
    let meaning = match hints.kind.or(implied).unwrap_or(Kind::Relative) {
        Kind::Disparity => Meaning::Disparity { pixels_per_unit: 1.0 / hints.disparity_scale.unwrap_or(1.0) },
        Kind::Relative => Meaning::default(),
        Kind::Metric => metric(&map, hints.units_per_metre, camera),
    };
    let swapped = hints.near.filter(|&near| near != meaning.near());
    map.with_meaning(swapped.map_or(meaning, |near| Meaning::Relative { near }))
}

/// Zero means no data when it stands apart: a map that fades to zero, such as a sky, has values just above it.
fn guess_no_data(raster: &Raster) -> NoData {
    let highest = raster.values().filter(|value| value.is_finite()).fold(0.0, f64::max);
    let zeros = raster.values().filter(|&value| value == 0.0).count();
    let beside = raster.values().filter(|&value| value != 0.0 && value < 0.02 * highest).count();
    if highest > 0.0 && 100 * beside < zeros { NoData::Value(0.0) } else { NoData::None }
}

/// A metric meaning whose baseline gives the bulk of the map a comfortable parallax.
fn metric(map: &DepthMap, units_per_metre: Option<f32>, camera: &Camera) -> Meaning {
    let info = map.info();
    let metres_per_unit =
        1.0 / units_per_metre.unwrap_or(if info.quantisation.is_some() { 1.0 } else { 1000.0 });
    let mut distances: Vec<f32> = map
        .known_samples()
        .step_by(1 + info.pixels() / 20_000)
        .map(|s| info.value(s) as f32)
        .filter(|&z| z > 0.0)
        .collect();
    distances.sort_by(f32::total_cmp);
    let inverse = |share: f32| {
        distances.get((share * distances.len() as f32) as usize).map_or(1.0, |z| 1.0 / (z * metres_per_unit))
    };
    // A nearly flat scene would otherwise call for a baseline that swings it out of sight.
    let spread = (inverse(0.02) - inverse(0.98)).max(inverse(0.02) / 4.0);
    let reach = COMFORTABLE_PARALLAX * info.width.max(info.height) as f32;
    Meaning::Metric {
        metres_per_unit,
        baseline: reach / (spread * camera.focal_in_pixels(info.width, info.height)),
    }
}
