//! Pictures of a stream's insides.

use super::surface::Decoded;
use super::{Mode, blocks, predictive};
use crate::Result;
use crate::codecs::Shape;
use crate::codecs::toolkit::drawing::Drawing;
use crate::depth::{Photo, Plane};

/// Bits are summed over squares of which about this many fit along the longer side.
const SQUARES: usize = 96;

/// The colours of a block's kinds: smooth, angular, inter, skipped and cut.
const KINDS: [[u8; 4]; 5] = [
    [90, 170, 255, 255],
    [255, 220, 60, 255],
    [255, 110, 200, 255],
    [170, 170, 170, 110],
    [60, 255, 140, 255],
];
/// Motion is drawn as far as it would go in this many frames.
const FRAMES: f32 = 4.0;

fn draw_blocks(drawing: &mut Drawing, traces: &[blocks::Trace], scale: f32) {
    let point = |x: f32, y: f32| ((x * scale + 0.5) as usize, (y * scale + 0.5) as usize);
    // Skipped blocks go first, so that the others' outlines stay whole.
    for trace in
        traces.iter().filter(|trace| trace.kind == 3).chain(traces.iter().filter(|trace| trace.kind != 3))
    {
        let [left, top, width, height] = trace.rect.map(f32::from);
        let (from, to) = (point(left, top), point(left + width, top + height));
        drawing.rectangle(from, (to.0 - from.0, to.1 - from.1), KINDS[usize::from(trace.kind)]);
        let ([across, down], (x, y)) = (
            trace.motion.map(|part| f32::from(part) * FRAMES / 16.0),
            (left + width / 2.0, top + height / 2.0),
        );
        if trace.motion != [0; 2] {
            drawing.line(point(x, y), point(x + across, y + down), [255; 4]);
        }
    }
}

/// The cracks, or the blocks and their motion. A predictive stream has neither, so its map's clear jumps are drawn.
pub fn contours(stream: &[u8], shape: Shape) -> Result<Photo> {
    let mut drawing = Drawing::new(shape.width, shape.height);
    let mut draw = |[from, to]: [(usize, usize); 2]| drawing.line(from, to, [60, 255, 230, 255]);
    match Mode::read(stream)? {
        Mode::Surface => Decoded::new(stream, shape, false)?.cracks().for_each(draw),
        Mode::Blocks(start, body) => {
            let (traces, scale) = blocks::traces(start, body, shape)?;
            draw_blocks(&mut drawing, &traces, scale);
        }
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
        Mode::Blocks(start, body) => {
            let ((traces, scale), mut bits) =
                (blocks::traces(start, body, shape)?, Plane::filled(shape.width, shape.height, 0.0));
            for (at, trace) in traces.iter().enumerate() {
                let [left, top, width, height] =
                    trace.rect.map(|number| (f32::from(number) * scale).ceil() as usize);
                let each = (trace.spent - traces[at.saturating_sub(1)].spent) / (width * height) as f32;
                for y in top..shape.height.min(top + height) {
                    bits.row_mut(y).iter_mut().skip(left).take(width).for_each(|bits| *bits = each);
                }
            }
            (bits, 1)
        }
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
