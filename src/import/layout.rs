//! Where in a picture the depth is: all over it, or in the half beside its photo.

use super::colour_map::{self, Area, Tint};
use super::names::Looks;
use super::survey;
use super::texture::Texture;
use crate::depth::{NumberType, Photo, Raster};

/// The gaps between the two halves of a combined picture: the one that Depth Anything leaves, or none.
const GAPS: [usize; 2] = [50, 0];

/// Where a picture has its depth and perhaps its photo.
#[derive(Debug, Clone)]
pub struct Layout {
    pub tint: Tint,
    pub depth: Area,
    pub photo: Option<Area>,
}

impl Layout {
    /// `None` for a photo.
    pub fn of(picture: &Photo) -> Option<Self> {
        let (size, green) = (picture.size(), |x, y| picture[(x, y)][1]);
        let whole = [0, 0, size.0, size.1];
        let tint = Tint::of(picture, whole);
        let is_tinted = tint.is_some();
        let is_split = |&(depth, photo): &(Area, Area), own: &Tint| match (Tint::of(picture, photo), own) {
            (Some(Tint::Map { .. }), _) => false,
            (Some(Tint::Grey), Tint::Grey) => is_grey_pair(depth, photo, green),
            (Some(Tint::Grey), _) => {
                has_seam(depth, photo, green) && texture(photo, green).is_photo_beside(Texture::default())
            }
            (None, Tint::Map { .. }) => true,
            // The plain half of a pale photo is smooth and grey too.
            (None, Tint::Grey) => {
                !is_tinted && (!colour_map::is_pale(picture, photo) || has_seam(depth, photo, green))
            }
        };
        let is_white = |x, y| picture[(x, y)].iter().all(|&level| level > 235);
        let mut halves =
            halves(size, is_white).filter(|&(depth, photo)| !is_tinted || has_seam(depth, photo, green));
        let split = halves.find_map(|halves @ (depth, photo)| {
            let own = Tint::of(picture, depth).filter(|own| own.is_smooth(picture, depth))?;
            is_split(&halves, &own).then_some(Self { tint: own, depth, photo: Some(photo) })
        });
        split.or(tint.map(|tint| Self { tint, depth: whole, photo: None }))
    }

    /// `None` unless `numbers` are a grey photo beside its depth.
    pub fn of_grey(numbers: &Raster) -> Option<Self> {
        let Raster::Whole(NumberType::U8, plane) = numbers else { return None };
        let level = |x, y| plane[(x, y)] as u8;
        let mut halves = halves(plane.size(), |x, y| level(x, y) > 235);
        let (depth, photo) = halves.find(|&(depth, photo)| is_grey_pair(depth, photo, level))?;
        Some(Self { tint: Tint::Grey, depth, photo: Some(photo) })
    }

    pub fn looks(&self, picture: &Photo) -> Looks {
        match (&self.tint, self.photo) {
            (Tint::Grey, None) => Looks::Grey(texture(self.depth, |x, y| picture[(x, y)][1])),
            _ => Looks::Depth,
        }
    }
}

/// The ways to halve a picture of `size`, each in both orders.
fn halves(
    (width, height): (usize, usize),
    is_white: impl Fn(usize, usize) -> bool,
) -> impl Iterator<Item = (Area, Area)> {
    // A wider gap leaves narrower halves, which would also pass if there were none.
    let is_gap =
        move |&half: &usize| width - 2 * half < 2 || (half..width - half).all(|x| is_white(x, height / 2));
    let beside = GAPS.into_iter().map(move |gap| width.saturating_sub(gap) / 2).filter(is_gap);
    let beside = beside.map(move |half| [[width - half, 0, half, height], [0, 0, half, height]]);
    let above = [[0, height - height / 2, width, height / 2], [0, 0, width, height / 2]];
    beside.chain([above]).flat_map(|[a, b]| [(a, b), (b, a)])
}

fn texture([left, top, width, height]: Area, level: impl Fn(usize, usize) -> u8) -> Texture {
    Texture::of((width, height), |x, y| level(left + x, top + y))
}

fn is_grey_pair(depth: Area, photo: Area, level: impl Fn(usize, usize) -> u8) -> bool {
    let [left, top, width, height] = depth;
    let mut levels = survey::places((width, height)).map(|(x, y)| level(left + x, top + y));
    has_seam(depth, photo, &level)
        && levels.any(|own| own.abs_diff(level(left, top)) > 24)
        && texture(photo, &level).is_photo_beside(texture(depth, &level))
}

/// Whether the picture jumps along most of the side of `depth` that faces `photo`, as two pictures do where they meet.
fn has_seam(depth: Area, photo: Area, level: impl Fn(usize, usize) -> u8) -> bool {
    let axis = usize::from(depth[0] == photo[0]);
    let (across, length) = (depth[2 + axis], depth[3 - axis]);
    if across < 3 {
        return false;
    }
    let (edge, inward) = if depth[axis] == 0 { (across - 1, -1) } else { (depth[axis], 1) };
    let jumps = (0..length).filter(|&along| {
        let [far, outside, own, inside] = [-2, -1, 0, 1].map(|steps| {
            let at = edge.saturating_add_signed(steps * inward);
            i32::from(if axis == 0 { level(at, along) } else { level(along, at) })
        });
        (own - outside).abs() > 4 + (own - inside).abs() + (outside - far).abs()
    });
    5 * jumps.count() > 3 * length
}
