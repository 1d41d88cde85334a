//! Anti-aliasing the borders of objects, which the depth test leaves cut to whole pixels.

use bytemuck::cast;
use wide::{f32x4, i16x8, u8x16};

use super::Frame;
use super::lanes::{Shortlist, four, narrow, widen};
use crate::depth::Photo;

/// The weight of each neighbour beside, and above or below, in 32nds. The best for six Middlebury pairs.
const NEIGHBOUR_WEIGHTS: [i16; 2] = [6, 4];

/// A row's changes wait until the row below has been mixed with it as it was.
pub(super) struct Softener {
    edges: Shortlist,
    /// The blocks that change, by first column.
    above: Vec<(usize, u8x16)>,
    here: Vec<(usize, u8x16)>,
}

impl Softener {
    pub fn new(width: usize) -> Self {
        let row = || Vec::with_capacity(width.div_ceil(4));
        Self { edges: Shortlist::new(width), above: row(), here: row() }
    }

    /// Mixes each pixel on a depth edge with its neighbours. An edge counts once its two sides have moved
    /// against each other, by `travel` times their parallax, so a photo's own pose is left alone.
    pub fn soften(&mut self, frame: &mut Frame, travel: f32) {
        let (width, height) = frame.photo.size();
        if width < 6 {
            return;
        }
        let step = f32x4::splat((1.0 / travel).max(1.0));
        for y in 1..height {
            if y + 1 < height {
                self.mix_row(frame, y, step);
            }
            for (x, block) in self.above.drain(..) {
                frame.photo.row_mut(y - 1)[x..x + 4].copy_from_slice(&cast::<_, [[u8; 4]; 4]>(block));
            }
            std::mem::swap(&mut self.above, &mut self.here);
        }
    }

    #[inline(never)]
    fn mix_row(&mut self, frame: &Frame, y: usize, step: f32x4) {
        let (rows, below) = ([y - 1, y, y + 1].map(|y| frame.parallax.row(y)), frame.photo.row(y + 1));
        let columns = blocks_on_edges(rows, step, &mut self.edges).iter().map(|block| 4 * block + 1);
        // The pixels that are left over share a block with some before them.
        let columns = columns.chain([below.len() - 5]);
        // The row below is not in the cache. A loop that does nothing else waits for all of it at once.
        self.here.extend(columns.map(|x| (x, four(below, x))));
        for &mut (x, ref mut block) in &mut self.here {
            let parallax = |row: usize, x: usize| four(rows[row], x);
            let around = [parallax(1, x - 1), parallax(1, x + 1), parallax(0, x), parallax(2, x)];
            *block = softened(&frame.photo, (x, y), *block, cast(on_edge(parallax(1, x), around, step)));
        }
    }
}

/// The blocks of the middle row, counted from its second pixel, that have a pixel [`on_edge`].
#[inline(never)]
fn blocks_on_edges<'a>(
    [above, here, below]: [&[f32]; 3],
    step: f32x4,
    list: &'a mut Shortlist,
) -> &'a [usize] {
    let blocks = |row| <[f32]>::as_chunks::<4>(row).0.iter().map(|&block| f32x4::from_array(block));
    let (across, down) = (blocks(here).zip(blocks(&here[2..])), blocks(&above[1..]).zip(blocks(&below[1..])));
    let crosses = blocks(&here[1..]).zip(across).zip(down);
    list.of(crosses.map(|((centre, (a, b)), (c, d))| on_edge(centre, [a, b, c, d], step).any()))
}

/// All ones in the pixels whose parallax differs from a neighbour's by more than `step`.
#[inline(always)]
fn on_edge(centre: f32x4, [left, right, up, down]: [f32x4; 4], step: f32x4) -> f32x4 {
    let nearest = left.fast_max(right).fast_max(up.fast_max(down));
    let farthest = left.fast_min(right).fast_min(up.fast_min(down));
    (nearest - centre).fast_max(centre - farthest).simd_gt(step)
}

/// The four pixels from `(x, y)` on, mixed with their neighbours where they are `on_edge`.
#[inline(always)]
fn softened(photo: &Photo, (x, y): (usize, usize), below: u8x16, on_edge: u8x16) -> u8x16 {
    let at = |x: usize, y: usize| four::<_, u8x16>(photo.data(), y * photo.width() + x);
    let (own, left, right) = (widen(at(x, y)), widen(at(x - 1, y)), widen(at(x + 1, y)));
    let (up, down) = (widen(at(x, y - 1)), widen(below));
    let [sideways, upright] = NEIGHBOUR_WEIGHTS.map(i16x8::splat);
    let mixed = |half: usize| {
        let twice = own[half] + own[half];
        let pull = (left[half] + right[half] - twice) * sideways + (up[half] + down[half] - twice) * upright;
        own[half] + ((pull + i16x8::splat(16)) >> 5)
    };
    on_edge.select(narrow([mixed(0), mixed(1)]), at(x, y))
}
