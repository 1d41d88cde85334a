//! The levels: the values that decoded samples may have.

use crate::codecs::Source;
use crate::depth::Plane;
use crate::entropy::{Coder, Signed};

/// How many pixels with data have each value, up to the highest.
pub struct Histogram(Vec<u32>);

/// Levels in rising order, at least one, and which of them each value goes to.
pub struct Levels {
    pub values: Vec<u16>,
    ranks: Vec<u16>,
}

impl Levels {
    #[inline]
    pub fn rank(&self, sample: u16) -> u16 {
        self.ranks.get(usize::from(sample)).copied().unwrap_or(0)
    }
}

impl Histogram {
    pub fn of(source: &Source) -> Self {
        let (low, high) = source.shape.span;
        let mut counts = vec![0; usize::from(high) + 1];
        for (index, &sample) in source.samples.data().iter().enumerate() {
            let is_known = source.shape.missing.is_none_or(|missing| !missing.data()[index]);
            counts[usize::from(sample.clamp(low, high))] += u32::from(is_known);
        }
        // A map without data still has one level.
        let highest = counts.iter().rposition(|&count| count > 0).unwrap_or(low.into());
        counts.truncate(highest + 1);
        counts[highest] = counts[highest].max(1);
        Self(counts)
    }

    pub fn pixels(&self) -> usize {
        self.0.iter().map(|&count| count as usize).sum()
    }

    /// The fewest levels that leave every value that occurs within `bound` of one.
    ///
    /// A level takes in values up to twice the bound apart. Where that is no whole number, it is rounded up for
    /// the lowest values and down for the rest, by their shares of the pixels.
    pub fn levels(&self, bound: f32, reserved: Option<u16>) -> Levels {
        let (counts, reach) = (&self.0, (2.0 * f64::from(bound)).min(65_535.0));
        let mut wider_pixels = (reach.fract() * self.pixels() as f64) as u64;
        let mut levels = Levels { values: Vec::new(), ranks: vec![0; counts.len()] };
        let mut next = 0;
        while let Some(first) = (next..counts.len()).find(|&value| counts[value] > 0) {
            let reach = reach as usize + usize::from(wider_pixels > 0);
            let barrier = reserved.map(usize::from).filter(|&value| value > first).unwrap_or(usize::MAX);
            next = (first + reach + 1).min(barrier).min(counts.len());
            let last = (first..next).rfind(|&value| counts[value] > 0).unwrap_or(first);
            let (pixels, sum) = (first..=last).fold((0, 0), |(pixels, sum), value| {
                (pixels + u64::from(counts[value]), sum + u64::from(counts[value]) * value as u64)
            });
            let (mean, most) = (((sum + pixels / 2) / pixels) as usize, reach.div_ceil(2));
            levels.ranks[first..next].fill(levels.values.len() as u16);
            levels.values.push(mean.clamp(last.saturating_sub(most), first + most) as u16);
            wider_pixels = wider_pixels.saturating_sub(pixels);
        }
        levels
    }

    /// The levels if every value from the lowest to the highest occurred, but for the `reserved` one.
    pub fn grid(&self, bound: f32, reserved: Option<u16>) -> Levels {
        let lowest = self.0.iter().position(|&count| count > 0).unwrap_or(0);
        let occurs = |value: usize| self.0[value] > 0 || (value >= lowest && reserved != Some(value as u16));
        Self((0..self.0.len()).map(|value| occurs(value).into()).collect()).levels(bound, reserved)
    }
}

/// Writes `levels`, or reads them. Whatever the bytes, there is at least one, and they never fall.
pub fn code(coder: &mut impl Coder, levels: &[u16], span: (u16, u16)) -> Vec<u16> {
    let (low, high) = (i32::from(span.0), i32::from(span.1));
    let count = 1 + coder.uniform((high - low + 1) as u32, levels.len().saturating_sub(1) as u32);
    let mut models = [[Signed::default(); 3]; 3];
    let (mut level, mut gap, mut change) = (low - 1, 1, 0i32);
    (0..count as usize)
        .map(|rank| {
            let wanted = levels.get(rank).map_or(0, |&next| i32::from(next) - level - gap);
            change = models[gap.min(3) as usize - 1][(change.signum() + 1) as usize].code(coder, wanted);
            gap = (gap + change).clamp(1, 1 << 16);
            level = (level + gap).min(high);
            level as u16
        })
        .collect()
}

/// For each sample, the rank of the nearest level, or of the lower of two.
pub fn nearest_ranks(levels: &[u16], samples: &Plane<u16>) -> Plane<u16> {
    let mut ranks = Vec::new();
    for (rank, pair) in levels.windows(2).enumerate() {
        ranks.resize(usize::from(pair[0].midpoint(pair[1])) + 1, rank as u16);
    }
    samples.map(|sample| ranks.get(usize::from(sample)).copied().unwrap_or((levels.len() - 1) as u16))
}
