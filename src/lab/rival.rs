//! A scene through a codec from outside the crate.

use super::{Frames, Options, Target};
use crate::Result;
use crate::codecs::{Rival, RivalMap};
use crate::depth::{Scene, View};

/// What a [`Rival`] made of a scene or sequence.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct RivalResult {
    /// All that counts towards its size: each map's file, followed by its mask if it has one.
    pub bytes: Vec<u8>,
    /// The decoded depth of each frame, without photos.
    pub decoded: Vec<Scene>,
    /// What the user should know about it.
    pub notices: Vec<String>,
}

/// Codes each depth map as a picture of its own, in at most `bpp` bits per pixel in all, and decodes it again.
pub fn try_rival(
    frames: &dyn Frames,
    rival: &dyn Rival,
    bpp: f64,
    progress: &dyn Fn(f32),
) -> Result<RivalResult> {
    let options = Options { target: Target::Bpp(bpp), ..Options::default() };
    options.resolve()?;
    let mut result = RivalResult::default();
    let (mut pixels, mut budget, mut mask_bytes, mut step) = (0, 0, 0, 1f32);
    for index in 0..frames.count() {
        let (scene, mut views) = (frames.frame(index)?, Vec::new());
        let maps = scene.depth_views().count() as f32;
        for (view, map) in scene.depth_views() {
            // What one map leaves goes to the next.
            pixels += map.info().pixels() as u64;
            budget = options.budget(pixels).unwrap_or(0);
            let done = views.len() as f32;
            let report = |share| progress((index as f32 + (done + share) / maps) / frames.count() as f32);
            let coded = RivalMap::encode(rival, map, budget.saturating_sub(result.bytes.len()), &report)?;
            (mask_bytes, step) = (mask_bytes + coded.mask.len(), step.max(coded.step));
            result.bytes.extend(coded.file.into_iter().chain(coded.mask));
            views.push(View { camera: view.camera, photo: None, depth: Some(coded.decoded) });
        }
        result.decoded.push(Scene { views }.with_cameras(scene.cameras().cloned()));
    }
    let (title, bits, size) = (rival.title(), rival.max_bits(), result.bytes.len());
    let notices = [
        (size > budget).then(|| {
            format!("{budget} bytes is less than {title} can reach here. This is its smallest, of {size} bytes")
        }),
        (step > 1.0).then(|| {
            format!("this build of {title} takes {bits} bits, so the samples were narrowed in steps of {step:.1}")
        }),
        (mask_bytes > 0).then(|| {
            format!("{title} cannot mark missing pixels, so the size includes {mask_bytes} bytes for depthlab's mask")
        }),
    ];
    result.notices.extend(notices.into_iter().flatten());
    Ok(result)
}
