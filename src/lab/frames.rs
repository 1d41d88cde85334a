//! Sequences of scenes that are made one at a time, so that few are in memory.

use std::borrow::Cow;

use crate::Result;
use crate::depth::Scene;
use crate::samples::{self, Sample};

/// One scene, or several that follow each other in time.
pub trait Frames {
    /// How many there are.
    fn count(&self) -> usize;
    /// The one at `index`, which is below the count.
    fn frame(&self, index: usize) -> Result<Cow<'_, Scene>>;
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

/// A still scene has all its views. One that moves is a smaller film from one camera, which traces six times as fast.
impl Frames for Sample {
    fn count(&self) -> usize {
        self.frames
    }

    fn frame(&self, index: usize) -> Result<Cow<'_, Scene>> {
        Ok(Cow::Owned(if self.frames == 1 {
            self.scene(0, samples::WIDTH)
        } else {
            self.lone_scene(index, samples::FILM_WIDTH)
        }))
    }
}
