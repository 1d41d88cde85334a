//! A folder or list of files as frames.

use std::borrow::Cow;

use super::Frames;
use crate::depth::{NoData, Scene};
use crate::import::{Assignment, Files, Hints, Opened, Role, open_frame};
use crate::{Error, Result};

/// Files that hold one frame or several, which are read when they are needed.
pub struct Sequence<'a> {
    files: &'a dyn Files,
    places: &'a [Assignment],
    hints: Hints,
    first: Opened,
}

impl<'a> Sequence<'a> {
    /// Reads the first frame. What is guessed about it holds for the others too.
    pub fn new(files: &'a dyn Files, places: &'a [Assignment], hints: &Hints) -> Result<Self> {
        let first = open_frame(files, places, 0, hints)?;
        let marker = first.scene.depth_views().find_map(|(_, map)| map.info().no_data);
        Ok(Self {
            files,
            places,
            hints: Hints { no_data: hints.no_data.or(marker.map(NoData::Value)), ..*hints },
            first,
        })
    }

    /// What was guessed or changed in reading the first frame.
    pub fn notices(&self) -> &[String] {
        &self.first.notices
    }

    fn depth_name(&self, frame: usize) -> &str {
        let index = self.places.iter().position(|place| place.role == Role::Depth && place.frame == frame);
        index.and_then(|index| self.files.names().get(index).copied()).unwrap_or_default()
    }
}

impl Frames for Sequence<'_> {
    fn count(&self) -> usize {
        self.places
            .iter()
            .filter(|place| place.role == Role::Depth)
            .map(|place| place.frame.saturating_add(1))
            .max()
            .unwrap_or(1)
    }

    fn frame(&self, index: usize) -> Result<Cow<'_, Scene>> {
        if index == 0 {
            return Ok(Cow::Borrowed(&self.first.scene));
        }
        let mut scene = open_frame(self.files, self.places, index, &self.hints)?.scene;
        let maps = scene.views.iter_mut().flat_map(|view| &mut view.depth);
        for (map, (_, first)) in maps.zip(self.first.scene.depth_views()) {
            if map.size() != first.size() {
                let ((width, height), (wide, high), name) = (map.size(), first.size(), self.depth_name(0));
                let cause = format!(
                    "it is {width}×{height}, but the first frame, {name}, is {wide}×{high}. Give frames of one size"
                );
                return Err(Error::Mismatch(cause).in_file(self.depth_name(index)));
            }
            map.follow(first.info());
        }
        Ok(Cow::Owned(scene))
    }
}
