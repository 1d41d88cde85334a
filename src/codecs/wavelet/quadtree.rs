//! The paper's baseline: a quadtree of constant disparities, chosen by D + λR on the same error matrix.
//!
//! Each root is pruned from the bottom up, at the prices that the range coder has learnt from those before it.

use super::errors::{Errors, TILE};
use super::transform::{Point, Steps};
use crate::codecs::toolkit::square::Square;
use crate::depth::Plane;
use crate::entropy::{Bit, Coder, Pricer, Signed, Writer};

/// Roots have a side of 2 to this power.
const ROOT: usize = 6;

/// A pixel, and the leaf that it belongs to.
#[derive(Debug, Clone, Copy, Default)]
struct Cell {
    label: u8,
    /// The logarithm of the leaf's side.
    scale: u8,
}

#[derive(Clone, Copy, Default)]
struct Models {
    split: [Bit; 3],
    as_left: [Bit; 2],
    as_above: Bit,
    change: Signed,
}

/// The coder's state.
pub struct Quadtree {
    cells: Plane<Cell>,
    labels: usize,
    /// The steps in which a leaf differs from its neighbour, or `None` if leaves are coded on their own.
    prediction: Option<Steps>,
    /// By scale.
    models: [Models; ROOT + 1],
}

impl Quadtree {
    pub fn new((size, labels): (Point, usize), prediction: Option<Steps>) -> Self {
        let cells = Plane::filled(size.0, size.1, Cell::default());
        Self { cells, labels, prediction, models: Default::default() }
    }

    /// Chooses and writes the tree.
    pub fn write(mut self, writer: &mut Writer, errors: &dyn Errors, lambda: f32, progress: &dyn Fn(f32)) {
        let tile = vec![0.0; TILE * TILE * self.labels];
        let sums = vec![vec![0.0; self.labels]; ROOT + 1];
        let mut search = Search { errors, lambda, tile, sums, changes: Vec::new() };
        for root in self.roots() {
            progress(root.y as f32 / self.cells.height() as f32);
            search.changes = (0..=ROOT).map(|scale| self.change_prices(scale)).collect();
            search.prune(&mut self, root);
            self.code(writer, root, &mut |_| {});
        }
    }

    /// Reads a map. `visit` sees each leaf.
    pub fn read(mut self, reader: &mut impl Coder, visit: &mut dyn FnMut(Square)) -> Plane<u8> {
        self.roots().for_each(|root| self.code(reader, root, visit));
        self.cells.map(|cell| cell.label)
    }

    fn roots(&self) -> impl Iterator<Item = Square> + use<> {
        Square::roots(self.cells.size(), ROOT as u32)
    }

    /// The cells to the left of a block's corner and above it. At the border, one stands in for the other.
    fn neighbours(&self, Square { x, y, .. }: Square) -> [Cell; 2] {
        let left = x.checked_sub(1).map(|x| self.cells[(x, y)]);
        let above = y.checked_sub(1).map(|y| self.cells[(x, y)]);
        [left.or(above), above.or(left)].map(Option::unwrap_or_default)
    }

    fn code(&mut self, coder: &mut impl Coder, block: Square, visit: &mut dyn FnMut(Square)) {
        let (cell, neighbours, scale) =
            (self.cells[(block.x, block.y)], self.neighbours(block), block.level as usize);
        if self.split(coder, neighbours, scale, usize::from(cell.scale) < scale) {
            return block.children().for_each(|child| self.code(coder, child, visit));
        }
        let label = self.leaf(coder, neighbours, scale, cell.label);
        self.paint(block, label);
        visit(block);
    }

    fn split(&mut self, coder: &mut impl Coder, neighbours: [Cell; 2], scale: usize, split: bool) -> bool {
        let finer = neighbours.iter().filter(|cell| usize::from(cell.scale) < scale).count();
        scale > 0 && coder.bit(&mut self.models[scale].split[finer], split)
    }

    fn leaf(&mut self, coder: &mut impl Coder, neighbours: [Cell; 2], scale: usize, label: u8) -> u8 {
        let Some(steps) = self.prediction else {
            return coder.uniform(self.labels as u32, label.into()) as u8;
        };
        self.copy(coder, neighbours, scale, label).unwrap_or_else(|| {
            let (left, step) = (i32::from(neighbours[0].label), steps.at(2 * scale));
            let change = self.models[scale].change.code(coder, (i32::from(label) - left) / step);
            (left + change.clamp(-255, 255) * step).clamp(0, self.labels as i32 - 1) as u8
        })
    }

    /// Codes whether `label` is one of the neighbours'.
    fn copy(&mut self, coder: &mut impl Coder, neighbours: [Cell; 2], scale: usize, label: u8) -> Option<u8> {
        let ([left, above], models) = (neighbours.map(|cell| cell.label), &mut self.models[scale]);
        if coder.bit(&mut models.as_left[usize::from(left == above)], label == left) {
            return Some(left);
        }
        (left != above && coder.bit(&mut models.as_above, label == above)).then_some(above)
    }

    /// Each change that a leaf may make to its left neighbour's label, with its bits.
    fn change_prices(&mut self, scale: usize) -> Vec<(i32, f32)> {
        let Some(step) = self.prediction.map(|steps| steps.at(2 * scale)) else { return Vec::new() };
        let most = (self.labels as i32 - 1) / step;
        let price = |count| (count * step, bits(|pricer| self.models[scale].change.code(pricer, count)));
        (-most..=most).map(price).collect()
    }

    fn paint(&mut self, block: Square, label: u8) {
        block.fill(&mut self.cells, Cell { label, scale: block.level as u8 });
    }
}

fn bits<T>(code: impl FnOnce(&mut Pricer) -> T) -> f32 {
    let mut pricer = Pricer::default();
    code(&mut pricer);
    pricer.bits
}

struct Search<'a> {
    errors: &'a dyn Errors,
    lambda: f32,
    tile: Vec<f32>,
    /// By scale, the errors of the block last pruned.
    sums: Vec<Vec<f32>>,
    /// By scale, [`Quadtree::change_prices`].
    changes: Vec<Vec<(i32, f32)>>,
}

impl Search<'_> {
    /// Paints the best tree for a block, and returns its cost.
    fn prune(&mut self, tree: &mut Quadtree, block: Square) -> f32 {
        let (labels, neighbours, scale) = (tree.labels, tree.neighbours(block), block.level as usize);
        if block.side() == TILE {
            self.errors.fill((block.x, block.y), &mut self.tile, labels);
        }
        let [whole, split] = [false, true]
            .map(|split| self.lambda * bits(|pricer| tree.split(pricer, neighbours, scale, split)));
        let mut as_quarters = f32::INFINITY;
        if scale == 0 {
            let pixel = block.y % TILE * TILE + block.x % TILE;
            self.sums[0].copy_from_slice(&self.tile[pixel * labels..][..labels]);
        } else {
            as_quarters = split;
            self.sums[scale].fill(0.0);
            for child in block.children() {
                as_quarters += self.prune(tree, child);
                let (finer, coarser) = self.sums.split_at_mut(scale);
                coarser[0].iter_mut().zip(&finer[scale - 1]).for_each(|(sum, error)| *sum += error);
            }
        }
        let (as_leaf, label) = self.best_leaf(tree, neighbours, scale);
        if whole + as_leaf <= as_quarters {
            tree.paint(block, label);
        }
        as_quarters.min(whole + as_leaf)
    }

    fn best_leaf(&self, tree: &mut Quadtree, neighbours: [Cell; 2], scale: usize) -> (f32, u8) {
        let errors = &self.sums[scale];
        let left = i32::from(neighbours[0].label);
        let lesser = |best: (f32, u8), next: (f32, u8)| if next.0 < best.0 { next } else { best };
        let nothing = (f32::INFINITY, 0);
        let fresh = if tree.prediction.is_some() {
            let changes = self.changes[scale].iter().filter_map(|&(change, bits)| {
                Some((errors.get((left + change) as usize)? + self.lambda * bits, (left + change) as u8))
            });
            changes.fold(nothing, lesser)
        } else {
            errors.iter().copied().zip(0..=u8::MAX).fold(nothing, lesser)
        };
        let priced = |label: u8| {
            let bits = bits(|pricer| tree.leaf(pricer, neighbours, scale, label));
            (errors[usize::from(label)] + self.lambda * bits, label)
        };
        [neighbours[0].label, neighbours[1].label, fresh.1].map(priced).into_iter().fold(nothing, lesser)
    }
}
