//! What a file's numbers most likely mean.

use super::content::Found;
use super::name::Name;
use super::survey::{self, Survey};
use super::texture::Texture;
use super::{Hints, Kind, Opened, no_data};
use crate::depth::{COMFORTABLE_PARALLAX, Camera, DepthMap, Meaning, Near};
use crate::formats::Quantity;
use crate::{Error, Result};

/// How clearly the bottom and the middle of a map must be dark for near to be taken as dark, and those of a deep map
/// bright for it not to be taken as distance. Both are differences of mean ranks.
const CLEARLY: (f64, f64) = (-0.06, 0.15);
/// In inverse depth, no object stands this many times as high as all that is behind it.
const FAR_SKY: f64 = 500.0;
/// A 16-bit map that reaches this high was stretched to fill its range.
const STRETCHED: f64 = 45_000.0;
/// Few cameras have nothing within this many metres, and few sensors see anything within as many millimetres.
const NEAREST_METRES: f64 = 200.0;

/// Makes an upright map of what was `found` in the file at `path`, which `camera` saw, and notes its `markers` of no
/// data. Those of a sequence's `first` frame hold for the later ones too, as its meaning does.
pub(super) fn interpret(
    found: Found,
    (path, first): (&str, Option<&Opened>),
    hints: &Hints,
    camera: &Camera,
    (markers, notices): (&mut Vec<f64>, &mut Vec<String>),
) -> Result<DepthMap> {
    let name = Name::new(0, path);
    let near = hints.near.or(found.stated.near).or(name.near());
    let implied =
        hints.disparity_scale.map(|_| Kind::Disparity).or(hints.units_per_metre.map(|_| Kind::Metric));
    let (stated, units_per_metre) = match found.stated.quantity {
        Some(Quantity::Distance { units_per_metre }) => (Some(Kind::Metric), units_per_metre),
        Some(Quantity::Inverse) => (Some(Kind::Relative), None),
        None => (None, None),
    };
    let (kind, no_data) = (hints.kind.or(implied).or(stated), hints.no_data.or(found.stated.no_data));
    notices.extend(found.notices);
    if first.is_none() && kind.is_none() && near.is_none() && no_data.is_none() && !name.says_depth() {
        // A file without a name was handed over as depth.
        notices.extend(doubt(Texture::of_numbers(&found.numbers), !path.is_empty())?);
    }
    let (raster, no_data) = match no_data {
        Some(no_data) => (found.numbers, no_data),
        None => {
            let mut own = first.map_or(Vec::new(), |first| first.markers.clone());
            if own.is_empty() || !hints.verbatim {
                let more = Vec::from_iter(
                    no_data::markers(&found.numbers).into_iter().filter(|new| !own.contains(new)),
                );
                own.extend(more);
            }
            if markers.is_empty() {
                markers.clone_from(&own);
            }
            own.truncate(if hints.verbatim { 1 } else { usize::MAX });
            let transparent = found.transparent.as_ref().filter(|_| !hints.verbatim);
            no_data::unified(found.numbers, &own, transparent, notices)
        }
    };
    let map = found.orientation.turn_map(DepthMap::new(raster, Meaning::default(), no_data)?);
    if let Some((_, first)) = first.and_then(|first| first.scene.depth_views().next()) {
        return map.with_meaning(first.info().meaning);
    }
    let survey = Survey::of(map.size(), |x, y| map.value(x, y));
    let brightness = brightness_of_near(&survey, map.size().0);
    let guess = || {
        let is_dark = || is_distance(&map, &survey, brightness, name.says_depth());
        // Sensors and renderers write deep numbers that stay clear of zero. Estimators stretch theirs down to it.
        let may_be = map.info().bits > 8 && !survey.reaches_zero();
        if may_be && near.map_or_else(is_dark, |near| near == Near::Dark) {
            Kind::Metric
        } else {
            Kind::Relative
        }
    };
    let meaning = match kind.unwrap_or_else(guess) {
        Kind::Disparity => Meaning::Disparity { pixels_per_unit: 1.0 / hints.disparity_scale.unwrap_or(1.0) },
        Kind::Relative => Meaning::Relative {
            near: near.unwrap_or(if brightness < CLEARLY.0 { Near::Dark } else { Near::Bright }),
        },
        Kind::Metric => {
            let units = hints.units_per_metre.or(units_per_metre).or(name.units_per_metre());
            metric(&map, &survey, units.unwrap_or_else(|| usual_units(&map, &survey, notices)), camera)
        }
    };
    let swapped = hints.near.filter(|&near| near != meaning.near());
    map.with_meaning(swapped.map_or(meaning, |near| Meaning::Relative { near }))
}

/// A notice for grey that may be a photo, or an error for what clearly is one.
fn doubt(texture: Texture, may_refuse: bool) -> Result<Option<String>> {
    if may_refuse && texture.is_clearly_photo() {
        return Err(Error::Mismatch(
            "this is a grey photo, not a depth map. Add its depth map, or a second photo from beside it. \
             If it is depth, put \"depth\" in its name or say which end is near"
                .into(),
        ));
    }
    Ok(texture
        .may_be_photo()
        .then(|| "The picture has the texture of a grey photo, but is read as depth".into()))
}

fn is_float(map: &DepthMap) -> bool {
    map.info().quantisation.is_some_and(|q| q.number_type.is_float())
}

/// How many units most likely make a metre.
fn usual_units(map: &DepthMap, survey: &Survey, notices: &mut Vec<String>) -> f32 {
    if !is_float(map) {
        return 1000.0;
    }
    let is_far = survey.range().0 > NEAREST_METRES;
    notices.extend(
        is_far.then(|| format!("The distances are over {NEAREST_METRES}, so they are taken for millimetres")),
    );
    if is_far { 1000.0 } else { 1.0 }
}

/// Whether a deep map that stays clear of zero holds distance rather than its inverse.
fn is_distance(map: &DepthMap, survey: &Survey, brightness: f64, is_named_depth: bool) -> bool {
    let marker = map.info().no_data.filter(|marker| marker.is_finite());
    let is_estimated = is_float(map) || survey.range().1 > STRETCHED;
    if survey.has_sky(FAR_SKY) || (is_float(map) && marker.is_some_and(|marker| marker > 0.0)) {
        return true;
    }
    match marker {
        // A sensor may look in any direction.
        Some(0.0) if !is_estimated && is_named_depth => true,
        Some(0.0) if is_estimated && lacks_its_top(map) => brightness < CLEARLY.0,
        _ => brightness < CLEARLY.1,
    }
}

/// Whether most of the top rows have no data, as where an estimator sets the sky to 0.
fn lacks_its_top(map: &DepthMap) -> bool {
    let top = || survey::places((map.size().0, map.size().1.div_ceil(32)));
    2 * top().filter(|&(x, y)| map.value(x, y).is_none()).count() > top().count()
}

/// How much higher the places that tend to be near rank than those that tend to be far: the bottom third of the
/// data against the top third, and with half the weight the middle against the rest.
fn brightness_of_near(survey: &Survey, width: usize) -> f64 {
    let mut sums = [(0.0, 0.0); 4];
    for (index, (probe, rank)) in survey.probes.iter().zip(survey.ranks()).enumerate() {
        let (column, row) = (3 * probe.x / width, 3 * index / survey.probes.len());
        let is_in = [row == 2, row == 0, (column, row) == (1, 1), (column, row) != (1, 1)];
        for (sum, _) in sums.iter_mut().zip(is_in).filter(|(_, is_in)| *is_in) {
            *sum = (sum.0 + rank, sum.1 + 1.0);
        }
    }
    let [bottom, top, middle, rest] = sums.map(|(sum, count)| sum / count);
    let known = |difference: f64| if difference.is_nan() { 0.0 } else { difference };
    known(bottom - top) + known(middle - rest) / 2.0
}

/// A metric meaning whose baseline gives the bulk of the map a comfortable parallax.
fn metric(map: &DepthMap, survey: &Survey, units_per_metre: f32, camera: &Camera) -> Meaning {
    let ahead;
    let survey = if survey.range().0 > 0.0 {
        survey
    } else {
        ahead = Survey::of(map.size(), |x, y| map.value(x, y).filter(|&z| z > 0.0));
        &ahead
    };
    let ((near, far), (width, height)) = (survey.range(), map.size());
    let inverse = |z: f64| if z > 0.0 { units_per_metre / z as f32 } else { 1.0 };
    // A nearly flat scene would otherwise call for a baseline that swings it out of sight.
    let spread = (inverse(near) - inverse(far)).max(inverse(near) / 4.0);
    let reach = COMFORTABLE_PARALLAX * width.max(height) as f32;
    let baseline = reach / (spread * camera.lens(map.size()).focal[0]);
    Meaning::Metric { metres_per_unit: 1.0 / units_per_metre, baseline }
}
