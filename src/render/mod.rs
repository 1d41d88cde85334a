//! New viewpoints from photos and their depth.
//!
//! Each view's depth is cut once into straight strips (`source`, `edges`, `strips`). For a frame, the strips of the
//! two nearest views are drawn into depth buffers (`warp`, `spans`), each pixel fetches its colour from where its
//! depth says it came from and the views are mixed (`texture`, `cubic`, `blend`), what neither saw is filled from the
//! background (`fill`), and object borders are anti-aliased (`soften`). In a rig, poses follow a `track`.

mod blend;
mod cloud;
mod cubic;
mod display;
mod edges;
mod fill;
mod inspect;
mod lanes;
mod mesh;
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
mod track;
mod unknown;
mod warp;

pub use cloud::Cloud;
pub use display::{beside_depth, colourise};
pub use inspect::{Legend, anaglyph, depth_difference, mark_holes, side_by_side, view_difference};
pub use mesh::Mesh;
pub use pose::{Pose, Viewpoint};
pub use reach::Reach;
#[cfg(test)]
use trace::Spot;
pub use track::Plan;

use std::borrow::Cow;

use wide::f32x4;

use crate::depth::{DepthMap, Photo, Plane, Scene, View, limits};
use crate::geometry::{Pinhole, Reprojection};
use crate::{Error, Result};
use blend::{Layer, Workspace};
use fill::Filler;
use pose::Baseline;
use soften::Softener;
use source::Source;
use track::Track;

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

/// All that frames of one size are made in.
struct Canvas {
    /// One for each of the two views, at most, that a frame draws on.
    workspaces: Vec<Workspace>,
    filler: Filler,
    softener: Softener,
    frame: Frame,
}

impl Canvas {
    fn new((width, height): (usize, usize), views: usize) -> Self {
        Self {
            workspaces: (0..views.min(2)).map(|_| Workspace::new(width, height)).collect(),
            filler: Filler::new(width),
            softener: Softener::new(width),
            frame: Frame {
                photo: Photo::filled(width, height, fill::NOTHING),
                parallax: Plane::filled(width, height, 0.0),
                holes: Plane::filled(width, height, false),
            },
        }
    }
}

/// Renders one scene from any pose. It owns all that it needs, and allocates nothing for a frame of the last one's size.
pub struct Renderer {
    /// From left to right.
    sources: Vec<Source>,
    baseline: Baseline,
    /// Unless the cameras stand in a row.
    track: Option<Track>,
    max_pixels: Option<usize>,
    canvas: Canvas,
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
        let (baseline, cameras) = (Baseline::new(&views, (width, height), scene.baseline()), scene.cameras());
        Ok(Self {
            sources: match cameras {
                Some(cameras) => Source::of_rig(&views, cameras, &baseline, max_pixels)?,
                None => Source::of_row(&views, &baseline),
            },
            baseline,
            track: cameras.and_then(|cameras| Track::new(cameras)),
            max_pixels,
            canvas: Canvas::new((width, height), views.len()),
        })
    }

    /// The width and height of every frame from a [`Pose`].
    pub fn size(&self) -> (usize, usize) {
        self.baseline.lens.size
    }

    /// The scene as seen from `pose`.
    pub fn render(&mut self, pose: &Pose) -> &Photo {
        let eye = self.baseline.eye(pose);
        if let Some(track) = &self.track {
            return self.shoot(&track.camera(&eye, &self.baseline));
        }
        let passed = self.sources.partition_point(|source| source.position <= eye.x);
        let first = passed.saturating_sub(1).min(self.sources.len().saturating_sub(2));
        let from = self.sources[first].position;
        let second = self.sources.get(first + 1).map(|next| {
            (first + 1, ((eye.x - from) / (next.position - from).max(f32::MIN_POSITIVE)).clamp(0.0, 1.0))
        });
        let project = |baseline: &Baseline, source: &Source| baseline.projection(&eye, source.position);
        self.draw(self.size(), (first, second), Some(self.baseline.overshoot(&eye)), &project)
    }

    /// The scene as seen from a pose, or by a camera: then at its size, scaled down to the renderer's most pixels.
    pub fn render_from(&mut self, viewpoint: &Viewpoint) -> Result<&Photo> {
        let Some(Pinhole { lens, pose }) = viewpoint.camera else { return Ok(self.render(&viewpoint.pose)) };
        limits::check_size("the camera's picture", lens.size.0, lens.size.1)?;
        if !lens.is_sound() {
            return Err(Error::Setting(
                "the camera's focal length or principal point is out of range. Check them".into(),
            ));
        }
        Ok(self.shoot(&Pinhole::new(lens.resized(limits::fit_within(lens.size, self.max_pixels)), pose)))
    }

    fn shoot(&mut self, camera: &Pinhole) -> &Photo {
        let poses = self.sources.iter().map(|source| &source.camera.pose);
        let views =
            track::nearest(poses, &camera.pose, self.baseline.scale / self.baseline.middle_parallax());
        let project = |baseline: &Baseline, source: &Source| {
            Reprojection::between(&source.camera, camera, baseline.scale)
        };
        self.draw(camera.lens.size, views, self.track.is_none().then_some(0.0), &project)
    }

    /// Draws the `first` source, and any second one with its share. See [`Layer`] for `overshoot`.
    fn draw(
        &mut self,
        size: (usize, usize),
        (first, second): (usize, Option<(usize, f32)>),
        overshoot: Option<f32>,
        project: &dyn Fn(&Baseline, &Source) -> Reprojection,
    ) -> &Photo {
        if self.canvas.frame.photo.size() != size {
            self.canvas = Canvas::new(size, self.sources.len());
        }
        let Canvas { workspaces, filler, softener, frame } = &mut self.canvas;
        let sources = std::iter::once(first).chain(second.map(|second| second.0)).map(|at| &self.sources[at]);
        let mut layers = sources.zip(workspaces).map(|(source, workspace)| Layer {
            source,
            workspace,
            projection: project(&self.baseline, source),
            overshoot,
        });
        if let Some(left) = layers.next() {
            let right = layers.next();
            let closer = right.as_ref().filter(|right| right.projection.travel < left.projection.travel);
            let closest = closer.unwrap_or(&left).projection;
            blend::draw(left, right.zip(second.map(|second| second.1)), frame);
            filler.fill(frame, &closest);
            softener.soften(frame, closest.travel);
        }
        &frame.photo
    }

    /// The change of a pose's `x` that moves the camera by a baseline, or in a short rig by less.
    pub(crate) fn baseline_step(&self) -> f32 {
        self.track.as_ref().map_or(1.0, Track::share_of_baseline)
    }

    /// The pixels of the last frame that no view saw, and that were filled from the background.
    pub(crate) fn holes(&self) -> &Plane<bool> {
        &self.canvas.frame.holes
    }

    /// The depth of the last frame: how many of its pixels each point moves for one baseline, against a
    /// point at infinity. Larger is nearer.
    #[cfg(test)]
    fn parallax(&self) -> &Plane<f32> {
        &self.canvas.frame.parallax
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
