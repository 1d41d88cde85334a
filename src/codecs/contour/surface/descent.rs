//! Choosing the coefficients: coordinate descent on distortion plus λ times bits, sweeping down the levels and up
//! again as multigrid does. It works on the pieces' moments and never on pixels.

use wide::f32x4;

use super::atoms::{Basis, Coefficients};
use super::bilinear::{Moments, gather};
use super::heights::{FLOOR, most_constant};
use super::level::{Level, NONE};
use crate::depth::Plane;

/// The bits that a larger coefficient costs, for each unit of its square root.
const GROWTH: f32 = 3.2;

/// The normal equations of the map in one basis, piece by piece.
pub struct Equations {
    /// The inner products of the map with the corner functions of each finest piece.
    products: Vec<f32x4>,
    /// The moments under the pixels' weights, by level and piece, unless all weigh the same.
    weighted: Option<Vec<Vec<Moments>>>,
    /// By level and atom, under those weights.
    energies: Vec<Vec<f32>>,
}

/// The moments of one level's pieces.
#[derive(Clone, Copy)]
struct Weighed<'a> {
    level: &'a Level,
    weighted: Option<&'a [Moments]>,
}

impl<'a> Weighed<'a> {
    #[inline]
    fn of(self, piece: usize) -> &'a Moments {
        self.weighted.map_or_else(|| self.level.moments_of(piece), |moments| &moments[piece])
    }
}

impl Equations {
    pub fn new(basis: &Basis, heights: &Plane<f32>, weights: Option<&Plane<f32>>) -> Self {
        let pyramid = &basis.pyramid;
        let (positions, within) = (pyramid.positions(), pyramid.levels[0].size - 1);
        let mut products = vec![f32x4::ZERO; pyramid.levels[0].pieces.len()];
        let mut base = vec![Moments::default(); weights.map_or(0, |_| products.len())];
        let squares = positions.map(Moments::basis);
        pyramid.for_runs(|piece, y, xs| {
            let (mut sum, mut right, mut row) = (0.0, 0.0, f32x4::ZERO);
            let (heights, first) = (&heights.row(y)[xs.clone()], xs.start & within);
            let mut add = |height: f32, u: f32| (sum, right) = (sum + height, right + height * u);
            if let Some(weights) = weights {
                for (at, (height, &weight)) in (first..).zip(heights.iter().zip(&weights.row(y)[xs])) {
                    add(height * weight, positions[at]);
                    row += squares[at] * weight;
                }
                base[piece].add_row(row, squares[y & within]);
            } else {
                heights.iter().zip(&positions[first..]).for_each(|(&height, &u)| add(height, u));
            }
            let v = positions[y & within];
            products[piece] +=
                f32x4::from([sum - right, right, sum - right, right]) * f32x4::from([1.0 - v, 1.0 - v, v, v]);
        });
        let mut levels = vec![base];
        for (index, pair) in pyramid.levels.windows(2).enumerate().filter(|_| weights.is_some()) {
            let mut above = vec![Moments::default(); pair[1].pieces.len()];
            for (piece, moments) in
                pair[0].pieces.iter().zip(&levels[index]).filter(|(piece, _)| piece.parent != NONE)
            {
                above[piece.parent as usize].add_child(moments, piece.quadrant);
            }
            levels.push(above);
        }
        let mut equations = Self { products, weighted: weights.map(|_| levels), energies: Vec::new() };
        for (level, atoms) in basis.atoms.iter().enumerate() {
            let moments = equations.moments(basis, level);
            let energy =
                |atom| atoms.members(atom).iter().map(|at| moments.of(at.piece()).energy(at.corner())).sum();
            equations.energies.push(atoms.list.iter().map(energy).collect());
        }
        equations
    }

    fn moments<'a>(&'a self, basis: &'a Basis, level: usize) -> Weighed<'a> {
        Weighed {
            level: &basis.pyramid.levels[level],
            weighted: self.weighted.as_ref().map(|levels| &levels[level][..]),
        }
    }
}

pub struct Descent<'a> {
    pub basis: &'a Basis,
    pub equations: &'a Equations,
    /// The greatest height.
    pub range: u32,
}

impl Descent<'_> {
    /// Improves `coefficients` by one sweep for each of `lambdas`.
    pub fn run(&self, coefficients: &mut Coefficients, lambdas: impl Iterator<Item = f32>) {
        for lambda in lambdas {
            let products = self.climb(coefficients);
            let mut values = Vec::new();
            for (level, products) in products.into_iter().enumerate().rev() {
                values = self.basis.inherit(level, &values, coefficients);
                self.descend(level, products, &values, coefficients, lambda);
                self.basis.add_atoms(level, coefficients, &mut values);
            }
        }
    }

    /// By level, the inner products of the map less that level's atoms and all finer ones. Sets the constants.
    fn climb(&self, coefficients: &mut Coefficients) -> Vec<Vec<f32x4>> {
        let levels = &self.basis.pyramid.levels;
        let mut sums = vec![(0.0, 0.0); coefficients.constants.len()];
        let (mut all, mut products) = (Vec::new(), self.equations.products.clone());
        for (index, level) in levels.iter().enumerate() {
            let (own, moments) =
                (self.basis.own_values(index, coefficients), self.equations.moments(self.basis, index));
            let mut above = vec![f32x4::ZERO; levels.get(index + 1).map_or(0, |above| above.pieces.len())];
            for (at, ((piece, own), left)) in level.pieces.iter().zip(own).zip(&mut products).enumerate() {
                if own != f32x4::ZERO {
                    *left -= moments.of(at).times(own);
                }
                if piece.parent == NONE {
                    let (sum, mass) = &mut sums[piece.region as usize];
                    (*sum, *mass) =
                        (*sum + left.to_array().iter().sum::<f32>(), *mass + moments.of(at).mass());
                } else {
                    above[piece.parent as usize] += gather(*left, piece.quadrant);
                }
            }
            all.push(std::mem::replace(&mut products, above));
        }
        for (region, (constant, (sum, mass))) in coefficients.constants.iter_mut().zip(sums).enumerate() {
            let steps = sum / mass / self.basis.constant_step(region, coefficients.step);
            // A region leaves the floor for good, since it may have atoms by then.
            let is_floor = *constant == FLOOR && steps < if mass < 64.0 { 0.5 } else { 0.02 };
            let most = most_constant(self.basis, region, coefficients.step, self.range);
            *constant = if is_floor { FLOOR } else { ((steps + 0.5) as i32).clamp(1, most) };
        }
        all
    }

    /// Chooses each atom of one level in turn, given its products from [`Self::climb`] and the values that its pieces inherit.
    fn descend(
        &self,
        level: usize,
        mut residuals: Vec<f32x4>,
        inherited: &[f32x4],
        coefficients: &mut Coefficients,
        lambda: f32,
    ) {
        let (atoms, moments, pieces) = (
            &self.basis.atoms[level],
            self.equations.moments(self.basis, level),
            &self.basis.pyramid.levels[level].pieces,
        );
        for (piece, (residual, &values)) in residuals.iter_mut().zip(inherited).enumerate() {
            *residual -= moments.of(piece).times(values);
        }
        let counts = &mut coefficients.atoms[level];
        // How many of each piece's corners have an atom that is not zero.
        let mut occupied = vec![0u8; pieces.len()];
        let mut used = 0;
        for (atom, _) in atoms.list.iter().zip(&*counts).filter(|(_, count)| **count != 0) {
            atoms.members(atom).iter().for_each(|at| occupied[at.piece()] += 1);
            used += 1;
        }
        let share = (used as f32 + 0.5) / (counts.len() as f32 + 10.0);
        // What the network charges for an atom of one step, roughly: alone, and beside another.
        let information = libm::log2f(1.0 / share);
        let prices = [2.5 + 0.7 * information, 2.4 + 0.28 * information].map(|bits| lambda * bits);
        let (least_price, growth) = (prices[0].min(prices[1]), lambda * GROWTH);
        // Coarse levels are cheap and hard to settle, so they get more rounds.
        for _ in 0..if pieces.len() * 16 < self.equations.products.len() { 3 } else { 1 } {
            for ((atom, count), &energy) in
                atoms.list.iter().zip(counts.iter_mut()).zip(&self.equations.energies[level])
            {
                let members = atoms.members(atom);
                let slope: f32 = members.iter().map(|at| residuals[at.piece()].as_array()[at.corner()]).sum();
                if *count == 0 && slope * slope <= least_price * energy
                    || coefficients.constants[pieces[members[0].piece()].region as usize] == FLOOR
                {
                    continue;
                }
                let step = coefficients.step * atom.scale;
                let ideal = (*count as f32 + slope / (energy * step)).clamp(-1e6, 1e6);
                let price = prices
                    [usize::from(members.iter().any(|at| occupied[at.piece()] > u8::from(*count != 0)))];
                let cost = |size: f32| {
                    let bits = if size == 0.0 { 0.0 } else { price + growth * (size.sqrt() - 1.0).min(5.0) };
                    energy * step * step * (ideal.abs() - size) * (ideal.abs() - size) + bits
                };
                let below = ideal.abs() as i32 as f32;
                let best = [below, below + 1.0]
                    .into_iter()
                    .fold(0.0, |best, size| if cost(size) < cost(best) { size } else { best });
                let chosen = best.copysign(ideal) as i32;
                if chosen != *count {
                    let change = f32x4::splat((chosen - *count) as f32 * step);
                    for (piece, corner) in members.iter().map(|at| (at.piece(), at.corner())) {
                        residuals[piece] -= moments.of(piece).column(corner) * change;
                        occupied[piece] = occupied[piece] + u8::from(chosen != 0) - u8::from(*count != 0);
                    }
                    *count = chosen;
                }
            }
        }
    }
}
