//! Point clouds as binary PLY.

use crate::depth::{DepthMap, Meaning, View};

/// Relative depth has no offset, so its far end is put this many times as far as its near end.
const RELATIVE_REACH: f32 = 3.0;

/// One point for each pixel of `map` that has data, seen by `view`'s camera and coloured by its photo. X is right,
/// Y up and Z towards the viewer, in metres for metric depth and otherwise in baselines.
pub fn write_ply(view: &View, map: &DepthMap) -> Vec<u8> {
    let (width, height) = map.size();
    let lens = view.camera.lens(map.size());
    let distance = distances(view, map, lens.focal[0]);
    let photo = view.photo.as_ref().map(|photo| photo.resized(width, height));
    let (mut body, mut count) = (Vec::new(), 0);
    for index in (0..width * height).filter(|&index| !map.is_missing(index)) {
        let Some(distance) = Some(distance(index)).filter(|z| z.is_finite() && *z > 0.0) else { continue };
        let seen = lens.unproject([index % width, index / width].map(|at| at as f32 + 0.5), distance);
        let point = [seen.x, -seen.y, -seen.z];
        body.extend(point.into_iter().flat_map(f32::to_le_bytes));
        body.extend(photo.iter().flat_map(|photo| &photo.data()[index][..3]));
        count += 1;
    }
    let place = "property float x\nproperty float y\nproperty float z\n";
    let colour = photo.map_or("", |_| "property uchar red\nproperty uchar green\nproperty uchar blue\n");
    let header =
        format!("ply\nformat binary_little_endian 1.0\nelement vertex {count}\n{place}{colour}end_header\n");
    [header.into_bytes(), body].concat()
}

/// The distance along the camera's axis of the pixel at each index.
fn distances<'a>(view: &View, map: &'a DepthMap, focal: f32) -> impl Fn(usize) -> f32 + 'a {
    let info = map.info();
    let table = info.parallax_table(&view.camera);
    let (low, high) = (table[usize::from(info.span.0)], table[usize::from(info.span.1)]);
    let offset = match info.meaning {
        Meaning::Relative { .. } => (high - low).abs().max(1.0) / (RELATIVE_REACH - 1.0) - low.min(high),
        _ => view.camera.disparity_offset * info.width as f32,
    };
    move |index| match info.meaning {
        Meaning::Metric { metres_per_unit, .. } => map.number(index) as f32 * metres_per_unit,
        _ => table
            .get(usize::from(map.samples().data()[index]))
            .map_or(0.0, |parallax| focal / (parallax + offset)),
    }
}
