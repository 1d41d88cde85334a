//! Samples for numbers that are not 8 or 16-bit integers, and the same samples for the frames of a run.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use super::{DepthMap, MapInfo, NumberType};
use crate::edition::IS_DECODER;
use crate::{Error, Result};

/// How 16-bit samples stand for numbers of another type: `value = offset + step * sample`.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Quantisation {
    /// The type that the values came in.
    pub number_type: NumberType,
    /// The value of sample 0.
    pub offset: f64,
    /// The distance between the values of neighbouring samples.
    pub step: f64,
}

impl Quantisation {
    /// The sample nearest to `value`.
    pub(crate) fn sample(&self, value: f64) -> u16 {
        ((value - self.offset) / self.step + 0.5) as u16
    }

    /// Spreads the values over samples 1 to 65535, which leaves 0 for missing pixels. Whole numbers that fit
    /// keep a step of 1, and so stay exact.
    pub(super) fn covering(number_type: NumberType, known: impl Iterator<Item = f64>) -> Result<Self> {
        const STEPS: f64 = 65_534.0;
        let (low, high) = known.fold((f64::MAX, f64::MIN), |(low, high), v| (low.min(v), high.max(v)));
        let (low, range) = if low > high { (0.0, 0.0) } else { (low, high - low) };
        if !(2.0 * (low.abs() + range)).is_finite() {
            return Err(match IS_DECODER {
                true => Error::damaged("a map's values are too far apart to be depths"),
                false => Error::Mismatch(format!(
                    "the values run from {low:e} to {high:e}, too far apart to be depths. Name the one that means no data"
                )),
            });
        }
        let step = if number_type.is_float() { range / STEPS } else { (range / STEPS).ceil() };
        // A flat map may take any step. This one leaves its value exact.
        let step = if step > 0.0 {
            step
        } else if number_type.is_float() && low != 0.0 {
            low.abs()
        } else {
            1.0
        };
        Ok(Self { number_type, offset: low - step, step })
    }
}

impl DepthMap {
    /// `maps` with one span and one quantisation, unless their numbers differ in type.
    pub(crate) fn in_common<'a>(maps: &[&'a Self]) -> Option<Vec<Cow<'a, Self>>> {
        let kind = |map: &Self| (map.info().bits, map.info().quantisation.map(|q| q.number_type));
        let ends = || {
            let infos = maps.iter().filter(|map| map.known_samples().next().is_some()).map(|map| map.info());
            infos.flat_map(|info| [info.span.0, info.span.1].map(|end| info.value(end)))
        };
        if maps.iter().any(|map| kind(map) != kind(maps[0])) {
            return None;
        }
        let quantisation =
            kind(maps[0]).1.map(|kind| Quantisation::covering(kind, ends())).transpose().ok()?;
        let sample = |value: f64| quantisation.map_or(value as u16, |q| q.sample(value));
        let span = (ends().map(sample).min()?, ends().map(sample).max()?);
        let common = |&map: &&'a Self| match (MapInfo { span, quantisation, ..*map.info() }) {
            info if info == *map.info() => Cow::Borrowed(map),
            info => Cow::Owned(map.compand(info, &sample).with_exact(map.exact().cloned())),
        };
        Some(maps.iter().map(common).collect())
    }
}
