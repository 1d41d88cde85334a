//! Coding a still or a run of frames: the order of its pictures, their steps, and one pass over them.

mod leaves;
mod modes;
mod motion;
mod search;
mod size;

use std::cell::{OnceCell, RefCell};

use search::Search;
use size::Steering;

use super::block::{Choice, Node};
use super::canvas::{Canvas, paste};
use super::model::Model;
use super::sequence::{Director, GAINS, Header, MOST_AHEAD, STEPS, Sequence, padded, step_of};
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
/// Without frames to look ahead to, one in this many is an anchor.
const ANCHORS: usize = 4;
/// The share of a predicted picture that may be filtered, so that video decodes in time, or else so many cells.
const FILTERED: (f32, usize) = (0.12, 2000);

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
    /// That of the parameter's `level`. Predicted pictures take one less, since there are so many.
    fn of(level: usize, is_predicted: bool) -> Self {
        let (halvings, modes, spectra, haste) = match (level, is_predicted) {
            (0, _) => (0, 1, 1, 1.6),
            (1, true) => (1, 2, 2, 1.1),
            (1, false) | (2, true) => (2, 2, 2, 1.0),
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
    /// The bits before each root, in the order of coding.
    spent: Vec<f32>,
    /// The bits that it would have taken at its step without steering.
    unsteered: f32,
    pub(super) sequence: Sequence,
}

impl Pass {
    fn bytes(&self) -> usize {
        self.streams.iter().map(Vec::len).sum()
    }

    /// What the last frame decodes to.
    pub fn samples(&self, size: (usize, usize)) -> Plane<u16> {
        self.sequence.shown(size)
    }
}

/// For each of `count` frames, the frames whose pictures its stream holds, with their levels. Anchors are of level 1,
/// and each frame halfway between two coded ones is a level lower than they are.
fn order(count: usize, first_level: u32) -> Vec<Vec<(usize, u32)>> {
    fn between(order: &mut [Vec<(usize, u32)>], from: usize, to: usize, level: u32) {
        if to - from > 1 {
            let middle = from.midpoint(to);
            order[from + 1].push((middle, level));
            between(order, from, middle, level + 1);
            between(order, middle, to, level + 1);
        }
    }
    let (mut order, groups) = (vec![Vec::new(); count], (count - 1).div_ceil(MOST_AHEAD as usize + 1));
    order[0].push((0, first_level));
    for group in 0..groups {
        let [from, to] = [group, group + 1].map(|group| (count - 1) * group / groups);
        order[from + 1].push((to, 1));
        between(&mut order, from, to, 2);
    }
    order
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
        paste(&mut weights, (0, 0), &known.unwrap_or_else(|| Plane::filled(size.0, size.1, 1.0)));
        Target { samples, weights }
    }

    /// Codes the clip at a `step` and an effort's `level`.
    pub(super) fn pass(
        &self,
        (step, scale): (f32, usize),
        level: usize,
        steering: Option<Steering>,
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
        let (mut streams, spent, mut steering) = (Vec::new(), RefCell::default(), steering);
        let (mut coded, mut bits) = (0.0, 0.0);
        for (now, pictures) in order(count, first_level).into_iter().enumerate() {
            sequence.next_frame(&mut writer, pictures.len() as u32);
            for (frame, depth) in pictures {
                let lower = depth.saturating_sub(1) as f32;
                let octaves = match depth {
                    0 if count == 1 => 0.0,
                    0 => KEY_STEP,
                    _ => ANCHOR_STEP + lower * (LEVEL_STEP[usize::from(sequence.has_cuts)] - lower / 32.0),
                };
                let steered = steering.as_mut().map_or(1.0, |steering| {
                    steering.step_factor(coded / count as f32, bits + writer.spent() as f32)
                });
                let step =
                    steered * step * libm::exp2f(octaves) * 4.0 / resample::SCALES[sequence.scale] as f32;
                let index = (0..STEPS - 1).find(|&index| step_of(index) * 1.02 > step).unwrap_or(STEPS - 1);
                let mut picture = Picture {
                    clip: self,
                    target: self.target(frame, sequence.scale),
                    lambda: LAMBDA * step * step,
                    effort: Effort::of(level, depth > 0),
                    is_filtered: level > 0 && self.weights.len() == WEIGHTS.len(),
                    steering: steering.as_mut(),
                    report: &|share, own| {
                        let done = (coded + share) / count as f32;
                        progress(done);
                        RefCell::<Vec<f32>>::borrow_mut(&spent).push(bits + own);
                        (done, bits + own)
                    },
                };
                let header = Header { ahead: (frame - now) as u32, step: index, is_anchor: depth < 2 };
                sequence.picture(&mut writer, header, shape.span, self.weights, &mut picture);
                coded += 1.0;
            }
            let stream = [vec![start as u8], std::mem::take(&mut writer).finish()].concat();
            (start, bits) = (Start::Continues, bits + 8.0 * stream.len() as f32);
            streams.push(stream);
        }
        let unsteered = steering.map_or(bits, |steering| steering.unsteered_at(bits));
        Pass { streams, lambda: LAMBDA * step * step, spent: spent.take(), unsteered, sequence }
    }
}

/// The encoder's choices for one picture.
struct Picture<'a, 'b> {
    clip: &'a Clip<'a>,
    target: Target,
    lambda: f32,
    effort: Effort,
    is_filtered: bool,
    steering: Option<&'a mut Steering<'b>>,
    /// Hears of the share of the picture and the bits of its stream so far, and gives those of the clip.
    report: &'a dyn Fn(f32, f32) -> (f32, f32),
}

impl Director for Picture<'_, '_> {
    fn tree(&mut self, canvas: &mut Canvas, model: &mut Model, node: Node, spent: f64) -> Vec<Choice> {
        let (done, bits) = (self.report)(node.share_before(canvas.samples.size()), spent as f32);
        let lambda =
            self.lambda * self.steering.as_mut().map_or(1.0, |steering| steering.lambda_factor(done, bits));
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

#[test]
fn every_frame_is_coded_once_and_before_it_is_shown() {
    for count in 1..70 {
        let mut coded = vec![0; count];
        for (now, pictures) in order(count, 0).into_iter().enumerate() {
            assert!(
                pictures.len() <= 5
                    && pictures.iter().all(|&(frame, _)| (now..=now + MOST_AHEAD as usize).contains(&frame))
            );
            pictures.into_iter().for_each(|(frame, _)| coded[frame] += 1);
            assert_eq!(coded[now], 1);
        }
    }
}
