//! Cubic convolution of four pixels at a time, in 16-bit lanes.

use wide::{i16x8, u8x16};

use super::lanes::{Channels, narrow};

/// Positions and weights are in 64ths, which leaves an `i16` room for the filter's overshoot.
pub(super) const BITS: u32 = 6;
pub(super) const ONE: i32 = 1 << BITS;
/// Keys' -a, in 32nds. A little over his 0.5 makes up for the blur of mixing two views.
const SHARPNESS: i16 = 19;

/// Those of four taps, for each of four pixels.
pub(super) type Weights = [i16x8; 4];

/// Four pixels, in 64ths of a level.
#[derive(Clone, Copy, Default)]
pub(super) struct Colours(Channels);

impl Colours {
    #[inline(always)]
    pub fn bytes(self) -> u8x16 {
        narrow(self.levels())
    }

    /// Each pixel a share of the way to `other`. `shares` are in 32,768ths.
    #[inline(always)]
    pub fn towards(self, other: Self, shares: i16x8) -> Self {
        let mix = |half: usize| self.0[half] + (other.0[half] - self.0[half]).mul_scale_round(shares);
        Self([mix(0), mix(1)])
    }

    /// Rounded to whole levels, but not clipped.
    #[inline(always)]
    pub fn levels(self) -> Channels {
        let half = i16x8::splat(ONE as i16 / 2);
        [(self.0[0] + half) >> BITS, (self.0[1] + half) >> BITS]
    }

    #[inline(always)]
    pub fn filtered([a, b, c, d]: [Channels; 4], weights: &Weights) -> Self {
        let sum = |i: usize| a[i] * weights[0] + b[i] * weights[1] + c[i] * weights[2] + d[i] * weights[3];
        Self([sum(0), sum(1)])
    }
}

/// Keys' cubic for a point that is `past` its second tap, as whole numbers that add up to [`ONE`].
#[inline(always)]
pub(super) fn weights(past: i16x8) -> Weights {
    let short = i16x8::splat(ONE as i16) - past;
    // In 1,024ths, which is as fine as the next product has room for.
    let lobes = (past * short * i16x8::splat(-SHARPNESS)) >> 7;
    let lobe = |share: i16x8| (lobes * share + i16x8::splat(512)) >> 10;
    let (before, after): (i16x8, i16x8) = (lobe(short), lobe(past));
    // The middle weights are what puts the centre of mass exactly on the point.
    let lean = before - after;
    [before, short - before - lean, past - after + lean, after]
}
