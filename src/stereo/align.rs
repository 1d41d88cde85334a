//! Making two photos what parallel cameras of one make would have taken.

use nalgebra::Vector3;

use super::matches::{Matches, place, quantile};
use crate::depth::Photo;

/// Rows that are fewer working pixels apart than this are left alone, and so are colours fewer levels apart.
const SAME_ROW: f32 = 0.2;
const SAME_COLOUR: f32 = 3.0;
/// Differences in exposure are found at this many places each way, from the matches within about this reach.
const TINT_GRID: usize = 24;
const TINT_REACH: f32 = 0.15;

/// The `right` photo with each point in the row, and of the colour, that it has in the left.
pub fn aligned(mut right: Photo, matches: &Matches, notices: &mut Vec<String>) -> Photo {
    let drop = matches.drop.abs().sum();
    if drop >= SAME_ROW {
        right = levelled(&right, matches);
        let most = drop * matches.scale;
        notices
            .push(format!("The right photo's rows were moved by up to {most:.1} pixels, to match the left"));
    }
    if quantile(matches.found.iter().map(|one| one.tint.amax()), 0.75) >= Some(SAME_COLOUR) {
        expose(&mut right, matches);
        notices.push("The right photo's exposure was matched to the left's".into());
    }
    right
}

fn levelled(right: &Photo, matches: &Matches) -> Photo {
    let size @ (width, height) = right.size();
    let mix =
        |[a, b]: [[f32; 4]; 2], at: f32| std::array::from_fn(|c| a[c] + (at - at.floor()) * (b[c] - a[c]));
    Photo::from_fn(width, height, |x, y| {
        let column = x as f32 - matches.roll * (y as f32 - height as f32 / 2.0);
        let row = y as f32 + matches.scale * matches.drop.dot(&place((x, y), size));
        let pixel = |across, down| {
            right.clamped(column.floor() as isize + across, row.floor() as isize + down).map(f32::from)
        };
        mix([0, 1].map(|down| mix([pixel(0, down), pixel(1, down)], column)), row)
            .map(|level| (level + 0.5) as u8)
    })
}

/// Two lenses shade their corners differently, and two prints fade differently.
fn expose(right: &mut Photo, matches: &Matches) {
    let tints = Photo::from_fn(TINT_GRID, TINT_GRID, |x, y| {
        let here = place((x, y), (TINT_GRID, TINT_GRID));
        let (sum, total) = matches.found.iter().fold((Vector3::zeros(), 0.0), |(sum, total), one| {
            let spread = (one.place - here).norm_squared() + TINT_REACH * TINT_REACH;
            let weight = 1.0 / (spread * spread * spread);
            (sum + one.tint * weight, total + weight)
        });
        let [r, g, b] = <[f32; 3]>::from(sum / total).map(|tint| (tint + 128.5) as u8);
        [r, g, b, 128]
    });
    let tints = tints.resized(right.width(), right.height());
    for (level, tint) in right.data_mut().as_flattened_mut().iter_mut().zip(tints.bytes()) {
        *level = level.saturating_add_signed(tint.wrapping_sub(128).cast_signed());
    }
}
