//! `depthlab encode`.

use std::borrow::Cow;
use std::io::Seek;
use std::path::Path;
use std::time::Duration;

use depthlab::internals::{self, Written};
use depthlab::{About, Error, Frames, Hints, Options, Scene};
use serde_json::json;

use crate::arguments::Encode;
use crate::disk;
use crate::output::{Failure, Outcome, Output, notify, with_progress};
use crate::scenes::{self, Origin};

pub fn run(job: &Encode, output: Output) -> Outcome {
    let options = job.options();
    let hints = Hints { verbatim: options.is_exact(), ..job.reading.hints() };
    if job.each {
        return crate::batch::run(&job.inputs, &job.output, &options, &hints, output);
    }
    let bare = is_bare(&job.output, &options.codec)?;
    let one_view = |scene: &Scene, index| {
        let encoded =
            with_progress(|progress| internals::encode_view(scene, index, &options, bare, progress))?;
        disk::write(&job.output, &encoded.bytes)?;
        let bytes = encoded.bytes.len() as u64;
        Ok(Written { output: bytes, depth_bytes: bytes, pixels: encoded.pixels, notices: encoded.notices })
    };
    let Written { output: bytes, depth_bytes, pixels, notices } = match (job.inputs.as_slice(), &job.scene) {
        ([depth], Some(folder)) if options.uses_photos() && depth.is_file() => {
            let (scene, index) = scenes::around(depth, folder, &hints)?;
            one_view(&scene, index)?
        }
        (inputs, _) => {
            let origin = Origin::of(inputs, job.reading.recover, hints)?;
            let is_list = inputs.len() > 1 && inputs.iter().all(|path| !path.is_dir());
            (if is_list { origin.list_of_frames() } else { origin }).with_frames(&hints, |frames| {
                let first = frames.frame(0)?;
                if !bare {
                    all_frames(&Timed { frames, first: &first, per_second: job.fps }, job, &options)
                } else if frames.count() > 1 {
                    Err(Failure::Usage(
                        "several frames need a .dlab file. End the output's name in .dlab".into(),
                    ))
                } else {
                    one_view(&first, first.views.iter().position(|view| view.depth.is_some()).unwrap_or(0))
                }
            })?
        }
    };
    notify(&notices);
    let (name, bpp) = (disk::name(&job.output), 8.0 * depth_bytes as f64 / pixels as f64);
    output.result(
        &format!("{name}: {bytes} bytes, depth at {bpp:.4} bits per pixel with {}", options.codec),
        &json!({ "file": name, "bytes": bytes, "bpp": bpp, "codec": options.codec, "notices": notices }),
    );
    Ok(())
}

/// Codes `frames` to the output, a few at a time. The result holds the file's size.
fn all_frames(frames: &dyn Frames, job: &Encode, options: &Options) -> Outcome<Written<u64>> {
    let (path, photo_quality) = (&job.output, job.photo_quality.into());
    let threads = std::thread::available_parallelism().map_or(1, usize::from);
    let fresh = || Ok(disk::spool(path));
    let written = with_progress(|progress| {
        internals::encode_into(frames, options, (photo_quality, threads), &fresh, progress)
    });
    let Written { mut output, depth_bytes, pixels, notices } = written.map_err(|fault| match fault {
        Error::Io { kind, .. } => disk::unwritable(path, kind),
        fault => fault.into(),
    })?;
    output.rewind().map_err(|cause| disk::unwritable(path, cause.kind()))?;
    Ok(Written { output: disk::write_from(path, &mut output)?, depth_bytes, pixels, notices })
}

/// Frames at a steady rate, if one is given. The first is at hand, and is not made again.
struct Timed<'a> {
    frames: &'a dyn Frames,
    first: &'a Scene,
    per_second: Option<f32>,
}

impl Frames for Timed<'_> {
    fn count(&self) -> usize {
        self.frames.count()
    }

    fn frame(&self, index: usize) -> depthlab::Result<Cow<'_, Scene>> {
        if index == 0 { Ok(Cow::Borrowed(self.first)) } else { self.frames.frame(index) }
    }

    fn frame_time(&self, index: usize) -> depthlab::Result<Option<Duration>> {
        let at = |rate: f32| Duration::from_micros((1e6 * index as f64 / f64::from(rate)).round() as u64);
        self.per_second.map_or_else(|| self.frames.frame_time(index), |rate| Ok(Some(at(rate))))
    }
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
