//! Files that hold many frames each.

use std::borrow::Cow;

use super::load::{choose, load};
use super::{Files, Hints};
use crate::Result;
use crate::depth::Raster;
use crate::formats::{self, Request, Want};

/// A file of several frames.
#[derive(Clone, Copy)]
pub(super) struct Stack {
    /// Its index among the files.
    pub index: usize,
    pub frames: usize,
    pub want: Want,
}

/// Files whose stacks are read and unpacked once, and not for every frame.
pub(super) struct Held<'a> {
    files: &'a dyn Files,
    stacks: Vec<(usize, Vec<u8>)>,
}

impl<'a> Held<'a> {
    pub fn new(files: &'a dyn Files, stacks: &[Stack], hints: &Hints) -> Result<Self> {
        let hold = |&Stack { index, want, .. }: &Stack| {
            let choose = |parts: &[_]| choose(parts, want, hints);
            let bytes =
                formats::seekable(files.read(index)?.into_owned(), Request::new(hints.limits, &choose));
            Ok((index, bytes.map_err(|fault| fault.in_file(files.names()[index]))?))
        };
        Ok(Self { files, stacks: stacks.iter().map(hold).collect::<Result<_>>()? })
    }
}

impl Files for Held<'_> {
    fn names(&self) -> Vec<&str> {
        self.files.names()
    }

    fn read(&self, index: usize) -> Result<Cow<'_, [u8]>> {
        let held = self.stacks.iter().find(|(own, _)| *own == index);
        held.map_or_else(|| self.files.read(index), |(_, bytes)| Ok(bytes.into()))
    }

    fn named(&self, name: &str) -> Option<Result<Cow<'_, [u8]>>> {
        self.files.named(name)
    }
}

/// The numbers in each frame of the first of `files`, as stored, and what the user should know.
pub fn read_stack<'a>(
    files: &'a dyn Files,
    hints: &'a Hints,
) -> Result<(impl ExactSizeIterator<Item = Result<Raster>> + 'a, Vec<String>)> {
    let want = Want::Depth;
    let first = load(files, 0, 0, want, hints)?.0;
    let (frames, found) = (first.frames, first.into_depth(hints.limits, None)?);
    let held = Held::new(files, (frames > 1).then_some(Stack { index: 0, frames, want }).as_slice(), hints)?;
    let mut first = Some(found.numbers);
    let later =
        move |frame| Ok(load(&held, 0, frame, want, hints)?.0.into_depth(hints.limits, None)?.numbers);
    Ok(((0..frames).map(move |frame| first.take().map_or_else(|| later(frame), Ok)), found.notices))
}
