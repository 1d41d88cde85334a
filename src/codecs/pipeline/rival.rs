//! Picture codecs from outside the crate, given the same map, mask, companding and narrowing as those within.

use std::collections::HashMap;

use super::narrowing::Narrowing;
use super::{mask::MaskModel, rate};
use crate::depth::{DepthMap, Plane};
use crate::{Error, Result};

/// A codec for grey pictures that this crate does not hold, to compare with. Its files are no `.dlab` files.
pub trait Rival {
    /// Its name for people.
    fn title(&self) -> &str;
    /// The deepest samples that it takes, from 8 to 16 bits.
    fn max_bits(&self) -> u8;
    /// How many ways of coding it has. Each is tried, and the best file kept.
    fn modes(&self) -> usize;
    /// The highest quality of `mode`. The lowest is 0.
    fn top_quality(&self, mode: usize) -> u32;
    /// A file of `samples` of that many `bits`.
    fn encode(&self, samples: &Plane<u16>, bits: u8, mode: usize, quality: u32) -> Result<Vec<u8>>;
    /// The samples of a `file` made with that many `bits`, row by row.
    fn decode(&self, file: &[u8], bits: u8) -> Result<Vec<u16>>;
}

/// One map as a rival coded it.
pub struct RivalMap {
    pub file: Vec<u8>,
    /// Where pixels are missing, which a picture format cannot say. Empty if none are.
    pub mask: Vec<u8>,
    pub decoded: DepthMap,
    /// How many of the map's samples one of the file's stands for.
    pub step: f32,
}

impl RivalMap {
    /// The file with the least error that fits `budget` together with the mask, or else the smallest.
    pub fn encode(rival: &dyn Rival, map: &DepthMap, budget: usize, progress: &dyn Fn(f32)) -> Result<Self> {
        let (original, map) = (map, &*map.perceptual());
        let (info, modes) = (*map.info(), rival.modes());
        let bits = info.bits.min(rival.max_bits().max(8));
        let narrowing = Narrowing::new(&info, bits);
        let samples = map.filled_from_background().map(|sample| narrowing.narrow(sample));
        let mask = map
            .missing()
            .map(|missing| MaskModel::new(missing.size(), None, false).encode(missing))
            .unwrap_or_default();
        let budget = budget.saturating_sub(mask.len());
        let fault = || {
            Error::Mismatch(format!(
                "{} gave no picture of the map's size. Choose another codec",
                rival.title()
            ))
        };
        let attempt = |mode| {
            let report = |share| progress((mode as f32 + share) / modes as f32);
            // The search comes back to the same quality often, and a pass takes seconds.
            let mut made = HashMap::<u32, Vec<u8>>::new();
            let file = rate::search(budget, 0.5, &report, |share| {
                let quality = (share * f64::from(rival.top_quality(mode))).round() as u32;
                let file =
                    made.remove(&quality).map_or_else(|| rival.encode(&samples, bits, mode, quality), Ok)?;
                Ok(made.entry(quality).or_insert(file).clone())
            })?;
            let narrow = Some(rival.decode(&file, bits)?).filter(|all| all.len() == info.pixels());
            let wide =
                Plane::new(info.width, info.height, narrow.ok_or_else(fault)?).map(|s| narrowing.widen(s));
            let decoded = DepthMap::assemble(info, wide, map.missing().cloned());
            let pairs = map.known_samples().zip(decoded.known_samples());
            let error: u64 = pairs.map(|(a, b)| u64::from(a.abs_diff(b)).pow(2)).sum();
            Ok(((file.len().saturating_sub(budget), error), file, decoded))
        };
        let attempts = (0..modes).map(attempt).collect::<Result<Vec<_>>>()?;
        let (_, file, decoded) = attempts.into_iter().min_by_key(|attempt| attempt.0).ok_or_else(fault)?;
        let values: Vec<f64> = (0..=info.span.1).map(|sample| info.value(sample)).collect();
        let decoded = if info.scale.is_some() { decoded.expand(*original.info(), &values) } else { decoded };
        Ok(Self { file, mask, decoded, step: narrowing.step() })
    }
}
