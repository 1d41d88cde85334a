//! Choosing the cracks: those whose jump would cost more as a steep slope than they cost themselves.

use super::cracks::{CRACK, Chain, Cracks, EAST, SETTLED, SOUTH};
use super::objective::Objective;
use crate::depth::Plane;

/// Cracks with this share of a paying jump are kept where they close a gap.
const WEAK: f32 = 0.5;
/// What a contour's free end costs, in cracks. Most of it is for the surface, which leaks round it.
const FREE_END: f32 = 9.0;
/// The share of a jump's worth that does not depend on its pixels' weights, since a missing crack harms a wide band.
const UNWEIGHTED: f32 = 0.6;
/// Smooth parts of a row are passed over this many pixels at a time.
const SKIPPED: usize = 32;

/// The cracks of `heights` that are worth coding, where one with a jump of `jump` just pays for itself.
pub fn select(objective: &Objective, heights: &Plane<f32>, blank: &Cracks, jump: f32) -> Cracks {
    let (width, height) = heights.size();
    let data = heights.data();
    // The jump between two pixels, less the slope that the surface has on both sides, as the objective weighs it.
    let strength = |(a, b): (usize, usize)| {
        let (a, b) = (a.min(b), a.max(b));
        let rise =
            |from: usize, to: usize| data.get(from).zip(data.get(to)).map_or(0.0, |(from, to)| to - from);
        let (own, before, after) = (rise(a, b), rise((2 * a).wrapping_sub(b), a), rise(b, 2 * b - a));
        let slope = (before * own.signum()).min(after * own.signum()).max(0.0);
        (own.abs() - slope)
            * (UNWEIGHTED + (1.0 - UNWEIGHTED) * objective.weight(a).midpoint(objective.weight(b)).sqrt())
            / jump
    };
    // Steps of one sample are what rounding leaves on any slope.
    let least = (WEAK * jump / objective.view.as_ref().map_or(1.0, |_| 2.0)).max(1.5);
    let (mut candidates, mut chosen) = (blank.clone(), blank.clone());
    for (direction, before, first) in [(SOUTH, 1, (1, 0)), (EAST, width, (0, 1))] {
        for y in first.1..height {
            let (start, end) = (y * width + first.0, (y + 1) * width);
            for start in (start..end).step_by(SKIPPED) {
                let own = &data[start..end.min(start + SKIPPED)];
                let jumps = own.iter().zip(&data[start - before..]).map(|(a, b)| (a - b).abs() > least);
                if !jumps.clone().fold(false, |any, jumps| any | jumps) {
                    continue;
                }
                for (index, _) in (start..).zip(jumps).filter(|&(_, jumps)| jumps) {
                    let (corner, strength) =
                        (blank.corner(index - y * width, y), strength((index - before, index)));
                    if strength > WEAK && !blank.is_settled(corner, direction) {
                        candidates.mark(corner, direction, CRACK);
                        chosen.mark(corner, direction, (strength > 1.0).into());
                    }
                }
            }
        }
    }
    let chains = candidates.chains();
    let gains: Vec<Vec<f32>> = chains
        .iter()
        .map(|chain| blank.edges(chain).map(|(corner, to)| strength(blank.sides(corner, to)) - 1.0).collect())
        .collect();
    for _ in 0..2 {
        chains.iter().zip(&gains).for_each(|(chain, gains)| decide(&mut chosen, chain, gains));
    }
    chosen
}

/// Keeps the best parts of one chain, given all other cracks, by Viterbi's algorithm. `gains` and costs are in cracks.
fn decide(cracks: &mut Cracks, chain: &Chain, gains: &[f32]) {
    let edges: Vec<_> = cracks.edges(chain).collect();
    edges.iter().for_each(|&(corner, direction)| cracks.set(corner, direction, false));
    let end = edges.last().map_or(chain.start, |&(corner, direction)| cracks.step(corner, direction));
    let arriving = |corner: usize| match cracks.around(corner).count_ones() {
        _ if cracks.corners[corner] >= SETTLED => FREE_END / 2.0,
        0 if end == chain.start => FREE_END / 2.0,
        0 => FREE_END,
        1 => -FREE_END,
        _ => 0.0,
    };
    // The best gain so far without and with the last crack, and for each crack whether either came by a switch.
    let (mut best, mut switched) = ([0.0, -arriving(chain.start)], Vec::with_capacity(gains.len()));
    for (at, gain) in gains.iter().enumerate() {
        let switches = [0, 1].map(|state| at > 0 && best[1 - state] - FREE_END > best[state]);
        best = [0, 1].map(|state| if switches[state] { best[1 - state] - FREE_END } else { best[state] });
        best[1] += gain;
        switched.push(switches);
    }
    let mut kept = best[1] - arriving(end) > best[0];
    for (&(corner, direction), switches) in edges.iter().zip(switched).rev() {
        cracks.set(corner, direction, kept);
        kept ^= switches[usize::from(kept)];
    }
}
