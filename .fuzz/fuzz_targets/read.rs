//! Feeds bytes to whichever reader they claim to be for. A corpus of one kind of file keeps a run on one decoder.
#![no_main]

use depthlab::internals::{Sequence, assign, is_dlab, link};
use depthlab::{CodedFile, File, Frames, Hints, Pose, ReadOptions, Renderer, StreamReader};

/// `file` with its checksums made right, so that the decoders are reached.
fn resealed(file: &[u8]) -> Vec<u8> {
    let (mut file, mut start) = (file.to_vec(), 3);
    loop {
        let end = match (file.get(2), file.get(start..)) {
            (Some(2), Some(&[_, low @ ..128, ..])) => start + 2 + usize::from(low),
            (Some(2), Some(&[_, low, high, ..])) => {
                start + 3 + usize::from(low & 127) + (usize::from(high) << 7)
            }
            _ => file.len().saturating_sub(4),
        };
        if end < start || end + 4 > file.len() {
            return file;
        }
        let checksum = crc32fast::hash(&file[..end]).to_le_bytes();
        file[end..end + 4].copy_from_slice(&checksum);
        start = end + 4;
    }
}

fn file(name: &str, bytes: &[u8]) -> File {
    File { name: name.into(), bytes: bytes.into() }
}

/// Opens the first, second and last frame of `files`.
fn play(files: &Vec<File>) {
    let (hints, places) = (Hints::default(), assign(files, Hints::default()));
    let Ok(frames) = Sequence::new(files, &places, &hints) else { return };
    [1, frames.count() - 1]
        .into_iter()
        .filter(|&at| at < frames.count())
        .for_each(|at| drop(frames.frame(at)));
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if is_dlab(bytes) {
        let (file, mut options) = (resealed(bytes), ReadOptions::default());
        (options.lazy, options.recover) = (bytes.len() % 2 == 1, bytes.len() % 4 > 1);
        let mut reader = StreamReader::new(&options);
        file.chunks(7).for_each(|chunk| reader.feed(chunk));
        reader.end();
        (0..3).for_each(|_| drop(reader.next_frame()));
        let Ok(file) = CodedFile::open(std::io::Cursor::new(file), &options) else { return };
        (0..file.count().min(3)).rev().for_each(|frame| drop(file.frame(frame)));
    } else if bytes.starts_with(b"v") {
        drop(link::unpack(&String::from_utf8_lossy(bytes)));
    } else if bytes.starts_with(b"cam") {
        let name = String::from_utf8_lossy(bytes.rsplit(|&byte| byte == b'\n').next().unwrap_or_default());
        let files =
            vec![file("calib.txt", bytes), file("disp0.pgm", b"P5 1 1 255 a"), file(&name, b"P5 1 1 255 b")];
        drop(depthlab::open(&files, &Hints::default()));
    } else if let Some(dmin) = bytes.strip_prefix(b"dmin ") {
        let files = [file("dmin.txt", dmin), file("disp1.pgm", b"P5 1 1 255 a")];
        drop(depthlab::open(&files, &Hints { disparity_scale: Some(1.0), ..Hints::default() }));
    } else if bytes.starts_with(b"Frame Info") {
        play(&vec![file("a.raw", &[7; 96]), file("a_metadata.csv", bytes)]);
    } else if let Some(rest) = bytes.strip_prefix(b"rig\0") {
        // Names and contents in turn, each ended by a zero.
        let parts = Vec::from_iter(rest.split(|&byte| byte == 0));
        let files = parts.chunks_exact(2).map(|pair| file(&String::from_utf8_lossy(pair[0]), pair[1]));
        let Ok(opened) = depthlab::open(&Vec::from_iter(files), &Hints::default()) else { return };
        let Ok(mut renderer) = Renderer::new(&opened.scene, Some(400)) else { return };
        renderer.render(&Pose { z: 0.5, ..Pose::at(0.3) });
        for camera in opened.scene.camera_names().iter().take(3).flat_map(|name| opened.scene.camera(name)) {
            drop(renderer.render_from(&camera.into()));
        }
    } else if let Some(rest) = bytes.strip_prefix(b"name ") {
        // The first line names the file, which gives a headerless one its size and format.
        let (name, bytes) =
            rest.split_at(rest.iter().position(|&byte| byte == b'\n').map_or(0, |end| end + 1));
        play(&vec![file(String::from_utf8_lossy(name).trim(), bytes)]);
    } else {
        play(&vec![file("", bytes)]);
    }
});
