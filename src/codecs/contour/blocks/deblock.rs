//! Spreading the small steps between blocks over their insides.

use super::block::CELL;
use super::canvas::{Canvas, Cell};

/// A block is smoothed over this share of its side, and at most so many pixels.
const LENGTH: (f32, f32) = (0.33, 16.0);
/// A gap of this many steps, over the root of both lengths, is as likely real as not.
const TOLERANCE: f32 = 0.8;

pub fn deblock(canvas: &mut Canvas) {
    let (width, step) = (canvas.samples.width(), canvas.step);
    let Canvas { cells, samples, .. } = canvas;
    for (axis, (across, along)) in [(1, width), (width, 1)].into_iter().enumerate() {
        for (x, y) in (axis..cells.height()).flat_map(|y| (1 - axis..cells.width()).map(move |x| (x, y))) {
            let pair = [&cells[(x + axis - 1, y - axis)], &cells[(x, y)]];
            let is_seamless =
                pair.into_iter().all(Cell::is_skipped) && pair[0].mode.is_same_copy(pair[1].mode);
            if pair[0].corner == pair[1].corner || is_seamless {
                continue;
            }
            let lengths = pair.map(|cell| (f32::from(cell.size[axis]) * LENGTH.0).clamp(1.0, LENGTH.1));
            let tolerance = step * TOLERANCE / (lengths[0] + lengths[1]).sqrt();
            for line in 0..CELL {
                let at = CELL * (y * width + x) + line * along;
                smooth(samples.data_mut(), at, across, lengths, tolerance);
            }
        }
    }
}

/// Smooths the step before the sample `at`, over so many samples on either side.
fn smooth(samples: &mut [f32], at: usize, stride: usize, lengths: [f32; 2], tolerance: f32) {
    let (p2, p1, p0) = (samples[at - 3 * stride], samples[at - 2 * stride], samples[at - stride]);
    let (q0, q1, q2) = (samples[at], samples[at + stride], samples[at + 2 * stride]);
    let gap = (q0 - p0) - 0.5 * ((p0 - p1) + (q1 - q0));
    let roughness = (p2 - 2.0 * p1 + p0).abs() + (q2 - 2.0 * q1 + q0).abs();
    let doubt = (gap * gap + 2.0 * roughness * roughness) / (tolerance * tolerance);
    let share = gap / (1.0 + doubt) / (lengths[0] + lengths[1]);
    for (side, length) in lengths.into_iter().enumerate() {
        for depth in 0..(length + 0.5) as usize {
            let left = length - depth as f32 - 0.5;
            let change = share * left * (0.5 + 0.5 * left / length);
            match side {
                0 => samples[at - (depth + 1) * stride] += change,
                _ => samples[at + depth * stride] -= change,
            }
        }
    }
}
