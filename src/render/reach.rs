//! How far and how near a scene goes, so that two versions of it can share one camera.

use serde::{Deserialize, Serialize};

use super::Renderer;
use super::display::robust_span;
use crate::depth::{DepthMap, Scene, View};

/// The disparity of a scene's farthest and nearest things, outliers aside, as shares of its width.
///
/// A pose's focus and forward travel are measured in it. Coding changes it a little, and so would shift the
/// whole view.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Reach {
    pub(super) far: f32,
    pub(super) near: f32,
}

impl Reach {
    /// That of the views of `scene` that are rendered.
    pub fn of(scene: &Scene) -> Self {
        let maps = super::rendered_views(scene);
        Self::of_views(&maps.iter().map(|(view, map)| (*view, &**map)).collect::<Vec<_>>())
    }

    pub(super) fn of_views(views: &[(&View, &DepthMap)]) -> Self {
        let (mut far, mut near) = (f32::MAX, f32::MIN);
        for (view, depth) in views {
            let (table, (low, high)) = (depth.info().parallax_table(&view.camera), robust_span(depth));
            for end in [low, high].map(|sample| table[usize::from(sample)] / depth.size().0 as f32) {
                (far, near) = (far.min(end), near.max(end));
            }
        }
        Self { far, near }
    }
}

impl Renderer {
    /// Measures poses in `reach` from now on, so that frames line up with those of the scene that has it.
    pub(crate) fn align(&mut self, reach: Reach) {
        self.baseline.set_reach(reach);
    }
}
