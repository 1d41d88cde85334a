//! No codec may get worse on the built-in scenes.

use depthlab::{CodedFile, Frames, Options, Scene, Target, Target::*, Tune, internals};

use crate::support::options;

/// How much a size or an error may grow.
const SLACK: f64 = 1.02;

/// A scene, a codec and its aim, then the bytes of the maps and the RMS error in what it is tuned for.
const FIGURES: &[(&str, &str, Target, Tune, usize, f64)] = &[
    ("still-life", "contour", Quality(40.0), Tune::Depth, 1506, 1.792),
    ("toadstools", "contour", Quality(60.0), Tune::Depth, 3775, 1.284),
    ("balloons", "contour", Bpp(0.2), Tune::Depth, 1857, 1.031),
    ("still-life", "contour", Quality(40.0), Tune::View, 1589, 1.310),
    ("toadstools", "contour", Lossless, Tune::Depth, 8510, 0.000),
    ("still-life", "contour", MaxError(2.0), Tune::Depth, 2455, 1.445),
    ("orrery", "contour", Quality(40.0), Tune::Depth, 2035, 1.634),
    ("orrery", "contour", Lossless, Tune::Depth, 8887, 0.000),
    ("orrery", "graph-cs", Quality(50.0), Tune::Depth, 3485, 1.271),
    ("still-life", "graph-cs", Quality(50.0), Tune::Depth, 2077, 1.343),
    ("still-life", "platelet", Quality(50.0), Tune::Depth, 2170, 1.225),
    ("still-life", "sparse-jpeg", Quality(50.0), Tune::View, 1562, 5.568),
    ("still-life", "wavelet", Quality(50.0), Tune::Depth, 3162, 1.783),
    ("still-life", "fourier-cs", Quality(50.0), Tune::Depth, 3030, 5.038),
    ("still-life", "jpeg", Quality(50.0), Tune::Depth, 4535, 4.249),
    ("still-life", "jpeg2000", Quality(50.0), Tune::Depth, 7510, 1.681),
];

/// The container is left out of the size.
fn measure(scene: &str, options: &Options) -> depthlab::Result<(usize, f64)> {
    let sample = internals::find_sample(scene).unwrap();
    let frames: Vec<Scene> = (0..sample.frames.min(3)).map(|frame| sample.scene(frame, 240)).collect();
    let file = CodedFile::new(&depthlab::encode(&frames, options, &|_| {})?.bytes)?;
    let maps = (0..file.count()).flat_map(|frame| file.summary(frame).unwrap());
    let score = depthlab::score(&frames, &file, 0)?;
    let psnr = if options.tune == Tune::View { score.view_psnr.unwrap() } else { score.depth_psnr };
    Ok((maps.map(|map| map.bytes).sum(), 255.0 / 10f64.powf(psnr / 20.0)))
}

#[test]
fn sizes_and_errors_stay_within_two_percent_of_their_figures() {
    let mut worse = String::new();
    for &(scene, codec, target, tune, old_bytes, old_error) in FIGURES {
        let (bytes, error) = measure(scene, &Options { tune, ..options(codec, target) }).unwrap();
        if !(bytes as f64 <= SLACK * old_bytes as f64 && error <= SLACK * old_error) {
            worse += &format!("({scene:?}, {codec:?}, {target:?}, Tune::{tune:?}, {bytes}, {error:.3}),");
            worse += &format!(" // was {old_bytes}, {old_error}\n");
        }
    }
    assert!(
        worse.is_empty(),
        "These got worse. If that is meant, put them in FIGURES in {}:\n{worse}",
        file!()
    );
    for about in depthlab::codecs() {
        assert!(FIGURES.iter().any(|row| row.1 == about.name), "Add a row for {} to FIGURES", about.name);
    }
}
