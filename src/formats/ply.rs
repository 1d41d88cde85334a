//! Point clouds as binary PLY.

use crate::depth::{DepthMap, Meaning, Scene, View};

/// Relative depth has no offset, so its far end is put this many times as far as its near end.
const RELATIVE_REACH: f32 = 3.0;

/// One point for each pixel that has data, coloured by its photo: of all maps of a rig, in its world, or else of the
/// first. There X is right, Y up and Z towards the viewer, in metres for metric depth and otherwise in baselines.
pub fn write_ply(scene: &Scene) -> Vec<u8> {
    let views = || scene.depth_views().take(if scene.cameras().is_some() { usize::MAX } else { 1 });
    let (mut body, mut count, has_colour) = (Vec::new(), 0, views().any(|(view, _)| view.photo.is_some()));
    for (view, map) in views() {
        let ((width, height), lens) = (map.size(), view.camera.lens(map.size()));
        let mut own = scene.cameras().and_then(|cameras| cameras.of(view).ok().cloned());
        own.iter_mut().for_each(|own| own.pinhole.lens = own.pinhole.lens.resized(map.size()));
        let distance =
            distances(view, map, lens.focal[0] * scene.cameras().map_or(1.0, |cameras| cameras.baseline));
        let photo = view.photo.as_ref().map(|photo| photo.resized(width, height));
        for index in (0..width * height).filter(|&index| !map.is_missing(index)) {
            let Some(distance) = Some(distance(index)).filter(|z| z.is_finite() && *z > 0.0) else {
                continue;
            };
            let pixel = [index % width, index / width].map(|at| at as f32 + 0.5);
            let seen = lens.unproject(pixel, distance);
            let point = own.as_ref().map_or([seen.x, -seen.y, -seen.z], |own| {
                own.pinhole.unproject(pixel, own.along_axis(pixel, distance))
            });
            body.extend(point.into_iter().flat_map(f32::to_le_bytes));
            let colour = photo.as_ref().map_or([128; 4], |photo| photo.data()[index]);
            body.extend(&colour[..if has_colour { 3 } else { 0 }]);
            count += 1;
        }
    }
    let place = "property float x\nproperty float y\nproperty float z\n";
    let colour =
        if has_colour { "property uchar red\nproperty uchar green\nproperty uchar blue\n" } else { "" };
    let header =
        format!("ply\nformat binary_little_endian 1.0\nelement vertex {count}\n{place}{colour}end_header\n");
    [header.into_bytes(), body].concat()
}

/// The depth of the pixel at each index, which is `scale` over its parallax.
fn distances<'a>(view: &View, map: &'a DepthMap, scale: f32) -> impl Fn(usize) -> f32 + 'a {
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
            .map_or(0.0, |parallax| scale / (parallax + offset)),
    }
}
