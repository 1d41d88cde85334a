//! Pictures that show what coding did to depth and to a view, their legends, and stereo pairs.

use serde::Serialize;

use super::display::{NO_DATA, false_colour, opaque, robust_ends};
use crate::depth::{DepthMap, Photo, Plane};

/// The depth error that gets the strongest colour, as a share of the original's range. It does not depend on
/// the decoded map, so that the pictures of two codecs can be compared.
const FULL_DEPTH_ERROR: f64 = 1.0 / 32.0;
/// The error in brightness, out of 255, that gets the strongest colour.
const FULL_VIEW_ERROR: f64 = 48.0;
/// A magenta that photos seldom have.
const HOLE: [u8; 4] = [255, 0, 200, 255];
/// How many colours a scale has. Odd, so that no error at all has one of its own.
const SHADES: usize = 255;

/// What the colours of a picture stand for.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Legend {
    /// The values of the first and the last colour. Values past them get these colours too.
    pub ends: [f64; 2],
    /// RGBA, evenly spaced from one end to the other.
    pub colours: Vec<[u8; 4]>,
}

impl Legend {
    /// Of [`colourise`](super::colourise) with `reference`, from far to near, in the map's own units.
    pub fn depth(reference: &DepthMap) -> Self {
        Self::new(robust_ends(reference), false_colour)
    }

    /// Of [`depth_difference`] from `original`, in the map's own units.
    pub fn depth_error(original: &DepthMap) -> Self {
        let [far, near] = Self::depth(original).ends;
        let full = if far == near { 1.0 } else { (near - far).abs() * FULL_DEPTH_ERROR };
        Self::new([-full, full], |share| opaque(colorous::RED_BLUE.eval_continuous(1.0 - share)))
    }

    /// Of [`view_difference`], in levels of brightness.
    pub fn view_error() -> Self {
        Self::new([0.0, FULL_VIEW_ERROR], |share| opaque(colorous::INFERNO.eval_continuous(share)))
    }

    fn new(ends: [f64; 2], colour: impl Fn(f64) -> [u8; 4]) -> Self {
        Self { ends, colours: (0..SHADES).map(|shade| colour(shade as f64 / (SHADES - 1) as f64)).collect() }
    }

    fn colour(&self, value: f64) -> [u8; 4] {
        let share = (value - self.ends[0]) / (self.ends[1] - self.ends[0]);
        self.colours[(share.clamp(0.0, 1.0) * (SHADES - 1) as f64 + 0.5) as usize]
    }
}

/// `decoded` less `original` in a picture of `size`: red is too high, blue too low, grey has no data. A pixel
/// that stands for several shows the worst of them.
pub fn depth_difference(decoded: &DepthMap, original: &DepthMap, size: (usize, usize)) -> Photo {
    let legend = Legend::depth_error(original);
    let (width, height) = (decoded.size().0.min(original.size().0), decoded.size().1.min(original.size().1));
    let covered = |at: usize, of: usize, side: usize| {
        let edge = |at: usize| (at as u64 * side as u64 / of as u64) as usize;
        edge(at)..edge(at + 1).max(edge(at) + 1)
    };
    Plane::from_fn(size.0, size.1, |x, y| {
        let columns = covered(x, size.0, width);
        covered(y, size.1, height)
            .flat_map(|y| {
                columns.clone().filter_map(move |x| Some(decoded.value(x, y)? - original.value(x, y)?))
            })
            .max_by(|a, b| a.abs().total_cmp(&b.abs()))
            .map_or(NO_DATA, |error| legend.colour(error))
    })
}

/// How far apart two frames of one size are in brightness: black is not at all.
pub fn view_difference(a: &Photo, b: &Photo) -> Photo {
    let (legend, a, b) = (Legend::view_error(), a.luma(), b.luma());
    combined(&a, &b, |a, b| legend.colour((a - b).abs().into()))
}

/// `frame` in grey, with its `holes` in magenta.
pub fn mark_holes(frame: &Photo, holes: &Plane<bool>) -> Photo {
    combined(
        &frame.luma(),
        holes,
        |luma, hole| if hole { HOLE } else { [luma as u8, luma as u8, luma as u8, 255] },
    )
}

/// For red and cyan glasses. The left eye gets brightness alone, so that red things reach both eyes.
pub fn anaglyph(left: &Photo, right: &Photo) -> Photo {
    combined(&left.luma(), right, |luma, [_, green, blue, _]| [luma.round() as u8, green, blue, 255])
}

/// Two frames of one size next to each other.
pub fn side_by_side(left: &Photo, right: &Photo) -> Photo {
    let rows = (0..left.height()).flat_map(|y| [left.row(y), right.row(y)]);
    Plane::new(2 * left.width(), left.height(), rows.collect::<Vec<_>>().concat())
}

fn combined<A: Copy, B: Copy>(a: &Plane<A>, b: &Plane<B>, colour: impl Fn(A, B) -> [u8; 4]) -> Photo {
    Plane::new(a.width(), a.height(), a.data().iter().zip(b.data()).map(|(&a, &b)| colour(a, b)).collect())
}
