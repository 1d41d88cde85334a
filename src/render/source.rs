//! One view, made ready to be warped.

use std::borrow::Cow;

use super::pose::Baseline;
use super::strips::{Grain, Strips};
use super::texture::Texture;
use super::unknown::{OtherView, match_unknown};
use super::{display, edges};
use crate::Result;
use crate::depth::{Cameras, DepthMap, Meaning, Photo, RigCamera, View, limits};
use crate::geometry::Pinhole;

/// How far an estimator's depth edges spread and stray from the photo's, as a share of the longer side.
/// Judged by eye on Depth Anything V2 maps.
const ESTIMATED_EDGE: f32 = 0.004;
/// A measured outline is taken to be one pixel off for every so many of the longer side.
const PIXELS_PER_RIM: usize = 900;

pub(super) struct Source {
    /// Where its camera stands on the baseline.
    pub position: f32,
    /// For the size of its texture.
    pub camera: Pinhole,
    /// What a disparity, as a share of the width, is multiplied by and what is then added, to make it parallax.
    pub levels: (f32, f32),
    pub texture: Texture,
    pub strips: Strips,
}

/// What else is known of a view.
enum Company<'a> {
    Row(Option<OtherView<'a>>),
    /// Its camera, and whether there is another view.
    Rig(&'a RigCamera, bool),
}

fn fitted(photo: &Photo, size: (usize, usize)) -> Cow<'_, Photo> {
    if photo.size() == size { Cow::Borrowed(photo) } else { Cow::Owned(photo.resized(size.0, size.1)) }
}

impl Source {
    /// Prepares `views`, which are in order, at the size of the frame.
    pub fn of_row(views: &[(&View, &DepthMap)], baseline: &Baseline) -> Vec<Self> {
        let size = baseline.lens.size;
        let photos: Vec<_> =
            views.iter().map(|(view, _)| view.photo.as_ref().map(|photo| fitted(photo, size))).collect();
        let source = |(index, &(view, depth)): (usize, &(&View, &DepthMap))| {
            let neighbour = if index == 0 { 1 } else { index - 1 };
            let other_view = photos.get(neighbour).and_then(Option::as_deref).map(|photo| OtherView {
                photo,
                baseline: views[neighbour].0.camera.position - view.camera.position,
                offset: baseline.offset,
            });
            let camera = crate::Camera { disparity_offset: baseline.offset / size.0 as f32, ..view.camera };
            let placed = (
                camera.pinhole(size, baseline.scale / baseline.lens.focal[0]),
                (size.0 as f32, baseline.offset),
            );
            Self::new((view, depth), photos[index].as_deref(), placed, Company::Row(other_view), baseline)
        };
        views.iter().enumerate().map(source).collect()
    }

    /// Prepares `views`, each at its own size.
    pub fn of_rig(
        views: &[(&View, &DepthMap)],
        cameras: &Cameras,
        baseline: &Baseline,
        max_pixels: Option<usize>,
    ) -> Result<Vec<Self>> {
        let source = |&(view, depth): &(&View, &DepthMap)| {
            let own @ &RigCamera { pinhole: Pinhole { lens, pose }, .. } = cameras.of(view)?;
            let size = limits::fit_within(view.photo.as_ref().map_or(depth.size(), Photo::size), max_pixels);
            let gain = baseline.lens.focal[0] * lens.size.0 as f32 / lens.focal[0];
            let placed =
                (Pinhole::new(lens.resized(size), pose), (gain, gain * view.camera.disparity_offset));
            let photo = view.photo.as_ref().map(|photo| fitted(photo, size));
            Ok(Self::new(
                (view, depth),
                photo.as_deref(),
                placed,
                Company::Rig(own, views.len() > 1),
                baseline,
            ))
        };
        views.iter().map(source).collect()
    }

    fn new(
        (view, depth): (&View, &DepthMap),
        photo: Option<&Photo>,
        (camera, (gain, offset)): (Pinhole, (f32, f32)),
        company: Company,
        baseline: &Baseline,
    ) -> Self {
        let size @ (width, height) = camera.lens.size;
        // The table is the original's: resizing would change the reach of a map of another shape.
        let scale = gain / depth.size().0 as f32;
        let table = depth.info().parallax_table(&view.camera);
        let resized = (depth.size() != size).then(|| depth.resized(width, height));
        let depth = resized.as_ref().unwrap_or(depth);
        let levels: Vec<f32> = table.iter().map(|disparity| (scale * disparity + offset).max(0.0)).collect();
        let mut parallax =
            depth.filled_from_background().map(|sample| levels[usize::from(sample).min(levels.len() - 1)]);

        match (&company, depth.missing(), photo) {
            (Company::Row(Some(other_view)), Some(missing), Some(photo)) => {
                match_unknown(&mut parallax, missing, photo, other_view)
            }
            (Company::Rig(own, _), ..) if own.is_world_depth => {
                let own = RigCamera { pinhole: camera, ..RigCamera::clone(own) };
                for (at, parallax) in parallax.data_mut().iter_mut().enumerate() {
                    let pixel = [at % width, at / width].map(|at| at as f32 + 0.5);
                    *parallax = (baseline.scale / own.along_axis(pixel, baseline.scale / *parallax))
                        .max(0.0)
                        .min(gain);
                }
            }
            _ => {}
        }
        let texture = match photo {
            Some(photo) => Texture::new(photo),
            None => Texture::new(&display::relief(&parallax, depth.missing(), baseline)),
        };

        let (low, high) = depth.info().span;
        let step = match depth.info().meaning {
            // Its steps are uneven, and fine wherever a sensor is to be trusted.
            Meaning::Metric { .. } => 0.0,
            _ => {
                scale * (table[usize::from(high)] - table[usize::from(low)]).abs()
                    / f32::from((high - low).max(1))
            }
        };
        let grain = Grain::new(baseline.near - baseline.far, step);
        let side = width.max(height);
        let estimated = matches!(depth.info().meaning, Meaning::Relative { .. });
        let rim = if estimated {
            (ESTIMATED_EDGE * side as f32).ceil() as usize
        } else {
            side.div_ceil(PIXELS_PER_RIM)
        };
        if estimated {
            edges::sharpen(&mut parallax, rim);
        }
        // With a second view to show what is really above and below an object, marking those pixels does
        // better than taking them along: by 0.3 dB on six Middlebury pairs.
        let marks = matches!(company, Company::Row(Some(_)) | Company::Rig(_, true)) && !estimated;
        match (&company, photo) {
            (Company::Rig(..), Some(photo))
                if depth.missing().is_none() && edges::are_fat(&parallax, photo, grain.tear) =>
            {
                edges::ease(&mut parallax)
            }
            _ => edges::grow_foreground(&mut parallax, (rim, if marks { 0 } else { rim }), grain.tear),
        }
        let fringe = match company {
            Company::Row(_) => marks.then(|| Cow::Owned(edges::fringe(&parallax, rim, grain.tear))),
            // In a rig, what yields to another view is depth that was filled in.
            Company::Rig(..) => depth.missing().map(Cow::Borrowed),
        };
        let strips = Strips::new(&parallax, fringe.as_deref(), grain);
        Self { position: view.camera.position, camera, levels: (gain, offset), texture, strips }
    }
}
