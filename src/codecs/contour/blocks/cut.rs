//! Sharp edges. Wherever a prediction has a jump nearby, each pixel says on which side of it it lies.

use super::block::Cut;
use super::border::{DEPTH, Side};
use super::canvas::{at_least, at_most};
use super::model::{Decision, Model, octave};
use crate::depth::Plane;
use crate::entropy::{Coder, Pricer};

/// Pixels this far away count as nearby.
const MARGIN: usize = 2;
/// In steps: the least jump that is cut, the unit of a seed, and how far from a side a prediction must be to be asked.
pub const LEAST_JUMP: f32 = 0.5;
pub const SEED_STEP: f32 = 0.25;
const LEAST_GAP: f32 = 0.4;

/// Where the decisions come from.
pub enum Source<'a> {
    /// A reader gives none.
    Listed(&'a [bool]),
    /// Each is the best for the `target`, given those before it.
    Chosen { target: &'a Plane<f32>, weights: &'a Plane<f32>, lambda: f32 },
}

/// Codes the pixels of `block`, which holds their prediction.
pub fn code(
    coder: &mut impl Coder,
    model: &mut Model,
    [top, left]: [&Side; 2],
    block: &mut Plane<f32>,
    (step, is_inter): (f32, bool),
    seed: i32,
    source: Source,
) -> Cut {
    let (width, height) = block.size();
    let stride = width + 2 * MARGIN;
    let mut field = Plane::filled(stride, height + 2 * MARGIN, 0.0);
    for y in 0..height + MARGIN {
        let (from, row) = (block.row(y.min(height - 1)), field.row_mut(y + MARGIN));
        row[MARGIN..][..width].copy_from_slice(from);
        row[MARGIN + width..].fill(from[width - 1]);
        for depth in 0..MARGIN {
            row[MARGIN - 1 - depth] =
                if left.known > 0 { left.lines[depth][DEPTH + y.min(height - 1)] } else { from[0] };
        }
    }
    for depth in 0..MARGIN {
        let line =
            if top.known > 0 { &top.lines[depth][DEPTH - MARGIN..][..stride] } else { field.row(MARGIN) }
                .to_vec();
        field.row_mut(MARGIN - 1 - depth).copy_from_slice(&line);
    }
    let (before, seeded) = (field.clone().into_data(), block.data()[0] + seed as f32 * (SEED_STEP * step));
    let ends = if seed == 0 { (f32::MAX, f32::MIN) } else { (seeded, seeded) };
    let (mut field, mut decisions) = (field.into_data(), Vec::new());
    let (mut lows, mut highs) = (vec![0.0; stride], vec![0.0; stride]);
    for y in 0..height {
        lows.fill(ends.0);
        highs.fill(ends.1);
        for row in field[y * stride..].chunks_exact(stride).take(2 * MARGIN + 1) {
            lows.iter_mut().zip(row).for_each(|(low, &value)| *low = at_most(*low, value));
            highs.iter_mut().zip(row).for_each(|(high, &value)| *high = at_least(*high, value));
        }
        for x in 0..width {
            let at = (y + MARGIN) * stride + x + MARGIN;
            let low = lows[x..=x + 2 * MARGIN].iter().copied().fold(field[at - 1], at_most);
            let high = highs[x..=x + 2 * MARGIN].iter().copied().fold(field[at - 1], at_least);
            if high - low < LEAST_JUMP * step {
                continue;
            }
            // All sides are told against that of the pixel above.
            let (middle, own) = (0.5 * (low + high), field[at]);
            let is_high = field[at - stride] > middle;
            let (same, other) = if is_high { (high, low) } else { (low, high) };
            let bits = |plane: &[f32], places: &[usize]| {
                places
                    .iter()
                    .fold(0, |bits, &place| bits << 1 | usize::from((plane[place] > middle) != is_high))
            };
            let (up, higher, down) = (at - stride, at - 2 * stride, at + stride);
            let share = (((own - same) / (other - same) * 6.0) as usize).min(5);
            let nearest = bits(&field, &[at - 1, up - 1, up + 1]);
            let kind = 2 * usize::from(is_inter) + usize::from(seed != 0);
            let jump = octave((high - low) / step, 6);
            let contexts = [
                nearest << 5 | bits(&field, &[at - 2, up - 2, up + 2, higher, higher + 1]),
                nearest << 5 | bits(&field, &[higher - 2, higher - 1, higher, higher + 1, higher + 2]),
                (4 * share + kind) << 3 | nearest,
                nearest << 5 | bits(&before, &[at, at - 1, up, up + 1, at + 1]),
                usize::from(is_inter) << 7
                    | bits(&field, &[at - 1, at, at + 1, at + 2, down - 1, down, down + stride]),
                (4 * jump + kind) << 3 | nearest,
            ];
            // The prediction stays where it is on the side chosen. It may be a third surface, or a blurred edge.
            let outcome = |crosses: bool| {
                let end = if crosses { other } else { same };
                let keeps = (share >= 3) == crosses;
                (end, keeps, keeps && (own - end).abs() >= LEAST_GAP * step)
            };
            let snap_contexts = |crosses: bool| {
                let like = |place: usize| {
                    usize::from((field[place] - own).abs() < (field[place] - outcome(crosses).0).abs())
                };
                let gap = octave((own - outcome(crosses).0) / step * 2.0, 6);
                [
                    (4 * gap + kind) << 3 | like(at - 1) << 2 | like(up) << 1 | like(up + 1),
                    share << 3 | nearest,
                ]
            };
            let [crosses, snaps] = match source {
                Source::Listed(list) => [0, 1].map(|next| list.get(decisions.len() + next) == Some(&true)),
                Source::Chosen { target, weights, lambda } => {
                    let mut best = ([false; 2], f32::MAX);
                    for [crosses, snaps] in [[false; 2], [false, true], [true, false], [true; 2]] {
                        let ((end, keeps, asks), mut pricer) = (outcome(crosses), Pricer::default());
                        if snaps && !asks {
                            continue;
                        }
                        model.bit(&mut pricer, Decision::Crosses, contexts, crosses);
                        if asks {
                            model.bit(&mut pricer, Decision::Snaps, snap_contexts(crosses), snaps);
                        }
                        let error =
                            (if keeps && !snaps { own } else { end } - target[(x, y)]) * weights[(x, y)];
                        let cost = error * error + lambda * pricer.bits;
                        if cost < best.1 {
                            best = ([crosses, snaps], cost);
                        }
                    }
                    best.0
                }
            };
            let crosses = model.bit(coder, Decision::Crosses, contexts, crosses);
            decisions.push(crosses);
            let (end, mut keeps, asks) = outcome(crosses);
            if asks {
                keeps = !model.bit(coder, Decision::Snaps, snap_contexts(crosses), snaps);
                decisions.push(!keeps);
            }
            if !keeps {
                (field[at], block[(x, y)]) = (end, end);
            }
        }
    }
    Cut { seed, decisions }
}
