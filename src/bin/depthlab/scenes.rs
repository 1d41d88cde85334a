//! Finding the scene that the arguments name.

use std::path::{Path, PathBuf};

use depthlab::internals::{self, Assignment, Role, Sample, Sequence};
use depthlab::{CodedFile, Frames, Hints, Scene};

use crate::arguments::SceneSource;
use crate::disk::{self, Listing};
use crate::output::{Failure, Outcome, notify};
use crate::pipe::Pipe;

/// Where a scene comes from.
pub enum Origin {
    Sample(&'static Sample),
    Coded(CodedFile, PathBuf),
    Files(Listing, Vec<Assignment>),
}

impl Origin {
    pub fn of(paths: &[PathBuf], recover: bool, hints: Hints) -> Outcome<Self> {
        if let [path] = paths {
            if path == Path::new("-") {
                let pipe = Pipe::read()?;
                let places = (0..pipe.frames)
                    .map(|frame| Assignment { role: Role::Depth, position: 0.0, frame })
                    .collect();
                return Ok(Self::Files(Listing::piped(pipe), places));
            }
            if !path.exists() {
                return internals::samples()
                    .iter()
                    .find(|sample| path.as_os_str() == sample.name)
                    .map(Self::Sample)
                    .ok_or_else(|| {
                        let names: Vec<_> = internals::samples().iter().map(|sample| sample.name).collect();
                        Failure::Job(format!(
                            "{}: there is no such file, folder or built-in scene. The built-in scenes are {}",
                            disk::name(path),
                            names.join(", ")
                        ))
                    });
            }
            let is_named = path.is_file() && path.extension().is_some_and(|extension| extension == "dlab");
            if is_named || internals::is_dlab(&disk::beginning(path)) {
                return Ok(Self::Coded(disk::open_coded(path, recover)?, path.clone()));
            }
        }
        let listing = Listing::of(paths)?;
        let places = internals::assign(&listing, hints);
        Ok(Self::Files(listing, places))
    }

    /// The scene without reading its depth files. Grey pictures pass for depth, so if there is no other photo,
    /// all pictures are taken for photos, evenly spaced in the order given.
    pub fn photos(mut self) -> Outcome<Scene> {
        if let Self::Files(listing, places) = &mut self {
            if places.iter().any(|place| place.role == Role::Photo) {
                places
                    .iter_mut()
                    .filter(|place| place.role == Role::Depth)
                    .for_each(|place| place.role = Role::Unused);
            } else {
                let pictures: Vec<_> = places
                    .iter_mut()
                    .zip(&listing.paths)
                    .filter(|(_, path)| disk::is_picture(path))
                    .collect();
                let gaps = pictures.len().max(2) - 1;
                for (at, (place, _)) in pictures.into_iter().enumerate() {
                    *place = Assignment { role: Role::Photo, position: at as f32 / gaps as f32, frame: 0 };
                }
            }
        }
        self.scene(&Hints::default(), 0)
    }

    /// Takes a list of nothing but depth files for frames, unless their names tell of cameras or masks.
    pub fn list_of_frames(mut self) -> Self {
        if let Self::Files(listing, places) = &mut self
            && let companions = listing.companions()
            && places
                .iter()
                .zip(&companions)
                .all(|(place, &skip)| skip || matches!(place.role, Role::Depth | Role::Unused))
            && internals::may_be_frames(&internals::Files::names(listing))
        {
            let files = places.iter_mut().zip(&listing.paths).zip(companions);
            let mut order: Vec<_> =
                files.filter(|(_, is_companion)| !is_companion).map(|(file, _)| file).collect();
            order.sort_by(|a, b| natord::compare_ignore_case(&disk::name(a.1), &disk::name(b.1)));
            for (frame, (place, _)) in order.into_iter().enumerate() {
                *place = Assignment { role: Role::Depth, position: 0.0, frame };
            }
        }
        self
    }

    /// Calls `job` with the frames.
    pub fn with_frames<T>(&self, hints: &Hints, job: impl FnOnce(&dyn Frames) -> Outcome<T>) -> Outcome<T> {
        match self {
            Self::Sample(sample) => job(*sample),
            Self::Coded(file, ..) => job(file),
            Self::Files(listing, places) => {
                let sequence = Sequence::new(listing, places, hints)?;
                notify(sequence.notices());
                job(&sequence)
            }
        }
    }

    pub fn scene(&self, hints: &Hints, frame: usize) -> Outcome<Scene> {
        self.with_frames(hints, |frames| match frames.count() {
            count if frame < count => Ok(frames.frame(frame)?.into_owned()),
            count => Err(Failure::Usage(format!("--frame cannot be {frame}. It takes 0 to {}", count - 1))),
        })
    }
}

impl SceneSource {
    /// With `needs_poses`, even a long recording is a rig.
    pub fn open(&self, needs_poses: bool) -> Outcome<Scene> {
        let hints =
            Hints { poses: self.reading.poses.or(needs_poses.then_some(true)), ..self.reading.hints() };
        Origin::of(&self.paths, self.reading.recover, hints)?.scene(&hints, self.frame)
    }
}

/// The scene in `folder` with `depth` as one of its maps, and the index of that map's view. A file from elsewhere
/// takes the place of the map of its name, or else of the leftmost.
pub fn around(depth: &Path, folder: &Path, hints: &Hints) -> Outcome<(Scene, usize)> {
    let mut paths = Listing::of(&[folder.into()])?.paths;
    match paths.iter().position(|path| path.canonicalize().ok() == depth.canonicalize().ok()) {
        Some(at) => paths[at..].rotate_left(1),
        None => {
            paths.retain(|path| path.file_name() != depth.file_name());
            paths.push(depth.into());
        }
    }
    let listing = Listing::of(&paths)?;
    let mut places = internals::assign(&listing, Default::default());
    let mut own = places.pop().unwrap_or_default();
    if own.role != Role::Depth {
        own = Assignment { role: Role::Depth, ..Assignment::default() };
        places.iter_mut().filter(|place| **place == own).for_each(|place| place.role = Role::Unused);
    }
    places.push(own);
    let opened = internals::open_frame(&listing, &places, own.frame, hints)?;
    notify(&opened.notices);
    let index = opened.scene.views.iter().position(|view| view.camera.position == own.position);
    Ok((opened.scene, index.unwrap_or_default()))
}
