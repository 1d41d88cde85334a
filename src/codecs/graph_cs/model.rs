//! What a stream says: units, and the leaf that describes each.

use super::graph::Edges;
use crate::codecs::toolkit::square::Square;

/// The side of the smallest unit, the only one with a residual.
pub const BLOCK: usize = 4;
/// Samples and steps carry this many bits of fraction, so that gentle slopes survive prediction.
pub const FRACTION: u32 = 4;
/// The largest size of a quantised coefficient or measurement.
pub const MOST_LEVEL: i32 = (1 << 19) - 1;
/// The longest motion along an axis, in pixels.
pub const MOST_MOTION: i32 = 255;

/// A node of the quadtree. It is clipped to the map, padded to whole blocks.
pub type Unit = Square;

/// 0 for a block, up to 4 for a tile.
pub fn size_class(unit: Unit) -> usize {
    (unit.level - BLOCK.ilog2()) as usize
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Prediction {
    /// From the pixels above and to the left, by the numbered rule.
    Intra(usize),
    /// From the frame before, this far to the right and down.
    Inter([i32; 2]),
    /// From the pixels above and to the left, along the links that the edge map leaves.
    Linked,
}

/// How a block's residual is coded.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Transform {
    None,
    Dct,
    Graph,
    /// By this many Hadamard measurements.
    Sensed(usize),
}

/// A constant or a slope added to the prediction of a unit larger than a block.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct Ramp {
    /// Bit 0: it grows from nothing at the left. Bit 1: it grows from nothing at the top.
    pub shape: usize,
    /// Its height at the bottom right, in steps of [`Ramp::step`].
    pub amount: i32,
}

impl Ramp {
    /// The step that adds about as much energy to the unit whatever the shape.
    pub fn step(shape: usize, unit: Unit, step: i32) -> i32 {
        (step * [8, 13, 13, 21][shape] / (8 * unit.side() as i32)).max(1 << (FRACTION - 1))
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Leaf {
    pub prediction: Prediction,
    pub ramp: Ramp,
    pub edges: Edges,
    pub transform: Transform,
    pub levels: [i32; 16],
}

impl Leaf {
    /// The leaf that is its prediction and no more.
    pub fn bare(prediction: Prediction) -> Self {
        Self {
            prediction,
            ramp: Ramp::default(),
            edges: Edges(0),
            transform: Transform::None,
            levels: [0; 16],
        }
    }

    pub fn has_edge_map(&self) -> bool {
        self.prediction == Prediction::Linked
            || matches!(self.transform, Transform::Graph | Transform::Sensed(_))
    }
}

/// The stream's first fields.
#[derive(Debug, Clone, Copy, Default)]
pub struct Header {
    /// Whether blocks may have edge maps.
    pub graphs: bool,
    /// Whether those may be measured.
    pub sensing: bool,
    /// Whether the tools are H.264's and the poster's alone.
    pub is_paper: bool,
    /// Five bits of exponent above three of mantissa.
    pub step_code: u8,
}

impl Header {
    /// The code of the largest step, which exceeds any span.
    pub const COARSEST: u8 = 18 * 8;

    /// The side of the quadtrees' roots: for the paper, a macroblock's.
    pub fn tile(self) -> usize {
        if self.is_paper { 16 } else { 64 }
    }

    /// The quantiser's step Q, from half a sample up.
    pub fn step(self) -> i32 {
        let code = self.step_code.min(Self::COARSEST);
        (8 + i32::from(code % 8)) << (code / 8)
    }
}
