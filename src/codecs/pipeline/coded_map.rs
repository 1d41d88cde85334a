//! From a depth map to a codec's plane and back, with its mask and its exact numbers.

use std::sync::Arc;

use super::bound::{self, SampleBound};
use super::context::{Context, Reference};
use super::mask::MaskModel;
use super::{Companding, Textures, numbers};
use crate::codecs::{About, Query, Settings, Shape, Source, Watch, by_id, decoder, entry};
use crate::depth::{DepthMap, MapInfo, Photo, Plane};
use crate::entropy::bytes::{Cursor, Put};
use crate::{Error, Result};

/// What to make of one map.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Goal {
    /// From 0 to 1.
    Quality(f64),
    /// The most bytes for [`CodedMap::data`].
    Bytes(usize),
    /// Every number bit for bit.
    Lossless,
    /// The most that any value may be off, in the map's own units.
    MaxError(f64),
    /// The same as a share of the value.
    MaxRelativeError(f64),
}

impl Goal {
    /// The goal for a `share` of what is left after `spent` bytes.
    pub fn share(self, spent: usize, share: f64) -> Self {
        match self {
            Self::Bytes(bytes) => Self::Bytes((bytes.saturating_sub(spent) as f64 * share) as usize),
            other => other,
        }
    }
}

/// A map to code, with all that may help.
#[derive(Debug, Clone, Copy)]
pub struct Input<'a> {
    pub map: &'a DepthMap,
    pub textures: Option<&'a Textures>,
    /// The decoded frame before, unless this one is a key frame.
    pub previous: Option<&'a Reference>,
    pub settings: &'a Settings,
}

/// One coded map.
#[derive(Debug, Clone, PartialEq)]
pub struct CodedMap {
    /// The codec's number.
    pub codec: u8,
    pub info: MapInfo,
    /// Whether it needs the frame before.
    pub predicted: bool,
    /// Whether its mask is [tracked](super::mask).
    pub tracks_mask: bool,
    /// Whether it holds the numbers that its samples only come close to.
    pub has_numbers: bool,
    /// How the codec's samples stand for values, unless they are those of `info`.
    pub companding: Option<Companding>,
    /// The mask as a block, if pixels are missing, then any exact numbers as a block, then the codec's stream.
    pub data: Vec<u8>,
}

/// A mask, and the model that the next frame takes over.
type ReadMask = (Option<Plane<bool>>, Option<Arc<MaskModel>>);

impl CodedMap {
    /// A map of `input` whose data is still empty, to measure headers by.
    pub fn empty(input: Input, companding: Option<Companding>) -> Self {
        let about = input.settings.about;
        let (codec, info, data) = (about.id, *input.map.info(), Vec::new());
        let key =
            Self { codec, info, predicted: false, tracks_mask: false, has_numbers: false, companding, data };
        if about.predicts && input.previous.is_some() { key.following(input.settings) } else { key }
    }

    /// This empty map, as one that is predicted.
    pub(super) fn following(self, settings: &Settings) -> Self {
        Self { predicted: true, tracks_mask: self.info.no_data.is_some() && !settings.is_quick(), ..self }
    }

    /// Fills this [`empty`](Self::empty) map of `input`, and returns what the user should know about that.
    pub fn encode(self, input: Input, goal: Goal, progress: &dyn Fn(f32)) -> Result<(Self, Vec<String>)> {
        let mut coded = self;
        let about = input.settings.about;
        let context = coded.context(input.map.missing().cloned(), input.previous)?;
        if let Some(missing) = &context.missing {
            coded.data.put_block(&coded.mask_model(input.previous).encode(missing));
        }
        let (samples, textures) = context.narrow(input);
        let source = Source {
            shape: context.shape(),
            samples: &samples,
            textures: textures.as_ref(),
            settings: input.settings,
        };
        let encoder = || by_id(about.id)?.encoder(source);
        let (stream, mut notices) = match goal {
            Goal::Quality(quality) => {
                let mut encoder = encoder()?;
                (encoder.pass(quality)?, encoder.notices())
            }
            Goal::Bytes(budget) => {
                let mut encoder = encoder()?;
                (encoder.within(budget.saturating_sub(coded.data.len()), progress)?, encoder.notices())
            }
            Goal::Lossless => (coded.exactly(input.map, source, None)?, Vec::new()),
            Goal::MaxRelativeError(_) if coded.companding.is_some() => (
                coded.exactly(input.map, source, Some(SampleBound { bound: 0, reserved: None }))?,
                Vec::new(),
            ),
            Goal::MaxRelativeError(_) => {
                let notice =
                    "the bound is too tight or some values are negative, so the map is coded without loss";
                (coded.exactly(input.map, source, None)?, vec![notice.into()])
            }
            Goal::MaxError(most) => {
                (coded.exactly(input.map, source, bound::sample_bound(input.map, most))?, Vec::new())
            }
        };
        coded.data.extend(stream);
        if context.narrowing.step() > 1.0 {
            let (name, bits, step) = (about.name, about.max_bits, context.narrowing.step());
            notices.push(format!(
                "{name} takes {bits} bits, so the samples were narrowed in steps of {step:.1}"
            ));
        }
        Ok((coded, notices))
    }

    /// The stream within the `allowed` bound. Without one, this adds the numbers that the samples fall short of.
    fn exactly(&mut self, map: &DepthMap, source: Source, allowed: Option<SampleBound>) -> Result<Vec<u8>> {
        let codec = by_id(self.codec)?;
        let within = |source, bound, reserved| {
            codec.encode_within(source, bound, reserved).ok_or_else(|| codec.about().not_exact())
        };
        if let Some(SampleBound { bound, reserved }) = allowed {
            return within(source, bound, reserved);
        }
        let mut stream = within(source, 0, None)?;
        let Some(exact) = map.exact() else { return Ok(stream) };
        let mut block = numbers::refine(map, exact);
        let flat = Plane::filled(self.info.width, self.info.height, self.info.span.0);
        if let Some(stored) = numbers::store(map, exact, block.len() + stream.len()) {
            (block, stream) = (stored, within(Source { samples: &flat, ..source }, 0, None)?);
        }
        self.has_numbers = true;
        self.data.put_block(&block);
        Ok(stream)
    }

    pub fn about(&self) -> Result<&'static About> {
        Ok((entry(self.codec)?.about)())
    }

    /// The most memory that decoding it takes, beside the codec's tables.
    pub fn decoding_bytes(&self) -> u64 {
        let for_a_pixel = entry(self.codec).map_or(0, |entry| entry.decoding_bytes);
        for_a_pixel * self.info.pixels() as u64 + 4 * self.data.len() as u64
    }

    /// The codec's own stream.
    pub fn stream(&self) -> Result<&[u8]> {
        Ok(self.split()?.stream)
    }

    /// Decodes the map. A decoder that iterates shows `watch` its drafts.
    pub fn decode(&self, previous: Option<&Reference>, watch: Option<Watch<DepthMap>>) -> Result<Reference> {
        let (decode, context) = (decoder(self.codec)?, self.read_context(previous)?);
        let narrowing = context.narrowing;
        let assemble = |mut samples: Plane<u16>, missing| {
            samples.data_mut().iter_mut().for_each(|sample| *sample = narrowing.widen(*sample));
            let map = DepthMap::assemble(context.info, samples, missing);
            if context.values.is_empty() { map } else { map.expand(self.info, &context.values) }
        };
        let show = |draft: &Plane<u16>| {
            watch.iter().for_each(|watch| watch(&assemble(draft.clone(), context.missing.clone())))
        };
        let shape = Shape { watch: watch.map(|_| &show as _), ..context.shape() };
        let before = context.memory.borrow().clone();
        let mut map = assemble(decode(self.stream()?, shape)?, context.missing.clone());
        if let Some(block) = self.split()?.numbers {
            map = numbers::decode(block, map)?;
        }
        let memory = context.memory.take().filter(|new| before.is_none_or(|old| !Arc::ptr_eq(new, &old)));
        Ok(Reference { map, companding: self.companding, memory, mask_model: context.mask_model })
    }

    /// What [`decode`](Self::decode) would give, if it is known to be `map` and the codec keeps nothing else.
    pub fn decoded_as(&self, map: DepthMap, previous: Option<&Reference>) -> Reference {
        let mask_model = self.tracks_mask.then(|| self.read_mask(previous).ok()?.1).flatten();
        Reference { map, companding: self.companding, memory: None, mask_model }
    }

    /// Draws the codec's overlay `name`. Some need the `input` that the map was coded from.
    pub fn overlay(
        &self,
        name: &str,
        previous: Option<&Reference>,
        input: Option<Input>,
        at: (usize, usize),
    ) -> Result<Photo> {
        let codec = by_id(self.codec)?;
        let overlays = codec.about().overlays;
        let index = overlays.iter().position(|overlay| overlay.name == name).ok_or_else(|| {
            let names: Vec<_> = overlays.iter().map(|overlay| overlay.name).collect();
            let offer = if names.is_empty() { "none".into() } else { names.join(", ") };
            Error::Setting(format!("{} has no overlay \"{name}\". It has {offer}", codec.about().name))
        })?;
        let context = self.read_context(previous)?;
        let shape = context.shape();
        let input =
            input.filter(|input| *input.map.info() == self.info && input.settings.about.id == self.codec);
        let narrowed = input.map(|input| (context.narrow(input), input.settings));
        let source = narrowed.as_ref().map(|((samples, textures), settings)| Source {
            shape,
            samples,
            textures: textures.as_ref(),
            settings,
        });
        let at = (at.0.min(shape.width - 1), at.1.min(shape.height - 1));
        codec.overlay(self.stream()?, shape, Query { index, source, at })
    }

    pub fn statistics(&self, previous: Option<&Reference>) -> Result<Vec<(&'static str, f64)>> {
        by_id(self.codec)?.statistics(self.stream()?, self.read_context(previous)?.shape())
    }

    fn split(&self) -> Result<Parts<'_>> {
        let mut cursor = Cursor(&self.data);
        let mask = self.info.no_data.map(|_| cursor.block()).transpose()?;
        let numbers = self.has_numbers.then(|| cursor.block()).transpose()?;
        Ok(Parts { mask, numbers, stream: cursor.0 })
    }

    /// The model that its mask starts with.
    pub(super) fn mask_model(&self, previous: Option<&Reference>) -> MaskModel {
        let previous = previous.filter(|_| self.predicted);
        match previous.and_then(|old| old.mask_model.as_deref()) {
            Some(kept) if self.tracks_mask => kept.clone(),
            _ => self.new_mask_model(previous.and_then(|old| old.map.missing())),
        }
    }

    pub(super) fn new_mask_model(&self, before: Option<&Plane<bool>>) -> MaskModel {
        MaskModel::new((self.info.width, self.info.height), before, self.tracks_mask)
    }

    fn read_mask(&self, previous: Option<&Reference>) -> Result<ReadMask> {
        let Some(stream) = self.split()?.mask else { return Ok((None, None)) };
        let mut model = self.mask_model(previous);
        Ok((Some(model.decode(stream)), self.tracks_mask.then(|| model.into())))
    }

    fn read_context(&self, previous: Option<&Reference>) -> Result<Context> {
        let mut context = self.context(None, previous)?;
        (context.missing, context.mask_model) = self.read_mask(previous)?;
        Ok(context)
    }
}

/// What [`CodedMap::data`] holds.
struct Parts<'a> {
    mask: Option<&'a [u8]>,
    numbers: Option<&'a [u8]>,
    stream: &'a [u8],
}
