//! Scenes of calibrated cameras: which of them become views, and what their files mean.

mod find;

pub use find::{is_rig_file, is_trajectory};

use super::headerless::split_extension;
use super::name::Name;
use super::{Assignment, Files, Hints, Kind, Opened, Role};
use crate::depth::limits::MAX_VIEWS;
use crate::depth::{
    self, COMFORTABLE_PARALLAX, Cameras, DepthMap, Meaning, Near, NoData, RigCamera, View, listed,
};
use crate::formats::rigs::{Entry, Values};
use crate::geometry::Pinhole;
use crate::{Error, Result};
use find::{Finder, Found};

/// Disparity is for the way between two cameras, if that is a comfortable baseline or up to this many.
const WIDEST: f32 = 3.0;

/// The cameras of a calibration, at least one of which has depth.
pub struct Calibrated {
    cameras: Vec<Found>,
    /// The calibration's own files.
    read: Vec<usize>,
}

/// The first calibration among the `candidates` that has depth here, or the file that could not be read and why.
fn find(
    files: &dyn Files,
    candidates: impl Iterator<Item = usize>,
    poses: bool,
) -> Option<(usize, Result<Calibrated>)> {
    let (paths, mut finder, mut tried) = (files.names(), None, Vec::new());
    candidates.filter(|&index| is_rig_file(paths[index])).find_map(|index| {
        let finder = finder.get_or_insert_with(|| Finder::new(files));
        let cameras = if tried.contains(&index) { Ok(None) } else { finder.cameras(index, poses) };
        let read = std::mem::take(&mut finder.read);
        tried.extend(&read);
        match cameras {
            Ok(cameras) => cameras
                .filter(|cameras| cameras.iter().any(Found::has_depth))
                .map(|cameras| (index, Ok(Calibrated { cameras, read }))),
            Err(fault) => Some((index, Err(fault.in_file(paths[index])))),
        }
    })
}

impl Found {
    fn has_depth(&self) -> bool {
        !self.files[1].is_empty()
    }
}

/// The places of `files`, if they are a rig. A calibration that cannot be read is kept, so that opening says why.
pub(super) fn assign(files: &dyn Files, hints: &Hints) -> Option<Vec<Assignment>> {
    let paths = files.names();
    let (index, rig) =
        find(files, (0..paths.len()).filter(|_| hints.poses != Some(false)), hints.poses == Some(true))?;
    let mut places = vec![Assignment::default(); paths.len()];
    places[index].role = Role::Calibration;
    let Ok(Calibrated { cameras, read }) = rig else { return Some(places) };
    read.into_iter().for_each(|index| places[index].role = Role::Calibration);
    let mut views =
        Vec::from_iter(cameras.iter().filter(|camera| camera.files.iter().any(|files| !files.is_empty())));
    if views.len() > MAX_VIEWS {
        views.retain(|camera| camera.has_depth());
        let kept = views.len().min(MAX_VIEWS);
        views = (0..kept).map(|at| views[at * (views.len() - 1) / (kept - 1).max(1)]).collect();
    }
    // A frame is a number that all cameras with depth have, unless none has several files.
    let is_film = views.iter().any(|camera| camera.files[1].len() > 1);
    let number = |index: usize| if is_film { Name::new(0, paths[index]).numbers } else { String::new() };
    let numbers = |camera: &&Found| Vec::from_iter(camera.files[1].iter().map(|&index| number(index)));
    let frames = views.iter().filter(|camera| camera.has_depth()).map(numbers).reduce(|mut all, own| {
        all.retain(|number| own.contains(number));
        all
    })?;
    let positions =
        depth::positions(&Vec::from_iter(views.iter().map(|camera| (camera.entry.pose, camera.has_depth()))));
    for (camera, position) in views.into_iter().zip(positions) {
        for (files, role) in camera.files.iter().zip([Role::Photo, Role::Depth]) {
            for &index in files {
                let own = number(index);
                let place = frames.iter().position(|number| *number == own).map(|frame| Assignment {
                    role,
                    position,
                    frame,
                });
                places[index] = place.filter(|place| !places.contains(place)).unwrap_or(places[index]);
            }
        }
    }
    Some(places)
}

impl Calibrated {
    /// The rig whose calibration has its role among the `places`.
    pub(super) fn of(files: &dyn Files, places: &[Assignment]) -> Result<Option<Self>> {
        let candidates = (0..places.len().min(files.names().len()))
            .filter(|&index| places[index].role == Role::Calibration);
        find(files, candidates, true).map(|(_, rig)| rig).transpose()
    }

    /// How to read the file at `index`, called `path`, as a photo or as depth. The user's own `hints` come first.
    pub(super) fn hints(&self, index: usize, path: &str, role: Role, hints: &Hints) -> Result<Hints> {
        let Some(Found { entry, .. }) =
            self.cameras.iter().find(|camera| camera.files.iter().any(|own| own.contains(&index)))
        else {
            return Err(Error::Mismatch("no camera of the calibration has it. Leave it out".into()));
        };
        if entry.is_panorama {
            return Err(Error::Unsupported(format!(
                "camera {} takes panoramas, which are not read. Use perspective views",
                entry.name
            )));
        }
        let mut hints = *hints;
        if split_extension(path).1 == "yuv" {
            let bits = entry.bits[usize::from(role == Role::Depth)]
                .filter(|&bits| bits > 8 && !path.contains("yuv4"));
            hints.size = hints.size.or(entry.lens.is_sound().then_some(entry.lens.size));
            hints.pixel_format =
                hints.pixel_format.or(bits.and_then(|bits| format!("yuv420p{bits}le").parse().ok()));
        }
        match entry.values {
            Values::Distance { units_per_metre } => {
                hints.kind.get_or_insert(Kind::Metric);
                hints.units_per_metre = hints.units_per_metre.or(units_per_metre);
            }
            Values::Inverse { zero_is_missing, .. } => {
                hints.kind.get_or_insert(Kind::Relative);
                hints.near.get_or_insert(Near::Bright);
                hints.no_data.get_or_insert(if zero_is_missing { NoData::Value(0.0) } else { NoData::None });
            }
        }
        Ok(hints)
    }

    /// Gives the views that were `opened` their cameras: those of a sequence's `first` frame, if there is one.
    pub(super) fn calibrate(
        &self,
        opened: &mut Opened,
        places: &[Assignment],
        hints: &Hints,
        first: Option<&Opened>,
    ) -> Result<()> {
        let mut scene = std::mem::take(&mut opened.scene);
        let list = Vec::from_iter(self.cameras.iter().filter(|camera| !camera.entry.is_panorama));
        let size = |view: &View| {
            view.depth.as_ref().map(DepthMap::size).or(view.photo.as_ref().map(|photo| photo.size()))
        };
        let camera = |Found { entry, files }: &&Found| {
            let mut placed = files.iter().flatten().filter_map(|&index| places.get(index));
            let position = placed.find(|place| place.role != Role::Unused).map(|place| place.position);
            let own = scene.views.iter().find(|view| Some(view.camera.position) == position);
            let (size, mut lens) = (own.or(scene.views.first()).and_then(size).unwrap_or((1, 1)), entry.lens);
            lens.size = if lens.is_sound() { lens.size } else { size };
            lens.focal =
                hints.focal.map_or(lens.focal, |focal| [focal * lens.size.0 as f32 / size.0 as f32; 2]);
            let is_world_depth = matches!(entry.values, Values::Inverse { is_world_depth: true, .. });
            RigCamera {
                name: entry.name.clone(),
                pinhole: Pinhole::new(lens, entry.pose),
                position,
                is_world_depth,
            }
        };
        let mut cameras = Cameras { baseline: 1.0, list: list.iter().map(camera).collect() };
        let mut baseline = first.map(|first| first.scene.baseline());
        for view in scene.views.iter_mut().filter(|view| view.depth.is_some()) {
            let own = cameras.of(view)?;
            let (focal, size @ (width, height)) =
                (own.pinhole.lens.focal[0] / own.pinhole.lens.size.0 as f32, size(view).unwrap_or((1, 1)));
            let entry = list
                .iter()
                .zip(&cameras.list)
                .find(|pair| std::ptr::eq(pair.1, own))
                .map(|pair| &pair.0.entry);
            let Some((map, entry)) = view.depth.take().zip(entry) else { continue };
            view.depth = Some(
                match (
                    depth_range(entry, hints)?.map(|(near, far)| (1.0 / near, 1.0 / far)),
                    map.info().meaning,
                ) {
                    (Some((near, far)), _) => {
                        let comfortable = COMFORTABLE_PARALLAX * width.max(height) as f32
                            / (focal * width as f32 * (near - far));
                        let scale = focal * *baseline.get_or_insert_with(|| widened(comfortable, &cameras));
                        let peak = entry.bits[1]
                            .filter(|bits| (8..=16).contains(bits))
                            .map_or(map.info().peak(), |bits| u16::MAX >> (16 - bits));
                        view.camera.disparity_offset = scale * far;
                        map.with_meaning(Meaning::Disparity {
                            pixels_per_unit: scale * width as f32 * (near - far) / f32::from(peak),
                        })?
                    }
                    (_, Meaning::Metric { baseline: guessed, .. }) => {
                        let comfortable = guessed * view.camera.lens(size).focal[0] / (focal * width as f32);
                        baseline.get_or_insert_with(|| widened(comfortable, &cameras));
                        map
                    }
                    _ => map,
                },
            );
        }
        cameras.baseline = baseline.unwrap_or(1.0);
        opened.notices.extend(self.notices(&cameras, hints));
        opened.scene = scene.calibrated(cameras.into())?;
        Ok(())
    }

    fn notices(&self, cameras: &Cameras, hints: &Hints) -> Vec<String> {
        let is_view = |name: &String| {
            cameras.list.iter().any(|camera| camera.position.is_some() && camera.name == *name)
        };
        let names = |test: &dyn Fn(&Found) -> bool| {
            let names =
                listed(self.cameras.iter().filter(|camera| test(camera)).map(|camera| &camera.entry.name));
            Some(names).filter(|names| !names.is_empty())
        };
        let is_bare = |camera: &Found| camera.files.iter().all(Vec::is_empty);
        let range = self
            .cameras
            .iter()
            .filter(|camera| camera.has_depth())
            .find_map(|camera| depth_range(&camera.entry, hints).ok()?);
        [
            names(&|camera| is_bare(camera) && !camera.entry.is_panorama).map(|names| {
                format!("These cameras have no pictures here, and are kept as viewpoints: {names}")
            }),
            names(&|camera| !is_bare(camera) && !is_view(&camera.entry.name)).map(|names| {
                format!(
                    "A scene holds {MAX_VIEWS} views, so these cameras are kept only as viewpoints: {names}"
                )
            }),
            names(&|camera| camera.entry.is_distorted && is_view(&camera.entry.name)).map(|names| {
                format!("Lens distortion is not corrected. Undistort the pictures of {names} for a true view")
            }),
            range.map(|(near, far)| format!("Depth runs from {near} to {far}")),
        ]
        .into_iter()
        .flatten()
        .collect()
    }
}

/// The nearest and the farthest depth of a map whose inverse depth runs between the two.
fn depth_range(entry: &Entry, hints: &Hints) -> Result<Option<(f32, f32)>> {
    let (Values::Inverse { range, .. }, None, None | Some(Near::Bright)) =
        (entry.values, hints.kind, hints.near)
    else {
        return Ok(None);
    };
    match hints.depth_range.or(range) {
        Some((near, far)) if 0.0 < near && near < far => Ok(Some((near, far))),
        stated => Err(Error::Mismatch(format!(
            "the depth range of camera {} {}. Give the nearest and the farthest depth, as in --depth-range 44,120",
            entry.name,
            if stated.is_some() { "does not rise from above 0" } else { "is not in its calibration" }
        ))),
    }
}

/// The mean way from one view to the next, kept near a `comfortable` baseline.
fn widened(comfortable: f32, cameras: &Cameras) -> f32 {
    let views = cameras.list.iter().filter(|camera| camera.position.is_some());
    let centres = Vec::from_iter(views.map(|camera| nalgebra::Vector3::from(camera.pinhole.pose.centre())));
    let way: f32 = centres.windows(2).map(|pair| (pair[1] - pair[0]).norm()).sum();
    (way / (centres.len().max(2) - 1) as f32).min(WIDEST * comfortable).max(comfortable)
}
