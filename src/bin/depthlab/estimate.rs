//! `depthlab estimate`.

use depthlab::{Hints, Options};
use serde_json::json;

use crate::arguments::Estimate;
use crate::disk;
use crate::output::{Outcome, Output, notify, with_progress};
use crate::scenes::Origin;

pub fn run(job: &Estimate, output: Output) -> Outcome {
    let scene = Origin::of(&job.paths, false, Hints { poses: Some(false), ..Hints::default() })?.photos()?;
    let mut options = Options { target: job.size.target(), settings: job.set.clone(), ..Options::default() };
    if job.wavelet || !job.set.is_empty() {
        options.codec = "wavelet".into();
    }
    let estimated = with_progress(|progress| depthlab::estimate(&scene, &options, progress))?;
    disk::write(&job.output, &estimated.bytes)?;
    notify(&estimated.notices);
    let (name, bytes, (low, high)) =
        (disk::name(&job.output), estimated.bytes.len(), estimated.disparity_range);
    let reference = &scene.views[estimated.reference];
    let bpp = 8.0 * bytes as f64 / reference.photo.as_ref().map_or(1, |photo| photo.data().len()) as f64;
    let share = 100.0 * estimated.depth_bytes as f64 / bytes as f64;
    output.result(
        &format!(
            "{name}: {bytes} bytes, {bpp:.4} bits per pixel, {share:.1} % of them for disparities \
            from {low:.1} to {high:.1} pixels"
        ),
        &json!({
            "file": name, "bytes": bytes, "bpp": bpp, "depthBytes": estimated.depth_bytes,
            "photoBytes": estimated.photo_bytes, "disparityRange": [low, high], "notices": estimated.notices,
        }),
    );
    Ok(())
}
