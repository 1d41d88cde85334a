//! What kind of edges a map has, which decides the modes that are worth a try.

use super::surface::softness;
use crate::depth::Plane;

/// Ground truth has a softness below this.
const SOFTNESS: f32 = 0.1;
/// Differences over two pixels have twice the energy of those over one at a jump, and four times on a slope. Sensors
/// measure under 2.05, and soft edges over 2.6.
const JUMPS: std::ops::Range<f64> = 1.4..2.2;

fn range(samples: &Plane<u16>) -> u16 {
    let (low, high) =
        samples.data().iter().fold((u16::MAX, 0), |(low, high), &sample| (low.min(sample), high.max(sample)));
    high - low
}

/// Whether the edges are wider than a pixel, or too few to tell.
pub fn may_be_soft(samples: &Plane<u16>) -> bool {
    let (softness, count) = softness(&samples.map(f32::from), f32::from(range(samples).max(1)) / 255.0);
    softness > SOFTNESS || 20 * (count as usize) < samples.height()
}

/// Whether most of the energy of the clear differences is in jumps from one pixel to the next.
pub fn are_sharp(samples: &Plane<u16>) -> bool {
    let least = range(samples) / 64;
    let sum = |a: &[u16], b: &[u16]| {
        let gaps = a.iter().zip(b).map(|(a, b)| a.abs_diff(*b)).filter(|&gap| gap > least);
        gaps.map(|gap| u64::from(gap).pow(2)).sum::<u64>() as f64
    };
    let energy = |reach: usize| -> f64 {
        let across = |row: &[u16]| sum(row, row.get(reach..).unwrap_or_default());
        let below = samples.data().get(reach * samples.width()..).unwrap_or_default();
        samples.data().chunks(samples.width()).map(across).sum::<f64>() + sum(samples.data(), below)
    };
    JUMPS.contains(&(energy(2) / energy(1)))
}
