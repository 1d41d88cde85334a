//! Samples that are not linear in the values: inverse depth for lossy coding, and steps that keep a relative bound.

use super::Goal;
use crate::depth::{DepthMap, InverseScale, MapInfo, Meaning};

/// How the samples that a codec sees stand for a map's values.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Companding {
    Inverse(InverseScale),
    Geometric(GeometricScale),
}

impl Companding {
    /// The one for coding `maps` to this `goal`, unless their own samples are to be coded. That of the frame `before`
    /// is kept while it reaches far enough, so that what stands still keeps its samples.
    pub fn of(maps: &[&DepthMap], goal: Goal, before: Option<Self>) -> Option<Self> {
        let is_within = |[nearest, .., farthest]: [f64; 4]| {
            let is_distance = |map: &DepthMap| matches!(map.info().meaning, Meaning::Metric { .. });
            maps.iter().all(|map| {
                is_distance(map) && map.known_numbers().all(|value| (nearest..=farthest).contains(&value))
            })
        };
        match goal {
            Goal::Quality(_) | Goal::Bytes(_) if matches!(before, Some(Self::Inverse(scale)) if is_within(scale.knots)) => {
                before
            }
            // A quality is measured in samples, so their number stays near the map's own until it has to resolve all.
            Goal::Quality(quality) => InverseScale::of(maps, quality.powi(4)).map(Self::Inverse),
            Goal::Bytes(_) => InverseScale::of(maps, 1.0).map(Self::Inverse),
            Goal::MaxRelativeError(share) => GeometricScale::of(maps[0], share).map(Self::Geometric),
            Goal::Lossless | Goal::MaxError(_) => None,
        }
    }

    /// The value of each sample from 0, for a map of `info`. None if there would be too many.
    pub fn values(&self, info: &MapInfo) -> Option<Vec<f64>> {
        match self {
            Self::Inverse(scale) => Some((0..=scale.top()).map(|sample| scale.value(sample)).collect()),
            Self::Geometric(scale) => scale.values(is_whole(info)),
        }
    }

    /// What the codec's map has in place of `info`, given the [`values`](Self::values).
    pub fn info(&self, info: &MapInfo, values: &[f64]) -> MapInfo {
        info.companded(
            (values.len() - 1) as u16,
            if let Self::Inverse(scale) = self { Some(*scale) } else { None },
        )
    }

    /// `map` as the codec sees it.
    pub fn apply(&self, map: &DepthMap, values: &[f64]) -> DepthMap {
        map.compand(self.info(map.info(), values), &|value| match self {
            Self::Inverse(scale) => scale.sample(value),
            Self::Geometric(scale) => {
                (values[1..].partition_point(|step| step * scale.ratio < value) as u16).saturating_add(1)
            }
        })
    }
}

fn is_whole(info: &MapInfo) -> bool {
    info.quantisation.is_none_or(|q| !q.number_type.is_float())
}

/// The fewest values that leave none from `lowest` to `highest` further off than by the factor `ratio`, and perhaps 0.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct GeometricScale {
    pub ratio: f64,
    pub lowest: f64,
    pub highest: f64,
    pub has_zero: bool,
}

impl GeometricScale {
    /// The scale that keeps each value of `map`, and its inverse, within this `share` of itself, if there is one.
    fn of(map: &DepthMap, share: f64) -> Option<Self> {
        let (info, known) = (map.info(), (0..map.info().pixels()).filter(|&at| !map.is_missing(at)));
        let numbers = map.known_numbers();
        let least = numbers.clone().filter(|&value| value > 0.0).reduce(f64::min)?;
        // A round start gives the frames of a sequence the same steps: one of every eighth power of two.
        let lowest =
            if is_whole(info) { 1.0 } else { f64::from_bits(((least.to_bits() >> 52) & !7).max(1) << 52) };
        // Twenty bits are short in a header, and leave a margin for the rounding to single precision.
        let ratio = 1.0 + ((share * 1_048_576.0).floor() - 1.0) / 1_048_576.0;
        let (highest, has_zero) =
            (numbers.clone().reduce(f64::max)?, numbers.clone().any(|value| value == 0.0));
        let scale = Self { ratio, lowest, highest, has_zero };

        let values = scale.values(is_whole(info))?;
        let decoded = Companding::Geometric(scale).apply(map, &values).expand(*info, &values);
        let holds = |at: usize| {
            let (value, got) = (map.number(at), decoded.number(at));
            got <= value * (1.0 + share) && value <= got * (1.0 + share) && Some(got) != info.no_data
        };
        known.clone().all(holds).then_some(scale)
    }

    fn values(&self, whole: bool) -> Option<Vec<f64>> {
        let (mut values, mut uncovered) = (vec![0.0; 1 + usize::from(self.has_zero)], self.lowest);
        let down = |value: f64| if whole { value.floor() } else { value };
        let is_sound =
            self.ratio > 1.0 && self.lowest > 0.0 && self.highest >= self.lowest && self.highest.is_finite();
        while is_sound && values.len() <= u16::MAX.into() {
            let value = down(uncovered * self.ratio).min(self.highest);
            values.push(value);
            if value * self.ratio >= self.highest {
                return Some(values);
            }
            uncovered = down(value * self.ratio) + f64::from(whole);
        }
        None
    }
}
