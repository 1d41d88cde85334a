//! `depthlab encode`.

use std::path::Path;

use depthlab::{codecs, lab};
use serde_json::json;

use crate::arguments::Encode;
use crate::disk;
use crate::output::{Failure, Outcome, Output, notify, with_progress};
use crate::scenes::{self, Origin};

pub fn run(job: &Encode, output: Output) -> Outcome {
    let (options, hints) = (job.options(), job.reading.hints());
    let bare = is_bare(&job.output, &options.codec)?;
    let (scene, view) = match (job.inputs.as_slice(), &job.scene) {
        ([depth], Some(folder)) if options.uses_photos() && depth.is_file() => {
            let (scene, index) = scenes::around(depth, folder, &hints)?;
            (scene, Some(index))
        }
        (inputs, _) => {
            let scene = Origin::of(inputs)?.scene(&hints)?;
            let first = scene.views.iter().position(|view| view.depth.is_some());
            (scene, first.filter(|_| bare))
        }
    };
    let mut encoded = with_progress(|progress| match view {
        Some(index) => lab::encode_view(&scene, index, &options, bare, progress),
        None => lab::encode(&scene, &options, progress),
    })?;
    let maps = scene.views.iter().enumerate().filter(|&(index, _)| view.is_none_or(|only| only == index));
    let pixels: usize = maps.flat_map(|(_, view)| &view.depth).map(|map| map.info().pixels()).sum();
    let bpp = 8.0 * encoded.bytes.len() as f64 / pixels as f64;
    if view.is_none() && job.photo_quality > 0 {
        encoded.bytes = lab::with_photos(&encoded.bytes, &scene, job.photo_quality.into(), usize::MAX)?;
    }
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
    let writes = |about: &codecs::About| about.extensions.contains(&end.as_str());
    let bare = writes(codecs::find(codec)?);
    // A .jp2 file would need boxes around the codestream.
    if !bare && (end == "jp2" || codecs::all().any(writes)) {
        let ends = [&["dlab"], codecs::find(codec)?.extensions].concat().join(" or .");
        return Err(Failure::Usage(format!(
            "{codec} does not write .{end} files. End the output's name in .{ends}"
        )));
    }
    Ok(bare)
}
