//! The coefficients in the stream: the regions' constants, then the atoms from coarse to fine.

use wide::f32x4;

use super::atoms::{Atom, Basis, Coefficients};
use super::bilinear::refine;
use super::network::Features;
use super::pyramid::NONE;
use super::{Ledger, Models};
use crate::entropy::{Bit, Coder, Symbol, Unsigned};

// Where each group of features starts among the network's rows.
const NEIGHBOURS: usize = 0;
const SCALE: usize = NEIGHBOURS + 4 * 8;
const SHARE: usize = SCALE + 8;
const BUSY: usize = SHARE + 8;
const PARITY: usize = BUSY + 12;
const PARENT: usize = PARITY + 3;
const COARSER: usize = PARENT + 3 * 11;
const AREA: usize = COARSER + 11;
const RECENT: usize = AREA + 8;
const RIVALS: usize = RECENT + 10;
pub const ROWS: usize = RIVALS + 3;

// The network's outputs.
const NONZERO: usize = 0;
const NEGATIVE: usize = 1;
const OVER_ONE: usize = 2;
const OVER_TWO: usize = 3;

/// In cells up to this size, an atom with nothing around it skips the network unless it is not zero. That is most atoms.
const CALM_SIZE: usize = 8;
/// "Nothing around it": [`Seen::busy`] is below this.
const CALM_BUSY: f32 = 1.5;

/// What a piece knows of the coefficients coded so far.
#[derive(Clone, Copy, Default)]
struct Seen {
    /// Its level's coefficients at its corners, each kept from -3 to 3.
    counts: [i8; 4],
    /// How many non-zero coefficients lie around it, with each coarser level counting half.
    busy: f32,
    /// The corner values that the level above adds to it, and that the one above that adds.
    added: [f32x4; 2],
    /// What its own level adds.
    own: f32x4,
}

/// Codes `coefficients`, or reads them into zeros. `range` is the greatest height.
pub fn code(
    coder: &mut impl Coder,
    models: &mut Models,
    basis: &Basis,
    coefficients: &mut Coefficients,
    range: u32,
    ledger: &mut Ledger,
) {
    code_constants(coder, basis, coefficients, range);
    let (mut above, mut large): (Vec<Seen>, _) = (Vec::new(), Unsigned::default());
    for (index, (level, atoms)) in basis.pyramid.levels.iter().zip(&basis.atoms).enumerate().rev() {
        let inherit = |parent: &Seen, quadrant| Seen {
            busy: parent.busy / 2.0
                + parent.counts.iter().fold(0.0, |sum, count| sum + f32::from(count.abs().min(2))),
            added: [refine(parent.own, quadrant), refine(parent.added[0], quadrant)],
            ..Seen::default()
        };
        let mut seen: Vec<Seen> = level
            .pieces
            .iter()
            .map(|piece| {
                if piece.parent == NONE {
                    Seen::default()
                } else {
                    inherit(&above[piece.parent as usize], piece.quadrant)
                }
            })
            .collect();
        // The share of recent atoms that were not zero.
        let mut recent = 0.1f32;
        let mut calm = [Bit::primed(600, 6); 4];
        let mut last: Option<(&Atom, i32)> = None;
        for (atom, count) in atoms.list.iter().zip(&mut coefficients.atoms[index]) {
            let members = atoms.members(atom);
            let region = level.pieces[members.clone().next().map_or(0, |(piece, _)| piece)].region as usize;
            if coefficients.constants[region] == FLOOR {
                continue;
            }
            let (busy, near) = members.clone().fold((0f32, 0), |(busy, near), (piece, _)| {
                (
                    busy.max(seen[piece].busy),
                    near | u32::from_ne_bytes(seen[piece].counts.map(|count| count as u8)),
                )
            });
            let is_cut = atom.scale * level.size as f32 > 1.6;
            let rival = last.filter(|(other, _)| other.node == atom.node).map(|(_, count)| count != 0);
            let is_calm = level.size <= CALM_SIZE && near == 0 && busy < CALM_BUSY;
            if !is_calm
                || coder.bit(&mut calm[usize::from(is_cut) + 2 * usize::from(busy > 0.0)], *count != 0)
            {
                let mut features = Features::NONE;
                describe(&mut features, members.clone(), &seen, atom, coefficients.step);
                features.add(SCALE + (level.size.ilog2() as usize - 1).min(7));
                features.add(SHARE + (octaves(atom.scale * level.size as f32, 1.55, 1.3)).min(7));
                features.add(BUSY + octaves(busy, 0.3, 1.45).min(11));
                features.add(
                    AREA + octaves(basis.pyramid.areas[region] / (level.size * level.size) as f32, 1.0, 3.0)
                        .min(7),
                );
                features.add(RECENT + octaves(recent, 0.005, 1.75).min(9));
                features.add(RIVALS + rival.map_or(0, |nonzero| 1 + usize::from(nonzero)));
                let network = &mut models.heights;
                let mut event = network.begin(features);
                if is_calm || network.code(coder, &mut event, NONZERO, *count != 0) {
                    let negative = network.code(coder, &mut event, NEGATIVE, *count < 0);
                    let size = if !network.code(coder, &mut event, OVER_ONE, count.abs() > 1) {
                        1
                    } else if !network.code(coder, &mut event, OVER_TWO, count.abs() > 2) {
                        2
                    } else {
                        3 + large.code(coder, count.unsigned_abs().saturating_sub(3)) as i32
                    };
                    *count = if negative { -size } else { size };
                }
                network.end(event);
                ledger.charge(coder, || {
                    (usize::from(atom.node.0) * level.size, usize::from(atom.node.1) * level.size)
                });
            }
            recent += (f32::from(u8::from(*count != 0)) - recent) / 128.0;
            last = Some((atom, *count));
            for (piece, corner) in members.filter(|_| *count != 0) {
                seen[piece].counts[corner] = (*count).clamp(-3, 3) as i8;
                seen[piece].own.as_mut_array()[corner] = *count as f32 * (coefficients.step * atom.scale);
            }
        }
        above = seen;
    }
}

/// The constant of a region that lies flat on the bottom of the span, and has no atoms.
pub const FLOOR: i32 = 0;

fn code_constants(coder: &mut impl Coder, basis: &Basis, coefficients: &mut Coefficients, range: u32) {
    const BINS: usize = 16;
    let (mut floor, mut bins) = ([Bit::default(); 4], Symbol::<BINS>::default());
    let mut was_floor = false;
    for (region, constant) in coefficients.constants.iter_mut().enumerate() {
        let is_small = basis.pyramid.areas[region] < 32.0;
        was_floor =
            coder.bit(&mut floor[usize::from(is_small) + 2 * usize::from(was_floor)], *constant == FLOOR);
        if !was_floor {
            // Which sixteenth of the span is learnt, and where in it is not.
            let most = most_constant(basis, region, coefficients.step, range) as usize;
            let value = (*constant - 1).max(0) as usize;
            let bin = bins.code(coder, (value * BINS + BINS - 1) / most);
            let (low, high) = (bin * most / BINS, (bin + 1) * most / BINS);
            *constant =
                1 + low as i32 + coder.uniform((high - low) as u32, value.saturating_sub(low) as u32) as i32;
        }
    }
}

/// The largest constant that a region may have.
pub fn most_constant(basis: &Basis, region: usize, step: f32, range: u32) -> i32 {
    ((range as f32 / basis.constant_step(region, step) + 0.5) as i32).max(1)
}

/// How many of `first`, `first * ratio`, `first * ratio²` and so on `value` reaches, up to 12.
#[inline]
fn octaves(value: f32, first: f32, ratio: f32) -> usize {
    (0..12).fold((0, first), |(count, bound), _| (count + usize::from(value >= bound), bound * ratio)).0
}

/// Adds the features of the coefficients before an atom at its own level, and of what coarser levels put at its node.
#[inline]
fn describe(
    features: &mut Features,
    members: impl Iterator<Item = (usize, usize)>,
    seen: &[Seen],
    atom: &Atom,
    step: f32,
) {
    // West, north, north-west and north-east. 7 is for a neighbour that the atom does not reach.
    let (mut neighbours, mut added) = ([7; 4], [0.0; 2]);
    for (piece, corner) in members {
        let [top_left, top_right, bottom_left, _] = seen[piece].counts.map(|count| (count + 3) as usize);
        match corner {
            3 => neighbours[..3].copy_from_slice(&[bottom_left, top_right, top_left]),
            2 => (neighbours[1], neighbours[3]) = (top_left, top_right),
            1 => neighbours[0] = top_left,
            _ => {}
        }
        added = seen[piece].added.map(|values| values.to_array()[corner]);
    }
    neighbours.iter().enumerate().for_each(|(at, count)| features.add(NEIGHBOURS + 8 * at + count));
    let parity = usize::from((atom.node.0 & 1) + (atom.node.1 & 1));
    let bucket = |height: f32| {
        let size = octaves(height.abs() / (step * atom.scale), 0.05, 2.0).min(5);
        if height < 0.0 { 5 - size } else { 5 + size }
    };
    features.add(PARITY + parity);
    features.add(PARENT + 11 * parity + bucket(added[0]));
    features.add(COARSER + bucket(2.0 * added[1]));
}
