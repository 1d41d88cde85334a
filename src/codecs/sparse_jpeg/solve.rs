//! The quadratic programme of one block (eq. 7 to 10).
//!
//! Over λ, eq. 10 reads (2W/λ + ΦAΦᵀ) α = ΦAs, with the weights W and the curvatures A on diagonals. Most
//! weights dwarf the curvatures, so the matrix is nearly diagonal outside a few rows. Conjugate gradients with
//! those rows factorised reach the solution in a few steps, at a fraction of the cost of factorising all 64.

use nalgebra::{Cholesky, DMatrix, DVector, Dyn};

use super::block::{self, AREA, Block, WAVES};

/// A coefficient's row is factorised unless its 2w/λ is this many times the mean curvature. Only speed depends
/// on it.
const DOMINANCE: f64 = 2.0;
/// The solve ends when no coefficient is estimated to be further off. The finest quantiser step is 1.
const TOLERANCE: f64 = 1e-3;
/// Exact arithmetic would need no more than one step for each unknown.
const MOST_STEPS: usize = 2 * AREA;

/// The penalties of one block.
pub struct Programme {
    curvatures: Block,
    /// ΦAs, which is −q/λ.
    pull: Block,
    lambda: f64,
}

impl Programme {
    /// `truth` holds the level-shifted samples. All `curvatures` are positive.
    pub fn new(truth: &Block, curvatures: Block, lambda: f64) -> Self {
        Self { curvatures, pull: block::forward(&curvatures.component_mul(truth)), lambda }
    }

    /// The coefficients that minimise eq. 7 for these `weights`, sought from `guess`.
    pub fn solve(&self, weights: &Block, guess: Block) -> Block {
        let diagonal = weights * (2.0 / self.lambda);
        let apply = |coefficients: &Block| {
            diagonal.component_mul(coefficients)
                + block::forward(&self.curvatures.component_mul(&block::inverse(coefficients)))
        };
        let mut preconditioner = Preconditioner::new(&diagonal, &self.curvatures);
        let (mut solution, mut residual) = (guess, self.pull - apply(&guess));
        let (mut direction, mut last_energy) = (Block::zeros(), 1.0);
        for _ in 0..MOST_STEPS {
            let correction = preconditioner.solve(&residual);
            if correction.amax() < TOLERANCE {
                break;
            }
            let energy = residual.dot(&correction);
            direction = correction + direction * (energy / last_energy);
            last_energy = energy;
            let response = apply(&direction);
            let length = energy / direction.dot(&response);
            solution += direction * length;
            residual -= response * length;
        }
        solution
    }
}

/// The system, exact among the lightly weighted coefficients and diagonal in the rest.
struct Preconditioner {
    light: Vec<usize>,
    /// Absent only if rounding made the matrix indefinite. The diagonal then serves alone.
    factor: Option<Cholesky<f64, Dyn>>,
    reciprocals: Block,
    scratch: DVector<f64>,
}

impl Preconditioner {
    fn new(diagonal: &Block, curvatures: &Block) -> Self {
        let (mean, waves) = (curvatures.mean(), &*WAVES);
        let light: Vec<_> = (0..AREA).filter(|&index| diagonal[index] < DOMINANCE * mean).collect();
        // Cholesky reads only the lower triangle.
        let mut matrix = DMatrix::zeros(light.len(), light.len());
        for (column, &index) in light.iter().enumerate() {
            let weighted = curvatures.component_mul(&waves[index]);
            for (row, &other) in light.iter().enumerate().skip(column) {
                matrix[(row, column)] = weighted.dot(&waves[other]);
            }
            matrix[(column, column)] += diagonal[index];
        }
        Self {
            factor: matrix.cholesky(),
            reciprocals: diagonal.map(|entry| 1.0 / (entry + mean)),
            scratch: DVector::zeros(light.len()),
            light,
        }
    }

    fn solve(&mut self, residual: &Block) -> Block {
        let mut solution = residual.component_mul(&self.reciprocals);
        if let Some(factor) = &self.factor {
            self.scratch.iter_mut().zip(&self.light).for_each(|(entry, &index)| *entry = residual[index]);
            factor.solve_mut(&mut self.scratch);
            self.scratch.iter().zip(&self.light).for_each(|(&entry, &index)| solution[index] = entry);
        }
        solution
    }
}
