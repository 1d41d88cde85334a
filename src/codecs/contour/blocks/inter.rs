//! Predicting a block from other frames.

use super::block::{Mode, Motion, Rect};
use super::canvas::Canvas;
use super::intra::{between, cubic};
use crate::depth::Plane;

/// The most motions that a block may take over.
const CANDIDATES: usize = 5;
/// The longest vector, in quarter pixels.
pub const LONGEST: i32 = 8191;

/// So many pixels of `plane` from one that may lie outside it. Those that do are put together in the `spare` row.
#[inline]
pub fn row<'a>(
    plane: &'a Plane<f32>,
    (left, y): (isize, isize),
    count: usize,
    spare: &'a mut Vec<f32>,
) -> &'a [f32] {
    let row = plane.row(y.clamp(0, plane.height() as isize - 1) as usize);
    row.get(left as usize..).and_then(|rest| rest.get(..count)).unwrap_or_else(|| {
        spare.clear();
        plane.extend_with_row(spare, (left, y), count);
        spare
    })
}

/// `rect` of `plane`, moved by a `vector`.
pub fn moved(plane: &Plane<f32>, rect: Rect, vector: [i16; 2]) -> Plane<f32> {
    let Rect { width, height, .. } = rect;
    let [across, down] = vector.map(|part| (part & 3 != 0).then(|| cubic(f32::from(part & 3) / 4.0)));
    let [wider, taller] = [across, down].map(|taps| usize::from(taps.is_some()));
    let start = |at: usize, part: i16, margin: usize| at as isize + isize::from(part >> 2) - margin as isize;
    let corner = (start(rect.x, vector[0], wider), start(rect.y, vector[1], taller));
    let (mut samples, mut spare) = (vec![0.0; width * (height + 3 * taller)], Vec::new());
    for (y, line) in (corner.1..).zip(samples.chunks_exact_mut(width)) {
        let source = row(plane, (corner.0, y), width + 3 * wider, &mut spare);
        let Some(taps) = across else {
            line.copy_from_slice(source);
            continue;
        };
        for (quad, source) in line.as_chunks_mut().0.iter_mut().zip(source.windows(7).step_by(4)) {
            *quad = between(taps, source, 1).to_array();
        }
    }
    if let Some(taps) = down {
        for at in (0..width * height).step_by(4) {
            let quad = between(taps, &samples[at..], width);
            samples[at..at + 4].copy_from_slice(&quad.to_array());
        }
        samples.truncate(width * height);
    }
    Plane::new(width, height, samples)
}

pub fn predict(canvas: &Canvas, rect: Rect, motion: Motion) -> Plane<f32> {
    let from = |at: usize| moved(canvas.references[at].samples, rect, motion.vectors[at]);
    let offset = f32::from(motion.offset) * canvas.step / 64.0;
    let mut block = from(usize::from(motion.uses == 2));
    if motion.uses == 3 {
        let pairs = block.data_mut().iter_mut().zip(from(1).into_data());
        pairs.for_each(|(first, second)| *first = 0.5 * (*first + second) + offset);
    } else if motion.offset != 0 {
        block.data_mut().iter_mut().for_each(|sample| *sample += offset);
    }
    block
}

/// The distance between the offsets that a block may take.
pub fn offset_step(rect: Rect) -> i32 {
    [51, 38, 25, 19, 12, 9, 6, 4, 3][rect.scale()]
}

/// What a `vector` to the reference `from` is to the other one, if the motion is steady.
pub fn implied(canvas: &Canvas, from: usize, vector: [i16; 2]) -> [i16; 2] {
    let [own, other] =
        [from, 1 - from].map(|at| canvas.references.get(at).map_or(0, |reference| reference.distance));
    vector.map(|part| (i32::from(part) * other / own).clamp(-LONGEST, LONGEST) as i16)
}

/// `motion` with the vector of an unused reference made from the other.
pub fn completed(canvas: &Canvas, mut motion: Motion) -> Motion {
    if motion.uses != 3 {
        let used = usize::from(motion.uses == 2);
        motion.vectors[1 - used] = implied(canvas, used, motion.vectors[used]);
    }
    motion
}

/// The different motions of a block's neighbours, then standing still.
pub fn candidates(canvas: &Canvas, Rect { x, y, width, height }: Rect) -> Vec<Motion> {
    let (left, top, right, bottom) = (x.wrapping_sub(1), y.wrapping_sub(1), x + width, y + height);
    let places = [
        (left, bottom - 1),
        (right - 1, top),
        (right, top),
        (left, bottom),
        (left, top),
        (x.wrapping_sub(width + 1), y + height / 2),
        (x + width / 2, y.wrapping_sub(height + 1)),
    ];
    let neighbours = places.into_iter().filter_map(|(x, y)| match canvas.cell(x, y)?.mode {
        Mode::Inter(motion, _) => Some(motion),
        _ => None,
    });
    let still: &[u8] = match canvas.references[..] {
        [] => return Vec::new(),
        [_] => &[1],
        [_, second] if second.distance > 0 => &[1, 3, 2],
        _ => &[3, 1, 2],
    };
    let mut found = Vec::with_capacity(CANDIDATES);
    for motion in neighbours.chain(still.iter().map(|&uses| Motion { uses, ..Motion::default() })) {
        if found.len() < CANDIDATES && !found.contains(&motion) {
            found.push(motion);
        }
    }
    found
}
