//! Ramps of parallax along the rows of a depth buffer, set up four at a time and drawn four pixels at a time.

use bytemuck::cast;
use wide::{f32x4, i32x4};

use super::EMPTY;
use super::lanes::{LANES, ceiling, round};
use super::strips::mark_like;

/// How many spans are set up before they are drawn. Apart, the two loops have fewer branches to mispredict.
const BATCH: usize = 128;
/// For each lane, all ones in it and in those after it.
const FROM_LANE: [[i32; 4]; 4] = [[-1; 4], [0, -1, -1, -1], [0, 0, -1, -1], [0, 0, 0, -1]];
/// For each lane, all ones in it and in those before it.
const UP_TO_LANE: [[i32; 4]; 4] = [[-1, 0, 0, 0], [-1, -1, 0, 0], [-1, -1, -1, 0], [-1; 4]];

/// The parallax along four strips in the new view.
pub(super) struct Ramps {
    left: f32x4,
    parallax: f32x4,
    slope: f32x4,
}

impl Ramps {
    /// From `parallax[0]` at column `x[0]` to `parallax[1]` at `x[1]`. They are fringes where `marked` is.
    #[inline(always)]
    pub fn new(x: [f32x4; 2], parallax: [f32x4; 2], marked: f32x4) -> Self {
        Self::sloping(x[0], parallax[0], (parallax[1] - parallax[0]) / (x[1] - x[0]), marked)
    }

    /// From `parallax` at the column `left`.
    #[inline(always)]
    pub fn sloping(left: f32x4, parallax: f32x4, slope: f32x4, marked: f32x4) -> Self {
        Self { left, parallax, slope: mark_like(slope, marked) }
    }
}

/// The spans that wait to be drawn.
pub(super) struct Spans {
    /// The bits of each one's first and last pixel in the buffer, its first parallax, and its slope.
    waiting: [[u32; 4]; BATCH],
    count: usize,
    width: f32x4,
}

impl Spans {
    pub fn new(width: usize) -> Self {
        Self { waiting: [[0; 4]; BATCH], count: 0, width: f32x4::splat(width as f32) }
    }

    /// In the lanes that are `shown`, adds the pixel centres in `x[0]..x[1]` of the rows that start at pixels
    /// `rows` of `blocks`. A strip that is turned round has none: it shows its back, which something hides.
    #[inline(always)]
    pub fn add(&mut self, blocks: &mut Vec<f32x4>, rows: i32x4, x: [f32x4; 2], ramps: &Ramps, shown: f32x4) {
        let (first, end) = (ceiling(x[0], self.width), ceiling(x[1], self.width));
        let parallax = ramps.parallax + ramps.slope * (first - ramps.left);
        let fields = [cast(rows + round(first)), cast(rows + round(end) - 1), parallax, ramps.slope];
        let kept = (shown & first.simd_lt(end)).to_bitmask() as usize;
        let mut count = self.count;
        for (lane, span) in f32x4::transpose(fields).into_iter().enumerate() {
            self.waiting[count % BATCH] = cast(span);
            count += kept >> lane & 1;
        }
        self.count = count;
        if count + 4 > BATCH {
            self.draw(blocks);
        }
    }

    /// Draws all that wait, where they are nearer than what is there. `blocks` grows as far as they
    /// reach, so that what is cleared is still in the cache when it is drawn on.
    #[inline(never)]
    pub fn draw(&mut self, blocks: &mut Vec<f32x4>) {
        let waiting = &self.waiting[..self.count];
        let needed =
            waiting.iter().map(|&[_, last, ..]| last as usize / 4 + 1).fold(blocks.len(), usize::max);
        blocks.resize(needed, f32x4::splat(EMPTY));
        let blocks = &mut blocks[..];
        for &[first, last, parallax, slope] in waiting {
            let (first, last) = (first as usize, last as usize);
            let Some((end, rest)) = blocks[first / 4..last / 4 + 1].split_last_mut() else { continue };
            let [parallax, slope] = [parallax, slope].map(|bits| f32x4::splat(f32::from_bits(bits)));
            let mut along = LANES - f32x4::splat((first % 4) as f32);
            let mut inside: f32x4 = cast(FROM_LANE[first % 4]);
            // Lanes outside the span become 0, which is what an empty pixel holds.
            let draw = |block: &mut f32x4, along: f32x4, inside: f32x4| {
                *block = block.fast_max(mark_like(parallax + slope * along, slope) & inside);
            };
            for block in rest {
                draw(block, along, inside);
                (along, inside) = (along + 4.0, cast(FROM_LANE[0]));
            }
            draw(end, along, inside & cast::<_, f32x4>(UP_TO_LANE[last % 4]));
        }
        self.count = 0;
    }
}
