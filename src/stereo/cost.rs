//! How badly each pixel of the left photo matches the right one at each disparity: census, slope and colour.

use std::ops::RangeInclusive;

use bytemuck::cast;
use wide::{u8x16, u16x8};

use crate::depth::{Photo, Plane};

/// The disparities that one vector holds.
pub const LANES: usize = 16;
/// The census looks this far. Its 24 bits take three planes; the slope and three colours follow.
const RADIUS: usize = 2;
const PLANES: usize = 7;
/// The most that slope and colour add to the 24 of the census. Colour counts for a quarter of its levels.
const MOST_SLOPE: u8 = 12;
const MOST_COLOUR: u8 = 32;
/// What a disparity costs that leads out of the right photo: a fair match, so that its neighbours decide.
const UNSEEN: u8 = 20;

/// `values` shifted right by so many `bits`, lane by lane.
#[inline(always)]
pub fn shifted(values: u8x16, bits: u32) -> u8x16 {
    cast::<_, u8x16>(cast::<_, u16x8>(values) >> bits) & u8x16::splat(0xff >> bits)
}

#[inline(always)]
pub fn sixteen(bytes: &[u8], at: usize) -> u8x16 {
    bytemuck::pod_read_unaligned(&bytes[at..at + LANES])
}

fn planes(photo: &Photo) -> [Plane<u8>; PLANES] {
    let (width, height) = photo.size();
    let luma = photo.map(|[r, g, b, _]| 2 * i16::from(r) + 4 * i16::from(g) + i16::from(b));
    let luma =
        luma.window_at((-(RADIUS as isize), -(RADIUS as isize)), (width + 2 * RADIUS, height + 2 * RADIUS));
    let mut planes = [0, 0, 0, 0, 0, 1, 2].map(|channel| photo.map(|pixel| pixel[channel]));
    for y in 0..height {
        let row = |across: usize, down: usize| &luma.row(y + down)[across..][..width];
        let around = (0..25).filter(|&at| at != 12);
        for (bit, at) in around.enumerate() {
            let pixels =
                planes[bit / 8].row_mut(y).iter_mut().zip(row(RADIUS, RADIUS)).zip(row(at % 5, at / 5));
            pixels.for_each(|((bits, own), other)| *bits = *bits << 1 | u8::from(other < own));
        }
        let sides = planes[3].row_mut(y).iter_mut().zip(row(RADIUS - 1, RADIUS)).zip(row(RADIUS + 1, RADIUS));
        sides.for_each(|((slope, before), after)| {
            *slope = (((after - before) >> 1) + 128).clamp(0, 255) as u8
        });
    }
    planes
}

pub struct Costs {
    left: [Plane<u8>; PLANES],
    right: [Plane<u8>; PLANES],
    lowest: isize,
    /// The vectors of one pixel.
    pub vectors: usize,
}

impl Costs {
    /// For at least these `disparities`, and more above them to fill the last vector.
    pub fn new([left, right]: [&Photo; 2], disparities: RangeInclusive<isize>) -> Self {
        let (lowest, vectors) = (*disparities.start(), disparities.count().div_ceil(LANES));
        Self { left: planes(left), right: planes(right), lowest, vectors }
    }

    /// Fills `costs` with those of row `y`, pixel by pixel.
    pub fn row(&self, y: usize, costs: &mut [u8x16]) {
        let (width, count) = (self.left[0].width(), LANES * self.vectors);
        // Reversed, a pixel's disparities lie side by side.
        let reversed = |plane: &Plane<u8>| {
            let mut row = Vec::new();
            plane.extend_with_row(&mut row, (-self.lowest - count as isize, y as isize), width + count);
            row.reverse();
            row
        };
        let right = self.right.each_ref().map(reversed);
        let mut unseen = vec![0xff; width + count];
        let seen = |column: isize| {
            (width as isize - self.lowest - column).clamp(0, (width + count) as isize) as usize
        };
        unseen[seen(width as isize)..seen(0)].fill(0);
        for (x, costs) in costs.chunks_exact_mut(self.vectors).enumerate() {
            let own = self.left.each_ref().map(|plane| u8x16::splat(plane[(x, y)]));
            for (cost, at) in costs.iter_mut().zip((width - 1 - x..).step_by(LANES)) {
                let nibbles = |plane: usize| {
                    let bits = own[plane] ^ sixteen(&right[plane], at);
                    let pairs = bits - (shifted(bits, 1) & u8x16::splat(0x55));
                    (pairs & u8x16::splat(0x33)) + (shifted(pairs, 2) & u8x16::splat(0x33))
                };
                let gap = |plane: usize| {
                    let other = sixteen(&right[plane], at);
                    own[plane].max(other) - own[plane].min(other)
                };
                let census = nibbles(0) + nibbles(1) + nibbles(2);
                let colour =
                    gap(4).saturating_add(gap(5)).saturating_add(gap(6)).min(u8x16::splat(MOST_COLOUR));
                let sum = (census & u8x16::splat(15))
                    + shifted(census, 4)
                    + gap(3).min(u8x16::splat(MOST_SLOPE))
                    + shifted(colour, 2);
                *cost = sixteen(&unseen, at).select(u8x16::splat(UNSEEN), sum);
            }
        }
    }
}
