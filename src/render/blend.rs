//! Colouring the depth buffers of one or two views, and mixing them.

use bytemuck::cast;
use wide::{f32x4, i32x4};

use super::cubic::Colours;
use super::lanes::{round, spread};
use super::source::Source;
use super::strips::is_fringe;
use super::texture::Sampler;
use super::warp::DepthBuffer;
use super::{Frame, is_empty};
use crate::geometry::Reprojection;

/// Points that have parted by no more than this many pixels are mixed as one surface. The gain over
/// Middlebury pairs levels off here.
const HIDING_GAP: f32 = 3.0;
/// The weight of a fringe against a clean pixel. Not 0, so that a photo's own pose keeps its fringes.
const FRINGE_TRUST: f32 = 0.001;

/// What a view is warped and read with.
pub(super) struct Workspace {
    buffer: DepthBuffer,
    sampler: Sampler,
}

impl Workspace {
    pub fn new(width: usize, height: usize) -> Self {
        Self { buffer: DepthBuffer::new(width, height), sampler: Sampler::new(width) }
    }
}

/// One view's part in a frame.
pub(super) struct Layer<'a> {
    pub source: &'a Source,
    pub workspace: &'a mut Workspace,
    pub projection: Reprojection,
    /// How many baselines the camera is past the outer views. Negative between them. In a rig there is none.
    pub overshoot: Option<f32>,
}

impl Layer<'_> {
    /// The colours and parallax of each block of row `y`.
    fn row(&mut self, y: usize) -> impl Iterator<Item = (&Colours, &f32x4)> {
        let Workspace { buffer, sampler } = self.workspace;
        let seen = buffer.row(y, &self.source.strips, &self.projection);
        sampler.row(&self.source.texture, &self.projection, y, seen).iter().zip(seen)
    }
}

/// Writes the photo and parallax of `frame`. Pixels that no layer reaches get [`EMPTY`](super::EMPTY).
pub(super) fn draw<'a>(mut left: Layer<'a>, mut right: Option<(Layer<'a>, f32)>, frame: &mut Frame) {
    for layer in std::iter::once(&mut left).chain(right.iter_mut().map(|right| &mut right.0)) {
        layer.workspace.buffer.begin(&layer.source.strips, &layer.projection, layer.overshoot);
    }
    let mut right = right.map(|(right, way)| (Mix::new(&left, &right, way), right));
    for y in 0..frame.photo.height() {
        let Some((mix, right)) = &mut right else {
            write_row(frame, y, left.row(y), |(&colours, &seen)| (colours, seen));
            continue;
        };
        let mix = *mix;
        write_row(frame, y, left.row(y).zip(right.row(y)), move |(left, right)| mix.mixed(left, right));
    }
}

/// Fills row `y` with the colours and parallax that `pixels` makes of each of `blocks`.
#[inline(never)]
fn write_row<B>(
    frame: &mut Frame,
    y: usize,
    mut blocks: impl Iterator<Item = B>,
    pixels: impl Fn(B) -> (Colours, f32x4),
) {
    let (photo, photo_rest) = frame.photo.row_mut(y).as_chunks_mut::<4>();
    let (parallax, parallax_rest) = frame.parallax.row_mut(y).as_chunks_mut::<4>();
    for ((photo, parallax), block) in photo.iter_mut().zip(parallax).zip(&mut blocks) {
        let (colours, seen) = pixels(block);
        (*photo, *parallax) = (cast(colours.bytes()), seen.to_array());
    }
    if let Some((colours, seen)) = blocks.next().map(pixels) {
        photo_rest.copy_from_slice(&cast::<_, [[u8; 4]; 4]>(colours.bytes())[..photo_rest.len()]);
        parallax_rest.copy_from_slice(&seen.to_array()[..parallax_rest.len()]);
    }
}

/// How two views share the pixels that both reach.
#[derive(Clone, Copy)]
struct Mix {
    /// The right view's [`share`] where both see the same surface.
    right_share: i32x4,
    /// By how much parallax the left view's point must be nearer to hide the right view's, and the reverse.
    margins: [f32x4; 2],
    /// The right view's share where only the left one's point is a fringe, and the reverse.
    fringe_shares: [i32x4; 2],
}

impl Mix {
    /// The camera has come this share of the `way` from the left view to the right.
    fn new(left: &Layer, right: &Layer, way: f32) -> Self {
        // The closer a camera, the more its view is trusted: at its own pose nothing overrules it.
        let margins = [right, left].map(|hidden| f32x4::splat(HIDING_GAP / hidden.projection.travel));
        let weighed = |left: f32, right: f32| share(right * way / (right * way + left * (1.0 - way)));
        Self {
            right_share: share(way),
            margins,
            fringe_shares: [weighed(FRINGE_TRUST, 1.0), weighed(1.0, FRINGE_TRUST)],
        }
    }

    #[inline(always)]
    fn mixed(&self, left: (&Colours, &f32x4), right: (&Colours, &f32x4)) -> (Colours, f32x4) {
        let shares = self.shares(*left.1, *right.1);
        let mostly_right: f32x4 = cast(shares.simd_gt(share(0.5)));
        (left.0.towards(*right.0, cast(shares)), mostly_right.select(*right.1, *left.1))
    }

    /// The right view's share of four pixels.
    #[inline(always)]
    fn shares(&self, left: f32x4, right: f32x4) -> i32x4 {
        let (left_fringe, right_fringe) = (is_fringe(left), is_fringe(right));
        let unequal = left_fringe.select(self.fringe_shares[0], self.fringe_shares[1]);
        let agreed = (left_fringe ^ right_fringe).select(unequal, self.right_share);
        let left_alone: i32x4 = cast((left - right).simd_gt(self.margins[0]) | is_empty(right));
        let right_alone: i32x4 = cast((right - left).simd_gt(self.margins[1]) | is_empty(left));
        (agreed | right_alone & share(1.0)) & !left_alone
    }
}

/// A number from 0 to 1 as [`Colours::towards`] takes it, one lane for each pixel.
#[inline(always)]
fn share(of_one: f32) -> i32x4 {
    cast(spread(round(f32x4::splat(of_one * f32::from(i16::MAX)))))
}
