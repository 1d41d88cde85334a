//! From a user's files to a scene.

use std::borrow::Cow;

use super::layout::Layout;
use super::load::load;
use super::rig::{Calibrated, is_rig_file};
use super::stack::Stack;
use super::{Assignment, Hints, Kind, Role, assign, meaning, pairing, roles, scale, stereo};
use crate::depth::{Camera, DepthMap, Meaning, Near, Photo, Scene, View, limits};
use crate::formats::{self, Calibration, Picture, Want};
use crate::{Error, Result};

/// Named files that are read when they are needed.
pub trait Files {
    /// Their names, with the folders that tell them apart.
    fn names(&self) -> Vec<&str>;
    /// The content of the one at `index` among the names.
    fn read(&self, index: usize) -> Result<Cow<'_, [u8]>>;
    /// The content of the file of this `name`, if there is one. It need not be among the names.
    fn named(&self, name: &str) -> Option<Result<Cow<'_, [u8]>>> {
        self.names().iter().position(|own| *own == name).map(|index| self.read(index))
    }
}

/// A file in memory.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct File {
    /// Its name, perhaps with folders.
    pub name: String,
    /// Its content.
    pub bytes: Vec<u8>,
}

impl<List: AsRef<[File]>> Files for List {
    fn names(&self) -> Vec<&str> {
        self.as_ref().iter().map(|file| file.name.as_str()).collect()
    }

    fn read(&self, index: usize) -> Result<Cow<'_, [u8]>> {
        Ok(Cow::Borrowed(&self.as_ref()[index].bytes))
    }
}

/// A scene made from files.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Opened {
    /// The scene.
    pub scene: Scene,
    /// What was guessed or changed on the way.
    pub notices: Vec<String>,
    /// The values taken for no data, first the one that they all become.
    pub(super) markers: Vec<f64>,
    /// That of its last picture of depth, and the size of that.
    pub(super) layout: Option<(Layout, (usize, usize))>,
}

/// Makes a scene of depth maps, photos and perhaps their calibration. Names and content tell which is which.
/// Of a sequence it is the first frame. It has no depth if the files are all photos.
///
/// ```
/// use depthlab::{File, Hints};
///
/// let file = |name: &str, bytes: &[u8]| File { name: name.into(), bytes: bytes.into() };
/// let files = [file("cat.ppm", b"P3 1 1 255 200 90 0"), file("cat_depth.pgm", b"P2 1 1 255 7")];
/// let view = &depthlab::open(&files, &Hints::default())?.scene.views[0];
/// assert!(view.photo.is_some() && view.depth.is_some());
/// # Ok::<(), depthlab::Error>(())
/// ```
pub fn open(files: &[File], hints: &Hints) -> Result<Opened> {
    open_frame(&files, &assign(&files, *hints), 0, hints)
}

/// Reads one depth map on its own. The format is told from the content.
///
/// ```
/// use depthlab::{Hints, NoData};
///
/// let hints = Hints { no_data: Some(NoData::Value(0.0)), ..Hints::default() };
/// let scene = depthlab::open_depth(b"P2 2 1 65535 0 1250", &hints)?.scene;
/// let (_, map) = scene.depth_views().next().unwrap();
/// assert_eq!((map.value(0, 0), map.value(1, 0)), (None, Some(1250.0)));
/// # Ok::<(), depthlab::Error>(())
/// ```
pub fn open_depth(file: &[u8], hints: &Hints) -> Result<Opened> {
    let files = [File { name: String::new(), bytes: file.to_vec() }];
    let place = Assignment { role: Role::Depth, ..Assignment::default() };
    let opened = open_frame(&files, &[place], 0, hints).map_err(|fault| fault.cause().clone())?;
    if opened.scene.depth_views().next().is_none() {
        let cause = "this is a pair of colour photos, not a depth map. Use `open`, then `estimate`";
        return Err(Error::Mismatch(cause.into()));
    }
    Ok(opened)
}

/// Makes a scene of the files whose `places` are in `frame`. It has no depth if they are all photos.
pub fn open_frame(files: &dyn Files, places: &[Assignment], frame: usize, hints: &Hints) -> Result<Opened> {
    let (mut opened, stacks) = open_layer(files, places, (frame, 0), hints, None)?;
    let first_only = |stack: &Stack| format!("Of the file's {} frames, the first was read", stack.frames);
    opened.notices.extend(stacks.first().map(first_only));
    Ok(opened)
}

/// As [`open_frame`], with the frame at `layer` of each file, and the guesses about the sequence's `first` frame.
/// Also gives the files that hold several frames.
pub(super) fn open_layer(
    files: &dyn Files,
    places: &[Assignment],
    (frame, layer): (usize, usize),
    hints: &Hints,
    first: Option<&Opened>,
) -> Result<(Opened, Vec<Stack>)> {
    let names = files.names();
    let with_role = |role| {
        let places = places.iter().take(names.len()).enumerate();
        places.filter(move |(_, place)| {
            place.role == role && (place.frame == frame || role == Role::Calibration)
        })
    };
    let rig = Calibrated::of(files, places)?;
    let calibration = with_role(Role::Calibration)
        .find(|&(index, _)| rig.is_none() && !roles::is_side_note(names[index]) && !is_rig_file(names[index]))
        .map(|(index, _)| {
            files
                .read(index)
                .and_then(|bytes| Calibration::read(&bytes))
                .map_err(|fault| fault.in_file(names[index]))
        });
    let calibration = calibration.transpose()?;
    let hints = Hints { disparity_scale: hints.disparity_scale.or(calibration.map(|_| 1.0)), ..*hints };
    let mut opened =
        Opened { scene: Scene::default(), notices: Vec::new(), markers: Vec::new(), layout: None };
    let is_alone = places.iter().filter(|place| matches!(place.role, Role::Depth | Role::Photo)).count() == 1;
    let mut stacks = Vec::new();
    for (index, place) in with_role(Role::Depth).chain(with_role(Role::Photo)) {
        let want = if place.role == Role::Depth { Want::Depth } else { Want::Photo };
        let hints = rig.as_ref().map_or(Ok(hints), |rig| rig.hints(index, names[index], place.role, &hints));
        let hints = hints.map_err(|fault| fault.in_file(names[index]))?;
        let added = load(files, index, layer, want, &hints).and_then(|(picture, photo)| {
            if is_alone
                && rig.is_none()
                && first.is_none()
                && picture.frames == 1
                && let Some(pair) = stereo::open(&picture, place.role, &hints)?
            {
                opened = pair;
                return Ok(());
            }
            stacks.extend((picture.frames > 1).then_some(Stack { index, frames: picture.frames, want }));
            opened.add(names[index], picture, place, &hints, calibration, first)?;
            // A render's own picture gives way to a file.
            if with_role(Role::Photo).all(|(_, other)| other.position != place.position) {
                let view = opened.scene.views.iter_mut().find(|view| view.camera.position == place.position);
                view.into_iter().zip(photo).for_each(|(view, photo)| view.photo = Some(photo));
            }
            Ok(())
        });
        added.map_err(|fault| fault.in_file(names[index]))?;
    }
    if opened.scene.views.is_empty() {
        return Err(Error::Mismatch(
            "there is no depth map or photo among these files. Add a PNG, JPEG or PFM".into(),
        ));
    }
    opened.scene.views.sort_by(|a, b| a.camera.position.total_cmp(&b.camera.position));
    if let Some(rig) = &rig {
        rig.calibrate(&mut opened, places, &hints, first)?;
    } else if first.is_none()
        && hints.kind.is_none_or(|kind| kind == Kind::Disparity)
        && hints.disparity_scale.is_none()
        && hints.near != Some(Near::Dark)
    {
        opened.find_disparity_scale()?;
    }
    let dmin = with_role(Role::Calibration).find(|&(index, _)| roles::is_dmin(names[index]));
    if let (Some((index, _)), None) = (dmin, calibration) {
        files
            .read(index)
            .and_then(|bytes| opened.add_dmin(&bytes))
            .map_err(|fault| fault.in_file(names[index]))?;
    }
    if let Some(pixels) = hints.max_pixels {
        opened.scene.views.iter_mut().for_each(|view| *view = view.reduced(pixels));
    }
    opened.notices.extend((frame == 0).then(|| roles::left_out(&names, places)).flatten());
    opened.notices.dedup();
    Ok((opened, stacks))
}

impl Opened {
    fn add(
        &mut self,
        name: &str,
        picture: Picture,
        place: &Assignment,
        hints: &Hints,
        calibration: Option<Calibration>,
        first: Option<&Self>,
    ) -> Result<()> {
        let (width, orientation) = (picture.size().0, picture.orientation);
        let views = &mut self.scene.views;
        let at = views.iter().position(|view| view.camera.position == place.position).unwrap_or(views.len());
        if at == views.len() {
            let mut camera =
                calibration.map_or(Camera::at(place.position), |known| known.camera(place.position, width));
            camera.focal = hints.focal.map(|focal| focal / width as f32).or(camera.focal);
            if !camera.is_sound() {
                return Err(Error::Setting(
                    "its camera's position or focal length is out of range. Check them".into(),
                ));
            }
            views.push(View { camera, ..View::default() });
        }
        match (place.role, &mut views[at]) {
            (Role::Depth, View { depth: depth @ None, photo, camera }) => {
                let mut found = picture.into_depth(
                    hints.limits,
                    first
                        .filter(|first| first.scene.views.len() == 1)
                        .and_then(|first| first.layout.as_ref()),
                )?;
                self.layout = found.layout.take();
                // A focal length is a share of the width, which turning may change.
                let (stored, upright) = (found.numbers.size().0, orientation.size(found.numbers.size()).0);
                camera.focal =
                    camera.focal.or(found.stated.focal.map(|focal| focal * stored as f32 / upright as f32));
                *photo = found.photo.take().map(|photo| orientation.turn(photo));
                let told = (&mut self.markers, &mut self.notices);
                *depth = Some(meaning::interpret(found, (name, first), hints, camera, told)?);
            }
            (Role::Photo, View { photo: photo @ None, depth, .. }) => {
                let mut upright = picture.into_photo();
                if let Some(map) = depth.take() {
                    let map =
                        depth.insert(pairing::turned_with(map, &upright, orientation, &mut self.notices));
                    upright = pairing::fitted(upright, map.size(), hints.fit)?;
                }
                *photo = Some(upright);
            }
            _ => {
                return Err(Error::Mismatch(
                    "another file has the same role. Give one of them a different role".into(),
                ));
            }
        }
        limits::check_views(&self.scene)
    }

    /// Gives the cameras the offset in Middlebury's `dmin.txt`, if the maps are disparity.
    fn add_dmin(&mut self, file: &[u8]) -> Result<()> {
        let share = self.scene.depth_views().find_map(|(_, map)| match map.info().meaning {
            Meaning::Disparity { pixels_per_unit } => Some(pixels_per_unit / map.size().0 as f32),
            _ => None,
        });
        let Some(share) = share else { return Ok(()) };
        let dmin = formats::read_dmin(file)?;
        for View { camera, .. } in &mut self.scene.views {
            camera.disparity_offset = dmin * share;
            if !camera.is_sound() {
                return Err(Error::Mismatch(format!("{dmin} is out of range. Mend it")));
            }
        }
        self.notices.push(format!("For distance, {dmin} is added to each value, as dmin.txt says"));
        Ok(())
    }

    /// Where a map of unknown scale has a photo and a neighbour has one too, takes all maps for disparity.
    fn find_disparity_scale(&mut self) -> Result<()> {
        let found = self.scene.depth_views().find_map(|(view, map)| {
            let (own, (other, baselines)) = (view.photo.as_ref()?, self.scene.neighbour(view)?);
            let luma = |photo: &Photo| photo.resized(map.size().0, map.size().1).luma();
            Some(scale::disparity_scale(map, &luma(own), &luma(other), baselines))
        });
        match found {
            Some(Some(pixels_per_unit)) => {
                for view in &mut self.scene.views {
                    let rescale = |map: DepthMap| map.with_meaning(Meaning::Disparity { pixels_per_unit });
                    view.depth = view.depth.take().map(rescale).transpose()?;
                }
                let divisor = (100.0 / pixels_per_unit).round() / 100.0;
                self.notices.push(format!(
                    "Disparity in pixels is the value divided by {divisor}, as the photos show"
                ));
            }
            Some(None) => self.notices.push(
                "The photos do not match at any disparity scale. Check which is left and which is right"
                    .into(),
            ),
            None => {}
        }
        Ok(())
    }
}
