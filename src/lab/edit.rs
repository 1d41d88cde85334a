//! Small changes to scenes and files that need no new coding.

use super::Frames;
use crate::container::{CodedFrame, CodedPhoto, Document, PhotoFormat};
use crate::depth::{DepthMap, Meaning, Near, Scene, limits};
use crate::{Result, codecs};

/// The JPEG quality at which the front ends store photos, unless they are told another.
pub const PHOTO_QUALITY: u8 = 90;

/// Takes near for far and far for near. The samples stay, and a map's scale, which no longer holds, is dropped.
pub fn swap_near_and_far(scene: &mut Scene) -> Result<()> {
    let swap = |map: DepthMap| {
        let near = if map.info().meaning.near() == Near::Bright { Near::Dark } else { Near::Bright };
        map.with_meaning(Meaning::Relative { near })
    };
    for view in &mut scene.views {
        view.depth = view.depth.take().map(swap).transpose()?;
    }
    Ok(())
}

/// Adds the photos of `frames` to the `file` that [`encode`](super::encode()) made of them, at a `quality` from 0 to
/// 100 and scaled down to at most `max_pixels` each. The coded depth stays as it is.
pub fn with_photos(file: &[u8], frames: &dyn Frames, quality: f64, max_pixels: usize) -> Result<Vec<u8>> {
    let mut document = Document::from_bytes(file)?;
    for (frame, index) in document.frames.iter_mut().zip(0..frames.count()) {
        add_photos(frame, &*frames.frame(index)?, quality, max_pixels)?;
    }
    document.to_bytes()
}

pub(super) fn add_photos(
    frame: &mut CodedFrame,
    scene: &Scene,
    quality: f64,
    max_pixels: usize,
) -> Result<()> {
    for (coded, (view, _)) in frame.views.iter_mut().zip(scene.depth_views()) {
        let Some(photo) = &view.photo else { continue };
        let (width, height) = limits::fit_within(photo.size(), Some(max_pixels));
        let photo = photo.resized(width, height);
        let data = codecs::photo_to_jpeg(&photo, quality / 100.0)?;
        coded.photo = Some(CodedPhoto { format: PhotoFormat::Jpeg, size: photo.size(), data });
    }
    Ok(())
}

/// Undoes [`with_photos`].
pub fn without_photos(file: &[u8]) -> Result<Vec<u8>> {
    let mut document = Document::from_bytes(file)?;
    document.frames.iter_mut().flat_map(|frame| &mut frame.views).for_each(|view| view.photo = None);
    document.to_bytes()
}
