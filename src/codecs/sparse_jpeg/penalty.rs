//! How much each pixel's depth matters to a rendered view: the curvature a of its penalty (section 3).

use super::block;
use crate::codecs::{Source, Textures};
use crate::depth::Plane;

/// How many levels away a mismatch is looked for. A pixel without one counts as mismatched there, which keeps
/// every curvature positive. On four Middlebury scenes 12 loses 0.4 dB, and 128 gains nothing.
const REACH: u16 = 64;
/// Without a photo, every pixel counts as mismatched this many levels away, as is usual in textured parts.
const UNIFORM_REACH: u16 = 4;
/// The curvature of pixels that nobody sees, over the least of the others. Above zero, so that every block has
/// one solution.
const UNSEEN: f32 = 0.01;

/// Each pixel's curvature for the threshold ρ, on a plane padded to whole blocks.
pub fn curvatures(source: &Source, threshold: f32) -> Plane<f32> {
    let shape = source.shape;
    let (width, height) = block::padded((shape.width, shape.height));
    Plane::from_fn(width, height, |x, y| {
        if x >= shape.width || y >= shape.height || shape.missing.is_some_and(|missing| missing[(x, y)]) {
            return UNSEEN * parabola(threshold, REACH);
        }
        source.textures.map_or(parabola(threshold, UNIFORM_REACH), |textures| {
            curvature(textures, (x, y), source.samples[(x, y)], threshold)
        })
    })
}

/// The curvature of the parabola that rises by `rise` at `distance` levels from its lowest point.
fn parabola(rise: f32, distance: u16) -> f32 {
    2.0 * rise / (f32::from(distance) * f32::from(distance))
}

/// The sharper of the parabolas through the nearest mismatch on either side of the true `sample`.
fn curvature(textures: &Textures, (x, y): (usize, usize), sample: u16, threshold: f32) -> f32 {
    let (row, origin) = match &textures.other {
        Some(other) => (other.row(y), x as f32),
        None => (textures.own.row(y), x as f32 - textures.shift(sample)),
    };
    // E of eq. 2.
    let error = |level| (textures.own[(x, y)] - between(row, origin + textures.shift(level))).abs();
    let at_truth = error(sample);
    let nearest = |step: fn(u16, u16) -> Option<u16>| {
        (1..REACH)
            .map_while(|distance| Some((error(step(sample, distance)?) - at_truth, distance)))
            .find(|&(rise, _)| rise > threshold)
            .map_or(parabola(threshold, REACH), |(rise, distance)| parabola(rise, distance))
    };
    nearest(u16::checked_sub).max(nearest(u16::checked_add))
}

/// A row's brightness between its pixels, and that of its ends beyond them.
fn between(row: &[f32], x: f32) -> f32 {
    let last = row.len() - 1;
    let x = x.clamp(0.0, last as f32);
    let left = x as usize;
    row[left] + (x - left as f32) * (row[(left + 1).min(last)] - row[left])
}
