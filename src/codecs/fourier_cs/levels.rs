//! Between a map's samples and the padded picture that is measured, whose span is 256 levels around zero.

use super::transform::grid;
use crate::codecs::Shape;
use crate::depth::Plane;

pub const LEVELS: f32 = 256.0;

/// The padding repeats whichever border is nearer on the periodic grid.
pub fn from_samples(samples: &Plane<u16>, shape: Shape) -> Plane<f32> {
    let (width, height) = grid(samples.size());
    let inside =
        |at: usize, side: usize, padded: usize| if 2 * at < side + padded { at.min(side - 1) } else { 0 };
    let (low, scale) = (f32::from(shape.span.0), LEVELS / f32::from(shape.range()));
    Plane::from_fn(width, height, |x, y| {
        let sample = samples[(inside(x, shape.width, width), inside(y, shape.height, height))];
        (f32::from(sample) - low) * scale - LEVELS / 2.0
    })
}

pub fn to_samples(picture: &Plane<f32>, shape: Shape) -> Plane<u16> {
    let ((low, high), scale) = (shape.span, f32::from(shape.range()) / LEVELS);
    Plane::from_fn(shape.width, shape.height, |x, y| {
        low + (((picture[(x, y)] + LEVELS / 2.0) * scale + 0.5) as u16).min(high - low)
    })
}
