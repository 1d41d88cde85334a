//! The S transform (eq. 5), and the tree that it makes of a map.
//!
//! Level 0 is the pixels. Odd levels pair the nodes below from left to right and even ones from top to bottom,
//! so a node of level j covers 2ʲ pixels. A node at the border may have one child, whose value it takes.

use crate::depth::Plane;

pub type Point = (usize, usize);

/// The low-pass and high-pass coefficient of two values.
pub fn analyse(first: i32, second: i32) -> (i32, i32) {
    ((first + second) >> 1, first - second)
}

/// The two values of a low-pass and a high-pass coefficient.
pub fn synthesise(low: i32, detail: i32) -> (i32, i32) {
    let first = low + ((detail + 1) >> 1);
    (first, first - detail)
}

/// The width and height in pixels of a node of `level`.
pub fn extent(level: usize) -> Point {
    (1 << level.div_ceil(2), 1 << (level / 2))
}

/// How many nodes of `level` cover a map of `size`, across and down.
pub fn grid(size: Point, level: usize) -> Point {
    let (width, height) = extent(level);
    (size.0.div_ceil(width), size.1.div_ceil(height))
}

/// The lowest level that has one node.
pub fn root_level(size: Point) -> usize {
    (0..).find(|&level| grid(size, level) == (1, 1)).unwrap_or_default()
}

/// The children of a node of `level`, in a grid of size `below`.
#[inline]
pub fn children(level: usize, (x, y): Point, below: Point) -> (Point, Option<Point>) {
    let (first, second) =
        if level % 2 == 1 { ((2 * x, y), (2 * x + 1, y)) } else { ((x, 2 * y), (x, 2 * y + 1)) };
    (first, (second.0 < below.0 && second.1 < below.1).then_some(second))
}

/// How coarsely differences are quantised: the step for a single pixel. It falls with the square root of a
/// block's area, as in an orthonormal transform, and never below 1.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Steps(pub u32);

impl Steps {
    pub const BITS: u32 = 10;
    pub const FINEST: Self = Self(0);

    /// The step for a block of 2^`level` pixels.
    pub fn at(self, level: usize) -> i32 {
        (u64::from(self.0).pow(2) >> level).isqrt().max(1) as i32
    }
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Node {
    pub low: u8,
    pub detail: i16,
    /// Whether this or any detail below is not zero.
    pub significant: bool,
}

/// The nodes of every level of `map`, from the pixels to the root.
pub fn pyramid(map: &Plane<u8>) -> Vec<Plane<Node>> {
    let mut levels = vec![map.map(|low| Node { low, ..Node::default() })];
    for level in 1..=root_level(map.size()) {
        let (below, (width, height)) = (&levels[level - 1], grid(map.size(), level));
        levels.push(Plane::from_fn(width, height, |x, y| {
            let (first, second) = children(level, (x, y), below.size());
            let (first, second) = (below[first], below[second.unwrap_or(first)]);
            let (low, detail) = analyse(first.low.into(), second.low.into());
            Node {
                low: low as u8,
                detail: detail as i16,
                significant: detail != 0 || first.significant || second.significant,
            }
        }));
    }
    levels
}
