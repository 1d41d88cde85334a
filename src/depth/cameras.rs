//! The calibrated cameras of a scene. They travel with its depth maps, since a [`Scene`] cannot gain a field.

use std::sync::Arc;

use nalgebra::Vector3;

use super::{DepthMap, Meaning, Scene, View};
use crate::geometry::{CameraPose, Pinhole};
use crate::{Error, Result};

/// The most cameras of a calibration, with pictures or without.
pub const MAX_CAMERAS: usize = 10_000;
/// The most names that a message lists.
const NAMED: usize = 8;

#[derive(Debug, Clone, PartialEq)]
pub struct RigCamera {
    pub name: String,
    pub pinhole: Pinhole,
    /// Its place on the path through the cameras that have pictures, which is also its view's position.
    pub position: Option<f32>,
    /// Whether its depth is the world's z, and not the distance along its own axis.
    pub is_world_depth: bool,
}

impl RigCamera {
    /// The distance along its axis of the point at a `pixel` of its lens, for which its map has this `depth`.
    pub fn along_axis(&self, pixel: [f32; 2], depth: f32) -> f32 {
        if !self.is_world_depth {
            return depth;
        }
        let own = self.pinhole.pose.centre()[2];
        (depth - own) / (self.pinhole.unproject(pixel, 1.0)[2] - own)
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Cameras {
    /// The length in the world for which the maps give disparity. Metric maps have it as their baseline.
    pub baseline: f32,
    pub list: Vec<RigCamera>,
}

impl Cameras {
    /// The camera of `view`.
    pub fn of(&self, view: &View) -> Result<&RigCamera> {
        let own = self.list.iter().find(|camera| camera.position == Some(view.camera.position));
        own.ok_or_else(|| {
            Error::Mismatch("a view's position is that of no calibrated camera. Put it back".into())
        })
    }

    /// Those for a `scene` that has lost views. All others become viewpoints, or are left out.
    pub fn for_views(&self, scene: &Scene, keep_viewpoints: bool) -> Self {
        let is_view = |&position: &f32| scene.views.iter().any(|view| view.camera.position == position);
        let list =
            self.list.iter().map(|own| RigCamera { position: own.position.filter(is_view), ..own.clone() });
        Self { list: list.filter(|own| keep_viewpoints || own.position.is_some()).collect(), ..*self }
    }

    /// The camera of this `name`, or else the only one that has it as a file's stem, or as the number that it ends in.
    pub fn find(cameras: Option<&Self>, name: &str) -> Result<Pinhole> {
        fn stem(name: &str) -> &str {
            let file = name.rsplit(['/', '\\']).next().unwrap_or(name);
            file.rsplit_once('.')
                .filter(|(_, end)| end.starts_with(char::is_alphabetic))
                .map_or(file, |parts| parts.0)
        }
        let number =
            |name: &str| stem(name).rsplit(|c: char| !c.is_ascii_digit()).next()?.parse::<u64>().ok();
        let list = cameras.map_or(&[][..], |cameras| &cameras.list);
        let wanted = name.trim_start_matches("camera").trim_start_matches("cam").parse().ok();
        let only = |is_meant: &dyn Fn(&str) -> bool| {
            let mut meant = list.iter().filter(|camera| is_meant(&camera.name));
            meant.next().filter(|_| meant.next().is_none())
        };
        let found = (list.iter().find(|camera| camera.name == name))
            .or_else(|| only(&|own| stem(own) == stem(name)))
            .or_else(|| only(&|own| wanted.is_some() && number(own) == wanted));
        found.map(|camera| camera.pinhole).ok_or_else(|| {
            Error::Setting(match list {
                [] => format!("there is no camera “{name}”, since the scene has no calibration. Add one, or describe the camera in JSON"),
                _ => format!("there is no camera “{name}”. The scene has {}", listed(list.iter().map(|camera| &camera.name))),
            })
        })
    }
}

/// The first few of `names`, for a message.
pub fn listed<'a>(mut names: impl Iterator<Item = &'a String>) -> String {
    let first = Vec::from_iter(names.by_ref().take(NAMED).map(String::as_str)).join(", ");
    match names.count() {
        0 => first,
        more => format!("{first} and {more} more"),
    }
}

/// The places of cameras on the path through them, given which have depth. Those run from 0 at the left to 1.
pub fn positions(cameras: &[(CameraPose, bool)]) -> Vec<f32> {
    let centre = |at: usize| Vector3::from(cameras[at].0.centre());
    let steps = Vec::from_iter((1..cameras.len()).map(|at| (centre(at) - centre(at - 1)).norm()));
    let usual = Some(steps.iter().sum::<f32>() / steps.len() as f32).filter(|step| step.is_normal());
    // A camera that only turns still moves on.
    let mut places = vec![0.0];
    steps.iter().for_each(|step| {
        places.push(places[places.len() - 1] + 0.25 + usual.map_or(0.0, |usual| step / usual))
    });
    let mut with_depth = (0..cameras.len()).filter(|&at| cameras[at].1);
    let mut first = with_depth.next().unwrap_or(0);
    let mut last = with_depth.next_back().unwrap_or(first);
    if (centre(last) - centre(first)).dot(&cameras[first].0.axes().column(0)) < 0.0 {
        (first, last) = (last, first);
    }
    let span = if first == last { 1.25 } else { places[last] - places[first] };
    // Adding 0 turns -0 into 0.
    places.iter().map(|place| (place - places[first]) / span + 0.0).collect()
}

impl Scene {
    /// The calibrated camera of this `name`, with pictures or without. A number finds the one that ends in it.
    pub fn camera(&self, name: &str) -> Result<Pinhole> {
        Cameras::find(self.cameras().map(|cameras| &**cameras), name)
    }

    /// The names of its calibrated cameras.
    pub fn camera_names(&self) -> Vec<&str> {
        self.cameras().iter().flat_map(|cameras| &cameras.list).map(|camera| &*camera.name).collect()
    }

    pub(crate) fn cameras(&self) -> Option<&Arc<Cameras>> {
        self.depth_views().find_map(|(_, map)| map.cameras.as_ref())
    }

    /// How many baselines the nearest other view of a rig is from this one, but at least 1.
    pub(crate) fn baselines_to_neighbour(&self, view: &View) -> f32 {
        let centre = |view| Some(Vector3::from(self.cameras()?.of(view).ok()?.pinhole.pose.centre()));
        let ways = self.depth_views().filter_map(|(other, _)| Some((centre(other)? - centre(view)?).norm()));
        ways.filter(|&way| way > 0.0).reduce(f32::min).map_or(1.0, |way| (way / self.baseline()).max(1.0))
    }

    #[must_use]
    pub(crate) fn with_cameras(mut self, cameras: Option<Arc<Cameras>>) -> Self {
        self.views
            .iter_mut()
            .flat_map(|view| &mut view.depth)
            .for_each(|map| map.cameras.clone_from(&cameras));
        self
    }

    /// Makes it a scene of `cameras`, whose positions are those of its views.
    pub(crate) fn calibrated(mut self, cameras: Arc<Cameras>) -> Result<Self> {
        for view in &mut self.views {
            let RigCamera { name, pinhole, .. } = cameras.of(view)?;
            view.camera.focal = Some(pinhole.lens.focal[0] / pinhole.lens.size.0 as f32);
            if !view.camera.is_sound() {
                return Err(Error::Mismatch(format!(
                    "the numbers of camera {name} are out of range. Check them"
                )));
            }
            let shared = |map: DepthMap| match map.info().meaning {
                Meaning::Metric { metres_per_unit, .. } => {
                    map.with_meaning(Meaning::Metric { metres_per_unit, baseline: cameras.baseline })
                }
                _ => Ok(map),
            };
            view.depth = view.depth.take().map(shared).transpose()?;
        }
        self.views.sort_by(|a, b| a.camera.position.total_cmp(&b.camera.position));
        Ok(self.with_cameras(Some(cameras)))
    }
}
