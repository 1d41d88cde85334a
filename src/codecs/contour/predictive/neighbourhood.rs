//! The coded ranks around a pixel, and their patterns as bit masks.

use wide::i16x8;

/// Columns kept on either side of a row.
pub const MARGIN: usize = 8;

/// The offset of the neighbour that a bit of a mask stands for: eight to the left, then eight in each of three
/// rows above.
const fn offset(bit: i32) -> (i32, i32) {
    if bit < 8 { (bit - 8, 0) } else { (bit % 8 - 3, -(bit / 8)) }
}

/// For each squared distance, the mask of the neighbours that are no farther.
pub const WITHIN: [u32; 19] = {
    let (mut masks, mut at) = ([0; 19], 0);
    while at < 19 * 32 {
        let (dx, dy) = offset(at % 32);
        masks[at as usize / 32] |= ((dx * dx + dy * dy <= at / 32) as u32) << (at % 32);
        at += 1;
    }
    masks
};

/// The bits of a mask for the left, upper left, upper and upper right neighbour, low bit first.
#[inline]
pub fn nearest_four(mask: u32) -> u64 {
    (mask >> 7 & 1 | mask >> 9 & 14).into()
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
        (1..4).for_each(|up| self.0.swap(0, up));
        self.0[0][..MARGIN].fill(first);
    }

    /// The rank `dx` to the right of column `x` and `up` rows above.
    #[inline]
    pub fn at(&self, x: usize, dx: isize, up: usize) -> i32 {
        i32::from(self.0[up][(x + MARGIN).wrapping_add_signed(dx)]) + 0x8000
    }

    #[inline(always)]
    fn eight(&self, from: usize, up: usize) -> i16x8 {
        i16x8::from_array(self.0[up][from..from + 8].try_into().unwrap_or_default())
    }

    #[inline(always)]
    pub fn around(&self, x: usize) -> Neighbourhood {
        let from = x + MARGIN - 3;
        Neighbourhood([self.eight(x, 0), self.eight(from, 1), self.eight(from, 2), self.eight(from, 3)])
    }

    /// Sets the `rank` at `x`, and moves its `around` on to the next pixel. Reading the row back so soon after
    /// writing to it would stall the processor.
    #[inline(always)]
    pub fn slide(&mut self, around: &mut Neighbourhood, x: usize, rank: i32) {
        self.set(x, rank);
        let ([_, a, b, c, d, e, f, g], from) = (around.0[0].to_array(), x + MARGIN - 2);
        let left = i16x8::from_array([a, b, c, d, e, f, g, flipped(rank)]);
        *around = Neighbourhood([left, self.eight(from, 1), self.eight(from, 2), self.eight(from, 3)]);
    }
}

/// The 32 neighbours of one pixel.
#[derive(Clone, Copy)]
pub struct Neighbourhood([i16x8; 4]);

impl Neighbourhood {
    /// The rank `dx` to the right and `up` rows above.
    #[inline]
    pub fn at(&self, dx: isize, up: usize) -> i32 {
        i32::from(self.0[up].as_array()[(dx + if up == 0 { 8 } else { 3 }) as usize]) + 0x8000
    }

    /// The plane through the three nearest neighbours, kept between the left and the upper one.
    #[inline]
    pub fn plane(&self) -> i32 {
        let (w, n) = (self.at(-1, 0), self.at(0, 1));
        (w + n - self.at(-1, 1)).max(w.min(n)).min(w.max(n))
    }

    /// The six nearest neighbours less `rank`, times `sign`, plus 3, kept from 0 to 6, and packed.
    #[inline]
    pub fn steps(&self, rank: i32, sign: i32) -> u64 {
        let steps =
            (self.differences(rank) * i16x8::splat(sign as i16)).max(i16x8::splat(-3)).min(i16x8::splat(3));
        let steps = (steps + i16x8::splat(3)).to_array();
        let pack = |four: &[i16]| four.iter().rfold(0, |all, &step| all << 16 | u64::from(step as u16));
        pack(&steps[..4]) | pack(&steps[4..6]) << 8
    }

    /// Which of the eight nearest neighbours are more than 1 from `rank`.
    #[inline]
    pub fn far_from(&self, rank: i32) -> u64 {
        self.differences(rank).abs().simd_gt(i16x8::splat(1)).to_bitmask().into()
    }

    #[inline]
    fn differences(&self, rank: i32) -> i16x8 {
        let (here, up, higher) = (self.0[0].as_array(), self.0[1].as_array(), self.0[2].as_array());
        i16x8::from([here[6], here[7], up[2], up[3], up[4], higher[3], up[5], higher[4]])
            - i16x8::splat(flipped(rank))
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
        self.0.iter().rfold(0, |mask, &row| mask << 8 | test(row).to_bitmask())
    }
}
