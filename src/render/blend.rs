//! Colouring the depth buffers of one or two views, and mixing them.

use bytemuck::{cast, cast_slice};
use wide::{f32x4, i16x8, i32x4, u8x16};

use super::pose::Projection;
use super::sample::{Colours, narrow};
use super::source::Source;
use super::warp::{DepthBuffer, LANES, fringe};
use super::{EMPTY, Frame};

/// Points that have parted by no more than this many pixels are mixed as one surface. The gain over
/// Middlebury pairs levels off here.
const HIDING_GAP: f32 = 3.0;
/// The weight of a fringe against a clean pixel. Not 0, so that a photo's own pose keeps its fringes.
const FRINGE_TRUST: f32 = 0.001;

/// One view's part in a frame.
pub(super) struct Layer<'a> {
    pub source: &'a Source,
    pub buffer: &'a mut DepthBuffer,
    pub projection: Projection,
}

impl Layer<'_> {
    fn row(&mut self, y: usize) -> LayerRow<'_> {
        let parallax = self.buffer.row(y, &self.source.strips, &self.projection);
        LayerRow { source: self.source, projection: self.projection, parallax, y }
    }
}

struct LayerRow<'a> {
    source: &'a Source,
    projection: Projection,
    parallax: &'a [f32x4],
    y: usize,
}

impl LayerRow<'_> {
    /// The colours at columns `x` of the frame: the projection is undone to find them in the photo.
    #[inline(always)]
    fn colours<const KEEPS_ROWS: bool>(&self, x: f32x4, seen: f32x4) -> Colours {
        let Projection { slide, shift, forward, centre, .. } = self.projection;
        if KEEPS_ROWS {
            return self.source.texture.along_row(x - seen * slide[0] - shift[0], self.y);
        }
        let shrink = f32x4::ONE / (f32x4::ONE + seen * forward);
        let back = |axis: usize, at: f32x4| {
            (at - centre[axis] - seen * slide[axis]) * shrink + (centre[axis] - shift[axis])
        };
        self.source.texture.anywhere(back(0, x), back(1, f32x4::splat(self.y as f32)))
    }
}

/// How two views share the pixels that both reach.
struct Mix {
    /// The right view's weight where both see the same surface.
    right_share: f32x4,
    /// By how much parallax the left view's point must be nearer to hide the right view's, and the reverse.
    margins: [f32x4; 2],
    /// The right view's weight where only the left one's point is a fringe, and the reverse.
    fringe_shares: [f32x4; 2],
}

impl Mix {
    fn new(left: &Layer, right: &Layer) -> Self {
        let apart = (right.source.position - left.source.position).max(f32::MIN_POSITIVE);
        let share = (-left.projection.slide[0] / apart).clamp(0.0, 1.0);
        // The closer a camera, the more its view is trusted: at its own pose nothing overrules it.
        let margins = [right, left].map(|hidden| f32x4::splat(HIDING_GAP / hidden.projection.travel));
        let weighed = |left: f32, right: f32| right * share / (right * share + left * (1.0 - share));
        Self {
            right_share: f32x4::splat(share),
            margins,
            fringe_shares: [weighed(FRINGE_TRUST, 1.0), weighed(1.0, FRINGE_TRUST)].map(f32x4::splat),
        }
    }

    /// The right view's weight at four pixels.
    #[inline(always)]
    fn weights(&self, left: f32x4, right: f32x4) -> f32x4 {
        let (left_fringe, right_fringe) = (fringe(left), fringe(right));
        let unequal = left_fringe.select(self.fringe_shares[0], self.fringe_shares[1]);
        let agreed = (left_fringe ^ right_fringe).select(unequal, self.right_share);
        let empty = f32x4::splat(EMPTY);
        let left_alone = (left - right).simd_gt(self.margins[0]) | right.simd_eq(empty);
        let right_alone = (right - left).simd_gt(self.margins[1]) | left.simd_eq(empty);
        right_alone.select(f32x4::ONE, agreed) & !left_alone
    }
}

/// One row of the frame, in whole blocks.
pub(super) struct Blender {
    colours: Vec<u8x16>,
    parallax: Vec<f32x4>,
}

impl Blender {
    pub fn new(width: usize) -> Self {
        Self { colours: vec![u8x16::ZERO; width.div_ceil(4)], parallax: vec![f32x4::ZERO; width.div_ceil(4)] }
    }

    /// Writes the photo and parallax of `frame`. Pixels that no layer reaches get [`EMPTY`].
    pub fn draw<'a>(&mut self, mut left: Layer<'a>, mut right: Option<Layer<'a>>, frame: &mut Frame) {
        for layer in std::iter::once(&mut left).chain(&mut right) {
            layer.buffer.begin(&layer.source.strips, &layer.projection);
        }
        let (width, height) = frame.photo.size();
        let keeps_rows = left.projection.keeps_rows();
        let mut right = right.map(|right| (Mix::new(&left, &right), right));
        for y in 0..height {
            match (&mut right, keeps_rows) {
                (None, true) => self.one::<true>(&left.row(y)),
                (None, false) => self.one::<false>(&left.row(y)),
                (Some((mix, right)), true) => self.two::<true>(&left.row(y), &right.row(y), mix),
                (Some((mix, right)), false) => self.two::<false>(&left.row(y), &right.row(y), mix),
            }
            frame.photo.row_mut(y).copy_from_slice(&cast_slice(&self.colours)[..width]);
            frame.parallax.row_mut(y).copy_from_slice(&cast_slice(&self.parallax)[..width]);
        }
    }

    fn one<const KEEPS_ROWS: bool>(&mut self, only: &LayerRow) {
        let mut x = LANES;
        for (colours, &seen) in self.colours.iter_mut().zip(only.parallax) {
            *colours = narrow(only.colours::<KEEPS_ROWS>(x, seen));
            x += f32x4::splat(4.0);
        }
        self.parallax.copy_from_slice(only.parallax);
    }

    fn two<const KEEPS_ROWS: bool>(&mut self, left: &LayerRow, right: &LayerRow, mix: &Mix) {
        let mut x = LANES;
        let blocks = self.colours.iter_mut().zip(&mut self.parallax);
        for ((colours, parallax), (&l, &r)) in blocks.zip(left.parallax.iter().zip(right.parallax)) {
            let weights = mix.weights(l, r);
            *parallax = weights.simd_gt(f32x4::splat(0.5)).select(r, l);
            *colours = narrow(if weights.simd_eq(f32x4::ZERO).all() {
                left.colours::<KEEPS_ROWS>(x, l)
            } else if weights.simd_eq(f32x4::ONE).all() {
                right.colours::<KEEPS_ROWS>(x, r)
            } else {
                between(left.colours::<KEEPS_ROWS>(x, l), right.colours::<KEEPS_ROWS>(x, r), weights)
            });
            x += f32x4::splat(4.0);
        }
    }
}

/// Each pixel `weights` of the way from `a` to `b`.
#[inline(always)]
fn between(a: Colours, b: Colours, weights: f32x4) -> Colours {
    // Adding 2²³ rounds into the low 16 bits. The weight is then repeated in each lane of its pixel.
    let q15 = cast::<_, i32x4>(weights * f32::from(i16::MAX) + (1 << 23) as f32) & i32x4::splat(0xffff);
    let twice: f32x4 = cast(q15 | q15 << 16);
    let spread: [i16x8; 2] = [cast(twice.unpack_lo(twice)), cast(twice.unpack_hi(twice))];
    [a[0] + (b[0] - a[0]).mul_scale_round(spread[0]), a[1] + (b[1] - a[1]).mul_scale_round(spread[1])]
}
