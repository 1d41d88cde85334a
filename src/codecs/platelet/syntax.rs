//! The tuned variant's bitstream. The same functions write, read and price it.

use super::model::{Affine, Block, Leaf, Line, Region, TILE_LEVEL};
use super::predict::{Frontier, MOST_REFERENCES, References};
use super::quantise::{Change, Quantiser};
use crate::codecs::Shape;
use crate::entropy::{Bit, Coder, Signed, Symbol};

const LEVELS: usize = TILE_LEVEL as usize + 1;
/// Blocks of 1, 2, 4, 8 and more pixels a side have their own models for surfaces.
const SIZES: usize = 5;
/// A line that starts within this many corners of an entering edge is coded as its continuation.
const REACH: usize = 2;
/// The way round the outline from a line's start to its end is modelled in this many bins.
const ARCS: usize = 16;

/// A region's surface as written.
#[derive(Debug, Clone, Copy, Default)]
pub struct Fill {
    pub reference: usize,
    pub change: Change,
}

/// A node as written. A tree is a list of these, depth first.
#[derive(Debug, Clone, Copy, Default)]
pub struct Node {
    pub split: bool,
    pub line: Option<Line>,
    /// The second is for side 1 of the line.
    pub fills: [Fill; 2],
}

/// Which models code a region.
#[derive(Clone, Copy)]
pub struct Class {
    size: usize,
    /// 0 for a whole block, else 1 more than the side.
    part: usize,
}

impl Class {
    pub fn new(block: Block, side: Option<usize>) -> Self {
        Self { size: (block.level as usize).min(SIZES - 1), part: side.map_or(0, |side| side + 1) }
    }

    pub fn may_tilt(self) -> bool {
        self.size >= 2
    }
}

#[derive(Default)]
pub struct Models {
    /// By level, whether an edge enters, and finer neighbours.
    split: [[[Bit; 3]; 2]; LEVELS],
    /// By level and whether an edge enters.
    divided: [[Bit; 2]; LEVELS],
    continues: [Bit; SIZES],
    start: [Symbol<{ 2 * REACH + 1 }>; 2],
    /// For a free line, then by whether the start lies in an even or odd eighth of the outline.
    arc: [Symbol<ARCS>; 3],
    /// By part, contact, references on offer and references passed over.
    later_reference: [[[[Bit; MOST_REFERENCES]; MOST_REFERENCES]; 3]; 3],
    /// By size, whether divided, and the kind of reference.
    changed: [[[Bit; 4]; 2]; SIZES],
    /// By size and whether the reference is tilted.
    tilted: [[Bit; 2]; SIZES],
    /// By whether tilted, and the kind of reference.
    height: [[Signed; 4]; 2],
    slope: [Signed; 2],
}

impl Models {
    pub fn split(&mut self, coder: &mut impl Coder, block: Block, context: Context, split: bool) -> bool {
        let models = &mut self.split[block.level as usize][usize::from(context.edge.is_some())];
        block.level > 0 && coder.bit(&mut models[context.finer_neighbours], split)
    }

    pub fn line(
        &mut self,
        coder: &mut impl Coder,
        block: Block,
        context: Context,
        line: Option<Line>,
    ) -> Option<Line> {
        let model = &mut self.divided[block.level as usize][usize::from(context.edge.is_some())];
        if !(block.takes_line() && coder.bit(model, line.is_some())) {
            return None;
        }
        let (around, [a, b]) = (block.perimeter(), line.map_or([0; 2], Line::ends));
        let ahead = |from: usize, to: usize| (to + around - from) % around;
        // Offsets count from `REACH` corners before the edge, so they are never negative.
        let first_near = context.edge.map(|edge| ahead(REACH, edge));
        let off_edge = |end| first_near.map_or(usize::MAX, |first| ahead(first, end).abs_diff(REACH));
        let near = off_edge(a).min(off_edge(b)) <= REACH;
        let a_starts = if near { off_edge(a) <= off_edge(b) } else { ahead(a, b) <= around / 2 };
        let (from, to) = if a_starts { (a, b) } else { (b, a) };

        let size = Class::new(block, None).size;
        let first_near = first_near.filter(|_| coder.bit(&mut self.continues[size], near));
        let start = match first_near {
            Some(first) => first + self.start[usize::from(size > 2)].code(coder, ahead(first, from)),
            None => coder.uniform(around as u32, from as u32) as usize,
        };
        let (arc, bin_width) = (ahead(from, to), around.div_ceil(ARCS));
        let place = first_near.map_or(0, |_| 1 + 8 * start / around % 2);
        let bin = self.arc[place].code(coder, arc / bin_width);
        let rest = coder.uniform(bin_width as u32, (arc % bin_width) as u32) as usize;
        Some(Line::across(block, start, start + bin * bin_width + rest))
    }

    pub fn reference(
        &mut self,
        coder: &mut impl Coder,
        class: Class,
        offer: &References,
        index: usize,
    ) -> usize {
        let models = &mut self.later_reference[class.part][offer.contact][offer.count - 1];
        (0..offer.count - 1).find(|&at| !coder.bit(&mut models[at], index > at)).unwrap_or(offer.count - 1)
    }

    /// Codes the change to the reference at `index`.
    pub fn change(
        &mut self,
        coder: &mut impl Coder,
        class: Class,
        offer: &References,
        index: usize,
        change: Change,
    ) -> Change {
        let kind = match (index, offer.contact) {
            (0, 0) => 0,
            (0, _) => 1,
            _ if index + 1 < offer.count => 2,
            _ => 3,
        };
        if !coder.bit(&mut self.changed[class.size][class.part.min(1)][kind], change != Change::None) {
            return Change::None;
        }
        let (height, tilt) = match change {
            Change::None => (0, None),
            Change::Flat(height) => (height, None),
            Change::Tilted(height, tilt) => (height, Some(tilt)),
        };
        let on_tilted = usize::from(offer.surfaces[index].slopes != [0; 2]);
        let tilted = class.may_tilt() && coder.bit(&mut self.tilted[class.size][on_tilted], tilt.is_some());
        let height = self.height[usize::from(tilted)][kind].code(coder, height);
        if !tilted {
            return Change::Flat(height);
        }
        let tilt = tilt.unwrap_or_default();
        Change::Tilted(height, [0, 1].map(|axis| self.slope[axis].code(coder, tilt[axis])))
    }
}

/// What the neighbours say about a block's shape.
#[derive(Clone, Copy)]
pub struct Context {
    finer_neighbours: usize,
    /// The corner at which an edge enters.
    pub edge: Option<usize>,
}

/// All that encoder and decoder keep alike from one block to the next.
pub struct State {
    pub quantiser: Quantiser,
    pub frontier: Frontier,
    pub models: Models,
}

impl State {
    pub fn new(quantiser: Quantiser, shape: Shape) -> Self {
        Self { quantiser, frontier: Frontier::new(shape), models: Models::default() }
    }

    pub fn context(&self, block: Block) -> Context {
        Context {
            finer_neighbours: self.frontier.finer_neighbours(block),
            edge: self.frontier.entering_edge(block, self.quantiser.edge_threshold()),
        }
    }

    /// Codes the tree under `block`, and shows `visit` each leaf. A reader needs no `nodes`.
    pub fn tree(
        &mut self,
        coder: &mut impl Coder,
        block: Block,
        nodes: &mut std::slice::Iter<Node>,
        visit: &mut dyn FnMut(Block, Leaf),
    ) {
        let (node, context) = (nodes.next().copied().unwrap_or_default(), self.context(block));
        if self.models.split(coder, block, context, node.split) {
            return block.children().for_each(|child| self.tree(coder, child, nodes, visit));
        }
        let leaf = if let Some(line) = self.models.line(coder, block, context, node.line) {
            let (regions, mut taken) = (Region::sides(block, line), None);
            let surfaces = [0, 1].map(|side| {
                let offer = self.frontier.side_references(block, line, taken);
                *taken.insert(self.fill(
                    coder,
                    Class::new(block, Some(side)),
                    regions[side],
                    &offer,
                    node.fills[side],
                ))
            });
            Leaf::Divided(line, surfaces)
        } else {
            let offer = self.frontier.whole_references(block);
            Leaf::Whole(self.fill(
                coder,
                Class::new(block, None),
                Region::whole(block),
                &offer,
                node.fills[0],
            ))
        };
        self.frontier.advance(block, leaf);
        visit(block, leaf);
    }

    fn fill(
        &mut self,
        coder: &mut impl Coder,
        class: Class,
        region: Region,
        offer: &References,
        fill: Fill,
    ) -> Affine {
        let index = self.models.reference(coder, class, offer, fill.reference);
        let change = self.models.change(coder, class, offer, index, fill.change);
        self.quantiser.steps(region).apply(offer.surfaces[index], change)
    }
}
