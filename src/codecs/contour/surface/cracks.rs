//! Cracks: the edges between pixels across which the surface is cut.
//!
//! They live on the lattice of pixel corners. Corner `(x, y)` is the top left one of pixel `(x, y)`.

use crate::depth::Plane;

/// Directions are numbered clockwise on the screen, so adding 1 turns right.
pub const EAST: u8 = 0;
pub const SOUTH: u8 = 1;
pub const WEST: u8 = 2;
pub const NORTH: u8 = 3;
/// The step in `(x, y)` of each direction.
pub const STEPS: [(isize, isize); 4] = [(1, 0), (0, 1), (-1, 0), (0, -1)];

/// What a corner's byte says of its eastward edge. For another edge, shift by its direction.
pub const CRACK: u8 = 1;
pub const SETTLED: u8 = 16;

/// Corners beyond each border, so that neighbours can be looked at without checks.
const MARGIN: usize = 4;

pub fn opposite(direction: u8) -> u8 {
    direction ^ 2
}

/// The low bit of each byte, gathered into one byte.
#[inline]
pub fn low_bits(bytes: u64) -> u64 {
    (bytes & 0x0101_0101_0101_0101).wrapping_mul(0x0102_0408_1020_4080) >> 56
}

/// 1 in each byte of `corners` that has a crack, and 0 in the others.
#[inline]
pub fn cracked_bytes(corners: u64) -> u64 {
    const CRACKS: u64 = 0x0f0f_0f0f_0f0f_0f0f;
    ((corners & CRACKS) + CRACKS) >> 4 & CRACKS
}

/// A byte for each corner. By direction, its low four bits are the cracks that leave it, and its high four are
/// the edges that are settled: those that cannot be cracks, and in coding those that have been coded.
#[derive(Debug, Clone, PartialEq)]
pub struct Cracks {
    pub width: usize,
    pub height: usize,
    pub corners: Vec<u8>,
}

/// A run of cracks from one junction or free end to the next, or a closed loop.
#[derive(Debug, Clone)]
pub struct Chain {
    pub start: usize,
    pub directions: Vec<u8>,
}

impl Cracks {
    /// No cracks. Edges on the border or beside a missing pixel are settled.
    pub fn new(width: usize, height: usize, missing: Option<&Plane<bool>>) -> Self {
        let mut cracks =
            Self { width, height, corners: vec![0xf0; (width + 1 + 2 * MARGIN) * (height + 1 + 2 * MARGIN)] };
        for y in 0..=height {
            let first = cracks.corner(0, y);
            let row = &mut cracks.corners[first..=first + width];
            if y > 0 && y < height {
                row.fill(0);
                (row[0], row[width]) = (0xf0 ^ SETTLED << EAST, 0xf0 ^ SETTLED << WEST);
            } else {
                row[1..width].fill(0xf0 ^ SETTLED << if y == 0 { SOUTH } else { NORTH });
            }
        }
        let Some(missing) = missing else { return cracks };
        for y in 0..height {
            // Each corner of a pixel ends two of its edges.
            for (dx, dy, edges) in [(0, 0, 0x30), (1, 0, 0x60), (1, 1, 0xc0), (0, 1, 0x90)] {
                let first = cracks.corner(dx, y + dy);
                for (corner, &gap) in cracks.corners[first..].iter_mut().zip(missing.row(y)) {
                    *corner |= u8::from(gap) * edges;
                }
            }
        }
        cracks
    }

    /// Adds the cracks of `other`, but not what it has settled.
    pub fn with_cracks_of(mut self, other: &Self) -> Self {
        self.corners.iter_mut().zip(&other.corners).for_each(|(corner, other)| *corner |= other & 15);
        self
    }

    #[inline]
    pub fn stride(&self) -> usize {
        self.width + 1 + 2 * MARGIN
    }

    /// The index of corner `(x, y)`.
    #[inline]
    pub fn corner(&self, x: usize, y: usize) -> usize {
        (y + MARGIN) * self.stride() + x + MARGIN
    }

    #[inline]
    pub fn position(&self, corner: usize) -> (usize, usize) {
        // In 32 bits, which divide faster.
        let (corner, stride) = (corner as u32, self.stride() as u32);
        ((corner % stride) as usize - MARGIN, (corner / stride) as usize - MARGIN)
    }

    /// How a step in `direction` changes a corner's index.
    #[inline]
    pub fn offset(&self, direction: u8) -> isize {
        let (x, y) = STEPS[usize::from(direction & 3)];
        x + y * self.stride() as isize
    }

    #[inline]
    pub fn step(&self, corner: usize, direction: u8) -> usize {
        corner.wrapping_add_signed(self.offset(direction))
    }

    /// The bytes of `corner` and of the seven after it, the first lowest.
    #[inline]
    pub fn eight_from(&self, corner: usize) -> u64 {
        self.corners[corner..].first_chunk().map_or(0, |&bytes| u64::from_le_bytes(bytes))
    }

    /// The cracks that leave `corner`, a bit for each direction.
    #[inline]
    pub fn around(&self, corner: usize) -> u8 {
        self.corners[corner] & 15
    }

    #[inline]
    pub fn has(&self, corner: usize, direction: u8) -> bool {
        self.corners[corner] & CRACK << direction != 0
    }

    #[inline]
    pub fn is_settled(&self, corner: usize, direction: u8) -> bool {
        self.corners[corner] & SETTLED << direction != 0
    }

    /// Sets `bits` ([`CRACK`] or [`SETTLED`]) on an edge, at both its ends.
    #[inline]
    pub fn mark(&mut self, corner: usize, direction: u8, bits: u8) {
        let other = self.step(corner, direction);
        self.corners[corner] |= bits << direction;
        self.corners[other] |= bits << opposite(direction);
    }

    #[inline]
    pub fn set(&mut self, corner: usize, direction: u8, crack: bool) {
        let other = self.step(corner, direction);
        self.corners[corner] &= !(CRACK << direction);
        self.corners[other] &= !(CRACK << opposite(direction));
        self.mark(corner, direction, crack.into());
    }

    /// The pixels to the left and to the right of an edge that lies between two, as indices into a plane.
    #[inline]
    pub fn sides(&self, corner: usize, direction: u8) -> (usize, usize) {
        let (x, y) = self.position(corner);
        // Clockwise from the top right, so that a direction lies between its own pixel and the next.
        let pixel =
            |at: u8| (y + usize::from(at == 1 || at == 2) - 1) * self.width + x + usize::from(at < 2) - 1;
        (pixel(direction), pixel((direction + 1) & 3))
    }

    /// The most cracks that a stream may hold, which bounds the decoder's memory.
    pub fn limit(&self) -> usize {
        self.width * self.height / 6 + 4096
    }

    pub fn count(&self) -> usize {
        self.corners.iter().map(|&corner| usize::from((corner & 1) + (corner >> 1 & 1))).sum()
    }

    /// Each edge of `chain`, as the corner that it leaves and its direction.
    pub fn edges<'a>(&self, chain: &'a Chain) -> impl Iterator<Item = (usize, u8)> + use<'a> {
        let offsets = [EAST, SOUTH, WEST, NORTH].map(|direction| self.offset(direction));
        chain.directions.iter().scan(chain.start, move |corner, &direction| {
            let next = corner.wrapping_add_signed(offsets[usize::from(direction)]);
            Some((std::mem::replace(corner, next), direction))
        })
    }

    /// Splits the cracks into chains.
    pub fn chains(&self) -> Vec<Chain> {
        let mut cracked = Vec::new();
        // The last few corners lie in the margin.
        for first in (0..self.corners.len() - 8).step_by(8) {
            let mut found = low_bits(cracked_bytes(self.eight_from(first)));
            while found != 0 {
                cracked.push(first + found.trailing_zeros() as usize);
                found &= found - 1;
            }
        }
        let is_inner = |corner| self.around(corner).count_ones() == 2;
        let (mut left, mut chains) = (self.clone(), Vec::new());
        // What remains after the chains between ends and junctions is closed loops.
        for &start in cracked.iter().filter(|&&corner| !is_inner(corner)).chain(&cracked) {
            while left.around(start) != 0 {
                let (mut corner, mut directions) = (start, Vec::new());
                while left.around(corner) != 0 && (directions.is_empty() || is_inner(corner)) {
                    let direction = left.around(corner).trailing_zeros() as u8;
                    left.set(corner, direction, false);
                    directions.push(direction);
                    corner = self.step(corner, direction);
                }
                chains.push(Chain { start, directions });
            }
        }
        chains
    }
}
