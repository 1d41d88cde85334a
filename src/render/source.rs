//! One view, made ready to be warped.

use std::borrow::Cow;

use super::pose::Baseline;
use super::strips::{Grain, Strips};
use super::texture::Texture;
use super::unknown::{OtherView, match_unknown};
use super::{display, edges};
use crate::depth::{Camera, DepthMap, Meaning, Photo, View};

/// How far an estimator's depth edges spread and stray from the photo's, as a share of the longer side.
/// Judged by eye on Depth Anything V2 maps.
const ESTIMATED_EDGE: f32 = 0.004;
/// A measured outline is taken to be one pixel off for every so many of the longer side.
const PIXELS_PER_RIM: usize = 900;

pub(super) struct Source {
    /// Where its camera stands on the baseline.
    pub position: f32,
    pub texture: Texture,
    pub strips: Strips,
}

impl Source {
    /// Prepares `views`, which are in order.
    pub fn prepare(views: &[(&View, &DepthMap)], baseline: &Baseline) -> Vec<Self> {
        let (width, height) = baseline.lens.size;
        let fitted = |photo| {
            if Photo::size(photo) == baseline.lens.size {
                Cow::Borrowed(photo)
            } else {
                Cow::Owned(photo.resized(width, height))
            }
        };
        let photos: Vec<_> = views.iter().map(|(view, _)| view.photo.as_ref().map(fitted)).collect();
        let source = |(index, &(view, depth)): (usize, &(&View, &DepthMap))| {
            let neighbour = if index == 0 { 1 } else { index - 1 };
            let other_view = photos.get(neighbour).and_then(Option::as_deref).map(|photo| OtherView {
                photo,
                baseline: views[neighbour].0.camera.position - view.camera.position,
                offset: baseline.offset,
            });
            Self::new(&view.camera, depth, photos[index].as_deref(), other_view, baseline)
        };
        views.iter().enumerate().map(source).collect()
    }

    fn new(
        camera: &Camera,
        depth: &DepthMap,
        photo: Option<&Photo>,
        other_view: Option<OtherView>,
        baseline: &Baseline,
    ) -> Self {
        let (width, height) = baseline.lens.size;
        // The table is the original's: resizing would change the reach of a map of another shape.
        let scale = width as f32 / depth.size().0 as f32;
        let table = depth.info().parallax_table(camera);
        let resized = (depth.size() != baseline.lens.size).then(|| depth.resized(width, height));
        let depth = resized.as_ref().unwrap_or(depth);
        let levels: Vec<f32> =
            table.iter().map(|disparity| (scale * disparity + baseline.offset).max(0.0)).collect();
        let mut parallax =
            depth.filled_from_background().map(|sample| levels[usize::from(sample).min(levels.len() - 1)]);

        if let (Some(missing), Some(photo), Some(other_view)) = (depth.missing(), photo, &other_view) {
            match_unknown(&mut parallax, missing, photo, other_view);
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
        let marks = other_view.is_some() && !estimated;
        edges::grow_foreground(&mut parallax, (rim, if marks { 0 } else { rim }), grain.tear);
        let fringe = marks.then(|| edges::fringe(&parallax, rim, grain.tear));
        Self { position: camera.position, texture, strips: Strips::new(&parallax, fringe.as_ref(), grain) }
    }
}
