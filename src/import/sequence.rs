//! A folder or list of files, or a stack in one file, as frames.

use std::borrow::Cow;
use std::cell::OnceCell;

use super::open::open_layer;
use super::stack::{Held, Stack};
use super::{Assignment, Files, Hints, Opened, Role};
use crate::depth::{Frames, Scene};
use crate::formats::Want;
use crate::{Error, Result};

/// The first frame of a sequence. What is guessed about it holds for the others too.
pub struct FirstFrame {
    pub opened: Opened,
    hints: Hints,
    name: String,
}

impl FirstFrame {
    pub fn open(files: &dyn Files, places: &[Assignment], hints: &Hints) -> Result<Self> {
        let (first, stacks) = Self::with_stacks(files, places, hints)?;
        refuse_stacks(files, &stacks).map(|()| first)
    }

    fn with_stacks(files: &dyn Files, places: &[Assignment], hints: &Hints) -> Result<(Self, Vec<Stack>)> {
        let (opened, stacks) = open_layer(files, places, (0, 0), hints, None)?;
        Ok((Self { opened, hints: *hints, name: depth_name(files, places, 0).into() }, stacks))
    }

    /// Opens a later `frame`.
    pub fn next(&self, files: &dyn Files, places: &[Assignment], frame: usize) -> Result<Scene> {
        let (opened, stacks) = open_layer(files, places, (frame, 0), &self.hints, Some(&self.opened))?;
        refuse_stacks(files, &stacks)?;
        self.followed_by(opened.scene, depth_name(files, places, frame))
    }

    /// Makes the `scene` from the file called `source` mean what the first frame means.
    fn followed_by(&self, mut scene: Scene, source: &str) -> Result<Scene> {
        let maps = scene.views.iter_mut().flat_map(|view| &mut view.depth);
        for (map, (_, first)) in maps.zip(self.opened.scene.depth_views()) {
            if map.size() != first.size() {
                let ((width, height), (wide, high), name) = (map.size(), first.size(), &self.name);
                let cause = format!(
                    "it is {width}×{height}, but the first frame, {name}, is {wide}×{high}. Give frames of one size"
                );
                return Err(Error::Mismatch(cause).in_file(source));
            }
            map.follow(first.info());
        }
        Ok(scene)
    }
}

/// Refuses depth of several frames where one is expected.
fn refuse_stacks(files: &dyn Files, stacks: &[Stack]) -> Result<()> {
    stacks.iter().find(|stack| stack.want == Want::Depth).map_or(Ok(()), |Stack { index, frames, .. }| {
        let cause =
            format!("it holds {frames} frames, so it cannot be one frame among others. Open it alone");
        Err(Error::Mismatch(cause).in_file(files.names()[*index]))
    })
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
    count: usize,
    /// The files that hold the frames, unless each frame has its own.
    stacks: Vec<Stack>,
    held: OnceCell<Result<Held<'a>>>,
}

impl<'a> Sequence<'a> {
    /// Reads the first frame.
    pub fn new(files: &'a dyn Files, places: &'a [Assignment], hints: &Hints) -> Result<Self> {
        let depths = || places.iter().enumerate().filter(|(_, place)| place.role == Role::Depth);
        let listed = depths().map(|(_, place)| place.frame.saturating_add(1)).max().unwrap_or(1);
        if listed > 1 {
            let first = FirstFrame::open(files, places, hints)?;
            return Ok(Self {
                files,
                places,
                first,
                count: listed,
                stacks: Vec::new(),
                held: OnceCell::new(),
            });
        }
        let (mut first, stacks) = FirstFrame::with_stacks(files, places, hints)?;
        let frames = |index| stacks.iter().find(|stack| stack.index == index).map_or(1, |stack| stack.frames);
        let count = depths().map(|(index, _)| frames(index)).min().unwrap_or(1);
        first.opened.notices.extend(stacks.iter().map(|stack| {
            let (name, frames) = (files.names()[stack.index], stack.frames);
            let used = if frames > count { format!(", and the sequence has {count}") } else { String::new() };
            format!("{name} holds {frames} frames{used}")
        }));
        Ok(Self { files, places, first, count, stacks, held: OnceCell::new() })
    }

    /// A later frame of the stacks. Photos that do not reach so far are left out.
    fn layer(&self, layer: usize) -> Result<Scene> {
        let held = self.held.get_or_init(|| Held::new(self.files, &self.stacks, &self.first.hints));
        let mut places = self.places.to_vec();
        for (index, place) in places.iter_mut().enumerate().filter(|(_, place)| place.role == Role::Photo) {
            if !self.stacks.iter().any(|stack| stack.index == index && stack.frames > layer) {
                place.role = Role::Unused;
            }
        }
        let (held, first) = (held.as_ref().map_err(Error::clone)?, &self.first);
        let (opened, _) = open_layer(held, &places, (0, layer), &first.hints, Some(&first.opened))?;
        first.followed_by(opened.scene, &first.name)
    }

    /// What was guessed or changed in reading the first frame.
    pub fn notices(&self) -> &[String] {
        &self.first.opened.notices
    }
}

impl Frames for Sequence<'_> {
    fn count(&self) -> usize {
        self.count
    }

    fn frame(&self, index: usize) -> Result<Cow<'_, Scene>> {
        match index {
            0 => Ok(Cow::Borrowed(&self.first.opened.scene)),
            _ if !self.stacks.is_empty() => self.layer(index).map(Cow::Owned),
            _ => self.first.next(self.files, self.places, index).map(Cow::Owned),
        }
    }
}
