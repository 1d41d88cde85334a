//! What encoder and decoder both work out before a codec runs.

use std::cell::RefCell;
use std::sync::Arc;

use super::mask::MaskModel;
use super::narrowing::Narrowing;
use super::{CodedMap, Companding, Input, Textures};
use crate::codecs::{Memory, Shape};
use crate::depth::{DepthMap, MapInfo, Plane, limits};
use crate::{Error, Result};

/// A decoded map, with all that the next frame may be predicted from.
#[derive(Debug, Clone)]
pub struct Reference {
    pub map: DepthMap,
    pub companding: Option<Companding>,
    pub memory: Memory,
    pub(super) mask_model: Option<Arc<MaskModel>>,
}

impl CodedMap {
    pub(super) fn context(
        &self,
        missing: Option<Plane<bool>>,
        previous: Option<&Reference>,
    ) -> Result<Context> {
        let (about, companding) = (self.about()?, self.companding);
        let values = companding.map_or(Some(Vec::new()), |companding| companding.values(&self.info));
        let values = values.ok_or_else(|| Error::damaged("a map's scale makes no sense"))?;
        let info = companding.map_or(self.info, |companding| companding.info(&self.info, &values));
        limits::check_size_within(
            &format!("for {}, the map", about.name),
            info.width,
            info.height,
            about.max_pixels,
        )?;
        let narrowing = Narrowing::new(&info, about.max_bits);
        let is_alike = |old: &&Reference| {
            self.predicted
                && old.companding == companding
                && (companding.is_some() || old.map.info().quantisation == info.quantisation)
        };
        let memory = RefCell::new(previous.filter(is_alike).and_then(|old| old.memory.clone()));
        let previous = match previous.map(|old| &old.map) {
            _ if !self.predicted => None,
            Some(old) if old.size() == (info.width, info.height) => {
                let companded = companding.map(|companding| companding.apply(old, &values));
                let old = companded.as_ref().unwrap_or(old);
                // Frames of floats are quantised one by one, so the old samples go by way of their values.
                let in_this_frame = |sample: u16| match info.quantisation {
                    Some(q) => q.sample(old.info().value(sample)),
                    None => sample,
                };
                let mut samples = old.filled_from_background();
                if info.quantisation.is_some() || info.bits > about.max_bits {
                    samples = samples.map(|sample| narrowing.narrow(in_this_frame(sample)));
                }
                Some(samples)
            }
            _ => return Err(Error::damaged("a predicted frame has no frame of its size before it")),
        };
        Ok(Context { info, companding, values, narrowing, missing, mask_model: None, previous, memory })
    }
}

/// What a [`Shape`] borrows.
pub(super) struct Context {
    /// That of the map after companding, whose samples stand for `values`.
    pub info: MapInfo,
    companding: Option<Companding>,
    pub values: Vec<f64>,
    pub narrowing: Narrowing,
    pub missing: Option<Plane<bool>>,
    /// What reading a tracked mask left.
    pub mask_model: Option<Arc<MaskModel>>,
    previous: Option<Plane<u16>>,
    pub memory: RefCell<Memory>,
}

impl Context {
    pub fn shape(&self) -> Shape<'_> {
        let (low, high) = self.info.span;
        Shape {
            width: self.info.width,
            height: self.info.height,
            span: (self.narrowing.narrow(low), self.narrowing.narrow(high)),
            missing: self.missing.as_ref(),
            previous: self.previous.as_ref(),
            memory: Some(&self.memory),
            watch: None,
        }
    }

    /// The samples and textures of `input` as the codec takes them.
    pub fn narrow(&self, input: Input) -> (Plane<u16>, Option<Textures>) {
        let companded = self.companding.map(|companding| companding.apply(input.map, &self.values));
        let mut samples = companded.as_ref().unwrap_or(input.map).filled_from_background();
        samples.data_mut().iter_mut().for_each(|sample| *sample = self.narrowing.narrow(*sample));
        let textures = input.textures.map(|textures| {
            let textures = textures.for_samples_of(&self.info);
            let widened =
                (0..=self.shape().span.1).map(|sample| textures.shift(self.narrowing.widen(sample)));
            Textures { shifts: widened.collect(), ..textures }
        });
        (samples, textures)
    }
}
