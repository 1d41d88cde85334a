//! Four pixels at a time: the vector operations that `wide` lacks, or has only in a form that is slow in wasm.
//!
//! The renderer's stages are short loops without branches, often kept apart by `#[inline(never)]`. A wasm engine
//! runs out of registers in a long loop, and saves them all in one that holds a call.

use bytemuck::{Pod, cast};
use wide::{f32x4, i16x8, i32x4, u8x16, u16x8};

/// The columns of a block's four pixels, from its first.
pub(super) const LANES: f32x4 = f32x4::from_array([0.0, 1.0, 2.0, 3.0]);
/// Adding 1.5 × 2²³ leaves the nearest whole number in the low bits. It is faster than a conversion.
const ROUNDER: f32x4 = f32x4::splat(12_582_912.0);

/// The columns of the pixels of a row's `index`th block.
#[inline(always)]
pub(super) fn block_columns(index: usize) -> f32x4 {
    LANES + (4 * index) as f32
}

/// Those of each block in turn.
#[inline(always)]
pub(super) fn columns() -> impl Iterator<Item = f32x4> {
    let mut columns = LANES - 4.0;
    std::iter::repeat_with(move || {
        columns += f32x4::splat(4.0);
        columns
    })
}

/// The four values of `row` from `x` on, as one vector.
#[inline(always)]
pub(super) fn four<T: Pod, V: Pod>(row: &[T], x: usize) -> V {
    bytemuck::pod_read_unaligned(bytemuck::cast_slice(&row[x..x + 4]))
}

/// The nearest whole numbers. Past ±2²² they are arbitrary.
#[inline(always)]
pub(super) fn round(values: f32x4) -> i32x4 {
    cast::<_, i32x4>(values + ROUNDER) - cast::<_, i32x4>(ROUNDER)
}

/// `values` brought within `0..=most`. NaN counts as 0.
#[inline(always)]
pub(super) fn within(values: f32x4, most: f32x4) -> f32x4 {
    (values & values.simd_gt(f32x4::ZERO)).fast_min(most)
}

/// `values` rounded up into `0..=most`.
#[inline(always)]
pub(super) fn ceiling(values: f32x4, most: f32x4) -> f32x4 {
    let inside = within(values, most);
    let nearest = (inside + ROUNDER) - ROUNDER;
    nearest + (nearest.simd_lt(inside) & f32x4::ONE)
}

/// Four pixels in 16 bits a channel: their reds and blues, then their greens and alphas.
pub(super) type Channels = [i16x8; 2];

#[inline(always)]
pub(super) fn widen(pixels: u8x16) -> Channels {
    let pairs: u16x8 = cast(pixels);
    [cast(pairs & u16x8::splat(0xff)), cast(pairs >> 8)]
}

/// Back to bytes, clipped.
#[inline(always)]
pub(super) fn narrow([even, odd]: Channels) -> u8x16 {
    u8x16::interleave_low(u8x16::narrow_i16x8(even, even), u8x16::narrow_i16x8(odd, odd))
}

/// A number for each pixel, repeated for each of its [`Channels`].
#[inline(always)]
pub(super) fn spread(numbers: i32x4) -> i16x8 {
    let [a, _, b, _, c, _, d, _] = cast::<_, [i16; 8]>(numbers);
    i16x8::from_array([a, a, b, b, c, c, d, d])
}

/// The blocks of a row that need a second look. A loop that only notes them has no branch to mispredict.
pub(super) struct Shortlist(Vec<usize>);

impl Shortlist {
    pub fn new(width: usize) -> Self {
        Self(vec![0; width.div_ceil(4)])
    }

    /// The positions at which `wanted`, with one answer for each block, says yes.
    #[inline(always)]
    pub fn of(&mut self, wanted: impl Iterator<Item = bool>) -> &[usize] {
        let (list, mut count) = (&mut self.0[..], 0);
        for (index, wanted) in wanted.enumerate() {
            list[count] = index;
            count += usize::from(wanted);
        }
        &list[..count]
    }
}
