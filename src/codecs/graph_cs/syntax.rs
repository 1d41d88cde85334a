//! The bitstream, written, read and priced by the same lines.

use super::basis::Bases;
use super::graph::{Edges, INNER, each};
use super::h264;
use super::model::{
    BLOCK, Header, Leaf, MOST_LEVEL, MOST_MOTION, Prediction, Ramp, Transform, Unit, size_class,
};
use super::predict::INTRA_RULES;
use super::reconstruction::{Neighbourhood, Reconstruction};
use super::sensing::MEASUREMENTS;
use crate::entropy::mixing::{Mixer, UNTRAINED, logit};
use crate::entropy::{Bit, Coder, Signed, Symbol, Unsigned};

/// A mixer starts near the mean of its four inputs, and learns slowly since a stream is short.
const FIRST_WEIGHT: f32 = 0.3;
const LEARNING_RATE: f32 = 0.015;

/// A node of the quadtree: a leaf, or a split whose children follow.
pub type Node = Option<Leaf>;

/// Measurements without edge maps stand for the published variant, whose own two bits follow.
pub fn header(coder: &mut impl Coder, header: Header) -> Header {
    const PAPER: u32 = 0b01;
    let own = 2 * u32::from(header.graphs) + u32::from(header.sensing);
    let first = coder.raw(2, if header.is_paper { PAPER } else { own });
    let system = if first == PAPER { coder.raw(2, own) } else { first };
    let step_code = coder.raw(u8::BITS, header.step_code.into()) as u8;
    Header { graphs: system >= 2, sensing: system % 2 == 1, is_paper: first == PAPER, step_code }
}

/// Codes a number that is not zero: its size, then its sign raw.
fn nonzero(coder: &mut impl Coder, sizes: &mut Unsigned, value: i32) -> i32 {
    let size = sizes.code(coder, value.unsigned_abs().saturating_sub(1)) as i32 + 1;
    if coder.raw(1, (value < 0).into()) == 1 { -size } else { size }
}

/// One kind of decision, under four contexts of at most `CONTEXTS` values each.
struct Mixed<const CONTEXTS: usize> {
    tables: [Vec<Bit>; 4],
    mixer: Mixer<1>,
}

impl<const CONTEXTS: usize> Default for Mixed<CONTEXTS> {
    fn default() -> Self {
        Self { tables: std::array::from_fn(|_| vec![UNTRAINED; CONTEXTS]), mixer: Mixer::new(FIRST_WEIGHT) }
    }
}

impl<const CONTEXTS: usize> Mixed<CONTEXTS> {
    #[inline]
    fn code<C: Coder>(&mut self, coder: &mut C, contexts: [usize; 4], bit: bool) -> bool {
        let inputs = std::array::from_fn(|at| logit(self.tables[at][contexts[at]]));
        let bit = self.mixer.code(coder, &[inputs], LEARNING_RATE, bit);
        if C::ADAPTS {
            self.tables.iter_mut().zip(contexts).for_each(|(table, context)| table[context].learn(bit));
        }
        bit
    }
}

/// The links of edge maps.
struct EdgeModel(Mixed<8192>);

impl Default for EdgeModel {
    /// Knows that edges seldom begin or end. Without that, they would be priced out before any was learnt from.
    fn default() -> Self {
        let mut mixed = Mixed::default();
        for context in 0..8192usize {
            let (meeting, last) = ((context >> 1 & 7).count_ones() as usize, context & 1);
            let chance = [[3_000, 30_000, 8_000, 8_000], [1_000, 60_000, 3_000, 30_000]][last][meeting];
            for (table, seen) in mixed.tables.iter_mut().zip([6, 2, 1, 1]) {
                table[context] = Bit::primed(chance, seen);
            }
        }
        Self(mixed)
    }
}

impl EdgeModel {
    /// Codes the given `links`. The two of a pixel leave its top left corner, and the edges near it are context.
    /// Without `outer` edges, only those that meet at the corner are.
    fn code(&mut self, coder: &mut impl Coder, outer: Option<[u64; 2]>, links: u32, edges: Edges) -> Edges {
        let (mut known, mut coded) = (outer.unwrap_or_default(), 0);
        for link in each(links) {
            let (kind, x, y) = (link % 2, link / 2 % 4, link / 8);
            let at = 8 * y + x + 18;
            // Rows of 8 bits. Bit 18 is the pixel's own, 17 is to its left and 10 above it.
            let [horizontal, vertical] = known.map(|bits| (bits >> (at - 18)) as usize);
            let bits = |row: usize, from: usize, count: usize| row >> from & ((1 << count) - 1);
            // The link's direction, and the edges that meet at the pixel's top left corner.
            let corner = kind | bits(horizontal, 17, 2) << 1 | bits(vertical, 10, 1) << 3;
            // Those and the next four; then five further out, or three ahead and the block's far sides.
            let near = corner
                | bits(vertical, 11, 1) << 4
                | bits(vertical, 17, 1) << 5
                | bits(horizontal, 10, 1) << 6
                | bits(horizontal, 25, 1) << 7;
            let wide = near
                | bits(vertical, 9, 1) << 8
                | bits(horizontal, 9, 1) << 9
                | bits(horizontal, 16, 1) << 10
                | bits(vertical, 2, 1) << 11
                | bits(horizontal, 11, 1) << 12;
            let ahead = near
                | bits(vertical, 12, 1) << 8
                | bits(vertical, 3, 1) << 9
                | bits(horizontal, 11, 1) << 10
                | usize::from(x == 3) << 11
                | usize::from(y == 3) << 12;
            // The corner, the pixel's place, and whether the block and its border have no edge so far.
            let place = corner
                | (link / 2) << 4
                | usize::from(coded == 0) << 8
                | usize::from(outer == Some([0; 2])) << 9;
            let contexts = if outer.is_some() { [near, place, wide, ahead] } else { [corner; 4] };
            if self.0.code(coder, contexts, edges.cuts(link)) {
                known[kind] |= 1 << at;
                coded |= 1 << link;
            }
        }
        Edges(coded)
    }
}

/// The levels of one transform, of which at least one is not zero.
#[derive(Default)]
struct LevelModel {
    nonzero: [[Bit; 16]; 3],
    last: [[Bit; 16]; 3],
    size: [Unsigned; 3],
}

impl LevelModel {
    /// The first `flat` levels are the means of groups.
    fn code(&mut self, coder: &mut impl Coder, levels: &[i32], flat: usize) -> [i32; 16] {
        let (mut coded, class) = ([0; 16], flat.min(3) - 1);
        for (at, &level) in levels.iter().enumerate() {
            let at_end = at + 1 == levels.len();
            if at_end || coder.bit(&mut self.nonzero[class][at], level != 0) {
                let model = &mut self.size[if at < flat { usize::from(at > 0) } else { 2 }];
                coded[at] = nonzero(coder, model, level).clamp(-MOST_LEVEL, MOST_LEVEL);
                let last = levels[at + 1..].iter().all(|&level| level == 0);
                if at_end || coder.bit(&mut self.last[class][at], last) {
                    break;
                }
            }
        }
        coded
    }
}

#[derive(Default)]
pub struct Models {
    split: Mixed<256>,
    linked: Mixed<256>,
    residual: Mixed<256>,
    inter: [[Bit; 3]; 5],
    moved: [Bit; 5],
    motion: [Signed; 2],
    rule: [[Symbol<INTRA_RULES>; 2]; 4],
    macroblock_mode: [Symbol<4>; 4],
    block_mode: [Symbol<9>; 4],
    has_ramp: [[Bit; 3]; 5],
    ramp_shape: [Symbol<4>; 2],
    ramp_size: [Unsigned; 2],
    own_graph: Bit,
    sensed: Bit,
    measurements: Symbol<{ MEASUREMENTS.len() }>,
    edges: [EdgeModel; 2],
    levels: [LevelModel; 3],
}

/// Four contexts of what surrounds a unit, for a decision of the given `kind`, which is below 5.
fn contexts(around: &Neighbourhood, kind: usize) -> [usize; 4] {
    let [left, top] = around.entering.map(|count| count.min(2));
    let side = around.unit.side();
    let steepest = |line: &[i32]| {
        let most = line.windows(2).fold(0, |most, pair| (pair[0] - pair[1]).abs().max(most));
        ((4 * most / around.jump + 1).ilog2() as usize).min(6)
    };
    let further = steepest(&around.border[3 * side..=3 * side + side / 2])
        .max(steepest(&around.border[side / 2..=side]));
    let contexts = [
        // The edges that enter at the left and the top, and the neighbours in smaller units.
        (left * 3 + top) * 3 + around.finer,
        // The steepest step along the border, and along its continuation.
        steepest(&around.border[side..=3 * side]) * 7 + further,
        // The neighbours' modes.
        (around.edge_maps * 3 + around.residuals) * 3 + around.inter,
        // The unit's quadrant in its parent, the neighbours' edge maps, and all entering edges.
        ((around.unit.x / side % 2 * 2 + around.unit.y / side % 2) * 3 + around.edge_maps) * 3
            + (left + top).min(2),
    ];
    contexts.map(|context| context * 5 + kind)
}

/// A [`Neighbourhood`], with the contexts that every leaf tried there shares.
pub struct Site {
    pub around: Neighbourhood,
    contexts: [usize; 4],
}

impl Site {
    pub fn new(recon: &Reconstruction, unit: Unit) -> Self {
        let around = recon.neighbourhood(unit);
        let contexts = contexts(&around, size_class(unit));
        // H.264 knows only its neighbours' modes and sizes.
        let plain = (contexts[2] / 5 % 9 * 3 + around.finer) * 5 + size_class(unit);
        Self { contexts: if recon.header.is_paper { [plain; 4] } else { contexts }, around }
    }
}

impl Models {
    pub fn split(&mut self, coder: &mut impl Coder, site: &Site, split: bool) -> bool {
        site.around.unit.side() > BLOCK && self.split.code(coder, site.contexts, split)
    }

    pub fn leaf(&mut self, coder: &mut impl Coder, recon: &Reconstruction, site: &Site, leaf: &Leaf) -> Leaf {
        let around = &site.around;
        let mut coded = Leaf::bare(self.prediction(coder, recon, site, leaf.prediction));
        if around.unit.side() > BLOCK {
            coded.ramp = self.ramp(coder, recon.header, around, coded.prediction, leaf.ramp);
            return coded;
        }
        let linked = coded.prediction == Prediction::Linked;
        let mut kind = usize::from(matches!(coded.prediction, Prediction::Inter(_)));
        if linked {
            coded.edges = self.edges[0].code(coder, around.outer_edges, u32::MAX, leaf.edges);
            kind = 2 + usize::from(coded.edges.encloses_a_group());
        }
        let contexts = site.contexts.map(|context| context + kind);
        if !self.residual.code(coder, contexts, leaf.transform != Transform::None) {
            return coded;
        }
        if !linked && recon.header.graphs && coder.bit(&mut self.own_graph, leaf.has_edge_map()) {
            coded.edges = self.edges[1].code(coder, around.outer_edges, INNER, leaf.edges);
        } else if !linked {
            let levels = self.levels[0].code(coder, &leaf.levels, 1);
            return Leaf { transform: Transform::Dct, levels, ..coded };
        }
        let groups = (0..).zip(coded.edges.groups()).filter(|(pixel, group)| pixel == group).count();
        let choice = MEASUREMENTS.iter().position(|&count| leaf.transform == Transform::Sensed(count));
        if recon.header.sensing && (recon.header.is_paper || coder.bit(&mut self.sensed, choice.is_some())) {
            let count = MEASUREMENTS[self.measurements.code(coder, choice.unwrap_or(0))];
            let levels = self.levels[2].code(coder, &leaf.levels[..count], 1);
            return Leaf { transform: Transform::Sensed(count), levels, ..coded };
        }
        Leaf {
            transform: Transform::Graph,
            levels: self.levels[1].code(coder, &leaf.levels, groups),
            ..coded
        }
    }

    fn prediction(
        &mut self,
        coder: &mut impl Coder,
        recon: &Reconstruction,
        site: &Site,
        given: Prediction,
    ) -> Prediction {
        let (around, class) = (&site.around, size_class(site.around.unit));
        let (motion, rule) = match given {
            Prediction::Inter(motion) => (Some(motion), 0),
            Prediction::Intra(rule) => (None, rule),
            Prediction::Linked => (None, 0),
        };
        if recon.shape.previous.is_some() && coder.bit(&mut self.inter[class][around.inter], motion.is_some())
        {
            let (wanted, mut coded) = (motion.unwrap_or_default(), around.motion);
            if coder.bit(&mut self.moved[class], wanted != coded) {
                for ((along, wanted), model) in coded.iter_mut().zip(wanted).zip(&mut self.motion) {
                    *along = (*along + model.code(coder, wanted - *along)).clamp(-MOST_MOTION, MOST_MOTION);
                }
            }
            return Prediction::Inter(coded);
        }
        if class == 0
            && recon.header.graphs
            && !recon.header.is_paper
            && self.linked.code(coder, site.contexts, given == Prediction::Linked)
        {
            return Prediction::Linked;
        }
        let sides = usize::from(around.entering[0] > 0) + 2 * usize::from(around.entering[1] > 0);
        Prediction::Intra(match (recon.header.is_paper, h264::modes(around.unit)) {
            (false, _) => self.rule[sides][usize::from(class > 0)].code(coder, rule),
            (true, 4) => self.macroblock_mode[sides].code(coder, rule),
            (true, _) => self.block_mode[sides].code(coder, rule),
        })
    }

    fn ramp(
        &mut self,
        coder: &mut impl Coder,
        header: Header,
        around: &Neighbourhood,
        prediction: Prediction,
        ramp: Ramp,
    ) -> Ramp {
        let kind = match prediction {
            Prediction::Intra(_) => usize::from(around.entering != [0; 2]),
            _ => 2,
        };
        if !coder.bit(&mut self.has_ramp[size_class(around.unit)][kind], ramp.amount != 0) {
            return Ramp::default();
        }
        let shape = if header.is_paper { 0 } else { self.ramp_shape[kind.min(1)].code(coder, ramp.shape) };
        Ramp { shape, amount: nonzero(coder, &mut self.ramp_size[shape.min(1)], ramp.amount) }
    }

    /// Codes a tile's `nodes`, of which a reader has none, and paints it. Returns its leaves.
    pub fn tile(
        &mut self,
        coder: &mut impl Coder,
        recon: &mut Reconstruction,
        bases: &mut Bases,
        tile: Unit,
        nodes: &[Node],
    ) -> Vec<(Unit, Leaf)> {
        let (mut nodes, mut waiting, mut leaves) = (nodes.iter(), vec![tile], Vec::new());
        while let Some(unit) = waiting.pop() {
            let (site, node) = (Site::new(recon, unit), nodes.next().copied().flatten());
            if self.split(coder, &site, node.is_none()) {
                let first = waiting.len();
                waiting.extend(unit.children());
                waiting[first..].reverse();
            } else {
                let leaf = self.leaf(coder, recon, &site, &node.unwrap_or(Leaf::bare(Prediction::Linked)));
                recon.paint(&site.around, &leaf, bases);
                leaves.push((unit, leaf));
            }
        }
        leaves
    }
}
