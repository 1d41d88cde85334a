//! The block mode, for soft depth and for video. `docs/codecs/contour-blocks.md` specifies it.
//!
//! A picture is split into blocks. Each is predicted from its border or from other frames, may move its sharp edges
//! pixel by pixel, and adds a transformed residual. A small network then filters the picture.
//!
//! Most constants were found by varying one at a time, on the maps and clips that the weights were trained on. In the
//! search, half the time was taken to be worth 4 % of the size.

mod block;
mod border;
mod canvas;
mod coefficients;
mod cut;
mod deblock;
mod encoder;
mod filter;
mod inter;
mod intra;
mod mode_syntax;
mod model;
mod resample;
mod sequence;
mod surroundings;
mod syntax;
#[cfg(test)]
mod tests;
#[cfg(feature = "training")]
pub mod training;
mod transform;

use std::sync::Arc;

pub use canvas::Trace;
pub use encoder::{Clip, Pass, Work};
use sequence::{Decoder, Header, Sequence};

use crate::codecs::Shape;
use crate::depth::Plane;
use crate::entropy::Reader;
use crate::{Error, Result};

/// The starting weights of the model and then the loop filter's, which are part of the format.
/// `examples/train_blocks.rs` made them.
static WEIGHTS: &[u8; model::WEIGHTS + filter::WEIGHTS] = include_bytes!("weights.bin");

/// A stream's first byte.
#[derive(Clone, Copy, PartialEq)]
pub enum Start {
    /// A new sequence, whose only reference is the frame before, if there is one.
    Begins = 130,
    /// It takes over the pictures and models of the frame before.
    Continues = 131,
}

/// The sequence that the frame before left.
fn remembered(shape: Shape) -> Option<Sequence> {
    shape.memory?.borrow().as_ref()?.downcast_ref().cloned()
}

/// Reads the `body` that follows the first byte.
fn read(start: Start, body: &[u8], shape: Shape) -> Result<Sequence> {
    let mut reader = Reader::new(body);
    let mut sequence = match start {
        Start::Begins => Sequence::begin(&mut reader, shape, (0, false), WEIGHTS),
        Start::Continues => {
            remembered(shape).ok_or_else(|| Error::damaged("a frame continues blocks that are not there"))?
        }
    };
    for _ in 0..sequence.next_frame(&mut reader, 0) {
        sequence.picture(&mut reader, Header::default(), shape.span, WEIGHTS, &mut Decoder);
    }
    Ok(sequence)
}

pub fn decode(start: Start, body: &[u8], shape: Shape) -> Result<Plane<u16>> {
    let sequence = read(start, body, shape)?;
    let samples = sequence.shown((shape.width, shape.height));
    if let Some(memory) = shape.memory {
        memory.replace(Some(Arc::new(sequence)));
    }
    Ok(samples)
}

/// The blocks of the frame's picture, and how many of the frame's pixels one of theirs spans.
pub fn traces(start: Start, body: &[u8], shape: Shape) -> Result<(Vec<Trace>, f32)> {
    let sequence = read(start, body, shape)?;
    Ok((sequence.traces().to_vec(), resample::SCALES[sequence.scale] as f32 / 4.0))
}
