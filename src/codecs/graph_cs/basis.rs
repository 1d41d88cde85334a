//! Orthonormal bases of a 4×4 block in fixed point: the DCT, Hadamard's, and each graph's own.

use std::collections::BTreeMap;

use nalgebra::SMatrix;

use super::graph::{Edges, INNER};
use crate::codecs::toolkit::sort::sort_few;

/// A 4×4 block, row by row.
pub type Pixels = [i32; 16];
/// Sixteen pictures, the smoothest first, in units of 2^-[`PRECISION`].
pub type Basis = [[i16; 16]; 16];

pub const PRECISION: u32 = 14;
/// Eigenvalues closer than this share an eigenspace. The solver's own error is some eight orders smaller.
const SAME_EIGENVALUE: f64 = 1e-6;
/// A pixel with less than this share in an eigenspace starts none of its vectors. Some pixel always has 1/16,
/// and the odd value keeps clear of the simple fractions that shares often are.
const LEAST_SHARE: f64 = 0.020_123_456_7;
/// The solver needs about two iterations an eigenvalue. The bound keeps any edge map from hanging a decoder.
const MOST_ITERATIONS: usize = 1000;
/// The cache starts afresh at this many bases, which take 8 MB.
const MOST_CACHED: usize = 1 << 14;

/// 1/2, cos(π/8)/√2 and cos(3π/8)/√2 in units of 2⁻¹⁴.
pub const DCT: Basis = separable(8192, 10703, 4433);
/// Walsh's order, by the number of sign changes.
pub const HADAMARD: Basis = separable(8192, 8192, 8192);

const fn separable(flat: i32, high: i32, low: i32) -> Basis {
    const ZIGZAG: [usize; 16] = [0, 1, 4, 5, 8, 2, 6, 9, 3, 12, 10, 7, 13, 11, 14, 15];
    let rows = [[flat; 4], [high, low, -low, -high], [flat, -flat, -flat, flat], [low, -high, high, -low]];
    let mut basis = [[0; 16]; 16];
    let mut at = 0;
    while at < 256 {
        let (frequency, pixel) = (ZIGZAG[at / 16], at % 16);
        let product = rows[frequency % 4][pixel % 4] * rows[frequency / 4][pixel / 4];
        basis[at / 16][pixel] = ((product + (1 << (PRECISION - 1))) >> PRECISION) as i16;
        at += 1;
    }
    basis
}

/// The eigenvectors of the graph's Laplacian, by rising eigenvalue.
///
/// A solver may return any rotation of an eigenspace, but the projector onto it is unique. The vectors are
/// therefore the projections of the pixels, made orthonormal in pixel order. The first are the flat groups.
pub fn eigenvectors(edges: Edges) -> Vec<[f64; 16]> {
    let mut laplacian = SMatrix::<f64, 16, 16>::zeros();
    for (a, b) in edges.links() {
        laplacian[(a, a)] += 1.0;
        laplacian[(b, b)] += 1.0;
        (laplacian[(a, b)], laplacian[(b, a)]) = (-1.0, -1.0);
    }
    let Some(eigen) = laplacian.try_symmetric_eigen(f64::EPSILON, MOST_ITERATIONS) else { return Vec::new() };
    let values = eigen.eigenvalues;
    let mut order: [usize; 16] = std::array::from_fn(|at| at);
    sort_few(&mut order, |at| values[at]);
    let mut vectors: Vec<[f64; 16]> = Vec::with_capacity(16);
    for space in order.chunk_by(|&a, &b| values[b] - values[a] < SAME_EIGENVALUE) {
        let first = vectors.len();
        for pixel in 0..16 {
            if vectors.len() == first + space.len() {
                break;
            }
            let mut projection = [0.0; 16];
            let mut add = |vector: &[f64], sign: f64| {
                projection
                    .iter_mut()
                    .zip(vector)
                    .for_each(|(sum, entry)| *sum += sign * vector[pixel] * entry);
            };
            space.iter().for_each(|&at| add(eigen.eigenvectors.column(at).as_slice(), 1.0));
            vectors[first..].iter().for_each(|vector| add(vector, -1.0));
            if projection[pixel] > LEAST_SHARE {
                vectors.push(projection.map(|entry| entry / projection[pixel].sqrt()));
            }
        }
    }
    vectors
}

/// The graph bases met so far.
#[derive(Default)]
pub struct Bases(BTreeMap<Edges, Box<Basis>>);

impl Bases {
    pub fn of(&mut self, edges: Edges) -> &Basis {
        if self.0.len() > MOST_CACHED {
            self.0.clear();
        }
        self.0.entry(Edges(edges.0 & INNER)).or_insert_with(|| {
            // The DCT stands in, should the solver ever give up.
            let mut basis = DCT;
            for (picture, vector) in basis.iter_mut().zip(eigenvectors(edges)) {
                *picture = vector.map(|entry| (entry * f64::from(1 << PRECISION)).round() as i16);
            }
            Box::new(basis)
        })
    }
}

/// The block's coefficients, counted in steps.
pub fn analyse(basis: &Basis, block: &Pixels, step: i32) -> [f32; 16] {
    let scaled = block.map(|value| value as f32 / (step as f32 * (1 << PRECISION) as f32));
    basis.map(|picture| picture.iter().zip(scaled).map(|(&entry, value)| f32::from(entry) * value).sum())
}

/// The block whose coefficients are `levels` steps.
pub fn synthesise(basis: &Basis, levels: &[i32; 16], step: i32) -> Pixels {
    let mut sums = [0; 16];
    for (picture, &level) in basis.iter().zip(levels).filter(|(_, level)| **level != 0) {
        sums.iter_mut().zip(picture).for_each(|(sum, &entry)| *sum += i64::from(entry) * i64::from(level));
    }
    sums.map(|sum| rescale(sum, step, PRECISION))
}

/// `value * step / 2^shift`, rounded, and kept far enough from overflow to be added to a sample.
pub fn rescale(value: i64, step: i32, shift: u32) -> i32 {
    let product = value.saturating_mul(step.into()).saturating_add(1 << (shift - 1));
    (product >> shift).clamp(-(1 << 24), 1 << 24) as i32
}
