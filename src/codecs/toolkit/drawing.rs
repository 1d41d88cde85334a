//! Drawing for overlays.

use colorous::Gradient;

use crate::depth::Photo;

/// Small maps are enlarged until their longer side nears this many pixels, about twice what a page shows.
const COMFORTABLE_SIDE: usize = 2048;
/// Beyond this, lines would be too thin to see once the page has scaled them down.
const MOST_ENLARGEMENT: usize = 3;
/// Lines are a pixel wide for each so many of the longer side, so that they stay whole on a small screen.
const SIDE_PER_PEN: usize = 900;

/// The opaque colour that lies a `share` of the way along `gradient`, or at its nearer end.
pub fn shade(gradient: Gradient, share: f64) -> [u8; 4] {
    let colour = gradient.eval_continuous(share.clamp(0.0, 1.0));
    [colour.r, colour.g, colour.b, 255]
}

/// A transparent picture, a whole number of times the map's size, to draw thin lines on. Positions are in the
/// map's pixels, with (0, 0) at the top left corner of the first. What falls outside is left out.
pub struct Drawing {
    picture: Photo,
    scale: usize,
}

impl Drawing {
    pub fn new(width: usize, height: usize) -> Self {
        let scale = (COMFORTABLE_SIDE / width.max(height)).clamp(1, MOST_ENLARGEMENT);
        Self { picture: Photo::filled(width * scale, height * scale, [0; 4]), scale }
    }

    /// A straight line between two pixel corners, both included.
    pub fn line(&mut self, from: (usize, usize), to: (usize, usize), colour: [u8; 4]) {
        let steps = (from.0.abs_diff(to.0).max(from.1.abs_diff(to.1)) * self.scale).max(1) as u64;
        let (width, height) = self.picture.size();
        let pen = width.max(height).div_ceil(SIDE_PER_PEN);
        for step in 0..=steps {
            let between = |from: usize, to: usize| {
                let sum = (from as u64 * (steps - step) + to as u64 * step) * self.scale as u64;
                ((sum + steps / 2) / steps) as usize
            };
            let [x, y] = [between(from.0, to.0), between(from.1, to.1)].map(|at| at.saturating_sub(pen / 2));
            for y in y..height.min(y + pen) {
                self.picture.row_mut(y).iter_mut().skip(x).take(pen).for_each(|pixel| *pixel = colour);
            }
        }
    }

    /// The outline of a block. Neighbouring blocks share their lines.
    pub fn rectangle(&mut self, (left, top): (usize, usize), size: (usize, usize), colour: [u8; 4]) {
        let (right, bottom) = (left + size.0, top + size.1);
        for corner in [(left, top), (right, bottom)] {
            self.line(corner, (right, top), colour);
            self.line(corner, (left, bottom), colour);
        }
    }

    pub fn finish(self) -> Photo {
        self.picture
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shapes_cover_their_pixels_and_stop_at_the_border() {
        let mut drawing = Drawing::new(4, 4);
        drawing.rectangle((1, 1), (2, 2), [1; 4]);
        drawing.line((9, 9), (0, 0), [2; 4]);
        let expected = Photo::from_fn(12, 12, |x, y| match (x, y) {
            _ if x == y => [2; 4],
            (3 | 9, 3..=9) | (3..=9, 3 | 9) => [1; 4],
            _ => [0; 4],
        });
        assert_eq!(drawing.finish(), expected);
    }
}
