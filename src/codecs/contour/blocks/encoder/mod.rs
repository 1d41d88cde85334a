//! Coding a still or a run of frames: the order of its pictures, their steps, and one pass over them.

mod leaves;
mod modes;
mod motion;
mod order;
mod search;
mod size;
mod steering;

use std::cell::OnceCell;

use order::order;
use search::Search;
use steering::{Plan, Steering};

use super::block::{Choice, Node};
use super::canvas::Canvas;
use super::model::Model;
use super::sequence::{Director, GAINS, Header, STEPS, Sequence, padded, step_of};
use super::{Start, WEIGHTS, filter, remembered, resample};
use crate::codecs::Source;
use crate::depth::Plane;
use crate::entropy::{Coder, Writer};

/// λ over the squared step.
const LAMBDA: f32 = 0.13;
/// In octaves against the clip's step: that of a key frame, that of an anchor, and the rise for each level below
/// them, for soft depth and for sharp. A sensor's noise leaves less for later frames to inherit.
const KEY_STEP: f32 = -0.62;
const ANCHOR_STEP: f32 = -0.25;
const LEVEL_STEP: [f32; 2] = [0.46, 0.34];
/// The lowest level of the pictures that a sketch codes.
const SKETCHED: u32 = 3;
/// Without frames to look ahead to, one in this many is an anchor.
const ANCHORS: usize = 4;
/// The share of a predicted picture that may be filtered, so that video decodes in time, or else so many cells.
const FILTERED: (f32, usize) = (0.12, 2000);

/// What a pass is for.
#[derive(Clone, Copy, PartialEq)]
pub enum Work {
    /// A hint of the size: the least effort, and only the upper pictures.
    Sketch,
    /// A level of the parameter.
    Effort(usize),
}

/// How hard to search.
#[derive(Clone, Copy)]
pub struct Effort {
    halvings: u8,
    /// How many of a block's modes are transformed, and how many of their spectra are quantised.
    modes: usize,
    spectra: usize,
    /// Scales what an error must be worth for the search to go on.
    haste: f32,
}

impl Effort {
    /// That of the parameter's `level`, for a picture at this `depth` of the order. Predicted pictures take one level
    /// less, since there are so many, and at the lowest levels they hurry the more the fewer others depend on them.
    fn of(level: usize, depth: u32) -> Self {
        let hurry = 1.0 + 0.08 * depth as f32;
        let (halvings, modes, spectra, haste) = match (level, depth) {
            (0, _) => (0, 1, 1, 1.6 * hurry),
            (1, 1..) => (1, 2, 2, 1.1 * hurry),
            (1, 0) | (2, 1..) => (2, 2, 2, 1.0),
            _ => (2, level + 1, level + 2, 1.5 / level as f32),
        };
        Self { halvings, modes, spectra, haste }
    }
}

/// What a picture or a block should look like.
pub struct Target {
    pub samples: Plane<f32>,
    /// What each error is multiplied by.
    pub weights: Plane<f32>,
}

/// Sees each picture before the loop filter, with the cells that this takes.
pub type Observer<'a> = &'a dyn Fn(&Canvas, &Target, &Plane<bool>);

/// Frames that are coded together. Only the first may have a frame before it.
pub struct Clip<'a> {
    sources: Vec<Source<'a>>,
    /// Whether its edges are sharp.
    has_cuts: bool,
    /// The mean squared error of each scale alone.
    losses: [OnceCell<f32>; resample::SCALES.len()],
    pub(super) weights: &'a [u8],
    pub(super) observer: Option<Observer<'a>>,
}

/// The streams of a clip's frames.
pub struct Pass {
    pub streams: Vec<Vec<u8>>,
    /// The squared error that a bit was worth.
    pub lambda: f32,
    record: Vec<f32>,
    /// The bits of the pictures that a sketch has too, and what share of all pictures it coded.
    upper: f32,
    share: f32,
    pub(super) sequence: Sequence,
}

impl Pass {
    fn bytes(&self) -> usize {
        self.streams.iter().map(Vec::len).sum()
    }

    /// The bits that it would have taken at its step without steering.
    fn unsteered(&self) -> f32 {
        self.record[self.record.len() - 1]
    }

    /// What the last frame decodes to.
    pub fn samples(&self, size: (usize, usize)) -> Plane<u16> {
        self.sequence.shown(size)
    }
}

impl<'a> Clip<'a> {
    pub fn new(sources: Vec<Source<'a>>, has_cuts: bool) -> Self {
        Self { sources, has_cuts, losses: Default::default(), weights: WEIGHTS, observer: None }
    }

    fn size(&self) -> (usize, usize) {
        self.sources[0].samples.size()
    }

    fn target(&self, frame: usize, scale: usize) -> Target {
        let (source, size) = (self.sources[frame], resample::scaled(self.size(), scale));
        let samples = padded(&resample::reduced(source.samples.map(f32::from), size));
        let mut weights = Plane::filled(samples.width(), samples.height(), 0.0);
        let known = source
            .shape
            .missing
            .filter(|_| scale == 0)
            .map(|missing| missing.map(|gap| f32::from(u8::from(!gap))));
        weights.paste((0, 0), &known.unwrap_or_else(|| Plane::filled(size.0, size.1, 1.0)));
        Target { samples, weights }
    }

    /// Codes the clip at a `step` and a scale.
    pub(super) fn pass(
        &self,
        (step, scale): (f32, usize),
        work: Work,
        plan: Option<Plan>,
        progress: &dyn Fn(f32),
    ) -> Pass {
        let (shape, count) = (self.sources[0].shape, self.sources.len());
        let mut writer = Writer::default();
        let (mut start, mut sequence) = match remembered(shape).filter(|old| old.scale <= scale) {
            Some(old) => (Start::Continues, old),
            None => {
                (Start::Begins, Sequence::begin(&mut writer, shape, (scale, self.has_cuts), self.weights))
            }
        };
        #[cfg(feature = "training")]
        sequence.model.examples.clone_from(&self.observer.map(|_| Vec::new()));
        let first_level = match shape.previous {
            None => 0,
            Some(_) if count == 1 && sequence.age % ANCHORS != ANCHORS - 1 => 3,
            Some(_) => 1 + u32::from(count > 1),
        };
        let (mut streams, mut steering) = (Vec::new(), Steering::new(plan));
        let (mut coded, mut bits, mut upper) = (0.0, 0.0, 0.0);
        let level = if let Work::Effort(level) = work { level } else { 0 };

        for (now, mut pictures) in order(count, first_level).into_iter().enumerate() {
            pictures.retain(|picture| work != Work::Sketch || picture.1 <= SKETCHED);
            sequence.next_frame(&mut writer, pictures.len() as u32);
            for (frame, depth) in pictures {
                let before = writer.spent() as f32;
                let steered = steering.step_factor(coded / count as f32, bits + before);
                let lower = depth.saturating_sub(1) as f32;
                let octaves = match depth {
                    0 if count == 1 => 0.0,
                    0 => KEY_STEP,
                    _ => ANCHOR_STEP + lower * (LEVEL_STEP[usize::from(sequence.has_cuts)] - lower / 32.0),
                };

                let step =
                    steered * step * libm::exp2f(octaves) * 4.0 / resample::SCALES[sequence.scale] as f32;
                let index = (0..STEPS - 1).find(|&index| step_of(index) * 1.02 > step).unwrap_or(STEPS - 1);
                let mut picture = Picture {
                    clip: self,
                    target: self.target(frame, sequence.scale),
                    lambda: LAMBDA * step * step,
                    effort: Effort::of(level, depth),
                    is_filtered: level > 0 && self.weights.len() == WEIGHTS.len(),
                    steering: &mut steering,
                    report: &|share, own| {
                        let done = (coded + share) / count as f32;
                        progress(done);
                        (done, bits + own)
                    },
                };
                let header = Header { ahead: (frame - now) as u32, step: index, is_anchor: depth < 2 };
                sequence.picture(&mut writer, header, shape.span, self.weights, &mut picture);
                coded += 1.0;
                upper += if depth <= SKETCHED { writer.spent() as f32 - before } else { 0.0 };
            }
            let stream = [vec![start as u8], std::mem::take(&mut writer).finish()].concat();
            (start, bits) = (Start::Continues, bits + 8.0 * stream.len() as f32);
            streams.push(stream);
        }

        Pass {
            streams,
            lambda: LAMBDA * step * step,
            record: steering.finish(bits),
            upper,
            share: coded / count as f32,
            sequence,
        }
    }
}

/// The encoder's choices for one picture.
struct Picture<'a, 'b> {
    clip: &'a Clip<'a>,
    target: Target,
    lambda: f32,
    effort: Effort,
    is_filtered: bool,
    steering: &'a mut Steering<'b>,
    /// Hears of the share of the picture and the bits of its stream so far, and gives those of the clip.
    report: &'a dyn Fn(f32, f32) -> (f32, f32),
}

impl Director for Picture<'_, '_> {
    fn tree(&mut self, canvas: &mut Canvas, model: &mut Model, node: Node, spent: f64) -> Vec<Choice> {
        let (done, bits) = (self.report)(node.share_before(canvas.samples.size()), spent as f32);

        let lambda = self.lambda * self.steering.lambda_factor(done, bits);
        Search { canvas, model, target: &self.target, lambda, effort: self.effort, seen: Vec::new() }
            .root(node)
    }

    fn threshold(&mut self, canvas: &Canvas, ranges: &Plane<u8>) -> usize {
        let mut counts = [0; filter::THRESHOLDS];
        let cells = canvas.cells.data().iter().zip(ranges.data());
        cells.filter(|(cell, _)| !cell.is_skipped()).for_each(|(_, &range)| counts[usize::from(range)] += 1);
        let most = FILTERED.1.max((FILTERED.0 * ranges.data().len() as f32) as usize);
        let is_over = |&threshold: &usize| {
            !canvas.references.is_empty() && counts[threshold..].iter().sum::<usize>() > most
        };
        let threshold = (0..filter::THRESHOLDS).take_while(is_over).count();
        self.clip
            .observer
            .iter()
            .for_each(|observe| observe(canvas, &self.target, &filter::chosen(canvas, ranges, threshold)));
        if self.is_filtered { threshold } else { filter::THRESHOLDS - 1 }
    }

    fn gain(&mut self, canvas: &Canvas, changes: &[(u32, f32)]) -> usize {
        let (mut along, mut square) = (0.0, 1e-9);
        for &(at, change) in changes {
            let value = |plane: &Plane<f32>| plane.data()[at as usize];
            let (error, change) =
                (value(&self.target.samples) - value(&canvas.samples), change * value(&self.target.weights));
            (along, square) = (along + f64::from(error * change), square + f64::from(change * change));
        }
        GAINS.windows(2).filter(|pair| f64::from(pair[0].midpoint(pair[1])) < along / square).count()
    }
}
