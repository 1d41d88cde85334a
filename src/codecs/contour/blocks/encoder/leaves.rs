//! Coding a block's best predictions in full: with a cut or without, and with each transform.

use super::modes::{Goal, Ranked, moments};
use crate::codecs::contour::blocks::block::{Leaf, Mode};
use crate::codecs::contour::blocks::canvas::{Canvas, at_most, clamp, extremes, transposed};
use crate::codecs::contour::blocks::coefficients::{self, Contexts};
use crate::codecs::contour::blocks::cut;
use crate::codecs::contour::blocks::model::Model;
use crate::codecs::contour::blocks::surroundings::{Surroundings, contrast};
use crate::codecs::contour::blocks::transform::{self, BAND, Spectrum, Transform};
use crate::depth::Plane;
use crate::entropy::Pricer;

/// The bits that an error must be worth to try a cut or levels, and to look at all frequencies.
const WORTH: (f32, f32) = (5.0, 60.0);
/// A cut's pixels are chosen at this share of λ, since a wrong one misleads those after it.
const CUT_LAMBDA: f32 = 0.6;
/// A level takes about this many bits, and this many more for each diagonal before it, besides those of its size.
const LEVEL_BITS: (f32, f32) = (3.0, 0.4);

/// One way to code a block.
pub struct Trial {
    pub cost: f32,
    pub error: f32,
    pub leaf: Leaf,
    pub samples: Plane<f32>,
}

/// A transform of one trial's residual.
struct Transformed {
    trial: usize,
    index: usize,
    transform: Transform,
    spectrum: Spectrum,
    contrast: usize,
    /// The cost before any level, and a guess of that after.
    cost: f32,
    guess: f32,
}

/// The best way to code the block with one of the `ranked` modes.
pub fn best(
    canvas: &Canvas,
    model: &mut Model,
    around: &Surroundings,
    goal: &Goal,
    ranked: &[Ranked],
) -> Trial {
    let (step, lambda) = (canvas.step, goal.lambda);
    let (mut trials, mut spectra) = (Vec::new(), Vec::<Transformed>::new());
    for (place, &Ranked { bits, mode, .. }) in ranked.iter().enumerate() {
        let (prediction, target) = (around.predict(canvas, mode), goal.target(mode));
        let seeds =
            if canvas.has_cuts && place == 0 { seeds(goal, mode, &prediction, step) } else { Vec::new() };
        for seed in seeds.into_iter().map(Some).chain([None]) {
            let (mut pricer, mut samples) = (Pricer { bits }, prediction.clone());
            around.seed(&mut pricer, model, canvas, mode, &samples, seed);
            let cut = seed.map(|seed| {
                let source = cut::Source::Chosen {
                    target: &target.samples,
                    weights: &target.weights,
                    lambda: CUT_LAMBDA * lambda,
                };
                cut::code(
                    &mut pricer,
                    model,
                    around.sides_of(mode),
                    &mut samples,
                    (step, mode.kind() == 2),
                    seed,
                    source,
                )
            });
            let (contrast, error) = (contrast(&samples, step), moments(&samples, target)[0]);
            let mut cost_with = |index| {
                let mut pricer = pricer;
                around.transform(&mut pricer, model, (mode, seed.is_some(), contrast), index);
                error + lambda * pricer.bits
            };
            if error > WORTH.0 * lambda {
                let mut residual = samples.clone();
                let terms =
                    residual.data_mut().iter_mut().zip(target.samples.data()).zip(target.weights.data());
                terms.for_each(|((sample, wanted), weight)| *sample = (wanted - *sample) * weight);
                let band = if error > WORTH.1 * lambda { BAND } else { BAND / 2 };
                for index in 0..transform::count(mode) {
                    let (transform, cost) =
                        (Transform::new(mode, index, samples.size()), cost_with(Some(index)));
                    let spectrum = transform.forward(&residual, band);
                    let guess = cost
                        + step
                            * step
                            * guess(
                                &spectrum[..transform.down.count().min(band)],
                                step,
                                lambda / (step * step),
                            );
                    spectra.push(Transformed {
                        trial: trials.len(),
                        index,
                        transform,
                        spectrum,
                        contrast,
                        cost,
                        guess,
                    });
                }
            }
            trials.push(Trial {
                cost: cost_with(None),
                error,
                leaf: Leaf { mode, cut, ..Leaf::default() },
                samples,
            });
        }
    }
    let (mut chosen, mut coded) = (
        (0..trials.len()).fold(0, |best, at| if trials[at].cost < trials[best].cost { at } else { best }),
        None,
    );
    let mut least = trials[chosen].cost;
    for _ in 0..spectra.len().min(goal.effort.spectra) {
        let next = (0..spectra.len())
            .fold(0, |best, at| if spectra[at].guess < spectra[best].guess { at } else { best });
        let Transformed { trial, ref transform, ref spectrum, contrast, cost, guess, .. } = spectra[next];
        if guess > 1.2 * least {
            break;
        }

        let contexts = Contexts::new(
            transform,
            around.sides_of(trials[trial].leaf.mode),
            &trials[trial].samples,
            contrast,
            step,
        );
        let (levels, change) =
            contexts.quantise(model, coefficients::scan(transform), spectrum, step, lambda / (step * step));
        if !levels.is_empty() && cost + change * step * step < least {
            (least, chosen, coded) = (cost + change * step * step, trial, Some((next, levels)));
        }
        spectra[next].guess = f32::MAX;
    }
    let mut best = trials.swap_remove(chosen);
    let mut rate = least - best.error;
    if let Some((at, levels)) = coded {
        let Transformed { index, ref transform, ref spectrum, .. } = spectra[at];
        coefficients::add_residual(transform, &levels, step, &mut best.samples);
        for (&(column, row), &level) in coefficients::scan(transform).iter().zip(&levels) {
            let value = level as f32 * step;
            rate += value * (2.0 * spectrum[usize::from(row)][usize::from(column)] - value);
        }
        (best.leaf.transform, best.leaf.levels) = (index, levels);
    }
    clamp(&mut best.samples, canvas.span);
    best.error = moments(&best.samples, goal.target(best.leaf.mode))[0];
    best.cost = best.error + rate.max(0.0);
    if best.leaf.mode.is_transposed() {
        best.samples = transposed(&best.samples);
    }
    best
}

/// About what levels would change of the cost, in squared steps.
fn guess(rows: &[[f32; BAND]], step: f32, lambda: f32) -> f32 {
    let (mut sums, scale) = ([0.0; BAND], 1.0 / (step * step));
    for (row, values) in rows.iter().enumerate() {
        for column in 0..BAND {
            let square = values[column] * values[column] * scale;
            // A float's bits rise about as its logarithm does.
            let doublings = ((1.0 + square).to_bits() as i32 - 0x3f80_0000) as f32 / 8_388_608.0;
            let bits = LEVEL_BITS.0 + doublings + LEVEL_BITS.1 * (row + column) as i32 as f32;
            sums[column] += at_most(lambda * bits - square, 0.0);
        }
    }
    sums.into_iter().fold(0.0, |sum, part| sum + part)
}

/// The cuts that are worth a try: one along the prediction's edges, and one for a surface that it lacks.
fn seeds(goal: &Goal, mode: Mode, prediction: &Plane<f32>, step: f32) -> Vec<i32> {
    let ((low, high), target, jump) =
        (extremes(prediction.data()), goal.target(mode), cut::LEAST_JUMP * step);
    let (mut gain, mut outside) = (0.0, [(0.0, 0.0); 2]);
    for ((&wanted, &got), &weight) in
        target.samples.data().iter().zip(prediction.data()).zip(target.weights.data())
    {
        if (wanted - got).abs() * weight > jump {
            gain += (wanted - got) * (wanted - got);
            if wanted < low - jump || wanted > high + jump {
                let (sum, count) = &mut outside[usize::from(wanted > high)];
                (*sum, *count) = (*sum + wanted, *count + 1.0);
            }
        }
    }
    let (sum, count) = outside[usize::from(outside[1].1 > outside[0].1)];
    let seed = (count > 0.0)
        .then(|| ((sum / count - prediction.data()[0]) / (cut::SEED_STEP * step)).round() as i32);
    [0].into_iter().chain(seed).filter(|_| gain > WORTH.0 * goal.lambda).collect()
}
