//! H.264's intra prediction (ITU-T H.264, section 8.3), which the published variant uses.

use super::model::Unit;
use super::predict;
use super::reconstruction::Neighbourhood;

/// How many modes a unit has: vertical, horizontal and DC, then the plane for a macroblock, or else six directions.
pub fn modes(unit: Unit) -> usize {
    if unit.side() == 16 { 4 } else { 9 }
}

pub fn intra(around: &Neighbourhood, mode: usize, out: &mut [i32]) {
    let (unit, side) = (around.unit, around.unit.side() as isize);
    if mode == 3 && side == 16 {
        return predict::plane(around, out);
    }
    // Places count along the border from the corner: the top from 1 up, the left from -1 down to its own end.
    let at = |place: isize| around.border[(2 * side + place.clamp(-side, 2 * side)) as usize];
    // At a place in halves: between two pixels their mean, and on a pixel that with its neighbours.
    let filtered = |halves: isize| match (halves >> 1, halves & 1) {
        (place, 1) => (at(place) + at(place + 1) + 1) >> 1,
        (place, _) => (at(place - 1) + 2 * at(place) + at(place + 1) + 2) >> 2,
    };
    let mean =
        ((1..=side).map(|place| at(place) + at(-place)).sum::<i32>() + side as i32) / (2 * side as i32);
    for (y, row) in (0..).zip(out.chunks_mut(unit.width)) {
        for (x, out) in (0..).zip(row) {
            *out = match mode {
                0 => at(x + 1),
                1 => at(-y - 1),
                2 => mean,
                3 => filtered(2 * (x + y + 2)),
                4 => filtered(2 * (x - y)),
                5 if 2 * x >= y - 1 => filtered(2 * x - y + 1),
                5 => filtered(2 * (2 * x - y + 1)),
                6 if 2 * y >= x - 1 => filtered(x - 2 * y - 1),
                6 => filtered(2 * (x - 2 * y - 1)),
                7 => filtered(2 * x + y + 3),
                _ => filtered(-2 * y - x - 3),
            };
        }
    }
}
