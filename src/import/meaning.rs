//! What a file's numbers most likely mean.

use super::content::Found;
use super::{Hints, Kind, no_data};
use crate::Result;
use crate::depth::{COMFORTABLE_PARALLAX, Camera, DepthMap, MapInfo, Meaning, Near};
use crate::formats::Quantity;

/// How clearly the bottom and the middle of a map must be dark for near to be taken as dark, and those of a deep map
/// bright for it not to be taken as distance. Both are shares of the span.
const CLEARLY: (f32, f32) = (-0.04, 0.15);

/// Makes an upright map of what was `found`, as seen by `camera`.
pub(super) fn interpret(
    found: Found,
    hints: &Hints,
    camera: &Camera,
    notices: &mut Vec<String>,
) -> Result<DepthMap> {
    notices.extend(found.notices);
    let (raster, no_data) = match hints.no_data.or(found.stated.no_data) {
        Some(no_data) => (found.numbers, no_data),
        None => {
            let mut markers = no_data::markers(&found.numbers);
            markers.truncate(if hints.verbatim { 1 } else { 2 });
            no_data::unified(
                found.numbers,
                &markers,
                found.transparent.as_ref().filter(|_| !hints.verbatim),
                notices,
            )
        }
    };
    let map = found.orientation.turn_map(DepthMap::new(raster, Meaning::default(), no_data)?);
    let implied =
        hints.disparity_scale.map(|_| Kind::Disparity).or(hints.units_per_metre.map(|_| Kind::Metric));
    let (stated, units_per_metre) = match found.stated.quantity {
        Some(Quantity::Distance { units_per_metre }) => (Some(Kind::Metric), units_per_metre),
        Some(Quantity::Inverse) => (Some(Kind::Relative), None),
        None => (None, None),
    };
    let (brightness, near) = (brightness_of_near(&map), hints.near.or(found.stated.near));
    let is_distance =
        may_be_distance(map.info()) && near.map_or(brightness < CLEARLY.1, |near| near == Near::Dark);
    let meaning = match hints.kind.or(implied).or(stated).unwrap_or(if is_distance {
        Kind::Metric
    } else {
        Kind::Relative
    }) {
        Kind::Disparity => Meaning::Disparity { pixels_per_unit: 1.0 / hints.disparity_scale.unwrap_or(1.0) },
        Kind::Relative => Meaning::Relative {
            near: near.unwrap_or(if brightness < CLEARLY.0 { Near::Dark } else { Near::Bright }),
        },
        Kind::Metric => metric(&map, hints.units_per_metre.or(units_per_metre), camera),
    };
    let swapped = hints.near.filter(|&near| near != meaning.near());
    map.with_meaning(swapped.map_or(meaning, |near| Meaning::Relative { near }))
}

/// Sensors and renderers write deep numbers that stay clear of zero. Estimators stretch theirs down to it, or below.
fn may_be_distance(info: &MapInfo) -> bool {
    info.bits > 8 && info.value(info.span.0) > 0.002 * info.value(info.span.1)
}

/// How much brighter the places that tend to be near are than those that tend to be far, as a share of the span:
/// the bottom against the top, and with half the weight the middle against the rest.
fn brightness_of_near(map: &DepthMap) -> f32 {
    let (info, mut sums) = (map.info(), [(0.0, 0.0); 4]);
    let spaced = |length: usize| (0..length).step_by(length / 128 + 1);
    for (x, y) in spaced(info.height)
        .flat_map(|y| spaced(info.width).map(move |x| (x, y)))
        .filter(|&(x, y)| !map.is_missing(y * info.width + x))
    {
        let (column, row) = (3 * x / info.width, 3 * y / info.height);
        for (sum, _) in sums
            .iter_mut()
            .zip([row == 2, row == 0, (column, row) == (1, 1), (column, row) != (1, 1)])
            .filter(|(_, is_in)| *is_in)
        {
            *sum = (sum.0 + f32::from(map.samples()[(x, y)]), sum.1 + 1.0);
        }
    }
    let [bottom, top, middle, rest] = sums.map(|(sum, count)| sum / count);
    let known = |difference: f32| if difference.is_nan() { 0.0 } else { difference };
    (known(bottom - top) + known(middle - rest) / 2.0) / f32::from((info.span.1 - info.span.0).max(1))
}

/// A metric meaning whose baseline gives the bulk of the map a comfortable parallax.
fn metric(map: &DepthMap, units_per_metre: Option<f32>, camera: &Camera) -> Meaning {
    let info = map.info();
    let metres_per_unit = 1.0
        / units_per_metre.unwrap_or(if info.quantisation.is_some_and(|q| q.number_type.is_float()) {
            1.0
        } else {
            1000.0
        });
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
    Meaning::Metric { metres_per_unit, baseline: reach / (spread * camera.lens(map.size()).focal[0]) }
}
