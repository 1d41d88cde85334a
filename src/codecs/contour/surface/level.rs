//! The pieces of one scale, and which of them touch.

use std::ops::Range;

use super::bilinear::Moments;
use super::sets::Sets;

/// The parent of a piece that has none. It is past the end of every list.
pub const NONE: u32 = u32::MAX;
/// The [`Piece::moments`] of every piece that fills its cell, as most do.
pub const WHOLE: u32 = 0;

/// A connected part of one square cell.
#[derive(Debug, Clone, Copy)]
pub struct Piece {
    /// Its piece one level up, unless it is a whole region or at the top.
    pub parent: u32,
    pub region: u32,
    /// Its place in [`Level::moments`].
    pub moments: u32,
    /// Which quarter of the cell above its cell is, row by row.
    pub quadrant: u8,
    /// Whether it touches another piece of its level.
    is_linked: bool,
}

/// One corner of one piece.
#[derive(Debug, Clone, Copy)]
pub struct Member(u32);

impl Member {
    #[inline]
    pub fn piece(self) -> usize {
        self.0 as usize / 4
    }

    /// Corners go row by row.
    #[inline]
    pub fn corner(self) -> usize {
        self.0 as usize % 4
    }
}

/// Where a cell's pieces and links start. They end where the next cell's start.
#[derive(Debug, Clone, Copy, Default)]
struct Cell {
    pieces: u32,
    links: [u32; 2],
}

#[derive(Debug)]
pub struct Level {
    /// The side of a cell in pixels.
    pub size: usize,
    pub columns: usize,
    pub rows: usize,
    pub pieces: Vec<Piece>,
    pub moments: Vec<Moments>,
    /// Row by row, with a frame of empty cells around them.
    cells: Vec<Cell>,
    /// Pairs of pieces that touch without a crack: side by side, and one above the other. Each belongs to the
    /// cell of its second piece.
    pub links: [Vec<(u32, u32)>; 2],
}

/// Room for [`Level::for_groups`] to work in.
#[derive(Default)]
pub struct Scratch {
    sets: Sets,
    /// The corners at the node, each with the next one of its group.
    corners: Vec<(Member, u32)>,
    group: Vec<Member>,
}

impl Level {
    /// A level whose cells are each given their pieces and links by `fill(level, column, row)`, row by row.
    #[inline]
    pub fn build(
        size: usize,
        (columns, rows): (usize, usize),
        whole: Moments,
        mut fill: impl FnMut(&mut Self, usize, usize),
    ) -> Self {
        // Enough for a usual map, so that the lists are not moved as they grow.
        let room = columns * rows * 5 / 4;
        let mut level = Self {
            size,
            columns,
            rows,
            pieces: Vec::with_capacity(room),
            moments: vec![whole],
            cells: Vec::with_capacity((columns + 2) * (rows + 2) + 1),
            links: [Vec::with_capacity(room), Vec::with_capacity(room)],
        };
        level.cells.push(Cell::default());
        for row in 0..rows + 2 {
            for column in 0..columns + 2 {
                if (1..=rows).contains(&row) && (1..=columns).contains(&column) {
                    fill(&mut level, column - 1, row - 1);
                }
                let links = [level.links[0].len() as u32, level.links[1].len() as u32];
                level.cells.push(Cell { pieces: level.pieces.len() as u32, links });
            }
        }
        level
    }

    /// Adds a piece to the cell that is being built. Without `moments` it fills the cell.
    #[inline]
    pub fn add_piece(&mut self, column: usize, row: usize, moments: Option<Moments>) -> u32 {
        let moments = moments.map_or(WHOLE, |moments| {
            self.moments.push(moments);
            self.moments.len() as u32 - 1
        });
        let quadrant = (column & 1 | (row & 1) << 1) as u8;
        self.pieces.push(Piece { parent: NONE, region: NONE, moments, quadrant, is_linked: false });
        self.pieces.len() as u32 - 1
    }

    /// Notes that a piece of the cell before, along `axis`, touches one of the cell that is being built.
    #[inline]
    pub fn link(&mut self, axis: usize, pair: (u32, u32)) {
        if self.links[axis].last() != Some(&pair) {
            self.links[axis].push(pair);
            self.pieces[pair.0 as usize].is_linked = true;
            self.pieces[pair.1 as usize].is_linked = true;
        }
    }

    /// The index of the cell to the top left of a node of the grid.
    #[inline]
    fn before_node(&self, column: usize, row: usize) -> usize {
        row * (self.columns + 2) + column
    }

    /// The index of the cell in `column` and `row`.
    #[inline]
    pub fn cell(&self, column: usize, row: usize) -> usize {
        self.before_node(column + 1, row + 1)
    }

    /// How much higher the index of the next cell along `axis` is.
    #[inline]
    pub fn pitch(&self, axis: usize) -> usize {
        if axis == 0 { 1 } else { self.columns + 2 }
    }

    #[inline]
    pub fn pieces_of(&self, cell: usize) -> Range<usize> {
        self.cells[cell].pieces as usize..self.cells[cell + 1].pieces as usize
    }

    #[inline]
    fn links_of(&self, cells: Range<usize>, axis: usize) -> &[(u32, u32)] {
        &self.links[axis]
            [self.cells[cells.start].links[axis] as usize..self.cells[cells.end].links[axis] as usize]
    }

    #[inline]
    pub fn moments_of(&self, piece: usize) -> &Moments {
        &self.moments[self.pieces[piece].moments as usize]
    }

    /// Visits each group of the corners at a node whose pieces hang together within the four cells around it.
    /// Groups, and the corners in each, come in the order of their pieces.
    #[inline]
    pub fn for_groups(
        &self,
        (column, row): (usize, usize),
        scratch: &mut Scratch,
        mut visit: impl FnMut(&[Member]),
    ) {
        let first = self.before_node(column, row);
        let (upper, lower) = (&self.cells[first..][..3], &self.cells[first + self.pitch(1)..][..3]);
        let has_two_pieces =
            |row: &[Cell]| (row[1].pieces == row[0].pieces + 1) & (row[2].pieces == row[1].pieces + 1);
        let is_linked = |row: &[Cell], at: usize, axis: usize| row[at].links[axis] < row[at + 1].links[axis];
        let is_joined = is_linked(upper, 1, 0) & is_linked(lower, 0, 1) & is_linked(lower, 1, 1);
        if has_two_pieces(upper) & has_two_pieces(lower) & is_joined {
            let (upper, lower) = (4 * upper[0].pieces, 4 * lower[0].pieces);
            return visit(&[Member(upper + 3), Member(upper + 6), Member(lower + 1), Member(lower + 4)]);
        }
        self.chain_corners(first, scratch);
        for at in (0..scratch.corners.len() as u32).filter(|&at| scratch.sets.is_root(at)) {
            scratch.group.clear();
            let mut next = at;
            while let Some(&(member, after)) = scratch.corners.get(next as usize) {
                scratch.group.push(member);
                next = after;
            }
            visit(&scratch.group);
        }
    }

    /// Lists the corners at the node whose top left cell is `first`, and chains those of each group.
    fn chain_corners(&self, first: usize, Scratch { sets, corners, .. }: &mut Scratch) {
        // By how much the pieces of the upper and of the lower two cells are numbered higher than their corners.
        let (mut shifts, lower) = ([0; 2], first + self.pitch(1));
        corners.clear();
        for (shift, (cell, corner)) in shifts.iter_mut().zip([(first, 2), (lower, 0)]) {
            let (left, right) = (self.cells[cell].pieces, self.cells[cell + 1].pieces);
            *shift = left - corners.len() as u32;
            let member = |piece| Member(4 * piece + corner + u32::from(piece < right));
            corners.extend((left..self.cells[cell + 2].pieces).map(|piece| (member(piece), NONE)));
        }
        sets.reset(corners.len());
        let [up, down] = shifts;
        for (cells, axis, from, to) in [
            (first + 1..first + 2, 0, up, up),
            (lower + 1..lower + 2, 0, down, down),
            (lower..lower + 2, 1, up, down),
        ] {
            self.links_of(cells, axis).iter().for_each(|&(a, b)| sets.join(a - from, b - to));
        }
        for at in (0..corners.len()).rev() {
            let root = sets.root(at as u32) as usize;
            if root != at {
                corners[at].1 = std::mem::replace(&mut corners[root].1, at as u32);
            }
        }
    }

    /// The level above. It sets this level's parents.
    pub fn coarser(&mut self) -> Self {
        let mut whole = Moments::default();
        (0..4).for_each(|quadrant| whole.add_child(&self.moments[WHOLE as usize], quadrant));
        let (mut scratch, mut parents) = (Scratch::default(), Vec::new());
        let cells = (self.columns.div_ceil(2), self.rows.div_ceil(2));
        Self::build(2 * self.size, cells, whole, |above, column, row| {
            self.for_groups((2 * column + 1, 2 * row + 1), &mut scratch, |group| {
                let children = group.iter().map(|member| &self.pieces[member.piece()]);
                if !self.pieces[group[0].piece()].is_linked {
                    return;
                }
                let is_whole = group.len() == 4 && children.clone().all(|child| child.moments == WHOLE);
                let moments = (!is_whole).then(|| {
                    let mut sum = Moments::default();
                    children.for_each(|child| {
                        sum.add_child(&self.moments[child.moments as usize], child.quadrant)
                    });
                    sum
                });
                let parent = above.add_piece(column, row, moments);
                parents.extend(group.iter().map(|member| (member.piece(), parent)));
            });
            parents.drain(..).for_each(|(child, parent)| self.pieces[child].parent = parent);
            let first = self.cell(2 * column, 2 * row);
            for axis in 0..2 {
                for cell in [first, first + self.pitch(1 - axis)] {
                    for &(a, b) in self.links_of(cell..cell + 1, axis) {
                        above.link(axis, (self.pieces[a as usize].parent, self.pieces[b as usize].parent));
                    }
                }
            }
        })
    }
}
