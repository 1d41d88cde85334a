//! The stated limits. Each is checked before memory is set aside.

use serde::{Deserialize, Serialize};

use super::Scene;
use crate::{Error, Result};

/// The most pixels in one map or photo.
// Fuzzing lowers it, or most of its time would go to huge blank pictures.
pub const MAX_PIXELS: usize = if cfg!(fuzzing) { 1 << 15 } else { 64_000_000 };
/// The longest side of a map or photo, which is also JPEG's.
pub const MAX_SIDE: usize = 65_535;
/// The most views in one scene.
pub const MAX_VIEWS: usize = 16;
/// The most pixels in all the maps and photos of one scene.
pub const MAX_SCENE_PIXELS: usize = 4 * MAX_PIXELS;
/// The largest file that is read whole, and the largest frame of a recording: 64 megapixels of double precision, and a header.
pub const MAX_FILE_BYTES: usize = 512 << 20;
/// The most frames in one sequence: 92 hours at 30 a second.
pub const MAX_FRAMES: usize = 10_000_000;

/// Tighter limits than the crate's own, for files from strangers or for a small machine.
///
/// ```
/// let mut hints = depthlab::Hints::default();
/// hints.limits.max_pixels = 1;
/// let refusal = depthlab::open_depth(b"P2 2 1 255 7 9", &hints).unwrap_err();
/// assert!(matches!(refusal, depthlab::Error::TooLarge { width: 2, height: 1, limit: 1, .. }));
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
#[non_exhaustive]
pub struct Limits {
    /// The most pixels in one map or photo. It is 64 million by default, and more than that has no effect.
    pub max_pixels: usize,
    /// The most bytes for reading one picture or decoding one frame, as estimated from its header. Tables that do
    /// not grow with the picture come on top, and take under 16 MB. There is no limit by default.
    pub max_memory: Option<u64>,
}

impl Default for Limits {
    fn default() -> Self {
        Self { max_pixels: MAX_PIXELS, max_memory: None }
    }
}

impl Limits {
    /// Refuses a picture that is empty or too large.
    pub(crate) fn check_size(&self, what: &str, width: usize, height: usize) -> Result<()> {
        check_size_within(what, width, height, self.max_pixels.min(MAX_PIXELS))
    }

    /// Refuses a file of so many `bytes` if it is too large to be read whole, and taken apart.
    pub(crate) fn check_file(&self, bytes: u64) -> Result<()> {
        if bytes > MAX_FILE_BYTES as u64 {
            return Err(Error::Unsupported(format!(
                "it is over the limit of {} MB for a file. Use a smaller one",
                MAX_FILE_BYTES >> 20
            )));
        }
        self.check_memory("the file", 2 * bytes)
    }

    pub(crate) fn check_memory(&self, what: &'static str, needed: u64) -> Result<()> {
        match self.max_memory {
            Some(limit) if needed > limit => Err(Error::OverMemory { what, needed, limit }),
            _ => Ok(()),
        }
    }
}

/// Refuses a picture that is empty or over [`MAX_PIXELS`] or [`MAX_SIDE`].
pub fn check_size(what: &str, width: usize, height: usize) -> Result<()> {
    check_size_within(what, width, height, MAX_PIXELS)
}

/// As [`check_size`], under a tighter `limit` on the pixel count.
pub fn check_size_within(what: &str, width: usize, height: usize, limit: usize) -> Result<()> {
    if width == 0 || height == 0 {
        return Err(Error::Mismatch(format!("{what} is {width}×{height}, so it has no pixels. Use another")));
    }
    if width.checked_mul(height).is_none_or(|pixels| pixels > limit) {
        return Err(Error::TooLarge { what: what.into(), width, height, limit });
    }
    if width.max(height) > MAX_SIDE {
        return Err(Error::Unsupported(format!(
            "{what} is {width}×{height}, and a side may be {MAX_SIDE} pixels at most. Scale it down"
        )));
    }
    Ok(())
}

/// Refuses a scene whose maps and photos, of these pixel counts, add up to over [`MAX_SCENE_PIXELS`].
pub(crate) fn check_scene(pixels: impl Iterator<Item = usize>) -> Result<()> {
    let total = pixels.fold(0, usize::saturating_add);
    if total > MAX_SCENE_PIXELS {
        return Err(Error::Unsupported(format!(
            "the scene holds {} megapixels, over the limit of {}. Use fewer or smaller views",
            total / 1_000_000,
            MAX_SCENE_PIXELS / 1_000_000
        )));
    }
    Ok(())
}

/// Refuses a scene of more than [`MAX_VIEWS`] views or [`MAX_SCENE_PIXELS`] pixels.
pub(crate) fn check_views(scene: &Scene) -> Result<()> {
    if scene.views.len() > MAX_VIEWS {
        return Err(Error::Unsupported(format!(
            "a scene may have {MAX_VIEWS} views at most. Leave some out"
        )));
    }
    check_scene(std::iter::once(scene.pixels()))
}

/// The largest size of the same shape that has no more than `max_pixels`, and at least one.
pub(crate) fn fit_within((width, height): (usize, usize), max_pixels: Option<usize>) -> (usize, usize) {
    let Some(most) = max_pixels.filter(|&most| most < width * height) else { return (width, height) };
    let (most, scale) = (most.max(1), (most as f64 / (width * height) as f64).sqrt());
    let narrower = ((width as f64 * scale) as usize).clamp(1, most);
    (narrower, ((height as f64 * scale) as usize).clamp(1, most / narrower))
}
