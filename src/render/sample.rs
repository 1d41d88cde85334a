//! Reading a photo between its pixels, by cubic convolution in 16-bit lanes.

use std::array;

use bytemuck::cast;
use wide::{f32x4, i16x8, i32x4, u8x16};

use super::four;
use crate::depth::{Photo, Plane};

/// Positions are rounded to 1/32 pixel.
const PHASE_BITS: u32 = 5;
const PHASES: usize = 1 << PHASE_BITS;
/// Colours are carried with six more bits, which leaves an `i16` room for the filter's overshoot.
const EXTRA_BITS: u32 = 6;
/// Keys' -a. A little over his 0.5 makes up for the blur of mixing two views.
const SHARPNESS: f32 = 0.6;

/// Four pixels, two to a vector, with [`EXTRA_BITS`].
pub(super) type Colours = [i16x8; 2];

/// Rounds four pixels to bytes.
#[inline(always)]
pub(super) fn narrow(colours: Colours) -> u8x16 {
    let half = i16x8::splat(1 << (EXTRA_BITS - 1));
    u8x16::narrow_i16x8((colours[0] + half) >> EXTRA_BITS, (colours[1] + half) >> EXTRA_BITS)
}

/// Four pixels as two vectors of two.
#[inline(always)]
pub(super) fn widen(pixels: u8x16) -> [i16x8; 2] {
    [cast(u8x16::unpack_low(pixels, u8x16::ZERO)), cast(u8x16::unpack_high(pixels, u8x16::ZERO))]
}

/// A photo to be read at any position. Past the border, the border repeats.
pub(super) struct Texture {
    /// With one more pixel before and two after in each direction, for the filter's taps.
    padded: Photo,
    /// For each phase, each tap's weight in the lanes of that tap's pixel.
    across: [[i16x8; 2]; PHASES],
    /// For each phase, each tap's weight in all lanes.
    down: [[i16x8; 4]; PHASES],
}

impl Texture {
    pub fn new(photo: &Photo) -> Self {
        let (width, height) = photo.size();
        let mut pixels = Vec::with_capacity((width + 3) * (height + 3));
        for y in 0..height + 3 {
            let row = photo.row(y.clamp(1, height) - 1);
            pixels.push(row[0]);
            pixels.extend_from_slice(row);
            pixels.extend([row[width - 1]; 2]);
        }
        let taps: [_; PHASES] = array::from_fn(weights);
        Self {
            padded: Plane::new(width + 3, height + 3, pixels),
            across: taps.map(|taps| cast(taps.map(|weight| [weight; 4]))),
            down: taps.map(|taps| taps.map(i16x8::splat)),
        }
    }

    /// The colours at four columns of row `y`.
    #[inline(always)]
    pub fn along_row(&self, x: f32x4, y: usize) -> Colours {
        let (row, x) = (self.padded.row(y + 1), fixed(x, self.padded.width() - 4));
        let products = |x: usize| {
            let (pixels, weights) = (widen(four(row, x / PHASES)), &self.across[x % PHASES]);
            pixels[0] * weights[0] + pixels[1] * weights[1]
        };
        [add_halves(products(x[0]), products(x[1])), add_halves(products(x[2]), products(x[3]))]
    }

    /// The colours at any four points.
    #[inline(always)]
    pub fn anywhere(&self, x: f32x4, y: f32x4) -> Colours {
        let (x, y) = (fixed(x, self.padded.width() - 4), fixed(y, self.padded.height() - 4));
        let mut products = [i16x8::ZERO; 4];
        for ((product, x), y) in products.iter_mut().zip(x).zip(y) {
            let corner = y / PHASES * self.padded.width() + x / PHASES;
            let mut columns = [i16x8::ZERO; 2];
            for (row, &weight) in self.down[y % PHASES].iter().enumerate() {
                let pixels = widen(four(self.padded.data(), corner + row * self.padded.width()));
                columns = [columns[0] + pixels[0] * weight, columns[1] + pixels[1] * weight];
            }
            // A weight of 1 does not fit in Q15, so it is halved and the product doubled.
            let weights = &self.across[x % PHASES];
            let half = |pair: usize| columns[pair].mul_scale_round(weights[pair] << (14 - EXTRA_BITS));
            *product = (half(0) + half(1)) << 1;
        }
        [add_halves(products[0], products[1]), add_halves(products[2], products[3])]
    }
}

/// Keys' cubic at one phase, as whole numbers that add up to one.
fn weights(phase: usize) -> [i16; 4] {
    let (t, one) = (phase as f32 / PHASES as f32, 1 << EXTRA_BITS);
    let whole = |weight: f32| (weight * f32::from(one)).round() as i16;
    let [before, after] = [1.0 - t, t].map(|far| whole(-SHARPNESS * t * (1.0 - t) * far));
    // The third weight is what puts the centre of mass exactly at `t`.
    let next = whole(t) + before - 2 * after;
    [before, one - before - next - after, next, after]
}

/// Positions within `0..=last`, in phases. NaN counts as 0.
#[inline(always)]
fn fixed(at: f32x4, last: usize) -> [usize; 4] {
    // Adding 2²³ leaves the rounded number in the low bits, and is faster in wasm than a conversion.
    let magic = f32x4::splat((1 << 23) as f32);
    let inside = (at & at.simd_gt(f32x4::ZERO)).fast_min(f32x4::splat(last as f32));
    let phases: i32x4 = cast((inside * f32x4::splat(PHASES as f32) + magic) ^ magic);
    let [a, b, c, d]: [u32; 4] = cast(phases);
    [a as usize, b as usize, c as usize, d as usize]
}

/// The sum of the two pixels in `a`, then that of the two in `b`.
#[inline(always)]
fn add_halves(a: i16x8, b: i16x8) -> i16x8 {
    let (a, b): ([u64; 2], [u64; 2]) = (cast(a), cast(b));
    cast::<_, i16x8>([a[0], b[0]]) + cast::<_, i16x8>([a[1], b[1]])
}
