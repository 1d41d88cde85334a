//! The coefficients in the stream: the regions' constants, then the atoms from coarse to fine.

use wide::f32x4;

use super::RateMap;
use super::atoms::{Atom, Basis, Coefficients};
use super::bilinear::{refine, refine_corner};
use super::level::{Level, Member, Piece};
use super::network::{Features, Network};
use crate::entropy::{Bit, Coder, Symbol, Unsigned};

// Where each group of features starts among the network's rows.
const NEIGHBOURS: usize = 0;
const SCALE: usize = NEIGHBOURS + 4 * 8;
const SHARE: usize = SCALE + 8;
const ACTIVITY: usize = SHARE + 8;
const PARITY: usize = ACTIVITY + 12;
const PARENT: usize = PARITY + 3;
const COARSER: usize = PARENT + 3 * 11;
const AREA: usize = COARSER + 11;
const RECENT: usize = AREA + 8;
const SAME_NODE: usize = RECENT + 10;
pub const ROWS: usize = SAME_NODE + 3;

// The network's outputs.
const NONZERO: usize = 0;
const NEGATIVE: usize = 1;
const OVER_ONE: usize = 2;
const OVER_TWO: usize = 3;

/// In cells up to this size, an atom with nothing around it skips the network unless it is not zero. That is most atoms.
const ISOLATED_SIZE: usize = 8;
/// "Nothing around it": [`PieceContext::activity`] is below this.
const ISOLATED_ACTIVITY: f32 = 1.5;
/// An atom whose scale is above this, over its cell's side, is cut by a crack. A whole one has 1.5.
const CUT_SCALE: f32 = 1.6;

/// The coefficients coded so far around a piece.
#[derive(Clone, Copy)]
struct PieceContext {
    /// Its level's coefficients at its corners, each kept from -3 to 3.
    counts: [i8; 4],
    /// How many non-zero coefficients lie around it, with each coarser level counting half.
    activity: f32,
}

/// The context of the atoms of one level.
struct LevelContext<'a> {
    level: &'a Level,
    /// By piece.
    seen: Vec<PieceContext>,
    /// By piece of the level above: the corner values that its own level's atoms give it, and those of the next.
    above: [Vec<f32x4>; 2],
}

/// Codes `coefficients`, or reads them into zeros. `range` is the greatest height.
pub fn code(
    coder: &mut impl Coder,
    network: &mut Network,
    basis: &Basis,
    coefficients: &mut Coefficients,
    range: u32,
    rate_map: &mut RateMap,
) {
    code_constants(coder, basis, coefficients, range);
    let (mut last_context, mut large) = (None, Unsigned::default());
    for (index, atoms) in basis.atoms.iter().enumerate().rev() {
        let context = LevelContext::new(basis, index, coefficients, last_context.take());
        let (level, context) = (context.level, last_context.insert(context));
        // The share of recent atoms that were not zero.
        let mut recent = 0.1f32;
        let mut isolated = [Bit::primed(600, 6); 4];
        let mut last: Option<(&Atom, i32)> = None;
        for (atom, count) in atoms.list.iter().zip(&mut coefficients.atoms[index]) {
            let members = atoms.members(atom);
            let region = level.pieces[members[0].piece()].region as usize;
            if coefficients.constants[region] == FLOOR {
                continue;
            }
            let (mut activity, mut near) = (0.0, 0);
            for seen in members.iter().map(|member| &context.seen[member.piece()]) {
                activity = if seen.activity > activity { seen.activity } else { activity };
                near |= bytemuck::cast::<_, u32>(seen.counts);
            }
            let scale = atom.scale * level.size as f32;
            let is_isolated = level.size <= ISOLATED_SIZE && near == 0 && activity < ISOLATED_ACTIVITY;
            let isolated = &mut isolated[usize::from(scale > CUT_SCALE) + 2 * usize::from(activity > 0.0)];
            if !is_isolated || coder.bit(isolated, *count != 0) {
                let same_node =
                    last.filter(|(other, _)| other.node == atom.node).map(|(_, count)| count != 0);
                let cells = basis.pyramid.areas[region] / (level.size * level.size) as f32;
                let mut features = Features::NONE;
                context.describe(&mut features, atom, members, coefficients.step);
                features.add(SCALE + (level.size.ilog2() as usize - 1).min(7));
                features.add(SHARE + const { Thresholds::new(1.55, 1.3, 7) }.bucket(scale));
                features.add(ACTIVITY + const { Thresholds::new(0.3, 1.45, 11) }.bucket(activity));
                features.add(AREA + const { Thresholds::new(1.0, 3.0, 7) }.bucket(cells));
                features.add(RECENT + const { Thresholds::new(0.005, 1.75, 9) }.bucket(recent));
                features.add(SAME_NODE + same_node.map_or(0, |nonzero| 1 + usize::from(nonzero)));
                *count = code_count(coder, network, &mut large, &features, is_isolated, *count);
                rate_map.record(coder, || {
                    (usize::from(atom.node.0) * level.size, usize::from(atom.node.1) * level.size)
                });
            }
            recent += (f32::from(u8::from(*count != 0)) - recent) / 128.0;
            last = Some((atom, *count));
            if *count != 0 {
                let seen = (*count).clamp(-3, 3) as i8;
                members.iter().for_each(|at| context.seen[at.piece()].counts[at.corner()] = seen);
            }
        }
    }
}

/// Codes one atom's `count`, which may be known to be `nonzero`.
#[inline]
fn code_count(
    coder: &mut impl Coder,
    network: &mut Network,
    large: &mut Unsigned,
    features: &Features,
    nonzero: bool,
    count: i32,
) -> i32 {
    let mut event = network.begin(features);
    let mut coded = 0;
    if nonzero || network.code(coder, &mut event, NONZERO, count != 0) {
        let negative = network.code(coder, &mut event, NEGATIVE, count < 0);
        let size = if !network.code(coder, &mut event, OVER_ONE, count.abs() > 1) {
            1
        } else if !network.code(coder, &mut event, OVER_TWO, count.abs() > 2) {
            2
        } else {
            3 + large.code(coder, count.unsigned_abs().saturating_sub(3)) as i32
        };
        coded = if negative { -size } else { size };
    }
    network.end(&event);
    coded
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

/// Up to 12 bounds, each a fixed multiple of the one before.
struct Thresholds([[f32; 4]; 3]);

impl Thresholds {
    const fn new(mut bound: f32, ratio: f32, count: usize) -> Self {
        // Nothing reaches NaN.
        let (mut bounds, mut at) = ([[f32::NAN; 4]; 3], 0);
        while at < count {
            bounds[at / 4][at % 4] = bound;
            (bound, at) = (bound * ratio, at + 1);
        }
        Self(bounds)
    }

    /// How many of the bounds `value` reaches.
    #[inline]
    fn bucket(&self, value: f32) -> usize {
        let reached = |&bounds: &[f32; 4]| f32x4::splat(value).simd_ge(f32x4::from(bounds)).to_bitmask();
        self.0.iter().rfold(0, |all, bounds| all << 4 | reached(bounds)).trailing_ones() as usize
    }
}

impl<'a> LevelContext<'a> {
    /// The context of level `index`, from that of the level `above` once it is coded.
    fn new(basis: &'a Basis, index: usize, coefficients: &Coefficients, above: Option<Self>) -> Self {
        let level = &basis.pyramid.levels[index];
        let (mut activity, mut values) = (Vec::new(), [Vec::new(), Vec::new()]);
        if let Some(Self { level, seen, above: [higher, _] }) = above {
            let nonzero =
                |seen: &PieceContext| seen.counts.iter().map(|count| count.abs().min(2)).sum::<i8>();
            activity = seen.iter().map(|seen| seen.activity / 2.0 + f32::from(nonzero(seen))).collect();
            let inherit = |piece: &Piece| {
                higher
                    .get(piece.parent as usize)
                    .map_or(f32x4::ZERO, |&values| refine(values, piece.quadrant))
            };
            values = [basis.own_values(index + 1, coefficients), level.pieces.iter().map(inherit).collect()];
        }
        let inherit = |piece: &Piece| PieceContext {
            counts: [0; 4],
            activity: activity.get(piece.parent as usize).map_or(0.0, |&activity| activity),
        };
        Self { level, seen: level.pieces.iter().map(inherit).collect(), above: values }
    }

    /// What the next two coarser levels each put at one corner.
    #[inline]
    fn added(&self, member: Member) -> [f32; 2] {
        let Piece { parent, quadrant, .. } = self.level.pieces[member.piece()];
        let added = |values: &[f32x4]| {
            values.get(parent as usize).map_or(0.0, |values| refine_corner(values, quadrant, member.corner()))
        };
        [added(&self.above[0]), added(&self.above[1])]
    }

    /// Adds the features of the coefficients before an atom at its own level, and of what coarser levels put at its node.
    #[inline(always)]
    fn describe(&self, features: &mut Features, atom: &Atom, members: &[Member], step: f32) {
        // West, north, north-west and north-east. 7 is for a neighbour that the atom does not reach.
        let mut neighbours = [7; 4];
        for member in members {
            let count = |corner: usize| (self.seen[member.piece()].counts[corner] + 3) as usize;
            match member.corner() {
                3 => (neighbours[0], neighbours[1], neighbours[2]) = (count(2), count(1), count(0)),
                2 => (neighbours[1], neighbours[3]) = (count(0), count(1)),
                1 => neighbours[0] = count(0),
                _ => {}
            }
        }
        neighbours.iter().enumerate().for_each(|(at, count)| features.add(NEIGHBOURS + 8 * at + count));
        let (parity, added) =
            (usize::from((atom.node.0 & 1) + (atom.node.1 & 1)), self.added(members[members.len() - 1]));
        let bucket = |height: f32| {
            let size = const { Thresholds::new(0.05, 2.0, 5) }.bucket(height.abs() / (step * atom.scale));
            if height < 0.0 { 5 - size } else { 5 + size }
        };
        features.add(PARITY + parity);
        features.add(PARENT + 11 * parity + bucket(added[0]));
        features.add(COARSER + bucket(2.0 * added[1]));
    }
}
