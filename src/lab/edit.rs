//! Small changes to scenes and files that need no new coding.

use super::Frames;
use crate::container::{CodedPhoto, Document, PhotoFormat};
use crate::depth::{DepthMap, Meaning, Near, Scene, limits};
use crate::{Result, codecs};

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
    for (views, index) in document.frames.iter_mut().zip(0..frames.count()) {
        for (coded, (view, _)) in views.iter_mut().zip(frames.frame(index)?.depth_views()) {
            let Some(photo) = &view.photo else { continue };
            let (width, height) = limits::fit_within(photo.size(), Some(max_pixels));
            let photo = photo.resized(width, height);
            let data = codecs::photo_to_jpeg(&photo, quality / 100.0)?;
            coded.photo = Some(CodedPhoto { format: PhotoFormat::Jpeg, size: photo.size(), data });
        }
    }
    Ok(document.to_bytes())
}

/// Undoes [`with_photos`].
pub fn without_photos(file: &[u8]) -> Result<Vec<u8>> {
    let mut document = Document::from_bytes(file)?;
    document.frames.iter_mut().flatten().for_each(|view| view.photo = None);
    Ok(document.to_bytes())
}
