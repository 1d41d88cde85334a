//! Fitting deep samples to a codec that takes fewer bits.

use crate::depth::MapInfo;

/// The linear map from the span of deep samples onto the bits that a codec takes.
#[derive(Clone, Copy)]
pub enum Narrowing {
    None,
    Onto { low: u16, range: u32, top: u32 },
}

impl Narrowing {
    pub fn new(info: &MapInfo, bits: u8) -> Self {
        let (low, range) = (info.span.0, u32::from(info.span.1 - info.span.0).max(1));
        if info.bits <= bits {
            Self::None
        } else {
            Self::Onto { low, range, top: range.min((1 << bits) - 1) }
        }
    }

    pub fn step(self) -> f32 {
        let Self::Onto { range, top, .. } = self else { return 1.0 };
        range as f32 / top as f32
    }

    #[inline]
    pub fn narrow(self, sample: u16) -> u16 {
        let Self::Onto { low, range, top } = self else { return sample };
        ((u32::from(sample.saturating_sub(low)).min(range) * top + range / 2) / range) as u16
    }

    #[inline]
    pub fn widen(self, sample: u16) -> u16 {
        let Self::Onto { low, range, top } = self else { return sample };
        low.saturating_add(((u32::from(sample).min(top) * range + top / 2) / top) as u16)
    }
}
