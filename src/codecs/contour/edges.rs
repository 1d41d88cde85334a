//! What kind of edges a map has, which decides the modes that are worth a try.

use super::surface::softness;
use crate::depth::Plane;

/// Ground truth and sensors have a softness below the first, and few estimated maps have one below the second.
const SOFTNESS: (f32, f32) = (0.1, 0.2);

#[derive(Clone, Copy)]
pub struct Edges {
    softness: f32,
    /// Whether there are enough to tell.
    are_clear: bool,
}

impl Edges {
    pub fn of(samples: &Plane<u16>) -> Self {
        let (low, high) = samples
            .data()
            .iter()
            .fold((u16::MAX, 0), |(low, high), &sample| (low.min(sample), high.max(sample)));
        let (softness, count) = softness(&samples.map(f32::from), f32::from(high - low).max(1.0) / 255.0);
        Self { softness, are_clear: 20 * count as usize >= samples.height() }
    }

    pub fn may_be_soft(self) -> bool {
        self.softness > SOFTNESS.0 || !self.are_clear
    }

    pub fn are_sharp(self) -> bool {
        self.softness < SOFTNESS.1 && self.are_clear
    }
}
