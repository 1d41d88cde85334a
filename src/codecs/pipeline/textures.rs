//! The photos as an encoder sees them.

use crate::depth::{Camera, MapInfo, Plane, Scene};

/// The brightness of a map's own photo and of a neighbouring one, both at the map's size.
#[derive(Debug, Clone)]
pub struct Textures {
    pub own: Plane<f32>,
    pub other: Option<Plane<f32>>,
    /// By sample, how many pixels to the right a point lies in the other photo. Without one, in a photo taken
    /// from one baseline to the right. Samples past its end count as its last.
    pub(in crate::codecs) shifts: Vec<f32>,
    /// The map's camera, and how many baselines to its right the other photo was taken.
    pub(in crate::codecs) cameras: (Camera, f32),
}

impl Textures {
    /// The textures for the map of view `index`, if that view has a photo.
    pub fn of(scene: &Scene, index: usize) -> Option<Self> {
        let view = &scene.views[index];
        let (photo, info) = (view.photo.as_ref()?, view.depth.as_ref()?.info());
        // The photos of a rig do not match along rows, so only the way to the nearest one counts.
        let neighbour = scene.neighbour(view).filter(|_| scene.cameras().is_none());
        let baselines =
            neighbour.map_or_else(|| scene.baselines_to_neighbour(view), |(_, baselines)| baselines);
        Some(Self {
            own: photo.resized(info.width, info.height).luma(),
            other: neighbour.map(|(photo, _)| photo.resized(info.width, info.height).luma()),
            shifts: Vec::new(),
            cameras: (view.camera, baselines),
        })
    }

    /// With the shifts for a map of `info`.
    pub(in crate::codecs) fn for_samples_of(&self, info: &MapInfo) -> Self {
        let (camera, baselines) = self.cameras;
        Self {
            shifts: info.parallax_table(&camera).iter().map(|parallax| -baselines * parallax).collect(),
            ..self.clone()
        }
    }

    /// How many pixels to the right a point of depth `sample` lies in the other photo.
    #[inline]
    pub fn shift(&self, sample: u16) -> f32 {
        self.shifts[usize::from(sample).min(self.shifts.len() - 1)]
    }
}
