//! Views of one moment, from cameras anywhere.

use super::{Camera, DepthMap, Meaning, Photo, Scene, View};
use crate::geometry::{CameraPose, Pinhole};
use crate::{Error, Result};

/// How far a camera may stray from a row: in baselines, radians and shares of its picture's width.
const STRAY: f32 = 1e-4;

/// What one camera of a [`Rig`] saw. Unlike a [`View`], it may gain fields.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct RigView {
    /// The camera.
    pub camera: Pinhole,
    /// Its picture.
    pub photo: Option<Photo>,
    /// Its depth.
    pub depth: Option<DepthMap>,
    /// As [`Camera::disparity_offset`].
    pub disparity_offset: f32,
}

impl RigView {
    /// A view with neither photo nor depth yet.
    pub fn new(camera: Pinhole) -> Self {
        Self { camera, photo: None, depth: None, disparity_offset: 0.0 }
    }
}

/// One moment, seen by cameras anywhere. Unlike a [`Scene`], it may gain fields. The world is in metres if the first
/// map is metric, and otherwise in baselines. Every scene converts to a rig, and a rig whose cameras stand in a row
/// converts back.
///
/// ```
/// use depthlab::{Camera, CameraPose, Photo, Rig, Scene, View};
///
/// let camera = Camera { position: 1.0, focal: Some(0.5), disparity_offset: 0.25 };
/// let scene = Scene { views: vec![View { camera, photo: Some(Photo::filled(8, 6, [0; 4])), depth: None }] };
/// let mut rig = Rig::from(scene.clone());
/// assert_eq!((rig.views[0].camera.lens.focal, rig.views[0].camera.lens.centre), ([4.0, 4.0], [6.0, 3.0]));
/// assert_eq!(Scene::try_from(rig.clone())?, scene);
///
/// rig.views[0].camera.pose = CameraPose::at([1.0, 0.5, 0.0]);
/// assert!(Scene::try_from(rig).is_err());
/// # Ok::<(), depthlab::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct Rig {
    /// The views.
    pub views: Vec<RigView>,
}

/// The length in the world from position 0 to position 1.
fn baseline<'a>(mut maps: impl Iterator<Item = &'a DepthMap>) -> f32 {
    match maps.next().map(|map| map.info().meaning) {
        Some(Meaning::Metric { baseline, .. }) => baseline,
        _ => 1.0,
    }
}

fn pinhole(camera: Camera, size: (usize, usize), baseline: f32) -> Pinhole {
    let mut lens = camera.lens(size);
    lens.centre[0] += camera.position * camera.disparity_offset * size.0 as f32;
    Pinhole::new(lens, CameraPose::at([camera.position * baseline, 0.0, 0.0]))
}

impl From<Scene> for Rig {
    fn from(scene: Scene) -> Self {
        let baseline = baseline(scene.views.iter().flat_map(|view| &view.depth));
        let view = |View { camera, photo, depth }| {
            let size = depth.as_ref().map(DepthMap::size).or(photo.as_ref().map(Photo::size));
            let disparity_offset = camera.disparity_offset;
            RigView {
                camera: pinhole(camera, size.unwrap_or((1, 1)), baseline),
                photo,
                depth,
                disparity_offset,
            }
        };
        Self { views: scene.views.into_iter().map(view).collect() }
    }
}

impl TryFrom<Rig> for Scene {
    type Error = Error;

    fn try_from(rig: Rig) -> Result<Self> {
        let baseline = baseline(rig.views.iter().flat_map(|view| &view.depth));
        let view = |(view, RigView { camera: given, photo, depth, disparity_offset })| {
            let width = given.lens.size.0 as f32;
            let (position, focal) = (given.pose.centre()[0] / baseline, Some(given.lens.focal[0] / width));
            let camera = Camera { position, focal, disparity_offset };
            let numbers = |Pinhole { lens, pose }| {
                let lens = lens.focal.into_iter().chain(lens.centre).map(|pixels| pixels / width);
                lens.chain(pose.centre().map(|at| at / baseline)).chain(pose.rotation().into_iter().flatten())
            };
            let in_row = numbers(pinhole(camera, given.lens.size, baseline));
            let fits = camera.is_sound() && numbers(given).zip(in_row).all(|(a, b)| (a - b).abs() <= STRAY);
            fits.then_some(View { camera, photo, depth }).ok_or(Error::NotInRow { view })
        };
        Ok(Self { views: rig.views.into_iter().enumerate().map(view).collect::<Result<_>>()? })
    }
}
