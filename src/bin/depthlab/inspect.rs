//! The commands that describe: `info` and `codecs`.

use std::fmt::Write;

use depthlab::internals::Role;
use depthlab::{CodedFile, DepthMap, Frames};
use serde_json::json;

use crate::arguments::Info;
use crate::disk;
use crate::output::{Outcome, Output};
use crate::scenes::Origin;

pub fn info(job: &Info, output: Output) -> Outcome {
    let origin = Origin::of(&job.scene.paths, job.scene.reading.recover, job.scene.reading.hints())?;
    if let Origin::Coded(file, path) = &origin {
        let bytes = path.metadata().map_or(0, |found| found.len());
        return coded(file, &disk::name(path), bytes, job.scene.frame, output);
    }
    let scene = origin.scene(&job.scene.reading.hints(), job.scene.frame)?;
    let (mut words, mut files) = (String::new(), Vec::new());
    if let Origin::Files(listing, places) = &origin {
        for (path, place) in
            listing.paths.iter().zip(places).filter(|(_, place)| place.frame == job.scene.frame)
        {
            let role = match place.role {
                Role::Depth => format!("depth at {}", place.position),
                Role::Photo => format!("photo at {}", place.position),
                Role::Calibration => "calibration".into(),
                _ => "not used".into(),
            };
            _ = writeln!(words, "{}: {role}", disk::name(path));
            files.push(json!({ "name": disk::name(path), "role": place.role, "position": place.position }));
        }
    }
    let maps: Vec<_> =
        scene.depth_views().map(|(view, map)| describe(map, view.camera.position, &mut words)).collect();
    let cameras = scene.camera_names();
    list_cameras(&cameras.join(", "), &mut words);
    output.result(&words, &json!({ "files": files, "maps": maps, "cameras": cameras }));
    Ok(())
}

fn list_cameras(names: &str, words: &mut String) {
    if !names.is_empty() {
        _ = writeln!(words, "cameras: {names}");
    }
}

fn describe(map: &DepthMap, position: f32, words: &mut String) -> serde_json::Value {
    let info = map.info();
    let (low, high) = (info.value(info.span.0) as f32, info.value(info.span.1) as f32);
    let missing = map.missing().map_or(0, |mask| mask.data().iter().filter(|&&missing| missing).count());
    _ = write!(
        words,
        "map at {position}: {}×{}, {} bits, {}, from {low} to {high}",
        info.width, info.height, info.bits, info.meaning
    );
    if let Some(quantisation) = info.quantisation {
        _ = write!(words, " in steps of {:e}", quantisation.step as f32);
    }
    if let Some(marker) = info.no_data {
        _ = write!(words, ", {:.2} % missing (as {marker})", 100.0 * missing as f64 / info.pixels() as f64);
    }
    words.push('\n');
    json!({
        "position": position, "width": info.width, "height": info.height, "bits": info.bits, "meaning": info.meaning,
        "min": low, "max": high, "step": info.quantisation.map_or(1.0, |quantisation| quantisation.step), "missing": missing,
    })
}

fn coded(file: &CodedFile, name: &str, bytes: u64, frame: usize, output: Output) -> Outcome {
    let maps = file.summary(frame).map_err(|fault| fault.in_file(name))?;
    let mut words = format!("{name}: {bytes} bytes\n");
    if file.count() > 1 {
        let kind = if maps.iter().any(|map| map.predicted) { "predicted" } else { "a key frame" };
        _ = writeln!(words, "{} frames; frame {frame} is {kind}", file.count());
    }
    let time = file.frame_time(frame)?.map(|time| time.as_secs_f64());
    time.iter().for_each(|time| _ = writeln!(words, "frame {frame} was taken at {time} s"));
    for map in &maps {
        let (size, bpp) = (
            format!("{}×{}", map.width, map.height),
            8.0 * map.bytes as f64 / (map.width * map.height) as f64,
        );
        _ = writeln!(words, "map at {}: {size}, {} bits, {}", map.position, map.bits, map.meaning);
        _ = writeln!(words, "  {}: {} bytes, {bpp:.4} bits per pixel", map.codec, map.bytes);
        let parts =
            [("bytes of that for the mask", map.mask_bytes), ("bytes for the photo", map.photo_bytes)];
        for (label, bytes) in parts.into_iter().filter(|&(_, bytes)| bytes > 0) {
            _ = writeln!(words, "  {label}: {bytes}");
        }
        map.statistics
            .iter()
            .for_each(|(label, value)| _ = writeln!(words, "  {label}: {}", (value * 1e4).round() / 1e4));
    }
    let cameras = file.camera_names(frame)?;
    list_cameras(&cameras.join(", "), &mut words);
    output.result(&words, &json!({ "file": name, "bytes": bytes, "frames": file.count(), "time": time, "maps": maps, "cameras": cameras }));
    Ok(())
}

pub fn codecs(output: Output) -> Outcome {
    let mut words = String::new();
    for about in depthlab::codecs() {
        _ = writeln!(words, "{}: {}", about.name, about.summary);
        about.citation.iter().for_each(|citation| _ = writeln!(words, "  {citation}"));
        _ = writeln!(
            words,
            "  Takes up to {} bits and {} megapixels.",
            about.max_bits,
            about.max_pixels as f64 / 1e6
        );
        for parameter in about.parameters {
            _ = writeln!(words, "  --set {}= {}\n      {}", parameter.key, parameter.values, parameter.help);
        }
        for overlay in about.overlays {
            _ = writeln!(words, "  --overlay {}\n      {}", overlay.name, overlay.help);
        }
        words.push('\n');
    }
    output.result(&words, &json!(depthlab::codecs().collect::<Vec<_>>()));
    Ok(())
}
