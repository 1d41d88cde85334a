//! What an error in depth costs in a rendered view.
//!
//! An error moves a pixel sideways. A small move costs the photo's slope times the move, squared; a large one
//! costs no more than the photo's contrast nearby, however far it goes.

use crate::codecs::Textures;
use crate::depth::Plane;

/// Squared steps in brightness between neighbouring pixels: a usual one, and the least that is reckoned with.
const USUAL_SLOPE: f32 = 50.0;
const LEAST_SLOPE: f32 = 4.0;
/// Slopes count with this power, since a moved pixel soon leaves a steep one behind.
const SLOPE_POWER: f32 = 0.6;
/// An error costs at most this times the squared contrast nearby, which is taken to be at least the second.
const LIMIT: f32 = 5.0;
const LEAST_CONTRAST: f32 = 30.0;
/// What is left of the cost at a pixel that is hidden half way to the other camera.
const HIDDEN: f32 = 0.27;

/// What an error costs at each pixel.
#[derive(Clone)]
pub struct Sensitivity {
    /// The weight of a squared error, with a mean of 1.
    pub weights: Plane<f32>,
    /// On that scale, the most that any error costs.
    pub limits: Plane<f32>,
}

pub fn sensitivity(samples: &Plane<u16>, textures: &Textures, span: (u16, u16)) -> Sensitivity {
    let (width, height) = samples.size();
    let photo = &textures.own;
    let contrast = |reaches: &[isize]| {
        Plane::from_fn(width, height, |x, y| {
            let difference = |reach: isize| photo[(x, y)] - photo.clamped(x as isize + reach, y as isize);
            reaches.iter().map(|&reach| difference(reach).powi(2) + difference(-reach).powi(2)).sum::<f32>()
                / (2 * reaches.len()) as f32
        })
    };
    let (mut weights, mut limits) = (contrast(&[1]), contrast(&[3, 7]));
    let mut nearest = vec![0f32; width];
    for y in 0..height {
        // The view half way to the other camera, where all that matters is which pixels are hidden.
        let place =
            |x: usize| ((x as f32 + textures.shift(samples[(x, y)]) / 2.0 + 0.5) as usize).min(width - 1);
        let nearness = |x: usize| textures.shift(samples[(x, y)]).abs();
        nearest.fill(0.0);
        (0..width).for_each(|x| nearest[place(x)] = nearest[place(x)].max(nearness(x)));
        for x in 0..width {
            let sample =
                samples[(x, y)].clamp(span.0.saturating_add(1), span.1.max(span.0.saturating_add(1)));
            let pace = (textures.shift(sample) - textures.shift(sample - 1)) / 2.0;
            let is_hidden = nearest[place(x)] > nearness(x) + 2.0;
            weights[(x, y)] = pace
                * pace
                * USUAL_SLOPE
                * libm::powf((weights[(x, y)] + LEAST_SLOPE) / USUAL_SLOPE, SLOPE_POWER)
                * if is_hidden { HIDDEN } else { 1.0 };
            limits[(x, y)] = LIMIT * (limits[(x, y)] + LEAST_CONTRAST) * if is_hidden { HIDDEN } else { 1.0 };
        }
    }
    let mean = weights.data().iter().map(|&weight| f64::from(weight)).sum::<f64>() / (width * height) as f64;
    let scale = 1.0 / (mean as f32).max(1e-20);
    Sensitivity {
        weights: weights.map(|weight| (weight * scale).max(1e-4)),
        limits: limits.map(|limit| limit * scale),
    }
}
