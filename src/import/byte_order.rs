//! 16-bit PGM files with their low byte first, as programs that dump memory write them.

use crate::depth::{Plane, Raster};
use crate::formats::{Picture, Pixels};

/// Fewer samples than this say too little about their byte order.
const FEWEST_SAMPLES: usize = 32;
/// The wrong byte order multiplies small steps by 256, so a real map clears this factor easily.
const SMOOTHER_BY: u64 = 4;

pub fn corrected(mut picture: Picture) -> Picture {
    if let (Some(highest), Pixels::Grey(Raster::Whole(_, samples))) =
        (picture.loose_order, &mut picture.pixels)
        && is_swapped(samples, highest)
    {
        *samples = samples.map(u16::swap_bytes);
        picture
            .notices
            .push("This 16-bit PGM is little-endian, against the standard, and was read that way.".into());
    }
    picture
}

/// Whether the samples make sense only with their bytes swapped.
fn is_swapped(plane: &Plane<u16>, highest: u16) -> bool {
    type Order = fn(u16) -> u16;
    let (samples, kept, swapped): (_, Order, Order) = (plane.data(), |sample| sample, u16::swap_bytes);
    let fits = |order: Order| samples.iter().all(|&sample| order(sample) <= highest);
    if fits(kept) != fits(swapped) {
        return fits(swapped);
    }
    // Eight bits shifted up into sixteen also look smoother when swapped. Their low byte never varies.
    let mut lows = samples.iter().filter(|sample| !matches!(sample, 0 | 0xffff)).map(|&sample| sample as u8);
    let varies = lows.next().is_some_and(|first| lows.any(|low| low != first));
    let roughness = |order: Order| -> u64 {
        let neighbours = [1, plane.width()].into_iter().flat_map(|step| samples.iter().zip(&samples[step..]));
        neighbours.map(|(&a, &b)| u64::from(order(a).abs_diff(order(b)))).sum()
    };
    samples.len() >= FEWEST_SAMPLES && varies && roughness(swapped) * SMOOTHER_BY < roughness(kept)
}
