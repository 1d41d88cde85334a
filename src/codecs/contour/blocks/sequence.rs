//! Pictures in time. A frame's stream holds any number of them, also later ones, and the frame shows its own.

use std::sync::Arc;

use super::block::{CELL, Choice, Node};
use super::canvas::{Canvas, Reference, Trace, clamp};
use super::model::{self, Model};
use super::resample::{self, SCALES};
use super::{deblock, filter, syntax};
use crate::codecs::Shape;
use crate::depth::Plane;
use crate::entropy::{Bit, Coder, Signed, Symbol, Unsigned};

/// The farthest that a picture is coded ahead, and the most that one stream holds.
pub const MOST_AHEAD: u32 = 15;
const MOST_PICTURES: u32 = 5;
pub const STEPS: u32 = 320;
/// The shares of the loop filter's correction that a picture may take.
pub const GAINS: [f32; 4] = [0.0, 0.5, 0.8, 1.0];

/// The quantiser's step, from 1/4. It doubles with every 16.
pub fn step_of(index: u32) -> f32 {
    ((16 + index % 16) << (index / 16)) as f32 / 64.0
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Header {
    /// How many frames after this one the picture is shown.
    pub ahead: u32,
    pub step: u32,
    /// Whether it stays a reference after the next frame.
    pub is_anchor: bool,
}

/// A decoded picture at the coded size.
#[derive(Clone)]
struct Stored {
    /// Frames from now.
    time: i32,
    is_anchor: bool,
    picture: Arc<(Plane<f32>, Vec<Trace>)>,
}

/// The encoder's part in coding a picture.
pub trait Director {
    /// The tree for a root, after the stream has `spent` so many bits.
    fn tree(&mut self, _: &mut Canvas, _: &mut Model, _: Node, _spent: f64) -> Vec<Choice> {
        Vec::new()
    }

    /// The loop filter's threshold.
    fn threshold(&mut self, _: &Canvas, _ranges: &Plane<u8>) -> usize {
        0
    }

    /// Which of the [`GAINS`] to take of the filter's `changes` to some samples.
    fn gain(&mut self, _: &Canvas, _changes: &[(u32, f32)]) -> usize {
        0
    }
}

pub struct Decoder;

impl Director for Decoder {}

/// All that lasts from a key frame to the next.
#[derive(Clone)]
pub struct Sequence {
    pub scale: usize,
    pub has_cuts: bool,
    size: (usize, usize),
    pub model: Model,
    /// The frames so far.
    pub age: usize,
    /// In the order of time.
    stored: Vec<Stored>,
    step: u32,
    counts: [Unsigned; 2],
    steps: [Signed; 2],
    anchor: Bit,
    threshold: Symbol<{ filter::THRESHOLDS }>,
    gain: Symbol<4>,
}

impl Sequence {
    /// Codes at which of the [`SCALES`] a sequence is coded, and whether it has cuts.
    pub fn begin(
        coder: &mut impl Coder,
        shape: Shape,
        (scale, has_cuts): (usize, bool),
        weights: &[u8],
    ) -> Self {
        let scale = coder.uniform(SCALES.len() as u32, scale as u32) as usize;
        let size = resample::scaled((shape.width, shape.height), scale);
        let stored = shape.previous.map(|previous| {
            let samples = padded(&resample::reduced(previous.map(f32::from), size));
            Stored { time: 0, is_anchor: true, picture: (samples, Vec::new()).into() }
        });
        Self {
            scale,
            has_cuts: coder.raw(1, has_cuts.into()) == 1,
            size,
            model: Model::load(&weights[..model::WEIGHTS]),
            age: 0,
            stored: stored.into_iter().collect(),
            step: 0,
            counts: Default::default(),
            steps: Default::default(),
            anchor: Bit::default(),
            threshold: Symbol::default(),
            gain: Symbol::default(),
        }
    }

    /// Goes on to the next frame, and codes how many pictures its stream holds.
    pub fn next_frame(&mut self, coder: &mut impl Coder, count: u32) -> u32 {
        self.age += 1;
        self.stored.iter_mut().for_each(|stored| stored.time = (stored.time - 1).max(-1024));
        let past = self.stored.partition_point(|stored| stored.time < 0).saturating_sub(1);
        let anchor = self.stored[..past].iter().rposition(|stored| stored.is_anchor);
        let mut places = 0..;
        self.stored.retain(|_| places.next().is_some_and(|at| at >= past || Some(at) == anchor));
        if self.stored.is_empty() { 1 } else { self.counts[0].code(coder, count).min(MOST_PICTURES) }
    }

    fn header(&mut self, coder: &mut impl Coder, header: Header) -> Header {
        if self.stored.is_empty() {
            self.step = coder.uniform(STEPS, header.step);
            return Header { ahead: 0, step: self.step, is_anchor: true };
        }
        let ahead = self.counts[1].code(coder, header.ahead).min(MOST_AHEAD);
        let change = self.steps[ahead.min(1) as usize].code(coder, header.step as i32 - self.step as i32);
        self.step = self.step.saturating_add_signed(change).min(STEPS - 1);
        Header { ahead, step: self.step, is_anchor: coder.bit(&mut self.anchor, header.is_anchor) }
    }

    /// Codes a picture whose samples lie within `span`, and stores it.
    pub fn picture(
        &mut self,
        coder: &mut impl Coder,
        header: Header,
        span: (u16, u16),
        weights: &[u8],
        director: &mut dyn Director,
    ) {
        let Header { ahead, step, is_anchor } = self.header(coder, header);
        let time = ahead as i32;
        self.stored.retain(|stored| stored.time != time);
        // No stream makes the decoder hold more than the encoder's do.
        self.stored.truncate(MOST_PICTURES as usize + 2);
        let at = self.stored.partition_point(|stored| stored.time < time);
        let (before, after) = self.stored.split_at(at);
        let anchor = || before.iter().rev().skip(1).find(|stored| stored.is_anchor);
        let references = before.last().into_iter().chain(after.first().or_else(anchor));
        let references =
            references.map(|stored| Reference { samples: &stored.picture.0, distance: time - stored.time });
        let mut canvas = Canvas::new(
            self.size,
            step_of(step),
            (span.0.into(), span.1.into()),
            self.has_cuts,
            references.collect(),
        );
        for node in Node::roots(canvas.samples.size()) {
            let choices = director.tree(&mut canvas, &mut self.model, node, coder.spent());
            syntax::tree(coder, &mut self.model, &mut canvas, node, &mut choices.iter());
        }
        deblock::deblock(&mut canvas);
        let ranges = filter::ranges(&canvas);
        let threshold = self.threshold.code(coder, director.threshold(&canvas, &ranges));
        let mut changes = Vec::new();
        if threshold + 1 < filter::THRESHOLDS {
            let chosen = filter::chosen(&canvas, &ranges, threshold);
            filter::correct(&canvas, &chosen, &weights[model::WEIGHTS..], |at, change| {
                changes.push((at as u32, change))
            });
        }
        if !changes.is_empty() {
            let gain = GAINS[self.gain.code(coder, director.gain(&canvas, &changes))];
            changes
                .into_iter()
                .for_each(|(at, change)| canvas.samples.data_mut()[at as usize] += gain * change);
        }
        clamp(&mut canvas.samples, canvas.span);
        let picture = (canvas.samples, canvas.traces).into();
        self.stored.insert(at, Stored { time, is_anchor, picture });
    }

    /// The picture of this frame, or else the last before it.
    fn current(&self) -> &(Plane<f32>, Vec<Trace>) {
        &self.stored[self.stored.partition_point(|stored| stored.time <= 0).saturating_sub(1)].picture
    }

    /// The frame's samples, at its `size`.
    pub fn shown(&self, size: (usize, usize)) -> Plane<u16> {
        let (samples, round) = (&self.current().0, |sample: f32| (sample + 0.5) as u16);
        if samples.size() == size && self.size == size {
            return samples.map(round);
        }
        resample::enlarged(samples.window(0, 0, self.size.0, self.size.1), size).map(round)
    }

    pub fn traces(&self) -> &[Trace] {
        &self.current().1
    }
}

/// `plane` in whole cells, with its last row and column repeated.
pub fn padded(plane: &Plane<f32>) -> Plane<f32> {
    plane.window(0, 0, plane.width().next_multiple_of(CELL), plane.height().next_multiple_of(CELL))
}
