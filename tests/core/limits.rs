//! The limits that callers set hold, and the estimates behind them are not too low.

use std::io::Cursor;

use depthlab::internals::{self, Fitting};
use depthlab::{
    CodedFile, DepthFormat, Error, Hints, Limits, NoData, Plane, ReadOptions, Result, Scene, Target,
};

use crate::support::*;

/// What tables may take, as `Limits` says.
const TABLES: u64 = 16_000_000;

/// Checks `job` on a file made for each of two sizes: what it takes grows no faster than what it asks for.
fn check(label: &str, file: impl Fn(usize) -> Vec<u8>, job: fn(&[u8], Limits) -> Result<()>) {
    let [(asked, taken), (more_asked, more_taken)] = [128, 320].map(|side| {
        let (file, mut limits) = (file(side), Limits::default());
        limits.max_pixels = side * side - 1;
        assert!(matches!(job(&file, limits), Err(Error::TooLarge { .. })), "{label}");
        (limits.max_pixels, limits.max_memory) = (side * side, Some(0));
        while let Err(Error::OverMemory { needed, .. }) = job(&file, limits) {
            limits.max_memory = Some(needed);
        }
        (limits.max_memory.unwrap(), allocation_counter::measure(|| job(&file, limits).unwrap()).bytes_max)
    });
    assert!(
        taken < asked + TABLES && more_taken < taken + (more_asked - asked),
        "{label}: {more_taken} bytes"
    );
}

fn scene<T: Copy>(side: usize, number: impl Fn(u8) -> T) -> Scene
where
    Plane<T>: Into<depthlab::Raster>,
{
    map_of(disc(side, side).map(number), NoData::Value(40.0)).into()
}

#[test]
fn decoding_keeps_within_them() {
    let decode = |file: &[u8], limits| {
        let mut options = ReadOptions::default();
        options.limits = limits;
        let file = CodedFile::open(Cursor::new(file.to_vec()), &options)?;
        (0..depthlab::Frames::count(&file)).try_for_each(|frame| file.scene(frame).map(drop))
    };
    let lossy = depthlab::codecs().map(|about| (about.name, Target::Quality(40.0)));
    for (codec, target) in lossy.chain([("contour", Target::Lossless), ("contour", Target::Quality(85.0))]) {
        let frames = |side| vec![scene(side, |sample| f64::from(sample).powf(1.01).max(42.0) - 2.0); 2];
        let file = |side| depthlab::encode(&frames(side), &options(codec, target), &|_| {}).unwrap().bytes;
        check(&format!("{codec}, {target:?}"), file, decode);
    }
    let with_photo = |side| {
        let mut scene = scene(8, |sample| sample);
        scene.views[0].photo = Some(disc(side, side).map(|level| [level, 0, 255 - level, 255]));
        [scene]
    };
    check(
        "a photo",
        |side| internals::fit((&with_photo(side), 0), None, (2000, Fitting::ForView), &|_| {}).unwrap().bytes,
        decode,
    );
}

#[test]
fn opening_keeps_within_them() {
    let open =
        |file: &[u8], limits| depthlab::open_depth(file, &Hints { limits, ..Hints::default() }).map(drop);
    for format in [DepthFormat::Png, DepthFormat::Npy, DepthFormat::Pfm, DepthFormat::Tiff] {
        let write = |scene| depthlab::write_depth(&first_map(&scene), format).unwrap();
        check(&format!("{format:?}"), |side| write(scene(side, |sample| sample - 40)), open);
        check(
            &format!("{format:?} of floats"),
            |side| write(scene(side, |sample| f32::from(sample) - 40.0)),
            open,
        );
    }
}
