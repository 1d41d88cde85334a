//! Small changes to scenes and files that need no new coding.

use crate::Result;
use crate::container::Document;
use crate::depth::{DepthMap, Meaning, Near, Scene};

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

/// Undoes [`with_photos`](super::with_photos).
pub fn without_photos(file: &[u8]) -> Result<Vec<u8>> {
    let mut document = Document::from_bytes(file)?;
    document.frames.iter_mut().flatten().for_each(|view| view.photo = None);
    Ok(document.to_bytes())
}
