//! The nodes of a quadtree over a map.

use crate::depth::Plane;

/// A square of 2^`level` pixels a side, less what lies outside the map.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Square {
    pub x: usize,
    pub y: usize,
    pub width: usize,
    pub height: usize,
    pub level: u32,
}

impl Square {
    /// The squares of `level` that cover a map, row by row.
    pub fn roots((width, height): (usize, usize), level: u32) -> impl Iterator<Item = Self> {
        Self { x: 0, y: 0, width, height, level }.parts(level)
    }

    /// The quarters that hold pixels, row by row.
    pub fn children(self) -> impl Iterator<Item = Self> {
        self.parts(self.level - 1)
    }

    /// The side before clipping.
    pub fn side(self) -> usize {
        1 << self.level
    }

    /// Sets its part of `plane` to `value`.
    pub fn fill<T: Copy>(self, plane: &mut Plane<T>, value: T) {
        (self.y..self.y + self.height).for_each(|y| plane.row_mut(y)[self.x..][..self.width].fill(value));
    }

    fn parts(self, level: u32) -> impl Iterator<Item = Self> {
        let (side, mut across, mut down) = (1 << level, 0, 0);
        std::iter::from_fn(move || {
            if across >= self.width {
                (across, down) = (0, down + side);
            }
            let part = (down < self.height).then(|| Self {
                x: self.x + across,
                y: self.y + down,
                width: side.min(self.width - across),
                height: side.min(self.height - down),
                level,
            });
            across += side;
            part
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn children_tile_the_map_depth_first_and_stop_at_its_border() {
        let mut order = Plane::filled(7, 3, 0);
        for (square, number) in Square::roots((7, 3), 2).flat_map(Square::children).zip(1..) {
            square.fill(&mut order, number);
        }
        assert_eq!(
            order.data(),
            [[1, 1, 2, 2, 5, 5, 6], [1, 1, 2, 2, 5, 5, 6], [3, 3, 4, 4, 7, 7, 8]].concat()
        );
    }
}
