//! The coded ranks around a pixel, and their patterns as bit masks.

use wide::i16x8;

/// Columns kept on either side of a row.
pub const MARGIN: usize = 8;

/// The offset of the neighbour that a bit of a mask stands for: eight to the left, then eight in each of three
/// rows above.
const fn offset(bit: i32) -> (i32, i32) {
    if bit < 8 { (bit - 8, 0) } else { (bit % 8 - 3, -(bit / 8)) }
}

/// The mask of the neighbours up to this squared distance away.
pub const fn within(squared_distance: i32) -> u32 {
    let (mut mask, mut bit) = (0, 0);
    while bit < 32 {
        let (dx, dy) = offset(bit);
        mask |= ((dx * dx + dy * dy <= squared_distance) as u32) << bit;
        bit += 1;
    }
    mask
}

/// The row being coded and the three above it, nearest first. Ranks have their top bit flipped, so that signed
/// comparisons order them.
pub struct Rows([Vec<i16>; 4]);

fn flipped(rank: i32) -> i16 {
    (rank - 0x8000) as i16
}

impl Rows {
    pub fn new(width: usize) -> Self {
        Self(std::array::from_fn(|_| vec![flipped(0); width + 2 * MARGIN]))
    }

    #[inline]
    pub fn set(&mut self, x: usize, rank: i32) {
        self.0[0][x + MARGIN] = flipped(rank);
    }

    /// Ends a row. Its last rank goes on to its right, and its first stands to the left of the next row.
    pub fn advance(&mut self) {
        let row = &mut self.0[0];
        let end = row.len() - MARGIN;
        let (first, last) = (row[MARGIN], row[end - 1]);
        row[end..].fill(last);
        self.0.rotate_right(1);
        self.0[0][..MARGIN].fill(first);
    }

    #[inline]
    pub fn window(&self, x: usize) -> Window {
        let eight = |row: &[i16], from: usize| row[from..].first_chunk().copied().unwrap_or_default();
        let ([here, a, b, c], from) = (&self.0, x + MARGIN - 3);
        Window([eight(here, x), eight(a, from), eight(b, from), eight(c, from)])
    }
}

/// The 32 neighbours of one pixel.
pub struct Window([[i16; 8]; 4]);

impl Window {
    /// The rank `dx` to the right and `up` rows above.
    #[inline]
    pub fn at(&self, dx: isize, up: usize) -> i32 {
        i32::from(self.0[up][(dx + if up == 0 { 8 } else { 3 }) as usize]) + 0x8000
    }

    /// Which neighbours have this rank.
    #[inline]
    pub fn equal(&self, rank: i32) -> u32 {
        self.mask(|row| row.simd_eq(i16x8::splat(flipped(rank))))
    }

    /// Which neighbours have a higher rank.
    #[inline]
    pub fn above(&self, rank: i32) -> u32 {
        self.mask(|row| row.simd_gt(i16x8::splat(flipped(rank))))
    }

    #[inline]
    fn mask(&self, test: impl Fn(i16x8) -> i16x8) -> u32 {
        self.0.iter().rfold(0, |mask, &row| mask << 8 | test(row.into()).to_bitmask())
    }
}
