//! How good a decoded scene is.

use serde::{Deserialize, Serialize};

use super::Frames;
use crate::depth::{Photo, Scene};
use crate::render::{Pose, Renderer};
use crate::{Error, Result, measure};

/// Views are scored from half a baseline to the right of position 0: the middle of a pair.
const MIDDLE: f32 = 0.5;

/// The size and quality of a coded scene. PSNRs are in dB, and infinite where nothing differs.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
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
    /// For distances, the mean error as a share of the true value. No pixel counts for more than 1.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub relative_error: Option<f64>,
    /// The PSNR of the middle view against the one rendered from the original depth, if there is a photo.
    pub view_psnr: Option<f64>,
    /// The PSNR of the middle view against the real photo from there, if there is one.
    pub real_psnr: Option<f64>,
    /// The structural similarity of the two pictures that `view_psnr` compares.
    pub view_ssim: Option<f64>,
    /// The structural similarity of the two pictures that `real_psnr` compares.
    pub real_ssim: Option<f64>,
}

/// Scores the depth of `decoded`, which came from a file of `bytes` bytes, against `original`. Of a sequence, all
/// frames count for depth and three, evenly spaced, for the view.
pub fn score(original: &dyn Frames, decoded: &dyn Frames, bytes: usize) -> Result<Score> {
    let (mut depth, mut views, mut real) = (Vec::new(), Vec::new(), Vec::new());
    let (mut pixels, mut max_error, mut relative) = (0.0, 0f64, Vec::new());
    let count = original.count().min(decoded.count());
    for index in 0..count {
        let (original, decoded) = (original.frame(index)?, decoded.frame(index)?);
        for ((_, a), (_, b)) in original.depth_views().zip(decoded.depth_views()) {
            let error = measure::depth_error(a, b)?;
            depth.push(error.psnr);
            relative.extend(error.relative_error);
            (pixels, max_error) = (pixels + a.info().pixels() as f64, max_error.max(error.max_error));
        }
        if index % count.div_ceil(3) == 0 && original.depth_views().any(|(view, _)| view.photo.is_some()) {
            let position = scored_position(&original);
            let render = |scene: &Scene| {
                Ok::<_, Error>(Renderer::new(scene, None)?.render(&Pose::at(position)).clone())
            };
            let view = render(&original.with_depth_of(&decoded))?;
            views.push(likeness(&view, &render(&original)?)?);
            let middle =
                original.views.iter().find(|view| view.camera.position == position && view.depth.is_none());
            real.extend(middle.and_then(|middle| likeness(&view, middle.photo.as_ref()?).ok()));
        }
    }
    let depth_psnr =
        pooled(&depth).ok_or_else(|| Error::Mismatch("there is no depth map to score. Add one".into()))?;
    let (view_psnrs, view_ssims): (Vec<_>, Vec<_>) = views.into_iter().unzip();
    let (real_psnrs, real_ssims): (Vec<_>, Vec<_>) = real.into_iter().unzip();
    Ok(Score {
        bytes,
        bpp: 8.0 * bytes as f64 / pixels,
        depth_psnr,
        max_error,
        relative_error: mean(&relative),
        view_psnr: pooled(&view_psnrs),
        real_psnr: pooled(&real_psnrs),
        view_ssim: mean(&view_ssims),
        real_ssim: mean(&real_ssims),
    })
}

/// The PSNR and the structural similarity of two pictures.
fn likeness(a: &Photo, b: &Photo) -> Result<(f64, f64)> {
    Ok((measure::view_psnr(a, b)?, measure::view_ssim(a, b)?))
}

fn mean(values: &[f64]) -> Option<f64> {
    (!values.is_empty()).then(|| values.iter().sum::<f64>() / values.len() as f64)
}

/// The PSNR of the mean squared error behind `psnrs`.
fn pooled(psnrs: &[f64]) -> Option<f64> {
    let noise: f64 = psnrs.iter().map(|psnr| libm::exp10(-psnr / 10.0)).sum();
    (!psnrs.is_empty()).then(|| -10.0 * libm::log10(noise / psnrs.len() as f64))
}

/// In a rig it is the first camera that has only a photo, or else half way from the first with depth to the second.
fn scored_position(scene: &Scene) -> f32 {
    let position = |view: &crate::View| view.camera.position;
    let real = scene.views.iter().find(|view| view.depth.is_none() && view.photo.is_some()).map(position);
    let second = scene.depth_views().nth(1).map(|(view, _)| position(view) / 2.0);
    real.or(second).filter(|_| scene.cameras().is_some()).unwrap_or(MIDDLE)
}
