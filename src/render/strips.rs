//! A depth map as straight strips, one pixel high.
//!
//! Warping pixel by pixel scatters, which vector instructions cannot do. A strip stays straight under any
//! pose, so it is drawn four pixels at a time, and strips that share their ends leave no cracks.

use std::array;

use bytemuck::cast;
use wide::{f32x4, i32x4};

use crate::depth::{Plane, larger, smaller};

/// The parallax that a point at infinity is drawn with. Rounding does not take it down to that of a hole.
const LEAST_PARALLAX: f32 = 1.0 / 1024.0;

/// What counts as detail in a map, in pixels of parallax.
#[derive(Debug, Clone, Copy)]
pub(super) struct Grain {
    /// Neighbours that differ by more lie on different surfaces.
    pub tear: f32,
    /// How far a strip may pass from a sample.
    pub tolerance: f32,
}

impl Grain {
    /// For a map whose parallax covers `range` in steps of `step`. A tolerance just over half a step lets
    /// a strip run straight through the staircase that rounding makes of a slope. A tear of 1 to
    /// 2.5 pixels renders Middlebury pairs equally well; shallow maps get less, and coarse ones more.
    pub fn new(range: f32, step: f32) -> Self {
        Self {
            tear: (0.05 * range).clamp(0.5, 1.5).max((2.1 * step).min(0.1 * range)),
            tolerance: (range / 400.0).clamp(0.001, 0.15).max((0.55 * step).min(0.01 * range)),
        }
    }
}

/// A straight piece of one row, or with vectors for `T` one in each lane.
#[derive(Debug, Clone, Copy)]
pub(super) struct Strip<T> {
    /// The columns of its two ends. Pixel centres are whole numbers.
    pub x: [T; 2],
    /// The parallax at its two ends.
    pub parallax: [T; 2],
    /// The most that its parallax differs from the same surface's a row up or down, marked for [`is_fringe`].
    pub rise: T,
}

/// Four strips of one row. A spare lane has no length.
pub(super) type Quartet = Strip<f32x4>;

impl Quartet {
    fn of(strips: &[Strip<f32>]) -> Self {
        let lanes = |field: &dyn Fn(&Strip<f32>) -> f32| {
            f32x4::from_array(array::from_fn(|lane| strips.get(lane).map_or(0.0, field)))
        };
        Self {
            x: [0, 1].map(|end| lanes(&|strip| strip.x[end])),
            parallax: [0, 1].map(|end| lanes(&|strip| strip.parallax[end])),
            rise: lanes(&|strip| strip.rise),
        }
    }
}

/// All ones in the lanes whose last bit is set. In a strip's rise and in a depth buffer it marks a fringe:
/// background that borders on an object, and may hold some of its colour.
#[inline(always)]
pub(super) fn is_fringe(marked: f32x4) -> i32x4 {
    (cast::<_, i32x4>(marked) << 31) >> 31
}

/// `values` with their last bits set as those of `marked` are.
#[inline(always)]
pub(super) fn mark_like(values: f32x4, marked: f32x4) -> f32x4 {
    cast::<_, f32x4>(i32x4::ONE).bitselect(marked, values)
}

pub(super) struct Strips {
    all: Vec<Quartet>,
    /// Where each row starts in `all`, and where the last one ends.
    starts: Vec<usize>,
}

impl Strips {
    pub fn new(parallax: &Plane<f32>, fringe: Option<&Plane<bool>>, grain: Grain) -> Self {
        let (width, height) = parallax.size();
        let (mut all, mut starts, mut strips) = (Vec::new(), vec![0], Vec::new());
        let (mut rises, no_fringe) = (vec![0.0; width], vec![false; width]);
        for y in 0..height {
            let row = parallax.row(y);
            let (above, below) = (parallax.row(y.saturating_sub(1)), parallax.row((y + 1).min(height - 1)));
            for (((rise, here), above), below) in rises.iter_mut().zip(row).zip(above).zip(below) {
                let [up, down] =
                    [above, below].map(|p| (p - here).abs()).map(|d| if d > grain.tear { 0.0 } else { d });
                *rise = larger(up, down) + 2.0 * grain.tolerance;
            }
            let row = Row {
                parallax: row,
                rises: &rises,
                fringe: fringe.map_or(&no_fringe, |fringe| fringe.row(y)),
            };
            let mut first = 0;
            for surface in row.parallax.chunk_by(|a, b| (a - b).abs() <= grain.tear) {
                row.cut(first, first + surface.len() - 1, grain.tolerance, &mut strips);
                first += surface.len();
            }
            all.extend(strips.chunks(4).map(Quartet::of));
            strips.clear();
            starts.push(all.len());
        }
        all.shrink_to_fit();
        Self { all, starts }
    }

    pub fn height(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn row(&self, y: usize) -> &[Quartet] {
        &self.all[self.starts[y]..self.starts[y + 1]]
    }
}

struct Row<'a> {
    parallax: &'a [f32],
    rises: &'a [f32],
    fringe: &'a [bool],
}

impl Row<'_> {
    /// Covers columns `first..=last` with a chain of strips. Each runs on for as long as some slope passes
    /// within `tolerance` of all its samples (the swinging door method).
    fn cut(&self, first: usize, last: usize, tolerance: f32, strips: &mut Vec<Strip<f32>>) {
        let (mut from, mut start) = (first, self.parallax[first]);
        let touches_fringe = |x: usize| self.fringe[x] || self.fringe[(x + 1).min(last)];
        loop {
            let fringe = touches_fringe(from);
            let (mut least, mut most, mut slope) = (f32::MIN, f32::MAX, 0.0);
            let (mut to, mut rise) = (from, self.rises[from]);
            while to < last && touches_fringe(to) == fringe {
                let per_pixel = 1.0 / (to + 1 - from) as f32;
                let (chord, slack) = ((self.parallax[to + 1] - start) * per_pixel, tolerance * per_pixel);
                if chord + slack < least || chord - slack > most {
                    break;
                }
                (least, most) = (larger(least, chord - slack), smaller(most, chord + slack));
                (to, slope, rise) = (to + 1, chord, larger(rise, self.rises[to + 1]));
            }
            let slope = slope.max(least).min(most);
            let end = start + slope * (to - from) as f32;
            // A surface reaches to the outer borders of its end pixels.
            let (before, after) = (if from == first { 0.5 } else { 0.0 }, if to == last { 0.5 } else { 0.0 });
            strips.push(Strip {
                x: [from as f32 - before, to as f32 + after],
                parallax: [start - slope * before, end + slope * after].map(|p| larger(p, LEAST_PARALLAX)),
                rise: f32::from_bits(rise.to_bits() & !1 | u32::from(fringe)),
            });
            if to == last {
                return;
            }
            (from, start) = (to, end);
        }
    }
}
