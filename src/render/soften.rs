//! Anti-aliasing the borders of objects, which the depth test leaves cut to whole pixels.

use bytemuck::cast;
use wide::{f32x4, i16x8, u8x16};

use super::sample::widen;
use super::{Frame, four};

/// The weight of each neighbour beside, and above or below, in 32nds. The best for six Middlebury pairs.
const NEIGHBOUR_WEIGHTS: [i16; 2] = [6, 4];

/// The rows around the one being changed, as they were.
pub(super) struct Softener {
    above: Vec<[u8; 4]>,
    here: Vec<[u8; 4]>,
}

impl Softener {
    pub fn new(width: usize) -> Self {
        Self { above: vec![[0; 4]; width], here: vec![[0; 4]; width] }
    }

    /// Mixes each pixel on a depth edge with its neighbours. An edge counts once its two sides have moved
    /// against each other, by `travel` times their parallax, so a photo's own pose is left alone.
    pub fn soften(&mut self, frame: &mut Frame, travel: f32) {
        let (width, height) = frame.photo.size();
        if width < 6 {
            return;
        }
        let edge = f32x4::splat((1.0 / travel).max(1.0));
        let [sideways, upright] = NEIGHBOUR_WEIGHTS.map(i16x8::splat);
        self.above.copy_from_slice(frame.photo.row(0));
        for y in 1..height - 1 {
            self.here.copy_from_slice(frame.photo.row(y));
            let [above, here, below] = [y - 1, y, y + 1].map(|y| frame.parallax.row(y));
            for x in (0..(width - 2).div_ceil(4)).map(|block| (4 * block + 1).min(width - 5)) {
                let centre: f32x4 = four(here, x);
                let step = |row, x| (four::<_, f32x4>(row, x) - centre).abs();
                let across = step(here, x - 1).fast_max(step(here, x + 1));
                let on_edge = across.fast_max(step(above, x).fast_max(step(below, x))).simd_gt(edge);
                if on_edge.none() {
                    continue;
                }
                let own: u8x16 = four(&self.here, x);
                let (left, right) = (widen(four(&self.here, x - 1)), widen(four(&self.here, x + 1)));
                let (up, down) = (widen(four(&self.above, x)), widen(four(frame.photo.row(y + 1), x)));
                let mixed = |half: usize| {
                    let own = widen(own)[half];
                    let pull = (left[half] + right[half] - own - own) * sideways
                        + (up[half] + down[half] - own - own) * upright;
                    own + ((pull + i16x8::splat(16)) >> 5)
                };
                let softened = cast::<_, u8x16>(on_edge).select(u8x16::narrow_i16x8(mixed(0), mixed(1)), own);
                frame.photo.row_mut(y)[x..x + 4].copy_from_slice(&cast::<_, [[u8; 4]; 4]>(softened));
            }
            std::mem::swap(&mut self.above, &mut self.here);
        }
    }
}
