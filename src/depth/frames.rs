//! Sequences of scenes that are made one at a time, so that few are in memory.

use std::borrow::Cow;
use std::time::Duration;

use super::Scene;
use crate::Result;

/// One scene, or several that follow each other in time.
pub trait Frames {
    /// How many there are.
    fn count(&self) -> usize;
    /// The one at `index`, which is below the count.
    fn frame(&self, index: usize) -> Result<Cow<'_, Scene>>;
    /// When the one at `index` was taken, if that is known. Files keep whole microseconds.
    fn frame_time(&self, _index: usize) -> Result<Option<Duration>> {
        Ok(None)
    }
}

impl Frames for Scene {
    fn count(&self) -> usize {
        1
    }

    fn frame(&self, _: usize) -> Result<Cow<'_, Scene>> {
        Ok(Cow::Borrowed(self))
    }
}

impl Frames for Vec<Scene> {
    fn count(&self) -> usize {
        self.len()
    }

    fn frame(&self, index: usize) -> Result<Cow<'_, Scene>> {
        Ok(Cow::Borrowed(&self[index]))
    }
}
