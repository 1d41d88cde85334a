//! How good a decoded scene is.

use serde::Serialize;

use crate::depth::{Photo, Scene};
use crate::render::{Pose, Renderer};
use crate::{Error, Result, measure};

/// Views are scored from half a baseline to the right of position 0: the middle of a pair.
const MIDDLE: f32 = 0.5;

/// The size and quality of a coded scene. PSNRs are in dB, and infinite where nothing differs.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Score {
    /// The size of the file.
    pub bytes: usize,
    /// Bits of the file for each pixel of depth.
    pub bpp: f64,
    /// The PSNR of all maps together.
    pub depth_psnr: f64,
    /// The largest error in depth, in the maps' own units.
    pub max_error: f64,
    /// The PSNR of the middle view against the one rendered from the original depth, if there is a photo.
    pub view_psnr: Option<f64>,
    /// The PSNR of the middle view against the real photo from there, if there is one.
    pub real_psnr: Option<f64>,
}

/// Scores the depth of `decoded`, which came from a file of `bytes` bytes, against `original`.
pub fn score(original: &Scene, decoded: &Scene, bytes: usize) -> Result<Score> {
    let pairs = original.depth_views().zip(decoded.depth_views());
    let errors = pairs.map(|((_, a), (_, b))| measure::depth_error(a, b)).collect::<Result<Vec<_>>>()?;
    if errors.is_empty() {
        return Err(Error::Mismatch("there is no depth map to score. Add one".into()));
    }
    let noise = errors.iter().map(|error| libm::exp10(-error.psnr / 10.0)).sum::<f64>() / errors.len() as f64;
    let pixels: usize = original.depth_views().map(|(_, map)| map.info().pixels()).sum();
    let mut score = Score {
        bytes,
        bpp: 8.0 * bytes as f64 / pixels as f64,
        depth_psnr: -10.0 * libm::log10(noise),
        max_error: errors.iter().map(|error| error.max_error).fold(0.0, f64::max),
        view_psnr: None,
        real_psnr: None,
    };
    if original.depth_views().any(|(view, _)| view.photo.is_some()) {
        let view = middle_view(&original.with_depth_of(decoded))?;
        score.view_psnr = Some(measure::view_psnr(&view, &middle_view(original)?)?);
        let real = original.views.iter().find(|view| view.camera.position == MIDDLE && view.depth.is_none());
        score.real_psnr = real.and_then(|real| measure::view_psnr(&view, real.photo.as_ref()?).ok());
    }
    Ok(score)
}

fn middle_view(scene: &Scene) -> Result<Photo> {
    Ok(Renderer::new(scene, None)?.render(&Pose::at(MIDDLE)).clone())
}
