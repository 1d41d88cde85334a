//! JPEG's 8×8 blocks and their orthonormal cosine transform Φ.

use std::f64::consts::PI;
use std::sync::LazyLock;

use nalgebra::SMatrix;

use crate::depth::Plane;

pub const SIDE: usize = 8;
pub const AREA: usize = SIDE * SIDE;
/// What JPEG takes from each sample before the transform.
const LEVEL_SHIFT: f64 = 128.0;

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

/// The same for samples, shifted as JPEG transforms them.
pub fn cut_shifted(samples: &Plane<u16>, column: usize, row: usize) -> Block {
    cut(samples, column, row).add_scalar(-LEVEL_SHIFT)
}

/// Writes shifted `pixels` back as samples, as far as they lie in the plane.
pub fn paste(pixels: &Block, samples: &mut Plane<u8>, column: usize, row: usize) {
    for (y, line) in (row * SIDE..samples.height()).zip(pixels.as_slice().chunks(SIDE)) {
        for (sample, pixel) in samples.row_mut(y)[column * SIDE..].iter_mut().zip(line) {
            *sample = (pixel + LEVEL_SHIFT + 0.5) as u8;
        }
    }
}

/// A size rounded up to whole blocks.
pub fn padded((width, height): (usize, usize)) -> (usize, usize) {
    (width.next_multiple_of(SIDE), height.next_multiple_of(SIDE))
}

/// The same within the 16 bits that a JPEG's header has for a side. The blocks are as many.
pub fn padded_for_header(size: (usize, usize)) -> (usize, usize) {
    let (width, height) = padded(size);
    (width.min(u16::MAX.into()), height.min(u16::MAX.into()))
}
