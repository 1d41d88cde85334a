//! Feeds bytes to whichever reader they claim to be for. A corpus of one kind of file keeps a run on one decoder.
#![no_main]

use depthlab::internals::{is_dlab, link};
use depthlab::{CodedFile, File, Frames, Hints};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if is_dlab(bytes) {
        // The checksum is made right, so that the decoders are reached.
        let body = &bytes[..bytes.len().saturating_sub(4)];
        let Ok(file) = CodedFile::new(&[body, &crc32fast::hash(body).to_le_bytes()].concat()) else { return };
        (0..file.count().min(3)).for_each(|frame| drop(file.frame(frame)));
    } else if bytes.starts_with(b"v") {
        drop(link::unpack(&String::from_utf8_lossy(bytes)));
    } else if bytes.starts_with(b"cam") {
        let file = |name: &str, bytes: &[u8]| File { name: name.into(), bytes: bytes.into() };
        let name = String::from_utf8_lossy(bytes.rsplit(|&byte| byte == b'\n').next().unwrap_or_default());
        let files =
            vec![file("calib.txt", bytes), file("disp0.pgm", b"P5 1 1 255 a"), file(&name, b"P5 1 1 255 b")];
        drop(depthlab::open(&files, &Hints::default()));
    } else {
        drop(depthlab::open_depth(bytes, &Hints::default()));
    }
});
