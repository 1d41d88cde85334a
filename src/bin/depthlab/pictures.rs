//! The commands that write maps and pictures: `decode`, `convert`, `render` and `export`.

use std::path::{Path, PathBuf};

use depthlab::{DepthFormat, Frames, Pose, Renderer, Scene, internals};
use serde_json::json;

use crate::arguments::{Convert, Decode, Export, Render};
use crate::disk;
use crate::output::{Failure, Outcome, Output, notify};

pub fn decode(job: &Decode, output: Output) -> Outcome {
    let format = DepthFormat::of(&disk::name(&job.output))?;
    let path = |frame, is_one| if is_one { job.output.clone() } else { numbered(&job.output, frame) };
    let write = |scene: &Scene, path: &Path| write_map(scene, job.view, format, path, output);
    if job.frame.is_none() && job.overlay.is_none() && !job.file.is_file() {
        // A pipe cannot be checked first, and shows only at its second frame whether names need numbers.
        let mut first = None;
        disk::play(&job.file, job.recover, |frame| {
            if frame.index == 0 {
                first = Some(frame.scene);
                return Ok(());
            }
            first.take().map_or(Ok(()), |first| write(&first, &path(0, false)))?;
            write(&frame.scene, &path(frame.index, false))
        })?;
        return first.map_or(Ok(()), |only| write(&only, &job.output));
    }
    let file = disk::open_coded(&job.file, job.recover)?;
    for frame in job.frame.map_or(0..=file.count() - 1, |frame| frame..=frame) {
        let path = path(frame, job.frame.is_some() || file.count() == 1);
        if let Some(name) = &job.overlay {
            expect_png(&path)?;
            let overlay = file.overlay(frame, name, None, (job.point[0], job.point[1]))?;
            save(&path, &depthlab::write_png(&overlay)?, overlay.size(), output)?;
        } else {
            write(&file.scene(frame).map_err(|fault| fault.in_file(&disk::name(&job.file)))?, &path)?;
        }
    }
    Ok(())
}

fn write_map(scene: &Scene, view: usize, format: DepthFormat, path: &Path, output: Output) -> Outcome {
    let (_, map) = scene.depth_views().nth(view).ok_or_else(|| {
        let last = scene.depth_views().count() - 1;
        Failure::Usage(format!("--view cannot be {view}. This file takes 0 to {last}"))
    })?;
    if let Some(q) = map.info().quantisation.filter(|_| format == DepthFormat::Png) {
        notify(&[format!(
            "PNG holds no floats: a value is {} + {} × sample, and 0 is no data",
            q.offset, q.step
        )]);
    }
    if format == DepthFormat::Png && map.is_coarse() {
        notify(&[
            "A far sky or outliers leave the rest few of PNG's levels. Write .npy or .tif to keep it".into()
        ]);
    }
    save(path, &depthlab::write_depth(map, format)?, map.size(), output)
}

/// `out.png` becomes `out-00007.png`.
fn numbered(path: &Path, frame: usize) -> PathBuf {
    let [stem, extension] =
        [path.file_stem(), path.extension()].map(|part| part.unwrap_or_default().to_string_lossy());
    path.with_file_name(format!("{stem}-{frame:05}.{extension}"))
}

pub fn convert(job: &Convert, output: Output) -> Outcome {
    let format = DepthFormat::of(&disk::name(&job.output))?;
    let in_file = |fault: depthlab::Error| fault.in_file(&disk::name(&job.depth));
    let (file, hints) = (disk::Listing::one(&job.depth), job.storage.hints());
    let (frames, notices) = internals::read_stack(&file, &hints).map_err(in_file)?;
    notify(&notices);
    let is_one = frames.len() == 1;
    for (frame, numbers) in frames.enumerate() {
        let (numbers, path) = (numbers.map_err(in_file)?, numbered(&job.output, frame));
        let bytes = internals::write_numbers(&numbers, format)?;
        save(if is_one { &job.output } else { &path }, &bytes, numbers.size(), output)?;
    }
    Ok(())
}

pub fn render(job: &Render, output: Output) -> Outcome {
    expect_png(&job.output)?;
    let scene = job.scene.open(job.camera.is_some())?;
    let pose = Pose { x: job.at, y: job.up, z: job.forward, strength: job.strength, focus: job.focus };
    let viewpoint = match job.camera.as_ref().map(|path| (path, disk::name(path))) {
        Some((path, name)) if name.to_lowercase().ends_with(".json") => {
            depthlab::read_camera(&disk::read(path)?).map_err(|fault| fault.in_file(&name))?.into()
        }
        Some((_, name)) => scene.camera(&name)?.into(),
        None => pose.into(),
    };
    let mut renderer = Renderer::new(&scene, None)?;
    let view = renderer.render_from(&viewpoint)?;
    save(&job.output, &depthlab::write_png(view)?, view.size(), output)
}

/// Writes one file for another program, or the views under Middlebury's names, where the cameras at 0 and 1 are numbers 2 and 6.
pub fn export(job: &Export, output: Output) -> Outcome {
    let scene = job.scene.open(false)?;
    let part = |part: Option<&std::ffi::OsStr>| part.unwrap_or_default().to_string_lossy().into_owned();
    let extension =
        if job.output.is_dir() { String::new() } else { part(job.output.extension()).to_lowercase() };
    if let Some(file) = internals::export(&scene, &extension, &part(job.output.file_stem())).transpose()? {
        disk::write(&job.output, &file)?;
        let name = disk::name(&job.output);
        output
            .result(&format!("{name}: {} bytes", file.len()), &json!({ "file": name, "bytes": file.len() }));
        return Ok(());
    }
    let is_rig = !scene.camera_names().is_empty();
    if is_rig {
        notify(&["The cameras are not written. A .dlab file keeps them".into()]);
    }
    disk::make_folder(&job.output)?;
    let mut written = Vec::new();
    for (index, view) in scene.views.iter().enumerate() {
        let number =
            if is_rig { format!("_cam{index}") } else { format!("{}", 2.0 + 4.0 * view.camera.position) };
        let photo = view.photo.as_ref().map(|photo| (format!("im{number}.png"), depthlab::write_png(photo)));
        let depth = view.depth.as_ref().map(|map| {
            let extension = if map.info().quantisation.is_some() { "tif" } else { "png" };
            let bytes = DepthFormat::of(extension).and_then(|format| depthlab::write_depth(map, format));
            let kind = if scene.views.len() > 1 { "disp" } else { "depth" };
            (format!("{kind}{number}.{extension}"), bytes)
        });
        for (name, bytes) in photo.into_iter().chain(depth) {
            disk::write(&job.output.join(&name), &bytes?)?;
            written.push(name);
        }
    }
    let folder = disk::name(&job.output);
    output
        .result(&format!("{folder}: {}", written.join(", ")), &json!({ "folder": folder, "files": written }));
    Ok(())
}

fn expect_png(path: &Path) -> Outcome {
    let name = disk::name(path);
    let is_png = DepthFormat::of(&name) == Ok(DepthFormat::Png);
    is_png
        .then_some(())
        .ok_or_else(|| Failure::Usage(format!("pictures are written as PNG. End \"{name}\" in .png")))
}

fn save(path: &Path, bytes: &[u8], (width, height): (usize, usize), output: Output) -> Outcome {
    disk::write(path, bytes)?;
    let name = disk::name(path);
    output.result(
        &format!("{name}: {width}×{height}"),
        &json!({ "file": name, "width": width, "height": height }),
    );
    Ok(())
}
