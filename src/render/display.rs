//! Depth made visible: in false colour, or as shaded relief.

use nalgebra::Vector3;

use super::pose::{Baseline, LEAST_DIVISOR};
use crate::depth::{DepthMap, Meaning, Near, Photo, Plane};

/// One sample in this many at each end of a map's range may be an outlier.
const OUTLIERS: usize = 500;
/// The colour of pixels without data: a grey that the colour map does not have.
pub(super) const NO_DATA: [u8; 4] = [96, 104, 112, 255];
/// How deep a relief is carved, as a share of its longer side.
const RELIEF_DEPTH: f32 = 0.6;

/// `depth` in false colour: near is bright and warm, far is dark, missing is grey. The colours span the
/// range of `reference` less its outliers, so pass the original to compare a decoded map with it. Those of a distance
/// are even in inverse depth.
pub fn colourise(depth: &DepthMap, reference: &DepthMap) -> Photo {
    let ([far, near], depth) = (robust_ends(reference), depth.perceptual());
    let info = depth.info();
    let is_distance = matches!(info.meaning, Meaning::Metric { .. }) && near > 0.0;
    let seen = |value: f64| if is_distance { 1.0 / value.max(near) } else { value };
    let colour = |sample: u16| {
        false_colour(if far == near {
            0.5
        } else {
            (seen(info.value(sample)) - seen(far)) / (seen(near) - seen(far))
        })
    };
    let colours: Vec<_> = (0..=info.span.1).map(colour).collect();
    let (samples, width) = (depth.samples(), info.width);
    Plane::from_fn(width, info.height, |x, y| {
        let known = colours.get(usize::from(samples[(x, y)])).filter(|_| !depth.is_missing(y * width + x));
        known.copied().unwrap_or(NO_DATA)
    })
}

/// The first photo and to its right its depth in grey, where near is white, as 3D displays take them.
pub fn beside_depth(scene: &crate::Scene) -> crate::Result<Photo> {
    let first = scene.depth_views().find_map(|(view, map)| Some((view.camera, view.photo.as_ref()?, map)));
    let (camera, photo, map) = first
        .ok_or_else(|| crate::Error::Mismatch("the picture needs a photo with its depth. Add one".into()))?;
    let ((width, height), map) = (photo.size(), map.perceptual());
    crate::depth::limits::check_size("the photo beside its depth", 2 * width, height)?;
    let (table, (low, high)) = (map.info().parallax_table(&camera), robust_span(&map));
    let [a, b] = [low, high].map(|sample| table[usize::from(sample)]);
    let depth = map.resized(width, height).filled_from_background().map(|sample| {
        let grey = (255.0 * (table[usize::from(sample).min(table.len() - 1)] - a.min(b)) / (a - b).abs()
            + 0.5) as u8;
        [grey, grey, grey, 255]
    });
    Ok(Photo::from_fn(
        2 * width,
        height,
        |x, y| if x < width { photo[(x, y)] } else { depth[(x - width, y)] },
    ))
}

pub(super) fn false_colour(nearness: f64) -> [u8; 4] {
    // The map's black end would hide the far detail.
    opaque(colorous::MAGMA.eval_continuous(0.08 + 0.92 * nearness.clamp(0.0, 1.0)))
}

pub(super) fn opaque(colour: colorous::Color) -> [u8; 4] {
    [colour.r, colour.g, colour.b, 255]
}

/// The farthest and the nearest value, sky and outliers aside.
pub(super) fn robust_ends(depth: &DepthMap) -> [f64; 2] {
    let depth = depth.perceptual();
    let ((low, high), info) = (robust_span(&depth), depth.info());
    (if info.meaning.near() == Near::Bright { [low, high] } else { [high, low] })
        .map(|sample| info.value(sample))
}

/// The lowest and the highest sample of a perceptual map, sky and outliers aside.
pub(super) fn robust_span(depth: &DepthMap) -> (u16, u16) {
    let (low, high) = depth.info().scale.map_or(depth.info().span, |scale| scale.bulk());
    let mut up_to = vec![0usize; usize::from(high) + 1];
    depth.known_samples().for_each(|sample| up_to[usize::from(sample.min(high))] += 1);
    let mut total = 0;
    for count in &mut up_to {
        total += *count;
        *count = total;
    }
    let ranked =
        |rank: usize| up_to.partition_point(|&count| count <= rank).clamp(low.into(), high.into()) as u16;
    let span = (ranked(total / OUTLIERS), ranked(total.saturating_sub(1 + total / OUTLIERS)));
    // A small object before a flat background is all the depth there is.
    if span.0 < span.1 { span } else { (low, high) }
}

/// A stand-in for a photo: the surface in tinted plaster, lit from the upper left.
pub(super) fn relief(parallax: &Plane<f32>, missing: Option<&Plane<bool>>, baseline: &Baseline) -> Photo {
    let (width, height) = parallax.size();
    let side = width.max(height);
    // Slopes are taken over a few pixels, or the steps of an 8-bit map would show as terraces.
    let reach = side.div_ceil(250) as isize;
    let gain =
        RELIEF_DEPTH * side as f32 / (baseline.near - baseline.far).max(LEAST_DIVISOR) / (6 * reach) as f32;
    let light = Vector3::new(-0.5, -0.6, 0.62).normalize();
    let tints: Vec<_> = (0..=255).map(|level| false_colour(f64::from(level) / 255.0)).collect();
    Plane::from_fn(width, height, |x, y| {
        let at = |dx: isize, dy: isize| parallax.clamped(x as isize + dx * reach, y as isize + dy * reach);
        let across: f32 = (-1..=1).map(|dy| at(1, dy) - at(-1, dy)).sum();
        let down: f32 = (-1..=1).map(|dx| at(dx, 1) - at(dx, -1)).sum();
        let facing = Vector3::new(-gain * across, -gain * down, 1.0).normalize().dot(&light);
        let known = missing.is_none_or(|missing| !missing[(x, y)]);
        // What fills a gap has no shape worth showing.
        let facing = if known { facing } else { light.z };
        let shade = 0.25 + 0.85 * (0.5 + 0.5 * facing) * (0.5 + 0.5 * facing);
        let [r, g, b, _] =
            if known { tints[(255.0 * baseline.nearness(at(0, 0))) as usize] } else { NO_DATA };
        let [r, g, b] = [r, g, b].map(|tint| (shade * (110.0 + 0.57 * f32::from(tint))) as u8);
        [r, g, b, 255]
    })
}
