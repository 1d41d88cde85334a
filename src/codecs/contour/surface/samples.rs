//! From the surface to the map's samples.

use wide::f32x4;

use super::pyramid::Pyramid;
use super::{Header, shrink};
use crate::codecs::Shape;
use crate::depth::Plane;

/// The heights, at the size that they are coded at.
pub enum HeightField {
    /// The corner values of the finest pieces. With sharp edges, a whole plane of heights is never needed.
    Sharp(Vec<f32x4>),
    Soft(Plane<f32>),
}

impl HeightField {
    pub(super) fn samples(&self, header: Header, pyramid: &Pyramid, shape: Shape) -> Plane<u16> {
        let (size, base) = ((shape.width, shape.height), header.scale(&shape).0 + 0.5);
        let previous = shape.previous.filter(|_| header.is_change);
        let (mut samples, mut y) = (Plane::filled(shape.width, shape.height, 0), 0);
        let mut take = |heights: &[f32]| {
            let row = samples.row_mut(y).iter_mut().zip(heights);
            match previous {
                None => row.for_each(|(sample, height)| *sample = to_sample(height + base)),
                Some(previous) => row.zip(previous.row(y)).for_each(|((sample, height), &before)| {
                    *sample = to_sample(height + f32::from(before) + base)
                }),
            }
            y += 1;
        };
        match (self, header.shrink) {
            (Self::Sharp(values), 1) => pyramid.paint_rows(values, &mut take),
            (Self::Sharp(values), factor) => shrink::enlarge(&pyramid.paint(values), factor, size, &mut take),
            (Self::Soft(heights), 1) => (0..shape.height).for_each(|y| take(heights.row(y))),
            (Self::Soft(heights), factor) => shrink::enlarge(heights, factor, size, &mut take),
        }
        samples
    }
}

/// `value as u16`, in steps that the compiler turns into SIMD.
#[inline]
fn to_sample(value: f32) -> u16 {
    /// Adding this rounds to a whole number, and leaves that in the low bits.
    const SHIFT: f32 = (1 << 23) as f32;
    let value = if value > 0.0 { value } else { 0.0 };
    let value = if value < 65535.0 { value } else { 65535.0 };
    let rounded = value + SHIFT;
    (rounded.to_bits() - u32::from(rounded - SHIFT > value)) as u16
}

#[cfg(test)]
mod tests {
    #[test]
    fn samples_are_truncated_as_by_the_cast() {
        let near_wholes =
            (-2..65_538).flat_map(|whole| [-0.5, -0.004, 0.0, 0.004].map(|by| whole as f32 + by));
        for value in near_wholes.chain([f32::NAN, f32::INFINITY, f32::NEG_INFINITY, 1e20]) {
            assert_eq!(super::to_sample(value), value as u16, "{value}");
        }
    }
}
