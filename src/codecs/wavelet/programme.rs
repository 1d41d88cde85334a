//! The dynamic programme (section 3.4): the map with the least error plus rate, over the tree of the S transform.
//!
//! Only the costs of tiles and larger nodes are kept. On the way down a tile is solved again unless it is flat,
//! and each node's best detail is found again for the one label that matters, so the paper's H is never stored.

use super::errors::{Errors, LANES, TILE};
use super::min_plus::{Details, MinPlus};
use super::transform::{Point, Steps, children, extent, grid, root_level, synthesise};
use crate::depth::Plane;

/// The level whose nodes are tiles.
const TILE_LEVEL: usize = 2 * TILE.ilog2() as usize;

/// The rate term, already multiplied by λ.
#[derive(Debug, Clone)]
pub struct Prices {
    pub steps: Steps,
    /// The price of a node all of whose details, down to the pixels, are zero.
    pub flat: f32,
    /// The price of any other node by the size of its detail in steps: 256 values that do not fall.
    pub detail: Vec<f32>,
}

impl Prices {
    /// The paper's μ|h| (eq. 10).
    pub fn laplace(mu: f32) -> Self {
        Self { steps: Steps::FINEST, flat: 0.0, detail: (0..=255).map(|size| mu * size as f32).collect() }
    }
}

/// The nodes of one level. Each has a row of `stride` costs, by label.
struct Level {
    size: Point,
    /// Nodes from one row of the grid to the next.
    pitch: usize,
    /// What details are multiples of.
    step: usize,
    /// The least cost of the subtree: the paper's E⁽ʲ⁾.
    best: Vec<f32>,
    /// The error if all its pixels take the label.
    flat: Vec<f32>,
    wanted: Vec<(u8, u8)>,
}

/// The levels from `base` up, over a tile's pixels or over a map's tiles.
struct Tree<'a> {
    base: usize,
    levels: Vec<Level>,
    labels: usize,
    stride: usize,
    prices: &'a Prices,
    min_plus: MinPlus,
}

impl Level {
    fn index(&self, (x, y): Point) -> usize {
        y * self.pitch + x
    }
}

impl<'a> Tree<'a> {
    fn new(size: Point, (base, top): (usize, usize), labels: usize, prices: &'a Prices) -> Self {
        let stride = labels + LANES;
        let level = |level| {
            let size = grid(size, level);
            let costs = vec![f32::INFINITY; size.0 * size.1 * stride];
            let flat = if level == 0 { Vec::new() } else { costs.clone() };
            let step = prices.steps.at(level) as usize;
            Level { size, pitch: size.0, step, best: costs, flat, wanted: vec![(0, 0); size.0 * size.1] }
        };
        let levels = (base..=top).map(level).collect();
        Self { base, levels, labels, stride, prices, min_plus: MinPlus::new(labels) }
    }

    /// Makes this tile's tree that of the tile at `corner`.
    fn load_tile(&mut self, errors: &dyn Errors, corner: Point) {
        let size = errors.tile_size(corner);
        self.levels.iter_mut().enumerate().for_each(|(level, nodes)| nodes.size = grid(size, level));
        let pixels = &mut self.levels[0];
        errors.fill(corner, &mut pixels.best, self.stride);
        for (x, y) in points(size) {
            pixels.wanted[y * TILE + x] = errors.wanted((corner.0 + x, corner.1 + y));
        }
        self.ascend();
    }

    /// The sizes that a detail of `level` may have, with their prices.
    fn details(&self, level: usize, (low, high): (u8, u8)) -> Details<'a> {
        let step = self.levels[level - self.base].step;
        let widest = (usize::from(high - low) + step / 2).min(self.labels - 1);
        Details { step, prices: &self.prices.detail[..=widest / step] }
    }

    /// The bottom-up pass.
    fn ascend(&mut self) {
        let (stride, flat_price) = (self.stride, self.prices.flat);
        let row = |node: usize| node * stride..(node + 1) * stride;
        for at in 1..self.levels.len() {
            let level = self.base + at;
            for point in points(self.levels[at].size) {
                let below = &self.levels[at - 1];
                let (first, second) = children(level, point, below.size);
                let (a, b) = (below.index(first), below.index(second.unwrap_or(first)));
                let wanted =
                    (below.wanted[a].0.min(below.wanted[b].0), below.wanted[a].1.max(below.wanted[b].1));
                let details = self.details(level, wanted);
                let [.., below, nodes] = &mut self.levels[..=at] else { return };
                let node = nodes.index(point);
                nodes.wanted[node] = wanted;
                let (best, flat) = (&mut nodes.best[row(node)], &mut nodes.flat[row(node)]);
                let flat_below = if level == 1 { &below.best } else { &below.flat };
                if second.is_none() {
                    best.copy_from_slice(&below.best[row(a)]);
                    flat.copy_from_slice(&flat_below[row(a)]);
                    continue;
                }
                let halves = flat_below[row(a)].iter().zip(&flat_below[row(b)]);
                for ((best, flat), (first, second)) in best.iter_mut().zip(flat).zip(halves) {
                    *flat = first + second;
                    *best = *flat + flat_price;
                }
                self.min_plus.lower(&below.best[row(a)], &below.best[row(b)], details, best);
            }
        }
    }

    /// The top-down pass, from a node whose low-pass is `label`. `settle` gets the level, place and label of each
    /// node where it ends, and whether that is flat: if not, it is of the base level.
    fn descend(
        &self,
        level: usize,
        point: Point,
        label: u8,
        settle: &mut impl FnMut(usize, Point, u8, bool),
    ) {
        let nodes = &self.levels[level - self.base];
        let at = nodes.index(point) * self.stride + usize::from(label);
        let is_flat = level == 0 || nodes.flat[at] + self.prices.flat <= nodes.best[at];
        if is_flat || level == self.base {
            return settle(level, point, label, is_flat);
        }
        let below = &self.levels[level - self.base - 1];
        let (first, second) = children(level, point, below.size);
        let Some(second) = second else { return self.descend(level - 1, first, label, settle) };
        let cost = |child: Point, label: i32| {
            let costs = &below.best[below.index(child) * self.stride..][..self.labels];
            costs.get(label as usize).copied().unwrap_or(f32::INFINITY)
        };
        let mut choice = (f32::INFINITY, (label.into(), label.into()));
        for (size, price) in self.details(level, nodes.wanted[nodes.index(point)]).sizes() {
            for (a, b) in [size as i32, -(size as i32)].map(|detail| synthesise(label.into(), detail)) {
                let total = cost(first, a) + cost(second, b) + price;
                if total < choice.0 {
                    choice = (total, (a, b));
                }
            }
        }
        let (a, b) = choice.1;
        self.descend(level - 1, first, a as u8, settle);
        self.descend(level - 1, second, b as u8, settle);
    }

    fn root(&self) -> &Level {
        &self.levels[self.levels.len() - 1]
    }
}

fn points((width, height): Point) -> impl Iterator<Item = Point> {
    (0..height).flat_map(move |y| (0..width).map(move |x| (x, y)))
}

/// The labels with the least sum of errors and prices. `progress` gets the share done.
pub fn solve(errors: &dyn Errors, prices: &Prices, progress: &dyn Fn(f32)) -> Plane<u8> {
    let (size, labels) = (errors.size(), errors.labels());
    let top = root_level(size).max(TILE_LEVEL);
    let mut tile = Tree::new((TILE, TILE), (0, TILE_LEVEL), labels, prices);
    let mut whole = Tree::new(size, (TILE_LEVEL, top), labels, prices);
    let (tiles, stride) = (&mut whole.levels[0], tile.stride);
    for (node, (x, y)) in points(tiles.size).enumerate() {
        if x == 0 {
            progress(y as f32 / tiles.size.1 as f32);
        }
        tile.load_tile(errors, (x * TILE, y * TILE));
        tiles.best[node * stride..][..stride].copy_from_slice(&tile.root().best);
        tiles.flat[node * stride..][..stride].copy_from_slice(&tile.root().flat);
        tiles.wanted[node] = tile.root().wanted[0];
    }
    whole.ascend();

    let costs = &whole.root().best;
    let label = (0..labels).min_by(|&a, &b| costs[a].total_cmp(&costs[b])).unwrap_or_default() as u8;
    let mut map = Plane::filled(size.0, size.1, 0);
    let mut paint = |origin: Point, level: usize, (x, y): Point, label: u8| {
        let (width, height) = extent(level);
        let (left, top) = (origin.0 + x * width, origin.1 + y * height);
        for y in top..size.1.min(top + height) {
            map.row_mut(y)[left..size.0.min(left + width)].fill(label);
        }
    };
    whole.descend(top, (0, 0), label, &mut |level, point, label, is_flat| {
        if is_flat {
            return paint((0, 0), level, point, label);
        }
        let corner = (point.0 * TILE, point.1 * TILE);
        tile.load_tile(errors, corner);
        tile.descend(level, (0, 0), label, &mut |level, point, label, _| paint(corner, level, point, label));
    });
    map
}
