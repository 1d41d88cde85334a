//! What the encoder aims at: the map's heights, and what an error costs at each pixel.

use super::view::Sensitivity;
use crate::depth::Plane;

pub struct Objective<'a> {
    /// The samples above the bottom of the span.
    pub heights: Plane<f32>,
    pub missing: Option<&'a Plane<bool>>,
    pub range: u32,
    /// Without it, every squared error weighs 1.
    pub view: Option<Sensitivity>,
}

impl Objective<'_> {
    /// The cost of giving the pixel at `index` this `height`.
    #[inline]
    pub fn loss(&self, index: usize, height: f32) -> f32 {
        if self.is_missing(index) {
            return 0.0;
        }
        let error = self.heights.data()[index] - height;
        self.view.as_ref().map_or(error * error, |Sensitivity { weights, limits }| {
            let (plain, limit) = (weights.data()[index] * error * error, limits.data()[index]);
            plain * limit / (plain + limit)
        })
    }

    /// Weights under which least squares has the loss's slope at `heights`, unless all pixels weigh the same.
    pub fn weights_at(&self, heights: &Plane<f32>) -> Option<Plane<f32>> {
        let Sensitivity { weights, limits } = self.view.as_ref()?;
        let mut index = 0;
        Some(heights.map(|height| {
            let (weight, limit, error) =
                (weights.data()[index], limits.data()[index], self.heights.data()[index] - height);
            index += 1;
            let share = limit / (weight * error * error + limit);
            weight * share * share
        }))
    }

    #[inline]
    pub fn weight(&self, index: usize) -> f32 {
        self.view.as_ref().map_or(1.0, |view| view.weights.data()[index])
    }

    #[inline]
    pub fn is_missing(&self, index: usize) -> bool {
        self.missing.is_some_and(|missing| missing.data()[index])
    }
}
