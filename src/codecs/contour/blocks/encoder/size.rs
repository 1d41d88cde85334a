//! Meeting a size: quick drafts find the step, and one full pass is steered along the last of them.

use super::steering::Plan;
use super::{Clip, LAMBDA, Pass, Work};
use crate::codecs::contour::blocks::canvas::transposed;
use crate::codecs::contour::blocks::resample::{self, SCALES};
use crate::codecs::rate;
use crate::depth::Plane;

/// Bits usually go with this power of the step.
const STEP_POWER: f32 = -0.85;

/// The step of a usual still and of a usual clip at one bit a pixel, as a share of the span.
const USUAL_STEP: [f32; 2] = [0.001, 0.0005];
/// The finest step in samples, and the coarsest in spans.
const STEPS: (f32, f32) = (0.6, 30.0);
/// A full pass takes this share of a draft's bits.
const FULL_SHARE: f32 = 0.93;
/// A sketch takes this power of its share of the pictures, as a share of a draft's bits.
const SKETCH_POWER: f32 = 0.55;
/// A draft within this factor of the budget is the last, for a still and for a clip, whose step can still change.
const NEAR_ENOUGH: [f32; 2] = [1.4, 2.0];
/// The share of the budget that is aimed at, and the least that will do.
const FILL: (f32, f32) = (0.986, 0.972);
/// A smaller size may lose this much mean squared error, in λ times bits a pixel.
const LOSS: f32 = 0.06;

/// The mean squared error of reducing and enlarging `samples`, from every eighth row and column.
fn loss(samples: &Plane<u16>, scale: usize) -> f32 {
    let along = |lines: Plane<f32>, length: usize| {
        let back = resample::taller(&resample::shorter(&lines, length), lines.height());
        let squares =
            back.data().iter().zip(lines.data()).map(|(got, wanted)| f64::from(got - wanted).powi(2));
        (squares.sum::<f64>() / lines.data().len() as f64) as f32
    };
    let ((width, height), small) = (samples.size(), resample::scaled(samples.size(), scale));
    let columns = Plane::from_fn(width.div_ceil(8), height, |x, y| samples[(8 * x, y)].into());
    let rows = Plane::from_fn(width, height.div_ceil(8), |x, y| samples[(x, 8 * y)].into());
    along(columns, small.1) + along(transposed(&rows), small.0)
}

impl Clip<'_> {
    /// 1 for frames with references, and else 0.
    fn moves(&self) -> usize {
        usize::from(self.sources.len() > 1 || self.sources[0].shape.previous.is_some())
    }

    fn usual_step(&self) -> f32 {
        USUAL_STEP[self.moves()] * f32::from(self.sources[0].shape.range())
    }

    /// The mean squared error of coding at a `scale`. A run may begin blank or hold a cut, so every fourth frame and
    /// the last are asked. Later ones are coded more coarsely, and so count for half.
    fn loss(&self, scale: usize) -> f32 {
        let of = |frame: usize| loss(self.sources[frame].samples, scale) / if frame > 0 { 2.0 } else { 1.0 };
        let frames =
            (0..self.sources.len()).filter(|frame| frame % 4 == 0 || frame + 1 == self.sources.len());
        *self.losses[scale].get_or_init(|| frames.map(of).fold(0.0, f32::max))
    }

    /// A `step` within bounds, and the smallest size that loses little at it and so many bits a pixel.
    fn setting(&self, step: f32, rate: f32) -> (f32, usize) {
        let step = step.min(STEPS.1 * f32::from(self.sources[0].shape.range())).max(STEPS.0);
        if self.has_cuts || self.sources.iter().any(|source| source.shape.missing.is_some()) {
            return (step, 0);
        }
        // No size keeps the noise of rounding, unless the step is that fine.
        let allowed = LOSS * LAMBDA * step * step * rate + self.loss(1).min(0.08).min(step * step / 200.0);
        (step, (1..SCALES.len()).take_while(|&scale| self.loss(scale) < allowed).count())
    }

    /// Codes the clip where a bit is worth `lambda` of squared error.
    pub fn at(&self, lambda: f32, work: Work, progress: &dyn Fn(f32)) -> Pass {
        let step = (lambda / LAMBDA).sqrt();
        self.pass(self.setting(step, libm::powf(step / self.usual_step(), STEP_POWER)), work, None, progress)
    }

    /// The best streams of at most `budget` bytes in all, or else the smallest.
    pub fn within(&self, budget: usize, level: usize, progress: &dyn Fn(f32)) -> Pass {
        let (bits, pixels) =
            (8.0 * budget.max(1) as f32, self.sources.len() * self.sources[0].shape.pixels());
        let rate = bits / pixels as f32;
        let moved =
            |step: f32, excess: f32, power: f32| self.setting(step * libm::powf(excess, -1.0 / power), rate);
        let mut setting = moved(self.usual_step(), 1.0 / rate, STEP_POWER);
        let (mut plan, mut last, mut power) = (None, None::<(f32, f32)>, STEP_POWER);
        for round in 0..4 {
            let report = |share| progress(0.25 - libm::powf(0.5, round as f32 + share) / 4.0);
            let draft =
                self.pass(setting, if round == 0 { Work::Sketch } else { Work::Effort(0) }, None, &report);
            let excess = draft.unsteered() / libm::powf(draft.share, SKETCH_POWER) / (FILL.0 * bits)
                * if level > 0 { FULL_SHARE } else { 1.0 };
            // Two drafts that are far enough apart show the power that holds here.
            if let Some((step, upper)) = last.replace((setting.0, draft.upper + 1.0)) {
                let apart = libm::logf(setting.0 / step);
                if apart.abs() > 0.2 {
                    power = (libm::logf((draft.upper + 1.0) / upper) / apart).clamp(-1.4, -0.6);
                }
            }
            let is_last =
                draft.share == 1.0 && excess.max(1.0 / excess) < NEAR_ENOUGH[self.sources.len().min(2) - 1];
            (setting, plan) = (moved(setting.0, excess, power), Some(draft));
            if is_last {
                break;
            }
        }
        let (mut plan, mut best) = (plan.expect("there was a draft"), None::<Pass>);
        for round in 0..3 {
            let aim = FILL.0 * bits - 4.0;
            let report =
                |share: f32| progress(1.0 - 0.75 * libm::powf(0.1, round as f32) * (1.0 - 0.9 * share));
            let pass = self.pass(
                setting,
                Work::Effort(level),
                Some(Plan { record: &plan.record, budget: aim, power }),
                &report,
            );
            let filled = pass.bytes() as f32 * 8.0 / bits;
            let next = moved(
                setting.0,
                if filled > 1.0 { pass.unsteered().max(filled * bits) } else { pass.unsteered() } / aim,
                power,
            );
            if filled <= 1.0 && (filled >= FILL.1 || next == setting) {
                return pass;
            }
            setting = next;
            if filled <= 1.0 && best.as_ref().is_none_or(|best| best.bytes() < pass.bytes()) {
                best = Some(pass);
            } else {
                plan = pass;
            }
        }
        // A small picture has too few roots to steer by. Quality 0.5 is this step, and each end is a factor of 400 away.
        let pass = |quality: f64| {
            Ok(self.pass(
                self.setting(setting.0 * libm::powf(400.0, 1.0 - 2.0 * quality as f32), rate),
                Work::Effort(level),
                None,
                &|_| {},
            ))
        };
        let searched = rate::search_by(budget, 0.5, &|_| {}, |pass: &Pass| pass.bytes() as u64, pass)
            .expect("passes do not fail");
        best.filter(|best| !(best.bytes()..=budget).contains(&searched.bytes())).unwrap_or(searched)
    }
}
