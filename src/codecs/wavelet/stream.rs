//! From an error matrix and a slope λ to a stream of either model, and back.

use super::errors::Errors;
use super::programme::{Prices, solve};
use super::quadtree::Quadtree;
use super::syntax;
use super::transform::{Point, Steps, extent, pyramid};
use crate::codecs::Settings;
use crate::depth::Plane;
use crate::entropy::{Coder, Reader, Writer};

// The tuned variant's rate model, in bits: the best of a few tried on Teddy and Cones.
const FLAT_BITS: f32 = 0.7;
const ZERO_BITS: f32 = 2.0;
const ONE_STEP_BITS: f32 = 4.0;

/// Where the search for μ / λ starts: about what Middlebury pairs end at.
const USUAL_BITS_PER_UNIT: f32 = 6.0;
/// The search for μ ends when the slope that it stands for is this close to λ, or after this many passes.
const SLOPE_TOLERANCE: f32 = 0.05;
const MOST_PASSES: usize = 4;

/// What the tuned variant does differently for a given map and for an estimated one.
#[derive(Debug, Clone, Copy)]
pub struct Tuning {
    pub steps: Steps,
    /// What a detail is charged over one of half its size.
    pub bits_per_doubling: f32,
}

/// The stream with the least error plus `lambda` times its bits.
pub fn write(
    errors: &dyn Errors,
    settings: &Settings,
    lambda: f32,
    tuning: Tuning,
    progress: &dyn Fn(f32),
) -> Vec<u8> {
    let is_quadtree = settings.whole("model") == 1;
    let (shape, steps) = ((errors.size(), errors.labels()), (!settings.is_paper()).then_some(tuning.steps));
    let mut writer = Writer::default();
    header(&mut writer, is_quadtree, steps);
    if is_quadtree {
        Quadtree::new(shape, steps).write(&mut writer, errors, lambda, progress);
    } else {
        let map = match steps {
            Some(_) => solve(errors, &tuned_prices(lambda, tuning), progress),
            None => solve_laplace(errors, lambda, progress),
        };
        syntax::code(&mut writer, shape, steps.unwrap_or(Steps::FINEST), Some(&map), |_, _, _| {});
    }
    writer.finish()
}

/// A part of a coded map.
pub enum Part {
    /// A quadtree's leaf.
    Leaf,
    /// A wavelet whose detail is not zero, and the level of its node.
    Detail(usize),
}

/// Reads the labels of any bytes. `visit` sees each part, with the corner and size of its block.
pub fn read(stream: &[u8], shape: (Point, usize), visit: &mut dyn FnMut(Part, Point, Point)) -> Plane<u8> {
    let mut reader = Reader::new(stream);
    match header(&mut reader, false, None) {
        (true, steps) => Quadtree::new(shape, steps)
            .read(&mut reader, &mut |leaf| visit(Part::Leaf, (leaf.x, leaf.y), (leaf.side(), leaf.side()))),
        (false, steps) => {
            syntax::code(&mut reader, shape, steps.unwrap_or(Steps::FINEST), None, |level, (x, y), detail| {
                let (width, height) = extent(level);
                if detail != 0 {
                    visit(Part::Detail(level), (x * width, y * height), (width, height));
                }
            })
        }
    }
}

/// Whether the model is the quadtree, and the steps unless the variant is the paper's.
fn header(coder: &mut impl Coder, is_quadtree: bool, steps: Option<Steps>) -> (bool, Option<Steps>) {
    let is_quadtree = coder.raw(1, is_quadtree.into()) == 1;
    let is_tuned = coder.raw(1, steps.is_some().into()) == 1;
    (is_quadtree, is_tuned.then(|| Steps(coder.raw(Steps::BITS, steps.map_or(0, |steps| steps.0)))))
}

/// Prices of the shape that the range coder's have: little on flat blocks, and the logarithm of a detail's size.
fn tuned_prices(lambda: f32, tuning: Tuning) -> Prices {
    let bits = |size: u8| match size {
        0 => ZERO_BITS,
        _ => ONE_STEP_BITS + tuning.bits_per_doubling * libm::log2f(size.into()),
    };
    Prices {
        steps: tuning.steps,
        flat: lambda * FLAT_BITS,
        detail: (0..=255).map(|size| lambda * bits(size)).collect(),
    }
}

/// The paper's search for μ = λ / (b ln 2), where b is the scale of the Laplace law that fits the result.
/// b moves with the logarithm of the details' mean size, so taking each fit for the next μ settles at once.
fn solve_laplace(errors: &dyn Errors, lambda: f32, progress: &dyn Fn(f32)) -> Plane<u8> {
    let (mut bits_per_unit, mut passes) = (USUAL_BITS_PER_UNIT, 0);
    loop {
        let report = |share| progress((passes as f32 + share) / MOST_PASSES as f32);
        let map = solve(errors, &Prices::laplace(lambda * bits_per_unit), &report);
        let fitted = laplace_bits_per_unit(&map);
        passes += 1;
        if passes == MOST_PASSES || (fitted / bits_per_unit - 1.0).abs() < SLOPE_TOLERANCE {
            return map;
        }
        bits_per_unit = fitted;
    }
}

/// 1 / (b ln 2) for the likeliest b. With P(h) ∝ θ^|h| and θ = exp(-1 / b), the mean of |h| is 2θ / (1 - θ²).
fn laplace_bits_per_unit(map: &Plane<u8>) -> f32 {
    let sum: f64 = pyramid(map).iter().flat_map(Plane::data).map(|node| f64::from(node.detail.abs())).sum();
    let mean = sum.max(1.0) / map.data().len() as f64;
    libm::log2((1.0 + (1.0 + mean * mean).sqrt()) / mean) as f32
}
