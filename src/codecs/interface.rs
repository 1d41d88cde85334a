//! What a codec implements, and what it is given.

use std::any::Any;
use std::cell::RefCell;
use std::sync::Arc;

use super::{About, Goal, Settings, Textures, rate};
use crate::depth::{Photo, Plane};
use crate::{Error, Result};

/// A listener to work in progress.
pub type Watch<'a, T> = &'a dyn Fn(&T);

/// What a decoder keeps from one frame for the next, besides its samples.
pub type Memory = Option<Arc<dyn Any + Send + Sync>>;

/// What encoder and decoder both know of a map before its stream begins.
#[derive(Clone, Copy)]
pub struct Shape<'a> {
    pub width: usize,
    pub height: usize,
    /// The lowest and highest sample. What a decoder returns is clamped to these.
    pub span: (u16, u16),
    /// Pixels without data. What a decoder returns there is thrown away.
    pub missing: Option<&'a Plane<bool>>,
    /// The decoded frame before this one, of the same size and with its gaps filled. Only codecs that predict
    /// get it, and not at key frames.
    pub previous: Option<&'a Plane<u16>>,
    /// What the frame before left, if its samples stood for the same values. A decoder that puts nothing new there
    /// leaves nothing.
    pub memory: Option<&'a RefCell<Memory>>,
    /// Where a decoder that iterates shows its picture as it improves.
    pub watch: Option<Watch<'a, Plane<u16>>>,
}

impl Shape<'_> {
    pub fn pixels(&self) -> usize {
        self.width * self.height
    }

    /// The width of the span, at least 1. Steps and thresholds should scale with it.
    pub fn range(&self) -> u16 {
        (self.span.1 - self.span.0).max(1)
    }
}

/// What an encoder works from.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    pub shape: Shape<'a>,
    /// The samples, with missing ones filled from the background.
    pub samples: &'a Plane<u16>,
    /// The photos, if there are any and the codec or its tuning uses them.
    pub textures: Option<&'a Textures>,
    pub settings: &'a Settings,
}

/// Which overlay is asked for.
#[derive(Clone, Copy, Default)]
pub struct Query<'a> {
    /// Its place in the description.
    pub index: usize,
    /// There unless only the file is at hand.
    pub source: Option<Source<'a>>,
    /// The chosen point of the map.
    pub at: (usize, usize),
}

/// A way to code one plane of samples.
pub trait Codec: Sync {
    fn about(&self) -> &'static About;

    /// Does the work that every quality shares.
    fn encoder<'a>(&self, source: Source<'a>) -> Result<Box<dyn Encoder + 'a>>;

    /// Codes the map so that no sample is off by more than `bound`, and none becomes `reserved`. Only for codecs
    /// whose description says `exact`.
    fn encode_within(&self, _source: Source, _bound: u16, _reserved: Option<u16>) -> Option<Vec<u8>> {
        None
    }

    /// Whether it has [`encode_run`](Self::encode_run).
    fn codes_runs(&self) -> bool {
        false
    }

    /// Codes frames that follow each other as one, to a quality or to a size for all, unless they are better coded one
    /// by one. Their samples stand for the same values, and only the first is told of the frame before.
    fn encode_run(
        &self,
        _sources: Vec<Source>,
        _goal: Goal,
        _progress: &dyn Fn(f32),
    ) -> Option<Vec<Vec<u8>>> {
        None
    }

    /// Decodes `stream`, which may be any bytes, to a plane of the shape's size.
    fn decode(&self, stream: &[u8], shape: Shape) -> Result<Plane<u16>>;

    /// Draws one of the description's overlays.
    fn overlay(&self, _stream: &[u8], _shape: Shape, _query: Query) -> Result<Photo> {
        Err(Error::Setting(format!("{} has no overlays", self.about().name)))
    }

    /// Named figures about a stream, such as each mode's share of the blocks.
    fn statistics(&self, _stream: &[u8], _shape: Shape) -> Result<Vec<(&'static str, f64)>> {
        Ok(Vec::new())
    }
}

/// A codec at work on one map.
pub trait Encoder {
    /// Codes the map at a `quality` from 0, the smallest stream, to 1, the best. The logarithm of the size
    /// should rise about evenly between them, and in fine steps.
    fn pass(&mut self, quality: f64) -> Result<Vec<u8>>;

    /// The best stream of at most `budget` bytes, or else the smallest. `progress` hears of the share done.
    fn within(&mut self, budget: usize, progress: &dyn Fn(f32)) -> Result<Vec<u8>> {
        rate::search(budget, 0.5, progress, |quality| self.pass(quality))
    }

    /// What the user should know about how this map is coded.
    fn notices(&self) -> Vec<String> {
        Vec::new()
    }
}

/// An encoder that needs no more than [`Encoder::pass`].
impl<F: FnMut(f64) -> Result<Vec<u8>>> Encoder for F {
    fn pass(&mut self, quality: f64) -> Result<Vec<u8>> {
        self(quality)
    }
}
