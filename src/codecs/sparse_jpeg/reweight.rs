//! The iteration of Fig. 2, which makes a weighted l2 norm act as a count of coefficients.

use super::block::{self, Block};
use super::solve::Programme;

/// The settings of the iteration, by the paper's symbols.
#[derive(Debug, Clone, Copy)]
pub struct Reweighting {
    /// The weight of the penalties against sparsity.
    pub lambda: f64,
    /// The norm that the weights mimic.
    pub tau: f64,
    /// Keeps the weight of a zero finite.
    pub epsilon: f64,
    /// The most solves for a block.
    pub rounds: usize,
}

impl Reweighting {
    /// The quantised coefficients of a sparse stand-in for the level-shifted block `truth`.
    pub fn sparsify(&self, truth: &Block, curvatures: Block, steps: &Block) -> Block {
        let mut coefficients = block::forward(truth);
        let mut indices = block::quantise(&coefficients, steps);
        if truth.iter().all(|&sample| sample == truth[0]) {
            return indices;
        }
        let programme = Programme::new(truth, curvatures, self.lambda);
        let mut weights = coefficients.map(|alpha| (alpha.abs() + self.epsilon).powi(2).recip());
        let weight_of_zero = self.weight(0.0);
        for round in 0..self.rounds {
            // JPEG codes the DC coefficient whatever its value.
            weights[0] = 0.0;
            coefficients = programme.solve(&weights, coefficients);
            let before = std::mem::replace(&mut indices, block::quantise(&coefficients, steps));
            if round > 0 && indices == before {
                break;
            }
            weights = coefficients.zip_map(&indices, |alpha, index| {
                if index == 0.0 { weight_of_zero } else { self.weight(alpha) }
            });
        }
        indices
    }

    /// Step 3.
    fn weight(&self, alpha: f64) -> f64 {
        let square = alpha * alpha + self.epsilon * self.epsilon;
        if self.tau == 0.0 { square.recip() } else { libm::pow(square, self.tau / 2.0 - 1.0) }
    }
}
