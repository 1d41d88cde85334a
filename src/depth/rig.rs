//! Views of one moment, from cameras anywhere.

use super::{Camera, Cameras, DepthMap, MAX_CAMERAS, Meaning, Photo, RigCamera, Scene, View, positions};
use crate::geometry::{CameraPose, Pinhole};
use crate::{Error, Result};

/// How far a camera may stray from a row: in baselines, radians and shares of its picture's width.
const STRAY: f32 = 1e-4;

/// What one camera of a [`Rig`] saw. Unlike a [`View`], it may gain fields.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct RigView {
    /// What the camera is called. It may be empty.
    pub name: String,
    /// The camera.
    pub camera: Pinhole,
    /// Its picture.
    pub photo: Option<Photo>,
    /// Its depth.
    pub depth: Option<DepthMap>,
    /// As [`Camera::disparity_offset`].
    pub disparity_offset: f32,
    /// Whether its depth is the world's z, and not the distance along the camera's axis.
    pub is_world_depth: bool,
}

impl RigView {
    /// A view with neither photo nor depth yet. One that stays so is a viewpoint.
    pub fn new(camera: Pinhole) -> Self {
        Self {
            name: String::new(),
            camera,
            photo: None,
            depth: None,
            disparity_offset: 0.0,
            is_world_depth: false,
        }
    }
}

/// One moment, seen by cameras anywhere. It converts to a [`Scene`], which is what is coded and rendered, and back.
/// With metric maps the world is in metres.
///
/// ```
/// use depthlab::{Camera, CameraPose, DepthMap, Meaning, NoData, Photo, Plane, Rig, Scene, View};
///
/// let camera = Camera { position: 1.0, focal: Some(0.5), disparity_offset: 0.25 };
/// let scene = Scene { views: vec![View { camera, photo: Some(Photo::filled(8, 6, [0; 4])), depth: None }] };
/// let mut rig = Rig::from(scene.clone());
/// assert_eq!((rig.views[0].camera.lens.focal, rig.views[0].camera.lens.centre), ([4.0, 4.0], [6.0, 3.0]));
/// assert_eq!(Scene::try_from(rig.clone())?, scene);
///
/// rig.views[0].camera.pose = CameraPose::at([1.0, 0.5, 0.0]);
/// rig.views[0].name = "raised".into();
/// rig.views[0].depth = Some(DepthMap::new(Plane::filled(8, 6, 1u8), Meaning::Disparity { pixels_per_unit: 1.0 }, NoData::None)?);
/// assert_eq!(Scene::try_from(rig.clone())?.camera("raised")?, rig.views[0].camera);
/// # Ok::<(), depthlab::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct Rig {
    /// The views.
    pub views: Vec<RigView>,
    /// The length in the world for which maps give disparity. Without it, that is a metric first map's baseline, or 1.
    pub baseline: Option<f32>,
}

impl Scene {
    /// The length in the world for which its maps give disparity.
    pub(crate) fn baseline(&self) -> f32 {
        self.cameras().map_or_else(
            || baseline(self.views.iter().flat_map(|view| &view.depth)),
            |cameras| cameras.baseline,
        )
    }
}

fn baseline<'a>(mut maps: impl Iterator<Item = &'a DepthMap>) -> f32 {
    match maps.next().map(|map| map.info().meaning) {
        Some(Meaning::Metric { baseline, .. }) => baseline,
        _ => 1.0,
    }
}

impl Camera {
    /// This camera of a row, for a picture of `size`.
    pub(crate) fn pinhole(&self, size: (usize, usize), baseline: f32) -> Pinhole {
        let mut lens = self.lens(size);
        lens.centre[0] += self.position * self.disparity_offset * size.0 as f32;
        Pinhole::new(lens, CameraPose::at([self.position * baseline, 0.0, 0.0]))
    }
}

impl From<Scene> for Rig {
    fn from(scene: Scene) -> Self {
        let (baseline, cameras) = (scene.baseline(), scene.cameras().cloned());
        let mut views = scene.with_cameras(None).views;
        let view = |View { camera, photo, depth }| {
            let size = depth.as_ref().map(DepthMap::size).or(photo.as_ref().map(Photo::size));
            let bare = RigView::new(camera.pinhole(size.unwrap_or((1, 1)), baseline));
            RigView { photo, depth, disparity_offset: camera.disparity_offset, ..bare }
        };
        let Some(cameras) = cameras else {
            return Self { views: views.into_iter().map(view).collect(), baseline: None };
        };
        let calibrated =
            cameras.list.iter().cloned().map(|RigCamera { name, pinhole, position, is_world_depth }| {
                let own = views.iter_mut().find(|view| Some(view.camera.position) == position);
                let pictures = own.map_or(View::default(), |own| View {
                    photo: own.photo.take(),
                    depth: own.depth.take(),
                    ..*own
                });
                RigView { name, camera: pinhole, is_world_depth, ..view(pictures) }
            });
        Self { views: calibrated.collect(), baseline: Some(baseline) }
    }
}

impl RigView {
    fn has_pictures(&self) -> bool {
        self.photo.is_some() || self.depth.is_some()
    }

    /// Its camera as one of a row, if it is no more than that.
    fn in_row(&self, baseline: f32) -> Option<Camera> {
        let width = self.camera.lens.size.0 as f32;
        let (position, focal) =
            (self.camera.pose.centre()[0] / baseline, Some(self.camera.lens.focal[0] / width));
        let camera = Camera { position, focal, disparity_offset: self.disparity_offset };
        let numbers = |Pinhole { lens, pose }| {
            let lens = lens.focal.into_iter().chain(lens.centre).map(|pixels| pixels / width);
            lens.chain(pose.centre().map(|at| at / baseline)).chain(pose.rotation().into_iter().flatten())
        };
        let mut pairs = numbers(self.camera).zip(numbers(camera.pinhole(self.camera.lens.size, baseline)));
        (self.name.is_empty() && camera.is_sound() && pairs.all(|(a, b)| (a - b).abs() <= STRAY))
            .then_some(camera)
    }
}

/// Cameras that have no names and stand in a row make a plain scene. Others need a depth map, which carries them.
impl TryFrom<Rig> for Scene {
    type Error = Error;

    fn try_from(Rig { views, baseline: given }: Rig) -> Result<Self> {
        let baseline = given.unwrap_or_else(|| baseline(views.iter().flat_map(|view| &view.depth)));
        let row: Option<Vec<_>> =
            views.iter().map(|view| view.in_row(baseline).filter(|_| given.is_none())).collect();
        if let Some(row) = row {
            let view = |(RigView { photo, depth, .. }, camera)| View { camera, photo, depth };
            return Ok(Self { views: views.into_iter().zip(row).map(view).collect() });
        }
        if views.iter().all(|view| view.depth.is_none())
            || views.len() > MAX_CAMERAS
            || !(baseline.is_normal() && baseline > 0.0)
        {
            return Err(Error::Setting(format!(
                "a rig needs a depth map, a baseline above 0 and at most {MAX_CAMERAS} cameras"
            )));
        }
        let placed = views
            .iter()
            .filter(|view| view.has_pictures())
            .map(|view| (view.camera.pose, view.depth.is_some()));
        let mut places = positions(&Vec::from_iter(placed)).into_iter();
        let (mut scene, mut list) = (Self::default(), Vec::new());
        for view in views {
            let position = view.has_pictures().then(|| places.next()).flatten();
            let RigView { name, camera: pinhole, photo, depth, disparity_offset, is_world_depth } = view;
            let name = if name.is_empty() { format!("cam{}", list.len()) } else { name };
            if !pinhole.lens.is_sound() {
                return Err(Error::Setting(format!(
                    "the lens of camera {name} is out of range. Check its numbers"
                )));
            }
            let camera = position.map(|position| Camera { position, focal: None, disparity_offset });
            scene.views.extend(camera.map(|camera| View { camera, photo, depth }));
            list.push(RigCamera { name, pinhole, position, is_world_depth });
        }
        scene.calibrated(Cameras { baseline, list }.into())
    }
}
