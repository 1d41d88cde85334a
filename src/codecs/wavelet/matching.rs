//! The disparity space image (eq. 9): how badly each pixel of the reference view matches the other views.

use wide::f32x8;

use super::errors::{Errors, LANES, TILE, load};
use crate::depth::{Photo, Plane};

/// The squared error taken for a point that has left a view: a little over a true match's. Much more would draw
/// the border's pixels to false matches inside, and much less would push true ones out.
const OUT_OF_SIGHT: f32 = 200.0;

/// Red, green and blue, with a vector's width and one more of NaN on either side of each row.
struct Channels([Plane<f32>; 3]);

const MARGIN: usize = LANES + 1;

impl Channels {
    fn new(photo: &Photo) -> Self {
        Self(std::array::from_fn(|channel| {
            Plane::from_fn(photo.width() + 2 * MARGIN, photo.height(), |x, y| {
                let pixel = x.checked_sub(MARGIN).and_then(|x| photo.row(y).get(x));
                pixel.map_or(f32::NAN, |pixel| pixel[channel].into())
            })
        }))
    }
}

/// A view other than the reference.
struct OtherView {
    channels: Channels,
    /// By label, how far to the right a point lies in this view: whole pixels, and the rest (eq. 7).
    shifts: Vec<(isize, f32)>,
}

/// The mean over the views of the squared difference to the reference, itself a mean over the colour channels.
pub struct Matching {
    size: (usize, usize),
    labels: usize,
    reference: Channels,
    views: Vec<OtherView>,
    /// The most that one view adds.
    ceiling: f32,
}

impl Matching {
    /// `others` are photos of the reference's size, each with how many baselines to its right it was taken.
    /// `disparities` holds each label's, in pixels for one baseline. Differences count up to `outlier`.
    pub fn new(reference: &Photo, others: &[(&Photo, f32)], disparities: &[f32], outlier: f32) -> Self {
        let view = |&(photo, baselines): &(&Photo, f32)| {
            // Any larger shift is out of sight too.
            let most = (photo.width() + MARGIN) as f32;
            let shifts = disparities.iter().map(|disparity| (-baselines * disparity).clamp(-most, most));
            let shifts = shifts.map(|shift| (shift.floor() as isize, shift - shift.floor())).collect();
            OtherView { channels: Channels::new(photo), shifts }
        };
        Self {
            size: reference.size(),
            labels: disparities.len(),
            reference: Channels::new(reference),
            views: others.iter().map(view).collect(),
            ceiling: outlier * outlier,
        }
    }

    /// Compares with this photo from now on: the reference as the decoder will have it.
    pub fn set_reference(&mut self, photo: &Photo) {
        self.reference = Channels::new(photo);
    }
}

impl Errors for Matching {
    fn size(&self) -> (usize, usize) {
        self.size
    }

    fn labels(&self) -> usize {
        self.labels
    }

    fn fill(&self, (left, top): (usize, usize), tile: &mut [f32], stride: usize) {
        // The reference's own term is the same for all labels, so it only counts as a view.
        let share = 1.0 / (self.views.len() + 1) as f32;
        let (ceiling, unseen) = (f32x8::splat(self.ceiling), f32x8::splat(OUT_OF_SIGHT));
        let last_start = (self.size.0 + MARGIN) as isize;
        let mut sums = vec![f32x8::ZERO; self.labels];
        for y in 0..self.tile_size((left, top)).1 {
            let own = self.reference.0.each_ref().map(|plane| load(plane.row(top + y), left + MARGIN));
            sums.fill(f32x8::ZERO);
            for view in &self.views {
                let rows = view.channels.0.each_ref().map(|plane| plane.row(top + y));
                for (sum, &(whole, rest)) in sums.iter_mut().zip(&view.shifts) {
                    let start = ((left + MARGIN) as isize + whole).clamp(0, last_start) as usize;
                    let next = start + usize::from(rest > 0.0);
                    let mut error = f32x8::ZERO;
                    for (row, own) in rows.iter().zip(own) {
                        let before = load(row, start);
                        let difference = before + (load(row, next) - before) * rest - own;
                        error += difference * difference;
                    }
                    *sum += error.is_nan().select(unseen, (error * (1.0 / 3.0)).fast_min(ceiling));
                }
            }
            for x in 0..TILE {
                for (error, sum) in tile[(y * TILE + x) * stride..].iter_mut().zip(&sums) {
                    *error = sum.as_array()[x] * share;
                }
            }
        }
    }
}
