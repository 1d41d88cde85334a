//! Views of one moment.

use serde::{Deserialize, Serialize};

use super::{DepthMap, Photo};
use crate::geometry::Lens;

/// The focal length taken when none is known, as a share of the longer side: a 31 mm lens on 35 mm film.
const USUAL_FOCAL: f32 = 0.85;

/// A pinhole camera on the baseline. All cameras of a scene look the same way.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Camera {
    /// Where it stands: 0 is the left camera of a pair or the only one, 1 the right.
    pub position: f32,
    /// The focal length as a share of the picture's width, if known.
    pub focal: Option<f32>,
    /// What must be added to a disparity to make it proportional to inverse depth, as a share of the
    /// picture's width. It is Middlebury's `doffs`: the distance between the principal points.
    pub disparity_offset: f32,
}

impl Camera {
    /// A camera at `position` of which nothing else is known.
    pub fn at(position: f32) -> Self {
        Self { position, ..Self::default() }
    }

    /// Whether its numbers are ones that a real camera could have.
    pub(crate) fn is_sound(&self) -> bool {
        let moderate = |number: f32| number.abs() <= 1000.0;
        moderate(self.position)
            && moderate(self.disparity_offset)
            && self.focal.is_none_or(|f| f > 0.0 && moderate(f))
    }

    /// Its lens, for a picture of `size`.
    pub(crate) fn lens(&self, size @ (width, height): (usize, usize)) -> Lens {
        let usual = USUAL_FOCAL * width.max(height) as f32;
        Lens::centred(size, self.focal.map_or(usual, |focal| focal * width as f32))
    }
}

/// What one camera saw. Depth and photo cover the same field, at sizes that may differ.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct View {
    /// The camera.
    pub camera: Camera,
    /// Its picture.
    pub photo: Option<Photo>,
    /// Its depth. A view without is not rendered from, but serves to estimate depth and to score renderings.
    pub depth: Option<DepthMap>,
}

/// One moment, seen by one camera or by several in a row. One that was opened with a calibration, or made of a
/// [`Rig`](super::Rig), has cameras anywhere: its positions are then places on a path through them.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct Scene {
    /// The views, from left to right.
    pub views: Vec<View>,
}

impl Scene {
    /// The views that have depth, each with its map.
    pub fn depth_views(&self) -> impl Iterator<Item = (&View, &DepthMap)> {
        self.views.iter().filter_map(|view| Some((view, view.depth.as_ref()?)))
    }

    /// The pixels of all its maps and photos.
    pub(crate) fn pixels(&self) -> usize {
        let photos = self.views.iter().flat_map(|view| &view.photo).map(|photo| photo.data().len());
        self.depth_views().map(|(_, map)| map.info().pixels()).chain(photos).sum()
    }

    /// The photo that best shows how the points of `view` move, and how many baselines to the right it was taken:
    /// the one nearest to one baseline away, of a view with depth if possible.
    pub(crate) fn neighbour(&self, view: &View) -> Option<(&Photo, f32)> {
        let away = |other: &View| other.camera.position - view.camera.position;
        let others = self.views.iter().filter(|other| other.photo.is_some() && away(other) != 0.0);
        let other = others
            .min_by_key(|other| (other.depth.is_none(), (1000.0 * (away(other).abs() - 1.0).abs()) as u32))?;
        Some((other.photo.as_ref()?, away(other)))
    }

    /// This scene's photos and cameras, with the maps of `other` in place of its own, in order.
    #[must_use]
    pub fn with_depth_of(&self, other: &Self) -> Self {
        let mut maps = other.depth_views().map(|(_, map)| map.clone());
        let view = |view: &View| View {
            camera: view.camera,
            photo: view.photo.clone(),
            depth: view.depth.as_ref().and_then(|_| maps.next()),
        };
        Self { views: self.views.iter().map(view).collect() }.with_cameras(self.cameras().cloned())
    }
}

impl From<DepthMap> for Scene {
    fn from(depth: DepthMap) -> Self {
        Self { views: vec![View { depth: Some(depth), ..View::default() }] }
    }
}
