//! Numbers as a file stores them, before anything is made of them.

use serde::{Deserialize, Serialize};

use super::Plane;

/// The type in which a file stores its numbers.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[allow(missing_docs)]
#[non_exhaustive]
pub enum NumberType {
    U8,
    U16,
    U32,
    U64,
    I8,
    I16,
    I32,
    I64,
    F16,
    F32,
    F64,
}

impl NumberType {
    /// Every type, in the order of its code in `.dlab` files.
    pub(crate) const ALL: [Self; 11] = {
        use NumberType::*;
        [U8, U16, U32, U64, I8, I16, I32, I64, F16, F32, F64]
    };

    /// Bytes for one number.
    pub(crate) fn bytes(self) -> usize {
        match self {
            Self::U8 | Self::I8 => 1,
            Self::U16 | Self::I16 | Self::F16 => 2,
            Self::U32 | Self::I32 | Self::F32 => 4,
            Self::U64 | Self::I64 | Self::F64 => 8,
        }
    }

    pub(crate) fn is_float(self) -> bool {
        matches!(self, Self::F16 | Self::F32 | Self::F64)
    }
}

/// The numbers of a depth file, unchanged. Make one `from` a [`Plane`] of `u8`, `u16`, `f32` or `f64`.
// Each is held in the narrowest of three types that is exact.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Raster {
    /// Stored as `U8` or `U16`.
    #[doc(hidden)]
    Whole(NumberType, Plane<u16>),
    /// Stored as `F32`, `F16`, `I8` or `I16`.
    #[doc(hidden)]
    Single(NumberType, Plane<f32>),
    /// Stored as `F64`, or as integers of 32 or 64 bits.
    #[doc(hidden)]
    Double(NumberType, Plane<f64>),
}

impl Raster {
    /// Holds `value(index)` for every pixel as `kind`, rounded if that is an integer type.
    pub(crate) fn from_values(kind: NumberType, size: (usize, usize), value: impl Fn(usize) -> f64) -> Self {
        use NumberType::*;
        let (width, height) = size;
        let at = |x, y| if kind.is_float() { value(y * width + x) } else { value(y * width + x).round() };
        match kind {
            U8 | U16 => Self::Whole(kind, Plane::from_fn(width, height, |x, y| at(x, y) as u16)),
            F32 | F16 | I8 | I16 => Self::Single(kind, Plane::from_fn(width, height, |x, y| at(x, y) as f32)),
            _ => Self::Double(kind, Plane::from_fn(width, height, at)),
        }
    }

    /// The type that the numbers were stored in.
    pub fn number_type(&self) -> NumberType {
        match self {
            Self::Whole(kind, _) | Self::Single(kind, _) | Self::Double(kind, _) => *kind,
        }
    }

    /// Width and height.
    pub fn size(&self) -> (usize, usize) {
        match self {
            Self::Whole(_, plane) => plane.size(),
            Self::Single(_, plane) => plane.size(),
            Self::Double(_, plane) => plane.size(),
        }
    }

    /// The number at `index`, counted row by row.
    #[inline]
    pub fn value(&self, index: usize) -> f64 {
        match self {
            Self::Whole(_, plane) => plane.data()[index].into(),
            Self::Single(_, plane) => plane.data()[index].into(),
            Self::Double(_, plane) => plane.data()[index],
        }
    }

    /// Every number, row by row.
    pub fn values(&self) -> impl Iterator<Item = f64> + Clone + '_ {
        let (width, height) = self.size();
        (0..width * height).map(|index| self.value(index))
    }

    /// A raster of `size` whose pixel `(x, y)` is this one's pixel `source(x, y)`.
    pub(crate) fn rearranged(
        &self,
        size: (usize, usize),
        source: impl Fn(usize, usize) -> (usize, usize),
    ) -> Self {
        let (width, height) = size;
        match self {
            Self::Whole(kind, old) => {
                Self::Whole(*kind, Plane::from_fn(width, height, |x, y| old[source(x, y)]))
            }
            Self::Single(kind, old) => {
                Self::Single(*kind, Plane::from_fn(width, height, |x, y| old[source(x, y)]))
            }
            Self::Double(kind, old) => {
                Self::Double(*kind, Plane::from_fn(width, height, |x, y| old[source(x, y)]))
            }
        }
    }
}

impl From<Plane<u8>> for Raster {
    fn from(plane: Plane<u8>) -> Self {
        Self::Whole(NumberType::U8, plane.map(u16::from))
    }
}

impl From<Plane<u16>> for Raster {
    fn from(plane: Plane<u16>) -> Self {
        Self::Whole(NumberType::U16, plane)
    }
}

impl From<Plane<f32>> for Raster {
    fn from(plane: Plane<f32>) -> Self {
        Self::Single(NumberType::F32, plane)
    }
}

impl From<Plane<f64>> for Raster {
    fn from(plane: Plane<f64>) -> Self {
        Self::Double(NumberType::F64, plane)
    }
}
