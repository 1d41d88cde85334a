//! The photos as an encoder sees them.

use crate::depth::{Plane, Scene};

/// The brightness of a map's own photo and of a neighbouring one, both at the map's size.
#[derive(Debug, Clone)]
pub struct Textures {
    pub own: Plane<f32>,
    pub other: Option<Plane<f32>>,
    /// By sample, how many pixels to the right a point lies in the other photo. Without one, in a photo taken
    /// from one baseline to the right. Samples past its end count as its last.
    pub(super) shifts: Vec<f32>,
}

impl Textures {
    /// The textures for the map of view `index`, if that view has a photo. The other one is the nearest to one
    /// baseline away, a view with depth if possible.
    pub fn of(scene: &Scene, index: usize) -> Option<Self> {
        let view = &scene.views[index];
        let (photo, info) = (view.photo.as_ref()?, view.depth.as_ref()?.info());
        let away = |position: f32| position - view.camera.position;
        let others =
            scene.views.iter().filter(|other| other.photo.is_some() && away(other.camera.position) != 0.0);
        let other = others.min_by_key(|other| {
            (other.depth.is_none(), (1000.0 * (away(other.camera.position).abs() - 1.0).abs()) as u32)
        });
        let baselines = other.map_or(1.0, |other| away(other.camera.position));
        Some(Self {
            own: photo.resized(info.width, info.height).luma(),
            other: other
                .and_then(|other| Some(other.photo.as_ref()?.resized(info.width, info.height).luma())),
            shifts: info.parallax_table(&view.camera).iter().map(|parallax| -baselines * parallax).collect(),
        })
    }

    /// How many pixels to the right a point of depth `sample` lies in the other photo.
    #[inline]
    pub fn shift(&self, sample: u16) -> f32 {
        self.shifts[usize::from(sample).min(self.shifts.len() - 1)]
    }
}
