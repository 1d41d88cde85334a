//! Prints a Markdown table of coding with prediction between frames against coding each frame on its own.
//!
//! Usage: `cargo run --release --example prediction -- FOLDER...`, where each folder holds depth frames.

use depthlab::codecs;
use depthlab::formats::Hints;
use depthlab::lab::{self, CodedFile, File, Frames, Options, Sequence, Target};

const BITS_PER_PIXEL: [f64; 2] = [0.15, 0.4];

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("| Frames | Codec | bpp | Each alone, dB | Predicted, dB |\n|---|---|---|---|---|");
    for folder in std::env::args().skip(1) {
        let mut files = Vec::new();
        for entry in std::fs::read_dir(&folder)? {
            let path = entry?.path();
            files.push(File { name: path.display().to_string(), bytes: std::fs::read(path)? });
        }
        let places = lab::assign(&files);
        let frames = Sequence::new(&files, &places, &Hints::default())?;
        for about in codecs::all().filter(|about| about.predicts) {
            for bpp in BITS_PER_PIXEL {
                let psnr = |key_interval| {
                    let options = Options {
                        codec: about.name.into(),
                        target: Target::Bpp(bpp),
                        key_interval,
                        ..Options::default()
                    };
                    let bytes = lab::encode(&frames, &options, &|_| {})?.bytes;
                    lab::score(&frames, &CodedFile::new(&bytes)?, bytes.len()).map(|score| score.depth_psnr)
                };
                println!(
                    "| {folder} | {} | {bpp} | {:.2} | {:.2} |",
                    about.name,
                    psnr(1)?,
                    psnr(frames.count())?
                );
            }
        }
    }
    Ok(())
}
