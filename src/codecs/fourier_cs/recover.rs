//! Recovery with l1 and total variation (eq. 6), by the alternating direction method of multipliers.
//!
//! Both penalties sum the responses of 2×2 filters. A round shrinks those responses, then finds the picture
//! nearest to them and to the measurements. On a periodic grid that is one division for each frequency.

use std::f32::consts::TAU;

use super::syntax::{Measurements, Variant};
use super::transform::Transform;
use crate::depth::Plane;

/// The weights in a header count in this share of the quantiser's step.
pub const WEIGHT_UNIT: f32 = 1.0 / 1000.0;
/// The shrinkage threshold falls geometrically from this many levels, so that strong edges settle first.
/// This and the next two were swept on Cones and Art, where each optimum is broad.
const FIRST_THRESHOLD: f32 = 60.0;
/// The last round's threshold, in quantiser steps.
const LAST_THRESHOLD: f32 = 0.25;
/// A response of this many levels is shrunk half as much as a small one, so that edges keep their height.
const KNEE: f32 = 16.0;
/// Rounds between two pictures for a watcher.
const WATCH_EVERY: u8 = 3;

/// Taps for a pixel, its right neighbour, and the two below them.
type Taps = [f32; 4];
const DIFFERENCES: [Taps; 2] = [[-1.0, 1.0, 0.0, 0.0], [-1.0, 0.0, 1.0, 0.0]];
/// The paper's Ψ: the finest Haar wavelets, at every shift.
const HAAR: [Taps; 3] = [[-0.5, 0.5, -0.5, 0.5], [-0.5, -0.5, 0.5, 0.5], [0.5, -0.5, -0.5, 0.5]];

/// What the encoder tells the decoder about recovery.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Solver {
    /// The weight γ of total variation, at least 1.
    pub variation: u8,
    /// The weight τ of the l1 term.
    pub sparsity: u8,
    pub rounds: u8,
}

/// One filter's part of the penalty.
struct Term {
    taps: Taps,
    weight: f32,
    /// The scaled multipliers: what shrinking took from each response.
    taken: Plane<f32>,
}

/// One round's shrinkage.
#[derive(Clone, Copy)]
struct Shrink {
    threshold: f32,
    /// This round's threshold over the last one's, by which the multipliers scale.
    carry: f32,
    /// Whether all responses are shrunk alike, as l1 norms do.
    is_plain: bool,
}

impl Term {
    /// Shrinks the responses to `picture`, and adds the picture that they ask for to `pull`.
    fn shrink(&mut self, picture: &Plane<f32>, shrink: Shrink, pull: &mut Plane<f32>) {
        let (width, height) = picture.size();
        let ([a, b, c, d], weight) = (self.taps, self.weight);
        let Shrink { threshold, carry, is_plain } = shrink;
        // Entry x + 1 is for column x, and entry 0 repeats the last.
        let mut wanted = vec![0.0; width + 1];
        for y in 0..height {
            let below = (y + 1) % height;
            let (upper, lower) = (picture.row(y), picture.row(below));
            let corners = upper.iter().zip(&upper[1..]).zip(lower.iter().zip(&lower[1..]));
            for (response, ((p, q), (r, s))) in wanted[1..].iter_mut().zip(corners) {
                *response = a * p + b * q + c * r + d * s;
            }
            wanted[width] = a * upper[width - 1] + b * upper[0] + c * lower[width - 1] + d * lower[0];
            for (response, taken) in wanted[1..].iter_mut().zip(self.taken.row_mut(y)) {
                let sum = *response + carry * *taken;
                let size = sum.abs();
                let most = if is_plain { threshold } else { threshold * KNEE / (KNEE + size) };
                *taken = (if size < most { size } else { most }).copysign(sum);
                *response = weight * (sum - 2.0 * *taken);
            }
            wanted[0] = wanted[width];
            for (row, own_tap, left_tap) in [(y, a, b), (below, c, d)] {
                for (sum, (left, own)) in pull.row_mut(row).iter_mut().zip(wanted.iter().zip(&wanted[1..])) {
                    *sum += own_tap * own + left_tap * left;
                }
            }
        }
    }
}

/// The terms' weighted squared gains at each frequency.
fn stiffness(terms: &[Term], (width, height): (usize, usize)) -> Plane<f32> {
    let turns = |side: usize| -> Vec<(f32, f32)> {
        (0..side).map(|at| libm::sincosf(TAU * at as f32 / side as f32)).collect()
    };
    let (across, down) = (turns(width), turns(height));
    Plane::from_fn(height, width / 2 + 1, |v, u| {
        let ((su, cu), (sv, cv)) = (across[u], down[v]);
        let gain = |&Term { taps: [a, b, c, d], weight, .. }: &Term| {
            let re = a + b * cu + c * cv + d * (cu * cv - su * sv);
            let im = b * su + c * sv + d * (su * cv + cu * sv);
            weight * (re * re + im * im)
        };
        terms.iter().map(gain).sum()
    })
}

/// The picture that explains the measurements with the fewest edges. `watch` sees it on the way.
pub fn recover(
    measurements: &Measurements,
    transform: &mut Transform,
    watch: &dyn Fn(&Plane<f32>),
) -> Plane<f32> {
    let (grid, solver, step) = (measurements.grid, measurements.header.solver, measurements.header.step());
    let blank = || Plane::filled(grid.0, grid.1, 0.0);
    let filters = DIFFERENCES
        .map(|taps| (taps, solver.variation))
        .into_iter()
        .chain(HAAR.map(|taps| (taps, solver.sparsity)));
    let mut terms: Vec<Term> = filters
        .filter(|&(_, weight)| weight > 0)
        .map(|(taps, weight)| Term { taps, weight: f32::from(weight) * WEIGHT_UNIT * step, taken: blank() })
        .collect();
    let (stiffness, measured, values) =
        (stiffness(&terms, grid), measurements.measured(), measurements.zero_filled());
    let (mut spectrum, mut pull) = (values.clone(), blank());
    let mut picture = transform.picture(values.clone());
    let carry = libm::powf(LAST_THRESHOLD * step / FIRST_THRESHOLD, 1.0 / f32::from(solver.rounds.max(1)));
    let is_plain = matches!(measurements.header.variant, Variant::Paper { .. });
    let mut shrink = Shrink { threshold: FIRST_THRESHOLD, carry, is_plain };
    for round in 0..solver.rounds {
        if round % WATCH_EVERY == 0 {
            watch(&picture);
        }
        shrink.threshold *= carry;
        pull.data_mut().fill(0.0);
        terms.iter_mut().for_each(|term| term.shrink(&picture, shrink, &mut pull));
        transform.forward(&pull, &mut spectrum);
        let known = values.data().iter().zip(measured.data()).zip(stiffness.data());
        for (coefficient, ((value, &measured), stiffness)) in spectrum.data_mut().iter_mut().zip(known) {
            let trust = f32::from(u8::from(measured)) * shrink.threshold;
            *coefficient = (*coefficient + value * trust) * (1.0 / (stiffness + trust));
        }
        transform.inverse(&mut spectrum, &mut picture);
    }
    picture
}
