//! The last steps along a contour as a chain code, and the features that stand for them in the network.

use super::network::Features;

/// The low bit of each two-bit direction.
const LOW_BITS: u64 = 0x5555_5555_5555_5555;

// Where each group of features starts among the network's rows.
const NEAREST: usize = 0;
const TRIPLES: usize = NEAREST + 256;
const FAR: usize = TRIPLES + 4 * 64;
const LENGTH: usize = FAR + 4 * 15;
const HEADING: usize = LENGTH + 10;
/// The first row that is not about the history.
pub const ROWS: usize = HEADING + 8;

/// The decisions at a corner, as the network's outputs.
pub const IRREGULAR: usize = 0;
pub const STRAIGHT: usize = 1;
pub const SAME_SIDE: usize = 2;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct History {
    /// Two bits a step, the newest lowest. Before its first step, a history is taken to have run straight.
    pub steps: u64,
    /// How many steps are real, up to 255.
    pub length: u8,
    /// Whether the last turn was to the left. Features are mirrored so that it always seems to the right.
    pub mirrored: bool,
}

impl History {
    pub fn new(direction: u8) -> Self {
        Self { steps: u64::from(direction) * LOW_BITS, length: 1, mirrored: false }
    }

    #[inline]
    pub fn heading(self) -> u8 {
        self.steps as u8 & 3
    }

    /// The direction of a turn to the same side as the last.
    #[inline]
    pub fn same_side(self) -> u8 {
        (self.heading() + if self.mirrored { 3 } else { 1 }) & 3
    }

    #[inline]
    pub fn then(self, direction: u8) -> Self {
        let mirrored =
            if direction == self.heading() { self.mirrored } else { direction == (self.heading() + 3) & 3 };
        Self {
            steps: self.steps << 2 | u64::from(direction),
            length: self.length.saturating_add(1),
            mirrored,
        }
    }

    /// The steps before the newest, as turns from the heading: 0 the same, 1 to the same side, 2 back, 3 the other side.
    #[inline]
    pub fn relative(self) -> u64 {
        let back = u64::from(self.heading().wrapping_neg() & 3) * LOW_BITS;
        let turned = ((self.steps & LOW_BITS) + (back & LOW_BITS)) ^ ((self.steps ^ back) & !LOW_BITS);
        (if self.mirrored { turned ^ (turned & LOW_BITS) << 1 } else { turned }) >> 2
    }

    /// Adds the features of the 16 steps before the newest.
    #[inline(always)]
    pub fn describe_recent(self, features: &mut Features) {
        let steps = self.relative();
        features.add(NEAREST + (steps & 255) as usize);
        for triple in (0..4).take_while(|triple| usize::from(self.length) > 5 + 3 * triple) {
            features.add(TRIPLES + 64 * triple + (steps >> (8 + 6 * triple) & 63) as usize);
        }
    }

    /// What [`Self::describe_recent`] gave of `features`, if their history was long enough to have them all.
    #[cfg(feature = "training")]
    pub fn only_recent(features: &Features) -> Option<Features> {
        let mut recent = Features::NONE;
        features
            .rows()
            .iter()
            .map(|&row| row.into())
            .take_while(|&row| row < FAR)
            .for_each(|row| recent.add(row));
        (recent.rows().len() == 5).then_some(recent)
    }

    /// [`Self::describe_recent`], then where the 14 steps before those led, the length and the heading.
    #[inline(always)]
    pub fn describe(self, features: &mut Features) {
        self.describe_recent(features);
        for group in (0..2).take_while(|group| usize::from(self.length) > 23 + 7 * group) {
            let steps = self.relative() >> (32 + 14 * group);
            let (low, high) = (steps & 0x1555, steps >> 1 & 0x1555);
            let count = |bits: u64| (bits & 0x1555).count_ones() as usize;
            features.add(FAR + 30 * group + 7 + count(!low & !high) - count(!low & high));
            features.add(FAR + 30 * group + 22 + count(low & !high) - count(low & high));
        }
        let length = usize::from(self.length);
        features.add(LENGTH + if length < 5 { length - 1 } else { 2 + length.ilog2() as usize });
        features.add(HEADING + usize::from(self.heading()) + 4 * usize::from(self.mirrored));
    }
}
