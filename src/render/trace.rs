//! From a pixel of a frame back to the pixel of a depth map that it shows.

use serde::Serialize;
use wide::f32x4;

use super::{Pose, Renderer};
use crate::depth::Scene;
use crate::geometry::Reprojection;

/// A pixel of one of a scene's depth maps.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
pub struct Spot {
    /// Which of the views with depth, from 0.
    pub map: usize,
    /// The column.
    pub x: usize,
    /// The row.
    pub y: usize,
}

/// A map's parallax may be this many pixels from the frame's and still count as the same surface.
const SAME_SURFACE: f32 = 0.5;

impl Renderer {
    /// What pixel `(x, y)` of the last frame shows, if any view saw it. That frame was of `scene` from `pose`.
    pub(crate) fn trace(&self, scene: &Scene, pose: &Pose, x: usize, y: usize) -> Option<Spot> {
        let (frame, (width, height)) = (&self.canvas.frame, self.canvas.frame.holes.size());
        if x >= width || y >= height || frame.holes[(x, y)] {
            return None;
        }
        let (eye, seen) = (self.baseline.eye(pose), frame.parallax[(x, y)]);
        let camera = self.track.as_ref().map(|track| track.camera(&eye, &self.baseline));
        let candidates = scene.depth_views().enumerate().filter_map(|(map, (view, depth))| {
            let source = self.sources.iter().find(|source| source.position == view.camera.position)?;
            let projection = match &camera {
                Some(camera) => Reprojection::between(&source.camera, camera, self.baseline.scale),
                None => self.baseline.projection(&eye, source.position),
            };
            let origin = projection
                .origins([x, y].map(|at| f32x4::splat(at as f32)), seen.into())
                .map(|at| at.to_array()[0]);
            let in_map = |axis: usize, side: usize, map_side: usize| {
                let share = (origin[axis] + 0.5) / side as f32;
                (0.0..1.0).contains(&share).then_some(((share * map_side as f32) as usize).min(map_side - 1))
            };
            let ((width, height), (gain, offset)) = (source.camera.lens.size, source.levels);
            let (x, y) = (in_map(0, width, depth.size().0)?, in_map(1, height, depth.size().1)?);
            let value = depth.value(x, y).unwrap_or(f64::NAN);
            let disparity = depth.info().parallax(&view.camera, depth.samples()[(x, y)], value);
            let parallax = gain / depth.size().0 as f32 * disparity + offset;
            // A view in which the point is hidden has another surface there.
            Some((Spot { map, x, y }, (parallax - origin[2]).abs().max(SAME_SURFACE)))
        });
        candidates.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(spot, _)| spot)
    }
}
