//! The surface's basis: bilinear hat functions at every scale, each cut along the cracks.
//!
//! A *piece* is a connected part of one square cell. On it the surface is bilinear, given by its values at the
//! cell's four corners. An *atom* is a connected part of one hat: the corners of pieces that meet at one node of the
//! grid and hang together. Each level is built from the one below, so pixels are visited once.

use wide::f32x4;

use super::bilinear::Moments;
use super::cracks::{Cracks, EAST, SOUTH};
use super::sets::Sets;
use crate::depth::Plane;

/// A pixel in no piece, a piece without a parent, or a corner without an atom.
pub const NONE: u32 = u32::MAX;
/// The label of a missing pixel.
const MISSING: u8 = u8::MAX;

#[derive(Debug, Clone, Copy)]
pub struct Piece {
    /// Its piece one level up, unless it is a whole region or at the top.
    pub parent: u32,
    pub region: u32,
    /// Which quarter of the cell above its cell is, row by row.
    pub quadrant: u8,
}

/// All that has one scale.
#[derive(Debug, Default)]
pub struct Level {
    /// The side of a cell in pixels.
    pub size: usize,
    pub columns: usize,
    pub rows: usize,
    /// Where each cell's pieces start, row by row, and where the last one's end.
    pub first: Vec<u32>,
    pub pieces: Vec<Piece>,
    pub moments: Vec<Moments>,
    /// Pairs of pieces that touch without a crack: side by side, and one above the other.
    pub links: [Vec<(u32, u32)>; 2],
}

pub struct Pyramid {
    /// From fine to coarse.
    pub levels: Vec<Level>,
    /// Each pixel's piece among those of its finest cell.
    labels: Plane<u8>,
    /// The area of each region: a connected part of the whole map.
    pub areas: Vec<f32>,
}

impl Pyramid {
    /// The finest cells have a side of `finest`: 2, 4 or 8. The coarsest cover about a quarter of the longer side.
    pub fn new(cracks: &Cracks, missing: Option<&Plane<bool>>, finest: usize) -> Self {
        let (base, labels) = Level::of_pixels(cracks, missing, finest);
        let mut levels = vec![base];
        while let Some(top) = levels.last_mut().filter(|top| top.columns.max(top.rows) > 4) {
            let above = top.coarser();
            levels.push(above);
        }
        let (mut areas, mut above): (Vec<f32>, &[Piece]) = (Vec::new(), &[]);
        for level in levels.iter_mut().rev() {
            // Linked pieces without a parent exist only at the top.
            let mut sets = Sets::new(if above.is_empty() { level.pieces.len() } else { 0 });
            level.links.iter().flatten().filter(|_| above.is_empty()).for_each(|&(a, b)| sets.join(a, b));
            for at in 0..level.pieces.len() {
                let (parent, root) = (
                    level.pieces[at].parent,
                    if above.is_empty() { sets.root(at as u32) as usize } else { at },
                );
                if parent != NONE {
                    level.pieces[at].region = above[parent as usize].region;
                    continue;
                }
                level.pieces[at].region =
                    if root == at { areas.len() as u32 } else { level.pieces[root].region };
                areas.extend((root == at).then_some(0.0));
                areas[level.pieces[at].region as usize] += level.moments[at].mass();
            }
            above = &level.pieces;
        }
        Self { levels, labels, areas }
    }

    /// Calls `visit(piece, y, xs)` for each run of pixels in a row that lie in one piece of the finest level.
    #[inline]
    pub fn for_runs(&self, mut visit: impl FnMut(usize, usize, std::ops::Range<usize>)) {
        let base = &self.levels[0];
        for y in 0..self.labels.height() {
            let cells = &base.first[y / base.size * base.columns..];
            for (column, (labels, &first)) in self.labels.row(y).chunks(base.size).zip(cells).enumerate() {
                let mut x = column * base.size;
                for run in labels.chunk_by(|a, b| a == b) {
                    if run[0] != MISSING {
                        visit(first as usize + usize::from(run[0]), y, x..x + run.len());
                    }
                    x += run.len();
                }
            }
        }
    }

    /// Where each pixel of a finest cell's row or column lies, from 0 to 1.
    pub fn positions(&self) -> [f32; 8] {
        positions(self.levels[0].size)
    }

    /// The surface whose finest pieces have these corner `values`.
    pub fn paint(&self, values: &[f32x4]) -> Plane<f32> {
        let (positions, within) = (self.positions(), self.levels[0].size - 1);
        let mut surface = self.labels.map(|_| 0.0);
        self.for_runs(|piece, y, xs| {
            let ([a, b, c, d], v) = (values[piece].to_array(), positions[y & within]);
            let (left, right) = (a + (c - a) * v, b + (d - b) * v);
            let us = &positions[xs.start & within..];
            surface.row_mut(y)[xs]
                .iter_mut()
                .zip(us)
                .for_each(|(value, u)| *value = left + (right - left) * u);
        });
        surface
    }
}

fn positions(size: usize) -> [f32; 8] {
    std::array::from_fn(|at| (at as f32 + 0.5) / size as f32)
}

impl Level {
    fn new(size: usize, columns: usize, rows: usize) -> Self {
        Self { size, columns, rows, first: vec![0], ..Self::default() }
    }

    /// The pieces of the cell in `column` and `row`, which has none if it is outside.
    #[inline]
    pub fn cell(&self, column: usize, row: usize) -> std::ops::Range<u32> {
        if column >= self.columns || row >= self.rows {
            return 0..0;
        }
        self.first[row * self.columns + column]..self.first[row * self.columns + column + 1]
    }

    fn add_piece(&mut self, column: usize, row: usize, moments: Moments) -> u32 {
        self.pieces.push(Piece { parent: NONE, region: NONE, quadrant: (column & 1 | (row & 1) << 1) as u8 });
        self.moments.push(moments);
        self.pieces.len() as u32 - 1
    }

    #[inline]
    fn link(&mut self, axis: usize, pair: (u32, u32)) {
        if !self.links[axis].iter().rev().take(2).any(|&known| known == pair) {
            self.links[axis].push(pair);
        }
    }

    fn of_pixels(cracks: &Cracks, missing: Option<&Plane<bool>>, size: usize) -> (Self, Plane<u8>) {
        let (width, height) = (cracks.width, cracks.height);
        let mut level = Self::new(size, width.div_ceil(size), height.div_ceil(size));
        let mut labels = missing.map_or_else(
            || Plane::filled(width, height, 0),
            |mask| mask.map(|gap| if gap { MISSING } else { 0 }),
        );
        let basis = positions(size).map(Moments::basis);
        let add_pixel = |moments: &mut Moments, x: usize, y: usize| {
            let [a, b, c] = basis[x & (size - 1)];
            moments.add_row(f32x4::from([a, b, c, 0.0]), basis[y & (size - 1)]);
        };
        let mut whole = Moments::default();
        (0..size * size).for_each(|at| add_pixel(&mut whole, at % size, at / size));
        // Whether pixel (x, y) is joined to the one before it along an axis.
        let joined = |x: usize, y: usize, axis: usize| !cracks.has(cracks.corner(x, y), [SOUTH, EAST][axis]);
        for (row, column) in
            (0..level.rows).flat_map(|row| (0..width.div_ceil(size)).map(move |column| (row, column)))
        {
            let (left, top, first) = (column * size, row * size, level.pieces.len() as u32);
            let (xs, ys) = (left..width.min(left + size), top..height.min(top + size));
            let is_clear =
                |y| cracks.corners[cracks.corner(left, y)..][..size].iter().all(|corner| corner & 3 == 0);
            let has_gap = |y| missing.is_some() && labels.row(y)[xs.clone()].contains(&MISSING);
            if xs.len() * ys.len() == size * size && ys.clone().all(|y| is_clear(y) && !has_gap(y)) {
                level.add_piece(column, row, whole);
            } else {
                let pixels = || ys.clone().flat_map(|y| xs.clone().map(move |x| (x, y)));
                let local = |x: usize, y: usize| ((y - top) * size + x - left) as u32;
                let mut sets = Sets::new(size * size);
                for (x, y) in pixels().filter(|&at| labels[at] != MISSING) {
                    if x > left && joined(x, y, 0) && labels[(x - 1, y)] != MISSING {
                        sets.join(local(x, y), local(x - 1, y));
                    }
                    if y > top && joined(x, y, 1) && labels[(x, y - 1)] != MISSING {
                        sets.join(local(x, y), local(x, y - 1));
                    }
                }
                let mut piece_of = [NONE; 64];
                for (x, y) in pixels() {
                    if labels[(x, y)] == MISSING {
                        continue;
                    }
                    let piece = &mut piece_of[sets.root(local(x, y)) as usize];
                    if *piece == NONE {
                        *piece = level.add_piece(column, row, Moments::default());
                    }
                    labels[(x, y)] = (*piece - first) as u8;
                    add_pixel(&mut level.moments[*piece as usize], x, y);
                }
            }
            level.first.push(level.pieces.len() as u32);
            for axis in (0..2).filter(|&axis| [column, row][axis] > 0) {
                let before =
                    if axis == 0 { level.cell(column - 1, row) } else { level.cell(column, row - 1) };
                let is_simple = before.len() == 1 && level.pieces.len() as u32 == first + 1;
                for along in if axis == 0 { ys.clone() } else { xs.clone() } {
                    let (there, here) = if axis == 0 {
                        ((left - 1, along), (left, along))
                    } else {
                        ((along, top - 1), (along, top))
                    };
                    if joined(here.0, here.1, axis) && labels[there] != MISSING && labels[here] != MISSING {
                        level.link(
                            axis,
                            (before.start + u32::from(labels[there]), first + u32::from(labels[here])),
                        );
                        if is_simple {
                            break;
                        }
                    }
                }
            }
        }
        (level, labels)
    }

    /// The level above. It sets this level's parents.
    fn coarser(&mut self) -> Self {
        let mut above = Self::new(2 * self.size, self.columns.div_ceil(2), self.rows.div_ceil(2));
        let (mut sets, mut is_linked) = (Sets::new(self.pieces.len()), vec![false; self.pieces.len()]);
        let is_inner =
            |pieces: &[Piece], axis: usize, from: u32| pieces[from as usize].quadrant >> axis & 1 == 0;
        for (axis, links) in self.links.iter().enumerate() {
            for &(a, b) in links {
                (is_linked[a as usize], is_linked[b as usize]) = (true, true);
                if is_inner(&self.pieces, axis, a) {
                    sets.join(a, b);
                }
            }
        }
        for row in 0..above.rows {
            for column in 0..above.columns {
                for quadrant in 0..4 {
                    for child in self
                        .cell(2 * column + (quadrant & 1), 2 * row + (quadrant >> 1))
                        .filter(|&at| is_linked[at as usize])
                    {
                        let root = sets.root(child);
                        let parent = if root == child {
                            above.add_piece(column, row, Moments::default())
                        } else {
                            self.pieces[root as usize].parent
                        };
                        self.pieces[child as usize].parent = parent;
                        above.moments[parent as usize]
                            .add_child(&self.moments[child as usize], quadrant as u8);
                    }
                }
                above.first.push(above.pieces.len() as u32);
            }
        }
        for (axis, links) in self.links.iter().enumerate() {
            for &(a, b) in links.iter().filter(|&&(a, _)| !is_inner(&self.pieces, axis, a)) {
                above.link(axis, (self.pieces[a as usize].parent, self.pieces[b as usize].parent));
            }
        }
        above
    }
}
