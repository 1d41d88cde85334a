//! The tuned variant's quantiser: how a few small integers turn a neighbour's surface into a region's own.

use super::model::{Affine, ONE, Region};

/// Heights of planes are never finer than this, as the decoder rounds them to samples.
const FINEST_HEIGHT: i64 = ONE / 4;
/// A jump of the step over this is an edge. On Middlebury maps 6 gains 0.1 dB over 16 or 40.
const EDGE_DIVISOR: i64 = 6;

/// How a region's surface derives from its reference.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub enum Change {
    /// The reference as it is.
    #[default]
    None,
    /// A constant, so many steps from the reference.
    Flat(i32),
    /// A plane whose height and slopes are so many steps from the reference's.
    Tilted(i32, [i32; 2]),
}

/// The step of a parameter whose basis function has unit norm, from which all others follow.
#[derive(Debug, Clone, Copy)]
pub struct Quantiser {
    /// A float of 5 bits of exponent above 3 of mantissa.
    pub code: u8,
    pub span: (u16, u16),
}

impl Quantiser {
    /// The finest quantiser whose step is at least `step` samples.
    pub fn with_step(step: f64, span: (u16, u16)) -> Self {
        let code = (0..u8::MAX).find(|&code| Self { code, span }.step() as f64 >= step * ONE as f64);
        Self { code: code.unwrap_or(u8::MAX), span }
    }

    /// In units of 1/[`ONE`], below 2³⁹.
    fn step(self) -> i64 {
        i64::from(8 + (self.code & 7)) << (4 + (self.code >> 3))
    }

    /// The least jump between neighbours, in samples, that counts as an edge.
    pub fn edge_threshold(self) -> u16 {
        (self.step() / (EDGE_DIVISOR * ONE)).min(u16::MAX.into()) as u16
    }

    /// Steps that give each parameter of `region` about the same share of the error.
    pub fn steps(self, region: Region) -> Steps {
        let coarsest = i64::from(self.span.1 - self.span.0).max(4) * ONE / 4;
        let height =
            (16 * self.step() / i64::from((256 * region.pixels).isqrt())).clamp(FINEST_HEIGHT, coarsest);
        // A ramp over n pixels has an RMS of n / √12, and √12 is about 7 / 2.
        let slopes = region.extent.map(|extent| (7 * height / (2 * extent as i64)).max(1));
        Steps {
            flat: ((height + ONE / 2) / ONE).max(1),
            height,
            slopes,
            centre: region.centre,
            span: self.span,
        }
    }
}

/// The steps of one region.
pub struct Steps {
    /// Of constants, in samples.
    pub flat: i64,
    /// Of planes, in units of 1/[`ONE`].
    pub height: i64,
    pub slopes: [i64; 2],
    pub centre: (usize, usize),
    span: (u16, u16),
}

impl Steps {
    /// The sample that a constant is predicted to have.
    pub fn predicted_sample(&self, reference: Affine) -> i64 {
        reference.sample(self.centre, self.span).into()
    }

    /// The height that a plane is predicted to have at the centre.
    pub fn predicted_height(&self, reference: Affine) -> i64 {
        self.within_span(reference.height(self.centre))
    }

    pub fn tilt(&self, reference: Affine, by: [i32; 2]) -> [i64; 2] {
        [0, 1].map(|axis| i64::from(reference.slopes[axis]) + i64::from(by[axis]) * self.slopes[axis])
    }

    pub fn apply(&self, reference: Affine, change: Change) -> Affine {
        let (height, slopes) = match change {
            Change::None => return reference,
            Change::Flat(by) => {
                ((self.predicted_sample(reference) + i64::from(by) * self.flat) * ONE, [0; 2])
            }
            Change::Tilted(by, tilt) => {
                (self.predicted_height(reference) + i64::from(by) * self.height, self.tilt(reference, tilt))
            }
        };
        Affine::through(self.centre, self.within_span(height), slopes)
    }

    fn within_span(&self, height: i64) -> i64 {
        height.clamp(i64::from(self.span.0) * ONE, i64::from(self.span.1) * ONE)
    }
}
