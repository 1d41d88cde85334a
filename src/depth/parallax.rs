//! How far the points of a map move between cameras.

use super::{Camera, MapInfo, Meaning, Near};

/// How far the nearest point of a map without a scale moves against the farthest, from position 0 to 1,
/// as a share of the longer side. More than this opens holes that one photo cannot fill.
pub(crate) const COMFORTABLE_PARALLAX: f32 = 0.04;

impl MapInfo {
    /// How many pixels of the map a point of this `value` moves to the left when `camera` goes from position 0 to
    /// position 1. Larger is nearer. A map without a scale goes by its `sample`.
    pub(crate) fn parallax(&self, camera: &Camera, sample: u16, value: f64) -> f32 {
        let ((low, high), side) = (self.span, self.width.max(self.height) as f32);
        let share = f32::from(sample.saturating_sub(low)) / f32::from((high - low).max(1));
        let pixels = match self.meaning {
            Meaning::Disparity { pixels_per_unit } => value as f32 * pixels_per_unit,
            Meaning::Relative { near: Near::Bright } => COMFORTABLE_PARALLAX * side * share,
            Meaning::Relative { near: Near::Dark } => COMFORTABLE_PARALLAX * side * (1.0 - share),
            Meaning::Metric { metres_per_unit, baseline } => {
                let focal = camera.lens((self.width, self.height)).focal[0];
                focal * baseline / (value as f32 * metres_per_unit).max(f32::MIN_POSITIVE)
            }
        };
        // A point that moves by more than the picture's width is out of sight either way.
        if pixels.is_nan() { 0.0 } else { pixels.clamp(-side, side) }
    }

    /// The [`parallax`](Self::parallax) of every sample up to the top of the span.
    pub(crate) fn parallax_table(&self, camera: &Camera) -> Vec<f32> {
        let samples = (0..=self.span.1).map(|sample| sample.max(self.span.0));
        samples.map(|sample| self.parallax(camera, sample, self.value(sample))).collect()
    }
}
