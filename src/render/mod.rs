//! New viewpoints from photos and their depth.
//!
//! Each view's depth is cut once into straight strips (`source`, `edges`, `strips`). For a frame, the strips of the
//! two nearest views are drawn into depth buffers (`warp`, `spans`), each pixel fetches its colour from where its
//! depth says it came from and the views are mixed (`texture`, `cubic`, `blend`), what neither saw is filled from the
//! background (`fill`), and object borders are anti-aliased (`soften`).

mod blend;
mod cloud;
mod cubic;
mod display;
mod edges;
mod fill;
mod inspect;
mod lanes;
mod pose;
mod reach;
mod soften;
mod source;
mod spans;
mod strips;
#[cfg(test)]
mod tests;
mod texture;
mod trace;
mod unknown;
mod warp;

pub use cloud::Cloud;
pub use display::colourise;
pub use inspect::{Legend, anaglyph, depth_difference, mark_holes, side_by_side, view_difference};
pub use pose::{Pose, Viewpoint};
pub use reach::Reach;
#[cfg(test)]
use trace::Spot;

use std::borrow::Cow;

use wide::f32x4;

use crate::depth::{DepthMap, Photo, Plane, Scene, View, limits};
use crate::geometry::Reprojection;
use crate::{Error, Result};
use blend::{Layer, Workspace};
use fill::Filler;
use pose::{Baseline, Eye};
use soften::Softener;
use source::Source;

/// The parallax of a pixel that no view reaches. Those that are drawn are above it. It is 0, so that masking a
/// lane empties it.
const EMPTY: f32 = 0.0;

/// All ones in the lanes of `parallax` that are [`EMPTY`].
#[inline(always)]
fn is_empty(parallax: f32x4) -> f32x4 {
    parallax.simd_le(f32x4::splat(EMPTY))
}

/// The view being made.
struct Frame {
    photo: Photo,
    parallax: Plane<f32>,
    holes: Plane<bool>,
}

/// Renders one scene from any pose. It owns all that it needs, and allocates nothing for a frame.
pub struct Renderer {
    /// From left to right.
    sources: Vec<Source>,
    baseline: Baseline,
    /// One for each of the two views, at most, that a frame draws on.
    workspaces: Vec<Workspace>,
    filler: Filler,
    softener: Softener,
    frame: Frame,
    /// How the closest view was projected into the last frame, once there is one.
    shown: Option<Reprojection>,
}

impl Renderer {
    /// Prepares the views of `scene` that have both depth and a photo. If none has a photo, the depth is
    /// shown as shaded relief. Frames have the first photo's size, scaled down to `max_pixels` if given.
    pub fn new(scene: &Scene, max_pixels: Option<usize>) -> Result<Self> {
        let maps = rendered_views(scene);
        let mut views: Vec<_> = maps.iter().map(|(view, map)| (*view, &**map)).collect();
        let Some(&(first, depth)) = views.first() else {
            return Err(Error::Mismatch("the scene has no depth map to render from. Add one".into()));
        };
        for (view, _) in &views {
            if let Some(photo) = &view.photo {
                limits::check_size("the photo", photo.width(), photo.height())?;
            }
            if !view.camera.position.is_finite() {
                return Err(Error::Setting("a camera's position must be a number, such as 0 or 1".into()));
            }
        }
        let (width, height) =
            limits::fit_within(first.photo.as_ref().map_or(depth.size(), Photo::size), max_pixels);
        views.sort_by(|a, b| a.0.camera.position.total_cmp(&b.0.camera.position));
        let baseline = Baseline::new(&views, (width, height));
        Ok(Self {
            sources: Source::prepare(&views, &baseline),
            baseline,
            workspaces: views.iter().take(2).map(|_| Workspace::new(width, height)).collect(),
            filler: Filler::new(width),
            softener: Softener::new(width),
            frame: Frame {
                photo: Photo::filled(width, height, fill::NOTHING),
                parallax: Plane::filled(width, height, 0.0),
                holes: Plane::filled(width, height, false),
            },
            shown: None,
        })
    }

    /// The width and height of every frame.
    pub fn size(&self) -> (usize, usize) {
        self.baseline.lens.size
    }

    /// The scene as seen from `pose`.
    pub fn render(&mut self, pose: &Pose) -> &Photo {
        self.draw(&self.baseline.eye(&(*pose).into()))
    }

    /// As [`render`](Self::render). A [`Pose`] always succeeds; the result leaves room for viewpoints that may not.
    pub fn render_from(&mut self, viewpoint: &Viewpoint) -> Result<&Photo> {
        Ok(self.draw(&self.baseline.eye(viewpoint)))
    }

    fn draw(&mut self, eye: &Eye) -> &Photo {
        let overshoot = self.baseline.overshoot(eye);
        let passed = self.sources.partition_point(|source| source.position <= eye.x);
        let first = passed.saturating_sub(1).min(self.sources.len() - self.workspaces.len());
        let mut layers = self.sources[first..].iter().zip(&mut self.workspaces).map(|(source, workspace)| {
            Layer { source, workspace, projection: self.baseline.projection(eye, source.position), overshoot }
        });
        if let Some(left) = layers.next() {
            let right = layers.next();
            let closer = right.as_ref().filter(|right| right.projection.travel < left.projection.travel);
            let closest = *self.shown.insert(closer.unwrap_or(&left).projection);
            blend::draw(left, right, &mut self.frame);
            self.filler.fill(&mut self.frame, &closest);
            self.softener.soften(&mut self.frame, closest.travel);
        }
        &self.frame.photo
    }

    /// The pixels of the last frame that no view saw, and that were filled from the background.
    pub(crate) fn holes(&self) -> &Plane<bool> {
        &self.frame.holes
    }

    /// The depth of the last frame: how many of its pixels each point moves for one baseline, against a
    /// point at infinity. Larger is nearer.
    #[cfg(test)]
    fn parallax(&self) -> &Plane<f32> {
        &self.frame.parallax
    }
}

/// The views that have both depth and a photo or, if there are none, those that have depth, each with its
/// perceptual map.
fn rendered_views(scene: &Scene) -> Vec<(&View, Cow<'_, DepthMap>)> {
    let any_photo = scene.depth_views().any(|(view, _)| view.photo.is_some());
    scene
        .depth_views()
        .filter(|(view, _)| view.photo.is_some() == any_photo)
        .map(|(view, map)| (view, map.perceptual()))
        .collect()
}
