//! JPEG's 8×8 blocks and their orthonormal cosine transform Φ.

use std::f64::consts::PI;
use std::sync::LazyLock;

use nalgebra::SMatrix;

use crate::depth::Plane;

pub const SIDE: usize = 8;
pub const AREA: usize = SIDE * SIDE;
/// What JPEG takes from each sample before the transform.
pub const LEVEL_SHIFT: f64 = 128.0;

/// Pixels or coefficients, indexed by (x, y). A single index then runs row by row, as JPEG's tables do.
pub type Block = SMatrix<f64, SIDE, SIDE>;

/// Φ's 64 basis functions, as pixels.
pub static WAVES: LazyLock<Vec<Block>> = LazyLock::new(|| {
    (0..AREA).map(|index| COSINES.row(index % SIDE).transpose() * COSINES.row(index / SIDE)).collect()
});

/// The transform along one axis, a frequency to a row.
static COSINES: LazyLock<Block> = LazyLock::new(|| {
    Block::from_fn(|frequency, at| {
        let norm = (if frequency == 0 { 1.0 } else { 2.0 } / SIDE as f64).sqrt();
        norm * libm::cos((at as f64 + 0.5) * frequency as f64 * PI / SIDE as f64)
    })
});

pub fn forward(pixels: &Block) -> Block {
    *COSINES * pixels * COSINES.transpose()
}

pub fn inverse(coefficients: &Block) -> Block {
    COSINES.transpose() * coefficients * *COSINES
}

pub fn steps(table: [u16; AREA]) -> Block {
    Block::from_iterator(table.map(f64::from))
}

/// The whole numbers that JPEG stores for these coefficients.
pub fn quantise(coefficients: &Block, steps: &Block) -> Block {
    coefficients.zip_map(steps, |coefficient, step| {
        let index = coefficient / step;
        f64::from((index + 0.5f64.copysign(index)) as i32)
    })
}

/// The block in a `column` and `row` of blocks. Past the plane's border its last pixels repeat.
pub fn cut<T: Copy + Into<f64>>(plane: &Plane<T>, column: usize, row: usize) -> Block {
    Block::from_fn(|x, y| plane.clamped((column * SIDE + x) as isize, (row * SIDE + y) as isize).into())
}

/// A size rounded up to whole blocks.
pub fn padded((width, height): (usize, usize)) -> (usize, usize) {
    (width.next_multiple_of(SIDE), height.next_multiple_of(SIDE))
}
