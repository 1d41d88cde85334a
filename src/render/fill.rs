//! Filling what no view saw, from the background around it.
//!
//! A hole pixel looks left, right, up and down for the hole's shores. The farther shores lend it their
//! texture, mirrored: repeating one colour would draw stripes, and averaging would leave a smudge.

use wide::f32x4;

use super::pose::Projection;
use super::{EMPTY, Frame};

/// The colour of a frame in which nothing at all is seen.
pub(super) const NOTHING: [u8; 4] = [16, 16, 20, 255];
/// Points within this much parallax of a shore, plus [`SHORE_SLOPE`] for each pixel, lie on its surface.
const SAME_SURFACE: f32 = 1.0;
const SHORE_SLOPE: f32 = 0.1;
/// Shores in this nearest share of the depth around a hole lend it nothing. Judged by eye.
const LEAST_BEHIND: f32 = 0.25;

/// The first seen pixel in one direction from a hole pixel.
#[derive(Clone, Copy)]
struct Shore {
    index: usize,
    /// What to add to an index to go one pixel further inland.
    step: isize,
    /// Pixels from the hole pixel.
    distance: usize,
    /// Pixels between it and the frame's border.
    room: usize,
}

pub(super) struct Filler {
    /// For each column, the rows of the last hole met in it.
    gaps: Vec<(usize, usize)>,
}

impl Filler {
    pub fn new(width: usize) -> Self {
        Self { gaps: vec![(0, 0); width] }
    }

    /// Marks the pixels of `frame` whose parallax is [`EMPTY`] as holes, and gives them colour and parallax.
    /// `projection` is that of the closest view.
    pub fn fill(&mut self, frame: &mut Frame, projection: &Projection) {
        for (hole, &parallax) in frame.holes.data_mut().iter_mut().zip(frame.parallax.data()) {
            *hole = parallax == EMPTY;
        }
        self.gaps.fill((0, 0));
        let (width, height) = frame.holes.size();
        for y in 0..height {
            let mut end = 0;
            while let Some(start) = first_hole(frame.holes.row(y), end) {
                end = start + frame.holes.row(y)[start..].iter().take_while(|&&hole| hole).count();
                for x in start..end {
                    if y >= self.gaps[x].1 {
                        self.gaps[x] = (y, (y..height).find(|&y| !frame.holes[(x, y)]).unwrap_or(height));
                    }
                    let across = shores(y * width, 1, x, (start, end), width);
                    let down = shores(x, width, y, self.gaps[x], height);
                    // What the photo's border cut off goes on, however near it is.
                    let cut_off = |axis, at, pair: [Option<Shore>; 2]| match pair {
                        [Some(Shore { index, .. }), None] | [None, Some(Shore { index, .. })] => {
                            projection.is_past_border(axis, at, frame.parallax.data()[index])
                        }
                        _ => false,
                    };
                    let lenders = match (cut_off(0, x, across), cut_off(1, y, down)) {
                        (true, false) => [across[0], across[1], None, None],
                        (false, true) => [down[0], down[1], None, None],
                        _ => [across[0], across[1], down[0], down[1]],
                    };
                    fill_pixel(frame, y * width + x, lenders);
                }
                if end - start == width {
                    fill_corners(frame, y);
                }
            }
        }
    }
}

/// The first hole from column `from` on. Most of a row has none, so it is searched in chunks.
fn first_hole(row: &[bool], from: usize) -> Option<usize> {
    let chunks = row[from..].as_chunks::<16>().0;
    let clear = from + 16 * chunks.iter().take_while(|&chunk| *chunk == [false; 16]).count();
    (clear..row.len()).find(|&x| row[x])
}

/// The shores before and after `at` on a line of `length` pixels, whose indices are `origin + step * at`.
#[inline]
fn shores(
    origin: usize,
    step: usize,
    at: usize,
    (start, end): (usize, usize),
    length: usize,
) -> [Option<Shore>; 2] {
    let shore = |on: usize, sign: isize, room| Shore {
        index: origin + step * on,
        step: sign * step as isize,
        distance: at.abs_diff(on),
        room,
    };
    [
        (start > 0).then(|| shore(start - 1, -1, start - 1)),
        (end < length).then(|| shore(end, 1, length - 1 - end)),
    ]
}

#[inline]
fn fill_pixel(frame: &mut Frame, index: usize, shores: [Option<Shore>; 4]) {
    let depths = frame.parallax.data();
    let (mut far, mut near) = (f32::MAX, f32::MIN);
    for shore in shores.iter().flatten() {
        let parallax = depths[shore.index];
        (far, near) =
            (if parallax < far { parallax } else { far }, if parallax > near { parallax } else { near });
    }
    let (mut colour, mut parallax, mut total) = (f32x4::ZERO, 0.0, 0.0);
    for shore in shores.iter().flatten() {
        // 1 for the farthest shore, and 0 for the object that uncovered the hole.
        let behind = 1.0 - (depths[shore.index] - far) / (near - far + 0.1 * SAME_SURFACE);
        if behind > LEAST_BEHIND {
            let share = (behind - LEAST_BEHIND) / shore.distance as f32;
            let weight = share * share;
            let [r, g, b, a] = frame.photo.data()[mirrored(frame, shore)];
            colour += f32x4::new([r.into(), g.into(), b.into(), a.into()]) * weight;
            parallax += depths[shore.index] * weight;
            total += weight;
        }
    }
    if total > 0.0 {
        let [r, g, b, a] = (colour / total).fast_round_int().to_array();
        frame.photo.data_mut()[index] = [r as u8, g as u8, b as u8, a as u8];
        frame.parallax.data_mut()[index] = parallax / total;
    }
}

/// The pixel as far inland as the hole pixel is out, or a closer one if that is not on the shore's surface.
#[inline]
fn mirrored(frame: &Frame, shore: &Shore) -> usize {
    let depths = frame.parallax.data();
    let mut inland = shore.distance.min(shore.room);
    while inland > 0 {
        let index = shore.index.wrapping_add_signed(shore.step * inland as isize);
        let nearer = depths[index] - depths[shore.index];
        if !frame.holes.data()[index] && nearer.abs() <= SAME_SURFACE + SHORE_SLOPE * inland as f32 {
            return index;
        }
        inland /= 2;
    }
    shore.index
}

/// Fills the pixels of row `y` that have no shore in their row or column, from those just filled.
fn fill_corners(frame: &mut Frame, y: usize) {
    let (colours, depths) = (frame.photo.row_mut(y), frame.parallax.row_mut(y));
    let Some(first) = depths.iter().position(|&parallax| parallax != EMPTY) else {
        colours.fill(NOTHING);
        return depths.fill(0.0);
    };
    let mut shore = first;
    for x in (first..depths.len()).chain((0..first).rev()) {
        if depths[x] != EMPTY {
            shore = x;
            continue;
        }
        let from = if x < first {
            (2 * first - x).min(depths.len() - 1)
        } else {
            (2 * shore).saturating_sub(x).max(first)
        };
        (colours[x], depths[x]) = (colours[from], depths[from]);
    }
}
