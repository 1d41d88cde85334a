//! One view, made ready to be warped.

use super::pose::Rig;
use super::sample::Texture;
use super::strips::{Grain, Strips};
use super::{display, edges, tune};
use crate::depth::{DepthMap, Meaning, View};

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
    pub fn new(view: &View, depth: &DepthMap, rig: &Rig) -> Self {
        let (width, height) = rig.size;
        // The table is the original's: resizing would change the reach of a map of another shape.
        let scale = width as f32 / depth.size().0 as f32;
        let table = depth.info().parallax_table(&view.camera);
        let resized = (depth.size() != rig.size).then(|| depth.resized(width, height));
        let depth = resized.as_ref().unwrap_or(depth);
        let mut parallax = depth
            .filled_from_background()
            .map(|sample| (scale * table[usize::from(sample).min(table.len() - 1)] + rig.offset).max(0.0));

        let texture = match &view.photo {
            Some(photo) if photo.size() == rig.size => Texture::new(photo),
            Some(photo) => Texture::new(&photo.resized(width, height)),
            None => Texture::new(&display::relief(&parallax, depth.missing(), rig)),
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
        let grain = Grain::new(rig.near - rig.far, step);
        let side = width.max(height);
        let rim = if matches!(depth.info().meaning, Meaning::Relative { .. }) {
            let spread = (ESTIMATED_EDGE * side as f32).ceil() as usize;
            edges::sharpen(&mut parallax, spread);
            spread
        } else {
            side.div_ceil(PIXELS_PER_RIM)
        };
        edges::grow_foreground(
            &mut parallax,
            (tune("RX", rim as f32) as usize, tune("RY", rim as f32) as usize),
            grain.tear * tune("GT", 1.0),
        );
        Self {
            position: view.camera.position,
            texture,
            strips: Strips::new(&parallax, depth.missing(), grain),
        }
    }
}
