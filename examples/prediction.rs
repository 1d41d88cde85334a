//! Prints a Markdown table of coding with prediction between frames against coding each frame on its own.
//!
//! Usage: `cargo run --release --example prediction -- FOLDER...`, where each folder holds depth frames.

mod folder;

use depthlab::internals::{self, Sequence};
use depthlab::{CodedFile, Frames, Hints, Options, Target};

const QUALITY: f64 = 45.0;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("| Frames | Codec | Each alone | Predicted |\n|---|---|---|---|");
    for folder in std::env::args().skip(1) {
        let files = folder::files_in(&folder)?;
        let places = internals::assign(&files, Default::default());
        let frames = Sequence::new(&files, &places, &Hints::default())?;
        for about in depthlab::codecs().filter(|about| about.predicts) {
            let cell = |key_interval| {
                let options = Options {
                    codec: about.name.into(),
                    target: Target::Quality(QUALITY),
                    key_interval,
                    ..Options::default()
                };
                let bytes = depthlab::encode(&frames, &options, &|_| {})?.bytes;
                let score = depthlab::score(&frames, &CodedFile::new(&bytes)?, bytes.len());
                score.map(|score| format!("{:.4} bpp, {:.2} dB", score.bpp, score.depth_psnr))
            };
            println!("| {folder} | {} | {} | {} |", about.name, cell(1)?, cell(frames.count())?);
        }
    }
    Ok(())
}
