//! The partition of a picture into blocks, and what is said about each.

/// The side of the squares that are coded one after another, and of the smallest block.
pub const ROOT: usize = 64;
pub const CELL: usize = 4;
/// How often a square may be halved once it is no longer quartered.
const MOST_HALVINGS: u8 = 2;

/// Some pixels. All four numbers are multiples of [`CELL`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct Rect {
    pub x: usize,
    pub y: usize,
    pub width: usize,
    pub height: usize,
}

impl Rect {
    /// The [`class`] of its width and of its height.
    pub fn classes(self) -> [usize; 2] {
        [class(self.width), class(self.height)]
    }

    /// Both classes as one number, below 25.
    pub fn shape(self) -> usize {
        5 * class(self.width) + class(self.height)
    }

    /// The sum of its classes, below 9.
    pub fn scale(self) -> usize {
        class(self.width) + class(self.height)
    }

    pub fn transposed(self) -> Self {
        Self { x: self.y, y: self.x, width: self.height, height: self.width }
    }
}

/// 0 for a length of 4, 1 up to 8, and so on to 4.
pub fn class(length: usize) -> usize {
    (length - 1).ilog2() as usize - 1
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Split {
    /// Into a left and a right part.
    Columns,
    Rows,
    Quarters,
}

/// A place in the partition tree.
#[derive(Debug, Clone, Copy)]
pub struct Node {
    pub rect: Rect,
    pub halvings: u8,
}

impl Node {
    /// The roots of a picture, row by row.
    pub fn roots((width, height): (usize, usize)) -> impl Iterator<Item = Self> {
        let root = move |x: usize, y: usize| Self {
            rect: Rect { x, y, width: ROOT.min(width - x), height: ROOT.min(height - y) },
            halvings: 0,
        };
        (0..height).step_by(ROOT).flat_map(move |y| (0..width).step_by(ROOT).map(move |x| root(x, y)))
    }

    /// The share of the roots of a picture that come before this one.
    pub fn share_before(self, (width, height): (usize, usize)) -> f32 {
        let columns = width.div_ceil(ROOT);
        (self.rect.y / ROOT * columns + self.rect.x / ROOT) as f32 / (columns * height.div_ceil(ROOT)) as f32
    }

    pub fn allows(self, split: Split) -> bool {
        let [across, down] = self.rect.classes();
        match split {
            Split::Quarters => self.halvings == 0 && across == down && across > 0,
            Split::Columns => self.halvings < MOST_HALVINGS && across > 0,
            Split::Rows => self.halvings < MOST_HALVINGS && down > 0,
        }
    }

    /// The parts in the order of coding. The first has a power of two for the side that is cut.
    pub fn parts(self, split: Split) -> impl Iterator<Item = Self> {
        let (Rect { x, y, width, height }, [across, down]) = (self.rect, self.rect.classes());
        let left = if split == Split::Rows { width } else { 2 << across };
        let top = if split == Split::Columns { height } else { 2 << down };
        // What the picture's border leaves oblong is made square for free.
        let is_free = match split {
            Split::Quarters => true,
            Split::Columns => self.halvings == 0 && across > down,
            Split::Rows => self.halvings == 0 && down > across,
        };
        let halvings = if is_free { 0 } else { self.halvings + 1 };
        let (right, bottom) = (width - left, height - top);
        [(0, 0, left, top), (left, 0, right, top), (0, top, left, bottom), (left, top, right, bottom)]
            .into_iter()
            .filter(|part| part.2 * part.3 > 0)
            .map(move |(dx, dy, width, height)| Self {
                rect: Rect { x: x + dx, y: y + dy, width, height },
                halvings,
            })
    }
}

/// Continues one side of the block's border along parallel curves.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct Direction {
    /// 0 for the top, 1 for the left.
    pub side: usize,
    /// The tangent of half the angle between the curves' chord and the side's normal, in 1/128.
    pub turn: i32,
    /// How far the curves leave their chord.
    pub bend: i32,
    /// Whether the error at the other side fades into the block.
    pub blends: bool,
}

/// Copies from one or both references.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct Motion {
    /// In quarter pixels. That of an unused reference is what the other implies.
    pub vectors: [[i16; 2]; 2],
    /// A bit for each reference.
    pub uses: u8,
    /// What is added to the depth, in 1/64 of a step.
    pub offset: i16,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    /// One of the [`SMOOTH_MODES`](super::intra::SMOOTH_MODES).
    Smooth(usize),
    Angular(Direction),
    /// The motion, and the candidate that it is coded against.
    Inter(Motion, usize),
}

impl Default for Mode {
    fn default() -> Self {
        Self::Smooth(0)
    }
}

impl Mode {
    /// Whether the block is predicted and transformed with its rows and columns exchanged.
    pub fn is_transposed(self) -> bool {
        matches!(self, Self::Angular(Direction { side: 1, .. }))
    }

    /// Whether both copy by one motion.
    pub fn is_same_copy(self, other: Self) -> bool {
        matches!((self, other), (Self::Inter(own, _), Self::Inter(other, _)) if own == other)
    }

    /// Below 3.
    pub fn kind(self) -> usize {
        match self {
            Self::Smooth(_) => 0,
            Self::Angular(_) => 1,
            Self::Inter(..) => 2,
        }
    }
}

/// Moves sharp edges of a prediction, pixel by pixel.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct Cut {
    /// A depth that the prediction lacks, in steps from its first sample, or 0.
    pub seed: i32,
    /// The decisions in the order of coding.
    pub decisions: Vec<bool>,
}

/// A block that is not split.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct Leaf {
    pub mode: Mode,
    pub cut: Option<Cut>,
    pub transform: usize,
    /// The quantised coefficients in the order of their scan, up to the last that is not 0.
    pub levels: Vec<i32>,
}

/// One node of a tree that is listed from the root, depth first.
#[derive(Debug, Clone)]
pub enum Choice {
    Split(Split),
    Leaf(Leaf),
}
