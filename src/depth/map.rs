//! A depth map: samples, what they stand for, and where they are missing.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Cameras, InverseScale, Meaning, Near, NumberType, Plane, Quantisation, Raster, limits};
use crate::{Error, Result};

/// Which value stands for "no data". NaN and infinity always do.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub enum NoData {
    /// Every finite value is a depth.
    None,
    /// This value is no depth.
    Value(f64),
}

/// All that is known of a map but its pixels. Coding carries it through unchanged, so that a decoded map is
/// shown and warped just as its original.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct MapInfo {
    /// Columns.
    pub width: usize,
    /// Rows.
    pub height: usize,
    /// Bits a sample, from 8 to 16.
    pub bits: u8,
    /// The lowest and the highest sample that is not missing.
    pub span: (u16, u16),
    /// What the values stand for.
    pub meaning: Meaning,
    /// How samples become values, unless they are the values.
    pub quantisation: Option<Quantisation>,
    /// The value that files give to missing pixels, if any are missing.
    pub no_data: Option<f64>,
    /// How samples become values in a [`perceptual`](DepthMap::perceptual) map.
    #[serde(skip)]
    pub(crate) scale: Option<InverseScale>,
}

impl MapInfo {
    /// Width times height.
    pub fn pixels(&self) -> usize {
        self.width * self.height
    }

    /// The highest sample that the bit depth allows.
    pub fn peak(&self) -> u16 {
        u16::MAX >> (16 - self.bits)
    }

    /// The value, in the map's own units, that `sample` stands for.
    pub fn value(&self, sample: u16) -> f64 {
        match (self.quantisation, &self.scale) {
            (Some(q), _) => q.offset + q.step * f64::from(sample),
            (None, Some(scale)) => scale.value(sample),
            (None, None) => sample.into(),
        }
    }

    /// The sample that missing pixels hold.
    pub(crate) fn missing_sample(&self) -> u16 {
        if self.quantisation.is_some() { 0 } else { self.no_data.unwrap_or(0.0) as u16 }
    }
}

/// A depth map: 8 to 16-bit samples, what they stand for, and where they are missing.
#[derive(Debug, Clone, PartialEq)]
pub struct DepthMap {
    info: MapInfo,
    samples: Plane<u16>,
    missing: Option<Plane<bool>>,
    /// The numbers as read, where the samples only come close to them.
    exact: Option<Arc<Raster>>,
    /// Those of its scene, if that is calibrated.
    pub(super) cameras: Option<Arc<Cameras>>,
}

impl DepthMap {
    /// Makes a map of `numbers`. Any but 8 and 16-bit unsigned ones are quantised to 16 bits, and also kept
    /// as they are for lossless coding.
    pub fn new(numbers: impl Into<Raster>, meaning: Meaning, no_data: NoData) -> Result<Self> {
        let raster = numbers.into();
        let (width, height) = raster.size();
        limits::check_size("the depth map", width, height)?;
        let is_missing = |value: f64| !value.is_finite() || no_data == NoData::Value(value);
        let marker = raster.values().find(|&value| is_missing(value));
        let missing = marker.map(|_| Plane::new(width, height, raster.values().map(is_missing).collect()));
        let (samples, bits, quantisation, exact) = match raster {
            Raster::Whole(kind, plane) => (plane, 8 * kind.bytes() as u8, None, None),
            raster => {
                let q = Quantisation::covering(
                    raster.number_type(),
                    raster.values().filter(|&v| !is_missing(v)),
                )?;
                let sample = |v| if is_missing(v) { 0 } else { q.sample(v) };
                let samples = Plane::new(width, height, raster.values().map(sample).collect());
                (samples, 16, Some(q), Some(Arc::new(raster)))
            }
        };
        let info = MapInfo {
            width,
            height,
            bits,
            span: (0, 0),
            meaning,
            quantisation,
            no_data: marker,
            scale: None,
        };
        let mut map = Self { info, samples, missing, exact, cameras: None };
        let span = map.known_samples().fold((u16::MAX, 0), |(low, high), s| (low.min(s), high.max(s)));
        map.info.span = (span.0.min(span.1), span.1);
        map.with_meaning(meaning)
    }

    /// Puts a decoded or resampled map together. Samples are brought into the span, and kept apart from the
    /// value that marks missing pixels.
    pub(crate) fn assemble(mut info: MapInfo, mut samples: Plane<u16>, missing: Option<Plane<bool>>) -> Self {
        (info.width, info.height) = samples.size();
        let (low, high) = info.span;
        samples.data_mut().iter_mut().for_each(|sample| *sample = (*sample).clamp(low, high));
        if let Some(missing) = &missing {
            let marker = info.missing_sample();
            let beside = if marker > low { marker - 1 } else { marker.saturating_add(1) };
            for (sample, &missing) in samples.data_mut().iter_mut().zip(missing.data()) {
                if missing || *sample == marker {
                    *sample = if missing { marker } else { beside };
                }
            }
        }
        Self { info, samples, missing, exact: None, cameras: None }
    }

    /// The same samples, standing for something else.
    pub fn with_meaning(mut self, meaning: Meaning) -> Result<Self> {
        if !meaning.is_sound() {
            return Err(Error::Setting("a map's scale, unit and baseline must be numbers above 0".into()));
        }
        self.info.meaning = meaning;
        Ok(self)
    }

    /// Takes the meaning of a sequence's `first` map, and at least its span, so that the picture does not pump.
    pub(crate) fn follow(&mut self, first: &MapInfo) {
        let info = &mut self.info;
        info.meaning = first.meaning;
        if (info.bits, info.quantisation) == (first.bits, first.quantisation) {
            info.span = (info.span.0.min(first.span.0), info.span.1.max(first.span.1));
        }
    }

    /// A map of `size` whose pixel `(x, y)` is this one's pixel `source(x, y)`.
    pub(crate) fn rearranged(
        &self,
        (width, height): (usize, usize),
        source: impl Fn(usize, usize) -> (usize, usize),
    ) -> Self {
        Self {
            info: MapInfo { width, height, ..self.info },
            samples: Plane::from_fn(width, height, |x, y| self.samples[source(x, y)]),
            missing: self
                .missing
                .as_ref()
                .map(|missing| Plane::from_fn(width, height, |x, y| missing[source(x, y)])),
            exact: self.exact.as_ref().map(|exact| Arc::new(exact.rearranged((width, height), &source))),
            cameras: None,
        }
    }

    /// Size, bit depth, meaning and range.
    pub fn info(&self) -> &MapInfo {
        &self.info
    }

    /// Width and height.
    pub fn size(&self) -> (usize, usize) {
        self.samples.size()
    }

    /// The samples. [`MapInfo::value`] turns one into the map's own units.
    pub fn samples(&self) -> &Plane<u16> {
        &self.samples
    }

    /// True where there is no data. `None` if there is data everywhere.
    pub fn missing(&self) -> Option<&Plane<bool>> {
        self.missing.as_ref()
    }

    /// The value at `(x, y)` in the map's own units, unless it is missing.
    pub fn value(&self, x: usize, y: usize) -> Option<f64> {
        let index = y * self.info.width + x;
        (!self.is_missing(index)).then(|| self.number(index))
    }

    /// Every value in the map's own units, and NaN where it is missing.
    pub fn values(&self) -> Plane<f64> {
        Plane::from_fn(self.info.width, self.info.height, |x, y| self.value(x, y).unwrap_or(f64::NAN))
    }

    /// The values in the type that they came in, missing ones as the file had them.
    pub fn to_raster(&self) -> Raster {
        match (&self.exact, self.info.quantisation) {
            (Some(exact), _) => Raster::clone(exact),
            (None, Some(q)) => {
                // Half precision would add a second rounding to the quantiser's.
                let kind = if q.number_type == NumberType::F16 { NumberType::F32 } else { q.number_type };
                let marker = self.info.no_data.unwrap_or(f64::NAN);
                Raster::from_values(kind, self.size(), |i| {
                    if self.is_missing(i) { marker } else { self.number(i) }
                })
            }
            (None, None) if self.info.bits == 8 => Raster::Whole(NumberType::U8, self.samples.clone()),
            (None, None) => Raster::Whole(NumberType::U16, self.samples.clone()),
        }
    }

    /// The numbers as read, where the samples only come close to them.
    pub(crate) fn exact(&self) -> Option<&Raster> {
        self.exact.as_deref()
    }

    /// Gives back to a map that was taken apart its [`exact`](Self::exact) numbers.
    pub(crate) fn with_exact(self, exact: Option<Raster>) -> Self {
        Self { exact: exact.map(Arc::new), ..self }
    }

    #[inline]
    pub(crate) fn is_missing(&self, index: usize) -> bool {
        self.missing.as_ref().is_some_and(|missing| missing.data()[index])
    }

    /// The samples that are not missing, row by row.
    pub(crate) fn known_samples(&self) -> impl Iterator<Item = u16> + '_ {
        self.samples
            .data()
            .iter()
            .enumerate()
            .filter(|&(i, _)| !self.is_missing(i))
            .map(|(_, &sample)| sample)
    }

    /// The values that are not missing, as exactly as they are known.
    pub(crate) fn known_numbers(&self) -> impl Iterator<Item = f64> + Clone + '_ {
        (0..self.info.pixels()).filter(|&at| !self.is_missing(at)).map(|at| self.number(at))
    }

    /// The samples, with each run of missing ones in a row set to the farther of its two ends, and each row
    /// without data copied from the nearest that has some.
    pub(crate) fn filled_from_background(&self) -> Plane<u16> {
        let mut filled = self.samples.clone();
        let Some(missing) = &self.missing else { return filled };
        let farther = if self.info.meaning.near() == Near::Bright { u16::min } else { u16::max };
        let (width, height) = self.size();
        let has_data: Vec<bool> = (0..height).map(|y| missing.row(y).contains(&false)).collect();
        let Some(mut source) = has_data.iter().position(|&has| has) else {
            return Plane::filled(width, height, self.info.span.0);
        };
        for y in (0..height).filter(|&y| has_data[y]) {
            let (row, mut start) = (filled.row_mut(y), 0);
            for run in missing.row(y).chunk_by(|a, b| a == b) {
                let end = start + run.len();
                if run[0] {
                    let ends = [start.checked_sub(1), (end < width).then_some(end)];
                    let background = ends.into_iter().flatten().map(|x| row[x]).reduce(farther);
                    row[start..end].fill(background.unwrap_or_default());
                }
                start = end;
            }
        }
        for (y, &has_data) in has_data.iter().enumerate() {
            if has_data {
                source = y;
            } else {
                filled.data_mut().copy_within(source * width..(source + 1) * width, y * width);
            }
        }
        filled
    }

    /// The value at `index`, counted row by row, as exactly as it is known.
    pub(crate) fn number(&self, index: usize) -> f64 {
        self.exact
            .as_ref()
            .map_or_else(|| self.info.value(self.samples.data()[index]), |exact| exact.value(index))
    }
}
