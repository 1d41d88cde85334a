//! What a block learns from the leaves above it and to its left: surfaces to build on, and where an edge enters.

use super::model::{Affine, Block, Leaf, Line, TILE_LEVEL};
use crate::codecs::Shape;
use crate::codecs::toolkit::sort::sort_few;

/// The most surfaces that a region may choose from.
pub const MOST_REFERENCES: usize = 4;
/// Further distinct surfaces along a block's border are ignored.
const MOST_NEIGHBOURS: usize = 12;

/// The surface of a decoded pixel, and the level of its leaf.
#[derive(Clone, Copy)]
struct Cell {
    surface: Affine,
    level: u32,
}

/// The last decoded pixel of every column and of every row.
pub struct Frontier {
    above: Vec<Cell>,
    beside: Vec<Cell>,
    span: (u16, u16),
}

/// The part of a [`Frontier`] that coding one block overwrites.
pub struct Saved(Block, Vec<Cell>, Vec<Cell>);

/// The surfaces that a region may build on, the likeliest first.
#[derive(Clone, Copy)]
pub struct References {
    pub surfaces: [Affine; MOST_REFERENCES],
    pub count: usize,
    /// 0 if the region touches no decoded pixel, 1 if it touches one surface, else 2.
    pub contact: usize,
}

impl Frontier {
    pub fn new(shape: Shape) -> Self {
        let outside = Cell { surface: Affine::flat(shape.span.0.midpoint(shape.span.1)), level: TILE_LEVEL };
        Self { above: vec![outside; shape.width], beside: vec![outside; shape.height], span: shape.span }
    }

    pub fn save(&self, block: Block) -> Saved {
        Saved(
            block,
            self.above[block.x..][..block.width].into(),
            self.beside[block.y..][..block.height].into(),
        )
    }

    pub fn restore(&mut self, Saved(block, above, beside): &Saved) {
        self.above[block.x..][..block.width].copy_from_slice(above);
        self.beside[block.y..][..block.height].copy_from_slice(beside);
    }

    /// Moves past a decoded leaf.
    pub fn advance(&mut self, block: Block, leaf: Leaf) {
        let cell = |surface| Cell { surface, level: block.level };
        let above = &mut self.above[block.x..][..block.width];
        let beside = &mut self.beside[block.y..][..block.height];
        match leaf {
            Leaf::Whole(surface) => above.iter_mut().chain(beside).for_each(|old| *old = cell(surface)),
            Leaf::Divided(line, surfaces) => {
                let cuts = line.cuts(block);
                let (first, second) = above.split_at_mut(cuts(block.height - 1));
                first.fill(cell(surfaces[0]));
                second.fill(cell(surfaces[1]));
                for (row, old) in beside.iter_mut().enumerate() {
                    *old = cell(surfaces[usize::from(cuts(row) < block.width)]);
                }
            }
        }
    }

    /// How many of the two borders of `block` have a smaller leaf at their middle.
    pub fn finer_neighbours(&self, block: Block) -> usize {
        let middles = [self.above[block.x + block.width / 2], self.beside[block.y + block.height / 2]];
        middles.iter().filter(|cell| cell.level < block.level).count()
    }

    /// The block's own pixels along its left and top, in the order of its corners, with the surface next to each.
    fn border(&self, block: Block) -> impl Iterator<Item = ((usize, usize), Affine)> {
        let left =
            (block.y..block.y + block.height).rev().map(move |y| ((block.x, y), self.beside[y].surface));
        left.chain((block.x..block.x + block.width).map(move |x| ((x, block.y), self.above[x].surface)))
    }

    /// Surfaces sampled along the frontier past the ends of `block`. They find a surface again beyond a hole or
    /// a thin object, which gains 0.7 dB on Middlebury maps.
    fn farther(&self, block: Block) -> impl Iterator<Item = Affine> {
        let cells = [0, block.width / 2 + 1, 2 * block.width + 4].into_iter().flat_map(move |gap| {
            let (right, below) = (block.x + block.width + gap, block.y + block.height + gap);
            let (left, over) = (block.x.wrapping_sub(gap + 1), block.y.wrapping_sub(gap + 1));
            [self.above.get(right), self.beside.get(below), self.above.get(left), self.beside.get(over)]
        });
        cells.flatten().map(|cell| cell.surface)
    }

    /// The corner of the outline where the neighbours differ the most, if by more than `threshold` samples.
    pub fn entering_edge(&self, block: Block, threshold: u16) -> Option<usize> {
        let (mut best, mut last) = ((threshold, None), self.beside[block.y + block.height - 1].surface);
        for (corner, (point, surface)) in self.border(block).enumerate() {
            if surface != last {
                let jump = surface.sample(point, self.span).abs_diff(last.sample(point, self.span));
                if jump > best.0 {
                    best = (jump, Some(corner));
                }
                last = surface;
            }
        }
        best.1
    }

    pub fn whole_references(&self, block: Block) -> References {
        self.rank(block, self.border(block).map(|(_, surface)| (surface, true)), None)
    }

    /// The references for one side of `line`. That of side 1 leaves out the surface `taken` by side 0.
    pub fn side_references(&self, block: Block, line: Line, taken: Option<Affine>) -> References {
        let cuts = line.cuts(block);
        let top_cut = cuts(0);
        let border = self.border(block).map(|((x, y), surface)| {
            let cut = if y == block.y { top_cut } else { cuts(y - block.y) };
            (surface, (x - block.x >= cut) == taken.is_some())
        });
        self.rank(block, border, taken)
    }

    /// Orders surfaces by the length along which they touch the region, then the block. The lowest sample comes
    /// last unless it is among them: it is what most maps mark holes with.
    fn rank(
        &self,
        block: Block,
        border: impl Iterator<Item = (Affine, bool)>,
        taken: Option<Affine>,
    ) -> References {
        /// Outweighs any length along the rest of the block.
        const TOUCH: u32 = 1 << 10;
        let (mut found, mut count) = ([(Affine::default(), 0); MOST_NEIGHBOURS], 0);
        let neighbours = border.chain(self.farther(block).map(|surface| (surface, false)));
        neighbours.filter(|&(surface, _)| Some(surface) != taken).for_each(|(surface, touches)| {
            let at = found[..count].iter().rposition(|known| known.0 == surface).unwrap_or(count);
            if let Some(entry) = found.get_mut(at) {
                *entry = (surface, entry.1 + if touches { TOUCH } else { 1 });
                count = count.max(at + 1);
            }
        });
        let found = &mut found[..count];
        sort_few(found, |(_, weight)| std::cmp::Reverse(weight));
        let contact = found.iter().take(2).filter(|&&(_, weight)| weight >= TOUCH).count();
        let lowest = Affine::flat(self.span.0);
        let mut surfaces = [lowest; MOST_REFERENCES];
        let count = count.min(MOST_REFERENCES - 1);
        (0..count).for_each(|at| surfaces[at] = found[at].0);
        References { surfaces, count: count + usize::from(!surfaces[..count].contains(&lowest)), contact }
    }
}
