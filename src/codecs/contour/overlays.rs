//! Pictures of a stream's insides.

use super::surface::Decoded;
use super::{Mode, predictive};
use crate::Result;
use crate::codecs::Shape;
use crate::codecs::toolkit::drawing::Drawing;
use crate::depth::{Photo, Plane};

/// Bits are summed over squares of which about this many fit along the longer side.
const SQUARES: usize = 96;

/// The cracks. A predictive stream has none, so its map's clear jumps are drawn.
pub fn contours(stream: &[u8], shape: Shape) -> Result<Photo> {
    let mut drawing = Drawing::new(shape.width, shape.height);
    let mut draw = |[from, to]: [(usize, usize); 2]| drawing.line(from, to, [60, 255, 230, 255]);
    match Mode::read(stream)? {
        Mode::Surface => Decoded::new(stream, shape, false)?.cracks().for_each(draw),
        Mode::Predictive(coding, body) => {
            let map = predictive::decode(coding, body, shape, |_, _| {});
            for (x, y) in (1..shape.height).flat_map(|y| (1..shape.width).map(move |x| (x, y))) {
                let jumps = [((x - 1, y), (x, y + 1)), ((x, y - 1), (x + 1, y))].into_iter();
                jumps
                    .filter(|&(before, _)| map[before].abs_diff(map[(x, y)]) > shape.range() / 32)
                    .for_each(|(_, end)| draw([(x, y), end]));
            }
        }
    }
    Ok(drawing.finish())
}

/// Where the bits go, as light on a darkened map.
pub fn bits(stream: &[u8], shape: Shape) -> Result<Photo> {
    let (bits, scale) = match Mode::read(stream)? {
        Mode::Surface => Decoded::new(stream, shape, true)?.bits().unwrap_or_default(),
        Mode::Predictive(coding, body) => (predictive::bits_per_pixel(coding, body, shape), 1),
    };
    let side = shape.width.max(shape.height).div_ceil(SQUARES);
    let mut sums = Plane::filled(shape.width.div_ceil(side), shape.height.div_ceil(side), 0f32);
    for y in 0..bits.height() {
        bits.row(y)
            .iter()
            .enumerate()
            .for_each(|(x, bits)| sums[(x * scale / side, y * scale / side)] += bits);
    }
    let most = sums.data().iter().copied().fold(1.0, f32::max);
    Ok(Photo::from_fn(shape.width, shape.height, |x, y| {
        let light = (sums[(x / side, y / side)] / most).sqrt();
        [
            (420.0 * light) as u8,
            (255.0 * light) as u8,
            (110.0 * light * light) as u8,
            (170.0 + 85.0 * light) as u8,
        ]
    }))
}
