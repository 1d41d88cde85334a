//! `depthlab encode`.

use std::path::Path;

use depthlab::{About, Hints, Scene, Target, internals};
use serde_json::json;

use crate::arguments::Encode;
use crate::disk;
use crate::output::{Failure, Outcome, Output, notify, with_progress};
use crate::scenes::{self, Origin};

pub fn run(job: &Encode, output: Output) -> Outcome {
    let options = job.options();
    let verbatim = matches!(options.target, Target::Lossless | Target::MaxError(_));
    let hints = Hints { verbatim, ..job.reading.hints() };
    if job.each {
        return crate::batch::run(&job.inputs, &job.output, &options, &hints, output);
    }
    let bare = is_bare(&job.output, &options.codec)?;
    let one_view = |scene: &Scene, index| {
        with_progress(|progress| internals::encode_view(scene, index, &options, bare, progress))
    };
    let mut depth_bytes = None;
    let encoded = match (job.inputs.as_slice(), &job.scene) {
        ([depth], Some(folder)) if options.uses_photos() && depth.is_file() => {
            let (scene, index) = scenes::around(depth, folder, &hints)?;
            one_view(&scene, index)?
        }
        (inputs, _) => {
            let origin = Origin::of(inputs)?;
            let is_list = inputs.len() > 1 && inputs.iter().all(|path| !path.is_dir());
            (if is_list { origin.list_of_frames() } else { origin }).with_frames(&hints, |frames| {
                let first = frames.frame(0)?;
                if bare && frames.count() > 1 {
                    return Err(Failure::Usage(
                        "several frames need a .dlab file. End the output's name in .dlab".into(),
                    ));
                } else if bare {
                    return Ok(one_view(
                        &first,
                        first.views.iter().position(|view| view.depth.is_some()).unwrap_or(0),
                    )?);
                }
                let frames = if frames.count() == 1 { &*first } else { frames };
                let mut encoded = with_progress(|progress| depthlab::encode(frames, &options, progress))?;
                if job.photo_quality > 0 && first.depth_views().any(|(view, _)| view.photo.is_some()) {
                    depth_bytes = Some(encoded.bytes.len());
                    encoded.bytes =
                        depthlab::with_photos(&encoded.bytes, frames, job.photo_quality.into(), usize::MAX)?;
                }
                Ok(encoded)
            })?
        }
    };
    let bpp = 8.0 * depth_bytes.unwrap_or(encoded.bytes.len()) as f64 / encoded.pixels as f64;
    disk::write(&job.output, &encoded.bytes)?;
    notify(&encoded.notices);
    let (name, bytes) = (disk::name(&job.output), encoded.bytes.len());
    output.result(
        &format!("{name}: {bytes} bytes, depth at {bpp:.4} bits per pixel with {}", options.codec),
        &json!({ "file": name, "bytes": bytes, "bpp": bpp, "codec": options.codec, "notices": encoded.notices }),
    );
    Ok(())
}

/// Whether the output's name asks for the codec's stream alone, as a file of a standard format.
fn is_bare(output: &Path, codec: &str) -> Result<bool, Failure> {
    let end = output.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let writes = |about: &About| about.extensions.contains(&end.as_str());
    let bare = writes(internals::find_codec(codec)?);
    // A .jp2 file would need boxes around the codestream.
    if !bare && (end == "jp2" || depthlab::codecs().any(writes)) {
        let ends = [&["dlab"], internals::find_codec(codec)?.extensions].concat().join(" or .");
        return Err(Failure::Usage(format!(
            "{codec} does not write .{end} files. End the output's name in .{ends}"
        )));
    }
    Ok(bare)
}
