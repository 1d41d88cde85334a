//! Moving depth edges to where they do no harm.

use crate::depth::{Photo, Plane, larger, smaller};

/// Parallax that climbs faster than this for each pixel is a blurred edge. A floor climbs by about 0.1.
const STEEPEST_SURFACE: f32 = 0.3;

/// Turns ramps of up to `2 * radius` pixels into steps (Kramer and Bruckner's filter). A ramp would be drawn
/// as a sheet of smeared colour between an object and its background.
pub(super) fn sharpen(parallax: &mut Plane<f32>, radius: usize) {
    let edge = STEEPEST_SURFACE * 2.0 * radius as f32;
    // The second round takes the shoulders that the first leaves of a wide ramp.
    for _ in 0..2 {
        let nearest = extreme(parallax, (radius, radius), larger);
        let farthest = extreme(parallax, (radius, radius), smaller);
        for ((here, &near), &far) in parallax.data_mut().iter_mut().zip(nearest.data()).zip(farthest.data()) {
            let snapped = if near - *here < *here - far { near } else { far };
            *here = if near - far > edge { snapped } else { *here };
        }
    }
}

/// Gives the pixels within `radius` of an object its depth. They hold some of its colour, which would stay
/// behind on the background as a ghost of its outline. `tear` is the least step that makes an edge.
pub(super) fn grow_foreground(parallax: &mut Plane<f32>, radius: (usize, usize), tear: f32) {
    let edge = least_edge(radius.0, tear);
    let nearest = extreme(parallax, radius, larger);
    for (here, &near) in parallax.data_mut().iter_mut().zip(nearest.data()) {
        *here = if near - *here > edge { near } else { *here };
    }
}

/// Whether objects reach past their outlines in the `photo`, as they do in maps that were found by matching blocks:
/// colour then changes more two pixels inside their edges than on them.
pub(super) fn are_fat(parallax: &Plane<f32>, photo: &Photo, tear: f32) -> bool {
    let mut surplus = 0;
    for (depths, colours) in
        (0..photo.height()).flat_map(|y| parallax.row(y).windows(6).zip(photo.row(y).windows(6)))
    {
        if (depths[2] - depths[3]).abs() > tear {
            let change = |at: usize| i64::from(colours[at][1].abs_diff(colours[at + 1][1]));
            surplus += change(if depths[2] > depths[3] { 0 } else { 4 }) - change(2);
        }
    }
    surplus > 0
}

/// Gives each pixel the mean of three in its row, for edges whose place is uncertain.
pub(super) fn ease(parallax: &mut Plane<f32>) {
    let at = |x: usize, y: usize| parallax[(x.clamp(1, parallax.width()) - 1, y)];
    *parallax = Plane::from_fn(parallax.width(), parallax.height(), |x, y| {
        (at(x, y) + at(x + 1, y) + at(x + 2, y)) / 3.0
    });
}

/// The background pixels up to `radius` above or below an object.
pub(super) fn fringe(parallax: &Plane<f32>, radius: usize, tear: f32) -> Plane<bool> {
    let (nearest, edge) = (extreme(parallax, (0, radius), larger), least_edge(radius, tear));
    let behind = nearest.data().iter().zip(parallax.data()).map(|(near, here)| near - here > edge);
    Plane::new(parallax.width(), parallax.height(), behind.collect())
}

/// The least change of parallax over `radius` pixels that no slope explains.
fn least_edge(radius: usize, tear: f32) -> f32 {
    tear + STEEPEST_SURFACE * radius.saturating_sub(1) as f32
}

/// The `pick` of the box of `radius` around each pixel, in a number of passes that grows as its logarithm.
fn extreme(plane: &Plane<f32>, radius: (usize, usize), pick: impl Fn(f32, f32) -> f32) -> Plane<f32> {
    let (width, height) = plane.size();
    let merge =
        |into: &mut [f32], from: &[f32]| into.iter_mut().zip(from).for_each(|(a, &b)| *a = pick(*a, b));
    let mut result = plane.clone();
    let mut before = vec![0.0; width];
    for y in 0..height {
        let row = result.row_mut(y);
        for stride in strides(radius.0).filter(|&stride| stride < width) {
            before.copy_from_slice(row);
            merge(row, &before[stride..]);
            merge(&mut row[stride..], &before);
        }
    }
    for stride in strides(radius.1).filter(|&stride| stride < height) {
        let data = result.data_mut();
        for y in stride..height {
            let (above, below) = data.split_at_mut(y * width);
            merge(&mut above[(y - stride) * width..][..width], below);
        }
        for y in (stride..height).rev() {
            let (above, below) = data.split_at_mut(y * width);
            merge(&mut below[..width], &above[(y - stride) * width..]);
        }
    }
    result
}

/// Steps that add up to `radius` and leave no gap: 1, 2, 4 and so on, then the rest.
fn strides(radius: usize) -> impl Iterator<Item = usize> {
    (0..)
        .map(|round| 1 << round)
        .take_while(move |&full| full <= radius)
        .map(move |full| full.min(radius + 1 - full))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::depth::Random;

    #[test]
    fn an_object_is_fat_only_if_it_reaches_past_its_colour() {
        let photo = Photo::from_fn(20, 3, |x, _| [if (6..14).contains(&x) { 200 } else { 50 }; 4]);
        for (object, is_fat) in [(4..16, true), (6..14, false), (8..12, false)] {
            let parallax = Plane::from_fn(20, 3, |x, _| if object.contains(&x) { 9.0 } else { 1.0 });
            assert_eq!(are_fat(&parallax, &photo, 1.0), is_fat);
        }
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(64))]
        #[test]
        fn the_extreme_is_that_of_the_whole_box(w in 1..20usize, h in 1..20usize, radius in 0..12isize, seed: u64) {
            let mut random = Random(seed);
            let plane = Plane::from_fn(w, h, |_, _| random.below(1000) as f32);
            let searched = Plane::from_fn(w, h, |x, y| {
                let offsets = (-radius..=radius).flat_map(|dy| (-radius..=radius).map(move |dx| (dx, dy)));
                offsets.map(|(dx, dy)| plane.clamped(x as isize + dx, y as isize + dy)).fold(0.0, f32::max)
            });
            prop_assert_eq!(extreme(&plane, (radius as usize, radius as usize), larger), searched);
        }
    }
}
