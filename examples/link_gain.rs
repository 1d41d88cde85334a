//! How much better a fitted link looks than with JPEG 2000 and a fixed share for depth, as lines of JSON.
//!
//! `cargo run --release --example link_gain -- SCENE...`, each a folder or a portrait. The PSNR is of luma, against
//! the original's views from two sides, at one megapixel or less.

use std::path::Path;
use std::time::Instant;

use depthlab::internals::{self, Fitting};
use depthlab::{File, Hints, Options, Pose, Renderer, Scene, Target};

/// What the page's address and settings take of a link.
const OVERHEAD: usize = 130;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

fn open(path: &Path) -> Result<Scene> {
    let paths = if path.is_dir() {
        path.read_dir()?.flatten().map(|entry| entry.path()).collect()
    } else {
        vec![path.into()]
    };
    let file = |path: &std::path::PathBuf| {
        Ok(File { name: path.display().to_string(), bytes: std::fs::read(path)? })
    };
    let files: Vec<_> = paths.iter().map(file).collect::<Result<_>>()?;
    let mut scene = depthlab::open(&files, &Hints::default())?.scene;
    scene.views.retain(|view| view.depth.is_some());
    Ok(scene)
}

fn psnr(original: &Scene, file: &[u8]) -> Result<f64> {
    let (mut real, mut sent) =
        (Renderer::new(original, Some(1_000_000))?, Renderer::new(&depthlab::decode(file)?, None)?);
    let ((width, height), mut sum) = (real.size(), 0.0);
    for x in if original.views.len() > 1 { [0.25, 0.6] } else { [-0.3, 0.4] } {
        sum += internals::view_psnr(
            real.render(&Pose::at(x)),
            &sent.render(&Pose::at(x)).resized(width, height),
        )?;
    }
    Ok(sum / 2.0)
}

fn main() -> Result<()> {
    for path in std::env::args().skip(1) {
        let original = open(path.as_ref())?;
        let coded = depthlab::encode(
            &original,
            &Options { target: Target::Bpp(0.1), ..Options::default() },
            &|_| {},
        )?
        .bytes;
        let mut shown = depthlab::decode(&coded)?;
        shown.views.iter_mut().zip(&original.views).for_each(|(view, own)| view.photo.clone_from(&own.photo));
        for characters in [2000, 4096, 32_000] {
            let (frames, bytes) = (std::slice::from_ref(&shown), (characters - OVERHEAD) * 3 / 4);
            let fit = |fitting| internals::fit((frames, 0), Some(&coded), (bytes, fitting), &|_| {});
            let (plain, start) = (psnr(&original, &fit(Fitting::Plain)?.bytes)?, Instant::now());
            let (file, seconds) = (fit(Fitting::ForView)?.bytes, start.elapsed().as_secs_f64());
            let gain = psnr(&original, &file)? - plain;
            println!(
                r#"{{"characters":{characters},"plain":{plain:.2},"gain":{gain:.2},"seconds":{seconds:.1}}}"#
            );
        }
    }
    Ok(())
}
