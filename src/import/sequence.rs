//! A folder or list of files as frames.

use std::borrow::Cow;

use super::{Assignment, Files, Hints, Opened, Role, open_frame};
use crate::depth::{Frames, NoData, Scene};
use crate::{Error, Result};

/// The first frame of a sequence. What is guessed about it holds for the others too.
pub struct FirstFrame {
    pub opened: Opened,
    hints: Hints,
    name: String,
}

impl FirstFrame {
    pub fn open(files: &dyn Files, places: &[Assignment], hints: &Hints) -> Result<Self> {
        let opened = open_frame(files, places, 0, hints)?;
        let marker = opened.scene.depth_views().find_map(|(_, map)| map.info().no_data);
        let hints = Hints { no_data: hints.no_data.or(marker.map(NoData::Value)), ..*hints };
        Ok(Self { opened, hints, name: depth_name(files, places, 0).into() })
    }

    /// Opens a later `frame`.
    pub fn next(&self, files: &dyn Files, places: &[Assignment], frame: usize) -> Result<Scene> {
        let mut scene = open_frame(files, places, frame, &self.hints)?.scene;
        let maps = scene.views.iter_mut().flat_map(|view| &mut view.depth);
        for (map, (_, first)) in maps.zip(self.opened.scene.depth_views()) {
            if map.size() != first.size() {
                let ((width, height), (wide, high), name) = (map.size(), first.size(), &self.name);
                let cause = format!(
                    "it is {width}×{height}, but the first frame, {name}, is {wide}×{high}. Give frames of one size"
                );
                return Err(Error::Mismatch(cause).in_file(depth_name(files, places, frame)));
            }
            map.follow(first.info());
        }
        Ok(scene)
    }
}

fn depth_name<'a>(files: &'a dyn Files, places: &[Assignment], frame: usize) -> &'a str {
    let index = places.iter().position(|place| place.role == Role::Depth && place.frame == frame);
    index.and_then(|index| files.names().get(index).copied()).unwrap_or_default()
}

/// Files that hold one frame or several, which are read when they are needed.
pub struct Sequence<'a> {
    files: &'a dyn Files,
    places: &'a [Assignment],
    first: FirstFrame,
}

impl<'a> Sequence<'a> {
    /// Reads the first frame.
    pub fn new(files: &'a dyn Files, places: &'a [Assignment], hints: &Hints) -> Result<Self> {
        Ok(Self { files, places, first: FirstFrame::open(files, places, hints)? })
    }

    /// What was guessed or changed in reading the first frame.
    pub fn notices(&self) -> &[String] {
        &self.first.opened.notices
    }
}

impl Frames for Sequence<'_> {
    fn count(&self) -> usize {
        let depths = self.places.iter().filter(|place| place.role == Role::Depth);
        depths.map(|place| place.frame.saturating_add(1)).max().unwrap_or(1)
    }

    fn frame(&self, index: usize) -> Result<Cow<'_, Scene>> {
        match index {
            0 => Ok(Cow::Borrowed(&self.first.opened.scene)),
            _ => self.first.next(self.files, self.places, index).map(Cow::Owned),
        }
    }
}
