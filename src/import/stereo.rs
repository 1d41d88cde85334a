//! Two photos from one file: a stereo camera's, or a picture whose halves match as two views of a scene do.

use nalgebra::Vector3;

use super::names::Looks;
use super::{Hints, Opened, Role, content};
use crate::depth::{Camera, Photo, Scene, View, limits};
use crate::formats::Picture;
use crate::stereo::aligned;
use crate::stereo::matches::{Match, Matches, nearness_of_foreground, plane, quantile};
use crate::{Error, Result};

/// How many working pixels disparities must stray from a plane. A picture shown twice, or a wall or floor of tiles,
/// has no relief.
const LEAST_RELIEF: f32 = 0.4;
/// A slant distorts patches, so that they match wrongly by up to this share of its rise from the middle to the edge.
const SLANT_ERROR: f32 = 0.08;
/// Relief is the median of this many matches.
const NEIGHBOURS: usize = 7;
/// How clearly the bottom and the middle must seem far for the halves to be taken as crossed, as a correlation.
const CROSSED_BELOW: f32 = -0.1;

/// The scene of two photos that `picture` is, if it is one.
pub(super) fn open(picture: &Picture, role: Role, hints: &Hints) -> Result<Option<Opened>> {
    let as_depth = || {
        role == Role::Depth
            && match picture.looks() {
                Looks::Grey(texture) => !texture.may_be_photo(),
                looks => looks == Looks::Depth,
            }
    };
    let (left, right, matches, focal, notice) = match &picture.pair {
        Some(pair) if role == Role::Photo || picture.embedded.is_none() => {
            let views = pair.read(picture, content::request(hints.limits))?;
            let focal = views[0].stated.focal.map(|focal| focal * views[0].size().0 as f32);
            let [left, right] = views.map(Picture::into_photo);
            let matches = Matches::between(&left, &right);
            (left, right, matches, focal, "The file holds a left and a right photo")
        }
        _ if picture.embedded.is_some() || as_depth() => return Ok(None),
        _ => {
            let whole = picture.clone().into_photo();
            let (half, height) = (whole.width() / 2, whole.height());
            let [first, second] = [0, whole.width() - half].map(|left| whole.window(left, 0, half, height));
            let Some(matches) = Matches::between(&first, &second).filter(has_relief) else {
                return Ok(None);
            };
            if nearness_of_foreground(&matches) < CROSSED_BELOW {
                let notice = "The picture is taken for two photos side by side, crossed: the right one first";
                let matches = Matches::between(&second, &first);
                (second, first, matches, None, notice)
            } else {
                let notice = "The picture is taken for two photos side by side, the left one first";
                (first, second, Some(matches), None, notice)
            }
        }
    };
    let mut notices = vec![notice.into()];
    let photos = match matches {
        Some(matches) => converged([left, aligned(right, &matches, &mut notices)], &matches, &mut notices),
        None => [left, right],
    };
    let focal = hints.focal.or(focal).map(|focal| focal / photos[0].width() as f32);
    let views = photos.into_iter().zip([0.0, 1.0]).map(|(photo, position)| View {
        camera: Camera { focal, ..Camera::at(position) },
        photo: Some(photo),
        depth: None,
    });
    let scene = Scene { views: views.collect() };
    if !scene.views[0].camera.is_sound() {
        return Err(Error::Setting("the focal length is out of range. Check it".into()));
    }
    limits::check_views(&scene)?;
    Ok(Some(Opened { scene, notices, markers: Vec::new(), layout: None }))
}

fn has_relief(matches: &Matches) -> bool {
    // A few false matches would tilt the plane, and so make relief of the others.
    let (mut flat, mut fitted) = (matches.found.clone(), Vector3::zeros());
    for _ in 0..3 {
        fitted = plane(&flat, |one| one.disparity).unwrap_or(fitted);
        let off = |one: &Match| (one.disparity - fitted.dot(&one.place)).abs();
        let reach = quantile(matches.found.iter().map(off), 0.85);
        flat = matches.found.iter().copied().filter(|one| Some(off(one)) <= reach).collect();
    }
    // Neighbours share relief, but not errors of matching.
    let relief = matches.found.iter().filter_map(|own| {
        let (mut others, away) =
            (matches.found.clone(), |one: &Match| (one.place - own.place).norm_squared());
        others.sort_by(|a, b| away(a).total_cmp(&away(b)));
        let nearest = others.iter().take(NEIGHBOURS);
        quantile(nearest.map(|one| one.disparity - fitted.dot(&one.place)), 0.5).map(f32::abs)
    });
    quantile(relief, 0.85) >= Some(LEAST_RELIEF.max(SLANT_ERROR * fitted.yz().norm()))
}

/// The photos, cut so that no point is beyond infinity.
fn converged([left, right]: [Photo; 2], matches: &Matches, notices: &mut Vec<String>) -> [Photo; 2] {
    let behind = -quantile(matches.found.iter().map(|one| one.disparity), 0.03).unwrap_or(0.0);
    if behind < 0.5 {
        return [left, right];
    }
    let (width, height) = left.size();
    let cut = ((behind * matches.scale) as usize).min(width / 2);
    notices.push(format!("{cut} columns were cut from each photo, so that what is farthest lines up"));
    [left.window(0, 0, width - cut, height), right.window(cut, 0, width - cut, height)]
}
